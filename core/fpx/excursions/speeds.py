"""The speed at a crossing, and the rate of crossings that are faster than a given speed."""

import math

import numpy as np

from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.excursions.protocols import CrossingSpeeds, gaussian_view
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import Process, Stationary


class RayleighSpeeds:
    """Fast passages cross more often, so a Gaussian load crosses at a Rayleigh speed: Ditlevsen (1986), eq. 14.

    A transformation multiplies the speed by its slope at the level.
    """

    def __init__(self, process: Stationary) -> None:
        self.process = process
        self.view = gaussian_view(process)

    def log_rate_faster(self, levels: Array, speed: float, upward: bool) -> Array:
        with np.errstate(over="ignore"):
            slower = 0.5 * np.nan_to_num(speed / self._scale(levels)) ** 2
        return self.process.log_rate(levels) - slower

    def mean_crossing_speed(self, levels: Array, upward: bool) -> Array:
        return math.sqrt(math.pi / 2) * self._scale(levels)

    def _scale(self, levels: Array) -> Array:
        """NaN at a level outside the range of the load."""
        gaussian = self.view.gaussian
        frequency = 2 * math.pi / gaussian.zero_crossing_period
        if gaussian is self.process:
            return np.full(levels.shape, gaussian.std * frequency)
        low, high = levels - 1e-6 * self.process.std, levels + 1e-6 * self.process.std
        with np.errstate(invalid="ignore", divide="ignore"):
            slope = (high - low) / (self.view.standardise(high) - self.view.standardise(low))
        return np.where(np.isfinite(slope) & (slope > 0), slope * frequency, np.nan)


def speeds_of(process: Process) -> CrossingSpeeds:
    """The process's own account of its speeds, or that of the Gaussian load behind it."""
    if isinstance(process, CrossingSpeeds):
        return process
    if not isinstance(process, Stationary):
        raise InapplicableError(f"it needs a stationary load, and this is {process.called}")
    return RayleighSpeeds(process)


def exits(barrier: Barrier) -> list[tuple[Array, bool]]:
    """The levels of each closed side of a barrier, and whether it is left upwards."""
    sides = ((barrier.upper, True), (barrier.lower, False))
    return [(levels, upward) for levels, upward in sides if np.isfinite(levels).all()]


def log_rate_faster(speeds: CrossingSpeeds, barrier: Barrier, speed: float) -> Array:
    """ln of the rate of exits from the safe band that are faster than `speed`."""
    return np.logaddexp.reduce([speeds.log_rate_faster(levels, speed, upward) for levels, upward in exits(barrier)])


def mean_speed(speeds: CrossingSpeeds, barrier: Barrier) -> Array:
    """The mean speed at an exit from the safe band, through either side."""
    means = np.array([speeds.mean_crossing_speed(*side) for side in exits(barrier)])
    if len(means) == 1:
        return means[0]
    logs = np.array([speeds.log_rate_faster(levels, 0.0, upward) for levels, upward in exits(barrier)])
    with np.errstate(invalid="ignore"):
        shares = np.exp(logs - np.logaddexp.reduce(logs))
    return np.sum(shares * np.where(shares == 0, 0.0, means), axis=0)
