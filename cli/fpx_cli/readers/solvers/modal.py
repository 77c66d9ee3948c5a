"""Modal stresses from an array or a long table, and the modes that they belong to."""

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.maps.modal import ModalStress, Modes
from fpx_cli.readers.arrays import read_arrays
from fpx_cli.readers.solvers.nodal import array_ids, static_stress, stress_columns, table_ids, wrong_shape
from fpx_cli.readers.solvers.stress_psd import array_components, is_array_file
from fpx_cli.readers.tables import Column, Table, frequency_unit, read_table
from fpx_cli.specs.context import Context
from fpx_cli.specs.spectrum import build_spectrum
from fpx_cli.specs.stress_blocks import StressSpec
from fpx_cli.specs.stress_field import ModalLoadSpec, ModalSpec
from fpx_cli.specs.transfer import build_transfer

_MODE_NAMES = ("mode", "modes", "mode_id", "mode number")


def read_modal(spec: StressSpec, context: Context) -> ModalStress:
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
        numbers = None if table is None else table.find(*_MODE_NAMES)
        names, ids, stresses = _long_table(read_table(modal.stresses), context, len(modes), numbers)
    notices.assume("modes are mass-normalised, and a participation is the modal force of one unit of its load")
    return ModalStress(stresses, names, modes, ids, static_stress(spec, context, arrays, modal.stresses, ids, names))


def _modes(spec: ModalSpec, table: Table | None, context: Context) -> Modes:
    frequencies = np.array(spec.frequencies) if table is None else _frequencies(table)
    damping = _damping(spec, table, len(frequencies))
    unit, shared, loads = context.unit, context.take_transfer(), []
    for load in spec.loads:
        spectrum = build_spectrum(load.spectrum, context)
        with load.located():
            for transfer in (load.transfer and build_transfer(load.transfer, context), shared):
                spectrum = spectrum.filtered(transfer) if transfer else spectrum
        loads.append((spectrum, _participation(load, table, len(frequencies))))
    context.unit = unit  # The unit of a load is not that of the stress which it causes.
    with spec.located():
        return Modes(frequencies, damping, loads)


def _frequencies(table: Table) -> Array:
    if (numbers := table.find(*_MODE_NAMES)) and np.any(np.diff(numbers.floats()) <= 0):
        raise numbers.error("the modes must stand in rising order of their numbers")
    for column in table.columns:
        if unit := frequency_unit(column):
            return unit.to_omega(column.floats())
    raise table.error("there is no column of frequencies with a unit", "Head it 'frequency (Hz)' or 'omega (rad/s)'.")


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


def _long_table(table: Table, context: Context, count: int, numbers: Column | None) -> tuple[list[str], Array, Array]:
    """A row for each node and mode, in any order. The modes go with the frequencies in rising order of number."""
    node_column, nodes = table_ids(table)
    if (mode_column := table.find(*_MODE_NAMES)) is None:
        raise table.error("there is no column of modes", "Head the columns node, mode, sxx, syy and so on.")
    names, values = stress_columns(table, context, node_column, mode_column)
    ids, node_of = np.unique(nodes, return_inverse=True)
    modes, mode_of = np.unique(mode_column.floats(), return_inverse=True)
    if len(modes) != count:
        raise mode_column.error(f"expected {count} modes, one for each frequency, and found {len(modes)}")
    if numbers is not None and (strange := np.setdiff1d(modes, numbers.floats())).size:
        raise mode_column.error(
            f"mode {strange[0]:g} is not in the table of `modes`", "Number the modes alike in both."
        )
    cells = node_of * count + mode_of
    filled, rows = np.unique(cells, return_index=True)
    if len(filled) < len(cells):
        row = int(np.setdiff1d(np.arange(len(cells)), rows)[0])
        raise table.error(f"node {nodes[row]} has mode {modes[mode_of[row]]:g} twice", row=row)
    if len(filled) < len(ids) * count:
        node, mode = divmod(int(np.argmax(np.append(filled, -1) != np.arange(len(filled) + 1))), count)
        raise table.error(f"node {ids[node]} has no row for mode {modes[mode]:g}")
    return names, ids, values[rows].reshape(len(ids), count, len(names))
