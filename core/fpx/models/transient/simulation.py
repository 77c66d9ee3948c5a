"""Rare exceedances of a Gaussian transient, by importance sampling of paths that cross the barrier.

With a crossing drawn in proportion to the rate over time, and N the number of crossings of the path through it,

    P = P(start unsafe) + (mean number of crossings) E[1{start safe} / N].

The weight lies between 0 and 1, so the cost does not grow as the event gets rarer.
"""

import math
from functools import cached_property

import numpy as np
import scipy

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate
from fpx.models.transient.event import EventSurvival
from fpx.models.transient.history import History
from fpx.models.transient.linear import Transient
from fpx.models.transient.sampled_peak import SampledPeak
from fpx.models.transient.survival import TransientPoisson
from fpx.notices import warn
from fpx.numerics import normal
from fpx.report import Column
from fpx.simulation import runner

# Above this mean number of crossings, counting on plain paths has the smaller variance.
_COMMON = 0.7
_FARTHEST = 1e4
_FINE = 0.1
_PATHS_AT_ONCE, _BATCH_GAIN = 16, 6
_SPEED_CELLS = 256


class TransientSimulation(EventSurvival[Transient]):
    def __init__(self, process: Transient, settings: Settings) -> None:
        super().__init__(process, settings)
        self.closed_form = self.guide = TransientPoisson(process, settings)
        process.source.require_paths()

    def crossings(self, barrier: Barrier) -> list[Column]:
        """Rice's rate is exact, so nothing is simulated."""
        return self.closed_form.crossings(barrier)

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        history = self.process.until(duration)
        logs, errors = np.full((2, len(barrier)), np.nan)
        common = np.ones(len(barrier), dtype=bool)
        for row in range(len(barrier)):
            exits = _Exits(history, barrier[row : row + 1])
            if exits.log_total - normal.log_complement(exits.log_start) < math.log(_COMMON):
                common[row] = False
                logs[row], errors[row] = self._rare(exits)
        if common.any():
            logs[common], errors[common] = self._common(history, barrier[common])
        return Estimate.of_probability(logs, errors)

    def _fewest(self, usual: int) -> int:
        """The samples to draw before their scatter is trusted: fewer for a rough answer, since a path may be long."""
        return round(usual * min(max((_FINE / self.settings.accuracy) ** 2, 0.1), 1.0))

    def _rare(self, exits: "_Exits") -> tuple[float, float]:
        """ln P and the relative standard error of P."""
        safe = self.settings.start == "safe"
        start = -math.inf if safe else exits.log_start
        later = exits.log_total - (float(normal.log_complement(exits.log_start)) if safe else 0.0)
        if later < -0.5 * _FARTHEST**2:
            return float(np.logaddexp(start, later)), 0.0
        scale = max(start, later)

        def draw(count: int, rng: np.random.Generator) -> Array:
            return math.exp(start - scale) + math.exp(later - scale) * exits.weights(count, rng)

        result = runner.mean(draw, self.settings, points=_points(exits.history), least=self._fewest(400))
        if not result.value > 0:
            return math.nan, math.nan
        return scale + math.log(result.value), float(result.error / result.value)

    def _common(self, history: History, barrier: Barrier) -> tuple[Array, Array]:
        def draw(count: int, rng: np.random.Generator) -> Array:
            values, slopes = history.fluctuation.paths(count, rng) + history.mean_motion
            top, bottom = (sign * _highest(sign * values, sign * slopes, history)[:, None] for sign in (1, -1))
            counted = (values[:, :1] <= barrier.upper) & (values[:, :1] >= barrier.lower)
            counted |= self.settings.start != "safe"
            return np.stack([counted & ((top > barrier.upper) | (bottom < barrier.lower)), counted], axis=-1)

        result = runner.ratio(draw, self.settings, points=_points(history) + len(barrier), least=self._fewest(1000))
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(np.where(result.value > 0, result.value, np.nan)), result.error / result.value

    def advise(self, answered: AnsweredLevels) -> None:
        if answered.horizon is None:
            return
        for duration, barrier in self.rows_by_duration(answered):
            if self.closed_form.log_cumulative_hazard(barrier, duration).log.max() > math.log(7):
                message = "An exceedance is nearly certain, and the simulation says little of the chance of none."
                warn("nearly-certain", message)


def _points(history: History) -> float:
    """What sets the size of a batch. Long paths go several at once, since each batch steps through time anew."""
    nodes = len(history.grid)
    return max(min(nodes, runner.BATCH_POINTS / _PATHS_AT_ONCE), nodes / _BATCH_GAIN)


