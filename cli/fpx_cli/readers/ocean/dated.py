"""Tables of dated rows, as buoys, gauges, wave models and spreadsheets write them."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.durations import DAY
from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.ocean.wave_spectra import seconds_of
from fpx_cli.readers.once import once
from fpx_cli.readers.tables import Column, Table, parse_table, read_table

MISSING = (99.0, 99.9, 99.99, 999.0, 999.9, 9999.0, -9.0, -99.0, -99.9, -999.0, -999.9, -9999.0, -32767.0, -32768.0)
"""What is commonly written for a missing value."""

_CALENDAR = (
    ("year", "yy", "yyyy", "yr"),
    ("month", "mm", "mo", "m"),
    ("day", "dd", "dy", "d"),
    ("hour", "hh", "hr", "h"),
    ("minute", "min", "mm", "mn"),
)
_DATE_NAME = re.compile(r"(?:date|datum)(?:[ _/-]*time)?|time(?:[ _]?stamp)?|yyyymmdd\S*", re.IGNORECASE)
_YEAR_NAME = re.compile(r"(?<![a-z])(?:(?:water)?year|yr|yyyy|wy|season|jahr|jaar|ann[eé]e)$", re.IGNORECASE)
_DATE_UNIT = re.compile(r"|d|days?|utc|gmt|-|yyyymmdd\S*", re.IGNORECASE)
_SPREADSHEET_1970 = 25_569
_SPREADSHEET_DAYS = (3000, 80_000)  # 1908 to 2119: smaller numbers may be years
_RECENT_DAYS = 25_000


class Dates(NamedTuple):
    """Seconds since 1970 UTC, and the columns that hold them."""

    times: Array
    columns: tuple[Column, ...]


@once
def read_dated_table(path: str) -> Table:
    """Any table. NDBC comments out its rows of names and of units, and writes MM for a missing value."""
    data, file = files.read_bytes(path), files.display_name(path)
    if not data[:20].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").startswith(b"#YY"):
        del data
        return read_table(path)
    header, _, body = files.decode(data, file).partition("\n")
    if re.search(r"Sep_Freq|\.\d", header):
        raise FpxError("this NDBC file holds spectra", "Give it as the climate's `spectra`.", file=file)
    if body.startswith("#yr"):
        body = "\n" + body.partition("\n")[2]
    return parse_table(f" {header[1:]}\n{body.replace(' MM', ' NA')}", file)


def values_of(table: Table, column: Column) -> Array:
    """A column with NaN where it is missing. NDBC fills such a cell with nines, which needs no warning."""
    values = column.floats("nan")
    is_ndbc = [one.label.lstrip("#") for one in table.columns[:3]] in (["YY", "MM", "DD"], ["YYYY", "MM", "DD"])
    return np.where(_markers(values), np.nan, values) if is_ndbc else values


def without_markers(values: Array, missing: float | None, file: str) -> Array:
    """NaN in place of the `missing` value, and of any usual mark of one."""
    if missing is not None:
        values = np.where(values == missing, np.nan, values)
    if (marked := _markers(values)).any():
        notices.warn(
            "missing-marker",
            f"{values[marked][0]:g} is a wild value in {file} and a usual mark of a missing one, so it is left out "
            f"({marked.sum()} of the rows). Confirm it with `missing: {values[marked][0]:g}`.",
        )
    return np.where(marked, np.nan, values)


def _markers(values: Array) -> Array:
    """99 may be a true value, so a usual marker counts as one only if it lies far outside the other values."""
    usual = np.isin(values, MISSING) | (np.abs(values) > 1e30)
    rest = values[~usual & ~np.isnan(values)]
    if not rest.size or not (reach := np.ptp(rest)):
        return np.zeros(values.size, dtype=bool)
    floor = 0.0 if rest.min() >= 0 else rest.min() - reach
    return np.asarray(usual & ((values > rest.max() + reach) | (values < floor)))


def dates_of(table: Table, chosen: Column | None = None) -> Dates | None:
    """From leading columns of year, month and day, from timestamps, or from dates that are written as numbers."""
    if chosen is not None:
        table = replace(table, columns=(chosen,))
    labels = [column.label.lstrip("#% ").split(" ")[0].lower() for column in table.columns[:-1]]
    matches = [label in known for label, known in zip(labels, _CALENDAR, strict=False)]
    stamps = next((column for column in table.columns if column.kind == "timestamp"), None)
    if (count := [*matches, False].index(False)) >= (3 if stamps is None else 4):
        parts = [column.floats() for column in table.columns[:count]]
        times = seconds_of(np.column_stack([*parts, *[np.zeros(len(table))] * (4 - count)]))
        table.columns[0].refuse_first(np.isnan(times), "the row does not start with a date and a time")
        return Dates(times, table.columns[:count])
    if stamps is not None:
        return Dates(stamps.seconds(), (stamps,))
    for column in table.columns:
        named = _DATE_NAME.fullmatch(column.name.lstrip("#% ")) and _DATE_UNIT.fullmatch(column.unit.strip())
        if named and column.kind == "number" and (numbered := _numbered(column)) is not None:
            return Dates(numbered, (column,))
    return None


def years_of(table: Table, chosen: Column | None = None) -> Dates | None:
    """The start of each row's year, or month: from a column named so, or from a first one that counts up in years."""
    first = chosen or table.columns[0]
    named = [column for column in ((chosen,) if chosen else table.columns) if _YEAR_NAME.search(column.name)]
    for column in (*named, first) if len(table.columns) > 1 else ():
        if column.kind != "number" or (column not in named and column.unit):
            continue
        years = column.floats("nan")
        if not np.all((years == np.round(years)) & (years > 1000) & (years < 2400)):
            continue
        if column in named or _usual_step(years) == 1:
            month = None if chosen else table.find("month")
            months = 12 * (years - 1970) + (month.floats() - 1 if month and month.kind == "number" else 0)
            times = months.astype(np.int64).astype("M8[M]").astype("M8[s]").astype(np.int64).astype(float)
            return Dates(times, (column, month) if month else (column,))
    return None


