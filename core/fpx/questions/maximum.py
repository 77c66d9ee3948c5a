"""How large is the largest value?"""

import numpy as np
from numpy.typing import ArrayLike

from fpx import lazy
from fpx.arrays import Array
from fpx.kernel.barrier import Side
from fpx.kernel.curve import height_of, heights_of
from fpx.kernel.guided_curve import curve_of
from fpx.kernel.largest import Largest, largest
from fpx.kernel.process import AnsweredLevels, Process
from fpx.kernel.settings import DEFAULTS, Settings
from fpx.kernel.survival import Survival
from fpx.questions.arguments import combinations, probabilities, shown, standard_error
from fpx.questions.design_level import barrier_at
from fpx.questions.first_passage import FirstPassage
from fpx.report import LOAD, SECONDS, Column, Report, question


@question
def maximum(
    process: Process,
    duration: ArrayLike | None = None,
    quantile: ArrayLike | None = None,
    *,
    side: Side = "upper",
    method: str | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The `mean`, `std`, `mode`, `median` and `peak_factor` of the extreme within each duration, in seconds.

    On the lower side the extreme is the minimum. With quantiles, the answer is the `level` that the extreme stays
    within with each of those probabilities.
    """
    passage = FirstPassage(process, side, method, settings)
    durations = passage.durations(duration)
    passage.process.require_extreme(durations)
    shares = np.empty(0) if quantile is None else probabilities(quantile, "quantile")
    row_durations, row_shares = combinations(durations, shares if shares.size else np.ones(1))

    def distributions(survival: Survival[Process]) -> list[Largest]:
        return [largest(curve_of(survival, side, time), shares) for time in durations.tolist()]

    def answer(found: list[Largest]) -> Array:
        return heights_of(np.hstack([one.quantiles if shares.size else one.mean for one in found]), side)

    found = distributions(passage.survival)
    mean, std, mode, median = np.repeat([one[:4] for one in found], max(shares.size, 1), axis=0).T
    errors = [one.quantile_errors if shares.size else one.error for one in found]
    known_errors = [error for error in errors if error is not None]
    simulated = len(known_errors) == len(errors)
    # The middle of the distribution shifts as a whole, so the mode and the median share the error of the mean.
    shift = np.repeat([one.error or 0.0 for one in found], max(shares.size, 1)) if simulated else None
    origin, unit = process.sigma_basis()
    columns = [
        *([Column("level", answer(found), LOAD), Column("quantile", row_shares)] if shares.size else []),
        Column("mean", heights_of(mean, side), LOAD, shift),
        Column("std", std, LOAD),
        Column("mode", heights_of(mode, side), LOAD, shift),
        Column("median", heights_of(median, side), LOAD, shift),
        Column("peak_factor", (mean - height_of(origin, side)) / unit, error=None if shift is None else shift / unit),
        Column("duration", shown(row_durations), SECONDS),
        *standard_error(np.hstack(known_errors) if simulated else None, LOAD),
    ]
    return passage.report(
        columns,
        AnsweredLevels(barrier_at(passage, answer(found)), side, duration=row_durations),
        lambda survival: answer(distributions(survival)),
        lambda: lazy.load("fpx.questions.pictures:maximum_charts")(passage, durations, found),
    )
