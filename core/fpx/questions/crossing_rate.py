"""How often is a level crossed?"""

import numpy as np
from numpy.typing import ArrayLike

from fpx import lazy
from fpx.barrier import Barrier, Side
from fpx.processes.base import Finding, Process
from fpx.questions.inquiry import Inquiry
from fpx.report import LOAD, Column, Report, question
from fpx.settings import DEFAULTS, Settings


@question
def crossing_rate(
    process: Process,
    level: ArrayLike,
    *,
    side: Side = "upper",
    method: str | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The mean `rate`, per second, of crossings out of the safe side of each level."""
    inquiry = Inquiry(process, side, method, settings)
    levels = inquiry.levels(level)
    barrier = Barrier.at(levels, side)
    rate, *others = inquiry.survival.crossings(barrier)
    level_column = Column("level", levels if np.ndim(rate.values) == 1 else levels[:, None], LOAD)
    finding = Finding(barrier, side)
    return inquiry.report(
        [rate, level_column, *others, *process.crossing_columns(finding)],
        finding,
        lambda survival: survival.crossings(barrier)[0].values,
        lambda: lazy.load("fpx.questions.pictures:rate_charts")(inquiry, levels, [rate, *others]),
    )
