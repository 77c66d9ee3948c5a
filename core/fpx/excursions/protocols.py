"""What a process may offer, beyond what every stationary one does, to the methods of this package."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.kernel.process import Process, Trait
from fpx.models.gaussian.process import Gaussian
from fpx.spectra.base import Spectrum


@runtime_checkable
class GaussianImage(Protocol):
    """A load that is a rising function of a Gaussian one."""

    @property
    def underlying(self) -> Gaussian: ...

    def to_underlying(self, levels: Array) -> Array:
        """The levels of `underlying` that map to these finite ones; infinite for those out of the load's range."""


@runtime_checkable
class SeaSurface(Protocol):
    """The elevation of a nonlinear sea."""

    def linear_sea(self) -> tuple[Spectrum, float | None]:
        """The spectrum of its linear part, and the depth in metres (None for deep water). It may be inapplicable."""


@runtime_checkable
class CrossingSpeeds(Protocol):
    """A load that knows how fast it crosses. `upward` chooses upcrossings or downcrossings; speeds are not negative."""

    def log_rate_faster(self, levels: Array, speed: float, upward: bool) -> Array:
        """ln of the mean number of crossings a second that are faster than `speed`."""

    def mean_crossing_speed(self, levels: Array, upward: bool) -> Array:
        """The mean speed at the crossings of each level."""


class GaussianView(NamedTuple):
    """The Gaussian load behind a process, and the map from the process's levels to its standard deviations."""

    gaussian: Gaussian
    standardise: Callable[[Array], Array]


def gaussian_view(process: Process) -> GaussianView:
    """The process as an image of a Gaussian load. Infinite levels map to themselves."""
    if isinstance(process, GaussianImage):
        gaussian, to_underlying = process.underlying, process.to_underlying
    elif Trait.GAUSSIAN in process.traits and isinstance(process, Gaussian):
        gaussian, to_underlying = process, lambda levels: levels
    else:
        raise InapplicableError(f"it needs a Gaussian load or a transformed one, and this is {process.called}")

    def standardise(levels: Array) -> Array:
        finite = np.isfinite(levels)
        mapped = np.where(finite, to_underlying(np.where(finite, levels, process.mean)), levels)
        return (mapped - gaussian.mean) / gaussian.std

    return GaussianView(gaussian, standardise)


def has_gaussian_view(process: Process) -> bool:
    try:
        gaussian_view(process)
    except InapplicableError:
        return False
    return True
