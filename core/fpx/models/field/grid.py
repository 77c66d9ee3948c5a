"""Where a field is simulated: nodes far apart, and a fine lattice between them on which it is interpolated."""

import math
from collections.abc import Sequence

import numpy as np

from fpx.arrays import Array
from fpx.models.field import mesh
from fpx.models.field.domain import Region
from fpx.models.field.process import Field
from fpx.models.field.structure import Structure
from fpx.simulation.runner import require_memory

STENCIL = 5
_MOST_BETWEEN = 48
_FEW = 64
_WIDEST = 0.35  # in units of one over the standard deviation of the gradient
_BIAS = 0.25  # of the accuracy


def lagrange(places: Array) -> Array:
    """The weights of the nodes 0 to 4 for values at these places, on a last axis."""
    return places[..., None] ** np.arange(STENCIL) @ np.linalg.inv(np.vander(np.arange(STENCIL), increasing=True))


class GridAxis:
    """Evenly spaced `nodes`, each with `points` over its part of the domain. The points include the `marks`."""

    def __init__(self, low: float, high: float, step: float, spacing: float, marks: Array, *, overhang: bool) -> None:
        span = max(high - low, (STENCIL - 1) * step) if overhang else high - low
        count = max(math.ceil(span / step - 1e-9) + 1, STENCIL)
        self.nodes, self.step = np.linspace(low, low + span, count), span / (count - 1)
        between = int(np.clip(math.ceil(min(self.step, high - low) / spacing), 3, _MOST_BETWEEN))
        start, end = (np.clip(self.nodes + side * self.step / 2, low, high)[:, None] for side in (-1, 1))
        self.points = start + (end - start) * (np.arange(between) + 0.5) / between
        self.used = start[:, 0] < high
        flat = self.points.ravel()
        marks = np.append(marks, [low, high])
        flat[np.searchsorted((flat[1:] + flat[:-1]) / 2, marks).clip(max=between * self.used.sum() - 1)] = marks
        self.first = np.clip(np.arange(count) - STENCIL // 2, 0, count - STENCIL)
        self.weights = self.weights_at(self.points, np.arange(count)[:, None])

    def nearest(self, places: Array) -> Array:
        return np.round((places - self.nodes[0]) / self.step).astype(int).clip(0, self.used.sum() - 1)

    def weights_at(self, places: Array, nodes: Array) -> Array:
        return lagrange((places - self.nodes[self.first[nodes]]) / self.step).astype(np.float32)


class Extras:
    """Points of a plane that the lattice misses, such as those of a slanted side, in the order of their nodes."""

    def __init__(self, points: Array, axes: Sequence[GridAxis]) -> None:
        self._shape = tuple(len(axis.nodes) for axis in axes)
        nodes = np.array([axis.nearest(places) for axis, places in zip(axes, points.T, strict=True)])
        flat = np.ravel_multi_index(tuple(nodes), self._shape)
        order = np.argsort(flat)
        self.points, self.nodes, self._flat = points[order], tuple(nodes[:, order]), flat[order]
        across, along = (axis.weights_at(*at) for axis, *at in zip(axes, self.points.T, self.nodes, strict=True))
        self.weights = (across[:, :, None] * along[:, None, :]).reshape(len(points), 1, STENCIL**2)

    def around(self, nodes: tuple[Array, ...]) -> tuple[Array, Array]:
        """Every pair of a position in the list of nodes and a point of that node."""
        flat = np.ravel_multi_index(nodes, self._shape)
        start, end = (np.searchsorted(self._flat, flat, side=side) for side in ("left", "right"))  # type: ignore[call-overload]
        owners = np.repeat(np.arange(len(flat)), end - start)
        return owners, np.arange(len(owners)) + (end - np.cumsum(end - start))[owners]


class Grid:
    """A grid on which exceedances of a level are missed with a bias well under the `accuracy`.

    A peak of standardised height h is about 1 / h wide in units of the gradient, and nodes that far apart see all of
    its shape unless the field is rough. `rows` are the coefficients of the level's sides, as in `mesh`, and `length`
    is that of a last axis of time or height.
    """

    def __init__(self, field: Field, rows: Array, accuracy: float, length: float) -> None:
        structure, domain = field.structure, field.domain
        height, critical, slopes = _critical(field, rows)
        rank, bias = len(structure.gradient), _BIAS * accuracy
        ends = [*zip(domain.low, domain.high, strict=True), (0.0, length)][:rank]
        extents, gradients = np.diff(ends)[:, 0], np.sqrt(np.diag(structure.gradient))
        steps = np.array([_step(structure, axis, height, bias / rank, extents[axis]) for axis in range(rank)])
        require_memory(float(np.prod(extents / steps + STENCIL)))
        # A lattice of spacing d misses the top of a peak by h d^2 / 24 along each axis, and h times that share of P.
        sharpness = np.hypot(gradients, np.append(slopes, 0.0)[:rank] / 2) + 1e-3 / extents
        spacings = math.sqrt(8 * bias / rank) / (height * sharpness)
        size = len(domain.low)
        marks = [np.concatenate([field.knots(k), _few_corners(field, k), critical[k : k + 1]]) for k in range(size)]
        self.axes = [
            GridAxis(low, high, step, spacing, mark, overhang=structure.homogeneous)
            for (low, high), step, spacing, mark in zip(ends, steps, spacings, [*marks, np.empty(0)], strict=False)
        ]
        self.plan = self.axes[:size]
        require_memory(math.prod(axis.points.size for axis in self.plan) / (16 if field.uniform else 1))
        self.shape = tuple(len(axis.nodes) for axis in self.axes)
        self.spacing = float(np.max([axis.step for axis in self.axes] * gradients))
        self.extras: Extras | None = None
        if isinstance(domain, Region) and np.any(np.all(domain.sides != 0, axis=1) | (len(domain.sides) > _FEW)):
            self.extras = Extras(_along_boundary(domain, spacings[:2]), self.plan)

    def by_node(self, values: Array) -> Array:
        """Values over the lattice of the plan, with the axes of the nodes first and those of their points last."""
        full = np.broadcast_to(values, [axis.points.size for axis in self.plan])
        split = full.reshape([size for axis in self.plan for size in axis.points.shape])
        return split if len(self.plan) == 1 else split.transpose(0, 2, 1, 3)

    def stencils(self, fields: Array, samples: Array, nodes: Sequence[Array]) -> Array:
        """Around some nodes of some sample fields: values at the plan's stencil, by the points of any last axis."""
        windows = np.lib.stride_tricks.sliding_window_view(
            fields, (STENCIL,) * len(self.axes), tuple(range(1, fields.ndim))
        )
        values = windows[(samples, *(axis.first[index] for axis, index in zip(self.axes, nodes, strict=True)))]
        if len(self.axes) == len(self.plan):
            return values.reshape(len(samples), -1, 1)
        return values.reshape(len(samples), -1, STENCIL) @ self.axes[-1].weights[nodes[-1]].transpose(0, 2, 1)

    def interpolated(self, stencils: Array, nodes: Sequence[Array]) -> Array:
        """From `stencils`, the values at the points of the last axis, and then of the plan."""
        values = stencils
        for axis, index in zip(self.plan, nodes, strict=False):
            values = values.reshape(len(index), STENCIL, -1).transpose(0, 2, 1) @ axis.weights[index].transpose(0, 2, 1)
        return values.reshape(len(stencils), -1, *(axis.points.shape[1] for axis in self.plan))


def _critical(field: Field, rows: Array) -> tuple[float, Array, Array]:
    """The height of the field's own peaks at an exceedance, the likeliest point, and the level's slopes near it."""
    points = np.column_stack(field.survey)
    values = mesh.parts(field, points)
    heights = rows @ values / (1 + (field.offset * values[2]) ** 2)
    side, point = np.unravel_index(heights.argmin(), heights.shape)
    height = max(float(heights[side, point]), 1 / _WIDEST)
    near = points[heights[side] < heights[side, point] + 2 / height]
    nudged = np.concatenate([near + sign * 1e-4 * field.domain.extent for sign in (-1, 1)])
    nudged = nudged.clip(field.domain.low, field.domain.high)
    return height, points[point], np.abs(np.tensordot(rows[side], mesh.part_gradients(field, nudged), 1)).max(axis=0)


def _few_corners(field: Field, axis: int) -> Array:
    """The corners of the domain, unless they are so many that they trace a curve."""
    corners = field.domain.corners(axis)
    return corners if len(corners) <= _FEW else corners[:0]


def _along_boundary(region: Region, spacings: Array) -> Array:
    """Points on the boundary that are no further apart than those of the lattice, and its sharp corners."""
    points = []
    for ring in region.rings:
        closed = np.vstack([ring, ring[:1]])
        sides = np.diff(closed, axis=0) / spacings
        travelled = np.append(0.0, np.cumsum(np.linalg.norm(sides, axis=1)))
        stops = np.linspace(0, travelled[-1], max(math.ceil(travelled[-1]), 128), endpoint=False)
        points.append(np.column_stack([np.interp(stops, travelled, coordinate) for coordinate in closed.T]))
        headings = np.arctan2(sides[:, 1], sides[:, 0])
        points.append(ring[np.cos(headings - np.roll(headings, 1)) < 0.99])
    return np.concatenate(points)


def _step(structure: Structure, axis: int, height: float, bias: float, extent: float) -> float:
    """The widest step along an axis at which interpolation changes the probability by less than the bias."""
    gradient = math.sqrt(structure.gradient[axis, axis])
    widest = 1 / (height * max(gradient, 1e-3 / extent))
    steps = widest * 0.88 ** np.arange(48)
    weights, nodes = lagrange(np.array(1.5)), np.arange(STENCIL)
    correlation = structure.along(axis, steps[:, None] * np.arange(0, STENCIL - 0.5, 0.5))
    variance = correlation[:, 2 * np.abs(nodes[:, None] - nodes)] @ weights @ weights
    residual = 1 + variance - 2 * correlation[:, np.abs(2 * nodes - 3)] @ weights
    # The middle of a step is its worst place, at about twice the mean.
    fine = height**2 * (np.abs(variance - 1) + residual) / 4 < bias
    return float(steps[np.argmax(fine) if fine.any() else -1])
