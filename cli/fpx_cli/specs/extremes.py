"""The `extremes` source."""

from dataclasses import replace
from typing import Annotated, Literal, NamedTuple

import numpy as np
from msgspec import Meta

from fpx import notices
from fpx.arrays import Array
from fpx.durations import DAY, YEAR, readable
from fpx.errors import FpxError
from fpx.kernel.barrier import Side
from fpx.models.extremes.fit import Estimator
from fpx.models.extremes.peaks import SEPARATION, Blocks, Maxima, Observations, Sampling, Storms
from fpx.models.extremes.process import Extremes
from fpx.models.extremes.runs import Runs
from fpx.models.extremes.tail import Distribution
from fpx_cli.readers import files, netcdf
from fpx_cli.readers.instruments.clock import time_axis
from fpx_cli.readers.instruments.recognition import format_unless_netcdf
from fpx_cli.readers.instruments.series import read_channel
from fpx_cli.readers.instruments.several import paths_of, read_each
from fpx_cli.readers.ocean import dated
from fpx_cli.readers.tables import Column, Table
from fpx_cli.specs.blocks import Block, Duration, File
from fpx_cli.specs.context import Context

_SAME_LENGTH = 0.99
_FORMS = {
    "maxima": ("coverage_column",),
    "blocks": ("first_month",),
    "threshold": ("separation", "observed"),
}
"""Each way to pick the peaks, and the keys that go with it."""


class ExtremesSpec(Block):
    """Measured or simulated values: maxima, or a series to cut into blocks or storms, and the distribution to fit.

    Several files, as a list or a pattern such as seed*.outb, give one maximum each.
    """

    file: File | Annotated[list[File], Meta(min_length=1)]
    column: str | None = None
    time_column: str | None = None
    dt: Duration | None = None
    location: str | None = None
    missing: float | None = None
    maxima: Duration | None = None
    coverage_column: str | None = None
    blocks: Duration | None = None
    first_month: Annotated[int, Meta(ge=1, le=12)] | None = None
    threshold: float | Literal["auto"] | None = None
    separation: Duration | None = None
    observed: Duration | None = None
    distribution: Distribution | None = None
    fit: Estimator = "likelihood"
    side: Side | None = None


class Rows(NamedTuple):
    """What a file holds: values, NaN where missing, and their times in seconds, which count from 1970 if `dated`."""

    values: Array
    unit: str
    times: Array | None = None
    dated: bool = False
    coverage: Array | None = None


class _Run(NamedTuple):
    """The extremes of one file, and the time that it covers if that is known."""

    highest: float
    lowest: float
    observed: float | None


def build_extremes(spec: ExtremesSpec, context: Context) -> Extremes:
    form, paths = _form(spec), paths_of(spec.file)
    source = files.display_name(spec.file) if isinstance(spec.file, str) else "the files"
    if len(paths) > 1 and form in (None, "maxima"):
        return _of_runs(spec, paths, context, source)
    with spec.located():
        rows = _present(spec, paths[0]) if len(paths) == 1 else _one_series(spec, paths)
    context.offer_unit(rows.unit, source)
    values = rows.values
    with files.naming(paths[0]):
        observations = Observations.of(values, rows.times, dated=rows.dated)
    coverage = rows.coverage
    if coverage is not None:
        present = np.flatnonzero(~np.isnan(values))
        coverage = coverage[present if rows.times is None else present[np.argsort(rows.times[present], kind="stable")]]
    with spec.located():
        return Extremes(observations, _sampling(spec, form, coverage), spec.distribution, spec.fit, spec.side)


