"""The relative motion of the Hooke-type atom at ω₀ = 1: −ψ″ + ¼r²ψ + g δ(r) ψ = (ν + ½) ψ.

Even states are ψ = c D_ν(|r|), where 2√2 Γ(½ − ν/2)/Γ(−ν/2) = −g. Odd ones do not feel g.
"""

import math
from functools import lru_cache

import mpmath
import numpy as np
from scipy.optimize import brentq
from scipy.special import poch, roots_legendre

from bsclib.arguments import Array
from bsclib.systems.line.hermite import hermite_functions

_DIGITS = 25


@lru_cache(maxsize=4096)
def quantum_number(m: int, coupling: float) -> float:
    """ν_m. It lies within 1 of m, except for the bound pair of an attraction."""
    if m % 2 or coupling == 0:
        return float(m)
    strength = coupling / math.sqrt(8)
    if m == 0 and coupling < 0:
        return float(
            brentq(lambda nu: poch(-nu / 2, 0.5) + strength, -(coupling**2) - 2, 0, xtol=1e-15)
        )

    def mismatch(shift: float) -> float:  # the reflection formula takes out the poles of Γ
        return math.pi * shift / 2 - math.atan2(strength, poch((m + shift + 1) / 2, 0.5))

    return m + float(brentq(mismatch, *((0, 1) if coupling > 0 else (-1, 0)), xtol=1e-15))


def _reach(nu: float) -> float:
    """The distance beyond which ψ is below about 1e-17 of its largest value."""
    return min(2 * math.sqrt(max(nu, 0) + 0.5) + 12, 45 / math.sqrt(max(-nu, 1e-3)))


def wave_function(m: int, nu: float, r: Array) -> Array:
    """The normalised ψ_m at the distances `r`."""
    if abs(nu - m) < 1e-14:
        return hermite_functions(int(m), r, 0.5)[:, -1].reshape(r.shape)
    distances, places = np.unique(np.abs(r), return_inverse=True)
    with mpmath.workdps(_DIGITS):
        order = mpmath.mpf(nu)
        if abs(nu - round(nu)) < 1e-18 + 1e-16 * abs(nu):  # Γ and ψ below have poles that cancel
            order += mpmath.mpf(10) ** (5 - _DIGITS)
        digammas = mpmath.digamma((1 - order) / 2) - mpmath.digamma(-order / 2)
        norm = mpmath.sqrt(mpmath.sqrt(mpmath.pi / 2) * digammas * mpmath.rgamma(-order))
        values = [mpmath.pcfd(order, z) / norm if z < _reach(nu) else 0 for z in distances]
    return np.array(values, dtype=float)[places].reshape(r.shape)


@lru_cache(maxsize=64)
def radial_distribution(m: int, nu: float, n: int) -> tuple[Array, Array]:
    """Nodes r > 0 and weights w ψ_m(r)², fine enough to integrate n centre-of-mass quanta too."""
    reach = _reach(nu)
    nodes, weights = roots_legendre(60 + int(reach * (math.sqrt(m + 1) + math.sqrt(n + 1))))
    r = reach * (nodes + 1) / 2
    return r, reach / 2 * weights * wave_function(m, nu, r) ** 2


def cusp(nu: float) -> float:
    """D_ν′(0)/D_ν(0), by the recurrence D_ν′(0) = −D_ν₊₁(0)."""
    with mpmath.workdps(_DIGITS):
        return float(-mpmath.pcfd(mpmath.mpf(nu) + 1, 0) / mpmath.pcfd(nu, 0))
