"""The normal tail on large arrays without SciPy, which takes longer to load than a field's closed form to run."""

import math
from functools import cache

import numpy as np

from fpx.arrays import Array
from fpx.numerics import normal

_STEP, _END = 1 / 128, 30.0


@cache
def _cubics() -> Array:
    """Hermite's cubic in each step, as four rows of coefficients. Mills' ratio R has the slope x R - 1."""
    x = _STEP * np.arange(round(_END / _STEP) + 2)
    ratio = np.array([math.erfc(value / math.sqrt(2)) / 2 for value in x.tolist()]) / np.exp(normal.log_pdf(x))
    slope, rise = _STEP * (x * ratio - 1), np.diff(ratio)
    return np.stack([ratio[:-1], slope[:-1], 3 * rise - 2 * slope[:-1] - slope[1:], slope[:-1] + slope[1:] - 2 * rise])


def mills_ratio(x: Array) -> Array:
    """Phi(-x) / phi(x) for x of zero or more, to ten digits."""
    place = np.fmin(x, _END) / _STEP
    cell = place.astype(int)
    a, b, c, d = _cubics().take(cell, axis=1)
    t = place - cell
    ratio = a + t * (b + t * (c + t * d))
    if np.max(x, initial=0.0) <= _END:
        return ratio
    h = np.maximum(x, _END)
    return np.where(x <= _END, ratio, 1 / (h + 1 / (h + 2 / (h + 3 / (h + 4 / h)))))


def log_tail(x: Array) -> Array:
    """ln Phi(-x)."""
    smaller = normal.log_pdf(x) + np.log(mills_ratio(np.abs(x)))
    return np.where(x >= 0, smaller, np.log1p(-np.exp(smaller)))
