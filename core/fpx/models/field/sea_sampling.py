"""Samples of a sea on a grid in space and time: narrow bands of frequency, each with a few patterns in space."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from fpx.arrays import Array
from fpx.models.field.sampling import HomogeneousSampler
from fpx.simulation.runner import require_memory
from fpx.spectra.base import Spectrum
from fpx.spectra.spreading import Spreading

_NEGLIGIBLE = 1e-6
_FEWEST_BANDS = 48


class LinearWaves(Protocol):
    spectrum: Spectrum
    spreading: Spreading | None
    std: float

    def wavenumber(self, omega: Array) -> Array: ...

    def directions(self, count: int) -> tuple[Array, Array]: ...

    def memory(self, width: float) -> float: ...


class SeaSampler(HomogeneousSampler):
    def __init__(self, sea: LinearWaves, axes: Sequence[Array]) -> None:
        self.shape, self.unit = tuple(map(len, axes)), sea.std
        *space, times = (axis - axis[0] for axis in axes)
        width = math.hypot(*(axis[-1] for axis in space))
        omega, shares = _bands(sea, times[-1] + 2 * sea.memory(width), math.prod(self.shape[:-1]))
        lags = [np.append(-axis[:0:-1], axis) for axis in (*space, times)]
        patterns, spatial = [], []
        for wavenumber, share in zip(sea.wavenumber(omega), shares, strict=True):
            reach = 0.0 if sea.spreading is None else sea.spreading.reach
            units, weights = sea.directions(32 + math.ceil(0.7 * wavenumber * width * reach))
            require_memory(len(units) * math.prod(self.shape[:-1]))
            waves = _plane_waves(wavenumber * units, space) * np.sqrt(share * weights)[:, None]
            energy, mixes = np.linalg.eigh(waves @ waves.conj().T)
            patterns.append((mixes[:, energy > _NEGLIGIBLE / len(omega)].conj().T @ waves).astype(np.complex64))
            spatial.append(share * weights @ _plane_waves(wavenumber * units, lags[:-1]))
            require_memory(sum(pattern.size for pattern in patterns) / 4)
        self._patterns = patterns
        phases = np.outer(omega, times)
        self._swings = np.concatenate([np.cos(phases), np.sin(phases)]).astype(np.float32)
        lagged = (np.transpose(spatial) @ np.exp(-1j * np.outer(omega, lags[-1]))).real
        self._lagged = lagged.reshape([len(axis) for axis in lags]).astype(np.float32)

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        ranks = np.cumsum([0, *map(len, self._patterns)])
        noise = rng.standard_normal((size, 2 * ranks[-1]), dtype=np.float32).view(np.complex64)
        bands = np.stack([noise[:, ranks[i] : ranks[i + 1]] @ pattern for i, pattern in enumerate(self._patterns)])
        parts = np.concatenate([bands.real, bands.imag]).reshape(len(self._swings), -1)
        return (parts.T @ self._swings).reshape(size, *self.shape)


def _bands(sea: LinearWaves, period: float, nodes: int) -> tuple[Array, Array]:
    """Bands too narrow to repeat within the period: the root mean square frequency of each, and its share."""
    spectrum = sea.spectrum
    low, high = spectrum.frequency_quantile(_NEGLIGIBLE), spectrum.frequency_quantile(0.9995, 4)
    count = max(math.ceil((high - low) * period / math.tau), _FEWEST_BANDS)
    require_memory(count * nodes)
    edges = np.concatenate([[0.0], np.linspace(low, high, count + 1)[1:-1], [math.inf]])
    energy, second = spectrum.band_moments(edges), spectrum.band_moments(edges, 2)
    kept = energy > 1e-12 * energy.sum()
    return np.sqrt(second[kept] / energy[kept]), energy[kept] / energy.sum()


def _plane_waves(vectors: Array, axes: Sequence[Array]) -> Array:
    """exp(i k . x) for each wave vector, over the flattened grid."""
    waves = np.exp(1j * np.outer(vectors[:, 0], axes[0]))
    if len(axes) == 2:
        waves = waves[:, :, None] * np.exp(1j * np.outer(vectors[:, 1], axes[1]))[:, None, :]
    return waves.reshape(len(vectors), -1)
