"""Survival of a Gaussian transient from its exact crossing rate over time."""

from abc import abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.settings import Settings
from fpx.kernel.survival import FEW_CYCLES, Estimate
from fpx.models.gaussian.vanmarcke import log_vanmarcke_factor
from fpx.models.transient.event import EventSurvival
from fpx.models.transient.grid import PARTS
from fpx.models.transient.history import Edge, History, excess_speed
from fpx.models.transient.linear import Transient
from fpx.notices import warn
from fpx.numerics import normal
from fpx.passage.clumping import NOTABLE_CLUMP
from fpx.report import LOAD, RATE, SECONDS, Column

if TYPE_CHECKING:
    from fpx.working import Sheet

_MOST_LEVELS = 10_000
_FIRST = slice(0, 1)


class TransientCurve(EventSurvival[Transient]):
    """A closed form for a transient, which must be differentiable."""

    def __init__(self, process: Transient, settings: Settings) -> None:
        process.source.require_smooth()
        super().__init__(process, settings)

    @abstractmethod
    def log_total(self, history: History, edges: list[Edge]) -> Array:
        """The log cumulative hazard at each level."""

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        history = self.process.until(duration)
        return Estimate(history.in_parts(barrier, lambda edges: self._bounded(history, edges)))

    def _bounded(self, history: History, edges: list[Edge]) -> Array:
        """No less than the chance of being unsafe at the worst instant, which is a rigorous lower bound."""
        unsafe = history.log_unsafe(edges)
        floor = self.given_start(unsafe.max(axis=1), unsafe[:, 0])
        return np.maximum(self.log_total(history, edges), normal.log_minus_log_complement(floor))

    def given_start(self, log_probability: Array, log_unsafe_start: Array) -> Array:
        """A probability that counts an unsafe start, made conditional on a safe one if the settings ask for that."""
        if self.settings.start != "safe":
            return log_probability
        with np.errstate(invalid="ignore"):
            later = log_probability + normal.log_complement(log_unsafe_start - log_probability)
            return np.minimum(later - normal.log_complement(log_unsafe_start), 0.0)

    def crossings(self, barrier: Barrier) -> list[Column]:
        """Rice's rate at each hundredth of the duration, and the mean number of crossings up to then."""
        if len(barrier) >= _MOST_LEVELS:
            raise FpxError(f"a transient has {PARTS + 1} rows a level, and the limit is {_MOST_LEVELS - 1} levels")
        history = self.process.whole
        times = self.process.duration * np.arange(PARTS + 1) / PARTS
        nodes = history.grid.node_at(times)

        def rates(edges: list[Edge]) -> Array:
            rate = np.sum([np.exp(history.log_rate(edge)) for edge in edges], axis=0)
            counts = np.sum([np.exp(history.log_counts(edge)) for edge in edges], axis=0)
            ahead = counts * np.where(history.grid.before, 0.0, np.where(history.grid.after, 1.0, 0.5))
            counts[:, history.jumps[0] + 1] += np.exp(history.log_jump_exits(edges))
            return np.stack([rate, np.cumsum(counts, axis=1) - ahead], axis=1)[..., nodes]

        found = history.in_parts(barrier, rates)
        return [
            Column("rate", found[:, 0], RATE),
            Column("time", times[None], SECONDS),
            Column("std", self.process.plain.std[None, nodes], LOAD),
            Column("crossings", found[:, 1]),
        ]

    def some_rows(self, answered: AnsweredLevels) -> list[tuple[History, Barrier]]:
        """The nearest, the middle and the farthest level, within the shortest and the longest duration."""
        if answered.horizon is None:
            return []
        rows = self.rows_by_duration(answered)
        return [
            (self.process.until(duration), barrier[np.unique(np.argsort(barrier.nearest)[[0, len(barrier) // 2, -1]])])
            for duration, barrier in rows[:: max(len(rows) - 1, 1)]
        ]


def comes_in_clumps(history: History, barrier: Barrier) -> bool:
    """Whether one exceedance notably often brings another, at any of the levels."""
    try:
        return any(1 + history.repeats(barrier[row : row + 1]) > NOTABLE_CLUMP for row in range(len(barrier)))
    except InapplicableError:  # Moments alone give no correlation.
        return False


class TransientPoisson(TransientCurve):
    """Independent crossings: P(safe throughout) = P(safe at the start) exp(-mean number of crossings)."""

    def log_factor(self, history: History, edges: list[Edge]) -> Array | float:
        """ln of the hazard over the crossing rate, at each node."""
        return 0.0

    def log_unsafe_start(self, history: History, edges: list[Edge]) -> Array:
        return history.log_unsafe(edges, _FIRST)

    def log_total(self, history: History, edges: list[Edge]) -> Array:
        counts = np.logaddexp.reduce([history.log_counts(edge) for edge in edges])
        with np.errstate(invalid="ignore"):
            running = np.where(counts > -np.inf, counts + self.log_factor(history, edges), -np.inf)
            safe_before = normal.log_complement(history.log_unsafe(edges, history.jumps[0]))
            events = [np.fmin(history.log_jump_exits(edges) - safe_before, 0.0)]
        if self.settings.start != "safe":
            events.append(self.log_unsafe_start(history, edges))
        return normal.log_sum(np.hstack([running, *map(normal.log_minus_log_complement, events)]))

    def advise(self, answered: AnsweredLevels) -> None:
        for history, barrier in self.some_rows(answered):
            self.advise_on_clumps(history, barrier)
            if history.cycles < FEW_CYCLES:
                warn(
                    "few-cycles",
                    f"The load goes through only {history.cycles:.2g} cycles, and a hazard assumes many. "
                    "Check with --method simulation.",
                )

    def advise_on_clumps(self, history: History, barrier: Barrier) -> None:
        if comes_in_clumps(history, barrier):
            warn(
                "clumping",
                "Crossings come in clumps, and this method counts each one, so it overstates the risk. This errs on "
                "the safe side; --method vanmarcke or --method simulation is closer.",
            )

    def write_probability(self, sheet: "Sheet", barrier: Barrier) -> None:
        history = self.process.until(sheet["D"])

        def log_crossings(edges: list[Edge]) -> Array:
            counts = np.logaddexp.reduce([history.log_counts(edge) for edge in edges])
            return normal.log_sum(np.where(counts > -np.inf, counts + self.log_factor(history, edges), -np.inf))

        sheet.say("The hazard changes with time, so it is integrated numerically over the duration.")
        count = np.exp(history.in_parts(barrier, log_crossings))
        sheet.give("N", "mean number of the crossings that the method counts", count)
        start = np.exp(history.in_parts(barrier, lambda edges: self.log_unsafe_start(history, edges))).item()
        if start and self.settings.start != "safe":
            sheet.give("Q", "probability of an unsafe start", start)
        sheet.probability_from(f"N + {sheet.minus_log('Q')}" if "Q" in sheet else "N")


class TransientDitlevsen(TransientPoisson):
    """Ditlevsen (1986): the crossing rate over the probability of being safe at that time."""

    def log_factor(self, history: History, edges: list[Edge]) -> Array:
        return -normal.log_complement(history.log_unsafe(edges))


class TransientVanmarcke(TransientPoisson):
    """Vanmarcke's hazard at each time, with the bandwidth of the load around that time.

    Where the barrier draws nearer in standard deviations, the envelope crosses it more often than its bandwidth
    alone would make it, and that is counted as it is in Rice's rate. Where it draws away, clumps are cut short, and the
    mean of the envelope's upward and downward rates is used. Without these the method is unsafe for a brief peak.
    """

    def __init__(self, process: Transient, settings: Settings) -> None:
        super().__init__(process, settings)
        process.whole.fluctuation.bandwidth()

    def log_total(self, history: History, edges: list[Edge]) -> Array:
        """No more than Rice's bound: an envelope that starts unsafe needs a cycle to bring an exceedance."""
        bound = self.given_start(np.minimum(history.log_bound(edges), 0.0), history.log_unsafe(edges, _FIRST)[:, 0])
        return np.fmin(super().log_total(history, edges), normal.log_minus_log_complement(bound))

    def log_factor(self, history: History, edges: list[Edge]) -> Array:
        first, last = edges[0], edges[-1]
        near = np.minimum(first.distance, last.distance)
        far = np.maximum(first.distance, last.distance) if len(edges) == 2 else np.full(near.shape, np.inf)
        approach = np.where(first.distance <= last.distance, first.approach, last.approach)
        sweep = np.maximum(approach, -approach / 2)
        envelope, load = (
            sweep + excess_speed(approach, speed) for speed in (history.bandwidth * history.speed, history.speed)
        )
        bandwidth = np.divide(envelope, load, out=np.ones(load.shape), where=load > 0)
        # Within a standard deviation of the mean an envelope says little, and the hazard goes on as Ditlevsen's.
        held = np.maximum(near, 1.0)
        clumps = log_vanmarcke_factor(Barrier(-np.maximum(far, held), held), bandwidth)
        return clumps + normal.log_cdf(held) - normal.log_cdf(near)

    def log_unsafe_start(self, history: History, edges: list[Edge]) -> Array:
        """The envelope must start safe, unless the load is one random number times a known function and has none."""
        if not history.speed[0]:
            return super().log_unsafe_start(history, edges)
        near = np.min([edge.distance[:, _FIRST] for edge in edges], axis=0)
        return -0.5 * np.maximum(near, 0.0) ** 2

    def advise_on_clumps(self, history: History, barrier: Barrier) -> None:
        edges = history.edges(barrier)
        every_crossing = TransientPoisson(self.process, self.settings).log_total(history, edges)
        if np.any(every_crossing > self.log_total(history, edges) + np.log(NOTABLE_CLUMP)):
            warn(
                "can-be-unsafe",
                "Vanmarcke's allowance for clumps is made for a stationary load, and on a transient it can be too "
                "large, so that the risk is understated. Check with --method simulation.",
            )
