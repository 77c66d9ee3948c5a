"""The `transfer` block: one of several types, or a list of them in series."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Literal, TypeAlias

from msgspec import Meta

from fpx import notices
from fpx.spectra.transfer import OUTPUTS, Chain, Derivative, Excitation, Gain, Oscillator, Transfer, TransferTable
from fpx.spectra.wave_filter import split_operator
from fpx_cli import units
from fpx_cli.specs.blocks import Block, File, Fraction, Frequency
from fpx_cli.specs.modes import ModesTransferSpec, Output
from fpx_cli.specs.operator import OperatorBlock
from fpx_cli.specs.vessel import VesselSpec, operator_of

if TYPE_CHECKING:
    from fpx.spectra.directional import ResponseOperator


class OscillatorTransferSpec(Block, tag="oscillator", tag_field="type"):
    """A mass, spring and damper: under a force, with a static gain of 1, or under a base acceleration."""

    frequency: Frequency
    damping: Fraction
    excitation: Excitation | None = None
    output: Output | None = None

    def build(self) -> Transfer:
        return Oscillator(self.frequency, self.damping, self._excitation, self.output)

    @property
    def _excitation(self) -> Excitation:
        return self.excitation or ("base" if self.output in OUTPUTS["base"] else "force")

    @property
    def order(self) -> int:
        """How many times the unit of the load is divided by seconds."""
        outputs = OUTPUTS[self._excitation]
        _, of_natural, of_load, _ = outputs[self.output] if self.output else next(iter(outputs.values()))
        return of_natural + of_load


class GainSpec(Block, tag="gain", tag_field="type"):
    """Multiplication by a constant, such as a stress per unit load."""

    value: float

    def build(self) -> Transfer:
        return Gain(self.value)


class DerivativeSpec(Block, tag="derivative", tag_field="type"):
    """Differentiation in time, order times. A negative order integrates."""

    order: int = 1

    def build(self) -> Transfer:
        return Derivative(self.order)


class TransferTableSpec(OperatorBlock, tag="table", kw_only=True):
    """A response by frequency or period: its modulus, modulus and phase, real and imaginary parts, or complex value.

    A table by heading too, or one mode of a vessel's file, is taken at a heading, or in the directions of the sea.
    """

    file: File | None = None
    points: list[list[float]] | None = None
    symmetry: Literal["none", "half", "quarter"] | None = None
    mode: str | int | None = None

    def _read(self) -> "Transfer | ResponseOperator":
        from fpx.spectra.directional import OWN_CONVENTION, ResponseOperator
        from fpx_cli.readers.operators import formats, motions
        from fpx_cli.specs.points import table_of

        choices = self.choices()._replace(third_is_phase=bool(self.points or self.phase_unit))
        found = formats.read_solver_file(self.file, choices) if self.file is not None and not self.points else None
        if found is None:
            table = table_of(self, self.file, self.points).with_axis(self.frequency_column)
            found = formats.response_in(choices, table)
        if isinstance(found, motions.Motions):
            mode = motions.chosen_mode(found, self.mode)
            return operator_of(self, replace(found, symmetry=self.symmetry or found.symmetry), mode)
        self.__dict__.update(_ratio=found.ratio, _unit=found.unit)
        if not found.headings.size:
            keys = ("heading", "heading_unit", "spreading", "symmetry", "bow", "speed")
            self.refuse_keys(keys, "applies to a table with headings")
            return TransferTable(found.omega, found.values)
        return ResponseOperator(
            *found[:3],
            symmetry=self.symmetry,
            odd=found.odd,
            convention=found.convention or OWN_CONVENTION,
            course=self.course(found.speed, found.depth),
            wave_origin=found.wave_origin,
        )


OneTransfer: TypeAlias = (
    OscillatorTransferSpec | ModesTransferSpec | TransferTableSpec | VesselSpec | GainSpec | DerivativeSpec
)
TransferSpec: TypeAlias = OneTransfer | Annotated[list[OneTransfer], Meta(min_length=1)]


def ratio_of(spec: TransferSpec, load: str, stated: str) -> tuple[str, str] | None:
    """The units of the response and of the load, if every link of a chain that has been read says what it does to them.

    A gain does not, since it may be a conversion. Without a header to name the response, or past a derivative, the
    unit that follows from the `load` counts only if it is of the kind that the spec has `stated`.
    """
    links = spec if isinstance(spec, list) else [spec]
    timed = [link for link in links if isinstance(link, DerivativeSpec | OscillatorTransferSpec)]
    tables = [link.__dict__.get("_ratio") for link in links if not any(link is other for other in timed)]
    changes = [ratio for ratio in tables if ratio is None or not units.same(*ratio)]
    for first, second in pairwise(changes):
        if first and second:
            advise_on_input(first[0], second[1], "the table before it")
    known = [ratio for ratio in changes if ratio]
    if len(known) < len(changes) or not all(units.same(first[0], second[1]) for first, second in pairwise(known)):
        return None
    response, per = (known[-1][0], known[0][1]) if known else (load, load)
    order = sum(link.order for link in timed)
    if tables and not order:
        return (response, per) if known else tables[0]
    response = _differentiated(response, order)
    return (response, per) if stated and units.factor(response, stated) else None


def advise_on_input(given: str, per: str, source: str) -> None:
    """Warn if a table that is `per` one unit is fed by `source` in another of the same kind."""
    if (scale := units.factor(given, per)) and not units.same(given, per):
        notices.warn(
            "mixed-units",
            f"The transfer table is per {per}, but the unit of {source} is {given}. Nothing is converted: add "
            f"`{{type: gain, value: {scale:.6g}}}` to the transfer, before that table.",
        )


def _differentiated(unit: str, order: int) -> str:
    seconds = "s" if abs(order) == 1 else f"s^{abs(order)}"
    if order < 0:
        return f"({unit}) {seconds}" if "/" in unit else f"{unit} {seconds}"
    return f"{unit}/{seconds}" if order else unit


def unit_of(spec: TransferSpec, stated: str) -> str:
    """The unit of the response to a sea in metres, if the chain holds a motion that fpx has read and leaves no doubt.

    Past an oscillator or a change of sign, it counts only if it is of the kind that the spec has `stated`. Any other
    gain may be the conversion, and raises a warning if it is nearer to 1 than to that.
    """
    links = spec if isinstance(spec, list) else [spec]
    timed = [link for link in links if isinstance(link, DerivativeSpec | OscillatorTransferSpec)]
    others = [link for link in links if not isinstance(link, DerivativeSpec | OscillatorTransferSpec | GainSpec)]
    order = sum(link.order for link in timed)
    if len(others) != 1 or not isinstance(others[0], OperatorBlock) or not others[0].response_unit or order < 0:
        return ""
    unit = _differentiated(others[0].response_unit, order)
    if all(isinstance(link, DerivativeSpec | OperatorBlock) for link in links):
        return unit
    gain = abs(math.prod(link.value for link in links if isinstance(link, GainSpec)))
    if not gain or (scale := units.factor(unit, stated)) is None:
        return ""
    if gain != 1 and not units.same(unit, stated) and abs(math.log(gain)) < abs(math.log(gain / scale)):
        notices.warn(
            "mixed-units",
            f"The vessel's response is in {unit}, and the unit asked for is {stated}. Past a `gain` nothing is "
            f"converted, and {gain:.6g} does not look like the conversion. If it is not, multiply it by {scale:.6g}.",
        )
    return unit if gain == 1 else ""


def scaled(transfer: Transfer, factor: float) -> Transfer:
    return transfer if factor == 1 else Chain([transfer, Gain(factor)])


def build_transfer(spec: TransferSpec) -> Transfer:
    """The transfer function of a block, or the product of those of a list."""
    if isinstance(spec, list):
        chain = Chain(build_transfer(link) for link in spec)
        with spec[-1].located():
            split_operator(chain)  # It refuses a second one.
        return chain
    with spec.located():
        return spec.build()
