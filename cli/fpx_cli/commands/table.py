"""The one list of commands. Each is loaded only when it is run or listed."""

from collections.abc import Iterable

import typer

from fpx import lazy
from fpx_cli.commands.question import Question, with_groups

COMMANDS = {
    "describe": "describe:describe",
    "crossing-rate": "crossing_rate:crossing_rate",
    "return-period": "extremes:return_period",
    "exceedance": "extremes:exceedance",
    "design-level": "extremes:design_level",
    "maximum": "extremes:maximum",
    "compare": "compare:compare",
    "crossland": "crossland:crossland",
    "fatigue": "fatigue:fatigue",
    "cycles": "cycles:cycles",
    "peaks": "peaks:peaks",
    "excursions": "excursions:excursions",
    "map": "map:map_nodes",
    "simulate": "simulate:simulate",
    "check": "check:check",
    "example": "example:example",
    "schema": "schema:schema",
    "methods": "methods:methods",
}


def load(name: str) -> object:
    """A command as it is defined: a `Question`, or a plain function of its options."""
    return lazy.load(f"fpx_cli.commands.{COMMANDS[name]}")


def register(app: typer.Typer, names: Iterable[str]) -> None:
    for name in names:
        try:
            command = load(name)
        except ModuleNotFoundError:  # TEMPORARY: until every command has landed
            continue
        function = command.command(name) if isinstance(command, Question) else with_groups(command)  # type: ignore[arg-type]
        app.command(name)(function)
