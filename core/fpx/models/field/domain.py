"""Where a field is examined: an interval, a plane region, or a box."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array
from fpx.errors import FpxError, require_positive

MOST_CORNERS = 5000
_ELLIPSE_CORNERS = 512
_SCAN_LINES = 512


class Domain(ABC):
    """A plan of one or two axes, between the corners `low` and `high`. A box has a `height` over its plan."""

    low: Array
    high: Array
    height: float | None = None

    @property
    def dimension(self) -> int:
        return len(self.low) + (self.height is not None)

    @property
    def extent(self) -> Array:
        return self.high - self.low

    @property
    @abstractmethod
    def size(self) -> float:
        """The length or the area of the plan."""

    @abstractmethod
    def corners(self, axis: int) -> Array:
        """The coordinates along an axis at which a grid should have a line."""

    @abstractmethod
    def contains(self, *axes: Array) -> Array:
        """Which points of the grid with these rising axes are in the plan or on its boundary."""

    @abstractmethod
    def coverage(self, *edges: Array) -> Array:
        """The length or area of the plan within each cell of a grid."""


class Interval(Domain):
    """From `start` to `end` along x."""

    def __init__(self, start: float, end: float) -> None:
        if not (math.isfinite(end - start) and end > start):
            raise FpxError(f"an interval must end above its start, and this one runs from {start:g} to {end:g}")
        _check_size([start, end])
        self.low, self.high = np.array([start], dtype=float), np.array([end], dtype=float)

    @property
    def size(self) -> float:
        return float(self.extent[0])

    def corners(self, axis: int) -> Array:
        return np.append(self.low, self.high)

    def contains(self, *axes: Array) -> Array:
        slack = 1e-9 * self.size
        return (axes[0] >= self.low - slack) & (axes[0] <= self.high + slack)

    def coverage(self, *edges: Array) -> Array:
        return np.diff(np.clip(edges[0], self.low, self.high))


class Region(Domain):
    """A polygon with holes. `rings` holds its outline and then its holes, each with the region on its left."""

    def __init__(self, outline: ArrayLike, holes: Sequence[ArrayLike] = ()) -> None:
        rings = [_ring(ring, _ring_name(index)) for index, ring in enumerate([outline, *holes])]
        if sum(map(len, rings)) > MOST_CORNERS:
            raise FpxError(f"a polygon may have at most {MOST_CORNERS} corners", "Simplify its outline.")
        self.low, self.high = rings[0].min(axis=0), rings[0].max(axis=0)
        if len(rings) > 1 or not _is_convex(rings[0]):
            _check_simple([(ring - self.low) / self.extent.max() for ring in rings], rings)
        self.rings = [ring if (_area(ring) > 0) == (index == 0) else ring[::-1] for index, ring in enumerate(rings)]

    @property
    def size(self) -> float:
        return sum(map(_area, self.rings))

    @property
    def sides(self) -> Array:
        """Every side as a vector."""
        return np.concatenate([np.roll(ring, -1, axis=0) - ring for ring in self.rings])

    def corners(self, axis: int) -> Array:
        return np.unique(np.concatenate(self.rings)[:, axis])

    def contains(self, *axes: Array) -> Array:
        x, y = axes
        slack = 1e-9 * self.extent
        inside = np.zeros((len(y), len(x)), dtype=bool)
        for row, height in enumerate(y):
            for line in (height - slack[1], height + slack[1]):
                cuts = _cuts(self.rings, line)
                for start, end in zip(cuts[::2] - slack[0], cuts[1::2] + slack[0], strict=True):
                    inside[row, np.searchsorted(x, start) : np.searchsorted(x, end)] = True
        return inside.T

    def coverage(self, *edges: Array) -> Array:
        x, y = edges
        lines = np.unique(np.concatenate([y, self.corners(1), np.linspace(y[0], y[-1], _SCAN_LINES)]))
        areas = np.zeros((len(x) - 1, len(y) - 1))
        for bottom, top in pairwise(lines):
            cuts = _cuts(self.rings, (bottom + top) / 2)
            covered = np.clip(x[:, None], cuts[::2], cuts[1::2]).sum(axis=1)
            areas[:, np.searchsorted(y, bottom, side="right") - 1] += np.diff(covered) * (top - bottom)
        return areas


class Box(Region):
    """From the origin to (`length`, `width`, `height`)."""

    def __init__(self, length: float, width: float, height: float) -> None:
        require_positive(length=length, width=width, height=height)
        _check_size(height)
        super().__init__(rectangle(length, width))
        self.height = height


def rectangle(length: float, width: float) -> Array:
    """The outline from the origin to (`length`, `width`)."""
    require_positive(length=length, width=width)
    return np.array([[0, 0], [length, 0], [length, width], [0, width]], dtype=float)


def ellipse(length: float, width: float) -> Array:
    """The outline of the ellipse within that rectangle, as a polygon of exactly its area."""
    require_positive(length=length, width=width)
    step = math.tau / _ELLIPSE_CORNERS
    angles = step * (np.arange(_ELLIPSE_CORNERS) + 0.5)
    radius = math.sqrt(step / math.sin(step))
    return (1 + radius * np.column_stack([np.cos(angles), np.sin(angles)])) * [length / 2, width / 2]


def cross(first: Array, second: Array) -> Array:
    """The cross product of plane vectors on a last axis."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def _check_size(coordinates: ArrayLike) -> None:
    if not 1e-30 < np.abs(coordinates).max() < 1e30:
        raise FpxError("the size of a domain must lie between 1e-30 and 1e30", "Choose another unit of length.")


