"""Rychlik's oscillation intensity: how often the load passes from below an interval to above it (lecture III)."""

import numpy as np

from fpx.arrays import Array
from fpx.fatigue.changes_of_state import changes_of_state
from fpx.fatigue.path_cycles import PathCycles
from fpx.fatigue.rainflow import Cycles, turning_points
from fpx.kernel.process import Stationary
from fpx.kernel.settings import Settings
from fpx.models.record.samples import Samples

_LEVELS_TRIED = 33
_LEAST_PATHS = 24


def count_passages(values: Array, lows: Array, highs: Array) -> Array:
    """The upcrossings of each interval by one unbroken stretch (Definition 2)."""
    points = turning_points(values)

    def passages(low: float, high: float) -> int:
        above = points[(points < low) | (points > high)] > high
        return int(np.count_nonzero(above[1:] & ~above[:-1]))

    return np.array(list(map(passages, lows, highs)))


def counted(samples: Samples, lows: Array, highs: Array) -> tuple[Array, Array]:
    """The passages of a record, and their bound from its counted crossings (eq. 3.1)."""
    passages = np.sum([count_passages(stretch, lows, highs) for stretch in samples.stretches()], axis=0)
    return passages, samples.upcrossings(_within(lows, highs)).min(axis=0)


def bound(process: Stationary, lows: Array, highs: Array) -> Array:
    """The least crossing rate of a level within each interval (eq. 3.1), and the passages from state to state."""
    levels = _within(lows, highs)
    within = np.exp(process.log_rate(levels.ravel()).reshape(levels.shape).min(axis=0))
    return within + sum(np.maximum(_spanning(cycles, lows, highs), 0) for cycles in changes_of_state(process))


def _spanning(cycles: Cycles, lows: Array, highs: Array) -> Array:
    ranges, means, counts = cycles
    valleys, peaks = means - ranges / 2, means + ranges / 2
    return np.array([counts @ ((valleys < low) & (peaks > high)) for low, high in zip(lows, highs, strict=True)])


def simulated(paths: PathCycles, lows: Array, highs: Array, settings: Settings) -> tuple[Array, Array]:
    """The passages a second of simulated paths, and their standard errors. Each is a cycle that spans the interval."""
    from fpx.simulation import runner

    def one(rng: np.random.Generator) -> Array:
        return _spanning(paths.draw(rng), lows, highs)

    value, error, _ = runner.mean(
        lambda size, rng: np.array([one(rng) for _ in range(size)]), settings, points=paths.points, least=_LEAST_PATHS
    )
    return value, error


def _within(lows: Array, highs: Array) -> Array:
    return np.linspace(lows, highs, _LEVELS_TRIED)
