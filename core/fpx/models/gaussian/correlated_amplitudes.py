"""Amplitudes as a Markov chain: each is conditioned on the one before having been safe."""

import math
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier, sides_in_play
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate
from fpx.models.gaussian.amplitude import GaussianHazard, log_amplitude_above
from fpx.models.gaussian.process import Gaussian
from fpx.numerics import normal
from fpx.passage.clumping import advise_missed_clumps

_NODES = np.arange(-20, 14, 0.4)  # ln tan(angle / 2)


def share_after_safe(level: Array, correlation: float) -> Array:
    """P(A1 < level | A2 > level) for Rayleigh amplitudes whose squares have this correlation.

    The double integral of Lutes and Sarkani (2009), eq. 63, is a difference of two Marcum functions, and that is the
    mean over an angle of 1 - exp(-u^2 (1 - rho) / (2 (1 + rho - 2 sqrt(rho) cos(angle)))).
    """
    root = math.sqrt(correlation)
    rates = (1 - correlation) / (2 * (1 - root) ** 2 + 8 * root / (1 + np.exp(-2 * _NODES)))
    weights = 1 / np.cosh(_NODES)
    squares = np.square(np.clip(level, 0.0, 1e100))
    return -sum(weight * np.expm1(-rate * squares) for weight, rate in zip(weights, rates, strict=True)) / weights.sum()


class CorrelatedAmplitudes(GaussianHazard):
    """Lutes and Sarkani (2009), eqs. 62 to 65, with the Cramer-Leadbetter amplitude.

    One side meets an amplitude every cycle, and two meet one every half cycle. Unequal sides lie in between.
    """

    def __init__(self, process: Gaussian, settings: Settings) -> None:
        super().__init__(process, settings)
        self._spectrum = process.spectrum
        self._cycle = process.zero_crossing_period

    @cached_property
    def _correlations(self) -> list[float]:
        """Of squared amplitudes a cycle apart, and half a cycle apart."""
        omega, weights = self._spectrum.quadrature()
        masses = weights * self._spectrum.density(omega)
        analytic = np.exp(1j * np.outer([self._cycle, self._cycle / 2], omega)) @ (masses / masses.sum())
        return np.minimum(np.abs(analytic) ** 2, 1 - 1e-15).tolist()

    def _chain(self, barrier: Barrier) -> tuple[Array, Array]:
        """The log hazard, and ln(1 - L0) for L0 = F / q."""
        scaled = self.standardised(barrier)
        above, second = log_amplitude_above(scaled.nearest), sides_in_play(scaled) - 1
        hazard = start = np.full(above.shape, -np.inf)
        with np.errstate(divide="ignore", invalid="ignore"):
            for sides, weight, correlation in zip((1, 2), (1 - second, second), self._correlations, strict=True):
                fresh = np.log(share_after_safe(scaled.nearest, correlation)) - normal.log_complement(above)
                failing = above + np.minimum(fresh, 0.0)
                rate = np.log(weight * sides / self._cycle)
                hazard = np.logaddexp(hazard, rate + normal.log_minus_log_complement(failing))
                unsafe = above + normal.log_complement(fresh) - normal.log_complement(failing)
                start = np.logaddexp(start, np.log(weight) + unsafe)
        return np.where(above < -1e-15, hazard, np.inf), np.where(above < -1e-15, start, 0.0)

    def log_hazard(self, barrier: Barrier) -> Estimate:
        return Estimate(self._chain(barrier)[0])

    def log_unsafe_start(self, barrier: Barrier) -> Array:
        return self._chain(barrier)[1]

    def advise(self, answered: AnsweredLevels) -> None:
        super().advise(answered)
        advise_missed_clumps(self, answered)
