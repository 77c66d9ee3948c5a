"""The closed forms for a transient with several limits."""

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.kernel.barrier import Barrier
from fpx.kernel.limits import listed, require_upper
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.survival import FEW_CYCLES, Estimate
from fpx.models.transient.event import EventSurvival
from fpx.models.transient.grid import PARTS
from fpx.models.transient.history import Edge, History
from fpx.models.transient.survival import comes_in_clumps
from fpx.models.transient.system import TransientSystem
from fpx.notices import warn
from fpx.numerics import normal
from fpx.report import RATE, SECONDS, Column

_MOST_LEVELS = 50
_LEADING = 0.8  # of the exits, below which the other responses bring clumps of their own


class SystemPoisson(EventSurvival[TransientSystem]):
    """Independent exits from the safe region, at their exact rate."""

    given_safe = False

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        """No less than the chance of any one response being unsafe at its worst instant."""
        bundle = self.process.until(duration)
        pairs = zip(bundle.histories, bundle.barriers(barrier), strict=True)
        start, worst = np.max([_start_and_worst(*pair) for pair in pairs], axis=0).T
        exits = np.logaddexp.reduce(bundle.log_exits(barrier.upper, self.given_safe))
        logs = np.maximum(exits, normal.log_minus_log_complement(worst))
        return Estimate(np.where(start < -1, logs, np.nan if self.settings.start == "safe" else np.inf))

    def crossings(self, barrier: Barrier) -> list[Column]:
        """The rate of exits at each hundredth of the duration."""
        if len(require_upper(barrier)) > _MOST_LEVELS:
            raise FpxError(f"a system has {PARTS + 1} rows a level, and the limit is {_MOST_LEVELS} levels")
        bundle, times = self.process.whole, self.process.duration * np.arange(PARTS + 1) / PARTS
        rates = [bundle.exit_rates(level, bundle.grid.node_at(times)) for level in barrier.upper.tolist()]
        return [Column("rate", np.array(rates), RATE), Column("time", times[None], SECONDS)]

    def advise(self, answered: AnsweredLevels) -> None:
        if answered.horizon is None or not (levels := listed(answered)[:1]).size:
            return
        duration = self.process.longest(answered)
        bundle, shares = self.process.until(duration), np.nan_to_num(self.process.shares(levels, duration)[:, 0])
        leading = int(shares.argmax())
        history, barrier = bundle.histories[leading], bundle.barriers(Barrier.at(levels))[leading]
        if 0 < shares.max() < _LEADING or comes_in_clumps(history, barrier):
            warn(
                "clumping",
                "Exits can come in clumps: a response rings, or several reach their limits in turn. The formula counts "
                "each, which errs on the safe side; --method simulation is closer.",
            )
        if history.cycles < FEW_CYCLES:
            warn(
                "few-cycles",
                f"The leading response goes through only {history.cycles:.2g} cycles, and a hazard assumes many. "
                "Check with --method simulation.",
            )


class SystemDitlevsen(SystemPoisson):
    """Ditlevsen (2004), eq. 9: that rate over the probability that all are safe at the time."""

    given_safe = True


def _start_and_worst(history: History, barrier: Barrier) -> Array:
    """By level, ln of the probability of being unsafe at the start, and at the worst instant."""

    def both(edges: list[Edge]) -> Array:
        logs = history.log_unsafe(edges)
        return np.column_stack([logs[:, 0], logs.max(axis=1)])

    return history.in_parts(barrier, both)
