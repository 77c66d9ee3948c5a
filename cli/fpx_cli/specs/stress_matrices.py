"""The `psd` and `covariance` forms of a stress: matrices, and which components and frequencies they are of."""

import re
from collections.abc import Sequence

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.models.stress.components import default_order, places
from fpx.models.stress.fluctuation import Covariances, CrossSpectra
from fpx_cli.readers import files
from fpx_cli.readers.arrays import is_array_file, read_arrays
from fpx_cli.readers.solvers import stress_matrices as reader
from fpx_cli.readers.tables import FrequencyUnit, frequency_unit, read_table
from fpx_cli.readers.tables.axes import HERTZ, RADIANS_PER_SECOND
from fpx_cli.specs.blocks import Block
from fpx_cli.specs.context import Context
from fpx_cli.specs.stress_blocks import PsdSpec, StressCovarianceSpec


def build_psd(spec: PsdSpec, context: Context) -> CrossSpectra | None:
    """None if the file holds a matrix for each of many nodes."""
    if is_array_file(spec.file):
        spec.refuse_keys(("frequency_column",), "belongs to a table, and this file holds arrays")
        arrays = read_arrays(spec.file, mmap=True)
        if any(array.ndim == 4 for array in arrays.values()):
            return None
        omega, matrices, names = _from_arrays(spec, arrays)
    else:
        table, keys = (
            read_table(spec.file).with_axis(spec.frequency_column),
            ("frequency_step", "frequency_start", "components"),
        )
        spec.refuse_keys(keys, "belongs to an array: a table has a header and a column of frequencies")
        omega, matrices, names, unit = reader.cross_spectra_of(table, spec.frequency_unit, spec.two_sided)
        context.offer_unit(unit, table.file)
    if spec.two_sided:
        notices.assume("the matrix is two-sided, and was doubled")
    notices.assume("the matrix is linear between frequencies and zero outside them")
    with files.naming(spec.file):
        return CrossSpectra(omega, matrices * (2 if spec.two_sided else 1), names)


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
    axes = reader.frequency_arrays(arrays)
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


def _agreed(spec: PsdSpec, stated: FrequencyUnit | None) -> FrequencyUnit:
    chosen = {"Hz": HERTZ, "rad/s": RADIANS_PER_SECOND, None: stated}[spec.frequency_unit]
    if chosen is None:
        raise spec.error("the file does not say whether its frequencies are in Hz or rad/s", "Set `frequency_unit`.")
    if stated not in (None, chosen):
        raise spec.error("this is not the unit that the frequencies are given in", key="frequency_unit")
    return chosen


def _from_arrays(spec: PsdSpec, arrays: dict[str, Array]) -> tuple[Array, Array, Sequence[str]]:
    matrices = reader.matrix_stack(spec.file, arrays)
    names = array_components(spec, spec.components, arrays, matrices.shape[1])
    omega, factor = array_frequencies(spec, arrays, len(matrices))
    reader.advise_on_cross_terms(matrices)
    order = slice(None, None, -1 if omega[0] > omega[-1] else 1)
    return omega[order], np.array(matrices[order], dtype=complex) * factor, names


def build_covariances(spec: StressCovarianceSpec) -> Covariances:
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
        return reader.covariance_of(read_table(source))
    if not source or any(len(row) != len(source) for row in source):
        raise spec.error("the matrix is not square", "Write it as a list of rows, each with every column.", key=key)
    return np.array(source, dtype=float), None
