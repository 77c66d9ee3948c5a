"""What `peaks` and `excursions` share: stating the side, and finishing the report."""

from fpx.errors import FpxError, suggest
from fpx.kernel.barrier import Side
from fpx.kernel.process import Process
from fpx.kernel.queries import Answer
from fpx.notices import assume
from fpx.report import Column, Report, Table

_BEYOND = {"upper": "above the level", "lower": "below the level", "both": "larger in size than the level"}


def state_side(side: Side) -> None:
    if side not in _BEYOND:
        raise FpxError(f"unknown side '{side}'", suggest(side, _BEYOND))
    assume(f"side {side}: {_BEYOND[side]}")


def report(process: Process, method: str, answer: Answer) -> Report:
    """The answer with its method, and with what the model has to say about it."""
    process.advise(answer.answered)
    return Report(
        Table([*answer.columns, Column("method", method)]),
        tables={**answer.tables, **process.tables(answer.answered)},
        charts=answer.charts,
    )
