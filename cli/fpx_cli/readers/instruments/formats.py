"""A record from a file: a table of any kind, an instrument's file, or a PEER accelerogram."""

from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.instruments import peer, recognition
from fpx_cli.readers.instruments.clock import Clock, clock_of, time_axis
from fpx_cli.readers.instruments.series import read_channel
from fpx_cli.readers.once import once
from fpx_cli.readers.tables import read_table


class Reading(NamedTuple):
    """How to read a record. `step`, `start` and `end` are in seconds, the last two from its first row."""

    column: str | int | None = None
    time_column: str | int | None = None
    step: float | None = None
    missing: float | None = None
    start: float | None = None
    end: float | None = None


@once
def read_record(path: str, reading: Reading) -> tuple[Array, Clock, str, Array]:
    """The values in a file, NaN where missing; their times; their unit if it names one; and the line of each."""
    file = files.display_name(path)
    if form := recognition.format_of(path):
        values, clock, unit, lines = read_channel(path, form, reading.column, reading.time_column, reading.step)
    elif peer.is_peer(path):
        if reading.column is not None or reading.time_column is not None:
            raise FpxError("a PEER file holds one series, and has no columns to choose from", file=file)
        values, step, unit, lines = peer.read_peer(path)
        clock = Clock(step).agreeing_with(reading.step, file)
    else:
        table = read_table(path)
        axis, clock = time_axis(table, reading.time_column, reading.step)
        column = table.value_column(reading.column, axis)
        values, unit, lines = column.floats(missing="nan"), column.unit, table.lines
        if len(table.columns) > 1:
            notices.assume(f"the load is {column.title}" + (f", and the axis is {axis.title}" if axis else ""))
    if reading.missing is not None:
        values = np.where(values == reading.missing, np.nan, values)
    rows = _window(clock, len(values), reading)
    clock, lines = clock.within(rows), lines[rows]
    with files.naming(path):
        return values[rows], clock if clock.times is None else clock_of(clock.times, lines), unit, lines


def _window(clock: Clock, count: int, reading: Reading) -> slice:
    if reading.start is None and reading.end is None:
        return slice(0, count)
    if clock.step is None or (times := clock.times_of(count)) is None:
        raise FpxError("`from` and `to` need the times of the record", "Give its time step, such as --dt 0.25s.")
    slack = 1e-6 * clock.step
    first = int(np.searchsorted(times, (reading.start or 0.0) - slack))
    end = count if reading.end is None else int(np.searchsorted(times, reading.end + slack))
    if end - first < 2:
        raise FpxError(f"`from` and `to` leave nothing of the record, which runs from 0 to {times[-1]:.7g} s")
    notices.assume(f"only the part from {times[first]:.7g} to {times[end - 1]:.7g} s after the first row is used")
    return slice(first, end)
