"""The translation process, and any Gaussian method seen through its transform (Lutes and Sarkani, 2009)."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.process import AnsweredLevels, Process, Stationary, Trait
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate, Survival
from fpx.models.gaussian.process import Gaussian
from fpx.models.translation.transform import Transform
from fpx.numerics import normal
from fpx.report import LOAD, Column
from fpx.spectra.moments import Moments

if TYPE_CHECKING:
    from fpx.working import Sheet

# Gaussian methods want finite levels. This score stands for one that the load never reaches.
_UNREACHED = 40.0
_IDLE_SCORE = 4.0  # added in quadrature, it makes a level 3000 times rarer


class Translation(Stationary):
    """The load transform(Z), where Z is `underlying` in standard deviations from its mean.

    It crosses a level exactly when Z crosses the score of that level. Only the time structure of `underlying` counts.
    """

    kind = "translation"
    traits = frozenset({Trait.STATIONARY, Trait.TRANSLATION})

    def __init__(self, underlying: Gaussian, transform: Transform) -> None:
        self.underlying = underlying
        self.transform = transform

    @property
    def mean(self) -> float:
        return self.transform.shape.mean

    @property
    def std(self) -> float:
        return self.transform.shape.std

    @property
    def zero_crossing_period(self) -> float:
        """Between upcrossings of the median, the level that is crossed most."""
        return self.underlying.zero_crossing_period

    def to_underlying(self, levels: Array) -> Array:
        """The levels that `underlying` crosses when the load crosses these; infinite outside the load's range."""
        return self.underlying.mean + self.underlying.std * self.transform.score(levels)

    def from_underlying(self, values: Array) -> Array:
        """The load when `underlying` has these values."""
        return self.transform.load((values - self.underlying.mean) / self.underlying.std)

    def log_rate(self, levels: Array) -> Array:
        with np.errstate(over="ignore"):
            return -0.5 * np.square(self.transform.score(levels)) - np.log(self.zero_crossing_period)

    def log_above(self, levels: Array) -> Array:
        return normal.log_cdf(-self.transform.score(levels))

    def log_below(self, levels: Array) -> Array:
        return normal.log_cdf(self.transform.score(levels))

    def delegate(self, build: Callable[[Process], Survival[Process]], settings: Settings) -> Survival[Process]:
        return Translated(self, build(self.underlying))

    def reference(self) -> tuple[str, Process]:
        """The Gaussian load with the same mean, standard deviation and cycle."""
        return "gaussian", Gaussian(Moments(std=self.std, tz=self.zero_crossing_period), self.mean)

    def describe(self) -> list[Column]:
        bandwidth = [column for column in self.underlying.describe() if column.key in ("alpha1", "alpha2")]
        shape = self.transform.shape
        return [
            *super().describe(),
            Column("skewness", shape.skewness),
            Column("kurtosis", shape.kurtosis),
            Column("median", float(self.transform.load(np.zeros(1))[0]), LOAD),
            *bandwidth,
        ]

    def advise(self, answered: AnsweredLevels | None) -> None:
        self.transform.advise(self.levels_in_play(answered))
        notices.assume("the spectrum is that of the Gaussian load before the transform, and a cycle is one of its own")
        self.underlying.advise(answered and replace(answered, barrier=self.underlying_barrier(answered.barrier)))

    def levels_in_play(self, answered: AnsweredLevels | None) -> Array | None:
        """The finite levels answered for, less a second side that is both farther from the mean and far rarer."""
        if answered is None:
            return None
        levels = np.stack([answered.barrier.lower, answered.barrier.upper])
        closed = np.isfinite(levels)
        sides = np.where(closed, levels, self.mean)
        distances, scores = np.abs(sides - self.mean), np.abs(self.transform.score(sides))
        idle = closed[::-1] & (distances >= distances[::-1]) & (scores > np.hypot(scores[::-1], _IDLE_SCORE))
        return levels[closed & ~idle]

    def underlying_barrier(self, barrier: Barrier) -> Barrier:
        """The barrier of `underlying`, with the same sides open."""
        far = self.underlying.mean + self.underlying.std * np.array([-_UNREACHED, _UNREACHED])

        def mapped(levels: Array) -> Array:
            closed = np.isfinite(levels)
            values = self.to_underlying(np.where(closed, levels, self.mean))
            return np.where(closed, np.nan_to_num(values, nan=np.nan, neginf=far[0], posinf=far[1]), levels)

        return Barrier(mapped(barrier.lower), mapped(barrier.upper))

    def charts(self, answered: AnsweredLevels | None) -> list[Chart]:
        scores = np.linspace(-5, 5, 201)
        series = [
            Series("transform", scores, self.transform.load(scores)),
            Series("Gaussian", scores, self.mean + self.std * scores, "dashed"),
        ]
        chart = Chart("Transform", Axis("Gaussian score"), Axis("Load", LOAD), series)
        return [chart, *self.underlying.charts(None)[:1]] if answered is None else []

    def sampling_step(self) -> float:
        return self.underlying.sampling_step()

    def sample(self, count: int, step: float, rng: np.random.Generator) -> Iterator[Array]:
        return map(self.from_underlying, self.underlying.sample(count, step, rng))

    def write_scores(self, sheet: "Sheet", side: Side | None) -> list[str]:
        if "z" not in sheet:
            sheet.say("The load crosses a level when the Gaussian load behind it crosses the score of that level.")
            levels = {"upper": [(1, 1)], "lower": [(-1, 1)]}.get(side or "", [(1, 1), (-1, -1)])
            scores = [(way * self.transform.score(np.array([at * sheet["u"]])).item(), way) for way, at in levels]
            for symbol, (score, way) in zip(("z", "z_2"), sorted(scores), strict=False):
                sheet.give(
                    symbol, f"normal score of the {'upper' if way > 0 else 'lower'} level", min(score, _UNREACHED)
                )
                if score < _UNREACHED and (
                    load := self.transform.load_formula(sheet, symbol if way > 0 else f"(-{symbol})")
                ):
                    sheet.let(f"x{symbol[1:]}", "the transform there, which is the level", load, LOAD)
        return self.underlying.write_scores(sheet, side)

    def write_level(self, sheet: "Sheet", side: Side) -> None:
        if side == "both":
            sheet.stop()
        self.underlying.write_cycle(sheet)
        sheet.let("z", "normal score of the level, by Rice's formula", "sqrt(2 * ln(T / T_z))")
        load = self.transform.load_formula(sheet, "z" if side == "upper" else "(-z)") or sheet.stop()
        sheet.let("u", "level: the transform of that score", load, LOAD)

    def write_rate(self, sheet: "Sheet", barrier: Barrier) -> None:
        self.write_scores(sheet, barrier.side)
        self.underlying.write_rate(sheet, barrier)

    def write_unsafe(self, sheet: "Sheet", barrier: Barrier) -> None:
        self.write_scores(sheet, barrier.side)
        self.underlying.write_unsafe(sheet, barrier)


