"""Which column of a table is its axis."""

import re
from dataclasses import replace

import numpy as np

from fpx import notices
from fpx_cli.readers.tables.column import Column
from fpx_cli.readers.tables.table import Table

_COUNTER = re.compile(r"|unnamed:? ?\d*|index|idx|level_0|row|line|bin|point|sample|#|id|[ijk]|n[or]\.?|number|n", re.I)


def axis_column(table: Table, names: re.Pattern[str], key: str) -> Column:
    """The user's choice, or the first column with one of these `names`, or the first that does not number the rows.

    `key` is how a spec chooses another.
    """
    if table.axis is not None and table.axis in table.columns:
        return table.axis
    if named := next((column for column in table.columns if names.fullmatch(column.name)), None):
        return named
    first, *rest = table.columns
    if len(rest) < 2 or not _counts_rows(table, first) or (table.has_header and not _COUNTER.fullmatch(first.name)):
        return first
    steps = np.diff(rest[0].floats("nan")) if rest[0].kind == "number" else np.zeros(1)
    if not (np.all(steps >= 0) or np.all(steps <= 0)) or not steps.any():
        return first
    if table.has_header:
        return rest[0]
    doubt, cure = "column 1 may number the rows, and column 2 be the axis", f"Say which is the axis with `{key}`."
    notices.warn("axis-guessed", f"{table.file}: column 1 was taken as the axis, but {doubt}. {cure}")
    return first


def without_row_numbers(table: Table, axis: Column, *, any_name: bool = False) -> Table:
    """The table less any column that numbers the rows, and stands before its axis or has no name among names."""
    others = [column for column in table.columns if column is not axis and len(table.columns) > 2]
    before = [column for column in others if column.number < axis.number or (table.has_header and not column.label)]
    counters = [
        column for column in before if (any_name or _COUNTER.fullmatch(column.name)) and _counts_rows(table, column)
    ]
    return replace(table, columns=tuple(column for column in table.columns if column not in counters))


def _counts_rows(table: Table, column: Column) -> bool:
    """Whether a column holds whole numbers that rise by one. Under pandas' empty name they may skip, or be sorted."""
    if column.kind != "number":
        return False
    values = column.floats("nan")
    is_index = table.has_header and not column.label and np.unique(values).size == values.size
    return bool(np.all(values == np.round(values)) and (is_index or np.all(np.diff(values) == 1)))
