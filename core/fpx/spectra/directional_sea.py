"""A sea that knows its directions, and the polar picture of one."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series, Surface
from fpx.errors import FpxError
from fpx.spectra.base import Spectrum, Sum, Truncated
from fpx.spectra.lobes import lobe_factor, without_lobes
from fpx.spectra.table import Interpolation, SpectrumTable
from fpx.spectra.transfer import Transfer

_SECTORS = 72  # of a picture, at most


class Waves(NamedTuple):
    """Long-crested parts of a sea: their angles, and `density(omega)` per rad/s with a column for each.

    A buoy's Fourier series has negative lobes. It is then `signed`, and `density` has the same moments without them.
    """

    angles: Array
    density: Callable[[Array], Array]
    signed: Callable[[Array], Array] | None = None

    def through(self, omega: Array, power: Array) -> Array:
        """The density of a response whose |H|^2 is `power`. Its sum at each frequency is that of the signed sea."""
        parts = self.density(omega) * power
        if self.signed is None:
            return parts
        return parts * lobe_factor((self.signed(omega) * power).sum(axis=-1), parts.sum(axis=-1))[..., None]


class DirectionalSea(SpectrumTable):
    """A table of densities. `bins` gives, when they are needed, the compass bearings that the waves come from, and
    the share of each (columns) at each row of the table.
    """

    def __init__(
        self,
        omega: ArrayLike,
        density: ArrayLike,
        bins: Callable[[], tuple[Array, Array]],
        interpolation: Interpolation = "linear",
    ) -> None:
        super().__init__(omega, density, interpolation, sea_state=True)
        self._bins = bins

    @cached_property
    def waves(self) -> Waves:
        bearings, shares = self._bins()

        def density(omega: Array, shares: Array) -> Array:
            parts = np.stack([np.interp(omega, self.omega, self.values * column) for column in shares.T], axis=-1)
            return parts * (self.density(omega) / np.maximum(parts.sum(axis=-1), 1e-300))[..., None]

        signed = partial(density, shares=shares) if shares.min() < 0 else None
        return Waves(bearings, partial(density, shares=without_lobes(shares, bearings)), signed)

    def charts(self, after: Transfer | None = None) -> list[Chart]:
        try:
            with notices.gather():
                return [polar_chart("Directional spectrum", self, self.waves, "m")]
        except FpxError:  # The directions are in other files, which a question that does not use them can do without.
            return []


def has_directions(sea: Spectrum) -> bool:
    """Whether any part of the sea has."""
    if isinstance(sea, Sum):
        return any(map(has_directions, sea.parts))
    return has_directions(sea.whole) if isinstance(sea, Truncated) else isinstance(sea, DirectionalSea)


def waves_of(sea: Spectrum) -> Waves:
    """The parts of a sea by the compass bearing that they come from."""
    if isinstance(sea, DirectionalSea):
        return sea.waves
    if isinstance(sea, Truncated):
        return _joined([waves_of(sea.whole)], sea.support[1])
    if isinstance(sea, Sum):
        return _joined([waves_of(part) for part in sea.parts], math.inf)
    raise no_directions("this spectrum has")


def _joined(parts: list[Waves], cutoff: float) -> Waves:
    def density(omega: Array, *, signed: bool = False) -> Array:
        columns = [(part.signed if signed and part.signed else part.density)(omega) for part in parts]
        return np.concatenate(columns, axis=-1) * (omega <= cutoff)[..., None]

    signed = partial(density, signed=True) if any(part.signed for part in parts) else None
    return Waves(np.concatenate([part.angles for part in parts]), density, signed)


def no_directions(subject: str) -> FpxError:
    return FpxError(
        f"`bow` needs a sea with compass directions, and {subject} none",
        "They come from SWAN 2-D, WAVEWATCH III or ERA5 spectra, from NDBC's four directional files beside the "
        "densities, or from the `direction` of a series. For any other sea, give `heading` in place of `bow`.",
    )


def advise_on_summing() -> None:
    notices.warn(
        "directions-ignored",
        "The file gives the directions of the waves, but they were summed, and all the energy was sent in from the "
        "heading. Roll may then be far too low. To use them, give the transfer a `bow`, and no `heading`.",
    )


def polar_chart(
    title: str, spectrum: Spectrum, waves: Waves, unit: str, *, bow: float | None = None, compass: bool = True
) -> Chart:
    """The density by wave frequency and direction, out to where the `spectrum` of their sum has faded."""
    omega = np.linspace(0, 1.1 * spectrum.frequency_quantile(0.97), 160)[1:]
    angles = np.sort(np.degrees(waves.angles) % 360)
    steps = np.diff(angles, append=angles[0] + 360)
    count = int(np.clip(round(360 / np.median(steps[steps > 1e-3])), 4, _SECTORS)) if angles.size > 1 else _SECTORS
    places = (np.degrees(waves.angles) - angles[0]) * count / 360
    near = np.maximum(1 - np.abs((places[:, None] - np.arange(count) + count / 2) % count - count / 2), 0.0)
    values = math.tau * waves.density(omega) @ near * count / 360
    hertz, scale = omega / math.tau, Axis("Spectral density", f"{unit}^2/Hz/deg")
    return Chart(
        title,
        Axis("Waves come from" if compass else "Heading, with 180 a head sea", "deg"),
        Axis("Wave frequency", "Hz"),
        [] if bow is None else [Series("bow", [math.degrees(bow)] * 2, [0, hertz[-1]], "dashed")],
        Surface(scale, angles[0] + np.arange(count) * 360 / count, hertz, values),
        polar="clockwise" if compass else "anticlockwise",
    )
