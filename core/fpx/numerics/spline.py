"""Interpolating splines on a grid, with not-a-knot ends (de Boor, A Practical Guide to Splines, chapters X and XVII).

They are those of scipy.interpolate, which takes longer to load than any closed form takes to run.
"""

import math
from collections.abc import Sequence

import numpy as np

from fpx.arrays import Array

_DENSE = 500  # points along an axis, up to which a full matrix is quicker than loading a banded solver
_BLOCK = 200_000  # coefficients gathered at once


class Spline:
    """Several functions through `values[i, ..., n]` at `axes[0][i]`, ... Past the grid, the end pieces go on.

    An axis with too few points for the `degree` takes the highest that it can.
    """

    def __init__(self, axes: Sequence[Array], values: Array, degree: int | Sequence[int]) -> None:
        values = np.asarray_chkfinite(values, dtype=float)
        degrees = np.broadcast_to(degree, len(axes)).tolist()
        self._axes = [_Axis(axis, min(one, len(axis) - 1)) for axis, one in zip(axes, degrees, strict=True)]
        for index, axis in enumerate(self._axes):
            values = np.moveaxis(axis.coefficients(np.moveaxis(values, index, 0)), 0, index)
        self._grid = values.shape[:-1]
        self._coefficients = values.reshape(-1, values.shape[-1])
        self._stencil = np.ravel_multi_index(
            tuple(np.indices([axis.degree + 1 for axis in self._axes])), self._grid
        ).reshape(-1)

    def __call__(self, *coordinates: Array) -> Array:
        """The functions at points, on a last axis."""
        return self.derivatives([[0] * len(coordinates)], *coordinates)[0]

    def derivatives(self, orders: Sequence[Sequence[int]], *coordinates: Array) -> Array:
        """By row of `orders`, which has an order for each axis, then by point and by function."""
        points = np.stack(np.broadcast_arrays(*coordinates), axis=-1)
        flat, count = points.reshape(-1, len(coordinates)), self._coefficients.shape[1]
        found = np.empty((len(orders), len(flat), count))
        block = max(_BLOCK // (self._stencil.size * count), 1)
        for start in range(0, len(flat), 4096):
            corners, weights = self._weights(flat[start : start + 4096], np.asarray(orders))
            part = found[:, start : start + 4096].swapaxes(0, 1)
            for rows in (slice(first, first + block) for first in range(0, len(corners), block)):
                part[rows] = weights[rows] @ self._coefficients[corners[rows, None] + self._stencil]
        return found.reshape(len(orders), *points.shape[:-1], count)

    def _weights(self, points: Array, orders: Array) -> tuple[Array, Array]:
        """Each point's first coefficient, and the weights of its stencil by point, order and place."""
        firsts, weights = [], np.ones((len(orders), 1, len(points)))
        for axis, x, wanted in zip(self._axes, points.T, orders.T.tolist(), strict=True):
            firsts.append(first := axis.first(x))
            tables = {order: axis.basis(x, first, order) for order in set(wanted)}
            own = np.stack([tables[order] for order in wanted])
            weights = (weights[:, :, None] * own[:, None]).reshape(len(orders), -1, len(points))
        return np.ravel_multi_index(tuple(firsts), self._grid), np.ascontiguousarray(weights.transpose(2, 0, 1))


class _Axis:
    """The B-splines of one degree that interpolate at rising `points`."""

    def __init__(self, points: Array, degree: int) -> None:
        self.points, self.degree = points, degree
        inner, trim = points if degree % 2 else (points[1:] + points[:-1]) / 2, math.ceil(degree / 2)
        self._inner = inner[trim : len(inner) - trim]
        self._knots = np.concatenate([np.full(degree + 1, points[0]), self._inner, np.full(degree + 1, points[-1])])

    def first(self, x: Array) -> Array:
        """The first of the B-splines that are not zero at each x."""
        return np.searchsorted(self._inner, x, side="right")

    def basis(self, x: Array, first: Array, order: int = 0) -> Array:
        """A derivative of those B-splines, one a row, by Cox and de Boor's recurrence."""
        k = self.degree
        knots = self._knots[first + np.arange(1, 2 * k + 1)[:, None]]
        values = np.full((1, len(x)), float(order <= k))
        for j in range(1, k + 1):
            left, right = knots[k - j : k], knots[k : k + j]
            shares, values = values / (right - left), np.zeros((j + 1, len(x)))
            falling, rising = (right - x, x - left) if j <= k - order else (-j, j)
            values[:-1] = shares * falling
            values[1:] += shares * rising
        return values

    def coefficients(self, values: Array) -> Array:
        """Of the splines through `values`, whose first axis is this one."""
        size, k, first = len(self.points), self.degree, self.first(self.points)
        rows, columns = np.arange(size), first + np.arange(k + 1)[:, None]
        entries, sides = self.basis(self.points, first), values.reshape(size, -1)
        if size <= _DENSE:
            matrix = np.zeros((size, size))
            matrix[rows, columns] = entries
            return np.linalg.solve(matrix, sides).reshape(values.shape)
        from scipy.linalg import solve_banded

        bands = np.zeros((2 * k + 1, size))
        bands[k + rows - columns, columns] = entries
        return solve_banded((k, k), bands, sides).reshape(values.shape)
