"""The charts of peaks and of visits."""

import math
from collections.abc import Sequence

import numpy as np

from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.excursions.durations import SHARES, CriticalSet, Durations
from fpx.excursions.peak_query import PeakQuery, Peaks
from fpx.kernel.curve import heights_of
from fpx.numerics.normal import HALF_WIDTH_95
from fpx.report import LOAD, SECONDS

MOST_CURVES = 6
_PEAKS = {
    ("crest", "upper"): "Crests above a level",
    ("crest", "lower"): "Troughs below a level",
    ("maximum", "upper"): "Local maxima above a level",
    ("maximum", "lower"): "Local minima below a level",
}


def peak_chart(
    entry: Peaks, method: str, query: PeakQuery, levels: Array, shares: Array, errors: Array | None
) -> Chart:
    """The share of peaks against the level. A simulation is shown by its points, beside a closed form."""
    process, guide = entry.process, entry.guide(query)
    heights = heights_of(np.append(levels, process.mean), query.side)
    top = max(heights.max(), heights[-1] + 3 * process.std)
    span = heights_of(np.linspace(heights.min(), top + 0.1 * (top - heights.min()), 120), query.side)
    line = np.exp((guide or entry).log_beyond(span, query).log)
    series = [
        Series(method if guide is None else "closed form", span, line),
        Series("answer", levels, shares, "answer", None if errors is None else HALF_WIDTH_95 * errors),
    ]
    return Chart(_PEAKS[query.kind, query.side], Axis("Level", LOAD), Axis("Share of peaks", log=True), series)


def duration_charts(sets: Sequence[CriticalSet], found: Sequence[Durations]) -> list[Chart]:
    """The share of visits that last longer than a time, with the percentiles marked."""
    drawn = [(visited, one) for visited, one in zip(sets, found, strict=True) if math.isfinite(visited.mean)][
        :MOST_CURVES
    ]
    means = [visited.mean for visited, _ in drawn]
    spread = max(means) > 8 * min(means)
    series = []
    for visited, one in drawn:
        end = 1.8 * one.quantiles[-1]
        times = np.geomspace(one.quantiles[0] / 5, end, 200) if spread else np.linspace(0, end, 200)
        series.append(Series(f"level {visited.level:g}", times, one.survival(times)))
    quantiles = np.concatenate([one.quantiles for _, one in drawn])
    series.append(Series("percentiles", quantiles, np.tile(1 - SHARES, len(drawn)), "answer"))
    return [Chart("Duration of a visit", Axis("Duration", SECONDS, log=spread), Axis("Share that last longer"), series)]
