"""The response of a series storm by storm, with a fitted tail (Tromans and Vanderschuren, 1995).

A storm is known by the most probable maximum m of its response, which it is expected to cross once. Given m, its true
maximum has P(max < z) = exp(-exp(-ln N ((z/m)^2 - 1))). The largest m are fitted; the others count as they were seen.
"""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.durations import YEAR, readable
from fpx.errors import FpxError
from fpx.kernel.barrier import Side
from fpx.kernel.curve import height_of
from fpx.kernel.process import AnsweredLevels
from fpx.models.climate.cases import cases_of
from fpx.models.climate.occurrence import History
from fpx.models.climate.summing import sum_at_levels
from fpx.models.climate.wave_site import SHORTEST_SPAN, WaveClimate
from fpx.models.extremes import advice
from fpx.models.extremes.fit import Edge
from fpx.models.extremes.observations import Observations
from fpx.models.extremes.peaks import FEWEST_STORMS, STORMS_A_YEAR, Peaks, Storms, largest_rows
from fpx.models.extremes.process import Extremes
from fpx.models.extremes.seasons import advise_on_seasons
from fpx.models.extremes.tail import Distribution
from fpx.numerics import normal
from fpx.report import Column

_MOST_FITTED = 1 / 3  # of all the storms
_STEP = 0.05
_VARIATES = np.arange(_STEP / 2, 45, _STEP)
_LOG_WEIGHTS = math.log(2 * math.sinh(_STEP / 2)) - _VARIATES
_NEWTON_STEPS = 8
_CALM = 1e-3  # of the largest std


class _Storms(NamedTuple):
    """For each storm: the row of its peak, its m about the mean, and its ln N."""

    rows: Array
    modes: Array
    log_cycles: Array


