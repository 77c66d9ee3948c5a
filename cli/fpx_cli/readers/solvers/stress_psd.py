"""A cross-spectral matrix of stress, from a table with named columns or from a NumPy array."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.models.stress.components import NAMES, default_order, places
from fpx.models.stress.fluctuation import CrossSpectra
from fpx_cli.readers import files
from fpx_cli.readers.arrays import read_arrays
from fpx_cli.readers.spectra.density_units import density_unit
from fpx_cli.readers.tables.frequencies import frequency_axis, refuse_first, rising_frequencies, without_other_axes
from fpx_cli.readers.solvers.stress_names import column_term
from fpx_cli.readers.tables import Column, FrequencyUnit, Table, frequency_unit, read_table
from fpx_cli.readers.tables.axes import HERTZ, RADIANS_PER_SECOND
from fpx_cli.specs.blocks import Block
from fpx_cli.specs.context import Context
from fpx_cli.specs.stress_blocks import PsdSpec

_TWO_SIDED = re.compile(r"(?:two|2|double)[-_ ]?sided", re.IGNORECASE)
_COLUMN_HINT = "Name auto-spectra like sxx, and cross terms like re_sxx_sxy and im_sxx_sxy."


def is_array_file(path: str) -> bool:
    return path.lower().removesuffix(".gz").endswith((".npy", ".npz"))


def read_psd(spec: PsdSpec, context: Context) -> CrossSpectra | None:
    """None if the file holds a matrix for each of many nodes."""
    if is_array_file(spec.file):
        arrays = read_arrays(spec.file, mmap=True)
        if any(array.ndim == 4 for array in arrays.values()):
            return None
        omega, matrices, names = _from_arrays(spec, arrays)
    else:
        omega, matrices, names = _from_table(spec, read_table(spec.file), context)
    if spec.two_sided:
        notices.assume("the matrix is two-sided, and was doubled")
    notices.assume("the matrix is linear between frequencies and zero outside them")
    try:
        return CrossSpectra(omega, matrices * (2 if spec.two_sided else 1), names)
    except FpxError as error:
        error.file = files.display_name(spec.file)
        raise


def component_order(named: Sequence[str] | None, size: int) -> Sequence[str]:
    """The components of an array's axis of this size: as `named` in the spec, or the default, which is stated."""
    if named is None:
        named = default_order(size)
        notices.assume(f"the components are in the order {', '.join(named)}; `components` names another")
    elif len(places(named)) != size:
        raise FpxError(f"{len(named)} components are named, and the data have {size}", key="components")
    return named


def array_components(spec: Block, named: Sequence[str] | None, arrays: dict[str, Array], size: int) -> Sequence[str]:
    """`component_order`, which the file may also give, as an array of names."""
    stored = [str(name) for name in arrays["components"].ravel()] if "components" in arrays else None
    with spec.located():
        if stored and named and places(stored) != places(named):
            raise FpxError(f"the file names another order: {', '.join(stored)}", key="components")
        return component_order(named or stored, size)


def array_frequencies(spec: PsdSpec, arrays: dict[str, Array], count: int) -> tuple[Array, float]:
    """`count` frequencies in rad/s, from the spec or the file, and what turns the densities into ones per rad/s."""
    axes = {name: array for name, array in arrays.items() if _names_frequency(name) and array.dtype.kind in "iuf"}
    if spec.frequency_step is not None:
        if axes:
            raise spec.error(f"the file has its own frequencies, in '{next(iter(axes))}'", key="frequency_step")
        if not spec.frequency_step > 0:
            raise spec.error("must be above zero", key="frequency_step")
        written = re.sub(r"^[\d\s.+eE-]*", "", str(spec.node.mapping()["frequency_step"].value))
        unit = _agreed(spec, frequency_unit(f"f ({written})"))
        omega = (spec.frequency_start or 0.0) + spec.frequency_step * np.arange(count)
    elif len(axes) == 1 and spec.frequency_start is None:
        [(name, axis)] = axes.items()
        if axis.size != count:
            raise spec.error(f"'{name}' holds {axis.size} frequencies, and there are {count} matrices", key="file")
        unit = _agreed(spec, frequency_unit(name))
        omega = unit.to_omega(np.array(axis, dtype=float).ravel())
    else:
        raise spec.error(
            "the frequencies of the array are not known",
            "Give `frequency_step`, such as 1 Hz, or save one array named f (Hz) or omega (rad/s) beside it in a .npz.",
        )
    first, last = omega[[0, -1]] / unit.scale
    notices.assume(f"the array runs from {first:g} to {last:g} {unit.name}, and is per {unit.name}")
    return omega, 1 / unit.scale


