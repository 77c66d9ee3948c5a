"""Paths of a stationary Gaussian load at a crossing: the Slepian model (Rychlik, lecture III)."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.settings import Settings
from fpx.models.gaussian.process import Gaussian
from fpx.models.gaussian.vanmarcke import Vanmarcke, log_vanmarcke_factor
from fpx.simulation.estimator import Simulated
from fpx.simulation.paths import FinitePaths, channels_of

_GRAZING_SHARE = 0.5
_GRAZING_SCALE = 1.5


class GaussianPaths:
    """At a crossing the slope is Rayleigh, and the rest of the path is its regression on the value and the slope.

    Where clumps are large, the answer rests on the few exits that only graze the level and so stand alone. Slow
    crossings are then drawn more often, and weighted less. If `mirrored`, each free path serves again with its sign
    changed: that costs little, and a long clump on one is a short one on the other.
    """

    def __init__(self, process: Gaussian, paths: FinitePaths, mirrored: bool) -> None:
        self._mirrored = mirrored
        self._mean, self._std = process.mean, process.std
        self._bandwidth = math.sqrt(1 - process.alpha1**2)
        self._paths = paths
        self._least_scale = min(8 * process.zero_crossing_period / (paths.count * paths.step), 1.0)
        self._speed = math.sqrt(paths.state_covariance[1, 1])

    def plain(self, size: int, rng: np.random.Generator) -> Array:
        return self._paths.draw(size, rng)[:, 0] + self._mean

    def crossing(self, barrier: Barrier, size: int, rng: np.random.Generator) -> Iterator[tuple[Array, Array]]:
        free, states = self._paths.draw_with_state(size, rng)
        if self._mirrored:
            free, states, size = np.concatenate([free, -free]), np.concatenate([states, -states]), 2 * size
        free += self._mean
        draws, sides, grazing = rng.exponential(size=size), rng.logistic(size=size), rng.random(size) < _GRAZING_SHARE
        scaled = barrier.standardised(self._mean, self._std)
        scales = np.clip(np.exp(log_vanmarcke_factor(scaled, _GRAZING_SCALE * self._bandwidth)), self._least_scale, 1)
        for lower, upper, scale in zip(scaled.lower, scaled.upper, scales, strict=True):
            energies = np.where(grazing, scale * draws, draws)
            weights = 1 / (1 - _GRAZING_SHARE + _GRAZING_SHARE / scale * np.exp(energies * (1 - 1 / scale)))
            upward = sides < (lower**2 - upper**2) / 2
            slopes = np.where(upward, self._speed, -self._speed) * np.sqrt(2 * energies)
            wanted = np.stack([np.where(upward, upper, lower) * self._std, slopes], axis=1)
            yield self._paths.given(free, states, wanted)[:, 0], weights


class GaussianSampler:
    """The `Sampler` of a load with a spectrum."""

    width = 1

    def __init__(self, process: Gaussian, accuracy: float, *, mirrored: bool = False) -> None:
        self._process, self._spectrum = process, process.spectrum
        self._accuracy, self._mirrored = accuracy, mirrored

    @cached_property
    def step(self) -> float:
        return channels_of(self._spectrum).step(self._accuracy)

    def memory(self, tolerance: float) -> float:
        return channels_of(self._spectrum).memory(tolerance)

    def paths(self, count: int, step: float, at: int) -> GaussianPaths:
        return GaussianPaths(self._process, FinitePaths(channels_of(self._spectrum), count, step, at), self._mirrored)


def simulate(process: Gaussian, settings: Settings) -> Simulated:
    """The survival curve of a Gaussian load by simulation."""
    sampler = GaussianSampler(process, settings.accuracy, mirrored=True)
    process.moment(2)
    return Simulated(process, settings, sampler, Vanmarcke(process, settings))
