"""The Gaussian transient."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.kernel.process import AnsweredLevels, Trait
from fpx.models.transient.event import Event
from fpx.models.transient.fluctuation import Scaled, Source, product
from fpx.models.transient.grid import Grid
from fpx.models.transient.history import History
from fpx.models.transient.profiles import Profile
from fpx.report import LOAD, SECONDS, Column

if TYPE_CHECKING:
    from fpx.charts import Chart

# Enough steps for the steep rise of the crossing rate at the end of a duration that is cut short.
FEWEST_STEPS = 600
_LARGEST_VARIANCE = 1e150


class Transient(Event):
    """A Gaussian load over a duration, from its `source`.

    `std` is the largest standard deviation over time, and `mean` is the mean at that time; both are taken after
    dividing by the shape of the barrier, as levels are.
    """

    traits = frozenset({Trait.TRANSIENT})

    def __init__(
        self,
        source: Source,
        duration: float,
        mean: Profile | float = 0.0,
        barrier: Profile | None = None,
        event_rate: float | None = None,
    ) -> None:
        super().__init__(duration, mean, barrier, event_rate)
        source.check(duration)
        self.source = source
        self.until = lru_cache(maxsize=8)(self._until)
        """The history over the first seconds, in units of the barrier."""
        with np.errstate(over="ignore", invalid="ignore"):
            if not np.abs(self.whole.fluctuation.moments).max() < _LARGEST_VARIANCE:
                raise FpxError("the variance of the load is too large to compute with", "Check its scale and units.")
        if not self.whole.std.any():
            raise FpxError(f"the load has no variance within its {duration:g} s", "Check the envelope and its start.")

    def grid(self, duration: float, refinement: int = 1, marks: Sequence[Profile] = ()) -> Grid:
        profiles = [*self.source.profiles, *self.profiles]
        step = min(self.source.step, *(profile.step for profile in profiles)) / refinement
        return Grid.over(duration, step, [*profiles, *marks], FEWEST_STEPS * refinement)

    def history(self, grid: Grid, relative: bool = True) -> History:
        """The load on a grid, `relative` to the shape of the barrier or as it is."""
        fluctuation, mean = self.source.on(grid), self.source.mean_on(grid) + grid.read(self.offset)
        if self.barrier is None or not relative:
            return History(grid, fluctuation, mean)
        gain = self.per_barrier(grid)
        return History(grid, Scaled(fluctuation, np.arange(len(grid)), gain), product(gain, mean))

    def _until(self, duration: float) -> History:
        return self.history(self.grid(duration))

    @property
    def whole(self) -> History:
        return self.until(self.duration)

    @property
    def plain(self) -> History:
        """The whole history of the load itself, whatever the shape of the barrier."""
        return self.whole if self.barrier is None else self.history(self.whole.grid, relative=False)

    @property
    def std(self) -> float:
        return float(self.whole.std.max())

    @property
    def mean(self) -> float:
        return float(self.whole.mean[strongest(self.whole.std)])

    def describe(self) -> list[Column]:
        history = self.plain
        peak = strongest(history.std)
        notices.assume("std is the largest standard deviation over time; the mean and the period are those at its time")
        return [
            Column("std", history.std[peak], LOAD),
            Column("mean", history.mean[peak], LOAD),
            Column("peak_time", history.grid.times[peak], SECONDS),
            Column("zero_crossing_period", self._period(history.speed[peak]), SECONDS),
            Column("duration", self.duration, SECONDS),
            *self.source.describe(),
        ]

    def _period(self, speed: float) -> float:
        try:
            self.source.require_smooth()
        except FpxError as error:
            notices.warn("not-differentiable", f"No zero-crossing period: {error.message}.")
            return np.nan
        return 2 * np.pi / speed if speed else np.nan

    def advise(self, answered: AnsweredLevels | None) -> None:
        super().advise(answered)
        self.source.advise()

    def charts(self, answered: AnsweredLevels | None) -> list["Chart"]:
        from fpx.models.transient.pictures import linear_charts

        return linear_charts(self, answered)

    def sampling_step(self) -> float:
        return self.whole.grid.step

    def sample(self, count: int, step: float, rng: np.random.Generator) -> Iterator[Array]:
        grid, stride = self.sampling_grid(count, step, self.whole.grid.step)
        history = self.history(grid, relative=False)
        return iter([(history.mean + history.fluctuation.paths(1, rng)[0, 0])[::stride][:count]])


def strongest(std: Array) -> int:
    """The first node at which the standard deviation is largest, to within rounding."""
    return int(np.argmax(std >= std.max() * (1 - 1e-9)))
