"""Simulated paths that are long enough, and true enough at their peaks, to count cycles on."""

import math

import numpy as np

from fpx.arrays import Array
from fpx.durations import readable
from fpx.errors import InapplicableError
from fpx.kernel.process import Process
from fpx.spectra.base import Spectrum

USUAL_POINTS = 1 << 16
CYCLES_SPANNED = 20
"""A path stands for the frequencies of which it holds this many cycles."""
_LEAST_CYCLES = 500
_MOST_POINTS = 1 << 21
_NOTABLE_SLOW_SHARE = 0.05  # of the variance
_PROBES, _QUARTERS, _LENGTHENING = 4, 4, 6


class CountingPaths:
    """Independent paths of one process, each of `points` values over `duration` seconds."""

    def __init__(self, process: Process, least: int = USUAL_POINTS) -> None:
        self.process = process
        self.step = process.sampling_step()
        self.points = min(max(least, math.ceil(_LEAST_CYCLES * process.zero_crossing_period / self.step)), _MOST_POINTS)
        self.duration = self.points * self.step

    @staticmethod
    def spanning(process: Process) -> "CountingPaths":
        """Paths long enough to hold the slowest motion of the load, or a refusal."""
        paths = CountingPaths(process)
        while paths._misses_slow_motion():
            if paths.points == _MOST_POINTS:
                raise too_slow(paths.duration)
            paths = CountingPaths(process, _LENGTHENING * paths.points)
        return paths

    def _misses_slow_motion(self) -> bool:
        """Whether whole quarters of a few paths stay away from the mean, or hold little of the variance."""
        rng, size = np.random.default_rng(0), self.points // _QUARTERS
        quarters = np.array([self.draw(rng)[: _QUARTERS * size] for _ in range(_PROBES)]).reshape(-1, size)
        scores = (quarters - self.process.mean) / self.process.std
        return bool(np.mean(scores.mean(axis=1) ** 2) > _NOTABLE_SLOW_SHARE or scores.var(axis=1).mean() < 0.25)

    def draw(self, rng: np.random.Generator) -> Array:
        return with_true_peaks(np.concatenate(list(self.process.sample(self.points, self.step, rng))))


def has_slower_part(spectrum: Spectrum, duration: float) -> bool:
    """Whether a notable share of the variance is too slow for a path of this duration."""
    slow = spectrum.band_moments([0.0, CYCLES_SPANNED * math.tau / duration])[0]
    return bool(slow > _NOTABLE_SLOW_SHARE * spectrum.moment(0))


def too_slow(duration: float) -> InapplicableError:
    return InapplicableError(
        f"part of the load is too slow for the longest path, of {readable(duration)}, so its cycles would be lost",
        "Use a method that needs no paths, such as the default.",
    )


def with_true_peaks(values: Array) -> Array:
    """The samples, with each local extreme moved to the top of the parabola through it and its neighbours."""
    steps = np.diff(values)
    turns = np.flatnonzero(np.sign(steps[1:]) * steps[:-1] < 0)
    before, after = steps[turns], steps[turns + 1]
    lifted = values.copy()
    lifted[turns + 1] += (before + after) / (before - after) * (before + after) / 8
    return lifted
