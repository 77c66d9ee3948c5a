"""The survival curve: what a method makes of a process, and all that a question needs."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

import numpy as np

from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.process import AnsweredLevels, Process, Stationary
from fpx.kernel.settings import Settings
from fpx.notices import warn
from fpx.numerics import normal
from fpx.report import RATE, Column, Table

if TYPE_CHECKING:
    from fpx.charts import Chart
    from fpx.working import Sheet

AnyProcess = TypeVar("AnyProcess", bound=Process, covariant=True)
AnyStationary = TypeVar("AnyStationary", bound=Stationary, covariant=True)

FEW_CYCLES = 10


class Estimate(NamedTuple):
    """The logarithm of a quantity and, if it is simulated, the standard error of that logarithm.

    NaN marks a level at which the method breaks down.
    """

    log: Array
    error: Array | None = None

    @staticmethod
    def of_probability(log_probability: Array, relative_error: Array | None = None) -> "Estimate":
        """The cumulative hazard H of an exceedance probability P = 1 - exp(-H)."""
        log_hazard = normal.log_minus_log_complement(log_probability)
        if relative_error is None:
            return Estimate(log_hazard)
        with np.errstate(invalid="ignore", over="ignore"):
            growth = np.exp(log_probability - normal.log_complement(log_probability) - log_hazard)
            return Estimate(log_hazard, np.where(np.isfinite(log_hazard), relative_error * growth, 0.0))


class Survival(ABC, Generic[AnyProcess]):
    """The chance that a process stays within a barrier, by one method.

    Making one is cheap, and raises `InapplicableError` if the process lacks what the method needs. Barriers are
    one-dimensional. Searches try levels far from the answer, so the curves neither warn nor refuse over a level:
    they give NaN there, and `advise` speaks about the levels that were finally used.
    """

    guide: "Survival[Process] | None" = None
    """Set by a costly or noisy curve: a closed form of much the same shape, which searches correct at a few levels."""

    def __init__(self, process: AnyProcess, settings: Settings) -> None:
        self.process = process
        self.settings = settings

    @abstractmethod
    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        """ln(-ln P(safe throughout the duration))."""

    def log_hazard(self, barrier: Barrier) -> Estimate:
        """ln of the long-run rate of first exceedances, per second: minus the log of the return period."""
        raise InapplicableError(
            f"{self.process.called} has no return period", "Ask for a probability of exceedance instead."
        )

    def crossings(self, barrier: Barrier) -> list[Column]:
        """The columns of `crossing-rate`, `rate` first. A second axis gives several rows a level."""
        raise InapplicableError("it gives no crossing rate")

    def band(self) -> "tuple[Survival[Process], Survival[Process]] | None":
        """For a curve fitted to data: the two curves that enclose its 95 % confidence band."""
        return None

    def columns(self, answered: AnsweredLevels) -> list[Column]:
        """What this method adds to the rows."""
        return []

    def tables(self, answered: AnsweredLevels) -> dict[str, Table]:
        """This method's own tables, by their JSON key."""
        return {}

    def charts(self, answered: AnsweredLevels) -> list["Chart"]:
        """This method's own diagnostic pictures."""
        return []

    def advise(self, answered: AnsweredLevels) -> None:
        """Raise this method's warnings and assumptions, or refuse levels at which it breaks down."""

    def write_hazard(self, sheet: "Sheet", barrier: Barrier) -> None:
        """For the calculation note: work out the hazard h at the level u."""
        sheet.stop()

    def write_probability(self, sheet: "Sheet", barrier: Barrier) -> None:
        """Work out the probability P of exceeding the level u within the duration D."""
        sheet.stop()

    def write_level(self, sheet: "Sheet", side: Side) -> None:
        """Work out the level u of the return period T, if the hazard can be turned round."""
        sheet.stop()

    def write_mean_extreme(self, sheet: "Sheet", side: Side) -> None:
        """Work out x_m, the mean of the extreme within the duration D."""
        sheet.stop()


class ConstantHazard(Survival[AnyStationary]):
    """P(safe throughout D) = L0 exp(-h D), with a hazard h and a starting survival L0."""

    @abstractmethod
    def log_hazard(self, barrier: Barrier) -> Estimate: ...

    def log_unsafe_start(self, barrier: Barrier) -> Array:
        """ln(1 - L0)."""
        return self.process.log_unsafe(barrier)

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        hazard = self.log_hazard(barrier)
        running = hazard.log + np.log(duration)
        if self.settings.start == "safe":
            return Estimate(running, hazard.error)
        with np.errstate(invalid="ignore"):
            total = np.logaddexp(running, normal.log_minus_log_complement(self.log_unsafe_start(barrier)))
            return Estimate(total, None if hazard.error is None else hazard.error * np.exp(running - total))

    def crossings(self, barrier: Barrier) -> list[Column]:
        """Rice's rate, which no clumping changes, beside the rate of the crossings that start a clump."""
        rate = np.exp(self.process.log_exit_rate(barrier))
        return [Column("rate", rate, RATE), Column("hazard", np.exp(self.log_hazard(barrier).log), RATE)]

    def advise(self, answered: AnsweredLevels) -> None:
        if answered.horizon is None:
            return
        cycles = float(np.min(answered.horizon)) / self.process.zero_crossing_period
        if cycles < FEW_CYCLES:
            warn(
                "few-cycles",
                f"The time span holds only {cycles:.3g} cycles, and a constant hazard assumes many. "
                "Check with --method simulation.",
            )

    def write_hazard(self, sheet: "Sheet", barrier: Barrier) -> None:
        sheet.say("The method finds the hazard numerically, and it is taken as given here.")
        sheet.give("h", "hazard: the rate of first exceedances", np.exp(self.log_hazard(barrier).log), RATE)

    def write_unsafe_start(self, sheet: "Sheet", barrier: Barrier) -> None:
        """Work out Q, which is 1 - L0."""
        if type(self).log_unsafe_start is ConstantHazard.log_unsafe_start:
            self.process.write_unsafe(sheet, barrier)
        elif unsafe := np.exp(self.log_unsafe_start(barrier)).item():
            sheet.give("Q", "probability of an unsafe start", unsafe)

    def write_probability(self, sheet: "Sheet", barrier: Barrier) -> None:
        self.write_hazard(sheet, barrier)
        if self.settings.start != "safe":
            self.write_unsafe_start(sheet, barrier)
        unsafe_start = self.settings.start != "safe" and "Q" in sheet
        sheet.probability_from(f"h * D + {sheet.minus_log('Q')}" if unsafe_start else "h * D")


def probability_of(hazard: Estimate) -> tuple[Array, Array | None]:
    """P = 1 - exp(-H), and its standard error."""
    logs = np.minimum(hazard.log, 700)
    total = np.exp(logs)
    return -np.expm1(-total), None if hazard.error is None else hazard.error * np.exp(logs - total)
