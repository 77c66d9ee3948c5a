"""The levels that the von Mises stress reaches at given numbers of crossings, for thousands of tensors at once.

The exact rate costs a millisecond a level. Here the density of the squared stress X is Daniels' second-order
saddlepoint approximation, which is explicit in the tilt s, and Rice's formula takes the mean speed at a crossing from
the moments of X' under that tilt. The rate is then within about a tenth, and as it falls steeply, the level within a
fraction of a per cent. `corrected` removes the rest with exact rates, most often one a level.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.numerics.quadratic_form.exact import Exact
from fpx.numerics.quadratic_form.form import NO_VARIANCE, QuadraticForm, transposed

_STEPS = 12
_ROUGHLY_SETTLED, _SETTLED = 0.05, 0.02  # What is left of the last step is taken to first order.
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


class Principal(NamedTuple):
    """Gaussian vectors y along the principal axes of their covariance, with the vectors on the last axis.

    `a` are the variances, the largest first, and `b` the mean. Given y, its rate of change has the mean `drift` times
    its standardised fluctuation, and the covariance `diffusion`. Time is scaled so that the mean square of that rate is
    one, by the factor whose log is `log_rate`. `constant` is the squared length of the mean.
    """

    constant: Array
    log_rate: Array
    a: Array
    b: Array
    drift: Array
    diffusion: Array

    @staticmethod
    def of(mean: Array, covariance: Array, cross: Array, rates: Array) -> "Principal":
        """From the arguments of `squared_norm`, for vectors whose variances sum to about one."""
        a, axes = np.linalg.eigh(covariance)
        a, axes = a[:, ::-1], np.ascontiguousarray(axes[..., ::-1])
        back = np.ascontiguousarray(transposed(axes))
        a = np.where(alive := a > NO_VARIANCE * a[:, :1], a, 0.0)
        speed = np.sqrt(np.einsum("nii->n", rates))[:, None]
        drift = back @ cross @ axes / (speed * np.sqrt(np.where(alive, a, np.inf)))[:, None]
        own, drift = (_vectors_last(field) for field in (back @ rates @ axes / speed[..., None] ** 2, drift))
        b = _vectors_last(np.einsum("nji,nj->ni", axes, mean) * alive)
        diffusion = own - np.einsum("ikn,jkn->ijn", drift, drift)
        return Principal(np.einsum("ni,ni->n", mean, mean), np.log(speed[:, 0]), _vectors_last(a), b, drift, diffusion)

    def without_mean(self) -> "Principal":
        return self._replace(constant=np.zeros_like(self.constant), b=np.zeros_like(self.b))


def _vectors_last(field: Array) -> Array:
    """In single precision, which is ample for an approximation and twice as fast."""
    return np.ascontiguousarray(np.moveaxis(field, 0, -1), dtype=np.float32)


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("in,in->n", first, second)


def _apply(matrices: Array, vectors: Array) -> Array:
    return np.einsum("ijn,jn->in", matrices, vectors)


class _Tilt(NamedTuple):
    """`t` is how the tilt s widens each variance, and `rise` is the tilted mean of X less its `constant`."""

    x: Array
    s: Array
    t: Array
    rise: Array
    exponent: Array
    second: Array
    skew: Array
    log_root: Array
    log_density: Array
    growth: Array


class _Tail:
    """The cumulants of X = |y|^2, against x = ln(t - 1) of the first axis."""

    def __init__(self, y: Principal) -> None:
        self.y = y
        self.pull = y.b**2
        self.ratio = y.a / y.a[0]
        self.least = self.pull.sum(axis=0)

    def at(self, x: Array) -> _Tilt:
        a, grown = self.y.a, np.exp(x)
        s = grown / ((2 + 2 * grown) * a[0])
        gained = grown * self.ratio / (1 + grown * (1 - self.ratio))
        t = 1 + gained
        spread, pulled = a * t, self.pull * t
        shift = pulled * t
        exponent = 0.5 * (gained - np.log1p(gained)).sum(axis=0) + s * _dot(pulled, gained)
        rise = spread.sum(axis=0) + _dot(pulled + self.pull, gained)
        terms, squares = spread + 2 * shift, spread * spread
        second = 2 * _dot(spread, terms)
        skew = 8 * _dot(squares, terms + shift) / second
        fourth = 48 * _dot(squares * spread, terms + 2 * shift) / second
        correction = np.clip((fourth / 8 - 5 / 24 * skew * skew) / second, -0.3, 0.3)
        log_density = correction - exponent - 0.5 * np.log(math.tau * second)
        growth = s * s * second / ((1 + grown) * exponent)
        return _Tilt(x, s, t, rise, exponent, second, skew, 0.5 * np.log(self.least + rise), log_density, growth)

    def solve(self, tilt: _Tilt, log_crossings: Array, settled: float) -> tuple[_Tilt, Array]:
        """Newton's method on the log of the exponent, for density * root * exp(log_crossings) = 1; and its miss."""
        for attempt in range(_STEPS + 1):
            miss = tilt.log_density + tilt.log_root + log_crossings
            step = np.log(np.maximum(tilt.exponent + miss, _LEAST_EXPONENT) / tilt.exponent)
            if attempt == _STEPS or not np.any(np.abs(step) > settled):
                break
            tilt = self.at(np.minimum(tilt.x + np.clip(step / tilt.growth, -4, 1.5), 14))
        return tilt, miss

    def log_speed(self, tilt: _Tilt) -> tuple[Array, Array]:
        """ln of E[max(X', 0) | X] / root, which changes little with the level, and the doubt in the rate."""
        step = _SPEED_STEP / np.sqrt(tilt.second)
        below, middle, above = self._speed_variances(tilt, [-step, 0 * step, step])
        variance = sum(_given_level(tilt, step, *values) for values in zip(below, middle, above, strict=True))
        # The mean of a square root falls short of the root of the mean, by an eighth of the relative variance at first.
        unevenness = np.minimum(self._speed_scatter(tilt) / sum(middle) / sum(middle), 2.0)
        log_speed = 0.5 * np.log(variance / math.tau) - tilt.log_root - unevenness * (0.11 - 0.025 * unevenness)
        # Where being at the level takes much from the speed, a few corrections cannot follow it.
        lost = np.maximum(1 - variance / sum(middle) - 0.18, 0.0)
        return log_speed, np.interp(unevenness, [0, 0.15, 1], [0.05, 0.11, 0.14]) + 8 * lost

    def _speed_variances(self, tilt: _Tilt, steps: list[Array]) -> Iterator[tuple[Array, Array]]:
        """`QuadraticForm.speed_variances` at these steps from the tilt."""
        _, _, a, b, drift, diffusion = self.y
        turning = np.sqrt(a)[:, None] * drift
        turning = turning + turning.swapaxes(0, 1)
        turning_squared, own, carried = turning**2, np.einsum("iin->in", diffusion) * a, _apply(drift.swapaxes(0, 1), b)
        for step in steps:
            t = tilt.t / (1 - 2 * step * a * tilt.t)
            mean = b * t
            random = 4 * (_dot(mean, _apply(diffusion, mean)) + _dot(own, t))
            pull = carried + 2 * (tilt.s + step) * _apply(turning, np.sqrt(a) * mean)
            yield np.maximum(random, 0.0), _dot(t, 4 * pull * pull + 2 * _apply(turning_squared, t))

    def _speed_scatter(self, tilt: _Tilt) -> Array:
        """The variance, under the tilt, of the speed's diffusion, less the part that X itself explains."""
        diffusion, spread, mean = self.y.diffusion, self.y.a * tilt.t, self.y.b * tilt.t
        pushed = _apply(diffusion, mean)
        whole = 32 * _dot(spread, _apply(diffusion**2, spread) + 2 * pushed * pushed)
        shared = 8 * _dot(spread, np.einsum("iin->in", diffusion) * spread + 2 * pushed * mean)
        return np.maximum(whole - shared * (shared / tilt.second), 0.0)


