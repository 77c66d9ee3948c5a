"""A table read as a matrix: labels in the first row and column, such as a scatter diagram or a response operator."""

from dataclasses import dataclass

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.quantities import quoted
from fpx_cli.readers.tables.column import Column, Missing
from fpx_cli.readers.tables.ending import is_total
from fpx_cli.readers.tables.numbers import decimal_mark, parse_number
from fpx_cli.readers.tables.table import Table


@dataclass(frozen=True, eq=False)
class Matrix:
    """`rows` is the column of row labels, whose header is the corner cell. `columns` are the others, less totals."""

    table: Table
    rows: Column
    columns: tuple[Column, ...]

    @property
    def corner(self) -> str:
        """The text of the corner cell, such as `Hs/Tz`."""
        return self.rows.label

    @property
    def labels(self) -> list[str]:
        """The column labels as written."""
        return [column.label for column in self.columns]

    def label_values(self) -> Array:
        """The column labels as numbers. A degree sign or a unit after one is left to `Column.unit`."""
        values = []
        for column in self.columns:
            name = column.name.removesuffix("°")
            value = parse_number(name, self.table.decimal)
            if value is None and (mark := decimal_mark(name)):  # A body of whole numbers proves no mark.
                value = parse_number(name, mark)
            if value is None or not np.isfinite(value):
                message = f"the label of column {column.number}, {quoted(column.label)}, is not a number"
                raise FpxError(message, file=self.table.file, line=self.table.header_line)
            values.append(value)
        return np.array(values)

    @property
    def in_percent(self) -> bool:
        """Whether the cells carry a per cent sign, as a spreadsheet exports them."""
        return any(
            cell.endswith("%") for column in self.columns for cell in column.texts(np.arange(min(len(self.table), 20)))
        )

    def floats(self, missing: Missing = "refuse") -> Array:
        """The cells, rows by columns. If they are `in_percent`, `12%` gives 12."""
        unit = "%" if self.in_percent else ""
        return np.column_stack([column.floats(missing, unit) for column in self.columns])

    def complexes(self, missing: Missing = "refuse") -> Array:
        """The cells, rows by columns, which may be complex."""
        return np.column_stack([column.complexes(missing) for column in self.columns])


def as_matrix(table: Table) -> Matrix:
    """The table as a matrix. Its first row must hold labels, after a corner cell that is empty or words."""
    if not table.has_header or len(table.columns) < 2:
        raise table.error(
            "a matrix needs labels in its first row and its first column",
            "Leave the corner cell empty, or name the two axes in it.",
            row=0,
        )
    rows, *columns = table.columns
    while len(columns) > 1 and is_total(columns[-1].label):
        notices.assume(f"{table.file}: {columns.pop().title} is not a column of data")
    return Matrix(table, rows, tuple(columns))
