"""What every quadratic load shares: exact level functions from its form."""

import math
from abc import abstractmethod
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.errors import FpxError
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, Process, Stationary, Trait
from fpx.models.gaussian.process import Gaussian
from fpx.models.gaussian.relative_clumps import log_clump_size_like
from fpx.models.quadratic import saddle
from fpx.numerics.quadratic_form.curves import Curves
from fpx.numerics.quadratic_form.form import QuadraticForm
from fpx.report import LOAD, RATE, Column


class Quadratic(Stationary):
    """A non-central chi-square process (Rychlik, Definition 1), or a rising function of one."""

    kind = "quadratic"
    traits = frozenset({Trait.STATIONARY, Trait.QUADRATIC})

    @property
    @abstractmethod
    def form(self) -> QuadraticForm:
        """The load less its `offset`, which is kept apart so that a large one costs no precision."""

    @property
    @abstractmethod
    def linear(self) -> Gaussian | None:
        """The load without its quadratic part, if anything is left."""

    def __init__(self, offset: float) -> None:
        if not math.isfinite(offset):
            raise FpxError(f"must be a finite number, not {offset}", key="mean")
        self.offset = offset

    def form_levels(self, levels: Array) -> Array:
        """The levels of `form` that stand for these levels of the load."""
        return levels - self.offset

    @cached_property
    def curves(self) -> Curves:
        return Curves(self.form)

    @property
    def mean(self) -> float:
        return self.offset + float(self.form.mean)

    @property
    def std(self) -> float:
        return float(self.form.std)

    def log_rate(self, levels: Array) -> Array:
        return self.curves.log_rate(self.form_levels(levels))

    def log_above(self, levels: Array) -> Array:
        return self.curves.log_above(self.form_levels(levels))

    def log_below(self, levels: Array) -> Array:
        return self.curves.log_below(self.form_levels(levels))

    def reference(self) -> tuple[str, Process] | None:
        return None if self.linear is None else ("linear", self.linear)

    def log_clump_size(self, barrier: Barrier) -> Array:
        if self.linear is None:
            return super().log_clump_size(barrier)
        return log_clump_size_like(self.linear, self, barrier)

    def shape(self) -> tuple[float, float]:
        """The skewness, and the kurtosis (3 for a Gaussian load)."""
        _, skewness, excess = saddle.cumulants(self.form, np.zeros(()))
        return float(skewness), 3 + float(excess)

    def describe(self) -> list[Column]:
        skewness, kurtosis = self.shape()
        linear = [] if self.linear is None else [Column("linear_std", self.linear.std, LOAD)]
        return [*super().describe(), Column("skewness", skewness), Column("kurtosis", kurtosis), *linear]

    def charts(self, answered: AnsweredLevels | None) -> list[Chart]:
        if answered is not None:
            return []
        levels = self.mean + self.std * np.linspace(-5, 7, 241)
        series = []
        for label, load in (("quadratic", self), ("linear", self.linear)):
            if load is not None:
                rates = np.exp(load.log_rate(levels))
                shown = np.where(rates * self.zero_crossing_period > 1e-9, rates, np.nan)
                series.append(Series(label, levels, shown, "line" if load is self else "dashed"))
        return [Chart("Upcrossing rate", Axis("Level", LOAD), Axis("Rate", RATE, log=True), series)]
