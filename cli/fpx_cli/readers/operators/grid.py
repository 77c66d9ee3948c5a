"""Rows of frequency, heading and value, in any order, as a matrix."""

import numpy as np

from fpx.arrays import Array
from fpx_cli.readers.tables.frequencies import refuse_first
from fpx_cli.readers.tables import Column, FrequencyUnit


def on_grid(
    axis: Column, unit: FrequencyUnit, headings: Column, values: Array, used: Array | None = None
) -> tuple[Array, Array, Array]:
    """Frequencies in rad/s, headings as written, and the value at each pair. `used` marks the rows that count."""
    written, angles = axis.floats(), headings.floats()
    used = np.ones(written.size, dtype=bool) if used is None else used
    fault = "a period must be above zero" if unit.is_period else "the frequency is negative"
    refuse_first(axis, used & (written <= 0 if unit.is_period else written < 0), fault)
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
