"""A stationary Gaussian load at equal steps, as a fluctuation and as the drive of a nonlinear structure."""

import math
from functools import cached_property

import numpy as np
import scipy

from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.models.gaussian.process import Gaussian
from fpx.models.transient.fluctuation import Drive, Fluctuation
from fpx.models.transient.grid import Grid

_LONGEST_PERIOD = 2**23
_COVARIANCE_TOLERANCE = 1e-3


class Steady(Fluctuation):
    """The stationary load at equal steps: harmonics of a period so long that its covariance is the load's."""

    def __init__(self, load: Gaussian, grid: Grid) -> None:
        self.load, self.step, self.size = load, grid.step, grid.steps + 1

    @cached_property
    def moments(self) -> Array:  # type: ignore[override]
        try:
            slope_variance = self.load.moment(2)
        except InapplicableError:
            slope_variance = 0.0
        return np.repeat([[self.load.std**2], [0.0], [slope_variance]], self.size, axis=1)

    def bandwidth(self) -> float:
        return math.sqrt(1 - self.load.alpha1**2)

    @cached_property
    def harmonics(self) -> tuple[Array, Array]:
        """Their frequencies and variances."""
        cycle = math.tau / self.load.spectrum.frequency_quantile(0.5) / self.step
        length = 2 * scipy.fft.next_fast_len(max(self.size, math.ceil(min(4 * cycle, _LONGEST_PERIOD))), real=True)
        before = self._lagged(*self._lumped(length))
        while length < _LONGEST_PERIOD:
            finer = self._lagged(*self._lumped(2 * length))
            if np.all(np.abs(finer - before).max(axis=1)[::2] <= _COVARIANCE_TOLERANCE * np.abs(finer[::2, 0])):
                break
            before, length = finer, 2 * length
        return self._lumped(length)

    def _lumped(self, length: int) -> tuple[Array, Array]:
        omega = math.tau * np.fft.rfftfreq(length, self.step)
        variances = self.load.spectrum.band_moments(np.append(0.0, (omega[1:] + omega[:-1]) / 2))
        return omega, np.append(np.maximum(variances, 0.0), 0.0)

    def _lagged(self, omega: Array, variances: Array) -> Array:
        return harmonic_sum(variances * (1j * omega) ** np.arange(3)[:, None])[:, : self.size]

    @cached_property
    def lagged(self) -> Array:
        """The covariance function and its first two derivatives, at each number of steps."""
        return self._lagged(*self.harmonics)

    def amplitudes(self, count: int, rng: np.random.Generator) -> Array:
        variances = self.harmonics[1]
        return rng.standard_normal((count, 2 * len(variances))).view(complex) * np.sqrt(variances)

    def values(self, count: int, rng: np.random.Generator, orders: int) -> Array:
        """Paths and their derivatives below this order, a few at a time since the period may be long."""
        factors = (1j * self.harmonics[0]) ** np.arange(orders)[:, None, None]
        batch = max(2**19 // factors.shape[-1], 1)
        parts = [
            harmonic_sum(factors * self.amplitudes(min(batch, count - done), rng))[..., : self.size].copy()
            for done in range(0, count, batch)
        ]
        return np.concatenate(parts, axis=1)

    def paths(self, count: int, rng: np.random.Generator) -> Array:
        return self.values(count, rng, 2)

    def covariances(self, node: int) -> Array:
        lags = np.arange(self.size) - node
        value, slope, curvature = self.lagged[:, np.abs(lags)]
        slope = slope * np.sign(lags)
        return np.array([[value, slope], [-slope, -curvature]])

    def value_covariances(self, node: int) -> Array:
        return np.append(self.lagged[0, node:0:-1], self.lagged[0, : self.size - node])


def harmonic_sum(amplitudes: Array, upsampling: int = 1) -> Array:
    """The real part of the sum of harmonics from zero up, over one period. The last, at Nyquist, must be zero."""
    halved = amplitudes / 2
    halved[..., 0] *= 2
    return scipy.fft.irfft(halved, 2 * upsampling * (amplitudes.shape[-1] - 1), norm="forward")


class Forcing(Drive):
    """The modulated load, from two normal numbers for each harmonic that has any variance."""

    def __init__(self, load: Steady, envelope: Array) -> None:
        variances = load.harmonics[1]
        self.count = len(variances)
        self.used = np.flatnonzero(variances > 1e-14 * variances.max())
        self.stds = np.sqrt(variances[self.used])
        self.envelope = envelope
        self.size = 2 * len(self.used)
        self.mean = load.load.mean * envelope

    def apply(self, noise: Array) -> Array:
        amplitudes = np.zeros((len(noise), self.count), np.result_type(noise, np.complex64))
        amplitudes[:, self.used] = np.ascontiguousarray(noise).view(amplitudes.dtype) * self.stds
        return harmonic_sum(amplitudes, 2)[:, : len(self.envelope)] * self.envelope.astype(noise.dtype)

    def transpose(self, loads: Array) -> Array:
        amplitudes = scipy.fft.rfft(loads * self.envelope, 4 * (self.count - 1))[:, self.used] * self.stds
        return np.ascontiguousarray(amplitudes).view(float)
