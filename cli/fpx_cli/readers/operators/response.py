"""What the reader of an operator is told, what it gives, and putting rows of frequency and heading on a grid."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.tables import Column, FrequencyUnit


class Choices(NamedTuple):
    """What the user says of a file. `given` names what they wrote, even as null."""

    frequency_unit: str | None = None
    frequency_column: str | int | None = None
    column: str | int | None = None
    phase_column: str | int | None = None
    imaginary_column: str | int | None = None
    phase_unit: str | None = None
    phase: str | None = None
    heading_column: str | int | None = None
    heading_unit: str | None = None
    mode: str | int | None = None
    length: float | None = None
    iperout: int | None = None
    depth: float | None = None
    speed: float | None = None
    mode_column: str | int | None = None
    rotation_unit: str | None = None
    body: str | int | None = None
    draught: str | int | None = None
    damping: Mapping[str, float] | None = None
    third_is_phase: bool = False
    given: Collection[str] = ()

    def refuse(self, keys: tuple[str, ...], reason: str) -> None:
        """Refuse the first of these choices that is made."""
        if key := next((key for key in keys if getattr(self, key) is not None), None):
            raise FpxError(reason, key=key)


class Rao(NamedTuple):
    """Complex values by frequency in rad/s and heading in radians. A format may state the rest.

    Without headings, the values are one column. `unit` is that of the response to a sea in metres, if the reader has
    converted it, and `ratio` the units of response and load that a header gives.
    """

    omega: Array
    headings: Array
    values: Array
    odd: bool | None = None
    convention: str | None = None
    unit: str = ""
    ratio: tuple[str, str] | None = None
    speed: float | None = None
    depth: float | None = None
    wave_origin: tuple[float, float] | None = None


def on_grid(
    axis: Column, unit: FrequencyUnit, headings: Column, values: Array, used: Array | None = None
) -> tuple[Array, Array, Array]:
    """Frequencies in rad/s, headings as written, and the value at each pair. `used` marks the rows that count."""
    written, angles = axis.floats(), headings.floats()
    used = np.ones(written.size, dtype=bool) if used is None else used
    fault = "a period must be above zero" if unit.is_period else "the frequency is negative"
    axis.refuse_first(used & (written <= 0 if unit.is_period else written < 0), fault)
    rows = np.flatnonzero(used)
    (frequencies, down), (angles, across) = (np.unique(one[rows], return_inverse=True) for one in (written, angles))
    cells = down * angles.size + across
    order = np.argsort(cells, kind="stable")
    if (repeats := np.flatnonzero(np.diff(cells[order]) == 0)).size:
        first, second = rows[order[repeats[0] : repeats[0] + 2]]
        raise headings.error(
            f"this frequency and heading are on line {headings.line(first)} too",
            "Keep one response a file, at one speed and one draught.",
            row=int(second),
        )
    if rows.size < frequencies.size * angles.size:
        row, column = divmod(int(np.argmax(np.append(cells[order], -1) != np.arange(rows.size + 1))), angles.size)
        raise headings.error(
            f"the heading {angles[column]:g} has no row at {frequencies[row]:g} {unit.name}",
            "Every heading needs the same frequencies. The file may be cut off.",
        )
    return unit.to_omega(frequencies), angles, values[rows[order]].reshape(frequencies.size, angles.size)
