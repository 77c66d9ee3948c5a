"""The S-N curve of a command: its options, over the `material` of the spec."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Annotated

import msgspec
import typer

from fpx import notices
from fpx.errors import FpxError
from fpx.fatigue import code_curves
from fpx.fatigue.code_curves import CodeCurve
from fpx.fatigue.sn_curve import SnCurve, StressMeasure
from fpx_cli import quantities, units
from fpx_cli.commands.options import option
from fpx_cli.specs.material import MaterialSpec, SnCurveSpec, metres
from fpx_cli.specs.model import Model

_THICKEST = 1.0  # m
_SHAPE = ("slope", "constant", "stress", "second_slope", "knee_cycles")
_CUTOFF = ("cutoff", "cutoff_cycles")


@dataclass(frozen=True)
class SnOptions:
    HEADING = "The S-N curve"

    sn_curve: Annotated[
        str | None, option("NAME", "A code's curve: dnv-2016-air-D, dnv-2016-seawater-D, eurocode-71.", "--sn-curve")
    ] = None
    sn_slope: Annotated[str | None, option("K", "The k of the S-N curve N s^k = C.", "--sn-slope")] = None
    sn_constant: Annotated[str | None, option("C", "Its C, with s in the unit of the load.", "--sn-constant")] = None
    sn_stress: Annotated[
        StressMeasure | None, typer.Option("--sn-stress", help="What its s is. There is no default.")
    ] = None
    sn_second_slope: Annotated[str | None, option("K", "Its slope past the knee.", "--sn-second-slope")] = None
    sn_knee_cycles: Annotated[str | None, option("N", "The cycles at the knee.", "--sn-knee-cycles")] = None
    sn_cutoff: Annotated[
        str | None, option("STRESS", "The s below which it does no damage, in MPa for --sn-curve.", "--sn-cutoff")
    ] = None
    sn_cutoff_cycles: Annotated[str | None, option("N", "Or the cycles at that s.", "--sn-cutoff-cycles")] = None
    scf: Annotated[str | None, option("FACTOR", "The stress concentration factor.", "--scf")] = None
    thickness: Annotated[str | None, option("LENGTH", "Correct for this plate: 40mm.", "--thickness")] = None
    goodman: Annotated[bool, typer.Option("--goodman", help="Correct for tensile mean stress.")] = False
    ultimate_strength: Annotated[
        str | None, option("STRESS", "The tensile strength, for --goodman.", "--ultimate-strength")
    ] = None

    def given(self, material: MaterialSpec) -> bool:
        """Whether the options or the material say anything of an S-N curve."""
        return material.sn is not None or self != SnOptions()

    def keys(self, material: MaterialSpec) -> SnCurveSpec:
        """The spec's keys after these options. A whole curve given here takes the place of the spec's."""
        numbers = (*(key for key in _SHAPE if key != "stress"), *_CUTOFF)
        own = {
            **{key: positive_option(getattr(self, f"sn_{key}"), _flag(f"sn_{key}")) for key in numbers},
            "curve": self.sn_curve,
            "stress": self.sn_stress,
            "scf": positive_option(self.scf, "--scf"),
            "thickness": positive_option(self.thickness, "--thickness", metres),
        }
        sn = material.sn or SnCurveSpec()
        cleared = _displaced({key for key, value in own.items() if value is not None}, named=sn.curve is not None)
        given = {key: value for key, value in own.items() if value is not None}
        return msgspec.structs.replace(sn, **(dict.fromkeys(cleared) | given))

    def curve(self, model: Model) -> SnCurve:
        sn = self.keys(model.material)
        code = None if sn.curve is None else code_curves.code_curve(sn.curve)
        curve = _own_curve(sn) if code is None else _in_unit(code, sn, model.unit)
        if sn.cutoff is not None and sn.cutoff_cycles is not None:
            raise FpxError("the cut-off is given both as a stress and in cycles", "Give one of them.")
        curve = curve.cut_at(sn.cutoff_cycles) if sn.cutoff_cycles else replace(curve, cutoff=sn.cutoff or curve.cutoff)
        curve = curve.under(_concentration(sn) * _thickness_factor(sn, code))
        return replace(curve, goodman_strength=self._strength(model.material))

    def slope_only(self, material: MaterialSpec) -> SnCurve:
        """For an equivalent load, which depends on one slope and on what changes the cycles, and on no strength."""
        sn, used = self.keys(material), ("sn_slope", "scf", "goodman", "ultimate_strength")
        if (slope := positive_option(self.sn_slope, "--sn-slope") or sn.slope) is None:
            raise FpxError(
                "an equivalent load is for one slope", "Add --sn-slope, such as 4 for steel or 10 for a blade."
            )
        if unused := [_flag(own.name) for own in fields(self) if own.name not in used and getattr(self, own.name)]:
            notices.warn("unused-option", f"An equivalent load needs one slope, so {', '.join(unused)} had no effect.")
        elif sn.curve or sn.second_slope or sn.cutoff or sn.cutoff_cycles or sn.thickness:
            notices.assume("the knee, the cut-off and the thickness of the spec's S-N curve play no part")
        return SnCurve(slope, 1.0, "range", goodman_strength=self._strength(material), factor=_concentration(sn))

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


def _displaced(given: set[str], named: bool) -> tuple[str, ...]:
    """The keys of a spec's curve, which may be `named`, that give way to options for the `given` keys."""
    if "curve" in given or (named and {"slope", "constant"} <= given):
        return ("curve", *_SHAPE, *_CUTOFF, "thickness_exponent", "below_median")
    return _CUTOFF if given.intersection(_CUTOFF) else ()


