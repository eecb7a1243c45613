"""Real-time motion under the corrected Hamiltonian, which follows the density:

i ∂Ψ/∂t = (H + V̄[ρ(t)] − ε(t) ô) Ψ.
"""

from collections.abc import Callable

import numpy as np
from scipy.integrate import solve_ivp

from bsclib.arguments import Array
from bsclib.errors import ConvergenceError
from bsclib.theory.general import Model

MAX_EVALUATIONS = 2_000_000


def kicked(model: Model, vector: Array, operator: Array, strength: float) -> Array:
    """exp(iκô) Ψ: the state just after the pulse ε(t) = κ δ(t)."""
    return _integrate(lambda _, v: -strength * model.one_body(operator, v), vector, np.ones(1))[0]


def evolve(
    model: Model,
    vector: Array,
    times: Array,
    operator: Array,
    field: Callable[[float], float] | None = None,
) -> Array:
    """Ψ at each of the increasing `times`, as rows, from `vector` at t = 0 and up to a phase."""
    origin = np.vdot(vector, model.effective(vector).hamiltonian(vector)).real

    def hamiltonian(time: float, current: Array) -> Array:
        image = model.effective(current).hamiltonian(current) - origin * current
        if field is not None:
            image -= field(time) * model.one_body(operator, current)
        return image

    # A state at rest invites long steps, which could jump over a pulse.
    longest = np.inf if field is None else np.diff(np.r_[0, times]).max()
    return _integrate(hamiltonian, vector, times, longest)


def _integrate(
    hamiltonian: Callable[[float, Array], Array],
    vector: Array,
    times: Array,
    longest: float = np.inf,
) -> Array:
    if times[-1] == 0:
        return vector[None] + 0j
    evaluations = 0

    def rate(time: float, current: Array) -> Array:
        nonlocal evaluations
        evaluations += 1
        if evaluations > MAX_EVALUATIONS:
            raise ConvergenceError(
                f"the propagation reached only t = {time:.3g} in {MAX_EVALUATIONS} products with "
                "H: use a shorter time, a smaller basis or a weaker field"
            )
        return -1j * hamiltonian(time, current)

    solution = solve_ivp(
        rate, (0, times[-1]), vector + 0j, "DOP853", times, rtol=1e-10, atol=1e-12, max_step=longest
    )
    if not solution.success:
        raise ConvergenceError(f"the propagation failed ({solution.message}): use a smoother field")
    return solution.y.T
