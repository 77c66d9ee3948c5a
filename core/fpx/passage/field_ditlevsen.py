"""Ditlevsen's (2004) distribution of the extreme of a field, eqs. 21 and 23."""

import numpy as np

from fpx import normal, notices
from fpx.arrays import Array
from fpx.passage.field_curve import FieldCurve
from fpx.passage.field_terms import Recipe
from fpx.processes.base import Finding


def hazard_ladder(heights: Array, scale: Array) -> list[Array]:
    """-ln Phi(h) and its derivatives with alternating sign, in which r = phi / Phi."""
    h = np.clip(heights, -30.0, 1e6)
    log_safe = normal.log_cdf(h)
    log_ratio = normal.log_pdf(h) - log_safe
    r, scaled = np.exp(log_ratio), np.exp(np.minimum(log_ratio - scale, 300))
    point = _far_tail(-log_safe * np.exp(np.minimum(-scale, 500)), h, scaled)
    return [point, scaled, scaled * (h + r), scaled * ((h + r) * (h + 2 * r) - 1)]


def _far_tail(tail: Array, heights: Array, density: Array) -> Array:
    """The normal tail, replaced by the density times Mills' ratio where it is close to underflow."""
    if heights.max(initial=0.0) < 30:
        return tail
    h = np.maximum(heights, 30.0)
    return np.where(heights < 30, tail, density / (h + 1 / (h + 2 / (h + 3 / (h + 4 / h)))))


class FieldDitlevsen(FieldCurve):
    """The terms sum to the cumulative hazard. A third dimension takes the next rung of the same ladder."""

    recipe = Recipe(hazard_ladder, holes=False)

    def _log_hazard_of(self, log_sum: Array) -> Array:
        return log_sum

    def advise(self, finding: Finding) -> None:
        if len(self.process.structure.gradient) == 3 and (finding.horizon is not None):
            notices.assume("Ditlevsen's plane formula, continued to a third dimension")
