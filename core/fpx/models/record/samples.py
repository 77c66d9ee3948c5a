"""The samples of a record, in stretches between its gaps, and what can be counted on them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError, require_positive
from fpx.kernel.barrier import Barrier
from fpx.models.translation.transform import Shape

_LARGEST = 1e150


@dataclass(frozen=True, eq=False)
class Samples:
    """Finite values `step` seconds apart, in unbroken stretches. Nothing is counted from one stretch to the next.

    A stretch begins at each index of `starts`, `origins` seconds after the first row. `step` is None if the record
    has no times. If the steps are not `even` it is their mean, which serves counting but not a spectrum.
    """

    values: Array
    step: float | None
    starts: Array
    origins: Array
    even: bool = True

    @staticmethod
    def of(values: ArrayLike, step: float | None, breaks: Array | None = None, times: Array | None = None) -> "Samples":
        """From rows in which NaN marks a missing value. `breaks` are the rows that follow a gap in the `times`."""
        rows = np.asarray(values, dtype=float)
        if step is not None:
            require_positive(dt=step)
        if rows.ndim != 1:
            raise FpxError(f"a record is one row of numbers, not an array of shape {rows.shape}")
        present = ~np.isnan(rows)
        kept = rows if present.all() else rows[present]
        if len(kept) < 2:
            raise FpxError(f"a record needs at least 2 samples, and this has {len(kept)}")
        if max(kept.max(), -kept.min()) > _LARGEST:
            raise FpxError(f"the record holds a value past {_LARGEST:g}", "If it marks a gap, name it as `missing`.")
        begins = np.append(True, ~present[:-1])
        if breaks is not None:
            begins[breaks] = True
        first_rows = np.flatnonzero(begins & present)
        starts = first_rows if kept is rows else np.cumsum(present)[first_rows] - 1
        if len(starts) == len(kept):
            raise FpxError("no two samples of the record follow one another without a gap")
        return Samples(kept, step, starts, first_rows * (step or 1.0) if times is None else times[first_rows])

    def __len__(self) -> int:
        return len(self.values)

    def with_values(self, values: Array) -> "Samples":
        return replace(self, values=values)

    def stretches(self) -> Iterator[Array]:
        return (self.values[start:end] for start, end in pairwise([*self.starts.tolist(), len(self)]))

    @cached_property
    def shape(self) -> Shape:
        return Shape.of(self.values)

    @property
    def duration(self) -> float:
        """The time that the stretches span, in seconds."""
        if self.step is None:
            raise InapplicableError(
                "the record has no times", "Give its time step, such as --dt 0.25s, or name its `time_column`."
            )
        return self.step * (len(self) - len(self.starts))

    def even_step(self) -> float:
        """The step, for a use that needs it constant."""
        if not self.even:
            raise InapplicableError(
                "the time steps of the record are uneven, so it has no spectrum",
                "Resample it at a constant step. Counting (`fpx cycles`, rainflow, acer) does not need that.",
            )
        return self.duration / (len(self) - len(self.starts))

    def times(self, indices: Array) -> Array:
        """The times of some samples in seconds from the first row, or in rows if the record has no times."""
        stretch = np.searchsorted(self.starts, indices, side="right") - 1
        return self.origins[stretch] + (indices - self.starts[stretch]) * (self.step or 1.0)

    def upcrossing_indices(self, level: float) -> Array:
        """The samples above the level that follow one which is not."""
        above = self.values > level
        crossed = np.append(False, above[1:] & ~above[:-1])
        crossed[self.starts] = False
        return np.flatnonzero(crossed)

    @cached_property
    def mean_upcrossings(self) -> Array:
        return self.upcrossing_indices(float(self.values.mean()))

    def upcrossings(self, levels: Array, sign: int = 1) -> Array:
        """The number of upcrossings of each level; with a `sign` of -1, of downcrossings."""
        values = sign * self.values
        rising = values[1:] > values[:-1]
        rising[self.starts[1:] - 1] = False
        feet, tops = np.sort(values[:-1][rising]), np.sort(values[1:][rising])
        return np.searchsorted(feet, sign * levels, side="right") - np.searchsorted(tops, sign * levels, side="right")

    def exits(self, barrier: Barrier) -> Array:
        """The number of crossings out of the safe band."""
        return self.upcrossings(barrier.upper) + self.upcrossings(barrier.lower, -1)

    def wave_extremes(self) -> tuple[Array, Array, Array]:
        """The crest and trough between successive mean upcrossings, and each wave's place in its stretch from 0."""
        crossings = self.mean_upcrossings
        if len(crossings) < 2:
            return np.empty(0), np.empty(0), np.empty(0, int)
        stretch = np.searchsorted(self.starts, crossings, side="right")
        whole = stretch[1:] == stretch[:-1]
        place = np.arange(len(crossings)) - np.searchsorted(stretch, stretch)
        crests, troughs = (extreme.reduceat(self.values, crossings)[:-1] for extreme in (np.maximum, np.minimum))
        return crests[whole], troughs[whole], place[:-1][whole]
