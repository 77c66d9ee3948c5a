"""Arrays and tables with a row for each node: ids, static stresses, and cross-spectral matrices."""

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.maps.spectral import SpectralStress
from fpx.models.stress import components
from fpx_cli.readers import files
from fpx_cli.readers.arrays import read_array, read_arrays
from fpx_cli.readers.solvers.stress_names import column_term
from fpx_cli.readers.solvers.stress_psd import advise_on_cross_terms, array_components, array_frequencies, is_array_file
from fpx_cli.readers.tables import Column, Table, read_table
from fpx_cli.specs.context import Context
from fpx_cli.specs.stress_blocks import StressSpec

NODE_NAMES = ("node", "nodes", "node_id", "node_ids", "node id", "node number", "id", "ids", "nid")


def read_spectral(spec: StressSpec, context: Context) -> SpectralStress:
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
    static = static_stress(spec, context, arrays, psd.file, ids, list(names))
    nodes = SpectralStress(omega[order], matrices[:, order], names, factor, context.take_transfer(), ids, static)
    advise_on_cross_terms(nodes.spread(32).data)
    return nodes


def wrong_shape(path: str, expected: str, arrays: dict[str, Array]) -> FpxError:
    found = ", ".join(str(array.shape) for array in arrays.values())
    return FpxError(f"expected one array of shape {expected}, and found {found}", file=files.display_name(path))


def array_ids(path: str, arrays: dict[str, Array], count: int) -> Array:
    """The ids stored beside an array, or else the positions in it."""
    name = next((name for name in arrays if name.lower() in NODE_NAMES), None)
    if name is None:
        notices.assume("nodes are numbered by their position in the array, from 0")
        return np.arange(count)
    ids = np.array(arrays[name]).ravel()
    if ids.dtype.kind == "f" and _are_whole(ids):
        ids = ids.astype(np.int64)
    if len(ids) != count or ids.dtype.kind not in "iuUS" or len(np.unique(ids)) != count:
        found = f"found {len(np.unique(ids))} distinct among {len(ids)} of {ids.dtype}"
        raise FpxError(f"expected {count} distinct whole or text ids in '{name}', and {found}", file=path)
    return ids.astype(str) if ids.dtype.kind == "S" else ids


def _are_whole(ids: Array) -> bool:
    return np.array_equal(ids, np.round(ids)) and bool(np.abs(ids).max(initial=0) < 2**53)


def table_ids(table: Table) -> tuple[Column, Array]:
    """The column of node ids, and its values: whole numbers, or else text."""
    column = table.find(*NODE_NAMES)
    if column is None:
        raise table.error("there is no column of node ids", "Head it `node`.")
    if column.kind == "number" and _are_whole(values := column.floats()):
        return column, values.astype(np.int64)
    return column, np.array(column.texts())


def stress_columns(table: Table, context: Context, *others: Column) -> tuple[list[str], Array]:
    """The components that a table names, and their values by row. A NaN stays, to be reported by its node."""
    found: dict[str, Array] = {}
    for column in table.columns:
        if any(column is other for other in others) or column.name.lower() in ("x", "y", "z"):
            continue
        if (term := column_term(column)) is None or len(term.places) > 1 or term.part:
            raise column.error("this is not a component of stress", f"Keep only {', '.join(components.NAMES)}.")
        if (name := components.NAMES[term.places[0]]) in found:
            raise column.error("an earlier column holds the same component")
        if column.unit and context.unit and column.unit.casefold() != context.unit.casefold():
            fault = f"Stresses in {column.unit} stand beside others in {context.unit}"
            notices.warn("mixed-units", f"{fault}, and nothing is converted. Give them all in one unit.")
        context.offer_unit(column.unit or "")
        found[name] = column.floats("nan")
    if not found:
        raise table.error("the table holds no stress", f"Name its columns {', '.join(components.NAMES)}.")
    return list(found), np.column_stack(list(found.values()))


def static_stress(
    spec: StressSpec, context: Context, arrays: dict[str, Array], path: str, ids: Array, names: list[str]
) -> Array | None:
    """All six static components: from `mean`, from `static`, or from an array of that name beside the others."""
    if "static" in arrays and (spec.mean is not None or spec.static is not None):
        raise spec.error(f"{files.display_name(path)} holds a static stress too", "Keep one of the two.")
    if spec.mean is not None:
        return components.as_vector(spec.mean.components()).real
    if spec.static is not None and not is_array_file(spec.static):
        names, values = _static_table(read_table(spec.static), context, ids)
    elif spec.static is not None or "static" in arrays:
        values = arrays["static"] if spec.static is None else read_array(spec.static, mmap=True)
        if values.shape != (len(ids), len(names)) or values.dtype.kind not in "iuf":
            raise wrong_shape(spec.static or path, f"({len(ids)}, {len(names)}) for the static stress", {"": values})
    else:
        return None
    static = np.zeros((len(ids), 6))
    static[:, components.places(names)] = values
    return static


def _static_table(table: Table, context: Context, ids: Array) -> tuple[list[str], Array]:
    column, own = table_ids(table)
    names, values = stress_columns(table, context, column)
    own, wanted = (own, ids) if own.dtype.kind == ids.dtype.kind else (own.astype(str), ids.astype(str))
    distinct, rows = np.unique(own, return_index=True)
    if len(distinct) < len(own):
        row = int(np.setdiff1d(np.arange(len(own)), rows)[0])
        raise column.error(f"node {own[row]} is repeated", row=row)
    if (missing := ~np.isin(wanted, distinct)).any():
        raise table.error(f"there is no static stress for node {ids[missing][0]}")
    return names, values[rows[np.searchsorted(distinct, wanted)]]
