"""A response spectrum: the pseudo-acceleration Sa by period or by frequency."""

import math
import re
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx_cli import units
from fpx_cli.readers.tables import Table, frequency_unit, rising_order
from fpx_cli.readers.tables.frequencies import frequency_axis, without_other_axes

_OTHER_SPECTRUM = re.compile(r"(?<![a-z])(?:p?s_?[dv]|psd|asd|displacement|velocity)(?![a-z])", re.IGNORECASE)
_FROM_G = ("m/s^2", "cm/s^2", "mm/s^2", "ft/s^2", "in/s^2")
LARGEST_FACTOR = 3.0  # A larger one may hold a conversion as well.
_PERIOD = re.compile(r"period|T", re.IGNORECASE)


class ResponseSpectrum(NamedTuple):
    """By rising period in seconds, which may start at zero. `unit` is "" if the header gives none."""

    periods: Array
    peaks: Array
    unit: str


def response_spectrum_of(
    table: Table, choice: str | int | None, axis_unit: str | None, scale: float
) -> ResponseSpectrum:
    """Without a unit, a first column that is headed as a period, or not at all, is in seconds.

    A `scale` that converts g to a unit of length changes the unit. Any other is a factor, such as that of a site.
    """
    first = table.columns[0]
    if not any(map(frequency_unit, table.columns)) and (not first.label or _PERIOD.fullmatch(first.label)):
        axis_unit = axis_unit or "s"
    axis, unit = frequency_axis(table, axis_unit, "spectrum")
    column = (without_other_axes(table, axis) if choice is None else table).value_column(choice, axis, "`column`")
    if _OTHER_SPECTRUM.search(column.name) or (units.is_known(column.unit) and not units.is_acceleration(column.unit)):
        raise column.error("is not a spectral acceleration", "Give Sa, as in g or m/s^2: Sd times (2 pi / T)^2.")
    values, peaks = axis.floats(), column.floats()
    axis.refuse_first(values < 0 if unit.is_period else values <= 0, "is no oscillator's period or frequency")
    column.refuse_first(peaks <= 0, "Sa must be above zero")
    rising_order(axis)
    periods = values * unit.scale if unit.is_period else math.tau / unit.to_omega(values)
    order = np.argsort(periods)
    name = column.unit
    if units.same(name, "g"):
        name = next((other for other in _FROM_G if abs(scale / (units.factor("g", other) or 1) - 1) < 0.005), "g")
        name = "" if name == "g" and scale > LARGEST_FACTOR else name
    return ResponseSpectrum(periods[order], scale * peaks[order], name)
