"""The elements of a model that pyNastran has read: their stresses as named rows, their mesh and their mass."""

from collections import Counter
from typing import Any

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.solvers import results
from fpx_cli.readers.solvers.mesh import Mesh, Placement
from fpx_cli.readers.solvers.nodal import positions

_COMPONENTS = ("oxx", "oyy", "ozz", "txy", "tyz", "txz")
_SOLID, _SHELL = "RealSolidStressArray", "RealPlateStressArray"
# meshio's name for the shape of each card, and its corners, which come first among its grids.
_SHAPES = {
    **dict.fromkeys(("CTRIA3", "CTRIA6", "CTRIAR"), ("triangle", 3)),
    **dict.fromkeys(("CQUAD4", "CQUAD8", "CQUADR"), ("quad", 4)),
    "CTETRA": ("tetra", 4),
    "CPYRAM": ("pyramid", 5),
    "CPENTA": ("wedge", 6),
    "CHEXA": ("hexahedron", 8),
}


def is_read(table: Any) -> bool:
    return type(table).__name__ in (_SOLID, _SHELL)


def advise(tables: list[Any]) -> None:
    left_out: Counter[str] = Counter()
    for table in tables:
        if not is_read(table):
            key = next(key for key in ("element_layer", "element_node", "element") if hasattr(table, key))
            numbers = np.asarray(getattr(table, key))
            name = "composite " * (key == "element_layer") + table.element_name.partition("-")[0].removesuffix("LC")
            left_out[name] += len(np.unique(numbers if numbers.ndim == 1 else numbers[:, 0]))
        elif type(table).__name__ == _SHELL and (same := table.data[0, ::2, 0] == table.data[0, 1::2, 0]).any():
            notices.warn(
                "no-bending-stress",
                f"Both fibres of element {table.element_node[::2][same][0, 0]} lie at one depth, so a face of it has "
                "no bending stress in the file. Leave Z1 and Z2 blank on its PSHELL.",
            )
    results.warn_of_elements_left_out(left_out)
    notices.assume("stresses are by element, corner and fibre, in the element's own axes, and are not averaged")


def rows_of(tables: list[Any]) -> tuple[Array, dict[str, Array], Array]:
    """Names such as 6/14/Z2, their parts, and the (rows, modes, 6) stresses. Corner 0 is the centre."""
    element, corner = np.concatenate([table.element_node for table in tables]).T.astype(np.int64)
    stresses = np.zeros((len(element), len(tables[0].data), 6), tables[0].data.dtype)
    fibre, start = np.zeros(len(element), "U2"), 0
    for table in tables:
        rows, headers = slice(start, start + len(table.element_node)), table.get_headers()
        for place, name in enumerate(_COMPONENTS):
            if name in headers:
                stresses[rows, :, place] = table.data[:, :, headers.index(name)].T
        if type(table).__name__ == _SHELL:
            fibre[rows] = np.tile(["Z1", "Z2"], len(table.element_node) // 2)
        start = rows.stop
    parts = zip(element.tolist(), corner.tolist(), fibre.tolist(), strict=True)
    ids = np.array([f"{number}/{grid or 'centre'}/{side}".rstrip("/") for number, grid, side in parts])
    if len(np.unique(ids)) < len(ids):
        raise FpxError("an element has two sets of stresses in one subcase", "Give superelements numbers of their own.")
    return ids, {"element": element, "corner": corner, "fibre": fibre}, stresses


def placement(model: Any, labels: dict[str, Array]) -> Placement | None:
    """A corner's row goes to its grid, and a centre's to every corner. None if the file holds no such mesh."""
    cards = [card for card in getattr(model, "elements", {}).values() if card.type in _SHAPES]
    if not cards or not model.nodes:
        return None
    grids = np.array(list(model.nodes))
    try:
        points = np.array([_position(model, node) for node in model.nodes.values()], dtype=float)
    except FpxError:
        return None
    at_corners, at_centres = np.flatnonzero(labels["corner"]), np.flatnonzero(labels["corner"] == 0)
    cells, rows, places = [], [at_corners], [positions(labels["corner"][at_corners], grids)]
    for shape, corners in dict.fromkeys(_SHAPES[card.type] for card in cards):
        own = [card for card in cards if _SHAPES[card.type][0] == shape]
        cells.append((shape, positions(np.array([card.node_ids[:corners] for card in own]), grids)))
        found = positions(labels["element"][at_centres], np.array([card.eid for card in own]))
        rows.append(np.repeat(at_centres[found >= 0], corners))
        places.append(cells[-1][1][found[found >= 0]].ravel())
    if any((part < 0).any() for part in (*places, *(block for _, block in cells))):
        return None
    return Placement(Mesh(points, cells, grids), np.concatenate(rows), np.concatenate(places))


def _system(model: Any, number: int) -> Any:
    try:
        if not model.coords[number].is_resolved or model.coords[number].i is None:
            model._cross_reference_coordinates()
    except Exception:
        raise FpxError(f"coordinate system {number} cannot be resolved", "Put the grids in the basic one.") from None
    return model.coords[number]


def _position(model: Any, node: Any) -> Array:
    return _system(model, node.cp).transform_node_to_global(node.xyz) if node.cp > 0 else node.xyz


def output_axes(model: Any, node: Any) -> Array:
    """The three directions of a grid's output, as rows in the basic system."""
    system = _system(model, node.cd)
    axes = system.beta()
    x, y, z = axes @ (_position(model, node) - system.origin)
    around, down = np.arctan2(y, x), np.arctan2(np.hypot(x, y), z)
    outward, tangent = np.array([[np.cos(around), np.sin(around), 0], [-np.sin(around), np.cos(around), 0]]) @ axes
    if system.type.endswith("C"):
        return np.array([outward, tangent, axes[2]])
    if system.type.endswith("S"):
        turned = np.array([[np.sin(down), np.cos(down)], [np.cos(down), -np.sin(down)]]) @ [outward, axes[2]]
        return np.vstack([turned, tangent])
    return axes


def mass(model: Any) -> Array | None:
    """Of the elements, along each axis. None if the file lacks a card that this needs."""
    from pyNastran.bdf.mesh_utils.mass_properties import mass_properties

    try:
        model.cross_reference()
        total = mass_properties(model)[0]
    except Exception:
        return None
    return np.full(3, total) if total > 0 else None
