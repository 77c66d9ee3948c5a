"""A table of frequencies and spectral densities."""

import math
import re
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx_cli import units
from fpx_cli.readers.ocean import names
from fpx_cli.readers.spectra.density_units import TWO_SIDED, DensityUnit, density_unit
from fpx_cli.readers.spectra.specification import Overall, breakpoints, overall_level
from fpx_cli.readers.tables import Column, FrequencyUnit, Table
from fpx_cli.readers.tables.frequencies import frequency_axis, rising_frequencies, without_other_axes
from fpx_cli.readers.tables.headers import is_unit
from fpx_cli.readers.tables.repeats import distinct

WAVE_PERIODS = (2.0, 30.0)  # a table in metres that peaks between these, in seconds, is taken for a sea state

MEAN_MATTERS = 0.02  # share of the variance

_NO_DENSITY = re.compile(
    r"(?<![a-z])(?:amp(?:l[a-z]*)?|pk|magnitude|fft|srs|p?sa|rms|[fn][ *·.]?s ?\([fn]\))(?![a-z])", re.I
)
_FOR_SA = "A response spectrum Sa needs `spectrum: {type: response-spectrum, file, damping, duration}`."
_MEASURE = re.compile(r"[ ,_-]*(?:0-|pk-|peak-)?(?:pk|peak|rms|p-?p)\b", re.IGNORECASE)
_SQUARE = re.compile(r"(?<![a-z/])(?:[a-zµ°]+|\(.*\))(?:\^|\*\*)?[2²]|([a-z]+)[* ]\1\b", re.IGNORECASE)
_PER_FREQUENCY = re.compile(r"hz|hertz|cps|/ ?\(?rad|[2²][ *·.]?s|density|psd", re.IGNORECASE)


class Density(NamedTuple):
    """A one-sided density per rad/s, the unit of the load if the header gives it, and what the table looks like."""

    omega: Array
    values: Array
    unit: str
    is_sea_state: bool
    is_test_specification: bool = False
    has_slopes: bool = False
    overall: Overall | None = None


def density_of(table: Table, choice: str | int | None, frequency_unit: str | None, two_sided: bool | None) -> Density:
    _refuse_sea_states(table)
    axis, axis_unit = frequency_axis(table, frequency_unit, "spectrum")
    column = (without_other_axes(table, axis) if choice is None else table).value_column(choice, axis)
    unit = density_unit(column, axis_unit)
    _advise_on_quantity(column, unit)
    if axis_unit.is_period:
        axis.refuse_first(axis.floats("nan") == 0, "a period must be above zero", _FOR_SA)
    corners = None if axis_unit.is_period or unit.is_root else breakpoints(table, axis, column)
    if corners:
        omega = axis_unit.to_omega(distinct(axis, corners.frequencies, corners.rows, corners.levels))
        values = corners.levels
    else:
        values = column.floats()
        omega, order = rising_frequencies(axis, axis_unit, signed=True, values=values)
        column.refuse_first(values < 0, "a density cannot be negative", "If these are decibels, convert them first.")
        values = values[order]
    if not values.any():
        raise column.error("the density is zero at every frequency")
    density = _per_radian(omega, values, unit, axis_unit)
    if _is_two_sided(two_sided, table, axis if omega[0] < 0 else None, column):
        omega, density = _folded(omega, density, column)
    _advise_on_mean(omega, density)

    is_uneven = not axis_unit.is_period and not _evenly_spaced(omega)
    is_specification = bool(corners) or (units.is_acceleration(unit.load) and is_uneven)
    peak = omega[np.argmax(density)]
    sea_state = units.factor(unit.load, "m") == 1 and bool(WAVE_PERIODS[0] * peak <= math.tau <= WAVE_PERIODS[1] * peak)
    return Density(
        omega, density, unit.load, sea_state, is_specification, bool(corners), overall_level(table, column, unit.load)
    )


def _refuse_sea_states(table: Table) -> None:
    """A spectrum may be named for its sea, as in `Hs 7 m`, but has no column of heights."""
    corner = table.columns[0].label
    is_matrix = names.HEIGHT.search(corner) and names.period_kinds(corner)
    has_heights = any(names.HEIGHT.fullmatch(column.name) for column in table.columns)
    if is_matrix or (has_heights and any(names.period_kinds(column.name) for column in table.columns)):
        raise table.error(
            "this is a table of sea states, not a spectrum",
            "Write a spec with `climate: {scatter: FILE, spectrum: {type: jonswap}}`, or `series` in place of "
            "`scatter` if each row is one observation. See `fpx example vessel`.",
        )