def counters_of(table: Table) -> tuple[Column, ...]:
    """A first column that only numbers the rows, if there is one."""
    first = table.columns[0]
    numbered = len(table.columns) > 1 and first.kind == "number"
    return (first,) if numbered and (first.name.lower() == "seed" or np.all(np.diff(first.floats("nan")) == 1)) else ()


def _numbered(column: Column) -> Array | None:
    """Dates as digits (SWAN's 20240131.130000, or 2024013113), or as a spreadsheet's count of days."""
    values = column.floats("nan")
    if np.isnan(values).any():
        return None
    for digits in (8, 10, 12, 14):
        if values.min() / 10 ** (digits - 4) >= 1600 and values.max() / 10 ** (digits - 4) < 2400:
            whole = np.round(values * 10 ** (14 - digits)).astype(np.int64)
            parts = np.column_stack([whole // 10**10, *(whole // 10**place % 100 for place in (8, 6, 4, 2))])
            times: Array = seconds_of(parts) + whole % 100
            if not np.isnan(times).any():
                return times
            if digits == 8 and not np.isnan(times[0]) and not np.any(np.isnan(seconds_of(parts * [1, 1, 1, 0, 0]))):
                column.refuse_first(np.isnan(times), "this is no time of the form yyyymmdd.hhmmss")
    if not (_SPREADSHEET_DAYS[0] < values.min() and values.max() < _SPREADSHEET_DAYS[1]):
        return None
    if column.name.lower() == "time" and (values.min() < _RECENT_DAYS or not 1e-3 < _usual_step(values) < 1):
        return None  # It may as well count hours or seconds.
    notices.assume(f"{column.file}: {column.title} holds a spreadsheet's dates, in days since 1900")
    seconds = (values - _SPREADSHEET_1970) * DAY
    minutes = 60 * np.round(seconds / 60)  # Days with four decimals are good to five seconds.
    return np.asarray(minutes if np.abs(minutes - seconds).max() < 5 else np.round(seconds))


def _usual_step(values: Array) -> float:
    return float(np.median(np.abs(np.diff(values)))) if values.size > 1 else 0.0
