"""Measured values in time: their usual step, and the time that they stand for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array, as_vector
from fpx.durations import YEAR
from fpx.errors import FpxError

_REPEATED_YEARS = 0.08  # of the rows: more, and they are storms that happen to come about yearly
_SHORTEST_GAP = 6.5  # usual steps


@dataclass(frozen=True)
class Observations:
    """Finite `values` at rising `times` in seconds, if those are known. `dated` times count from 1970 UTC."""

    values: Array
    times: Array | None = None
    dated: bool = False

    @staticmethod
    def of(values: ArrayLike, times: ArrayLike | None = None, *, dated: bool = False) -> "Observations":
        """From rows in any order, with NaN for a missing value. Times are seconds, or NumPy's datetimes."""
        values = as_vector(values)
        if not (kept := ~np.isnan(values)).any():
            raise FpxError("every value is missing", "Check the column.")
        if np.isinf(values).any():
            raise FpxError("a value is infinite", "Mark a missing one as NaN.")
        if times is None:
            return Observations(values[kept])
        if (stamps := np.asarray(times)).dtype.kind == "M":
            times, dated = (stamps - np.datetime64(0, "s")) / np.timedelta64(1, "s"), True
        times = as_vector(times)
        if times.size != values.size or not np.isfinite(times).all():
            raise FpxError(f"each of the {values.size} values needs a time")
        order = np.argsort(times[kept], kind="stable")
        return Observations(values[kept][order], times[kept][order], dated)

    @cached_property
    def steps(self) -> Array:
        if self.times is None:
            raise FpxError(
                "the rows have no times, so they cannot be cut into blocks or storms",
                "Give a column of dates, or the time step `dt`. If each row is already a maximum, say of how long: "
                "`maxima: 1y`, or `maxima: 3h` for simulation seeds.",
            )
        return np.diff(self.times)

    @cached_property
    def step(self) -> float:
        """The usual time from one row to the next."""
        moving = self.steps[self.steps > 0]
        if not moving.size:
            raise FpxError("too few rows to fit: they are all at one time", "Give more data.")
        return float(np.partition(moving, moving.size // 2)[moving.size // 2])

    @property
    def is_yearly(self) -> bool:
        """Whether there is one row a year, on whichever day of it, for a year that starts in some month."""
        if self.times is None or self.values.size < 2 or not 0.6 < float(np.median(self.steps)) / YEAR < 1.4:
            return False
        months = self.times.astype(np.int64).astype("M8[s]").astype("M8[M]").astype(np.int64)
        years = (months + np.arange(12)[:, None]) // 12
        return bool(np.mean(np.diff(years) == 0, axis=1).min() < _REPEATED_YEARS)

    @property
    def uneven(self) -> float:
        """The share of the steps that are not the usual one."""
        return float(np.mean(np.abs(self.steps / self.step - 1) > 0.4))

    @property
    def thinned(self) -> float:
        """The share of the time at a longer step than the usual one, such as three hours in an hourly series."""
        ratios = self.steps / self.step
        ratios = ratios[ratios < _SHORTEST_GAP]
        return float(ratios[ratios > 1.4].sum() / ratios.sum())

    @property
    def fresh(self) -> Array:
        """Whether each row is at a new time."""
        return np.append(True, self.steps > 0)

    @property
    def observed(self) -> float:
        """The time that the rows stand for, without the gaps."""
        return self.step * int(self.fresh.sum())

    def with_values(self, values: Array) -> "Observations":
        return replace(self, values=values)
