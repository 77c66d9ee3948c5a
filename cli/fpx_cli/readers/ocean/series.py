"""A hindcast or a buoy's record: one row a sea state, with its significant height and a period."""

import re
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.ocean import names
from fpx_cli.readers.ocean.names import PeriodKind
from fpx_cli.readers.ocean.wave_spectra import seconds_of
from fpx_cli.readers.tables import Column, Table, parse_table, read_table

HIGHEST_SEA = 35.0  # m: far above any that has been measured
PERIOD_RANGE = (0.1, 200.0)  # s
NOTABLE_MISSING = 0.1

_MISSING = (99.0, 99.9, 99.99, 999.0, 999.9, 9999.0, -9.0, -99.0, -99.9, -999.0, -999.9, -9999.0, -32767.0, -32768.0)
_CALENDAR = (
    ("year", "yy", "yyyy", "yr"),
    ("month", "mm", "mo", "m"),
    ("day", "dd", "dy", "d"),
    ("hour", "hh", "hr", "h"),
)


class Series(NamedTuple):
    hs: Array
    period: Array
    period_kind: PeriodKind
    times: Array | None
    unit: str
    """That of the heights in the file, or "". `hs` is in metres."""


def read_series(
    path: str, kind: PeriodKind | None, hs_column: str | int | None, period_column: str | int | None
) -> Series:
    """The sea states of a table, less the rows with a missing value."""
    table = _table(path)
    heights = names.height_column(table, hs_column)
    periods, kind = names.period_column(table, period_column, kind)
    if heights is periods:
        raise heights.error("this one column cannot hold both Hs and the period", "A matrix of them is a `scatter`.")
    unit = names.height_unit(heights)
    hs, period = _with_gaps(heights) * names.metres(unit), _with_gaps(periods)
    refuse_impossible(heights, hs, periods, np.where((hs > 0) & (period != 0), period, np.nan))
    present = (hs == 0) | ((hs > 0) & (period > 0))
    if not np.any(hs[present] > 0):
        raise table.error("no row has both a wave height above zero and a period")
    notices.assume(f"{table.file}: Hs from {heights.title}, and {kind.capitalize()} from {periods.title}")
    advise_on_missing(table.file, int(np.count_nonzero(~present)), len(table))
    if np.any(hs[~present] > hs[present].max()):
        notices.warn(
            "missing-storm",
            f"The highest sea of {table.file}, Hs {np.nanmax(hs):g} m on line {table.lines[np.nanargmax(hs)]}, has no "
            "period and is left out. Give it one.",
        )
    times = _times(table)
    if times is None and (weights := table.find("count", "counts", "probability", "occurrences", "percent", "weight")):
        raise weights.error("every row of a series counts equally", "To weigh the rows, give the file as `scatter`.")
    return Series(hs[present], np.nan_to_num(period[present]), kind, None if times is None else times[present], unit)


def refuse_impossible(heights: Column, hs: Array, periods: Column, period: Array) -> None:
    """Refuse the first row that is no sea state. NaN passes."""
    hint = "Check the unit. Mark a missing value by leaving it empty, or as NaN or -999."
    heights.refuse_first(hs < 0, "a wave height cannot be negative", hint)
    heights.refuse_first(hs > HIGHEST_SEA, f"no sea has a significant height over {HIGHEST_SEA:g} m", hint)
    low, high = PERIOD_RANGE
    periods.refuse_first((period < low) | (period > high), f"a wave period is from {low:g} to {high:g} s", hint)


def advise_on_missing(file: str, missing: int, rows: int) -> None:
    """Say how many sea states are skipped."""
    if missing:
        notices.assume(f"{file}: {missing} of the {rows} sea states are missing, and are skipped")
    if missing > NOTABLE_MISSING * rows:
        notices.warn(
            "missing-states",
            f"{missing} of the {rows} sea states in {file} are missing. If the gaps fall in storms or in one season, "
            "the rest is not the site's climate.",
        )


def _table(path: str) -> Table:
    """NDBC comments out its rows of names and of units, and writes MM for a missing value."""
    data = files.read_bytes(path)
    if not data.startswith(b"#YY"):
        del data
        return read_table(path)
    header, _, body = files.decode(data, files.display_name(path)).partition("\n")
    if re.search(r"Sep_Freq|\.\d", header):
        raise FpxError(
            "this NDBC file holds spectra", "Give it as the climate's `spectra`.", file=files.display_name(path)
        )
    if body.startswith("#yr"):
        body = "\n" + body.partition("\n")[2]
    return parse_table(f" {header[1:]}\n{body.replace(' MM', ' NA')}", files.display_name(path))


def _with_gaps(column: Column) -> Array:
    values = column.floats("nan")
    return np.where(np.isin(values, _MISSING) | (np.abs(values) > 1e19), np.nan, values)


def _times(table: Table) -> Array | None:
    """From a column of timestamps, or from leading columns of year, month, day and hour."""
    labels = [column.label.lstrip("#% ").split(" ")[0].lower() for column in table.columns]
    if len(labels) > 4 and all(label in known for label, known in zip(labels, _CALENDAR, strict=False)):
        count = 5 if labels[4] in ("minute", "min", "mm", "mn") else 4
        times = seconds_of(np.column_stack([column.floats() for column in table.columns[:count]]))
        table.columns[0].refuse_first(np.isnan(times), "the row does not start with a date and a time")
        return times
    return next((column.seconds() for column in table.columns if column.kind == "timestamp"), None)
