"""Tables over time for a transient: functions in columns, and a covariance matrix."""

import re

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli import quantities
from fpx_cli.readers.tables import Column, Table, as_matrix, read_table
from fpx_cli.readers.tables.roles import axis_column, without_row_numbers


def read_functions(path: str, column: str | None, time_column: str | None, several: bool) -> tuple[Array, Array]:
    """The times in seconds, and the values at them: the chosen or only column, or with `several` every column."""
    table = read_table(path).with_axis(time_column)
    axis = axis_column(table, re.compile("(?i)time|t"), "time_column")
    table = without_row_numbers(table, axis)
    others = [other for other in table.columns if other is not axis and other.kind != "text"]
    chosen = others if several and column is None and others else [table.value_column(column, axis, "`column`")]
    if several:
        left_out = "".join(f"; {other.title} is text" for other in table.columns if other.kind == "text")
        names = f"{chosen[0].title} to {chosen[-1].title}" if len(chosen) > 1 else chosen[0].title
        notices.assume(f"{table.file}: the axis is {axis.title}, with {len(chosen)} functions, in {names}{left_out}")
    return _times(axis), np.column_stack([one.floats() for one in chosen])


def read_covariance_matrix(path: str, duration: float) -> tuple[Array, Array]:
    """The times and the matrix. The times are in the first column, or else run evenly from zero to the duration."""
    table = read_table(path)
    rows, columns = len(table), len(table.columns)
    if columns == rows + 1:
        times = _times(table.columns[0])
        _check_labels(table)
        if not table.columns[0].label and np.array_equal(times, np.arange(rows)) and times[-1] != duration:
            hint = "If they are times, head the column 'time (s)'. Otherwise put the times there, or remove the column."
            raise table.columns[0].error("these may be times in seconds, or number the rows", hint)
        return times, np.column_stack([column.floats() for column in table.columns[1:]])
    if rows == columns + 1 and not table.has_header:
        values = np.column_stack([column.floats() for column in table.columns])
        if np.all(np.diff(values[0]) >= 0):
            notices.assume(f"{table.file}: the first row holds the times in seconds")
            return values[0], values[1:]
    if columns != rows:
        raise FpxError(
            f"a covariance over time is a square matrix, and this table has {rows} rows of {columns} numbers",
            "Give the matrix alone, or with its times in a first column.",
            file=table.file,
        )
    values = np.column_stack([column.floats() for column in table.columns])
    if _has_borders(values):
        notices.assume(f"{table.file}: the first row and column are times in seconds")
        return values[1:, 0], values[1:, 1:]
    if table.has_header and all(_is_number(column.name) for column in table.columns):
        notices.assume(f"{table.file}: the labels of the columns are times in seconds")
        return np.array([quantities.number(column.name) for column in table.columns]), values
    notices.assume(f"{table.file}: the {rows} times of the matrix run evenly from 0 s to {duration:g} s")
    return np.linspace(0.0, duration, rows), values


def _has_borders(values: Array) -> bool:
    """Whether a matrix of bare numbers starts with a corner and a row of times, which rise from zero."""
    return len(values) > 2 and values[0, 1] == 0 and bool(np.all(np.diff(values[0, 1:]) > 0)) and values[0, 0] == 0


def _check_labels(table: Table) -> None:
    """Labels that are numbers must be the times of the rows."""
    if not table.has_header:
        return
    try:
        labels = as_matrix(table).label_values()
    except FpxError:
        return
    times = table.columns[0].floats()
    if not np.allclose(labels, times, rtol=0, atol=1e-4 * np.ptp(times)) and np.any(np.diff(labels) != 1):
        message = "the times that label the columns differ from those of the rows"
        raise FpxError(message, file=table.file, line=table.header_line)


def _is_number(text: str) -> bool:
    try:
        quantities.number(text)
    except FpxError:
        return False
    return True


def _times(axis: Column) -> Array:
    unit = axis.unit or axis.name.rpartition("_")[2]
    try:
        scale = quantities.seconds(f"1 {unit}")
    except FpxError as error:
        if axis.unit:
            raise axis.error(f"'{axis.unit}' is not a unit of time", error.hint) from None
        notices.assume(f"{axis.file}: the times in {axis.title} are in seconds")
        scale = 1.0
    times = axis.floats() * scale
    if np.any(back := np.diff(times) < 0):
        raise axis.error("the time turns back", row=int(np.argmax(back)) + 1)
    return times
