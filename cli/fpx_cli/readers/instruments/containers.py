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
from fpx_cli import quantities, units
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
_RATE = re.compile(r"fs|(?:time_)?sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)", re.IGNORECASE)
_START = re.compile(r"start|wf_start_offset", re.IGNORECASE)
_DENSITY = re.compile(r"psd|asd|density|spec|/ ?hz|(?<![a-z])[gps]_?(?:xx|yy)|^S ", re.IGNORECASE)
_AMOUNT = re.compile(rf"({quantities.NUMBER})\s*(\S*)")
_HERTZ = {"hz": 1.0, "1/s": 1.0, "s/s": 1.0, "samples/s": 1.0, "sps": 1.0, "khz": 1e3, "ks/s": 1e3}
_MOST_COLUMNS = 2000


class Stored(NamedTuple):
    """An array in a file. `read` takes an index for each dimension. `dated` marks one of times and dates."""

    path: Path
    shape: tuple[int, ...]
    read: Callable[[tuple[int | slice, ...]], Array]
    dated: bool = False


class _Amount(NamedTuple):
    name: str
    value: float
    unit: str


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
        unit = unit or (stated if unit_seconds(stated := _axis_unit(array.path, notes)) else "")
    elif _FREQUENCY.fullmatch(name) and (frequency_unit(f"f ({unit})") if unit else name != "f" or has_density):
        about = "the frequency"
    else:
        return None
    [(_, size, read)] = _series(array, set())
    return Channel(short_name, unit, size, read, kind="axis", path="/".join(array.path), about=about)


def _placed(channel: Channel, path: Path, axes: dict[Path, Channel], notes: Notes) -> Channel:
    """With an axis of its length in its own group or one above; or else with a step or a rate found there.

    A step that stands nearer than the times is kept beside them, so that the two can be compared.
    """
    owners, unit = _owners(path), _axis_unit(path, notes)
    for level, owner in enumerate(owners):
        if near := [axis for at, axis in axes.items() if axis.size == channel.size and at[:-1] == owner]:
            axis = min(near, key=lambda axis: axis.about != "the time")
            if axis.about != "the time":
                return replace(channel, axis=axis, kind="spectrum")
            own = _stepped(channel, owners[:level], unit, notes)
            return replace(channel, axis=axis, step=None if own.step == 1 else own.step)
    return _stepped(channel, owners, unit, notes)


def _stepped(channel: Channel, owners: list[Path], axis_unit: str, notes: Notes) -> Channel:
    """With the first step or rate that these owners state. One in a unit that is not understood is no step."""
    for owner in owners:
        if (rate := _amount(notes, owner, _RATE)) and (hertz := _HERTZ.get(rate.unit.lower() or "hz")):
            return replace(
                channel, step=1 / (rate.value * hertz), step_from=f"'{rate.name}', as a rate in {rate.unit or 'Hz'}"
            )
        if (step := _amount(notes, owner, _STEP)) is None:
            continue
        unit = step.unit or axis_unit
        if scale := unit_seconds(unit or "s"):
            # LabVIEW writes an increment of 1 where it was given none.
            stated = bool(unit) or (step.name == "wf_increment" and step.value != 1)
            return replace(channel, step=step.value * scale, step_from="" if stated else f"'{step.name}', in seconds")
        if frequency_unit(f"f ({unit})"):
            start = first.value if (first := _amount(notes, owner, _START)) else 0.0
            axis = even_axis("frequency", unit, channel.size, start, step.value)
            return replace(channel, kind="spectrum", axis=axis)
    if axis_unit and not unit_seconds(axis_unit):
        return replace(channel, kind="other", about=f"a function of {axis_unit}")
    return channel


def _owners(path: Path) -> list[Path]:
    """An array and the groups that hold it, the nearest first."""
    return [path[:length] for length in range(len(path), -1, -1)]


def _axis_unit(path: Path, notes: Notes) -> str:
    return next(filter(None, (_text(notes, owner, _AXIS_UNIT) for owner in _owners(path))), "")


def even_axis(name: str, unit: str, size: int, start: float, step: float) -> Channel:
    return Channel(name, unit, size, lambda: start + step * np.arange(size), kind="axis", about=f"the {name.lower()}")


def _unit(path: Path, notes: Notes) -> str:
    """From an attribute, from a text beside it such as `stress_unit`, or from a name such as `stress (MPa)`."""
    named = heading(path[-1]).unit
    known = units.is_known(named) or re.search("hz", named, re.I)
    return _text(notes, path, _UNIT) or _unit_beside(path, notes) or (named if known else "")


def _unit_beside(path: Path, notes: Notes) -> str:
    """An `xunit` is that of the axis, even beside an array named `x`."""
    texts = {} if path[-1].lower() == "x" else notes.get(path[:-1], {})
    found = (texts.get(path[-1] + ending) for ending in ("_unit", "_units", "Unit", "Units", "unit", "units"))
    return next((text for text in found if isinstance(text, str) and text not in ("-", "1")), "")


def _text(notes: Notes, owner: Path, key: re.Pattern[str]) -> str:
    found = (value for name, value in notes.get(owner, {}).items() if isinstance(value, str) and key.fullmatch(name))
    return next((text for text in found if text not in ("", "-", "1")), "")


def _amount(notes: Notes, owner: Path, key: re.Pattern[str]) -> _Amount | None:
    """The first number above zero under such a name. Its unit may follow it in a text, or be given as an array's is."""
    for name, value in notes.get(owner, {}).items():
        if not key.match(name) or not key.fullmatch(heading(name).name):
            continue
        unit = ""
        if isinstance(value, str) and (written := _AMOUNT.fullmatch(value)):
            value, unit = float(written[1]), written.groups()[-1]
        if isinstance(value, float) and 0 < value < math.inf:
            return _Amount(name, value, unit or _unit((*owner, name), notes) or heading(name).unit)
    return None


def _short_names(paths: list[Path]) -> dict[Path, str]:
    """The shortest end of each path that no other has."""
    counts = Counter(path[start:] for path in paths for start in range(len(path)))
    ends = {path: [path[start:] for start in reversed(range(len(path)))] for path in paths}
    return {path: "/".join(next((end for end in ends[path] if counts[end] == 1), path)) for path in paths}
