"""The Fourier integral of a piecewise polynomial, as accurate at a long lag as at a short one (Filon's idea).

A panel that holds few oscillations is summed by its Gauss rule. Any other is integrated by parts, which is exact
for a polynomial. Both are sums of complex exponentials, taken for one octave of lags at a time.
"""

import math

import numpy as np

from fpx.arrays import Array
from fpx.numerics.quadrature import Piecewise

BLOCK = 1 << 20  # complex numbers held at once


def fourier_integral(function: Piecewise, lags: Array) -> Array:
    """The integral of function(w) exp(i w t) over the panels, for each lag t above zero."""
    order = np.argsort(lags)
    rising = lags[order]
    result = np.empty(lags.size, dtype=complex)
    ends = _end_derivatives(function)
    start = 0
    while start < rising.size:
        stop = int(np.searchsorted(rising, 2 * rising[start], side="right"))
        result[order[start:stop]] = _octave(function, ends, rising[start:stop])
        start = stop
    return result


def _end_derivatives(function: Piecewise) -> tuple[Array, Array]:
    """Every derivative with respect to x of each panel's polynomial, at its left end and at its right end."""
    size = function.values.shape[1]
    falling = np.array([[math.perm(power, count) for count in range(size)] for power in range(size)], dtype=float)
    signs = (-1.0) ** np.add.outer(np.arange(size), np.arange(size))
    return function.coefficients @ (falling * signs), function.coefficients @ falling


def _octave(function: Piecewise, ends: tuple[Array, Array], lags: Array) -> Array:
    panels, size, longest = function.panels, function.values.shape[1], lags[-1]
    wide = panels.half_widths * longest > size**2 / 24
    masses = (panels.weights * function.values)[~wide]
    total = _exponential_sums(panels.omega[~wide].ravel(), masses.reshape(-1, 1), lags)[:, 0]

    counts = np.arange(size)
    scale = (1 / (panels.half_widths[wide, None] * longest)) ** counts
    jumps = np.zeros((panels.edges.size, size))
    jumps[:-1][wide] -= ends[0][wide] * scale
    jumps[1:][wide] += ends[1][wide] * scale
    used = jumps.any(axis=1)
    sums = _exponential_sums(panels.edges[used], jumps[used], lags)
    return total + np.sum(sums * (1j * longest / lags[:, None]) ** counts, axis=1) / (1j * lags)


def _exponential_sums(omega: Array, amplitudes: Array, lags: Array) -> Array:
    """The sum over w of amplitude * exp(i w t): a row for each lag and a column for each column of `amplitudes`.

    Evenly spaced lags are a coarse grid plus a fine one, which turns most exponentials into a matrix product.
    """
    step = (lags[-1] - lags[0]) / max(lags.size - 1, 1)
    even = np.max(np.abs(lags - lags[0] - step * np.arange(lags.size))) <= 4e-15 * lags[-1]
    stride = math.isqrt(lags.size // amplitudes.shape[1]) + 1 if even else 1
    coarse, fine = lags[::stride], step * np.arange(stride)
    total = np.zeros((coarse.size, stride * amplitudes.shape[1]), dtype=complex)
    chunk = max(1, BLOCK // max(total.shape))
    for start in range(0, omega.size, chunk):
        part = omega[start : start + chunk]
        shifted = np.exp(1j * np.outer(part, fine))[:, :, None] * amplitudes[start : start + chunk, None, :]
        total += np.exp(1j * np.outer(coarse, part)) @ shifted.reshape(part.size, -1)
    return total.reshape(-1, amplitudes.shape[1])[: lags.size]
