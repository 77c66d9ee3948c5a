"""The sum that the closed forms for fields share: corners, boundary, area and volume, each times a function of height.

For a constant standardised level h it is sum_j L_j T_j(h) / (2 pi)^(j/2), where the L_j measure the domain in the
metric of the field and each rung of the *ladder* T_j is minus the derivative of the one before. T_0 = Phi(-h) gives the
expected Euler characteristic (Adler and Taylor 2007), and T_0 = -ln Phi(h) gives Ditlevsen's (2004) eq. 21.

For a varying level the terms follow from the Gauss-Bonnet theorem and Rice's formula. Where the level varies along one
side of a rectangle they are Ditlevsen's eq. 23; the two terms that vanish there are `_bending` and `_oblique`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.models.field import mesh
from fpx.models.field.domain import Region, cross
from fpx.models.field.process import Field
from fpx.models.field.structure import Metric
from fpx.numerics import normal
from fpx.numerics.normal_grid import mills_ratio
from fpx.numerics.quadrature import gauss_rule

ROOT_TAU = math.sqrt(math.tau)
_BLOCK = 100_000

Ladder = Callable[[Array, Array], list[Array]]
"""T_0 to T_3 at heights, each divided by the exponential of the second argument."""


class Recipe(NamedTuple):
    """What sets one method apart. `holes` counts each as minus one piece; `interior` keeps only Sun's terms."""

    ladder: Ladder
    holes: bool = True
    interior: bool = False


class Plan(ABC):
    """The terms of an interval or a plane region, in one metric."""

    cost: int
    """The number of points summed for each level."""

    @abstractmethod
    def total(self, rows: Array, scale: Array, recipe: Recipe, rung: int) -> Array:
        """The sum for each row of coefficients (u, -1, -y), with T_(j + rung) for T_j, over exp(scale)."""


class UniformPlan(Plan):
    cost = 1

    def __init__(self, field: Field, tensor: Array) -> None:
        self._values = mesh.parts(field, field.domain.low[None])[:, 0]
        size = field.domain.size * math.sqrt(max(np.linalg.det(tensor), 0.0))
        self._holes, self._measures = 0, [size / ROOT_TAU]
        if isinstance(field.domain, Region):
            sides = field.domain.sides
            perimeter = np.sqrt(np.maximum(np.sum(sides @ tensor * sides, axis=1), 0.0)).sum()
            self._holes, self._measures = len(field.domain.rings) - 1, [perimeter / 2 / ROOT_TAU, size / math.tau]

    def total(self, rows: Array, scale: Array, recipe: Recipe, rung: int) -> Array:
        rungs = recipe.ladder(rows @ self._values, scale)[rung:]
        terms = [a * b for a, b in zip([1 - self._holes * recipe.holes, *self._measures], rungs, strict=False)]
        return terms[-1] if recipe.interior else np.sum(terms, axis=0)

    def weights(self, recipe: Recipe) -> list[float]:
        """Of the rungs, from the first."""
        weights = [1 - self._holes * recipe.holes, *self._measures]
        return [0.0] * len(self._measures) + weights[-1:] if recipe.interior else weights


class VaryingInterval(Plan):
    def __init__(self, field: Field, metric_at: mesh.MetricAt) -> None:
        self._cells, self._ends = mesh.cells(field, metric_at), mesh.ends(field)
        self.cost = len(self._cells.sizes)

    def total(self, rows: Array, scale: Array, recipe: Recipe, rung: int) -> Array:
        cells, scale = self._cells, scale[:, None]
        density = recipe.ladder(rows @ cells.values, scale)[rung + 1]
        if recipe.interior:
            return density @ cells.sizes / ROOT_TAU
        ends = recipe.ladder(rows @ self._ends.values, scale)[rung] @ self._ends.shares
        return ends + (density * half_speed(rows @ cells.gradients[..., 0])) @ cells.sizes


