"""The `transfer` block: one of several types, or a list of them in series."""

from typing import TYPE_CHECKING, Annotated, Literal, TypeAlias

from msgspec import Meta

from fpx.spectra.transfer import OUTPUTS, Chain, Derivative, Excitation, Gain, Oscillator, Transfer, TransferTable
from fpx_cli.specs.blocks import Angle, AxisUnit, Block, File, Fraction, Frequency, Positive
from fpx_cli.specs.spreading import SpreadingSpec

if TYPE_CHECKING:
    from fpx.spectra.directional import ResponseOperator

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
    frequency_column: str | int | None = None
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
    iperout: Literal[1, 2, 3, 4] | None = None
    depth: Positive | None = None

    def read(self) -> "Transfer | ResponseOperator":
        """The table as it is: an operator if it has headings."""
        from fpx.spectra.directional import OWN_CONVENTION, ResponseOperator
        from fpx_cli.readers.operators import columns, formats, response
        from fpx_cli.specs.points import table_of

        table = table_of(self, self.file, self.points).with_axis(self.frequency_column)
        keys = {key: getattr(self, key) for key in response.Choices._fields if key in self.__struct_fields__}
        given = list(filter(self.given, keys))
        choices = response.Choices(**keys, third_is_phase=bool(self.points or self.phase_unit), given=given)
        self.__dict__["_ratio"] = columns.ratio_of(choices, table)
        if rao := formats.rao_of(choices, table):
            convention = rao.convention or OWN_CONVENTION
            return ResponseOperator(*rao[:3], symmetry=self.symmetry, odd=rao.odd, convention=convention)
        self.refuse_keys(("heading", "heading_unit", "spreading", "symmetry"), "applies to a table with headings")
        return TransferTable(*columns.response_of(choices, table))

    def build(self) -> Transfer:
        """The transfer function of one sea state: at the block's `heading`, if the table has several."""
        response = self.read()
        if isinstance(response, Transfer):
            return response
        if self.heading is None and response.headings.size > 1:
            raise self.error(
                f"the table has {response.headings.size} headings: {response.listing()}",
                "Choose the sea's with `heading`, as in --set 'transfer.heading=180 deg'. A `climate` takes them all.",
            )
        heading = float(response.headings[0]) if self.heading is None else self.heading
        return response.at(heading, self.spreading.build() if self.spreading else None)


OneTransfer: TypeAlias = OscillatorTransferSpec | TransferTableSpec | GainSpec | DerivativeSpec
TransferSpec: TypeAlias = OneTransfer | Annotated[list[OneTransfer], Meta(min_length=1)]


def ratio_of(spec: TransferSpec) -> tuple[str, str] | None:
    """The units of the response and of the load, if this is one table that has been read and gives them."""
    links = spec if isinstance(spec, list) else [spec]
    return links[0].__dict__.get("_ratio") if len(links) == 1 else None


def build_transfer(spec: TransferSpec) -> Transfer:
    """The transfer function of a block, or the product of those of a list."""
    if isinstance(spec, list):
        return Chain(build_transfer(link) for link in spec)
    with spec.located():
        return spec.build()
