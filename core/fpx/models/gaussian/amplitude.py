"""What the methods that reason about the Rayleigh amplitude of a Gaussian load share.

Barriers here are in standard deviations from the mean. Everything broadcasts over levels and over loads.
"""

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.survival import ConstantHazard
from fpx.models.gaussian.process import Gaussian


def log_amplitude_above(level: Array) -> Array:
    """ln P(A > level)."""
    with np.errstate(over="ignore"):
        return -0.5 * np.square(np.maximum(level, 0.0))


class GaussianHazard(ConstantHazard[Gaussian]):
    """A constant hazard that is a function of the standardised barrier."""

    def standardised(self, barrier: Barrier) -> Barrier:
        return barrier.standardised(self.process.mean, self.process.std)
