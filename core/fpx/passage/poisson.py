"""Crossings as independent events: the hazard is Rice's rate."""

from typing import TYPE_CHECKING

import numpy as np

from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.survival import AnyStationary, ConstantHazard, Estimate
from fpx.passage.clumping import advise_clumping
from fpx.report import RATE, Column

if TYPE_CHECKING:
    from fpx.working import Sheet


class Poisson(ConstantHazard[AnyStationary]):
    """Rychlik's first lecture; Lutes and Sarkani (2009). A rate model overrides `log_hazard` with its own rate."""

    def log_hazard(self, barrier: Barrier) -> Estimate:
        return Estimate(self.process.log_exit_rate(barrier))

    def crossings(self, barrier: Barrier) -> list[Column]:
        return [Column("rate", np.exp(self.log_hazard(barrier).log), RATE)]

    def advise(self, answered: AnsweredLevels) -> None:
        super().advise(answered)
        if answered.horizon is not None:
            advise_clumping(self.process, answered.barrier)

    def write_hazard(self, sheet: "Sheet", barrier: Barrier) -> None:
        if type(self).log_hazard is not Poisson.log_hazard:
            super().write_hazard(sheet, barrier)
            return
        self.process.write_rate(sheet, barrier)
        sheet.let("h", "hazard: every crossing counts", "nu", RATE)

    def write_level(self, sheet: "Sheet", side: Side) -> None:
        self.process.write_level(sheet, side)
