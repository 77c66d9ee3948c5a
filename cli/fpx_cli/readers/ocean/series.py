"""A hindcast or a buoy's record: one row a sea state, with its significant height and a period."""

from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.durations import HOUR, readable
from fpx.errors import FpxError
from fpx_cli import units
from fpx_cli.readers import netcdf
from fpx_cli.readers.ocean import gridded, names
from fpx_cli.readers.ocean.dated import MISSING, dates_of, read_dated_table
from fpx_cli.readers.ocean.directions import Direction
from fpx_cli.readers.ocean.gridded import Variable
from fpx_cli.readers.ocean.names import PeriodKind
from fpx_cli.readers.once import once
from fpx_cli.readers.tables import Column

HIGHEST_SEA = 35.0  # m: far above any that has been measured
PERIOD_RANGE = (0.1, 200.0)  # s
NOTABLE_MISSING = 0.1

_PACKED_ZERO = 1e-3  # m: the rounding of heights that are stored as small integers
_LONGEST_STATE = 3 * HOUR


class Series(NamedTuple):
    hs: Array
    period: Array
    period_kind: PeriodKind
    times: Array | None
    unit: str
    """That of the heights in the file, or "". `hs` is in metres."""
    bearings: Array | None = None
    """Whence the waves come, in radians clockwise from north."""


@once
def read_series(
    path: str,
    kind: PeriodKind | None,
    hs_column: str | int | None,
    period_column: str | int | None,
    location: str | None = None,
    direction: Direction | None = None,
) -> Series:
    """The sea states of a table, or of one place of a NetCDF file, less those with a missing value."""
    if netcdf.is_netcdf(path):
        with netcdf.opened(path) as dataset:
            seas = gridded.read_seas(dataset, kind, hs_column, period_column, location)
            return _at_place(dataset, *seas, direction.in_dataset(dataset, location) if direction else None)
    if location is not None:
        raise FpxError("applies to a NetCDF file, and this series is a table", key="location")
    table = read_dated_table(path)
    heights = names.height_column(table, hs_column)
    periods, kind = names.period_column(table, period_column, kind)
    if heights is periods:
        raise heights.error("this one column cannot hold both Hs and the period", "A matrix of them is a `scatter`.")
    unit = names.height_unit(heights)
    hs, period = _with_gaps(heights) * names.metres(unit), _with_gaps(periods)
    refuse_impossible(heights, hs, periods, np.where((hs > 0) & (period != 0), period, np.nan))
    bearings, needed = (direction.in_table(table), "period or direction") if direction else (None, "period")
    present = _present(hs, period, bearings)
    if not np.any(hs[present] > 0):
        raise table.error("no row has both a wave height above zero and a period" + " and direction" * bool(direction))
    notices.assume(f"{table.file}: Hs from {heights.title}, and {kind.capitalize()} from {periods.title}")
    times = None if (dates := dates_of(table)) is None else dates.times
    advise_on_missing(table.file, *count_missing(present, times, table.file))
    if np.any(hs[~present] > hs[present].max()):
        notices.warn(
            "missing-storm",
            f"The highest sea of {table.file}, Hs {np.nanmax(hs):g} m on line {table.lines[np.nanargmax(hs)]}, has no "
            f"{needed} and is left out. Give it one.",
        )
    if times is None and (weights := table.find("count", "counts", "probability", "occurrences", "percent", "weight")):
        raise weights.error("every row of a series counts equally", "To weigh the rows, give the file as `scatter`.")
    times, bearings = (None if values is None else np.nan_to_num(values[present]) for values in (times, bearings))
    return Series(hs[present], np.nan_to_num(period[present]), kind, times, unit, bearings)


def _present(hs: Array, period: Array, bearings: Array | None) -> Array:
    """Calm time needs nothing but its height."""
    return (hs == 0) | ((hs > 0) & (period > 0) & (bearings is None or np.isfinite(bearings)))


def _at_place(
    dataset: netcdf.Dataset, heights: Variable, periods: Variable, kind: PeriodKind, bearings: Array | None
) -> Series:
    if heights.unit and units.factor(heights.unit, "m") is None:
        raise dataset.error(f"{heights.name} is in '{heights.unit}', which is not a unit of height")
    hs, period = heights.values * names.metres(heights.unit), periods.values
    hs = np.where(np.abs(hs) < _PACKED_ZERO, 0.0, hs)
    present = _present(hs, period, bearings)
    if np.any((hs < 0) | (hs > HIGHEST_SEA)) or not np.any(hs[present] > 0):
        raise dataset.error(f"{heights.name} runs from {np.nanmin(hs):g} to {np.nanmax(hs):g} m, which is no sea")
    advise_on_missing(dataset.file, int(np.count_nonzero(~present)), present.size)
    if np.any(hs[~present] > hs[present].max()):
        notices.warn(
            "missing-storm",
            f"The highest sea of {dataset.file}, Hs {np.nanmax(hs):g} m, lacks a value and is left out.",
        )
    bearings = None if bearings is None else np.nan_to_num(bearings[present])
    return Series(hs[present], np.nan_to_num(period[present]), kind, heights.times[present], heights.unit, bearings)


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


def count_missing(present: Array, times: Array | None, file: str) -> tuple[int, int]:
    """How many sea states are missing, of how many. Rows may come more often than waves do, as NDBC's may."""
    if times is not None and not present.all() and np.unique(times[present]).size > 1:
        row_step, step = (float(np.median(np.diff(np.unique(some)))) for some in (times, times[present]))
        if 1.5 * row_step < step <= _LONGEST_STATE:
            notices.assume(f"{file}: a row every {readable(row_step)}, and waves every {readable(step)}")
            slots = times // step
            missing = np.unique(slots).size - np.unique(slots[present]).size
            return missing, missing + int(np.count_nonzero(present))
    return int(np.count_nonzero(~present)), present.size


def _with_gaps(column: Column) -> Array:
    values = column.floats("nan")
    return np.where(np.isin(values, MISSING) | (np.abs(values) > 1e19), np.nan, values)
