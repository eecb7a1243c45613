"""The 1D Hooke-type atom, H = Σ (½p_i² + ½ω₀²x_i²) + g δ(x₁ − x₂), and its exact states.

It separates in X = (x₁ + x₂)/2 and r = x₁ − x₂: E_nm = ω₀(n + ½) + ω₀(ν_m + ½).
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bsclib.arguments import Array, finite_array, real_number, whole_number
from bsclib.systems.line import limits, relative
from bsclib.systems.line.hermite import hermite_functions
from bsclib.systems.line.labels import label_states
from bsclib.systems.line.pairs import parity_named
from bsclib.systems.line.problem import LineProblem
from bsclib.systems.problem import Label
from bsclib.theory.protocols import State


@dataclass(frozen=True)
class HookeAtom:
    """Two electrons in the well ½ω₀²x², with the interaction g δ(x₁ − x₂), in hartree units.

    State (n, m) has n quanta in the centre of mass and m nodes in the relative motion. It is a
    singlet for even m, and its parity is that of n + m.

    >>> import bsclib
    >>> atom = bsclib.HookeAtom(omega0=1.0, coupling=1.0)
    >>> print(f"{atom.exact_energy(0, 2):.6f}")
    3.187051
    >>> atom.lowest_singlets(3, "even")
    [(0, 0), (0, 2), (2, 0)]
    """

    omega0: float = 1.0
    coupling: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "omega0", real_number(self.omega0, "omega0", positive=True))
        object.__setattr__(self, "coupling", real_number(self.coupling, "coupling"))

    def __repr__(self) -> str:
        return f"HookeAtom(omega0={self.omega0:g}, coupling={self.coupling:g})"

    def in_basis(self, n_max: int) -> LineProblem:
        """The atom in the Hermite functions f_0 … f_nmax of frequency ω₀."""
        n_max = whole_number(n_max, "n_max", maximum=limits.N_MAX)
        limits.require_coupling(self.coupling, limits.checked_frequency(self.omega0, "omega0"))
        energies = self.omega0 * (np.arange(n_max + 1) + 0.5)
        return LineProblem(
            repr(self), n_max, self.omega0, self.coupling, energies, labeller=self._label
        )

    def nu(self, m: int) -> float:
        """The effective quantum number ν_m of the relative motion."""
        return relative.quantum_number(whole_number(m, "m"), self.coupling / self.omega0**0.5)

    def exact_energy(self, n: int, m: int) -> float:
        """The total energy of state (n, m)."""
        return self.omega0 * (whole_number(n, "n") + self.nu(m) + 1)

    def lowest_singlets(self, count: int, symmetry: str | None = None) -> list[tuple[int, int]]:
        """The (n, m) of the lowest singlets of a parity ("even", "odd", or None for both)."""
        symmetry = None if symmetry is None else parity_named(symmetry)
        count = whole_number(count, "count")
        first, step = int(symmetry == "odd"), 1 if symmetry is None else 2
        waiting, found = [(self.exact_energy(first, 0), first, 0)], []
        for _ in range(count):
            _, n, m = heapq.heappop(waiting)
            found.append((n, m))
            heapq.heappush(waiting, (self.exact_energy(n + step, m), n + step, m))
            if n == first:
                heapq.heappush(waiting, (self.exact_energy(n, m + 2), n, m + 2))
        return found

    def relative_wave_function(self, m: int, r: Array | float) -> Array:
        """The normalised ψ_m(r): for even m, a parabolic cylinder function of the distance."""
        scale = self.omega0**0.5
        reduced = relative.wave_function(m, self.nu(m), scale * finite_array(r, "r"))
        return (scale**0.5 * reduced)[()]

    def exact_wave_function(self, n: int, m: int, x1: Array | float, x2: Array | float) -> Array:
        """The normalised Ψ_nm(x₁, x₂), with the points broadcast against each other."""
        first, second = finite_array(x1, "x1"), finite_array(x2, "x2")
        centre = self._centre_of_mass(n, (first + second) / 2)
        return (centre * self.relative_wave_function(m, first - second))[()]

    def exact_density(self, n: int, m: int, x: Array | float) -> Array:
        """ρ(x) = 2 ∫ Ψ_nm(x, x − r)² dr."""
        points = finite_array(x, "x")[..., None]
        r, weights = relative.radial_distribution(
            whole_number(m, "m"), self.nu(m), whole_number(n, "n")
        )
        shift = r / (2 * self.omega0**0.5)
        sides = (self._centre_of_mass(n, points + sign * shift) ** 2 for sign in (1, -1))
        return 2 * sum(sides, np.zeros(1)) @ weights

    def cusp(self, m: int = 0) -> float:
        """ψ_m′(0⁺)/ψ_m(0) of an even state, from its wave function. It equals g/2."""
        if whole_number(m, "m") % 2:
            raise ValueError(f"state m = {m} vanishes at r = 0 and has no cusp: use an even m")
        return self.omega0**0.5 * relative.cusp(self.nu(m))

    def _centre_of_mass(self, n: int, centre: Array) -> Array:
        values = hermite_functions(whole_number(n, "n"), centre, 2 * self.omega0)
        return values[:, -1].reshape(np.shape(centre))

    def _label(self, problem: LineProblem, states: Sequence[State]) -> list[Label]:
        candidates = self.lowest_singlets(4 * len(states) + 20)
        return label_states(problem, states, {(n, m): self.nu(m) for n, m in candidates})
