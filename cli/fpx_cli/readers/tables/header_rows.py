"""Which of the lines above the data name the columns."""

import re
from collections import Counter
from typing import NamedTuple

from fpx import notices
from fpx.errors import FpxError
from fpx_cli.quantities import quoted
from fpx_cli.readers.tables.dialect import SPACES, Dialect, is_value, is_words
from fpx_cli.readers.tables.headers import Heading, heading, is_unit_row, split_header
from fpx_cli.readers.tables.lines import Line
from fpx_cli.readers.tables.timestamps import is_clock, is_date

COLUMN_LIMIT = 100_000

_LOOK_BACK = 8
_MATRIX_CORNER = re.compile(r"^$|[/\\]")
_INTRODUCTION = re.compile(r"^\s*(?:columns?|fields?|variables?)\s*[:=]", re.IGNORECASE)


class Header(NamedTuple):
    """One heading a column (empty without a header), the line of the names, and the line number of the first row."""

    headings: list[Heading]
    line: Line | None
    first_row: int


class _Candidate(NamedTuple):
    line: Line
    cells: list[str]
    units: list[str]

    def headings(self) -> list[Heading]:
        units = self.units + [""] * len(self.cells)
        return [heading(label, unit) for label, unit in zip(self.cells, units, strict=False)]

    def rank(self) -> tuple[bool, bool, int]:
        return any(entry.unit for entry in self.headings()), not self.line.is_comment, self.line.number


def find_header(above: list[Line], data: list[Line], dialect: Dialect, file: str) -> Header:
    """The header among the lines `above` the first rows of `data`, or the first of those if it labels a matrix."""
    return _Finder(data, dialect, file).find(above[-_LOOK_BACK:])


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((index + 1 for index, cell in enumerate(cells) if cell), default=0)]


