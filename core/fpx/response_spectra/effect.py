"""What a load does to one oscillator, and the closed forms for Gaussian cycles."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.numerics.normal import log_sum
from fpx.report import LOAD

if TYPE_CHECKING:
    from fpx.working import Sheet

_HALVINGS = 50


class Cycles(NamedTuple):
    """Stretches of a Gaussian response: the std of the pseudo-acceleration in each, and its mean upcrossings."""

    std: Array
    number: Array

    def extreme(self) -> float:
        """The level that is crossed upwards once on average: std sqrt(2 ln(n0 T)) for one stretch."""
        live = (self.std > 0) & (self.number > 0)
        std, number = self.std[live], self.number[live]
        if not (total := number.sum()) > 1:
            return math.nan if live.any() else 0.0
        low, high = 0.0, float(std.max()) * math.sqrt(2 * math.log(total))
        for _ in range(_HALVINGS if std.size > 1 else 0):
            middle = (low + high) / 2
            low, high = (middle, high) if number @ np.exp(-0.5 * (middle / std) ** 2) > 1 else (low, middle)
        return high

    def log_damage(self, slope: float) -> float:
        """ln of the sum of amplitude^slope, for Rayleigh amplitudes: n0 T (sqrt2 std)^b Gamma(1 + b/2)."""
        with np.errstate(divide="ignore"):
            terms = np.log(self.number) + slope * np.log(math.sqrt(2) * self.std)
        return float(log_sum(terms)) + math.lgamma(1 + slope / 2)


NO_CYCLES = Cycles(np.empty(0), np.empty(0))


class Effect(NamedTuple):
    """`variance` and `shock` are of the absolute acceleration, and the rest of the pseudo-acceleration, w^2 z.

    A Gaussian load gives `cycles`. A record gives what was measured: `shock`, `peak` and `log_counted`, which is ln of
    the sum of amplitude^slope. If it is stationary, `start_up` is the shock while starting up over that afterwards.
    """

    variance: float
    cycles: Cycles = NO_CYCLES
    shock: float = math.nan
    peak: float = math.nan
    log_counted: float = -math.inf
    start_up: float = 0.0

    def extreme(self) -> float:
        return float(np.fmax(self.peak, self.cycles.extreme() if self.cycles.std.size else math.nan))

    def log_damage(self, slope: float) -> float:
        expected = self.cycles.log_damage(slope) if self.cycles.std.size else -math.inf
        return float(np.logaddexp(self.log_counted, expected))

    def write(self, sheet: "Sheet", slope: float | None, acceleration: float) -> None:
        """Work out the extreme and the damage of one stretch of Gaussian cycles."""
        if self.cycles.std.size != 1 or not math.isnan(self.peak) or "extreme" not in sheet.row:
            sheet.stop()
        sheet.say("The rms and the rate of cycles are integrals over the spectrum; Miles's equation is not assumed.")
        sheet.take("f", "natural frequency", "frequency")
        sheet.take("D", "duration", "duration")
        sheet.give("sigma", "standard deviation of the pseudo-acceleration", self.cycles.std, LOAD)
        sheet.give("n_0", "its rate of upcrossings of zero", self.cycles.number / sheet["D"], "1/s")
        sheet.let("x", "extreme response", "sigma * sqrt(2 * ln(n_0 * D))", LOAD)
        sheet.arrive("x", "extreme")
        if slope is not None:
            sheet.give("k", "slope of the S-N curve", slope)
            sheet.give("g", "one unit of the load, in the unit of the displacement over s²", acceleration)
            sheet.let("sigma_z", "standard deviation of the relative displacement", "g * sigma / (2 * pi * f)**2")
            sheet.let("d", "damage of Rayleigh amplitudes", "n_0 * D * (sqrt(2) * sigma_z)**k * Gamma(1 + k / 2)")
            sheet.arrive("d", "damage")


def combined(effects: Sequence[Effect], shares: Sequence[float]) -> Effect:
    """Of loads that follow one another, each for its share of the time. A shock needs every one to be a record."""
    return Effect(
        sum(share * effect.variance for share, effect in zip(shares, effects, strict=True)),
        Cycles(*(np.concatenate(part) for part in zip(*(effect.cycles for effect in effects), strict=True))),
        float(np.max([effect.shock for effect in effects])),
        float(np.fmax.reduce([effect.peak for effect in effects])),
        float(np.logaddexp.reduce([effect.log_counted for effect in effects])),
        max(effect.start_up for effect in effects),
    )


class Shaking(ABC):
    """A load as the acceleration of a base."""

    own_duration: float | None = None
    """How long it lasts, if it says."""
    is_measured = False
    threads = 1
    """On how many threads oscillators are worth working out."""

    def prepare(self, frequencies: Array, damping: float) -> None:  # noqa: B027
        """Do the work that all these oscillators share."""

    @abstractmethod
    def effect(self, frequency: float, damping: float, duration: float, slope: float | None) -> Effect:
        """On an oscillator of this frequency in rad/s. Cycles are counted only if there is a `slope`."""

    @abstractmethod
    def advise(self, frequencies: Array, damping: float, duration: float | None) -> None:
        """Raise its warnings and assumptions, or refuse what it cannot answer."""
