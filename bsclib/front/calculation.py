"""A method applied to a problem: the steps that `solve`, `polarizability` and `propagate` share."""

import warnings
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

from bsclib.arguments import Array
from bsclib.errors import AccuracyWarning
from bsclib.front.methods import Scheme, parse_method
from bsclib.systems.line.problem import LineProblem
from bsclib.systems.problem import Correction, Problem
from bsclib.theory.ground_state import GroundState, self_consistent_ground_state
from bsclib.theory.hessian import Hessian


def require_problem(problem: Any) -> None:
    if not isinstance(problem, Problem):
        raise TypeError(
            f"expected a Hamiltonian in a basis, not {type(problem).__name__}: "
            "use atom.in_basis(40), trap.in_basis(40) or Molecule(mean_field)"
        )


def require_line(problem: Any, what: str) -> LineProblem:
    require_problem(problem)
    if not isinstance(problem, LineProblem):
        raise ValueError(f"{what} is for the 1D systems: use a HookeAtom or a Trap in a basis")
    return problem


def warn(doubts: Iterable[str]) -> None:
    """Warn at the line that called the caller."""
    for doubt in doubts:
        warnings.warn(doubt, AccuracyWarning, stacklevel=3)


class Calculation:
    """Checks its arguments at once, and computes nothing until it is asked."""

    def __init__(self, problem: Problem, method: str, functional: Any) -> None:
        require_problem(problem)
        self.problem, self.method, self._functional = problem, parse_method(method), functional
        if self.method.correction is not None:
            problem.require_correction(self.method.correction, functional)
        elif functional is not None:
            raise ValueError(
                f"{self.method.name} uses no functional: leave it out, or use a corrected method"
            )

    @cached_property
    def correction(self) -> Correction:
        if self.method.correction is None:
            return Correction(self.problem)
        return self.problem.correction(self.method.correction, self._functional)

    @cached_property
    def ground(self) -> GroundState:
        corrected = self.correction.problem
        space = corrected.space(corrected.symmetries()[0])
        return self_consistent_ground_state(space, self.correction.functional)

    @cached_property
    def _kernel(self) -> Callable[[Array], Array] | None:
        functional = self.correction.functional
        return None if functional is None else functional.kernel_action(self.ground.density_matrix)

    def hessian(self, symmetry: str | None) -> Hessian:
        """The response matrices that the method uses in one symmetry."""
        kernel = None if self.method.scheme is Scheme.NO_KERNEL else self._kernel
        return Hessian(self.ground, self.correction.problem.space(symmetry), kernel)

    def require_minimum(self, symmetries: Iterable[str | None]) -> None:
        """Check the self-consistent state against changes of these symmetries."""
        if self._kernel is not None:
            for symmetry in symmetries:
                space = self.correction.problem.space(symmetry)
                Hessian(self.ground, space, self._kernel).require_minimum()

    def doubts(self) -> list[str]:
        """Any reasons to distrust the functional at the ground state."""
        return self.correction.doubts(self.ground.density_matrix)
