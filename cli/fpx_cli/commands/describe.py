"""`fpx describe`."""

from fpx.questions.describe import describe as ask
from fpx.report import Report
from fpx_cli.commands.question import Question
from fpx_cli.specs.model import Model


@Question
def describe(model: Model) -> Report:
    """What did fpx read?

    Prints the model's statistics, and every default that shaped them.

    \b
    Example:
      fpx describe --spectrum specs/jonswap.yaml
    """
    return ask(model.process)
