"""Values and users' text, made fit for each place that they are written."""

import math
import re
from typing import Any

from fpx import durations
from fpx.report import DIGITS, LOAD, SECONDS, Column, plain_values

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_MARKDOWN = re.compile(r"([\\`*\[\]<>|&~$#!]|(?<![0-9a-zA-Z])_|_(?![0-9a-zA-Z]))")
_LIST_MARK = re.compile(r"^([0-9]+(?=[.)])|(?=[-+]))([-+.)])(?= )")
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")
_TYPED = "%.9g"


def printable(text: str) -> str:
    """Text whose control characters are spelt out, so that it cannot steer a terminal. Line ends stay."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def one_line(text: str) -> str:
    return printable(text.replace("\n", " "))


def markdown(text: str) -> str:
    """Text that stays text, also at the start of a line, where `1. ` or `- ` would open a list."""
    return _LIST_MARK.sub(r"\1\\\2", _MARKDOWN.sub(r"\\\1", one_line(text).lstrip(" ")))


def spreadsheet(text: str) -> str:
    """A CSV cell that a spreadsheet will not run as a formula."""
    return printable(f"'{text}" if text.startswith(_FORMULA_START) or text.lstrip().startswith("=") else text)


def unit_text(unit: str, load_unit: str) -> str:
    """A unit with the load's own put in. One that needs a load unit which is not known is left out."""
    if LOAD not in unit:
        return unit
    if not load_unit:
        return ""
    compound = unit != LOAD and not load_unit.isalpha()
    return unit.replace(LOAD, f"({load_unit})" if compound else load_unit)


def heading(column: Column, load_unit: str) -> str:
    """The key of a column with its unit. Durations carry theirs in each cell."""
    unit = "" if column.unit == SECONDS else unit_text(column.unit, load_unit)
    return f"{column.key} [{unit}]" if unit else column.key


def readable_cells(column: Column, load_digits: int = DIGITS) -> list[str]:
    """A column for people: few digits, and durations in units that suit them."""
    values = plain_values(column)
    if column.values.dtype.kind == "f":
        digits = load_digits if column.unit == LOAD else DIGITS
        show = durations.readable if column.unit == SECONDS else f"%.{digits}g".__mod__
        if len(values) > 1 and values.count(values[0]) == len(values) and values[0] is not None:
            return _as_typed(values[:1], [show(values[0])], column.unit) * len(values)
        return _as_typed(values, ["-" if value is None else show(value) for value in values], column.unit)
    return [readable(value, column.unit) for value in values]


def _as_typed(values: list[Any], cells: list[str], unit: str) -> list[str]:
    """Numbers short enough to have been typed keep all their digits, if rounding would merge two or make one 1."""
    if not all(value is None or math.isclose(float(_TYPED % value), value, rel_tol=1e-14) for value in values):
        return cells
    whole = ["-" if value is None else _TYPED % value + " s" * (unit == SECONDS) for value in values]
    merged = len(set(cells)) < len(set(whole))
    return whole if merged or (not unit and cells.count("1") > whole.count("1")) else cells


def readable(value: Any, unit: str = "", digits: int = DIGITS) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return durations.readable(value) if unit == SECONDS else f"{value:.{digits}g}"
    return str(value)


def exact(value: Any) -> str:
    """A value for programs: in full precision, and empty where there is none."""
    if value is None:
        return ""
    return str(value).lower() if isinstance(value, bool) else str(value)
