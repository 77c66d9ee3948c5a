"""CalculiX: modes and stresses from the .frd, and participation factors from the .dat and .inp beside it.

Its `RF` cannot stand in for the .dat: it mixes reactions with inertia, and with the ties of expanded shells.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.solvers import frd, results
from fpx_cli.readers.solvers.calculix_dat import KEEP_DAT, read_factors
from fpx_cli.readers.solvers.calculix_deck import read_deck
from fpx_cli.readers.solvers.calculix_factors import checked
from fpx_cli.readers.solvers.mesh import Mesh, Placement
from fpx_cli.readers.solvers.nodal import positions
from fpx_cli.readers.solvers.results import Solution

_STATIC, _MODAL = 0, 2
_ASK_FOR_STRESS = "Add `*EL FILE` with `S` to the {} step, and run CalculiX again."


class Calculix:
    def __init__(self, path: str) -> None:
        self.path = path
        self.requests = {
            "participation": KEEP_DAT,
            "mass": KEEP_DAT,
            "motion": "Add `*NODE FILE` with `U` to the step, without `GLOBAL=NO`. CalculiX gives the nodes of "
            "shells new numbers.",
        }
        with self._open() as stream:
            self.blocks = frd.find_blocks(stream)
        self.deck = read_deck(self._beside(".inp"))

    def _beside(self, ending: str) -> str:
        return os.path.splitext(self.path)[0] + (ending.upper() if self.path.endswith(".FRD") else ending)

    @contextmanager
    def _open(self) -> Iterator[IO[bytes]]:
        with files.naming(self.path), files.open_stored(self.path) as stream:
            try:
                yield stream
            except FpxError:
                raise
            except (ValueError, LookupError) as error:
                raise FpxError(f"the file is damaged: {error}", "Copy it again, or run CalculiX again.") from None

    def _named(self, name: str, analysis: int = -1, step: int | None = None) -> list[frd.Block]:
        return [one for one in self.blocks if (one.name, one.analysis) == (name, analysis) and step in (None, one.step)]

    def static(self, step: int | None) -> tuple[Array, Array]:
        """At the last increment of the step."""
        with self._open() as stream:
            steps = (block.step for block in self._named("STRESS", _STATIC))
            step = results.chosen_step(steps, step, "static", _ASK_FOR_STRESS.format("`*STATIC`"))
            return frd.read_rows(stream, self._named("STRESS", _STATIC, step)[-1])

    def modes(self, step: int | None) -> Solution:
        with self._open() as stream:
            steps = sorted({block.step for block in self._named("STRESS", _MODAL)})
            step = results.chosen_step(steps, step, "modal", _ASK_FOR_STRESS.format("`*FREQUENCY`"))
            blocks = self._named("STRESS", _MODAL, step)
            if self._named("STRESSI", _MODAL, step) or any(
                int(b.parameters.get("HID", ["-1"])[0]) >= 0 for b in blocks
            ):
                raise FpxError(
                    "these modes are complex, or of a cyclic sector", "Solve the whole model for real modes."
                )
            ids, stresses = _stacked(stream, blocks)
            omega = 2 * np.pi * np.array([block.value for block in blocks])
            mesh, materials = self._mesh(stream)
            if mesh.labels is None or (points := positions(ids, mesh.labels)).min(initial=0) < 0:
                raise ValueError("a node with a stress has no coordinates")
            results.count_unstressed(len(mesh.points), len(ids))
            shapes = self._of_each_mode("DISP", blocks)
            shapes = [] if self.deck and self.deck.local_motion else shapes
            masses = np.array([float(block.parameters.get("GM", ["1"])[0]) for block in blocks])
            beside = (dat,) if os.path.isfile(dat := self._beside(".dat")) else ()
            factors, mass, doubt = None, None, ""
            if beside and (printed := read_factors(dat, blocks, steps)):
                whole = shapes and shapes[0].rows == len(mesh.points)
                shape = partial(_shape, stream, shapes, mesh.labels) if whole else None
                with np.errstate(all="ignore"):
                    factors, mass, doubt = checked(printed, self.deck, mesh, materials, shape, masses)
            if _lacks_bending(mesh, ids, stresses) and not _stays_in_plane(stream, mesh, shapes, factors):
                notices.warn(
                    "no-bending-stress",
                    "Shells or beams have the same stress all through their thickness, so their bending stress is "
                    "lost. Leave out `OUTPUT=2D`, and use elements with several points through it, such as S8R.",
                )
            self._advise(blocks[0].mode)
        motion = partial(self._motion, shapes) if shapes else None
        placement = Placement(mesh, np.arange(len(ids)), points)
        read = (*beside, *(self.deck.files if self.deck else ()))
        return Solution(omega, ids, stresses, masses, factors, mass, motion, placement, beside=read, doubt=doubt)

    def _advise(self, first_mode: int) -> None:
        if first_mode > 1:
            notices.warn(
                "modes-skipped",
                f"The results start at mode {first_mode}. Unless the lower ones are rigid-body modes their stress is "
                "missing, and `static_stress` does not make up for it. Take the lower limit off `*FREQUENCY`.",
            )
        if self.deck and self.deck.local_stress:
            notices.warn(
                "local-axes",
                "The deck asks for stresses in the axes of each element. Where those differ between neighbours or "
                "between steps, the sums are wrong. Leave out `GLOBAL=NO`.",
            )

    def _of_each_mode(self, name: str, modes: list[frd.Block]) -> list[frd.Block]:
        """The blocks of this name that go with these, or none unless each has one."""
        found = {block.mode: block for block in self._named(name, _MODAL, modes[0].step)}
        return [found[one.mode] for one in modes] if all(one.mode in found for one in modes) else []

    def _mesh(self, stream: IO[bytes]) -> tuple[Mesh, list[Array]]:
        """With the materials of each block of cells."""
        labels, points = frd.read_rows(stream, self._named("NODES")[0])
        shapes = [shape for block in self._named("ELEMENTS") for shape in frd.read_elements(stream, block)]
        cells, materials = [], []
        for name, nodes, material in shapes:
            whole = ((own := positions(nodes, labels)) >= 0).all(axis=1)
            cells.append((name, own[whole]))
            materials.append(material[whole])
        return Mesh(np.array(points, float), cells, labels), materials

    def _motion(self, shapes: list[frd.Block], node: int) -> Array | None:
        with self._open() as stream:
            rows = [values[nodes == node] for nodes, values in (frd.read_rows(stream, block) for block in shapes)]
        return np.concatenate(rows)[:, :3].astype(float) if all(len(row) == 1 for row in rows) else None


def _shape(stream: IO[bytes], shapes: list[frd.Block], labels: Array, mode: int) -> Array:
    nodes, values = frd.read_rows(stream, shapes[mode])
    return values[slice(None) if np.array_equal(nodes, labels) else positions(labels, nodes), :3].astype(float)


def _stacked(stream: IO[bytes], blocks: list[frd.Block]) -> tuple[Array, Array]:
    """In single precision, which holds all six digits of the text."""
    stack, ids = np.empty((blocks[0].rows, len(blocks), blocks[0].width), np.float32), np.empty(0)
    for index, block in enumerate(blocks):
        nodes, values = frd.read_rows(stream, block)
        if index and not np.array_equal(nodes, ids):
            raise ValueError(f"mode {block.mode} has other nodes than the first")
        with np.errstate(over="ignore"):
            ids, stack[:, index] = nodes, values
    return ids, stack


def _lacks_bending(mesh: Mesh, ids: Array, stresses: Array) -> bool:
    """Whether shells were written unexpanded, or expanded into bricks with one integration point, as S4R is."""
    assert mesh.labels is not None
    for name, cells in mesh.cells:
        if name.startswith(("triangle", "quad", "line")) and name != "line":  # Springs and gaps are lines too.
            return True
        if name == "hexahedron":
            rows = positions(mesh.labels[cells[:: len(cells) // 2000 + 1]], ids)
            corners = stresses[rows[(rows >= 0).all(axis=1)]]
            if ((corners[:, :4] == corners[:, 4:]).all(axis=(1, 2, 3)) & corners.any(axis=(1, 2, 3))).any():
                return True
    return False


def _stays_in_plane(stream: IO[bytes], mesh: Mesh, shapes: list[frd.Block], factors: Array | None) -> bool:
    """Whether this is a plane or an axisymmetric model, which lies in x and y and has nothing to bend."""
    extents = np.ptp(mesh.points, axis=0)
    if extents[2] > 1e-9 * extents.max():
        return False
    motions = (frd.read_rows(stream, block)[1] for block in shapes) if shapes else [factors]
    return all(one is not None and np.abs(one[:, 2]).max() <= 1e-6 * np.abs(one).max() for one in motions)
