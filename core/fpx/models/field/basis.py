"""A non-homogeneous field as a sum of functions with independent standard normal weights: Farasyn (1997), eq. 6.13."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.models.field.domain import Domain
from fpx.models.field.profile import check_span, rising
from fpx.models.field.structure import Metric, Structure
from fpx.numerics.spline import Spline

if TYPE_CHECKING:
    from fpx.models.field.sampling import Sampler

MOST_VALUES = 20_000_000
_BLOCK = 500_000
_COARSE, _ROUGH = 0.8, 0.3


class Basis(Structure):
    """`functions[i, n]` at `x[i]`, or `functions[i, j, n]` at `x[i]`, `y[j]`. Splines join the points of the grid."""

    homogeneous = False

    def __init__(self, functions: ArrayLike, x: ArrayLike, y: ArrayLike | None = None) -> None:
        self.axes = [rising(axis, name) for axis, name in ((x, "x"), (y, "y")) if axis is not None]
        self.dimension = len(self.axes)
        values = np.asarray(functions, dtype=float)
        _check_functions(values, self.axes)
        self._peak = float(np.abs(values).max())
        values = values / self._peak
        self._check_resolved(values)
        self._spline = Spline(self.axes, values, [5 if len(axis) > 5 else 3 for axis in self.axes])
        self.count = values.shape[-1]

    def _check_resolved(self, values: Array) -> None:
        """Set a typical gradient from neighbouring points, and refuse a grid on which they are nearly unrelated."""
        variance = np.sum(values**2, axis=-1)
        gradients, self._least_correlation = [], 1.0
        for index, axis in enumerate(self.axes):
            ordered, sizes = np.moveaxis(values, index, 0), np.moveaxis(variance, index, 0)
            larger = np.maximum(sizes[1:], sizes[:-1])
            change = np.sum(np.diff(ordered, axis=0) ** 2, axis=-1) / np.maximum(larger, 0.5 * variance.max())
            self._least_correlation = min(self._least_correlation, 1 - float(change.max()) / 2)
            gradients.append(max(float((change.T / np.diff(axis) ** 2).max()), np.ptp(axis) ** -2))
        self.gradient = np.diag(gradients)
        if self._least_correlation < _ROUGH:
            raise FpxError(
                f"the field is not smooth on this grid: neighbouring points correlate by {self._least_correlation:.2f}",
                "Give the basis functions on a finer grid, with at least 8 points to their shortest wavelength.",
            )

    def functions(self, *coordinates: Array) -> Array:
        """The basis functions at points, on a last axis."""
        return self._peak * self._spline(*coordinates)

    def _blocks(self, coordinates: Sequence[Array]) -> list[Array]:
        points = np.stack(np.broadcast_arrays(*coordinates), axis=-1).reshape(-1, self.dimension)
        return np.array_split(points, 1 + len(points) * self.count // _BLOCK)

    def spread(self, *coordinates: Array) -> Array:
        sizes = np.concatenate([np.linalg.norm(self._spline(*block.T), axis=-1) for block in self._blocks(coordinates)])
        return self._peak * sizes.reshape(np.broadcast_shapes(*map(np.shape, coordinates)))

    def metric(self, *coordinates: Array) -> Metric:
        return Metric(*map(np.concatenate, zip(*map(self._metric, self._blocks(coordinates)), strict=True)))

    def _metric(self, points: Array) -> Metric:
        """From the unit vector of the functions, which traces a surface on a sphere: Farasyn, eqs. 6.19 and 6.21."""
        d, once = self.dimension, np.eye(self.dimension, dtype=int)
        orders = np.vstack([0 * once[0], once, *(once[:, None] + once)])
        found = self._spline.derivatives(orders.tolist(), *points.T)
        values = found[0]
        size = np.maximum(np.linalg.norm(values, axis=-1, keepdims=True), 1e-9)
        unit = values / size
        first = found[1 : 1 + d].swapaxes(0, 1) / size[:, None]
        second = found[1 + d :].reshape(d, d, *values.shape) / size
        growth = np.einsum("pin,pn->pi", first, unit)
        tangent = first - growth[..., None] * unit[:, None]
        tensor = tangent @ tangent.transpose(0, 2, 1)
        tensor = tensor + 1e-10 * (self.gradient + tensor * np.eye(self.dimension))
        mixed = np.einsum("pi,pjn->ijpn", growth, tangent)
        second = second - mixed - mixed.transpose(1, 0, 2, 3)
        christoffel = np.einsum("pkl,plij->pkij", np.linalg.inv(tensor), np.einsum("pln,ijpn->plij", tangent, second))
        if self.dimension == 1:
            return Metric(tensor, christoffel, np.zeros(len(points)))
        normal = second - np.einsum("pkij,pkn->ijpn", christoffel, tangent)
        normal -= np.sum(normal * unit, axis=-1, keepdims=True) * unit
        bending = np.sum(normal[0, 0] * normal[1, 1] - normal[0, 1] ** 2, axis=-1)
        return Metric(tensor, christoffel, 1 + bending / np.linalg.det(tensor))

    def check_covers(self, domain: Domain) -> None:
        super().check_covers(domain)
        for index, axis in enumerate(self.axes):
            check_span(axis, domain, index, "basis")

    def sampler(self, axes: Sequence[Array]) -> "Sampler":
        from fpx.models.field.sampling import Expansion

        return Expansion(self.functions(*np.ix_(*axes)) / self._peak, self._peak)

    def advise(self, horizon: Array | None) -> None:
        notices.assume(f"{self.count} basis functions with independent standard normal weights, joined by splines")
        if self._least_correlation < _COARSE:
            notices.warn(
                "coarse-grid",
                f"Neighbouring points of the basis correlate by only {self._least_correlation:.2f}, so the answer "
                "depends on how they are joined. Give the functions on a finer grid.",
            )


def _check_functions(values: Array, axes: Sequence[Array]) -> None:
    grid = tuple(map(len, axes))
    if values.shape[:-1] != grid:
        raise FpxError(f"the basis has shape {values.shape}, and the grid needs ({', '.join(map(str, grid))}, count)")
    if min(grid) < 4:
        raise FpxError("a basis needs at least 4 points along each axis, to give its curvature")
    if values.size > MOST_VALUES:
        raise FpxError(f"the basis holds {values.size} values, past the limit of {MOST_VALUES}")
    if not np.isfinite(values).all() or not values.any():
        raise FpxError("the basis functions must be finite, and not all zero")