def _of_runs(spec: ExtremesSpec, paths: list[str], context: Context, source: str) -> Runs:
    spec.refuse_keys(("coverage_column",), "applies to one file of maxima")

    def run(path: str) -> tuple[_Run, str]:
        rows = _present(spec, path)
        series = Observations.of(rows.values, rows.times)
        observed = None if rows.times is None or spec.maxima else series.observed - series.step * (not rows.dated)
        return _Run(series.values.max(), series.values.min(), observed), rows.unit

    with spec.located():
        runs, unit = read_each(paths, run, rows=lambda run: 1)
    context.offer_unit(unit, source)
    highest, lowest, observed = np.array(runs, dtype=float).T
    if spec.maxima is None and np.isnan(observed).any():
        raise spec.error("the files have no times", "Give their step as `dt`, or how long each is, as in `maxima: 3h`.")
    block = spec.maxima or float(observed.max())
    shorter = spec.maxima is None and float(observed.min()) < _SAME_LENGTH * block
    notices.assume(
        f"each of the {len(paths)} files gives one maximum, of {readable(block)}"
        + f"; a shorter one counts for its share of that, down to {readable(observed.min())}" * shorter
    )
    with spec.located():
        return Runs(
            highest,
            lowest,
            Maxima(block, observed / block if shorter else None),
            spec.distribution,
            spec.fit,
            spec.side,
        )


def _one_series(spec: ExtremesSpec, paths: list[str]) -> Rows:
    """Files that are to be cut into blocks or storms, such as one a year from a buoy."""
    parts, unit = read_each(
        paths, lambda path: ((rows := _present(spec, path)), rows.unit), lambda rows: rows.values.size
    )
    if not all(part.dated for part in parts):
        hint = "Without `blocks` and `threshold`, each file gives one maximum."
        raise FpxError("only files with dates can be joined into one series", hint, key="file")
    notices.assume(f"the {len(paths)} files are one series, in the order of their dates")
    times = np.concatenate([part.times for part in parts if part.times is not None])
    return Rows(np.concatenate([part.values for part in parts]), unit, times, dated=True)


def _present(spec: ExtremesSpec, path: str) -> Rows:
    """The rows of a file, with NaN for each mark of a missing value."""
    rows, file = read_rows(spec, path), files.display_name(path)
    values = dated.without_markers(rows.values, spec.missing, file)
    if missing := int(np.isnan(values).sum()):
        notices.assume(f"{file}: {missing} of the {values.size} values are missing, and their time is left out")
    return rows._replace(values=values)


def read_rows(spec: ExtremesSpec, path: str) -> Rows:
    """All the reading of one file."""
    if form := format_unless_netcdf(path):
        spec.refuse_keys(("location", "coverage_column"), f"does not apply to a file in the {form.name} format")
        values, clock, unit, _ = read_channel(path, form, spec.column, spec.time_column, spec.dt)
        times = clock.times_of(len(values))
        return Rows(values, unit, times if times is None else times + (clock.epoch or 0.0), clock.epoch is not None)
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
    return Rows(values, column.unit, times, is_dated, coverage)


def _form(spec: ExtremesSpec) -> str | None:
    """The way to pick the peaks that the keys ask for, if any do."""
    for key in ("dt", "maxima", "blocks", "observed", "separation"):
        if (value := getattr(spec, key)) is not None and (value < 0 or (value == 0 and key != "separation")):
            raise spec.error(f"must be above zero, not {value:g} s", key=key)
    asked = {
        form: given[0]
        for form, keys in _FORMS.items()
        if (given := [key for key in (form, *keys) if getattr(spec, key) is not None])
    }
    if len(asked) > 1:
        first, second, *_ = asked.values()
        raise spec.error(
            f"does not go with `{first}`",
            "The rows are `maxima`, or are cut into `blocks` or by a `threshold`.",
            second,
        )
    if spec.observed is not None and spec.threshold in (None, "auto"):
        raise spec.error("a list of peaks needs the `threshold` over which they were collected", key="observed")
    return next(iter(asked), None)


def _sampling(spec: ExtremesSpec, form: str | None, coverage: Array | None) -> Sampling | None:
    if form == "maxima":
        return Maxima(spec.maxima or YEAR, coverage)
    if form == "blocks":
        return Blocks(spec.blocks or YEAR, spec.first_month or 1)
    if form == "threshold":
        threshold = None if isinstance(spec.threshold, str) else spec.threshold
        return Storms(threshold, SEPARATION if spec.separation is None else spec.separation, spec.observed)
    return None


def _times(spec: ExtremesSpec, table: Table) -> tuple[Array | None, tuple[Column, ...], bool]:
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
    rest = tuple(column for column in table.columns if column not in others)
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
