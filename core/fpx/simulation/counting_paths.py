"""Simulated paths that are long enough, and true enough at their peaks, to count cycles on."""

import math

import numpy as np

from fpx.arrays import Array
from fpx.kernel.process import Process

USUAL_POINTS = 1 << 16
_LEAST_CYCLES = 500
_MOST_POINTS = 1 << 21


class CountingPaths:
    """Independent paths of one process, each of `points` values over `duration` seconds."""

    def __init__(self, process: Process) -> None:
        self.process = process
        self.step = process.sampling_step()
        self.points = min(
            max(USUAL_POINTS, math.ceil(_LEAST_CYCLES * process.zero_crossing_period / self.step)), _MOST_POINTS
        )
        self.duration = self.points * self.step

    def draw(self, rng: np.random.Generator) -> Array:
        return with_true_peaks(np.concatenate(list(self.process.sample(self.points, self.step, rng))))


def with_true_peaks(values: Array) -> Array:
    """The samples, with each local extreme moved to the top of the parabola through it and its neighbours."""
    steps = np.diff(values)
    turns = np.flatnonzero(np.sign(steps[1:]) * steps[:-1] < 0)
    before, after = steps[turns], steps[turns + 1]
    lifted = values.copy()
    lifted[turns + 1] += (before + after) / (before - after) * (before + after) / 8
    return lifted
