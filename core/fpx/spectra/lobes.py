"""The negative lobes of a buoy's Fourier series in direction.

A response takes its variance from the series itself. What needs a real sea, as encounter frequencies and correlations
do, takes the distribution of maximum entropy with the same four moments (Lygre and Krogstad 1986).
"""

import math

import numpy as np

from fpx import notices
from fpx.arrays import Array

_NOTABLE = 1.1
_SHARPEST = 0.9  # reflection coefficient of the second order: sharper peaks would fall between the bearings
_ROWS_AT_ONCE = 1 << 14


def without_lobes(shares: Array, bearings: Array) -> Array:
    """Shares of `bearings` round the circle, along the last axis, with none negative and the same moments."""
    if shares.min() >= 0:
        return shares
    rows, turns = shares.reshape(-1, bearings.size).copy(), np.exp(1j * np.outer([1, 2], bearings))
    lobed = np.flatnonzero(rows.min(axis=1) < 0)
    for some in np.split(lobed, range(_ROWS_AT_ONCE, lobed.size, _ROWS_AT_ONCE)):
        total = rows[some].sum(axis=1, keepdims=True)
        first, second = (rows[some] @ turns.T / total).T
        first = _within(first, 0.99)
        second = _within((second - first**2) / (1 - np.abs(first) ** 2), _SHARPEST)
        entropic = np.abs(1 - np.column_stack([first - second * first.conj(), second]) @ turns.conj()) ** -2
        rows[some] = entropic * (total / entropic.sum(axis=1, keepdims=True))
    return rows.reshape(shares.shape)


def _within(values: Array, radius: float) -> Array:
    return values * radius / np.maximum(np.abs(values), radius)


def lobe_factor(signed: Array, unsigned: Array) -> Array:
    """What negative lobes make of a response's density, which they cannot take below zero."""
    return np.maximum(signed, 0) / np.maximum(unsigned, 1e-300)


def advise_on_lobes(signed: float, unsigned: float) -> None:
    """Of the variance of a response with and without them."""
    if unsigned > _NOTABLE**2 * signed > 0:
        notices.warn(
            "negative-lobes",
            "A buoy gives only four moments of direction, and their Fourier series is negative in directions to which "
            "this response is sensitive. In a sea with the same moments and no such lobes its standard deviation is "
            f"{100 * (math.sqrt(unsigned / signed) - 1):.0f} % higher, so the answer may be too low.",
        )
