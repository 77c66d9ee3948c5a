"""Sample paths of stationary Gaussian loads: one endless path in blocks, or batches of finite ones."""

import math
from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np

from fpx.arrays import Array
from fpx.simulation.channels import Channels, sharpened, square_roots, variances
from fpx.simulation.runner import OutOfReachError
from fpx.spectra.base import Spectrum

MOST_ENTRIES = 1 << 22  # points of a period times the entries of the spectral matrix
_MOST_TAPS = 1 << 20
_MOST_BANDS = 1 << 22
_BLOCK = 1 << 16
_NEGLIGIBLE_CORRELATION = 3e-3
_MOST_SHARP_BANDS = 48
_NEGLIGIBLE_SHARE = 1e-3  # of the variance
_SLOW_POINTS_A_CYCLE, _SLOW_BANDS = 32, 16


@lru_cache(maxsize=8)
def channels_of(spectrum: Spectrum) -> Channels:
    """The one channel that has this spectrum."""
    return Channels.of(spectrum)


def sampling_step(spectrum: Spectrum) -> float:
    """A time step that resolves the crossings or, of a load too rough to have a rate of them, 98 % of the variance."""
    if math.isfinite(spectrum.moment(2)):
        return channels_of(spectrum).step()
    half, most = channels_of(spectrum).frequency_quantile(np.array([0.5, 0.98]))
    return float(min(math.tau / (16 * half), math.pi / most))


def stream(spectrum: Spectrum, count: int, step: float, rng: np.random.Generator) -> Iterator[Array]:
    """One zero-mean path of `count` values `step` seconds apart, in consecutive blocks."""
    return (block[0] for block in stream_channels(channels_of(spectrum), count, step, rng))


def stream_channels(channels: Channels, count: int, step: float, rng: np.random.Generator) -> Iterator[Array]:
    """One path of every channel, in consecutive blocks of shape (channels, points).

    White noise runs through a filter, so there are no seams and the path never repeats. What lies past the Nyquist
    frequency is folded back, as sampling does, so the values have the right covariance at any step. What is too slow
    for the longest filter is a path of its own at a longer step, which is interpolated and added.
    """
    return _at_every_scale(channels, count, step, rng, _NEGLIGIBLE_SHARE * _variance_below(channels, math.inf))


