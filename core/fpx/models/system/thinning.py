"""Ditlevsen's formula for several responses: their thinned crossing rates over the probability that all are safe."""

import math

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.survival import ConstantHazard, Estimate
from fpx.models.gaussian.vanmarcke import log_vanmarcke_factor
from fpx.models.system.process import System, require_upper
from fpx.notices import warn
from fpx.passage.clumping import NOTABLE_CLUMP

_COHERENT = 0.9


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


def log_clump_size(system: System, levels: Array) -> Array:
    """ln of a rough number of exits to a clump.

    Each response clumps by Vanmarcke's factor, and those that are coherent with the leading one share its clumps.
    """
    shares, factors = np.nan_to_num(system.shares(levels)), np.zeros(levels.shape)
    for i, part in enumerate(system.parts):
        barrier = Barrier.at(levels, "both" if system.two_sided[i] else "upper")
        bandwidth = max(1 - part.alpha1**2, 1e-12) ** 0.5
        logs = log_vanmarcke_factor(barrier.standardised(system.means[i], system.stds[i]), bandwidth)
        factors += shares[i] * np.exp(np.minimum(logs, 0.0))
    coherent = np.abs(system.coherence) > _COHERENT
    np.fill_diagonal(coherent, False)
    followers = np.sum(coherent[shares.argmax(axis=0)] * shares.T, axis=1)
    return -np.log(np.where(factors > 0, factors, 1.0) * (1 - followers))
