"""The charts of the first-passage questions."""

from collections.abc import Sequence

import numpy as np

from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.durations import readable
from fpx.kernel.barrier import Barrier
from fpx.kernel.curve import height_of, heights_of
from fpx.kernel.guided_curve import curve_of
from fpx.kernel.largest import GUMBEL_NODES, Largest, density
from fpx.kernel.process import Process
from fpx.kernel.survival import Survival, probability_of
from fpx.numerics.normal import HALF_WIDTH_95
from fpx.questions.first_passage import FirstPassage
from fpx.report import LOAD, SECONDS, Column

LEVEL = Axis("Level", LOAD)
_MOST_CURVES = 6


def rate_charts(passage: FirstPassage, levels: Array, columns: Sequence[Column]) -> list[Chart]:
    """The rate against the level, or against time where it changes with time."""
    rate = columns[0]
    if np.ndim(rate.values) == 2:
        times = np.broadcast_to(next(column.values for column in columns if column.key == "time"), rate.values.shape)
        lines = [Series(f"level {level:g}", times[i], rate.values[i]) for i, level in enumerate(levels[:_MOST_CURVES])]
        return [Chart("Crossing rate over time", Axis("Time", SECONDS), Axis("Crossing rate", rate.unit), lines)]
    survival, label = _drawn(passage)
    span = level_span(passage, levels)
    line = Series(label, span, survival.crossings(Barrier.at(span, passage.side))[0].values)
    series = [line, Series("answer", levels, rate.values, "answer")]
    return [Chart("Crossing rate", LEVEL, Axis("Crossing rate", rate.unit, log=True), series)]


def return_period_charts(passage: FirstPassage, levels: Array, periods: Array) -> list[Chart]:
    """The level against its return period, around the answers."""
    if passage.process.draws_return_levels:
        return []
    survival, label = _drawn(passage)
    usable = periods[np.isfinite(periods) & (periods > 0)]
    span = np.geomspace(usable.min() / 1e5, min(usable.max(), 1e300) * 100, 120) if usable.size else np.ones(1)
    line = heights_of(curve_of(survival, passage.side, None).invert(-np.log(span))[0], passage.side)
    series = [Series(label, span, line), Series("answer", periods, levels, "answer")]
    return [
        Chart("Level against return period", Axis("Return period", SECONDS, log=True, duration=True), LEVEL, series)
    ]


def exceedance_charts(
    passage: FirstPassage, levels: Array, durations: Array, probability: Array, errors: Array | None
) -> list[Chart]:
    """The probability of exceedance against the level, one line a duration."""
    survival, label = _drawn(passage)
    span = level_span(passage, levels)
    series = []
    for duration in np.unique(durations)[:_MOST_CURVES].tolist():
        line = probability_of(curve_of(survival, passage.side, duration).at(heights_of(span, passage.side)))[0]
        telling = line < (0.9999 if np.nanmax(probability) < 0.9999 else np.inf)
        series.append(Series(f"{label}, {readable(duration)}" if duration else label, span[telling], line[telling]))
    series.append(Series("answer", levels, probability, "answer", None if errors is None else HALF_WIDTH_95 * errors))
    return [Chart("Probability of exceedance", LEVEL, Axis("Probability", log=True), series)]


def maximum_charts(passage: FirstPassage, durations: Array, found: Sequence[Largest]) -> list[Chart]:
    """The density of the extreme, with its mean marked."""
    body = (GUMBEL_NODES > -2.4) & (GUMBEL_NODES < 8)
    series, tops = [], []
    for duration, one in zip(durations[:_MOST_CURVES].tolist(), found, strict=False):
        values = density(one.heights)
        label = readable(duration) if duration else passage.method
        series.append(Series(label, heights_of(one.heights[body], passage.side), values[body]))
        tops.append((one.mean, np.interp(one.mean, one.heights, values)))
    means, at_means = np.array(tops).T
    series.append(Series("mean", heights_of(means, passage.side), at_means, "answer"))
    name = "minimum" if passage.side == "lower" else "maximum"
    return [Chart(f"Density of the {name}", Axis(name.capitalize(), LOAD), Axis("Density", f"1/{LOAD}"), series)]


def level_span(passage: FirstPassage, levels: Array) -> Array:
    """Levels for a line: from near the mean to a little past those asked for."""
    process, side = passage.process, passage.side
    centre = height_of(process.mean, side)
    heights = heights_of(levels[np.isfinite(levels)], side)
    low, high = min(heights.min(), centre + process.std), max(heights.max(), centre + 3 * process.std)
    return heights_of(np.linspace(low, high + 0.15 * (high - low), 120), side)


def _drawn(passage: FirstPassage) -> tuple[Survival[Process], str]:
    """The curve to draw as a line: a simulation is shown by its points, beside the approximation that guided it."""
    guide = passage.survival.guide
    return (passage.survival, passage.method) if guide is None else (guide, "approximation")
