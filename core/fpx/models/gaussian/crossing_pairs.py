"""The second moment of the number of exits of a Gaussian load, by Rice's formula for pairs of crossings."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.kernel.barrier import Barrier
from fpx.models.gaussian.process import Gaussian
from fpx.numerics import normal
from fpx.simulation.paths import channels_of

MOST_LAGS = 200_000
_FEW_LEVELS = 100
_CELL = 0.04  # standard deviations


class _Lags(NamedTuple):
    """Quadrature weights in radians of the mean frequency, and the correlation and its derivatives in that time."""

    weights: Array
    r: Array
    slope: Array
    bend: Array


class CrossingPairs:
    """How many more exits there are around a given one than if exits were independent."""

    def __init__(self, process: Gaussian) -> None:
        self._process, self._spectrum = process, process.spectrum
        self._frequency = math.tau / process.zero_crossing_period
        self._lags = lru_cache(maxsize=4)(self._make_lags)

    def excess(self, barrier: Barrier, duration: float) -> Array:
        """Var N / E N - 1 for the number N of exits within the duration, which may be infinite."""
        scaled = barrier.standardised(self._process.mean, self._process.std)
        heights = np.nan_to_num(scaled.upper, posinf=0.0) - np.nan_to_num(scaled.lower, neginf=0.0)
        if len(heights) <= _FEW_LEVELS:
            return self._each(scaled, duration)
        # The excess is smooth in the level, so a dense list is worked at the lowest row of each cell and at its top.
        order = np.argsort(heights)
        firsts = np.unique(np.floor(np.clip(heights[order], -1e6, 1e6) / _CELL), return_index=True)[1]
        worked = order[np.union1d(firsts, [len(order) - 1])]
        return np.interp(heights, heights[worked], self._each(scaled[worked], duration))

    def _each(self, scaled: Barrier, duration: float) -> Array:
        rows = zip(scaled.lower.tolist(), scaled.upper.tolist(), strict=True)
        return np.array([self._excess(lower, upper, duration) for lower, upper in rows])

    def _excess(self, lower: float, upper: float, duration: float) -> float:
        near = min(abs(lower), abs(upper))
        if not (lower < upper and near < 1e3):
            return 0.0
        lags = self._lags(duration, math.ceil(math.log2(max(near / 8, 1.0))))
        exits = [(level, sign) for level, sign in ((upper, 1), (lower, -1)) if abs(level) < math.hypot(near, 7)]
        log_rate = float(np.logaddexp.reduce([-0.5 * level**2 for level, _ in exits])) - math.log(math.tau)
        mirrored = lower == -upper
        firsts = exits[:1] if mirrored else exits
        together = (1 + mirrored) * sum(_pair_rate(lags, one, other, log_rate) for one in firsts for other in exits)
        return max(2 * float(lags.weights @ (together - math.exp(log_rate))), -1.0)

    def _make_lags(self, duration: float, halvings: int) -> _Lags:
        """The midpoint rule out to where the correlation no longer matters, faded out there."""
        channels = channels_of(self._spectrum)
        memory = 1.5 * max(channels.memory(1e-3), math.tau / self._frequency)
        span = min(duration, memory)
        count = max(math.ceil(span / channels.step() * 2 ** (1 + halvings)), 8)
        if count > MOST_LAGS:
            raise InapplicableError(
                f"the variance of the crossing count needs {count:.3g} lags, past the limit of {MOST_LAGS}",
                "The load stays correlated for very many cycles: use --method simulation.",
            )
        count = max(count, min(16 * count, 256))
        times = (np.arange(count) + 0.5) * (span / count)
        fade = np.sin(math.pi / 2 * np.minimum(3 * (1 - times / memory), 1.0)) ** 2
        weights = (1 - times / duration) * fade * (self._frequency * span / count)
        variance = self._process.std**2
        return _Lags(weights, *(self._spectrum.covariance(times, k) / variance / self._frequency**k for k in range(3)))


def _pair_rate(lags: _Lags, first: tuple[float, int], second: tuple[float, int], log_rate: float) -> Array:
    """The joint rate of two exits, each a level and a direction, at each lag, over exp(log_rate)."""
    (a, out_a), (b, out_b) = first, second
    r, slope = lags.r, lags.slope
    free = np.maximum((1 - r) * (1 + r), 1e-14)
    log_density = -0.5 * (a * a + (b - r * a) ** 2 / free) - np.log(math.tau * np.sqrt(free))
    variance = np.maximum(1 - slope**2 / free, 1e-14)
    correlation = np.clip(-out_a * out_b * (lags.bend + r * slope**2 / free) / variance, -1 + 1e-12, 1 - 1e-12)
    drift = slope / free / np.sqrt(variance)
    speeds = _positive_product(-out_a * drift * (b - r * a), out_b * drift * (a - r * b), correlation)
    return np.exp(log_density - log_rate) * variance * speeds


def _positive_product(h: Array, k: Array, rho: Array) -> Array:
    """E[(h + X)+ (k + Y)+] for standard normals with correlation rho; their joint distribution is Owen's (1956)."""
    h, k = (np.where(np.abs(value) < 1e-30, 1e-30, value) for value in (h, k))
    q = np.sqrt((1 - rho) * (1 + rho))
    k_given_h, h_given_k = (k - rho * h) / q, (h - rho * k) / q
    cdf, owen = scipy.special.ndtr, scipy.special.owens_t
    both = (cdf(h) + cdf(k) - (h * k < 0)) / 2 - owen(h, k_given_h / h) - owen(k, h_given_k / k)
    at_h, at_k, between = (np.exp(normal.log_pdf(value)) for value in (h, k, k_given_h))
    total = (h * k + rho) * both + at_h * (k * cdf(k_given_h) + q * between) + h * at_k * cdf(h_given_k)
    return np.maximum(total, 0.0)
