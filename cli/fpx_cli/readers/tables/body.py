"""The rows of a text table, read in blocks.

NumPy parses a block whose numeric columns hold plain numbers. Any other block is read line by line, which also
finds what is wrong with it. The text of a cell is cut out again only when it is asked for.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.quantities import quoted
from fpx_cli.readers.tables.dialect import COMMENT_STARTS, SPACES, comment_text, is_blank, is_value, is_words
from fpx_cli.readers.tables.layout import Layout
from fpx_cli.readers.tables.lines import LINE_LIMIT
from fpx_cli.readers.tables.numbers import parse_number, parse_numbers
from fpx_cli.readers.tables.timestamps import LONGEST

ROW_LIMIT = 50_000_000
CELL_LIMIT = 1_000_000_000

_BLOCK_SIZE = 1 << 17
_DECIMAL_COMMA = str.maketrans(",.", ".?")


class _Block(NamedTuple):
    start: int
    end: int
    first_line: int
    first_row: int
    rows: int
    plain: bool


def check_row_limit(rows: int, file: str) -> None:
    """Refuse a table with too many rows."""
    if rows > ROW_LIMIT:
        raise FpxError(
            f"{rows} rows are more than the limit of {ROW_LIMIT:.0e}".replace("e+0", "e"),
            "Split the table, or keep only the part that you need.",
            file=file,
        )


class TextCells:
    """The cells of `text` from the layout's first row up to offset `end`."""

    def __init__(self, text: str, end: int, layout: Layout, file: str) -> None:
        self._text, self._layout, self._file = text, layout, file
        self._dialect = layout.dialect
        self._width = len(layout.header.headings)
        self.decimal = layout.dialect.decimal
        self._numeric = [index for index in range(self._width) if self._is_numeric(index)]
        self._blocks: list[_Block] = []
        self._read(end)

    def texts(self, column: int, rows: Array) -> list[str]:
        """The text of one column's cells in these rows, which rise."""
        texts: list[str] = []
        for block in self._blocks:
            low, high = np.searchsorted(rows, (block.first_row, block.first_row + block.rows))
            if high > low:
                lines = self._row_lines(block)
                wanted = (rows[low:high] - block.first_row).tolist()
                texts.extend(self._dialect.split_data(lines[row])[column] for row in wanted)
        return texts

    def short_texts(self, column: int) -> Array:
        """One column as byte strings, cut off past the length of any timestamp."""
        parts = []
        for block in self._blocks:
            lines = self._row_lines(block)
            if block.plain:
                cells = np.char.strip(self._load(lines, np.dtype(f"S{2 * LONGEST}"), column))
            else:
                texts = (self._dialect.split_data(line)[column] for line in lines)
                cells = np.array([text[:LONGEST].encode("ascii", "replace") for text in texts], "S")
            parts.append(cells.astype(f"S{np.char.str_len(cells).max(initial=1)}"))
        return np.concatenate(parts)

    def _is_numeric(self, column: int) -> bool:
        cells = [row[column] for row in self._layout.rows[:12] if column < len(row)]
        return any(parse_number(cell, self.decimal) is not None for cell in cells)

    def _read(self, end: int) -> None:
        start, line = self._layout.start.offset, self._layout.start.number
        capacity = self._text.count("\n", start, end) + 1
        check_row_limit(capacity, self._file)
        if capacity * self._width > CELL_LIMIT:
            raise FpxError(f"the table has more than the limit of {CELL_LIMIT:,} cells", file=self._file)
        values, numbers = np.empty((self._width, capacity)), np.empty(capacity, np.int32)
        row = 0
        for block_start, block_end in self._spans(start, end):
            text = self._text[block_start:block_end]
            count, block_numbers, plain = self._read_block(text, line, values[:, row:])
            numbers[row : row + len(block_numbers)] = block_numbers
            self._blocks.append(_Block(block_start, block_end, line, row, len(block_numbers), plain))
            row, line = row + len(block_numbers), line + count
        self.values: Array = values[:, :row]
        self.lines: Array = numbers[:row]
        if not row:
            raise FpxError("no rows of numbers were found", file=self._file)

    def _spans(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        while start < end:
            stop = self._text.find("\n", min(start + _BLOCK_SIZE, end), end)
            stop = end if stop < 0 else stop
            if stop - start > LINE_LIMIT + _BLOCK_SIZE:
                line = self._text.count("\n", 0, stop) + 1
                raise FpxError("the line is longer than the limit of 10 MB", file=self._file, line=line)
            yield start, stop
            start = stop + 1

    def _row_lines(self, block: _Block) -> list[str]:
        lines = self._text[block.start : block.end].split("\n")
        if len(lines) == block.rows:
            return lines
        kept = self.lines[block.first_row : block.first_row + block.rows] - block.first_line
        return [lines[index] for index in kept.tolist()]

    def _read_block(self, text: str, first_line: int, out: Array) -> tuple[int, Array, bool]:
        """Fill `out`. Gives the count of lines, the line number of each row, and whether NumPy could parse them."""
        if not any(start[0] in text and start in text for start in COMMENT_STARTS):
            lines = self._for_numpy(text)
            if self._read_plain(lines, out):
                return len(lines), np.arange(first_line, first_line + len(lines)), True
        lines = text.split("\n")
        kept = [
            index
            for index, line in enumerate(lines)
            if line[:1].isdigit() or ((line or self._width == 1) and self._is_row(line, first_line + index))
        ]
        rows, numbers = [lines[index] for index in kept], np.array(kept, np.int64) + first_line
        joined = "\n".join(rows)
        plain = "#" not in joined and self._read_with_gaps(joined, len(rows), out)
        if rows and not plain:
            self._read_by_line(rows, numbers.tolist(), out)
        return len(lines), numbers, plain

    def _read_with_gaps(self, text: str, rows: int, out: Array) -> bool:
        """Give NumPy a second try, with NaN in the empty cells. A row with no number at all needs a closer look."""
        separator = self._dialect.separator
        if separator != SPACES:
            text = text.replace(2 * separator, f"{separator}nan{separator}")
            text = text.replace(2 * separator, f"{separator}nan{separator}")
            if len(self._layout.rows[0]) == self._width:
                text = f"{text}\n".replace(f"{separator}\n", f"{separator}nan\n")[:-1]
        return self._read_plain(self._for_numpy(text), out) and not np.isnan(out[:, :rows]).all(axis=0).any()

    def _is_row(self, line: str, number: int) -> bool:
        comment = comment_text(line)
        if comment is None:
            if not is_blank(line):
                return True
            if self._width == 1:
                notices.warn(
                    "empty-lines",
                    f"{self._file}, line {number} is empty and was skipped. For a missing value, write NaN.",
                )
            return False
        header = self._layout.header.line
        if header and comment.split() == header.text.split():
            raise self._second_table(line, number)
        return False

    def _for_numpy(self, text: str) -> list[str]:
        if not text.isascii() or ('"' in text and self._has_odd_quotes(text)):
            return []
        if self.decimal == ",":
            if self._dialect.separator == ",":
                return []
            text = text.translate(_DECIMAL_COMMA)
        return text.replace("D", "E").replace("d", "e").split("\n")

    def _has_odd_quotes(self, text: str) -> bool:
        """Whether NumPy might cut the cells differently from `Dialect.split`."""
        separator = self._dialect.separator
        return separator == SPACES or ' "' in text or text.count('"') % 2 == 1

    def _load(self, lines: list[str], dtype: np.dtype[np.generic], column: int | None = None) -> Array:
        delimiter = None if self._dialect.separator == SPACES else self._dialect.separator
        return np.loadtxt(lines, dtype, comments=None, delimiter=delimiter, quotechar='"', usecols=column, ndmin=1)

    def _read_plain(self, lines: list[str], out: Array) -> bool:
        if not self._numeric or not lines or is_blank(lines[0]):
            return False
        count = max(self._width, len(self._dialect.split(lines[0])))
        numeric = set(self._numeric)
        dtype = np.dtype([(str(index), "f8" if index in numeric else "S1") for index in range(count)])
        try:
            parsed = self._load(lines, dtype)
        except ValueError:
            return False
        if len(parsed) != len(lines) or any((parsed[str(index)] != b"").any() for index in range(self._width, count)):
            return False
        for index in range(self._width):
            out[index, : len(lines)] = parsed[str(index)] if index in numeric else np.nan
        return True

    def _read_by_line(self, lines: list[str], numbers: list[int], out: Array) -> None:
        rows = [self._dialect.split_data(line) for line in lines]
        for line, number, cells in zip(lines, numbers, rows, strict=True):
            if len(cells) < self._width or any(cells[self._width :]) or line.count('"') % 2:
                self._check_shape(line, number, cells)
        block = out[:, : len(rows)]
        block[:] = np.nan
        for index in self._numeric:
            block[index] = parse_numbers([cells[index] for cells in rows], self.decimal)
        for row in np.flatnonzero(np.isnan(block).all(axis=0)).tolist():
            if self._width > 1 and self._is_text(rows[row]):
                raise self._second_table(lines[row], numbers[row])

    @staticmethod
    def _is_text(cells: list[str]) -> bool:
        return not any(map(is_value, cells)) and any(is_words(cell) and cell[0] != "#" for cell in cells)

    def _check_shape(self, line: str, number: int, cells: list[str]) -> None:
        if line.count('"') % 2 and re.search(r'(?:^|[,;\s])"[^"]*$', line):
            raise FpxError("a quote is not closed", "Keep each row on one line.", file=self._file, line=number)
        if len(cells) >= self._width and not any(cells[self._width :]):
            return
        if self._is_text(cells):
            raise self._second_table(line, number)
        hint = "Every row needs one cell a column."
        if len(cells) < self._width and self._text[-len(line) - 100 :].rstrip().endswith("\n" + line.rstrip()):
            hint = "The file may be cut off. Copy it again, or remove this line."
        raise FpxError(
            f"the row has {len(cells)} cell{'s' * (len(cells) != 1)}, but the table has {self._width} "
            f"column{'s' * (self._width != 1)}: {quoted(line.strip())}",
            hint,
            file=self._file,
            line=number,
        )

    def _second_table(self, line: str, number: int) -> FpxError:
        return FpxError(
            f"text among the numbers, or a second table: {quoted(line.strip())}",
            "Keep one table a file, and start a note with '#'.",
            file=self._file,
            line=number,
        )
