"""`fpx return-period`, `exceedance`, `design-level` and `maximum`."""

from typing import Annotated

from fpx import lazy
from fpx.report import Report
from fpx_cli.commands import options
from fpx_cli.commands.options import Durations, Levels, PassageMethod, PassageOptions, option
from fpx_cli.commands.question import Question
from fpx_cli.specs.model import Model


@Question
def return_period(model: Model, *, level: Levels, method: PassageMethod = None, how: PassageOptions) -> Report:
    """How long between exceedances?

    The return period is one over the long-run hazard of the method.

    \b
    Example:
      fpx return-period specs/shaker.yaml --level 3sigma,4sigma --side both
    """
    return lazy.load("fpx.questions.return_period:return_period")(
        model.process, options.levels(level, model, how.side), method=method, **how.arguments()
    )


@Question
def exceedance(
    model: Model, *, level: Levels, duration: Durations = None, method: PassageMethod = None, how: PassageOptions
) -> Report:
    """How likely is an exceedance within a time?

    A transient has its own duration, and a field without time needs none.

    \b
    Example:
      fpx exceedance specs/jonswap.yaml --level 8 --duration 3h
    """
    levels = options.levels(level, model, how.side)
    return lazy.load("fpx.questions.exceedance:exceedance")(
        model.process, levels, options.durations(duration, model), method=method, **how.arguments()
    )


@Question
def design_level(
    model: Model,
    *,
    period: Annotated[
        list[str] | None, option("TIME", "A return period, such as 100y; also a list.", "--T", "--return-period")
    ] = None,
    duration: Durations = None,
    probability: Annotated[
        list[str] | None, option("P", "The risk within the duration: 0.01 or 1%; also a list.", "--probability")
    ] = None,
    method: PassageMethod = None,
    how: PassageOptions,
) -> Report:
    """Which level has this return period, or this risk?

    Give --T, or --duration with --probability.

    \b
    Examples:
      fpx design-level --spectrum specs/jonswap.yaml --T 100y
      fpx design-level specs/shaker.yaml --duration 60s --probability 1% --side both
    """
    return lazy.load("fpx.questions.design_level:design_level")(
        model.process,
        options.durations(period, model, "--T"),
        duration=options.durations(duration, model),
        probability=options.fractions(probability, "--probability"),
        method=method,
        **how.arguments(),
    )


@Question
def maximum(
    model: Model,
    *,
    duration: Durations = None,
    quantile: Annotated[
        list[str] | None, option("P", "Also give the level that it stays within with this probability.", "--quantile")
    ] = None,
    method: PassageMethod = None,
    how: PassageOptions,
) -> Report:
    """How large is the largest value?

    Gives the mean, spread, mode and median of the maximum within the duration: of the minimum with --side lower.

    \b
    Example:
      fpx maximum specs/jonswap.yaml --duration 3h --quantile 90%
    """
    durations, shares = options.durations(duration, model), options.fractions(quantile, "--quantile")
    return lazy.load("fpx.questions.maximum:maximum")(
        model.process, durations, shares, method=method, **how.arguments()
    )
