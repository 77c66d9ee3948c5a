"""The distributions of extremes, each as the rate at which a height is exceeded.

All have the form rate x exp(-y), where the reduced variate y grows with the height. For a maximum that rate is
-ln G(z) over the length of a block, and for storms it is their rate times the share above z. A positive shape is a
heavy tail, as in Coles (2001).
"""

import math
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array
from fpx.report import LOAD, RATE

if TYPE_CHECKING:
    from fpx.working import Sheet

Distribution = Literal["gev", "gumbel", "gpd", "exponential", "weibull"]

OF_MAXIMA: tuple[Distribution, ...] = ("gev", "gumbel")
OVER_THRESHOLD: tuple[Distribution, ...] = ("gpd", "exponential", "weibull")
SIMPLER: dict[Distribution, Distribution] = {"gev": "gumbel", "gpd": "exponential", "weibull": "exponential"}
"""Each distribution that has a shape, and its special case without one."""
NAMES = {"gev": "GEV", "gumbel": "Gumbel", "gpd": "GPD", "exponential": "exponential", "weibull": "Weibull"}

_FLAT = 1e-12  # stands for a shape of zero
_SUREST = -700.0


class Tail(NamedTuple):
    """One distribution, or many if the parameters are arrays. `location` is exceeded `rate` times a second."""

    distribution: Distribution
    location: Array | float
    scale: Array | float
    shape: Array | float
    rate: float

    def reduced(self, heights: ArrayLike) -> Array:
        """The reduced variate: infinite past an upper end, and zero below a threshold."""
        excess = (np.asarray(heights, dtype=float) - self.location) / self.scale
        if self.distribution in OVER_THRESHOLD:
            excess = np.maximum(excess, 0.0)
        with np.errstate(over="ignore"):
            variate = excess**self.shape if self.distribution == "weibull" else shrunk(excess, self.shape)
        return np.maximum(variate, _SUREST)

    def height(self, reduced: ArrayLike) -> Array:
        """The inverse of `reduced`."""
        variate = np.asarray(reduced, dtype=float)
        if self.distribution in OVER_THRESHOLD:
            variate = np.maximum(variate, 0.0)
        excess = variate ** (1 / self.shape) if self.distribution == "weibull" else stretched(variate, self.shape)
        return np.asarray(self.location + self.scale * excess)

    @property
    def upper_end(self) -> float:
        """Of one distribution: the height that is never passed."""
        bounded = self.distribution != "weibull" and self.shape < 0
        return float(self.location - self.scale / self.shape) if bounded else math.inf

    def rescaled(self, origin: float, unit: float) -> "Tail":
        """The distribution of origin + unit x height."""
        return self._replace(location=origin + unit * self.location, scale=unit * self.scale)

    def write_parameters(self, sheet: "Sheet", sign: int) -> None:
        """With a `sign` of -1 the heights are those of the load turned upside down."""
        storms = self.distribution in OVER_THRESHOLD
        sheet.say(f"The parameters are those of the fitted {NAMES[self.distribution]} distribution.")
        sheet.give("mu", "threshold" if storms else "location", sign * self.location, LOAD)
        sheet.give("sigma", "scale", self.scale, LOAD)
        sheet.give("r", "rate of storms" if storms else "rate of blocks", self.rate, RATE)
        if self.distribution in SIMPLER and self.shape:
            sheet.give("xi", "shape", self.shape)

    def formulas(self, excess: str) -> tuple[str, str]:
        """Of the reduced variate y at an excess in scales, and of that excess at y."""
        if self.distribution == "weibull":
            return f"({excess})**xi", "y**(1 / xi)"
        if self.distribution in SIMPLER and self.shape:
            return f"ln(1 + xi * {excess}) / xi", "(exp(xi * y) - 1) / xi"
        return excess, "y"


def shrunk(excess: Array, shape: Array | float) -> Array:
    """ln(1 + shape x excess) / shape, infinite beyond the end of the distribution."""
    shape = np.where(shape == 0, _FLAT, shape)
    with np.errstate(divide="ignore"):
        return np.asarray(np.log1p(np.maximum(shape * excess, -1.0)) / shape)


def stretched(variate: Array, shape: Array | float) -> Array:
    """The inverse of `shrunk`."""
    shape = np.where(shape == 0, _FLAT, shape)
    with np.errstate(over="ignore"):
        return np.asarray(np.expm1(shape * variate) / shape)