def _given_level(tilt: _Tilt, step: Array, below: Array, middle: Array, above: Array) -> Array:
    """A mean under the tilt, turned into the mean given that X is at its tilted mean: the saddlepoint correction."""
    first, second = (above - below) / (2 * step), (above - 2 * middle + below) / step**2
    change = (second - first * tilt.skew) / (2 * tilt.second * np.where(middle > 0, middle, 1.0))
    return middle * np.where(change > 0, 1 / (1 + np.abs(change)), 1 - change)


def approximate(y: Principal, log_times: Array) -> Heights:
    """The level of X that is crossed once in each of these times."""
    tail = _Tail(y)
    with np.errstate(all="ignore"):
        log_rate, middle = y.log_rate.astype(np.float32), float(np.median(log_times))
        rough = 0.5 * np.log(4 / math.tau * np.einsum("iin->n", y.diffusion)) + log_rate + middle
        start = tail.at(np.log(np.minimum(25, 5 * np.sqrt(y.a[0] / tail.pull[0]))))
        centre = tail.solve(start, np.fmax(rough, 5), _ROUGHLY_SETTLED)[0]
        log_speed, doubt = tail.log_speed(centre)
        rows = []
        for log_time in log_times.tolist():
            tilt, miss = tail.solve(centre, log_speed + log_rate + log_time, _SETTLED)
            squares = np.where(np.abs(miss) < 0.05 * tilt.exponent, y.constant + tilt.rise + miss / tilt.s, np.nan)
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
