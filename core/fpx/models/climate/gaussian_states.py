"""Many Gaussian states as one load whose moments are arrays."""

import functools
import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.models.gaussian.process import Gaussian
from fpx.spectra.base import Spectrum

# Merging states this close moves a design level by a few parts in a million.
_LOG_VARIANCE_STEP = 0.004
_LOG_BANDWIDTH_STEP = 0.1
_NARROWEST = 1e-3


class GaussianStates(Gaussian):
    """Loads with one mean. `moments` gives their spectral moments of any order, infinite if those diverge.

    Level functions take a column of levels, and give a row for each with an entry for each state.
    """

    def __init__(self, moments: Callable[[float], Array], mean: float) -> None:
        self._moments = functools.cache(moments)
        self._mean = mean

    @cached_property
    def std(self) -> Array:  # type: ignore[override]
        return np.sqrt(self.moment(0))

    @property
    def spectrum(self) -> Spectrum:
        raise InapplicableError("it needs the whole spectrum of a load, and does not serve the many of a climate")

    def moment(self, order: float) -> Array:  # type: ignore[override]
        values = self._moments(order)
        if math.isinf(values[0]):
            raise InapplicableError(
                f"lambda{order:g} is needed, and it diverges: the spectrum falls too slowly, so the load is not smooth",
                "Give the climate's `spectrum` a `cutoff`.",
            )
        return values

    @cached_property
    def zero_crossing_period(self) -> Array:  # type: ignore[override]
        return math.tau * self.std / np.sqrt(self.moment(2))

    def some(self, states: slice) -> "GaussianStates":
        return GaussianStates(lambda order: self._moments(order)[states], self._mean)

    def log_rate(self, levels: Array) -> Array:
        with np.errstate(over="ignore"):
            return self._log_cycle_rate - np.square(levels - self.mean) * self._half_precision

    @cached_property
    def _log_cycle_rate(self) -> Array:
        return -np.log(self.zero_crossing_period)

    @cached_property
    def _half_precision(self) -> Array:
        return 0.5 / self.moment(0)


def merged(shares: Array, states: GaussianStates) -> tuple[Array, GaussianStates]:
    """Fewer states with the same sums: those of nearly the same variance and bandwidth become one.

    A merged state keeps their time and their number of cycles. Its log variance and the shape of its spectrum are
    their means over those cycles, so that errors are of second order. A state with no neighbour stays as it is.
    """
    variance = states.moment(0)
    frequency = np.sqrt(states.moment(2) / variance)
    classes = _classes(variance, states.moment(1) / variance / frequency)
    class_shares, class_cycles = np.bincount(classes, shares), np.bincount(classes, shares * frequency)

    def mean(values: Array) -> Array:
        return np.bincount(classes, shares * frequency * values) / class_cycles

    class_variance = np.exp(mean(np.log(variance)))

    def moments(order: float) -> Array:
        shape = 1.0 if order in (0, 2) else mean(states.moment(order) / variance / frequency**order)
        return class_variance * (class_cycles / class_shares) ** order * shape

    return class_shares, GaussianStates(moments, states.mean)


def _classes(variance: Array, alpha1: Array) -> Array:
    """A class for each state, numbered from zero without gaps."""
    classes = _class_of(0.5 * np.log(np.maximum(1 - alpha1**2, _NARROWEST**2)), _LOG_BANDWIDTH_STEP)
    classes += (classes.max() + 1) * _class_of(np.log(variance), _LOG_VARIANCE_STEP)
    return (np.cumsum(np.bincount(classes) > 0) - 1)[classes]


def _class_of(values: Array, step: float) -> Array:
    return ((values - values.min()) / step).astype(np.int32)
