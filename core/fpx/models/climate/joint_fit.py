"""The joint model of a site, fitted to its sea states.

Hs is exponentiated Weibull, by least squares on the sorted heights with weights h^2 (Haselsteiner and Thoben, 2020).
Maximum likelihood would follow the many calm seas, and miss the storms. The mean and the deviation of the log period
are fitted over classes of height.

The deviation stays above half the least that a class has, and the median period grows no faster than Hs^0.75 up to the
highest hour in 20 years. A scatter diagram is fitted at the edges of its classes.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.models.climate.joint import JointModel, weibull_variate
from fpx.numerics.search import summit

CLASS_WIDTH = 0.5  # m
FEWEST_IN_CLASS = 50
FEWEST_CLASSES = 3
DIGITS = 5
"""Of the parameters, so that the block which `describe` prints is the very model."""

_POWERS = np.geomspace(0.05, 300, 25)
_GROUPS = 3000
_FEWEST_HEIGHTS = 4
_MEAN_EXPONENTS = np.linspace(0.02, 1, 50)
_STD_DECAYS = np.linspace(0, 4, 81)[1:]  # over the mean height of the classes
_RARE_SEA = 1 / (20 * 8766)  # an hour in 20 years
_FASTEST_GROWTH = 0.75  # the power of Hs with which the period grows there; at a constant steepness it is 1/2
_LEAST_STD = 0.5  # far beyond the data, as a share of the least that a class has


class Quantiles(NamedTuple):
    """Rising heights, the log of the chance of a lower one, and the share of the time that each stands for."""

    heights: Array
    log_below: Array
    shares: Array


class PeriodClasses(NamedTuple):
    """For each class that has enough seas: its mean height, and the mean and the deviation of the log period."""

    heights: Array
    means: Array
    stds: Array


def quantiles_of_series(heights: Array) -> Quantiles:
    """The i-th of n heights is at (i - 1/2) / n. In a long series all but the ends are averaged in thin groups."""
    rising, count = np.sort(heights), heights.size
    steps = np.geomspace(1, count / 2 + 1, _GROUPS).astype(int) - 1
    starts = np.unique(np.concatenate([steps, count - 1 - steps]))
    sizes = np.diff(starts, append=count)
    return Quantiles(np.add.reduceat(rising, starts) / sizes, np.log((starts + sizes / 2) / count), sizes / count)


def quantiles_of_scatter(heights: Array, shares: Array) -> Quantiles:
    """A table tells the chance of a lower height only at the edges of its classes, whose centres it lists."""
    centres, rows = np.unique(heights, return_inverse=True)
    totals, gaps = np.bincount(rows, shares), np.diff(centres)
    before = np.append(gaps[:1], gaps[:-1])
    edges = centres[:-1] + np.where(gaps > 1.9 * before, before, gaps) / 2  # Empty rows may have been left out.
    below, above = np.cumsum(totals)[:-1], np.cumsum(totals[::-1])[-2::-1]
    kept = (totals[:-1] > 0) & (above > 0)
    return Quantiles(edges[kept], -np.log1p(above[kept] / below[kept]), (totals[1:] + totals[:-1])[kept] / 2)


def classes_of_series(heights: Array, periods: Array) -> PeriodClasses:
    """In classes of `CLASS_WIDTH`, or narrower ones at a site so sheltered that it fills too few."""
    rough = heights > 0
    heights, logs = heights[rough], np.log(periods[rough])
    for width in CLASS_WIDTH / 2 ** np.arange(5):
        rows = (heights / width).astype(int)
        found = _classes(rows, heights, logs, np.ones(logs.size))
        if found.heights.size > FEWEST_CLASSES:
            break
    return found


def classes_of_scatter(heights: Array, periods: Array, shares: Array) -> PeriodClasses:
    """In the table's own rows. Its smallest cell counts as one sea state, and Sheppard's correction is applied."""
    kept = (shares > 0) & (heights > 0)
    centres, columns = np.unique(periods, return_inverse=True)
    widths = np.gradient(centres)[columns] if centres.size > 1 else np.zeros(periods.size)
    heights, periods, counts = heights[kept], periods[kept], shares[kept] / shares[kept].min()
    distinct, rows = np.unique(heights, return_inverse=True)
    if distinct.size > 1 and np.median(np.diff(distinct)) < CLASS_WIDTH / 5:  # A list of states, rather than a table.
        rows = (heights / CLASS_WIDTH).astype(int)
    return _classes(rows, heights, np.log(periods), counts, (widths[kept] / periods) ** 2 / 12)


def _classes(rows: Array, heights: Array, logs: Array, counts: Array, rounding: Array | float = 0.0) -> PeriodClasses:
    sizes = np.bincount(rows, counts)

    def mean(values: Array | float) -> Array:
        return np.asarray(np.bincount(rows, counts * values) / np.maximum(sizes, 1e-300))

    means = mean(logs)
    variances = mean((logs - means[rows]) ** 2)
    kept = (sizes >= FEWEST_IN_CLASS - 1e-6) & (variances > 1e-12)
    stds = np.sqrt(np.maximum(variances - mean(rounding), variances / 2))
    return PeriodClasses(mean(heights)[kept], means[kept], stds[kept])


def fit_joint(quantiles: Quantiles, classes: PeriodClasses) -> JointModel:
    if (
        classes.heights.size < FEWEST_CLASSES
        or np.unique(quantiles.heights[quantiles.heights > 0]).size < _FEWEST_HEIGHTS
    ):
        raise FpxError(
            f"too few sea states for a joint fit: it needs {_FEWEST_HEIGHTS} distinct heights, and {FEWEST_CLASSES} "
            f"classes of height with {FEWEST_IN_CLASS} states whose periods vary, of which there are "
            f"{classes.heights.size}",
            "Give more data, or leave out `fit`.",
        )
    scale, shape, power = _rounded(*_weibull(quantiles))
    rare = scale * float(weibull_variate(np.log1p(-_RARE_SEA), power)) ** (1 / shape)
    return JointModel(scale, shape, 0.0, _rounded(*_mean(classes, rare)), _rounded(*_std(classes)), power)


def _weibull(quantiles: Quantiles) -> tuple[float, float, float]:
    """For one power, ln h is a straight line in the log variate. The power leaves the least squared error in h."""
    heights, log_below, shares = (part[quantiles.heights > 0] for part in quantiles)
    weights, logs = shares * heights**2, np.log(heights)

    def line(log_power: Array) -> tuple[float, float, Array]:
        variates = np.log(np.maximum(weibull_variate(log_below, math.exp(log_power)), 1e-300))
        intercept, slope = _line(variates, logs, weights)
        return intercept, slope, np.exp(intercept + slope * variates)

    power = _least(lambda log_power: float(weights @ (line(log_power)[2] - heights) ** 2), np.log(_POWERS))
    intercept, slope, _ = line(np.asarray(power))
    return math.exp(intercept), 1 / slope, math.exp(power)


def _mean(classes: PeriodClasses, rare: float) -> tuple[float, float, float]:
    """a0 + a1 h^a2. The period may not fall, nor grow so fast up to the `rare` height that storms turn into swell."""

    def line(exponent: Array) -> tuple[float, float, float]:
        terms = classes.heights**exponent
        slope = float(np.clip(_line(terms, classes.means)[1], 0.0, _FASTEST_GROWTH / (exponent * rare**exponent)))
        rest = classes.means - slope * terms
        return float(rest.mean()), slope, float(rest.var())

    exponent = _least(lambda exponent: line(exponent)[2], _MEAN_EXPONENTS)
    return *line(np.asarray(exponent))[:2], exponent


def _std(classes: PeriodClasses) -> tuple[float, float, float]:
    """b0 + b1 exp(b2 h), which levels off at a b0 above zero: no storm has just one possible period."""
    least = _LEAST_STD * float(classes.stds.min())

    def line(decay: Array) -> tuple[float, float, float]:
        terms = np.exp(-decay * classes.heights)
        floor, slope = _line(terms, classes.stds)
        if floor < least:
            floor, slope = least, float(terms @ (classes.stds - least) / (terms @ terms))
        elif floor + slope < least:
            slope = float((terms - 1) @ (classes.stds - least) / ((terms - 1) @ (terms - 1)))
            floor = least - slope
        error = float(np.sum((floor + slope * terms - classes.stds) ** 2))
        return floor, slope, error if floor < 2 * classes.stds.max() else math.inf

    decay = _least(lambda decay: line(decay)[2], _STD_DECAYS / classes.heights.mean())
    return *line(np.asarray(decay))[:2], -decay


def _line(x: Array, y: Array, weights: Array | None = None) -> tuple[float, float]:
    """The intercept and the slope, by weighted least squares."""
    middle, level = float(np.average(x, weights=weights)), float(np.average(y, weights=weights))
    slope = float(
        np.average((x - middle) * (y - level), weights=weights) / np.average((x - middle) ** 2, weights=weights)
    )
    return level - slope * middle, slope


def _least(error: Callable[[Array], float], grid: Array) -> float:
    """Where an error is least: on a grid, and then between the neighbours of its best point."""
    best = int(np.argmin([error(point) for point in grid]))
    low, high = grid[max(best - 1, 0)], grid[min(best + 1, grid.size - 1)]
    return float(summit(lambda point: np.asarray(-error(point)), low, high, 25)[0])


def _rounded(first: float, second: float, third: float) -> tuple[float, float, float]:
    first, second, third = (float(f"{value:.{DIGITS}g}") for value in (first, second, third))
    return first, second, third
