"""A record from a file: a table of any kind, an instrument's file, or a PEER accelerogram.

The OpenFAST and RPC-III readers are fpx's own, since the libraries for them unpack every channel. The others use pyuff,
npTDMS, SciPy, h5py and pyarrow.
"""

from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.instruments import peer, recognition
from fpx_cli.readers.instruments.clock import Clock, clock_of, time_axis
from fpx_cli.readers.instruments.series import Series, read_channel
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
def read_record(path: str, reading: Reading) -> Series:
    file = files.display_name(path)
    if form := recognition.format_of(path):
        values, clock, unit, lines, name = read_channel(path, form, reading.column, reading.time_column, reading.step)
    elif peer.is_peer(path):
        if reading.column is not None or reading.time_column is not None:
            raise FpxError("a PEER file holds one series, and has no columns to choose from", file=file)
        values, step, unit, lines = peer.read_peer(path)
        clock, name = Clock(step).agreeing_with(reading.step, file), ""
    else:
        table = read_table(path)
        axis, clock = time_axis(table, reading.time_column, reading.step)
        column = table.value_column(reading.column, axis)
        values, unit, lines, name = column.floats(missing="nan"), column.unit, table.lines, column.name
        if len(table.columns) > 1:
            notices.assume(f"the load is {column.title}" + (f", and the axis is {axis.title}" if axis else ""))
    if reading.missing is not None:
        values = np.where(values == reading.missing, np.nan, values)
    with files.naming(path):
        if reading.start is not None or reading.end is not None:
            rows = window(clock.times_of(len(values)), reading.start, reading.end)
            values, clock, lines = values[rows], clock.within(rows), lines[rows]
        return Series(values, clock if clock.times is None else clock_of(clock.times, lines), unit, lines, name)


def window(times: Array | None, start: float | None, end: float | None) -> slice:
    """The rows from `start` to `end`, of times that rise from zero."""
    if times is None:
        raise FpxError("`from` and `to` need the times of the record", "Give its time step, such as --dt 0.25s.")
    slack = 1e-6 * times[-1] / len(times)
    first = int(np.searchsorted(times, (start or 0.0) - slack))
    last = len(times) if end is None else int(np.searchsorted(times, end + slack))
    if last - first < 2:
        raise FpxError(f"`from` and `to` leave nothing of the record, which runs from 0 to {times[-1]:.7g} s")
    notices.assume(f"only the part from {times[first]:.7g} to {times[last - 1]:.7g} s after the first row is used")
    return slice(first, last)
