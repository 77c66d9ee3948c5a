"""What goes to standard error: warnings, errors and progress."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TYPE_CHECKING, TextIO

from fpx.notices import Notice
from fpx_cli.outputs.text import one_line, printable

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 0.7


def show_warnings(warnings: Iterable[Notice]) -> None:
    for notice in warnings:
        _say(warning_line(notice))


def show_error(message: str) -> None:
    _say(error_lines(message))


def warning_line(notice: Notice) -> str:
    return f"warning: {one_line(notice.message)} [{notice.code}]"


def error_lines(message: str) -> str:
    return "error: " + printable(message).replace("\n", "\n  ")


def _say(line: str) -> None:
    """A standard error that cannot be written must not change the exit status."""
    try:
        print(line, file=sys.stderr)
    except OSError:
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """Send a broken stream nowhere, so that Python's last flush of it succeeds."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """A bar that appears only once the work has lasted long enough to need one, and leaves no trace."""
    started = time.monotonic()
    with ExitStack() as stack:
        draw: Callable[[float], None] | None = None

        def advance(fraction: float) -> None:
            nonlocal draw
            if draw is None and time.monotonic() - started > _QUIET_SECONDS:
                draw = stack.enter_context(_rich_bar(label))
            if draw is not None:
                draw(fraction)

        yield advance


@contextmanager
def _rich_bar(label: str) -> Iterator[Callable[[float], None]]:
    display = _display()
    task = display.add_task(label, total=1.0)
    display.start()
    try:
        yield lambda fraction: display.update(task, completed=min(fraction, 0.99))
    finally:
        display.remove_task(task)
        if not display.tasks:
            display.stop()


@cache
def _display() -> "Progress":
    """One for all bars, since a simulation may run within a check and a terminal has room for one live display."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    return Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
