"""A Gaussian transient on a grid of times: its exact rate of crossings, and their mean number in each step."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.models.transient.fluctuation import Fluctuation
from fpx.models.transient.grid import Grid
from fpx.numerics import bivariate_normal, normal

# Where the standard deviation is below this share of its largest value, only rounding is left of it.
_SILENT = 1e-7
_CERTAIN = 1e100
_VALUES_AT_ONCE = 2**17
_STEEP = 2.0
_BANDWIDTH_NODES = 64


class Edge(NamedTuple):
    """One side of a barrier, by level and node: the load leaves through it in the direction `sign`.

    `distance` is from the mean in standard deviations, and `approach` is how fast that shrinks.
    """

    sign: float
    distance: Array
    approach: Array


def log_of(values: Array) -> Array:
    """ln of the positive part."""
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(values, 0.0))


def excess_speed(mean: Array, std: Array) -> Array:
    """E[max(V, 0)] - max(mean, 0) for a normal speed V: what its scatter adds to the rate of crossings."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        z = np.fmin(np.abs(mean) / std, 40.0)
    return std * np.maximum(np.exp(normal.log_pdf(z)) - z * scipy.special.ndtr(-z), 0.0)


class History:
    """The load at the nodes of `grid`: `mean` (values and slopes) plus `fluctuation`."""

    def __init__(self, grid: Grid, fluctuation: Fluctuation, mean: Array) -> None:
        self.grid, self.fluctuation = grid, fluctuation
        self.mean, self.mean_slope = mean
        self.mean_motion = mean[:, None]
        """The mean and its slope, shaped to be added to paths."""
        variance, cross, slope_variance = fluctuation.moments
        self.live = variance > _SILENT**2 * variance.max()
        self.std = np.sqrt(np.where(self.live, variance, 0.0))
        self._unit = np.where(self.live, self.std, 1.0)
        self.growth = np.where(self.live, cross / self._unit**2, 0.0)
        """The slope of the standard deviation over its value."""
        spread = slope_variance / self._unit**2
        turning = spread - self.growth**2
        self.speed = np.sqrt(np.where(self.live & (turning > 1e-14 * spread), turning, 0.0))
        """The standard deviation of the slope of the standardised load: c(t) of Farasyn, eq. 4.55."""

    @property
    def cycles(self) -> float:
        """The mean number of upcrossings of the mean while the load is above a tenth of its greatest strength."""
        return float(self.grid.weights @ (self.speed * (self.std > 0.1 * self.std.max()))) / math.tau

    def edges(self, barrier: Barrier) -> list[Edge]:
        """The sides that are closed at any of the levels."""
        found = []
        for sign, levels in ((1.0, barrier.upper), (-1.0, barrier.lower)):
            if np.isfinite(levels).any():
                gap = sign * (levels[:, None] - self.mean)
                with np.errstate(over="ignore"):
                    distance = np.where(self.live, gap / self._unit, np.where(gap >= 0, np.inf, -np.inf))
                distance = np.clip(distance, -_CERTAIN, _CERTAIN)
                approach = np.where(self.live, sign * self.mean_slope / self._unit, 0.0) + distance * self.growth
                found.append(Edge(sign, distance, approach))
        return found

    def in_parts(self, barrier: Barrier, compute: Callable[[list[Edge]], Array]) -> Array:
        """What `compute` makes of the edges, for a few levels at a time so that memory stays bounded."""
        return np.concatenate([compute(self.edges(part)) for part in self._parts(barrier)])

    def _parts(self, barrier: Barrier) -> Iterator[Barrier]:
        size = max(_VALUES_AT_ONCE // len(self.grid), 1)
        return (barrier[start : start + size] for start in range(0, len(barrier), size))

    def log_unsafe(self, edges: list[Edge], nodes: Array | slice = slice(None)) -> Array:
        """ln of the probability of being outside the barrier at each node."""
        return np.minimum(np.logaddexp.reduce([normal.log_cdf(-edge.distance[:, nodes]) for edge in edges]), 0.0)

    def log_rate(self, edge: Edge) -> Array:
        """ln of Rice's rate of crossings out through one side."""
        speed = np.maximum(edge.approach, 0.0) + excess_speed(edge.approach, self.speed)
        return normal.log_pdf(edge.distance) + log_of(speed)

    def log_counts(self, edge: Edge) -> Array:
        """ln of the mean number of crossings that each node stands for, without those at jumps.

        In a step through which the barrier sweeps too fast for the nodes to follow, the crossings that this sweep
        causes are the rise in the probability of being beyond it.
        """
        change = np.diff(edge.distance)
        nearest = np.minimum(np.abs(edge.distance[:, 1:]), np.abs(edge.distance[:, :-1]))
        steep = (np.abs(change) * (1 + np.minimum(nearest, 10.0)) > _STEEP) & (np.diff(self.grid.index) > 0)
        steps_beside = np.bincount(np.append(self._steps, self._steps + 1), minlength=len(self.grid))
        followed = 1 - (np.pad(steep, ((0, 0), (1, 0))) * 1.0 + np.pad(steep, ((0, 0), (0, 1)))) / steps_beside
        speed = followed * np.maximum(edge.approach, 0.0) + excess_speed(edge.approach, self.speed)
        counts = normal.log_pdf(edge.distance) + log_of(speed * self.grid.weights)
        rows, steps = np.nonzero(steep & (change < 0))
        before, after = (normal.log_cdf(-edge.distance[rows, nodes]) for nodes in (steps, steps + 1))
        counts[rows, steps + 1] = np.logaddexp(counts[rows, steps + 1], after + normal.log_complement(before - after))
        return counts

    @cached_property
    def _steps(self) -> Array:
        return np.flatnonzero(np.diff(self.grid.index))

    @cached_property
    def jumps(self) -> tuple[Array, Array]:
        """The node before each jump of the load or of the barrier, and the correlation across it."""
        joints = self.grid.joints
        correlation = self.fluctuation.correlation_across(joints)
        moved = np.abs(np.diff(self.std)[joints]) + np.abs(np.diff(self.mean)[joints]) > 1e-9 * self.std.max()
        real = moved | (correlation < 1 - 1e-12)
        return joints[real], correlation[real]

    def log_jump_exits(self, edges: list[Edge]) -> Array:
        """ln of the probability of being safe just before each jump and unsafe just after it."""
        nodes, correlation = self.jumps
        if not nodes.size:
            return np.empty((len(edges[0].distance), 0))
        exits = []
        for edge in edges:
            after = edge.distance[:, nodes + 1]
            already = sum(
                bivariate_normal.conditional(after, other.distance[:, nodes], edge.sign * other.sign * correlation)
                for other in edges
            )
            exits.append(normal.log_cdf(-after) + log_of(1 - np.asarray(already)))
        return np.logaddexp.reduce(exits)

    def log_bound(self, edges: list[Edge]) -> Array:
        """ln of Rice's upper bound on an exceedance: the chance of an unsafe start plus the mean number of exits."""
        counts = [self.log_counts(edge) for edge in edges]
        return normal.log_sum(np.hstack([*counts, self.log_jump_exits(edges), self.log_unsafe(edges, slice(0, 1))]))

    def correlations(self, node: int) -> Array:
        """Of the load at this node with the load at every node."""
        found = self.fluctuation.value_covariances(node) / self._unit[node] / self._unit
        return np.where(self.live & self.live[node], np.clip(found, -1.0, 1.0), 0.0)

    @cached_property
    def bandwidth(self) -> Array:
        """Vanmarcke's bandwidth sqrt(1 - lambda1^2 / lambda2) of the standardised load, around each node."""
        if (known := self.fluctuation.bandwidth()) is not None:
            return np.full(len(self.grid), known)
        importance = np.cumsum(self.std * (self.speed > 0))
        if not importance[-1]:
            return np.zeros(len(self.grid))
        nodes = np.unique(np.searchsorted(importance, importance[-1] * np.linspace(1e-3, 1, _BANDWIDTH_NODES)))
        squares = [1 - (self._first_moment(node) / self.speed[node]) ** 2 for node in nodes.tolist()]
        return np.sqrt(np.interp(np.arange(len(self.grid)), nodes, np.clip(squares, 0.0, 1.0)))

    def _first_moment(self, node: int) -> float:
        """lambda1 = (2 / pi) times the integral of (1 - correlation) / lag^2, which is exact for a stationary load.

        The correlation is the mean of those before and after the node, where the load is there to give one.
        """
        lags = np.abs(self.grid.index - self.grid.index[node])
        counts = np.bincount(lags, self.live)[1:]
        correlation = np.bincount(lags, self.correlations(node))[1:] / np.maximum(counts, 1)
        beyond_zero = math.pi**2 / 6 - np.sum(correlation / np.arange(1, len(counts) + 1) ** 2)
        return float(2 / math.pi * (self.speed[node] ** 2 * self.grid.step / 4 + beyond_zero / self.grid.step))

    def repeats(self, barrier: Barrier) -> float:
        """Roughly how many more exceedances come with one, at the one level of `barrier`.

        They are where the load comes back into step with itself, at the later and earlier peaks of its correlation.
        """
        edges = self.edges(barrier)
        main = max(edges, key=lambda edge: -edge.distance.min())
        likely = normal.log_pdf(main.distance[0]) + np.log(self.grid.weights)
        total = np.cumsum(np.exp(likely - likely.max()))
        found = 0.0
        nodes = np.searchsorted(total, total[-1] * np.array([0.1, 0.3, 0.5, 0.7, 0.9])).tolist()
        for node in nodes:
            correlations = self.correlations(node)
            for edge in edges:
                aligned = edge.sign * main.sign * correlations
                peaks = self._separate_peaks(aligned, node)
                found += float(
                    bivariate_normal.dependence(main.distance[0, node], edge.distance[0, peaks], aligned[peaks]).sum()
                )
        return found / len(nodes)

    def _separate_peaks(self, correlation: Array, node: int) -> Array:
        """The nodes of its positive local maxima, other than the one around `node`."""
        rounded = np.round(correlation, 9)
        starts = np.flatnonzero(np.diff(rounded, prepend=np.inf))
        padded = np.pad(rounded[starts], 1, constant_values=-np.inf)
        tops = (padded[1:-1] > padded[:-2]) & (padded[1:-1] > padded[2:]) & (padded[1:-1] > 0)
        tops[np.searchsorted(starts, node, side="right") - 1] = False
        return starts[tops]
