"""The data, the fit with its band, and how the level depends on the threshold."""

import math
from typing import Protocol

import numpy as np

from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.durations import YEAR, readable
from fpx.errors import FpxError
from fpx.kernel.barrier import Side
from fpx.kernel.curve import Curve, heights_of
from fpx.models.extremes.fit import FEWEST_WITH_SHAPE, Edge, Fit
from fpx.models.extremes.peaks import Peaks
from fpx.models.extremes.tail import NAMES
from fpx.report import LOAD, SECONDS

_LEVEL = Axis("Level", LOAD)
_EDGES: tuple[Edge, ...] = ("low", "high")
_THRESHOLDS = 14
_MOST_POINTS = 3000
_WIDEST_BAND = 2.0  # heights of the fitted curve


class Model(Protocol):
    side: Side

    @property
    def fit(self) -> Fit: ...

    def log_hazard(self, heights: Array, edge: Edge = "best") -> Array: ...

    def over(self, threshold: float) -> "Model": ...


def charts(model: Model, simpler: Model | None, periods: Array, levels: Array) -> list[Chart]:
    """All the pictures of a fit, with the `levels` of an answer and their return `periods`."""
    peaks = model.fit.peaks
    usable = periods[np.isfinite(periods)]
    rarest = float(usable.max()) if usable.size else 10 ** round(math.log10(4 * peaks.observed / YEAR)) * YEAR
    found = [_return_levels(model, simpler, periods, levels, rarest), _data(peaks, model.side)]
    return found if peaks.threshold is None else [*found, _by_threshold(model, rarest)]


def _heights(model: Model, periods: Array, edge: Edge = "best") -> Array:
    tail = model.fit.tail
    curve = Curve(lambda heights: model.log_hazard(heights, edge), float(tail.location), float(tail.scale), -math.inf)
    return curve.invert(-np.log(periods))[0]


def _return_levels(model: Model, simpler: Model | None, periods: Array, levels: Array, rarest: float) -> Chart:
    """Each peak is drawn at the return period of its rank: the k-th largest is exceeded k - 1/2 times in the record."""
    peaks, side = model.fit.peaks, model.side
    heights = np.sort(peaks.heights)[::-1]
    exceeded = (np.arange(heights.size) + 0.5) / heights.size
    seen = 1 / (peaks.rate * (exceeded if peaks.block is None else -np.log1p(-exceeded) / peaks.coverage.mean()))
    span = np.geomspace(seen[-1], 3 * max(rarest, seen[0]), 80)
    best = _heights(model, span)
    series = [Series(f"{NAMES[model.fit.distribution]} fit", span, heights_of(best, side))]
    if model.fit.likelihood is not None:
        low, high = (_heights(model, span, edge) for edge in _EDGES)
        high[high > np.nanmax(best) + _WIDEST_BAND * (np.nanmax(best) - np.nanmin(best))] = np.nan
        series.append(_band(span, heights_of(low, side), heights_of(high, side)))
    if simpler is not None:
        series.append(Series(f"{NAMES[simpler.fit.distribution]} fit", span, heights_of(_heights(simpler, span), side)))
    series.append(Series(peaks.noun, seen, heights_of(heights, side), "points"))
    if levels.size:
        series.append(Series("answer", periods, levels, "answer"))
    return Chart("Level against return period", Axis("Return period", SECONDS, log=True, duration=True), _LEVEL, series)


def _band(x: Array, low: Array, high: Array) -> Series:
    return Series("95 % band", np.concatenate([x, [np.nan], x]), np.concatenate([low, [np.nan], high]), "dashed")


def _data(peaks: Peaks, side: Side) -> Chart:
    series = peaks.series
    levels = heights_of(series.values, side)
    if series.times is None:
        places, axis = np.arange(1.0, levels.size + 1), Axis("Row")
    elif series.dated:
        places, axis = 1970 + series.times / YEAR, Axis("Year")
    else:
        places, axis = series.times, Axis("Time", SECONDS, duration=True)
    drawn = [Series("series", *_outline(places, levels))] if peaks.sampled else []
    if peaks.threshold is not None:
        drawn.append(Series("threshold", places[[0, -1]], heights_of(np.full(2, peaks.threshold), side), "dashed"))
    drawn.append(Series(peaks.noun, places[peaks.rows], levels[peaks.rows], "answer" if peaks.sampled else "points"))
    return Chart(f"The data: {peaks.rows.size} {peaks.noun} in {readable(peaks.observed)}", axis, _LEVEL, drawn)


def _outline(places: Array, levels: Array) -> tuple[Array, Array]:
    """The least and the largest value in each thin slice of the axis; none where the series has a gap."""
    if levels.size <= _MOST_POINTS:
        return places, levels
    edges = np.linspace(places[0], places[-1], _MOST_POINTS // 2, endpoint=False)
    starts = np.searchsorted(places, edges)
    extremes = np.column_stack([np.minimum.reduceat(levels, starts), np.maximum.reduceat(levels, starts)])
    extremes[np.diff(starts, append=levels.size) == 0] = np.nan
    return np.repeat(edges, 2), extremes.ravel()


def _by_threshold(model: Model, period: float) -> Chart:
    """A level that can be trusted changes little with the threshold."""
    peaks, side, periods = model.fit.peaks, model.side, np.array([period])
    assert peaks.threshold is not None
    highest = float(np.sort(peaks.heights)[-min(FEWEST_WITH_SHAPE + 5, peaks.rows.size)])
    lowest = float(peaks.threshold - model.fit.tail.scale)
    floor = np.quantile(peaks.series.values, 0.8) if peaks.sampled else peaks.series.values.min()
    thresholds = np.linspace(min(max(lowest, floor), peaks.threshold), highest, _THRESHOLDS)
    thresholds[np.argmin(np.abs(thresholds - peaks.threshold))] = peaks.threshold
    edges: tuple[Edge, ...] = ("best", *(_EDGES if model.fit.likelihood else ()))
    found = np.full((len(edges), thresholds.size), np.nan)
    for index, threshold in enumerate(thresholds.tolist()):
        try:
            other = model.over(threshold)
            found[:, index] = [_heights(other, periods, edge)[0] for edge in edges]
        except FpxError:
            continue
    own = _heights(model, periods)
    found[found > own + 2 * _WIDEST_BAND * (own - peaks.threshold)] = np.nan
    thresholds, found = heights_of(thresholds, side), heights_of(found, side)
    series = [Series("fit", thresholds, found[0]), *([_band(thresholds, *found[1:])] if len(edges) > 1 else [])]
    series.append(Series("in use", heights_of(np.array([peaks.threshold]), side), heights_of(own, side), "answer"))
    return Chart(f"The level of {readable(period)} against the threshold", Axis("Threshold", LOAD), _LEVEL, series)
