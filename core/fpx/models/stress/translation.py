"""The squared von Mises stress as a rising function g of one Gaussian load."""

import math
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.kernel.curve import Curve
from fpx.models.stress.approximate_rate import MomentRate
from fpx.numerics import normal

_STEP = 0.02
_SCORES = np.arange(-4.5, 7, _STEP)


class StressTranslation(MomentRate):
    """Eqs. 33 and 34 of the von Mises paper, after Grigoriu, with the exact marginal distribution.

    The Gaussian load's rate of change has the variance of V' over E[g'^2]. The paper prints that of V instead.
    """

    @cached_property
    def _log_central_rate(self) -> float:
        form = self.form
        odds = Curve(self.process.squared.log_odds, float(form.mean), float(form.std), float(form.support[0]))
        g = odds.invert(normal.log_cdf(-_SCORES) - normal.log_cdf(_SCORES))[0] / form.std
        slopes = np.nan_to_num(np.diff(g)) / _STEP
        mean_square = _STEP * float(np.exp(normal.log_pdf(_SCORES[1:] - _STEP / 2)) @ slopes**2)
        return math.log(self.frequency / math.sqrt(mean_square) / math.tau)

    def log_rate(self, levels: Array) -> Array:
        tail = np.minimum(self.process.log_above(levels), self.process.log_below(levels))
        return self._log_central_rate - normal.quantile_of_log(tail) ** 2 / 2
