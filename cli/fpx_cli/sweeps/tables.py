"""Cutting and joining the tables of several results."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fpx.arrays import Array
from fpx.report import Column, Table

_ASKED = ("level", "duration", "return_period", "window")


def rows_of(table: Table, rows: Any) -> Table:
    return Table((column_at(column, rows) for column in table.columns), table.title)


def column_at(column: Column, rows: Any) -> Column:
    return column._replace(values=column.values[rows], error=None if column.error is None else column.error[rows])


def free_key(key: str, taken: Sequence[str]) -> str:
    """The column of a key of the spec. One that the results use too, such as `mean`, becomes `spec.mean`."""
    return f"spec.{key}" if key in taken else key


def ask_the_same(tables: Sequence[Table]) -> bool:
    """Whether each row asks the same thing in every table, as with a list of levels. A contour's points do not.

    A level in sigma and a time in cycles are the same question in every table, though their numbers differ.
    """
    first = tables[0]
    if any(len(table) != len(first) for table in tables):
        return False
    if len(first) < 2:
        return True
    shared = [
        first[key].tolist()
        for key in first.keys
        if all(key in table.keys and np.array_equal(table[key], first[key]) for table in tables)
    ]
    shared += [table[key].tolist() for table in tables for key in table.keys[1:] if key in _ASKED]
    return len(set(zip(*shared, strict=True))) == len(first)


def stacked(tables: Sequence[Table]) -> Table:
    """One under another. A column that some lack has no value in their rows."""
    found = [{column.key: column for column in table.columns} for table in tables]
    lengths = [len(table) for table in tables]
    keys = dict.fromkeys(key for columns in found for key in columns)
    return Table(
        (_stacked([columns.get(key) for columns in found], lengths) for key in keys), tables[0].title, tables[0].shown
    )


def _stacked(parts: list[Column | None], lengths: list[int]) -> Column:
    present = [part for part in parts if part is not None]
    kinds = {part.values.dtype.kind for part in present}
    kind: Any = float if kinds <= set("fiu") else object
    if len(present) == len(parts) and (len(kinds) == 1 or kind is float):
        values = np.concatenate([part.values for part in present])
    else:
        values = _filled([part and part.values for part in parts], lengths, np.nan if kind is float else None, kind)
    errors = [part and part.error for part in parts]
    error = None if all(one is None for one in errors) else _filled(errors, lengths, 0.0, float)
    return present[0]._replace(values=values, error=error)


def _filled(parts: list[Array | None], lengths: list[int], gap: float | None, kind: Any) -> Array:
    pairs = zip(parts, lengths, strict=True)
    return np.concatenate([np.full(size, gap, kind) if part is None else part.astype(kind) for part, size in pairs])
