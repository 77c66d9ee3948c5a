"""Ditlevsen's formula for several responses: their thinned crossing rates over the probability that all are safe."""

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
        levels = np.unique(finding.barrier.upper)[:: max(len(finding.barrier) // 20, 1)]
        shares = np.nan_to_num(self.process.shares(levels))
        if self._clumps_alone(levels, shares) or self._clumps_together(shares):
            warn(
                "clumping",
                "Exits come in clumps: a response has a narrow band, or several reach their limits in turn within "
                "one cycle. The formula counts each, which errs on the safe side; --method simulation is closer.",
            )

    def _clumps_alone(self, levels: Array, shares: Array) -> bool:
        """Whether Vanmarcke's factor, averaged over the responses by their shares, is notably below 1."""
        system, factors = self.process, np.zeros(levels.shape)
        for i, part in enumerate(system.parts):
            barrier = Barrier.at(levels, "both" if system.two_sided[i] else "upper")
            bandwidth = np.sqrt(1 - part.alpha1**2)
            logs = log_vanmarcke_factor(barrier.standardised(system.means[i], system.stds[i]), bandwidth)
            factors += shares[i] * np.exp(np.minimum(logs, 0.0))
        return bool(np.any((factors > 0) & (factors < 1 / NOTABLE_CLUMP)))

    def _clumps_together(self, shares: Array) -> bool:
        """Whether a notable share of the exits belongs to responses that are coherent with the leading one."""
        coherent = np.abs(self.process.coherence) > _COHERENT
        np.fill_diagonal(coherent, False)
        followers = np.sum(coherent[shares.argmax(axis=0)] * shares.T, axis=1)
        return bool(np.any(followers > 1 - 1 / NOTABLE_CLUMP))
