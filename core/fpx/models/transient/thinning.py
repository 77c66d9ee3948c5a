"""The responses of a transient together, and how many of their crossings leave the safe region: Ditlevsen (2004).

Each response's exact crossings are thinned by the probability that the others are safe, given the level and the speed
of the crossing. Its time is one more coordinate of the lattice on which that probability is integrated.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.limits import check_limit, require_upper
from fpx.models.transient.event import per_barrier
from fpx.models.transient.exits import Group, extra_speed
from fpx.models.transient.fluctuation import Scaled, product
from fpx.models.transient.grid import Grid
from fpx.models.transient.history import Edge, History
from fpx.models.transient.joint import Excitation, at_rest
from fpx.models.transient.profiles import Constant, Profile
from fpx.numerics import normal
from fpx.numerics.orthant import lattice, log_box_probability

_POINTS = 512
_SAFE_TIMES = 12
_NUGGET = 1e-8  # Responses that reach their limits together then share the crossing.
_LOG_MINOR = math.log(1e-5)
_RUNG, _TOP_RUNG = (
    0.125,
    28,
)  # The thinning is found at levels of mean + std sinh(a multiple of this), and interpolated.


@dataclass(frozen=True)
class Limit:
    """An output plus `mean` fails above `limit` times `barrier`, below it, or on both sides in size."""

    name: str
    limit: float
    side: Side = "both"
    mean: Profile = Constant(0.0)  # noqa: RUF009 (a profile never changes)
    barrier: Profile | None = None

    def __post_init__(self) -> None:
        check_limit(self)

    @property
    def profiles(self) -> list[Profile]:
        return [self.mean] if self.barrier is None else [self.mean, self.barrier]


class Bundle(Group):
    """The outputs of a structure on a grid, each over its limit. The level is a common factor on the limits."""

    def __init__(self, source: Excitation, limits: Sequence[Limit], grid: Grid) -> None:
        self.joint, self.limits = source.together(grid), limits
        gains = [per_barrier(one.barrier, grid) / one.limit for one in limits]
        self._gains = np.stack([product(gain, at_rest(grid)) for gain in gains], axis=1)
        self.means = source.means_on(grid) + np.stack([grid.read(one.mean) for one in limits])
        self.alone = [self.joint.member(i, grid) for i in range(len(limits))]
        members = zip(self.alone, gains, self.means, strict=True)
        nodes = np.arange(len(grid))
        super().__init__([History(grid, Scaled(own, nodes, gain), product(gain, mean)) for own, gain, mean in members])
        self.leading = max(self.histories, key=lambda history: np.max(history.mean + 3 * history.std))
        self._rung = cache(self._log_kept_at)

    def barriers(self, barrier: Barrier) -> list[Barrier]:
        levels = require_upper(barrier).upper
        return [Barrier.at(levels, "both" if one.side == "both" else "upper") for one in self.limits]

    def paths(self, count: int, rng: np.random.Generator) -> Array:
        paths = self.joint.paths(count, rng)[..., self.grid.index].reshape(2, len(self.limits), count, -1)
        return product(self._gains[:, :, None], paths).swapaxes(0, 1)

    def covariances(self, member: int, node: int) -> Array:
        found = self.joint.covariances(int(self.grid.index[node]), self.joint.rows_of(member), slice(None))
        rows = product(self._gains[:, member, node], found[..., self.grid.index].reshape(2, *self._gains.shape))
        return np.stack([product(self._gains, row).swapaxes(0, 1) for row in rows])

    def log_alone(self, levels: Array) -> Array:
        """By response and level, ln of its mean number of crossings, jumps included."""

        def counts(history: History, barrier: Barrier) -> Array:
            def total(edges: list[Edge]) -> Array:
                return normal.log_sum(np.hstack([*map(history.log_counts, edges), history.log_jump_exits(edges)]))

            return history.in_parts(barrier, total)

        return np.array([counts(*pair) for pair in zip(self.histories, self.barriers(Barrier.at(levels)), strict=True)])

    def log_exits(self, levels: Array, given_safe: bool = False) -> Array:
        """By response and level, ln of the mean number of exits: each `given_safe` at its time, or as they are."""
        mean, std = float(self.leading.mean.max()), float(self.leading.std.max())
        places = np.clip(np.arcsinh((levels - mean) / std) / _RUNG, -_TOP_RUNG, _TOP_RUNG)
        rungs = np.unique([np.floor(places), np.ceil(places)])
        kept = np.array([self._rung(mean + std * math.sinh(_RUNG * rung))[int(given_safe)] for rung in rungs.tolist()])
        return self.log_alone(levels) + np.array([np.interp(places, rungs, row) for row in kept.T])

    def exit_rates(self, level: float, nodes: Array) -> Array:
        """The rate of exits from the safe region at these nodes."""
        edges, rates = self._edges(level), np.zeros(len(nodes))
        points = np.tile(lattice(len(edges), 128), len(nodes))
        at = np.repeat(nodes, 128)
        for i, history in enumerate(self.histories):
            for edge in edges[i]:
                kept = (
                    np.exp(self._log_others_safe(edges, i, edge, at, at, points)).reshape(len(nodes), -1).mean(axis=1)
                )
                rates += np.exp(history.log_rate(edge)[0, nodes]) * kept
        return rates

    def _edges(self, level: float) -> list[list[Edge]]:
        pairs = zip(self.histories, self.barriers(Barrier.at([level])), strict=True)
        return [history.edges(barrier) for history, barrier in pairs]

    def _log_kept_at(self, level: float) -> Array:
        """For each response, ln of the share of its crossings that are exits; and that over P(all safe)."""
        edges, points = self._edges(level), lattice(len(self.limits) + 1, _POINTS)
        found = np.zeros((2, len(edges)))
        if min(edge.distance[0, 0] for own in edges for edge in own) < 0:
            return found  # It starts unsafe.
        ways = [
            np.array([np.append(history.log_counts(edge), history.log_jump_exits([edge])) for edge in own])
            for history, own in zip(self.histories, edges, strict=True)
        ]
        top = max(logs.max() for logs in ways)
        if not top > -1e5:
            return found
        importance = np.exp(np.vstack([logs[:, : len(self.grid)] for logs in ways]) - top).sum(axis=0)
        log_safe = self._log_all_safe(edges, importance)
        for i, (history, logs) in enumerate(zip(self.histories, ways, strict=True)):
            if logs.max() < top + _LOG_MINOR:
                continue
            running = np.cumsum(np.exp(logs - logs.max()))
            sides, way = np.divmod(np.searchsorted(running, running[-1] * points[0]), logs.shape[1])
            nodes = np.append(np.arange(len(self.grid)), history.jumps[0])[way]
            after, kept = nodes + (way >= len(self.grid)), np.empty(_POINTS)
            for side in np.unique(sides).tolist():
                own = sides == side
                kept[own] = self._log_others_safe(edges, i, edges[i][side], nodes[own], after[own], points[1:, own])
            found[:, i] = normal.log_sum(np.array([kept, kept - log_safe[nodes]])) - math.log(_POINTS)
        return found

    def _log_others_safe(
        self, edges: list[list[Edge]], i: int, edge: Edge, nodes: Array, after: Array, points: Array
    ) -> Array:
        """For crossings of an edge of response i: one at each point of the lattice, at its node.

        Where `after` is another node, the limit jumps past the response. Those before it in the list must then be safe
        after the jump as well, so that one exit counts once.
        """
        history, count = self.histories[i], len(edges)
        if count == 1:
            return np.zeros(len(nodes))
        correlation, with_turn = self._correlations(nodes, i)
        score, speed = edge.distance[0, nodes].clip(-1e3, 1e3), history.speed[nodes]
        turn = extra_speed(edge.approach[0, nodes], speed, points[0]) / np.where(speed > 0, speed, np.inf)
        if (jumped := after != nodes).any():
            tails = normal.log_cdf(-edge.distance[0, [nodes[jumped], after[jumped]]].clip(-1e3, 1e3))
            between = np.logaddexp(tails[0] + np.log(points[0, jumped]), tails[1] + np.log1p(-points[0, jumped]))
            score[jumped], with_turn[jumped] = -scipy.special.ndtri_exp(between).clip(-1e3, 1e3), 0.0
        with_value, others = correlation[:, i] / (1 + _NUGGET), np.arange(count) != i
        centres = edge.sign * (with_value * score[:, None] + with_turn * turn[:, None]).T
        left = (
            correlation - with_value[:, :, None] * correlation[:, None, i] - with_turn[:, :, None] * with_turn[:, None]
        )
        (lower, upper), (later_lower, later_upper) = _box(edges, nodes), _box(edges, after)
        lower[:i], upper[:i] = np.maximum(lower, later_lower)[:i], np.minimum(upper, later_upper)[:i]
        lower, upper = ((bound - centres)[others, :, None] for bound in (lower, upper))
        return log_box_probability(_factors(left[:, others][:, :, others]), lower, upper, points[1:, :, None])

    def _log_all_safe(self, edges: list[list[Edge]], importance: Array) -> Array:
        """At every node. It is integrated at a few, as a power of the least probability of one being safe."""
        each = [
            normal.log_complement(history.log_unsafe(own)[0])
            for history, own in zip(self.histories, edges, strict=True)
        ]
        least = np.maximum(np.min(each, axis=0), -700.0)
        if least.min() > -1e-4:
            return least
        running = np.cumsum(importance)
        nodes = np.unique(np.searchsorted(running, running[-1] * (np.arange(_SAFE_TIMES) + 0.5) / _SAFE_TIMES))
        lower, upper = (bound[:, :, None] for bound in _box(edges, nodes))
        logs = log_box_probability(
            _factors(self._correlations(nodes, 0)[0]), lower, upper, lattice(len(edges), _POINTS)
        )
        powers = np.clip(logs / np.minimum(least[nodes], -1e-300), 1.0, len(edges))
        return least * np.interp(np.arange(len(least)), nodes, powers)

    def _correlations(self, nodes: Array, i: int) -> tuple[Array, Array]:
        """By node: of the responses, and of each with the part of the slope of response i that is independent of it."""
        count, matrices = len(self.limits), self.joint.instant(self.grid.index[nodes])
        live = np.array([history.live[nodes] for history in self.histories]).T
        variances = np.einsum("nii->ni", matrices)
        scales = np.sign([one.limit for one in self.limits]) / np.sqrt(np.where(live, variances[:, :count], np.inf))
        correlation = matrices[:, :count, :count] * scales[:, :, None] * scales[:, None]
        correlation[:, np.arange(count), np.arange(count)] = 1 + _NUGGET
        growth = matrices[:, i, count + i] * scales[:, i] ** 2
        turning = variances[:, count + i] - growth * matrices[:, i, count + i]
        unit = np.sign(scales[:, i]) / np.sqrt(
            np.where((self.histories[i].speed[nodes] > 0) & (turning > 0), turning, np.inf)
        )
        with_turn = matrices[:, count + i, :count] - growth[:, None] * matrices[:, i, :count]
        return correlation, with_turn * scales * unit[:, None]


def _box(edges: list[list[Edge]], nodes: Array) -> tuple[Array, Array]:
    """By response and node, its safe band in standard deviations."""
    lower = [-own[1].distance[0, nodes] if len(own) > 1 else np.full(len(nodes), -np.inf) for own in edges]
    return np.array(lower), np.array([own[0].distance[0, nodes] for own in edges])


def _factors(covariances: Array) -> Array:
    """Cholesky's, with the matrices on a last axis. Rounding may have left one a little short of positive."""
    try:
        factors: Array = np.linalg.cholesky(covariances)
    except np.linalg.LinAlgError:
        shortfall = np.maximum(_NUGGET - np.linalg.eigvalsh(covariances)[:, :1, None], 0.0)
        factors = np.linalg.cholesky(covariances + shortfall * np.eye(covariances.shape[-1]))
    return factors.transpose(1, 2, 0)
