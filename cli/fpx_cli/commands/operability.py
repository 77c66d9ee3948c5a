"""`fpx operability`."""

from typing import Annotated

from fpx.questions.operability import operability as ask
from fpx.report import Report
from fpx_cli.commands import options
from fpx_cli.commands.options import Levels, SideOption, option
from fpx_cli.commands.question import Question
from fpx_cli.specs.model import Model


@Question
def operability(
    model: Model,
    *,
    level: Levels,
    duration: Annotated[list[str], option("TIME", "That of the most probable maximum, such as 3h.", "--duration")],
    window: Annotated[
        list[str] | None, option("TIME", "Add the share of starts that stay operable this long.", "--window")
    ] = None,
    side: SideOption = "upper",
) -> Report:
    """For what share of the time can the work go on?

    A state of a climate is operable if its most probable maximum within the duration is within the level. Also gives
    the limiting Hs by period and heading, and for a series the share by month and of weather windows.

    \b
    Example:
      fpx operability specs/vessel.yaml --level 1.5 --duration 3h
    """
    levels, windows = options.levels(level, model, side), options.durations(window, model, "--window")
    return ask(model.process, levels, options.durations(duration, model), window=windows, side=side)  # type: ignore[arg-type]
