"""Vanmarcke's hazard: the envelope excursions that contain a crossing."""

import math
from typing import TYPE_CHECKING

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier, sides_in_play
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate
from fpx.models.gaussian.amplitude import GaussianHazard, log_amplitude_above
from fpx.models.gaussian.process import Gaussian
from fpx.notices import warn
from fpx.numerics import normal
from fpx.passage.clumping import advise_missed_clumps
from fpx.report import RATE

if TYPE_CHECKING:
    from fpx.working import Sheet


def log_vanmarcke_factor(barrier: Barrier, bandwidth: Array | float) -> Array:
    """ln of the hazard over the crossing rate, for a barrier in standard deviations from the mean.

    Lutes and Sarkani (2009), eqs. 53 and 56. The envelope crosses the nearer side.
    """
    near = barrier.nearest
    with np.errstate(divide="ignore", invalid="ignore"):
        envelope_crossings = math.sqrt(2 * math.pi) * bandwidth * near / sides_in_play(barrier)
        factor = normal.log_complement(-envelope_crossings) - normal.log_complement(log_amplitude_above(near))
    return np.where(near > 0, np.where(np.isfinite(near), factor, 0.0), np.inf)


class Vanmarcke(GaussianHazard):
    """The load starts safe if its envelope does."""

    exponent = 0.5

    def __init__(self, process: Gaussian, settings: Settings) -> None:
        super().__init__(process, settings)
        self.bandwidth = (1 - process.alpha1**2) ** self.exponent

    def log_hazard(self, barrier: Barrier) -> Estimate:
        factor = log_vanmarcke_factor(self.standardised(barrier), self.bandwidth)
        with np.errstate(invalid="ignore"):
            return Estimate(np.where(factor == np.inf, np.inf, self.process.log_exit_rate(barrier) + factor))

    def log_unsafe_start(self, barrier: Barrier) -> Array:
        return log_amplitude_above(self.standardised(barrier).nearest)

    def advise(self, answered: AnsweredLevels) -> None:
        super().advise(answered)
        advise_missed_clumps(self, answered)

    def write_hazard(self, sheet: "Sheet", barrier: Barrier) -> None:
        self.process.write_rate(sheet, barrier)
        self.write_sides(sheet, barrier)
        self.process.write_alpha(sheet, 1)
        sheet.let("q", "bandwidth", f"(1 - alpha_1**2)**{self.exponent}")
        share = "(1 - exp(-sqrt(2 * pi) * q * z / m)) / (1 - exp(-z**2 / 2))"
        sheet.let("h", "hazard: the rate of clumps of crossings", f"nu * {share}", RATE)

    def write_unsafe_start(self, sheet: "Sheet", barrier: Barrier) -> None:
        sheet.let("Q", "probability that the envelope starts beyond the level", "exp(-z**2 / 2)")


class ModifiedVanmarcke(Vanmarcke):
    """With the empirical bandwidth of Lutes and Sarkani (2009), eqs. 54 and 57."""

    exponent = 0.6

    def advise(self, answered: AnsweredLevels) -> None:
        super().advise(answered)
        if np.any(log_vanmarcke_factor(self.standardised(answered.barrier), self.bandwidth) < -0.05):
            warn(
                "may-be-unsafe",
                "The vanmarcke-modified method is an empirical fit that can understate the risk of a narrow-band "
                "load. `fpx compare` shows whether it does here.",
            )
