"""Ditlevsen's formula for several responses: their thinned crossing rates over the probability that all are safe."""

import math

import numpy as np

from fpx.arrays import Array
from fpx.barrier import Barrier
from fpx.notices import warn
from fpx.passage.clumping import NOTABLE_CLUMP
from fpx.passage.survival import ConstantHazard, Estimate
from fpx.passage.vanmarcke import log_vanmarcke_factor
from fpx.processes.base import Finding
from fpx.processes.system import System, require_upper

_COHERENT = 0.9


class Thinning(ConstantHazard[System]):
    """Ditlevsen (2004), eq. 9."""

    def log_hazard(self, barrier: Barrier) -> Estimate:
        safe = self.process.log_below(require_upper(barrier).upper)
        with np.errstate(invalid="ignore"):
            return Estimate(np.where(safe > -600, self.process.log_rate(barrier.upper) - safe, np.inf))

    def advise(self, finding: Finding) -> None:
        super().advise(finding)
        if finding.horizon is None:
            return
        some = finding.barrier[:: max(len(finding.barrier) // 20, 1)]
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
