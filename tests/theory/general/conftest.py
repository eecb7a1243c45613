import numpy as np
import pytest

import bsclib
from bsclib.systems.line.ansatz import ActiveSpace, Determinant
from bsclib.theory import general


@pytest.fixture
def problem():
    return bsclib.HookeAtom().in_basis(3)


@pytest.fixture
def model(problem, strong_lda):
    return general.Model(problem.space(), problem.correction("LDA", strong_lda).functional)


@pytest.fixture(params=["full CI", "selected CI", "determinant", "active space"])
def ansatz(request, problem):
    return {
        "full CI": general.CI(problem.space()),
        "selected CI": general.CI(problem.space(), [0, 1, 2, 4, 7]),
        "determinant": Determinant(problem, np.eye(4)),
        "active space": ActiveSpace(problem, np.eye(4), 2),
    }[request.param]


@pytest.fixture
def point(ansatz):
    """Complex, and far from stationary."""
    noise = np.random.default_rng(3).normal(size=(2, len(ansatz.start)))
    return ansatz.start + 0.2 * (noise[0] + 1j * noise[1])
