"""Values on a solid or shell model, seen in three dimensions from a side that shows the marked point.

matplotlib's own 3-D axes sort whole faces and so draw some hidden ones. Here a depth buffer decides at each pixel.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fpx.arrays import Array
from fpx.charts import Axis, Chart

# The faces of each shape by its corners. A triangle repeats its last one.
_FACES = {
    "triangle": [[0, 1, 2, 2]],
    "quad": [[0, 1, 2, 3]],
    "tetra": [[0, 1, 2, 2], [0, 1, 3, 3], [1, 2, 3, 3], [0, 2, 3, 3]],
    "pyramid": [[0, 1, 2, 3], [0, 1, 4, 4], [1, 2, 4, 4], [2, 3, 4, 4], [3, 0, 4, 4]],
    "wedge": [[0, 1, 2, 2], [3, 4, 5, 5], [0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]],
    "hexahedron": [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]],
}
_PIXELS = np.array([1100, 760])
_BATCH = 500_000  # pixels tried at once
_NO_VALUE = (0.8, 0.8, 0.8)
_SMALLEST_OUTLINED = 9  # pixels across an element whose edges are still drawn


@dataclass(frozen=True, kw_only=True)
class SolidChart(Chart):
    """`body` is the points, their `skin` and a value at each point. `mark` is a label and its position."""

    body: tuple[Array, Array, Array]
    scale: Axis
    mark: tuple[str, Array]


def skin(cells: Sequence[tuple[str, Array]]) -> Array:
    """Triangles that cover the shells and the outer faces of the solids.

    A row is three points, and then 1 if the side that faces the second of them is the diagonal of a quadrilateral.
    """
    shells, solids = [np.empty((0, 4), int)], [np.empty((0, 4), int)]
    for kind, block in cells:
        if faces := _FACES.get(kind.rstrip("0123456789")):
            (shells if len(faces) == 1 else solids).append(block[:, faces].reshape(-1, 4))
    every = np.concatenate(solids)
    keys = np.sort(np.column_stack([every[:, :3], np.where(every[:, 3] == every[:, 2], -1, every[:, 3])]), axis=1)
    order = np.lexsort(keys.T)
    repeated = np.zeros(len(every) + 1, bool)
    repeated[1:-1] = (keys[order[1:]] == keys[order[:-1]]).all(axis=1)
    outer = np.concatenate([*shells, every[order[~(repeated[1:] | repeated[:-1])]]])
    four = outer[:, 3] != outer[:, 2]
    halves = np.concatenate([outer[:, :3], outer[four][:, [2, 3, 0]]])
    return np.column_stack([halves, np.append(four, four[four])])


def draw(axes: Any, chart: SolidChart, colour: str) -> Any:
    """Draw the chart with its mark in this colour, and return what a colour bar needs."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LogNorm, Normalize

    (points, triangles, values), (label, spot) = chart.body, chart.mark
    known = values[np.isfinite(values) & ((values > 0) | (not chart.scale.log))]
    low, high = (known.min(), known.max()) if known.size else (1.0, 1.0)
    scale = ScalarMappable((LogNorm if chart.scale.log else Normalize)(low, high), "viridis")
    frame, hidden = viewpoint(points, triangles, spot)
    seen = points @ frame.T
    corner = seen.min(axis=0)
    zoom = (_PIXELS / np.maximum(np.ptp(seen[:, :2], axis=0), 1e-300)).min()
    seen = (seen - corner) * zoom
    if len(triangles):
        axes.imshow(_image(seen, triangles, np.minimum(values, high), scale), origin="lower")
    else:
        axes.scatter(*seen[:, :2].T, c=values, norm=scale.norm, s=max(2, min(40, 20000 / len(seen))), linewidths=0)
    ring = {"markersize": 11, "markerfacecolor": "none", "markeredgewidth": 2.2, "color": colour}
    axes.plot(*((frame @ spot - corner) * zoom)[:2], "o", label=label + " (hidden)" * hidden, **ring)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, frameon=False)
    middle = np.ptp(seen[:, :2], axis=0) / 2
    axes.set(
        xlim=middle[0] + _PIXELS[0] * np.array([-0.62, 0.53]), ylim=middle[1] + _PIXELS[1] * np.array([-0.58, 0.54])
    )
    axes.set_aspect("equal")
    axes.set_axis_off()
    origin = middle - _PIXELS * (0.55, 0.48)
    for name, step in zip("xyz", 55 * frame[:2].T, strict=True):
        axes.plot(*np.transpose([origin, origin + step]), color="#555555", linewidth=1)
        axes.text(*(origin + 1.3 * step), name, color="#555555", ha="center", va="center", fontsize=9)
    return scale


