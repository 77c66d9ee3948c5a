"""A sweep as curves, bars or a heat map, and a search as the curve that it followed."""

from typing import NamedTuple, Protocol

import numpy as np

from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series, Surface
from fpx.report import SECONDS, Column, Table
from fpx_cli.outputs import text
from fpx_cli.sweeps.cases import Cases, Dimension
from fpx_cli.sweeps.governing import ranked

_MOST_CURVES = 12
_FEWEST_CELLS = 3
_LONG_DURATION = 600.0  # seconds


class Sweep(Protocol):
    """The `rows` of some cases. `owners` has the case of each row, and `least` says which answer is the worse."""

    cases: Cases
    rows: Table
    owners: Array
    lengths: list[int]
    same_rows: bool

    @property
    def least(self) -> bool | None: ...


class _Scale(NamedTuple):
    """One dimension of the answers: its axis, the place of each step on that, and the name of each for a legend."""

    axis: Axis
    places: Array
    names: list[str]


def sweep_charts(sweep: Sweep, governs: Array) -> list[Chart]:
    """Over the two dimensions with the most steps. The worst answer stands for any others."""
    answer = ranked(sweep.rows)
    if answer.values.dtype.kind not in "fiu" or not len(sweep.rows):
        return []
    scales = [_scale_of(dimension) for dimension in sweep.cases.dimensions]
    worst = np.fmin if sweep.least else np.fmax
    width = sweep.lengths[0] if sweep.same_rows else 1
    grid = np.full((len(sweep.cases), width), np.nan)
    worst.at(grid, (sweep.owners, np.arange(len(sweep.rows)) % width), answer.values.astype(float))
    grid = grid.reshape(*sweep.cases.shape, width)
    scales.append(_row_scale(sweep.rows, width))
    order = sorted(
        range(len(scales)), key=lambda at: (bool(scales[at].axis.names) or grid.shape[at] < 2, -grid.shape[at])
    )
    order.sort(key=lambda at: grid.shape[at] < 2)
    along, across, *rest = order
    values = worst.reduce(grid.transpose(order).reshape(grid.shape[along], grid.shape[across], -1), axis=2)
    folded = [scales[at].axis.label for at in rest if grid.shape[at] > 1]
    title = f"{answer.key} by {scales[along].axis.label}" + f", the worst over {' and '.join(folded)}" * bool(folded)
    up = axis_of(answer._replace(values=values))
    charts = []
    if min(values.shape) >= _FEWEST_CELLS:
        charts.append(_heat_map(values, scales[along], scales[across], up))
    if values.shape[1] <= _MOST_CURVES:
        marked = governs.sum() == 1
        charts.append(
            _curves(title, values, scales[along], scales[across], up, answer.values[governs] if marked else None)
        )
    return charts


def _curves(title: str, values: Array, along: _Scale, across: _Scale, up: Axis, worst: Array | None) -> Chart:
    order = np.argsort(along.places, kind="stable")
    x, values = along.places[order], values[order]
    several = values.shape[1] > 1
    style = "line" if not along.axis.names and len(x) > 1 else "points" if several or up.log else "bars"
    series = [Series(name * several, x, curve, style) for name, curve in zip(across.names, values.T, strict=True)]  # type: ignore[arg-type]
    if worst is not None and (at := np.argwhere(values == worst[0])).size:
        series.append(Series("governing", x[at[0, :1]], worst, "answer"))
    return Chart(title, along.axis, up, series)


def _heat_map(values: Array, along: _Scale, across: _Scale, colours: Axis) -> Chart:
    columns, rows = (np.unique(scale.places, return_index=True)[1] for scale in (along, across))
    surface = Surface(colours, along.places[columns], across.places[rows], values[np.ix_(columns, rows)].T)
    return Chart(f"{colours.label} by {along.axis.label} and {across.axis.label}", along.axis, across.axis, (), surface)


def _scale_of(dimension: Dimension) -> _Scale:
    columns, names = dimension.columns(), list(map(str, dimension.steps))
    if len(columns) == 1 and columns[0].values.dtype.kind == "f" and np.isfinite(columns[0].values).all():
        return _Scale(axis_of(columns[0]), columns[0].values, names)
    if len(columns) == 1:
        return _named(columns[0].key, [name.removeprefix(f"{columns[0].key}=") for name in names])
    return _named("case", names)


def _row_scale(rows: Table, width: int) -> _Scale:
    """The rows of the question itself, by the first column that tells them apart and is the same in every case."""
    for column in rows.columns[1:] if width > 1 else ():
        values = column.values.reshape(-1, width)
        if len(set(values[0].tolist())) == width and (values == values[0]).all():
            names = [text.readable(value, column.unit) for value in values[0].tolist()]
            if values.dtype.kind not in "fiu":
                return _named(column.key, names)
            axis = axis_of(column._replace(values=values[0]))
            return _Scale(axis, values[0].astype(float), [f"{column.key} {name}" for name in names])
    return _named("row", [f"row {number}" for number in range(1, width + 1)])


def _named(label: str, names: list[str]) -> _Scale:
    return _Scale(Axis(label, names=names), np.arange(len(names), dtype=float), names)


def axis_of(column: Column) -> Axis:
    """Logarithmic where the values are positive, span a wide range, and crowd at its lower end."""
    values = column.values[np.isfinite(column.values)]
    log = bool(values.size and values.min() > 0 and values.max() > 15 * values.min())
    log = log and bool(np.median(values) < 0.3 * values.max() or values.max() > 1e3 * values.min())
    duration = bool(column.unit == SECONDS and values.size and values.max() > _LONG_DURATION)
    return Axis(column.key, column.unit, log, duration)


def search_chart(key: Column, result: Column, solutions: list[float], target: float) -> Chart:
    """The result at the values that were tried near the solutions. It has a row for each row of the question."""
    shown = np.isfinite(result.values).any(axis=0)
    if (
        min(solutions) > 0
        and (near := shown & (key.values >= min(solutions) / 5) & (key.values <= 5 * max(solutions))).sum() > 2
    ):
        shown = near
    x, curves = key.values[shown], result.values[:_MOST_CURVES, shown]
    series = [Series(f"row {row}" * (len(curves) > 1), x, curve) for row, curve in enumerate(curves, 1)]
    series.append(Series("target", x[[0, -1]], [target] * 2, "dashed"))
    series.append(Series("solution", solutions, [target] * len(solutions), "answer"))
    axes = axis_of(key._replace(values=x)), axis_of(result._replace(values=curves))
    return Chart(f"{result.key} by {key.key}", *axes, series)
