"""Vanmarcke's hazard: the envelope excursions that contain a crossing."""

import math

import numpy as np

from fpx import normal
from fpx.arrays import Array
from fpx.barrier import Barrier
from fpx.passage.survival import ConstantHazard, Estimate
from fpx.processes.gaussian import Gaussian
from fpx.settings import Settings


def log_vanmarcke_factor(barrier: Barrier, bandwidth: Array | float) -> Array:
    """ln of the hazard over the crossing rate, for a barrier in standard deviations from the mean.

    Lutes and Sarkani (2009), eqs. 53 and 56. The envelope crosses the nearer side, and the farther one counts as
    the fraction of a second barrier that its crossing rate makes it.
    """
    near = barrier.nearest
    far = np.maximum(barrier.upper, -barrier.lower)
    with np.errstate(divide="ignore", invalid="ignore"):
        barriers = 1 + np.exp(-0.5 * (far - near) * (far + near))
        envelope_crossings = math.sqrt(2 * math.pi) * bandwidth * near / barriers
        factor = normal.log_complement(-envelope_crossings) - normal.log_complement(-0.5 * near**2)
    return np.where(near > 0, np.where(np.isfinite(near), factor, 0.0), np.inf)


class Vanmarcke(ConstantHazard[Gaussian]):
    """The load starts safe if its envelope does."""

    exponent = 0.5

    def __init__(self, process: Gaussian, settings: Settings) -> None:
        super().__init__(process, settings)
        self.bandwidth = (1 - process.alpha1**2) ** self.exponent

    def log_hazard(self, barrier: Barrier) -> Estimate:
        factor = log_vanmarcke_factor(barrier.standardised(self.process.mean, self.process.std), self.bandwidth)
        with np.errstate(invalid="ignore"):
            return Estimate(np.where(factor == np.inf, np.inf, self.process.log_exit_rate(barrier) + factor))

    def log_unsafe_start(self, barrier: Barrier) -> Array:
        return -0.5 * np.maximum(barrier.standardised(self.process.mean, self.process.std).nearest, 0) ** 2


class ModifiedVanmarcke(Vanmarcke):
    """With the empirical bandwidth of Lutes and Sarkani (2009), eqs. 54 and 57."""

    exponent = 0.6
