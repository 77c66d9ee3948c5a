"""The files of a field: the corners of a polygon, a profile, and basis functions on a grid."""

from collections.abc import Sequence

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.arrays import read_arrays
from fpx_cli.readers.files import display_name
from fpx_cli.readers.tables import Column, Table, read_table
from fpx_cli.readers.tables.roles import without_row_numbers


def read_corners(path: str) -> Array:
    """A row for each corner: columns x and y, or the only two."""
    table = read_table(path)
    x, y = table.find("x"), table.find("y")
    if x is None or y is None:
        if len(table.columns) != 2 or x or y:
            raise table.error("a polygon needs the columns x and y", f"The columns are: {table.choices()}.")
        x, y = table.columns
    return np.column_stack([x.floats(), y.floats()])


def read_profile(path: str, column: str | None) -> tuple[dict[str, Array], Array]:
    """The axes by name and the values on them, from a row for each point: x, y or both, and the value."""
    table = read_table(path)
    places, others = _split(table)
    others = [other for other in others if other.kind == "number"] or others
    if column is None and len(others) > 1:
        raise table.error(
            "several columns could hold the values", f"Choose one with `column`: {table.choices(others)}."
        )
    chosen = others[0] if column is None else table.column(column)
    if chosen in places.values():
        raise chosen.error("holds coordinates, not values")
    notices.assume(f"{table.file}: the values over {' and '.join(places)} are {chosen.title}")
    axes, values = _on_grid(table, places, [chosen])
    return axes, values[..., 0]


def read_basis(path: str) -> tuple[dict[str, Array], Array]:
    """The axes of a grid by name, and the functions on it."""
    if not path.lower().endswith(".npz"):
        table = read_table(path)
        return _on_grid(table, *_split(table))
    arrays = read_arrays(path)
    if set(arrays) - {"y"} != {"x", "functions"} or any(array.dtype.kind not in "iuf" for array in arrays.values()):
        raise FpxError(
            f"expected real arrays named x, functions and in the plane y, and found {', '.join(arrays)}",
            "Save them with numpy.savez(name, x=x, y=y, functions=f), where f[i, j, n] is at x[i], y[j].",
            file=display_name(path),
        )
    functions = arrays.pop("functions")
    return arrays, functions


def _split(table: Table) -> tuple[dict[str, Column], list[Column]]:
    """The columns of coordinates by name, and the rest."""
    places = {name: column for name in ("x", "y") if (column := table.find(name))}
    first = min(places.values(), key=lambda column: column.number, default=table.columns[0])
    others = [column for column in without_row_numbers(table, first).columns if column not in places.values()]
    if not places or not others:
        raise table.error(
            "the table needs a header that names x, y or both, beside the values",
            f"The columns are: {table.choices()}.",
        )
    return places, others


def _on_grid(table: Table, places: dict[str, Column], values: Sequence[Column]) -> tuple[dict[str, Array], Array]:
    """Rows in any order as a grid, with the columns of values on a last axis."""
    axes, index = zip(*(np.unique(column.floats(), return_inverse=True) for column in places.values()), strict=True)
    shape = tuple(map(len, axes))
    flat = np.asarray(np.ravel_multi_index(index, shape))
    order = np.argsort(flat, kind="stable")
    if (repeats := order[1:][np.diff(flat[order]) == 0]).size:
        raise table.error("this point is given twice", row=int(repeats.min()))
    if len(flat) != np.prod(shape):
        raise table.error(
            f"the points do not fill a grid: {shape[0]} values of x and {shape[-1]} of y, but {len(flat)} rows",
            "Give a row for every pair of x and y.",
        )
    grid = np.column_stack([column.floats() for column in values])[order].reshape(*shape, -1)
    return dict(zip(places, axes, strict=True)), grid
