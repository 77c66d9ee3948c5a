"""Visits of a stationary load to a set: what is exact for every method, and the exponential distribution."""

import math
from abc import abstractmethod

import numpy as np

from fpx import lazy
from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError
from fpx.excursions.critical_sets import CriticalSets
from fpx.excursions.durations import PERCENTILES, SHARES, CriticalSet, Durations
from fpx.excursions.protocols import gaussian_view, has_gaussian_view
from fpx.kernel.process import AnsweredLevels, Stationary
from fpx.kernel.queries import Answer, ExcursionQuery, Excursions, require_continuous
from fpx.kernel.settings import Settings
from fpx.notices import warn
from fpx.report import LOAD, RATE, SECONDS, Column, Table

_LOG_LONGEST = math.log(1e150)
_LOG_RAREST = math.log(1e-300)


_UNKNOWN = Durations(np.full(len(SHARES), np.nan), lambda times: np.full(times.shape, np.nan))


class Visits(Excursions[Stationary]):
    """The mean duration is the share of time over the rate of entry, exactly (Ditlevsen 1986, eq. 8).

    A subclass gives the distribution around that mean.
    """

    reads = frozenset({"up_to", "duration", "longer_than"})
    most_levels: float = 500

    def __init__(self, process: Stationary, settings: Settings) -> None:
        require_continuous(process)
        super().__init__(process, settings)

    @abstractmethod
    def distribution(self, visited: CriticalSet, query: ExcursionQuery) -> Durations: ...

    def check(self, query: ExcursionQuery) -> None:
        super().check(query)
        if len(query.levels) > self.most_levels:
            raise FpxError(
                f"{len(query.levels)} levels are past this method's limit of {self.most_levels}",
                "Ask for fewer, or use --method exponential, which has the same rate and mean duration.",
            )

    def total_time_variance(self, visited: CriticalSet, durations: Array) -> Array:
        """The variance of the total time in the set within each duration."""
        try:
            view = gaussian_view(self.process)
            spectrum = view.gaussian.spectrum
        except InapplicableError:
            warn(
                "no-variance",
                "The variance of the total time has a closed form only for a Gaussian load with a spectrum, or a "
                "transformed one. For any other model with sample paths, --method simulation gives it.",
            )
            return np.full(durations.shape, np.nan)
        from fpx.excursions.total_time import total_time_variance

        return total_time_variance(spectrum, view.standardise(np.array(visited.intervals)), durations)

    def answer(self, query: ExcursionQuery) -> Answer:
        sets, share = self._sets(query)
        found = [self.distribution(visited, query) if math.isfinite(visited.mean) else _UNKNOWN for visited in sets]
        mean, rate = np.array([(visited.mean, visited.rate) for visited in sets]).T
        by_level = [
            Column("mean_duration", mean, SECONDS),
            Column("level", query.levels, LOAD),
            *([] if query.up_to is None else [Column("up_to", query.up_to, LOAD)]),
            Column("rate", rate, RATE),
            Column("time_share", share),
            *_percentile_columns(found),
        ]
        columns = [_down_the_rows(column) for column in by_level]
        if query.duration is not None:
            columns += self._total_time(sets, share, query.duration)
        if query.longer_than is not None:
            columns = _with_probability(columns, found, query.longer_than)
        answered = AnsweredLevels(
            query.barrier,
            query.side,
            duration=None if query.duration is None else np.full(mean.shape, query.duration.max()),
        )
        return Answer(
            columns,
            answered,
            _fit_table(sets, found),
            lambda: lazy.load("fpx.excursions.pictures:duration_charts")(sets, found),
        )

    def _sets(self, query: ExcursionQuery) -> tuple[list[CriticalSet], Array]:
        sets = CriticalSets.of(query)
        with np.errstate(invalid="ignore", over="ignore"):
            log_share, log_rate = sets.log_share(self.process), sets.log_entry_rate(self.process)
            log_mean = log_share - log_rate
        usable = (np.abs(log_mean) < _LOG_LONGEST) & (log_rate > _LOG_RAREST)
        if not usable.any():
            raise FpxError(
                f"the load never crosses the level {query.levels[0]:g}, or too seldom to compute",
                f"Its mean is {self.process.mean:.6g} and its standard deviation {self.process.std:.6g}.",
            )
        if not usable.all():
            warn("out-of-range", "A level is never crossed, or too seldom to compute, so its visits have no duration.")
        means = np.exp(np.where(usable, log_mean, np.nan))
        rows = zip(query.levels.tolist(), means.tolist(), np.exp(log_rate).tolist(), strict=True)
        found = [CriticalSet(level, sets.intervals(row), mean, rate) for row, (level, mean, rate) in enumerate(rows)]
        return found, np.exp(log_share)

    def _total_time(self, sets: list[CriticalSet], share: Array, durations: Array) -> list[Column]:
        unknown = np.full(durations.shape, np.nan)
        accuracy = 0.0 if has_gaussian_view(self.process) else self.settings.accuracy
        variance = np.array(
            [
                self.total_time_variance(visited, durations) if math.isfinite(visited.mean) else unknown
                for visited in sets
            ]
        )[:, :, None]
        return [
            Column("duration", durations[:, None], SECONDS),
            Column("total_time_mean", np.outer(share, durations)[:, :, None], SECONDS, 0.0),
            Column("total_time_std", np.sqrt(variance), SECONDS, accuracy * np.sqrt(variance)),
            Column("total_time_variance", variance, "s^2", 2 * accuracy * variance),
        ]