class Translated(Survival[Translation]):
    """The survival curve of the Gaussian load, asked about the barrier that the transform maps to it."""

    def __init__(self, process: Translation, inner: Survival[Process]) -> None:
        super().__init__(process, inner.settings)
        self.inner = inner
        self.guide = None if inner.guide is None else Translated(process, inner.guide)

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        estimate = self.inner.log_cumulative_hazard(self.process.underlying_barrier(barrier), duration)
        return self._zero_where_unreached(estimate, barrier)

    def log_hazard(self, barrier: Barrier) -> Estimate:
        return self._zero_where_unreached(self.inner.log_hazard(self.process.underlying_barrier(barrier)), barrier)

    def crossings(self, barrier: Barrier) -> list[Column]:
        return self.inner.crossings(self.process.underlying_barrier(barrier))

    def columns(self, answered: AnsweredLevels) -> list[Column]:
        return self.inner.columns(self._mapped(answered))

    def advise(self, answered: AnsweredLevels) -> None:
        self.inner.advise(self._mapped(answered))

    def _mapped(self, answered: AnsweredLevels) -> AnsweredLevels:
        return replace(answered, barrier=self.process.underlying_barrier(answered.barrier))

    def _zero_where_unreached(self, estimate: Estimate, barrier: Barrier) -> Estimate:
        return estimate._replace(log=np.where(np.isneginf(self.process.log_unsafe(barrier)), -np.inf, estimate.log))

    def write_hazard(self, sheet: "Sheet", barrier: Barrier) -> None:
        self.inner.write_hazard(sheet, self._written(sheet, barrier))

    def write_probability(self, sheet: "Sheet", barrier: Barrier) -> None:
        self.inner.write_probability(sheet, self._written(sheet, barrier))

    def _written(self, sheet: "Sheet", barrier: Barrier) -> Barrier:
        self.process.write_scores(sheet, barrier.side)
        return self.process.underlying_barrier(barrier)
