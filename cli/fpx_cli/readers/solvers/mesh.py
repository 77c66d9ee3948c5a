"""A user's mesh, through meshio, and which of its points each node is."""

import contextlib
import io
from typing import Any

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.solvers.nodal import NODE_NAMES

_ID_ARRAYS = (*NODE_NAMES, "globalnodeid", "globalids", "pedigreenodeid")


def read_mesh(path: str) -> Any:
    try:
        import meshio
    except ImportError:
        raise FpxError("a mesh needs meshio", "Install the `mesh` extra: pip install meshio") from None
    with files.open_stored(path):  # A missing file is refused like any other.
        pass
    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            return meshio.read(path)
    except (Exception, SystemExit) as error:  # Its readers fail in many ways, and it exits when none succeeds.
        cause = "" if isinstance(error, SystemExit) else f": {error}"
        raise FpxError(f"this cannot be read as a mesh{cause}", "Export it as .vtu, .inp or .msh.", file=path) from None


def points_of(ids: Array, mesh: Any, path: str) -> Array:
    """The point of each node: by an array of ids in the mesh, or else by numbering from 0 or 1."""
    count = len(mesh.points)
    name = next((name for name in mesh.point_data if name.lower() in _ID_ARRAYS), None)
    if name is not None and ids.dtype.kind in "iu":
        own = np.asarray(mesh.point_data[name]).ravel().astype(np.int64)
        if (missing := ~np.isin(ids, own)).any():
            raise FpxError(f"node {ids[missing][0]} is not in the mesh's '{name}'", file=path)
        order = np.argsort(own)
        return order[np.searchsorted(own[order], ids)]
    if len(ids) == count and ids.dtype.kind in "iu" and ids.min() in (0, 1) and ids.max() - ids.min() == count - 1:
        return ids - ids.min()
    raise FpxError(
        f"the {len(ids)} nodes cannot be matched to the {count} points of the mesh",
        "Number all of them from 0 or 1 in the order of the mesh, or give the mesh a point array named node_id.",
        file=path,
    )
