"""Crossings as independent events: the hazard is Rice's rate."""

import numpy as np

from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.survival import AnyStationary, ConstantHazard, Estimate
from fpx.passage.clumping import advise_clumping
from fpx.report import RATE, Column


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
