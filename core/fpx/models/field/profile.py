"""A mean, a standard deviation or a barrier that varies over the plan of a field."""

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array, as_vector
from fpx.errors import FpxError
from fpx.models.field.domain import Domain

MOST_KNOTS = 100_000


class Profile:
    """Values that are linear between rising `x`, or `y`, or on a grid of both (`values[i, j]` at `x[i]`, `y[j]`).

    With neither axis it is a constant.
    """

    def __init__(self, values: ArrayLike, x: ArrayLike | None = None, y: ArrayLike | None = None) -> None:
        self.knots = [np.zeros(1) if axis is None else rising(axis, name) for axis, name in ((x, "x"), (y, "y"))]
        table = np.asarray(values, dtype=float)
        shape = tuple(len(axis) for axis in self.knots)
        expected = tuple(count for count in shape if count > 1)
        if table.shape != expected:
            wanted = " rows (one for each x) of ".join(map(str, expected)) or "1"
            raise FpxError(f"expected {wanted} values, one at each point", key="values")
        if not np.isfinite(table).all() or table.size > MOST_KNOTS:
            raise FpxError(f"must be finite numbers, at most {MOST_KNOTS} of them", key="values")
        self.values = table.reshape(shape)

    def varies(self, axis: int) -> bool:
        return bool(np.ptp(self.values, axis=axis).any())

    @property
    def constant(self) -> bool:
        return not np.ptp(self.values)

    def at(self, *coordinates: Array) -> Array:
        """The values at points, broadcast only over the coordinates on which they depend."""
        terms: list[list[tuple[Array | int, Array | float]]] = [[(0, 1.0)], [(0, 1.0)]]
        for axis, (knots, points) in enumerate(zip(self.knots, coordinates, strict=False)):
            if self.varies(axis):
                cell = np.clip(np.searchsorted(knots, points) - 1, 0, len(knots) - 2)
                share = (points - knots[cell]) / np.diff(knots)[cell]
                terms[axis] = [(cell, 1 - share), (cell + 1, share)]
        return np.asarray(sum(self.values[i, j] * a * b for i, a in terms[0] for j, b in terms[1]))

    def check_covers(self, domain: Domain, key: str) -> None:
        if len(domain.low) == 1 and len(self.knots[1]) > 1:
            raise FpxError("varies with y, and an interval has only x", key=key)
        for axis, knots in enumerate(self.knots[: len(domain.low)]):
            if len(knots) > 1:
                check_span(knots, domain, axis, key)


def rising(values: ArrayLike, name: str) -> Array:
    """The coordinates of a grid along one axis."""
    axis = as_vector(values)
    if len(axis) < 2 or not np.isfinite(axis).all() or np.any(np.diff(axis) <= 0):
        raise FpxError("needs two or more coordinates, each above the one before", key=name)
    return axis


def check_span(knots: Array, domain: Domain, axis: int, key: str) -> None:
    """Refuse a table that leaves part of the domain without values."""
    low, high, slack = domain.low[axis], domain.high[axis], 1e-5 * domain.extent[axis]
    if knots[0] > low + slack or knots[-1] < high - slack:
        raise FpxError(
            f"covers {'xy'[axis]} from {knots[0]:g} to {knots[-1]:g}, and the domain runs from {low:.5g} to {high:.5g}",
            "Give values over the whole domain: none are extrapolated.",
            key=key,
        )
