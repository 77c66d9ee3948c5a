"""Extremes from several runs of one load, such as the seeds of a simulation, each of which gives one."""

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Side
from fpx.models.extremes.fit import Estimator
from fpx.models.extremes.observations import Observations
from fpx.models.extremes.peaks import Maxima
from fpx.models.extremes.process import Extremes
from fpx.models.extremes.tail import Distribution


class Runs(Extremes):
    """From the `highest` and the `lowest` value of each run. Which is its extreme depends on the side."""

    def __init__(
        self,
        highest: Array,
        lowest: Array,
        sampling: Maxima,
        distribution: Distribution | None = None,
        estimator: Estimator = "likelihood",
        side: Side | None = None,
    ) -> None:
        self._by_side = {"upper": highest, "lower": lowest, "both": np.where(highest >= -lowest, highest, lowest)}
        super().__init__(Observations(self._by_side[side or "upper"]), sampling, distribution, estimator, side)

    def facing(self, side: Side) -> Extremes:
        faced = super().facing(side)
        if faced is not self:
            faced.observations = Observations(self._by_side[side])
        return faced
