"""`fpx crossing-rate`."""

from fpx.questions.crossing_rate import crossing_rate as ask
from fpx.report import Report
from fpx_cli.commands import options
from fpx_cli.commands.options import Levels, PassageMethod, PassageOptions
from fpx_cli.commands.question import Question
from fpx_cli.inputs.specs.model import Model


@Question
def crossing_rate(model: Model, *, level: Levels, method: PassageMethod = None, how: PassageOptions) -> Report:
    """How often is a level crossed?

    Gives the mean number of crossings a second out of the safe side.

    \b
    Example:
      fpx crossing-rate specs/jonswap.yaml --level 2:8:2
    """
    return ask(model.process, options.levels(level, model, how.side), method=method, **how.arguments())
