"""The S-N curve of a command: its options, over the `material` of the spec."""

from dataclasses import dataclass
from typing import Annotated

import typer

from fpx.errors import FpxError
from fpx.fatigue.sn_curve import SnCurve, StressMeasure
from fpx_cli import quantities
from fpx_cli.commands.options import option
from fpx_cli.specs.material import MaterialSpec, SnCurveSpec


@dataclass(frozen=True)
class SnOptions:
    sn_slope: Annotated[str | None, option("K", "The k of the S-N curve N s^k = C.", "--sn-slope")] = None
    sn_constant: Annotated[str | None, option("C", "Its C, with s in the unit of the load.", "--sn-constant")] = None
    sn_stress: Annotated[
        StressMeasure | None, typer.Option("--sn-stress", help="What its s is. There is no default.")
    ] = None
    sn_second_slope: Annotated[str | None, option("K", "Its slope past the knee.", "--sn-second-slope")] = None
    sn_knee_cycles: Annotated[str | None, option("N", "The cycles at the knee.", "--sn-knee-cycles")] = None
    goodman: Annotated[bool, typer.Option("--goodman", help="Correct for tensile mean stress.")] = False
    ultimate_strength: Annotated[
        str | None, option("STRESS", "The tensile strength, for --goodman.", "--ultimate-strength")
    ] = None

    def given(self, material: MaterialSpec) -> bool:
        """Whether the options or the material say anything of an S-N curve."""
        return material.sn is not None or self != SnOptions()

    def curve(self, material: MaterialSpec) -> SnCurve:
        sn = material.sn or SnCurveSpec()
        slope = positive_option(self.sn_slope, "--sn-slope") or sn.slope
        constant = positive_option(self.sn_constant, "--sn-constant") or sn.constant
        if slope is None or constant is None:
            raise FpxError(
                f"the S-N curve has no {'slope' if slope is None else 'constant'}",
                "For N s^k = C give --sn-slope K --sn-constant C --sn-stress amplitude|range, or `material.sn`.",
            )
        if (stress := self.sn_stress or sn.stress) is None:
            raise FpxError(
                "the S-N curve does not say whether its stress is an amplitude or a range",
                f"Add --sn-stress amplitude or --sn-stress range. The two lives differ by a factor of 2^{slope:g}.",
            )
        second_slope = positive_option(self.sn_second_slope, "--sn-second-slope") or sn.second_slope
        knee_cycles = positive_option(self.sn_knee_cycles, "--sn-knee-cycles") or sn.knee_cycles
        if (second_slope is None) != (knee_cycles is None):
            raise FpxError(
                "a second slope and the cycles at its knee go together",
                "Give both --sn-second-slope and --sn-knee-cycles, or neither.",
            )
        return SnCurve(slope, constant, stress, second_slope, knee_cycles, self._strength(material))

    def _strength(self, material: MaterialSpec) -> float | None:
        strength = positive_option(self.ultimate_strength, "--ultimate-strength")
        if not self.goodman:
            if strength is not None:
                raise FpxError("is used only by Goodman's correction", "Add --goodman.", key="--ultimate-strength")
            return None
        if (strength := strength or material.ultimate_strength) is None:
            hint = "Add --ultimate-strength, or `material.ultimate_strength`."
            raise FpxError("needs the tensile strength", hint, key="--goodman")
        return strength


def positive_option(text: str | None, name: str) -> float | None:
    """The number above zero that an option holds, or None if it is not given."""
    if text is None:
        return None
    try:
        value = quantities.number(text)
    except FpxError as error:
        raise FpxError(error.message, error.hint, key=name) from None
    if value <= 0:
        raise FpxError(f"must be above zero, not {value:g}", key=name)
    return value
