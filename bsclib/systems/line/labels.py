"""Name each computed state of the Hooke-type atom after the exact state that it mostly is."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.special import gammaln

from bsclib.arguments import Array
from bsclib.systems.line.problem import LineProblem
from bsclib.systems.problem import Label
from bsclib.theory.protocols import State

_SPARE_ORBITALS = 30  # beyond a state's own quanta; the rest of its cusp hardly adds to an overlap


def _log_binomial(total: Array, part: Array) -> Array:
    return gammaln(total + 1) - gammaln(part + 1) - gammaln(total - part + 1)


def _centre_at_rest(m: int, nu: float, size: int) -> Array:
    """C_ij of the exact state (0, m), for i, j < size."""
    quanta = np.arange(0, 2 * size + m + 2000, 2)
    if abs(nu - m) < 1e-12:
        amplitudes = 1.0 * (quanta == m)
    else:  # ⟨f_k|ψ⟩ ∝ f_k(0)/(ν − k)
        amplitudes = np.exp(_log_binomial(quanta, quanta // 2) / 2 - quanta * np.log(2) / 2)
        amplitudes *= (-1.0) ** (quanta // 2) / (nu - quanta)
    i, j = np.indices((size, size))
    brackets = (-1.0) ** i * np.exp((_log_binomial(i + j, i) - (i + j) * np.log(2)) / 2)
    return ((i + j) % 2 == 0) * brackets * amplitudes[(i + j) // 2] / np.linalg.norm(amplitudes)


def _raise_centre(coefficients: Array, n: int) -> Array:
    """From state (n − 1, m) to (n, m), with (a₁† + a₂†)/√2."""
    raised = np.zeros_like(coefficients)
    raised[1:] = np.sqrt(np.arange(1, len(raised)))[:, None] * coefficients[:-1]
    return (raised + raised.T) / np.sqrt(2 * n)


def label_states(
    problem: LineProblem, states: Sequence[State], candidates: dict[tuple[int, int], float]
) -> list[Label]:
    """The candidate (n, m), given with its ν, that makes up over half of each state, or None.

    Degenerate states are any mixture of their level, and share out its labels.
    """
    size = min(problem.n_max + 1, max(map(sum, candidates)) + _SPARE_ORBITALS)
    computed = np.array([problem.coefficients(state)[:size, :size].ravel() for state in states])
    names, overlaps = sorted(candidates, key=lambda name: name[::-1]), []
    exact = np.empty(0)
    for n, m in names:
        exact = _raise_centre(exact, n) if n else _centre_at_rest(m, candidates[n, m], size)
        overlaps.append(computed @ exact.ravel())
    weights = np.array(overlaps).T ** 2
    energies = np.array([state.energy for state in states])
    level_weights = (np.abs(energies[:, None] - energies) < 1e-9 * problem.frequency) @ weights
    matches = zip(*linear_sum_assignment(weights + level_weights, maximize=True), strict=True)
    return [names[j] if level_weights[i, j] > 0.5 + 1e-9 else None for i, j in matches]
