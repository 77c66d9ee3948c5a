"""Covariance matrices of a stress and its rate, written in a spec or saved as tables."""

from collections.abc import Sequence

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.models.stress.components import NAMES, places
from fpx.models.stress.fluctuation import Covariances
from fpx_cli.readers.solvers.stress_names import Term, column_term, term_of
from fpx_cli.readers.solvers.stress_psd import component_order
from fpx_cli.readers.tables import Table, read_table
from fpx_cli.specs.stress_blocks import StressCovarianceSpec

_HINT = "Head the columns sxx, syy, szz, sxy, syz or szx, or leave the header out."


def read_covariances(spec: StressCovarianceSpec) -> Covariances:
    """Matrices that name their components are put in the order of the others."""
    read = {key: _matrix(spec, key) for key in ("stress", "rate", "cross") if getattr(spec, key) is not None}
    with spec.located():
        labelled = [names for _, names in read.values() if names]
        if len(labelled) == len(read) and spec.components is None:
            order: Sequence[str] = labelled[0]
        else:
            order = component_order(spec.components, len(read["stress"][0]))
        matrices = {}
        for key, (matrix, names) in read.items():
            if names and sorted(places(names)) != sorted(places(order)):
                raise spec.error(f"this holds {', '.join(names)}, and not {', '.join(order)}", key=key)
            rows = [places(names).index(place) for place in places(order)] if names else slice(None)
            matrices[key] = matrix[rows][:, rows]
        covariances = Covariances(matrices["stress"], matrices["rate"], matrices.get("cross"), order)
    variances = np.linalg.eigvalsh(covariances.covariance)
    if spec.cross is None and variances[-2] > 1e-3 * variances[-1]:
        notices.warn(
            "missing-cross-terms",
            "There is no `cross`, the covariance of the stress rate with the stress: taken as zero. That is right "
            "unless components are out of phase, as in a rotating stress.",
        )
    return covariances


def _matrix(spec: StressCovarianceSpec, key: str) -> tuple[Array, list[str] | None]:
    """A square matrix, and its components if it names them."""
    source = getattr(spec, key)
    if isinstance(source, str):
        return _from_table(read_table(source))
    if not source or any(len(row) != len(source) for row in source):
        raise spec.error("the matrix is not square", "Write it as a list of rows, each with every column.", key=key)
    return np.array(source, dtype=float), None


def _from_table(table: Table) -> tuple[Array, list[str] | None]:
    labels = next((column for column in table.columns if column.kind == "text"), None)
    columns = [column for column in table.columns if column is not labels]
    if len(columns) != len(table):
        raise table.error(f"the matrix is not square: it has {len(table)} rows and {len(columns)} columns of numbers")
    matrix = np.column_stack([column.floats() for column in columns])
    across = [_name(column_term(column), column.label, table) for column in columns] if table.has_header else None
    down = None if labels is None else [_name(term_of(text), text, table) for text in labels.texts()]
    if across and down:
        if sorted(across) != sorted(down):
            raise table.error("the rows and the columns name different components")
        matrix = matrix[[down.index(name) for name in across]]
    return matrix, across or down


def _name(term: Term | None, text: str, table: Table) -> str:
    if term is None or len(term.places) != 1 or term.part:
        raise table.error(f"'{text}' is not a component of stress", _HINT)
    return NAMES[term.places[0]]
