"""`fpx fatigue`."""

from dataclasses import dataclass
from typing import Annotated

import typer

from fpx import notices
from fpx.errors import FpxError
from fpx.fatigue.code_curves import BELOW_MEDIAN
from fpx.fatigue.rainflow import Residue
from fpx.fatigue.reliability import Scatter
from fpx.questions.equivalent_load import equivalent_load
from fpx.questions.fatigue import fatigue_life
from fpx.report import Report
from fpx_cli.commands import options
from fpx_cli.commands.options import Durations, SimulationOptions, method_option, option
from fpx_cli.commands.question import Question
from fpx_cli.commands.sn_options import SnOptions, positive_option
from fpx_cli.specs.material import SnCurveSpec
from fpx_cli.specs.model import Model

ResidueOption = Annotated[
    Residue | None, typer.Option("--residue", help="How to count the ranges that never close. Default: half.")
]


@dataclass(frozen=True)
class RiskOptions:
    HEADING = "The risk of failure"

    sn_scatter: Annotated[
        str | None, option("S", "The std of log10 N: adds the probability of failure.", "--sn-scatter")
    ] = None
    stress_uncertainty: Annotated[
        str | None, option("SHARE", "The coefficient of variation of the stress.", "--stress-uncertainty")
    ] = None
    probability: Annotated[list[str] | None, option("P", "Give the life at this risk.", "--probability")] = None

    def scatter(self, sn: SnCurveSpec) -> Scatter | None:
        """The curve of a code is a design curve, and any other is the median unless the spec says otherwise."""
        stress = options.one_fraction(self.stress_uncertainty, "--stress-uncertainty")
        stress = sn.stress_uncertainty if stress is None else stress
        if (life := positive_option(self.sn_scatter, "--sn-scatter") or sn.scatter) is None:
            if stress is not None:
                hint = "Add --sn-scatter, the standard deviation of log10 N. It is about 0.2 for a weld."
                raise FpxError(
                    "the uncertainty of the stress adds to the scatter of the S-N curve, which has none", hint
                )
            return None
        below = BELOW_MEDIAN if sn.curve is not None and sn.below_median is None else sn.below_median
        return Scatter(life, below or 0.0, stress or 0.0)


@Question
def fatigue(
    model: Model,
    *,
    sn: SnOptions,
    duration: Durations = None,
    risk: RiskOptions,
    equivalent: Annotated[
        bool, typer.Option("--equivalent-load", help="Give the damage-equivalent range for --sn-slope.")
    ] = False,
    equivalent_cycles: Annotated[
        str | None, option("N", "Its cycles in the duration. Default: one a second.", "--equivalent-cycles")
    ] = None,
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
      fpx fatigue specs/weld.yaml --sn-curve dnv-2016-air-D --sn-scatter 0.2 --duration 500h
      fpx fatigue specs/strain-gauge.yaml --equivalent-load --sn-slope 4
    """
    durations = options.durations(duration, model)
    if equivalent or equivalent_cycles is not None:
        if damage_limit is not None or risk != RiskOptions():
            raise FpxError("an equivalent load has no damage to limit, and no risk", "Ask for those without it.")
        if model.material.damage_limit is not None:
            notices.warn("limit-unchecked", "The material's damage limit is not checked for an equivalent load.")
        return equivalent_load(
            model.process,
            sn.slope_only(model.material),
            durations,
            cycles=positive_option(equivalent_cycles, "--equivalent-cycles"),
            method=method,
            residue=residue,
            settings=how.settings(),
        )
    return fatigue_life(
        model.process,
        sn.curve(model),
        durations,
        method=method,
        residue=residue,
        damage_limit=positive_option(damage_limit, "--damage-limit"),
        material_limit=model.material.damage_limit,
        scatter=risk.scatter(sn.keys(model.material)),
        probability=options.fractions(risk.probability, "--probability"),
        settings=how.settings(),
    )
