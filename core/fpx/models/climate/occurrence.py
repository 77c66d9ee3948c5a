"""How often each sea state occurs, and how far that knowledge reaches."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array, as_vector
from fpx.durations import DAY, HOUR, YEAR, readable
from fpx.models.climate.process import shares_of
from fpx.models.climate.seas import Seas
from fpx.report import SECONDS, Column

TOP_ROWS = 2
NOTABLE_TOP_SHARE = 0.2
FAR_STRETCH = 2.0  # return periods, in lengths of the series
USUAL_STEP = 3 * HOUR
_MOST_CLASSES = 30


class Classes(NamedTuple):
    """The centres of classes of height and of period, and a sum for each pair of them."""

    hs: Array
    period: Array
    sums: Array


class Occurrence(ABC):
    """Sea states with their `weights`, in any unit."""

    def __init__(self, seas: Seas, weights: ArrayLike) -> None:
        self.seas = seas
        self.shares = shares_of(as_vector(weights))

    def by_class(self, values: Array) -> Classes:
        """Values of the seas, summed in classes of a round width."""
        edges = [class_edges(axis, self.shares) for axis in (self.seas.hs, self.seas.period)]
        sums = np.histogram2d(self.seas.hs, self.seas.period, edges, weights=values)[0]
        return Classes(centres_of(edges[0]), centres_of(edges[1]), sums)

    def listing(self, values: Array) -> tuple[Array, list[Column]]:
        """Values of the seas, summed into the rows of a table; and the columns that describe those rows."""
        heights, periods, sums = self.by_class(values)
        return sums.ravel(), [
            Column("hs", np.repeat(heights, periods.size), "m"),
            Column(self.seas.period_kind, np.tile(periods, heights.size), SECONDS),
            Column("time_share", self.by_class(self.shares).sums.ravel()),
        ]

    def describe(self) -> list[Column]:
        return [Column("hs_mean", float(self.shares @ self.seas.hs), "m")]

    @abstractmethod
    def advise(self, contributions: Array | None, log_rate: float) -> None:
        """Warn if a level that is crossed at this rate, with these contributions, lies past what is known."""


class Scatter(Occurrence):
    """The cells of a scatter diagram, each at its centre."""

    def by_class(self, values: Array) -> Classes:
        """In the diagram's own classes, unless it is a list of very many values."""
        (heights, rows), (periods, columns) = (
            np.unique(axis, return_inverse=True) for axis in (self.seas.hs, self.seas.period)
        )
        if max(heights.size, periods.size) > 5 * _MOST_CLASSES:
            return super().by_class(values)
        sums = np.zeros((heights.size, periods.size))
        np.add.at(sums, (rows, columns), values)
        return Classes(heights, periods, sums)

    def describe(self) -> list[Column]:
        return [*super().describe(), Column("hs_max", self.seas.hs[self.shares > 0].max(), "m")]

    def advise(self, contributions: Array | None, log_rate: float) -> None:
        if contributions is None:
            return
        heights, _, sums = self.by_class(contributions)
        top = np.flatnonzero(self.by_class(self.shares).sums.any(axis=1))[-TOP_ROWS:][0]
        if (share := sums[top:].sum()) > NOTABLE_TOP_SHARE:
            notices.warn(
                "climate-top",
                f"The top rows of the scatter diagram (Hs {heights[top]:g} m and up) carry {100 * share:.0f} % of the "
                "exceedances. The table ends there and the site's storms do not, so the answer is likely too low. "
                "Add `fit: joint` to the climate, which gives it a tail.",
            )


class History(Occurrence):
    """Sea states that count equally, at `times` in seconds since 1970 UTC if those are known."""

    def __init__(self, seas: Seas, times: ArrayLike | None = None) -> None:
        super().__init__(seas, np.ones(seas.hs.size))
        self.times = None if times is None else as_vector(times)
        self._steps = np.empty(0) if self.times is None else np.diff(np.sort(self.times))
        moving = np.sort(self._steps[self._steps > 0])
        self.step = float(moving[moving.size // 2]) if moving.size else None

    @property
    def length(self) -> float:
        """The time that the states stand for, without the gaps. With no times, each is taken as three hours."""
        return self.shares.size * (self.step or USUAL_STEP)

    def listing(self, values: Array) -> tuple[Array, list[Column]]:
        columns = [Column("hs", self.seas.hs, "m"), Column(self.seas.period_kind, self.seas.period, SECONDS)]
        if self.times is not None:
            columns.append(Column("time", self.times.astype("datetime64[s]").astype("datetime64[m]")))
        return values, [*columns, Column("time_share", self.shares)]

    def describe(self) -> list[Column]:
        length = Column("duration", self.length if self.step else math.nan, SECONDS)
        return [*super().describe(), Column("hs_max", self.seas.hs.max(), "m"), length]

    def advise(self, contributions: Array | None, log_rate: float) -> None:
        notices.assume(f"the {self.shares.size} sea states of the series count equally")
        if self.step and np.mean(np.abs(self._steps / self.step - 1) > 0.4) > 0.1:
            notices.warn(
                "uneven-series",
                f"Over a tenth of the time steps are not the usual {readable(self.step)}, or repeat a time. Every row "
                "counts equally, so stretches with more rows weigh more. Thin the series to one step, at one place.",
            )
        if contributions is None or -log_rate <= math.log(FAR_STRETCH * self.length):
            return
        length = readable(self.length) + ("" if self.step else f" (at {readable(USUAL_STEP)} a row)")
        seasons = " nor every season," if self.length < YEAR - 30 * DAY else ""
        notices.warn(
            "short-series",
            f"The series is short: it covers {length}, and the level is crossed once in "
            f"{readable(math.exp(min(-log_rate, 700)))}. It holds no storm above Hs {self.seas.hs.max():.3g} m,"
            f"{seasons} so the answer is likely too low. Add `fit: joint` or `fit: storms` to the climate, which "
            "give it a tail, or use a longer series.",
        )


def class_edges(values: Array, shares: Array) -> Array:
    """Classes from zero to past every value, of which some tens span the values that are not vanishingly rare."""
    width = 2.0 ** math.ceil(math.log2(values[shares > 1e-7 * shares.max()].max() / _MOST_CLASSES))
    return width * np.arange(math.floor(values.max() / width) + 2)


def centres_of(edges: Array) -> Array:
    return (edges[1:] + edges[:-1]) / 2
