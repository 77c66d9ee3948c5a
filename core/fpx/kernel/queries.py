"""What an entry of the `peaks` or `excursions` family is asked, and what it returns."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Literal

from fpx.arrays import Array, as_vector
from fpx.charts import Chart
from fpx.errors import FpxError, InapplicableError, suggest
from fpx.kernel import methods
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.method_table import Family
from fpx.kernel.process import AnsweredLevels, Process, Stationary
from fpx.kernel.settings import Settings
from fpx.kernel.survival import AnyProcess, Estimate
from fpx.notices import assume
from fpx.report import Column, Report, Table

Kind = Literal["crest", "maximum"]
Spread = Literal["long-crested", "short-crested"]

_BEYOND = {"upper": "above the level", "lower": "below the level", "both": "larger in size than the level"}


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


@dataclass(frozen=True)
class PeakQuery:
    """A question about crests or local maxima; on the lower side, troughs or local minima."""

    kind: Kind = "crest"
    side: Literal["upper", "lower"] = "upper"
    water_depth: float | None = None
    sea: Spread | None = None
    crest_periods: bool | None = None


class Entry(Generic[AnyProcess]):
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


class Excursions(Entry[AnyProcess], ABC):
    """An entry of the `excursions` family."""

    @abstractmethod
    def answer(self, query: ExcursionQuery) -> Answer:
        """The rows. This is also the place to raise the method's warnings and assumptions."""


class Peaks(Entry[Stationary], ABC):
    """An entry of the `peaks` family."""

    kinds: ClassVar[tuple[Kind, ...]] = ("crest",)

    def __init__(self, process: Stationary, settings: Settings) -> None:
        require_continuous(process)
        super().__init__(process, settings)

    def check(self, query: PeakQuery) -> None:
        if query.kind not in self.kinds:
            raise InapplicableError(f"it is for --kind {self.kinds[0]}")
        super().check(query)

    @abstractmethod
    def log_beyond(self, levels: Array, query: PeakQuery) -> Estimate:
        """ln of the share of peaks that lie beyond each level."""

    def log_peak_rate(self, query: PeakQuery) -> float:
        """ln of the number of peaks a second. A crest comes with each crossing of the mean."""
        return float(self.process.log_rate(as_vector(self.process.mean))[0])

    def guide(self, query: PeakQuery) -> "Peaks | None":
        """For a simulation: a closed form of much the same shape, to search on and to draw."""
        return None

    def remarks(self, levels: Array, query: PeakQuery) -> Answer:
        """What this method adds about the levels finally used: columns, tables, charts, warnings and assumptions."""
        return Answer([])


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


def require_continuous(process: Process) -> None:
    """Refuse a load that exists only at instants, such as the stress at slams."""
    if not process.continuous:
        raise InapplicableError(f"a {process.kind} model is a series of events, not a load that rises and falls")


def choose(family: Family, name: str | None, process: Process, settings: Settings, query: Any) -> tuple[str, Any]:
    """The named entry, or else the first of the family that can answer the query, with its name."""

    def attempt(candidate: str) -> Any:
        entry = methods.build(family, candidate, process, settings)
        entry.check(query)
        return entry

    if name is not None:
        try:
            return name, attempt(name)
        except InapplicableError as error:
            others = ", ".join(key for key, entry in _attempts(family, attempt).items() if isinstance(entry, Entry))
            instead = f"Methods that apply here: {others}." if others else "No method answers this for this model."
            message = f"the {name} method does not apply: {error.message}"
            raise InapplicableError(message, f"{error.hint} {instead}".strip()) from error
    refusals = {}
    for candidate in methods.names(family):
        try:
            entry = attempt(candidate)
        except InapplicableError as error:
            refusals[candidate] = error
        else:
            assume(f"method {candidate}: the first that applies")
            return candidate, entry
    reasons = [
        f"{', '.join(candidate for candidate, error in refusals.items() if error.message == message)}: {message}."
        for message in dict.fromkeys(error.message for error in refusals.values())
    ]
    cures = dict.fromkeys(error.hint for error in refusals.values() if error.hint)
    raise InapplicableError(f"no method answers this for a {process.kind} model", "\n".join([*reasons, *cures]))


def _attempts(family: Family, attempt: Callable[[str], Any]) -> dict[str, Any]:
    found = {}
    for name in methods.names(family):
        try:
            found[name] = attempt(name)
        except InapplicableError as error:
            found[name] = error
    return found
