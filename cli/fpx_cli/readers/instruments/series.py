"""A channel of an instrument's file as a series in time."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx_cli.readers import files
from fpx_cli.readers.instruments import recognition
from fpx_cli.readers.instruments.channels import Channel, choose, find
from fpx_cli.readers.instruments.clock import STEP_TOLERANCE, Clock, time_axis
from fpx_cli.readers.tables import Table

_BLOCK = 1 << 16
_NOMINAL = 0.02  # How far a logger's clock may be from the step that it was set to.


class Series(NamedTuple):
    """Values, NaN where missing, with their times, their unit and name if the file gives any, and the line of each."""

    values: Array
    clock: Clock
    unit: str
    lines: Array
    name: str = ""


def read_channel(
    path: str, form: recognition.Format, choice: str | int | None, time_choice: str | int | None, step: float | None
) -> Series:
    """The number of each sample stands for its line."""
    file = files.display_name(path)
    with recognition.opened(path, form) as channels:
        channel, axis = _with_axis(channels, choice, time_choice, file)
        values = channel.column(channel.values(file), 2, file).floats(missing="nan")
        times = None if axis is None else axis.values(file)
    notices.assume(f"the load is the channel '{channel.name}'" + (f", and its time is '{axis.name}'" if axis else ""))
    clock = _stepped(channel, step, file) if axis is None or times is None else _timed(axis, times, step, file)
    if axis and channel.step and clock.step and not math.isclose(channel.step, clock.step, rel_tol=_NOMINAL):
        notices.warn(
            "time-step",
            f"The times in '{axis.name}' are used, with their step of {clock.step:.6g} s, but the file gives "
            f"'{channel.name}' a step of {channel.step:.6g} s. If that is right, name its own times as `time_column`, "
            "or save the channel without the others.",
        )
    return Series(values, clock, channel.unit, np.arange(1, len(values) + 1, dtype=np.int32), channel.bare_name)


def _with_axis(
    channels: list[Channel], choice: str | int | None, time_choice: str | int | None, file: str
) -> tuple[Channel, Channel | None]:
    """The chosen record, and the channel of its times if it has one."""
    axis = None if time_choice is None else find(channels, time_choice, file)
    if axis is not None:  # What the file's names suggested no longer counts.
        channels = [
            replace(c, kind="axis" if c is axis else "record" if c.size == axis.size else "other", axis=axis, step=None)
            for c in (
                replace(c, about="of another length than the time") if c.size != axis.size else c for c in channels
            )
        ]
    channel = choose(channels, choice, "record", file)
    return channel, channel.axis


def _stepped(channel: Channel, given: float | None, file: str) -> Clock:
    """A step that was only guessed from a name gives way to the one that is given."""
    if channel.step is None or not channel.step_from:
        return Clock(channel.step or given).agreeing_with(given, file)
    if given is None:
        notices.assume(f"the time step is taken from {channel.step_from}")
    elif not math.isclose(given, channel.step, rel_tol=STEP_TOLERANCE):
        notices.warn(
            "time-step",
            f"The given step of {given:.6g} s is used, but {channel.step_from}, makes it {channel.step:.6g} s.",
        )
    return Clock(given or channel.step)


def _timed(axis: Channel, times: Array, given: float | None, file: str) -> Clock:
    epoch = float((times[0] - np.datetime64(0, "s")) / np.timedelta64(1, "s")) if times.dtype.kind == "M" else None
    if times.dtype.kind in "Mm":
        times, axis = (times - times[0]) / np.timedelta64(1, "s"), replace(axis, unit="s")
    axis = replace(axis, unit=re.sub(" since .*", "", axis.unit))
    if straight := _is_straight(times):
        first = float(times[0]) if not axis.unit else 0.0
        times = np.array([first, first + (float(times[-1]) - float(times[0])) / (len(times) - 1)])
    table = Table(file, (axis.column(times, 1, file, name="time"),), np.arange(1, len(times) + 1), header_line=0)
    clock = time_axis(table, 1, given)[1]
    return (Clock(clock.step) if straight else clock)._replace(epoch=epoch)


def _is_straight(times: Array) -> bool:
    """Whether the times are even but for the rounding of their type, which in single precision is coarse."""
    first, last = float(times[0]), float(times[-1])
    step = (last - first) / (len(times) - 1)
    if not 0 < step < math.inf:
        return False
    rounding = float(np.finfo(times.dtype).eps) * max(abs(first), abs(last)) if times.dtype.kind == "f" else 0.0
    line, tolerance = first + step * np.arange(_BLOCK), 1e-4 * step + 2 * rounding
    blocks = ((at, times[at : at + _BLOCK]) for at in range(0, len(times), _BLOCK))
    return all(np.abs(block - (line[: len(block)] + at * step)).max() <= tolerance for at, block in blocks)
