"""Nastran's .op2, through pyNastran. Its stresses stay by element, corner and fibre."""

import contextlib
import io
import warnings
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.once import once
from fpx_cli.readers.solvers import nastran_elements as elements
from fpx_cli.readers.solvers import results
from fpx_cli.readers.solvers.nodal import positions
from fpx_cli.readers.solvers.results import Solution

_STATIC, _MODAL = 1, 2
_ASK_FOR_STRESS = "Add `STRESS(PLOT,CORNER) = ALL` to the case control of {}. Only solids and plain shells are read."
_ASK_FOR_MASS = "Add `MEFFMASS(PLOT,ALL) = YES` to the case control"
_INSTALL = "Install the `nastran` extra, which needs NumPy 1.26: pip install 'pyNastran>=1.4.1'"


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    with (
        warnings.catch_warnings(),
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        warnings.simplefilter("ignore")
        yield


@once
def _read(path: str) -> Any:
    with files.open_stored(path) as stream:
        stream.seek(max(stream.seek(0, 2) - 8, 0))
        if stream.read() not in [bytes(4) + size.to_bytes(4, order) for size in (4, 8) for order in ("little", "big")]:  # type: ignore[arg-type]
            raise results.cut_off()
    try:
        with _quiet():
            import pyNastran

            if tuple(pyNastran.__version__.split(".")[:2]) == ("1", "3"):  # What pip picks beside NumPy 2
                raise ImportError
            from pyNastran.op2.op2 import OP2
            from pyNastran.op2.op2_geom import OP2Geom
    except ImportError:
        raise FpxError("a Nastran .op2 file needs pyNastran 1.4.1", _INSTALL) from None
    for reader in (OP2Geom, OP2):  # A card that it cannot read costs the mesh, and not the stresses.
        try:
            with _quiet():
                model = reader(debug=None)
                model.read_op2(path, build_dataframe=False, skip_undefined_matrices=True)
            return model
        except Exception as error:  # It fails in many ways.
            cause = (str(error).strip() or type(error).__name__).splitlines()[0][:200]
    raise FpxError(
        f"the file is cut off or damaged, or pyNastran cannot read it: {cause}", "Look for a FATAL in the .f06."
    )


class Nastran:
    """A step is a subcase."""

    def __init__(self, path: str) -> None:
        self.path = path
        self.model = _read(path)
        self.requests = {
            "participation": f"{_ASK_FOR_MASS}, or `SPCFORCES(PLOT) = ALL`.",
            "mass": f"{_ASK_FOR_MASS}.",
            "motion": "Add `DISPLACEMENT(PLOT) = ALL` to the case control.",
        }

    def _stresses(self, analysis: int, step: int | None, kind: str, solution: str) -> tuple[int, list[Any]]:
        """The subcase, and its tables of stress."""
        stress = self.model.op2_results.stress
        tables = [
            table
            for name in stress.get_table_types()
            for table in getattr(stress, name.removeprefix("stress."), {}).values()
            if table.analysis_code == analysis
        ]
        steps = (table.isubcase for table in tables if elements.is_read(table))
        step = results.chosen_step(steps, step, kind, _ASK_FOR_STRESS.format(solution))
        return step, [table for table in tables if table.isubcase == step]

    def static(self, step: int | None) -> tuple[Array, Array]:
        with files.naming(self.path):
            tables = self._stresses(_STATIC, step, "static", "SOL 101")[1]
            ids, _, stresses = elements.rows_of([table for table in tables if elements.is_read(table)])
        return ids, stresses[:, -1]

    def modes(self, step: int | None) -> Solution:
        with files.naming(self.path):
            step, tables = self._stresses(_MODAL, step, "modal", "SOL 103")
            elements.advise(tables)
            tables = [table for table in tables if elements.is_read(table)]
            numbers, eigenvalues = np.asarray(tables[0].modes), np.asarray(tables[0].eigns, dtype=float)
            if any(not np.array_equal(table.modes, numbers) for table in tables):
                raise FpxError("the elements have stresses for different modes", "Ask for every mode of every element.")
            ids, labels, stresses = elements.rows_of(tables)
            omega = np.sqrt(np.maximum(eigenvalues, 0.0))
            motions = [*self.model.eigenvectors.values(), *self.model.displacements.values()]
            shapes, reactions = (self._by_grid(own, step, numbers) for own in (motions, self.model.spc_forces.values()))
            masses = self._modal_masses(numbers, eigenvalues, shapes)
            if (factors := self._printed_factors(numbers)) is not None and masses is not None:
                factors = factors * masses[:, None]  # Nastran divides them by the modal mass.
            elif factors is None and reactions is not None:
                factors = results.from_reactions(self._translations(reactions)[1].sum(axis=1), omega)
            motion = None if shapes is None else partial(self._motion, shapes)
            with _quiet():
                placement = elements.placement(self.model, labels)
                mass = self._mass()
            return Solution(omega, ids, stresses, masses, factors, mass, motion, placement, labels)

    def _by_grid(self, tables: Iterable[Any], step: int, numbers: Array) -> tuple[Any, Array] | None:
        """A table of results at the grids, with the place of each mode in it."""
        for table in tables:
            if (table.isubcase, table.analysis_code) == (step, _MODAL):
                places = positions(numbers, np.asarray(table.modes))
                return (table, places) if (places >= 0).all() else None
        return None

    def _translations(self, found: tuple[Any, Array]) -> tuple[Array, Array]:
        """The grids, and their (modes, grids, 3) vectors, turned from each grid's output system to the basic one."""
        table, places = found
        is_grid = table.node_gridtype[:, 1] == 1
        grids, vectors = table.node_gridtype[is_grid, 0], table.data[places][:, is_grid, :3].astype(float)
        nodes = getattr(self.model, "nodes", {})
        if not nodes:
            notices.assume("the file holds no grids, so their output is taken to be in the basic system")
        elif not table.table_name.startswith("BO"):  # Those tables are in the basic system already.
            for index, grid in enumerate(grids.tolist()):
                if grid in nodes and nodes[grid].cd > 0:
                    vectors[:, index] = vectors[:, index] @ elements.output_axes(self.model, nodes[grid])
        return grids, vectors

    def _motion(self, shapes: tuple[Any, Array], node: int) -> Array | None:
        grids, vectors = self._translations(shapes)
        return vectors[:, np.argmax(grids == node)] if node in grids else None

    def _modal_masses(self, numbers: Array, eigenvalues: Array, shapes: tuple[Any, Array] | None) -> Array | None:
        for table in self.model.eigenvalues.values():
            places = positions(numbers, np.asarray(getattr(table, "mode", []), dtype=int))
            if hasattr(table, "generalized_mass") and (places >= 0).all():
                masses = table.generalized_mass[places].astype(float)
                if np.allclose(table.eigenvalues[places], eigenvalues, rtol=1e-4, atol=0) and (masses > 0).all():
                    return masses
        if shapes is not None and results.scaled_to_one(shapes[0].data):
            raise results.not_normalised("Set NORM to MASS on the EIGRL or EIGR card.")
        return None

    def _matrix(self, name: str) -> Array | None:
        data = getattr(self.model.matrices.get(name), "data", None)
        return data.toarray() if data is not None and hasattr(data, "toarray") else data

    def _printed_factors(self, numbers: Array) -> Array | None:
        """A matrix does not say which subcase it is of, so it serves only where there is one."""
        factors = self._matrix("MPFACS")
        subcases = {table.isubcase for table in self.model.eigenvectors.values()}
        if factors is None or len(subcases) > 1 or len(factors) != 6 or factors.shape[1] < numbers.max():
            return None
        return factors[:3, numbers - 1].T

    def _mass(self) -> Array | None:
        """From the rigid-body mass matrix, the weight generator, or else the elements."""
        if (matrix := self._matrix("RBMASSS")) is not None and matrix.shape == (6, 6):
            return np.diagonal(matrix)[:3]
        factor = self.model.params["WTMASS"].values[0] if "WTMASS" in self.model.params else 1.0
        for weight in self.model.grid_point_weight.values():
            return np.diagonal(weight.MO)[:3] * factor
        return elements.mass(self.model)
