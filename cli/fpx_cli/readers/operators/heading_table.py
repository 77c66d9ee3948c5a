"""A response by frequency and heading: a matrix, or one row a pair of them."""

import math
import re
from dataclasses import replace

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.operators.columns import DEGREES, complex_response, is_second
from fpx_cli.readers.operators.response import Choices, Rao, on_grid
from fpx_cli.readers.tables import Column, Table, frequency_unit
from fpx_cli.readers.tables.frequencies import frequency_axis, rising_frequencies
from fpx_cli.readers.tables.headers import heading as split_label
from fpx_cli.readers.tables.headers import words

_HEADING_WORDS = r"headings?|hdg|dir|directions?|beta|β|theta|θ"
_HEADING = words(rf"{_HEADING_WORDS}|(?:wave|encounter)[ _]angle")
_RADIANS = re.compile(r"(?<![a-z])rad(?:ians?)?(?![a-z])(?! ?(?:/|per) ?[sm]|[ .*]s)", re.IGNORECASE)
_ANGLE = re.compile(r"(?<![\d.,])([-+]?\d+(?:[.,]\d+|\.)?(?:[eE][-+]?\d+)?)")
_OTHER_WORDS = words(
    rf"{_HEADING_WORDS}|amp[a-z]*|mod[a-z]*|mag[a-z]*|abs|rao|phase|pha|lag|delay|lead|re|real|im|imag[a-z]*|"
    r"deg(?:r|rees?)?|rad(?:ians?)?|m"
)
_CORNER_PARTS = re.compile(rf"\s*(?:\\|\||/(?=\s*(?:wave[ _])?(?:{_HEADING_WORDS})))\s*", re.IGNORECASE)


def rao_of(choices: Choices, table: Table) -> Rao | None:
    """The operator in a table that has headings, and None for any other table."""
    if choices.column is None and (columns := _heading_columns(table)):
        return _from_matrix(choices, table, columns)
    headings = heading_column(choices, table)
    return None if headings is None else _from_rows(choices, table, headings)


def heading_column(choices: Choices, table: Table) -> Column | None:
    if choices.heading_column is not None:
        return table.column(choices.heading_column)
    named = [column for column in table.columns if _HEADING.search(column.name)]
    is_one = len(named) == 1 and len(table.columns) > 2 and named[0] is not _chosen(choices, table)
    return named[0] if is_one else None


def _chosen(choices: Choices, table: Table) -> Column | None:
    """A column that the user names for something else, such as a phase headed `theta`."""
    choice = next((key for key in (choices.phase_column, choices.column) if key is not None), None)
    return None if choice is None else table.column(choice)


def _heading_columns(table: Table) -> dict[float, list[Column]]:
    """The columns of each heading, if every label after the first is an angle, as in `30`, `30 deg` or `phase 30`."""
    columns: dict[float, list[Column]] = {}
    others = []
    for column in table.columns[1:]:
        parts = _ANGLE.split(column.label[:80])
        if len(parts) != 3 or re.search(r"[^\W_]", _OTHER_WORDS.sub("", f"{parts[0]} {parts[2]}")):
            others.append(column)
        else:
            columns.setdefault(float(parts[1].replace(",", ".")), []).append(column)
    if others and len(columns) > 3 * len(others):
        message = "is not headed by an angle, as the other columns are"
        raise FpxError(message, file=table.file, line=table.header_line, key=others[0].title)
    return columns if len(columns) > 1 and not others else {}


def _from_matrix(choices: Choices, table: Table, columns: dict[float, list[Column]]) -> Rao:
    choices.refuse(("heading_column", "phase_column", "imaginary_column"), "does not apply to a matrix of headings")
    corner = table.columns[0]
    first, *rest = _CORNER_PARTS.split(corner.label, maxsplit=1)
    if _HEADING.search(first) and rest:
        raise corner.error("the headings run down the rows", "Transpose the table: give each heading a column.")
    if table.axis not in (None, corner):
        raise FpxError("the frequencies of a matrix of headings are in its first column", key="frequency_column")
    axis = replace(corner, **split_label(first)._asdict()) if rest else corner
    axis, unit = frequency_axis(replace(table, columns=(axis,)), choices.frequency_unit, "transfer")
    omega, order = rising_frequencies(axis, unit)
    values = []
    for own in columns.values():
        if len(own) > 1 and not any(map(is_second, own)):
            raise own[1].error("this heading is given twice", "Head a column of phases like 'phase 30 (deg)'.")
        values.append(complex_response(choices, replace(table, columns=(axis, *own)), axis)[0][order])
    table.state_columns(axis, f"the {len(columns)} headings across")
    labels = [own[0].label for own in columns.values() if not is_second(own[0])]
    stated = " ".join([*rest, *(re.sub(r"(?:deg|rad)\w* ?/ ?(?:m|deg|rad)\w*", "", label) for label in labels)])
    headings = in_radians(choices, table, np.array(list(columns)), stated)
    return Rao(omega, headings, np.column_stack(values))


def _from_rows(choices: Choices, table: Table, headings: Column) -> Rao:
    rest = replace(table, columns=tuple(column for column in table.columns if column is not headings))
    if not any(map(frequency_unit, rest.columns)) and _ANGLE.fullmatch(rest.columns[0].label):
        raise headings.error("the headings run down the rows", "Transpose the table: give each heading a column.")
    axis, unit = frequency_axis(rest, choices.frequency_unit, "transfer")
    response, source = complex_response(choices, rest, axis)
    table.state_columns(axis, f"{source}, by the headings in {headings.title}")
    omega, angles, values = on_grid(axis, unit, headings, response)
    return Rao(omega, in_radians(choices, table, angles, headings.label), values)


def in_radians(choices: Choices, table: Table, headings: Array, header: str) -> Array:
    stated = "deg" if DEGREES.search(header) else "rad" if _RADIANS.search(header) else None
    largest, unit = np.abs(headings).max(), choices.heading_unit or stated
    if stated and unit != stated:
        raise FpxError(
            f"the header says {stated}, but `heading_unit` is {unit}", "Correct one of them.", file=table.file
        )
    if largest > 1.01 * math.tau:
        if unit == "rad":
            raise FpxError(f"the headings run to {largest:g}, so they are not in radians", file=table.file)
        if unit is None:
            notices.assume(f"the headings of the transfer table run to {largest:g}, so they are in degrees")
        return np.radians(headings)
    if unit is None and largest > 0:
        raise FpxError(
            "the table does not say whether its headings are in degrees or radians",
            "Set `heading_unit` in the transfer, as in --set transfer.heading_unit=rad.",
            file=table.file,
        )
    return np.radians(headings) if unit == "deg" else headings
