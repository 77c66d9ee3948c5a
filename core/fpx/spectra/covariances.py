"""Processes given by a covariance function with a few parameters. Lags are in seconds and frequencies in rad/s."""

import math

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.numerics.quadrature import merge_knots
from fpx.spectra.base import Spectrum, Sum
from fpx.spectra.limits import require_sizes
from fpx.spectra.transfer import peak_knots


class SquaredExponential(Spectrum):
    """std^2 exp(-t^2 / 2 scale^2)."""

    def __init__(self, std: float, scale: float) -> None:
        require_sizes(std=std, scale=scale)
        self.std, self.scale = std, scale
        self.knots = np.arange(1.0, 17) / scale
        self.support = 0.0, 16 / scale  # where the density is 1e-56 of its peak

    def _density(self, omega: Array) -> Array:
        return self.std**2 * self.scale * math.sqrt(2 / math.pi) * np.exp(-0.5 * (omega * self.scale) ** 2)

    def _moment(self, order: float) -> float:
        return self.std**2 * (math.sqrt(2) / self.scale) ** order * math.gamma((order + 1) / 2) / math.gamma(0.5)

    def _covariance(self, lags: Array, derivative: int) -> Array:
        x = np.minimum(lags / self.scale, 40.0)
        return self.std**2 / self.scale**derivative * (1.0, -x, x**2 - 1)[derivative] * np.exp(-0.5 * x**2)


class Matern(Spectrum):
    """std^2 2^(1 - nu) / Gamma(nu) x^nu K_nu(x) with x = sqrt(2 nu) |t| / scale.

    Rasmussen and Williams (2006), eqs. 4.14 and 4.15. The process is differentiable if `nu` is above 1.
    """

    def __init__(self, std: float, scale: float, nu: float) -> None:
        require_sizes(std=std, scale=scale, nu=nu)
        if not 0.1 <= nu <= 100:
            raise FpxError(f"must be from 0.1 to 100, not {nu:g}", "Its limit is squared-exponential.", key="nu")
        self.std, self.scale, self.nu = std, scale, nu
        self._corner = math.sqrt(2 * nu) / scale
        self.knots = merge_knots(np.arange(1.0, 9) / scale, self._corner * np.array([0.25, 0.5, 1]))
        self.tail_exponent = -2 * nu - 1
        self.cure = "Raise `nu` above 1, or add a `cutoff` or a `transfer`."

    def _density(self, omega: Array) -> Array:
        peak = 2 * self.std**2 / self._corner * math.gamma(self.nu + 0.5) / (math.gamma(0.5) * math.gamma(self.nu))
        return peak * np.hypot(1, omega / self._corner) ** self.tail_exponent

    def _moment(self, order: float) -> float:
        share = math.gamma((order + 1) / 2) / math.gamma(0.5) * (math.gamma(self.nu - order / 2) / math.gamma(self.nu))
        return self.std**2 * self._corner**order * share


class DampedCosine(Spectrum):
    """std^2 exp(-|t| / scale) cos(frequency t), which has a corner at zero lag and so no crossing rate of its own.

    `smooth` adds the term exp(-|t| / scale) sin(frequency |t|) / (frequency scale) that removes the corner.
    """

    def __init__(self, std: float, scale: float, frequency: float, *, smooth: bool = False) -> None:
        require_sizes(std=std, scale=scale, frequency=frequency)
        if scale * frequency > 1e8:
            raise FpxError("must be under 1e8 / frequency: the peak is too sharp to resolve", key="scale")
        self.std, self.scale, self.frequency, self.smooth = std, scale, frequency, smooth
        self.knots = peak_knots(frequency, 1 / scale)
        self.tail_exponent = -4 if smooth else -2
        if not smooth:
            self.cure = "Set `smooth: true` to round the corner at zero lag, or add a `cutoff` or a `transfer`."

    def _density(self, omega: Array) -> Array:
        x, centre = omega * self.scale, self.frequency * self.scale
        near, far = 1 / (1 + (x - centre) ** 2), 1 / (1 + (x + centre) ** 2)
        return self.std**2 * self.scale / math.pi * (4 * (1 + centre**2) * near * far if self.smooth else near + far)

    def _moment(self, order: float) -> float:
        if order in (0, 2):
            return self.std**2 * math.hypot(self.frequency, 1 / self.scale) ** order
        return super()._moment(order)

    def _covariance(self, lags: Array, derivative: int) -> Array:
        pole = complex(-1 / self.scale, self.frequency)
        amplitude = complex(1, -self.smooth / (self.frequency * self.scale))
        return self.std**2 * (amplitude * pole**derivative * np.exp(pole * lags)).real


class _SimpleBrokenLine(Spectrum):
    """Straight lines between independent values `step` apart: Ditlevsen (1986), eq. 28.

    The density is sin^4(x) / x^4 with x = w step / 2. Past `LOBES` lobes, sin^4 is replaced by its mean.
    """

    LOBES = 32
    tail_exponent = -4

    def __init__(self, variance: float, step: float) -> None:
        self.variance, self.step = variance, step
        self.knots = np.arange(1, 2 * self.LOBES + 1) * math.pi / step

    def _density(self, omega: Array) -> Array:
        lobe = omega * self.step / math.tau
        mean = 3 / 8 / (math.pi * np.maximum(lobe, 1.0)) ** 4
        return 3 * self.variance * self.step / math.tau * np.where(lobe < self.LOBES, np.sinc(lobe) ** 4, mean)

    def _moment(self, order: float) -> float:
        exact: dict[float, float] = {0: 1.0, 1: 6 * math.log(2) / math.pi, 2: 3.0}
        return self.variance * exact[order] / self.step**order if order in exact else super()._moment(order)

    def _covariance(self, lags: Array, derivative: int) -> Array:
        x, power = lags / self.step, 3 - derivative
        spline = np.maximum(2 - x, 0) ** power / 4 - np.maximum(1 - x, 0) ** power
        return self.variance * math.perm(3, derivative) / (-self.step) ** derivative * spline


class BrokenLine(Sum):
    """A sum of `terms` broken lines whose steps and variances fall by `quotient`: Ditlevsen (1986), eq. 31.

    The covariance is zero from the lag `scale` on, which is 1 s in the paper.
    """

    def __init__(self, terms: int, quotient: float, std: float = 1.0, scale: float = 1.0) -> None:
        require_sizes(quotient=quotient, std=std, scale=scale)
        if terms not in range(1, 101):
            raise FpxError(f"must be a whole number from 1 to 100, not {terms}", key="terms")
        if quotient > 1:
            raise FpxError(f"must be at most 1, not {quotient:g}", key="quotient")
        ratios = quotient ** np.arange(terms, dtype=float)
        if ratios[-1] < 1e-12:
            raise FpxError("the shortest step would be under 1e-12 of the longest", "Use fewer terms.", key="terms")
        super().__init__(_SimpleBrokenLine(std**2 * ratio / ratios.sum(), scale * ratio / 2) for ratio in ratios)
        self.terms, self.quotient, self.std, self.scale = terms, quotient, std, scale

    def advise(self) -> None:
        notices.assume(f"the broken-line process has std {self.std:g} and no correlation past {self.scale:g} s")
