"""The maximum as the largest of independent peaks. A lower side adds the troughs."""

from abc import abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate
from fpx.models.gaussian.amplitude import GaussianHazard, log_amplitude_above
from fpx.models.gaussian.process import Gaussian
from fpx.numerics import normal
from fpx.passage.clumping import advise_missed_clumps
from fpx.report import RATE

if TYPE_CHECKING:
    from fpx.working import Sheet


class _Independent(GaussianHazard):
    """F^n for n peaks: the hazard is -ln F over the time between peaks, and the start adds nothing."""

    _spacing_formula = "T_z"

    def __init__(self, process: Gaussian, settings: Settings) -> None:
        super().__init__(process, settings)
        self.spacing = process.zero_crossing_period

    @abstractmethod
    def _log_peak_above(self, level: Array) -> Array: ...

    def log_hazard(self, barrier: Barrier) -> Estimate:
        scaled = self.standardised(barrier)
        upper, lower = (normal.log_minus_log_complement(self._log_peak_above(u)) for u in (scaled.upper, -scaled.lower))
        with np.errstate(invalid="ignore"):
            hazard = np.logaddexp(upper, lower) - np.log(self.spacing)
        return Estimate(np.where(scaled.lower >= scaled.upper, np.inf, hazard))

    def log_unsafe_start(self, barrier: Barrier) -> Array:
        return np.full(barrier.upper.shape, -np.inf)

    def advise(self, answered: AnsweredLevels) -> None:
        super().advise(answered)
        advise_missed_clumps(self, answered)

    @abstractmethod
    def _write_peak_above(self, sheet: "Sheet", score: str) -> str:
        """The formula of the probability that a peak is beyond a score."""

    def write_hazard(self, sheet: "Sheet", barrier: Barrier) -> None:
        self.process.write_cycle(sheet)
        scores = self.process.write_scores(sheet, barrier.side)
        for z in scores:
            sheet.let(f"G{z[1:]}", "probability that a peak is beyond the level", self._write_peak_above(sheet, z))
        each = sheet.over_sides(scores, lambda z: sheet.minus_log(f"G{z[1:]}"))
        sheet.let("h", "hazard of independent peaks", f"({each}) / {self._spacing_formula}", RATE)


class IndependentAmplitudes(_Independent):
    """One Rayleigh amplitude a cycle: Lutes and Sarkani (2009), eq. 60."""

    def _log_peak_above(self, level: Array) -> Array:
        return log_amplitude_above(level)

    def _write_peak_above(self, sheet: "Sheet", score: str) -> str:
        return f"exp(-{score}**2 / 2)"


class IndependentPeaks(_Independent):
    """Local maxima with Rice's distribution, which needs lambda4: Lutes and Sarkani (2009), eqs. 36 and 59."""

    _spacing_formula = "(alpha_2 * T_z)"

    def __init__(self, process: Gaussian, settings: Settings) -> None:
        super().__init__(process, settings)
        self.regularity = process.alpha2
        self.spacing = self.spacing * self.regularity

    def _log_peak_above(self, level: Array) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):
            scaled = level / np.sqrt(np.maximum(1 - self.regularity**2, 1e-30))
            rayleigh = np.log(self.regularity) - 0.5 * level**2 + normal.log_cdf(self.regularity * scaled)
            return np.minimum(np.logaddexp(normal.log_cdf(-scaled), rayleigh), 0.0)

    def _write_peak_above(self, sheet: "Sheet", score: str) -> str:
        return local_maximum_above(sheet, self.process, score)


def local_maximum_above(sheet: "Sheet", load: Gaussian, score: str) -> str:
    """The formula of Rice's distribution."""
    load.write_alpha(sheet, 2)
    sheet.let("epsilon", "spectral width", "sqrt(1 - alpha_2**2)")
    return f"Phi(-{score} / epsilon) + alpha_2 * exp(-{score}**2 / 2) * Phi(alpha_2 * {score} / epsilon)"
