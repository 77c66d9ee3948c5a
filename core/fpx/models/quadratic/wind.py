"""A linear structure under the square of the wind speed: Rychlik's Example 6."""

import math
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.kernel.process import AnsweredLevels
from fpx.models.gaussian.process import Gaussian
from fpx.models.quadratic.forced import Forced, static_gain
from fpx.notices import assume, warn
from fpx.report import Column
from fpx.spectra.base import Spectrum
from fpx.spectra.limits import require_sizes
from fpx.spectra.transfer import Chain, Gain, Transfer

REVERSING = 1 / 3  # the turbulence intensity at which the wind blows backwards for a thousandth of the time
_LEFT_OUT = 1e-3


class WindDrag(Forced):
    """The response of a `structure` to the force `coefficient` (speed + gust)^2, plus `mean`.

    `gusts` is the spectrum of the wind speed about its mean `speed`. Without a structure, the load is the force.
    """

    def __init__(
        self,
        gusts: Spectrum,
        speed: float,
        coefficient: float = 1.0,
        structure: Transfer | None = None,
        mean: float = 0.0,
    ) -> None:
        require_sizes(speed=speed, coefficient=abs(coefficient))
        self.speed = speed
        self.transfer = Chain([Gain(coefficient), *([] if structure is None else [structure])])
        self._static_gain = static_gain(self.transfer)
        gain, variance = Chain([Gain(2 * speed), self.transfer]), Gaussian(gusts).std ** 2
        self._linear = Gaussian(gusts.filtered(gain), mean + self._static_gain * speed**2)
        self._linear.zero_crossing_period  # noqa: B018 (refuses a response that is empty, or too rough to have a rate)
        top = self._linear.spectrum.frequency_quantile(1 - _LEFT_OUT, 2) + _beating_band(gusts)
        top = gusts.support[1] if gusts.support[1] < 1.5 * top else top
        super().__init__(gusts, gain, top, self._linear.mean + self._static_gain * variance)
        self.intensity = math.sqrt(variance) / speed

    @property
    def linear(self) -> Gaussian:
        return self._linear

    def force(self, first: Array, second: Array, sign: int) -> float:
        return 1.0

    def force_coefficients(self, coefficients: Array, spacing: float, period: int) -> Array:
        square = np.fft.rfft(np.fft.irfft(coefficients, period, norm="forward") ** 2, norm="forward")
        square[..., 0] -= self._variance_below_top
        return square

    def describe(self) -> list[Column]:
        return [*super().describe(), Column("turbulence_intensity", self.intensity)]

    def advise(self, answered: AnsweredLevels | None) -> None:
        super().advise(answered)
        assume(f"the force is the coefficient times ({self.speed:g} + gust)^2, steady part included")
        if self.intensity > REVERSING:
            warn(
                "reversing-wind",
                f"The gusts are {self.intensity:.2g} of the mean speed, so the wind sometimes reverses, and its square "
                "then pushes the wrong way. Extremes against the wind are wrong. Check `speed` and `std`.",
            )

    @cached_property
    def _variance_below_top(self) -> float:
        return float(self.load.band_moments([0.0, self.top])[0])


def _beating_band(gusts: Spectrum) -> float:
    """The frequency below which lie nearly all the pairs of gusts that beat slowly."""
    omega, weights = gusts.quadrature()
    density = gusts.density(omega)
    shares = np.cumsum(weights * (density / density.max()) ** 2)
    return float(omega[np.searchsorted(shares, (1 - _LEFT_OUT) * shares[-1])])
