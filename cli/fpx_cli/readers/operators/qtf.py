"""A quadratic transfer function for difference frequencies: a table of pairs, a WAMIT .12d file, or its diagonal.

A .12d file has two periods, two headings, a mode, and the modulus, phase, real and imaginary part of the force over
rho g ULEN, or of the moment over rho g ULEN^2. Time goes as exp(+i w t), as in fpx.
"""

import math
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError, suggest
from fpx_cli import units
from fpx_cli.readers.tables import Column, FrequencyUnit, Table, frequency_unit
from fpx_cli.readers.tables.frequencies import frequency_axis, rising_frequencies, without_other_axes

MOST_FREQUENCIES = 1000
_MODES = ("surge", "sway", "heave", "roll", "pitch", "yaw")
_SEA_WATER, _GRAVITY = 1025.0, 9.80665
_SURELY_PERIODS = 8.0
_AXIS = re.compile(r"(omega|ω|w|f|freq|frequency|t|per|period)[ _]?([12ij])", re.IGNORECASE)
_STEMS = {"w": "omega", "t": "period", "per": "period"}
_SUMS = re.compile(r"\.1[012]s(?:\.gz)?(?:\s|$)", re.IGNORECASE)


class Choices(NamedTuple):
    """What the user says of the file. `heading` is in radians, `length` in metres and `density` in kg/m^3."""

    frequency_unit: str | None = None
    column: str | int | None = None
    mode: str | int | None = None
    heading: float | None = None
    length: float | None = None
    density: float | None = None

    def refuse(self, keys: tuple[str, ...], reason: str) -> None:
        for key in keys:
            if getattr(self, key) is not None:
                raise FpxError(reason, key=key)


def qtf_of(table: Table, choices: Choices) -> tuple[Array, Array, str]:
    """Rising frequencies in rad/s, the matrix over them or only its diagonal, and its unit if the file tells it."""
    if _is_wamit(table):
        choices.refuse(("column",), "does not apply to a WAMIT file, whose columns are fixed")
        return _wamit(table, choices)
    choices.refuse(("mode", "heading", "length", "density"), "applies to a WAMIT .12d file, and this is none")
    axes = [column for column in table.columns if _AXIS.fullmatch(column.name)]
    if len(axes) == 2:
        choices.refuse(("column",), "applies to a table of mean-drift coefficients, and this has pairs of frequencies")
        axes.sort(key=lambda column: column.name[-1].lower() in "2j")
        first, second = (_omega(column, _unit(table, column, choices.frequency_unit)) for column in axes)
        values, ratio = _values(table)
        return *_matrix(table, np.arange(len(table)), first, second, values), ratio
    if axes or (len(table.columns) > 2 and not table.has_header and choices.column is None):
        raise table.error(
            "the columns are not those of a quadratic transfer function",
            "Head them omega1 (rad/s), omega2 (rad/s), real, imag. Or give a frequency and a mean-drift coefficient.",
        )
    axis, unit = frequency_axis(table, choices.frequency_unit, "quadratic block")
    others = without_other_axes(table, axis) if choices.column is None else table
    omega, order = rising_frequencies(axis, unit)
    drift = others.value_column(choices.column, axis, "`column`")
    return omega, drift.floats()[order], drift.unit


def _unit(table: Table, column: Column, chosen: str | None) -> FrequencyUnit:
    """As for any axis, by the name without its number."""
    stem = column.name[:-1].rstrip(" _").lower()
    plain = replace(column, name=_STEMS.get(stem, stem))
    if plain.unit and not frequency_unit(plain):
        raise column.error(f"'{plain.unit}' is not a unit of this axis", "Use rad/s or Hz, or s for a period.")
    return frequency_axis(replace(table, columns=(plain,)), chosen, "quadratic block")[1]


def _omega(column: Column, unit: FrequencyUnit) -> Array:
    values = column.floats()
    column.refuse_first(values <= 0 if unit.is_period else values < 0, "is not a wave's frequency or period")
    return unit.to_omega(values)


def _values(table: Table) -> tuple[Array, str]:
    real, imaginary = table.find("real", "re", "real part"), table.find("imag", "im", "imaginary", "imaginary part")
    if real is None or imaginary is None:
        raise table.error("a table of pairs needs the columns real and imag", f"It has: {table.choices()}.")
    if real.unit and imaginary.unit and not units.same(real.unit, imaginary.unit):
        raise imaginary.error(f"is in {imaginary.unit}, and the real part in {real.unit}", "Give both in one unit.")
    return real.floats() + 1j * imaginary.floats(), real.unit or imaginary.unit


