"""The chance of a long visit, by following paths of the Slepian model and replacing those that leave.

Copies of the paths that are still inside take the place of the others, so a chance of 1e-8 costs little more than one
of 1e-2 (Del Moral's particle method). Loads and times are scaled as in `slepian_model`.
"""

import math
from dataclasses import replace

import numpy as np

from fpx.arrays import Array
from fpx.excursions.critical_sets import Way
from fpx.excursions.slepian_model import time_scale
from fpx.kernel.settings import DEFAULT_ACCURACY, Settings
from fpx.simulation import runner
from fpx.simulation.paths import sampling_step
from fpx.spectra.base import Spectrum

_MOST_STEPS, _FEWEST_STEPS = 2048, 48
_STEPS_A_VISIT = 12
_PATHS, _STRIDE = 1000, 16
_FEWEST_RUNS, _MOST_RUNS = 16, 200
_USUAL_ACCURACY = 0.05
_MOST_WORK = 3e4  # steps, over all runs


def reach(spectrum: Spectrum, ways: list[Way]) -> float:
    """The longest visit that can be followed."""
    return _MOST_STEPS * _step(spectrum, ways)


def accuracy_of(settings: Settings) -> float:
    return _USUAL_ACCURACY if settings.accuracy == DEFAULT_ACCURACY else settings.accuracy


def chance_of_lasting(spectrum: Spectrum, ways: list[Way], lags: Array, settings: Settings) -> runner.Result:
    """The share of visits that outlast each lag. It is zero where no path did."""
    count = int(np.clip(math.ceil(lags.max() / _step(spectrum, ways)), _FEWEST_STEPS, _MOST_STEPS))
    grid = np.linspace(0, lags.max(), count + 1)
    slepian = _Paths(spectrum, grid)
    accuracy = accuracy_of(settings)
    most = min(_MOST_RUNS, _MOST_WORK / count) * max(_USUAL_ACCURACY / accuracy, 1.0) ** 2

    def one(rng: np.random.Generator) -> Array:
        return np.sum([way.share * np.interp(lags, grid, slepian.survival(way, rng)) for way in ways], axis=0)

    def read(tally: runner.Tally) -> runner.Result:
        return tally.estimate(lambda means: means[..., 0])

    def relative_error(tally: runner.Tally) -> Array:
        """No more than `most` runs are asked for: the answer then stands with the error that was reached."""
        return np.minimum(runner.relative(read(tally)), accuracy * math.sqrt(most / tally.count))

    return read(
        runner.run(
            lambda size, rng: np.array([one(rng) for _ in range(size)])[..., None],
            relative_error,
            replace(settings, accuracy=accuracy),
            points=_PATHS * count,
            least=_FEWEST_RUNS,
        )
    )


def _step(spectrum: Spectrum, ways: list[Way]) -> float:
    return min(sampling_step(spectrum) * time_scale(spectrum) / 2, min(way.mean for way in ways) / _STEPS_A_VISIT)


class _Paths:
    """After an entry at u with slope z, the load is u r - z r' plus a residual that does not depend on either."""

    def __init__(self, spectrum: Spectrum, grid: Array) -> None:
        variance, frequency = spectrum.moment(0), time_scale(spectrum)
        correlation = spectrum.covariance(grid / frequency) / variance
        self.of_level = correlation[1:]
        self.of_slope = -spectrum.covariance(grid[1:] / frequency, 1) / (variance * frequency)
        places = np.arange(len(grid) - 1)
        residual = correlation[np.abs(places[:, None] - places)]
        residual -= np.outer(self.of_level, self.of_level) + np.outer(self.of_slope, self.of_slope)
        self.root = _lower_root(residual)

    def survival(self, way: Way, rng: np.random.Generator) -> Array:
        """One unbiased estimate at every point of the grid. `future` is each path's mean, given its past."""
        future = way.entry * self.of_level + np.outer(rng.rayleigh(size=_PATHS), self.of_slope)
        shares, weight, alive = np.zeros(len(self.root) + 1), 1.0, np.ones(_PATHS, dtype=bool)
        shares[0] = 1.0
        stride = int(np.clip(len(self.root) // _FEWEST_STEPS, 2, _STRIDE))
        for start in range(0, len(self.root), stride):
            columns = self.root[start:, start : start + stride]
            size = columns.shape[1]
            future += rng.standard_normal((_PATHS, size)) @ columns.T
            now, future = future[:, :size], future[:, size:]
            inside = np.logical_and.accumulate((now > way.entry) & (now < way.far), axis=1) & alive[:, None]
            shares[start + 1 : start + 1 + size], alive = weight * inside.mean(axis=0), inside[:, -1]
            if not alive.any():
                break
            if alive.mean() < 0.5:
                weight *= float(alive.mean())
                future = future[np.resize(rng.permutation(np.flatnonzero(alive)), _PATHS)]
                alive = np.ones(_PATHS, dtype=bool)
        return shares


def _lower_root(covariance: Array) -> Array:
    """Cholesky's, with the least white noise that allows it: a smooth load is singular on a fine grid."""
    noise = 1e-12
    while True:
        try:
            return np.linalg.cholesky(covariance + noise * np.eye(len(covariance)))
        except np.linalg.LinAlgError:
            noise *= 30
