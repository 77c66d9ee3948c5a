"""The Slepian model of a Gaussian load after it enters an interval: how likely it is inside, and how fast it leaves.

Ditlevsen (1986), eqs. 13 to 15 and Appendices III and IV. The load has unit variance, and time is scaled so that its
derivative has too. The path enters upwards at `entry`, with a Rayleigh slope that is integrated out here.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from fpx.arrays import Array
from fpx.numerics.quadrature import gauss_rule
from fpx.spectra.base import Spectrum

_NODES, _WEIGHTS = gauss_rule(40)
_REACH = 6.5
_SHORT_LAG = 2e-3
_ROOT_2PI = math.sqrt(2 * math.pi)


class Correlation(NamedTuple):
    """At each of the `lags`: one minus the correlation, and its first two derivatives."""

    lags: Array
    drop: Array
    slope: Array
    curvature: Array

    @staticmethod
    def of(spectrum: Spectrum, lags: Array) -> "Correlation":
        variance, frequency = spectrum.moment(0), time_scale(spectrum)
        value, slope, curvature = (
            spectrum.covariance(lags / frequency, order) / (variance * frequency**order) for order in range(3)
        )
        # So near zero, 1 - r is lost to rounding. The corrected trapezoidal rule on r' keeps it.
        integrated = -lags * slope / 2 + lags**2 * (curvature + 1) / 12
        return Correlation(lags, np.where(lags < _SHORT_LAG, integrated, 1 - value), slope, curvature)

    def merged(self, other: "Correlation") -> "Correlation":
        order = np.unique(np.append(self.lags, other.lags), return_index=True)[1]
        return Correlation(*(np.append(mine, theirs)[order] for mine, theirs in zip(self, other, strict=True)))


def time_scale(spectrum: Spectrum) -> float:
    """The mean frequency of zero crossings in rad/s, by which a time in seconds is scaled."""
    return math.sqrt(spectrum.moment(2) / spectrum.moment(0))


def inside(correlation: Correlation, entry: float, far: float) -> Array:
    """The probability of lying between `entry` and `far` at each lag."""
    above = _above(correlation, entry, entry)
    return above if math.isinf(far) else above - _above(correlation, entry, far)


def exit_rate(correlation: Correlation, entry: float, far: float) -> Array:
    """The mean rate at each lag of crossings out through either end."""
    back = _crossing_rate(correlation, entry, entry, -1.0)
    return back if math.isinf(far) else back + _crossing_rate(correlation, entry, far, 1.0)


def _above(correlation: Correlation, entry: float, level: float) -> Array:
    """P(spread U + gain R > gap) for a normal U and a Rayleigh R: Rychlik, Lemma 3."""
    _, drop, slope, _ = correlation
    total = np.sqrt(np.maximum(drop * (2 - drop), 1e-300))
    spread = np.sqrt(np.maximum(total**2 - slope**2, 1e-14 * total**2))
    gap, gain = level - entry + entry * drop, -slope / total
    cdf = scipy.special.ndtr
    return cdf(-gap / spread) + np.exp(-0.5 * (gap / total) ** 2) * gain * cdf(gap * gain / spread)


def _crossing_rate(correlation: Correlation, entry: float, level: float, direction: float) -> Array:
    """Rice's formula for a pair of crossings, over the rate of the first.

    Given the load at both instants its two slopes are jointly normal. The later one is integrated in closed form,
    and the earlier by a Gauss rule placed where its density lies.
    """
    _, drop, slope, curvature = (part[:, None] for part in correlation)
    determinant = np.maximum(drop * (2 - drop), 1e-300)
    gap, back_gap = level - entry + entry * drop, entry - level + level * drop
    variance = np.maximum(1 - slope**2 / determinant, 1e-14)
    spread = np.sqrt(variance)
    link = direction * np.clip((-curvature - (1 - drop) * slope**2 / determinant) / variance, -1, 1)
    first_mean, second_mean = -slope * gap / determinant, direction * slope * back_gap / determinant

    start = np.clip(-first_mean / spread, -_REACH, 1e3)
    half = (np.hypot(np.maximum(start, 0), _REACH) - start) / 2
    scores = start + half * (_NODES + 1)
    first = np.maximum(first_mean + spread * scores, 0)
    second = _positive_part(second_mean + link * spread * scores, spread * np.sqrt(np.maximum(1 - link**2, 1e-14)))
    expectation = (half * first * second * np.exp(-0.5 * scores**2)) @ _WEIGHTS
    return expectation * (np.exp(-0.5 * gap**2 / determinant) / np.sqrt(determinant))[:, 0] / _ROOT_2PI


def _positive_part(mean: Array, spread: Array) -> Array:
    """E max(Z, 0) for a normal Z."""
    score = mean / spread
    return spread * np.exp(-0.5 * score**2) / _ROOT_2PI + mean * scipy.special.ndtr(score)
