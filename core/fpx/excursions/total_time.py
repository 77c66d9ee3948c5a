"""The variance of the total time that a Gaussian load spends in a set."""

import math

import numpy as np

from fpx.arrays import Array
from fpx.notices import warn
from fpx.spectra.base import Spectrum

_STEPS_PER_CYCLE = 64
_MOST_STEPS = 1 << 19
_FORGOTTEN = 0.01
_ANGLES = math.pi / 2 * np.sin(np.linspace(-math.pi / 2, math.pi / 2, 4001))


def total_time_variance(spectrum: Spectrum, intervals: Array, durations: Array) -> Array:
    """2 * integral of (D - t) C(t) over the duration D, where C is the covariance of being inside at two instants.

    `intervals` are in standard deviations. The part of C that is linear in the correlation decays slowest, and is
    integrated over frequency. The rest falls as the square of the correlation, and is integrated over time.
    """
    finite = np.abs(intervals) < 1e3
    ends, signs = intervals[finite], np.broadcast_to([1.0, -1.0], intervals.shape)[finite]
    covariance = _indicator_covariance(ends, signs)
    linear = float(signs @ np.exp(-0.5 * ends**2)) ** 2 / (2 * math.pi)
    lags, correlation = _correlation(spectrum, durations)
    rest = np.interp(np.arcsin(correlation), _ANGLES, covariance) - linear * correlation
    variances = []
    for duration in durations.tolist():
        over_time = (duration - lags).clip(0) * rest
        nonlinear = np.diff(lags) @ (over_time[1:] + over_time[:-1])
        variances.append(nonlinear + linear * _variance_of_integral(spectrum, duration))
    return np.maximum(variances, 0.0)


def _indicator_covariance(ends: Array, signs: Array) -> Array:
    """C where the correlation is the sine of `_ANGLES`: its derivative is the bivariate normal density (Plackett)."""
    middle = (_ANGLES[1:] + _ANGLES[:-1]) / 2
    first, second = ends[:, None, None], ends[None, :, None]
    rising, falling = 2 * np.sin(math.pi / 4 + middle / 2) ** 2, 2 * np.sin(math.pi / 4 - middle / 2) ** 2
    density = np.exp(-((first + second) ** 2 / rising + (first - second) ** 2 / falling) / 4) / (2 * math.pi)
    steps = np.einsum("i,j,ijk->k", signs, signs, density) * np.diff(_ANGLES)
    half = len(steps) // 2
    return np.concatenate([-np.cumsum(steps[:half][::-1])[::-1], [0.0], np.cumsum(steps[half:])])


def _correlation(spectrum: Spectrum, durations: Array) -> tuple[Array, Array]:
    """At lags that are graded from zero and then even, until the correlation or the longest duration ends."""
    variance = spectrum.moment(0)
    step = 2 * math.pi * math.sqrt(variance / spectrum.moment(2)) / _STEPS_PER_CYCLE
    count = 16 * _STEPS_PER_CYCLE
    graded = np.append(0.0, np.geomspace(1e-4 * min(step, durations.min()), 31.5 * step, 500))
    lags = [graded, step * np.arange(32, count)]
    values = [spectrum.covariance(part) / variance for part in lags]
    while lags[-1][-1] < durations.max() and np.max(np.abs(values[-1][-count // 2 :])) > _FORGOTTEN:
        if count >= _MOST_STEPS:
            warn(
                "long-memory",
                f"The load is still correlated after {count // _STEPS_PER_CYCLE} cycles, and the variance of the total "
                "time leaves out part of what lies beyond. It is too low.",
            )
            break
        lags.append(step * np.arange(count, 2 * count))
        values.append(spectrum.covariance(lags[-1]) / variance)
        count *= 2
    return np.concatenate(lags), np.clip(np.concatenate(values), -1, 1)


def _variance_of_integral(spectrum: Spectrum, duration: float) -> float:
    """The integral of S(w) (2 sin(w D / 2) / w)^2 for a unit variance. Past 200 turns, sin^2 is its mean."""
    near = np.linspace(0, 400 * math.pi, 12801) / duration
    top = max(spectrum.frequency_quantile(1 - 1e-6), 2 * near[-1])
    far = np.geomspace(near[-1], top, 4000)[1:]
    edges = np.append(near, far)
    middle = (edges[1:] + edges[:-1]) / 2
    kernel = np.where(middle < near[-1], 4 * np.sin(middle * duration / 2) ** 2, 2.0) / middle**2
    return float(kernel @ spectrum.band_moments(edges)) / spectrum.moment(0)
