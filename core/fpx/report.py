"""What a question returns: rows with units, warnings and assumptions."""

import functools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, ParamSpec

import numpy as np

from fpx import notices
from fpx.arrays import Array

if TYPE_CHECKING:
    from fpx.charts import Chart

LOAD = "{load}"
"""Stands for the unit of the load within a unit, as in `{load}/s`."""
SECONDS = "s"
RATE = "1/s"
DIGITS = 5
"""Significant digits for people."""


class Column(NamedTuple):
    """One key of the result rows: a value a row, or one value for all. NaN and None mean "no value".

    The `standard_error` column of a simulated row belongs to the answer. `error` is that of any other column, zero if
    it is exact. It is not printed: it lets a requirement be put on that column.
    """

    key: str
    values: Any
    unit: str = ""
    error: Any = None


class Table:
    """Columns of one length. Arrays of several dimensions are broadcast together, then flattened.

    Of a supporting table, people see the first `shown` rows.
    """

    def __init__(self, columns: Iterable[Column], title: str = "", shown: int = 10) -> None:
        columns = list(columns)
        arrays: Sequence[Array] = [np.asarray(column.values) for column in columns]
        if any(array.size != 1 or column.error is not None for array, column in zip(arrays, columns, strict=True)):
            arrays = np.broadcast_arrays(*arrays)  # It is slow, and a sweep makes a table of one row for each case.
        self.columns = [_flat(column, array) for column, array in zip(columns, arrays, strict=True)]
        self.title = title
        self.shown = shown

    def __len__(self) -> int:
        return len(self.columns[0].values) if self.columns else 0

    def __getitem__(self, key: str) -> Array:
        return {column.key: column.values for column in self.columns}[key]

    def __repr__(self) -> str:
        return f"Table({', '.join(f'{column.key}={column.values!r}' for column in self.columns)})"

    @property
    def keys(self) -> list[str]:
        return [column.key for column in self.columns]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The rows as plain Python values, with None where a number is not finite."""
        keys = self.keys
        return [dict(zip(keys, row, strict=True)) for row in zip(*map(plain_values, self.columns), strict=True)]


def _flat(column: Column, values: Array) -> Column:
    error = None if column.error is None else np.broadcast_to(column.error, values.shape).reshape(-1)
    return Column(column.key, values.reshape(-1), column.unit, error)


def plain_values(column: Column) -> list[Any]:
    """A column of a table as Python values, with None where a number is not finite."""
    values: list[Any] = column.values.tolist()
    kind = column.values.dtype.kind
    if kind == "O" or (kind == "f" and not np.isfinite(column.values).all()):
        values = [value.item() if isinstance(value, np.generic) else value for value in values]
        return [None if isinstance(value, float) and not math.isfinite(value) else value for value in values]
    return values


class Step(NamedTuple):
    """One quantity. Without a `formula` it is given, or it is the sum of the last column of its `terms`."""

    symbol: str
    meaning: str
    value: float
    unit: str = ""
    formula: str = ""
    terms: Table | None = None


class Working(NamedTuple):
    """How one row of the results was found. `outcomes` says, by symbol, what a step is among the results."""

    words: Sequence[str]
    steps: Sequence[Step] = ()
    outcomes: Mapping[str, str] = {}
    title: str = ""


@dataclass(frozen=True)
class Report:
    """The answer to a question. `report["level"]` is a column as an array, and `report.rows` a list of dicts.

    The first column of `results` is the answer. `tables` holds supporting tables by their JSON key, `passed` the
    verdict of a question that has one, and `charts` draws only when called. Where `results` shows only the worst
    rows, `complete` has them all. `load_digits` is how many significant digits a value of the load needs.
    """

    results: Table
    tables: dict[str, Table] = field(default_factory=dict)
    passed: bool | None = None
    charts: Callable[[], Sequence["Chart"]] = field(default=list, repr=False)
    warnings: Sequence[notices.Notice] = ()
    assumptions: Sequence[str] = ()
    complete: Table | None = None
    load_digits: int = DIGITS
    working: Callable[[], Sequence[Working]] = field(default=list, repr=False)
    """The formulas behind the answer, written only when called."""

    def __getitem__(self, key: str) -> Array:
        return self.results[key]

    @property
    def rows(self) -> list[dict[str, Any]]:
        return self.results.rows


Arguments = ParamSpec("Arguments")


def question(ask: Callable[Arguments, Report]) -> Callable[Arguments, Report]:
    """Put the notices raised while `ask` runs into its report, ahead of those that it carries already."""

    @functools.wraps(ask)
    def asking(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Report:
        with notices.gather() as raised:
            report = ask(*args, **kwargs)
            for notice in report.warnings:
                notices.warn(*notice)
            for text in report.assumptions:
                notices.assume(text)
        return replace(report, warnings=raised.warnings, assumptions=raised.assumptions)

    return asking
