"""Sun's two terms for a field: the volume of its manifold, and its curvature. Farasyn (1997), eqs. 6.22 to 6.27."""

import math

import numpy as np

from fpx import notices
from fpx.kernel.process import AnsweredLevels
from fpx.models.field.euler import Euler, falling_ladder
from fpx.models.field.terms import Recipe

_LEFT_OUT = 0.1


class FieldTube(Euler):
    """His incomplete gamma functions reduce to the interior terms of the Euler characteristic.

    In the plane they sum to (h phi(h) + K Phi(-h)) / 2 pi for each unit of area, where his -S / 2 is the Gaussian
    curvature K. They hold no term for the boundary, nor for the slope of the standardised level.
    """

    recipe = Recipe(falling_ladder, interior=True)

    def advise(self, answered: AnsweredLevels) -> None:
        super().advise(answered)
        if answered.horizon is None:
            return
        with np.errstate(invalid="ignore"):
            logs = self.log_probability(answered) - Euler(self.process, self.settings).log_probability(answered)
        if np.any(logs < math.log(1 - _LEFT_OUT)):
            notices.warn(
                "tube-omits-boundary",
                "Sun's two terms leave out the boundary and the slope of the level. Here that puts them up to "
                f"{-100 * math.expm1(np.nanmin(logs)):.0f} % low, on the unsafe side. --method euler has every term.",
            )
