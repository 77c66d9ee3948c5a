"""What `peaks` and `excursions` share: stating the side, and finishing the report."""

from collections.abc import Callable

from fpx.errors import FpxError, suggest
from fpx.kernel.barrier import Side
from fpx.kernel.process import Process
from fpx.kernel.queries import Answer
from fpx.notices import assume
from fpx.report import Column, Report, Table
from fpx.working import Sheet, worked

_BEYOND = {"upper": "above the level", "lower": "below the level", "both": "larger in size than the level"}


def state_side(side: Side) -> None:
    if side not in _BEYOND:
        raise FpxError(f"unknown side '{side}'", suggest(side, _BEYOND))
    assume(f"side {side}: {_BEYOND[side]}")


def report(process: Process, method: str, answer: Answer, write: Callable[[Sheet], None]) -> Report:
    """The answer with its method, and with what the model has to say about it. `write` works out one row."""
    process.advise(answer.answered)
    results = Table([*answer.columns, Column("method", method)])
    return Report(
        results,
        working=lambda: [] if method == "simulation" else worked(results, write),
        tables={**answer.tables, **process.tables(answer.answered)},
        charts=answer.charts,
    )