def advise_on_cross_terms(matrices: Array) -> None:
    """Warn if the matrices, on the last two axes, hold several auto-spectra and nothing else."""
    filled = (np.abs(matrices) > 0).reshape(-1, *matrices.shape[-2:]).any(axis=0)
    if np.count_nonzero(filled) == np.trace(filled) > 1:
        _warn_missing("The array has no cross terms")


def _names_frequency(name: str) -> bool:
    unit = frequency_unit(name)
    return name.lower().startswith("freq") if unit is None else not unit.is_period


def _agreed(spec: PsdSpec, stated: FrequencyUnit | None) -> FrequencyUnit:
    chosen = {"Hz": HERTZ, "rad/s": RADIANS_PER_SECOND, None: stated}[spec.frequency_unit]
    if chosen is None:
        raise spec.error("the file does not say whether its frequencies are in Hz or rad/s", "Set `frequency_unit`.")
    if stated not in (None, chosen):
        raise spec.error("this is not the unit that the frequencies are given in", key="frequency_unit")
    return chosen


def _from_arrays(spec: PsdSpec, arrays: dict[str, Array]) -> tuple[Array, Array, Sequence[str]]:
    stacks = [array for array in arrays.values() if array.ndim == 3 and array.dtype.kind in "iufc"]
    if len(stacks) != 1 or stacks[0].shape[1] != stacks[0].shape[2] or stacks[0].shape[1] > 6:
        found = ", ".join(str(array.shape) for array in arrays.values())
        raise FpxError(
            f"expected one array of shape (frequencies, 3, 3) or (frequencies, 6, 6), and found {found}",
            "If the frequencies are on the last axis, move them with numpy.moveaxis(psd, -1, 0).",
            file=files.display_name(spec.file),
        )
    [matrices] = stacks
    names = array_components(spec, spec.components, arrays, matrices.shape[1])
    omega, factor = array_frequencies(spec, arrays, len(matrices))
    advise_on_cross_terms(matrices)
    order = slice(None, None, -1 if omega[0] > omega[-1] else 1)
    return omega[order], np.array(matrices[order], dtype=complex) * factor, names


def _from_table(spec: PsdSpec, table: Table, context: Context) -> tuple[Array, Array, Sequence[str]]:
    for key in ("frequency_step", "frequency_start", "components"):
        if getattr(spec, key) is not None:
            raise spec.error("belongs to an array: a table has a header and a column of frequencies", key=key)
    if not table.has_header:
        raise table.error("the columns have no names", _COLUMN_HINT, row=0)
    if spec.two_sided is None and any(map(_TWO_SIDED.search, table.preamble)):
        raise table.error("the file calls the density two-sided", "Set `two_sided` to true or false.")
    axis, axis_unit = frequency_axis(table, spec.frequency_unit, "psd")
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
    return omega, matrices[order] / _per(columns, axis_unit, context).scale, [NAMES[i] for i in used]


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
            refuse_first(column, found[1] < -1e-9 * np.abs(found[1]).max(), "an auto-spectrum cannot be negative")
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


def _per(columns: list[Column], axis_unit: FrequencyUnit, context: Context) -> FrequencyUnit:
    """The unit of frequency that the densities are per. The headers that state units must agree."""
    per, load = None, ""
    for column in columns:
        unit = density_unit(column, axis_unit)
        if unit.is_root:
            raise column.error("an amplitude density has no cross terms", "Give power densities, such as MPa^2/Hz.")
        per, load = per or unit.per, load or unit.load
        if unit.per not in (None, per) or unit.load not in ("", load):
            raise column.error("its unit differs from that of an earlier column", "Give all the terms in one unit.")
    context.offer_unit(load)
    notices.assume(f"the table is by {axis_unit.name}, per {(per or axis_unit).name}")
    return per or axis_unit


def _warn_missing(start: str) -> None:
    notices.warn(
        "missing-cross-terms",
        f"{start}: taken as zero. Components that one load drives are correlated, and ignoring that can make the "
        "answer too low or too high. Export the whole matrix.",
    )
