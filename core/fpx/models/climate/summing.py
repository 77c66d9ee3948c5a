"""Sums over states at many levels, in bounded time and memory."""

from collections.abc import Callable

import numpy as np

from fpx.arrays import Array
from fpx.numerics.normal import log_sum

_CELLS_AT_ONCE = 1 << 17
_CELLS_WITHOUT_INTERPOLATION = 1 << 22
_NODES = 17
_FEWEST_INTERPOLATED = 8 * _NODES
_TOLERANCE = 1e-10


def sum_at_levels(terms: Callable[[Array], Array], levels: Array, states: int) -> Array:
    """`log_sum` of `terms`, which gives a row of `states` logarithms for each level that it is passed.

    The sum is smooth in the level, so a long list is interpolated wherever that loses no more than ten digits.
    """

    def summed(some: Array) -> Array:
        step = max(_CELLS_AT_ONCE // states, 1)
        return np.concatenate([log_sum(terms(some[start : start + step])) for start in range(0, len(some), step)])

    if not levels.size:
        return np.empty(levels.shape)
    if levels.size < _FEWEST_INTERPOLATED or levels.size * states < _CELLS_WITHOUT_INTERPOLATION:
        return summed(levels.ravel()).reshape(levels.shape)
    distinct, places = np.unique(levels, return_inverse=True)
    return _interpolated(summed, distinct)[places].reshape(levels.shape)


def _interpolated(function: Callable[[Array], Array], levels: Array) -> Array:
    """At rising levels, by a Chebyshev series on each stretch that is short enough for it to converge."""
    if len(levels) <= 2 * _NODES:
        return function(levels)
    chebyshev = np.polynomial.chebyshev
    middle, reach = levels[0] / 2 + levels[-1] / 2, levels[-1] / 2 - levels[0] / 2
    nodes = chebyshev.chebpts2(_NODES)
    values = function(middle + reach * nodes)
    if np.isfinite(values).all():
        series = chebyshev.chebfit(nodes, values, _NODES - 1)
        if np.abs(series[-3:]).max() < _TOLERANCE + 1e-14 * np.abs(values).max():
            return np.asarray(chebyshev.chebval((levels - middle) / reach, series))
    return np.concatenate([_interpolated(function, half) for half in np.array_split(levels, 2)])
