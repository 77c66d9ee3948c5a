"""The commands that ask a question of a model, and that a check can run."""

from fpx import lazy
from fpx_cli.commands.question import Question

QUESTIONS = {
    "describe": "fpx_cli.commands.describe:describe",
    "crossing-rate": "fpx_cli.commands.crossing_rate:crossing_rate",
    "return-period": "fpx_cli.commands.first_passage:return_period",
    "exceedance": "fpx_cli.commands.first_passage:exceedance",
    "design-level": "fpx_cli.commands.first_passage:design_level",
    "maximum": "fpx_cli.commands.first_passage:maximum",
    "compare": "fpx_cli.commands.compare:compare",
    "crossland": "fpx_cli.commands.crossland:crossland",
    "fatigue": "fpx_cli.commands.fatigue:fatigue",
    "cycles": "fpx_cli.commands.cycles:cycles",
    "peaks": "fpx_cli.commands.peaks:peaks",
    "excursions": "fpx_cli.commands.excursions:excursions",
    "operability": "fpx_cli.commands.operability:operability",
    "response-spectrum": "fpx_cli.commands.response_spectrum:response_spectrum",
    "contour": "fpx_cli.commands.contour:contour",
    "map": "fpx_cli.commands.map:map_nodes",
}


def questions() -> dict[str, Question]:
    return {name: lazy.load(reference) for name, reference in QUESTIONS.items()}