def _advise_on_quantity(column: Column, unit: DensityUnit) -> None:
    """Amplitudes, shock spectra and band powers are tables by frequency too."""
    if unit.load or unit.is_root:
        return
    bare = _MEASURE.sub("", column.unit or column.label).strip()
    is_amplitude = units.is_known(bare) or (
        (len(last := re.split("[ _]", bare)[-1]) > 1 or last == "g") and units.is_known(last)
    )
    is_other = is_unit(column.unit) or "/oct" in column.unit.lower() or _NO_DENSITY.search(column.label)
    if (is_amplitude and not _SQUARE.search(bare)) or (is_other and not _PER_FREQUENCY.search(column.label)):
        notices.warn(
            "not-a-density",
            f"'{column.label}' was read as a power spectral density, but its header suggests something else. "
            f"Amplitudes and band powers give a wrong answer: convert them first. {_FOR_SA} If it is a density, "
            "give its unit, such as m^2/Hz.",
        )


def _advise_on_mean(omega: Array, density: Array) -> None:
    """A mean that was left in a record shows as a spike at zero frequency, which a window spreads to the next row."""
    if omega[0] != 0 or omega.size < 4 or omega[1] > 1.5 * (omega[2] - omega[1]):
        return
    rows = 2 if density[0] > density[1] > 20 * density[2] else 1
    if density[rows - 1] <= 5 * density[rows]:
        return
    areas = np.diff(omega) * (density[1:] + density[:-1]) / 2
    share = 1 - (areas[rows:].sum() + density[rows] * omega[rows]) / areas.sum()
    if share > MEAN_MATTERS:
        notices.warn(
            "mean-in-spectrum",
            f"A spike at zero frequency holds {100 * share:.3g} % of the variance. If it is the mean of the record, "
            f"it is no variance: remove the first {'two rows' if rows > 1 else 'row'}, and give the spec a `mean`.",
        )


def _per_radian(omega: Array, values: Array, unit: DensityUnit, axis_unit: FrequencyUnit) -> Array:
    per = unit.per or axis_unit
    if unit.is_root:
        notices.assume("the table is an amplitude density, and was squared")
        values = values**2
    if not per.is_period:
        axis = "periods in s" if axis_unit.is_period else f"frequencies in {axis_unit.name}"
        notices.assume(f"the table has {axis} and densities per {per.name}")
        return values / per.scale
    notices.assume("the table has periods in s and densities per second of period")
    if unit.per is None:
        notices.warn(
            "density-per-period",
            "The table is by period and its header gives no unit of density, so it was read as per second of period. "
            "If it is per Hz, as most are, head the column with its unit, such as m^2/Hz.",
        )
    return values * math.tau / omega**2


def _is_two_sided(two_sided: bool | None, table: Table, signed_axis: Column | None, column: Column) -> bool:
    if two_sided:
        notices.assume("the table is two-sided, and was doubled")
        return True
    hint = "If the table is two-sided, add --two-sided or `two_sided: true`."
    if signed_axis:
        signed_axis.refuse_first(signed_axis.floats() < 0, "the frequency is negative", hint)
    if two_sided is None and any(map(TWO_SIDED.search, (column.label, *table.preamble))):
        raise column.error("the file calls the density two-sided", f"{hint} If it is not, set `two_sided: false`.")
    return False


def _folded(omega: Array, density: Array, column: Column) -> tuple[Array, Array]:
    """The one-sided density. Rows at negative frequencies must mirror the others."""
    if omega[0] >= 0:
        return omega, 2 * density
    mirrored = (omega < 0) & (-omega <= omega[-1])
    mismatch = np.abs(np.interp(-omega[mirrored], omega, density) - density[mirrored])
    beyond = np.count_nonzero(density[-omega > omega[-1] * (1 + 1e-9)])  # An FFT has one such row.
    if omega[-1] <= 0 or beyond > 1 or mismatch.sum() > 0.01 * density[mirrored].sum():
        raise column.error(
            "the densities at negative and positive frequencies differ, as those of a real load cannot",
            "Keep only the rows from zero frequency up.",
        )
    positive = omega > 0
    return np.append(0.0, omega[positive]), 2 * np.append(np.interp(0.0, omega, density), density[positive])


def _evenly_spaced(omega: Array) -> bool:
    """The frequencies of a long table may have been rounded by a good part of a step."""
    step = (omega[-1] - omega[0]) / (omega.size - 1)
    tolerance = 0.45 if omega.size > 30 else 0.01
    return bool(np.abs(omega - omega[0] - step * np.arange(omega.size)).max() <= tolerance * step)
