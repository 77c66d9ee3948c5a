"""Ditlevsen's (2004) distribution of the extreme of a field, eqs. 21 and 23."""

from typing import TYPE_CHECKING

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels
from fpx.models.field.survival import FieldCurve
from fpx.models.field.terms import Recipe
from fpx.numerics import normal
from fpx.numerics.normal_grid import mills_ratio

if TYPE_CHECKING:
    from fpx.working import Sheet


def hazard_ladder(heights: Array, scale: Array) -> list[Array]:
    """-ln Phi(h) and its derivatives with alternating sign, in which r = phi / Phi."""
    h = np.clip(heights, -30.0, 1e6)
    log_density, mills = normal.log_pdf(h), mills_ratio(np.abs(h))
    density = np.exp(np.maximum(log_density, -600.0))  # Underflow is slow.
    smaller = density * mills
    safe = np.where(h > 0, 1 - smaller, smaller)
    r, scaled = density / safe, np.exp(np.minimum(log_density - scale, 200)) / safe
    hazard = -np.where(h > 0, np.log1p(-smaller), np.log(smaller))
    return [scaled * (hazard / r), scaled, scaled * (h + r), scaled * ((h + r) * (h + 2 * r) - 1)]


class FieldDitlevsen(FieldCurve):
    """The terms sum to the cumulative hazard. A third dimension takes the next rung of the same ladder."""

    recipe = Recipe(hazard_ladder, holes=False)

    def _log_hazard_of(self, log_sum: Array) -> Array:
        return log_sum

    def advise(self, answered: AnsweredLevels) -> None:
        if len(self.process.structure.gradient) == 3 and (answered.horizon is not None):
            notices.assume("Ditlevsen's plane formula, continued to a third dimension")

    def _rung_formulas(self, sheet: "Sheet", score: str) -> list[str]:
        r, z = f"r{score[1:]}", score
        sheet.let(
            r, "normal density over the probability of being safe", f"exp(-{z}**2 / 2) / (sqrt(2 * pi) * Phi({z}))"
        )
        return [sheet.minus_log(f"Phi(-{z})"), r, f"{r} * ({z} + {r})", f"{r} * (({z} + {r}) * ({z} + 2 * {r}) - 1)"]

    def write_probability(self, sheet: "Sheet", barrier: Barrier) -> None:
        sheet.probability_from(self._sum_formula(sheet, barrier, sheet.row["duration"]))
