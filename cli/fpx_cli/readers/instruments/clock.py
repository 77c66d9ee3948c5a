"""The times of a record: which column holds them, their step, and their gaps."""

import math
import re
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli import quantities
from fpx_cli.readers.instruments.rounding import unrounded
from fpx_cli.readers.tables import Column, Table, frequency_unit, rising_order

_TIME_NAME = re.compile(
    r"(?:t|elapsed|epoch|(?:(?:elapsed|rel(?:ative)?|sim(?:ulation)?|unix|date)[ _.-]?)?"
    r"(?:time|zeit|temps|tiempo|tempo|tijd|tid)(?:[ _]?stamp)?)(?:[ _/]+(?:in )?(?P<unit>\w+))?",
    re.IGNORECASE,
)
_COUNTER_NAME = re.compile(r"|#|i|n|no\.?|nr\.?|idx|index|row|sample|step|unnamed: 0", re.IGNORECASE)
_SMALL_UNITS = {"us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9, "msec": 1e-3}
_SPREADSHEET_DAYS = (25_000, 60_000)
_LATEST_UNIX_SECOND = 1e11
_GAP = 1.5
_GAP_AMONG_UNEVEN = 20.0
_NOTABLE_JITTER, _UNEVEN = 0.02, 0.3
STEP_TOLERANCE = 1e-3


class Clock(NamedTuple):
    """A step in seconds, and for a record with a time column its `times` and the rows that follow a gap in them.

    `epoch` is the first time in seconds since 1970, where an instrument's file has dates.
    """

    step: float | None
    times: Array | None = None
    breaks: Array | None = None
    even: bool = True
    epoch: float | None = None

    def agreeing_with(self, given: float | None, file: str) -> "Clock":
        if given is not None and self.step is not None and not math.isclose(given, self.step, rel_tol=STEP_TOLERANCE):
            hint = "If the file's times are right, leave out dt. If they only count rows, head them 'row'."
            raise FpxError(f"the file has a time step of {self.step:.6g} s, and dt is {given:.6g} s", hint, file=file)
        return self

    def times_of(self, count: int) -> Array | None:
        """The time of each of the rows, if it is known."""
        return self.times if self.times is not None or self.step is None else self.step * np.arange(count)

    def within(self, rows: slice) -> "Clock":
        return self if self.times is None else self._replace(times=self.times[rows])


def time_axis(table: Table, choice: str | int | None, step: float | None) -> tuple[Column | None, Clock]:
    """The column that holds times or counts rows, if there is one, and the times that it or the `step` gives."""
    axis = _named_time(table) if choice is None else table.column(choice)
    if axis is None:
        axis = table.columns[0]
        if not _is_unnamed_axis(table):
            return None, Clock(step)
        if (step is not None or table.has_header) and _counts_rows(axis):
            return axis, Clock(step)
        notices.assume("the first column is the time in seconds")
        times = _plain_seconds(axis)
    else:
        times = _seconds(axis)
    if len(times) < 2:
        raise table.error("a record needs at least 2 samples, and this has 1")
    times = unrounded(times, step)
    if step is None and np.count_nonzero(times[1:] == times[:-1]) > len(times) // 3:
        row = int(np.argmax(times[1:] == times[:-1])) + 1
        hint = "If the times are rounded, give the true step with --dt."
        raise axis.error(f"the time repeats the value on line {axis.line(row - 1)}", hint, row=row)
    if rising_order(axis, times).step < 0:
        raise axis.error("the time runs backwards", "Sort the rows with the earliest first.", row=1)
    times = times - times[0]
    with notices.gather():
        return axis, clock_of(times, table.lines).agreeing_with(step, table.file)


def clock_of(times: Array, lines: Array) -> Clock:
    """The step of rising times, with their gaps and unevenness named by line."""
    steps = np.diff(times)
    usual = float(np.median(steps[:: max(len(steps) // 100_000, 1)]))
    long = steps > _GAP * usual
    step = float(steps[~long].mean())
    jitter = np.where(long, 0.0, np.abs(steps / step - 1))
    scattered = long.sum() > max(2, 0.1 * len(steps)) or np.any(long[2:] & long[1:-1] & long[:-2])
    if scattered or jitter.max() > _UNEVEN or _wanders(steps[~long], step):
        long = steps > _GAP_AMONG_UNEVEN * steps.mean()
        row = int(np.argmax(np.where(long, 0.0, np.abs(np.log(steps / usual)))))
        notices.warn(
            "uneven-steps",
            f"The time steps are uneven: {steps[row]:.6g} s before line {lines[row + 1]}, against a usual "
            f"{usual:.6g} s. Cycles and crossings can be counted, but there is no spectrum, and the mean and std "
            "weigh each sample alike.",
        )
        _name_gaps(steps, long, lines)
        return Clock(step, times, np.flatnonzero(long) + 1, even=False)
    if jitter.max() > _NOTABLE_JITTER:
        notices.warn(
            "uneven-steps",
            f"The time steps are slightly uneven, by up to {100 * jitter.max():.0f} % (line "
            f"{lines[np.argmax(jitter) + 1]}), as rounded times are. They are taken as a constant {step:.6g} s.",
        )
    _name_gaps(steps, long, lines)
    return Clock(step, times, np.flatnonzero(long) + 1)


def _wanders(steps: Array, step: float) -> bool:
    """Whether the sampling rate changes along the record, which rounding and jitter do not make it do."""
    return len(steps) >= 200 and any(abs(part.mean() / step - 1) > _NOTABLE_JITTER for part in np.array_split(steps, 4))


def _name_gaps(steps: Array, long: Array, lines: Array) -> None:
    if long.any():
        longest = int(np.argmax(steps))
        notices.warn(
            "gaps",
            f"The time column has {long.sum()} gap{'s' * int(long.sum() > 1)}, of {steps[long].sum():.6g} s in all; "
            f"the longest comes before line {lines[longest + 1]}. Nothing is counted across a gap, and its time is "
            "left out.",
        )


def _named_time(table: Table) -> Column | None:
    """The first column that its content, its name or its unit shows to be the time."""
    first = table.columns[0]
    if (unit := frequency_unit(first)) and len(table.columns) > 1 and (first.unit or unit.name != "Hz"):
        raise first.error("holds frequencies, so this is not a record", "For a spectrum, use --spectrum.")
    for column in table.columns:
        if _has_time_name(column, column is first):
            dated = table.columns[max(table.columns.index(column) - 1, 0)]
            return dated if dated.kind == "timestamp" else column
        if column.kind == "timestamp" or (column is first and unit_seconds(_stated_unit(column))):
            return column
    return None


def _has_time_name(column: Column, first: bool) -> bool:
    """A bare T may be a tension or a temperature, as may `t_1` or `t (kN)`."""
    if not _TIME_NAME.fullmatch(column.name):
        return False
    if re.match(r"t(?![a-z])", column.name, re.IGNORECASE) and (unit := _stated_unit(column)):
        return unit_seconds(unit) is not None
    return first or column.name != "T"


def _is_unnamed_axis(table: Table) -> bool:
    """Whether the first of several columns has no name of its own and rises, or nearly always does."""
    first = table.columns[0]
    if len(table.columns) < 2 or first.kind != "number" or not _COUNTER_NAME.fullmatch(first.name):
        return False
    steps = np.diff(first.floats(missing="nan"))
    return bool(np.sum(steps >= 0) >= 0.9 * len(steps)) and (not table.has_header or _counts_rows(first))


def _counts_rows(column: Column) -> bool:
    return bool(np.all(np.diff(column.floats(missing="nan")) == 1))


def _seconds(column: Column) -> Array:
    if column.kind == "timestamp":
        return column.seconds(from_start=True)
    if not (unit := _stated_unit(column)):
        notices.assume(f"{column.title} is in seconds")
        return _plain_seconds(column)
    if (scale := unit_seconds(unit)) is None:
        raise column.error(f"'{unit}' is not a known unit of time", "Write it in the header as s, ms, us, min, h or d.")
    times = column.floats()
    return (times - times[0]) * scale


def _plain_seconds(column: Column) -> Array:
    """Times without a unit, unless they look like a spreadsheet's dates (days) or like Unix milliseconds."""
    times = column.floats()
    hint = "Put the unit in the header, such as time (s), time (ms) or time (d)."
    if times[0] > _LATEST_UNIX_SECOND:
        raise column.error(f"{times[0]:.0f} is too large for a time in seconds", hint, row=0)
    if _SPREADSHEET_DAYS[0] < times[0] < _SPREADSHEET_DAYS[1]:
        if re.search("date|stamp", column.name, re.IGNORECASE):
            raise column.error(f"{times[0]:.10g} could be seconds, or a spreadsheet's date in days", hint, row=0)
        notices.warn("time-unit", f"The times are read as seconds, but could be a spreadsheet's dates in days. {hint}")
    return times


def _stated_unit(column: Column) -> str:
    """From `time (ms)`, `time_ms` or `seconds`."""
    if name := _TIME_NAME.fullmatch(column.name):
        return column.unit or name["unit"] or ""
    return column.unit or (column.name if len(column.name) > 2 and unit_seconds(column.name) else "")


def unit_seconds(unit: str) -> float | None:
    try:
        return _SMALL_UNITS.get(unit.lower()) or quantities.seconds(f"1 {unit}")
    except FpxError:
        return None