class _Exits:
    """The ways out of a barrier of one level: a crossing at a node, or a jump to beyond it."""

    def __init__(self, history: History, barrier: Barrier) -> None:
        self.history = history
        self.edges = history.edges(barrier)
        self.levels = np.array([(barrier.upper if edge.sign > 0 else barrier.lower)[0] for edge in self.edges])
        self.signs = np.array([edge.sign for edge in self.edges])
        self.distance = np.vstack([edge.distance for edge in self.edges])
        self.approach = np.vstack([edge.approach for edge in self.edges])
        self.nodes = np.append(np.arange(len(history.grid)), history.jumps[0] + 1)
        crossings = np.vstack([history.log_counts(edge) for edge in self.edges])
        self.logs = np.hstack([crossings, normal.log_cdf(-self.distance[:, history.jumps[0] + 1])])
        self.log_total = float(normal.log_sum(self.logs.ravel()))
        self.log_start = float(history.log_unsafe(self.edges, slice(0, 1))[0, 0])

    @cached_property
    def _shares(self) -> Array:
        return np.cumsum(np.exp(self.logs - self.log_total))

    def weights(self, count: int, rng: np.random.Generator) -> Array:
        """1{start safe} / N for paths through exits that are drawn in proportion to their probability."""
        history = self.history
        shares = self._shares
        sides, ways = np.divmod(np.searchsorted(shares, shares[-1] * (1 - rng.random(count))), len(self.nodes))
        nodes, jumped, rows = self.nodes[ways], ways >= len(history.grid), np.arange(count)
        distance, approach = self.distance[sides, nodes], self.approach[sides, nodes]
        past = -scipy.special.ndtri_exp(normal.log_cdf(-distance) + np.log1p(-rng.random(count)))
        unit = self.signs[sides] * history.std[nodes]
        extra = _extra_speed(approach, history.speed[nodes], rng)
        paths = history.fluctuation.paths(count, rng).copy()
        self._condition(paths, nodes, unit * np.where(jumped, past, distance), np.where(jumped, np.nan, unit * extra))
        values, slopes = paths + history.mean_motion
        exits, started_safe, came_from_safe = np.zeros(count), np.ones(count, bool), np.ones(count, bool)
        for side, (sign, level) in enumerate(zip(self.signs, self.levels, strict=True)):
            beyond, crossing = sign * (values - level), (sides == side) & ~jumped
            # The drawn crossing is at its node exactly: it lies just before it, unless the node starts a stretch.
            first = history.grid.after[nodes[crossing]]
            beyond[rows[crossing], nodes[crossing]] = np.where(first, -1, 1) * np.finfo(float).tiny
            exits += _upcrossings(beyond, sign * slopes, history)
            started_safe &= beyond[:, 0] <= 0
            came_from_safe &= beyond[rows, nodes - 1] <= 0
        exits -= self._leaps(values)
        return started_safe * (came_from_safe | ~jumped) / np.maximum(exits, 1)

    def _leaps(self, values: Array) -> Array | int:
        """Jumps from beyond one side to beyond the other, which are no exits."""
        if len(self.edges) == 1:
            return 0
        nodes = self.history.jumps[0]
        where = [
            (values[:, side] > self.levels[0]) * 1 - (values[:, side] < self.levels[1]) for side in (nodes, nodes + 1)
        ]
        return np.sum(where[0] * where[1] < 0, axis=1)

    def _condition(self, paths: Array, nodes: Array, values: Array, turns: Array) -> None:
        """Give each path its value at its node and, unless that is NaN, the part of its slope that is independent."""
        for node in np.unique(nodes[self.history.live[nodes]]).tolist():
            rows = np.flatnonzero(nodes == node)
            with_value, with_slope = self.history.fluctuation.covariances(node)
            growth = with_slope[0, node] / with_value[0, node]
            with_turn = with_slope - growth * with_value
            value, slope = paths[:, rows, node]
            change = (values[rows] - value)[:, None] * (with_value / with_value[0, node])[:, None]
            if self.history.speed[node] and with_turn[1, node] > 0:
                missing = np.nan_to_num(turns[rows] - (slope - growth * value))
                change += missing[:, None] * (with_turn / with_turn[1, node])[:, None]
            paths[:, rows] += change


def _extra_speed(mean: Array, std: Array, rng: np.random.Generator) -> Array:
    """V - mean at a crossing, where a normal speed V is met in proportion to its positive part."""
    shift = np.clip(mean / np.where(std > 0, std, np.inf), -1e6, 1e6)[:, None]
    low = np.maximum(shift - 7, 0.0)
    cell = (np.where(shift > 0, shift + 7, 25 / np.maximum(-shift, 25 / 7)) - low) / _SPEED_CELLS
    speeds = low + cell * (np.arange(_SPEED_CELLS) + 0.5)
    logs = np.log(speeds) + normal.log_pdf(speeds - shift)
    shares = np.cumsum(np.exp(logs - logs.max(axis=1, keepdims=True)), axis=1)
    chosen = np.sum(shares < shares[:, -1:] * rng.random((len(mean), 1)), axis=1) + rng.random(len(mean))
    return std * (low[:, 0] + cell[:, 0] * chosen - shift[:, 0])


def _turning_points(values: Array, slopes: Array, history: History) -> tuple[Array, Array, Array]:
    """The rows and the steps in which a path turns, and its value there by the cubic through both ends."""
    rising = slopes > 0
    rows, steps = np.nonzero((rising[:, 1:] != rising[:, :-1]) & (np.diff(history.grid.index) > 0))
    start, rise = values[rows, steps], values[rows, steps + 1] - values[rows, steps]
    first, last = history.grid.step * slopes[rows, steps], history.grid.step * slopes[rows, steps + 1]
    at = first / (first - last)
    return rows, steps, start + at * (rise + (1 - at) * ((1 - at) * (first - rise) - at * (last - rise)))


def _highest(values: Array, slopes: Array, history: History) -> Array:
    highest = values.max(axis=1)
    rows, _, turns = _turning_points(values, slopes, history)
    np.maximum.at(highest, rows, turns)
    return highest


def _upcrossings(values: Array, slopes: Array, history: History) -> Array:
    """Of zero by each path, with those that go there and back within one step."""
    above = values > 0
    rows, steps, turns = _turning_points(values, slopes, history)
    hidden = (above[rows, steps] == above[rows, steps + 1]) & (above[rows, steps] != (turns > 0))
    return np.sum(above[:, 1:] & ~above[:, :-1], axis=1) + np.bincount(rows[hidden], minlength=len(values))


def simulate(process: Transient, settings: Settings) -> EventSurvival[Transient]:
    step = process.source.record_step
    return TransientSimulation(process, settings) if step is None else SampledPeak(process, settings, step)
