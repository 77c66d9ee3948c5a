"""Rare exceedances of a nonlinear structure, by subset simulation.

A pilot run fixes the thresholds, so the estimate is unbiased. Its cost grows with the square of the logarithm of the
probability, and with one over the square of the accuracy.
"""

import math
from functools import lru_cache, partial

import numpy as np

from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.limits import require_upper, simulated_shares
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate
from fpx.models.transient.event import EventSurvival
from fpx.models.transient.nonlinear import NonlinearTransient
from fpx.models.transient.system import TransientSystem
from fpx.notices import warn
from fpx.numerics import normal
from fpx.report import Column, Table
from fpx.simulation import runner
from fpx.simulation.splitting import MOST_STAGES, SPLIT, Splitting

_GUIDE_STAGES = 8
_GUIDE_SHARES = np.array([0.98, 0.9, 0.75, 0.5])
_MOST_LEVELS = 2000


def _side_of(barrier: Barrier) -> tuple[Side, Array]:
    """The side, and the levels as heights."""
    if (side := barrier.side) is None:
        raise InapplicableError("a nonlinear structure needs one level, or two of one size")
    return side, barrier.nearest


@lru_cache(maxsize=8)
def _splitting(process: NonlinearTransient, settings: Settings, side: Side, duration: float) -> Splitting:
    """The pilot and its runs serve every question about a process, and do not depend on the order of the questions."""
    if isinstance(process.linear, TransientSystem):
        require_upper(Barrier.at([1.0], side))
    response = process.until(duration)
    size = response.dynamics.size
    return Splitting(partial(response.heights, side=side), size, settings)


class NonlinearSimulation(EventSurvival[NonlinearTransient]):
    def __init__(self, process: NonlinearTransient, settings: Settings) -> None:
        super().__init__(process, settings)
        self.splitting = partial(_splitting, process, settings)
        self.guide = _Pilot(self)

    def crossings(self, barrier: Barrier) -> list[Column]:
        raise InapplicableError(
            "the simulation of a nonlinear structure gives no crossing rate", "--method tube gives a first-order one."
        )

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        if len(barrier) > _MOST_LEVELS:
            raise runner.OutOfReachError(f"a simulation of a nonlinear structure takes at most {_MOST_LEVELS} levels")
        side, heights = _side_of(barrier)
        splitting = self.splitting(side, duration)
        splitting.deepen(float(heights.max()))
        known = splitting.reaches(heights)
        if self.settings.start == "safe":
            known &= heights >= self.process.until(duration).at_rest(side)
        logs, errors = np.full((2, len(heights)), np.nan)
        if known.any():
            result = splitting.probability(heights[known])
            logs[known] = np.log(np.where(result.value > 0, np.minimum(result.value, 1.0), np.nan))
            errors[known] = runner.relative(result)
        return Estimate.of_probability(logs, errors)

    def tables(self, answered: AnsweredLevels) -> dict[str, Table]:
        if not isinstance(system := self.process.linear, TransientSystem):
            return {}
        splitting = self.splitting("upper", system.longest(answered))
        return simulated_shares(system.limits, answered, partial(splitting.by_label, labels=len(system.limits)))

    def advise(self, answered: AnsweredLevels) -> None:
        for duration, barrier in self.rows_by_duration(answered):
            side, heights = _side_of(barrier)
            splitting = self.splitting(side, duration)
            splitting.deepen(float(heights.max()))
            reached = splitting.reaches(heights)
            limit = f"exceeded with a probability below about {float(SPLIT) ** -(MOST_STAGES + 3):.0e}"
            if not reached.any():
                raise runner.OutOfReachError(f"this level is out of reach: it is {limit}", "Ask about a lower one.")
            if not reached.all():
                warn("out-of-reach", f"A level has no answer: it is {limit}.")


class _Pilot(EventSurvival[NonlinearTransient]):
    """The rough curve that the pilot run draws: a reliability index that is straight between its thresholds."""

    def __init__(self, simulation: NonlinearSimulation) -> None:
        super().__init__(simulation.process, simulation.settings)
        self.splitting = simulation.splitting

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        side, heights = _side_of(barrier)
        splitting = self.splitting(side, duration)
        splitting.deepen(stages=_GUIDE_STAGES)
        thresholds = splitting.thresholds[:_GUIDE_STAGES]
        body = splitting.plain[((1 - _GUIDE_SHARES) * len(splitting.plain)).astype(int)]
        logs = np.append(np.log(_GUIDE_SHARES), -math.log(SPLIT) * np.arange(1, len(thresholds) + 1))
        knots, first = np.unique(np.append(body, thresholds), return_index=True)
        knots, indices = knots[np.isfinite(knots)], -normal.quantile_of_log(logs[first][np.isfinite(knots)])
        if len(knots) < 2:
            return Estimate(np.full(heights.shape, np.nan))
        back = max(len(knots) - 4, 0)
        index = np.interp(heights, knots, indices)
        index += np.maximum(heights - knots[-1], 0) * (indices[-1] - indices[back]) / (knots[-1] - knots[back])
        index += np.minimum(heights - knots[0], 0) * (indices[1] - indices[0]) / (knots[1] - knots[0])
        return Estimate(normal.log_minus_log_complement(normal.log_cdf(-index)))


def simulate(process: NonlinearTransient, settings: Settings) -> NonlinearSimulation:
    return NonlinearSimulation(process, settings)
