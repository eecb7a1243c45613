"""Excitation energies of a real CI wave function, with no matrix built:

(A + B)(X + Y) = ω (X − Y),    (A − B)(X − Y) = ω (X + Y).
"""

import numpy as np

from bsclib.errors import ConvergenceError
from bsclib.theory.davidson import MAX_STEPS, SPARE_ROOTS, fix_sign, lowest_states, still_moving
from bsclib.theory.hessian import Hessian
from bsclib.theory.protocols import Iterations, State
from bsclib.theory.subspace import row_products


def excited_states(
    hessian: Hessian, count: int, ceiling: float = np.inf
) -> tuple[list[State], Iterations]:
    """The lowest `count` excited states, E_n = E₀ + ω_n, leaving out any above `ceiling`."""
    ground, space = hessian.ground, hessian.space
    highest = ceiling - ground.state.energy
    if hessian.kernel is None:  # B = 0, so ω are the gaps of H_eff
        origin = ground.effective_energy
        roots, record = lowest_states(
            space, count, excluded=hessian.excluded, ceiling=origin + highest
        )
        shift = ground.state.energy - origin
        return [State(root.energy + shift, space, root.vector) for root in roots], record

    subspace = hessian.subspace(count + SPARE_ROOTS)
    if subspace.capacity == space.dimension:
        followed = min(count, subspace.extend(np.eye(space.dimension)))
    else:
        guesses = count + SPARE_ROOTS + (hessian.excluded is not None)
        followed = subspace.extend(space.start_vectors(guesses))

    history: list[float] = []
    for _ in range(MAX_STEPS):
        all_frequencies, all_plus, all_minus = hessian.modes(subspace)
        omega, plus, minus = all_frequencies[:followed], all_plus[:followed], all_minus[:followed]
        first = plus @ subspace.images[1] - (omega[:, None] * minus) @ subspace.vectors
        second = minus @ subspace.images[0] - (omega[:, None] * plus) @ subspace.vectors
        residuals = np.concatenate([first + second, first - second]) / 2  # of X, then of Y
        steps = hessian.precondition(residuals, np.concatenate([omega, -omega]))
        norms = np.sqrt(row_products(residuals, residuals)).reshape(2, -1)
        falls = row_products(residuals, steps).reshape(2, -1).sum(axis=0)
        bar = min(highest, omega[count - 1])
        moving = still_moving(omega, norms, falls, bar, space.tolerance)
        history.append(float(norms[moving | (omega <= bar)].max(initial=0.0)))
        if not moving.any():
            states = []
            for index in np.flatnonzero(omega[:count] <= highest):
                x = (plus[index] + minus[index]) @ subspace.vectors
                vector = fix_sign(x / np.linalg.norm(x))
                transition = np.sign(vector @ x) * plus[index] @ subspace.vectors
                energy = ground.state.energy + float(omega[index])
                states.append(State(energy, space, vector, transition))
            return states, Iterations("linear response", tuple(history), space.tolerance)
        moving = moving.ravel()
        if subspace.lacks_room_for(moving.sum()):
            kept = max(followed, subspace.capacity // 4)
            subspace.collapse(np.concatenate([all_plus[:kept], all_minus[:kept]]))
        if not subspace.extend(steps[moving]) and not subspace.extend(residuals[moving]):
            break
    raise ConvergenceError(
        f"the response solver stopped at a residual of {history[-1]:.1e} after {len(history)} "
        f"steps, short of {space.tolerance:.0e}: try fewer states or a weaker functional"
    )
