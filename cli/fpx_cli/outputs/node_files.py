"""Every node of a map, as CSV, as NumPy arrays, or on a mesh."""

import contextlib
import io
from typing import Any

import numpy as np

from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series, Surface
from fpx.errors import FpxError
from fpx.report import Column, Table
from fpx_cli.outputs import text
from fpx_cli.outputs.formats import table_as_csv

_ROWS = 50_000
_FLAT = 1e-6


def write_csv(table: Table, path: str) -> None:
    with open(path, "w", encoding="utf-8", newline="") as stream:
        for start in range(0, len(table), _ROWS):
            rows = Table(Column(column.key, column.values[start : start + _ROWS]) for column in table.columns)
            stream.write(table_as_csv(rows, header=not start))


def write_npz(table: Table, path: str) -> None:
    with open(path, "wb") as stream:
        np.savez(stream, **{column.key: column.values for column in table.columns})


def write_vtu(table: Table, mesh: Any, points: Array, path: str) -> None:
    """The mesh with each number as a point array, beside those that it had. Other points hold NaN."""
    for column in table.columns:
        if column.values.dtype.kind in "iufb":
            mesh.point_data[column.key] = _on_mesh(column.values, mesh, points)
    mesh.point_sets, mesh.cell_sets = {}, {}
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        mesh.write(path, file_format="vtu")


def flat_chart(values: Array, scale: Axis, worst: int, mesh: Any, points: Array) -> Chart:
    """The values over a mesh that lies in a plane of two of its axes."""
    extents = np.ptp(mesh.points, axis=0)
    axes = np.flatnonzero(extents > _FLAT * extents.max())
    if len(axes) != 2:
        raise FpxError("only a mesh that is flat in x, y or z can be drawn", "Write a .vtu, and open it in ParaView.")
    corners = {"triangle": [[0, 1, 2]], "quad": [[0, 1, 2], [0, 2, 3]]}
    triangles = [
        block.data[:, picks] for block in mesh.cells for picks in corners.get(block.type.rstrip("0123456789"), [])
    ]
    x, y = mesh.points[:, axes].T
    joined = np.concatenate(triangles) if triangles else None
    surface = Surface(scale, x, y, _on_mesh(values, mesh, points), triangles=joined, equal_axes=True)
    marked = Series(
        f"worst: {text.readable(float(values[worst]), scale.unit)}", x[points[[worst]]], y[points[[worst]]], "answer"
    )
    return Chart(scale.label, Axis("xyz"[axes[0]]), Axis("xyz"[axes[1]]), [marked], surface)


def _on_mesh(values: Array, mesh: Any, points: Array) -> Array:
    spread = np.full(len(mesh.points), np.nan)
    spread[points] = values
    return spread
