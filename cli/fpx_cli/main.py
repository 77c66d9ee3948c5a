"""The entry point: picks the command, and turns every way of ending into an exit status."""

import errno
import gc
import io
import itertools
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
        terminal.discard(sys.stdout)
        return EXIT_PIPE_CLOSED
    except Exception as error:
        _withdraw_junit(arguments, error)
        return _explain(error, debug="--debug" in arguments)


def _dispatch(arguments: list[str]) -> int:
    typed = tuple(arguments)  # The parser empties its list.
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
        _withdraw_junit(typed, error)
        return EXIT_BAD_INPUT
    return 0


def _withdraw_junit(arguments: Sequence[str], error: Exception) -> None:
    """By the words as typed, since a run may fail before they are parsed."""
    words = [part for word in arguments for part in (word.split("=", 1) if word.startswith("--junit=") else [word])]
    for flag, path in itertools.pairwise(words):
        if flag == "--junit":
            from fpx_cli.gate.junit import withdraw

            withdraw(path, f"the run could not start or finish: {error}")


def _explain(error: Exception, debug: bool) -> int:
    if debug:
        import traceback

        traceback.print_exception(error)
    if refusal := _refusal(error):
        terminal.show_error(refusal)
        return EXIT_BAD_INPUT
    terminal.show_error(
        f"a fault in fpx: {type(error).__name__}: {error}\nPlease report it, with the output of --debug."
    )
    return EXIT_FAULT


def _refusal(error: Exception) -> str | None:
    """The message of an error that comes from the input or the machine, and is no fault of fpx."""
    match error:
        case FpxError():
            return str(error)
        case MemoryError():
            return "this job needs more memory than there is\nAsk for fewer rows, or split the input."
        case UnicodeEncodeError():
            return f"{error.object[:80]!a} does not fit the encoding of this locale\nUse UTF-8, as PYTHONUTF8=1 does."
        case OSError(errno=errno.ENOSPC):
            return "the output cannot be written: no space is left"
    return None


def main() -> None:
    if sys.stderr is None:
        sys.stderr = io.StringIO()
    if sys.stdout is None:
        terminal.show_error("standard output is closed")
        sys.exit(EXIT_BAD_INPUT)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", encoding=None if sys.stdout.isatty() else "utf-8")
    gc.freeze()  # What is imported by now lasts until the end, so no collection need walk it.
    gc.enable()
    status = run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:
        terminal.discard(sys.stdout)
        status = status or EXIT_BAD_INPUT
    gc.freeze()  # Nor need the collections at exit walk what the command loaded.
    sys.exit(status)
