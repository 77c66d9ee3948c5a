"""A stress at every node of a finite-element model: `stress: {modal: ...}`, or a `psd` array of four dimensions."""

from typing import Any

from fpx import notices
from fpx.maps.spectral import SpectralStress
from fpx_cli.readers.arrays import read_arrays
from fpx_cli.readers.solvers.nodal import array_ids, wrong_shape
from fpx_cli.readers.solvers.stress_matrices import advise_on_cross_terms
from fpx_cli.specs.context import Context
from fpx_cli.specs.stress_blocks import StressSpec
from fpx_cli.specs.stress_matrices import array_components, array_frequencies
from fpx_cli.specs.stress_modal import build_modal
from fpx_cli.specs.stress_static import StaticStresses


def build_stress_field(spec: StressSpec, context: Context) -> Any:
    """The stress at all nodes, or the tensor at the chosen one."""
    if spec.mean is not None and spec.static is not None:
        raise spec.error("give either one `mean` tensor for all nodes, or a `static` stress at each", key="static")
    nodes = _spectral(spec, context) if spec.modal is None else build_modal(spec, context)
    if spec.node_id is None:
        if spec.component != "von-mises":
            raise spec.error("a map is of the von Mises stress", "Choose a `node` as well.", key="component")
        return nodes
    with spec.located():
        return nodes.tensor_at(nodes.index_of(spec.node_id))


def _spectral(spec: StressSpec, context: Context) -> SpectralStress:
    assert spec.psd is not None
    psd, arrays = spec.psd, read_arrays(spec.psd.file, mmap=True)
    stacks = [array for array in arrays.values() if array.ndim == 4 and array.dtype.kind in "iufc"]
    if len(stacks) != 1 or stacks[0].shape[2] != stacks[0].shape[3] or stacks[0].shape[2] > 6:
        raise wrong_shape(psd.file, "(nodes, frequencies, 3, 3) or (nodes, frequencies, 6, 6)", arrays)
    [matrices] = stacks
    names = array_components(psd, psd.components, arrays, matrices.shape[2])
    omega, factor = array_frequencies(psd, arrays, matrices.shape[1])
    if psd.two_sided:
        notices.assume("the matrices are two-sided, and were doubled")
    notices.assume("the matrices are linear between frequencies and zero outside them")
    order = slice(None, None, -1 if omega[0] > omega[-1] else 1)
    ids = array_ids(psd.file, arrays, len(matrices))
    factor *= 2 if psd.two_sided else 1
    static = StaticStresses(context, ids, names).mean(spec, arrays, psd.file)
    nodes = SpectralStress(omega[order], matrices[:, order], names, factor, context.take_transfer(), ids, static)
    advise_on_cross_terms(nodes.spread(32).data)
    return nodes
