"""The probability that a normal vector lies in a box, by Genz's (1992) separation of variables on a fixed lattice.

The points never change, so a probability is a smooth function of the box, which a search can invert.
"""

import math
from functools import cache

import numpy as np
import scipy

from fpx.arrays import Array

POINTS = 2048
_TINY = 1e-300


@cache
def lattice(dimensions: int, count: int = POINTS) -> Array:
    """Points in the unit cube, one a column. The first coordinate is even, and the rest are Richtmyer's, folded."""
    primes = [n for n in range(2, 8 * dimensions + 8) if all(n % d for d in range(2, math.isqrt(n) + 1))]
    index = np.arange(count) + 0.5
    folded = np.abs(2 * (np.outer(np.sqrt(primes[: dimensions - 1]), index) % 1) - 1)
    return np.vstack([index / count, folded.clip(1e-9, 1 - 1e-9)])


def log_box_probability(factor: Array, lower: Array, upper: Array, points: Array) -> Array:
    """ln P(lower < factor @ z < upper) for a standard normal z and a lower triangular `factor`.

    The bounds have the shape (variables, boxes, points or 1), so that they may depend on the point. With a last axis
    for the boxes each has its own `factor`, and with one before that of the points its own `points`.
    """
    count = points.shape[-1]
    draws = np.zeros((len(factor), lower.shape[1], count))
    logs = np.zeros(draws.shape[1:])
    for i, row in enumerate(factor if factor.ndim == 2 else factor[..., None]):
        centre = np.tensordot(row[:i], draws[:i], 1) if factor.ndim == 2 else np.sum(row[:i] * draws[:i], axis=0)
        start = scipy.special.ndtr((lower[i] - centre) / row[i]) if np.isfinite(lower[i]).any() else 0.0
        width = np.maximum(scipy.special.ndtr((upper[i] - centre) / row[i]) - start, _TINY)
        logs += np.log(width)
        if i < len(factor) - 1:
            draws[i] = scipy.special.ndtri(np.clip(start + points[i] * width, _TINY, 1 - 1e-16))
    top = logs.max(axis=1)
    return top + np.log(np.mean(np.exp(logs - top[:, None]), axis=1))
