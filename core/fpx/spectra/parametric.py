"""Spectra of vibration, wind and ground motion given by a few parameters. Frequencies are in rad/s.

`std` is that of the whole spectrum. `spectrum.truncated(cutoff)` removes the tail and the variance in it.
"""

import math
from abc import abstractmethod

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.spectra.base import Spectrum, hertz
from fpx.spectra.limits import require_sizes
from fpx.spectra.transfer import Oscillator, advise_on_damping


class Band(Spectrum):
    """Constant density between the frequencies `low` and `high`."""

    def __init__(self, low: float, high: float, std: float) -> None:
        require_sizes(to=high, std=std)
        if not 0 <= low < high * (1 - 1e-9):
            raise FpxError(f"must be from zero to below the upper end, {hertz(high)}, not {hertz(low)}", key="from")
        self.low, self.high, self.std = low, high, std
        self.support = low, high
        self.knots = np.array(self.support)

    def _density(self, omega: Array) -> Array:
        return np.full(omega.shape, self.std**2 / (self.high - self.low))

    def _moment(self, order: float) -> float:
        return self.std**2 if order == 0 else super()._moment(order)


class _FilteredNoise(Spectrum):
    """White noise through an oscillator."""

    def __init__(self, oscillator: Oscillator, level: float) -> None:
        self.oscillator, self.level = oscillator, level
        self.frequency, self.damping = oscillator.frequency, oscillator.damping
        self.knots = oscillator.knots
        self.tail_exponent = 2 * oscillator.tail_exponent

    def _density(self, omega: Array) -> Array:
        return self.level * np.abs(self.oscillator.response(omega)) ** 2

    def advise(self) -> None:
        advise_on_damping(self.damping)


class OscillatorSpectrum(_FilteredNoise):
    """The displacement of an oscillator of natural `frequency` and `damping` ratio under white noise."""

    def __init__(self, frequency: float, damping: float, std: float) -> None:
        require_sizes(std=std)
        super().__init__(Oscillator(frequency, damping), 4 * damping * std**2 / (math.pi * frequency))
        self.std = std

    def _moment(self, order: float) -> float:
        return self.std**2 * self.frequency**order if order in (0, 2) else super()._moment(order)


class KanaiTajimi(_FilteredNoise):
    """Ground acceleration: white noise at bedrock through soil of this `frequency` and `damping` (Tajimi, 1960)."""

    def __init__(self, frequency: float, damping: float, std: float) -> None:
        require_sizes(std=std)
        soil = Oscillator(frequency, damping, "base")
        super().__init__(soil, 4 * damping * std**2 / (math.pi * frequency * (1 + 4 * damping**2)))
        self.std = std


class _Turbulence(Spectrum):
    """Gusts along a mean wind `speed`, as a function of x = f length / speed with f in Hz."""

    tail_exponent = -5 / 3

    def __init__(self, std: float, length: float, speed: float) -> None:
        require_sizes(std=std, length=length, speed=speed)
        self.std, self.length, self.speed = std, length, speed
        self._unit = math.tau * speed / length
        self.knots = self._unit * 2.0 ** np.arange(-5, 3)

    def _density(self, omega: Array) -> Array:
        return self.std**2 / self._unit * self._shape(omega / self._unit)

    @staticmethod
    @abstractmethod
    def _shape(x: Array) -> Array:
        """The share of the variance per unit of x."""


class Kaimal(_Turbulence):
    """f S / variance = 4 x / (1 + 6 x)^(5/3), the form of IEC 61400-1 after Kaimal et al. (1972)."""

    @staticmethod
    def _shape(x: Array) -> Array:
        return 4 * (1 + 6 * x) ** (-5 / 3)


class VonKarman(_Turbulence):
    """f S / variance = 4 x / (1 + 70.8 x^2)^(5/6), after von Karman (1948)."""

    @staticmethod
    def _shape(x: Array) -> Array:
        return 4 * (1 + 70.8 * x**2) ** (-5 / 6)


class Davenport(_Turbulence):
    """f S / variance = (2/3) x^2 / (1 + x^2)^(4/3). Davenport (1961) took 1200 m and the speed at 10 m."""

    @staticmethod
    def _shape(x: Array) -> Array:
        return 2 / 3 * x * (1 + x**2) ** (-4 / 3)
