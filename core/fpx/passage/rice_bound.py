"""A rigorous upper bound on the probability of exceedance: the mean number of exits."""

import math
from typing import TYPE_CHECKING

import numpy as np

from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, Stationary
from fpx.kernel.survival import ConstantHazard, Estimate
from fpx.notices import assume, warn
from fpx.numerics import normal
from fpx.report import RATE

if TYPE_CHECKING:
    from fpx.working import Sheet


class RiceBound(ConstantHazard[Stationary]):
    """P <= P(unsafe at the start) + E N: Rychlik's first lecture. It holds over any duration, however short."""

    def log_hazard(self, barrier: Barrier) -> Estimate:
        return Estimate(self.process.log_exit_rate(barrier))

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        exits, unsafe = self.process.log_exit_rate(barrier) + math.log(duration), self.process.log_unsafe(barrier)
        with np.errstate(invalid="ignore"):
            safe_start = self.settings.start == "safe"
            bound = exits - normal.log_complement(unsafe) if safe_start else np.logaddexp(exits, unsafe)
        return Estimate.of_probability(np.where(unsafe == 0, 0.0, np.minimum(bound, 0.0)))

    def advise(self, answered: AnsweredLevels) -> None:
        advise_what_is_bounded(answered, "the mean time between crossings, as by the poisson method")

    def write_hazard(self, sheet: "Sheet", barrier: Barrier) -> None:
        self.process.write_rate(sheet, barrier)
        sheet.let("h", "hazard: every crossing counts", "nu", RATE)

    def write_probability(self, sheet: "Sheet", barrier: Barrier) -> None:
        self.process.write_rate(sheet, barrier)
        self.process.write_unsafe(sheet, barrier)
        bound = "nu * D / (1 - Q)" if self.settings.start == "safe" else "Q + nu * D"
        sheet.let("P", "upper bound on the probability of an exceedance", f"min({bound}, 1)")


def advise_what_is_bounded(answered: AnsweredLevels, period: str) -> None:
    if answered.return_period is not None:
        warn(
            "not-a-bound",
            f"A return period is not bounded rigorously: here it is {period}. For a bound, ask with a --duration.",
        )
    elif answered.duration is not None:
        assume("bounded: a probability, its level, and the mean of a maximum; not the std or the mode of a maximum")
