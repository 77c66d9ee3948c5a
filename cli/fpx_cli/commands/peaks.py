"""`fpx peaks`."""

from typing import Annotated, Literal

import typer

from fpx.excursions.peak_query import Kind, Spread
from fpx.questions.peaks import peaks as ask
from fpx.report import Report
from fpx_cli import quantities
from fpx_cli.commands import options
from fpx_cli.commands.options import SimulationOptions, method_option, option
from fpx_cli.commands.question import Question
from fpx_cli.specs.model import Model


@Question
def peaks(
    model: Model,
    *,
    level: Annotated[
        list[str] | None, option("LEVEL", "A number or 4sigma; also a list (3,4) or a range (2:8:0.5).", "--level")
    ] = None,
    probability: Annotated[
        list[str] | None, option("P", "Instead, find the level that this share of peaks exceeds.", "--probability")
    ] = None,
    kind: Annotated[
        Kind | None,
        typer.Option("--kind", help="crest (default): one a wave. maximum: every local one.", show_default=False),
    ] = None,
    side: Annotated[Literal["upper", "lower"], typer.Option("--side", help="lower: troughs or minima.")] = "upper",
    method: Annotated[str | None, method_option("peaks", "the first that applies")] = None,
    water_depth: Annotated[
        str | None, option("METRES", "For forristall. Default: the model's, or deep water.", "--water-depth")
    ] = None,
    sea: Annotated[
        Spread | None, typer.Option("--sea", help="For forristall. Default: long-crested.", show_default=False)
    ] = None,
    crest_periods: Annotated[
        bool, typer.Option("--crest-periods", help="Add the density of the crest period beyond each level.")
    ] = False,
    how: SimulationOptions,
) -> Report:
    """How high are crests or local maxima?

    Gives the share of peaks beyond each level, and how many of them come a second.

    \b
    Examples:
      fpx peaks specs/jonswap.yaml --level 2:8:2
      fpx peaks specs/jonswap.yaml --probability 0.1% --method forristall --water-depth 80
      fpx peaks specs/jonswap.yaml --level 0,2 --crest-periods
    """
    depths = None if water_depth is None else quantities.values([water_depth], quantities.number, "--water-depth")
    return ask(
        model.process,
        options.levels(level, model, side) if level else None,
        probability=options.fractions(probability, "--probability"),
        kind=kind,
        side=side,
        method=method,
        water_depth=None if depths is None else options.one(depths, "--water-depth"),
        sea=sea,
        crest_periods=crest_periods,
        settings=how.settings(),
    )
