"""The working of the closed forms for a field whose standardised level is the same everywhere."""

from collections.abc import Callable, Sequence

from fpx.kernel.barrier import Side
from fpx.models.field.process import Field
from fpx.report import LOAD
from fpx.working import Sheet

_MEANINGS = (
    "weight of the corners: the pieces of the domain less any holes that count",
    "weight of the edges: their length in the metric of the field, L1 / √(2π)",
    "weight of the area in that metric, L2 / 2π",
    "weight of the volume in that metric, L3 / (2π)^1.5",
)

Rungs = Callable[[Sheet, str], Sequence[str]]
"""The formulas of the ladder at the score with this symbol."""


def sum_of_terms(sheet: Sheet, field: Field, side: Side | None, weights: Sequence[float], rungs: Rungs) -> str:
    """The formula of the weights times the rungs, over the sides."""
    if field.offset or not weights:
        sheet.stop()
    mean, std, factor = field.surveyed[0]
    sheet.give("mu", "mean", mean, LOAD)
    sheet.give("sigma", "standard deviation", std, LOAD)
    level = "u"
    if factor != 1:
        sheet.give("b", "factor of the barrier", factor)
        level = "b * u"
    sheet.let(
        "z", "level in standard deviations", f"(mu - {level}) / sigma" if side == "lower" else f"({level} - mu) / sigma"
    )
    scores = ["z"]
    if side == "both":
        if mean:
            sheet.let("z_2", "the same for the lower side", f"({level} + mu) / sigma")
        scores.append("z_2" if mean else "z")
    used = [rung for rung, weight in enumerate(weights) if weight]
    for rung in used:
        sheet.give(f"c_{rung}", _MEANINGS[rung], weights[rung])
    if field.structure.timed:
        sheet.say("Time is one more axis of the field, so the weights hold the duration, or one second for a hazard.")
    return sheet.over_sides(scores, lambda z: " + ".join(f"c_{rung} * ({rungs(sheet, z)[rung]})" for rung in used))
