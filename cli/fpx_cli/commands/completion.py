"""`fpx completion`."""

import re
from typing import Annotated, Any, cast

import typer

from fpx.kernel import methods
from fpx.kernel.method_table import Family
from fpx_cli.commands.example import bundled_specs
from fpx_cli.outputs import atomic
from fpx_cli.outputs.completions import SCRIPTS, Command, Flag, Shell

_PATHS = ("FILE", "FOLDER")


def completion(
    context: typer.Context, shell: Annotated[Shell, typer.Argument(metavar="SHELL", help="Which shell to complete in.")]
) -> None:
    """Print the completion script of a shell.

    \b
    Example:
      fpx completion bash
    """
    application: Any = context.find_root().command
    commands = [_command(name, command) for name, command in application.commands.items()]
    with atomic.writing(None) as stream:
        stream.write(SCRIPTS[shell](commands))


def _command(name: str, command: Any) -> Command:
    options = [parameter for parameter in command.params if parameter.param_type_name == "option"]
    flags = [_flag(flag, option) for option in options for flag in option.opts]
    arguments: dict[str, list[str]] = {"example": list(bundled_specs()), "completion": list(SCRIPTS)}
    words = arguments.get(name, [])
    takes_file = not words and len(options) < len(command.params)
    summary = command.help.partition("\n")[0]
    return Command(name, summary, [*flags, Flag("--help", "Show the help", False, [], False)], words, takes_file)


def _flag(flag: str, option: Any) -> Flag:
    metavar = option.metavar or ""
    choices = [str(choice) for choice in getattr(option.type, "choices", metavar.split("|") if "|" in metavar else ())]
    summary = (option.help or "").split(". ")[0].removesuffix(".")
    if family := re.search(r"`fpx methods` lists the (\S+) family", option.help or ""):
        choices = [*methods.names(cast(Family, family[1])), *["all"] * ("`all`" in option.help)]
    return Flag(flag, summary, not option.is_flag, choices, metavar in _PATHS)
