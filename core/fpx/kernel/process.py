"""What every model of a load offers to methods and questions."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.settings import Settings
from fpx.report import LOAD, RATE, SECONDS, Column, Table

if TYPE_CHECKING:
    from fpx.charts import Chart
    from fpx.kernel.survival import Survival
    from fpx.spectra.base import Spectrum
    from fpx.working import Sheet


class Trait(Enum):
    """What a method may need of a process. The value words it for a refusal."""

    STATIONARY = "a stationary load"
    GAUSSIAN = "a stationary Gaussian load"
    TRANSLATION = "a transformed Gaussian load"
    RECORD = "a measured record"
    CLIMATE = "a climate"
    STRESS = "a von Mises stress"
    QUADRATIC = "a quadratic load"
    SLAMMING = "stress at slams"
    SYSTEM = "a system of responses"
    TRANSIENT = "a linear transient"
    TRANSIENT_SYSTEM = "a linear transient with several limits"
    NONLINEAR = "a nonlinear structure"
    FIELD = "a random field"
    EXTREMES = "extremes that are fitted to data"


@dataclass(frozen=True)
class AnsweredLevels:
    """What a question arrived at, row by row, for a process or a method to comment on.

    `duration` is set by a question about a time span, and `return_period` by one about the long run.
    """

    barrier: Barrier
    side: Side
    duration: Array | None = None
    return_period: Array | None = None

    @property
    def horizon(self) -> Array | None:
        """The time over which the answer takes the model to hold."""
        return self.duration if self.duration is not None else self.return_period


class Process(ABC):
    """An immutable model of a random load.

    `mean` and `std` say where its levels lie: every search starts from them.
    """

    kind: ClassVar[str]
    traits: frozenset[Trait]
    default_method: str = "poisson"
    continuous: ClassVar[bool] = True
    """False for a load that exists only at instants, such as slams."""
    draws_return_levels: ClassVar[bool] = False
    """True if its own charts show the level against the return period, with the answer."""
    meaningless: ClassVar[dict[str, tuple[str, str]]] = {}
    """By family of methods, the questions that mean nothing for this model: why, and what to do instead."""

    @property
    def called(self) -> str:
        """What a message calls it, with the article."""
        return f"{'an' if self.kind[0] in 'aeiou' else 'a'} {self.kind} model"

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @property
    @abstractmethod
    def std(self) -> float: ...

    @property
    def zero_crossing_period(self) -> float:
        """The length in seconds of one `cycle`."""
        raise InapplicableError(f"{self.called} has no cycles to count time in", "Give a time, such as 20s.")

    @abstractmethod
    def describe(self) -> list[Column]:
        """The row of `describe`, with the headline value first."""

    def facing(self, side: Side) -> "Process":
        """The process that answers about a side. A model that is fitted to one tail has one for each."""
        return self

    def sigma_basis(self) -> tuple[float, float]:
        """The origin and the unit of levels in `sigma`, and of the peak factor."""
        return self.mean, self.std

    def exposure(self, duration: Array | None) -> Array:
        """The durations to answer for, given those asked for. Zero stands for a model without time."""
        if duration is None:
            raise FpxError("this question needs a duration", "Add --duration, for example --duration 3h.")
        return duration

    def require_extreme(self, durations: Array) -> None:  # noqa: B027
        """Refuse durations within which the load may have no largest value."""

    def why_unanswered(self, side: Side) -> str:
        """The likely cause, when a method that applies gives no answer in any row."""
        return "Try a less extreme question, or another --method."

    def delegate(
        self, build: Callable[["Process"], "Survival[Process]"], settings: Settings
    ) -> "Survival[Process] | None":
        """For a process made of others: a survival curve put together from theirs, which `build` makes."""
        return None

    def reference(self) -> "tuple[str, Process] | None":
        """A simpler model whose answer is shown for comparison, and the prefix of its column (`linear`)."""
        return None

    def advise(self, answered: AnsweredLevels | None) -> None:  # noqa: B027
        """Raise this model's warnings and assumptions. `answered` is None in a question without levels."""

    def crossing_columns(self, answered: AnsweredLevels) -> list[Column]:
        """What this model adds to the rows of `crossing-rate`."""
        return []

    def tables(self, answered: AnsweredLevels | None) -> dict[str, Table]:
        """Tables that support the answer, by their JSON key."""
        return {}

    def charts(self, answered: AnsweredLevels | None) -> list["Chart"]:
        """Pictures of the model: all that `describe` draws, and panels beside the answer of other questions."""
        return []

    def sampling_step(self) -> float:
        """A time step, in seconds, that resolves the sample paths."""
        raise self._no_paths()

    def sample(self, count: int, step: float, rng: "np.random.Generator") -> Iterator[Array]:
        """One sample path of `count` values, `step` seconds apart, in consecutive blocks of bounded size."""
        raise self._no_paths()

    def _no_paths(self) -> InapplicableError:
        return InapplicableError(f"{self.called} has no sample path in time")


