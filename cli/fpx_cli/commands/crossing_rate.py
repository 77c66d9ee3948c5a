"""`fpx crossing-rate`."""

from typing import Annotated

from fpx.questions.crossing_rate import crossing_rate as ask
from fpx.report import Report
from fpx_cli import quantities
from fpx_cli.commands import options
from fpx_cli.commands.options import Levels, PassageMethod, PassageOptions, option
from fpx_cli.commands.question import Question
from fpx_cli.specs.model import Model


@Question
def crossing_rate(
    model: Model,
    *,
    level: Levels,
    min_speed: Annotated[
        list[str] | None,
        option("SPEED", "Count only faster crossings, in units of the load a second; also a list.", "--min-speed"),
    ] = None,
    method: PassageMethod = None,
    how: PassageOptions,
) -> Report:
    """How often is a level crossed?

    Gives the mean number of crossings a second out of the safe side, and their mean speed. With --min-speed it is
    the rate of impacts, such as slams.

    \b
    Examples:
      fpx crossing-rate specs/jonswap.yaml --level 2:8:2
      fpx crossing-rate specs/jonswap.yaml --level 5 --min-speed 3
    """
    speeds = quantities.values(min_speed, quantities.number, "--min-speed") if min_speed else None
    levels = options.levels(level, model, how.side)
    return ask(model.process, levels, min_speed=speeds, method=method, **how.arguments())
