"""Every node of a map, as CSV, as NumPy arrays, or on a mesh."""

import contextlib
import io

import numpy as np

from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series, Surface
from fpx.report import Column, Table
from fpx_cli.outputs import text
from fpx_cli.outputs.formats import table_as_csv
from fpx_cli.outputs.solid import SolidChart, skin
from fpx_cli.readers.solvers.mesh import Placement, meshio

_ROWS = 50_000
_FLAT = 1e-6
_WORST_WHEN_LEAST = ("life", "passed")
_NAMES_OF_ROWS = ("element", "corner")


def write_csv(table: Table, path: str) -> None:
    with open(path, "w", encoding="utf-8", newline="") as stream:
        for start in range(0, len(table), _ROWS):
            rows = Table(Column(column.key, column.values[start : start + _ROWS]) for column in table.columns)
            stream.write(table_as_csv(rows, header=not start))


def write_npz(table: Table, path: str) -> None:
    with open(path, "wb") as stream:
        np.savez(stream, **{column.key: column.values for column in table.columns})


def write_vtu(table: Table, placed: Placement, path: str) -> None:
    """The mesh with each number as a point array, beside those that it had. Other points hold NaN."""
    mesh = placed.mesh.source
    if mesh is None:
        mesh = meshio().Mesh(placed.mesh.points, placed.mesh.cells, {"node_id": placed.mesh.labels})
    for column in table.columns:
        if column.values.dtype.kind in "iufb" and column.key not in _NAMES_OF_ROWS:
            mesh.point_data[column.key] = placed.spread(column.values, column.key in _WORST_WHEN_LEAST)
    mesh.point_sets, mesh.cell_sets = {}, {}
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        mesh.write(path, file_format="vtu")


def mesh_chart(table: Table, key: str, scale: Axis, worst: int, placed: Placement) -> Chart:
    """One column over the mesh: in its plane if the user's own mesh is flat, and else in three dimensions."""
    values, mesh = placed.spread(table[key], key in _WORST_WHEN_LEAST), placed.mesh
    label = f"worst: {text.readable(float(table[key][worst]), scale.unit)}"
    extents = np.ptp(mesh.points, axis=0)
    axes = np.flatnonzero(extents > _FLAT * extents.max())
    if len(axes) == 2 and mesh.source is not None:
        return _flat_chart(values, scale, label, placed.position(worst), placed, axes)
    label += f" at {'element ' * ('element' in table.keys) or 'node '}{table['node'][worst]}"
    points = np.pad(mesh.points, ((0, 0), (0, 3 - mesh.points.shape[1])))
    spot = np.pad(placed.position(worst), (0, 3 - mesh.points.shape[1]))
    return SolidChart(
        scale.label, Axis(""), Axis(""), body=(points, skin(mesh.cells), values), scale=scale, mark=(label, spot)
    )


def _flat_chart(values: Array, scale: Axis, label: str, spot: Array, placed: Placement, axes: Array) -> Chart:
    triangles = skin(placed.mesh.cells)[:, :3]
    x, y = placed.mesh.points[:, axes].T
    surface = Surface(scale, x, y, values, triangles=triangles if len(triangles) else None, equal_axes=True)
    marked = Series(label, spot[axes[:1]], spot[axes[1:]], "answer")
    return Chart(scale.label, Axis("xyz"[axes[0]]), Axis("xyz"[axes[1]]), [marked], surface)
