"""The von Mises stress as the size of its strongest direction alone."""

import numpy as np

from fpx.arrays import Array
from fpx.kernel.settings import Settings
from fpx.models.stress.approximate_rate import StressRate
from fpx.models.stress.process import Stress


class Dominant(StressRate):
    """Rychlik, Example 8: every eigenvalue but the largest is taken as zero. The static stress is kept whole."""

    def __init__(self, process: Stress, settings: Settings) -> None:
        super().__init__(process, settings)
        process.dominant_gaussian.moment(2)

    def log_rate(self, levels: Array) -> Array:
        along = self.process.dominant_barrier(levels)
        return np.where(along.upper > 0, self.process.dominant_gaussian.log_exit_rate(along), -np.inf)
