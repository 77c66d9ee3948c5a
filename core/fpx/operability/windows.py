"""Operability through time: by month, and for work that needs a window of some length."""

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.durations import readable
from fpx.errors import FpxError

_GAP = 1.5  # steps
_SLACK = 0.05  # of a step
_NOTABLE_LOSS = 0.2
_NOTABLE_REPEATS = 0.01


class Timeline:
    """Sea states at `times` in seconds since 1970. Each lasts one `step`."""

    def __init__(self, times: Array, step: float) -> None:
        self.order = np.argsort(times, kind="stable")
        self.times, self.step = times[self.order], step
        self.months = times.astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12

    def by_month(self, values: Array) -> Array:
        """The mean in each calendar month of the values that are not NaN."""
        known = ~np.isnan(values)
        with np.errstate(invalid="ignore"):
            return np.bincount(self.months[known], values[known], 12) / np.bincount(self.months[known], minlength=12)

    def starts(self, operable: Array, heading_shares: Array, window: float) -> Array:
        """For each sea, the chance that work which starts then stays operable. NaN if the series cannot tell."""
        times, gaps = self.times, np.diff(self.times)
        if np.mean(gaps == 0) > _NOTABLE_REPEATS:
            raise FpxError("the series repeats its times, so it has no order", "Keep one place.", key="--window")
        first, end = np.arange(times.size), times + window - _SLACK * self.step
        last = np.maximum(np.searchsorted(times, end) - 1, first)
        stretch = np.append(0, np.cumsum(gaps > _GAP * self.step))
        goes_on = np.append(gaps <= _GAP * self.step, False)
        seen = (stretch[last] == stretch) & (goes_on[last] | (times[last] + self.step >= end))
        if not seen.any():
            hint = "Shorten the window, or use a series without gaps."
            raise FpxError(f"the series never runs for {readable(window)} without a gap", hint, key="--window")
        if 1 - seen.mean() > _NOTABLE_LOSS:
            notices.warn(
                "window-gaps",
                f"{100 * (1 - seen.mean()):.0f} % of the windows of {readable(window)} run into a gap or the end of "
                "the series, and are left out. If the gaps fall in storms, the share is too high.",
            )
        chances = np.zeros(times.size)
        for column, share in zip(operable.T, heading_shares.tolist(), strict=True):
            stops = np.append(0, np.cumsum(~column[self.order]))
            chances += share * (stops[last + 1] == stops[first])
        found = np.empty(times.size)
        found[self.order] = np.where(seen, np.minimum(chances, 1.0), np.nan)
        return found
