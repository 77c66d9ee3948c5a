"""Paths of a Gaussian load around an upcrossing, so that a rare level costs no more than a common one."""

import math
from collections.abc import Iterator

import numpy as np

from fpx.arrays import Array
from fpx.barrier import Barrier
from fpx.processes.gaussian import Gaussian
from fpx.simulation import runner
from fpx.simulation.gaussian import GaussianPaths
from fpx.simulation.paths import FinitePaths, channels_of
from fpx.spectra.base import Spectrum
from fpx.waves.counting import cubic_root

_GROUP_POINTS = 1 << 16


class Upcrossings:
    """Standardised paths that cross upwards at the index `at`: `before` seconds in and `after` from the end."""

    def __init__(self, spectrum: Spectrum, step: float, before: float, after: float) -> None:
        self.step = step
        self.at = math.ceil(before / step) + 2
        self.count = self.at + math.ceil(after / step) + 3
        runner.require_memory(self.count)
        self.group = int(np.clip(_GROUP_POINTS // self.count, 4, 128))
        process = Gaussian(spectrum)
        self._std = process.std
        self._paths = GaussianPaths(process, FinitePaths(channels_of(spectrum), self.count, step, self.at))

    def draw(self, scores: Array, size: int, rng: np.random.Generator) -> Iterator[Array]:
        """For each level in turn, paths of the shape (size, count)."""
        return (paths / self._std for paths, _ in self._paths.crossing(Barrier.at(scores * self._std), size, rng))

    def time_to_leave(self, paths: Array, low: float, high: float, backward: bool = False) -> tuple[Array, Array]:
        """The seconds from the crossing until each path is outside an interval, and whether it leaves by the top.

        The time is infinite for a path that stays inside.
        """
        onward = paths[:, self.at + 1 :: -1] if backward else paths[:, self.at - 1 :]
        outside = (onward[:, 2:-1] <= low) | (onward[:, 2:-1] >= high)
        first = outside.argmax(axis=1)
        near = np.take_along_axis(onward, first[:, None] + np.arange(4), axis=1).T
        by_top = near[2] >= high
        offsets, _ = cubic_root(near - np.where(by_top, high, low))
        return np.where(outside.any(axis=1), (first + offsets) * self.step, np.inf), by_top
