"""The crossing rate over the probability of being safe."""

from typing import TYPE_CHECKING

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, Stationary
from fpx.kernel.survival import ConstantHazard, Estimate
from fpx.numerics import normal
from fpx.passage.clumping import advise_clumping
from fpx.report import RATE

if TYPE_CHECKING:
    from fpx.working import Sheet


class Ditlevsen(ConstantHazard[Stationary]):
    """Only a safe load can cross, so the hazard is one over the mean safe spell (Ditlevsen, 1986)."""

    def log_hazard(self, barrier: Barrier) -> Estimate:
        log_safe = self._log_safe(barrier)
        with np.errstate(invalid="ignore"):
            return Estimate(np.where(log_safe == -np.inf, np.inf, self.process.log_exit_rate(barrier) - log_safe))

    def _log_safe(self, barrier: Barrier) -> Array:
        """One side's own tail keeps its digits where the load is almost never safe."""
        if np.all(barrier.lower == -np.inf) and np.all(np.isfinite(barrier.upper)):
            return self.process.log_below(barrier.upper)
        if np.all(barrier.upper == np.inf) and np.all(np.isfinite(barrier.lower)):
            return self.process.log_above(barrier.lower)
        return normal.log_complement(self.process.log_unsafe(barrier))

    def advise(self, answered: AnsweredLevels) -> None:
        super().advise(answered)
        if answered.horizon is not None:
            advise_clumping(self.process, answered.barrier)

    def write_hazard(self, sheet: "Sheet", barrier: Barrier) -> None:
        self.process.write_rate(sheet, barrier)
        self.process.write_unsafe(sheet, barrier)
        sheet.let("h", "hazard: only a safe load can cross", "nu / (1 - Q)", RATE)
