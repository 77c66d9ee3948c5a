"""`fpx fatigue`."""

from typing import Annotated

import typer

from fpx.fatigue.rainflow import Residue
from fpx.questions.fatigue import fatigue_life
from fpx.report import Report
from fpx_cli.commands import options
from fpx_cli.commands.options import Durations, SimulationOptions, method_option, option
from fpx_cli.commands.question import Question
from fpx_cli.commands.sn_options import SnOptions, positive_option
from fpx_cli.specs.model import Model

ResidueOption = Annotated[
    Residue | None, typer.Option("--residue", help="How to count the ranges that never close. Default: half.")
]


@Question
def fatigue(
    model: Model,
    *,
    sn: SnOptions,
    duration: Durations = None,
    damage_limit: Annotated[
        str | None, option("D", "Exit with status 1 if the damage passes this, such as 0.3.", "--damage-limit")
    ] = None,
    method: Annotated[
        str | None, method_option("fatigue", "rainflow for a record, else narrow-band. `all` compares them")
    ] = None,
    residue: ResidueOption = None,
    how: SimulationOptions,
) -> Report:
    """How long does it last?

    Gives the life, and the Palmgren-Miner damage within --duration (for a record, by default within its own). The
    S-N curve comes from the options or from the spec's `material`. For the oscillation intensity of an interval, see
    `fpx cycles`.

    \b
    Examples:
      fpx fatigue specs/weld.yaml --duration 500h --method all
      fpx fatigue specs/strain-gauge.yaml --sn-slope 3 --sn-constant 1e12 --sn-stress range
    """
    return fatigue_life(
        model.process,
        sn.curve(model),
        options.durations(duration, model),
        method=method,
        residue=residue,
        damage_limit=positive_option(damage_limit, "--damage-limit"),
        material_limit=model.material.damage_limit,
        settings=how.settings(),
    )
