"""The frequency axis of a table: which column it is, its unit, and its order."""

import re
from dataclasses import replace

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.tables.axes import PERIOD, FrequencyUnit, frequency_unit, rising_order
from fpx_cli.readers.tables.table import Column, Table

_ENCOUNTER = re.compile(r"encounter|(?<![a-z])(?:enc|(?:omega|ω|w)_?e)(?![a-z])", re.IGNORECASE)


def frequency_axis(table: Table, chosen: str | None, block: str) -> tuple[Column, FrequencyUnit]:
    """The column of frequencies or periods, and its unit: from its header, or as `chosen` in the `block` of a spec."""
    axis = min(filter(frequency_unit, table.columns), key=_is_encounter, default=table.columns[0])
    if block == "transfer" and _is_encounter(axis):
        notices.warn(
            "encounter-frequency",
            f"The transfer table is by encounter frequency ({axis.title}), and fpx converts nothing. Unless the "
            "spectrum is too, tabulate the response by wave frequency.",
        )
    stated = frequency_unit(axis)
    wanted = PERIOD if chosen == "s" else frequency_unit(f"f ({chosen})") if chosen else None
    if stated and wanted and stated != wanted and axis.unit:
        raise axis.error(
            f"the header says {stated.name}, but the frequency unit is given as {wanted.name}",
            "Correct one of them. To give the unit of one table of two, use --set, as in spectrum.frequency_unit=Hz.",
        )
    unit = wanted or stated
    if unit is None:
        raise FpxError(
            "the table does not say whether its frequencies are in Hz or rad/s",
            f"Add --frequency-unit Hz or rad/s, set `frequency_unit` in the {block}, or head the column 'f (Hz)'.",
            file=table.file,
            key=axis.title if axis.label else None,
        )
    if len(table) < 2:
        raise table.error("a table needs at least two rows", row=0)
    return axis, unit


def _is_encounter(axis: Column) -> bool:
    return _ENCOUNTER.search(axis.label) is not None


def without_other_axes(table: Table, axis: Column) -> Table:
    """The table less what cannot be its values: row numbers before the axis, and the axis again in another unit."""

    def is_other_axis(column: Column) -> bool:
        if column.number < axis.number and column.kind == "number" and len(table.columns) > 2:
            return bool(np.all(np.diff(column.floats("nan")) == 1)) or bool(frequency_unit(column))
        return bool(frequency_unit(column))

    return replace(table, columns=tuple(c for c in table.columns if c is axis or not is_other_axis(c)))


def rising_frequencies(axis: Column, unit: FrequencyUnit, *, signed: bool = False) -> tuple[Array, slice]:
    """The axis as rising frequencies in rad/s, and the slice that puts any other column in the same order."""
    values = axis.floats()
    order = rising_order(axis, values)
    omega = unit.to_omega(values)
    if unit.is_period:
        axis.refuse_first((values <= 0) | ~np.isfinite(omega), "a period must be above zero")
        order = slice(None, None, -(order.step or 1))
    elif not signed:
        axis.refuse_first(values < 0, "the frequency is negative")
    return omega[order], order
