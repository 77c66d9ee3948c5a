"""The three ways in which observations become independent peaks.

Here a value is a height, which grows as the event gets rarer: on the lower side it is minus the observation.
"""

import math
from dataclasses import dataclass

import numpy as np

from fpx.arrays import Array
from fpx.durations import DAY, HOUR, YEAR, readable
from fpx.errors import FpxError
from fpx.models.extremes.observations import Observations

SEPARATION = 48 * HOUR
STORMS_A_YEAR, FEWEST_STORMS, MOST_EXCEEDING = 4, 50, 0.1
AUTO_RULE = (
    f"the highest that leaves {STORMS_A_YEAR} storms a year and {FEWEST_STORMS} in all, "
    f"with at most {100 * MOST_EXCEEDING:g} % of the rows beyond it"
)
THINNEST_BLOCK = 0.02
_MONTH = YEAR / 12
_SAME_TIME = 1e-6  # of a span: the rounding of times


@dataclass(frozen=True)
class Peaks:
    """The `rows` of a `series` that are taken as independent, in order, and the time in which they were `observed`.

    They are maxima of a `block` of time, of which the share `coverage` was seen, or the peaks over a `threshold`.
    `sampled` says that the rows between them are known. `dropped` counts the blocks that were too thin to use.
    """

    series: Observations
    rows: Array
    coverage: Array
    observed: float
    block: float | None = None
    threshold: float | None = None
    sampled: bool = True
    dropped: int = 0
    called: str = ""

    @property
    def heights(self) -> Array:
        return np.asarray(self.series.values[self.rows])

    @property
    def rate(self) -> float:
        """Blocks or storms a second."""
        return self.rows.size / self.observed if self.block is None else 1 / self.block

    @property
    def noun(self) -> str:
        return self.called or ("storm peaks" if self.block is None else "maxima")


@dataclass(frozen=True)
class Maxima:
    """Each row is already the largest of a `block` of time, of which the share `coverage` was observed."""

    block: float
    coverage: Array | None = None

    def peaks(self, series: Observations) -> Peaks:
        coverage = np.ones(series.values.size) if self.coverage is None else self.coverage
        if coverage.size != series.values.size or not np.all((coverage > 0) & (coverage <= 1)):
            raise FpxError("each maximum needs a coverage above 0 and at most 1")
        observed = self.block * float(coverage.sum())
        return Peaks(series, np.arange(coverage.size), coverage, observed, self.block, sampled=False)


@dataclass(frozen=True)
class Blocks:
    """The largest of each `block` of a series. Whole months follow the calendar, from the `first_month`."""

    block: float
    first_month: int = 1

    def months(self, series: Observations) -> int:
        """The calendar months in a block; zero if it does not follow the calendar."""
        months = round(self.block / _MONTH)
        return months if series.dated and abs(months * _MONTH / self.block - 1) < 2e-3 else 0

    def peaks(self, series: Observations) -> Peaks:
        if series.step > self.block * (1 + 0.01) / 2:
            raise FpxError(
                f"the rows are {readable(series.step)} apart, so a block of {readable(self.block)} has no maximum",
                "Use longer blocks. If each row is already a maximum, give `maxima` in place of `blocks`.",
            )
        numbers, lengths = self._numbered(series)
        starts = np.flatnonzero(np.append(True, np.diff(numbers) > 0))
        rows = largest_rows(series.values, starts)
        coverage = np.minimum(np.add.reduceat(series.fresh, starts, dtype=int) * series.step / lengths[starts], 1.0)
        heights, thick = series.values[rows], coverage >= THINNEST_BLOCK
        # The calm of a few stray rows says nothing of the tail, yet would fix the lower end of the distribution.
        kept = thick | (heights >= heights[thick].min(initial=math.inf))
        observed = self.block * float(coverage[kept].sum())
        return Peaks(series, rows[kept], coverage[kept], observed, self.block, dropped=int(np.sum(~kept)))

    def _numbered(self, series: Observations) -> tuple[Array, Array]:
        """The block of each row, and its length."""
        assert series.times is not None
        if not (months := self.months(series)):
            if self.first_month != 1:
                raise FpxError("applies to dated rows in blocks of whole months, such as 1y", key="first_month")
            origin = series.times[0] // DAY * DAY if series.dated and self.block >= DAY else series.times[0]
            numbers = np.floor((series.times - origin) / self.block + _SAME_TIME * series.step / self.block)
            return numbers, np.broadcast_to(self.block, numbers.shape)
        first, last = series.times[[0, -1]].astype(np.int64).astype("M8[s]").astype("M8[M]").astype(np.int64)
        first -= (first - self.first_month + 1) % math.gcd(months, 12)
        edges = np.arange(first, last + months + 1, months).astype("M8[M]").astype("M8[s]").astype(np.int64)
        numbers = np.searchsorted(edges, series.times, side="right") - 1
        return numbers, np.diff(edges)[numbers]