def overridden_keys(options: Mapping[str, object]) -> dict[str, str]:
    """The keys of `material` that these options of a command leave without effect, each with its option."""
    given = {name.removeprefix("sn_"): _flag(name) for name, value in options.items() if value is not None}
    curve = {key: flag for key, flag in given.items() if key in SnCurveSpec.__struct_fields__}
    for key, flag in list(curve.items()):
        curve = dict.fromkeys(_displaced({key}, named=False), flag) | curve
    if {"slope", "constant"} <= given.keys():
        curve.setdefault("curve", given["constant"])
    strengths = {f"material.{key}": flag for key, flag in given.items() if key in MaterialSpec.__struct_fields__}
    return strengths | {f"material.sn.{key}": flag for key, flag in curve.items()}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _own_curve(sn: SnCurveSpec) -> SnCurve:
    if sn.slope is None or sn.constant is None:
        raise FpxError(
            f"the S-N curve has no {'slope' if sn.slope is None else 'constant'}",
            "For N s^k = C give --sn-slope K --sn-constant C --sn-stress amplitude|range, or `material.sn`. For the "
            "curve of a code give --sn-curve.",
        )
    if sn.stress is None:
        raise FpxError(
            "the S-N curve does not say whether its stress is an amplitude or a range",
            f"Add --sn-stress amplitude or --sn-stress range. The two lives differ by a factor of 2^{sn.slope:g}.",
        )
    if (sn.second_slope is None) != (sn.knee_cycles is None):
        raise FpxError(
            "a second slope and the cycles at its knee go together",
            "Give both --sn-second-slope and --sn-knee-cycles, or neither.",
        )
    return SnCurve(sn.slope, sn.constant, sn.stress, sn.second_slope, sn.knee_cycles)


def _in_unit(code: CodeCurve, sn: SnCurveSpec, unit: str) -> SnCurve:
    """The curve of a code, for a load in this unit."""
    if clash := [key for key in _SHAPE if getattr(sn, key) not in (None, "range")]:
        raise FpxError(
            f"the curve {sn.curve} has its own {clash[0].replace('_', ' ')}",
            "Give a curve either by its name, or by its slope, constant and stress.",
        )
    if (scale := units.factor(unit, code_curves.UNIT)) is None:
        fault = f"'{unit}' is no known unit of stress" if unit else "the unit of the load is not known"
        state = "" if units.is_known(unit) else "If the load is a stress, give its unit, as in --set unit=MPa. "
        raise FpxError(
            f"the curve {sn.curve} is in MPa, and {fault}",
            f"{state}A force, a moment or a strain needs its stress per unit: --set 'transfer={{type: gain, value: "
            "FACTOR}' --set unit=MPa.",
        )
    code.advise()
    if not units.same(unit, code_curves.UNIT):
        notices.assume(f"the load is converted to MPa for the curve: 1 {unit} is {scale:.6g} MPa")
    return code.curve.under(scale)


def _concentration(sn: SnCurveSpec) -> float:
    if sn.scf is not None:
        notices.assume(f"every range is multiplied by a stress concentration factor of {sn.scf:g}")
    return sn.scf or 1.0


def _thickness_factor(sn: SnCurveSpec, code: CodeCurve | None) -> float:
    reference = sn.reference_thickness or code_curves.REFERENCE_THICKNESS
    exponent = code.thickness_exponent if code and sn.thickness_exponent is None else sn.thickness_exponent
    if sn.thickness is None:
        if exponent:
            notices.assume(f"no thickness correction: a plate over {1e3 * reference:g} mm needs --thickness")
        return 1.0
    if exponent is None:
        hint = "Add it as `material.sn.thickness_exponent`, as in --set material.sn.thickness_exponent=0.2."
        raise FpxError("the thickness correction of a curve that has no name needs its exponent", hint)
    if sn.thickness > _THICKEST:
        notices.warn(
            "thick-plate", f"The thickness is {sn.thickness:g} m, which is not that of a plate. Check its unit."
        )
    factor = max(sn.thickness / reference, 1.0) ** exponent
    notices.assume(
        f"a thickness of {1e3 * sn.thickness:g} mm multiplies every range by {factor:.5g}, with an exponent of "
        f"{exponent:g} above {1e3 * reference:g} mm{code.thickness_scope if code else ''}"
    )
    return factor


def positive_option(text: str | None, name: str, read: Callable[[str], float] = quantities.number) -> float | None:
    """The number above zero that an option holds, or None if it is not given."""
    if text is None:
        return None
    try:
        value = read(text)
    except FpxError as error:
        raise FpxError(error.message, error.hint, key=name) from None
    if value <= 0:
        raise FpxError(f"must be above zero, not {value:g}", key=name)
    return value
