"""`fpx methods`."""

from fpx.kernel.method_table import METHODS
from fpx.report import Column, Report, Table
from fpx_cli.commands.delivery import OutputOptions
from fpx_cli.outputs.formats import Result


def methods(out: OutputOptions) -> None:
    """List the methods.

    The passage family serves crossing-rate, return-period, exceedance, design-level, maximum and compare, and each
    other family the command of its name. Any format but the table adds what each method needs, and its source.

    \b
    Example:
      fpx methods --format markdown
    """
    columns = [
        Column("method", [method.name for method in METHODS]),
        Column("family", [method.family for method in METHODS]),
        Column("summary", [method.summary for method in METHODS]),
    ]
    if out.chosen_format() != "table":
        columns += [
            Column("needs", [" or ".join(trait.value for trait in method.routes) for method in METHODS]),
            Column("source", [method.source for method in METHODS]),
        ]
    out.deliver(Result("methods", Report(Table(columns))))
