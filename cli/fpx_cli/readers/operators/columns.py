"""Which columns of a table hold a response, and how: a modulus, a phase, real and imaginary parts."""

import math
import re
from dataclasses import replace

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli import units
from fpx_cli.readers.operators.response import Choices
from fpx_cli.readers.tables import Column, Table, frequency_unit
from fpx_cli.readers.tables.frequencies import frequency_axis, rising_frequencies, without_other_axes
from fpx_cli.readers.tables.headers import words

_PHASE = words("phase[a-z]*|pha|phs|phi|φ|arg|angle|lag|delay")
_REAL = words("re|real[a-z]*")
_IMAGINARY = words("im|imag[a-z]*")
_DELAY = words("delay|lag")
_LEAD = words("lead")
DEGREES = words("deg|degr|degrees?|°")
_RADIANS = words("rad|radians?")
_ROTATION = words("roll|pitch|yaw|rao")
_PER_SLOPE = re.compile(r"(?:deg|rad|°)\w* ?/ ?(?:deg|rad|°)|(?:/|per) ?(?:wave[ _]?)?slope|/ ?\(?k[ *]?[aζ]", re.I)
_SQUARED = re.compile(r"(?:\|\s*(?:\^2|\*\*2|²)|squared)", re.IGNORECASE)


def response_of(choices: Choices, table: Table) -> tuple[Array, Array]:
    """Rising frequencies in rad/s and the complex response at them, of a table without headings."""
    axis, unit = frequency_axis(table, choices.frequency_unit, "transfer")
    omega, order = rising_frequencies(axis, unit)
    values, source = complex_response(choices, table, axis)
    table.state_columns(axis, source)
    if not values.any():
        raise table.error("the transfer function is zero at every frequency")
    return omega, values[order]


def complex_response(choices: Choices, table: Table, axis: Column) -> tuple[Array, str]:
    """The complex response in the order of the file, and the column or the pair that it is from."""
    if choices.phase_column is not None and choices.imaginary_column is not None:
        raise FpxError("give `phase_column` or `imaginary_column`, not both", key="imaginary_column")
    named = choices.imaginary_column if choices.phase_column is None else choices.phase_column
    if named is None and not table.has_header and len(table.columns) == 3 and choices.third_is_phase:
        named = 3
    second = None if named is None else table.pick_column(named, axis)
    first = _first_column(choices, table, axis, second)
    second = second or (None if first.kind == "complex" else _partner(table, first))
    if second is None or first.kind == "complex":
        for key in ("phase_column", "imaginary_column", "phase_unit", "phase"):
            if key in choices.given:
                raise FpxError(f"{first.title} has no second column for this to apply to", key=key)
        if first.kind == "complex":
            return first.complexes(), first.title
        notices.assume("the transfer table gives no phase, so it is zero")
        return _modulus(first), first.title
    if choices.imaginary_column is not None or (choices.phase_column is None and _REAL.search(first.name)):
        return first.floats() + 1j * second.floats(), f"{first.title} with its imaginary part in {second.title}"
    return _modulus(first) * np.exp(1j * _phase(choices, second)), f"{first.title} with its phase in {second.title}"


def slope_unit(choices: Choices, table: Table, *, by_heading: bool) -> str | None:
    """The unit of a rotation that is per unit of wave slope. The columns of a matrix leave that to its title."""
    columns = table.columns if choices.column is None else [table.column(choices.column)]
    texts = [column.label for column in columns if not is_second(column)]
    texts += [" ".join(table.preamble)] if any(text[:1].isdigit() for text in texts) else []
    for text in texts:
        if (by_heading or _ROTATION.search(text)) and (match := _PER_SLOPE.search(text)):
            stated = re.match("(?i)deg|rad|°", match[0])
            return match[0] if stated else "deg/rad" if DEGREES.search(text[: match.start()]) else "rad/rad"
    return None


