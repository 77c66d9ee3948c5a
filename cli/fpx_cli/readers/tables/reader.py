"""From a file to a `Table`, whichever form the file has."""

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.arrays import NPY_SIGNATURE, parse_array
from fpx_cli.readers.files import decode, display_name, read_bytes
from fpx_cli.readers.once import once
from fpx_cli.readers.tables.body import TextCells, check_row_limit
from fpx_cli.readers.tables.column import Cells, Column
from fpx_cli.readers.tables.ending import find_end
from fpx_cli.readers.tables.header_rows import COLUMN_LIMIT
from fpx_cli.readers.tables.headers import Heading, heading
from fpx_cli.readers.tables.json_tables import JsonCells, is_json, json_table
from fpx_cli.readers.tables.layout import find_layout
from fpx_cli.readers.tables.spreadsheets import WORKBOOK_SIGNATURES, sheet_text
from fpx_cli.readers.tables.table import TRANSPOSE, Table


@once
def read_table(path: str) -> Table:
    """The table in a text file, JSON, a workbook or a .npy array, told apart by content. `-` is standard input."""
    file, data = display_name(path), read_bytes(path)
    if data.startswith(NPY_SIGNATURE):
        return _array_table(parse_array(data, file), file)
    if data.startswith(WORKBOOK_SIGNATURES):
        return parse_table(sheet_text(data, file), file, separator="\t")
    text = decode(data, file)
    del data  # A large file would otherwise be held twice.
    return _json_table(text, file) if is_json(text) else parse_table(text, file)


def parse_table(text: str, file: str, separator: str | None = None) -> Table:
    """The table in decoded text. `file` is its name in messages; the separator is found unless it is given."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    layout = find_layout(text, file, separator)
    end, totals = find_end(text, layout, file)
    cells = TextCells(text, end, layout, file)
    header = layout.header
    columns = _columns(header.headings, cells, layout.rows, file)
    line, spacers = header.line.number if header.line else None, len(header.headings) - columns[-1].number
    footer = tuple(
        tuple(row[spacers:] if len(row) == len(header.headings) and not any(row[:spacers]) else row) for row in totals
    )
    return Table(file, columns, cells.lines, line, layout.preamble, cells.decimal, footer)


def _json_table(text: str, file: str) -> Table:
    names, values, _ = json_table(text, file)
    cells = JsonCells(values)
    headings = [heading(name) for name in names] or [Heading()] * len(values)
    columns = tuple(Column(index + 1, *one, file, cells, index) for index, one in enumerate(headings))
    return Table(file, columns, cells.lines, 1 if names else None)


def _columns(headings: list[Heading], cells: Cells, first_rows: list[list[str]], file: str) -> tuple[Column, ...]:
    """The columns, less those with no name and no content. Numbers count from the first that is kept."""

    def is_spacer(index: int) -> bool:
        if headings[index].label or any(any(row[index : index + 1]) for row in first_rows):
            return False
        return not any(cells.texts(index, np.arange(len(cells.lines))))

    kept = [index for index in range(len(headings)) if not is_spacer(index)]
    if not kept:
        raise FpxError("no rows of numbers were found", file=file)
    return tuple(Column(index - kept[0] + 1, *headings[index], file, cells, index) for index in kept)


class ArrayCells:
    """The rows of an array. Its rows stand for lines, counted from 1."""

    def __init__(self, columns: Array) -> None:
        self._columns = columns
        self.values: Array = np.where(columns.imag == 0, columns.real, np.nan) if columns.dtype.kind == "c" else columns
        self.lines: Array = np.arange(1, columns.shape[1] + 1, dtype=np.int32)
        self.decimal = "."

    def texts(self, column: int, rows: Array) -> list[str]:
        cells = self._columns[column, rows].tolist()
        return ["nan" if cell != cell else str(cell if cell.imag else cell.real).removesuffix(".0") for cell in cells]

    def short_texts(self, column: int) -> Array:
        return self._columns[column].astype("S")


def _array_table(array: Array, file: str) -> Table:
    if array.ndim not in (1, 2):
        raise FpxError(f"a table is an array of 1 or 2 dimensions, but this has shape {array.shape}", file=file)
    columns = array.reshape(1, -1) if array.ndim == 1 or len(array) == 1 < array.shape[1] - 1 else array.T
    shape = f"the array has shape {array.shape}: {columns.shape[1]} rows of {len(columns)} columns"
    if len(columns) > COLUMN_LIMIT:
        raise FpxError(shape, TRANSPOSE, file=file)
    check_row_limit(columns.shape[1], file)
    cells = ArrayCells(columns)
    table = Table(file, tuple(Column(i + 1, *Heading(), file, cells, i) for i in range(len(columns))), cells.lines)
    if table.may_be_transposed:
        notices.warn("axis-guessed", f"{file}: {shape}, and was read so. Its series may be its rows. {TRANSPOSE}")
    return table
