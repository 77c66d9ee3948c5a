"""How much contour a level has: Rychlik's lecture V, eq. 5.6 and Example 16."""

import math

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.models.field import mesh
from fpx.models.field.definition import FieldDefinition
from fpx.numerics import normal
from fpx.numerics.quadrature import gauss_rule
from fpx.report import RATE, Column

_MEANING = {
    1: "rate: points at the level per unit length, up and down alike",
    2: "rate: length of contour per unit area",
    3: "rate: area of the level surface per unit volume",
}


def crossing_columns(field: FieldDefinition, barrier: Barrier) -> list[Column]:
    """The contour per unit of the domain, its total, and the share of the domain that is beyond the level."""
    domain, unit = field.domain, field.length_unit
    contours = Contours(field)
    rate, beyond, in_time = np.zeros((3, len(barrier)))
    for sign, levels in ((1, barrier.upper), (-1, barrier.lower)):
        closed = np.isfinite(levels)
        if closed.any():
            for total, part in zip((rate, beyond, in_time), contours.at(levels[closed], sign), strict=True):
                total[closed] += part
    notices.assume(_MEANING[domain.dimension] + ("" if field.uniform else ", averaged over the domain"))
    return [
        Column("rate", rate, f"1/{unit}"),
        Column(
            "contour_size", rate * domain.size * (domain.height or 1), ("", unit, f"{unit}^2")[domain.dimension - 1]
        ),
        Column("share_beyond", np.minimum(beyond, 1.0)),
        *([Column("point_rate", in_time, RATE)] if field.structure.timed else []),
    ]


def directions(dimension: int, count: int) -> tuple[Array, Array]:
    """Unit vectors e and weights w such that the length of any vector g is the sum of w |e . g|."""
    if dimension == 1:
        return np.ones((1, 1)), np.ones(1)
    angles = (np.arange(count) + 0.5) * math.pi / count
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    if dimension == 2:
        return circle, np.full(count, math.pi / 2 / count)
    heights, weights = gauss_rule(count)
    rings = np.sqrt(1 - heights**2)[:, None, None] * circle
    return np.column_stack([rings.reshape(-1, 2), np.repeat(heights, count)]), np.repeat(weights / count, count)


class Contours:
    """Rice's formula along lines in every direction, at each cell of the domain."""

    def __init__(self, field: FieldDefinition) -> None:
        self._field = field
        dimension, edges = field.domain.dimension, mesh.cell_edges(field)
        coverage = field.domain.coverage(*edges).ravel()
        points = mesh.centres(edges)[coverage > 0]
        self._shares = coverage[coverage > 0] / coverage.sum()
        self._parts = mesh.parts(field, points)
        counts = {2: 1024, 3: 96} if field.uniform else {2: 24, 3: 10}
        units, self._weights = directions(dimension, counts.get(dimension, 1))
        tensor = field.structure.gradient[None, :dimension, :dimension]
        if not field.structure.homogeneous:
            tensor = field.structure.metric(*points.T).tensor
        self._variances = np.maximum(np.einsum("ei,cij,ej->ce", units, tensor, units), 0.0)
        self._slopes = mesh.part_gradients(field, points) @ units[:, : points.shape[1]].T

    def at(self, levels: Array, sign: int) -> tuple[Array, Array, Array]:
        """For each level: the density of contour, the share beyond it, and the upcrossings a second at a point."""
        blocks = np.array_split(levels, min(len(levels), 1 + len(levels) * self._parts.shape[1] // 2000))
        rate, beyond, in_time = np.concatenate([self._block(block, sign) for block in blocks], axis=1)
        return rate, beyond, in_time

    def _block(self, levels: Array, sign: int) -> Array:
        field, (factor, mean, inverse) = self._field, self._parts
        widening = np.hypot(1.0, field.offset * inverse)
        heights = np.clip((levels[:, None] * factor - mean) / widening, -1e3, 1e3)
        density = np.exp(normal.log_pdf(heights)) / widening
        if field.uniform:
            steepness = math.sqrt(2 / math.pi) * np.sqrt(self._variances) @ self._weights
        else:
            # On the contour the offset has a mean and a variance of its own, which tilt the standardised level.
            offset = heights * field.offset**2 * inverse / widening
            tilt = levels[:, None, None] * self._slopes[0] - self._slopes[1] - offset[..., None] * self._slopes[2]
            spread = np.sqrt(self._variances + ((field.offset / widening)[:, None] * self._slopes[2]) ** 2)
            steepness = _mean_size(tilt, spread) @ self._weights
        speed = math.sqrt(field.structure.gradient[-1, -1] / math.tau)
        return np.stack([density * steepness, np.exp(normal.log_cdf(-sign * heights)), density * speed]) @ self._shares


def _mean_size(mean: Array, std: Array) -> Array:
    """E|N| for a normal N."""
    ratio = np.abs(mean) / np.maximum(std, 1e-9 * np.abs(mean) + 1e-300)
    return 2 * std * np.exp(normal.log_pdf(ratio)) + np.abs(mean) * (1 - 2 * np.exp(normal.log_cdf(-ratio)))
