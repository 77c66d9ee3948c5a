"""Any stationary load times an envelope that changes slowly: at each time it has the hazard of a stationary one."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Chart, Series
from fpx.errors import FpxError, InapplicableError
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, Process, Stationary
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate, Survival
from fpx.models.transient.event import Event, EventSurvival
from fpx.models.transient.grid import PARTS, Grid
from fpx.models.transient.linear import strongest
from fpx.models.transient.pictures import std_chart
from fpx.models.transient.profiles import Profile
from fpx.numerics import normal
from fpx.report import LOAD, RATE, SECONDS, Column

_STEPS, _STEPS_A_STRETCH, _MOST_STEPS = 400, 100, 10_000
_FARTHEST = 200.0  # standard deviations
_VALUES_AT_ONCE = 20_000
_FAST = 0.05


class SlowlyModulated(Event):
    """`load` times `envelope`. Every closed form of the load serves, applied to the level over the envelope."""

    traits = frozenset()

    def __init__(
        self,
        load: Stationary,
        envelope: Profile,
        duration: float,
        mean: Profile | float = 0.0,
        barrier: Profile | None = None,
        event_rate: float | None = None,
    ) -> None:
        super().__init__(duration, mean, barrier, event_rate)
        envelope.require_cover(duration, "modulated")
        self.load, self.envelope = load, envelope
        self.default_method = load.default_method
        self.until = lru_cache(maxsize=8)(self._until)
        self.whole = self.until(duration)
        self.factor = self.whole.read(envelope)[0]
        if self.factor.min() < -1e-12 * self.factor.max() or not self.factor.max() > 0:
            raise FpxError("the envelope must not be negative, and must be above zero at some time", key="modulated")
        self._gain = self.per_barrier(self.whole)[0]
        self._means = self.whole.read(self.offset)[0] + load.mean * self.factor

    def _until(self, duration: float) -> Grid:
        profiles = [self.envelope, *self.profiles]
        breaks = np.unique(np.clip(np.hstack([0.0, duration, *(profile.breaks for profile in profiles)]), 0, duration))
        step = max(np.diff(breaks).min() / _STEPS_A_STRETCH, duration / _MOST_STEPS)
        return Grid.over(duration, step, profiles, _STEPS)

    @property
    def mean(self) -> float:
        return float((self._means * self._gain)[strongest(self.factor * self._gain)])

    @property
    def std(self) -> float:
        return self.load.std * float((self.factor * self._gain).max())

    def describe(self) -> list[Column]:
        peak = strongest(self.factor)
        notices.assume("std is the largest standard deviation over time, and the mean is that at its time")
        return [
            Column("std", self.load.std * self.factor[peak], LOAD),
            Column("mean", self._means[peak], LOAD),
            Column("peak_time", self.whole.times[peak], SECONDS),
            Column("duration", self.duration, SECONDS),
        ]

    def seen_by_load(self, barrier: Barrier, grid: Grid) -> Barrier:
        """The barrier of the stationary load, by level and node."""
        offset, gain = grid.read(self.offset)[0], self.per_barrier(grid)[0]
        factor = np.maximum(grid.read(self.envelope)[0], 1e-30 * self.factor.max())
        reach = _FARTHEST * self.load.std

        def side(levels: Array) -> Array:
            seen = np.clip((levels[:, None] / gain - offset) / factor, self.load.mean - reach, self.load.mean + reach)
            return np.where(np.isfinite(levels[:, None]), seen, levels[:, None])

        return Barrier(side(barrier.lower), side(barrier.upper))

    def delegate(self, build: Callable[[Process], Survival[Process]], settings: Settings) -> Survival[Process]:
        steady = build(self.load)
        if steady.guide is not None or type(steady).band is not Survival.band:
            raise InapplicableError(
                "a modulated load that is not Gaussian, or lasts very many cycles, has closed forms only"
            )
        return _QuasiStationary(self, steady, settings)

    def advise(self, answered: AnsweredLevels | None) -> None:
        super().advise(answered)
        self.load.advise(None)

    def charts(self, answered: AnsweredLevels | None) -> list[Chart]:
        return [std_chart([Series("standard deviation", self.whole.times, self.load.std * self.factor)])]

    def sampling_step(self) -> float:
        return self.load.sampling_step()

    def sample(self, count: int, step: float, rng: np.random.Generator) -> Iterator[Array]:
        self.require_within((count - 1) * step)
        return self._modulated(self.load.sample(count, step, rng), step)

    def _modulated(self, blocks: Iterator[Array], step: float) -> Iterator[Array]:
        done = 0
        for block in blocks:
            times = step * np.arange(done, done := done + len(block))
            yield self.offset.at(times)[0] + self.envelope.at(times)[0] * block


class _QuasiStationary(EventSurvival[SlowlyModulated]):
    def __init__(self, process: SlowlyModulated, steady: Survival[Process], settings: Settings) -> None:
        super().__init__(process, settings)
        self.steady = steady

    def _at_nodes(self, barrier: Barrier, grid: Grid, function: Callable[[Barrier], Array]) -> Array:
        """A function of the stationary load's barrier, by level and node."""
        seen = self.process.seen_by_load(barrier, grid)
        distinct, back = np.unique(np.stack([seen.lower.ravel(), seen.upper.ravel()]), axis=1, return_inverse=True)
        return function(Barrier(*distinct))[back.ravel()].reshape(seen.upper.shape)

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        grid = self.process.until(duration)
        size = max(_VALUES_AT_ONCE // len(grid), 1)
        return Estimate(np.hstack([self._total(barrier[at : at + size], grid) for at in range(0, len(barrier), size)]))

    def _total(self, barrier: Barrier, grid: Grid) -> Array:
        """The hazard over time, and the exceedances that come from the barrier drawing nearer."""
        hazard = self._at_nodes(barrier, grid, lambda seen: self.steady.log_hazard(seen).log)
        unsafe = normal.log_minus_log_complement(self._at_nodes(barrier, grid, self.process.load.log_unsafe))
        with np.errstate(invalid="ignore"):
            rises = np.where(
                unsafe[:, 1:] > unsafe[:, :-1], unsafe[:, 1:] + normal.log_complement(-np.diff(unsafe)), -np.inf
            )
        start = [] if self.settings.start == "safe" else [unsafe[:, :1]]
        return normal.log_sum(np.hstack([hazard + np.log(grid.weights), rises, *start]))

    def crossings(self, barrier: Barrier) -> list[Column]:
        grid = Grid.even(self.process.duration / PARTS, PARTS)
        rate = self._at_nodes(barrier, grid, lambda seen: np.asarray(self.steady.crossings(seen)[0].values))
        return [Column("rate", rate, RATE), Column("time", grid.times[None], SECONDS)]

    def advise(self, answered: AnsweredLevels) -> None:
        process = self.process
        notices.assume("the envelope changes slowly: at each time the load has the hazard of a stationary one")
        seen = process.seen_by_load(answered.barrier[:1000], process.whole)
        distance = seen.standardised(process.load.mean, process.load.std).nearest
        worst = seen[np.arange(len(distance)), distance.argmin(axis=1)]
        self.steady.advise(AnsweredLevels(worst, answered.side, duration=np.full(len(worst), process.duration)))
        near = (distance < distance.min(axis=1, keepdims=True) + 0.5)[:, 1:] & (np.diff(process.whole.index) > 0)
        pace = np.abs(np.diff(distance))[near] / process.whole.step * process.load.zero_crossing_period / (2 * np.pi)
        if pace.size and pace.mean() > _FAST:
            notices.warn(
                "fast-envelope",
                "The envelope, the mean or the barrier changes markedly within a cycle of the load, and this answer "
                "takes them to be slow. It is exact in this only for a Gaussian load.",
            )
