"""CalculiX: modes and stresses from the .frd, and participation factors from the .dat beside it.

Its `RF` cannot stand in for the .dat: it mixes reactions with inertia, and with the ties of expanded shells.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.solvers import frd, results
from fpx_cli.readers.solvers.mesh import Mesh, Placement
from fpx_cli.readers.solvers.nodal import positions
from fpx_cli.readers.solvers.results import Solution

_STATIC, _MODAL = 0, 2
_ASK_FOR_STRESS = "Add `*EL FILE` with `S` to the {} step, and run CalculiX again."
_KEEP_DAT = "Keep the .dat file of the same run beside the .frd, under the same name."


class _Printed(NamedTuple):
    """The tables of one frequency step in a .dat, as rows of numbers."""

    eigenvalues: list[list[float]]
    factors: list[list[float]]
    mass: list[list[float]]


class Calculix:
    def __init__(self, path: str) -> None:
        self.path = path
        self.requests = {
            "participation": _KEEP_DAT,
            "mass": _KEEP_DAT,
            "motion": "Add `*NODE FILE` with `U` to the step. CalculiX gives the nodes of shells new numbers.",
        }
        with self._open() as stream:
            self.blocks = frd.find_blocks(stream)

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
            mesh = self._mesh(stream)
            if mesh.labels is None or (points := positions(ids, mesh.labels)).min(initial=0) < 0:
                raise ValueError("a node with a stress has no coordinates")
            results.count_unstressed(len(mesh.points), len(ids))
            shapes = self._of_each_mode("DISP", blocks)
            dat = os.path.splitext(self.path)[0] + (".DAT" if self.path.endswith(".FRD") else ".dat")
            factors, mass = _participation(dat, blocks, steps) if os.path.isfile(dat) else (None, None)
            if _lacks_bending(mesh, ids, stresses) and not _stays_in_plane(stream, mesh, shapes, factors):
                notices.warn(
                    "no-bending-stress",
                    "Shells or beams have the same stress all through their thickness, so their bending stress is "
                    "lost. Leave out `OUTPUT=2D`, and use elements with several points through it, such as S8R.",
                )
            masses = np.array([float(block.parameters.get("GM", ["1"])[0]) for block in blocks])
        motion = partial(self._motion, shapes) if shapes else None
        placement = Placement(mesh, np.arange(len(ids)), points)
        beside = (dat,) if os.path.isfile(dat) else ()
        return Solution(omega, ids, stresses, masses, factors, mass, motion, placement, beside=beside)

    def _of_each_mode(self, name: str, modes: list[frd.Block]) -> list[frd.Block]:
        """The blocks of this name that go with these, or none unless each has one."""
        found = {_number(block): block for block in self._named(name, _MODAL, modes[0].step)}
        return [found[_number(mode)] for mode in modes] if found.keys() >= set(map(_number, modes)) else []

    def _mesh(self, stream: IO[bytes]) -> Mesh:
        labels, points = frd.read_rows(stream, self._named("NODES")[0])
        shapes = [shape for block in self._named("ELEMENTS") for shape in frd.read_elements(stream, block)]
        cells = [(name, positions(nodes, labels)) for name, nodes in shapes]
        return Mesh(np.array(points, float), [(name, own[(own >= 0).all(axis=1)]) for name, own in cells], labels)

    def _motion(self, shapes: list[frd.Block], node: int) -> Array | None:
        with self._open() as stream:
            rows = [values[nodes == node] for nodes, values in (frd.read_rows(stream, block) for block in shapes)]
        return np.concatenate(rows)[:, :3].astype(float) if all(len(row) == 1 for row in rows) else None


def _number(block: frd.Block) -> int:
    return int(block.parameters["MODE"][0])


def _stacked(stream: IO[bytes], blocks: list[frd.Block]) -> tuple[Array, Array]:
    """In single precision, which holds all six digits of the text."""
    stack, ids = np.empty((blocks[0].rows, len(blocks), blocks[0].width), np.float32), np.empty(0)
    for index, block in enumerate(blocks):
        nodes, values = frd.read_rows(stream, block)
        if index and not np.array_equal(nodes, ids):
            raise ValueError(f"mode {_number(block)} has other nodes than the first")
        with np.errstate(over="ignore"):
            ids, stack[:, index] = nodes, values
    return ids, stack


def _participation(dat: str, modes: list[frd.Block], steps: list[int]) -> tuple[Array | None, Array | None]:
    """The factors of these modes, and the mass that is free to move. Its frequencies tie a step to its tables."""
    printed = [tables for tables in _printed(dat) if tables.factors]
    if not printed:
        return None, None
    if len(printed) == len(steps):
        printed = [printed[steps.index(modes[0].step)]]
    hertz = np.array([block.value for block in modes])
    fitting = []
    for tables in printed:
        frequencies = {int(row[0]): row[3] for row in tables.eigenvalues if len(row) >= 4}
        own = [frequencies.get(_number(block), np.nan) for block in modes]
        if np.allclose(own, hertz, rtol=1e-5, atol=1e-9 * hertz.max()):
            fitting.append(tables)
    if len(fitting) != 1:
        fault = "several steps here have" if fitting else "no step here has"
        raise FpxError(f"{fault} the frequencies of the modes in the .frd", _KEEP_DAT, file=dat)
    factors = {int(row[0]): row[1:4] for row in fitting[0].factors if len(row) == 7}
    if not factors.keys() >= set(map(_number, modes)):
        raise FpxError("the participation factors are cut off", _KEEP_DAT, file=dat)
    mass = next((np.array(row[:3]) for row in fitting[0].mass if len(row) == 6), None)
    return np.array([factors[_number(block)] for block in modes]), mass


def _printed(dat: str) -> list[_Printed]:
    steps: list[_Printed] = []
    table: list[list[float]] | None = None
    for line in files.read_text(dat).splitlines() if os.path.getsize(dat) else ():
        if table is None and "E I G" not in line and "P A R" not in line and "T O T" not in line:
            continue
        words = line.split()
        if (heading := "".join(words)) == "EIGENVALUEOUTPUT":
            steps.append(_Printed([], [], []))
            table = steps[-1].eigenvalues
        elif steps and heading in ("PARTICIPATIONFACTORS", "TOTALEFFECTIVEMASS"):
            table = steps[-1].factors if heading[0] == "P" else steps[-1].mass
        elif table is not None and words:
            try:
                table.append([_fortran(word) for word in words])
            except ValueError:
                table = None if table else table  # Words stand above the rows, and end them.
    return steps


def _fortran(word: str) -> float:
    """Fortran drops the E from an exponent of three digits."""
    return float(f"{word[:-4]}E{word[-4:]}" if len(word) > 6 and word[-4] in "+-" and word[-5].isdigit() else word)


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
