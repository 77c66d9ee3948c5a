"""What goes to standard error: warnings, errors and progress."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager

from fpx.notices import Notice
from fpx_cli.outputs.text import one_line, printable

_QUIET_SECONDS = 0.7


def show_warnings(warnings: Iterable[Notice]) -> None:
    for notice in warnings:
        print(f"warning: {one_line(notice.message)} [{notice.code}]", file=sys.stderr)


def show_error(message: str) -> None:
    print("error: " + printable(message).replace("\n", "\n  "), file=sys.stderr)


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
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=1.0)
        yield lambda fraction: bar.update(task, completed=fraction)
