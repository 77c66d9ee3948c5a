"""Ansys's .rst, through ansys-mapdl-reader. Its stresses are averaged at the corner nodes."""

import contextlib
import struct
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.solvers import results
from fpx_cli.readers.solvers.mesh import Mesh, Placement
from fpx_cli.readers.solvers.nodal import positions
from fpx_cli.readers.solvers.results import Solution

_STATIC, _MODAL = 0, 2
_LENGTH_AT = 4 * 114  # where the result header says how many words the file has
_SHAPES = {  # by VTK's numbers, with their corners
    5: ("triangle", 3),
    9: ("quad", 4),
    10: ("tetra", 4),
    12: ("hexahedron", 8),
    13: ("wedge", 6),
    14: ("pyramid", 5),
}
_LINE = 3
_POINT_MASS = 21
_VOLUME, _KINETIC_ENERGY = 0, 3
_EXPAND = "Expand the modes with their element results (`MXPAND,ALL,,,YES`), and add `OUTRES,{},ALL`."


class Ansys:
    """A step is a load step."""

    def __init__(self, path: str) -> None:
        self.path = path
        self.requests = {
            "participation": _EXPAND.format("RSOL"),
            "mass": "It is summed from the volumes of `OUTRES,VENG,ALL` and the densities, so not with point masses.",
            "motion": "Add `OUTRES,NSOL,ALL`.",
        }
        with files.open_stored(path) as stream:  # The library's compiled part would read past the end.
            head = stream.read(_LENGTH_AT + 4)
            if len(head) < _LENGTH_AT + 4 or stream.seek(0, 2) < 4 * struct.unpack_from("<I", head, _LENGTH_AT)[0]:
                raise results.cut_off()
        with self._reading():
            try:
                from ansys.mapdl.reader.rst import Result
            except ImportError:
                hint = "Install the `ansys` extra: pip install ansys-mapdl-reader"
                raise FpxError("an Ansys .rst file needs ansys-mapdl-reader", hint) from None
            self.result = Result(path)
            self.header = self.result._resultheader
        if self.result._is_distributed:
            raise FpxError("this is one part of a distributed solution", "Name the combined file, as `COMBINE` writes.")
        if self.header["nSector"] > 1 or self.header["cpxrst"]:
            raise FpxError("these results are complex, or of a cyclic sector", "Solve the whole model for real modes.")

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        with files.naming(self.path), warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            try:
                yield
            except FpxError:
                raise
            except Exception as error:  # It fails in many ways.
                raise FpxError(f"ansys-mapdl-reader cannot read this file: {error}") from None

    def _sets(self, analysis: int, step: int | None, kind: str, request: str) -> list[int]:
        """The result sets of a load step."""
        has_stress = self.header["kan"] == analysis and self.result.available_results["ENS"]
        steps = self.header["ls_table"][:, 0] if has_stress else np.empty(0, int)
        return np.flatnonzero(steps == results.chosen_step(steps.tolist(), step, kind, request)).tolist()

    def static(self, step: int | None) -> tuple[Array, Array]:
        with self._reading():
            nodes, stress = self.result.nodal_stress(self._sets(_STATIC, step, "static", "Add `OUTRES,STRS,ALL`.")[-1])
        known = ~np.isnan(stress).all(axis=1)
        return np.asarray(nodes, dtype=np.int64)[known], stress[known]

    def modes(self, step: int | None) -> Solution:
        with self._reading():
            sets = self._sets(_MODAL, step, "modal", _EXPAND.format("STRS"))
            mesh = self._mesh()
            assert mesh.labels is not None
            stresses = np.empty((len(mesh.points), len(sets), 6), np.float32)
            for index, number in enumerate(sets):
                stresses[:, index] = self.result.nodal_stress(number)[1]
            corners = np.unique(np.concatenate([np.empty(0, int), *(cells.ravel() for _, cells in mesh.cells)]))
            points = corners[~np.isnan(stresses[corners]).all(axis=(1, 2))]
            if not points.size:
                raise FpxError("there is no stress of a solid or a shell in this file", _EXPAND.format("STRS"))
            results.count_unstressed(len(mesh.points), len(points))
            self._advise(mesh)
            omega = 2 * np.pi * self.result.time_values[sets]
            has = self.result.available_results
            sums = np.array([self._reaction(number) for number in sets]) if has["RF"] else None
            return Solution(
                omega,
                mesh.labels[points],
                stresses[points],
                self._modal_masses(sets, omega),
                results.from_reactions(sums, omega) if sums is not None and sums.any() else None,
                self._mass(sets[0]),
                (lambda node: self._motion(sets, node)) if has["NSL"] else None,
                Placement(mesh, np.arange(len(points)), points),
            )

    def _mesh(self) -> Mesh:
        grid = self.result.grid
        offsets, cells = np.asarray(grid.GetCells().GetOffsetsArray()), []
        for kind, (name, corners) in _SHAPES.items():
            if (own := np.flatnonzero(grid.celltypes == kind)).size:
                cells.append((name, grid.cell_connectivity[offsets[own, None] + np.arange(corners)]))
        return Mesh(np.array(grid.points), cells, np.array(grid.point_data["ansys_node_num"], dtype=np.int64))

    def _advise(self, mesh: Mesh) -> None:
        if lines := int(np.sum(self.result.grid.celltypes == _LINE)):
            results.warn_of_elements_left_out({"beams, links or springs": lines})
        if np.isin(self.result.mesh.ekey[:, 1], (41, 43, 63, 93, 181, 281)).any():
            notices.warn(
                "one-shell-face",
                "The Ansys reader gives the stress on one face of a shell. Where bending and membrane stress act "
                "together, the other face can be worse: export it from Ansys, and map it as `stresses`.",
            )

    def _reaction(self, number: int) -> Array:
        """The sum of the reactions, in the global axes."""
        forces, nodes, freedoms = self.result.nodal_reaction_forces(number)
        own = freedoms <= 3  # The others are moments.
        vectors = np.eye(3)[freedoms[own] - 1] * forces[own, None]
        return self._turned(vectors, nodes[own]).sum(axis=0)

    def _turned(self, vectors: Array, nodes: Array) -> Array:
        """From the own axes of each node, which are turned about z, then the new x, then the new y."""
        angles = self.result.mesh.node_angles[positions(nodes, self.result.mesh.nnum)]
        if not angles.any():
            return vectors
        from scipy.spatial.transform import Rotation

        return Rotation.from_euler("ZXY", angles, degrees=True).apply(vectors)

    def _motion(self, sets: list[int], node: int) -> Array | None:
        with self._reading():
            shapes = (self.result.nodal_solution(number, in_nodal_coord_sys=True) for number in sets)
            rows = np.concatenate([shape[nodes == node, :3] for nodes, shape in shapes])
            if len(rows) != len(sets) or np.isnan(rows).any():
                return None
            return self._turned(np.pad(rows, ((0, 0), (0, 3 - rows.shape[1]))), np.full(len(rows), node))

    def _energies(self, number: int) -> tuple[Array, Array] | None:
        """The elements, and a row of the volume and the energies of each. None unless every one has it."""
        if not self.result.available_results["ENG"]:
            return None
        elements, rows, _ = self.result.element_solution_data(number, "ENG", sort=False)
        if any(row is None or len(row) <= _KINETIC_ENERGY for row in rows):
            return None
        return elements, np.array([row[: _KINETIC_ENERGY + 1] for row in rows], dtype=float)

    def _modal_masses(self, sets: list[int], omega: Array) -> Array | None:
        """Ansys scales modes to unit mass or to a unit displacement. The kinetic energy is w^2 / 2 times the mass."""
        if not self.result.available_results["NSL"]:
            return None
        if not results.scaled_to_one(self.result.nodal_solution(number, in_nodal_coord_sys=True)[1] for number in sets):
            return np.ones(len(sets))
        energies = [found[1][:, _KINETIC_ENERGY].sum() if (found := self._energies(number)) else 0 for number in sets]
        if not np.all(np.greater(energies, 0)):
            raise results.not_normalised("Leave Nrmkey of `MODOPT` off, or add `OUTRES,VENG,ALL`.")
        return 2 * np.array(energies) / omega**2

    def _mass(self, number: int) -> Array | None:
        mesh, found = self.result.mesh, self._energies(number)
        if found is None or _POINT_MASS in mesh.ekey[:, 1]:
            return None
        try:
            materials: dict[int, Any] = self.result.materials
        except Exception:  # It reads the materials of only some releases.
            return None
        numbers = mesh.material_type[positions(found[0], mesh.enum)].tolist()
        densities = [np.mean(materials.get(material, {}).get("DENS", 0.0)) for material in numbers]
        return np.full(3, total) if (total := found[1][:, _VOLUME] @ densities) > 0 else None
