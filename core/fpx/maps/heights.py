"""The levels that the von Mises stress reaches at given numbers of crossings, for thousands of tensors at once.

The exact rate costs a millisecond a level. Here the density of the squared stress X is Daniels' second-order
saddlepoint approximation, which is explicit in the tilt s, and Rice's formula takes the mean speed at a crossing from
the moments of X' under that tilt. The rate is then within about a tenth, and as it falls steeply, the level within a
fraction of a per cent. `corrected` removes the rest with exact rates, most often one a level.
"""

import math
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.numerics.quadratic_form.exact import Exact
from fpx.numerics.quadratic_form.form import QuadraticForm

_STEPS = 12
_SETTLED = 2e-3
_LEAST_EXPONENT = 0.5
_SPEED_STEP = 0.1
_FARTHEST_MISS = 0.3


class Heights(NamedTuple):
    """Levels of X by target and form. NaN marks a failure.

    `exponent` is how far into the tail each lies (half its square in standard deviations, for one Gaussian), and
    `slope` is -d ln(rate) / dX there. `doubt` is how far ln(rate) may be off, by what random tensors have shown.
    """

    squares: Array
    exponent: Array
    slope: Array
    doubt: Array

    @property
    def relative_error(self) -> Array:
        """Of the square roots of the levels."""
        return self.doubt / (2 * self.slope * self.squares)


class _Tilt(NamedTuple):
    s: Array
    level: Array
    excess: Array
    exponent: Array
    second: Array
    third: Array
    log_density: Array
    growth: Array


class _Tail:
    """The cumulants of a batch of forms, against x = ln(t - 1), where t is the tilted variance of the first process."""

    def __init__(self, form: QuadraticForm) -> None:
        self.form = form
        self.a = np.ascontiguousarray(form.squares.T)
        self.pull = np.ascontiguousarray(form.linear.T) ** 2 / np.where(self.a > 0, 4 * self.a, 1.0)
        self.floor = np.maximum(form.constant - self.pull.sum(axis=0), 0.0)
        self.ratio = self.a / self.a[0]

    def at(self, x: Array) -> _Tilt:
        grown = np.exp(x)
        share = grown / (1 + grown)
        s = share / (2 * self.a[0])
        lost = share * self.ratio
        t = 1 / (1 - lost)
        spread, shift = self.a * t, self.pull * t * t
        exponent = np.sum(0.5 * (lost * t + np.log1p(-lost)) + s * shift * lost, axis=0)
        second = 2 * np.sum(spread * (spread + 2 * shift), axis=0)
        third = 8 * np.sum(spread**2 * (spread + 3 * shift), axis=0)
        fourth = 48 * np.sum(spread * spread**2 * (spread + 4 * shift), axis=0)
        correction = fourth / (8 * second**2) - 5 * third**2 / (24 * second * second**2)
        log_density = np.clip(correction, -0.3, 0.3) - exponent - 0.5 * np.log(math.tau * second)
        excess = np.sum(spread + shift, axis=0)
        growth = s * s * second / (1 + grown) / exponent
        return _Tilt(s, self.floor + excess, excess, exponent, second, third, log_density, growth)

    def solve(self, x: Array, log_speed: Array, log_times: Array | float) -> tuple[Array, _Tilt, Array]:
        """Newton's method on the log of the exponent, for density * speed * sqrt(excess) * time = 1."""
        for _ in range(_STEPS):
            tilt = self.at(x)
            miss = tilt.log_density + log_speed + 0.5 * np.log(tilt.excess) + log_times
            wanted = np.maximum(tilt.exponent + miss, _LEAST_EXPONENT)
            step = np.log(wanted / tilt.exponent)
            x = np.minimum(x + np.clip(step / tilt.growth, -4, 1.5), 14)
            if not np.any(np.abs(step) > _SETTLED):
                break
        return x, tilt, miss

    def log_speed(self, x: Array) -> tuple[Array, Array]:
        """ln of E[max(X', 0) | X] / sqrt(excess), which changes little with the level, and the doubt in the rate."""
        tilt = self.at(x)
        step = _SPEED_STEP / np.sqrt(tilt.second)
        below, middle, above = (self.form.speed_variances(tilt.s + side * step) for side in (-1, 0, 1))
        variance = sum(_given_level(tilt, step, *values) for values in zip(below, middle, above, strict=True))
        # The mean of a square root falls short of the root of the mean, by an eighth of the relative variance at first.
        unevenness = np.minimum(self._speed_scatter(tilt) / sum(middle) ** 2, 2.0)
        log_speed = 0.5 * np.log(variance / (math.tau * tilt.excess)) - unevenness * (0.11 - 0.025 * unevenness)
        # Where being at the level takes much from the speed, a few corrections cannot follow it.
        lost = np.maximum(1 - variance / sum(middle) - 0.18, 0.0)
        return log_speed, np.interp(unevenness, [0, 0.15, 1], [0.05, 0.11, 0.14]) + 8 * lost

    def _speed_scatter(self, tilt: _Tilt) -> Array:
        """The variance, under the tilt, of the speed's diffusion, less the part that X itself explains."""
        means, variances = self.form.tilted(tilt.s)
        slope, spread = self.form.gradient(means), 4 * self.form.squares**2 * variances
        diffusion = self.form.diffusion
        pushed = np.einsum("nij,nj->ni", diffusion, slope)
        whole = 2 * np.einsum("nij,ni,nj->n", diffusion**2, spread, spread) + 4 * np.sum(pushed**2 * spread, axis=1)
        own = np.diagonal(diffusion, axis1=1, axis2=2) * spread
        shared = np.sum(2 * self.form.squares * variances * (own + 2 * pushed * slope), axis=1)
        return np.maximum(whole - shared**2 / tilt.second, 0.0)


