"""What a method of the `peaks` or `excursions` family is asked, and what it returns."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic

from fpx.arrays import Array
from fpx.charts import Chart
from fpx.errors import InapplicableError
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.process import AnsweredLevels, Process
from fpx.kernel.settings import Settings
from fpx.kernel.survival import AnyProcess
from fpx.report import Column, Table


@dataclass(frozen=True)
class Answer:
    """The columns of the rows, the answer first, and what supports them. The question adds the `method` column."""

    columns: Sequence[Column]
    answered: AnsweredLevels | None = None
    tables: dict[str, Table] = field(default_factory=dict)
    charts: Callable[[], Sequence[Chart]] = list


@dataclass(frozen=True)
class ExcursionQuery:
    """A question about the time spent beyond each of `levels`. Times are in seconds, and None is "not asked".

    `up_to` ends the set that is visited, further out on the same side, with a value for each level. `duration` asks
    for the total time there. `longer_than` asks for the chance that a visit lasts longer. `at` asks for the chance of
    being there at those times, given (if `given_at` is set) that the load is beyond `given_level` at `given_at`;
    without a `given_level` that is the row's own level.
    """

    levels: Array
    side: Side = "upper"
    up_to: Array | None = None
    duration: Array | None = None
    longer_than: Array | None = None
    at: Array | None = None
    given_at: float | None = None
    given_level: float | None = None

    @property
    def barrier(self) -> Barrier:
        return Barrier.at(self.levels, self.side)


class QueryMethod(Generic[AnyProcess]):
    """Making one is cheap, and raises `InapplicableError` if the process lacks what the method needs."""

    reads: ClassVar[frozenset[str]] = frozenset()
    """The optional fields of the query that this method uses. A query that sets another is refused."""

    def __init__(self, process: AnyProcess, settings: Settings) -> None:
        self.process = process
        self.settings = settings

    def check(self, query: Any) -> None:
        """Raise `InapplicableError` if this method cannot answer the query."""
        for name, spec in query.__dataclass_fields__.items():
            if spec.default is None and getattr(query, name) is not None and name not in self.reads:
                raise InapplicableError(f"it has no use for --{name.replace('_', '-')}")


class Excursions(QueryMethod[AnyProcess], ABC):
    """A method of the `excursions` family."""

    @abstractmethod
    def answer(self, query: ExcursionQuery) -> Answer:
        """The rows. This is also the place to raise the method's warnings and assumptions."""


def require_continuous(process: Process) -> None:
    """Refuse a load that exists only at instants, such as the stress at slams."""
    if not process.continuous:
        raise InapplicableError(f"{process.called} is a series of events, not a load that rises and falls")
