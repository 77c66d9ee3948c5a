"""How long between exceedances?"""

import numpy as np
from numpy.typing import ArrayLike

from fpx import lazy
from fpx.arrays import Array
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.curve import height_of, heights_of
from fpx.kernel.process import AnsweredLevels, Process
from fpx.kernel.settings import DEFAULTS, Settings
from fpx.kernel.survival import Estimate
from fpx.notices import warn
from fpx.questions.arguments import standard_error
from fpx.questions.first_passage import FirstPassage
from fpx.report import LOAD, SECONDS, Column, Report, question


@question
def return_period(
    process: Process,
    level: ArrayLike,
    *,
    side: Side = "upper",
    method: str | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The `return_period` of each level in seconds: one over the long-run hazard."""
    passage = FirstPassage(process, side, method, settings)
    levels = passage.levels(level)
    barrier = Barrier.at(levels, side)
    hazard = passage.survival.log_hazard(barrier)
    periods = _period(hazard)
    if np.isinf(periods).any():
        warn("out-of-range", "A level is never reached, or so rarely that its return period is past 1e308 s.")
    _advise_near_side(passage.process, levels, side)
    with np.errstate(invalid="ignore"):
        errors = None if hazard.error is None else periods * hazard.error
    return passage.report(
        [Column("return_period", periods, SECONDS), Column("level", levels, LOAD), *standard_error(errors, SECONDS)],
        AnsweredLevels(barrier, side, return_period=periods),
        lambda survival: _period(survival.log_hazard(barrier)),
        lambda: lazy.load("fpx.questions.pictures:return_period_charts")(passage, levels, periods),
    )


def _period(hazard: Estimate) -> Array:
    with np.errstate(over="ignore"):
        return np.exp(-hazard.log)


def _advise_near_side(process: Process, levels: Array, side: Side) -> None:
    if np.any(heights_of(levels, side) < height_of(process.mean, side)):
        warn(
            "level-inside",
            f"A level is on the wrong side of the mean ({process.mean:.6g}) for --side {side}: the load is beyond it "
            "most of the time, and a long return period then means that it seldom comes back.",
        )
