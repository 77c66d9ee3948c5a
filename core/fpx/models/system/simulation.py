"""Paths of a system of responses, plain or at an exit from its safe region."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.limits import SHARE_SAMPLES, require_upper, simulated_shares
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate
from fpx.models.system.process import System
from fpx.models.system.thinning import Thinning
from fpx.report import Table
from fpx.simulation import runner
from fpx.simulation.channels import Channels
from fpx.simulation.estimator import Simulated
from fpx.simulation.paths import FinitePaths

_TIE = 1e-7
_CLUMP_CORRELATION = 0.3


class SystemPaths:
    """A face is drawn in proportion to its own crossing rate, and the crossing counts if every other is safe."""

    def __init__(self, system: System, paths: FinitePaths) -> None:
        self._system, self._paths = system, paths
        self._covariance = paths.state_covariance
        self._owners, self._signs = np.array(system.faces).T

    def plain(self, size: int, rng: np.random.Generator) -> Array:
        return self._system.utilisation(self._paths.draw(size, rng).swapaxes(1, 2))

    def crossing(self, barrier: Barrier, size: int, rng: np.random.Generator) -> Iterator[tuple[Array, Array]]:
        return ((each.max(axis=-1), weights) for each, weights in self.at_exits(barrier, size, rng))

    def at_exits(self, barrier: Barrier, size: int, rng: np.random.Generator) -> Iterator[tuple[Array, Array]]:
        """As `crossing`, with each response over its limit on a last axis."""
        system = self._system
        free, states = self._paths.draw_with_state(size, rng)
        picks, speeds = rng.random(size), rng.rayleigh(size=size)
        rates, indices = system.log_free_rates(barrier.upper).T, system.reliability_indices(barrier.upper).T
        for level, log_rates, distances in zip(barrier.upper.tolist(), rates, indices, strict=True):
            running = np.cumsum(np.exp(log_rates - log_rates.max()))
            faces = np.searchsorted(running, picks * running[-1])
            wanted = self._at_face(states, faces, distances[faces], speeds)
            values = system.utilisations(self._paths.given(free, states, wanted).swapaxes(1, 2))
            yield values, self._weights(wanted, level)

    def _at_face(self, states: Array, faces: Array, distances: Array, speeds: Array) -> Array:
        """The states, moved by regression to where one response is at its limit with a given outward speed."""
        value = self._owners[faces]
        slope = value + len(self._system.parts)
        variances, rows = np.diagonal(self._covariance), np.arange(len(states))
        for index, wanted in ((value, distances), (slope, speeds * np.sqrt(variances[slope]))):
            gap = (self._signs[faces] * wanted - states[rows, index]) / variances[index]
            states = states + gap[:, None] * self._covariance[index]
        return states

    def _weights(self, states: Array, level: float) -> Array:
        """Zero where another limit is exceeded. Limits that are reached together share the crossing."""
        system, owners = self._system, self._owners
        excess = self._signs * (system.means + system.stds * states[:, : len(system.parts)])[:, owners] - level
        excess = excess / system.stds[owners]
        return (excess.max(axis=1) < _TIE) / np.maximum(np.sum(excess > -_TIE, axis=1), 1)


class SystemSampler:
    """The `Sampler` of a system. Every response is resolved as it would be alone."""

    def __init__(self, system: System, accuracy: float) -> None:
        self._system, self._accuracy = system, accuracy
        self.width = len(system.parts)

    @cached_property
    def _alone(self) -> list[Channels]:
        return [Channels.of(part.spectrum) for part in self._system.parts]

    @cached_property
    def step(self) -> float:
        return min(channels.step(self._accuracy) for channels in self._alone) / math.sqrt(2)

    def memory(self, tolerance: float) -> float:
        together = self._system.channels.memory(tolerance)
        return max(together, *(channels.memory(tolerance) for channels in self._alone))

    def paths(self, count: int, step: float, at: int) -> SystemPaths:
        return SystemPaths(self._system, FinitePaths(self._system.channels, count, step, at))


class SimulatedSystem(Simulated):
    process: System
    sampler: SystemSampler

    def tables(self, answered: AnsweredLevels) -> dict[str, Table]:
        return simulated_shares(self.process.responses, answered, self._failures)

    def _failures(self, level: float) -> Array:
        """A failure is a clump of exits, so a path through one exit counts for one over their number."""
        step, width = self.sampler.step, self.sampler.width
        reach = max(self.sampler.memory(_CLUMP_CORRELATION), float(self.process.periods.max()))
        at = min(math.ceil(reach / step), runner.BATCH_POINTS // width)
        paths, rng = self.sampler.paths(2 * at + 1, step, at), np.random.default_rng(self.settings.seed)
        size, found = int(np.clip(runner.BATCH_POINTS // (2 * at * width), 1, SHARE_SAMPLES)), []
        for _ in range(0, SHARE_SAMPLES, size):
            ((each, weights),) = paths.at_exits(Barrier.at([level]), size, rng)
            unsafe = each.max(axis=2) > level
            unsafe[:, at - 1 : at + 1] = False, True
            exits = np.sum(unsafe[:, 1:] & ~unsafe[:, :-1], axis=1)
            found.append(np.eye(width)[each.max(axis=1).argmax(axis=1)] * (weights / exits)[:, None])
        return np.vstack(found)

    def log_hazard(self, barrier: Barrier) -> Estimate:
        return super().log_hazard(require_upper(barrier))

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        return super().log_cumulative_hazard(require_upper(barrier), duration)


def simulate(process: System, settings: Settings) -> Simulated:
    """The survival curve of a system by simulation."""
    return SimulatedSystem(process, settings, SystemSampler(process, settings.accuracy), Thinning(process, settings))
