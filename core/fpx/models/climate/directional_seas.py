"""The sea states of a site as directional spectra."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array, trapezoid
from fpx.charts import Chart
from fpx.models.climate.response import Response
from fpx.models.climate.seas import MeasuredSeas
from fpx.spectra.base import Spectrum
from fpx.spectra.directional_sea import DirectionalSea
from fpx.spectra.lobes import advise_on_lobes, lobe_factor, without_lobes

_SEAS_AT_ONCE = 2048


class DirectionalSeas(MeasuredSeas):
    """`shares` divide the densities, by sea and frequency, between bins whose waves come from compass `bearings`."""

    def __init__(self, omega: ArrayLike, densities: ArrayLike, bearings: Array, shares: Array) -> None:
        super().__init__(omega, densities)
        self.bearings, self._shares = bearings, shares

    @property
    def variances(self) -> Array:
        """In each bin, over all the seas."""
        return trapezoid(np.maximum(self._mean(np.ones(self.hs.size)), 0).T, self.omega)

    def spectrum(self, index: int) -> Spectrum:
        return DirectionalSea(self.omega, self.densities[index], lambda: (self.bearings, self._shares[index]))

    def charts(self, response: Response, weights: Array) -> list[Chart]:
        cells = self._mean(weights)
        total = cells.sum(axis=1)
        mean = DirectionalSea(self.omega, total, lambda: (self.bearings, cells / np.maximum(total, 1e-300)[:, None]))
        return mean.filtered(response.transfer(0)).charts() if total.any() else []

    def _moments(self, response: Response, order: float) -> Array:
        """The `response` has a column for each bin."""
        triangles = self._triangles(lambda omega: response.gains(omega, order), response)
        if self._shares.min() >= 0:
            return (self._summed(triangles) * self.densities).sum(axis=1, keepdims=True)
        power = self._triangles(lambda omega: response.gains(omega, 0), response)
        unsigned = self._summed(power)
        weights = self.densities * lobe_factor(self._summed(power, signed=True), unsigned)
        advise_on_lobes(float((weights * unsigned).sum()), float((self.densities * unsigned).sum()))
        return (self._summed(triangles) * weights).sum(axis=1, keepdims=True)

    def _summed(self, triangles: Array, *, signed: bool = False) -> Array:
        """By sea and frequency, the mean over the directions."""
        shares = self._shares if signed else self._unsigned
        return np.concatenate([np.einsum("sfd,fd->sf", shares[some], triangles) for some in self._blocks])

    @cached_property
    def _unsigned(self) -> Array:
        return without_lobes(self._shares, self.bearings)

    def _mean(self, weights: Array) -> Array:
        weighted = self.densities * (weights / weights.sum())[:, None]
        return np.sum([np.einsum("sf,sfd->fd", weighted[some], self._shares[some]) for some in self._blocks], axis=0)

    @property
    def _blocks(self) -> list[slice]:
        return [slice(start, start + _SEAS_AT_ONCE) for start in range(0, self.hs.size, _SEAS_AT_ONCE)]
