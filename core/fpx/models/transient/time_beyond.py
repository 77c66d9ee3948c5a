"""The time that a Gaussian transient spends beyond a level, from its joint distribution at pairs of times."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.errors import FpxError, InapplicableError
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.queries import Answer, ExcursionQuery, Excursions
from fpx.kernel.settings import Settings
from fpx.models.transient.history import Edge, History, excess_speed
from fpx.models.transient.linear import Transient
from fpx.models.transient.pictures import MOST_CURVES, TIME
from fpx.models.transient.profiles import Constant
from fpx.numerics import bivariate_normal, normal
from fpx.report import LOAD, SECONDS, Column

_OUTER_NODES = 400
_NEGLIGIBLE = 1e-7
_MOST_TOTALS = 1000


class _Tail(NamedTuple):
    """Being in a set is a sum of such terms: `weight` (1 or -1) times being beyond `edge`."""

    weight: float
    edge: Edge


def _tails(history: History, levels: Array, ends: Array | None, side: Side) -> list[_Tail]:
    tails = [_Tail(1.0, edge) for edge in history.edges(Barrier.at(levels, side))]
    return tails if ends is None else tails + [_Tail(-1.0, edge) for edge in history.edges(Barrier.at(ends, side))]


def _chance(tails: list[_Tail], nodes: Array | slice = slice(None)) -> Array:
    return np.maximum(np.sum([n * np.exp(normal.log_cdf(-edge.distance[:, nodes])) for n, edge in tails], axis=0), 0.0)


class JointNormal(Excursions[Transient]):
    """The mean and variance of the total time beyond a level, and the chance of being there at given times."""

    reads = frozenset({"up_to", "duration", "at", "given_at", "given_level"})

    def answer(self, query: ExcursionQuery) -> Answer:
        if self.settings.start == "safe":
            raise FpxError("the time beyond a level is not known given a safe start", "Leave out --start safe.")
        if query.at is not None and query.duration is not None:
            raise FpxError("--at asks about instants and --duration about a total time", "Give one of them.")
        ends = [] if query.up_to is None else [Column("up_to", query.up_to[:, None], LOAD)]
        columns = self._totals(query) if query.at is None else self._instants(query, query.at)
        answer, *others = columns
        columns = [answer, Column("level", query.levels[:, None], LOAD), *ends, *others]
        return Answer(columns, AnsweredLevels(query.barrier, query.side), charts=lambda: self._charts(query))

    def _totals(self, query: ExcursionQuery) -> list[Column]:
        durations = self.process.exposure(query.duration)
        if len(durations) * len(query.levels) > _MOST_TOTALS:
            raise FpxError(f"each total time is a double integral, and the limit is {_MOST_TOTALS} rows")
        found: list[tuple[float, float]] = []
        with notices.progress("Integrating over pairs of times") as show:
            for duration in durations.tolist():
                for moments in self._moments(query, duration):
                    found.append(moments)
                    show(len(found) / len(durations) / len(query.levels))
        mean, variance = np.reshape(found, (len(durations), -1, 2)).transpose(2, 1, 0)
        return [
            Column("total_time_mean", mean, SECONDS),
            Column("total_time_std", np.sqrt(variance), SECONDS),
            Column("total_time_variance", variance, "s^2"),
            Column("time_share", mean / durations),
            Column("duration", durations, SECONDS),
        ]

    def _moments(self, query: ExcursionQuery, duration: float) -> Iterator[tuple[float, float]]:
        history = self.process.history(self.process.grid(duration, refinement=2 if self._smooth else 8))
        for row in range(len(query.levels)):
            ends = None if query.up_to is None else query.up_to[row : row + 1]
            tails = _tails(history, query.levels[row : row + 1], ends, query.side)
            yield float(_chance(tails)[0] @ history.grid.weights), _variance(history, tails, self._smooth)

    @property
    def _smooth(self) -> bool:
        try:
            self.process.source.require_smooth()
        except InapplicableError:
            return False
        return True

    def _instants(self, query: ExcursionQuery, times: Array) -> list[Column]:
        marks = Constant(0.0)
        marks.breaks = times if query.given_at is None else np.append(times, query.given_at)
        self.process.require_within(float(marks.breaks.max()))
        history = self.process.history(self.process.grid(self.process.duration, 4, [marks]))
        nodes = history.grid.node_at(times)
        tails = _tails(history, query.levels, query.up_to, query.side)
        alone = _chance(tails, nodes)
        if query.given_at is None:
            return [Column("probability", alone), Column("at", times, SECONDS)]
        levels = query.levels if query.given_level is None else np.full(len(query.levels), query.given_level)
        return [
            Column("probability", _given(history, tails, nodes, Barrier.at(levels, query.side), query.given_at)),
            Column("at", times, SECONDS),
            Column("given_at", query.given_at, SECONDS),
            Column("given_level", levels[:, None], LOAD),
            Column("unconditional_probability", alone),
        ]

    def _charts(self, query: ExcursionQuery) -> list[Chart]:
        history, levels = self.process.whole, query.levels[:MOST_CURVES]
        tails = _tails(history, levels, None if query.up_to is None else query.up_to[:MOST_CURVES], query.side)
        title, lines = "Chance of being beyond the level", _chance(tails)
        if query.given_at is not None:
            given = levels if query.given_level is None else np.full(len(levels), query.given_level)
            title += f", given an exceedance at {query.given_at:g} s"
            lines = _given(history, tails, np.arange(len(history.grid)), Barrier.at(given, query.side), query.given_at)
        series = [Series(f"level {u:g}", history.grid.times, line) for u, line in zip(levels, lines, strict=True)]
        return [Chart(title, TIME, Axis("Probability"), series), *self.process.charts(None)]


def _given(history: History, tails: list[_Tail], nodes: Array, condition: Barrier, time: float) -> Array:
    """The chance of being in the set at `nodes`, given that the load is outside `condition` at `time`."""
    node = int(history.grid.node_at(np.array(time)))
    edges = history.edges(condition)
    if not history.live[node] and np.any(np.min([edge.distance[:, node] for edge in edges], axis=0) > 0):
        raise FpxError(f"at {time:g} s the load does not vary, and cannot be beyond the level", key="--given-at")
    correlation = history.correlations(node)[nodes]
    whole = history.log_unsafe(edges, np.array([node]))
    found = np.zeros((len(condition), len(nodes)))
    for given in edges:
        distance = given.distance[:, node, None]
        for count, edge in tails:
            chance = bivariate_normal.conditional(
                distance, edge.distance[:, nodes], given.sign * edge.sign * correlation
            )
            found += count * np.exp(normal.log_cdf(-distance) - whole) * chance
    return np.clip(found, 0.0, 1.0)


def _variance(history: History, tails: list[_Tail], smooth: bool) -> float:
    """The double integral of the covariance of being in the set, for one level.

    The inner integral is over every node. The outer one is over nodes spread evenly through the weight that each has
    in it, which is all of them on a short grid.
    """
    weights = history.grid.weights
    spread = np.sum([np.exp(normal.log_cdf(-np.abs(edge.distance[0]))) for _, edge in tails], axis=0)
    if not spread.any():
        return 0.0
    inner = np.flatnonzero(spread > _NEGLIGIBLE * spread.max())
    importance = np.cumsum(weights * spread)
    draws = (np.arange(_OUTER_NODES) + _scattered(_OUTER_NODES)) / _OUTER_NODES * importance[-1]
    total = 0.0
    for node, times in zip(*np.unique(np.searchsorted(importance, draws), return_counts=True), strict=True):
        correlation = history.correlations(int(node))[inner]
        near = np.abs(correlation) > 1e-5
        others, correlation = inner[near], correlation[near]
        covariance = np.zeros(len(others))
        for first, given in tails:
            distance = given.distance[0, node]
            for second, edge in tails:
                change = bivariate_normal.dependence(
                    distance, edge.distance[0, others], given.sign * edge.sign * correlation
                )
                covariance += first * second * np.exp(normal.log_cdf(-distance)) * change
        total += times * float(covariance @ weights[others]) / spread[node]
    total *= importance[-1] / _OUTER_NODES
    # The covariance has a corner at zero lag, whose slope is the crossing rate: Euler and Maclaurin's correction.
    for _, edge in tails if smooth else []:
        speed = np.abs(edge.approach[0]) / 2 + excess_speed(edge.approach[0], history.speed)
        total -= history.grid.step**2 / 6 * float(weights @ (np.exp(normal.log_pdf(edge.distance[0])) * speed))
    return max(total, 0.0)


def _scattered(count: int) -> Array:
    """Points of (0, 1) by the golden ratio, so that the outer nodes fall into step with no oscillation."""
    return (0.5 + np.arange(count) * (5**0.5 - 1) / 2) % 1


def joint_normal(process: Transient, settings: Settings) -> JointNormal:
    return JointNormal(process, settings)
