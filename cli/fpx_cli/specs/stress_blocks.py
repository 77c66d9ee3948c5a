"""The `stress` source: a Gaussian stress tensor from its loads, its cross-spectra or its covariances."""

from typing import Annotated, Literal, TypeAlias

import msgspec
from msgspec import Meta

from fpx.kernel.process import Process
from fpx.models.stress.fluctuation import Fluctuation, Sources
from fpx.models.stress.process import Stress
from fpx_cli.specs.blocks import Block, File, Frequency
from fpx_cli.specs.context import Context
from fpx_cli.specs.spectrum import SpectrumSpec, build_spectrum
from fpx_cli.specs.stress_field import Components, ModalSpec, build_stress_field
from fpx_cli.specs.transfer import TransferSpec, build_transfer

Complex: TypeAlias = float | Annotated[str, Meta(description="A complex number, such as 30j or 5-2j")]
MatrixSpec: TypeAlias = list[list[float]] | File

_FORMS = ("sources", "psd", "covariance", "modal")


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
    components: Components | None = None
    two_sided: bool | None = None


class StressCovarianceSpec(Block):
    """Covariance matrices, in place or in files: of the stress, of its rate per second, and of rate with stress."""

    stress: MatrixSpec
    rate: MatrixSpec
    cross: MatrixSpec | None = None
    components: Components | None = None


class StressSpec(Block):
    """A stress tensor. Questions are about its von Mises stress, unless a component is chosen."""

    sources: Annotated[list[SourceSpec], Meta(min_length=1)] | None = None
    psd: PsdSpec | None = None
    covariance: StressCovarianceSpec | None = None
    modal: ModalSpec | None = None
    mean: MeanStressSpec | None = None
    static: File | None = None
    node_id: str | None = msgspec.field(default=None, name="node")
    component: Literal["von-mises", "hydrostatic", "sxx", "syy", "szz", "sxy", "syz", "szx"] = "von-mises"


def build_stress(spec: StressSpec, context: Context) -> Process:
    given = [form for form in _FORMS if getattr(spec, form) is not None]
    if len(given) != 1:
        fault = f"has both {given[0]} and {given[1]}" if given else "does not say how it fluctuates"
        raise spec.error(f"this stress {fault}", f"Give one of: {', '.join(_FORMS)}.")
    if "mean" in context.untaken:
        raise context.untaken["mean"].error(
            "the mean of a stress is a tensor", "Put it inside `stress`, as in mean: {sxx: 100}."
        )
    fluctuation = _fluctuation(spec, context)
    stress = build_stress_field(spec, context) if fluctuation is None else _one_tensor(spec, fluctuation, context)
    return stress if spec.component == "von-mises" else stress.component(spec.component)


def _one_tensor(spec: StressSpec, fluctuation: Fluctuation, context: Context) -> Stress:
    if key := next((key for key in ("static", "node") if spec.given(key)), None):
        raise spec.error("belongs to a stress at many nodes, and this is one tensor", key=key)
    if (transfer := context.take_transfer()) is not None:
        fluctuation = fluctuation.filtered(transfer)
    return Stress(fluctuation, None if spec.mean is None else spec.mean.components())


def _fluctuation(spec: StressSpec, context: Context) -> Fluctuation | None:
    """None for a stress at many nodes."""
    if spec.sources is not None:
        return _sources(spec.sources, context)
    if spec.psd is not None:
        from fpx_cli.readers.solvers.stress_psd import read_psd

        return read_psd(spec.psd, context)
    if spec.covariance is not None:
        from fpx_cli.readers.solvers.stress_covariance import read_covariances

        return read_covariances(spec.covariance)
    return None


def _sources(specs: list[SourceSpec], context: Context) -> Sources:
    unit, sources = context.unit, []
    for source in specs:
        spectrum = build_spectrum(source.spectrum, context)
        if source.transfer is not None:
            with source.located():
                spectrum = spectrum.filtered(build_transfer(source.transfer, context))
        stress = {key: context.decode(node, complex) for key, node in source.stress.node.mapping().items()}
        sources.append((spectrum, stress))
    context.unit = unit  # The unit of a load is not that of the stress which it causes.
    return Sources(sources)
