import numpy as np
import pytest
from scipy.linalg import expm

import bsclib
from bsclib.theory.harmonic_inversion import signal_frequencies

PROBLEM = bsclib.HookeAtom().in_basis(4)


def test_harmonic_inversion_separates_close_lines():
    t = 0.2 * np.arange(200)
    frequencies, amplitudes = signal_frequencies(np.cos(2 * t) + 0.1 * np.sin(2.03 * t), 0.2)
    assert [*frequencies, *amplitudes] == pytest.approx([2, 2.03, 1, 0.1], abs=1e-7)


@pytest.mark.parametrize(("operator", "symmetry"), [(lambda x: x**3, "odd"), (np.square, "even")])
def test_frequencies_equal_the_response_roots(operator, symmetry, strong_lda):
    times = np.linspace(0, 60, 400)
    motion = bsclib.propagate(
        PROBLEM, times, "LR-FCI+LDA", kick=1e-5, operator=operator, functional=strong_lda
    )
    roots, frozen = (
        bsclib.solve(PROBLEM, method, 3, symmetry, strong_lda).excitation_energies
        for method in ("LR-FCI+LDA", "LR-FCI+LDA (K=0)")
    )
    assert motion.frequencies(1e-4)[:2] == pytest.approx(roots, abs=1e-4)
    assert np.abs(frozen - roots).max() > 0.02
    assert max(np.ptp(motion.energies), np.ptp(motion.norms)) < 1e-8


def test_a_strong_kick_equals_matrix_exponentials():
    space, dipole = PROBLEM.space(), PROBLEM.dipole_matrices()[0]
    unit = np.eye(space.dimension)
    h = space.apply_hamiltonian(unit)
    d = np.array([space.apply_one_body(dipole, row, space) for row in unit])
    state = expm(-2j * h) @ expm(0.5j * d) @ np.linalg.eigh(h)[1][:, 0]
    motion = bsclib.propagate(PROBLEM, [0, 2], kick=0.5)
    assert abs(np.vdot(state, motion.vectors[1])) == pytest.approx(1, abs=1e-9)
    assert motion.signal[1] == pytest.approx(np.vdot(state, d @ state).real, abs=1e-8)


def test_a_slowly_rising_field_gives_the_polarizability(strong_lda):
    def field(t):
        return 1e-4 * np.exp(-(((t - 80) / 20) ** 2)) * np.cos(0.3 * (t - 80))

    motion = bsclib.propagate(
        PROBLEM, np.linspace(0, 80, 81), "LR-FCI+LDA", field=field, functional=strong_lda
    )
    alpha = bsclib.polarizability(PROBLEM, 0.3, "LR-FCI+LDA", strong_lda)
    assert motion.signal[-1] / 1e-4 == pytest.approx(alpha, rel=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"times": [1, 0]}, "increasing"),
        ({"times": [0, 1], "method": "FCI+LDA"}, "energies only"),
        ({"times": [0, 1], "field": lambda t: np.nan}, "finite"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        bsclib.propagate(PROBLEM, **arguments)
