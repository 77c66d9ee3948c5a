"""Where a field is simulated: nodes far apart, and a fine lattice between them on which it is interpolated."""

import math
from collections.abc import Sequence

import numpy as np

from fpx.arrays import Array
from fpx.processes.field.process import Field
from fpx.processes.field.structure import Structure
from fpx.simulation.runner import require_memory

STENCIL = 5
_WIDEST = 0.35  # in units of one over the standard deviation of the gradient
_BIAS = 0.25  # of the accuracy


def lagrange(places: Array) -> Array:
    """The weights of the nodes 0 to 4 for values at these places, on a last axis."""
    return places[..., None] ** np.arange(STENCIL) @ np.linalg.inv(np.vander(np.arange(STENCIL), increasing=True))


class GridAxis:
    """Evenly spaced `nodes`, each with `points` around it. The points pass exactly through the `marks`."""

    def __init__(self, low: float, high: float, step: float, between: int, marks: Array, *, may_overhang: bool) -> None:
        span = max(high - low, (STENCIL - 1) * step) if may_overhang else high - low
        count = max(math.ceil(span / step - 1e-9) + 1, STENCIL)
        self.nodes, self.step = np.linspace(low, low + span, count), span / (count - 1)
        points = low + self.step / between * (np.arange(count * between) - between // 2)
        self.points = np.clip(points, low, high).reshape(count, between)
        nearest = np.round((marks - low) / self.step * between).astype(int) + between // 2
        movable = nearest > between // 2
        self.points.ravel()[nearest[movable]] = marks[movable]
        self.points.ravel()[np.searchsorted(points, high - self.step / between / 2) :] = high
        self.points[0, : between // 2 + 1] = low
        self.points[0, -1] = max(self.points[0, -1], min(high, points[between - 1]))
        self.used = self.nodes - self.step / 2 <= high
        self.first = np.clip(np.arange(count) - STENCIL // 2, 0, count - STENCIL)
        places = (self.points - self.nodes[self.first, None]) / self.step
        self.weights = lagrange(places).astype(np.float32)


class Grid:
    """A grid on which exceedances of a standardised `height` are missed with a bias well under the `accuracy`.

    A peak at that height is about 1 / height wide in units of the gradient, and nodes that far apart see all of its
    shape unless the field is rough. `length` is that of a last axis of time or height, if there is one.
    """

    def __init__(self, field: Field, height: float, accuracy: float, length: float) -> None:
        structure, domain = field.structure, field.domain
        height, rank = max(height, 1 / _WIDEST), len(structure.gradient)
        ends = [*zip(domain.low, domain.high, strict=True), (0.0, length)][:rank]
        gradients = np.sqrt(np.diag(structure.gradient))
        steps = [
            _step(structure, axis, height, _BIAS * accuracy / rank, high - low) for axis, (low, high) in enumerate(ends)
        ]
        counts = [(high - low) / step + STENCIL for (low, high), step in zip(ends, steps, strict=True)]
        require_memory(math.prod(counts))
        # A lattice of spacing d misses the top of a peak by h d^2 / 24 along each axis, and h times that share of P.
        coarseness = height * float(np.max(steps * gradients))
        between = max(math.ceil(coarseness * math.sqrt(rank / (12 * _BIAS * accuracy))) | 1, 3)
        require_memory(math.prod(count * between for count in counts[: len(domain.low)]) / (8 if field.uniform else 1))
        marks = [np.append(field.knots(axis), _straight_corners(field, axis)) for axis in range(len(domain.low))]
        self.axes = [
            GridAxis(low, high, step, between, mark, may_overhang=structure.homogeneous)
            for (low, high), step, mark in zip(ends, steps, [*marks, np.empty(0)], strict=False)
        ]
        self.plan = self.axes[: len(domain.low)]
        self.shape = tuple(len(axis.nodes) for axis in self.axes)
        self.spacing = float(np.max([axis.step for axis in self.axes] * gradients))

    def by_node(self, values: Array) -> Array:
        """Values over the lattice of the plan, with the axes of the nodes first and those of their points last."""
        full = np.broadcast_to(values, [axis.points.size for axis in self.plan])
        split = full.reshape([size for axis in self.plan for size in axis.points.shape])
        return split if len(self.plan) == 1 else split.transpose(0, 2, 1, 3)

    def interpolated(self, fields: Array, samples: Array, nodes: Sequence[Array]) -> Array:
        """The values at the points around some nodes of some sample fields."""
        stencils = np.lib.stride_tricks.sliding_window_view(fields, [STENCIL] * len(self.axes), range(1, fields.ndim))
        values = stencils[(samples, *(axis.first[index] for axis, index in zip(self.axes, nodes, strict=True)))]
        for axis, index in zip(self.axes, nodes, strict=True):
            values = (axis.weights[index] @ values.reshape(len(samples), STENCIL, -1)).transpose(0, 2, 1)
        return values.reshape(len(samples), *(axis.points.shape[1] for axis in self.axes))


def _straight_corners(field: Field, axis: int) -> Array:
    """The corners of the domain, unless they are so many that they trace a curve."""
    corners = field.domain.corners(axis)
    return corners if len(corners) <= 64 else corners[[0, -1]]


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
