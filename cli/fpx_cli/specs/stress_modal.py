"""`stress: {modal: ...}`: modes from a solver's results, or from exported stresses, under their loads."""

from collections.abc import Sequence

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.maps.modal import ModalStress
from fpx.maps.modes import Modes
from fpx.models.stress import components
from fpx.spectra.base import Spectrum
from fpx_cli.readers.arrays import is_array_file, read_arrays
from fpx_cli.readers.solvers.formats import is_result_file
from fpx_cli.readers.solvers.modal import modal_stresses, natural_frequencies
from fpx_cli.readers.solvers.nodal import array_ids, wrong_shape
from fpx_cli.readers.tables import Table, read_table
from fpx_cli.specs.context import Context
from fpx_cli.specs.spectrum import build_spectrum
from fpx_cli.specs.stress_blocks import ModalLoadSpec, ModalSpec, StressSpec
from fpx_cli.specs.stress_matrices import array_components
from fpx_cli.specs.stress_results import SolvedModel
from fpx_cli.specs.stress_static import StaticStresses, table_components


def build_modal(spec: StressSpec, context: Context) -> ModalStress:
    modal = spec.modal
    assert modal is not None
    if (modal.results is None) == (modal.stresses is None):
        raise modal.error("give either a solver's `results`, or exported `stresses`")
    return (_exported if modal.results is None else _solved)(spec, modal, context)


def _solved(spec: StressSpec, modal: ModalSpec, context: Context) -> ModalStress:
    modal.refuse_keys(
        ("frequencies", "modes", "components"), "belongs to exported `stresses`: `results` hold their own"
    )
    spectra = _spectra(modal, context)
    model = SolvedModel(modal, context)
    damping = _damping(modal, None, len(model.elastic))[model.elastic]
    loads, omitted = zip(
        *(model.load(load, *pair) for load, pair in zip(modal.loads, spectra, strict=True)), strict=True
    )
    with modal.located():
        modes = Modes(model.omega, damping, loads, _corrected(modal), omitted)
    statics = StaticStresses(
        context, model.solution.ids, components.NAMES, (model.path, model.file), model.stress_scale
    )
    mean, unit_stresses = statics.mean(spec, {}, model.path), _unit_stresses(modal, statics)
    nodes = ModalStress(model.stresses, components.NAMES, modes, model.solution.ids, mean, unit_stresses)
    nodes.labels, nodes.mesh = model.solution.labels, model.solution.placement
    return nodes


def _exported(spec: StressSpec, modal: ModalSpec, context: Context) -> ModalStress:
    path = modal.stresses
    assert path is not None
    if is_result_file(path):
        raise modal.error("this is a solver's result file", "Name it as `results`, with its `units`.", key="stresses")
    modal.refuse_keys(("units", "step"), "belongs to a solver's `results`: exported stresses are not converted")
    if (modal.frequencies is None) == (modal.modes is None):
        raise modal.error("give either `frequencies`, or a table of `modes`")
    table = None if modal.modes is None else read_table(modal.modes)
    omega = np.array(modal.frequencies) if table is None else natural_frequencies(table)
    damping = _damping(modal, table, len(omega))
    pairs = zip(modal.loads, _spectra(modal, context), strict=True)
    loads = [(spectrum, _participation(load, table, len(omega))) for load, (spectrum, _) in pairs]
    with modal.located():
        modes = Modes(omega, damping, loads, _corrected(modal))
    arrays: dict[str, Array] = {}
    if is_array_file(path):
        arrays = read_arrays(path, mmap=True)
        stacks = [array for array in arrays.values() if array.ndim == 3]
        if len(stacks) != 1 or stacks[0].shape[1] != len(modes) or stacks[0].shape[2] > 6:
            raise wrong_shape(path, f"(nodes, {len(modes)} modes, 3 or 6 components)", arrays)
        [stresses] = stacks
        if stresses.dtype.kind not in "iuf":
            raise modal.error(f"the stresses must be real numbers, not {stresses.dtype}", key="stresses")
        names = list(array_components(modal, modal.components, arrays, stresses.shape[2]))
        ids = array_ids(path, arrays, len(stresses))
    else:
        modal.refuse_keys(("components",), "belongs to an array: a table names its columns")
        headers, ids, stresses = modal_stresses(read_table(path), len(modes), table)
        names = table_components(headers, context)
    notices.assume("modes are mass-normalised, and a participation is the modal force of one unit of its load")
    statics = StaticStresses(context, ids, names)
    return ModalStress(stresses, names, modes, ids, statics.mean(spec, arrays, path), _unit_stresses(modal, statics))


def _spectra(modal: ModalSpec, context: Context) -> list[tuple[Spectrum, str]]:
    """Each load's spectrum, with the unit of the load if its header gives one and no filter changes it."""
    unit, shared, found = context.unit, context.take_transfer(), []
    for load in modal.loads:
        context.unit = ""
        spectrum, own = build_spectrum(load.spectrum, context), context.settled_unit()
        with load.located():
            first = None if load.transfer is None else context.inner_transfer(load.transfer)
            for transfer in filter(None, (first, shared)):
                spectrum, own = spectrum.filtered(transfer), ""
        found.append((spectrum, own))
    context.unit = unit  # The unit of a load is not that of the stress which it causes.
    return found


def _damping(spec: ModalSpec, table: Table | None, count: int) -> Array:
    column = None if table is None else table.find("damping", "zeta", "damping ratio")
    if (column is None) == (spec.damping is None):
        where = ", such as 2%" if spec.results else " once: here, or as a column of the table of `modes`"
        raise spec.error(f"give the `damping`{where}")
    if column is not None:
        return column.floats() / (100 if column.unit == "%" else 1)
    if isinstance(spec.damping, list) and len(spec.damping) != count:
        raise spec.error(f"expected {count} values, one for each mode, and found {len(spec.damping)}", key="damping")
    return np.broadcast_to(np.array(spec.damping), count)


def _participation(load: ModalLoadSpec, table: Table | None, count: int) -> Array:
    if key := next((key for key in ("base", "node", "direction", "unit") if load.given(key)), None):
        raise load.error("needs a solver's `results`", "With exported stresses, give the `participation`.", key=key)
    if load.participation is None:
        raise load.error("missing participation", "Give the modal force of one unit of the load, for each mode.")
    if isinstance(load.participation, str):
        if table is None:
            raise load.error("a name refers to a column of `modes`", "Write a list: [1.2, 0.4].", key="participation")
        return table.column(load.participation).floats()
    if (found := len(load.participation)) != count:
        raise load.error(f"expected {count} values, one for each mode, and found {found}", key="participation")
    return np.array(load.participation)


def _corrected(modal: ModalSpec) -> list[int]:
    return [index for index, load in enumerate(modal.loads) if load.static_stress is not None]


def _unit_stresses(modal: ModalSpec, statics: StaticStresses) -> Sequence[Array]:
    """The `static_stress` of each load that has one, in the components of the modes."""
    places, found = components.places(statics.names), []
    for load in modal.loads:
        if load.static_stress is not None:
            with load.located():
                stress = statics.read(load.static_stress)
            sizes = np.abs(np.nan_to_num(stress)).max(axis=0)
            for place in set(np.flatnonzero(sizes > 1e-6 * sizes.max()).tolist()) - set(places):
                raise load.error(f"it has {components.NAMES[place]}, and the modes have none", key="static_stress")
            found.append(stress[:, places])
    return found
