"""The `transfer` block: one of several types, or a list of them in series."""

from typing import Annotated, Literal, TypeAlias

from msgspec import Meta

from fpx.spectra.transfer import OUTPUTS, Chain, Derivative, Excitation, Gain, Oscillator, Transfer
from fpx_cli.specs.blocks import Angle, Block, File, Fraction, Frequency, Positive
from fpx_cli.specs.context import Context
from fpx_cli.specs.spectrum import AxisUnit
from fpx_cli.specs.spreading import SpreadingSpec

Output: TypeAlias = Literal[
    "displacement",
    "velocity",
    "acceleration",
    "transmitted-force",
    "absolute-acceleration",
    "relative-displacement",
    "relative-velocity",
    "relative-acceleration",
    "pseudo-acceleration",
]


class OscillatorTransferSpec(Block, tag="oscillator", tag_field="type"):
    """A mass, spring and damper: under a force, with a static gain of 1, or under a base acceleration."""

    frequency: Frequency
    damping: Fraction
    excitation: Excitation | None = None
    output: Output | None = None

    def build(self) -> Transfer:
        excitation = self.excitation or ("base" if self.output in OUTPUTS["base"] else "force")
        return Oscillator(self.frequency, self.damping, excitation, self.output)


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


class TransferTableSpec(Block, tag="table", tag_field="type"):
    """A response by frequency or period: its modulus, modulus and phase, real and imaginary parts, or complex value.

    A table by heading too, or a WAMIT .4 file with its mode, is taken at one heading or at those of a climate.
    """

    file: File | None = None
    points: list[list[float]] | None = None
    frequency_unit: AxisUnit | None = None
    column: str | int | None = None
    phase_column: str | int | None = None
    imaginary_column: str | int | None = None
    phase_unit: Literal["deg", "rad"] | None = None
    phase: Literal["lead", "delay"] | None = None
    heading: Angle | None = None
    spreading: SpreadingSpec | None = None
    heading_column: str | int | None = None
    heading_unit: Literal["deg", "rad"] | None = None
    symmetry: Literal["none", "half", "quarter"] | None = None
    mode: str | int | None = None
    length: Positive | None = None

    def refuse_keys(self, keys: tuple[str, ...], reason: str) -> None:
        """Refuse the first of these keys that has a value."""
        for key in keys:
            if getattr(self, key) is not None:
                raise self.error(reason, key=key)

    def build(self) -> Transfer:
        from fpx_cli.readers.operators.formats import read_transfer

        return read_transfer(self)


OneTransfer: TypeAlias = OscillatorTransferSpec | TransferTableSpec | GainSpec | DerivativeSpec
TransferSpec: TypeAlias = OneTransfer | Annotated[list[OneTransfer], Meta(min_length=1)]


def build_transfer(spec: TransferSpec, context: Context) -> Transfer:
    """The transfer function of a block, or the product of those of a list."""
    if isinstance(spec, list):
        return Chain(build_transfer(link, context) for link in spec)
    with spec.located():
        return spec.build()