def viewpoint(points: Array, triangles: Array, spot: Array) -> tuple[Array, bool]:
    """The rows right, up and toward the eye of the first oblique view that shows the spot, and whether none does."""
    frames = []
    for z, y, x in itertools.product((0.55, -0.55), (-0.68, 0.68), (0.48, -0.48)):
        eye = np.array([x, y, z]) / np.linalg.norm([x, y, z])
        right = np.array([-y, x, 0]) / np.hypot(x, y)
        frames.append(frame := np.array([right, np.cross(eye, right), eye]))
        corners = ((points - spot) @ frame.T)[triangles[:, :3]]
        weights = _weights(corners, np.zeros((len(corners), 2)))
        over = (weights >= -1e-9).all(axis=1)
        if not ((weights * corners[..., 2])[over].sum(axis=1) > 1e-4 * np.ptp(points, axis=0).max()).any():
            return frame, False
    return frames[0], True


def _weights(corners: Array, places: Array) -> Array:
    """The barycentric coordinates of a place in each triangle, as it is seen. NaN for one seen edge on."""
    x, y = (corners[..., axis] - places[:, axis, None] for axis in (0, 1))
    areas = x[:, [1, 2, 0]] * y[:, [2, 0, 1]] - x[:, [2, 0, 1]] * y[:, [1, 2, 0]]
    total = areas.sum(axis=1, keepdims=True)
    return areas / np.where(total == 0, np.nan, total)


def _covered(corners: Array) -> Iterator[tuple[Array, Array]]:
    """In batches, each pixel in the box around each triangle, with the index of that triangle."""
    first = np.ceil(corners[..., :2].min(axis=1)).astype(int)
    spans = np.floor(corners[..., :2].max(axis=1)).astype(int) + 1 - first
    ends = np.cumsum(counts := spans.prod(axis=1))
    for start in range(0, int(ends[-1]), _BATCH):
        serial = np.arange(start, min(start + _BATCH, ends[-1]))
        owner = np.searchsorted(ends, serial, side="right")
        up, across = np.divmod(serial - (ends - counts)[owner], spans[owner, 0])
        yield owner, first[owner] + np.column_stack([across, up])


def _image(seen: Array, triangles: Array, values: Array, scale: Any) -> Array:
    corners = seen[triangles[:, :3]]
    width, height = seen[:, :2].max(axis=0).astype(int) + 1
    depth, front = np.full(width * height, -np.inf), np.full(width * height, -1)
    for owner, places in _covered(corners):
        weights = _weights(corners[owner], places)
        inside = (weights >= -1e-9).all(axis=1)
        owner, pixels = owner[inside], places[inside] @ (1, width)
        near = (weights[inside] * corners[owner, :, 2]).sum(axis=1)
        np.maximum.at(depth, pixels, near)
        wins = near == depth[pixels]
        front[pixels[wins]] = owner[wins]
    pixels = np.flatnonzero(front >= 0)
    owner = front[pixels]
    weights = _weights(corners[owner], np.column_stack([pixels % width, pixels // width]))
    shown = (weights * values[triangles[owner, :3]]).sum(axis=1)
    colours = np.where(np.isnan(shown)[:, None], _NO_VALUE, scale.to_rgba(shown)[:, :3])
    image = np.zeros((width * height, 4))
    image[pixels] = np.column_stack(
        [colours * _shade(corners, triangles, owner, weights)[:, None], np.ones(len(pixels))]
    )
    return image.reshape(height, width, 4)


def _shade(corners: Array, triangles: Array, owner: Array, weights: Array) -> Array:
    """The brightness of each pixel: by how its face turns from the light, and darker on the edge of an element."""
    sides = corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]]
    normals = np.cross(sides[:, 0], sides[:, 1])
    with np.errstate(all="ignore"):
        light = np.abs(normals @ (-0.2, 0.7, 0.68)) / np.linalg.norm(normals, axis=1)
        heights = np.abs(normals[:, 2:]) / np.linalg.norm(sides[..., :2], axis=2)
    distances = weights * heights[owner]
    distances[triangles[owner, 3] == 1, 1] = np.inf
    outlined = (distances.min(axis=1) < 0.6) & (heights.max(axis=1)[owner] > _SMALLEST_OUTLINED)
    return (0.72 + 0.28 * light[owner]) * np.where(outlined, 0.7, 1.0)
