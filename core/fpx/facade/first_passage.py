"""The public questions about reaching a level. Times are in seconds, and text is read as the command reads it."""

from __future__ import annotations  # So that `help` shows ArrayLike, and not the page that it stands for.

from numpy.typing import ArrayLike

from fpx.facade.asking import ask, direct_for_a_process
from fpx.facade.model import Model
from fpx.facade.report import Report
from fpx.kernel.barrier import Side
from fpx.kernel.process import Process
from fpx.kernel.settings import DEFAULTS, Settings


@direct_for_a_process("fpx.questions.describe:describe")
def describe(process: Model | Process) -> Report:
    """One row of the model's statistics, such as `std`, `mean` and `zero_crossing_period`."""
    return ask("describe", process)


@direct_for_a_process("fpx.questions.crossing_rate:crossing_rate")
def crossing_rate(
    process: Model | Process,
    level: ArrayLike,
    *,
    min_speed: ArrayLike | None = None,
    side: Side = "upper",
    method: str | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The mean `rate`, per second, of crossings out of the safe side of each level, and their `mean_speed`."""
    return ask("crossing-rate", process, settings, level=level, min_speed=min_speed, side=side, method=method)


@direct_for_a_process("fpx.questions.return_period:return_period")
def return_period(
    process: Model | Process,
    level: ArrayLike,
    *,
    side: Side = "upper",
    method: str | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The `return_period` of each level in seconds: one over the long-run hazard."""
    return ask("return-period", process, settings, level=level, side=side, method=method)


@direct_for_a_process("fpx.questions.exceedance:exceedance")
def exceedance(
    process: Model | Process,
    level: ArrayLike,
    duration: ArrayLike | None = None,
    *,
    side: Side = "upper",
    method: str | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The `probability` of at least one exceedance of each level within each duration, in seconds."""
    return ask("exceedance", process, settings, level=level, duration=duration, side=side, method=method)


@direct_for_a_process("fpx.questions.design_level:design_level")
def design_level(
    process: Model | Process,
    return_period: ArrayLike | None = None,
    *,
    duration: ArrayLike | None = None,
    probability: ArrayLike | None = None,
    side: Side = "upper",
    method: str | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The `level` with each return period, or the one exceeded with each probability within each duration."""
    risk = {"return_period": return_period, "duration": duration, "probability": probability}
    return ask("design-level", process, settings, **risk, side=side, method=method)


@direct_for_a_process("fpx.questions.maximum:maximum")
def maximum(
    process: Model | Process,
    duration: ArrayLike | None = None,
    quantile: ArrayLike | None = None,
    *,
    side: Side = "upper",
    method: str | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The `mean`, `std`, `mode`, `median` and `peak_factor` of the extreme within each duration, in seconds."""
    return ask("maximum", process, settings, duration=duration, quantile=quantile, side=side, method=method)


@direct_for_a_process("fpx.questions.compare:compare")
def compare(
    process: Model | Process,
    level: ArrayLike,
    duration: ArrayLike | None = None,
    *,
    side: Side = "upper",
    settings: Settings = DEFAULTS,
) -> Report:
    """The `probability` of exceedance by every method that applies, and its `ratio` to that by simulation."""
    return ask("compare", process, settings, level=level, duration=duration, side=side)
