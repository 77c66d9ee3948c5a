"""How likely is an exceedance within a time?"""

import numpy as np
from numpy.typing import ArrayLike

from fpx import lazy
from fpx.arrays import Array
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.curve import heights_of
from fpx.kernel.guided_curve import curve_of
from fpx.kernel.process import AnsweredLevels, Process
from fpx.kernel.settings import DEFAULTS, Settings
from fpx.kernel.survival import Estimate, Survival, probability_of
from fpx.notices import warn
from fpx.numerics import normal
from fpx.questions.arguments import combinations, per_duration, shown, standard_error
from fpx.questions.first_passage import FirstPassage
from fpx.report import LOAD, SECONDS, Column, Report, question

_LOG_SMALLEST = np.log(np.finfo(float).tiny)


@question
def exceedance(
    process: Process,
    level: ArrayLike,
    duration: ArrayLike | None = None,
    *,
    side: Side = "upper",
    method: str | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The `probability` of at least one exceedance of each level within each duration, in seconds."""
    passage = FirstPassage(process, side, method, settings)
    levels, durations = passage.levels(level), passage.durations(duration)
    row_levels, row_durations = combinations(levels, durations)
    hazard = cumulative_hazard(passage.survival, levels, durations, side)
    probability, errors = probability_of(hazard)
    if np.any(np.isfinite(hazard.log) & (hazard.log < _LOG_SMALLEST)):
        warn("out-of-range", "A probability is below 1e-308 and shows as 0; its reliability index still holds.")
    index = _reliability_index(hazard.log)
    with np.errstate(invalid="ignore"):
        index_error = None if hazard.error is None else index - _reliability_index(hazard.log + hazard.error)
    columns = [
        Column("probability", probability),
        Column("level", row_levels, LOAD),
        Column("duration", shown(row_durations), SECONDS),
        Column("reliability_index", index, error=index_error),
        *standard_error(errors),
    ]
    return passage.report(
        columns,
        AnsweredLevels(Barrier.at(row_levels, side), side, duration=row_durations),
        lambda survival: probability_of(cumulative_hazard(survival, levels, durations, side))[0],
        lambda: lazy.load("fpx.questions.pictures:exceedance_charts")(
            passage, row_levels, row_durations, probability, errors
        ),
    )


def cumulative_hazard(survival: Survival[Process], levels: Array, durations: Array, side: Side) -> Estimate:
    """The log cumulative hazard of each level over each duration, with the durations running fastest."""
    heights = heights_of(levels, side)
    logs, errors = per_duration(durations, lambda duration: curve_of(survival, side, duration).at(heights))
    return Estimate(logs.T.ravel(), None if errors is None else errors.T.ravel())


def _reliability_index(log_cumulative_hazard: Array) -> Array:
    """Minus the normal quantile of P, from whichever of P and 1 - P is the smaller."""
    likely = log_cumulative_hazard > 0
    with np.errstate(over="ignore"):
        smaller = np.where(likely, -np.exp(log_cumulative_hazard), normal.log_probability_of(log_cumulative_hazard))
    return np.where(likely, 1, -1) * normal.quantile_of_log(smaller)
