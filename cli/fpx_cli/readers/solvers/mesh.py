"""A mesh, and where on it each row of a map belongs. A user's own is read through meshio."""

import contextlib
import io
from typing import Any, NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.once import once
from fpx_cli.readers.solvers.nodal import NODE_NAMES, positions
from fpx_cli.readers.solvers.node_labels import node_labels

_ID_ARRAYS = (*NODE_NAMES, "globalnodeid", "globalids", "pedigreenodeid")


class Mesh(NamedTuple):
    """`cells` are blocks of point indices, each with meshio's name for its shape and in VTK's order of corners.

    `labels` are the solver's numbers of the points. `source` is meshio's own mesh, with whatever else the file held.
    """

    points: Array
    cells: list[tuple[str, Array]]
    labels: Array | None
    source: Any = None


class Placement(NamedTuple):
    """Row `rows[i]` of a map belongs at point `points[i]`. Stresses by element put several rows at one point."""

    mesh: Mesh
    rows: Array
    points: Array

    def spread(self, values: Array, least: bool = False) -> Array:
        """At each point the greatest, or the least, value of its rows. A point with no row holds NaN."""
        found = np.full(len(self.mesh.points), np.nan)
        found[self.points] = own = values[self.rows].astype(float)
        with np.errstate(invalid="ignore"):
            (np.minimum if least else np.maximum).at(found, self.points, own)
        return found

    def position(self, row: int) -> Array:
        """Where a row lies: at its point, or amid its points. NaN if it has none."""
        own = self.mesh.points[self.points[self.rows == row]]
        return own.mean(axis=0) if len(own) else np.full(own.shape[1], np.nan)


def meshio() -> Any:
    try:
        import meshio
    except ImportError:
        raise FpxError("a mesh file needs meshio", "Install the `mesh` extra: pip install meshio") from None
    return meshio


@once
def read_mesh(path: str) -> Mesh:
    read = meshio().read
    with files.open_stored(path):  # A missing file is refused like any other.
        pass
    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            mesh = read(path)
    except (Exception, SystemExit) as error:  # Its readers fail in many ways, and it exits when none succeeds.
        cause = "" if isinstance(error, SystemExit) else f": {error}"
        raise FpxError(f"this cannot be read as a mesh{cause}", "Export it as .vtu, .inp or .msh.", file=path) from None
    name = next((name for name in mesh.point_data if name.lower() in _ID_ARRAYS), None)
    labels = node_labels(path, mesh) if name is None else np.nan_to_num(mesh.point_data[name], nan=-1).ravel()
    cells = [(block.type, block.data) for block in mesh.cells]
    return Mesh(mesh.points, cells, None if labels is None else labels.astype(np.int64), mesh)


def place(ids: Array, mesh: Mesh, path: str) -> Placement:
    """A row at each node: by the mesh's labels, or else by numbering from 0 or 1."""
    count, rows, whole = len(mesh.points), np.arange(len(ids)), ids.dtype.kind in "iu"
    in_order = whole and len(ids) == count and ids.min() in (0, 1) and ids.max() - ids.min() == count - 1
    if mesh.labels is not None and whole:
        found = positions(ids, mesh.labels)
        if (found >= 0).all():
            return Placement(mesh, rows, found)
        if not in_order or (ids.min() == 1 and (found >= 0).any()):  # No solver has a node 0, so those are positions.
            raise FpxError(f"node {ids[found < 0][0]} is not among the node labels of the mesh", file=path)
    if in_order:
        return Placement(mesh, rows, ids - ids.min())
    raise FpxError(
        f"the {len(ids)} nodes cannot be matched to the {count} points of the mesh",
        "Number all of them from 0 or 1 in the order of the mesh, or give the mesh a point array named node_id.",
        file=path,
    )
