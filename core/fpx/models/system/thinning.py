"""Ditlevsen's formula for several responses: their thinned crossing rates over the probability that all are safe."""

import math

import numpy as np

from fpx.kernel.barrier import Barrier
from fpx.kernel.limits import require_upper
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.survival import ConstantHazard, Estimate
from fpx.models.system.process import System
from fpx.notices import warn
from fpx.passage.clumping import NOTABLE_CLUMP


class Thinning(ConstantHazard[System]):
    """Ditlevsen (2004), eq. 9."""

    def log_hazard(self, barrier: Barrier) -> Estimate:
        safe = self.process.log_below(require_upper(barrier).upper)
        with np.errstate(invalid="ignore"):
            return Estimate(np.where(safe > -600, self.process.log_rate(barrier.upper) - safe, np.inf))

    def advise(self, answered: AnsweredLevels) -> None:
        super().advise(answered)
        if answered.horizon is None:
            return
        some = answered.barrier[:: max(len(answered.barrier) // 20, 1)]
        if np.any(self.process.log_clump_size(some) > math.log(NOTABLE_CLUMP)):
            warn(
                "clumping",
                "Exits come in clumps: a response has a narrow band, or several reach their limits in turn within "
                "one cycle. The formula counts each, which errs on the safe side; --method simulation is closer.",
            )
