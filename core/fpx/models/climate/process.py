"""A climate as a model of the load."""

from collections.abc import Callable

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, Process, Trait
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Survival
from fpx.models.climate.state_sum import StateSum
from fpx.models.climate.survival import SummedHazard
from fpx.report import LOAD, Column


class Climate(StateSum):
    """A sum of states, on which any method with a constant hazard works state by state."""

    kind = "climate"
    traits = frozenset({Trait.STATIONARY, Trait.CLIMATE})

    def delegate(self, build: Callable[[Process], Survival[Process]], settings: Settings) -> Survival[Process]:
        return SummedHazard(self, settings, build)

    def describe(self) -> list[Column]:
        return [*super().describe(), Column("states", len(self.shares))]

    def advise(self, answered: AnsweredLevels | None) -> None:
        if answered is not None:
            notices.assume(
                "crossings in different states are taken as independent; storms come in clusters, so this errs on "
                "the safe side"
            )


def level_column(answered: AnsweredLevels, level: Barrier) -> Column:
    """The level that a table of contributions is about."""
    return Column("level", (level.lower if answered.side == "lower" else level.upper).item(), LOAD)


def shares_of(weights: Array) -> Array:
    """Counts, per cent or times, as shares that sum to one."""
    if not weights.size or not np.isfinite(weights).all():
        raise FpxError("a climate needs at least one state, and a finite weight for each")
    if np.any(weights < 0):
        raise FpxError(f"a weight cannot be negative, and one is {weights.min():g}")
    if not weights.any():
        raise FpxError("every weight is zero")
    weights = weights / weights.max()
    return weights / weights.sum()