@dataclass(frozen=True)
class Storms:
    """The peaks of a series strictly over a `threshold`, which is chosen by `AUTO_RULE` if it is None.

    A new storm starts when the last exceedance is more than the `separation` ago. For a list of peaks, rather than a
    series, `observed` is the time in which they were collected.
    """

    threshold: float | None = None
    separation: float = SEPARATION
    observed: float | None = None

    def peaks(self, series: Observations) -> Peaks:
        if self.observed is None and series.uneven > 0.5:
            raise FpxError(
                "the rows have no usual time step, so the time that they stand for is unknown",
                "For a list of storm peaks, give the time in which they were collected, as `observed: 30y`, and their "
                "`threshold`. For annual maxima, give `maxima: 1y`.",
            )
        observed = self.observed or series.observed
        threshold = self.threshold
        if threshold is None:
            threshold = self.threshold_for(series, max(FEWEST_STORMS, round(STORMS_A_YEAR * observed / YEAR)))
        over = np.flatnonzero(series.values > threshold)
        rows = over[largest_rows(series.values[over], self._starts(series, over))] if over.size else over
        return Peaks(series, rows, np.ones(rows.size), observed, threshold=threshold, sampled=self.observed is None)

    def threshold_for(self, series: Observations, count: int) -> float:
        """The highest value that leaves so many storms or, if none among the top rows does, the most."""
        values = series.values
        rank = values.size - 1 - math.floor(MOST_EXCEEDING * values.size)
        floor = np.partition(values, rank)[rank]
        top = np.flatnonzero(values > floor)
        candidates = np.unique(np.append(values[top], floor))[::-1]

        def storms(index: int) -> int:
            return self._starts(series, top[values[top] > candidates[index]]).size

        counts: dict[int, int] = {}
        before = 0
        for index in np.unique(np.round(np.geomspace(1, candidates.size, 150)).astype(int) - 1).tolist():
            counts[index] = storms(index)
            if counts[index] >= count:
                while index - before > 1:
                    middle = (before + index) // 2
                    before, index = (before, middle) if storms(middle) >= count else (middle, index)
                return float(candidates[index])
            before = index
        return float(candidates[max(counts, key=counts.__getitem__)])

    def _starts(self, series: Observations, over: Array) -> Array:
        """Which of the exceedances start a storm."""
        if series.times is None:
            return np.arange(over.size)
        return np.flatnonzero(np.diff(series.times[over], prepend=-np.inf) > self.separation * (1 + _SAME_TIME))


Sampling = Maxima | Blocks | Storms


def largest_rows(values: Array, starts: Array) -> Array:
    """The first row that holds the largest value of each stretch."""
    tops = np.repeat(np.maximum.reduceat(values, starts), np.diff(starts, append=values.size))
    rows = np.flatnonzero(values == tops)
    return np.asarray(rows[np.searchsorted(rows, starts)])
