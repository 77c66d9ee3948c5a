"""The expected Euler characteristic of the excursion set: its pieces less its holes (Adler and Taylor 2007)."""

import math
from typing import TYPE_CHECKING

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels
from fpx.models.field.survival import FieldCurve
from fpx.models.field.terms import Recipe
from fpx.numerics import normal
from fpx.numerics.normal_grid import log_tail
from fpx.report import Column

if TYPE_CHECKING:
    from fpx.working import Sheet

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

    def columns(self, answered: AnsweredLevels) -> list[Column]:
        if answered.duration is None or self.process.offset or self.recipe.interior:
            return []
        counts = np.zeros(len(answered.barrier))
        for duration in np.unique(answered.duration).tolist():
            rows = answered.duration == duration
            sides, _, scale = self.sides(answered.barrier[rows], np.zeros(rows.sum()))
            for side in sides:
                counts[rows] += np.exp(scale) * self.terms.total(side, scale, Recipe(hermite_ladder), duration)
        return [Column("euler_characteristic", counts)]

    def log_probability(self, answered: AnsweredLevels) -> Array:
        """ln P in each row; for a return period, the log hazard."""
        if answered.duration is None:
            return self.log_hazard(answered.barrier).log
        logs = np.zeros(len(answered.barrier))
        for duration in np.unique(answered.duration).tolist():
            rows = answered.duration == duration
            logs[rows] = self.log_cumulative_hazard(answered.barrier[rows], duration).log
        return normal.log_probability_of(logs)

    def advise(self, answered: AnsweredLevels) -> None:
        if answered.horizon is None:
            return
        lowest = self.sides(answered.barrier, np.zeros(len(answered.barrier)))[1]
        low = lowest < _PEAKS[len(self.process.structure.gradient)] + 0.5
        if answered.duration is not None:
            low |= self.log_probability(answered) > math.log(_LIKELY)
        if low.any():
            notices.warn(
                "level-too-low",
                "A level is too low for this method, which holds only where exceedances are rare: the excursion set "
                f"is then one piece or none. Above a probability of {_LIKELY:g}, or near the mean, it has several "
                "pieces and holes. Use --method ditlevsen or simulation.",
            )

    def _rung_formulas(self, sheet: "Sheet", score: str) -> list[str]:
        sheet.let(density := f"phi{score[1:]}", "normal density", f"exp(-{score}**2 / 2) / sqrt(2 * pi)")
        return [f"Phi(-{score})", density, f"{score} * {density}", f"({score}**2 - 1) * {density}"]

    def write_probability(self, sheet: "Sheet", barrier: Barrier) -> None:
        total = self._sum_formula(sheet, barrier, sheet.row["duration"])
        sheet.let("P", "probability of an exceedance: the expected number of excursions", total)
