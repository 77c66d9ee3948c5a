"""The entry point: picks the command, and turns every way of ending into an exit status."""

import io
import os
import sys
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import typer

from fpx import __version__, notices
from fpx.errors import FpxError
from fpx_cli.commands import table
from fpx_cli.outputs import terminal

EXIT_BAD_INPUT = 2
EXIT_FAULT = 3
EXIT_INTERRUPTED = 130
EXIT_PIPE_CLOSED = 141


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


def application(names: Iterable[str] = table.COMMANDS) -> Any:
    """The command line with these commands, as a Typer group."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_root)
    table.register(app, names)
    return typer.main.get_command(app)


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    notices.progress_bar.set(terminal.progress_bar if sys.stderr.isatty() else None)
    try:
        return _dispatch(list(arguments))
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_PIPE_CLOSED
    except Exception as error:
        return _explain(error, debug="--debug" in arguments)


def _dispatch(arguments: list[str]) -> int:
    group = application(arguments[:1] if arguments and arguments[0] in table.COMMANDS else table.COMMANDS)
    try:
        with group.make_context("fpx", arguments) as context:
            group.invoke(context)
    except typer.Exit as stop:
        return stop.exit_code
    except Exception as error:
        if not hasattr(error, "show"):  # Usage errors show themselves, and Typer does not export their class.
            raise
        error.show()
        return EXIT_BAD_INPUT
    return 0


def _explain(error: Exception, debug: bool) -> int:
    if debug:
        import traceback

        traceback.print_exception(error)
    if isinstance(error, FpxError):
        terminal.show_error(str(error))
        return EXIT_BAD_INPUT
    if isinstance(error, MemoryError):
        terminal.show_error("this job needs more memory than there is\nAsk for fewer rows, or split the input.")
        return EXIT_BAD_INPUT
    terminal.show_error(
        f"a fault in fpx: {type(error).__name__}: {error}\nPlease report it, with the output of --debug."
    )
    return EXIT_FAULT


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", encoding=None if sys.stdout.isatty() else "utf-8")
    sys.exit(run(sys.argv[1:]))
