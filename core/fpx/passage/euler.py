"""The expected Euler characteristic of the excursion set: its pieces less its holes (Adler and Taylor 2007)."""

import math

import numpy as np

from fpx import normal, notices
from fpx.arrays import Array
from fpx.passage.field_curve import FieldCurve
from fpx.passage.field_tail import log_tail
from fpx.passage.field_terms import Recipe
from fpx.processes.base import Finding
from fpx.report import Column

_PEAKS = (-math.inf, 0.0, 1.0, math.sqrt(3))
_LIKELY = 0.2
_CERTAIN = -1e-100


def hermite_ladder(heights: Array, scale: Array) -> list[Array]:
    """Phi(-h), and phi(h) times the Hermite polynomials."""
    h = np.clip(heights, -1e6, 1e6)
    density = np.exp(np.minimum(normal.log_pdf(h) - scale, 300))
    point = np.exp(np.minimum(log_tail(h) - scale, 300))
    return [point, density, h * density, (h**2 - 1) * density]


def falling_ladder(heights: Array, scale: Array) -> list[Array]:
    """The same with each rung held at its peak below that height, since a lower level is never the safer one."""
    rungs = hermite_ladder(heights, scale)
    tops = [float(hermite_ladder(np.array(peak), np.zeros(()))[rung]) for rung, peak in enumerate(_PEAKS)]
    growth = np.exp(np.minimum(-scale, 300))
    return [np.where(heights < peak, top * growth, rung) for rung, peak, top in zip(rungs, _PEAKS, tops, strict=True)]


class Euler(FieldCurve):
    """At a high level the set is one piece or none, so the expected count is the probability of an exceedance."""

    recipe = Recipe(falling_ladder)

    def _log_hazard_of(self, log_sum: Array) -> Array:
        return normal.log_minus_log_complement(np.minimum(log_sum, _CERTAIN))

    def columns(self, finding: Finding) -> list[Column]:
        if finding.duration is None or self.process.offset or self.recipe.interior:
            return []
        counts = np.zeros(len(finding.barrier))
        for duration in np.unique(finding.duration).tolist():
            rows = finding.duration == duration
            sides, _, scale = self.sides(finding.barrier[rows], np.zeros(rows.sum()))
            for side in sides:
                counts[rows] += np.exp(scale) * self.terms.total(side, scale, Recipe(hermite_ladder), duration)
        return [Column("euler_characteristic", counts)]

    def log_probability(self, finding: Finding) -> Array:
        """ln P in each row; for a return period, the log hazard."""
        if finding.duration is None:
            return self.log_hazard(finding.barrier).log
        logs = np.zeros(len(finding.barrier))
        for duration in np.unique(finding.duration).tolist():
            rows = finding.duration == duration
            logs[rows] = self.log_cumulative_hazard(finding.barrier[rows], duration).log
        return normal.log_probability_of(logs)

    def advise(self, finding: Finding) -> None:
        if finding.horizon is None:
            return
        lowest = self.sides(finding.barrier, np.zeros(len(finding.barrier)))[1]
        low = lowest < _PEAKS[len(self.process.structure.gradient)] + 0.5
        if finding.duration is not None:
            low |= self.log_probability(finding) > math.log(_LIKELY)
        if low.any():
            notices.warn(
                "level-too-low",
                "A level is too low for this method, which holds only where exceedances are rare: the excursion set "
                f"is then one piece or none. Above a probability of {_LIKELY:g}, or near the mean, it has several "
                "pieces and holes. Use --method ditlevsen or simulation.",
            )