class StormResponse(Extremes):
    """The extremes of a `climate` whose sea states have times. A threshold is one of m, as a level of the load."""

    def __init__(self, climate: WaveClimate, sampling: Storms, distribution: Distribution | None = None) -> None:
        history = climate.occurrence
        if not (isinstance(history, History) and history.times is not None and history.step):
            raise FpxError("storms need the time of each sea state", "Give the series a column of dates.", key="fit")
        self.climate, self._step, self._storms = climate, history.step, dict[Side, _Storms]()
        self._cases = seas, shares, std, _ = cases_of(climate.seas, climate.response)
        self._order = np.argsort(history.times, kind="stable")
        sizes = np.sqrt(np.bincount(seas, shares * std**2, history.times.size))
        super().__init__(Observations(sizes[self._order], history.times[self._order], True), sampling, distribution)
        if np.mean(~self.observations.fresh) > 0.1:
            raise FpxError("over a tenth of the rows repeat a time", "Keep the rows of one place.", key="fit")
        self._peak_rows = _storm_peaks(self.observations, sampling.separation)
        self._separation = sampling.separation

    @property
    def called(self) -> str:
        return "a climate reduced to its storms by `fit: storms`"

    @property
    def storms(self) -> _Storms:
        if self.side not in self._storms:
            self._storms[self.side] = self._solve()
        return self._storms[self.side]

    @property
    def _origin(self) -> float:
        return height_of(self.climate.mean, self.side)

    def _solve(self) -> _Storms:
        """Storms part at the calmest row between two peaks. Newton's method finds each m, from below."""
        sizes, rows = self.observations.values, self._peak_rows
        starts = rows[0] + largest_rows(-sizes[rows[0] :], rows - rows[0])[:-1] + 1
        storm_of_sea = np.empty(sizes.size, dtype=int)
        storm_of_sea[self._order] = np.searchsorted(starts, np.arange(sizes.size), side="right")
        seas, shares, std, period = self._cases
        storm, cycles = storm_of_sea[seas], shares * self._step / period
        rough = (np.bincount(storm, cycles, rows.size) > math.e) & (sizes[rows] > _CALM * sizes.max())
        storm, cycles, std = (np.cumsum(rough) - 1)[storm[rough[storm]]], cycles[rough[storm]], std[rough[storm]]
        offsets = (0.0, 2 * self._origin) if self.side == "both" else (0.0,)
        modes = np.zeros(int(rough.sum()))
        np.maximum.at(modes, storm, std * np.sqrt(2 * np.log(np.maximum(cycles, 1.1))))
        for _ in range(_NEWTON_STEPS):
            scores = [(modes[storm] + offset) / std for offset in offsets]
            counts = [cycles * np.exp(-0.5 * score**2) for score in scores]
            total = np.bincount(storm, sum(counts))
            slope = np.bincount(storm, sum(map(np.multiply, counts, scores)) / std) / total
            log_cycles = modes * slope / 2
            modes = modes * np.sqrt(np.maximum(1 + np.log(total) / log_cycles, 0.25))
        return _Storms(rows[rough], modes, log_cycles)

    @cached_property
    def peaks(self) -> Peaks:
        assert isinstance(self.sampling, Storms) and self.observations.times is not None
        storms, observed = self.storms, self.observations.observed
        series = Observations(self._origin + storms.modes, self.observations.times[storms.rows], True)
        if self.sampling.threshold is None:
            count = min(
                max(FEWEST_STORMS, round(STORMS_A_YEAR * observed / YEAR)), int(_MOST_FITTED * storms.rows.size)
            )
            threshold = float(np.sort(series.values)[-count - 1])
        else:
            threshold = max(height_of(self.sampling.threshold, self.side), self._origin)
        return replace(Storms(threshold, 0.0, observed).peaks(series), called="most probable storm maxima")

    def log_hazard(self, heights: Array, edge: Edge = "best") -> Array:
        storms, peaks = self.storms, self.fit.peaks
        seen = np.delete(np.arange(storms.rows.size), peaks.rows)
        modes = np.append(storms.modes[seen], self.fit.height(_VARIATES, edge) - self._origin)
        log_cycles = np.append(storms.log_cycles[seen], np.full(_VARIATES.size, storms.log_cycles[peaks.rows].mean()))
        log_rates = np.append(np.zeros(seen.size), math.log(peaks.rows.size) + _LOG_WEIGHTS) - math.log(peaks.observed)

        def terms(some: Array) -> Array:
            with np.errstate(over="ignore"):
                ratios = np.square(np.maximum(some[:, None] - self._origin, 0.0) / modes)
            return log_rates + normal.log_probability_of(log_cycles * (1 - ratios))

        return sum_at_levels(terms, heights, modes.size)

    def sigma_basis(self) -> tuple[float, float]:
        return self.climate.sigma_basis()

    def describe(self) -> list[Column]:
        cycles = math.exp(self.storms.log_cycles[self.peaks.rows].mean())
        return [*super().describe(), Column("cycles_a_storm", cycles), *self.climate.occurrence.describe()]

    def advise(self, answered: AnsweredLevels | None) -> None:
        self.climate.advise(None)
        if answered is not None and answered.duration is not None and answered.duration.min() < SHORTEST_SPAN:
            notices.warn(
                "short-duration",
                f"{readable(float(answered.duration.min()))} meets only a few storms, and the answer is their average "
                "over all seasons. For one sea state, give its `spectrum`.",
            )
        super().advise(answered)

    def _chance_of_calm(self, duration: float) -> float:
        return math.exp(-self.storms.rows.size * duration / self.peaks.observed)

    def _require_modelled(self, heights: Array) -> None:
        """The storms short of the threshold count too, so every level has an answer."""

    def _advise_on_sampling(self) -> None:
        assert isinstance(self.sampling, Storms)
        peaks, storms = self.peaks, self.storms
        notices.assume(
            f"fit storms: {storms.rows.size} storms in {readable(peaks.observed)}, each the worst within "
            f"{readable(self._separation)}, count once; a peak is a storm's most probable maximum"
        )
        notices.assume(f"the tail is fitted to the {peaks.rows.size} storms past {self.mean:.6g}")
        if self.sampling.threshold is None:
            notices.assume(
                f"threshold auto: it leaves {STORMS_A_YEAR} storms a year and {FEWEST_STORMS} in all, but at most a "
                "third of the storms"
            )
        advice.on_data(peaks, self.side)
        advice.on_threshold(peaks)
        advice.on_separation(self._separation, self._step)
        assert self.observations.times is not None
        advise_on_seasons(self.observations.times, self._step)
        values = np.zeros(self.observations.values.size)
        values[storms.rows] = peaks.series.values
        advice.on_gaps(
            replace(peaks, series=self.observations.with_values(values), rows=storms.rows[peaks.rows]), self.side
        )


def _storm_peaks(series: Observations, separation: float) -> Array:
    """The rows that are the largest within the separation on both sides. Of equal ones, the first."""
    reach = int(separation / series.step + 1e-6)
    places = reach + np.append(0, np.cumsum(np.minimum(np.round(series.steps / series.step), reach + 1))).astype(int)
    if places[-1] > 50 * places.size + 10_000:
        raise FpxError(f"{readable(separation)} is too long for this series", key="separation")
    highest = np.zeros(places[-1] + reach + 1)
    np.maximum.at(highest, places, series.values)
    span = 1
    while span < 2 * reach + 1:
        shift = min(span, 2 * reach + 1 - span)
        highest, span = np.maximum(highest[:-shift], highest[shift:]), span + shift
    rows = np.flatnonzero(series.values >= highest[places - reach])
    return rows[np.diff(places[rows], prepend=-reach - 1) > reach]
