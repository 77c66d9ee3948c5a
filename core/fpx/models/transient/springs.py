"""What makes an oscillator or a storey nonlinear or uncertain."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError, require_positive

FARTHEST_PARAMETER = 6.0  # standard deviations


@dataclass(frozen=True)
class BoucWen:
    """z' = x' (1 - |z / yield_displacement|^exponent (beta sign(x' z) + gamma)).

    The restoring force is w^2 (stiffness_ratio x + (1 - stiffness_ratio) z).
    """

    yield_displacement: float
    stiffness_ratio: float = 0.0
    exponent: float = 1.0
    beta: float = 0.5
    gamma: float = 0.5

    def __post_init__(self) -> None:
        require_positive(yield_displacement=self.yield_displacement)
        if not 0 <= self.stiffness_ratio <= 1:
            why = ": a stiffness below zero is unstable" if self.stiffness_ratio < 0 else ""
            raise FpxError(f"must be from 0 to 1, not {self.stiffness_ratio:g}{why}", key="stiffness_ratio")
        if not 1 <= self.exponent <= 25:
            raise FpxError(f"must be from 1 to 25, not {self.exponent:g}", key="exponent")
        if not (self.beta > 0 and self.beta + self.gamma > 0):
            raise FpxError(
                "this hysteresis is unstable: it creates energy, or its force has no bound",
                "Both beta and beta + gamma must be above zero.",
                key="beta",
            )

    @property
    def bound(self) -> float:
        """The size that z tends to as the structure yields."""
        return self.yield_displacement * (self.beta + self.gamma) ** (-1 / self.exponent)


@dataclass(frozen=True)
class Spring:
    """What sets an oscillator apart from a linear and certain one.

    `cubic` adds w^2 cubic x^3 to the restoring force. The scatters are coefficients of variation of a lognormal
    frequency and damping, which are constant through an event.
    """

    cubic: float = 0.0
    hysteresis: BoucWen | None = None
    frequency_scatter: float = 0.0
    damping_scatter: float = 0.0

    def in_units(self, unit: float) -> "Spring":
        loop = self.hysteresis
        loop = loop and replace(loop, yield_displacement=loop.yield_displacement / unit)
        return replace(self, cubic=self.cubic * unit**2, hysteresis=loop)

    @property
    def spreads(self) -> tuple[float, float]:
        """The standard deviations of the logarithms of the frequency and of the damping."""
        return math.sqrt(math.log1p(self.frequency_scatter**2)), math.sqrt(math.log1p(self.damping_scatter**2))

    @property
    def collapse(self) -> float:
        """The displacement at which a softening spring has no restoring force left."""
        if self.cubic >= 0:
            return math.inf
        loop = self.hysteresis
        linear, yielded = (loop.stiffness_ratio, (1 - loop.stiffness_ratio) * loop.bound) if loop else (1.0, 0.0)
        return min(float(np.roots([self.cubic, 0.0, linear, yielded]).real.max()), (-self.cubic) ** -0.5)

    def amplitude(self, linear: Array | float) -> Array:
        """The amplitude at which a hardening spring holds the energy that a linear one does at `linear`."""
        return linear * np.sqrt(2 / (1 + np.sqrt(1 + 2 * max(self.cubic, 0.0) * np.square(linear))))

    def step(self, damping: float, spread: float = 1.0) -> float:
        """A step in radians that follows a response of six linear standard deviations, in units of one.

        `spread` is the highest natural frequency over the lowest. That mode gets at least 8 steps a cycle.
        """
        stiffening = math.sqrt(1 + 3 * max(self.cubic, 0.0) * float(self.amplitude(6.0)) ** 2)
        frequency, damper = self.spreads
        step = min(math.tau / 24, math.tau / max(16, 8 * spread) / stiffening) / math.exp(2 * frequency)
        if loop := self.hysteresis:
            step = min(step, loop.bound / (3 * loop.exponent * max(1.0, 2 * loop.beta / (loop.beta + loop.gamma))))
        fastest = spread * max(1.0, 2 * damping * math.exp(FARTHEST_PARAMETER * damper))
        return min(step, 2.5 / (fastest * math.exp(FARTHEST_PARAMETER * frequency)), 0.5 / max(damping * spread, 0.1))
