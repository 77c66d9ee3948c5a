"""Channels from formats that hold any arrays by name, in which the axis, the step and the unit are only conventions."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx_cli import units
from fpx_cli.readers.instruments.channels import Channel, text_of
from fpx_cli.readers.instruments.clock import unit_seconds
from fpx_cli.readers.tables import frequency_unit
from fpx_cli.readers.tables.headers import heading

Path = tuple[str, ...]
Notes = dict[Path, dict[str, float | str]]
"""The attributes of each array and group. A variable of one value counts as an attribute of its group."""

_AXIS = r"(?:[ _]?(?:domain|vec|vector|axis|base|stamps?|array|values))?"
_TIME = re.compile(rf"t|(?i:tout|(?:(?:elapsed|rel|sim|date)[ _]?)?(?:times?|zeit|temps){_AXIS})")
_FREQUENCY = re.compile(rf"f|(?i:omega|freq(?:s|uency|uencies)?{_AXIS})")
_UNIT = re.compile(r"(?:y_?)?units?|unit_string|eu", re.IGNORECASE)
_AXIS_UNIT = re.compile(r"x_?units?|wf_xunit_string|time_?units?", re.IGNORECASE)
_STEP = re.compile(
    r"dt|delta(?:_?[tx])?|time_?step|(?:wf_|x_?)increment|sampl(?:e|ing)_?(?:interval|period)|tinterval", re.IGNORECASE
)
_RATE = re.compile(r"fs|(?:time_)?sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)(?:_hz)?", re.IGNORECASE)
_START = re.compile(r"start|wf_start_offset", re.IGNORECASE)
_DENSITY = re.compile(r"psd|asd|density|spec|/ ?hz|(?<![a-z])[gps]_?(?:xx|yy)|^S ", re.IGNORECASE)
_MOST_COLUMNS = 2000


class Stored(NamedTuple):
    """An array in a file. `read` takes an index for each dimension. `dated` marks one of times and dates."""

    path: Path
    shape: tuple[int, ...]
    read: Callable[[tuple[int | slice, ...]], Array]
    dated: bool = False


def note(notes: Notes, owner: Path, attributes: Mapping[str, Any]) -> None:
    """Keep those attributes that are one number or one text."""
    for key, given in attributes.items():
        value = given.item() if isinstance(given, np.ndarray | np.generic) and given.size == 1 else given
        value = value.encode(errors="replace") if isinstance(value, str) else value
        if isinstance(value, bytes | int | float):
            notes.setdefault(owner, {})[str(key)] = text_of(value) if isinstance(value, bytes) else float(value)


def channels_of(arrays: list[Stored], notes: Notes) -> list[Channel]:
    """A channel for each vector and each column of a matrix, with the axis or the step that stands nearest to it."""
    vectors = [array for array in arrays if max(array.shape, default=0) == math.prod(array.shape) > 1]
    has_density = any(_DENSITY.search(f"{array.path[-1]} {_unit(array.path, notes)}") for array in arrays)
    names = _short_names([array.path for array in arrays])
    axes = {a.path: axis for a in vectors if (axis := _as_axis(a, names[a.path], notes, has_density))}
    lengths = {axis.size for axis in axes.values()}
    neighbours = Counter(array.path[:-1] for array in arrays if array.path not in axes)
    channels: list[Channel] = []
    for array in arrays:
        if array.path in axes:
            channels.append(axes[array.path])
            continue
        alone = neighbours[array.path[:-1]] == 1
        unit = _unit(array.path, notes) or (_text(notes, array.path[:-1], _UNIT) if alone else "")
        for suffix, size, read in _series(array, lengths):
            channel = Channel(names[array.path] + suffix, unit, size, read, path="/".join(array.path) + suffix)
            channels.append(_placed(channel, array.path, axes, notes))
    return channels


def _series(array: Stored, lengths: set[int]) -> Iterator[tuple[str, int, Callable[[], Array]]]:
    """A matrix runs along the side that is as long as an axis, or else along its longer side."""
    sides = [side for side, length in enumerate(array.shape) if length != 1]
    if len(sides) not in (1, 2) or 0 in array.shape:
        return
    along = max(sides, key=lambda side: (array.shape[side] in lengths, array.shape[side]))
    count = math.prod(array.shape) // array.shape[along]
    for column in range(count if count <= _MOST_COLUMNS else 0):
        index = tuple(slice(None) if side == along else column * (side in sides) for side in range(len(array.shape)))
        yield f"[{column + 1}]" * (count > 1), array.shape[along], partial(array.read, index)


def _as_axis(array: Stored, short_name: str, notes: Notes, has_density: bool) -> Channel | None:
    """`about` says whether it holds times or frequencies. A bare `f` may be a force, and a `t` a temperature."""
    name, unit = heading(array.path[-1]).name, _unit(array.path, notes)
    if array.dated or (_TIME.fullmatch(name) and (name != "t" or not unit or unit_seconds(unit))):
        about = "the time"
    elif _FREQUENCY.fullmatch(name) and (frequency_unit(f"f ({unit})") if unit else name != "f" or has_density):
        about = "the frequency"
    else:
        return None
    [(_, size, read)] = _series(array, set())
    return Channel(short_name, unit, size, read, kind="axis", path="/".join(array.path), about=about)


def _placed(channel: Channel, path: Path, axes: dict[Path, Channel], notes: Notes) -> Channel:
    """With an axis of its length in its own group or one above; or else with a step or a rate found there."""
    owners = [path[:length] for length in range(len(path), -1, -1)]
    for owner in owners:
        near = [axis for at, axis in axes.items() if axis.size == channel.size and at[:-1] == owner]
        if near:
            axis = min(near, key=lambda axis: axis.about != "the time")
            return replace(channel, axis=axis, kind="record" if axis.about == "the time" else "spectrum")
    unit = next(filter(None, (_text(notes, owner, _AXIS_UNIT) for owner in owners)), "")
    scale = unit_seconds(unit) if unit else 1.0
    for owner in owners:
        if rate := _number(notes, owner, _RATE):
            return replace(channel, step=1 / rate[1], step_from=f"'{rate[0]}', as a rate in Hz")
        if (step := _number(notes, owner, _STEP)) and scale:
            # LabVIEW writes an increment of 1 where it was given none.
            stated = bool(unit) or (step[0] == "wf_increment" and step[1] != 1)
            return replace(channel, step=step[1] * scale, step_from="" if stated else f"'{step[0]}', in seconds")
        if step and frequency_unit(f"f ({unit})"):
            start = (_number(notes, owner, _START) or ("", 0.0))[1]
            return replace(channel, kind="spectrum", axis=even_axis("frequency", unit, channel.size, start, step[1]))
    return channel if scale else replace(channel, kind="other", about=f"a function of {unit}")


def even_axis(name: str, unit: str, size: int, start: float, step: float) -> Channel:
    return Channel(name, unit, size, lambda: start + step * np.arange(size), kind="axis", about=f"the {name.lower()}")


def _unit(path: Path, notes: Notes) -> str:
    """From an attribute, or from a name such as `stress (MPa)`."""
    named = heading(path[-1]).unit
    return _text(notes, path, _UNIT) or (named if units.is_known(named) or re.search("hz", named, re.I) else "")


def _text(notes: Notes, owner: Path, key: re.Pattern[str]) -> str:
    found = (value for name, value in notes.get(owner, {}).items() if isinstance(value, str) and key.fullmatch(name))
    return next((text for text in found if text not in ("", "-", "1")), "")


def _number(notes: Notes, owner: Path, key: re.Pattern[str]) -> tuple[str, float] | None:
    found = ((name, value) for name, value in notes.get(owner, {}).items() if isinstance(value, float))
    return next(((name, value) for name, value in found if key.fullmatch(name) and 0 < value < math.inf), None)


def _short_names(paths: list[Path]) -> dict[Path, str]:
    """The shortest end of each path that no other has."""
    counts = Counter(path[start:] for path in paths for start in range(len(path)))
    ends = {path: [path[start:] for start in reversed(range(len(path)))] for path in paths}
    return {path: "/".join(next((end for end in ends[path] if counts[end] == 1), path)) for path in paths}
