"""The rainflow cycles of simulated paths, on however many time scales the load moves."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.durations import readable
from fpx.fatigue.rainflow import Cycles, count_cycles
from fpx.kernel.process import Stationary
from fpx.models.gaussian.process import Gaussian
from fpx.models.translation.process import Translation
from fpx.simulation.counting_paths import (
    CYCLES_SPANNED,
    USUAL_POINTS,
    CountingPaths,
    has_slower_part,
    too_slow,
    with_true_peaks,
)
from fpx.spectra.base import Spectrum

_FEWEST_BLOCKS = 8
_FEWEST_SLOW_POINTS, _MOST_SLOW_POINTS = 1 << 13, 1 << 20
_SLOWEST_SHARE = 0.1  # of the slow variance


class PathCycles(Protocol):
    """Independent samples of the cycles of a load, whose `count` is by the second. Each works on `points` numbers."""

    points: int

    def draw(self, rng: np.random.Generator) -> Cycles: ...


def path_cycles(process: Stationary) -> PathCycles:
    """On plain paths if they hold the slowest cycles, and otherwise on a slow path with a fast one upon it."""
    paths = CountingPaths(process)
    gaussian = process.underlying if isinstance(process, Translation) else process
    if not isinstance(gaussian, Gaussian):
        return OneScale(CountingPaths.spanning(process))
    if not has_slower_part(gaussian.spectrum, paths.duration):
        return OneScale(paths)
    return TwoScales(gaussian, paths.step, process.from_underlying if isinstance(process, Translation) else None)


class OneScale:
    """Each path is closed on itself. Half cycles would leave out part of the largest ranges of an endless load."""

    def __init__(self, paths: CountingPaths) -> None:
        self.paths, self.points = paths, paths.points

    def draw(self, rng: np.random.Generator) -> Cycles:
        return closed_cycles(self.paths.draw(rng), 1 / self.paths.duration)


class TwoScales:
    """A Gaussian load, or a rising `transform` of one, split at the slowest frequency that one plain path holds.

    The fast part is counted on a path of its own, with each cycle riding at some level of the slow part. The slow part
    is drawn at a long step, with the highest and lowest value of the fast part in each step added. That holds every
    larger cycle, and also those of the fast extremes alone, which are counted already and so are taken off.
    """

    def __init__(self, load: Gaussian, step: float, transform: Callable[[Array], Array] | None) -> None:
        cut = CYCLES_SPANNED * math.tau / (USUAL_POINTS * step)
        self.fast, self.slow = Gaussian(_Above(load.spectrum, cut)), Gaussian(load.spectrum.truncated(cut), load.mean)
        self.step, self.slow_step, self.transform = step, self.slow.sampling_step() / 2, transform
        slowest = math.tau / self.slow.spectrum.frequency_quantile(_SLOWEST_SHARE)
        needed = CYCLES_SPANNED * slowest / self.slow_step
        if needed > _MOST_SLOW_POINTS:
            raise too_slow(_MOST_SLOW_POINTS * self.slow_step)
        self.slow_points = int(np.clip(2 * needed, _FEWEST_SLOW_POINTS, _MOST_SLOW_POINTS))
        self.points = USUAL_POINTS + 2 * self.slow_points
        notices.assume(f"cycles slower than {readable(math.tau / cut)} are counted on long paths of their own")

    def draw(self, rng: np.random.Generator) -> Cycles:
        fast, slow = (
            with_true_peaks(np.concatenate(list(load.sample(count, step, rng))))
            for load, count, step in (
                (self.fast, USUAL_POINTS, self.step),
                (self.slow, self.slow_points, self.slow_step),
            )
        )
        extremes = np.resize(self._extremes(fast), (self.slow_points, 2))
        once = 1 / (self.slow_points * self.slow_step)
        riding = joined(closed_cycles(fast, 1 / (USUAL_POINTS * self.step)), closed_cycles(extremes.ravel(), -once))
        cycles = joined(
            riding._replace(mean=riding.mean + rng.choice(slow, len(riding.mean))),
            closed_cycles((slow[:, None] + extremes).ravel(), once),
        )
        if self.transform is None:
            return cycles
        low, high = (self.transform(cycles.mean + side * cycles.range) for side in (-0.5, 0.5))
        return Cycles(high - low, (high + low) / 2, cycles.count)

    def _extremes(self, fast: Array) -> Array:
        """The highest and lowest value in each slow step. Over k times as long, u^2 grows by 2 ln k variances."""
        size = max(min(round(self.slow_step / self.step), len(fast) // _FEWEST_BLOCKS), 1)
        blocks = fast[: len(fast) // size * size].reshape(-1, size)
        extremes = np.column_stack([blocks.max(axis=1), blocks.min(axis=1)])
        if size < len(fast) // _FEWEST_BLOCKS:
            return extremes
        growth = 2 * self.fast.std**2 * math.log(max(self.slow_step / (size * self.step), 1.0))
        return np.sqrt(extremes**2 + growth) * [1, -1]


def closed_cycles(values: Array, weight: float) -> Cycles:
    """The cycles of a history that repeats, each counting as `weight`."""
    cycles = count_cycles([values], "repeat")
    return cycles._replace(count=cycles.count * weight)


def joined(*parts: Cycles) -> Cycles:
    return Cycles(*map(np.concatenate, zip(*parts, strict=True)))


class _Above(Spectrum):
    """A spectrum with nothing below a frequency."""

    def __init__(self, whole: Spectrum, low: float) -> None:
        self.whole = whole
        self.knots, self.tail_exponent = whole.knots, whole.tail_exponent
        self.support = max(low, whole.support[0]), whole.support[1]

    def _density(self, omega: Array) -> Array:
        return self.whole.density(omega)