class VaryingRegion(Plan):
    def __init__(self, field: Field, region: Region, metric_at: mesh.MetricAt) -> None:
        self._cells = mesh.cells(field, metric_at)
        self._sides, self._turns = mesh.boundary(field, region, metric_at)
        self._faces = mesh.faces(field, metric_at) if field.varies(0) and field.varies(1) else None
        self.cost = len(self._cells.sizes) + len(self._sides.lengths)

    def total(self, rows: Array, scale: Array, recipe: Recipe, rung: int) -> Array:
        cells, sides, turns, scale = self._cells, self._sides, self._turns, scale[:, None]
        point, line, area = recipe.ladder(rows @ cells.values, scale)[rung : rung + 3]
        if recipe.interior:
            return (area + point * cells.curvatures) @ cells.sizes / math.tau
        gradients = np.tensordot(rows, cells.gradients, 1)
        slope = np.hypot(gradients[..., 0], gradients[..., 1])
        density = ROOT_TAU * area * half_speed(slope) + point * cells.curvatures
        if cells.twists.any():
            density += line * _twisting(slope, gradients, np.tensordot(rows, cells.twists, 1))
        along, inward = rows @ sides.along, rows @ sides.inward
        edge = recipe.ladder(rows @ sides.values, scale)[rung + 1] * (half_speed(along) / 2 + _oblique(along, inward))
        shares = turns.shares if recipe.holes else np.where(turns.on_hole, 0.0, turns.shares)
        corners = recipe.ladder(rows @ turns.values, scale)[rung] @ shares
        total = corners + edge @ sides.lengths + density @ cells.sizes / math.tau
        if (faces := self._faces) is not None:
            line = recipe.ladder(rows @ faces.values, scale)[rung + 1]
            matters = np.any(line > 1e-6 * line.max(axis=1, keepdims=True), axis=0)
            before, after = (np.tensordot(rows, side[:, matters], 1) for side in (faces.before, faces.after))
            total += np.sum(line[:, matters] * _bending(before, after, faces.normals[matters]), axis=1) / math.tau
        return total


def half_speed(slope: Array) -> Array:
    """E|N - slope| / 2 for a standard normal N: Rice's factor for a sloping level, averaged over both ways."""
    return np.exp(normal.log_pdf(slope)) + slope * _integral_of_bell(slope) / ROOT_TAU


def _integral_of_bell(slope: Array) -> Array:
    """The integral of exp(-t^2 / 2) from zero to the slope."""
    size = np.minimum(np.abs(slope), 10.0)
    return np.copysign(ROOT_TAU / 2 - np.exp(-0.5 * size**2) * mills_ratio(size), slope)


def _steepness(slope: Array) -> Array:
    """The weight of the curvature of a contour of the level: from 0 where that is flat to 1 where it is steep."""
    slope = np.maximum(slope, 1e-4)
    return 1 - _integral_of_bell(slope) / slope


def _bending(before: Array, after: Array, normals: Array) -> Array:
    """From the turning of the level's contours across a face. Around a sharp dip it sums to the risk at one point."""
    angle = np.arctan2(cross(before, after), np.sum(before * after, axis=-1))
    first, second = (np.hypot(side[..., 0], side[..., 1]) for side in (before, after))
    total = np.zeros(angle.shape)
    for node, weight in zip(*gauss_rule(3), strict=True):
        near, far = first * np.sin(np.abs(angle) * (1 + node) / 2), second * np.sin(np.abs(angle) * (1 - node) / 2)
        gradient = before + (near / (near + far + 1e-300))[..., None] * (after - before)
        total += weight / 2 * _steepness(np.hypot(gradient[..., 0], gradient[..., 1])) * cross(gradient, normals)
    return total * angle


def _twisting(slope: Array, gradients: Array, twists: Array) -> Array:
    """The rest of that turning in a field that is not homogeneous, whose frame turns as well."""
    x, y = np.moveaxis(gradients, -1, 0) / np.maximum(slope, 1e-4)
    return (twists[..., 0, 0] * y**2 - 2 * twists[..., 0, 1] * x * y + twists[..., 1, 1] * x**2) * _steepness(slope)