def _ring_name(index: int) -> str:
    return f"hole {index}" if index else "the outline"


def _ring(points: ArrayLike, name: str) -> Array:
    ring = np.asarray(points, dtype=float)
    if ring.ndim != 2 or ring.shape[1] != 2 or not np.isfinite(ring).all():
        raise FpxError(f"{name} must be a list of corners [x, y]")
    _check_size(ring)
    ring = ring[np.any(ring != np.roll(ring, 1, axis=0), axis=1)]
    if len(ring) < 3 or not cross(ring[1] - ring[0], ring - ring[0]).any():
        raise FpxError(f"{name} encloses no area", "Give at least three corners that are not on one line.")
    return ring


def _area(ring: Array) -> float:
    return float(cross(ring - ring[0], np.roll(ring, -1, axis=0) - ring[0]).sum() / 2)


def _is_convex(ring: Array) -> bool:
    sides = np.roll(ring, -1, axis=0) - ring
    following = np.roll(sides, -1, axis=0)
    turns = np.abs(np.arctan2(cross(sides, following), np.sum(sides * following, axis=1)))
    return bool(turns.sum() < math.tau + 1e-9)


def _cuts(rings: Sequence[Array], height: float) -> Array:
    """Where a line of constant y enters and leaves the rings, in order."""
    cuts = []
    for ring in rings:
        above = ring[:, 1] > height
        index = np.flatnonzero(above != np.append(above[-1], above[:-1]))
        start, side = ring[index], ring[index - 1] - ring[index]
        cuts.append(start[:, 0] + (height - start[:, 1]) / side[:, 1] * side[:, 0])
    return np.sort(np.concatenate(cuts))


def _check_simple(rings: list[Array], as_given: list[Array]) -> None:
    """Refuse sides that cross or touch, and holes that are not within the region."""
    starts, ends = np.concatenate(rings), np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
    owner = np.repeat(np.arange(len(rings)), list(map(len, rings)))
    for side in range(len(starts) - 2):
        others = np.arange(side + 1, len(starts))
        gap, same = others - side, owner[others] == owner[side]
        others = others[~(same & ((gap == 1) | (gap == len(rings[owner[side]]) - 1)))]
        met = others[_meet(starts[side], ends[side], starts[others], ends[others])]
        if met.size:
            first, second = (_ring_name(owner[index]) for index in (side, met[0]))
            points = ["({:g}, {:g})".format(*point) for point in np.concatenate(as_given)[[side, met[0]]]]
            what = f"the polygon crosses itself: in {first}," if first == second else f"{second} meets {first}:"
            raise FpxError(
                f"{what} the side from {points[0]} crosses or touches the side from {points[1]}",
                "List the corners in order around the boundary, and keep holes clear of it and of each other.",
            )
    for index, hole in enumerate(rings[1:], 1):
        x, y = hole[0]
        if np.searchsorted(_cuts(rings[:index] + rings[index + 1 :], y), x) % 2 == 0:
            raise FpxError(f"hole {index} lies outside the outline, or within another hole")


def _meet(start: Array, end: Array, starts: Array, ends: Array) -> Array:
    """Which of the segments share a point with the one."""
    straddled = cross(end - start, starts - start) * cross(end - start, ends - start) <= 0
    straddling = cross(ends - starts, start - starts) * cross(ends - starts, end - starts) <= 0
    overlap = (np.maximum(starts, ends) >= np.minimum(start, end)) & (
        np.minimum(starts, ends) <= np.maximum(start, end)
    )
    return straddled & straddling & overlap.all(axis=1)