def _at_every_scale(
    channels: Channels, count: int, step: float, rng: np.random.Generator, negligible: float
) -> Iterator[Array]:
    wanted = min(8 * channels.correlation_time(_NEGLIGIBLE_CORRELATION) / step, 256 * count)
    taps = 1 << math.ceil(math.log2(max(min(wanted, _MOST_TAPS / channels.count**2), 256)))
    ratio = max(taps // (_SLOW_POINTS_A_CYCLE * _SLOW_BANDS), 4)
    cut = math.tau / step * (1 / (_SLOW_POINTS_A_CYCLE * ratio) - 0.5 / taps)
    if wanted <= taps or _variance_below(channels, cut) <= negligible:
        return _filtered_noise(channels, count, step, rng, taps, 0.0)
    slow = _at_every_scale(_slow_part(channels, cut), count // ratio + 4, step * ratio, rng, negligible)
    return _with_slow_path(_filtered_noise(channels, count, step, rng, taps, cut), slow, ratio)


def _variance_below(channels: Channels, top: float) -> float:
    return float(variances(channels.bands(np.array([0.0, top])))[0])


@lru_cache(maxsize=8)
def _slow_part(channels: Channels, top: float) -> Channels:
    """The same object each time, so that its filter is found again."""
    return channels.below(top)


def _with_slow_path(fast: Iterator[Array], slow: Iterator[Array], ratio: int) -> Iterator[Array]:
    """The blocks of `fast` plus the cubic through the nearest four values of `slow`, which are `ratio` apart."""
    share = np.arange(ratio) / ratio
    weights = np.linalg.solve(np.vander(np.arange(-1.0, 3)).T, np.vander(share, 4).T)
    held, start = next(slow), 0
    for block in fast:
        stop = start + block.shape[1]
        needed = (stop - 1) // ratio + 4
        while held.shape[1] < needed:
            held = np.hstack([held, next(slow)])
        curve = np.lib.stride_tricks.sliding_window_view(held[:, :needed], 4, axis=1) @ weights
        yield block + curve.reshape(len(block), -1)[:, start:stop]
        held, start = held[:, stop // ratio :], stop % ratio


def _filtered_noise(
    channels: Channels, count: int, step: float, rng: np.random.Generator, taps: int, lowest: float
) -> Iterator[Array]:
    size = max(2 * taps, min(_BLOCK, 1 << math.ceil(math.log2(count + taps))))
    response = _filter(channels, step, taps, size, lowest)
    noise = rng.standard_normal((channels.count, size))
    for done in range(0, count, size - taps):
        if done:
            noise = np.hstack([noise[:, -taps:], rng.standard_normal((channels.count, size - taps))])
        block = np.fft.irfft(np.einsum("kij,jk->ik", response, np.fft.rfft(noise)))
        yield block[:, taps : taps + count - done]


@lru_cache(maxsize=4)
def _filter(channels: Channels, step: float, taps: int, size: int, lowest: float) -> Array:
    """On the frequencies of a block of `size` points, the filter that colours white noise from `lowest` up."""
    spacing = math.tau / (taps * step)
    needed = float(channels.frequency_quantile(1 - 1e-5)) / spacing
    folds = math.ceil(min(needed + 1, _MOST_BANDS / channels.count**2) / taps)
    folded = np.zeros((taps, channels.count, channels.count), dtype=complex)
    stride = max(1, _BLOCK // taps)
    for fold in range(0, folds, stride):
        edges = np.maximum((np.arange(fold * taps, min(fold + stride, folds) * taps + 1) - 0.5) * spacing, lowest)
        folded += channels.bands(edges).reshape(-1, *folded.shape).sum(axis=0)
    folded += channels.bands(np.array([(folds * taps - 0.5) * spacing, np.inf])).real / taps
    circle = sharpened((folded + np.roll(folded[::-1], 1, axis=0).conj()) / 2)
    roots = square_roots(circle[: taps // 2 + 1], hermitian=True)
    kernel = np.roll(np.fft.irfft(roots, axis=0), taps // 2, axis=0)
    taper = np.sin(math.pi / 2 * np.minimum(1.0, 8 * (0.5 - np.abs(np.arange(taps) / taps - 0.5)))) ** 2
    kernel *= taper[:, None, None]
    energy = np.maximum(np.square(kernel).sum(axis=(0, 2)), 1e-300)
    kernel *= np.sqrt(np.maximum(np.diagonal(circle.sum(axis=0)).real, 0.0) / energy)[:, None]
    return np.fft.rfft(kernel, size, axis=0)


def fast_length(least: float) -> int:
    """The smallest even length from `least` up that is a power of two times 1, 3, 5, 9 or 15."""
    return min(odd << max(1, math.ceil(math.log2(least / odd))) for odd in (1, 3, 5, 9, 15))


class FinitePaths:
    """Independent paths of `count` points `step` seconds apart, free or given their state at the index `at`.

    A state is the value of every channel and then the slope of every channel. Frequencies past the Nyquist frequency
    are left out, so take the step from `channels.step`. The paths are pieces of a periodic one, longer by the
    correlation time. Where that is far longer than the paths, the sharp parts of the spectrum become sinusoids at
    their own frequencies, so that a line-like spectrum costs no more than another. Threads may share the object.
    """

    def __init__(self, channels: Channels, count: int, step: float, at: int = 0) -> None:
        self.count, self.step, self.at = count, step, at
        memory = channels.correlation_time(_NEGLIGIBLE_CORRELATION) / step
        has_lines = memory > max(1.5 * count, 512)
        self.period = fast_length(max(2 * count, 256) if has_lines else max(memory + max(count, memory), 64))
        if self.period * channels.count**2 > MOST_ENTRIES:
            raise OutOfReachError(
                f"the simulation is out of reach: one path needs {count:.3g} points, and would take about "
                f"{self.period * channels.count**2 * 150 / 1e9:.2g} GB",
                "Shorten the duration, relax the --accuracy, or give the spectrum a lower `cutoff`.",
            )
        spacing = math.tau / (self.period * step)
        edges = np.maximum(np.arange(self.period // 2 + 1) - 0.5, 0.0) * spacing
        bands = channels.bands(edges)
        sharp = _sharpest(bands, min(_MOST_SHARP_BANDS, 4 + 250_000 // count) if has_lines else 0)
        line_omega, lines = _lines(channels, edges, sharp)
        bands[sharp] = 0
        bands = _sharpened_half(bands)
        self._bins = int(np.max(np.flatnonzero(variances(bands)), initial=0)) + 1
        self._omega = np.append(np.arange(self._bins) * spacing, line_omega)
        self._roots = square_roots(np.concatenate([bands[: self._bins], lines]))
        self._turn = np.exp(1j * self._omega * at * step)
        phases = np.outer(line_omega, np.arange(count) * step)
        self._waves = np.stack([np.cos(phases), -np.sin(phases)], axis=1).reshape(-1, count)

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        """Paths, of shape (size, channels, count)."""
        return self._in_time(self._amplitudes(size, rng))

    def draw_with_derivative(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Paths and their time derivatives."""
        amplitudes = self._amplitudes(size, rng)
        return self._in_time(amplitudes), self._in_time(amplitudes * (1j * self._omega))

    def draw_with_state(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Paths, and their states of shape (size, 2 channels)."""
        amplitudes = self._amplitudes(size, rng)
        paths = self._in_time(amplitudes)
        slopes = np.einsum("sck,k->sc", amplitudes, 1j * self._omega * self._turn).real
        return paths, np.hstack([paths[:, :, self.at], slopes])

    def given(self, paths: Array, states: Array, wanted: Array) -> Array:
        """New paths with the `wanted` states, from free ones and their `states`: the Slepian model."""
        moved = ((wanted - states) @ self._regression).reshape(paths.shape)
        moved += paths
        return moved

    @cached_property
    def state_covariance(self) -> Array:
        """The covariance of the state in these paths."""
        c0, c1, c2 = (
            np.einsum("ijk,k->ij", self._matrices, w).real for w in (self._omega**0, 1j * self._omega, self._omega**2)
        )
        return np.block([[c0, c1.T], [c1, c2]])

    @cached_property
    def _matrices(self) -> Array:
        return np.einsum("kir,kjr->ijk", self._roots, self._roots.conj())

    @cached_property
    def _regression(self) -> Array:
        """The mean path for each unit of state. Directions of the state that have no variance are ignored."""
        centred = self._matrices.swapaxes(0, 1) * self._turn.conj()
        cross = self._in_time(np.concatenate([centred, centred * (-1j * self._omega)]))
        sizes = np.diagonal(self.state_covariance).reshape(2, -1)
        scale = np.sqrt(np.maximum(sizes, 1e-16 * sizes.max(axis=1, keepdims=True))).reshape(-1, 1)
        inverse = np.linalg.pinv(self.state_covariance / scale / scale.T, 1e-9, hermitian=True) / scale / scale.T
        return inverse @ cross.reshape(len(cross), -1)

    def _amplitudes(self, size: int, rng: np.random.Generator) -> Array:
        terms, _, rank = self._roots.shape
        noise = rng.standard_normal((rank, size, 1, 2 * terms)).view(complex)
        amplitudes = noise[0] * self._roots[:, :, 0].T
        for column in range(1, rank):
            amplitudes += noise[column] * self._roots[:, :, column].T
        return amplitudes

    def _in_time(self, amplitudes: Array) -> Array:
        """The real part of the sum of amplitude * exp(i w t)."""
        halves = np.multiply(amplitudes[..., : self._bins], 0.5, order="C")
        halves[..., 0] *= 2
        paths = np.fft.irfft(halves, self.period, norm="forward")[..., : self.count]
        if len(self._waves):
            lines = np.ascontiguousarray(amplitudes[..., self._bins :], dtype=complex).view(float)
            paths += (lines.reshape(-1, len(self._waves)) @ self._waves).reshape(paths.shape)
        return paths


def _sharpened_half(bands: Array) -> Array:
    """`sharpened` for bands from zero frequency up, of which the first is half as wide."""
    circle = np.concatenate([2 * bands[:1].real, bands[1:], bands[:0:-1].conj()])
    half = sharpened(circle)[: len(bands)]
    half[0] /= 2
    return half


def _sharpest(bands: Array, most: int) -> Array:
    """The indices of the bands that are heavy, or whose variance is furthest from that of their neighbours."""
    masses = variances(bands)
    roughness = np.abs(np.diff(masses, 2, prepend=0.0, append=masses[-1])) * (masses > 0)
    roughness += masses * (masses > masses.sum() / 40)
    chosen = np.argsort(-roughness, kind="stable")[:most]
    return chosen[roughness[chosen] > 1e-5 * masses.sum()]


def _lines(channels: Channels, edges: Array, sharp: Array) -> tuple[Array, Array]:
    """Frequencies and matrices of sinusoids: two for each half of each band, with its mean frequency and spread."""
    cuts = np.union1d(np.append(edges[sharp], edges[sharp + 1]), (edges[sharp] + edges[sharp + 1]) / 2)
    if not sharp.size:
        return cuts, np.zeros((0, channels.count, channels.count))
    inside = np.isin(np.searchsorted(edges, cuts[:-1], side="right") - 1, sharp)
    matrices, first, second = (channels.bands(cuts, order) for order in range(3))
    inside &= variances(matrices) > 0
    mass, first, second = (variances(moments[inside]) for moments in (matrices, first, second))
    low, high = cuts[:-1][inside], cuts[1:][inside]
    centre = np.clip(first / mass, low, high)
    spread = np.sqrt(np.clip(second / mass - centre**2, 0.0, (high - low) ** 2 / 4))
    return np.append(centre - spread, centre + spread), np.tile(matrices[inside] / 2, (2, 1, 1))
