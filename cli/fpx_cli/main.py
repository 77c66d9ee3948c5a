"""The entry point: picks the command, and turns every way of ending into an exit status."""

import io
import os
import shlex
import sys
from collections.abc import Sequence

import typer

from fpx import notices
from fpx.errors import FpxError
from fpx_cli.commands import delivery, table
from fpx_cli.commands.delivery import EXIT_BAD_INPUT
from fpx_cli.outputs import terminal

EXIT_FAULT = 3
EXIT_INTERRUPTED = 130
EXIT_PIPE_CLOSED = 141


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    notices.progress_bar.set(terminal.progress_bar if sys.stderr.isatty() else None)
    delivery.command_line.set(shlex.join(["fpx", *arguments]))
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
    group = table.application(arguments[:1] if arguments and arguments[0] in table.COMMANDS else table.COMMANDS)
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
