"""The limiting significant wave height by period and heading."""

import math
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.models.climate.seas import ParametricSeas
from fpx.models.climate.wave_site import WaveClimate
from fpx.numerics.dispersion import GRAVITY
from fpx.operability.criterion import Criterion

# DNV-RP-C205: the steepest seas, 2 pi Hs / (g T^2), are linear between these periods and constant outside them.
_STEEPEST = {"tp": ((8.0, 15.0), (1 / 15, 1 / 25)), "tz": ((6.0, 12.0), (1 / 10, 1 / 15))}
_HEIGHTS = np.append(np.geomspace(1e-3, 0.1, 5)[:-1], np.geomspace(0.1, 1, 24))  # of the steepest sea
_FEW_HEIGHTS = np.array([1e-3, 0.05, 0.12, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0])  # where each sea is costly
_RARE = 1e-6  # of the time
_HIGHEST = 35.0  # m


class Limits(NamedTuple):
    """The limiting `hs` and whether steepness sets it, with a row for each period and a column for each heading."""

    periods: Array
    headings: Array | None
    hs: Array
    capped: Array


class LimitingSeas:
    """At each period that the site has, the seas from nearly calm to the steepest that exists."""

    def __init__(self, climate: WaveClimate) -> None:
        self.climate, seas = climate, climate.seas
        _, periods, shares = climate.occurrence.by_class(climate.occurrence.shares * (seas.hs > 0))
        self._all_periods = periods
        self.periods = periods[shares.sum(axis=0) > _RARE]
        self._ladder: WaveClimate | None = None
        kind, capped_by = seas.period_kind, self.periods
        if kind not in _STEEPEST and isinstance(seas, ParametricSeas):
            kind, capped_by = "tp", seas.shape.peak_periods(np.ones(self.periods.size), self.periods, kind)
        self.caps = np.minimum(np.interp(capped_by, *_STEEPEST[kind]) * GRAVITY * capped_by**2 / math.tau, _HIGHEST)
        (short, long), (steep, gentle) = _STEEPEST[kind]
        notices.assume(
            f"the limiting Hs is capped at a steepness of 1/{1 / steep:.0f} up to {kind.capitalize()} {short:g} s, "
            f"falling to 1/{1 / gentle:.0f} at {long:g} s"
        )
        if not isinstance(seas, ParametricSeas):
            notices.assume("the limiting Hs of a period is the least at which any of its spectra, scaled, is operable")
            return
        self._rungs = _HEIGHTS if climate.reference() is None else _FEW_HEIGHTS
        heights, periods = np.outer(self.caps, self._rungs).ravel(), np.repeat(self.periods, self._rungs.size)
        with notices.gather():
            ladder = ParametricSeas(heights, periods, seas.period_kind, seas.shape)
            self._ladder = climate.over(ladder, climate.response.for_any_sea())

    def limits(self, criterion: Criterion) -> Limits:
        found = self._scaled(criterion) if self._ladder is None else self._climbed(self._ladder, criterion)
        caps, headings = self.caps[:, None], (self._ladder or self.climate).response.headings
        return Limits(self.periods, headings, np.minimum(found, caps), found > caps)

    def _climbed(self, ladder: WaveClimate, criterion: Criterion) -> Array:
        """Where the utilisation first passes 1, which is exact for a response in proportion to Hs."""
        used = criterion.by_sea(ladder).reshape(self.periods.size, self._rungs.size, -1)
        used, heights = np.pad(used, ((0, 0), (1, 0), (0, 0))), np.append(0.0, self._rungs)
        first = np.maximum(np.argmax(used > 1, axis=1), 1)
        before, after = (np.take_along_axis(used, at[:, None], axis=1)[:, 0] for at in (first - 1, first))
        with np.errstate(divide="ignore", invalid="ignore"):
            share = heights[first - 1] + np.diff(heights)[first - 1] * (1 - before) / (after - before)
        return np.where(after > 1, share * self.caps[:, None], np.inf)

    def _scaled(self, criterion: Criterion) -> Array:
        seas, periods = self.climate.seas, self._all_periods
        rough = seas.hs > 0
        with np.errstate(divide="ignore"):
            limits = seas.hs[rough, None] / criterion.by_sea(self.climate)[rough]
        least = np.full((periods.size, limits.shape[1]), np.inf)
        np.minimum.at(least, np.minimum((seas.period[rough] / (2 * periods[0])).astype(int), periods.size - 1), limits)
        return least[np.isin(periods, self.periods)]
