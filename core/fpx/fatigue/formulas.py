"""Damage a second of a Gaussian stress, from its spectral moments.

Each formula takes a function from the order to the moment (rad/s, one-sided), the S-N curve and the mean stress.
Moments and means may be arrays, one value a node or a sea state. A stress without variance does no damage, and NaN
marks a spectrum outside the range of a formula.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.fatigue.sn_curve import SnCurve, gamma

Moment = Callable[[float], ArrayLike]

# Above this alpha2 the fitted coefficients are 0 / 0, and every formula has reached the narrow-band damage.
_NARROW = 1 - 1e-6
ZHAO_BAKER_LEAST_ALPHA2 = 0.13


class Formula(Protocol):
    def __call__(self, moment: Moment, curve: SnCurve, mean: ArrayLike = 0.0) -> Array: ...


class Weibull(NamedTuple):
    """`rate` cycles a second, whose amplitudes exceed a with probability exp(-(a / scale)^shape)."""

    rate: Array
    scale: Array
    shape: Array | float = 2.0


def narrow_band_cycles(moment: Moment) -> list[Weibull]:
    """One Rayleigh amplitude a zero upcrossing: the upper bound of Rychlik's Example 11."""
    std = np.sqrt(moment(0))
    return [Weibull(np.sqrt(moment(2)) / std / math.tau, math.sqrt(2) * std)]


def dirlik_cycles(moment: Moment) -> list[Weibull]:
    """Dirlik (1985): an exponential and two Rayleigh distributions, one cycle a local maximum."""
    [(zero_rate, scale, _)], alpha2 = narrow_band_cycles(moment), _alpha2(moment)
    peak_rate, mean_frequency = zero_rate / alpha2, _alpha1(moment) * alpha2
    d1 = np.maximum(2 * (mean_frequency - alpha2**2) / (1 + alpha2**2), 0.0)
    rest = 1 - alpha2 - d1 + d1**2
    r = (alpha2 - mean_frequency - d1**2) / rest
    d1, d2, r = (np.where(alpha2 > _NARROW, 0.0, value) for value in (d1, rest / (1 - r), r))
    # Dirlik's Q = 1.25 (alpha2 - D3 - D2 R) / D1 is 1.25 D1, without the cancellation.
    return [
        Weibull(peak_rate * d1, 1.25 * d1 * scale / math.sqrt(2), 1.0),
        Weibull(peak_rate * d2, np.abs(r) * scale),
        Weibull(peak_rate * (1 - d1 - d2), scale),
    ]


def tovo_benasciutti_cycles(moment: Moment) -> list[Weibull]:
    """Benasciutti and Tovo (2005): a share b of the narrow-band cycles, and the rest as range counting gives them."""
    [(zero_rate, scale, _)], alpha1, alpha2 = narrow_band_cycles(moment), _alpha1(moment), _alpha2(moment)
    spread = np.maximum(alpha1 - alpha2, 0.0)
    fit = 1.112 * (1 - alpha1) * (1 - alpha2) * np.exp(2.11 * alpha2)
    b = np.where(alpha2 > _NARROW, 1.0, spread * (fit + spread) / (1 - alpha2) ** 2)
    return [Weibull(b * zero_rate, scale), Weibull((1 - b) * zero_rate / alpha2, alpha2 * scale)]


def zhao_baker_cycles(moment: Moment) -> list[Weibull]:
    """Zhao and Baker (1992), first method. Below an alpha2 of 0.13 its weight passes 1, and there is no answer."""
    [(zero_rate, scale, _)], alpha2 = narrow_band_cycles(moment), _alpha2(moment)
    shape = 1.1 + 9 * np.maximum(alpha2 - 0.9, 0.0)
    size = (8 - 7 * alpha2) ** (-1 / shape)
    weight = (1 - alpha2) / (1 - math.sqrt(2 / math.pi) * gamma(1 + 1 / shape) * size)
    peak_rate = np.where(alpha2 < ZHAO_BAKER_LEAST_ALPHA2, np.nan, zero_rate / alpha2)
    return [Weibull(peak_rate * weight, size * scale / math.sqrt(2), shape), Weibull(peak_rate * (1 - weight), scale)]


CYCLES: dict[str, Callable[[Moment], list[Weibull]]] = {
    "narrow-band": narrow_band_cycles,
    "dirlik": dirlik_cycles,
    "tovo-benasciutti": tovo_benasciutti_cycles,
    "zhao-baker": zhao_baker_cycles,
}
"""The methods that give a distribution of amplitudes, and so serve any S-N curve."""


def _summed(cycles: Callable[[Moment], list[Weibull]]) -> Formula:
    def formula(moment: Moment, curve: SnCurve, mean: ArrayLike = 0.0) -> Array:
        with np.errstate(all="ignore"):
            parts = (part.rate * curve.weibull_damage(part.scale, part.shape, mean) for part in cycles(moment))
            return _at_the_limits(sum(parts, np.zeros(())), moment, curve, mean)

    return formula


def wirsching_light(moment: Moment, curve: SnCurve, mean: ArrayLike = 0.0) -> Array:
    """Wirsching and Light (1980): the narrow-band damage times a factor fitted in the slope and the bandwidth."""
    _require_one_slope(curve)
    floor, power = 0.926 - 0.033 * curve.slope, 1.587 * curve.slope - 2.323
    if floor <= 0 or power <= 0:
        raise InapplicableError(f"its fit has no meaning at a slope of {curve.slope:g}")
    with np.errstate(all="ignore"):
        factor = floor + (1 - floor) * (1 - np.sqrt(1 - _alpha2(moment) ** 2)) ** power
        return _at_the_limits(factor * FORMULAS["narrow-band"](moment, curve, mean), moment, curve, mean)


def single_moment(moment: Moment, curve: SnCurve, mean: ArrayLike = 0.0) -> Array:
    """Lutes and Larsen (1990): Rayleigh amplitudes at the frequency (lambda_(2/k) / lambda0)^(k/2)."""
    _require_one_slope(curve)
    variance = np.asarray(moment(0))
    with np.errstate(all="ignore"):
        rate = (np.asarray(moment(2 / curve.slope)) / variance) ** (curve.slope / 2) / math.tau
        return _at_the_limits(rate * curve.weibull_damage(np.sqrt(2 * variance), 2.0, mean), moment, curve, mean)


FORMULAS: dict[str, Formula] = {
    **{name: _summed(cycles) for name, cycles in CYCLES.items()},
    "wirsching-light": wirsching_light,
    "single-moment": single_moment,
}
"""Every spectral method, by its name."""


def _alpha1(moment: Moment) -> Array:
    return np.minimum(np.asarray(moment(1)) / np.sqrt(moment(0)) / np.sqrt(moment(2)), 1.0)


def _alpha2(moment: Moment) -> Array:
    return np.minimum(np.asarray(moment(2)) / np.sqrt(moment(0)) / np.sqrt(moment(4)), 1.0)


def _at_the_limits(rate: Array, moment: Moment, curve: SnCurve, mean: ArrayLike) -> Array:
    """No damage without variance, and failure at once where the mean alone breaks the part."""
    return np.where(np.isinf(curve.mean_factor(mean)), np.inf, np.where(np.asarray(moment(0)) > 0, rate, 0.0))


def _require_one_slope(curve: SnCurve) -> None:
    if not curve.is_straight:
        other = "cut-off" if curve.second_slope is None else "second"
        raise InapplicableError(f"it was fitted for an S-N curve of one slope, and gives no amplitudes for a {other}")
