"""First passage in a climate: the hazards of its states, each weighted by its share of the time."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, cast

import numpy as np

from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, Process, Stationary
from fpx.kernel.settings import Settings
from fpx.kernel.survival import ConstantHazard, Estimate, Survival
from fpx.models.climate.state_sum import Group, StateSum, is_beyond, log_held_rate
from fpx.models.climate.summing import sum_at_levels
from fpx.numerics.normal import log_sum
from fpx.passage.poisson import Poisson
from fpx.report import RATE, Column

if TYPE_CHECKING:
    from fpx.working import Sheet


class SummedHazard(ConstantHazard[StateSum]):
    """Any method with a constant hazard, which `build` applies to each state."""

    def __init__(self, climate: StateSum, settings: Settings, build: Callable[[Process], Survival[Process]]) -> None:
        super().__init__(climate, settings)
        self._build = build
        self._curves = [constant_hazard(build(group.load)) for group in climate.summed_groups]
        if any(curve.guide is not None for curve in self._curves):
            self.guide = LongTermPoisson(climate, settings)

    def log_hazard(self, barrier: Barrier) -> Estimate:
        return Estimate(self._summed(log_state_hazard, barrier))

    def crossings(self, barrier: Barrier) -> list[Column]:
        """A model of the rate, as for a von Mises stress, replaces Rice's; a model of clumps stands beside it."""
        if all(isinstance(curve, Poisson) for curve in self._curves):
            return [Column("rate", np.exp(self._summed(lambda curve, some: curve.log_hazard(some).log, barrier)), RATE)]
        return super().crossings(barrier)

    def advise(self, answered: AnsweredLevels) -> None:
        """The method speaks for the state that matters most."""
        super().advise(answered)
        level = self.process.rarest(answered)
        state = self.process.state(int(np.argmax(self.process.contributions(level))))
        if not is_beyond(state, level).any():
            horizon = None if answered.horizon is None else np.max(answered.horizon, keepdims=True)
            self._build(state).advise(AnsweredLevels(level, answered.side, return_period=horizon))

    def _summed(self, function: Callable[[Survival[Stationary], Barrier], Array], barrier: Barrier) -> Array:
        groups = self.process.summed_groups

        def terms(some: Barrier) -> Array:
            pairs = zip(groups, self._curves, strict=True)
            return np.hstack([group.weighted(function(curve, group.shaped_barrier(some))) for group, curve in pairs])

        states = sum(len(group.shares) for group in groups)
        if np.all(barrier.lower == -np.inf):
            return sum_at_levels(lambda levels: terms(Barrier.at(levels, "upper")), barrier.upper, states)
        if np.all(barrier.upper == np.inf):
            return sum_at_levels(lambda levels: terms(Barrier.at(levels, "lower")), barrier.lower, states)
        if np.all(barrier.lower == -barrier.upper):
            return sum_at_levels(lambda levels: terms(Barrier.at(levels, "both")), barrier.upper, states)
        return np.concatenate([log_sum(terms(barrier[row : row + 1])) for row in range(len(barrier))])

    def write_hazard(self, sheet: "Sheet", barrier: Barrier) -> None:
        logs = [
            group.weighted(log_state_hazard(constant_hazard(self._build(group.load)), group.shaped_barrier(barrier)))
            for group in self.process.blocks()
        ]
        self.process.write_sum(sheet, "h", "hazard", logs, lambda load: self._build(load).write_hazard(sheet, barrier))


class LongTermPoisson(Poisson[StateSum]):
    """The summed crossing rate. Where states differ in their means, one that lies beyond the level still counts."""

    def log_hazard(self, barrier: Barrier) -> Estimate:
        if not self.process.means_differ:
            return super().log_hazard(barrier)
        return Estimate(log_sum(np.hstack([self._held(group, barrier) for group in self.process.groups])))

    def crossings(self, barrier: Barrier) -> list[Column]:
        return [Column("rate", np.exp(self.process.log_exit_rate(barrier)), RATE)]

    def _held(self, group: Group, barrier: Barrier) -> Array:
        if isinstance(group.load, StateSum) and group.load.means_differ:
            return group.weighted(LongTermPoisson(group.load, self.settings).log_hazard(barrier).log)
        return group.weighted(log_held_rate(group.load, group.shaped_barrier(barrier)))

    def write_hazard(self, sheet: "Sheet", barrier: Barrier) -> None:
        logs = [self._held(group, barrier) for group in self.process.blocks()]
        self.process.write_sum(sheet, "nu", "crossing rate", logs, lambda load: load.write_rate(sheet, barrier))
        sheet.let("h", "hazard: every crossing counts", "nu", RATE)


def constant_hazard(curve: Survival[Process]) -> Survival[Stationary]:
    """The curve of a state, if its cumulative hazard grows in proportion to time. A transformed load wraps one."""
    method = type(getattr(curve, "inner", curve))
    if method.log_cumulative_hazard is not ConstantHazard.log_cumulative_hazard:
        raise InapplicableError("it gives no constant hazard to sum over the states of a climate")
    return cast(Survival[Stationary], curve)


def log_state_hazard(curve: Survival[Stationary], barrier: Barrier) -> Array:
    """The hazard of a state, at most one exceedance a cycle on each side.

    A level that is rare for the climate can be common in its worst states. There a method's hazard may grow without
    bound, and swamp the sum however seldom the state occurs. Where a method breaks down, crossings are counted.
    """
    load, logs = curve.process, curve.log_hazard(barrier).log
    if isinstance(load, StateSum):
        return logs
    sides = np.where(np.isfinite(barrier.lower) & np.isfinite(barrier.upper), math.log(2), 0.0)
    most = sides - np.log(load.zero_crossing_period)
    if np.isnan(logs).any():
        logs = np.where(np.isnan(logs), load.log_exit_rate(barrier), logs)
    return np.where(is_beyond(load, barrier), most, np.minimum(logs, most))
