"""Quadrature over the plan of a field whose standardised level varies, in the field's own metric.

At a level u and an offset y that level is (u barrier - mean - y) / std: a combination of three fixed functions, whose
values and derivatives are tabulated here once. Derivatives are in a frame in which the field has unit gradients.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.models.field.definition import FieldDefinition
from fpx.models.field.domain import Region, cross
from fpx.models.field.structure import Metric

MetricAt = Callable[..., Metric]

_CELLS = {1: 160, 2: 56}  # along each axis that varies, by the number of such axes
_NUDGE = 1e-6


class Cells(NamedTuple):
    """`values[f, c]` and `gradients[f, c, i]` of function f in cell c.

    `twists[f, c, i, j]` is the part of its second derivative that comes from the change of the frame.
    """

    sizes: Array
    curvatures: Array
    values: Array
    gradients: Array
    twists: Array


class Faces(NamedTuple):
    """Between neighbouring cells: the gradients `before` and `after`, and `normals` as long as the face is."""

    normals: Array
    values: Array
    before: Array
    after: Array


class Sides(NamedTuple):
    """Short pieces of the boundary, with the derivatives `along` it and `inward`."""

    lengths: Array
    values: Array
    along: Array
    inward: Array


class Turns(NamedTuple):
    """Where the boundary turns, and by what `shares` of a full turn."""

    shares: Array
    values: Array
    on_hole: Array


def parts(field: FieldDefinition, points: Array) -> Array:
    """The three functions at points: barrier, mean and 1, each over the standard deviation."""
    mean, std, barrier = field.local(*points.T)
    return np.stack([barrier / std + 0 * points[:, 0], mean / std + 0 * points[:, 0], 1 / std + 0 * points[:, 0]])


def part_gradients(field: FieldDefinition, points: Array) -> Array:
    steps = np.diag(_NUDGE * field.domain.extent)
    slopes = [(parts(field, points + step) - parts(field, points - step)) / (2 * step.sum()) for step in steps]
    return np.stack(slopes, axis=-1)


@lru_cache(maxsize=2)
def cell_edges(field: FieldDefinition) -> list[Array]:
    """Along each axis: one cell if nothing varies, and otherwise many, which break at every kink."""
    axes = range(len(field.domain.low))
    count = _CELLS[max(sum(map(field.varies, axes)), 1)]
    return [_graded(field, axis, count) if field.varies(axis) else field.knots(axis) for axis in axes]


def _graded(field: FieldDefinition, axis: int, count: int) -> Array:
    """Half of the cells are even, and half go where the level changes near its lowest."""
    knots, domain = field.knots(axis), field.domain
    line = np.union1d(np.linspace(knots[0], knots[-1], 8 * count), knots)
    others = [np.unique(coordinate) for index, coordinate in enumerate(field.survey) if index != axis]
    lines = [other[:: 1 + len(other) // 48] for other in others]
    lines.insert(axis, line)
    inside = domain.contains(*lines)
    mean, std, barrier = field.local(*np.ix_(*lines))
    mass = np.zeros(len(line) - 1)
    for sign, level in _typical_levels(field):
        heights = np.broadcast_to(sign * (level * barrier - mean) / std, inside.shape)
        nearness = np.exp(np.minimum(np.min(heights, where=inside, initial=np.max(heights)) - heights, 0.0))
        mass += np.abs(np.diff(np.moveaxis(nearness, axis, 0).reshape(len(line), -1), axis=0)).max(axis=1)
    even = count / 2
    if not field.structure.homogeneous:
        waves = domain.extent[axis] * math.sqrt(field.structure.gradient[axis, axis])
        even = float(np.clip(6 * waves, even, 4 * count if others else 64 * count))
    cells = np.append(0.0, np.cumsum(even * np.diff(line) / np.ptp(line) + count / 2 * mass / max(mass.sum(), 1e-9)))
    marks = np.interp(knots, line, cells)
    pieces = [np.linspace(start, end, math.ceil(end - start), endpoint=False)[1:] for start, end in pairwise(marks)]
    return np.union1d(np.interp(np.concatenate(pieces), cells, line), knots)


def _typical_levels(field: FieldDefinition) -> list[tuple[int, float]]:
    """For each side, levels that the weakest point passes at 3 and at 6 standard deviations."""
    mean, std, barrier = field.surveyed[field.surveyed[:, 2] > 0.05 * field.surveyed[:, 2].max()].T
    return [(sign, sign * np.max((sign * mean + far * std) / barrier)) for sign in (1, -1) for far in (3, 6)]


def centres(edges: list[Array]) -> Array:
    """The middle of each cell, as a list of points."""
    grids = np.meshgrid(*((axis[1:] + axis[:-1]) / 2 for axis in edges), indexing="ij")
    return np.column_stack([grid.ravel() for grid in grids])


def cells(field: FieldDefinition, metric_at: MetricAt) -> Cells:
    edges = cell_edges(field)
    coverage = field.domain.coverage(*edges).ravel()
    kept = coverage > 1e-9 * coverage.max()
    points = centres(edges)[kept]
    gradients, metric = part_gradients(field, points), metric_at(*points.T)
    frame = np.linalg.cholesky(metric.tensor)
    inverse = np.linalg.inv(frame)
    return Cells(
        coverage[kept] * np.linalg.det(frame),
        metric.curvature,
        parts(field, points),
        np.einsum("cij,fcj->fci", inverse, gradients),
        -inverse @ np.einsum("ckij,fck->fcij", metric.christoffel, gradients) @ inverse.transpose(0, 2, 1),
    )


def faces(field: FieldDefinition, metric_at: MetricAt) -> Faces:
    """Second derivatives are taken as jumps in the gradient from cell to cell, which counts a kink exactly."""
    edges = cell_edges(field)
    widths = np.meshgrid(*map(np.diff, edges), indexing="ij")
    shares, points = (field.domain.coverage(*edges) / widths[0] / widths[1]).ravel(), centres(edges)
    index = np.arange(len(points)).reshape(widths[0].shape)
    pairs = [(index[:-1].ravel(), index[1:].ravel()), (index[:, :-1].ravel(), index[:, 1:].ravel())]
    across = np.repeat(np.eye(2), [len(first) for first, _ in pairs], axis=0)
    first, second = np.concatenate(pairs, axis=1)
    kept = shares[first] + shares[second] > 0
    first, second, across = first[kept], second[kept], across[kept]
    sizes = np.column_stack([width.ravel() for width in widths])[first]
    middles = points[first] + across * sizes / 2
    frame = np.linalg.cholesky(metric_at(*middles.T).tensor)
    inverse, gradients = np.linalg.inv(frame), part_gradients(field, points)
    normals = across * sizes[:, ::-1] * (np.linalg.det(frame) * (shares[first] + shares[second]) / 2)[:, None]
    return Faces(
        np.einsum("cij,cj->ci", inverse, normals),
        parts(field, middles),
        *(np.einsum("cij,fcj->fci", inverse, gradients[:, side]) for side in (first, second)),
    )


def ends(field: FieldDefinition) -> Turns:
    """The two ends of an interval, each of which counts half."""
    return Turns(np.full(2, 0.5), parts(field, field.domain.corners(0)[:, None]), np.zeros(2, dtype=bool))


def boundary(field: FieldDefinition, region: Region, metric_at: MetricAt) -> tuple[Sides, Turns]:
    edges = cell_edges(field)
    rings = [_ring(field, _split(ring, edges), metric_at, index > 0) for index, ring in enumerate(region.rings)]
    sides, turns = zip(*rings, strict=True)
    return (
        Sides(*(np.concatenate(column, axis=-1) for column in zip(*sides, strict=True))),
        Turns(*(np.concatenate(column, axis=-1) for column in zip(*turns, strict=True))),
    )


def _split(ring: Array, edges: list[Array]) -> Array:
    """The ring with a corner added wherever it crosses a line of the grid."""
    pieces = []
    for start, side in zip(ring, np.roll(ring, -1, axis=0) - ring, strict=True):
        shares = np.concatenate([(lines - start[k]) / side[k] for k, lines in enumerate(edges) if side[k]])
        shares = np.unique(np.append(0.0, shares[(shares > 1e-6) & (shares < 1 - 1e-6)].round(6)))
        pieces.append(start + shares[:, None] * side)
    return np.concatenate(pieces)


def _ring(field: FieldDefinition, corners: Array, metric_at: MetricAt, is_hole: bool) -> tuple[Sides, Turns]:
    steps = np.roll(corners, -1, axis=0) - corners
    left = steps[:, ::-1] / field.domain.extent[::-1] * [-1, 1]
    inside = 2 * _NUDGE * field.domain.extent * left / np.linalg.norm(left, axis=1, keepdims=True)
    middles = corners + steps / 2 + inside
    metric = metric_at(*middles.T)
    frame = np.linalg.cholesky(metric.tensor)
    framed = np.einsum("sji,sj->si", frame, steps)
    lengths = np.linalg.norm(framed, axis=1)
    tangents = framed / lengths[:, None]
    gradients = np.einsum("sij,fsj->fsi", np.linalg.inv(frame), part_gradients(field, middles))
    sides = Sides(lengths, parts(field, middles), np.sum(tangents * gradients, axis=-1), cross(tangents, gradients))

    bends = np.einsum("skij,si,sj->sk", metric.christoffel, steps, steps)
    geodesic = np.linalg.det(frame) * cross(steps, bends) / lengths**2
    frame = np.linalg.cholesky(metric_at(*(corners + inside + np.roll(inside, 1, axis=0)).T).tensor)
    before, after = (np.einsum("sji,sj->si", frame, vectors) for vectors in (np.roll(steps, 1, axis=0), steps))
    angles = np.arctan2(cross(before, after), np.sum(before * after, axis=1))
    shares = np.append(angles, geodesic) / math.tau
    turning = np.abs(shares) > 1e-9
    values = np.concatenate([parts(field, corners), sides.values], axis=1)
    return sides, Turns(shares[turning], values[:, turning], np.full(turning.sum(), is_hole))
