"""Fits that match moments, or the L-moments of Hosking (1990)."""

import math
from collections.abc import Callable

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.models.extremes.tail import NAMES, OF_MAXIMA, Distribution, Tail
from fpx.numerics.search import border

_MOST_ROUNDS = 200
_NEARLY_GUMBEL = 1e-4  # closer to zero, the moments of a GEV lose their digits


def match(distribution: Distribution, values: Array, coverage: Array, rate: float, *, linear: bool) -> Tail:
    """The distribution with the moments of the values, or their L-moments if `linear`.

    The maximum of a partly observed block is first raised to the same quantile of a whole block, by the fit itself.
    """
    fit = _of_maxima if distribution in OF_MAXIMA else _of_excesses
    filled = values
    for _ in range(_MOST_ROUNDS):
        tail = Tail(distribution, *fit(distribution, _statistics(filled, linear), linear), rate)
        raised = tail.height(tail.reduced(values) - np.log(coverage))
        filled, before = np.where(coverage < 1, np.maximum(raised, values), values), filled
        if np.abs(filled - before).max() < 1e-9:
            return tail
    raise _no_match(distribution)


def _statistics(values: Array, linear: bool) -> tuple[float, float, float]:
    """The mean, the spread and the skewness, from unbiased estimates of the moments."""
    count, mean = values.size, float(values.mean())
    if not linear:
        std = float(values.std(ddof=1))
        return mean, std, float(np.sum(((values - mean) / std) ** 3)) * count / ((count - 1) * (count - 2))
    rising, ranks = np.sort(values), np.arange(count)
    first = float(np.mean(rising * ranks / (count - 1)))
    second = float(np.mean(rising * ranks * (ranks - 1) / ((count - 1) * (count - 2))))
    return mean, 2 * first - mean, (6 * second - 6 * first + mean) / (2 * first - mean)


def _of_maxima(
    distribution: Distribution, statistics: tuple[float, float, float], linear: bool
) -> tuple[float, float, float]:
    mean, spread, skewness = statistics
    shape = 0.0
    if distribution == "gev":
        shape = _solve(distribution, lambda shape: _gev(shape, linear)[2], skewness, -3.0, 0.999 if linear else 0.333)
    unit_mean, unit_spread, _ = _gev(shape, linear)
    return mean - unit_mean * spread / unit_spread, spread / unit_spread, shape


def _gev(shape: float, linear: bool) -> tuple[float, float, float]:
    """The statistics of a GEV of location 0 and scale 1."""
    if abs(shape) < _NEARLY_GUMBEL:
        if linear:
            return np.euler_gamma, math.log(2), math.log(9 / 8) / math.log(2)
        return np.euler_gamma, math.pi / math.sqrt(6), 1.1395470994
    one = math.gamma(1 - shape)
    if linear:
        return (one - 1) / shape, one * (2**shape - 1) / shape, 2 * (3**shape - 1) / (2**shape - 1) - 3
    two, three = math.gamma(1 - 2 * shape), math.gamma(1 - 3 * shape)
    std = math.sqrt(two - one**2) / abs(shape)
    return (one - 1) / shape, std, (three - 3 * one * two + 2 * one**3) / (shape * std) ** 3


def _of_excesses(
    distribution: Distribution, statistics: tuple[float, float, float], linear: bool
) -> tuple[float, float, float]:
    mean, spread, _ = statistics
    if distribution == "exponential":
        return 0.0, mean, 0.0
    if distribution == "gpd":
        shape = 2 - mean / spread if linear else (1 - (mean / spread) ** 2) / 2
        return 0.0, mean * (1 - shape), shape

    def variation(power: float) -> float:
        return 1 - 2**-power if linear else math.sqrt(math.gamma(1 + 2 * power) / math.gamma(1 + power) ** 2 - 1)

    power = _solve(distribution, variation, spread / mean, 0.02, 10.0)
    return 0.0, mean / math.gamma(1 + power), 1 / power


def _solve(
    distribution: Distribution, rising: Callable[[float], float], value: float, low: float, high: float
) -> float:
    if not rising(low) < value < rising(high):
        raise _no_match(distribution)
    return float(border(lambda point: np.asarray(rising(float(point)) < value), low, high))


def _no_match(distribution: Distribution) -> FpxError:
    return FpxError(
        f"the {NAMES[distribution]} fit does not converge: no such distribution has the moments of these values",
        "Check the largest and the smallest values, or try another `fit` or `distribution`.",
    )
