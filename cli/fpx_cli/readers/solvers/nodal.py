"""Arrays and tables with a row for each node: their ids and stresses."""

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.solvers.stress_names import NAMES, column_term
from fpx_cli.readers.tables import Column, Table

NODE_NAMES = ("node", "nodes", "node_id", "node_ids", "node id", "node number", "id", "ids", "nid")


def wrong_shape(path: str, expected: str, arrays: dict[str, Array]) -> FpxError:
    found = ", ".join(str(array.shape) for array in arrays.values())
    return FpxError(f"expected one array of shape {expected}, and found {found}", file=files.display_name(path))


def positions(wanted: Array, own: Array) -> Array:
    """Where each of the `wanted` ids stands among `own`, or -1."""
    if (own.dtype.kind in "iu") != (wanted.dtype.kind in "iu"):
        own, wanted = own.astype(str), wanted.astype(str)
    if not own.size:
        return np.full(wanted.shape, -1)
    order = np.argsort(own, kind="stable")
    found = order[np.minimum(np.searchsorted(own[order], wanted), len(own) - 1)]
    return np.where(own[found] == wanted, found, -1)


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


def stress_columns(table: Table, *others: Column) -> tuple[dict[str, str], Array]:
    """The unit of each component that a table names, and their values by row. A NaN stays, for its node to report."""
    units, found = {}, {}
    for column in table.columns:
        if any(column is other for other in others) or column.name.lower() in ("x", "y", "z"):
            continue
        if (term := column_term(column)) is None or len(term.places) > 1 or term.part:
            raise column.error("this is not a component of stress", f"Keep only {', '.join(NAMES)}.")
        if (name := NAMES[term.places[0]]) in found:
            raise column.error("an earlier column holds the same component")
        units[name] = column.unit
        found[name] = column.floats("nan")
    if not found:
        raise table.error("the table holds no stress", f"Name its columns {', '.join(NAMES)}.")
    return units, np.column_stack(list(found.values()))


def static_of(table: Table, ids: Array) -> tuple[dict[str, str], Array]:
    """`stress_columns` at these nodes, in their order."""
    column, own = table_ids(table)
    units, values = stress_columns(table, column)
    distinct, rows = np.unique(own, return_index=True)
    if len(distinct) < len(own):
        row = int(np.setdiff1d(np.arange(len(own)), rows)[0])
        raise column.error(f"node {own[row]} is repeated", row=row)
    return units, values[static_rows(ids, own, table.file)]


def static_rows(ids: Array, own: Array, file: str) -> Array:
    """The row of each node among those of a static stress."""
    if ((rows := positions(ids, own)) < 0).any():
        raise FpxError(f"there is no static stress for node {ids[rows < 0][0]}", file=file)
    return rows
