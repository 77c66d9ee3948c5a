"""What the approximate crossing rates of the von Mises stress share."""

from abc import abstractmethod

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, sum_over_sides
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate
from fpx.models.stress.process import Stress, signed_square
from fpx.numerics.quadratic_form.joint_moments import speed_std
from fpx.passage.poisson import Poisson

_NOTABLE_SHORTFALL = 0.8
_USELESS_FACTOR = 10.0
ASTRAY = f"its rate is off the exact one by a factor of over {_USELESS_FACTOR:g}"


class StressRate(Poisson[Stress]):
    """Independent crossings at an approximate rate, which is checked against the exact one."""

    breakdown = "it gives no rate"
    """Why the rate is NaN where it is."""
    _has_gaps = False

    @abstractmethod
    def log_rate(self, levels: Array) -> Array:
        """At levels above zero."""

    def log_hazard(self, barrier: Barrier) -> Estimate:
        def rate(levels: Array) -> Array:
            return np.where(levels > 0, self.log_rate(np.where(levels > 0, levels, self.process.mean)), -np.inf)

        logs = sum_over_sides(rate, rate, barrier)
        self._has_gaps |= bool(np.isnan(logs).any())
        return Estimate(logs)

    def advise(self, answered: AnsweredLevels) -> None:
        own = self.log_hazard(answered.barrier).log
        broken = np.isnan(own)
        # A search that found no level at all hands over the mean instead.
        lost = self._has_gaps and np.all(np.abs(answered.barrier.nearest) == self.process.mean)
        if broken.all() or lost:
            raise InapplicableError(f"the method breaks down here: {self.breakdown}", "--method poisson is exact.")
        if broken.any():
            notices.warn("no-answer", f"The method breaks down in {broken.sum()} of the rows: {self.breakdown}.")
        with np.errstate(invalid="ignore"):
            gaps = (own - self.process.log_exit_rate(answered.barrier))[~broken]
        if (share := np.exp(np.fmin.reduce(gaps, initial=0.0))) < _NOTABLE_SHORTFALL:
            notices.warn(
                "unsafe-method",
                f"This method gives as little as {share:.2g} times the exact crossing rate here, which is unsafe. "
                "Design with --method poisson or simulation.",
            )
        super().advise(answered)


class MomentRate(StressRate):
    """A rate from a model of the squared stress V and its rate of change, each in standard deviations from its mean."""

    def __init__(self, process: Stress, settings: Settings) -> None:
        super().__init__(process, settings)
        self.form = process.form
        self.frequency = speed_std(self.form) / float(self.form.std)
        if not self.frequency * process.zero_crossing_period > 1e-6:
            raise InapplicableError("the von Mises stress of this model does not change with time")
        self.lowest = -float(self.form.mean / self.form.std)
        """Where V is zero."""

    def log_hazard(self, barrier: Barrier) -> Estimate:
        """A few moments say little about the far tail, where a fit may be off by hundreds of orders of magnitude."""
        logs = super().log_hazard(barrier).log
        with np.errstate(invalid="ignore"):
            astray = np.abs(logs - self.process.log_exit_rate(barrier)) > np.log(_USELESS_FACTOR)
        self._has_gaps |= bool(astray.any())
        return Estimate(np.where(astray, np.nan, logs))

    def standard(self, levels: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.minimum((signed_square(levels) - self.form.mean) / self.form.std, 1e30)
