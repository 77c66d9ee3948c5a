"""The maximum as the largest of independent peaks. A lower side adds the troughs."""

from abc import abstractmethod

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


class _Independent(GaussianHazard):
    """F^n for n peaks: the hazard is -ln F over the time between peaks, and the start adds nothing."""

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


class IndependentAmplitudes(_Independent):
    """One Rayleigh amplitude a cycle: Lutes and Sarkani (2009), eq. 60."""

    def _log_peak_above(self, level: Array) -> Array:
        return log_amplitude_above(level)


class IndependentPeaks(_Independent):
    """Local maxima with Rice's distribution, which needs lambda4: Lutes and Sarkani (2009), eqs. 36 and 59."""

    def __init__(self, process: Gaussian, settings: Settings) -> None:
        super().__init__(process, settings)
        self.regularity = process.alpha2
        self.spacing = self.spacing * self.regularity

    def _log_peak_above(self, level: Array) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):
            scaled = level / np.sqrt(np.maximum(1 - self.regularity**2, 1e-30))
            rayleigh = np.log(self.regularity) - 0.5 * level**2 + normal.log_cdf(self.regularity * scaled)
            return np.minimum(np.logaddexp(normal.log_cdf(-scaled), rayleigh), 0.0)
