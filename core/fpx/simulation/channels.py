"""Jointly Gaussian stationary channels, as a simulation sees them: variance by band, a time step and a memory."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.kernel.settings import DEFAULT_ACCURACY
from fpx.numerics.quadrature import Factor, Panels, merge_knots, subdivide
from fpx.spectra.base import Spectrum

_CHUNK = 1 << 19  # matrix entries evaluated at once
_CELLS = 600  # of equal variance, on which the correlation is followed to long lags
_LAGS_AN_OCTAVE = 8
_OCTAVES = 36
_FORGOTTEN = 4e-4
_FINEST_ACCURACY = 5e-4


class Channels:
    """Zero-mean channels with the one-sided cross-spectral matrix `density(omega)[k, i, j]`, per rad/s.

    For responses H to one load the matrix is S H_i conj(H_j). `factors` are the spectra and transfer functions whose
    knots resolve it. The step and the memory follow the summed variance, so scale the channels by their importance.
    """

    def __init__(self, density: Callable[[Array], Array], factors: Sequence[Factor]) -> None:
        self.density = density
        support = min(factor.support[0] for factor in factors), max(factor.support[1] for factor in factors)
        edges = Panels(*factors, support=support).edges
        self._edges = subdivide(edges, np.full(edges.size - 1, 4 if edges.size < 2000 else 1))
        self.count = int(density(self._edges[-1:]).shape[-1])

    @staticmethod
    def of(spectrum: Spectrum) -> "Channels":
        """One channel with this spectrum."""
        return _OneChannel(spectrum)

    @staticmethod
    def driven(loads: Sequence[tuple[Spectrum, Callable[[Array], Array]]], *transfers: Factor) -> "Channels":
        """Responses to independent loads: each a spectrum, and a function from frequencies to H[frequency, channel].

        `transfers` are whatever has knots that those functions need.
        """

        def density(omega: Array) -> Array:
            responses = [np.sqrt(spectrum.density(omega))[:, None] * gains(omega) for spectrum, gains in loads]
            stacked = np.stack(responses, axis=-1)
            return stacked @ stacked.conj().swapaxes(1, 2)

        return Channels(density, [*(spectrum for spectrum, _ in loads), *transfers])

    def bands(self, edges: Array, order: int = 0) -> Array:
        """The integral of w^order times the matrix between each pair of neighbouring `edges`, which rise."""
        edges = np.clip(edges, self._edges[0], self._edges[-1])
        cuts = np.union1d(edges, self._edges[(self._edges > edges[0]) & (self._edges < edges[-1])])
        owner = np.searchsorted(edges, cuts[:-1], side="right") - 1
        total = np.zeros((edges.size - 1, self.count, self.count), dtype=complex)
        chunk = max(1, _CHUNK // self.count**2)
        for start in range(0, owner.size, chunk):
            part, owners = cuts[start : start + chunk + 1], owner[start : start + chunk]
            half = np.diff(part) / 2
            nodes = [part[:-1] + half * (1 + x / math.sqrt(3)) for x in (-1, 1)]
            pieces = sum((half * omega**order)[:, None, None] * self.density(omega) for omega in nodes)
            firsts = np.flatnonzero(np.diff(owners, prepend=-1))
            total[owners[firsts]] += np.add.reduceat(pieces, firsts)
        return total

    def below(self, top: float) -> "Channels":
        """The part of these channels that is slower than `top`."""
        return _SlowPart(self, top)

    def frequency_quantile(self, share: Array | float, order: int = 0) -> Array:
        """The frequency below which lies this share of the summed moment of order 0 or 2."""
        return np.asarray(np.interp(share, self._distributions[order], self._edges))

    def step(self, accuracy: float = DEFAULT_ACCURACY) -> float:
        """A time step at which counts of crossings err by a small part of `accuracy`.

        The main frequencies get a dozen points a cycle, and what lies past the Nyquist frequency would add at most a
        fifth of `accuracy` to the crossing rate. The channels must be differentiable.
        """
        accuracy = min(max(accuracy, _FINEST_ACCURACY), DEFAULT_ACCURACY)
        main, highest = self.frequency_quantile(np.array([0.8, 1 - 0.4 * accuracy]), 2)
        points = 12 * (DEFAULT_ACCURACY / accuracy) ** (1 / 6)
        return float(min(math.tau / (points * main), math.pi / highest, math.pi / (2 * self.frequency_quantile(0.999))))

    def correlation_time(self, tolerance: float) -> float:
        """The lag past which the correlation stays below `tolerance`."""
        lags, correlation, _ = self._decay
        return _last_above(lags, correlation, tolerance)

    def memory(self, tolerance: float) -> float:
        """The lag past which the correlation acts on extremes less than a steady one of `tolerance` would.

        A part that oscillates cancels to first order, and so counts by its square.
        """
        lags, correlation, steady = self._decay
        return _last_above(lags, steady + 3 * correlation**2, tolerance)

    @cached_property
    def _distributions(self) -> dict[int, Array]:
        below = {order: np.cumsum(np.append(0.0, variances(self.bands(self._edges, order)))) for order in (0, 2)}
        return {order: values / values[-1] for order, values in below.items()}

    @cached_property
    def _decay(self) -> tuple[Array, Array, Array]:
        """Geometric lags, the size of the correlation there, and the size of its part that does not oscillate."""
        thinned = self._edges[:: 1 + self._edges.size // (2 * _CELLS)]
        edges = merge_knots(thinned, self._edges[-1:], self.frequency_quantile(np.arange(1, _CELLS) / _CELLS))
        matrices = self.bands(edges)
        masses = matrices.reshape(edges.size - 1, -1) / np.linalg.norm(matrices.sum(axis=0).real)
        kept = np.abs(masses).max(axis=1) > 1e-8
        masses, centres, widths = masses[kept], (edges[1:] + edges[:-1])[kept] / 2, np.diff(edges)[kept]
        first = 0.5 / float(self.frequency_quantile(0.9))
        lags, sizes, steady = [], [], []
        for octave in range(_OCTAVES):
            lags.append(first * 2 ** (octave + np.arange(_LAGS_AN_OCTAVE) / _LAGS_AN_OCTAVE))
            phases = np.outer(lags[-1], centres)
            waves = np.exp(1j * phases) * np.sinc(np.outer(lags[-1], widths) / math.tau)
            sizes.append(np.linalg.norm((waves @ masses).real, axis=1))
            steady.append(np.linalg.norm(((waves * np.exp(-(np.minimum(phases / 8, 20) ** 2))) @ masses).real, axis=1))
            if octave > 3 and np.max(sizes[-3:]) < _FORGOTTEN:
                break
        return np.concatenate(lags), np.concatenate(sizes), np.concatenate(steady)


class _OneChannel(Channels):
    """A spectrum integrates itself, tail and all."""

    def __init__(self, spectrum: Spectrum) -> None:
        super().__init__(lambda omega: spectrum.density(omega)[:, None, None], [spectrum])
        self._spectrum = spectrum

    def bands(self, edges: Array, order: int = 0) -> Array:
        return self._spectrum.band_moments(edges, order)[:, None, None]


class _SlowPart(Channels):
    def __init__(self, whole: Channels, top: float) -> None:
        self.density = lambda omega: whole.density(omega) * (omega < top)[:, None, None]
        self.count, self._whole, self._top = whole.count, whole, top
        self._edges = np.append(whole._edges[whole._edges < top], top)

    def bands(self, edges: Array, order: int = 0) -> Array:
        return self._whole.bands(np.minimum(edges, self._top), order)


def _last_above(lags: Array, sizes: Array, tolerance: float) -> float:
    """Two lags past the last that is above the tolerance, since the lags may miss the tops of an oscillation."""
    above = np.flatnonzero(sizes > tolerance)
    return float(lags[min(above[-1] + 2, lags.size - 1)] if above.size else lags[0])


def variances(matrices: Array) -> Array:
    """The trace of each matrix."""
    return np.einsum("kii->k", matrices).real


def sharpened(matrices: Array) -> Array:
    """Band variances around a circle of frequencies, corrected to act as point masses at the centres of the bands.

    Lumping a band multiplies the covariance by a sinc of the lag. Moving a 24th of each difference uphill undoes that
    to fourth order and keeps the total. No band gives a neighbour more than a quarter of what it has.
    """
    following = np.roll(matrices, -1, axis=0)
    here, there = variances(matrices), variances(following)
    smaller = np.minimum(here, there)
    share = smaller / np.maximum(np.maximum(24 * smaller, 4 * np.abs(there - here)), 1e-300)
    flux = share[:, None, None] * (following - matrices)
    return matrices - flux + np.roll(flux, 1, axis=0)


def square_roots(matrices: Array, *, hermitian: bool = False) -> Array:
    """F with F F* = each matrix: with as few columns as the ranks allow, or else the root that is Hermitian."""
    if matrices.shape[-1] == 1:
        return np.sqrt(np.maximum(matrices.real, 0.0))
    values, vectors = np.linalg.eigh(matrices)
    values = np.where(values > 1e-13 * values[:, -1:], np.maximum(values, 0.0), 0.0)
    roots = vectors * np.sqrt(values)[:, None, :]
    if hermitian:
        return roots @ vectors.conj().swapaxes(1, 2)
    totals = values.sum(axis=0)
    return roots[:, :, totals >= 1e-10 * totals[-1]]
