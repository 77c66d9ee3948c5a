"""What every instrument's file becomes: named channels, of which only the chosen one is read."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.quantities import quoted
from fpx_cli.readers.tables import Column, Table
from fpx_cli.readers.tables.body import check_row_limit
from fpx_cli.readers.tables.headers import heading
from fpx_cli.readers.tables.reader import ArrayCells

Kind = Literal["record", "spectrum", "axis", "other"]

_LISTED = 400
_HINTS = {"record": "Read it with --record.", "spectrum": "Read it with --spectrum."}


@dataclass(frozen=True, eq=False)
class Channel:
    """One series of `size` values, with its `step` in seconds or the channel that is its `axis`, if either is known.

    `path` is the full name, where `name` is the end of it. `about` says what a channel of the kind `other` is.
    `step_from` names the number that the step was guessed from, where the format has no place for one.
    """

    name: str
    unit: str
    size: int
    read: Callable[[], Array]
    step: float | None = None
    axis: "Channel | None" = None
    kind: Kind = "record"
    path: str = ""
    about: str = ""
    step_from: str = ""

    @property
    def label(self) -> str:
        stated = not self.unit or (self.name.rstrip(")]").endswith(self.unit) and self.name[-1] in ")]")
        return self.name if stated else f"{self.name} ({self.unit})"

    @property
    def bare_name(self) -> str:
        """Without the unit, where that is part of the name."""
        parts = heading(self.name)
        return parts.name if self.unit and parts.unit == self.unit else self.name

    def values(self, file: str) -> Array:
        """Real numbers, or times as `datetime64`."""
        check_row_limit(self.size, file)
        if self.size < 2:
            raise FpxError(f"the channel {quoted(self.name)} has fewer than 2 samples", file=file)
        values = self.read()
        if values.shape != (self.size,):
            raise cut_off(f"the channel {quoted(self.name)} has {values.size} of its {self.size} values")
        if values.dtype.kind == "c" and values.imag.any():
            raise FpxError(
                f"the channel {quoted(self.name)} is complex, as neither a load nor its density is",
                "It may be a Fourier transform, a cross-spectrum or a frequency response.",
                file=file,
            )
        return values.real if values.dtype.kind == "c" else values

    def column(self, values: Array, number: int, file: str, name: str = "") -> Column:
        return Column(number, self.label, name or self.name, self.unit, file, ArrayCells(values[None]), 0)


def cut_off(fault: str) -> FpxError:
    return FpxError(f"the file is cut off or damaged: {fault}", "Copy or export it again.")


def text_of(raw: bytes) -> str:
    """A field of a header, which is UTF-8 or Windows-1252, and padded with blanks or zeros."""
    raw = raw.partition(b"\0")[0]
    try:
        text = raw.decode()
    except UnicodeDecodeError:
        text = raw.decode("cp1252", "replace")
    return re.sub(r"[\x00-\x1f\x7f]", " ", text).strip()


def find(channels: Sequence[Channel], choice: str | int, file: str) -> Channel:
    """The channel with this name, this end of its path, or this number, as a column of a table is found."""
    wanted = str(choice).strip().lstrip("/").replace("/", ".")
    paths = [(channel, channel.path.replace("/", ".")) for channel in channels if not wanted.isdecimal()]
    found = [c for c, path in paths if path == wanted] or [c for c, path in paths if path.endswith(f".{wanted}")]
    if len(found) > 1:
        hint = f"Choose by name or number: {listing(channels, found)}."
        raise FpxError(f"{len(found)} channels are named {quoted(str(choice))}", hint, file=file)
    if found:
        return found[0]
    columns = tuple(
        channel.column(np.empty(0), number, file, channel.bare_name) for number, channel in enumerate(channels, 1)
    )
    return channels[Table(file, columns, np.empty(0)).column(choice).number - 1]


def choose(channels: Sequence[Channel], choice: str | int | None, kind: Kind, file: str) -> Channel:
    """The chosen channel, or without a choice the only one of this kind."""
    fitting = [channel for channel in channels if channel.kind == kind]
    if choice is None and len(fitting) > 1:
        hint = f"Choose one with --column, by name or number: {listing(channels, fitting)}."
        raise FpxError(f"there are {len(fitting)} channels", hint, file=file)
    if not channels:
        raise FpxError("the file holds no series of numbers", "Save each channel as a plain array.", file=file)
    if choice is None:
        channel = (fitting or [channel for channel in channels if channel.kind != "axis"] or channels)[0]
    else:
        channel = find(channels, choice, file)
    if channel.kind != kind:
        what = channel.about or ("an axis" if channel.kind == "axis" else f"a {channel.kind}")
        others = f" The {kind} is among: {listing(channels, fitting)}." if fitting else ""
        hint = (_HINTS.get(channel.kind, "") + others).strip()
        raise FpxError(f"the channel {quoted(channel.name)} is {what}, not a {kind}", hint, file=file)
    return channel


def listing(channels: Sequence[Channel], some: Sequence[Channel]) -> str:
    """Some of the channels with their numbers, for a hint."""
    numbers = {channel: number for number, channel in enumerate(channels, 1)}
    shown = ", ".join(f"{numbers[channel]} {channel.label[-200:]!r}" for channel in some[:_LISTED])
    return shown + (f" and {len(some) - _LISTED} more" if len(some) > _LISTED else "")
