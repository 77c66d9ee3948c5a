"""The charts of a transient over time."""

from typing import TYPE_CHECKING

import numpy as np

from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.errors import InapplicableError
from fpx.kernel.process import AnsweredLevels
from fpx.report import LOAD, RATE, SECONDS

if TYPE_CHECKING:
    from fpx.models.transient.linear import Transient

TIME = Axis("Time", SECONDS)
MOST_CURVES = 6


def std_chart(series: list[Series]) -> Chart:
    return Chart("Standard deviation over time", TIME, Axis("Standard deviation", LOAD), series)


def linear_charts(process: "Transient", answered: AnsweredLevels | None) -> list[Chart]:
    """The standard deviation, any mean that varies, and the rate of crossings of the levels in the answer."""
    history = process.plain
    times = history.grid.times
    charts = [std_chart([Series("standard deviation", times, history.std)])]
    if np.ptp(history.mean) > 0:
        charts.append(Chart("Mean over time", TIME, Axis("Mean", LOAD), [Series("mean", times, history.mean)]))
    if answered is None or answered.horizon is None:
        return charts
    try:
        process.source.require_smooth()
    except InapplicableError:
        return charts
    levels = answered.barrier.lower if answered.side == "lower" else answered.barrier.upper
    rows = np.unique(levels, return_index=True)[1]
    rows = rows[np.unique(np.linspace(0, len(rows) - 1, MOST_CURVES).astype(int))]
    rates: Array = np.sum(
        [np.exp(process.whole.log_rate(edge)) for edge in process.whole.edges(answered.barrier[rows])], 0
    )
    lines = [Series(f"level {level:.4g}", times, rate) for level, rate in zip(levels[rows], rates, strict=True)]
    return [*charts, Chart("Crossing rate over time", TIME, Axis("Crossing rate", RATE), lines)]
