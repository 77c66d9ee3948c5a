"""Which row is the worst."""

from collections.abc import Sequence

import numpy as np

from fpx import lazy
from fpx.arrays import Array
from fpx.report import LOAD, Column, Table

_LESS_IS_WORSE = (
    *("return_period", "slam_interval", "life", "limit_duration", "test_duration"),
    *("operability", "window_share", "reliability_index", "load_factor", "dynamic_load_factor"),
)
_SPREADS = ("std", "standard_error")


def ranked(table: Table) -> Column:
    """The column by which cases are compared: the answer, or what a map ranks its nodes by."""
    key = lazy.load("fpx.questions.map:headline")(table.keys) if table.keys[0] == "node" else table.keys[0]
    return table.columns[table.keys.index(key)]


def less_is_worse(column: Column, side: str = "upper") -> bool:
    return column.key in _LESS_IS_WORSE or (side == "lower" and column.unit == LOAD and column.key not in _SPREADS)


def worst_row(table: Table, key: str) -> int:
    column = table.columns[table.keys.index(key)]
    return int(np.argmax(_badness(column.values, less_is_worse(column))))


def governing_rows(values: Array, lengths: Sequence[int], least: bool, row_by_row: bool) -> Array:
    """True in the worst row; or `row_by_row`, where the cases ask the same rows, in the worst case of each."""
    badness = _badness(values, least)
    width = lengths[0] if row_by_row else 1
    marked = np.zeros(len(values), dtype=bool)
    if len(values):
        marked[width * np.argmax(badness.reshape(-1, width), axis=0) + np.arange(width)] = True
    return marked & ~np.isnan(values.astype(float))


def _badness(values: Array, least: bool) -> Array:
    signed = values.astype(float) * (-1 if least else 1)
    return np.where(np.isnan(signed), -np.inf, signed)
