"""Samples of a field on an even grid, in single precision."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
import scipy

from fpx.arrays import Array
from fpx.simulation.runner import require_memory


class Sampler(ABC):
    """Draws a field of zero mean, in multiples of `unit`. `variance` broadcasts to the `shape` of the grid."""

    shape: tuple[int, ...]
    unit: float = 1.0
    variance: Array = np.ones(())

    @abstractmethod
    def draw(self, size: int, rng: np.random.Generator) -> Array:
        """Independent fields along a first axis."""

    @abstractmethod
    def covariance(self, nodes: tuple[Array, ...]) -> Array:
        """The covariance of the whole grid with each of these nodes, which run along a first axis."""


class HomogeneousSampler(Sampler):
    _lagged: Array
    """The covariance at every lag, from 1 - n to n - 1 steps along each axis."""

    def covariance(self, nodes: tuple[Array, ...]) -> Array:
        windows = np.lib.stride_tricks.sliding_window_view(self._lagged, self.shape)
        return windows[tuple(count - 1 - index for count, index in zip(self.shape, nodes, strict=True))]


class Circulant(HomogeneousSampler):
    """A corner of a periodic field whose period is longer than the grid by the `reach` of the correlation."""

    def __init__(self, axes: Sequence[Array], correlation: Callable[[Array], Array], reach: Array) -> None:
        self.shape = tuple(map(len, axes))
        steps = np.array([axis[1] - axis[0] for axis in axes])
        counts = np.ceil(self.shape + reach / steps)
        require_memory(float(np.prod(counts)))
        self._period = tuple(scipy.fft.next_fast_len(int(count)) for count in counts)
        lags = np.moveaxis(np.indices(self._period), 0, -1) * steps
        wrapped = np.zeros(self._period)
        for image in product((0, 1), repeat=len(axes)):
            shifted = lags - np.multiply(image, self._period) * steps
            near = np.all(np.abs(shifted) <= 1.2 * reach, axis=-1)
            wrapped[near] += correlation(shifted[near])
        power = scipy.fft.fftn(wrapped).real
        power[power < 1e-9 * power.max()] = 0.0
        power /= power.sum()
        self._modes = np.flatnonzero(power)
        self._amplitudes = np.sqrt(power.ravel()[self._modes]).astype(np.float32)
        covariance = scipy.fft.fftn(power).real.astype(np.float32)
        self._lagged = covariance[np.ix_(*(np.arange(1 - count, count) for count in self.shape))]

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        pairs = (size + 1) // 2
        noise = rng.standard_normal((pairs, 2 * len(self._modes)), dtype=np.float32).view(np.complex64)
        waves: Array = np.zeros((pairs, math.prod(self._period)), dtype=np.complex64)
        waves[:, self._modes] = noise * self._amplitudes
        waves = waves.reshape(pairs, *self._period)
        for axis, count in reversed(list(enumerate(self.shape, 1))):
            waves = scipy.fft.fft(waves, axis=axis, overwrite_x=True)[(slice(None),) * axis + (slice(count),)]
        return np.concatenate([waves.real, waves.imag])[:size]


class Expansion(Sampler):
    """A sum of the functions on the last axis of `values`."""

    def __init__(self, values: Array, unit: float) -> None:
        self.shape, self.unit = values.shape[:-1], unit
        self._values = values.astype(np.float32)
        self.variance = np.sum(values**2, axis=-1)

    def _combined(self, weights: Array) -> Array:
        return (weights @ self._values.reshape(-1, weights.shape[1]).T).reshape(-1, *self.shape)

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        return self._combined(rng.standard_normal((size, self._values.shape[-1]), dtype=np.float32))

    def covariance(self, nodes: tuple[Array, ...]) -> Array:
        return self._combined(self._values[nodes])
