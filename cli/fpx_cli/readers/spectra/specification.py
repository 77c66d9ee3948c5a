"""A vibration test specification as it is printed: ranges of frequency, slopes in dB, and an overall level."""

import itertools
import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx_cli import units
from fpx_cli.readers.tables import Column, Table
from fpx_cli.readers.tables.numbers import SLOPE, is_missing, parse_number, why_not_a_number

SLOPE_TOLERANCE = 0.5  # dB at the end of a slope: levels are printed with two digits
OVERALL_TOLERANCE = 0.02

_SPAN = re.compile(r"([\d.,]+(?:[eE]\+?\d+)?)\s*(?:[-–]|to)\s*([\d.,]+(?:[eE]\+?\d+)?)")
_FIGURE = re.compile(r"(?<![\w^.,])\d+(?:[.,](\d+))?")
_IS_LEVEL = re.compile(r"rms|overall|composite", re.IGNORECASE)
_IN_G = re.compile(r"(?<![a-z])g[ _-]?(?:rms|$)", re.IGNORECASE)


class Breakpoints(NamedTuple):
    """Rising frequencies as written, of which a step has two, the level at each, and the row that it comes from."""

    frequencies: Array
    levels: Array
    rows: Array


class Overall(NamedTuple):
    """The RMS that a file states, and half of its last digit."""

    value: float
    rounding: float
    file: str

    def compare(self, std: float) -> None:
        if abs(std - self.value) <= max(OVERALL_TOLERANCE * self.value, self.rounding):
            notices.assume(f"{self.file}: the overall level of {self.value:g} agrees with the rows' {std:.4g}")
            return
        notices.warn(
            "overall-level",
            f"{self.file} gives an overall level of {self.value:g}, but its rows give {std:.4g}, which is used. "
            "Check the rows, their units and the interpolation.",
        )


@dataclass
class _Point:
    frequency: float
    level: float
    row: int
    exponent: float | None = None
    """Of the slope that ends here."""


def breakpoints(table: Table, axis: Column, column: Column) -> Breakpoints | None:
    """The corners of a table with rows such as `20-50, +6 dB/oct` or `50-800, 0.16`. None for any other table."""
    if axis.is_plain or not any(map(_SPAN.fullmatch, spans := axis.texts())):
        return None
    points: list[_Point] = []
    for row, (span, cell) in enumerate(zip(spans, column.texts(), strict=True)):
        match, slope = _SPAN.fullmatch(span), SLOPE.fullmatch(cell)
        ends = [_number(axis, end, row, table.decimal) for end in (match.groups() if match else [span])]
        if ends[0] < (points[-1].frequency if points else 0) or (match and ends[1] <= ends[0]):
            raise axis.error(f"the frequencies must rise, and {span} does not", row=row)
        if slope and (not match or ends[0] == 0):
            raise column.error("a slope needs a range of frequencies above zero, such as 20-50", row=row)
        level = math.nan if slope else _number(column, cell, row, table.decimal)
        if level < 0:
            raise column.error(f"a density cannot be negative: {cell}", "Write a slope as -6 dB/oct.", row=row)
        for end in ends:
            _add(points, _Point(end, level, row))
        if slope:
            decades = math.log10(2) if slope[2].lower() == "oct" else 1.0
            points[-1].exponent = float(re.sub("[−–]", "-", slope[1]).replace(",", ".").replace(" ", "")) / 10 / decades
    _follow_slopes(points, column)
    return Breakpoints(*map(np.array, zip(*((p.frequency, p.level, p.row) for p in points), strict=True)))


def _number(column: Column, cell: str, row: int, decimal: str) -> float:
    number = None if is_missing(cell) else parse_number(cell, decimal)
    if number is None or not math.isfinite(number):
        raise column.error(*why_not_a_number(cell, decimal), row=row)
    return number


def _add(points: list[_Point], point: _Point) -> None:
    """Rows that meet share a point, unless they give it two levels."""
    if not points or points[-1].frequency != point.frequency or abs(points[-1].level - point.level) > 0:
        points.append(point)
    elif math.isnan(points[-1].level):
        points[-1].level = point.level


def _follow_slopes(points: list[_Point], column: Column) -> None:
    """A slope gives the level at an end that has none. Where both ends have one, they stand, and it is a check."""
    slopes = [
        (low, high, high.exponent * math.log10(high.frequency / low.frequency))
        for low, high in itertools.pairwise(points)
        if high.exponent is not None
    ]
    for _, high, decades in slopes:
        if abs(decades) > 30:
            raise column.error("this slope changes the level by more than 300 dB", row=high.row)
    for low, high, decades in slopes:
        if math.isnan(high.level):
            high.level = low.level * 10**decades
        elif abs(high.level - (reached := low.level * 10**decades)) > (10 ** (SLOPE_TOLERANCE / 10) - 1) * high.level:
            notices.warn(
                "slope-mismatch",
                f"The slope on line {column.line(high.row)} of {column.file} leads to {reached:.3g}, but the table "
                f"gives {high.level:.3g} there, which is used. Correct one of them.",
            )
    for low, high, decades in reversed(slopes):
        if math.isnan(low.level):
            low.level = high.level / 10**decades
    if loose := next((point for point in points if math.isnan(point.level)), None):
        raise column.error("this slope meets no level", "Add a row with the density at one of its ends.", row=loose.row)


def overall_level(table: Table, column: Column, load: str) -> Overall | None:
    """From a closing row such as `Overall, 14.1 Grms`, in the unit of the load."""
    for cells in table.footer:
        text = " ".join(cells)
        figures = list(_FIGURE.finditer(text))
        if len(figures) > 1 or len(table.columns) > 2:
            own = cells[column.number - 1 :][:1] if len(cells) == len(table.columns) else []
            figures = list(_FIGURE.finditer("".join(own)))
        if _IS_LEVEL.search(text) and figures:
            scale = (_IN_G.search(text) and units.factor("g", load)) or 1.0
            value, decimals = float(figures[0][0].replace(",", ".")), len(figures[0][1] or "")
            return Overall(scale * value, scale * 0.5 * 10.0**-decimals, table.file)
    return None
