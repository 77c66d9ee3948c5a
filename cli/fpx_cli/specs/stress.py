"""The `stress` source: a Gaussian stress tensor from its loads, its cross-spectra or its covariances."""

from fpx.kernel.process import Process
from fpx.models.stress.fluctuation import Fluctuation, Sources
from fpx.models.stress.process import Stress
from fpx_cli.specs.context import Context
from fpx_cli.specs.spectrum import build_spectrum
from fpx_cli.specs.stress_blocks import SourceSpec, StressSpec

_FORMS = ("sources", "psd", "covariance", "modal")


def build_stress(spec: StressSpec, context: Context) -> Process:
    given = [form for form in _FORMS if getattr(spec, form) is not None]
    if len(given) != 1:
        fault = f"has both {given[0]} and {given[1]}" if given else "does not say how it fluctuates"
        raise spec.error(f"this stress {fault}", f"Give one of: {', '.join(_FORMS)}.")
    if "mean" in context.untaken:
        raise context.untaken["mean"].error(
            "the mean of a stress is a tensor", "Put it inside `stress`, as in mean: {sxx: 100}."
        )
    if (fluctuation := _fluctuation(spec, context)) is None:
        from fpx_cli.specs.stress_field import build_stress_field

        stress = build_stress_field(spec, context)
    else:
        stress = _one_tensor(spec, fluctuation, context)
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
    from fpx_cli.specs.stress_matrices import build_covariances, build_psd

    if spec.psd is not None:
        return build_psd(spec.psd, context)
    return None if spec.covariance is None else build_covariances(spec.covariance)


def _sources(specs: list[SourceSpec], context: Context) -> Sources:
    unit, sources = context.unit, []
    for source in specs:
        context.unit = ""
        spectrum = build_spectrum(source.spectrum, context)
        if source.transfer is not None:
            with source.located():
                spectrum = spectrum.filtered(context.inner_transfer(source.transfer))
        stress = {key: context.decode(node, complex) for key, node in source.stress.node.mapping().items()}
        sources.append((spectrum, stress))
    context.unit = unit  # The unit of a load is not that of the stress which it causes.
    return Sources(sources)
