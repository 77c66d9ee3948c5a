"""Paths of a quadratic load at a crossing.

The Gaussian vector is drawn on the limit surface, weighted by its outward speed, and the paths are conditioned on it.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.settings import Settings
from fpx.models.quadratic.pointwise import FINER, Pointwise
from fpx.models.quadratic.process import Quadratic
from fpx.numerics.quadratic_form.form import QuadraticForm
from fpx.numerics.quadratic_form.surface import Surface
from fpx.simulation.estimator import Simulated
from fpx.simulation.paths import FinitePaths

_NEVER = -30.0  # ln of the share of the exits below which a side is ignored


class Exits:
    """Draws the state of a form of the process at a typical exit from a safe band."""

    def __init__(self, process: Quadratic, form: QuadraticForm) -> None:
        self._process = process
        self._surface = lru_cache(maxsize=1024)(lambda level: Surface(form, float(process.form_levels(level))))

    def draw(self, row: Barrier, size: int, rng: np.random.Generator) -> tuple[Array, Array, Array]:
        """The level that is crossed, Z and Z', with a row for each of `size` exits from a barrier of one row."""
        sides = [(level, way) for level, way in ((row.lower[0], -1), (row.upper[0], 1)) if np.isfinite(level)]
        logs = self._process.log_rate(np.array([level for level, _ in sides])) if len(sides) > 1 else np.zeros(1)
        shares = np.exp(logs - logs.max()) * (logs - logs.max() > _NEVER)
        counts = rng.multinomial(size, shares / shares.sum()).tolist()
        drawn = [
            (np.full(count, level), *self._surface(level).draw(count, rng, way))
            for (level, way), count in zip(sides, counts, strict=True)
            if count
        ]
        levels, values, slopes = (np.concatenate(parts) for parts in zip(*drawn, strict=True))
        return levels, values, slopes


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
    return Simulated(process, settings, process.sampler(settings.accuracy))