def _given_level(tilt: _Tilt, step: Array, below: Array, middle: Array, above: Array) -> Array:
    """A mean under the tilt, turned into the mean given that X is at its tilted mean: the saddlepoint correction."""
    first, second = (above - below) / (2 * step), (above - 2 * middle + below) / step**2
    change = (second - first * tilt.third / tilt.second) / (2 * tilt.second * np.where(middle > 0, middle, 1.0))
    return middle * np.where(change > 0, 1 / (1 + np.abs(change)), 1 - change)


def approximate(form: QuadraticForm, log_times: Array) -> Heights:
    """The level crossed once in each of these times, for squared norms whose largest variance is about one."""
    tail = _Tail(form)
    with np.errstate(all="ignore"):
        middle = float(np.median(log_times))
        rough = 0.5 * np.log(4 * np.sum(tail.a * np.diagonal(form.diffusion, axis1=1, axis2=2).T, axis=0) / math.tau)
        start = np.log(np.minimum(25, 5 * np.sqrt(tail.a[0] / tail.pull[0])))
        x = tail.solve(start, np.fmax(rough, 5 - middle), middle)[0]
        log_speed, doubt = tail.log_speed(x)
        rows = []
        for log_time in log_times.tolist():
            _, tilt, miss = tail.solve(x, log_speed, log_time)
            squares = np.where(np.abs(miss) < 0.05 * tilt.exponent, tilt.level + miss / tilt.s, np.nan)
            rows.append((squares, tilt.exponent, tilt.s, doubt))
    return Heights(*np.array(rows).swapaxes(0, 1))


def corrected(form: QuadraticForm, log_times: Array, rough: Heights, duration: float, tolerance: float) -> Array:
    """The levels of X by the secant method on the exact hazard, which allows for starting a `duration` beyond them.

    It ends with a step that moves the root of the level by less than the `tolerance`. NaN marks a failure.
    """
    rows, members = (index.ravel() for index in np.indices(rough.squares.shape))
    squares, slope = rough.squares.flatten(), rough.slope.flatten()
    found, active = np.full(squares.shape, np.nan), np.arange(squares.size)
    step, last_miss = np.zeros((2, squares.size))
    for attempt in range(_STEPS):
        exact = Exact(form[members[active]])
        miss = exact.log_rate(squares[active])
        with np.errstate(all="ignore"):
            if duration < math.inf:
                miss = np.logaddexp(miss, np.log(-exact.log_below(squares[active]) / duration))
            miss += log_times[rows[active]]
            if attempt:
                slope[active] = (last_miss[active] - miss) / step[active]
            step[active], last_miss[active] = miss / slope[active], miss
            settled = np.abs(miss) < np.minimum(2 * tolerance * squares[active] * slope[active], _FARTHEST_MISS)
        squares[active] += np.maximum(step[active], -0.5 * squares[active])
        found[active[settled]] = squares[active[settled]]
        if not (active := active[~settled & (slope[active] > 0) & np.isfinite(squares[active])]).size:
            break
    return found.reshape(rough.squares.shape)
