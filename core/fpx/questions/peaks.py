"""How high are crests or local maxima?"""

import math
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Chart
from fpx.errors import FpxError, require_positive, suggest
from fpx.excursions.peak_query import Kind, PeakQuery, Peaks, Spread
from fpx.kernel import methods
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.curve import Curve, heights_of
from fpx.kernel.guided_curve import GuidedCurve
from fpx.kernel.process import AnsweredLevels, Process
from fpx.kernel.queries import Answer
from fpx.kernel.settings import DEFAULTS, Settings
from fpx.questions import query_report
from fpx.questions.arguments import finite, probabilities, standard_error
from fpx.report import LOAD, RATE, Column, Report, question
from fpx.working import Sheet

_MEANING = {
    ("crest", "upper"): "a crest is the highest point between an upcrossing of the mean and the next downcrossing",
    ("crest", "lower"): "a trough is the lowest point between a downcrossing of the mean and the next upcrossing",
    ("maximum", "upper"): "every local maximum counts, even one below the mean",
    ("maximum", "lower"): "every local minimum counts, even one above the mean",
}


@question
def peaks(
    process: Process,
    level: ArrayLike | None = None,
    *,
    probability: ArrayLike | None = None,
    kind: Kind | None = None,
    side: Side = "upper",
    method: str | None = None,
    water_depth: float | None = None,
    sea: Spread | None = None,
    crest_periods: bool = False,
    settings: Settings = DEFAULTS,
) -> Report:
    """The `probability` that a peak lies beyond each level, or the `level` for each probability.

    `kind` is `crest` unless the method is `rice`. `water_depth`, in metres, and `sea` are for `forristall`.
    `crest_periods` adds the density of the crest period for the waves beyond each level, which needs `simulation`.
    """
    if (level is None) == (probability is None):
        raise FpxError("give either levels or probabilities", "For example --level 2,4,6 or --probability 0.1%.")
    query = _query(kind or ("maximum" if method == "rice" else "crest"), side, water_depth, sea, crest_periods)
    name = method or methods.first_applicable("peaks", process, settings, query)
    entry = methods.choose("peaks", name, process, settings, query)
    if level is not None:
        levels = finite(level, "level")
        estimate = entry.log_beyond(levels, query)
        shares = np.exp(estimate.log)
        errors = None if estimate.error is None else shares * estimate.error
        columns = [Column("probability", shares), Column("level", levels, LOAD), *standard_error(errors)]
        if np.any(np.isfinite(estimate.log) & (shares == 0)):
            notices.warn("out-of-range", "A probability is below 1e-308 and shows as 0.")
    else:
        shares, errors = probabilities(probability, "probability"), None  # type: ignore[arg-type]
        levels, level_errors = _levels_at(entry, query, shares)
        columns = [Column("level", levels, LOAD), Column("probability", shares), *standard_error(level_errors, LOAD)]
    remarks = entry.remarks(levels, query)
    peak_rate = math.exp(entry.log_peak_rate(query))
    columns += [
        Column("rate", shares * peak_rate, RATE, 0.0 if errors is None else errors * peak_rate),
        *remarks.columns,
    ]

    def charts() -> list[Chart]:
        from fpx.excursions.pictures import peak_chart

        draw = peak_chart
        return [draw(entry, name, query, levels, shares, errors), *remarks.charts()]

    answered = AnsweredLevels(Barrier.at(levels, side), side)
    answer = Answer([*columns, Column("kind", query.kind)], answered, remarks.tables, charts)

    def write(sheet: Sheet) -> None:
        sheet.take("u", "level", "level")
        entry.write_probability(sheet, query)
        if level is None:
            sheet.arrive_back("P", sheet.row["probability"], "the probability that was asked for")
        else:
            sheet.arrive("P", "probability")

    return query_report.report(process, name, answer, write)


def _query(kind: Kind, side: Side, water_depth: float | None, sea: Spread | None, crest_periods: bool) -> PeakQuery:
    query_report.state_side(side)
    if side == "both":
        raise FpxError("peaks lie on one side", "Ask for crests with --side upper, and troughs with --side lower.")
    for name, value, choices in (("kind", kind, get_args(Kind)), ("sea", sea, get_args(Spread))):
        if value is not None and value not in choices:
            raise FpxError(f"unknown {name} '{value}'", suggest(value, choices))
    if water_depth is not None:
        require_positive(water_depth=water_depth)
    if crest_periods and kind != "crest":
        raise FpxError("a local maximum has no crest period", "Use --kind crest.")
    notices.assume(_MEANING[kind, side])
    return PeakQuery(kind, side, water_depth, sea, crest_periods or None)


def _levels_at(entry: Peaks, query: PeakQuery, shares: Array) -> tuple[Array, Array | None]:
    process, side, guide = entry.process, query.side, entry.guide(query)
    centre = float(heights_of(np.array(process.mean), side))
    closed_form = guide or entry
    curve = Curve(lambda at: closed_form.log_beyond(heights_of(at, side), query).log, centre, process.std, -np.inf)
    if guide is not None:
        curve = GuidedCurve(lambda at: entry.log_beyond(heights_of(at, side), query), curve)
    heights, errors = curve.invert(np.log(shares))
    if np.isnan(heights).any():
        raise FpxError(f"no level is exceeded by a share {shares[np.isnan(heights)][0]:g} of the peaks")
    return heights_of(heights, side), errors
