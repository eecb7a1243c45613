from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import minimize

import bsclib
from bsclib.theory import general


def test_newton_finds_the_self_consistent_state_quadratically(problem, model, strong_lda):
    ansatz = general.CI(model.space)
    hessians, record = general.newton(model, ansatz, ansatz.start + 0.03j)
    expected = bsclib.solve(problem, "SC-FCI+LDA", functional=strong_lda)
    assert hessians.energy == pytest.approx(expected.energies[0], abs=1e-12)
    gamma = model.density_matrix(hessians.expansion.reference)
    assert gamma == pytest.approx(expected.states[0].density_matrix(), abs=1e-8)
    assert len(record.residuals) > 3
    for before, after in pairwise(record.residuals):
        assert after < 2 * before**2 + 1e-14


def test_newton_finds_the_minimum_of_each_parametrisation(model, ansatz, point):
    hessians, _ = general.newton(model, ansatz, point)
    lowest = minimize(lambda p: model.energy(ansatz.wave_function(p)), ansatz.start, tol=1e-7)
    assert hessians.energy == pytest.approx(lowest.fun, abs=1e-9)


def test_the_step_solves_the_newton_equation(model, ansatz, point):
    minimum, _ = general.newton(model, ansatz, point)
    if np.linalg.matrix_rank(minimum.S, 1e-9) < len(point):  # redundant: exact only at the minimum
        point = minimum.expansion.p + 1e-5 * point
    hessians = general.Hessians(model, ansatz, point)
    step = general.newton_step(hessians)
    residual = hessians.A @ step + hessians.B @ step.conj() + hessians.g
    assert np.linalg.norm(residual) < 1e-3 * np.linalg.norm(hessians.g)
