"""Several responses of a linear structure to one transient, each with its own limit."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.errors import FpxError
from fpx.kernel import limits as shared
from fpx.kernel.process import AnsweredLevels, Trait
from fpx.models.transient.event import Event
from fpx.models.transient.grid import Grid
from fpx.models.transient.joint import Excitation
from fpx.models.transient.linear import FEWEST_STEPS, strongest
from fpx.models.transient.pictures import TIME
from fpx.models.transient.profiles import Profile
from fpx.models.transient.thinning import Bundle, Limit
from fpx.report import SECONDS, Column, Table

MOST_RESPONSES = 60


class TransientSystem(Event):
    """The largest of the structure's outputs over their limits. `mean` and `std` are those of the nearest one."""

    kind = "transient system"
    traits = frozenset({Trait.TRANSIENT_SYSTEM})
    default_method = "ditlevsen"
    meaningless = shared.MEANINGLESS

    def __init__(
        self, source: Excitation, limits: Sequence[Limit], duration: float, event_rate: float | None = None
    ) -> None:
        super().__init__(duration, event_rate=event_rate)
        if len(limits) > MOST_RESPONSES:
            raise FpxError(f"{len(limits)} responses are past the limit of {MOST_RESPONSES}", key="responses")
        self.source, self.limits = source, tuple(limits)
        source.check(duration)
        for profile in self.profiles:
            profile.require_cover(duration, "responses")
        self.until = lru_cache(maxsize=2)(self._until)
        with np.errstate(over="ignore", invalid="ignore"):
            if not 0 < self.std < 1e75:
                raise FpxError(f"the responses have no variance within {duration:g} s, or too much to compute with")

    @property
    def profiles(self) -> list[Profile]:
        return [profile for one in self.limits for profile in one.profiles]

    def _until(self, duration: float) -> Bundle:
        grid = Grid.over(duration, self.source.step, [*self.source.profiles, *self.profiles], FEWEST_STEPS)
        return Bundle(self.source, self.limits, grid)

    @property
    def whole(self) -> Bundle:
        return self.until(self.duration)

    @property
    def std(self) -> float:
        return float(self.whole.leading.std.max())

    @property
    def mean(self) -> float:
        return float(self.whole.leading.mean[strongest(self.whole.leading.std)])

    @property
    def stds(self) -> Array:
        """By response and node, in its own unit."""
        return np.sqrt(np.maximum([own.moments[0] for own in self.whole.alone], 0.0))

    def longest(self, answered: AnsweredLevels | None) -> float:
        """The duration for which shares are given."""
        return self.duration if answered is None or answered.duration is None else float(answered.duration.max())

    def shares(self, levels: Array, duration: float) -> Array:
        """For each response and level, its share of the exits from the safe region."""
        logs = self.until(duration).log_exits(levels)
        with np.errstate(invalid="ignore"):
            return np.exp(logs - np.logaddexp.reduce(logs))

    def describe(self) -> list[Column]:
        notices.assume("std is the largest standard deviation over time, over the limit, of the nearest response")
        return [Column("std", self.std), Column("mean", self.mean), Column("duration", self.duration, SECONDS)]

    def advise(self, answered: AnsweredLevels | None) -> None:
        super().advise(answered)
        shared.advise_on_limits(self.limits, answered)
        if any(one.barrier for one in self.limits):
            notices.assume("a limit at each time is multiplied by its `barrier`")
        self.source.advise()

    def tables(self, answered: AnsweredLevels | None) -> dict[str, Table]:
        stds = self.stds
        names = Column("response", shared.names(self.limits))
        statistics = [Column("limit", np.array([one.limit for one in self.limits])), Column("std", stds.max(axis=1))]
        if answered is None:
            peaks = self.whole.grid.times[[strongest(std) for std in stds]]
            return {"responses": Table([names, *statistics, Column("peak_time", peaks, SECONDS)], "Responses")}
        levels, duration = shared.listed(answered), self.longest(answered)
        alone = -np.expm1(-np.exp(np.minimum(self.until(duration).log_alone(levels), 700)))
        shares = [Column("share", self.shares(levels, duration).T), Column("probability_alone", alone.T)]
        title = "Each response's share of the exits from the safe region"
        return {"responses": Table([Column("level", levels[:, None]), names, *shares, *statistics], title)}

    def charts(self, answered: AnsweredLevels | None) -> list[Chart]:
        pairs = zip(self.limits, self.whole.histories, strict=True)
        lines = [Series(one.name, history.grid.times, history.std) for one, history in pairs]
        charts = [Chart("Standard deviation over time", TIME, Axis("Standard deviation over the limit"), lines)]
        if answered is not None:
            duration = self.longest(answered)
            charts.append(shared.share_chart(self, self.limits, lambda levels: self.shares(levels, duration), answered))
        return charts

    def sampling_step(self) -> float:
        return self.whole.grid.step

    def sample(self, count: int, step: float, rng: np.random.Generator) -> Iterator[Array]:
        grid, stride = self.sampling_grid(count, step, self.whole.grid.step)
        bundle = Bundle(self.source, self.limits, grid)
        values = (bundle.paths(1, rng) + bundle.mean_motion)[:, 0, 0]
        sizes = np.where([[one.side == "both"] for one in self.limits], np.abs(values), values)
        return iter([sizes.max(axis=0)[::stride][:count]])
