"""Paths of a Gaussian transient, or of several responses together, through a crossing of the barrier."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.models.transient.history import History
from fpx.numerics import normal

_SPEED_CELLS = 64


class Group:
    """Histories on one grid, of which any may pass its barrier. This is the group of one."""

    def __init__(self, histories: Sequence[History]) -> None:
        self.histories, self.grid = histories, histories[0].grid

    def barriers(self, barrier: Barrier) -> list[Barrier]:
        """What a barrier on the group means for each."""
        return [barrier]

    def paths(self, count: int, rng: np.random.Generator) -> Array:
        """Fluctuations and their slopes, of shape (members, 2, count, nodes)."""
        return self.histories[0].fluctuation.paths(count, rng)[None]

    def covariances(self, member: int, node: int) -> Array:
        """Of the value and the slope of one at a node with those of all, of shape (2, members, 2, nodes)."""
        return self.histories[0].fluctuation.covariances(node)[:, None]

    @cached_property
    def mean_motion(self) -> Array:
        """The means and their slopes, shaped to be added to paths."""
        return np.stack([history.mean_motion for history in self.histories])


class Exits:
    """The ways out of a barrier of one level: a crossing of a face at a node, or a jump to beyond it."""

    def __init__(self, group: Group, barrier: Barrier) -> None:
        self.group = group
        faces, logs, starts = [], [], []
        self.jumps = np.unique(np.concatenate([history.jumps[0] for history in group.histories]))
        for member, (history, own) in enumerate(zip(group.histories, group.barriers(barrier), strict=True)):
            edges = history.edges(own)
            starts.append(history.log_unsafe(edges, slice(0, 1))[0, 0])
            for edge in edges:
                faces.append((member, (own.upper if edge.sign > 0 else own.lower)[0], edge))
                after = normal.log_cdf(-edge.distance[0, self.jumps + 1])
                jumps = np.where(np.isin(self.jumps, history.jumps[0]), after, -np.inf)
                logs.append(np.append(history.log_counts(edge), jumps))
        self.members, self.levels = np.array([face[0] for face in faces]), np.array([face[1] for face in faces])
        self.signs = np.array([edge.sign for *_, edge in faces])
        self.distance = np.vstack([edge.distance for *_, edge in faces])
        self.approach = np.vstack([edge.approach for *_, edge in faces])
        self.nodes = np.append(np.arange(len(group.grid)), self.jumps + 1)
        self.logs = np.array(logs)
        self.log_total = float(normal.log_sum(self.logs.ravel()))
        self.log_start = float(max(starts))  # The start of several responses, from rest, is certain.
        self._stds, self._speeds = np.array([[history.std, history.speed] for history in group.histories]).swapaxes(
            0, 1
        )

    @cached_property
    def _shares(self) -> Array:
        return np.cumsum(np.exp(self.logs - self.log_total))

    def weights(self, count: int, rng: np.random.Generator) -> Array:
        """1{start safe} / N for paths through exits that are drawn in proportion to their probability.

        N counts the crossings of every member. The weight stands in the column of the member that goes farthest.
        """
        group, shares = self.group, self._shares
        faces, ways = np.divmod(np.searchsorted(shares, shares[-1] * (1 - rng.random(count))), len(self.nodes))
        members, nodes, jumped, rows = self.members[faces], self.nodes[ways], ways >= len(group.grid), np.arange(count)
        distance, approach = self.distance[faces, nodes], self.approach[faces, nodes]
        past = -scipy.special.ndtri_exp(normal.log_cdf(-distance) + np.log1p(-rng.random(count)))
        unit = self.signs[faces] * self._stds[members, nodes]
        # The unused second row keeps the random stream that the baselines of fpx 0.1 were stored with.
        extra = extra_speed(approach, self._speeds[members, nodes], rng.random((2, count))[0])
        paths = group.paths(count, rng).copy()
        wanted = unit * np.where(jumped, past, distance), np.where(jumped, np.nan, unit * extra)
        self._condition(paths, members, nodes, *wanted)
        paths += group.mean_motion
        exits, started_safe, came_from_safe = np.zeros(count), np.ones(count, bool), np.ones(count, bool)
        farthest = np.full((len(paths), count), -np.inf)
        for face, (member, sign, level) in enumerate(zip(self.members, self.signs, self.levels, strict=True)):
            beyond, crossing = sign * (paths[member, 0] - level), (faces == face) & ~jumped
            # The drawn crossing is at its node exactly: it lies just before it, unless the node starts a stretch.
            first = group.grid.after[nodes[crossing]]
            beyond[rows[crossing], nodes[crossing]] = np.where(first, -1, 1) * np.finfo(float).tiny
            top = beyond.max(axis=1)
            near = top > -0.25 * self._stds[member].max()
            exits[near] += upcrossings(beyond[near], sign * paths[member, 1, near], group.histories[member])
            farthest[member] = np.maximum(farthest[member], top)
            started_safe &= beyond[:, 0] <= 0
            came_from_safe &= (beyond[rows, nodes - 1] <= 0) | (members != member)
        exits -= sum(self._leaps(member, values) for member, values in enumerate(paths[:, 0]))
        weights = started_safe * (came_from_safe | ~jumped) / np.maximum(exits, 1)
        return weights[:, None] * np.eye(len(paths))[farthest.argmax(axis=0)]

    def _leaps(self, member: int, values: Array) -> Array | int:
        """Jumps from beyond one side to beyond the other, which are no exits."""
        if len(levels := self.levels[self.members == member]) == 1:
            return 0
        sides = self.jumps, self.jumps + 1
        where = [(values[:, side] > levels[0]) * 1 - (values[:, side] < levels[1]) for side in sides]
        return np.sum(where[0] * where[1] < 0, axis=1)

    def _condition(self, paths: Array, members: Array, nodes: Array, values: Array, turns: Array) -> None:
        """Give each path its value at its node and, unless that is NaN, the part of its slope that is independent."""
        for member, node in sorted(set(zip(members.tolist(), nodes.tolist(), strict=True))):
            if not self._stds[member, node]:
                continue
            rows = np.flatnonzero((nodes == node) & (members == member))
            with_value, with_slope = self.group.covariances(member, node)
            growth = with_slope[member, 0, node] / with_value[member, 0, node]
            with_turn = with_slope - growth * with_value
            value, slope = paths[member][:, rows, node]
            change = ((values[rows] - value) / with_value[member, 0, node])[:, None] * with_value[:, :, None]
            if self._speeds[member, node] and with_turn[member, 1, node] > 0:
                missing = np.nan_to_num(turns[rows] - (slope - growth * value))
                change += (missing / with_turn[member, 1, node])[:, None] * with_turn[:, :, None]
            paths[:, :, rows] += change


def extra_speed(mean: Array, std: Array, places: Array) -> Array:
    """V - mean at a crossing, where a normal speed V is met in proportion to its positive part: these quantiles."""
    shift = np.clip(mean / np.where(std > 0, std, np.inf), -1e6, 1e6)[:, None]
    low = np.maximum(shift - 7, 0.0)
    cell = (np.where(shift > 0, shift + 7, 25 / np.maximum(-shift, 25 / 7)) - low) / _SPEED_CELLS
    speeds = low + cell * (np.arange(_SPEED_CELLS) + 0.5)
    logs = np.log(speeds) + normal.log_pdf(speeds - shift)
    shares = np.cumsum(np.exp(logs - logs.max(axis=1, keepdims=True)), axis=1)
    rows, wanted = np.arange(len(mean)), shares[:, -1] * places
    cells = np.sum(shares < wanted[:, None], axis=1)
    below = np.where(cells > 0, shares[rows, cells - 1], 0.0)
    chosen = cells + (wanted - below) / np.maximum(shares[rows, cells] - below, 1e-300)
    return std * (low[:, 0] + cell[:, 0] * chosen - shift[:, 0])


def _turning_points(values: Array, slopes: Array, history: History) -> tuple[Array, Array, Array]:
    """The rows and the steps in which a path turns, and its value there by the cubic through both ends."""
    rising = slopes > 0
    rows, steps = np.nonzero((rising[:, 1:] != rising[:, :-1]) & (np.diff(history.grid.index) > 0))
    start, rise = values[rows, steps], values[rows, steps + 1] - values[rows, steps]
    first, last = history.grid.step * slopes[rows, steps], history.grid.step * slopes[rows, steps + 1]
    at = first / (first - last)
    return rows, steps, start + at * (rise + (1 - at) * ((1 - at) * (first - rise) - at * (last - rise)))


def highest(values: Array, slopes: Array, history: History) -> Array:
    top = values.max(axis=1)
    rows, _, turns = _turning_points(values, slopes, history)
    np.maximum.at(top, rows, turns)
    return top


def upcrossings(values: Array, slopes: Array, history: History) -> Array:
    """Of zero by each path, with those that go there and back within one step."""
    above = values > 0
    rows, steps, turns = _turning_points(values, slopes, history)
    hidden = (above[rows, steps] == above[rows, steps + 1]) & (above[rows, steps] != (turns > 0))
    return np.sum(above[:, 1:] & ~above[:, :-1], axis=1) + np.bincount(rows[hidden], minlength=len(values))
