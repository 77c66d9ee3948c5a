"""`fpx excursions`."""

from typing import Annotated

from fpx.arrays import Array
from fpx.questions.excursions import excursions as ask
from fpx.report import Report
from fpx_cli.commands import options
from fpx_cli.commands.options import Durations, Levels, SideOption, SimulationOptions, method_option, option
from fpx_cli.commands.question import Question
from fpx_cli.specs.model import Model


@Question
def excursions(
    model: Model,
    *,
    level: Levels,
    up_to: Annotated[
        list[str] | None, option("LEVEL", "Visits to the interval from the level out to this one.", "--up-to")
    ] = None,
    duration: Durations = None,
    longer_than: Annotated[
        list[str] | None, option("TIME", "Give the chance that a visit lasts longer than this.", "--longer-than")
    ] = None,
    at: Annotated[
        list[str] | None, option("TIME", "In a transient: the chance of being beyond the level then.", "--at")
    ] = None,
    given_at: Annotated[str | None, option("TIME", "With --at: given an exceedance then.", "--given-at")] = None,
    given_level: Annotated[
        str | None, option("LEVEL", "The level of that exceedance. Default: --level.", "--given-level")
    ] = None,
    side: SideOption = "upper",
    method: Annotated[str | None, method_option("excursions", "the first that applies")] = None,
    how: SimulationOptions,
) -> Report:
    """How long does it stay beyond a level?

    Gives the rate of visits, their exact mean duration, percentiles of the duration, and the share of time. With
    --duration, also the mean and variance of the total time there. On an envelope, a visit is a wave group.

    \b
    Examples:
      fpx excursions specs/jonswap.yaml --level 3.5 --duration 3h
      fpx excursions specs/lock-in.yaml --level 11 --up-to 13 --longer-than 20s
    """
    given_time = options.durations([given_at] if given_at else None, model, "--given-at")
    given = options.levels([given_level], model, side, "--given-level") if given_level else None
    return ask(
        model.process,
        options.levels(level, model, side),
        up_to=options.levels(up_to, model, side, "--up-to") if up_to else None,
        duration=options.durations(duration, model),
        longer_than=options.durations(longer_than, model, "--longer-than"),
        at=options.durations(at, model, "--at"),
        given_at=_single(given_time, "--given-at"),
        given_level=_single(given, "--given-level"),
        side=side,
        method=method,
        settings=how.settings(),
    )


def _single(values: Array | None, name: str) -> float | None:
    return None if values is None else options.one(values, name)
