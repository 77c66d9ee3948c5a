"""Sun's tube formula over time: Farasyn, eq. 4.58.

It is exact for one wave over less than half its period.
"""

import math

import numpy as np

from fpx.arrays import Array
from fpx.kernel.process import AnsweredLevels
from fpx.models.transient.history import Edge, History, log_of
from fpx.models.transient.survival import TransientCurve, comes_in_clumps
from fpx.notices import warn
from fpx.numerics import bivariate_normal, normal

_LOG_HALF = math.log(0.5)
_LOG_COMMON = math.log(0.3)
_NOTABLE_SHORTFALL = 1.1


def log_tube(distance: Array, arcs: Array) -> Array:
    """ln of the tube along a path with these `arcs` at its nodes, and of the caps at its two ends (eq. 4.56)."""
    along = log_of(arcs / math.tau) - 0.5 * distance**2
    return normal.log_sum(np.hstack([along, _LOG_HALF + normal.log_cdf(-distance[:, [0, -1]])]))


def warn_past_one() -> None:
    warn(
        "tube-past-one",
        "The tube formula passes 1 at a level this low, and is shown as 1. It is for rare exceedances: "
        "use --method simulation here.",
    )


class Tube(TransientCurve):
    """The standardised load moves along a path on a sphere, and exceeds the level inside a tube around that path."""

    def log_total(self, history: History, edges: list[Edge]) -> Array:
        start = history.log_unsafe(edges, slice(0, 1))[:, 0]
        total = np.clip(self._log_formula(history, edges), start, 0.0)
        return normal.log_minus_log_complement(self.given_start(total, start))

    def _log_formula(self, history: History, edges: list[Edge]) -> Array:
        arcs = history.speed * history.grid.weights
        parts = [log_tube(edge.distance, arcs) for edge in edges]
        return np.logaddexp.reduce(parts + [self._log_jumps(history, edge) for edge in edges])

    @staticmethod
    def _log_jumps(history: History, edge: Edge) -> Array:
        """A cap on each side of a jump of the path (eq. 4.57). Where only the radius jumps, one cap holds the other."""
        nodes, correlation = history.jumps
        smaller, larger = np.sort([normal.log_cdf(-edge.distance[:, side]) for side in (nodes, nodes + 1)], axis=0)
        ring = larger + normal.log_complement(smaller - larger)
        return _LOG_HALF + normal.log_sum(np.where(correlation < 1 - 1e-12, np.logaddexp(smaller, larger), ring))

    def advise(self, answered: AnsweredLevels) -> None:
        for history, barrier in self.some_rows(answered):
            self._advise_on(history, history.edges(barrier))
            if comes_in_clumps(history, barrier):
                self._warn_of_overlap("the load comes back into step with itself")

    def _advise_on(self, history: History, edges: list[Edge]) -> None:
        formula = self._log_formula(history, edges)
        if formula.max() > 0:
            warn_past_one()
        elif formula.max() > _LOG_COMMON and history.cycles > 1:
            self._warn_of_overlap("a level this low is often exceeded more than once")
        bound = history.log_bound(edges)
        if np.any((bound > formula + math.log(_NOTABLE_SHORTFALL)) & (formula < 0) & (bound > -700)):
            warn(
                "tube-low",
                "The tube formula leaves out the crossings caused by a quick change in the mean, the variance or the "
                "barrier, which are over 10 % here, so it may be unsafe. Use --method poisson or --method simulation.",
            )
        nodes, correlation = history.jumps
        for edge in edges:
            before, after = edge.distance[:, nodes], edge.distance[:, nodes + 1]
            shared = normal.log_cdf(-before) + log_of(bivariate_normal.conditional(before, after, correlation))
            if np.any(normal.log_sum(shared[:, correlation < 1 - 1e-12]) > formula + math.log(0.05)):
                self._warn_of_overlap("a jump is too small to part the caps on its two sides")

    @staticmethod
    def _warn_of_overlap(cause: str) -> None:
        warn(
            "tube-overlap",
            f"The tube overlaps itself, because {cause}, so the formula overstates the probability. "
            "--method simulation is closer.",
        )
