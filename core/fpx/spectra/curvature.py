"""The second and fourth derivatives at zero lag of a correlation known only at some lags, with their errors.

Polynomials of rising degree are put through the first rows. Even ones suit a very smooth process; those with odd
powers of |t| as well suit one that has a velocity but no acceleration, such as an oscillator under white noise.
The error is taken from how the estimates settle and from the rounding of the rows.
"""

import math
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array

MOST_ROWS = 7
EVEN_POWERS = np.arange(2, 2 * MOST_ROWS + 1, 2)
ALL_POWERS = np.arange(2, MOST_ROWS + 2)


class Estimate(NamedTuple):
    """A value and its estimated relative error."""

    value: float
    error: float


UNKNOWN = Estimate(math.nan, math.inf)


def rounding_error(values: Array) -> float:
    """Half a unit in the last decimal place that the rows of the first peak use, relative to the first row."""
    peak = values[: max(int(np.argmax(np.append(values, 0) < values[0] / 2)), 6)]
    places = []
    for value in np.abs(peak[peak != 0][:: math.ceil(peak.size / 40)]):
        mantissa, _, exponent = f"{value:.14e}".partition("e")
        places.append(int(exponent) - (len(mantissa.rstrip("0")) - 2))
    return max(0.5 * 10.0 ** min(places) / values[0], 1e-15)


def rows_to_fit(correlation: Array, rounding: float) -> Array:
    """The first rows after zero lag, or every n-th of them where the first steps are lost in the rounding."""
    stride = int(np.argmax(1 - correlation >= min(max(3e4 * rounding, 1e-5), 0.03)))
    stride = max(min(stride, (correlation.size - 1) // 4), 1)
    return np.arange(stride, correlation.size, stride)[: 2 * MOST_ROWS]


def even_moments(lags: Array, correlation: Array, rounding: float) -> tuple[Estimate, Estimate]:
    """lambda2 and lambda4 of a unit process, from the rows that `rows_to_fit` chose.

    A derivative that does not exist can seem to settle, but changes when every other row is left out. That test is
    always put to lambda4, and to lambda2 when the rows are close enough to bear it.
    """
    second, fourth = _fit(lags, 1 - correlation, rounding)
    sparse_second, sparse_fourth = _fit(lags[1::2], 1 - correlation[1::2], rounding)
    if correlation.size >= 8 and correlation[:8].min() > 0.8:
        second = _checked(second, sparse_second)
    return second, _checked(fourth, sparse_fourth)


def _checked(estimate: Estimate, sparse: Estimate) -> Estimate:
    change = abs(sparse.value / estimate.value - 1)
    return UNKNOWN if math.isnan(change) else Estimate(estimate.value, max(estimate.error, 3 * change))


def _fit(lags: Array, drop: Array, rounding: float) -> tuple[Estimate, Estimate]:
    x, drop = lags[:MOST_ROWS] / lags[0], drop[:MOST_ROWS]
    even = _settled(x, drop, rounding, EVEN_POWERS, 0, 2 / lags[0] ** 2)
    general = _settled(x, drop, rounding, ALL_POWERS, 0, 2 / lags[0] ** 2)
    fourth = _settled(x, drop, rounding, EVEN_POWERS, 1, -24 / lags[0] ** 4)
    return even if even.error <= general.error else general, fourth


def _settled(x: Array, drop: Array, rounding: float, powers: Array, term: int, factor: float) -> Estimate:
    """`factor` times one coefficient of the polynomial, at the degree where it is most certain."""
    values, noises = [], []
    for size in range(term + 1, x.size + 1):
        reach = x[size - 1]
        weights = np.linalg.pinv((x[:size, None] / reach) ** powers[:size])[term] * factor / reach ** powers[term]
        values.append(float(weights @ drop[:size]))
        noises.append(rounding * float(np.linalg.norm(weights)))
    # A term that the polynomials lack makes the estimates creep, by steps far smaller than the error it causes.
    creep = 8 if powers is EVEN_POWERS else 1.5
    best, steps = UNKNOWN, np.abs(np.diff(values))
    for index in range(1, len(values)):
        error = creep * (index + 1) * steps[index - 1 : index + 1].max() + noises[index]
        if values[index] > 0 and error / values[index] < best.error:
            best = Estimate(values[index], error / values[index])
    return best
