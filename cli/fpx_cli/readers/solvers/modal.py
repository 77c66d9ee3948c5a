"""A table of modes, and a long table of their stresses."""

import numpy as np

from fpx.arrays import Array
from fpx_cli.readers.solvers.nodal import stress_columns, table_ids
from fpx_cli.readers.tables import Table, frequency_unit

_MODE_NAMES = ("mode", "modes", "mode_id", "mode number")


def natural_frequencies(table: Table) -> Array:
    """In rad/s, from a table with a row for each mode."""
    if (numbers := table.find(*_MODE_NAMES)) and np.any(np.diff(numbers.floats()) <= 0):
        raise numbers.error("the modes must stand in rising order of their numbers")
    for column in table.columns:
        if unit := frequency_unit(column):
            return unit.to_omega(column.floats())
    raise table.error("there is no column of frequencies with a unit", "Head it 'frequency (Hz)' or 'omega (rad/s)'.")


def modal_stresses(table: Table, count: int, listed: Table | None) -> tuple[dict[str, str], Array, Array]:
    """A row for each node and mode, in any order. The modes go with the frequencies in rising order of number."""
    node_column, nodes = table_ids(table)
    if (mode_column := table.find(*_MODE_NAMES)) is None:
        raise table.error("there is no column of modes", "Head the columns node, mode, sxx, syy and so on.")
    units, values = stress_columns(table, node_column, mode_column)
    ids, node_of = np.unique(nodes, return_inverse=True)
    modes, mode_of = np.unique(mode_column.floats(), return_inverse=True)
    if len(modes) != count:
        raise mode_column.error(f"expected {count} modes, one for each frequency, and found {len(modes)}")
    numbers = None if listed is None else listed.find(*_MODE_NAMES)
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
    return units, ids, values[rows].reshape(len(ids), count, len(units))
