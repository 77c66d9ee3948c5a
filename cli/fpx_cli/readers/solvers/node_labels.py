"""The node labels of a mesh file, in the order of its points. meshio reads those of .inp and .msh, and drops them."""

import os
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers import files


def node_labels(path: str, mesh: Any) -> Array | None:
    """Of a file that meshio has read as `mesh`. None if its format has no labels."""
    ending = os.path.splitext(path)[1].lower()
    if ending == ".inp":
        labels = np.fromiter(_abaqus(path), dtype=np.int64)
    else:
        labels = _gmsh(path) if ending == ".msh" else getattr(mesh, "points_id", None)  # type: ignore[assignment]
    if labels is not None and not len(labels) == len(np.unique(labels)) == len(mesh.points):
        raise FpxError(
            "the nodes stand in several blocks, or their labels repeat",
            "Export the mesh as one part, with one block of nodes.",
            file=path,
        )
    return labels


def _abaqus(path: str) -> Iterator[int]:
    keyword = ""
    for line in files.read_text(path).splitlines():
        if line.startswith("**") or not line.strip():
            continue
        if line.startswith("*"):
            keyword = line.partition(",")[0].strip("* \t").upper()
            if keyword == "INCLUDE":
                name = line.split("=")[-1].strip()
                yield from _abaqus(name if os.path.exists(name) else os.path.join(os.path.dirname(path), name))
        elif keyword == "NODE":
            yield int(line.partition(",")[0])


def _gmsh(path: str) -> Array | None:
    with files.open_stored(path) as stream:
        if not _skip_to(stream, b"$MeshFormat"):
            return None
        version, binary, size = stream.readline().split()[:3]
        _skip_to(stream, b"$Nodes")

        def take(kind: Any, count: int) -> Array:
            if int(binary):
                return np.fromfile(stream, kind, count)
            return np.fromfile(stream, float, count, sep=" ").astype(kind)

        def labelled_rows(count: int) -> Array:
            return take("i4,3f8", count)["f0"] if int(binary) else take(float, 4 * count)[::4]

        if version.startswith(b"2"):
            return labelled_rows(int(stream.readline())).astype(np.int64)
        whole, old, parts = f"u{int(size)}", version == b"4.0", []
        for _ in range(int(take(whole, 2 if old else 4)[0])):
            take("i4", 3)
            count = int(take(whole, 1)[0])
            parts.append(labelled_rows(count) if old else take(whole, count))
            take(float, 0 if old else 3 * count)
        return np.concatenate(parts).astype(np.int64)


def _skip_to(stream: IO[bytes], heading: bytes) -> bool:
    return any(line.strip() == heading for line in iter(stream.readline, b""))