def _percentile_columns(found: list[Durations]) -> list[Column]:
    """The percentiles and, if they are simulated, their standard errors. That of the exact mean is zero."""
    quantiles = np.array([one.quantiles for one in found]).T
    if all(one.errors is None for one in found):
        return [Column(f"duration_p{p}", quantiles[i], SECONDS) for i, p in enumerate(PERCENTILES)]
    errors = np.array([_UNKNOWN.quantiles if one.errors is None else one.errors for one in found]).T
    return [
        *(Column(f"duration_p{p}", quantiles[i], SECONDS, errors[i]) for i, p in enumerate(PERCENTILES)),
        *(Column(f"standard_error_p{p}", errors[i], SECONDS) for i, p in enumerate(PERCENTILES)),
        Column("standard_error", np.zeros(len(found)), SECONDS),
    ]


def _down_the_rows(column: Column) -> Column:
    """A value a level, on the first of three axes: the others are for durations and for `longer_than`."""
    error = 0.0 if column.error is None else column.error[:, None, None]
    return column._replace(values=column.values[:, None, None], error=error)


def _with_probability(columns: list[Column], found: list[Durations], times: Array) -> list[Column]:
    """The chance that a visit lasts longer than each time becomes the answer."""
    probability = np.array([one.survival(times) for one in found])[:, None, :]
    columns = [Column("probability", probability), Column("longer_than", times, SECONDS), *columns]
    if any(one.survival_error for one in found):
        errors = np.array([(one.survival_error or np.zeros_like)(times) for one in found])[:, None, :]
        columns = [column for column in columns if column.key != "standard_error"]
        columns.append(Column("standard_error", np.where(np.isnan(probability), np.nan, errors)))
    return columns


def _fit_table(sets: list[CriticalSet], found: list[Durations]) -> dict[str, Table]:
    fitted = [(visited.level, one.fit) for visited, one in zip(sets, found, strict=True) if one.fit]
    if not fitted:
        return {}
    levels, fits = zip(*fitted, strict=True)
    columns = [parts[0]._replace(values=[part.values for part in parts]) for parts in zip(*fits, strict=True)]
    title = "Ditlevsen's family: P(T > t) = a exp(-alpha t) + b exp(-beta t) + c exp(-pi/4 (t / mean)^2)"
    return {"fit": Table([Column("level", levels, LOAD), *columns], title)}


class Exponential(Visits):
    """A visit that has no memory of how long it has lasted (Ditlevsen 1986, eq. 9)."""

    most_levels = math.inf

    def distribution(self, visited: CriticalSet, query: ExcursionQuery) -> Durations:
        warn(
            "exponential-durations",
            "Only the mean duration is exact. The percentiles take durations as exponential, which spreads them too "
            "widely at high levels and too little for a wide band. Check them with --method simulation.",
        )
        return Durations(-visited.mean * np.log1p(-SHARES), lambda times: np.exp(-times / visited.mean))
