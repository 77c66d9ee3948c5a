"""What a method of the `peaks` family is asked, and what it offers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Literal

from fpx.arrays import Array, as_vector
from fpx.errors import InapplicableError
from fpx.kernel.process import Stationary
from fpx.kernel.queries import Answer, QueryMethod, require_continuous
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate

if TYPE_CHECKING:
    from fpx.working import Sheet

Kind = Literal["crest", "maximum"]
Spread = Literal["long-crested", "short-crested"]


@dataclass(frozen=True)
class PeakQuery:
    """A question about crests or local maxima; on the lower side, troughs or local minima."""

    kind: Kind = "crest"
    side: Literal["upper", "lower"] = "upper"
    water_depth: float | None = None
    sea: Spread | None = None
    crest_periods: bool | None = None


class Peaks(QueryMethod[Stationary], ABC):
    """A method of the `peaks` family."""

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

    def write_probability(self, sheet: "Sheet", query: PeakQuery) -> None:
        """For the calculation note: work out P, the share of the peaks beyond the level u."""
        sheet.stop()
