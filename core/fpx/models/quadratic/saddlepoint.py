"""The saddlepoint approximation of the crossing rate of a quadratic load: Rychlik's second lecture."""

import math

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, sum_over_sides
from fpx.kernel.survival import Estimate
from fpx.models.quadratic import saddle
from fpx.models.quadratic.process import Quadratic
from fpx.notices import warn
from fpx.passage.poisson import Poisson

_BLOCK = 1 << 19  # matrix entries worked at once
_NOTABLE = 1.1
_CHECKED_LEVELS = 32


class Saddlepoint(Poisson[Quadratic]):
    """Independent crossings at the rate of the second-order saddlepoint expansion, which is exact for a Gaussian."""

    def log_hazard(self, barrier: Barrier) -> Estimate:
        return Estimate(sum_over_sides(self._log_rate, self._log_rate, barrier))

    def advise(self, answered: AnsweredLevels) -> None:
        super().advise(answered)
        barrier = answered.barrier[:: 1 + len(answered.barrier) // _CHECKED_LEVELS]
        exact = self.process.log_exit_rate(barrier)
        errors = np.nan_to_num(self.log_hazard(barrier).log[exact > -700] - exact[exact > -700])
        if errors.size and abs(worst := errors[np.argmax(np.abs(errors))]) > math.log(_NOTABLE):
            warn(
                "saddlepoint-error",
                f"The saddlepoint rate is {math.exp(min(worst, 700)):.3g} times the exact one at some level. "
                "Use --method poisson, which has the exact rate.",
            )

    def _log_rate(self, levels: Array) -> Array:
        form = self.process.form
        tilts = self.process.curves.exact.saddle(self.process.form_levels(levels))
        logs = np.full(levels.shape, -np.inf)
        reached, block = np.flatnonzero(np.isfinite(tilts)), max(_BLOCK // form.size**2, 1)
        for start in range(0, reached.size, block):
            rows = reached[start : start + block]
            with np.errstate(all="ignore"):
                leading = saddle.leading_log_rate(form, tilts[rows])
                logs[rows] = leading + np.where(leading > -1e5, saddle.correction(form, tilts[rows]), 0.0)
        return logs
