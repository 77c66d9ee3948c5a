"""How often each sea state occurs, and how far that knowledge reaches."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array, as_vector
from fpx.durations import DAY, HOUR, YEAR, readable
from fpx.processes.climate.base import shares_of
from fpx.processes.climate.seas import Seas
from fpx.report import SECONDS, Column

TOP_ROWS = 2
NOTABLE_TOP_SHARE = 0.2
FAR_STRETCH = 2.0  # return periods, in lengths of the series
USUAL_STEP = 3 * HOUR
_MOST_CLASSES = 30


class Occurrence:
    """Sea states with their `weights`, in any unit, as the nodes of a distribution."""

    def __init__(self, seas: Seas, weights: ArrayLike) -> None:
        self.seas = seas
        self.shares = shares_of(as_vector(weights))

    @cached_property
    def classes(self) -> tuple[Array, Array]:
        """The height and the period under which each sea is shown on a map: the centres of its class."""
        return _class_centres(self.seas.hs, self.shares), _class_centres(self.seas.period, self.shares)

    def rows(self) -> tuple[Array, list[Column]]:
        """For each sea, the row that it is listed in; and the columns that name those rows."""
        hs, period = self.classes
        cells, rows = np.unique(hs + 1j * period, return_inverse=True)
        return rows, [Column("hs", cells.real, "m"), Column(self.seas.period_kind, cells.imag, SECONDS)]

    def describe(self) -> list[Column]:
        return [Column("hs_mean", float(self.shares @ self.seas.hs), "m")]

    def advise(self, contributions: Array | None, log_rate: float) -> None:
        """Warn if a level that is crossed at this rate, with these contributions, lies past what is known."""
        if contributions is not None and contributions[self.seas.hs == self.seas.hs.max()].sum() > 1e-3:
            notices.warn(
                "climate-top",
                f"The level is so rare that the highest sea state counted, Hs {self.seas.hs.max():.3g} m, adds to it. "
                "Higher ones are left out, so the answer is too low.",
            )


class Scatter(Occurrence):
    """The cells of a scatter diagram, each at its centre."""

    @cached_property
    def classes(self) -> tuple[Array, Array]:
        few = max(np.unique(self.seas.hs).size, np.unique(self.seas.period).size) <= 5 * _MOST_CLASSES
        return (self.seas.hs, self.seas.period) if few else super().classes

    def describe(self) -> list[Column]:
        return [*super().describe(), Column("hs_max", self.seas.hs[self.shares > 0].max(), "m")]

    def advise(self, contributions: Array | None, log_rate: float) -> None:
        if contributions is None:
            return
        top = np.unique(self.classes[0][self.shares > 0])[-TOP_ROWS:]
        if (share := contributions[self.classes[0] >= top[0]].sum()) > NOTABLE_TOP_SHARE:
            notices.warn(
                "climate-top",
                f"The top rows of the scatter diagram (Hs {top[0]:g} m and up) carry {100 * share:.0f} % of the "
                "exceedances. The table ends there and the site's storms do not, so the answer is likely too low. "
                "Fit a `joint` distribution, which has a tail.",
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

    def rows(self) -> tuple[Array, list[Column]]:
        columns = [Column("hs", self.seas.hs, "m"), Column(self.seas.period_kind, self.seas.period, SECONDS)]
        if self.times is not None:
            columns.append(Column("time", self.times.astype("datetime64[s]").astype("datetime64[m]")))
        return np.arange(self.shares.size), columns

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
            f"{seasons} so the answer is likely too low. Use a longer series, or fit a `joint` distribution.",
        )


def _class_centres(values: Array, shares: Array) -> Array:
    """In classes of a round width, of which some tens span the values that are not vanishingly rare."""
    span = values[shares > 1e-7 * shares.max()].max()
    width = 2.0 ** math.ceil(math.log2(span / _MOST_CLASSES))
    return (np.floor(values / width) + 0.5) * width
