"""Paths of a quadratic load at a crossing.

The Gaussian vector is drawn on the limit surface, weighted by its outward speed, and the paths are conditioned on it.
"""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.settings import Settings
from fpx.models.quadratic.exits import Exits
from fpx.models.quadratic.pointwise import FINER, Pointwise
from fpx.models.quadratic.process import Quadratic
from fpx.models.quadratic.second_order_simulation import SecondOrderSampler
from fpx.simulation.estimator import Sampler, Simulated
from fpx.simulation.paths import FinitePaths


class _PointwisePaths:
    def __init__(self, process: Pointwise, paths: FinitePaths, exits: Exits) -> None:
        self._process, self._paths, self._exits = process, paths, exits

    def plain(self, size: int, rng: np.random.Generator) -> Array:
        return self._process.value(self._paths.draw(size, rng))

    def crossing(self, barrier: Barrier, size: int, rng: np.random.Generator) -> Iterator[tuple[Array, float]]:
        free, states = self._paths.draw_with_state(size, rng)
        for row in range(len(barrier)):
            _, values, slopes = self._exits.draw(barrier[row : row + 1], size, rng)
            yield self._process.value(self._paths.given(free, states, np.hstack([values, slopes]))), 1.0


class PointwiseSampler:
    """The `Sampler` of a load that is a function of a few Gaussian channels."""

    def __init__(self, process: Pointwise, accuracy: float) -> None:
        self._process, self._channels, self._accuracy = process, process.channels, accuracy
        self._exits = Exits(process, process.form)
        self.width = self._channels.count

    @cached_property
    def step(self) -> float:
        return self._channels.step(self._accuracy) / FINER

    def memory(self, tolerance: float) -> float:
        return self._channels.memory(tolerance)

    def paths(self, count: int, step: float, at: int) -> _PointwisePaths:
        return _PointwisePaths(self._process, FinitePaths(self._channels, count, step, at), self._exits)


def simulate(process: Quadratic, settings: Settings) -> Simulated:
    """The survival curve of a quadratic load by simulation."""
    sampler: Callable[..., Sampler] = PointwiseSampler if isinstance(process, Pointwise) else SecondOrderSampler
    return Simulated(process, settings, sampler(process, settings.accuracy))
