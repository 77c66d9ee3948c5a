"""Paths of a stationary Gaussian load at a crossing: the Slepian model (Rychlik, lecture III)."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.barrier import Barrier
from fpx.passage.vanmarcke import Vanmarcke
from fpx.processes.gaussian import Gaussian
from fpx.settings import Settings
from fpx.simulation.estimator import Simulated
from fpx.simulation.paths import FinitePaths, channels_of


class GaussianPaths:
    """At a crossing the slope is Rayleigh, and the rest of the path is its regression on the value and the slope."""

    def __init__(self, process: Gaussian, paths: FinitePaths) -> None:
        self._mean, self._std = process.mean, process.std
        self._paths = paths
        self._speed = math.sqrt(paths.state_covariance[1, 1])

    def plain(self, size: int, rng: np.random.Generator) -> Array:
        return self._paths.draw(size, rng)[:, 0] + self._mean

    def crossing(self, barrier: Barrier, size: int, rng: np.random.Generator) -> Iterator[tuple[Array, float]]:
        free, states = self._paths.draw_with_state(size, rng)
        free = free + self._mean
        speeds, sides = rng.rayleigh(self._speed, size), rng.logistic(size=size)
        for lower, upper in zip(barrier.lower - self._mean, barrier.upper - self._mean, strict=True):
            upward = sides < ((lower / self._std) ** 2 - (upper / self._std) ** 2) / 2
            wanted = np.stack([np.where(upward, upper, lower), np.where(upward, speeds, -speeds)], axis=1)
            yield self._paths.given(free, states, wanted)[:, 0], 1.0


class GaussianSampler:
    """The `Sampler` of a load with a spectrum."""

    width = 1

    def __init__(self, process: Gaussian, accuracy: float) -> None:
        self._process, self._spectrum = process, process.spectrum
        self._accuracy = accuracy

    @cached_property
    def step(self) -> float:
        return channels_of(self._spectrum).step(self._accuracy)

    def memory(self, tolerance: float) -> float:
        return channels_of(self._spectrum).memory(tolerance)

    def paths(self, count: int, step: float, at: int) -> GaussianPaths:
        return GaussianPaths(self._process, FinitePaths(channels_of(self._spectrum), count, step, at))


def simulate(process: Gaussian, settings: Settings) -> Simulated:
    """The survival curve of a Gaussian load by simulation."""
    sampler = GaussianSampler(process, settings.accuracy)
    process.moment(2)
    return Simulated(process, settings, sampler, Vanmarcke(process, settings))
