"""The `stress` block, in each of its forms."""

from typing import Annotated, Literal, TypeAlias

import msgspec
from msgspec import Meta

from fpx_cli.specs.blocks import Block, File, Fraction, Frequency
from fpx_cli.specs.spectrum import SpectrumSpec
from fpx_cli.specs.transfer import TransferSpec

ComponentName: TypeAlias = Literal["sxx", "syy", "szz", "sxy", "syz", "szx", "syx", "szy", "sxz"]
Components: TypeAlias = Annotated[list[ComponentName], Meta(min_length=1, max_length=6)]
Complex: TypeAlias = float | Annotated[str, Meta(description="A complex number, such as 30j or 5-2j")]
MatrixSpec: TypeAlias = list[list[float]] | File
Direction: TypeAlias = Literal["x", "y", "z", "-x", "-y", "-z"] | tuple[float, float, float]
UnitSystem: TypeAlias = Literal["m-kg-s", "mm-t-s", "mm-kg-s", "mm-kg-ms", "mm-g-ms", "cm-g-s", "in-lbf-s", "ft-lbf-s"]


class UnitStressSpec(Block):
    """The stress that one unit of a load causes. An imaginary part leads by a quarter cycle."""

    sxx: Complex = 0.0
    syy: Complex = 0.0
    szz: Complex = 0.0
    sxy: Complex = 0.0
    syz: Complex = 0.0
    szx: Complex = 0.0


class MeanStressSpec(Block):
    """A static stress. Components left out are zero."""

    sxx: float = 0.0
    syy: float = 0.0
    szz: float = 0.0
    sxy: float = 0.0
    syz: float = 0.0
    szx: float = 0.0

    def components(self) -> dict[str, float]:
        return msgspec.structs.asdict(self)


class SourceSpec(Block):
    """One load, independent of the others."""

    spectrum: SpectrumSpec
    stress: UnitStressSpec
    transfer: TransferSpec | None = None
    name: str | None = None


class PsdSpec(Block):
    """A cross-spectral matrix by frequency: a table with named columns, or an array of frequencies x n x n."""

    file: File
    frequency_step: Frequency | None = None
    frequency_start: Frequency | None = None
    frequency_unit: Literal["Hz", "rad/s"] | None = None
    frequency_column: str | int | None = None
    components: Components | None = None
    two_sided: bool | None = None


class StressCovarianceSpec(Block):
    """Covariance matrices, in place or in files: of the stress, of its rate per second, and of rate with stress."""

    stress: MatrixSpec
    rate: MatrixSpec
    cross: MatrixSpec | None = None
    components: Components | None = None


class StaticSpec(Block):
    """A static stress at every node, times `scale`. Without a `file` it is a step of the modal `results`."""

    file: File | None = None
    step: int | None = None
    scale: float = 1.0


class ModalLoadSpec(Block):
    """One load, independent of the others: a `base` acceleration, a force at a `node`, or its `participation`.

    `static_stress` is the stress under one steady unit of it, which adds the static part of the omitted modes.
    """

    spectrum: SpectrumSpec
    base: Direction | None = None
    node_id: int | None = msgspec.field(default=None, name="node")
    direction: Direction | None = None
    unit: str | None = None
    participation: list[float] | Annotated[str, Meta(description="A column of the table of modes")] | None = None
    static_stress: File | StaticSpec | None = None
    transfer: TransferSpec | None = None
    name: str | None = None


class ModalSpec(Block):
    """A solver's `results` in its `units`, or `stresses` of mass-normalised modes with `frequencies` or `modes`."""

    loads: Annotated[list[ModalLoadSpec], Meta(min_length=1)]
    results: File | None = None
    units: UnitSystem | None = None
    step: int | None = None
    stresses: File | None = None
    frequencies: Annotated[list[Frequency], Meta(min_length=1)] | None = None
    damping: Fraction | list[Fraction] | None = None
    modes: File | None = None
    components: Components | None = None


class StressSpec(Block):
    """A stress tensor. Questions are about its von Mises stress, unless a component is chosen."""

    sources: Annotated[list[SourceSpec], Meta(min_length=1)] | None = None
    psd: PsdSpec | None = None
    covariance: StressCovarianceSpec | None = None
    modal: ModalSpec | None = None
    mean: MeanStressSpec | None = None
    static: File | StaticSpec | None = None
    node_id: str | None = msgspec.field(default=None, name="node")
    component: Literal["von-mises", "hydrostatic", "sxx", "syy", "szz", "sxy", "syz", "szx"] = "von-mises"
