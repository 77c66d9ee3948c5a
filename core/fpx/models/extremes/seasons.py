"""Whether a series stands for the whole year."""

import calendar

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.durations import DAY, YEAR, readable

THIN_MONTH = 0.4  # of the rows of an average month
_LONGEST_STEP = 15 * DAY


def advise_on_seasons(times: Array, step: float) -> None:
    """Warn of seasons that rows `step` apart leave out. The `times` count from 1970."""
    if (observed := times.size * step) < YEAR - 30 * DAY:
        notices.warn(
            "short-series",
            f"The series is short: it covers {readable(observed)}, so the fit lacks some seasons. Use whole years.",
        )
    elif step < _LONGEST_STEP:
        months = times.astype(np.int64).astype("M8[s]").astype("M8[M]").astype(np.int64) % 12
        if thin := np.flatnonzero(np.bincount(months, minlength=12) < THIN_MONTH * times.size / 12).tolist():
            notices.warn(
                "missing-season",
                f"The series has few rows or none in {', '.join(calendar.month_abbr[month + 1] for month in thin)}. "
                "The fit takes the whole year to be like the other months, so it is unsafe if storms come then, and "
                "too severe if those months are calm.",
            )
