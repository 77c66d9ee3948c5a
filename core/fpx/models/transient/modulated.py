"""A stationary Gaussian load times an envelope, and the response to it of a structure that starts from rest."""

import math
from functools import cached_property

import numpy as np
import scipy

from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError
from fpx.models.gaussian.process import Gaussian
from fpx.models.transient.fluctuation import Drive, Excitation, Fluctuation, Scaled
from fpx.models.transient.grid import Grid
from fpx.models.transient.profiles import Profile
from fpx.models.transient.structure import STEPS_A_CYCLE, Structure, powers

_LONGEST_PERIOD = 2**23
_COVARIANCE_TOLERANCE = 1e-3


class Modulated(Excitation):
    """`load` times `envelope`, or what that does to a structure."""

    def __init__(self, load: Gaussian, envelope: Profile, structure: Structure | None = None) -> None:
        self.load, self.envelope, self.structure = load, envelope, structure
        self.profiles = [envelope]

    @cached_property
    def step(self) -> float:
        if self.structure is not None:
            share = 0.998 if self.structure.feels_load else 0.95
            resolving = min(math.pi / self._quantile(share), math.tau / STEPS_A_CYCLE / self._quantile(0.5))
            return min(self.structure.step / 1.5, resolving)
        try:
            cycle = self.load.zero_crossing_period / STEPS_A_CYCLE
        except InapplicableError:
            return math.pi / self._quantile(0.995)
        try:
            return min(cycle, math.pi / self._quantile(0.995, 2), math.pi / 4 / self._quantile(0.9, 2))
        except InapplicableError:  # Moments alone: enough for every closed form.
            return cycle

    @property
    def drive_step(self) -> float:
        return min(math.pi / self._quantile(0.9), math.tau / 16 / self._quantile(0.5))

    def _quantile(self, share: float, order: int = 0) -> float:
        return self.load.spectrum.frequency_quantile(share, order)

    def require_smooth(self) -> None:
        if self.structure is None:
            try:
                self.load.moment(2)
            except InapplicableError as error:
                raise InapplicableError(f"the load is not differentiable: {error.message}", error.hint) from None

    def require_paths(self) -> None:
        self._quantile(0.5)

    def advise(self) -> None:
        self.load.advise(None)
        if self.structure is not None:
            self.structure.advise()

    def on(self, grid: Grid) -> Fluctuation:
        noise = _Steady(self.load, grid)
        if self.structure is None:
            return Scaled(noise, grid.index, self._envelope_on(grid))
        return Scaled(_Response(noise, self._weights(grid), self.structure, grid), grid.index, _at_rest(grid))

    def mean_on(self, grid: Grid) -> Array:
        if self.structure is None or not self.load.mean:
            return self.load.mean * grid.read(self.envelope)
        response = convolve(_Stepping(self.structure, grid).kernel, self.load.mean * self._weights(grid))
        return response[:, grid.index] * _at_rest(grid)[0]

    def drive(self, grid: Grid) -> Drive:
        halves = grid.step / 2 * np.arange(2 * grid.steps + 1)
        envelope = (self.envelope.at(halves)[0] + self.envelope.at(halves, halves > 0)[0]) / 2
        return _Forcing(_Steady(self.load, grid), envelope)

    def _envelope_on(self, grid: Grid) -> Array:
        envelope = grid.read(self.envelope)
        if envelope[0].min() < -1e-12 * envelope[0].max():
            raise FpxError(f"the envelope must not be negative, and falls to {envelope[0].min():g}", key="modulated")
        return envelope

    def _weights(self, grid: Grid) -> Array:
        """The envelope at each step, with the half weight that the trapezoidal rule gives to the first."""
        weights = grid.read_steps(self.envelope)
        weights[0] /= 2
        return weights


def _at_rest(grid: Grid) -> Array:
    return np.stack([grid.index > 0, np.zeros(len(grid))])


def convolve(first: Array, second: Array) -> Array:
    """The start of the convolution along the last axis, as long as its inputs."""
    size = first.shape[-1]
    length = scipy.fft.next_fast_len(2 * size - 1, real=True)
    return scipy.fft.irfft(scipy.fft.rfft(first, length) * scipy.fft.rfft(second, length), length)[..., :size]


class _Steady(Fluctuation):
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


class _Stepping:
    """Duhamel's integral by the trapezoidal rule, with Euler and Maclaurin's correction at its upper end.

    z[k] = transition z[k - 1] + entry load[k], and (x, x') = outputs z[k] + direct load[k].
    """

    def __init__(self, structure: Structure, grid: Grid) -> None:
        matrix, entry, output = structure.system()
        self.transition = scipy.linalg.expm(matrix * grid.step)
        self.entry = grid.step * entry
        self.outputs = np.stack([output, output @ matrix])
        self.direct = self.outputs @ (grid.step / 12 * matrix @ self.entry - self.entry / 2) + [0.0, output @ entry]
        self.ringing = powers(self.entry, self.transition.T, grid.steps + 1).T
        self.kernel = self.outputs @ self.ringing
        self.kernel[:, 0] += self.direct


class _Response(Fluctuation):
    """The response of a structure to the stationary load times `weights`."""

    def __init__(self, load: _Steady, weights: Array, structure: Structure, grid: Grid) -> None:
        self.load, self.weights = load, weights
        self.stepping = _Stepping(structure, grid)
        self.moments = self._moments()

    def _moments(self) -> Array:
        """By a recursion, which needs the covariance of each load with the state that earlier loads left."""
        stepping, lagged = self.stepping, self.load.lagged[0]
        with_load = (self.weights * convolve(stepping.ringing * lagged, self.weights)).T
        load_variance = self.weights**2 * lagged[0]
        halfway = with_load - load_variance[:, None] * stepping.entry / 2
        found = np.empty((len(lagged), 2, 2))
        covariance = np.zeros(stepping.transition.shape)
        for step, column in enumerate(halfway):
            added = column[:, None] * stepping.entry
            covariance = stepping.transition @ covariance @ stepping.transition.T + added + added.T
            found[step] = stepping.outputs @ covariance @ stepping.outputs.T
        mixed = (with_load @ stepping.outputs.T + load_variance[:, None] * stepping.direct / 2)[..., None]
        mixed = mixed * stepping.direct
        return (found + mixed + mixed.transpose(0, 2, 1)).reshape(-1, 4).T[[0, 1, 3]]

    def paths(self, count: int, rng: np.random.Generator) -> Array:
        return convolve(self.stepping.kernel[:, None], self.weights * self.load.values(count, rng, 1))

    def covariances(self, node: int) -> Array:
        lagged = self.load.lagged[0]
        influence = np.zeros((2, len(lagged)))
        influence[:, : node + 1] = self.stepping.kernel[:, node::-1] * self.weights[: node + 1]
        forward, backward = convolve(np.stack([influence, influence[:, ::-1]]), lagged)
        with_load = self.weights * (forward + backward[:, ::-1] - lagged[0] * influence)
        return convolve(self.stepping.kernel, with_load[:, None])


class _Forcing(Drive):
    """The modulated load, from two normal numbers for each harmonic that has any variance."""

    def __init__(self, load: _Steady, envelope: Array) -> None:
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
