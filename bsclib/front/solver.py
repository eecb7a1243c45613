"""`solve`: the energies of a problem by any method."""

from dataclasses import replace
from typing import Any

import numpy as np

from bsclib.arguments import whole_number
from bsclib.front.calculation import Calculation, require_line, warn
from bsclib.front.methods import Scheme
from bsclib.front.spectrum import Spectrum
from bsclib.systems.line import tdhf
from bsclib.systems.problem import Problem
from bsclib.theory.davidson import SPARE_ROOTS, lowest_states
from bsclib.theory.ground_state import FIRST_ORDER
from bsclib.theory.protocols import Iterations, State
from bsclib.theory.response import excited_states
from bsclib.theory.subspace import capacity_for

DEFAULT_STATES = 5


def solve(
    problem: Problem,
    method: str = "FCI",
    states: int | None = None,
    symmetry: str | None = None,
    functional: Any = None,
) -> Spectrum:
    """The ground state and the lowest excited singlets of a problem.

    Args:
        problem: From `HookeAtom.in_basis`, `Trap.in_basis` or `Molecule`.
        method: ``FCI``, ``FCI+LDA`` (state-specific), ``SC-FCI+LDA`` (ground state only),
            ``LR-FCI+LDA``, ``LR-FCI+LDA (K=0)`` or ``TDHF``. ``OT``, ``OT2`` or, for molecules,
            ``PBE`` can take the place of ``LDA``.
        states: How many energies, the ground state included. By default five, or all if the
            method has fewer.
        symmetry: That of the excited states: "even", "odd" or a molecule's irreducible
            representation. None takes all singlets.
        functional: Your own, in place of the method's LDA or PBE.

    >>> import bsclib
    >>> problem = bsclib.HookeAtom().in_basis(40)
    >>> bsclib.solve(problem, "FCI", states=3, symmetry="even")
    FCI for HookeAtom(omega0=1, coupling=1), n_max = 40
    state  label  symmetry  energy (Ha)  excitation (Ha)  strength
        0  (0,0)  even         1.315528
        1  (0,2)  even         3.193652         1.878124    0.0000
        2  (2,0)  even         3.316298         2.000770    0.0000
    """
    request = Request(problem, method, states, symmetry, functional)
    with problem.threads():
        spectrum = request.run()
    warn(spectrum.doubts)
    return spectrum


class Request(Calculation):
    """The checked arguments of `solve`. `run` returns any doubts in its result, and never warns."""

    def __init__(
        self,
        problem: Problem,
        method: str,
        states: int | None,
        symmetry: str | None,
        functional: Any,
    ) -> None:
        super().__init__(problem, method, functional)
        self.home = problem.symmetries()[0]
        self.symmetry = None if symmetry is None else problem.symmetry_named(symmetry)
        self.sectors = problem.symmetries() if symmetry is None else [self.symmetry]
        self.available = self._available()
        if states is None:
            states = min(DEFAULT_STATES, self.available)
        self.count = whole_number(states, "states", minimum=1)
        if self.count > self.available:
            if self.method.scheme is Scheme.SELF_CONSISTENT:
                raise ValueError(
                    f"{self.method.name} gives only the ground state: use states=1, or "
                    f"LR-FCI+{self.method.correction} for excited states"
                )
            raise ValueError(
                f"states = {self.count}, but {self.method.name} has only {self.available} of this "
                f"symmetry for {problem!r}: ask for fewer, or use a larger basis"
            )
        if self.method.scheme is not Scheme.TDHF:
            operators = 2 if self.method.scheme is Scheme.RESPONSE else 1
            capacity_for(
                self.count + SPARE_ROOTS, max(map(problem.dimension, self.sectors)), operators
            )

    def _available(self) -> int:
        if self.method.scheme is Scheme.SELF_CONSISTENT:
            return 1
        if self.method.scheme is Scheme.TDHF:
            return 1 + tdhf.excitation_count(require_line(self.problem, "TDHF"), self.symmetry)
        return sum(map(self.problem.dimension, self.sectors)) + (self.home not in self.sectors)

    def run(self) -> Spectrum:
        scheme, doubts = self.method.scheme, []
        if scheme is Scheme.TDHF:
            ground, excited, record = tdhf.TDHF(require_line(self.problem, "TDHF")).states(
                self.symmetry
            )
            states, records = [ground, *_in_order(excited)[: self.count - 1]], [record]
        elif scheme is Scheme.STATE_SPECIFIC:
            states, records = self._diagonalise(self.problem, FIRST_ORDER)
            doubts = [d for s in states for d in self.correction.doubts(s.density_matrix())]
            states = [self._corrected(state) for state in states]
        elif self.correction.functional is None:  # H is fixed, so response is diagonalisation
            states, records = self._diagonalise(self.correction.problem, 1.0)
        else:
            states, records = self._respond()
            doubts = self.doubts()
        named = tuple(f"{self.problem!r}: {doubt}" for doubt in dict.fromkeys(doubts))
        return Spectrum(self.problem, self.method.name, tuple(states), tuple(records), named)

    def _diagonalise(
        self, problem: Problem, tightening: float
    ) -> tuple[list[State], list[Iterations]]:
        records = []

        def lowest(symmetries: list[str | None], count: int) -> list[State]:
            found: list[State] = []
            for symmetry in symmetries:
                if roots := min(count, problem.dimension(symmetry)):
                    space = problem.space(symmetry)
                    tolerance, ceiling = tightening * space.tolerance, _ceiling(found, count)
                    states, record = lowest_states(
                        space, roots, tolerance=tolerance, ceiling=ceiling
                    )
                    found = _in_order(found + states)[:count]
                    records.append(record)
            return found

        if self.home in self.sectors:
            return lowest(self.sectors, self.count), records
        return lowest([self.home], 1) + lowest(self.sectors, self.count - 1), records

    def _corrected(self, state: State) -> State:
        """E_n + Ē[Ψ_n]: the correction evaluated on an FCI state."""
        energy, functional = state.energy, self.correction.functional
        if self.correction.problem is not self.problem:
            space = self.correction.problem.space(state.space.symmetry)
            energy = float(state.vector @ space.apply_hamiltonian(state.vector[None])[0])
        if functional is not None:
            energy += functional.energy(state.density_matrix())
        return replace(state, energy=energy)

    def _respond(self) -> tuple[list[State], list[Iterations]]:
        found: list[State] = []
        records, count = [self.ground.record], self.count - 1
        # Solving the full response in a symmetry already shows any instability in it.
        solved = self.sectors if count and self.method.scheme is Scheme.RESPONSE else []
        self.require_minimum(s for s in self.problem.symmetries() if s not in solved)
        for symmetry in self.sectors:
            if roots := min(count, self.problem.dimension(symmetry) - (symmetry == self.home)):
                states, record = excited_states(
                    self.hessian(symmetry), roots, _ceiling(found, count)
                )
                found = _in_order(found + states)[:count]
                records.append(record)
        return [self.ground.state, *found], records


def _ceiling(found: list[State], count: int) -> float:
    """The energy above which another symmetry has nothing to add."""
    return found[-1].energy if len(found) == count else np.inf


def _in_order(states: list[State]) -> list[State]:
    """By energy. Degenerate states keep the order that they came in, whatever the rounding."""
    energies = np.sort([state.energy for state in states])
    width = 1e-4 * states[0].space.tolerance if states else 0
    levels = energies[np.diff(energies, prepend=-np.inf) > width]
    ordered = sorted(states, key=lambda s: np.searchsorted(levels, s.energy, side="right"))
    return [replace(s, energy=float(e)) for s, e in zip(ordered, energies, strict=True)]