class _Finder:
    def __init__(self, data: list[Line], dialect: Dialect, file: str) -> None:
        self.data, self.dialect, self.file = data, dialect, file
        self.rows = [dialect.split_data(line.text) for line in data]
        counts = Counter(map(len, self.rows[1:] if self._starts_indented() else self.rows))
        self.cells = counts.most_common(1)[0][0]
        self.typical = next(index for index, row in enumerate(self.rows) if len(row) == self.cells)
        self.width = max(1, *(len(_trimmed(row)) for row in self.rows if len(row) == self.cells))
        self.corner = min(next((i for i, cell in enumerate(row) if cell), self.width - 1) for row in self.rows)
        if self.width > COLUMN_LIMIT:
            raise FpxError(
                f"{self.width} columns are more than the limit of {COLUMN_LIMIT}",
                "Write a series as a column, one value a line.",
                file=file,
                line=data[0].number,
            )

    def find(self, above: list[Line]) -> Header:
        names = self._names(above)
        named_in_full = names is not None and all(names.cells[self.corner : self.width])
        if self._starts_indented():
            return self._labels(self.data[0], ["", *self.rows[0]], self.data[1])
        if not named_in_full and self._starts_with_empty_corner():
            return self._labels(self.data[0], _trimmed(self.rows[0]), self.data[1])
        if names and any(map(is_value, names.cells)):
            return self._mixed_row(names, above)
        if names:
            self._state_second_header(names, above)
            return self._header(names)
        self._check_title(above)
        return Header([Heading()] * self.width, None, self.data[0].number)

    def _header(self, names: _Candidate) -> Header:
        return Header(names.headings(), names.line, self.data[0].number)

    def _state_second_header(self, names: _Candidate, above: list[Line]) -> None:
        """Of two lines that could each be the header, the lower might instead be a row of data gone wrong."""
        upper = self._names([line for line in above if line.number == names.line.number - 1])
        is_rival = upper and all(upper.cells) and (upper.rank()[0] or not upper.line.is_comment)
        if is_rival and not names.line.is_comment:
            number = names.line.number
            notices.assume(f"{self.file}: the column names are on line {number}, not {number - 1}")

    def _starts_indented(self) -> bool:
        """Between blanks, an empty corner shows as a first row that is one cell short and starts further right."""
        if (
            self.dialect.separator != SPACES
            or len(self.rows) < 2
            or not 2 <= len(self.rows[0]) == len(self.rows[1]) - 1
        ):
            return False
        first, second = (len(line.text) - len(line.text.lstrip()) for line in self.data[:2])
        return first > second

    def _starts_with_empty_corner(self) -> bool:
        first = self.rows[0]
        if len(self.rows) < 2 or len(_trimmed(first)) != self.width or self.width - self.corner < 2:
            return False
        labels = first[self.corner + 1 : self.width]
        return not first[self.corner] and all(labels) and any(self.rows[1][self.corner : self.corner + 1])

    def _labels(self, line: Line, cells: list[str], first_row: Line) -> Header:
        """A header of numbers. Unless it is plainly that of a matrix it could be data, so the choice is stated."""
        if sum(map(is_value, cells)) == 1 or not _MATRIX_CORNER.search(cells[self.corner]):
            notices.assume(f"{self.file}: line {line.number} holds column labels, not data")
        cells = cells + [""] * (self.width - len(cells))
        return Header([heading(cell) for cell in cells], line, first_row.number)

    def _mixed_row(self, names: _Candidate, above: list[Line]) -> Header:
        """Words beside numbers: the labels of a matrix, or, below a full header, rows of data with a fault."""
        first, earlier = names, self._full_names_above(names, above)
        while earlier and any(map(is_value, earlier.cells)):
            first, earlier = earlier, self._full_names_above(earlier, above)
        if earlier:
            return self._header(earlier)._replace(first_row=first.line.number)
        values = [cell for cell in names.cells if is_value(cell)]
        is_note = len(values) == 1 and not values[0].isdigit() and not _MATRIX_CORNER.search(names.cells[self.corner])
        if is_note or first is not names:
            raise FpxError(
                f"{quoted(first.line.text.strip())} is neither column names nor a row of numbers",
                "Correct it, or start it with '#' if it is a note.",
                file=self.file,
                line=first.line.number,
            )
        return self._labels(names.line, names.cells, self.data[0])._replace(headings=names.headings())

    def _full_names_above(self, row: _Candidate, above: list[Line]) -> _Candidate | None:
        """The line above a plain `row` that fills every column. Between blanks, any comment of as many words would."""
        names = self._names([line for line in above if line.number < row.line.number])
        if row.line.is_comment or not names:
            return None
        first, *rest = names.cells[self.corner :]
        if not all(rest) or not (first or 1 < len(rest) == len(set(rest))):  # pandas leaves its index unnamed.
            return None
        is_remark = names.line.is_comment and self.dialect.separator == SPACES and not names.rank()[0]
        return None if is_remark else names

    def _names(self, above: list[Line]) -> _Candidate | None:
        """Of the last plain line and the comments below it, prefer one with units, then the plain, then the last."""
        fitting = [self._fit(line) for line in above]
        candidates = []
        for position in reversed(range(len(above))):
            line, cells = above[position], fitting[position]
            previous = fitting[position - 1] if position else None
            if cells and previous and is_unit_row(cells) and all(previous[self.corner :]) and not is_unit_row(previous):
                return _Candidate(above[position - 1], previous, cells)
            if cells:
                candidates.append(_Candidate(line, cells, []))
            if not line.is_comment:
                break
        return max(candidates, key=_Candidate.rank, default=None)

    def _split(self, line: Line) -> list[str]:
        text = _INTRODUCTION.sub(lambda match: " " * len(match[0]), line.text)
        example, row = self.data[self.typical].text, self.rows[self.typical]
        cells = split_header(text, self.dialect, self.width, example)
        if line.is_comment and len(cells) == 1 < self.width:  # numpy.savetxt writes whatever header it is given.
            return split_header(text, Dialect(SPACES), self.width, "")
        if self.dialect.separator == SPACES and len(cells) != self.width:
            clocks = [index for index in range(1, len(row)) if is_date(row[index - 1]) and is_clock(row[index])]
            if clocks:  # One name stands over both a date and its time of day.
                cells = split_header(text, self.dialect, self.width - 1, "")
                cells.insert(clocks[0], "")
        return cells

    def _fit(self, line: Line) -> list[str] | None:
        """The cells of a line that could head these columns."""
        cells = self._split(line)
        filled = _trimmed(cells)
        if len(cells) < self.width or len(filled) > self.cells or not filled:
            return None
        if line.is_comment and self._is_remark(filled):
            return None
        if len(filled) == self.corner + 1 < self.width and " " in filled[-1] and not heading(filled[-1]).unit:
            return None  # A title that a spreadsheet padded with separators.
        return cells[: max(self.width, len(filled))]

    def _is_remark(self, cells: list[str]) -> bool:
        if any("=" in cell or ": " in cell or cell.endswith(":") for cell in cells):
            return True
        if self.width == 1:
            return any(map(is_value, cells[0].split())) or len(cells[0].split()) > 4
        is_matrix = len(cells) > 2 and not is_value(cells[0]) and all(map(is_value, cells[1:]))
        return any(map(is_value, cells)) and not is_matrix

    def _check_title(self, above: list[Line]) -> None:
        """A plain line just above the data that does not fit them is a title, unless it looks like a header."""
        if not above or above[-1].is_comment:
            return
        line = above[-1]
        cells = _trimmed(self._split(line))
        if self.dialect.separator == SPACES or len(cells) < 2 or not is_words(cells[1]):
            notices.assume(f"{self.file}: line {line.number} is a title, as it does not give one name a column")
            return
        hint = "Give each column one name, or start the line with '#' if it is a title."
        if self.dialect.separator == "," and self.width > len(cells):
            hint += " Decimal commas need semicolons between the cells."
        raise FpxError(
            f"the header has {len(cells)} names, but line {self.data[self.typical].number} has {self.width} cells",
            hint,
            file=self.file,
            line=line.number,
        )
