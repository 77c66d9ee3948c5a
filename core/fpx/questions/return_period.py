"""How long between exceedances?"""

import numpy as np
from numpy.typing import ArrayLike

from fpx import lazy
from fpx.arrays import Array
from fpx.barrier import Barrier, Side
from fpx.notices import warn
from fpx.passage.survival import Estimate
from fpx.processes.base import Finding, Process
from fpx.questions.curve import height_of, heights_of
from fpx.questions.inquiry import Inquiry, standard_error
from fpx.report import LOAD, SECONDS, Column, Report, question
from fpx.settings import DEFAULTS, Settings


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
    inquiry = Inquiry(process, side, method, settings)
    levels = inquiry.levels(level)
    barrier = Barrier.at(levels, side)
    hazard = inquiry.survival.log_hazard(barrier)
    periods = _period(hazard)
    if np.isinf(periods).any():
        warn("out-of-range", "A level is never reached, or so rarely that its return period is past 1e308 s.")
    _advise_near_side(process, levels, side)
    with np.errstate(invalid="ignore"):
        errors = None if hazard.error is None else periods * hazard.error
    return inquiry.report(
        [Column("return_period", periods, SECONDS), Column("level", levels, LOAD), *standard_error(errors, SECONDS)],
        Finding(barrier, side, return_period=periods),
        lambda survival: _period(survival.log_hazard(barrier)),
        lambda: lazy.load("fpx.questions.pictures:return_period_charts")(inquiry, levels, periods),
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
