"""Which sea states have this return period?"""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.durations import readable
from fpx.errors import FpxError, require_positive
from fpx.kernel import methods
from fpx.kernel.barrier import Side
from fpx.kernel.curve import heights_of
from fpx.kernel.process import Process, Trait
from fpx.kernel.settings import DEFAULTS
from fpx.models.climate.contour import Iform, ShortTerm, no_joint_model, worst_state
from fpx.models.climate.fitted import FittedNodes
from fpx.models.climate.occurrence import USUAL_STEP, History
from fpx.questions.arguments import combinations, positive, require_process
from fpx.questions.design_level import design_level
from fpx.report import LOAD, SECONDS, Column, Report, Table, question
from fpx.working import worked

FEWEST_POINTS, MOST_POINTS = 3, 100_000
_DRAWN = np.linspace(0, math.tau, 361)
_MOST_DRAWN = 6
_DOTS = 300  # across a plot of the data


@question
def contour(
    process: Process,
    return_period: ArrayLike,
    state_duration: float | None = None,
    *,
    points: int | None = None,
    side: Side = "upper",
    method: str | None = None,
) -> Report:
    """The `hs_max` and `period_at_hs_max` of the contour of each return period, or its `points` as `hs` and `period`.

    A climate with a response adds the worst state on the contour and its `median_level`, the long-term `level`, and the
    `matching_fractile` of that state's extreme at which the two agree. Times are in seconds.
    """
    require_process(process)
    if Trait.CLIMATE not in process.traits:
        raise no_joint_model(process)
    method = method or "iform"
    curve: Iform = methods.build("contour", method, process, DEFAULTS)
    periods, duration = positive(return_period, "return period"), _state_duration(curve, state_duration)
    if periods.min() <= 2 * duration:
        raise FpxError(
            f"a return period of {readable(periods.min())} is too short for sea states of {readable(duration)}",
            "It must be over twice the --state-duration.",
        )
    chances = (duration / periods).tolist()
    tops = np.array([curve.states(chance, _DRAWN) for chance in chances])[:, :, 0]
    response = {} if curve.climate.response.is_surface else _response(curve, periods, duration, side)
    if not response:
        process.advise(None)
    if isinstance(curve.nodes, FittedNodes):
        curve.nodes.advise_on_reach(float(periods.max()))
    notices.assume(f"the period is {curve.nodes.seas.period_kind.capitalize()}; sea states are taken as independent")
    asked = [Column("state_duration", duration, SECONDS), Column("method", method)]
    highest = [Column("hs_max", tops[:, 0], "m"), Column("period_at_hs_max", tops[:, 1], SECONDS)]
    summary = Table([*highest, Column("return_period", periods, SECONDS), *response.values(), *asked], "Contours")

    def charts() -> list[Chart]:
        return [_chart(curve, method, periods, duration, summary)]

    working = partial(worked, summary, curve.write_highest)
    if points is None:
        return Report(summary, charts=charts, working=working)
    rows = _points(curve, periods, duration, points, side if response else None)
    return Report(Table([*rows, *asked]), tables={"contours": summary}, charts=charts, working=working)


def _state_duration(curve: Iform, given: float | None) -> float:
    data = curve.nodes.data if isinstance(curve.nodes, FittedNodes) else None
    step = data.step if isinstance(data, History) else None
    if given is not None:
        require_positive(state_duration=given)
        return given
    notices.assume(f"a sea state lasts {readable(step or USUAL_STEP)}" + (", the step of the series" if step else ""))
    return step or USUAL_STEP


def _response(curve: Iform, periods: Array, duration: float, side: Side) -> dict[str, Column]:
    exact = design_level(curve.climate, periods, side=side)
    for notice in exact.warnings:
        elsewhere = " That is an option of `design-level`." * ("--method" in notice.message)
        notices.warn(notice.code, notice.message + elsewhere)
    for text in exact.assumptions:
        notices.assume(text)
    notices.assume("the worst state has the largest median extreme; `level` sums over all the sea states, by poisson")
    pairs = zip(periods.tolist(), heights_of(exact["level"], side).tolist(), strict=True)
    hs, period, median, fractile = np.array(
        [worst_state(curve, duration / time, duration, side, height) for time, height in pairs]
    ).T
    columns = (
        Column("worst_hs", hs, "m"),
        Column("worst_period", period, SECONDS),
        Column("median_level", heights_of(median, side), LOAD),
        Column("level", exact["level"], LOAD),
        Column("matching_fractile", fractile),
    )
    return {column.key: column for column in columns}


def _points(curve: Iform, periods: Array, duration: float, count: int, side: Side | None) -> list[Column]:
    """At even angles from the highest sea. With a `side`, the median response of each too."""
    if not FEWEST_POINTS <= count <= MOST_POINTS:
        raise FpxError(f"a contour has from {FEWEST_POINTS} to {MOST_POINTS} points, not {count}", key="--points")
    angles = np.linspace(0, math.tau, count, endpoint=False)
    row_periods, _ = combinations(periods, angles)
    hs, period = np.hstack([curve.states(duration / time, angles) for time in periods.tolist()])
    columns = [Column("hs", hs, "m"), Column("period", period, SECONDS), Column("return_period", row_periods, SECONDS)]
    if side is not None:
        medians = ShortTerm(curve, hs, period, duration, side).medians()
        columns.append(Column("median_level", heights_of(medians, side), LOAD))
    return columns


def _chart(curve: Iform, method: str, periods: Array, duration: float, summary: Table) -> Chart:
    shown = slice(0, _MOST_DRAWN)
    series = [Series(readable(time), *curve.states(duration / time, _DRAWN)[::-1]) for time in periods[shown].tolist()]
    if isinstance(curve.nodes, FittedNodes):
        data = curve.nodes.data
        seen = (data.shares > 0) & (data.seas.hs > 0)
        heights, times = data.seas.hs[seen], data.seas.period[seen]
        dots = np.round(_DOTS * heights / heights.max()) * (_DOTS + 1) + np.round(_DOTS * times / times.max())
        kept = np.unique(dots, return_index=True)[1]  # Those that would hide one another are drawn once.
        series.append(Series("data", times[kept], heights[kept], "points"))
    if "worst_hs" in summary.keys:
        series.append(Series("worst state", summary["worst_period"][shown], summary["worst_hs"][shown], "answer"))
    else:
        series.append(Series("highest sea", summary["period_at_hs_max"][shown], summary["hs_max"][shown], "answer"))
    title = f"{method.upper()} contours, for sea states of {readable(duration)}"
    return Chart(title, Axis(curve.nodes.seas.period_kind.capitalize(), SECONDS), Axis("Hs", "m"), series)
