"""`fpx compare`."""

from fpx.questions.compare import compare as compare_methods
from fpx.report import Report
from fpx_cli.commands import options
from fpx_cli.commands.options import Durations, Levels, PassageOptions
from fpx_cli.commands.question import Question
from fpx_cli.specs.model import Model


@Question
def compare(model: Model, *, level: Levels, duration: Durations = None, how: PassageOptions) -> Report:
    """How far off is each method here?

    Gives the probability of exceedance by every method that applies, and its ratio to a simulation. A method is
    marked unsafe where it lies below the simulation's 95 % interval, with all of its own if it has one.

    \b
    Example:
      fpx compare specs/oscillator.yaml --level 4sigma --duration 100cycles --side both
    """
    levels = options.levels(level, model, how.side)
    return compare_methods(model.process, levels, options.durations(duration, model), **how.arguments())
