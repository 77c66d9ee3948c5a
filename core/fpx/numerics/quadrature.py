"""Integration over frequency with no grid to choose.

Every spectrum and transfer function names its own `knots`: frequencies between which it is close to a polynomial.
A product of several is integrated by a Gauss rule on each panel between the knots of them all. Panels grow
geometrically towards zero and into an infinite tail, and what lies past the last one is a known power of frequency.
"""

import copy
import math
from functools import cache, cached_property
from typing import Protocol

import numpy as np

from fpx.arrays import Array

OCTAVES_BELOW = 22  # panels between the lowest knot and zero
OCTAVES_ABOVE = 30  # panels above the highest knot, after which a tail is its leading power to 1e-9
MANY_KNOTS = 2000  # past this, panels are so short that four points are enough for each


class Factor(Protocol):
    """A function of frequency that says where it needs resolving: a spectrum or a transfer function."""

    @property
    def knots(self) -> Array: ...

    @property
    def support(self) -> tuple[float, float]: ...


@cache
def gauss_rule(points: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on [-1, 1], by Golub and Welsch (1969)."""
    degree = np.arange(1.0, points)
    nodes, vectors = np.linalg.eigh(np.diag(degree / np.sqrt(4 * degree**2 - 1), -1))
    return nodes, 2 * vectors[0] ** 2


def merge_knots(*groups: Array) -> Array:
    """The distinct finite frequencies in all the groups, rising."""
    knots = np.sort(np.concatenate([np.empty(0), *groups]))
    knots = knots[np.isfinite(knots)]
    return knots[knots - np.concatenate([[-1.0], knots[:-1]]) > 1e-14 * knots]


def subdivide(edges: Array, pieces: Array, *, geometric: bool = False) -> Array:
    """Split each interval between `edges` into its number of `pieces`, of equal width or of equal ratio."""
    counts = np.maximum(np.ceil(pieces), 1).astype(np.intp)
    owner = np.repeat(np.arange(counts.size), counts)
    share = (np.arange(owner.size) - (np.cumsum(counts) - counts)[owner]) / counts[owner]
    left, right = edges[owner], edges[owner + 1]
    return np.append(left * (right / left) ** share if geometric else left + (right - left) * share, edges[-1:])


def common_support(*factors: Factor) -> tuple[float, float]:
    """The band in which none of the factors is zero. It has no width if they do not overlap."""
    low = max(factor.support[0] for factor in factors)
    return low, max(low, min(factor.support[1] for factor in factors))


def _panel_edges(knots: Array, low: float, high: float) -> Array:
    """The knots in a band, with more added until no panel spans over an octave."""
    if high <= low:
        return np.array([low, low])
    edges = merge_knots(knots[(knots > low) & (knots < high)], np.array([low, high]))
    edges = edges[edges > 0] if edges[-1] > 0 else np.ones(1)
    if low == 0:
        edges = np.append(edges[0] / 2**OCTAVES_BELOW, edges)
    if math.isinf(high):
        edges = np.append(edges, edges[-1] * 2**OCTAVES_ABOVE)
    edges = subdivide(edges, np.log2(edges[1:] / edges[:-1]) - 1e-9, geometric=True)
    return np.append(0.0, edges) if low == 0 else edges


class Panels:
    """Gauss points on panels that resolve all of `factors` over `support`, by default the band they share.

    `omega` and `weights` have a row for each panel. `open_ended` is true when the band goes on past the last edge.
    """

    def __init__(self, *factors: Factor, support: tuple[float, float] | None = None, points: int = 12) -> None:
        low, high = support or common_support(*factors)
        groups = [np.append(factor.knots, factor.support) for factor in factors]
        self.edges = _panel_edges(merge_knots(*groups), low, high)
        if self.edges.size > MANY_KNOTS:
            points = 4
            self.edges = _refine_for_four_points(self.edges)
        self.open_ended = math.isinf(high)
        self.half_widths = np.diff(self.edges) / 2
        nodes, weights = gauss_rule(points)
        self.omega = self.edges[:-1, None] + self.half_widths[:, None] * (1 + nodes)
        self.weights = self.half_widths[:, None] * weights

    def stretched(self, factor: float) -> "Panels":
        """The same panels with every frequency times this factor."""
        panels = copy.copy(self)
        for name in ("edges", "half_widths", "omega", "weights"):
            setattr(panels, name, factor * getattr(self, name))
        return panels

    def remainder(self, last_value: complex, exponent: float) -> complex:
        """The integral past the last edge of a function that is `last_value` at the last point and falls as a power."""
        if not self.open_ended or last_value == 0 or exponent == -math.inf:
            return 0.0
        if diverges(exponent):
            return math.inf
        end = float(self.edges[-1])
        return last_value * (end / float(self.omega[-1, -1])) ** exponent * end / (-exponent - 1)

    def integrate(self, values: Array, exponent: float) -> complex:
        """The integral of a function given at `omega`, which goes as frequency to the `exponent` in the tail."""
        return complex((self.weights * values).sum()) + self.remainder(values[-1, -1], exponent)


def _refine_for_four_points(edges: Array) -> Array:
    """Split the panels that were sized for a longer rule: all but those in an evenly dense run of table rows."""
    widths = np.diff(edges)
    usual = np.median(widths / edges[1:])
    change = np.abs(np.diff(np.log(widths))) > 0.1
    uneven = np.append(change, True) | np.append(True, change) | (widths / edges[1:] > max(0.02, usual))
    return subdivide(edges, np.where(uneven, 5 if np.count_nonzero(uneven) < 50 * MANY_KNOTS else 2, 1))


def diverges(exponent: float) -> bool:
    """Whether frequency to this power has no integral up to infinity."""
    return exponent >= -1 - 1e-12


def times_power(values: Array, omega: Array, order: float) -> Array:
    """`values` times frequency to the `order`, staying zero where they are zero however large the power."""
    if order == 0:
        return values
    with np.errstate(over="ignore", invalid="ignore"):
        return np.where(values == 0, 0.0, values * omega**order)


def resolving_rule(*factors: Factor, support: tuple[float, float] | None = None) -> tuple[Array, Array]:
    """Rising frequencies and their weights that integrate any product of these spectra and transfer functions.

    The rule covers `support`, by default every frequency at which any of the factors is not zero. An infinite band
    is followed to 1e9 times the highest knot: check that the integral exists, or use `cross_moment`.
    """
    hull = min(factor.support[0] for factor in factors), max(factor.support[1] for factor in factors)
    panels = Panels(*factors, support=support or hull, points=8)
    return panels.omega.ravel(), panels.weights.ravel()


class Piecewise:
    """A real function of frequency as one polynomial on each panel, with a power-law tail."""

    def __init__(self, panels: Panels, values: Array, exponent: float) -> None:
        self.panels = panels
        self.values = values
        self.exponent = exponent

    @cached_property
    def coefficients(self) -> Array:
        """For each panel, the coefficients of rising powers of x, which runs from -1 to 1 across it."""
        nodes, _ = gauss_rule(self.values.shape[1])
        return np.linalg.solve(np.vander(nodes, increasing=True), self.values.T).T

    @cached_property
    def _below_edges(self) -> Array:
        return np.append(0.0, np.cumsum(np.sum(self.panels.weights * self.values, axis=1)))

    def _integral_to(self, omega: Array) -> tuple[Array, Array]:
        """The integral from zero in two parts, whole panels and the rest, so that differences keep their digits."""
        edges, half_widths = self.panels.edges, self.panels.half_widths
        if edges[-1] == edges[0]:
            return np.zeros_like(omega), np.zeros_like(omega)
        inside = np.clip(omega, edges[0], edges[-1])
        panel = np.minimum(np.searchsorted(edges, inside, side="right") - 1, half_widths.size - 1)
        x = (inside - edges[panel]) / half_widths[panel] - 1
        powers = np.arange(1, self.values.shape[1] + 1)
        primitive = self.coefficients / powers
        rest = np.zeros_like(x)
        for column in primitive.T[::-1]:
            rest = (rest + column[panel]) * x
        rest = np.where(x > -1, rest - (primitive @ (-1.0) ** powers)[panel], 0.0) * half_widths[panel]
        return self._below_edges[panel], rest + self._tail_to(omega)

    def _tail_to(self, omega: Array) -> Array:
        remainder = self.panels.remainder(self.values[-1, -1], self.exponent).real
        if remainder == 0 or math.isinf(remainder):
            return np.where(np.isinf(omega), remainder, 0.0)
        return remainder * (1 - np.maximum(omega / self.panels.edges[-1], 1.0) ** (self.exponent + 1))

    def between(self, edges: Array) -> Array:
        """The integral between each pair of neighbouring `edges`."""
        whole, rest = self._integral_to(edges)
        return np.maximum(np.diff(whole) + np.diff(rest), 0.0)
