"""The list of all commands. Each is loaded only when it is run or listed."""

from collections.abc import Collection
from typing import Annotated, Any

import typer

from fpx import __version__, lazy
from fpx.errors import FpxError
from fpx_cli.commands.help import SectionedCommand, SectionedGroup, headings_of
from fpx_cli.commands.question import Question, with_groups
from fpx_cli.commands.question_table import QUESTIONS

COMMANDS = {
    **QUESTIONS,
    "simulate": "fpx_cli.commands.simulate:simulate",
    "check": "fpx_cli.commands.check:check",
    "example": "fpx_cli.commands.example:example",
    "schema": "fpx_cli.commands.schema:schema",
    "methods": "fpx_cli.commands.methods:methods",
    "completion": "fpx_cli.commands.completion:completion",
}


class _StrictCommand(SectionedCommand):
    """Refuses what the parser would drop in silence: all but the last of a repeated option, and an empty value."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        values, _, given = self.make_parser(ctx).parse_args(list(args))
        for option in given:
            if option.param_type_name != "option" or getattr(option, "is_flag", False):
                continue
            value = values[option.name or ""]
            if "" in (value if option.multiple else [value]):
                raise FpxError("its value is empty", "Is a shell variable unset?", key=option.opts[0])
            if not option.multiple and given.count(option) > 1:
                raise FpxError("takes one value, and is given more than once", key=option.opts[0])
        return super().parse_args(ctx, args)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"fpx {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show a traceback on an error.")] = False,
) -> None:
    """Design loads and return periods of random loads.

    A model says what the load is, a command asks a question of it, and --method says how it is answered.

    \b
    Example:
      fpx example jonswap > sea.yaml
      fpx design-level sea.yaml --T 3h

    Exit status: 0 done, 1 a check failed, 2 bad input, 3 a fault in fpx.
    """


def application(names: Collection[str] = COMMANDS) -> Any:
    """The command line with these commands, as a Typer group."""
    app = typer.Typer(
        cls=SectionedGroup,
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_root)
    for name in COMMANDS if "completion" in names else names:  # A completion script describes them all.
        command = lazy.load(COMMANDS[name])
        if isinstance(command, Question):
            function, groups = command.command(name), [*(one.annotation for one in command.inputs), command.output]
        else:
            function, groups = with_groups(command), list(command.__annotations__.values())
        app.command(name, cls=type("Command", (_StrictCommand,), {"headings": headings_of(groups)}))(function)
    return typer.main.get_command(app)
