"""Dates and times of day as seconds.

Cells that differ only in their digits share a shape. A shape is parsed once, and says where each field is.
"""

import re

import numpy as np

from fpx.arrays import Array

LONGEST = 48

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
_SECONDS = r"(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,12}))?"
_CLOCK = rf"(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::{_SECONDS})?)?(?: ?(?P<half>[ap]m))?"
_ZONE = r"(?P<zone> ?(?:z|utc|gmt|(?<=\d\d)(?P<sign>[+-])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d)?))?"
_DATES = (
    r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
    r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})",
    r"(?P<day>\d\d?)(?P<unordered>[-/])(?P<month>\d\d?)(?P=unordered)(?P<year>\d{4})",
    rf"(?P<day>\d\d?)[- ]{_NAME}[- ](?P<year>\d{{4}})",
    rf"{_NAME} (?P<day>\d\d?),? (?P<year>\d{{4}})",
)
_FORMS = (
    r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)[-_ t](?P<hour>\d\d)-(?P<minute>\d\d)(?:-(?P<second>\d\d))?",
    *(rf"{date}(?:(?:[-_t]| +){_CLOCK}{_ZONE})?" for date in _DATES),
    rf"(?P<year>\d{{4}})(?P<month>\d\d)(?P<day>\d\d)t(?P<hour>\d\d)(?P<minute>\d\d)(?:{_SECONDS})?{_ZONE}",
    rf"(?=\d\d?:\d\d:){_CLOCK}",
)
_FIELDS = ("year", "month", "day", "hour", "minute", "second", "zone_hour", "zone_minute")
_PARTS = np.dtype(
    [(name, "i2") for name in _FIELDS] + [("fraction", "f8"), ("unordered", "?"), ("zoned", "?"), ("dated", "?")]
)
_SHAPE = bytes.maketrans(b"123456789", b"000000000")


class TimestampError(Exception):
    """A cell that is no valid time: its row, and the words that follow its text in a message."""

    def __init__(self, row: int, problem: str, hint: str = "Write times as 2024-01-31 13:00:00.") -> None:
        super().__init__(problem)
        self.row, self.problem, self.hint = row, problem, hint


def is_timestamp(cell: str) -> bool:
    """Whether a cell has the form of a date, a time of day, or both."""
    return _match(cell) is not None


def is_clock(cell: str) -> bool:
    """Whether a cell is a time of day alone."""
    return ":" in cell and re.fullmatch(_CLOCK + _ZONE, cell, re.IGNORECASE) is not None


def is_date(cell: str) -> bool:
    """Whether a cell is a date without a time of day."""
    match = _match(cell)
    return match is not None and match["hour"] is None


def parse_timestamps(cells: Array) -> tuple[Array, Array]:
    """Whole seconds since 1970 in UTC, and fractions of a second, from an array of byte strings."""
    parts = _split_fields(cells)
    for flag, what in (("zoned", "a time zone"), ("dated", "a date")):
        _require(parts[flag] == parts[flag][0], f"and the first row do not both give {what}")
    day, month = _day_and_month(parts)
    months = ((parts["year"].astype(np.int64) - 1970) * 12 + month - 1).astype("M8[M]")
    earliest = months.min()
    month_starts = np.arange(earliest, months.max() + 2).astype("M8[D]").astype(np.int64)
    index = (months - earliest).astype(np.int64)
    days = month_starts[index] + day - 1
    _require((month >= 1) & (month <= 12) & (day >= 1) & (days < month_starts[index + 1]), "is not a date that exists")
    clock = parts["hour"].astype(np.int64) * 3600 + parts["minute"] * 60 + parts["second"]
    in_day = (clock >= 0) & ((clock <= 86400) | ~parts["dated"])
    _require(in_day & (parts["minute"] < 60) & (parts["second"] <= 60), "is not a time of day that exists")
    zone = parts["zone_hour"].astype(np.int64) * 3600 + parts["zone_minute"] * 60
    return days * 86400 + clock - zone, parts["fraction"].copy()


def _match(cell: str) -> re.Match[str] | None:
    if not 7 <= len(cell) < LONGEST or not re.search(r"\d[-/:T]\d|\d\.\d\d?\.\d|[- ]\d{4}", cell):
        return None
    return next((m for form in _FORMS if (m := re.fullmatch(form, cell, re.IGNORECASE | re.ASCII))), None)


def _require(valid: Array, problem: str) -> None:
    if not valid.all():
        raise TimestampError(int(np.argmin(valid)), problem)


def _split_fields(cells: Array) -> Array:
    characters = cells.view(np.uint8).reshape(len(cells), -1)
    shapes = np.frombuffer(cells.tobytes().translate(_SHAPE), cells.dtype)
    parts = np.zeros(len(cells), _PARTS)
    pending = np.ones(len(cells), bool)
    while pending.any():
        row = int(np.argmax(pending))
        match = _match(shapes[row].decode("latin-1"))
        if match is None:
            raise TimestampError(row, "is not a date or a time")
        alike = shapes == shapes[row]
        if alike.all():
            return _fields_of_shape(characters, match)
        parts[alike] = _fields_of_shape(characters[alike], match)
        pending &= ~alike
    return parts


def _fields_of_shape(characters: Array, match: re.Match[str]) -> Array:
    found = {name: text.lower() for name, text in match.groupdict().items() if text}

    def digits(name: str, dtype: type) -> Array:
        value: Array = np.zeros(len(characters), dtype)
        for position in range(*match.span(name)):
            value = value * 10 + (characters[:, position] - ord("0"))
        return value

    parts = np.zeros(len(characters), _PARTS)
    if "year" not in found:
        parts["year"], parts["month"], parts["day"] = 1970, 1, 1
    for name in found.keys() & _FIELDS:
        parts[name] = digits(name, np.int16)
    if "fraction" in found:
        parts["fraction"] = digits("fraction", np.int64) / 10.0 ** len(found["fraction"])
    if "name" in found:
        parts["month"] = _MONTHS.index(found["name"]) + 1
    if "half" in found:
        parts["hour"] = np.where(parts["hour"] > 12, -1, parts["hour"] % 12 + 12 * (found["half"] == "pm"))
    if found.get("sign") == "-":
        parts["zone_hour"] *= -1
        parts["zone_minute"] *= -1
    parts["unordered"], parts["zoned"], parts["dated"] = "unordered" in found, "zone" in found, "year" in found
    return parts


def _day_and_month(parts: Array) -> tuple[Array, Array]:
    """Settle 01/02/2024 by a number above 12 elsewhere in the column."""
    day, month, unordered = parts["day"], parts["month"], parts["unordered"]
    if not unordered.any() or (day[unordered] > 12).any():
        return day, month
    if (month[unordered] > 12).any():
        return np.where(unordered, month, day), np.where(unordered, day, month)
    ambiguous = unordered & (day != month)
    if ambiguous.any():
        raise TimestampError(int(np.argmax(ambiguous)), "is ambiguous: the day or the month may come first")
    return day, month