def _first_column(choices: Choices, table: Table, axis: Column, second: Column | None) -> Column:
    """The column of the modulus, the real part or the complex value."""
    if choices.column is not None:
        first = table.pick_column(choices.column, axis)
        if first is second or is_second(first):
            raise first.error("is a phase or an imaginary part", "Choose the modulus or the real part.")
        return first
    columns = [c for c in without_other_axes(table, axis).columns if c is not second and not is_second(c)]
    real = [column for column in columns if _REAL.search(column.name)]
    if len(real) == 1 and len(columns) == 3 and any(_PHASE.search(column.name) for column in table.columns):
        columns = [axis, *real]  # One response, given both ways.
    return replace(table, columns=tuple(columns)).pick_column(None, axis, "`column` (--set transfer.column=2)")


def is_second(column: Column) -> bool:
    """Whether the column is a phase or an imaginary part."""
    return bool(_PHASE.search(column.name) or _IMAGINARY.search(column.name))


def _partner(table: Table, first: Column) -> Column | None:
    """The imaginary part that goes with a real part, or the phase that goes with a modulus."""
    is_real = bool(_REAL.search(first.name))
    role = _IMAGINARY if is_real else _PHASE
    partners = [column for column in table.columns if role.search(column.name) and column is not first]
    beside = [column for column in partners if column.number == first.number + 1]
    alone = len(partners) == 1 and (is_real or len(table.columns) == 3)
    if beside or alone:
        return (beside or partners)[0]
    if partners or is_real:
        key = "imaginary_column" if is_real else "phase_column"
        raise first.error("it is not clear which column goes with this one", f"Set `{key}`: {table.choices()}.")
    return None


def _modulus(column: Column) -> Array:
    values = column.floats()
    if re.search(r"(?<![A-Za-z])dB(?![A-Za-z])", column.label):
        column.refuse_first(np.abs(values) > 1000, "too large for decibels")
        notices.assume("the transfer table is in decibels: 20 log10 of the modulus")
        return 10 ** (values / 20)
    column.refuse_first(values < 0, "a modulus cannot be negative", "If these are decibels, head the column (dB).")
    if _SQUARED.search(column.name):
        notices.assume("the transfer table gives the square of the modulus")
        return np.sqrt(values)
    return values


def _phase(choices: Choices, column: Column) -> Array:
    """The phase lead in radians."""
    unit = _agreed(column, "phase_unit", choices.phase_unit, {"deg": DEGREES, "rad": _RADIANS})
    if unit is None:
        raise column.error(
            "the phase has no unit", "Head the column 'phase (deg)', or set it as in --set transfer.phase_unit=deg."
        )
    sense = _agreed(column, "phase", choices.phase, {"delay": _DELAY, "lead": _LEAD}) or "lead"
    notices.assume(f"a positive phase in the transfer table is a {sense}")
    return column.floats() * (math.pi / 180 if unit == "deg" else 1.0) * (-1 if sense == "delay" else 1)


def _agreed(column: Column, key: str, given: str | None, signs: dict[str, re.Pattern[str]]) -> str | None:
    """The choice that the header or the user makes. They may not make different ones."""
    stated = next((choice for choice, sign in signs.items() if sign.search(column.label)), None)
    if stated and given and stated != given:
        raise column.error(f"the header says {stated}, but `{key}` is {given}", "Correct one of them.")
    return given or stated


def ratio_of(choices: Choices, table: Table) -> tuple[str, str] | None:
    """The units of the response and of the load, where the headers agree on them, as in `roll (deg/m)`."""
    columns = table.columns if choices.column is None else [table.column(choices.column)]
    stated = {column.unit for column in columns if "/" in column.unit and not frequency_unit(column)}
    if len(stated) != 1 or any(_SQUARED.search(column.name) for column in columns):
        return None
    parts = re.fullmatch(r"(.+)/\s*\(([^()]+)\)|(.+)/([^/]+)", stated.pop())
    response, load = (
        (re.sub(r"^\((.*)\)$", r"\1", part.strip()) for part in parts.groups() if part) if parts else ("", "")
    )
    return (response, load) if units.is_known(response) and units.is_known(load) else None
