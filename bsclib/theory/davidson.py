"""The lowest roots of H c = E c from products with H alone (Davidson's method).

SciPy's LOBPCG and ARPACK need more products and more time: the benchmarks compare them.
"""

from collections.abc import Callable

import numpy as np

from bsclib.arguments import Array
from bsclib.errors import ConvergenceError
from bsclib.theory.protocols import CISpace, Iterations, State
from bsclib.theory.subspace import Subspace, capacity_for, row_products

MAX_STEPS = 1000
SPARE_ROOTS = 3  # followed beyond those asked for, in case one of them is on its way down
_CAUTION = 5.0  # a root may yet fall by this many times its second-order estimate


def still_moving(values: Array, norms: Array, falls: Array, bar: float, tolerance: float) -> Array:
    """Which roots need another step: the unconverged ones that could end up below `bar`."""
    return (norms > tolerance) & (values - _CAUTION * falls <= bar)


def lowest_states(
    space: CISpace,
    count: int,
    *,
    tolerance: float | None = None,
    start: Array | None = None,
    excluded: Array | None = None,
    ceiling: float = np.inf,
    apply: Callable[[Array], Array] | None = None,
) -> tuple[list[State], Iterations]:
    """The lowest `count` eigenstates of the space's H, leaving out any above `ceiling`.

    `start` replaces the space's guesses, the search stays orthogonal to `excluded`, and
    `apply` replaces H by an operator that the space's preconditioner also suits.
    """
    tolerance = space.tolerance if tolerance is None else tolerance
    operator = apply or space.apply_hamiltonian
    capacity = capacity_for(count + SPARE_ROOTS, space.dimension)
    subspace = Subspace(lambda v: (operator(v),), 1, space.dimension, capacity, excluded)
    if capacity == space.dimension:
        start = np.eye(capacity)
    elif start is None:
        start = space.start_vectors(count + SPARE_ROOTS + (excluded is not None))
    followed = subspace.extend(start)
    if capacity == space.dimension:
        followed = min(followed, count)

    history: list[float] = []
    for _ in range(MAX_STEPS):
        spectrum, rotation = np.linalg.eigh(subspace.matrices[0])
        values, coefficients = spectrum[:followed], rotation.T[:followed]
        vectors = coefficients @ subspace.vectors
        residuals = coefficients @ subspace.images[0]
        residuals -= values[:, None] * vectors
        norms = np.sqrt(row_products(residuals, residuals))
        steps = space.precondition(residuals, values)
        bar = min(ceiling, values[count - 1])
        moving = still_moving(values, norms, row_products(residuals, steps), bar, tolerance)
        history.append(float(norms[moving | (values <= bar)].max(initial=0.0)))
        if not moving.any():
            found = zip(values[:count], vectors, strict=False)
            states = [State(float(e), space, fix_sign(c)) for e, c in found if e <= ceiling]
            return states, Iterations("diagonalisation", tuple(history), tolerance)
        if subspace.lacks_room_for(moving.sum()):
            subspace.collapse(rotation.T[: max(followed, capacity // 2)])
        if not subspace.extend(steps[moving]) and not subspace.extend(residuals[moving]):
            break
    raise ConvergenceError(
        f"the eigensolver stopped at a residual of {history[-1]:.1e} after {len(history)} steps, "
        f"short of {tolerance:.0e}: try fewer states, a smaller basis or a weaker coupling"
    )


def fix_sign(vector: Array) -> Array:
    """±`vector`, such that the first of its large entries is positive on any machine."""
    size = np.abs(vector)
    return vector * np.sign(vector[np.argmax(size > 0.61 * size.max())])
