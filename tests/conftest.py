import matplotlib
import pytest

import bsclib

matplotlib.use("Agg")


@pytest.fixture
def simple_lda():
    """The functional of the solver's check values, independent of the gas and its fit."""
    return bsclib.RationalLDA(a=[0, -0.01, -0.02, 0, 0], b=[0.5, 0.5, 0, 0])


@pytest.fixture
def strong_lda():
    """Strong enough that the kernel moves excitation energies by tens of mHa."""
    return bsclib.RationalLDA(a=[0, -0.1, -0.2, 0, 0], b=[0.5, 0.5, 0, 0])
