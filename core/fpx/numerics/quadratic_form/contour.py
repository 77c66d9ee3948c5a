"""Inverting a Laplace transform of a quadratic form: where to put the line of integration, and how to sum along it.

The line is vertical, so it never meets a singularity, whatever the form. The trapezoidal rule on it adds copies of
the tilted function one period apart (Abate and Whitt, 1992), and Chernoff's bound gives the period at which they are
negligible. With few Gaussian processes the transform decays slowly, so the sum ends in a smooth window.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array

_LOG_ALIASING = 14.0  # the copies are exp(-14) of the answer
_LOG_CANCELLATION = 2.2  # a line off the saddle point may have terms exp(2.2) times larger
_REACH = np.array([0.5, 1, 1.7, 2.5, 3.5, 4.5, 6, 9, 15, 40, 200])
_MOST_NODES = 3000


class Exponent:
    """ln E exp(s X) - s level, for one form without a constant and one level a row.

    A `pole` of +1 or -1 divides the transform by |s| on that side of zero, which makes it that of a tail probability.
    """

    def __init__(self, linear: Array, squares: Array, levels: Array, pole: Array | None = None) -> None:
        self._linear, self._squares = linear[:, None, :], squares[:, None, :]
        self.levels = levels
        self._pole = pole
        with np.errstate(divide="ignore", over="ignore"):
            self.low = -0.5 / np.abs(np.minimum(squares.min(axis=1), 0.0)) + np.zeros(levels.shape)
            self.high = 0.5 / np.abs(np.maximum(squares.max(axis=1), 0.0)) + np.zeros(levels.shape)
        if pole is not None:
            self.low, self.high = np.where(pole > 0, 0.0, self.low), np.where(pole > 0, self.high, 0.0)

    def __call__(self, s: Array, rows: Array | slice = slice(None)) -> Array:
        """At real or complex `s`, with a row for each of `rows`."""
        linear, squares = (field if len(field) == 1 else field[rows] for field in (self._linear, self._squares))
        rest = 1 - 2 * s[..., None] * squares
        value = 0.5 * np.sum((s[..., None] * linear) ** 2 / rest - np.log(rest), axis=-1) - s * self.levels[rows, None]
        return value if self._pole is None else value - np.log(s * self._pole[rows, None])

    def along(self, abscissa: Array) -> Callable[[Array, Array], Array]:
        """A function of rows and s: the exponent less its value at each row's `abscissa`.

        It is that of the tilted form, in which nothing large cancels near an edge of the support.
        """
        linear, squares = self._linear[:, 0], self._squares[:, 0]
        variances = 1 / (1 - 2 * abscissa[:, None] * squares)
        means = abscissa[:, None] * linear * variances
        gaps = self.levels - np.sum(means * (linear + squares * means), axis=-1)
        tilted = Exponent(linear * variances**1.5, squares * variances, gaps)

        def exponent(rows: Array, s: Array) -> Array:
            value = tilted(1j * s.imag, rows)
            return value if self._pole is None else value - np.log(s / s.real)

        return exponent

    def slope(self, s: Array) -> Array:
        linear, squares = self._linear[:, 0], self._squares[:, 0]
        variances = 1 / (1 - 2 * s[:, None] * squares)
        means = s[:, None] * linear * variances
        value = np.sum(squares * variances + means * (linear + squares * means), axis=-1) - self.levels
        return value if self._pole is None else value - 1 / s

    def curvature(self, s: Array) -> Array:
        linear, squares = self._linear[:, 0], self._squares[:, 0]
        variances = 1 / (1 - 2 * s[:, None] * squares)
        value = np.sum(variances**2 * (2 * squares**2 + linear**2 * variances), axis=-1)
        return value if self._pole is None else value + 1 / s**2

    def saddle(self) -> Array:
        """The real s at which the exponent is least, for forms of unit variance: by bisection, then Newton's method."""
        side = np.where(self.slope(np.zeros(self.levels.shape)) < 0, 1.0, -1.0) if self._pole is None else self._pole
        wall = np.where(side > 0, self.high, -self.low)

        def place(log_distance: Array) -> Array:
            return side / (np.exp(-log_distance) + (1 + 1e-15) / wall)

        inner, width = np.full(side.shape, -20.0), 100.0
        for _ in range(13):
            width /= 2
            inner = np.where(side * self.slope(place(inner + width)) < 0, inner + width, inner)
        ends = np.where(inner == -20, 0.0, place(inner)), place(inner + width)
        s = place(inner + width / 2)
        for _ in range(3):
            s = np.clip(s - self.slope(s) / self.curvature(s), np.minimum(*ends), np.maximum(*ends))
        return s


