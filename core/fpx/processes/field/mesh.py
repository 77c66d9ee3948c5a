"""Quadrature over the plan of a field whose standardised level varies, in the field's own metric.

At a level u and an offset y that level is (u barrier - mean - y) / std: a combination of three fixed functions, whose
values and derivatives are tabulated here once. Derivatives are in a frame in which the field has unit gradients.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.processes.field.domain import Region, cross
from fpx.processes.field.process import Field
from fpx.processes.field.structure import Metric

MetricAt = Callable[..., Metric]

_CELLS = {1: 256, 2: 72}  # along each axis that varies, by the number of such axes
_NUDGE = 1e-6


class Cells(NamedTuple):
    """`values[f, c]`, `gradients[f, c, i]` and `hessians[f, c, i, j]` of function f in cell c."""

    sizes: Array
    curvatures: Array
    values: Array
    gradients: Array
    hessians: Array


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


def parts(field: Field, points: Array) -> Array:
    """The three functions at points: barrier, mean and 1, each over the standard deviation."""
    mean, std, barrier = field.local(*points.T)
    return np.stack([barrier / std + 0 * points[:, 0], mean / std + 0 * points[:, 0], 1 / std + 0 * points[:, 0]])


def part_gradients(field: Field, points: Array) -> Array:
    steps = np.diag(_NUDGE * field.domain.extent)
    slopes = [(parts(field, points + step) - parts(field, points - step)) / (2 * step.sum()) for step in steps]
    return np.stack(slopes, axis=-1)


def cell_edges(field: Field) -> list[Array]:
    """Along each axis: one cell if nothing varies, and otherwise many, which break at every kink."""
    axes = range(len(field.domain.low))
    total = _CELLS[max(sum(map(field.varies, axes)), 1)]
    edges = []
    for axis in axes:
        knots = field.knots(axis)
        wanted = total if field.varies(axis) else 1
        if not field.structure.homogeneous:
            waves = field.domain.extent[axis] * math.sqrt(field.structure.gradient[axis, axis])
            wanted = int(np.clip(6 * waves, wanted, 4 * wanted if len(axes) > 1 else 64 * wanted))
        counts = np.maximum(np.ceil(wanted * np.diff(knots) / np.ptp(knots)), wanted // (len(knots) - 1)).astype(int)
        pieces = [
            np.linspace(*ends, count, endpoint=False) for ends, count in zip(pairwise(knots), counts, strict=True)
        ]
        edges.append(np.concatenate([*pieces, knots[-1:]]))
    return edges


def centres(edges: list[Array]) -> Array:
    """The middle of each cell, as a list of points."""
    grids = np.meshgrid(*((axis[1:] + axis[:-1]) / 2 for axis in edges), indexing="ij")
    return np.column_stack([grid.ravel() for grid in grids])


def cells(field: Field, metric_at: MetricAt) -> Cells:
    edges = cell_edges(field)
    coverage, points = field.domain.coverage(*edges), centres(edges)
    gradients = part_gradients(field, points)
    hessians = _differences(gradients.reshape(3, *coverage.shape, -1), edges).reshape(*gradients.shape, -1)
    kept = coverage.ravel() > 1e-9 * coverage.max()
    points, gradients, hessians = points[kept], gradients[:, kept], hessians[:, kept]
    metric = metric_at(*points.T)
    frame = np.linalg.cholesky(metric.tensor)
    inverse = np.linalg.inv(frame)
    hessians = hessians - np.einsum("ckij,fck->fcij", metric.christoffel, gradients)
    return Cells(
        coverage.ravel()[kept] * np.linalg.det(frame),
        metric.curvature,
        parts(field, points),
        np.einsum("cij,fcj->fci", inverse, gradients),
        inverse @ hessians @ inverse.transpose(0, 2, 1),
    )


def _differences(gradients: Array, edges: list[Array]) -> Array:
    """Second derivatives as differences across each cell, so that a kink counts once whatever the cells' sizes."""
    columns = []
    for axis, lines in enumerate(edges, 1):
        along = np.moveaxis(gradients, axis, -1)
        padded = np.concatenate([along[..., :1], along, along[..., -1:]], axis=-1)
        widths = np.diff(lines)
        widths[[0, -1]] /= 2
        columns.append(np.moveaxis((padded[..., 2:] - padded[..., :-2]) / (2 * widths), -1, axis))
    return np.stack(columns, axis=-1)


def ends(field: Field) -> Turns:
    """The two ends of an interval, each of which counts half."""
    return Turns(np.full(2, 0.5), parts(field, field.domain.corners(0)[:, None]), np.zeros(2, dtype=bool))


def boundary(field: Field, region: Region, metric_at: MetricAt) -> tuple[Sides, Turns]:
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


def _ring(field: Field, corners: Array, metric_at: MetricAt, is_hole: bool) -> tuple[Sides, Turns]:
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
