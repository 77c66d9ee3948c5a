"""A linear sea in space and time, from a directional wave spectrum."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError, require_positive
from fpx.models.field.structure import Structure
from fpx.models.gaussian.process import advise_single_sea_state
from fpx.numerics.dispersion import wave_number
from fpx.spectra.base import Spectrum, hertz
from fpx.spectra.spreading import Spreading

if TYPE_CHECKING:
    from fpx.models.field.sampling import Sampler

_FORGOTTEN = 0.1
_LONGEST_MEMORY = 100  # zero-crossing periods


class Sea(Structure):
    """Waves cos(k . x - w t) with w^2 = g k tanh(k depth), in metres and seconds.

    They travel towards `direction`, anticlockwise from x. Without a `spreading` the sea is long-crested, and without
    a `depth` the water is deep. With a `dimension` of 1 it is the section along x.
    """

    timed = True
    length_unit = "m"

    def __init__(
        self,
        spectrum: Spectrum,
        spreading: Spreading | None = None,
        direction: float = 0.0,
        depth: float | None = None,
        dimension: int = 2,
    ) -> None:
        if depth is not None:
            require_positive(depth=depth)
        if not math.isfinite(spectrum.moment(4)):
            raise FpxError(
                "the sea surface is not smooth: its slope variance grows with lambda4, which diverges",
                "Give the spectrum a `cutoff` at the shortest wave that matters: 2 rad/s is a wave 15 m long.",
                key="spectrum",
            )
        if not spectrum.moment(0) > 0:
            raise FpxError("the sea has no variance", key="spectrum")
        self.spectrum, self.spreading, self.direction, self.depth = spectrum, spreading, direction, depth
        self.dimension, self.std = dimension, math.sqrt(spectrum.moment(0))
        self._omega, weights = spectrum.quadrature()
        self._shares = weights * spectrum.density(self._omega) / self.std**2
        self.gradient = self._moments(2, dimension + 1)

    def wavenumber(self, omega: Array) -> Array:
        return wave_number(omega, self.depth)

    def directions(self, count: int = 48) -> tuple[Array, Array]:
        """Unit vectors of travel over the axes of space, and their shares of the energy."""
        angles, shares = (np.zeros(1), np.ones(1)) if self.spreading is None else self.spreading.quadrature(count)
        units = np.column_stack([np.cos(angles + self.direction), np.sin(angles + self.direction)])
        return units[:, : self.dimension], shares

    def _factors(self) -> tuple[Array, Array, Array]:
        """The wave vector (k_x, k_y, -w) as a part by frequency times a part by direction, with the latter's shares."""
        units, shares = self.directions()
        by_frequency = np.column_stack([*[self.wavenumber(self._omega)] * self.dimension, -self._omega])
        return by_frequency, np.column_stack([units, np.ones(len(units))]), shares

    def _moments(self, order: int, axes: int) -> Array:
        by_frequency, by_direction, shares = self._factors()
        values = [
            (self._shares @ by_frequency[:, index].prod(axis=1)) * (shares @ by_direction[:, index].prod(axis=1))
            for index in product(range(axes), repeat=order)
        ]
        return np.reshape(values, [axes] * order)

    def fourth_moments(self) -> Array:
        if not math.isfinite(self.spectrum.moment(8)):
            raise InapplicableError("they are infinite unless the spectrum has a cutoff")
        return self._moments(4, self.dimension)

    def spread(self, *coordinates: Array) -> Array:
        return np.asarray(self.std)

    def along(self, axis: int, lags: Array) -> Array:
        by_frequency, by_direction, shares = self._factors()
        phases = np.multiply.outer(lags, np.outer(by_frequency[:, axis], by_direction[:, axis]))
        return np.cos(phases) @ shares @ self._shares

    def memory(self, distance: float) -> float:
        """The length of a wave group, and the time that it takes to cross the patch at half the speed of its waves."""
        slowness = math.sqrt(np.trace(self.gradient[:-1, :-1]) / self.gradient[-1, -1])
        return self._group_duration + 2 * distance * slowness

    @cached_property
    def _group_duration(self) -> float:
        period = math.tau / math.sqrt(self.gradient[-1, -1])
        lags = np.arange(0, _LONGEST_MEMORY, 0.1) * period
        alive = np.abs(self.spectrum.covariance(lags)) > _FORGOTTEN * self.std**2
        return max(float(lags[alive][-1]), 2 * period)

    def sampler(self, axes: Sequence[Array]) -> "Sampler":
        from fpx.models.field.sea_sampling import SeaSampler

        return SeaSampler(self, axes)

    def advise(self, horizon: Array | None) -> None:
        self.spectrum.advise()
        advise_single_sea_state(horizon)
        water = "deep water" if self.depth is None else f"water {self.depth:g} m deep"
        spreading = "long-crested" if self.spreading is None else self.spreading.label
        notices.assume(f"linear waves in {water}, towards {math.degrees(self.direction):g} deg from x; {spreading}")
        if math.isfinite(top := self.spectrum.support[1]):
            shortest = math.tau / float(self.wavenumber(np.array(top)))
            notices.assume(f"no waves above {hertz(top)} ({shortest:.3g} m long); the slopes depend on this limit")
