"""A climate of any stationary models: wind speeds, loading conditions, a mission profile."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array, as_vector
from fpx.charts import Axis, Chart, Series
from fpx.errors import FpxError
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, Stationary
from fpx.models.climate.process import Climate, level_column, shares_of
from fpx.models.climate.state_sum import Group, is_beyond
from fpx.numerics.normal import log_sum
from fpx.report import LOAD, Column, Table

_MOST_NAMED = 6


class ListedClimate(Climate):
    """Stationary loads with their `weights`, in any unit. One of weight zero is left out.

    Weights that are `timed` are seconds. In an `ordered` climate they are single stays, which repeat in this order.
    """

    def __init__(
        self,
        states: Sequence[Stationary],
        weights: ArrayLike,
        names: Sequence[str] | None = None,
        *,
        timed: bool = False,
        ordered: bool = False,
    ) -> None:
        shares = shares_of(as_vector(weights))
        names = names or [f"state {number}" for number in range(1, len(states) + 1)]
        if not len(states) == len(shares) == len(names):
            raise FpxError(f"there are {len(states)} states, {len(shares)} weights and {len(names)} names")
        kept = np.flatnonzero(shares).tolist()
        super().__init__([Group(shares[index : index + 1], states[index]) for index in kept])
        self.names = [names[index] for index in kept]
        self.durations = as_vector(weights)[kept] if timed else None
        self.ordered = ordered

    def state(self, index: int) -> Stationary:
        return self.groups[index].load

    def log_clump_size(self, barrier: Barrier) -> Array:
        rates = np.hstack([group.weighted(group.load.log_exit_rate(barrier)) for group in self.groups])
        sizes = np.column_stack([group.load.log_clump_size(barrier) for group in self.groups])
        with np.errstate(invalid="ignore"):
            return np.nan_to_num(log_sum(rates) - log_sum(rates - sizes))

    def advise(self, answered: AnsweredLevels | None) -> None:
        """The state that matters most speaks of the level. No state lasts for the whole of the horizon."""
        super().advise(answered)
        if answered is not None:
            level = self.rarest(answered)
            self.state(int(np.argmax(self.contributions(level)))).advise(AnsweredLevels(level, answered.side))
            self._advise_on_means(answered)
        for group in self.groups:
            group.load.advise(None)

    def tables(self, answered: AnsweredLevels | None) -> dict[str, Table]:
        columns = [
            Column("name", np.array(self.names, dtype=object)),
            Column("time_share", self.shares),
            Column("std", np.array([group.load.std for group in self.groups]), LOAD),
            Column("mean", np.array([group.load.mean for group in self.groups]), LOAD),
        ]
        if answered is None:
            return {"states": Table(columns, "States")}
        level = self.rarest(answered)
        contributions = self.contributions(level)
        order = np.argsort(-contributions, kind="stable")
        ranked = [column._replace(values=column.values[order]) for column in (Column("share", contributions), *columns)]
        return {"contributions": Table([*ranked, level_column(answered, level)], "States behind the exceedances")}

    def charts(self, answered: AnsweredLevels | None) -> list[Chart]:
        shares = self.shares if answered is None else self.contributions(self.rarest(answered))
        title = "Share of the time" if answered is None else "Share of the exceedances"
        numbers = np.arange(1, len(shares) + 1)
        bars = [
            Series(self.names[index], numbers, 100 * shares * (numbers == index + 1), "bars")
            for index in range(len(shares) if len(shares) <= _MOST_NAMED else 0)
        ]
        bars = bars or [Series("states", numbers, 100 * shares, "bars")]
        return [Chart(f"{title} by state", Axis("State"), Axis(title, "%"), bars)]

    def _advise_on_means(self, answered: AnsweredLevels) -> None:
        beyond = [name for name, group in zip(self.names, self.groups, strict=True) if _passes(group, answered)]
        if beyond and self.means_differ and answered.horizon is not None:
            notices.warn(
                "state-beyond-level",
                f"The mean of '{beyond[0]}' lies beyond a level, so each of its cycles counts as an exceedance. "
                "The true count depends on how often that state starts, which a climate does not say.",
            )
        elif self.means_differ and 0 < len(beyond) < len(self.names):
            notices.warn(
                "changes-of-state",
                f"The mean of '{beyond[0]}' lies beyond a level. Only the crossings within each state are counted, "
                "and not the one that a change to that state can bring.",
            )


def _passes(group: Group, answered: AnsweredLevels) -> bool:
    return bool(is_beyond(group.load, answered.barrier).any())
