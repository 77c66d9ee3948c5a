"""`fpx cycles`."""

from dataclasses import replace
from typing import Annotated

import typer

from fpx.errors import FpxError
from fpx.questions import cycles as questions
from fpx.report import Report, Table
from fpx_cli.commands import options
from fpx_cli.commands.fatigue import ResidueOption
from fpx_cli.commands.options import SimulationOptions, option
from fpx_cli.commands.question import Question
from fpx_cli.specs.model import Model


@Question
def cycles(
    model: Model,
    *,
    residue: ResidueOption = None,
    matrix: Annotated[bool, typer.Option("--matrix", help="Give the filled cells of the range-mean matrix.")] = False,
    bins: Annotated[
        int | None, option("N", f"At most this many cells a side. Default: {questions.DEFAULT_BINS}.", "--bins")
    ] = None,
    level: Annotated[list[str] | None, option("LEVEL", "The foot of an interval; also a list.", "--level")] = None,
    up_to: Annotated[list[str] | None, option("LEVEL", "The top of the interval; also a list.", "--up-to")] = None,
    how: SimulationOptions,
) -> Report:
    """Rainflow count of a record.

    Counts by ASTM E1049, without binning. With --level and --up-to it gives instead the oscillation intensity of any
    stationary load: how often it passes from below that interval to above it, with Rychlik's bound.

    \b
    Examples:
      fpx cycles specs/strain-gauge.yaml --matrix --bins 8
      fpx cycles specs/weld.yaml --level=-1sigma --up-to 2sigma
    """
    if level is None and up_to is None:
        if bins is not None and not matrix:
            raise FpxError("belongs to the matrix", "Add --matrix. Cycles themselves are never binned.", key="--bins")
        size = (questions.DEFAULT_BINS if bins is None else bins) if matrix else None
        report = questions.cycles(model.process, residue=residue or "half", bins=size)
        return report if matrix else replace(report, results=Table(report.results.columns, "Cycles, the largest first"))
    if level is None or up_to is None:
        raise FpxError("an interval needs both --level and --up-to")
    if matrix or bins is not None or residue is not None:
        raise FpxError("--matrix, --bins and --residue belong to a count of cycles, not to an interval")
    lows, highs = options.levels(level, model), options.levels(up_to, model, name="--up-to")
    return questions.oscillation_intensity(model.process, lows, highs, settings=how.settings())
