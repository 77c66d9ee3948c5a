"""The integrals of mode shapes over a solid mesh, by Gauss's rule on each element's own shape functions."""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx_cli.readers.solvers.mesh import Mesh

_TETRA = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
_BRICK = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
# By shape: its corners, the edges that have a node in VTK's order, and how many axes span a simplex.
_SOLIDS: dict[str, tuple[list[tuple[int, int, int]], str, int]] = {
    "tetra": (_TETRA, "", 3),
    "tetra10": (_TETRA, "01 12 20 03 13 23", 3),
    "wedge": ([(x, y, z) for z in (0, 1) for x, y, _ in _TETRA[:3]], "", 2),
    "hexahedron": (_BRICK, "", 1),
    "hexahedron20": (_BRICK, "01 12 23 30 45 56 67 74 04 15 26 37", 1),
}
_AT_ONCE = 4096  # elements


class Inertia(NamedTuple):
    """`shares` is the mass that goes with each point, and `products` is shapes^T M shapes."""

    shares: Array
    products: Array


def is_solid(mesh: Mesh) -> bool:
    """Lines may stand beside the solids, since springs are lines."""
    return {name for name, _ in mesh.cells} - {"line"} <= _SOLIDS.keys() and any(n in _SOLIDS for n, _ in mesh.cells)


def integrate(mesh: Mesh, densities: list[Array], shapes: Array) -> Inertia:
    """`densities` has a value for each element of each block of cells, and `shapes` is (points, modes, 3)."""
    count = shapes.shape[1]
    shares, products = np.zeros(len(mesh.points)), np.zeros((count, count))
    for (name, cells), density in zip(mesh.cells, densities, strict=True):
        if name not in _SOLIDS:
            continue
        values, slopes, weights = _rule(name)
        for start in range(0, len(cells), _AT_ONCE):
            own = cells[start : start + _AT_ONCE]
            x, y, z = (slope @ mesh.points[own] for slope in slopes)
            masses = np.abs(np.sum(np.cross(x, y) * z, axis=2)) * weights * density[start : start + _AT_ONCE, None]
            np.add.at(shares, own, masses @ values)
            inside = (values @ shapes[own].reshape(*own.shape, -1)) * np.sqrt(masses)[..., None]
            rows = inside.reshape(-1, count, 3).swapaxes(0, 1).reshape(count, -1)
            products += rows @ rows.T
    return Inertia(shares, products)


@cache
def _rule(name: str) -> tuple[Array, Array, Array]:
    """The shape functions at the points of the rule, their slopes along each axis, and the weights."""
    corners, edges, simplex = _SOLIDS[name]
    middles = [np.mean([corners[int(end)] for end in edge], axis=0) for edge in edges.split()]
    nodes = np.vstack([corners, *middles])
    degree = 2 if edges else 1
    powers = np.array(
        [p for p in product(range(degree + 1), repeat=3) if sum(p[:simplex]) <= degree and p.count(2) < 2]
    )
    roots, line = np.polynomial.legendre.leggauss(2 if simplex == 1 else degree + 2)
    points = np.array(list(product((roots + 1) / 2, repeat=3)))
    weights = np.prod(list(product(line / 2, repeat=3)), axis=1)
    for axis in range(1, simplex):  # The cube is collapsed onto the simplex.
        left = 1 - points[:, :axis].sum(axis=1)
        points[:, axis] *= left
        weights *= left

    def terms(at: Array, exponents: Array) -> Array:
        return np.prod(at[:, None] ** np.maximum(exponents, 0), axis=2)

    inverse = np.linalg.inv(terms(nodes, powers))
    slopes = [terms(points, powers - np.eye(3, dtype=int)[axis]) * powers[:, axis] @ inverse for axis in range(3)]
    return terms(points, powers) @ inverse, np.array(slopes), weights