class Stationary(Process):
    """A load whose statistics do not change with time. Its level functions take arrays of finite levels."""

    traits = frozenset({Trait.STATIONARY})

    @abstractmethod
    def log_rate(self, levels: Array) -> Array:
        """ln of the mean number of upcrossings a second, which is also that of downcrossings."""

    @abstractmethod
    def log_above(self, levels: Array) -> Array:
        """ln P(X > level)."""

    @abstractmethod
    def log_below(self, levels: Array) -> Array:
        """ln P(X < level)."""

    @property
    def zero_crossing_period(self) -> float:
        return math.exp(-float(self.log_rate(np.array([self.mean]))[0]))

    def log_exit_rate(self, barrier: Barrier) -> Array:
        """ln of the rate of crossings out of the safe band."""
        return sum_over_sides(self.log_rate, self.log_rate, barrier)

    def log_unsafe(self, barrier: Barrier) -> Array:
        """ln of the probability of being outside the safe band at a given instant."""
        total = sum_over_sides(self.log_below, self.log_above, barrier)
        return np.where(barrier.lower >= barrier.upper, 0.0, np.minimum(total, 0.0))

    @property
    def gaussian_spectrum(self) -> "Spectrum | None":
        """The spectrum of a Gaussian load that has one, whose shape tells how its crossings clump."""
        return None

    def log_clump_size(self, barrier: Barrier) -> Array:
        """ln of a rough number of crossings to a clump, for a load that Vanmarcke's method cannot serve."""
        return np.zeros(barrier.upper.shape)

    def describe(self) -> list[Column]:
        return [
            Column("std", self.std, LOAD),
            Column("mean", self.mean, LOAD),
            Column("zero_crossing_period", self.zero_crossing_period, SECONDS),
        ]

    def write_scores(self, sheet: "Sheet", side: Side | None) -> list[str]:
        """Work out the normal score of the level u, and return its symbol for each side, the nearer first."""
        sheet.stop()

    def write_level(self, sheet: "Sheet", side: Side) -> None:
        """Work out the level u that is crossed once in T."""
        sheet.stop()

    def write_rate(self, sheet: "Sheet", barrier: Barrier) -> None:
        """Work out nu, the rate of crossings out of the safe side of the level u."""
        sheet.say("The crossing rate of this load is found numerically, and is taken as given here.")
        sheet.give("nu", "rate of crossings of the level", np.exp(self.log_exit_rate(barrier)), RATE)

    def write_unsafe(self, sheet: "Sheet", barrier: Barrier) -> None:
        """Work out Q, the probability of being beyond the level u."""
        sheet.give("Q", "probability of being beyond the level at one instant", np.exp(self.log_unsafe(barrier)))


def sum_over_sides(lower: Callable[[Array], Array], upper: Callable[[Array], Array], barrier: Barrier) -> Array:
    """ln(exp(lower(barrier.lower)) + exp(upper(barrier.upper))), leaving out the sides that are open."""
    terms = []
    for term, levels in ((lower, barrier.lower), (upper, barrier.upper)):
        closed = np.isfinite(levels)
        if closed.all():
            terms.append(term(levels))
        elif closed.any():
            terms.append(np.where(closed, term(np.where(closed, levels, levels[closed][0])), -np.inf))
    if len(terms) < 2:
        return terms[0] if terms else np.full(barrier.upper.shape, -np.inf)
    with np.errstate(invalid="ignore"):
        return np.logaddexp(*terms)
