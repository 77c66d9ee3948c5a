"""Paths of the von Mises stress at a crossing.

The deviatoric stress is drawn on the limit surface, weighted by its outward speed, and the paths are conditioned on it.
What is simulated is the square, which is smooth even where the stress itself passes through zero.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, Stationary
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate, Survival
from fpx.models.stress.process import Stress, signed_square
from fpx.numerics.quadratic_form.surface import Surface
from fpx.passage.poisson import Poisson
from fpx.report import Column
from fpx.simulation.estimator import Sampler, Simulated
from fpx.simulation.paths import FinitePaths

_FINER = 1.5  # the square swings twice in each cycle of the stress


class _Square(Stationary):
    """The square of a von Mises stress."""

    kind = "stress"

    def __init__(self, stress: Stress) -> None:
        self._stress = stress

    @property
    def mean(self) -> float:
        return float(self._stress.form.mean)

    @property
    def std(self) -> float:
        return float(self._stress.form.std)

    @property
    def zero_crossing_period(self) -> float:
        return self._stress.zero_crossing_period

    def log_rate(self, levels: Array) -> Array:
        return self._stress.squared.log_rate(levels)

    def log_above(self, levels: Array) -> Array:
        return self._stress.squared.log_above(levels)

    def log_below(self, levels: Array) -> Array:
        return self._stress.squared.log_below(levels)


class _SquarePaths:
    def __init__(self, stress: Stress, paths: FinitePaths, surface: Callable[[float], Surface]) -> None:
        self._stress, self._paths, self._surface = stress, paths, surface
        self._scales = np.sqrt(stress.form.squares[: stress.channels.count])

    def plain(self, size: int, rng: np.random.Generator) -> Array:
        return self._stress.squares_of(self._paths.draw(size, rng))

    def crossing(self, barrier: Barrier, size: int, rng: np.random.Generator) -> Iterator[tuple[Array, float]]:
        free, states = self._paths.draw_with_state(size, rng)
        for lower, upper in zip(barrier.lower.tolist(), barrier.upper.tolist(), strict=True):
            # The square is never below zero, so at most one side of a barrier can be crossed.
            level, direction = (lower, -1) if lower > 0 else (upper, 1)
            drawn = self._surface(level).draw(size, rng, direction)
            wanted = np.hstack([part[:, : len(self._scales)] * self._scales for part in drawn])
            yield self._stress.squares_of(self._paths.given(free, states, wanted)), 1.0


class _SquareSampler:
    def __init__(self, stress: Stress, accuracy: float) -> None:
        self._stress, self._accuracy = stress, accuracy
        self._surface = lru_cache(maxsize=1024)(lambda level: Surface(stress.form, level))
        self.width = stress.channels.count

    @cached_property
    def step(self) -> float:
        return self._stress.channels.step(self._accuracy) / _FINER

    def memory(self, tolerance: float) -> float:
        return self._stress.channels.memory(tolerance)

    def paths(self, count: int, step: float, at: int) -> _SquarePaths:
        return _SquarePaths(self._stress, FinitePaths(self._stress.channels, count, step, at), self._surface)


class SimulatedStress(Survival[Stress]):
    """The survival curve of the square, read at levels of the stress."""

    def __init__(self, process: Stress, settings: Settings) -> None:
        super().__init__(process, settings)
        process.form  # noqa: B018 (refuses a load too rough to have a crossing rate)
        self._square = Simulated(_Square(process), settings, _SquareSampler(process, settings.accuracy))
        self.guide = Poisson(process, settings)

    def log_hazard(self, barrier: Barrier) -> Estimate:
        return self._square.log_hazard(_squared(barrier))

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        return self._square.log_cumulative_hazard(_squared(barrier), duration)

    def crossings(self, barrier: Barrier) -> list[Column]:
        return self._square.crossings(_squared(barrier))

    def image(self) -> tuple[Sampler, Callable[[Array], Array]]:
        """The sampler of the square, and the levels of the square for those of the stress."""
        return self._square.sampler, signed_square

    def advise(self, answered: AnsweredLevels) -> None:
        self._square.advise(answered)


def _squared(barrier: Barrier) -> Barrier:
    """A lower side below zero is never reached, and so is left open."""
    return Barrier(np.where(barrier.lower < 0, -np.inf, signed_square(barrier.lower)), signed_square(barrier.upper))


def simulate(process: Stress, settings: Settings) -> SimulatedStress:
    """The survival curve of a von Mises stress by simulation."""
    return SimulatedStress(process, settings)
