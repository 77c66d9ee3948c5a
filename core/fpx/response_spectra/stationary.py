"""Oscillators under a stationary Gaussian load, and under a mission of several loads."""

import math
from collections.abc import Sequence
from types import SimpleNamespace

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.models.gaussian.process import Gaussian
from fpx.numerics.quadrature import Factor, Panels
from fpx.response_spectra.effect import Cycles, Effect, Shaking, combined
from fpx.spectra.transfer import Oscillator

_REACH, _WIDEST = 3.0, 0.2  # beyond the frequencies asked for, and the longest step in log frequency
_MOST_KNOTS = 3000


class RandomShaking(Shaking):
    """By quadrature over the whole spectrum, so Miles's equation is not assumed."""

    def __init__(self, load: Gaussian) -> None:
        self.load, self.spectrum = load, load.spectrum
        self._shared: tuple[Panels, Array] | None = None

    def prepare(self, frequencies: Array, damping: float) -> None:
        """One rule serves all the oscillators, unless they are so sharp that each is cheaper with its own."""
        low, high = frequencies.min() / _REACH, frequencies.max() * _REACH
        if (count := math.ceil(math.log(high / low) / min(damping, _WIDEST))) <= _MOST_KNOTS:
            knots = np.geomspace(low, high, count + 1)
            self._shared = self._sampled(SimpleNamespace(knots=knots, support=(0.0, math.inf)))

    def _sampled(self, resonances: Factor) -> tuple[Panels, Array]:
        panels = Panels(self.spectrum, resonances)
        return panels, self.spectrum.density(panels.omega)

    def effect(self, frequency: float, damping: float, duration: float, slope: float | None) -> Effect:
        panels, load = self._shared or self._sampled(Oscillator(frequency, damping))
        squares, tail = np.square(panels.omega / frequency), self.spectrum.tail_exponent
        density = load / (np.square(1 - squares) + 4 * damping**2 * squares)
        variance = panels.integrate(density, tail - 4).real
        speed = panels.integrate(density * squares, tail - 2).real
        rate = frequency / math.tau * math.sqrt(speed / variance) if variance > 0 else 0.0
        return Effect(variance + 4 * damping**2 * speed, Cycles(np.sqrt([variance]), np.array([rate * duration])))

    def advise(self, frequencies: Array, damping: float, duration: float | None) -> None:
        self.load.advise(None)
        if self.load.mean:
            notices.assume(f"the mean of {self.load.mean:.5g} is a static load, and is left out")


class Mission(Shaking):
    """Loads that follow one another, each for its share of the time."""

    def __init__(self, parts: Sequence[Shaking], shares: Sequence[float], duration: float | None) -> None:
        self.parts, self.shares, self.own_duration = parts, shares, duration
        self.is_measured = all(part.is_measured for part in parts)
        self.threads = min(part.threads for part in parts)

    def prepare(self, frequencies: Array, damping: float) -> None:
        for part in self.parts:
            part.prepare(frequencies, damping)

    def effect(self, frequency: float, damping: float, duration: float, slope: float | None) -> Effect:
        pairs = zip(self.parts, self.shares, strict=True)
        return combined(
            [part.effect(frequency, damping, share * duration, slope) for part, share in pairs], self.shares
        )

    def advise(self, frequencies: Array, damping: float, duration: float | None) -> None:
        notices.assume("the states share the duration: their damages add, and the rms is that of the whole")
        for part, share in zip(self.parts, self.shares, strict=True):
            part.advise(frequencies, damping, duration and share * duration)
