"""How code at any depth tells the user something: a warning, an assumption, or its progress.

A question gathers the warnings and assumptions raised while it runs into its report.
"""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import NamedTuple


class Notice(NamedTuple):
    """A warning: a stable `code` for programs and a `message` for people."""

    code: str
    message: str


class FpxWarning(UserWarning):
    """A warning raised outside any question, where there is no report to carry it."""


class Notices:
    """The warnings and assumptions raised so far, each once, in order."""

    def __init__(self) -> None:
        self.warnings: list[Notice] = []
        self.assumptions: list[str] = []
        outer = _gathering.get()
        self.started: float = time.process_time() if outer is None else outer.started

    def repeat(self) -> None:
        """Raise them all again, for whoever is gathering now."""
        for notice in self.warnings:
            warn(*notice)
        for text in self.assumptions:
            assume(text)


ProgressBar = Callable[[str], AbstractContextManager[Callable[[float], None]]]

_gathering: ContextVar[Notices | None] = ContextVar("gathering", default=None)
progress_bar: ContextVar[ProgressBar | None] = ContextVar("progress_bar", default=None)


@contextmanager
def gather() -> Iterator[Notices]:
    """Catch the notices raised in the block. They go no further unless they are repeated."""
    notices = Notices()
    token = _gathering.set(notices)
    try:
        yield notices
    finally:
        _gathering.reset(token)


def warn(code: str, message: str) -> None:
    """Tell the user why an answer may mislead, and what to do. A code is raised once a question: the first stays."""
    notices = _gathering.get()
    if notices is None:
        warnings.warn(f"{message} [{code}]", FpxWarning, stacklevel=2)
    elif all(notice.code != code for notice in notices.warnings):
        notices.warnings.append(Notice(code, message))


def assume(text: str) -> None:
    """State, in a short phrase, a default or a convention that shaped the answer."""
    notices = _gathering.get()
    if notices is not None and text not in notices.assumptions:
        notices.assumptions.append(text)


def seconds_at_work() -> float:
    """The processor time that the running question has taken so far."""
    notices = _gathering.get()
    return 0.0 if notices is None else time.process_time() - notices.started


def progress(label: str) -> AbstractContextManager[Callable[[float], None]]:
    """A block of long work. It yields a function to call with the fraction done."""
    bar = progress_bar.get()
    return bar(label) if bar else nullcontext(lambda fraction: None)
