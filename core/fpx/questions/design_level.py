"""Which level has this return period, or this risk?"""

import math

import numpy as np
from numpy.typing import ArrayLike

from fpx import lazy
from fpx.arrays import Array
from fpx.durations import readable
from fpx.errors import FpxError
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.curve import heights_of
from fpx.kernel.guided_curve import curve_of
from fpx.kernel.process import AnsweredLevels, Process
from fpx.kernel.settings import DEFAULTS, Settings
from fpx.kernel.survival import Survival
from fpx.numerics import normal
from fpx.questions.arguments import combinations, per_duration, positive, probabilities, shown, standard_error
from fpx.questions.first_passage import FirstPassage
from fpx.report import LOAD, SECONDS, Column, Report, question


@question
def design_level(
    process: Process,
    return_period: ArrayLike | None = None,
    *,
    duration: ArrayLike | None = None,
    probability: ArrayLike | None = None,
    side: Side = "upper",
    method: str | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The `level` with each return period, or the one exceeded with each probability within each duration.

    Times are in seconds.
    """
    if return_period is not None and duration is None and probability is None:
        return _by_return_period(
            FirstPassage(process, side, method, settings), positive(return_period, "return period")
        )
    if return_period is None and probability is not None:
        passage = FirstPassage(process, side, method, settings)
        return _by_risk(passage, passage.durations(duration), probabilities(probability, "probability"))
    raise FpxError(
        "a design level needs either a return period, or a probability with its duration",
        "For example --T 100y, or --duration 3h --probability 1%.",
    )


def _by_return_period(passage: FirstPassage, periods: Array) -> Report:
    side, targets = passage.side, -np.log(periods)
    curve = curve_of(passage.survival, side, None)
    heights, errors = curve.invert(targets)
    if np.isnan(heights).any() and targets.max() > (top := curve.peak[1]) > -math.inf:
        raise FpxError(
            f"no level is exceeded as often as once in {readable(periods.min())}",
            f"The shortest return period of this load is {readable(math.exp(min(-top, 709)))}.",
        )
    levels = heights_of(heights, side)
    return passage.report(
        [Column("level", levels, LOAD), Column("return_period", periods, SECONDS), *standard_error(errors, LOAD)],
        AnsweredLevels(barrier_at(passage, levels), side, return_period=periods),
        lambda survival: heights_of(curve_of(survival, side, None).invert(targets)[0], side),
        lambda: lazy.load("fpx.questions.pictures:return_period_charts")(passage, levels, periods),
    )


def _by_risk(passage: FirstPassage, durations: Array, risks: Array) -> Report:
    side, targets = passage.side, normal.log_minus_log_complement(np.log(risks))
    row_durations, row_risks = combinations(durations, risks)

    def solve(survival: Survival[Process]) -> tuple[Array, Array | None]:
        heights, errors = per_duration(durations, lambda duration: curve_of(survival, side, duration).invert(targets))
        return heights_of(heights.ravel(), side), None if errors is None else errors.ravel()

    levels, errors = solve(passage.survival)
    if np.isnan(levels).any() and (passage.settings.start == "safe" or not passage.process.continuous):
        raise FpxError(
            f"no level is exceeded with probability {risks.max():g} in so short a time",
            "Lengthen the duration or lower the probability.",
        )
    columns = [
        Column("level", levels, LOAD),
        Column("duration", shown(row_durations), SECONDS),
        Column("probability", row_risks),
        *standard_error(errors, LOAD),
    ]
    return passage.report(
        columns,
        AnsweredLevels(barrier_at(passage, levels), side, duration=row_durations),
        lambda survival: solve(survival)[0],
        lambda: lazy.load("fpx.questions.pictures:exceedance_charts")(passage, levels, row_durations, row_risks, None),
    )


def barrier_at(passage: FirstPassage, levels: Array) -> Barrier:
    """The barrier at the levels found. A row without one borrows another's, as comments need a finite level."""
    found = levels[np.isfinite(levels)]
    if found.size < levels.size:
        levels = np.nan_to_num(levels, nan=found[0] if found.size else passage.process.mean)
    return Barrier.at(levels, passage.side)
