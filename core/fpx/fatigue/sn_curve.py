"""The S-N curve: the damage that one cycle does, by the Palmgren-Miner rule."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError, require_positive

StressMeasure = Literal["amplitude", "range"]


@dataclass(frozen=True)
class SnCurve:
    """N s^slope = constant, where s is the `stress` amplitude or range of a cycle in the unit of the load.

    Past `knee_cycles` the curve goes on with `second_slope`, and with `second_constant` where a code states a rounded
    one. An s below `cutoff` does no damage. With `goodman_strength`, the ultimate tensile strength, a tensile mean m
    raises s by 1 / (1 - m / strength); a compressive mean earns no credit.

    s is the load times `factor`: the stress concentration, the thickness correction and, for a curve with a `unit` of
    its own, the change to it. Amplitudes, means and the strength are those of the load. All methods broadcast.
    """

    slope: float
    constant: float
    stress: StressMeasure
    second_slope: float | None = None
    knee_cycles: float | None = None
    goodman_strength: float | None = None
    cutoff: float | None = None
    factor: float = 1.0
    second_constant: float | None = None
    unit: str = ""

    def __post_init__(self) -> None:
        require_positive(**{key: value for key, value in vars(self).items() if not isinstance(value, str | None)})
        if self.stress not in ("amplitude", "range"):
            raise FpxError(f"must be amplitude or range, not '{self.stress}'", key="stress")
        if (self.second_slope is None) != (self.knee_cycles is None):
            raise FpxError("a second slope and the cycles at its knee go together", "Give both, or neither.")
        for slope in (self.slope, self.second_slope or 1.0):
            if not 1 <= slope <= 100:
                raise FpxError(
                    f"the slope of an S-N curve must be from 1 to 100, not {slope:g}",
                    "It is the k of N s^k = C, such as 3 for a weld. For Basquin's exponent b, k = -1/b.",
                )

    @property
    def is_straight(self) -> bool:
        """Whether damage is one power of the stress."""
        return self.second_slope is None and self.cutoff is None

    @property
    def one_cycle_amplitude(self) -> float:
        """The amplitude at which the first slope gives a life of one cycle."""
        return math.pow(self.constant, 1 / self.slope) / self._per_amplitude

    @property
    def knee_amplitude(self) -> float:
        """The amplitude below which the second slope holds; zero without one."""
        return self.one_cycle_amplitude * math.pow(self.knee_cycles or math.inf, -1 / self.slope)

    @property
    def cutoff_amplitude(self) -> float:
        """The amplitude below which there is no damage; zero without a cut-off."""
        return (self.cutoff or 0.0) / self._per_amplitude

    @property
    def uncut(self) -> "SnCurve":
        return replace(self, cutoff=None)

    @property
    def _per_amplitude(self) -> float:
        return self.factor * (2 if self.stress == "range" else 1)

    @property
    def _knee_life(self) -> float:
        """By the second slope."""
        assert self.second_slope is not None and self.knee_cycles is not None
        knee = self.knee_amplitude * self._per_amplitude
        return self.second_constant / knee**self.second_slope if self.second_constant else self.knee_cycles

    def cut_at(self, cycles: float) -> "SnCurve":
        """With a cut-off at the stress whose life is this many cycles."""
        if self.second_slope is None or self.knee_cycles is None or cycles <= self.knee_cycles:
            return replace(self, cutoff=math.pow(self.constant / cycles, 1 / self.slope))
        amplitude = self.knee_amplitude * math.pow(self._knee_life / cycles, 1 / self.second_slope)
        return replace(self, cutoff=amplitude * self._per_amplitude)

    def under(self, factor: float) -> "SnCurve":
        """For a stress that is higher by this factor."""
        return replace(self, factor=self.factor * factor)

    def mean_factor(self, mean: ArrayLike) -> Array:
        """Goodman's factor on the amplitude. It is infinite where the mean reaches the strength."""
        if self.goodman_strength is None:
            return np.ones(np.shape(mean))
        with np.errstate(divide="ignore"):
            return 1 / np.clip(1 - np.asarray(mean) / self.goodman_strength, 0.0, 1.0)

    def damage(self, amplitude: ArrayLike, mean: ArrayLike = 0.0) -> Array:
        """1 / N for cycles of these amplitudes and means."""
        with np.errstate(over="ignore", invalid="ignore"):
            amplitude = np.asarray(amplitude) * self.mean_factor(mean if self.goodman_strength else 0.0)
            damage = (amplitude / self.one_cycle_amplitude) ** self.slope
            if self.second_slope is not None:
                second = (amplitude / self.knee_amplitude) ** self.second_slope / self._knee_life
                damage = np.where(amplitude < self.knee_amplitude, second, damage)
            return np.where(amplitude < self.cutoff_amplitude, 0.0, damage) if self.cutoff else damage

    def weibull_damage(self, scale: ArrayLike, shape: ArrayLike, mean: ArrayLike = 0.0) -> Array:
        """The mean of 1 / N over amplitudes with P(amplitude > a) = exp(-(a / scale)^shape)."""
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            scale, shape = np.asarray(scale) * self.mean_factor(mean), np.asarray(shape)
            order = 1 + self.slope / shape
            first = (scale / self.one_cycle_amplitude) ** self.slope * gamma(order)
            if self.is_straight:
                return first
            knee = (max(self.knee_amplitude, self.cutoff_amplitude) / scale) ** shape
            first = first * scipy.special.gammaincc(order, knee)
            if self.second_slope is None:
                return first
            order, cut = 1 + self.second_slope / shape, (self.cutoff_amplitude / scale) ** shape
            below = gamma(order) * _gamma_share(order, cut, knee) / self._knee_life
            return first + np.where(below > 0, (scale / self.knee_amplitude) ** self.second_slope * below, 0.0)

    def advise(self) -> None:
        """State the curve as it was understood."""
        text = f"S-N curve N s^{self.slope:g} = {self.constant:.6g}, with s the {self.stress} in "
        text += self.unit or "the unit of the load"
        if self.second_slope is not None:
            knee = self.knee_amplitude * self._per_amplitude
            text += f"; slope {self.second_slope:g} below s = {knee:.5g} ({self.knee_cycles:.4g} cycles)"
        if self.cutoff is not None:
            text += f"; no damage below s = {self.cutoff:.5g}"
        notices.assume(text)
        self.advise_on_mean()
        if self.second_slope is not None and self.second_slope < self.slope:
            notices.warn(
                "sn-slopes",
                "The second slope is below the first, so small cycles do more damage than one slope would give them. "
                "The first slope is that of the large cycles: check the order.",
            )

    def advise_on_mean(self) -> None:
        if self.goodman_strength is None:
            notices.assume("no correction for mean stress")
        else:
            notices.assume(f"Goodman's correction for tensile means, with a strength of {self.goodman_strength:g}")
            if self.factor != 1:
                notices.assume("the mean and the strength are in the unit of the load, with no factor on them")


def _gamma_share(order: Array, low: Array, high: Array) -> Array:
    """The share of a gamma distribution between two values, from the tail that keeps the digits."""
    if not np.any(low > 0):
        return scipy.special.gammainc(order, high)
    lower, upper = scipy.special.gammainc, scipy.special.gammaincc
    return np.where(low > order, upper(order, low) - upper(order, high), lower(order, high) - lower(order, low))


def gamma(x: ArrayLike) -> Array:
    """The gamma function. A single value does not load SciPy."""
    x = np.asarray(x, dtype=float)
    return np.asarray(math.gamma(x)) if x.ndim == 0 and 0 < x < 171 else scipy.special.gamma(x)
