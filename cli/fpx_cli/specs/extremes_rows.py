"""The values and the times in the files of the `extremes` source."""

from dataclasses import replace
from typing import Annotated, NamedTuple

import numpy as np
from msgspec import Meta, field

from fpx import notices
from fpx.arrays import Array
from fpx.durations import DAY, YEAR
from fpx.errors import FpxError
from fpx_cli.readers import files, netcdf
from fpx_cli.readers.instruments.clock import time_axis
from fpx_cli.readers.instruments.recognition import format_unless_netcdf
from fpx_cli.readers.instruments.series import read_channel
from fpx_cli.readers.instruments.several import read_each
from fpx_cli.readers.ocean import dated
from fpx_cli.readers.tables import Column, Table
from fpx_cli.specs.blocks import Block, Duration, File
from fpx_cli.specs.extremes_window import Moment, rows_within


class RowsSpec(Block):
    """The keys that say how a file is read."""

    file: File | Annotated[list[File], Meta(min_length=1)]
    column: str | None = None
    time_column: str | None = None
    dt: Duration | None = None
    location: str | None = None
    missing: float | None = None
    maxima: Duration | None = None
    coverage_column: str | None = None
    start: Moment | None = field(name="from", default=None)
    end: Moment | None = field(name="to", default=None)


class Rows(NamedTuple):
    """What a file holds: values, NaN where missing, and their times in seconds, which count from 1970 if `dated`."""

    values: Array
    unit: str
    times: Array | None = None
    dated: bool = False
    coverage: Array | None = None
    name: str = ""


def rows_of(spec: RowsSpec, path: str) -> Rows:
    """The rows of a file, with NaN for each mark of a missing value."""
    rows = _read(spec, path)
    with files.naming(path):
        rows = _within(spec, rows)
    return _without_markers(spec, rows, path)


def _without_markers(spec: RowsSpec, rows: Rows, path: str) -> Rows:
    file = files.display_name(path)
    values = dated.without_markers(rows.values, spec.missing, file)
    if missing := int(np.isnan(values).sum()):
        notices.assume(f"{file}: {missing} of the {values.size} values are missing, and their time is left out")
    return rows._replace(values=values)


def joined_rows(spec: RowsSpec, paths: list[str]) -> Rows:
    """Files that are one series, such as one a year from a buoy."""
    parts, unit = read_each(
        paths,
        lambda path: ((rows := _without_markers(spec, _read(spec, path), path)), rows.unit, rows.name),
        lambda rows: rows.values.size,
        spec.column,
    )
    if not all(part.dated for part in parts):
        hint = "Without `blocks` and `threshold`, each file gives one maximum."
        raise FpxError("only files with dates can be joined into one series", hint, key="file")
    notices.assume(f"the {len(paths)} files are one series, in the order of their dates")
    times = np.concatenate([part.times for part in parts if part.times is not None])
    return _within(spec, Rows(np.concatenate([part.values for part in parts]), unit, times, dated=True))


def _within(spec: RowsSpec, rows: Rows) -> Rows:
    if spec.start is None and spec.end is None:
        return rows
    if rows.times is None:
        raise FpxError("`from` and `to` need the times of the rows", "Give their step as `dt`, or a `time_column`.")
    kept = rows_within(rows.times, rows.dated, spec.start, spec.end)
    coverage = None if rows.coverage is None else rows.coverage[kept]
    return rows._replace(values=rows.values[kept], times=rows.times[kept], coverage=coverage)


def _read(spec: RowsSpec, path: str) -> Rows:
    """All the reading of one file."""
    if form := format_unless_netcdf(path):
        spec.refuse_keys(("location", "coverage_column"), f"does not apply to a file in the {form.name} format")
        values, clock, unit, _, name = read_channel(path, form, spec.column, spec.time_column, spec.dt)
        times = clock.times_of(len(values))
        times = times if times is None else times + (clock.epoch or 0.0)
        return Rows(values, unit, times, clock.epoch is not None, name=name)
    if netcdf.is_netcdf(path):
        from fpx_cli.readers.ocean import gridded

        spec.refuse_keys(("time_column", "dt", "coverage_column"), "does not apply to a NetCDF file")
        with netcdf.opened(path) as dataset:
            found = gridded.read_variable(dataset, gridded.named(dataset, spec.column, "--column"), spec.location)
        return Rows(found.values, found.unit, found.times, dated=True)
    spec.refuse_keys(("location",), "applies to a NetCDF file")
    table = dated.read_dated_table(path)
    times, axes, is_dated = _times(spec, table)
    shares = None if spec.coverage_column is None else table.column(spec.coverage_column)
    column = _values(table, spec.column, (*axes, *filter(None, [shares])))
    timing = f", and times from {', '.join(axis.title for axis in axes[:1])}" if times is not None and axes else ""
    notices.assume(f"{table.file}: values from {column.title}{timing}")
    values = dated.values_of(table, column)
    coverage = None if shares is None else _coverage(shares, spec.maxima or YEAR, ~np.isnan(values))
    return Rows(values, column.unit, times, is_dated, coverage, column.name)


def _times(spec: RowsSpec, table: Table) -> tuple[Array | None, tuple[Column, ...], bool]:
    """The time of each row if it is known, the columns that place the rows, and whether the times are dates."""
    chosen = None if spec.time_column is None else table.column(spec.time_column)
    if dates := dated.dates_of(table, chosen) or dated.years_of(table, chosen):
        spec.refuse_keys(("dt",), "the file has dates, which give the time step")
        return dates.times, dates.columns, True
    if spec.maxima is not None and chosen is None:  # Maxima need no times: a first column may number the seeds.
        return None, dated.counters_of(table), False
    axis, clock = time_axis(table, spec.time_column, spec.dt)
    return clock.times_of(len(table)), () if axis is None else (axis,), False


def _values(table: Table, choice: str | None, others: tuple[Column, ...]) -> Column:
    if choice is not None and (chosen := table.column(choice)) in others:
        raise chosen.error("places the rows, and is not a column of values", f"Choose from: {table.choices()}.")
    if not (rest := tuple(column for column in table.columns if column not in others)):
        raise table.error("there are times, and no column of values")
    return table.column(choice) if choice is not None else replace(table, columns=rest).value_column(None)


def _coverage(column: Column, block: float, present: Array) -> Array:
    """From shares, per cent, or days."""
    counts = column.floats("nan")
    most = np.nanmax(counts, initial=0.0)
    whole, what = (100.0, "per cent") if column.unit == "%" else (1.0, "shares") if most <= 1 else (block / DAY, "days")
    if what == "days" and not 0.5 * whole < most <= whole + 1:
        raise FpxError(
            f"the largest coverage, {most:g}, is neither a share nor the days of a block",
            "Give shares from 0 to 1, days, or per cent under a header with (%).",
            file=column.file,
            key=column.title,
        )
    column.refuse_first(present & ~((counts > 0) & (counts <= whole + 1)), "a maximum needs a coverage above zero")
    notices.assume(f"{column.title} gives how much of each block was observed, in {what}")
    return np.minimum(counts / (np.floor(whole) or whole), 1.0)
