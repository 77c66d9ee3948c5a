"""What the methods that reason about the Rayleigh amplitude of a Gaussian load share.

Barriers here are in standard deviations from the mean. Everything broadcasts over levels and over loads.
"""

from typing import TYPE_CHECKING

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.survival import ConstantHazard
from fpx.models.gaussian.process import Gaussian

if TYPE_CHECKING:
    from fpx.working import Sheet


def log_amplitude_above(level: Array) -> Array:
    """ln P(A > level)."""
    with np.errstate(over="ignore"):
        return -0.5 * np.square(np.maximum(level, 0.0))


class GaussianHazard(ConstantHazard[Gaussian]):
    """A constant hazard that is a function of the standardised barrier."""

    def standardised(self, barrier: Barrier) -> Barrier:
        return barrier.standardised(self.process.mean, self.process.std)

    def write_sides(self, sheet: "Sheet", barrier: Barrier) -> None:
        """Work out z, and as m the `sides_in_play`."""
        scores = self.process.write_scores(sheet, barrier.side)
        if "z_2" in scores:
            sheet.let("m", "sides in play", "1 + exp(-(z_2**2 - z**2) / 2)")
        sheet.give("m", "sides in play", len(scores))
