"""A scatter diagram: how often each class of height and period occurs, as a matrix or one row a class."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.ocean import names
from fpx_cli.readers.ocean.names import PeriodKind
from fpx_cli.readers.ocean.series import HIGHEST_SEA, PERIOD_RANGE, refuse_impossible
from fpx_cli.readers.tables import Column, Matrix, Table, as_matrix
from fpx_cli.readers.tables.headers import words

Rows = Literal["hs", "period"]

_NUMBER = r"(\d+(?:[.,]\d+|\.)?(?:[eE][-+]?\d+)?|[.,]\d+)\s*(?:m|s|sec|ft|cm|\[\w+\]|\(\w+\))?"
_CENTRE = re.compile(rf"\+?{_NUMBER}")
_RANGE = re.compile(
    rf"[\[(\]]?\s*{_NUMBER}\s*(?:[-–—;_]|,\s|\.\.+|to|[<≤]=?\s*[a-z]\w*\s*[<≤]=?)\s*{_NUMBER}\s*[\])\[]?", re.I
)
_INTERVAL = re.compile(rf"[\[(\]]\s*{_NUMBER},{_NUMBER}\s*[\])\[]")
_BELOW = re.compile(rf"[<≤]=?\s*{_NUMBER}")
_ABOVE = re.compile(rf"[>≥]=?\s*{_NUMBER}|{_NUMBER}\s*[-+]")
_MARGINAL = re.compile(r"\s*\|\s*(\d+(?:[.,]\d+)?)\s*%?$")
_NAMED = re.compile(r"(?:[ht](?:[spze]|m0[12]?)?)\s*[=:_ ]\s*", re.IGNORECASE)
_LOWER, _UPPER = words("min|lo|low|lower|from|start|left"), words("max|hi|high|upper|to|end|right")
_RUNNING = words("cum[a-z]*|accum[a-z]*|(?:non)?exceed[a-z]*|cdf")
_OTHER_QUANTITY = words("h_?max|wind|current|speed|dir[a-z]*|heading|month")
_WEIGHT = re.compile(
    r"(?<![a-z])(?:counts?|n|number|p|prob[a-z]*|occurr?ences?|weights?|share|fraction|per ?cent[a-z]*|freq[a-z]*|"
    r"hours)(?![a-z])|%",
    re.IGNORECASE,
)

Refusal = Callable[[int, str], FpxError]


class Cells(NamedTuple):
    """The classes that occur. `hs` is in metres, and `unit` is that of the heights in the file, or ""."""

    hs: Array
    period: Array
    period_kind: PeriodKind
    weights: Array
    unit: str


def cells_of(
    table: Table,
    kind: PeriodKind | None,
    rows: Rows | None,
    hs_column: str | int | None,
    period_column: str | int | None,
    weight_column: str | int | None = None,
) -> Cells:
    """The cells of a table of either form. Those that are empty or zero are left out."""
    labelled = [_bounds(column.label) is not None for column in table.columns[1:]]
    by_rows = any(choice is not None for choice in (hs_column, period_column, weight_column))
    if not by_rows and (2 * sum(labelled) >= len(labelled) or not table.has_header):
        cells = _from_matrix(as_matrix(table), kind, rows)
    elif rows is not None:
        raise FpxError("applies to a matrix, and this table has one row a sea state", key="rows")
    else:
        cells = _from_rows(table, kind, hs_column, period_column, weight_column)
    occurs = cells.weights > 0
    if not np.any(cells.hs[occurs] > 0):
        raise table.error("no sea state occurs: every cell is empty or zero, or has no height")
    notices.assume(f"{table.file}: the cells sum to {cells.weights.sum():.6g}, which is taken as all of the time")
    return Cells(cells.hs[occurs], cells.period[occurs], cells.period_kind, cells.weights[occurs], cells.unit)


def _from_rows(
    table: Table,
    kind: PeriodKind | None,
    hs_column: str | int | None,
    period_column: str | int | None,
    weight_column: str | int | None,
) -> Cells:
    lower_limits = _lower_limits(table)
    table = replace(table, columns=tuple(column for column in table.columns if column not in lower_limits.values()))
    heights = names.height_column(table, hs_column)
    periods, kind = names.period_column(table, period_column, kind)

    def centres(column: Column) -> Array:
        if column in lower_limits:
            return (lower_limits[column].floats() + column.floats()) / 2
        return _centres(column.texts(), _in_column(column))

    unit = names.height_unit(heights) or _unit_of_labels(heights.texts())
    hs, period = centres(heights) * names.metres(unit), centres(periods)
    others = [column for column in table.columns if column not in (heights, periods)]
    if weight_column is None:
        named = [column for column in others if _WEIGHT.search(column.label) and not _RUNNING.search(column.label)]
    elif (named := [table.column(weight_column)])[0] not in others:
        raise named[0].error("holds the heights or the periods, and cannot weigh them")
    weights = _weights_of_rows(table, named)
    refuse_impossible(heights, hs, periods, np.where((weights > 0) & (hs > 0), period, np.nan))
    notices.assume(f"{table.file}: Hs from {heights.title}, and {kind.capitalize()} from {periods.title}")
    notices.assume(f"{table.file}: each row is a sea state at the centre of its class of Hs and {kind.capitalize()}")
    return Cells(hs, period, kind, weights, unit)


def _lower_limits(table: Table) -> dict[Column, Column]:
    """Classes given by two columns, as `Hs_min` and `Hs_max`: the column of lower limits for each of upper ones."""
    lower = {_LOWER.sub("", column.label): column for column in table.columns if _LOWER.search(column.label)}
    upper = {_UPPER.sub("", column.label): column for column in table.columns if _UPPER.search(column.label)}
    return {upper[name]: lower[name] for name in upper.keys() & lower.keys()}


def _weights_of_rows(table: Table, named: list[Column]) -> Array:
    """Several columns of weights, such as counts and per cent, must say the same."""
    weights = [_weights(one, "%" if any(cell.endswith("%") for cell in one.texts()) else "") for one in named]
    shares = [values / (values.sum() or 1.0) for values in weights]
    if not named or np.ptp(shares, axis=0).max() > 1e-3:
        raise table.error(
            "it is not clear which column says how often each sea state occurs",
            "Name it with `weight_column`. It must be for each class alone, and not cumulative. If each row is "
            "one observation, give the file as `series`.",
        )
    finest = int(np.argmax([np.unique(values).size for values in weights]))
    _refuse_thousands([named[finest]])
    notices.assume(f"{table.file}: the weights are {named[finest].title}")
    return weights[finest]


def _from_matrix(matrix: Matrix, given: PeriodKind | None, rows: Rows | None) -> Cells:
    table, title = matrix.table, " ".join(matrix.table.preamble)
    if (other := _OTHER_QUANTITY.search(matrix.corner)) and not names.HEIGHT.search(matrix.corner):
        raise matrix.rows.error(f"a scatter diagram is of significant height against period, and this has {other[0]}")
    stated = next(filter(None, map(names.period_kinds, (matrix.corner, " ".join(matrix.labels), title))), [])
    kind = names.period_kind(stated, given, table.file, table.header_line)

    def in_header(index: int, message: str) -> FpxError:
        return FpxError(message, file=table.file, line=table.header_line, key=matrix.columns[index].title)

    down, across = (
        _centres(matrix.rows.texts(), _in_column(matrix.rows), distinct=True),
        _centres(matrix.labels, in_header, distinct=True),
    )
    weights = np.column_stack([_weights(column, "%" if matrix.in_percent else "") for column in matrix.columns])
    _refuse_thousands(matrix.columns)
    _advise_on_rounding(matrix, weights)
    hs, period = np.meshgrid(down, across, indexing="ij")
    axes = ["Hs", kind.capitalize()]
    if (rows or _rows_of(matrix.corner)) == "period":
        hs, period, axes = period, hs, axes[::-1]
    labels = matrix.rows.texts() if axes[0] == "Hs" else matrix.labels
    unit = names.height_unit_in(matrix.corner) or _unit_of_labels(labels) or names.height_unit_in(title)
    hs = hs * names.metres(unit)
    impossible = (
        (weights > 0) & (hs > 0) & ((hs > HIGHEST_SEA) | (period < PERIOD_RANGE[0]) | (period > PERIOD_RANGE[1]))
    )
    if impossible.any():
        row, column = np.argwhere(impossible)[0]
        message = f"no sea has Hs {hs[row, column]:g} m with a period of {period[row, column]:g} s"
        raise table.error(message, "Check the labels and their units.", row=int(row))
    notices.assume(f"{table.file}: rows are {axes[0]} and columns {axes[1]}, each cell at the centre of its class")
    return Cells(hs.ravel(), period.ravel(), kind, weights.ravel(), unit)


def _unit_of_labels(labels: list[str]) -> str:
    """The unit in classes such as `2-4 ft`."""
    return names.height_unit_in(*(re.sub(r"\d\s*([a-z]+)", r" (\1)", label) for label in labels))


def _rows_of(corner: str) -> Rows:
    """The corner cell names the rows first, as in `Hs/Tz`. One that names only a period stands above its column."""
    height = names.HEIGHT.search(corner) or words("h|height").search(corner)
    period = next(
        filter(None, (pattern.search(corner) for pattern in (*names.PERIODS.values(), names.ANY_PERIOD))), None
    )
    return "period" if period and (height is None or period.start() < height.start()) else "hs"


def _weights(column: Column, suffix: str) -> Array:
    values = np.nan_to_num(column.floats("nan", suffix))
    column.refuse_first(values < 0, "a weight cannot be negative", "Leave a cell that never occurs empty, or zero.")
    return values


def _refuse_thousands(columns: Sequence[Column]) -> None:
    """Among whole counts, 1.234 is more likely a thousand and more than a fraction, and the total hides the slip."""
    cells = [(cell, column, row) for column in columns for row, cell in enumerate(column.texts())]
    marked = [entry for entry in cells if re.search(r"\d[.,]|[.,]\d", entry[0])]
    has_counts = any(cell.isdecimal() and int(cell) > 0 for cell, _, _ in cells)
    if marked and has_counts and all(re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell) for cell, _, _ in marked):
        cell, column, row = marked[0]
        if column.floats("nan")[row] < 1000:
            hint = "Save the table without thousands marks. If it is a fraction, add a zero at its end."
            raise column.error(f"the mark in '{cell}' may group thousands or start decimals", hint, row=row)


def _in_column(column: Column) -> Refusal:
    return lambda row, message: column.error(message, row=row)


def _bounds(label: str) -> tuple[float, float] | None:
    """The two ends of a class, infinite where it is open. They are equal if the label is one number."""
    text = _MARGINAL.sub("", label).strip()
    text = text[name.end() :] if (name := _NAMED.match(text)) else text
    for pattern in (_CENTRE, _RANGE, _INTERVAL, _BELOW, _ABOVE):
        if len(text) < 60 and (match := pattern.fullmatch(text)):
            ends = [float(end.replace(",", ".")) for end in match.groups() if end]
            return (-math.inf if pattern is _BELOW else min(ends)), (math.inf if pattern is _ABOVE else max(ends))
    return None


def _centres(labels: list[str], refusal: Refusal, *, distinct: bool = False) -> Array:
    """An open class is taken to be as wide as its neighbour."""
    known = {label: _bounds(label) for label in set(labels)}
    for index, label in enumerate(labels):
        if not label:
            raise refusal(index, "a class has no label; if these are totals, label them Total")
        if known[label] is None:
            raise refusal(index, f"'{label[:40]}' is neither a number from zero up nor a range such as 2-3")
    low, high = np.array([known[label] for label in labels]).T
    closed = np.isfinite(high - low)
    centres = np.where(closed, np.maximum(low, 0) / 2 + high / 2, np.nan)
    for index in np.flatnonzero(~closed).tolist():
        if not closed.any():
            raise refusal(index, "every class is open, so none has a centre; write each as a range such as 2-3")
        end = low[index] if np.isfinite(low[index]) else high[index]
        nearest = np.flatnonzero(closed)[np.argmin(np.abs(centres[closed] - end))]
        half = (high[nearest] - low[nearest]) / 2 or abs(centres[nearest] - end)
        centres[index] = end + half if np.isfinite(low[index]) else max(end - half, end / 2)
        notices.assume(f"the open class '{labels[index]}' is taken at {centres[index]:g}")
    if distinct and len(set(centres.tolist())) < len(labels):
        index = next(index for index in range(len(labels)) if centres[index] in centres[:index])
        raise refusal(index, f"the class '{labels[index]}' is given twice; keep one table a file")
    return centres


def _advise_on_rounding(matrix: Matrix, weights: Array) -> None:
    """A label such as `11-12 | 0.01%` gives the total of its row, which shows when every cell was rounded to zero."""
    totals = [(label, _MARGINAL.search(label)) for label in matrix.rows.texts()]
    lost = [
        _MARGINAL.sub("", label)
        for (label, total), row in zip(totals, weights, strict=True)
        if total and float(total[1].replace(",", ".")) > 0 and not row.any()
    ]
    if lost:
        notices.warn(
            "scatter-rounded",
            f"The rows {', '.join(lost)} of {matrix.table.file} occur, by their totals, but every cell in them was "
            "rounded to zero. They are left out, so rare levels are too low. Export counts, or more decimals.",
        )
