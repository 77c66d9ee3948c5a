"""Many one-dimensional searches at once, each within its own bracket."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array

_GOLDEN = (math.sqrt(5) - 1) / 2


def summit(function: Callable[[Array], Array], low: ArrayLike, high: ArrayLike, steps: int = 40) -> tuple[Array, Array]:
    """Where a function with one hump is largest, and its value there, by golden sections."""
    start, end = np.broadcast_arrays(np.asarray(low, dtype=float), np.asarray(high, dtype=float))
    best = start + _GOLDEN * (end - start)
    value = function(best)
    for _ in range(steps):
        trial = end - _GOLDEN * (end - start)  # `start` is the end that lies farther from the best point.
        found = function(trial)
        better = found > value
        start, end = np.where(better, start, end), np.where(better, best, trial)
        best, value = np.where(better, trial, best), np.where(better, found, value)
    return best, value


def border(holds: Callable[[Array], Array], inside: ArrayLike, outside: ArrayLike, steps: int = 50) -> Array:
    """The last point at which a condition holds, on the way from `inside` to `outside`, by bisection."""
    near, far = np.broadcast_arrays(np.asarray(inside, dtype=float), np.asarray(outside, dtype=float))
    for _ in range(steps):
        middle = (near + far) / 2
        within = holds(middle)
        near, far = np.where(within, middle, near), np.where(within, far, middle)
    return near
