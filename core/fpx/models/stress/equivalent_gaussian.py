"""The von Mises stress as the size of one Gaussian load with the equivalent von Mises spectrum."""

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.settings import Settings
from fpx.models.stress.approximate_rate import StressRate
from fpx.models.stress.process import Stress


class EquivalentGaussian(StressRate):
    """Preumont and Piefort (1994). It puts all the variance and the static stress in one direction.

    That is exact for proportional stresses, and otherwise overstates the extremes.
    """

    def __init__(self, process: Stress, settings: Settings) -> None:
        super().__init__(process, settings)
        self._equivalent = process.equivalent_gaussian()
        self._equivalent.moment(2)

    def log_rate(self, levels: Array) -> Array:
        return self._equivalent.log_exit_rate(Barrier.at(levels, "both"))
