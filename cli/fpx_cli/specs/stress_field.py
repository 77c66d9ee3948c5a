"""A stress at every node of a finite-element model: `stress: {modal: ...}`, or a `psd` array of four dimensions."""

from typing import Any

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.maps.modal import ModalStress
from fpx.maps.modes import Modes
from fpx.maps.spectral import SpectralStress
from fpx.models.stress import components
from fpx_cli.readers import files
from fpx_cli.readers.arrays import is_array_file, read_array, read_arrays
from fpx_cli.readers.solvers.modal import modal_stresses, natural_frequencies
from fpx_cli.readers.solvers.nodal import array_ids, static_of, wrong_shape
from fpx_cli.readers.solvers.stress_matrices import advise_on_cross_terms
from fpx_cli.readers.tables import Table, read_table
from fpx_cli.specs.context import Context
from fpx_cli.specs.spectrum import build_spectrum
from fpx_cli.specs.stress_blocks import ModalLoadSpec, ModalSpec, StressSpec
from fpx_cli.specs.stress_matrices import array_components, array_frequencies
from fpx_cli.specs.transfer import build_transfer


def build_stress_field(spec: StressSpec, context: Context) -> Any:
    """The stress at all nodes, or the tensor at the chosen one."""
    if spec.mean is not None and spec.static is not None:
        raise spec.error("give either one `mean` tensor for all nodes, or a `static` stress at each", key="static")
    nodes = _spectral(spec, context) if spec.modal is None else _modal(spec, context)
    if spec.node_id is None:
        if spec.component != "von-mises":
            raise spec.error("a map is of the von Mises stress", "Choose a `node` as well.", key="component")
        return nodes
    with spec.located():
        return nodes.tensor_at(nodes.index_of(spec.node_id))


def _modal(spec: StressSpec, context: Context) -> ModalStress:
    modal = spec.modal
    assert modal is not None
    if (modal.frequencies is None) == (modal.modes is None):
        raise modal.error("give either `frequencies`, or a table of `modes`")
    table = None if modal.modes is None else read_table(modal.modes)
    modes = _modes(modal, table, context)
    arrays: dict[str, Array] = {}
    if is_array_file(modal.stresses):
        arrays = read_arrays(modal.stresses, mmap=True)
        stacks = [array for array in arrays.values() if array.ndim == 3]
        if len(stacks) != 1 or stacks[0].shape[1] != len(modes) or stacks[0].shape[2] > 6:
            raise wrong_shape(modal.stresses, f"(nodes, {len(modes)} modes, 3 or 6 components)", arrays)
        [stresses] = stacks
        if stresses.dtype.kind not in "iuf":
            raise modal.error(f"the stresses must be real numbers, not {stresses.dtype}", key="stresses")
        names = list(array_components(modal, modal.components, arrays, stresses.shape[2]))
        ids = array_ids(modal.stresses, arrays, len(stresses))
    elif modal.components is not None:
        raise modal.error("belongs to an array: a table names its columns", key="components")
    else:
        units, ids, stresses = modal_stresses(read_table(modal.stresses), len(modes), table)
        names = _components(units, context)
    notices.assume("modes are mass-normalised, and a participation is the modal force of one unit of its load")
    return ModalStress(stresses, names, modes, ids, _static(spec, context, arrays, modal.stresses, ids, names))


def _modes(spec: ModalSpec, table: Table | None, context: Context) -> Modes:
    frequencies = np.array(spec.frequencies) if table is None else natural_frequencies(table)
    damping = _damping(spec, table, len(frequencies))
    unit, shared, loads = context.unit, context.take_transfer(), []
    for load in spec.loads:
        spectrum = build_spectrum(load.spectrum, context)
        with load.located():
            for transfer in (load.transfer and build_transfer(load.transfer), shared):
                spectrum = spectrum.filtered(transfer) if transfer else spectrum
        loads.append((spectrum, _participation(load, table, len(frequencies))))
    context.unit = unit  # The unit of a load is not that of the stress which it causes.
    with spec.located():
        return Modes(frequencies, damping, loads)


def _damping(spec: ModalSpec, table: Table | None, count: int) -> Array:
    column = None if table is None else table.find("damping", "zeta", "damping ratio")
    if (column is None) == (spec.damping is None):
        raise spec.error("give the `damping` once: here, or as a column of the table of `modes`")
    if column is not None:
        return column.floats() / (100 if column.unit == "%" else 1)
    if isinstance(spec.damping, list) and len(spec.damping) != count:
        raise spec.error(f"expected {count} values, one for each mode, and found {len(spec.damping)}", key="damping")
    return np.broadcast_to(np.array(spec.damping), count)


def _participation(load: ModalLoadSpec, table: Table | None, count: int) -> Array:
    if isinstance(load.participation, str):
        if table is None:
            raise load.error("a name refers to a column of `modes`", "Write a list: [1.2, 0.4].", key="participation")
        return table.column(load.participation).floats()
    if (found := len(load.participation)) != count:
        raise load.error(f"expected {count} values, one for each mode, and found {found}", key="participation")
    return np.array(load.participation)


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
    static = _static(spec, context, arrays, psd.file, ids, list(names))
    nodes = SpectralStress(omega[order], matrices[:, order], names, factor, context.take_transfer(), ids, static)
    advise_on_cross_terms(nodes.spread(32).data)
    return nodes


def _static(
    spec: StressSpec, context: Context, arrays: dict[str, Array], path: str, ids: Array, names: list[str]
) -> Array | None:
    """All six static components: from `mean`, from `static`, or from an array of that name beside the others."""
    if "static" in arrays and (spec.mean is not None or spec.static is not None):
        raise spec.error(f"{files.display_name(path)} holds a static stress too", "Keep one of the two.")
    if spec.mean is not None:
        return components.as_vector(spec.mean.components()).real
    if spec.static is not None and not is_array_file(spec.static):
        units, values = static_of(read_table(spec.static), ids)
        names = _components(units, context)
    elif spec.static is not None or "static" in arrays:
        values = arrays["static"] if spec.static is None else read_array(spec.static, mmap=True)
        if values.shape != (len(ids), len(names)) or values.dtype.kind not in "iuf":
            raise wrong_shape(spec.static or path, f"({len(ids)}, {len(names)}) for the static stress", {"": values})
    else:
        return None
    static = np.zeros((len(ids), 6))
    static[:, components.places(names)] = values
    return static


def _components(units: dict[str, str], context: Context) -> list[str]:
    """The names of a table's components, whose units are offered to the spec."""
    for unit in filter(None, units.values()):
        if context.unit and unit.casefold() != context.unit.casefold():
            fault = f"Stresses in {unit} stand beside others in {context.unit}"
            notices.warn("mixed-units", f"{fault}, and nothing is converted. Give them all in one unit.")
        context.offer_unit(unit)
    return list(units)
