"""The Gumbel limit of the maximum, whose mean is Davenport's peak factor."""

from typing import TYPE_CHECKING

import numpy as np

from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.kernel.barrier import Barrier, Side, sides_in_play
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate
from fpx.models.gaussian.amplitude import GaussianHazard, log_amplitude_above
from fpx.models.gaussian.process import Gaussian
from fpx.notices import assume, warn
from fpx.passage.clumping import advise_missed_clumps
from fpx.report import LOAD, RATE

if TYPE_CHECKING:
    from fpx.working import Sheet

FEWEST_CROSSINGS = 1.335  # exp(Euler's constant / 2): with fewer, the peak factor would rise as the duration fell
_FAR_OFF = 1.5


class Gumbel(GaussianHazard):
    """H = exp(-a (u - a)) with a = sqrt(2 ln N), for N crossings of the mean: Rychlik, eq. 1.19.

    The limit has no constant hazard. A return period is the duration whose most likely maximum is the level.
    """

    _count_formula = "n * D"

    def __init__(self, process: Gaussian, settings: Settings) -> None:
        super().__init__(process, settings)
        self._cycle = process.zero_crossing_period

    def _rate(self, scaled: Barrier) -> Array:
        """Of the crossings of the mean that head for a side in play."""
        return sides_in_play(scaled) / self._cycle

    def _count(self, scaled: Barrier, duration: Array | float) -> Array:
        return self._rate(scaled) * duration

    def log_hazard(self, barrier: Barrier) -> Estimate:
        scaled = self.standardised(barrier)
        with np.errstate(divide="ignore"):
            logs = np.log(self._rate(scaled)) + log_amplitude_above(scaled.nearest)
        return Estimate(np.where(scaled.nearest > 0, logs, np.inf))

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        scaled = self.standardised(barrier)
        count = self._count(scaled, duration)
        mode = np.sqrt(2 * np.log(np.where(count >= FEWEST_CROSSINGS, count, np.nan)))
        return Estimate(np.where(scaled.lower >= scaled.upper, np.inf, mode * (mode - scaled.nearest)))

    def advise(self, answered: AnsweredLevels) -> None:
        super().advise(answered)
        if answered.duration is None:
            assume("the return period of a level is the duration whose most likely maximum it is")
        else:
            self._advise_on_tail(self.standardised(answered.barrier), answered.duration)
        advise_missed_clumps(self, answered)

    def _advise_on_tail(self, scaled: Barrier, duration: Array) -> None:
        count = self._count(scaled, duration)
        if np.all(count < FEWEST_CROSSINGS):
            raise InapplicableError(
                f"the Gumbel limit needs many cycles, and the duration holds {np.max(duration / self._cycle):.3g}",
                "Use --method simulation.",
            )
        beyond = scaled.nearest - np.sqrt(2 * np.log(np.maximum(count, FEWEST_CROSSINGS)))
        if np.any(beyond > np.sqrt(2 * np.log(_FAR_OFF))):
            warn(
                "overstated",
                "The Gumbel limit describes the body of the maximum. This far into its tail it overstates the "
                f"probability by a factor of over {_FAR_OFF:g}, which grows fast with the level. Use --method poisson.",
            )

    def _write_rate(self, sheet: "Sheet") -> None:
        self.process.write_cycle(sheet)
        sheet.let("n", "rate of crossings of the mean towards those sides", "m / T_z", RATE)

    def _write_mode(self, sheet: "Sheet") -> None:
        self._write_rate(sheet)
        sheet.let("a", "most likely extreme in standard deviations", f"sqrt(2 * ln({self._count_formula}))")

    def write_hazard(self, sheet: "Sheet", barrier: Barrier) -> None:
        self.write_sides(sheet, barrier)
        self._write_rate(sheet)
        sheet.let("h", "hazard", "n * exp(-z**2 / 2)", RATE)

    def write_probability(self, sheet: "Sheet", barrier: Barrier) -> None:
        self.write_sides(sheet, barrier)
        self._write_mode(sheet)
        sheet.probability_from("exp(-a * (z - a))")

    def write_mean_extreme(self, sheet: "Sheet", side: Side) -> None:
        sheet.give("m", "sides in play", 2 if side == "both" else 1)
        sheet.give("mu", "mean", self.process.mean, LOAD)
        self._write_mode(sheet)
        sheet.let("g", "Davenport's peak factor", "a + 0.577216 / a")
        sheet.let("x_m", "mean of the extreme", f"mu {'-' if side == 'lower' else '+'} g * sigma", LOAD)
