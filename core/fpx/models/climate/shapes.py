"""The spectrum that a sea state of given height and period is taken to have."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple, TypeAlias

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.models.climate.peak_moments import PeakMoments
from fpx.models.climate.response import Response
from fpx.spectra import sea_states
from fpx.spectra.base import Spectrum
from fpx.spectra.limits import require_sizes

PeriodKind: TypeAlias = Literal["tz", "tp", "tm01", "te"]

# A mean period is 2 pi (lambda_k / lambda_0)^(-1/k).
_ORDER_OF_PERIOD = {"tz": 2, "tm01": 1, "te": -1}
_LONGEST_PEAK = 4.0  # in mean periods
_SOLVED = 1e-7


class System(NamedTuple):
    """One wave system in each sea state."""

    height: Array
    period: Array
    gamma: Array


@dataclass(frozen=True, kw_only=True)
class Shape(ABC):
    """A family of wave spectra. `cutoff` is in rad/s and `depth` in metres."""

    decay: ClassVar[float] = 5.0
    cutoff: float | None = None
    depth: float | None = None

    def __post_init__(self) -> None:
        if self.cutoff is not None:
            require_sizes(cutoff=self.cutoff)

    @abstractmethod
    def spectrum(self, hs: float, tp: float) -> Spectrum: ...

    @abstractmethod
    def systems(self, hs: Array, tp: Array) -> list[System]:
        """The wave systems that add up to each sea state."""

    def peak_periods(self, hs: Array, periods: Array, kind: PeriodKind) -> Array:
        """The peak periods at which sea states have these periods of another kind."""
        if kind != "tp":
            raise FpxError(
                f"this spectrum is defined by Hs and Tp, and the sea states give {kind.capitalize()}",
                "Give the sea states by Tp, or use a jonswap spectrum.",
            )
        return periods

    def advise(self) -> None:  # noqa: B027
        """State the defaults that were used."""


@dataclass(frozen=True, kw_only=True)
class JonswapShape(Shape):
    """JONSWAP; Pierson-Moskowitz with a `gamma` of 1, and TMA with a `depth`."""

    gamma: sea_states.Gamma = None

    def __post_init__(self) -> None:
        super().__post_init__()
        sea_states.Jonswap(1.0, 10.0, self.gamma, depth=self.depth)  # It refuses what is out of range.

    def spectrum(self, hs: float, tp: float) -> Spectrum:
        gamma = float(self._gammas(np.array([hs]), np.array([tp]))[0])
        return sea_states.Jonswap(hs, tp, gamma, cutoff=self.cutoff, depth=self.depth)

    def systems(self, hs: Array, tp: Array) -> list[System]:
        return [System(hs, tp, self._gammas(hs, tp))]

    def peak_periods(self, hs: Array, periods: Array, kind: PeriodKind) -> Array:
        """By the secant method on logarithms, for all the sea states at once."""
        if kind == "tp":
            return periods
        if self.gamma != "auto" and (distinct := np.unique(periods)).size < periods.size:
            return self.peak_periods(np.ones(distinct.size), distinct, kind)[np.searchsorted(distinct, periods)]
        order, bounds = _ORDER_OF_PERIOD[kind], (0.5 * periods.min(), _LONGEST_PEAK * periods.max())
        grid = PeakMoments(bounds, Response(), self.decay, self.depth, self.cutoff)
        integrate = grid.integrator(grid.omega[:, None] ** np.array([0.0, order]))
        peaks, open_ = 1.25 * periods, np.arange(periods.size)
        slope, last_miss, step = np.ones(periods.size), np.zeros(periods.size), np.zeros(periods.size)
        similar = self.depth is None and self.cutoff is None  # Then one peak period stands for all.
        for _ in range(40):
            taken = np.full(open_.size, periods.max()) if similar else peaks[open_]
            variance, moment = integrate(taken, self._gammas(hs[open_], peaks[open_])).T
            with np.errstate(divide="ignore", invalid="ignore"):
                found = math.tau * (moment / variance) ** (-1 / order) * peaks[open_] / taken
                miss = np.nan_to_num(np.log(found / periods[open_]), nan=-1.0)
                slope = np.where(step == 0, slope, np.clip((miss - last_miss) / step, 0.02, 2.0))
            step = np.clip(-miss / slope, -0.2, 0.2)
            peaks[open_] = np.clip(peaks[open_] * np.exp(step), *bounds)
            open_, slope, last_miss, step = (array[np.abs(miss) > _SOLVED] for array in (open_, slope, miss, step))
            if not open_.size:
                return peaks
        message = f"no sea below this cut-off has a period as short as {periods[open_].min():.3g} s"
        hint = (
            "Raise the cut-off. If no cut-off suits both the calm seas and the second-order storms of a climate, "
            "take the design storm from `fpx contour` and ask about that (see `fpx example air-gap`)."
        )
        raise FpxError(message, hint, key="cutoff")

    def advise(self) -> None:
        if self.gamma is None:
            notices.assume(f"JONSWAP gamma {sea_states.DEFAULT_GAMMA}")
        elif self.gamma == "auto":
            notices.assume("JONSWAP gamma from Tp / sqrt(Hs) in each sea state")

    def _gammas(self, hs: Array, tp: Array) -> Array:
        if self.gamma == "auto":
            return sea_states.auto_gammas(hs, tp)
        return np.full(tp.shape, self.gamma or sea_states.DEFAULT_GAMMA)


@dataclass(frozen=True, kw_only=True)
class TorsethaugenShape(Shape):
    """Wind sea and swell, from the total height and the peak period."""

    decay: ClassVar[float] = sea_states.TORSETHAUGEN_DECAY

    def spectrum(self, hs: float, tp: float) -> Spectrum:
        return sea_states.Torsethaugen(hs, tp, cutoff=self.cutoff)

    def systems(self, hs: Array, tp: Array) -> list[System]:
        pairs = np.array(list(map(sea_states.torsethaugen_systems, hs.tolist(), tp.tolist())))
        return [
            System(height, np.where(height > 0, np.maximum(period, 0.01 * tp), tp), np.maximum(gamma, 1.0))
            for height, period, gamma in pairs.transpose(1, 2, 0)
        ]