def _matrix(table: Table, rows: Array, first: Array, second: Array, values: Array) -> tuple[Array, Array]:
    """Pairs that are given one way round only are completed by conjugation."""
    omega = np.unique(np.append(first, second))
    omega = omega[np.diff(omega, prepend=-np.inf) > 1e-4 * omega]  # The two columns may be rounded differently.
    if omega.size > MOST_FREQUENCIES:
        raise table.error(f"{omega.size} frequencies are past the limit of {MOST_FREQUENCIES}")
    i, j = (np.searchsorted(omega, side, side="right") - 1 for side in (first, second))
    once = np.unique(i * omega.size + j, return_index=True)[1]
    if once.size < rows.size:
        again = int(np.setdiff1d(np.arange(rows.size), once)[0])
        message = f"the pair {first[again]:.4g}, {second[again]:.4g} rad/s is given twice"
        raise table.error(message, "Keep one heading and one mode of motion in the table.", row=int(rows[again]))
    if np.array_equal(i, j):
        return omega, values[np.argsort(i)].real
    matrix = np.full((omega.size, omega.size), np.nan, complex)
    matrix[j, i] = values.conj()
    matrix[i, j] = values
    if (missing := np.argwhere(np.isnan(matrix))).size:
        low, high = omega[missing[0]]
        raise table.error(
            f"there is no row for the pair {low:.4g}, {high:.4g} rad/s",
            "Give every pair of the table's frequencies, one way round at least.",
        )
    return omega, matrix


def _is_wamit(table: Table) -> bool:
    if len(table.columns) != 9 or any(column.kind != "number" for column in table.columns):
        return False
    mode, modulus, _, real, imaginary = (column.floats("nan") for column in table.columns[4:])
    fits = (mode >= 1) & (mode == np.round(mode)) & (np.abs(np.hypot(real, imaginary) - modulus) <= 0.01 * modulus)
    return bool(fits.mean() > 0.9)


def _wamit(table: Table, choices: Choices) -> tuple[Array, Array, str]:
    """In newtons, or newton metres, per square metre of wave amplitude."""
    if any(map(_SUMS.search, (table.file, *table.preamble))):
        raise table.error("this is WAMIT's file for sum frequencies", "The slow drift is in its .12d file.")
    one, other, modes, _, _, real, imaginary = (column.floats() for column in table.columns[2:])
    mode = _mode(choices.mode, np.unique(modes).astype(int).tolist())
    heading = _heading(choices.heading, np.unique(one[(one == other) & (modes == mode)]))
    rows = np.flatnonzero((one == heading) & (other == heading) & (modes == mode))
    if choices.length is None:
        raise FpxError(
            "WAMIT scales its forces by the length ULEN, which is not in this file",
            "Set `length` to ULEN in metres, from the second line of the .gdf file. It is often 1.",
        )
    if choices.frequency_unit is None and (longest := table.columns[0].floats().max()) < _SURELY_PERIODS:
        raise table.error(
            f"the first column of this WAMIT file ends at {longest:g}, so it may hold periods or frequencies",
            "Set `frequency_unit`: s if IPEROUT was 1, or rad/s if it was 2.",
        )
    unit = frequency_axis(replace(table, columns=table.columns[:1]), choices.frequency_unit or "s", "block")[1]
    first, second = (_omega(column, unit)[rows] for column in table.columns[:2])
    is_moment, density = (mode - 1) % 6 >= 3, choices.density or _SEA_WATER
    notices.assume(
        f"{table.file} is a WAMIT .12d file by {'period' if unit.is_period else 'frequency'} in {unit.name}: "
        f"{_MODES[(mode - 1) % 6]} at {heading:g} deg, in {'N m' if is_moment else 'N'}, in water of {density:g} kg/m^3"
    )
    scale = density * _GRAVITY * choices.length ** (1 + is_moment)
    ratio = "N m/m^2" if is_moment else "N/m^2"
    return *_matrix(table, rows, first, second, scale * (real + 1j * imaginary)[rows]), ratio


def _mode(chosen: str | int | None, present: list[int]) -> int:
    listing = ", ".join(f"{mode} ({_MODES[(mode - 1) % 6]})" for mode in present)
    if chosen is None and len(present) > 1:
        raise FpxError(f"this WAMIT file has {len(present)} modes of motion", f"Choose one with `mode`: {listing}.")
    word = str(present[0] if chosen is None else chosen).strip().lower()
    if word not in _MODES and not word.isdecimal():
        raise FpxError(f"'{chosen}' is not a mode", suggest(word, _MODES), key="mode")
    if (mode := _MODES.index(word) + 1 if word in _MODES else int(word)) not in present:
        raise FpxError(f"the file has no mode {mode}", f"Choose from: {listing}.", key="mode")
    return mode


def _heading(chosen: float | None, present: Array) -> float:
    fitting = present if chosen is None else present[np.abs((present - math.degrees(chosen) + 180) % 360 - 180) < 0.01]
    if fitting.size == 0 or (chosen is None and fitting.size > 1):
        listing = ", ".join(f"{heading:g} deg" for heading in present) or "none"
        raise FpxError(f"the file's long-crested headings are: {listing}", "Choose one with `heading`.", key="heading")
    return float(fitting[0])
