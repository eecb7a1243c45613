import math

import numpy as np
import pytest
from scipy.linalg import eigh_tridiagonal

import bsclib


def lopsided(x):
    return x**2 / 2 + 0.1 * x**3 + 0.05 * x**4


@pytest.mark.parametrize("method", ["FCI", "FCI+LDA", "LR-FCI+LDA", "LR-FCI+OT2", "TDHF"])
def test_harmonic_trap_is_the_hooke_atom(method):
    trap = bsclib.Trap(lambda x: 2 * x**2, 2**0.5).in_basis(15, frequency=2.0)
    expected = bsclib.solve(bsclib.HookeAtom(2.0, 2**0.5).in_basis(15), method)
    found = bsclib.solve(trap, method)
    assert found.energies == pytest.approx(expected.energies, abs=1e-8)
    assert (found.symmetries, found.labels) == (expected.symmetries, [None] * 5)


@pytest.mark.parametrize("method", ["FCI", "LR-FCI+LDA", "LR-FCI+OT2"])
def test_a_barely_broken_parity_changes_nothing(method):
    even, tilted = (bsclib.Trap(lambda x, c=c: x**4 / 4 + c * x).in_basis(30) for c in (0, 1e-7))
    assert (even.parity, tilted.parity) == (True, False)
    assert bsclib.solve(tilted, method).energies == pytest.approx(
        bsclib.solve(even, method).energies, abs=1e-8
    )


def test_levels_equal_finite_differences():
    x, step = np.linspace(-8, 8, 16001, retstep=True)
    levels = eigh_tridiagonal(
        1 / step**2 + lopsided(x), np.full(len(x) - 1, -0.5 / step**2), True, "i", (0, 3)
    )
    found = bsclib.Trap(lopsided).in_basis(40, 1.3).orbital_energies[:4]
    assert found == pytest.approx(levels, abs=1e-5)


def test_scalar_functions_work():
    scalar = bsclib.Trap(lambda x: x**2 / 2 + 3 * math.exp(-(x**2))).in_basis(30)
    vector = bsclib.Trap(lambda x: x**2 / 2 + 3 * np.exp(-(x**2))).in_basis(30)
    assert scalar.orbital_energies == pytest.approx(vector.orbital_energies, abs=1e-12)


def test_no_parity_in_an_asymmetric_trap():
    with pytest.raises(ValueError, match="not even"):
        bsclib.solve(bsclib.Trap(lopsided).in_basis(30), symmetry="even")


@pytest.mark.parametrize(
    ("potential", "message"),
    [
        (np.sqrt, "NaN at"),
        (lambda x: 1 / x**2, "infinite at x = 0"),
        (math.log, "failed at"),
        (lambda x: x**2 + 1j, "complex"),
        (lambda x: np.array([x, x]), "shape"),
        (lambda x: 1.0, "shape"),
    ],
)
def test_bad_potentials(potential, message):
    with pytest.raises(ValueError, match=message):
        bsclib.Trap(potential).in_basis(10)


@pytest.mark.parametrize(
    ("potential", "message"),
    [
        (lambda x: 1e-4 * x**2, "cannot contain.*lower the frequency"),
        (lambda x: 1e3 * x**2, "cannot resolve.*raise the frequency"),
        (lambda x: (x - 7) ** 2 / 2, "cannot contain"),
        (lambda x: -(x**2), "rises on both sides"),
        (lambda x: x**2 / 2 + 50 * np.exp(-((x / 0.02) ** 2)), "narrow feature"),
    ],
)
def test_unsuitable_bases_say_what_to_change(potential, message):
    with pytest.warns(bsclib.AccuracyWarning, match=message):
        bsclib.Trap(potential).in_basis(20)