class Line(NamedTuple):
    """The nodes s = abscissa + i k step of each row. `height` is the exponent at the first."""

    saddle: Array
    abscissa: Array
    step: Array
    height: Array

    def nodes(self, rows: Array, start: int, stop: int) -> Array:
        return self.abscissa[rows, None] + 1j * self.step[rows, None] * np.arange(start, stop)


def choose_line(exponent: Exponent) -> Line:
    """Of some lines near the saddle point, the one that allows the longest step."""
    saddle = exponent.saddle()
    reach = _REACH / np.sqrt(exponent.curvature(saddle))[:, None]
    left, right = (1 / (1 / reach + 1 / room[:, None]) for room in (saddle - exponent.low, exponent.high - saddle))
    s = saddle[:, None] + np.hstack([-left[:, ::-1], np.zeros((len(saddle), 1)), right])
    with np.errstate(divide="ignore", invalid="ignore"):
        values = np.nan_to_num(exponent(s), nan=np.inf, posinf=np.inf)
        loss = np.maximum(values - values[:, [len(_REACH)]], 0.0)
        gaps = s[:, None, :] - s[:, :, None]
        periods = (loss[:, None, :] + _LOG_ALIASING) / np.abs(gaps)
    period = np.maximum(*(np.where(side * gaps > 0, periods, np.inf).min(axis=2) for side in (1, -1)))
    rows, best = np.arange(len(saddle)), np.argmin(np.where(loss <= _LOG_CANCELLATION, period, np.inf), axis=1)
    return Line(saddle, s[rows, best], math.tau / period[rows, best], values[rows, best])


@cache
def window(count: int) -> Array:
    """Trapezoidal weights for `count` nodes on half the line, falling smoothly to zero."""
    sharpness = min(1.3 * math.sqrt(count), 9.0)
    weights = np.array([0.5 * math.erfc(sharpness * (k / count - 0.56)) for k in range(count)])
    weights /= weights[0]
    weights[0] = 0.5
    return weights


def invert(line: Line, terms: Callable[[Array, Array], Array], count: int, tolerance: float) -> Array:
    """ln of the inverse transform. `terms(rows, s)` is the transform times exp(-s level - height).

    A row's nodes are doubled from `count` until a shorter window changes its sum by less than `tolerance`. A row that
    is still far from that at the end is NaN.
    """
    rows = np.arange(len(line.step))
    sums = np.full(rows.shape, np.nan)
    values = np.empty((len(rows), 0))
    while rows.size:
        values = np.hstack([values, terms(rows, line.nodes(rows, values.shape[1], count)).real])
        total = values @ window(count)
        shorter = (count * 5 // 6, count * 3 // 4)
        change = np.max([np.abs(values[:, :fewer] @ window(fewer) - total) for fewer in shorter], axis=0)
        count *= 2
        done = change <= (tolerance if count <= _MOST_NODES else 5e-3) * total
        sums[rows[done]] = total[done]
        going = ~done & np.isfinite(total) & (count <= _MOST_NODES)
        rows, values = rows[going], values[going]
    with np.errstate(divide="ignore"):
        return line.height + np.log(sums * line.step / math.pi)
