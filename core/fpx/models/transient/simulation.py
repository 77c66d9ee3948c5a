"""Rare exceedances of a Gaussian transient, by importance sampling of paths that cross the barrier.

With a crossing drawn in proportion to the rate over time, and N the number of crossings of the path through it,

    P = P(start unsafe) + (mean number of crossings) E[1{start safe} / N].

The weight lies between 0 and 1, so the cost does not grow as the event gets rarer.
"""

import math
from abc import abstractmethod

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.limits import SHARE_SAMPLES, simulated_shares
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate
from fpx.models.transient.event import AnyEvent, EventSurvival
from fpx.models.transient.exits import Exits, Group, highest
from fpx.models.transient.linear import Transient
from fpx.models.transient.sampled_peak import SampledPeak
from fpx.models.transient.survival import TransientPoisson
from fpx.models.transient.system import TransientSystem
from fpx.models.transient.system_survival import SystemPoisson
from fpx.notices import warn
from fpx.numerics import normal
from fpx.report import Column, Table
from fpx.simulation import runner

# Above this mean number of crossings, counting on plain paths has the smaller variance.
_COMMON = 0.7
_FARTHEST = 1e4
_FINE = 0.1
_PATHS_AT_ONCE, _BATCH_GAIN = 16, 6


class GroupSimulation(EventSurvival[AnyEvent]):
    def __init__(self, process: AnyEvent, settings: Settings, closed_form: EventSurvival[AnyEvent]) -> None:
        super().__init__(process, settings)
        self.closed_form = self.guide = closed_form

    @abstractmethod
    def group(self, duration: float) -> Group: ...

    def log_clumps(self, exits: Exits, barrier: Barrier, duration: float) -> float:
        """ln of roughly how many exceedances to expect."""
        return exits.log_total - float(normal.log_complement(exits.log_start))

    def crossings(self, barrier: Barrier) -> list[Column]:
        """Rice's rate is exact, so nothing is simulated."""
        return self.closed_form.crossings(barrier)

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        group = self.group(duration)
        logs, errors = np.full((2, len(barrier)), np.nan)
        common = np.ones(len(barrier), dtype=bool)
        for row in range(len(barrier)):
            exits = Exits(group, barrier[row : row + 1])
            if self.log_clumps(exits, barrier[row : row + 1], duration) < math.log(_COMMON):
                common[row] = False
                logs[row], errors[row] = self._rare(exits)
        if common.any():
            logs[common], errors[common] = self._common(group, barrier[common])
        return Estimate.of_probability(logs, errors)

    def _fewest(self, usual: int) -> int:
        """The samples to draw before their scatter is trusted: fewer for a rough answer, since a path may be long."""
        return round(usual * min(max((_FINE / self.settings.accuracy) ** 2, 0.1), 1.0))

    def _rare(self, exits: Exits) -> tuple[float, float]:
        """ln P and the relative standard error of P."""
        safe = self.settings.start == "safe"
        start = -math.inf if safe else exits.log_start
        later = exits.log_total - (float(normal.log_complement(exits.log_start)) if safe else 0.0)
        if later < -0.5 * _FARTHEST**2:
            return float(np.logaddexp(start, later)), 0.0
        scale = max(start, later)

        def draw(count: int, rng: np.random.Generator) -> Array:
            return math.exp(start - scale) + math.exp(later - scale) * exits.weights(count, rng).sum(axis=1)

        result = runner.mean(draw, self.settings, points=_points(exits.group), least=self._fewest(400))
        if not result.value > 0:
            return math.nan, math.nan
        return scale + math.log(result.value), float(result.error / result.value)

    def _common(self, group: Group, barrier: Barrier) -> tuple[Array, Array]:
        def draw(count: int, rng: np.random.Generator) -> Array:
            counted, failed = np.ones((count, len(barrier)), bool), np.zeros((count, len(barrier)), bool)
            paths = group.paths(count, rng) + group.mean_motion
            for (values, slopes), history, own in zip(paths, group.histories, group.barriers(barrier), strict=True):
                top, bottom = (sign * highest(sign * values, sign * slopes, history)[:, None] for sign in (1, -1))
                counted &= (values[:, :1] <= own.upper) & (values[:, :1] >= own.lower)
                failed |= (top > own.upper) | (bottom < own.lower)
            counted |= self.settings.start != "safe"
            return np.stack([counted & failed, counted], axis=-1)

        result = runner.ratio(draw, self.settings, points=_points(group) + len(barrier), least=self._fewest(1000))
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(np.where(result.value > 0, result.value, np.nan)), result.error / result.value

    def advise(self, answered: AnsweredLevels) -> None:
        if answered.horizon is None:
            return
        for duration, barrier in self.rows_by_duration(answered):
            if self.closed_form.log_cumulative_hazard(barrier, duration).log.max() > math.log(7):
                message = "An exceedance is nearly certain, and the simulation says little of the chance of none."
                warn("nearly-certain", message)


def _points(group: Group) -> float:
    """What sets the size of a batch. Long paths go several at once, since each batch steps through time anew."""
    nodes = len(group.grid) * len(group.histories)
    return max(min(nodes, runner.BATCH_POINTS / _PATHS_AT_ONCE), nodes / _BATCH_GAIN)


class TransientSimulation(GroupSimulation[Transient]):
    def __init__(self, process: Transient, settings: Settings) -> None:
        super().__init__(process, settings, TransientPoisson(process, settings))
        process.source.require_paths()

    def group(self, duration: float) -> Group:
        return Group([self.process.until(duration)])


class SystemSimulation(GroupSimulation[TransientSystem]):
    def __init__(self, process: TransientSystem, settings: Settings) -> None:
        super().__init__(process, settings, SystemPoisson(process, settings))
        process.source.require_paths()

    def group(self, duration: float) -> Group:
        return self.process.until(duration)

    def log_clumps(self, exits: Exits, barrier: Barrier, duration: float) -> float:
        """Responses that cross together count once."""
        return float(np.nan_to_num(self.closed_form.log_cumulative_hazard(barrier, duration).log[0]))

    def tables(self, answered: AnsweredLevels) -> dict[str, Table]:
        def failures(level: float) -> Array:
            exits = Exits(self.group(self.process.longest(answered)), Barrier.at([level]))
            if exits.log_total < -0.5 * _FARTHEST**2:
                return np.zeros((1, len(self.process.limits)))
            size, rng = (
                max(int(runner.BATCH_POINTS // _points(exits.group)), 1),
                np.random.default_rng(self.settings.seed),
            )
            return np.vstack([exits.weights(size, rng) for _ in range(0, self._fewest(SHARE_SAMPLES), size)])

        return simulated_shares(self.process.limits, answered, failures)


def simulate(process: Transient, settings: Settings) -> EventSurvival[Transient]:
    step = process.source.record_step
    return TransientSimulation(process, settings) if step is None else SampledPeak(process, settings, step)
