"""Oscillators under a stationary Gaussian load, and under a mission of several loads."""

import math
from collections.abc import Sequence

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.models.gaussian.process import Gaussian
from fpx.numerics.quadrature import Panels
from fpx.response_spectra.effect import Cycles, Effect, Shaking, combined
from fpx.spectra.transfer import Oscillator


class RandomShaking(Shaking):
    """By quadrature over the whole spectrum, so Miles's equation is not assumed."""

    def __init__(self, load: Gaussian) -> None:
        self.load, self.spectrum = load, load.spectrum

    def effect(self, frequency: float, damping: float, duration: float, slope: float | None) -> Effect:
        oscillator = Oscillator(frequency, damping)
        panels, tail = Panels(self.spectrum, oscillator), self.spectrum.tail_exponent
        density = self.spectrum.density(panels.omega) * np.abs(oscillator.response(panels.omega)) ** 2
        variance = panels.integrate(density, tail - 4).real
        speed = panels.integrate(density * (panels.omega / frequency) ** 2, tail - 2).real
        rate = frequency / math.tau * math.sqrt(speed / variance) if variance > 0 else 0.0
        return Effect(variance + 4 * damping**2 * speed, Cycles(np.sqrt([variance]), np.array([rate * duration])))

    def advise(self, frequencies: Array, damping: float, duration: float | None) -> None:
        self.load.advise(None)
        if self.load.mean:
            notices.assume(f"the mean of {self.load.mean:.5g} is a static load, and is left out")


class Mission(Shaking):
    """Loads that follow one another, each for its share of the time."""

    def __init__(self, parts: Sequence[Shaking], shares: Sequence[float]) -> None:
        self.parts, self.shares = parts, shares
        self.is_measured = all(part.is_measured for part in parts)
        self.threads = min(part.threads for part in parts)

    def effect(self, frequency: float, damping: float, duration: float, slope: float | None) -> Effect:
        pairs = zip(self.parts, self.shares, strict=True)
        return combined(
            [part.effect(frequency, damping, share * duration, slope) for part, share in pairs], self.shares
        )

    def advise(self, frequencies: Array, damping: float, duration: float | None) -> None:
        notices.assume("the states share the duration: their damages add, and the rms is that of the whole")
        for part, share in zip(self.parts, self.shares, strict=True):
            part.advise(frequencies, damping, duration and share * duration)
