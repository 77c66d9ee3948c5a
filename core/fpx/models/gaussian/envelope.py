"""Crossings of an envelope as independent events. The envelope meets the nearer side first."""

import math
from typing import TYPE_CHECKING

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate
from fpx.models.gaussian.amplitude import GaussianHazard, log_amplitude_above
from fpx.models.gaussian.process import Gaussian
from fpx.notices import warn
from fpx.numerics import normal
from fpx.passage.clumping import NOTABLE_CLUMP, advise_missed_clumps
from fpx.report import RATE

if TYPE_CHECKING:
    from fpx.working import Sheet


class Envelope(GaussianHazard):
    """The Cramer-Leadbetter envelope's rate over its probability of being safe: Lutes and Sarkani (2009), eq. 48."""

    def __init__(self, process: Gaussian, settings: Settings) -> None:
        super().__init__(process, settings)
        self.speed = self._bandwidth() * math.sqrt(math.tau) / process.zero_crossing_period

    def _bandwidth(self) -> Array:
        return np.sqrt(1 - self.process.alpha1**2)

    def log_hazard(self, barrier: Barrier) -> Estimate:
        near = self.standardised(barrier).nearest
        above = log_amplitude_above(near)
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.log(self.speed * near) + above - normal.log_complement(above)
        return Estimate(np.where(near > 0, np.where(np.isfinite(near), logs, -np.inf), np.inf))

    def log_unsafe_start(self, barrier: Barrier) -> Array:
        return log_amplitude_above(self.standardised(barrier).nearest)

    def advise(self, answered: AnsweredLevels) -> None:
        super().advise(answered)
        with np.errstate(invalid="ignore"):
            excess = self.log_hazard(answered.barrier).log - self.process.log_exit_rate(answered.barrier)
        factor = math.exp(np.max(excess[np.isfinite(excess)], initial=0.0))
        if factor > NOTABLE_CLUMP:
            warn(
                "overstated",
                f"The envelope crosses up to {factor:.3g} times as often as the load itself, so this overstates the "
                "hazard by at least that. --method vanmarcke or --method simulation is closer.",
            )
        else:
            advise_missed_clumps(self, answered)

    def _write_bandwidth(self, sheet: "Sheet") -> None:
        self.process.write_alpha(sheet, 1)
        sheet.let("q", "bandwidth", "sqrt(1 - alpha_1**2)")

    def write_hazard(self, sheet: "Sheet", barrier: Barrier) -> None:
        self.process.write_cycle(sheet)
        self.process.write_scores(sheet, barrier.side)
        self._write_bandwidth(sheet)
        sheet.let("h", "hazard of the envelope", "sqrt(2 * pi) * q * z / (T_z * (exp(z**2 / 2) - 1))", RATE)

    def write_unsafe_start(self, sheet: "Sheet", barrier: Barrier) -> None:
        sheet.let("Q", "probability that the envelope starts beyond the level", "exp(-z**2 / 2)")


class EnergyEnvelope(Envelope):
    """The envelope sqrt(x^2 + (x' / w)^2), which needs lambda4: Lutes and Sarkani (2009), eq. 49."""

    def _bandwidth(self) -> Array:
        return 2 / math.pi * np.sqrt(1 - self.process.alpha2**2) / self.process.alpha2

    def _write_bandwidth(self, sheet: "Sheet") -> None:
        self.process.write_alpha(sheet, 2)
        sheet.let("q", "bandwidth", "2 * sqrt(1 - alpha_2**2) / (pi * alpha_2)")
