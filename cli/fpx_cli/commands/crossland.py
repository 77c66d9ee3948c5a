"""`fpx crossland`."""

from dataclasses import dataclass
from typing import Annotated

from fpx.errors import FpxError
from fpx.fatigue.crossland import Material
from fpx.questions import crossland as criterion
from fpx.report import Report
from fpx_cli.commands import options
from fpx_cli.commands.options import Durations, SimulationOptions, method_option, option
from fpx_cli.commands.question import Question
from fpx_cli.commands.sn_options import positive_option
from fpx_cli.specs.material import MaterialSpec
from fpx_cli.specs.model import Model


@dataclass(frozen=True)
class LimitOptions:
    """The endurance limits of a command: its options, over the `material` of the spec."""

    HEADING = "Endurance limits"

    tension_limit: Annotated[
        str | None, option("STRESS", "The endurance limit in fully reversed tension.", "--tension-limit")
    ] = None
    torsion_limit: Annotated[
        str | None, option("STRESS", "The endurance limit in fully reversed torsion.", "--torsion-limit")
    ] = None

    def given(self, material: MaterialSpec) -> bool:
        """Whether the options or the material hold either limit."""
        return any((self != LimitOptions(), material.tension_limit, material.torsion_limit))

    def material(self, material: MaterialSpec) -> Material:
        tension = positive_option(self.tension_limit, "--tension-limit") or material.tension_limit
        torsion = positive_option(self.torsion_limit, "--torsion-limit") or material.torsion_limit
        if tension is None or torsion is None:
            raise FpxError(
                f"the material has no {'tension' if tension is None else 'torsion'} limit",
                "Give --tension-limit and --torsion-limit in the unit of the stress, or `tension_limit` and "
                "`torsion_limit` under `material` in the spec.",
            )
        return Material(tension, torsion)


@Question
def crossland(
    model: Model,
    *,
    duration: Durations = None,
    limits: LimitOptions,
    method: Annotated[str | None, method_option("crossland", "poisson")] = None,
    how: SimulationOptions,
) -> Report:
    """Is the endurance limit respected?

    Checks Crossland's criterion on the expected maxima of the shear and the hydrostatic stress within the duration.
    The exit status is 1 if the utilisation is above 1.

    \b
    Examples:
      fpx crossland specs/bracket.yaml --duration 1h
      fpx crossland specs/bolt.yaml --duration 10y --tension-limit 313 --torsion-limit 196
    """
    material = limits.material(model.material)
    return criterion.crossland(
        model.process,
        options.durations(duration, model),
        material.tension_limit,
        material.torsion_limit,
        method=method,
        settings=how.settings(),
    )
