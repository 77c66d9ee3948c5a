"""Slams on simulated paths of the bow's motion and the wave stress.

The estimator of first passage reads paths, so the slams are written as one: it rests at a safe value, and spikes to the
total stress at the sample nearest each slam.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.settings import Settings
from fpx.kernel.survival import ConstantHazard, Estimate
from fpx.models.gaussian.process import Gaussian
from fpx.models.slamming.process import Slamming
from fpx.passage.poisson import Poisson
from fpx.report import Column
from fpx.simulation.channels import Channels
from fpx.simulation.estimator import Simulated
from fpx.simulation.paths import FinitePaths

_FAR = 1e6  # standard deviations from the slams to the resting value, where one side is open
_FINER = 1.5  # speeds are read between samples


class _SlamPaths:
    """The channels are the motion and, if there is one, the wave stress, each over its standard deviation."""

    def __init__(self, process: Slamming, paths: FinitePaths, stress_std: float, rest: float) -> None:
        self._process, self._paths, self._stress_std, self._rest = process, paths, stress_std, rest

    def plain(self, size: int, rng: np.random.Generator) -> Array:
        return self._spikes(self._paths.draw(size, rng))

    def crossing(self, barrier: Barrier, size: int, rng: np.random.Generator) -> Iterator[tuple[Array, float]]:
        process, covariance = self._process, self._paths.state_covariance
        free, states = self._paths.draw_with_state(size, rng)
        known = [0, len(covariance) // 2, 1][: len(covariance) // 2 + 1]
        scale = np.sqrt(np.diagonal(covariance))[known]
        inverse = np.linalg.pinv(covariance[known][:, known] / np.outer(scale, scale), 1e-9, hermitian=True)
        regression = inverse / np.outer(scale, scale) @ covariance[known]
        for lower, upper in zip(barrier.lower.tolist(), barrier.upper.tolist(), strict=True):
            speeds, stresses = self._at_exits(lower, upper, size, rng)
            heights = np.full(size, process.draught / process.bow.std)
            wanted = np.stack([heights, -speeds / process.bow.std, stresses / self._stress_std], axis=1)
            moved = states + (wanted[:, : len(known)] - states[:, known]) @ regression
            values = self._spikes(self._paths.given(free, states, moved))
            values[:, self._paths.at - 1 : self._paths.at + 2] = self._rest
            values[:, self._paths.at] = process.still_water + stresses + process.coefficient * speeds**2
            yield values, 1.0

    def _at_exits(self, lower: float, upper: float, size: int, rng: np.random.Generator) -> Array:
        """Speeds and wave stresses at slams outside the safe band, in two rows."""
        process = self._process
        sides = [(lower, -1, process.log_below), (upper, 1, process.log_above)]
        logs = np.array([share(np.array([level]))[0] if math.isfinite(level) else -np.inf for level, _, share in sides])
        counts = rng.multinomial(size, np.exp(logs - np.logaddexp.reduce(logs))).tolist()
        return np.hstack([process.draw(*side[:2], n, rng) for side, n in zip(sides, counts, strict=True) if n])

    def _spikes(self, paths: Array) -> Array:
        process = self._process
        heights = paths[:, 0] * process.bow.std - process.draught
        rows, columns = np.nonzero((heights[:, 1:-2] > 0) & (heights[:, 2:-1] <= 0))
        around = rows, columns + np.arange(4)[:, None]
        c0, c1, c2, c3 = _cubic(heights[around])
        x = c0 / -(c1 + c2 + c3)
        for _ in range(2):
            x = np.clip(
                x - (c0 + x * (c1 + x * (c2 + x * c3))) / np.minimum(c1 + x * (2 * c2 + 3 * x * c3), -1e-99), 0, 1
            )
        speeds = np.maximum(-(c1 + x * (2 * c2 + 3 * x * c3)) / self._paths.step, 0.0)
        totals = process.still_water + process.coefficient * speeds**2
        if paths.shape[1] > 1:
            c0, c1, c2, c3 = _cubic(paths[:, 1][around])
            totals += self._stress_std * (c0 + x * (c1 + x * (c2 + x * c3)))
        values, slams = np.full(heights.shape, self._rest), speeds >= process.min_speed
        values[rows[slams], (columns + 1 + (x > 0.5))[slams]] = totals[slams]
        return values


def _cubic(samples: Array) -> tuple[Array, Array, Array, Array]:
    """The coefficients of the cubic through samples at -1, 0, 1 and 2."""
    a, b, c, d = samples
    return b, c - a / 3 - b / 2 - d / 6, (a + c) / 2 - b, (d - a) / 6 + (b - c) / 2


class _SlamSampler:
    def __init__(self, process: Slamming, accuracy: float, rest: float) -> None:
        self._process, self._accuracy, self._rest = process, accuracy, rest
        responses = [Gaussian(part) for part in process.joint.parts]
        responses[-1].moment(2)
        self._stds = np.array([response.std for response in responses])
        self.width = len(responses)

    @cached_property
    def _channels(self) -> Channels:
        joint, scales = self._process.joint, np.outer(self._stds, self._stds)
        return Channels(lambda omega: joint.density(omega) / scales, joint.factors)

    @cached_property
    def step(self) -> float:
        return self._channels.step(self._accuracy / 4) / _FINER

    def memory(self, tolerance: float) -> float:
        return self._channels.memory(tolerance)

    def paths(self, count: int, step: float, at: int) -> _SlamPaths:
        return _SlamPaths(self._process, FinitePaths(self._channels, count, step, at), self._stds[-1], self._rest)


class SimulatedSlams(ConstantHazard[Slamming]):
    """The survival curve of the stress at slams by simulation: one estimator for each kind of barrier."""

    def __init__(self, process: Slamming, settings: Settings) -> None:
        super().__init__(process, settings)
        self.guide = Poisson(process, settings)
        rests = process.mean - _FAR * process.std, process.mean + _FAR * process.std, 0.0
        self._estimators = [
            Simulated(process, settings, _SlamSampler(process, settings.accuracy, rest)) for rest in rests
        ]

    def log_hazard(self, barrier: Barrier) -> Estimate:
        return self._estimator(barrier).log_hazard(barrier)

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        return self._estimator(barrier).log_cumulative_hazard(barrier, duration)

    def crossings(self, barrier: Barrier) -> list[Column]:
        return self._estimator(barrier).crossings(barrier)

    def advise(self, answered: AnsweredLevels) -> None:
        self._estimator(answered.barrier).advise(answered)

    def _estimator(self, barrier: Barrier) -> Simulated:
        upper_only, lower_only, both = self._estimators
        return upper_only if np.isinf(barrier.lower).all() else lower_only if np.isinf(barrier.upper).all() else both
