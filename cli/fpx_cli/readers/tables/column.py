"""A column of a table, whose cells are converted, and checked, only when they are asked for."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, Protocol

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.quantities import quoted
from fpx_cli.readers.tables.numbers import (
    decimal_mark,
    has_lone_mark,
    is_missing,
    parse_complex,
    parse_numbers,
    proves_grouping,
    why_not_a_number,
)
from fpx_cli.readers.tables.timestamps import TimestampError, is_clock, is_date, is_timestamp, parse_timestamps

Missing = Literal["refuse", "nan"]

_SAMPLE_ROWS = 20
_ROWS_AT_ONCE = 50_000


class Cells(Protocol):
    """The rows of a file. `values` is columns by rows, and NaN wherever a cell was not read as a plain number."""

    values: Array
    lines: Array
    decimal: str

    def texts(self, column: int, rows: Array) -> list[str]: ...

    def short_texts(self, column: int) -> Array: ...


@dataclass(frozen=True, eq=False)
class Column:
    """One column. `label` is its header as written, `name` and `unit` are its parts; each is "" if there is none."""

    number: int
    label: str
    name: str
    unit: str
    file: str
    _cells: Cells = field(repr=False)
    _index: int = field(repr=False)

    @property
    def title(self) -> str:
        """How a message names the column."""
        return f"column {quoted(self.label)}" if self.label else f"column {self.number}"

    @property
    def kind(self) -> Literal["number", "complex", "timestamp", "text", "empty"]:
        """What the first cells that are not missing hold."""
        count = len(self._cells.lines)
        filled = [cell for cell in self.texts(np.arange(min(count, _SAMPLE_ROWS))) if not is_missing(cell)]
        filled = filled or [cell for cell in self.texts() if not is_missing(cell)][:_SAMPLE_ROWS]
        if not filled:
            return "empty"
        if 2 * sum(map(is_timestamp, filled)) > len(filled):
            return "timestamp"
        numbers = [cell for cell in filled if any(parse_complex(cell, mark) is not None for mark in ".,")]
        if 2 * len(numbers) < len(filled):
            return "text"
        return "complex" if any(re.search(r"[ij]\)?$", cell) for cell in numbers) else "number"

    @property
    def is_plain(self) -> bool:
        """Whether every cell is a plain number."""
        return not np.isnan(self._cells.values[self._index]).any()

    def floats(self, missing: Missing = "refuse", suffix: str = "") -> Array:
        """The numbers. An empty or NaN cell is refused, or kept as NaN; words and infinities are always refused.

        With a `suffix` such as `%`, every number but zero must carry it.
        """
        values = self._cells.values[self._index].astype(float)
        if suffix and (bare := np.flatnonzero(np.abs(values) > 0)).size:
            raise self.error(f"{values[bare[0]]:g} lacks the '{suffix}' that other cells have", row=int(bare[0]))
        unread = np.flatnonzero(~np.isfinite(values))
        for start in range(0, len(unread), _ROWS_AT_ONCE):
            rows = unread[start : start + _ROWS_AT_ONCE]
            cells = [cell.removesuffix(suffix).rstrip() for cell in self.texts(rows)]
            if any(map(has_lone_mark, cells)) and self._groups_thousands:
                group = "," if self._cells.decimal == "." else "."
                cells = [cell.replace(group, "") if has_lone_mark(cell) else cell for cell in cells]
            numbers = np.array(parse_numbers(cells, self._cells.decimal))
            for position in np.flatnonzero(~np.isfinite(numbers)).tolist():
                self._check_gap(cells[position], int(rows[position]), missing)
            values[rows] = numbers
        return values

    def complexes(self, missing: Missing = "refuse") -> Array:
        """The numbers, which may be complex: `(1.04-0.02j)`, `1 + 2i`, `30i`."""
        values = self._cells.values[self._index].astype(complex)
        rows = np.flatnonzero(~np.isfinite(values))
        for row, cell in zip(rows.tolist(), self.texts(rows), strict=True):
            number = parse_complex(cell, self._cells.decimal)
            if number is not None and not np.isfinite(number):
                raise self.error(f"{quoted(cell)} is not a finite number", row=row)
            if number is None:
                self._check_gap(cell, row, missing)
            values[row] = np.nan if number is None else number
        return values

    def texts(self, rows: Array | None = None) -> list[str]:
        """The cells (all, or those of some rising rows) as written, without quotes and outer blanks."""
        return self._cells.texts(self._index, np.arange(len(self._cells.lines)) if rows is None else rows)

    def seconds(self, from_start: bool = False) -> Array:
        """Timestamps as seconds since 1970 UTC, or since the first row, which keeps small steps exact.

        A time without a zone counts as UTC. Dates take their time of day from the next column, if it holds one.
        """
        cells = self._cells.short_texts(self._index)
        if self._has_clock_beside():
            cells = np.char.add(np.char.add(cells, b" "), self._cells.short_texts(self._index + 1))
        try:
            whole, fraction = parse_timestamps(cells)
        except TimestampError as error:
            cell = self.texts(np.array([error.row]))[0]
            shown = cells[error.row].decode() if self._has_clock_beside() else cell
            raise self.error(f"{quoted(shown)} {error.problem}", error.hint, row=error.row) from None
        return (whole - whole[0]) + (fraction - fraction[0]) if from_start else whole + fraction

    def line(self, row: int) -> int:
        """The line of the file that holds this row, counted from 0."""
        return int(self._cells.lines[row])

    def error(self, message: str, hint: str = "", *, row: int | None = None) -> FpxError:
        """A refusal that names the file, this column and the line of `row`."""
        return FpxError(message, hint, file=self.file, line=None if row is None else self.line(row), key=self.title)

    def refuse_first(self, faulty: Array, message: str, hint: str = "") -> None:
        """Refuse the first faulty row, if there is one."""
        if faulty.any():
            row = int(np.argmax(faulty))
            raise self.error(f"{message}: {self.texts(np.array([row]))[0]}", hint, row=row)

    @cached_property
    def _groups_thousands(self) -> bool:
        """Whether 2,100 is a whole number: beside 1,234.5, or among whole numbers where other columns have points."""
        cells = self.texts()
        if any(proves_grouping(cell, self._cells.decimal) for cell in cells):
            return True
        if self._cells.decimal != "." or any("." in cell for cell in cells):
            return False
        rows = np.arange(min(len(cells), _ROWS_AT_ONCE // len(self._cells.values) + 1))
        others = (cell for index in range(len(self._cells.values)) for cell in self._cells.texts(index, rows))
        if proven := any(decimal_mark(cell) == "." for cell in others):
            notices.assume(f"{self.file}: the commas in {self.title} group thousands, as other columns have points")
        return proven

    def _check_gap(self, cell: str, row: int, missing: Missing) -> None:
        if missing == "refuse" or not is_missing(cell):
            raise self.error(*why_not_a_number(cell, self._cells.decimal), row=row)

    def _has_clock_beside(self) -> bool:
        first = np.array([0])
        if self._index + 1 == len(self._cells.values) or not is_date(self.texts(first)[0]):
            return False
        return is_clock(self._cells.texts(self._index + 1, first)[0])
