"""Variance by the frequency at which a vessel meets it.

The density in encounter frequency is singular in following seas, so it is never formed. The sea is cut into many thin
lines by wave frequency and heading, and the variance of each is shared between the two nearest rows of a fine table.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.numerics.quadrature import Factor, Panels, common_support
from fpx.spectra.base import Spectrum

_LINES = 60_000  # panels times directions
_STEP = 0.005  # between rows, in log frequency: it raises the second moment by 1 part in 100 000
_TAIL = 1e-7  # of the variance, past the table of a band that has no end


class _Band(NamedTuple):
    knots: Array
    support: tuple[float, float]


def thin_lines(sea: Spectrum, transfers: Sequence[Factor], directions: int) -> tuple[Array, Array]:
    """Wave frequencies and their weights, over the band in which the sea drives any of the transfer functions."""
    bands = [common_support(sea, transfer) for transfer in transfers]
    low, high = min(band[0] for band in bands), max(band[1] for band in bands)
    ends = max(low, sea.frequency_quantile(1e-12), 1e-6), min(high, sea.frequency_quantile(1 - 1e-9))
    fine = np.geomspace(ends[0], max(ends), int(np.clip(_LINES // directions, 250, 6000)))
    panels = Panels(sea, *transfers, _Band(fine, (low, high)), support=(low, high), points=4)
    return panels.omega.ravel(), panels.weights.ravel()


class Rows:
    """The rows of a table for lines of these `variances` at signed `frequencies`, and each line's place among them."""

    def __init__(self, frequencies: Array, variances: Array, *, open_ended: bool) -> None:
        if not variances.max() > 0:
            raise FpxError("the load has no variance", "Check that the spectrum and any transfer function overlap.")
        counts = variances > 1e-22 * variances.max()
        signed, weights = frequencies[counts], variances[counts]
        sizes = np.abs(signed)
        low, top = 0.0 if signed.min() < 0 < signed.max() else float(sizes.min()), float(sizes.max())
        if open_ended:
            order = np.argsort(sizes)
            top = float(sizes[order[np.searchsorted(np.cumsum(weights[order]), (1 - _TAIL) * weights.sum())]])
        scale = 0.3 * math.exp(np.average(np.log(np.maximum(sizes, 1e-12 * top)), weights=weights))
        start, end = math.asinh(low / scale), math.asinh(top * (1 + 1e-6) / scale)
        self.omega = scale * np.sinh(np.linspace(start, end, int(np.clip((end - start) / _STEP, 200, 1900))))
        self._kept = counts & (np.abs(frequencies) <= top)
        sizes = np.abs(frequencies[self._kept])
        self._before = np.clip(np.searchsorted(self.omega, sizes) - 1, 0, self.omega.size - 2)
        steps = np.diff(self.omega)
        self._along = np.clip((sizes - self.omega[self._before]) / steps[self._before], 0, 1)
        self._widths = (np.append(steps, 0) + np.append(0, steps)) / 2
        self.beyond = float(variances[np.abs(frequencies) > top].sum())

    def densities(self, variances: Array) -> Array:
        """The table, linear between its rows, that has the integral and the mean frequency of these real lines."""
        kept, size = variances[self._kept], self.omega.size
        rising = kept * self._along
        return (np.bincount(self._before, kept - rising, size) + np.bincount(self._before + 1, rising, size)) / (
            self._widths
        )
