"""Closed forms for peaks: Rice's distribution of local maxima, and the crossing-rate bound on crests."""

import math
from typing import TYPE_CHECKING

import numpy as np

from fpx.arrays import Array
from fpx.excursions.peak_query import PeakQuery, Peaks
from fpx.excursions.protocols import gaussian_view
from fpx.kernel.barrier import Barrier
from fpx.kernel.curve import heights_of
from fpx.kernel.process import Stationary
from fpx.kernel.queries import Answer
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate
from fpx.models.gaussian.independent_peaks import local_maximum_above
from fpx.notices import assume
from fpx.numerics import normal
from fpx.report import RATE

if TYPE_CHECKING:
    from fpx.working import Sheet


class Rice(Peaks):
    """A local maximum is sqrt(1 - alpha2^2) U + alpha2 R for a normal U and a Rayleigh R: Rychlik, 4.3 and Lemma 3.

    A rising transformation moves each maximum and makes no new ones.
    """

    kinds = ("maximum",)

    def __init__(self, process: Stationary, settings: Settings) -> None:
        super().__init__(process, settings)
        self.view = gaussian_view(process)

    def check(self, query: PeakQuery) -> None:
        super().check(query)
        self.view.gaussian.moment(4)

    def log_beyond(self, levels: Array, query: PeakQuery) -> Estimate:
        scores = np.clip(heights_of(self.view.standardise(levels), query.side), -1e6, 1e6)
        regularity = float(self.view.gaussian.alpha2)
        width = max(math.sqrt(1 - regularity**2), 1e-12)
        rayleigh = math.log(regularity) - 0.5 * scores**2 + normal.log_cdf(scores * regularity / width)
        return Estimate(np.minimum(np.logaddexp(normal.log_cdf(-scores / width), rayleigh), 0.0))

    def log_peak_rate(self, query: PeakQuery) -> float:
        return -math.log(self.view.gaussian.zero_crossing_period * self.view.gaussian.alpha2)

    def write_probability(self, sheet: "Sheet", query: PeakQuery) -> None:
        [score] = self.process.write_scores(sheet, query.side)
        sheet.let("P", "share of the peaks beyond the level", local_maximum_above(sheet, self.view.gaussian, score))


class CrossingBound(Peaks):
    """A crest beyond a level needs a crossing of it, so their share is at most rate(level) / rate(mean).

    Rychlik, eq. 3.3. It is Rayleigh's distribution for a Gaussian load.
    """

    def __init__(self, process: Stationary, settings: Settings) -> None:
        super().__init__(process, settings)
        self.log_waves = self.log_peak_rate(PeakQuery())

    def log_beyond(self, levels: Array, query: PeakQuery) -> Estimate:
        beyond = heights_of(levels - self.process.mean, query.side) > 0
        logs = np.zeros(levels.shape)
        if beyond.any():
            with np.errstate(over="ignore"):
                logs[beyond] = np.minimum(self.process.log_rate(levels[beyond]) - self.log_waves, 0.0)
        return Estimate(logs)

    def remarks(self, levels: Array, query: PeakQuery) -> Answer:
        assume("the probability is an upper bound, which is close at high levels")
        return Answer([])

    def write_probability(self, sheet: "Sheet", query: PeakQuery) -> None:
        self.process.write_rate(sheet, Barrier.at([sheet["u"]], query.side))
        sheet.give("nu_0", "rate of crossings of the mean", math.exp(self.log_waves), RATE)
        sheet.let("P", "upper bound on the share of the peaks beyond the level", "min(nu / nu_0, 1)")
