"""The frequency axis of a table: which column it is, its unit, and its order."""

import re
from dataclasses import replace

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli import units
from fpx_cli.readers.tables.axes import PERIOD, FrequencyUnit, frequency_unit, rising_order
from fpx_cli.readers.tables.column import Column
from fpx_cli.readers.tables.repeats import distinct
from fpx_cli.readers.tables.roles import axis_column, without_row_numbers
from fpx_cli.readers.tables.table import Table

_NAMES = re.compile(
    r"(?i:(?:wave|angular|circular|encounter|cent(?:re|er))?[ _]?(?:fr[eé][qck][a-z]*\.?|p[eé]riod[eo]?s?))|w|T"
)
_PERIODS = re.compile(r"(?i:p[eé]riod)|^T$")
_CONVERT = "Convert the column to Hz, and head it 'f (Hz)'. If another one is the axis, set `frequency_column`."
_ENCOUNTER = re.compile(r"encounter|(?<![a-z])(?:enc|(?:omega|ω|w)_?e)(?![a-z])", re.IGNORECASE)


def frequency_axis(table: Table, chosen: str | None, block: str) -> tuple[Column, FrequencyUnit]:
    """The column of frequencies or periods, and its unit: from its header, or as `chosen` in the `block` of a spec."""
    with_unit = [] if table.axis in table.columns else filter(frequency_unit, table.columns)
    axis = min(with_unit, key=_is_encounter, default=None) or axis_column(table, _NAMES, "frequency_column")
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
    if not stated and _has_other_unit(axis) and not (wanted is PERIOD and units.same(axis.unit, "s")):
        raise axis.error(f"'{axis.unit}' is not a unit of frequency that fpx reads: Hz, kHz or rad/s", _CONVERT)
    if wanted and not stated and _PERIODS.search(axis.name) and not wanted.is_period:
        raise axis.error(
            f"these are periods, but the frequency unit is given as {wanted.name}", _unit_hint(axis, block)
        )
    unit = wanted or stated
    if unit is None:
        raise FpxError(
            "the table does not say whether its frequencies are in Hz or rad/s",
            _unit_hint(axis, block),
            file=table.file,
            key=axis.title if axis.label else None,
        )
    if unit != stated and table.has_header:
        notices.assume(f"{table.file}: {axis.title} is in {unit.name}, as given")
    if len(table) < 2:
        raise table.error("a table needs at least two rows", row=0)
    return axis, unit


def _has_other_unit(axis: Column) -> bool:
    """Such as rpm, or the seconds of a record. --frequency-unit is no cure for it."""
    is_other = units.is_known(axis.unit) and not units.same(axis.unit, "Hz")
    return is_other or axis.unit.lower() in ("rpm", "cpm", "cph", "cpd", "mhz", "ghz")


def _unit_hint(axis: Column, block: str) -> str:
    if _PERIODS.search(axis.name):
        return f"If they are periods in seconds, set `frequency_unit: s` in the {block}, or head them 'period (s)'."
    return (
        f"Head the column 'f (Hz)', or set `frequency_unit` in the {block} to Hz or rad/s. --frequency-unit sets it "
        "for the spectrum and the transfer alike."
    )


def _is_encounter(axis: Column) -> bool:
    return _ENCOUNTER.search(axis.label) is not None


def without_other_axes(table: Table, axis: Column) -> Table:
    """The table less what cannot be its values: row numbers before the axis, and the axis again in another unit."""
    columns = without_row_numbers(table, axis, any_name=True).columns
    return replace(table, columns=tuple(column for column in columns if column is axis or not frequency_unit(column)))


def rising_frequencies(
    axis: Column, unit: FrequencyUnit, *, signed: bool = False, values: Array | None = None
) -> tuple[Array, slice]:
    """The axis as rising frequencies in rad/s, and the slice that puts any other column in the same order.

    The `values` of the rows help to tell steps from other repeats.
    """
    written = axis.floats()
    order = rising_order(axis, written, repeats=True)
    if unit.is_period:
        axis.refuse_first((written <= 0) | ~np.isfinite(unit.to_omega(written)), "a period must be above zero")
    elif not signed:
        axis.refuse_first(written < 0, "the frequency is negative")
    rows = np.arange(written.size)[order]
    omega = unit.to_omega(distinct(axis, written[order], rows, None if values is None else values[order]))
    return (omega[::-1], slice(None, None, -(order.step or 1))) if unit.is_period else (omega, order)
