"""A stress at every node of a finite-element model: `stress: {modal: ...}`, or a `psd` array of four dimensions."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias

from msgspec import Meta

from fpx import lazy
from fpx_cli.specs.blocks import Block, File, Fraction, Frequency
from fpx_cli.specs.context import Context
from fpx_cli.specs.spectrum import SpectrumSpec
from fpx_cli.specs.transfer import TransferSpec

if TYPE_CHECKING:
    from fpx_cli.specs.stress_blocks import StressSpec

ComponentName: TypeAlias = Literal["sxx", "syy", "szz", "sxy", "syz", "szx", "syx", "szy", "sxz"]
Components: TypeAlias = Annotated[list[ComponentName], Meta(min_length=1, max_length=6)]


class ModalLoadSpec(Block):
    """One load, independent of the others. Its participation is the modal force of one unit of it."""

    spectrum: SpectrumSpec
    participation: list[float] | Annotated[str, Meta(description="A column of the table of modes")]
    transfer: TransferSpec | None = None
    name: str | None = None


class ModalSpec(Block):
    """Stresses of mass-normalised modes. Frequencies and damping stand here, or in a table of `modes`."""

    stresses: File
    loads: Annotated[list[ModalLoadSpec], Meta(min_length=1)]
    frequencies: Annotated[list[Frequency], Meta(min_length=1)] | None = None
    damping: Fraction | list[Fraction] | None = None
    modes: File | None = None
    components: Components | None = None


def build_stress_field(spec: "StressSpec", context: Context) -> Any:
    """The stress at all nodes, or the tensor at the chosen one."""
    if spec.mean is not None and spec.static is not None:
        raise spec.error("give either one `mean` tensor for all nodes, or a `static` stress at each", key="static")
    reader = "modal_files:read_modal" if spec.modal is not None else "nodal_files:read_spectral"
    nodes = lazy.load(f"fpx_cli.readers.{reader}")(spec, context)
    if spec.node_id is None:
        if spec.component != "von-mises":
            raise spec.error("a map is of the von Mises stress", "Choose a `node` as well.", key="component")
        return nodes
    with spec.located():
        return nodes.tensor_at(nodes.index_of(spec.node_id))
