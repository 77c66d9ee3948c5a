"""Cross-spectral and covariance matrices of stress, from tables with named columns or from NumPy arrays."""

import itertools
from collections.abc import Sequence

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.solvers.stress_names import NAMES, Term, column_term, term_of
from fpx_cli.readers.spectra.density_units import TWO_SIDED, density_unit
from fpx_cli.readers.tables import Column, FrequencyUnit, Table, frequency_unit
from fpx_cli.readers.tables.frequencies import frequency_axis, rising_frequencies, without_other_axes

_COVARIANCE_HINT = "Head the columns sxx, syy, szz, sxy, syz or szx, or leave the header out."
_COLUMN_HINT = "Name auto-spectra like sxx, and cross terms like re_sxx_sxy and im_sxx_sxy."


def advise_on_cross_terms(matrices: Array) -> None:
    """Warn if the matrices, on the last two axes, hold several auto-spectra and nothing else."""
    filled = (np.abs(matrices) > 0).reshape(-1, *matrices.shape[-2:]).any(axis=0)
    if np.count_nonzero(filled) == np.trace(filled) > 1:
        _warn_missing("The array has no cross terms")


def _names_frequency(name: str) -> bool:
    unit = frequency_unit(name)
    return name.lower().startswith("freq") if unit is None else not unit.is_period


def matrix_stack(path: str, arrays: dict[str, Array]) -> Array:
    """The one array of a file that holds a matrix for each frequency."""
    stacks = [array for array in arrays.values() if array.ndim == 3 and array.dtype.kind in "iufc"]
    if len(stacks) != 1 or stacks[0].shape[1] != stacks[0].shape[2] or stacks[0].shape[1] > 6:
        found = ", ".join(str(array.shape) for array in arrays.values())
        raise FpxError(
            f"expected one array of shape (frequencies, 3, 3) or (frequencies, 6, 6), and found {found}",
            "If the frequencies are on the last axis, move them with numpy.moveaxis(psd, -1, 0).",
            file=files.display_name(path),
        )
    return stacks[0]


def frequency_arrays(arrays: dict[str, Array]) -> dict[str, Array]:
    """The arrays of a file that are named as frequencies."""
    return {name: array for name, array in arrays.items() if _names_frequency(name) and array.dtype.kind in "iuf"}


def cross_spectra_of(table: Table, unit: str | None, two_sided: bool | None) -> tuple[Array, Array, Sequence[str], str]:
    """Frequencies in rad/s, a matrix per rad/s at each, its components, and the unit of stress if it is stated."""
    if not table.has_header:
        raise table.error("the columns have no names", _COLUMN_HINT, row=0)
    if two_sided is None and any(map(TWO_SIDED.search, table.preamble)):
        raise table.error("the file calls the density two-sided", "Set `two_sided` to true or false.")
    axis, axis_unit = frequency_axis(table, unit, "psd")
    if axis_unit.is_period:
        raise axis.error("a cross-spectral matrix is given by frequency, not by period")
    omega, order = rising_frequencies(axis, axis_unit)
    columns = [column for column in without_other_axes(table, axis).columns if column is not axis]
    columns = [column for column in columns if column.label or column.kind != "empty"]
    parts = _parts(columns)
    used = sorted({place for i, j, _ in parts for place in (i, j)})
    if lacking := [NAMES[i] for i in used if (i, i, 1) not in parts]:
        raise table.error(f"there is a cross term of {lacking[0]}, but not its auto-spectrum", _COLUMN_HINT)
    if not used:
        raise table.error("the table holds no stress", _COLUMN_HINT)
    matrices = _assembled(parts, used, len(omega))
    per, load = _units(columns, axis_unit)
    return omega, matrices[order] / per.scale, [NAMES[i] for i in used], load


def _parts(columns: list[Column]) -> dict[tuple[int, int, complex], Array]:
    """The columns by row and column of the matrix, and by 1 for a real part or 1j for an imaginary one."""
    parts: dict[tuple[int, int, complex], Array] = {}
    for column in columns:
        if (term := column_term(column)) is None:
            raise column.error("this is not the name of a term of the matrix", _COLUMN_HINT)
        i, j = term.places[0], term.places[-1]
        found: dict[complex, Array]
        if term.part is None and column.kind != "empty" and (values := column.complexes()).imag.any():
            found = {1: values.real, 1j: values.imag}
        else:
            found = {1j if term.part == "imaginary" else 1: column.floats()}
        if any((i, j, part) in parts for part in found):
            raise column.error("an earlier column holds the same term")
        if i == j and 1 in found:
            column.refuse_first(found[1] < -1e-9 * np.abs(found[1]).max(), "an auto-spectrum cannot be negative")
        parts.update({(i, j, part): values for part, values in found.items()})
    return parts


def _assembled(parts: dict[tuple[int, int, complex], Array], used: list[int], count: int) -> Array:
    """A term that is not given mirrors the one across the diagonal, or else is zero."""
    matrices = np.zeros((count, len(used), len(used)), dtype=complex)
    missing = []
    for (row, i), (column, j) in itertools.product(enumerate(used), repeat=2):
        for part, word in ((1 + 0j, "re"), (1j, "im")):
            if (i, j, part) in parts:
                matrices[:, row, column] += part * parts[i, j, part]
            elif (j, i, part) in parts:
                matrices[:, row, column] += part.conjugate() * parts[j, i, part]
            elif i < j and parts[i, i, 1].any() and parts[j, j, 1].any():
                missing.append(f"{word}_{NAMES[i]}_{NAMES[j]}")
    if missing:
        more = f" and {len(missing) - 6} more" if len(missing) > 6 else ""
        _warn_missing(f"The table has no {', '.join(missing[:6])}{more}")
    return matrices


def _units(columns: list[Column], axis_unit: FrequencyUnit) -> tuple[FrequencyUnit, str]:
    """The unit of frequency that the densities are per, and that of stress. The headers that state units must agree."""
    per, load = None, ""
    for column in columns:
        unit = density_unit(column, axis_unit)
        if unit.is_root:
            raise column.error("an amplitude density has no cross terms", "Give power densities, such as MPa^2/Hz.")
        per, load = per or unit.per, load or unit.load
        if unit.per not in (None, per) or unit.load not in ("", load):
            raise column.error("its unit differs from that of an earlier column", "Give all the terms in one unit.")
    notices.assume(f"the table is by {axis_unit.name}, per {(per or axis_unit).name}")
    return per or axis_unit, load


def _warn_missing(start: str) -> None:
    notices.warn(
        "missing-cross-terms",
        f"{start}: taken as zero. Components that one load drives are correlated, and ignoring that can make the "
        "answer too low or too high. Export the whole matrix.",
    )


def covariance_of(table: Table) -> tuple[Array, list[str] | None]:
    """A square matrix, and its components if the header or the first column names them."""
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
        raise table.error(f"'{text}' is not a component of stress", _COVARIANCE_HINT)
    return NAMES[term.places[0]]
