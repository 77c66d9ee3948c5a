"""A rigorous lower bound on the probability of exceedance, from the first two moments of the number of exits."""

import math

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.settings import Settings
from fpx.kernel.survival import ConstantHazard, Estimate
from fpx.models.gaussian.crossing_pairs import CrossingPairs
from fpx.models.gaussian.process import Gaussian
from fpx.notices import warn
from fpx.numerics import normal
from fpx.passage.rice_bound import advise_what_is_bounded
from fpx.report import Column


class LowerBound(ConstantHazard[Gaussian]):
    """The sharpest bound on P(N > 0) from E N and E N(N - 1), that of Dawson and Sankoff (1967).

    It is never below the familiar (E N)^2 / E N^2.
    """

    def __init__(self, process: Gaussian, settings: Settings) -> None:
        super().__init__(process, settings)
        self._pairs = CrossingPairs(process)

    def log_hazard(self, barrier: Barrier) -> Estimate:
        """The rate at which the bound grows once the duration is past the memory, while exits are still rare."""
        return Estimate(self.process.log_exit_rate(barrier) + _log_share(self._pairs.excess(barrier, math.inf)))

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        exits, unsafe = self.process.log_exit_rate(barrier) + math.log(duration), self.process.log_unsafe(barrier)
        others = np.exp(np.minimum(exits, 700)) + self._pairs.excess(barrier, duration)
        bound = np.clip(exits + _log_share(others), unsafe, 0.0)
        if self.settings.start == "safe":
            with np.errstate(invalid="ignore"):
                given_safe = bound + normal.log_complement(unsafe - bound) - normal.log_complement(unsafe)
            bound = np.where(unsafe == 0, 0.0, np.where(bound == -np.inf, bound, given_safe))
        return Estimate.of_probability(bound)

    def columns(self, answered: AnsweredLevels) -> list[Column]:
        if answered.duration is None:
            return [Column("crossing_count_dispersion", 1 + self._pairs.excess(answered.barrier, math.inf))]
        mean = np.exp(self.process.log_exit_rate(answered.barrier)) * answered.duration
        excess = np.empty(len(mean))
        for duration in np.unique(answered.duration).tolist():
            rows = np.flatnonzero(answered.duration == duration)
            excess[rows] = self._pairs.excess(answered.barrier[rows], duration)
        return [Column("crossing_count_mean", mean), Column("crossing_count_variance", mean * (1 + excess))]

    def advise(self, answered: AnsweredLevels) -> None:
        advise_what_is_bounded(answered, "one over the rate at which the bound grows while exits are rare")
        warn("lower-bound", "This method takes the least risk, so it errs on the unsafe side. Do not design to it.")


def _log_share(others: Array) -> Array:
    """ln(P(N > 0) / E N) at its least, when a typical exit has this mean number of `others` beside it."""
    others = np.maximum(others, 0.0)
    k = 1 + np.floor(others)
    return np.log(2 - others / k) - np.log1p(k)