def _oblique(along: Array, inward: Array) -> Array:
    """From a level whose contours meet the boundary at a slant. It is zero if they are parallel or square to it."""
    result = np.zeros(along.shape)
    slanted = np.minimum(np.abs(along), np.abs(inward)) > 1e-6
    along, inward = along[slanted], inward[slanted]
    nodes, weights = gauss_rule(12)
    width = np.hypot(along, 1.0)
    reach = np.arcsinh(inward / width)
    stretch = reach[:, None] * (nodes + 1) / 2
    across = (width[:, None] * np.sinh(stretch)) ** 2
    square = along[:, None] ** 2 + across
    sideways = -np.expm1(-square / 2) / square
    share = ((1 - sideways) * along[:, None] ** 2 + sideways * across) / square
    slope = np.hypot(along, inward)
    flux = (_integral_of_bell(slope) + np.expm1(-(slope**2) / 2) / slope) * inward / slope
    result[slanted] = ((share * np.cosh(stretch)) @ weights * width * reach / 2 - flux) / math.tau
    return result


class Terms:
    """The sum over a whole field: that of its plan, and a share for each unit of its duration or height.

    The level does not vary along that last axis, so the share is the plan's sum one rung up the ladder, in the metric
    of the section square to the axis.
    """

    def __init__(self, field: Field) -> None:
        self._field = field
        size, gradient = len(field.domain.low), field.structure.gradient
        homogeneous = field.structure.homogeneous
        self._base = self._plan(gradient[:size, :size] if homogeneous else None)
        self._section: Plan | None = None
        if len(gradient) > size:
            lean = gradient[:size, -1]
            self._section = self._plan(gradient[:size, :size] - np.outer(lean, lean) / gradient[-1, -1])
        mean, std, barrier = field.surveyed.T
        self._surveyed = np.stack([barrier, mean, np.ones(len(std))]) / std
        self.cost = self._base.cost

    def _plan(self, tensor: Array | None) -> Plan:
        field = self._field
        metric_at: mesh.MetricAt = field.structure.metric
        if tensor is not None:
            if field.uniform:
                return UniformPlan(field, tensor)
            # A long-crested sea has no gradient along its crests, and a frame needs some.
            regular = tensor + 1e-8 * np.diag(np.diag(tensor) + field.domain.extent**-2)
            metric_at = lambda *points: Metric.flat(regular, len(points[0]))  # noqa: E731
        if isinstance(field.domain, Region):
            return VaryingRegion(field, field.domain, metric_at)
        return VaryingInterval(field, metric_at)

    def lowest(self, rows: Array) -> Array:
        """The least standardised level over the domain."""
        return np.concatenate([(block @ self._surveyed).min(axis=1) for block in self._blocks(rows)])

    def _blocks(self, values: Array) -> list[Array]:
        return np.array_split(values, min(1 + len(values) * self.cost // _BLOCK, max(len(values), 1)))

    def _sum(self, plan: Plan, rows: Array, scale: Array, recipe: Recipe, rung: int) -> Array:
        blocks = zip(self._blocks(rows), self._blocks(scale), strict=True)
        return np.concatenate([plan.total(block, logs, recipe, rung) for block, logs in blocks])

    def rate(self, rows: Array, scale: Array, recipe: Recipe) -> Array:
        """The share of each second, or of each unit of height, over exp(scale)."""
        assert self._section is not None
        speed = math.sqrt(self._field.structure.gradient[-1, -1])
        return speed / ROOT_TAU * self._sum(self._section, rows, scale, recipe, 1)

    def total(self, rows: Array, scale: Array, recipe: Recipe, duration: float) -> Array:
        """The sum over the domain and the duration, over exp(scale)."""
        length = self._field.domain.height or duration
        swept = length * self.rate(rows, scale, recipe) if length else 0.0
        if length and recipe.interior:
            return np.asarray(swept)
        return swept + self._sum(self._base, rows, scale, recipe, 0)

    def weights(self, recipe: Recipe, duration: float | None) -> list[float]:
        """Of the rungs in `total`, or in `rate` without a duration. There are none where the level varies."""
        if not isinstance(self._base, UniformPlan):
            return []
        weights, length = np.zeros(4), 1.0 if duration is None else self._field.domain.height or duration
        if length and isinstance(self._section, UniformPlan):
            section = np.array(self._section.weights(recipe))
            weights[1 : 1 + len(section)] = (
                length * math.sqrt(self._field.structure.gradient[-1, -1]) / ROOT_TAU * section
            )
        if duration is not None and not (length and recipe.interior):
            base = self._base.weights(recipe)
            weights[: len(base)] += base
        return weights.tolist()
