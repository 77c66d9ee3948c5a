"""`fpx map`."""

import os
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated

import numpy as np

from fpx import notices
from fpx.errors import FpxError
from fpx.fatigue.formulas import FORMULAS
from fpx.maps.chunk import Task
from fpx.maps.nodes import NodalStress
from fpx.questions import map as nodes
from fpx.report import Report, Table
from fpx_cli.commands import options
from fpx_cli.commands.crossland import LimitOptions
from fpx_cli.commands.delivery import ReportOptions
from fpx_cli.commands.options import option
from fpx_cli.commands.question import Question
from fpx_cli.commands.sn_options import SnOptions, positive_option
from fpx_cli.outputs import atomic, node_files
from fpx_cli.outputs.formats import Format, Result
from fpx_cli.readers.solvers import mesh as meshes
from fpx_cli.specs.model import Model

_ALL_NODES = (".csv", ".npz", ".vtu")


class _OnMesh(Table):
    """Every node, with its place on the mesh of the model."""

    def __init__(self, table: Table, placed: meshes.Placement) -> None:
        super().__init__(table.columns)
        self.placed = placed


def _pictured(report: Report, placed: meshes.Placement) -> Report:
    table = report.complete
    assert table is not None
    key, worst = nodes.headline(table.keys), int(np.argmax(table["node"] == report["node"][0]))
    chart = partial(node_files.mesh_chart, table, key, nodes.axis_of(key), worst, placed)
    return replace(report, charts=lambda: [chart()], complete=_OnMesh(table, placed))


@dataclass(frozen=True)
class MapOutput(ReportOptions):
    """An output that can hold every node gets them all, and the worst are still printed."""

    output: Annotated[
        str | None, option("FILE", "Write every node to .csv, .npz or .vtu, atomically.", "--output", "-o")
    ] = None
    mesh: Annotated[str | None, option("FILE", "For a .vtu and --plot, if the results hold none.", "--mesh")] = None

    @property
    def ending(self) -> str:
        return os.path.splitext(self.output or "")[1].lower()

    @property
    def printed_to(self) -> str | None:
        return None if self.ending in _ALL_NODES else self.output

    def chosen_format(self) -> Format:
        if self.mesh is not None and self.ending != ".vtu" and not (self.plot or self.report):
            raise FpxError("--mesh is used by --output FILE.vtu, --plot and --report, and none is given")
        atomic.refuse_overwriting(self.paths(), (self.mesh,) if self.mesh else ())
        return super().chosen_format()

    def prepare(self, model: Model | None) -> None:
        if self.mesh is None and self.ending != ".vtu":
            return
        if model is None:
            raise FpxError(
                "a mesh shows one case, and this is a sweep", "Write .csv or .npz, or choose a case by --set."
            )
        if isinstance(stress := model.process, NodalStress):
            if self.mesh is not None:
                stress.mesh = meshes.place(stress.ids, meshes.read_mesh(self.mesh), self.mesh)
            elif stress.mesh is None:
                raise FpxError("a .vtu file needs the mesh, and the model has none", "Add --mesh FILE.")

    def write_files(self, result: Result, finish: ExitStack) -> None:
        table = result.report.complete
        assert table is not None
        writers = {".csv": partial(node_files.write_csv, table), ".npz": partial(node_files.write_npz, table)}
        if isinstance(table, _OnMesh):
            writers[".vtu"] = partial(node_files.write_vtu, table, table.placed)
        if self.mesh is not None:
            result = replace(result, files=(*result.files, self.mesh))
        super().write_files(result, finish)
        if self.output is not None and self.ending in _ALL_NODES:
            writers[self.ending](finish.enter_context(atomic.replacing(self.output)))


@partial(Question, output=MapOutput)
def map_nodes(
    model: Model,
    *,
    duration: Annotated[str | None, option("TIME", "The time in service, such as 1h.", "--duration")] = None,
    period: Annotated[
        str | None, option("TIME", "Add the level of this return period.", "--T", "--return-period")
    ] = None,
    probability: Annotated[
        str | None, option("P", "Or the level with this risk in the duration.", "--probability")
    ] = None,
    top: Annotated[int, option("N", "How many of the worst nodes to print. Default: 10.", "--top")] = 10,
    limits: LimitOptions,
    sn: SnOptions,
    damage_limit: Annotated[
        str | None, option("D", "The damage that fails a node. Default: 1.", "--damage-limit")
    ] = None,
    method: Annotated[str | None, option("|".join(FORMULAS), "For the life. Default: narrow-band.", "--method")] = None,
    jobs: Annotated[int | None, option("N", "How many cores to use. Default: all.", "--jobs")] = None,
    scheduler: Annotated[str | None, option("ADDRESS", "Run on this Dask scheduler.", "--scheduler")] = None,
) -> Report:
    """Where in the structure is it worst?

    Gives the expected maximum von Mises stress at every node, with Crossland's utilisation if there is a material and
    the life if there is an S-N curve. The exit status is 1 if any node fails.

    \b
    Examples:
      fpx map specs/plate.yaml --duration 1h --top 5 --output nodes.csv
      fpx map specs/plate.yaml --duration 1h --mesh specs/data/plate.vtu --plot plate.png
    """
    curve = sn.curve(model) if sn.given(model.material) else None
    if curve is None and (method or damage_limit):
        raise FpxError("--method and --damage-limit are for the life, and there is no S-N curve")
    if sn.keys(model.material).scatter is not None:
        notices.assume("a map takes no account of the scatter: `fpx fatigue --set stress.node=N` gives a node's risk")
    if jobs is not None and scheduler is not None:
        raise FpxError("--jobs is for this machine, and a scheduler has its own workers")
    task = Task(
        duration=options.one_duration(duration, model),
        return_period=options.one_duration(period, model, "--T"),
        probability=options.one_fraction(probability, "--probability"),
        material=limits.material(model.material) if limits.given(model.material) else None,
        curve=curve,
        formula=method or Task.formula,
    )
    limit = positive_option(damage_limit, "--damage-limit") or model.material.damage_limit or 1.0
    report = nodes.map_nodes(model.process, task, top=top, damage_limit=limit, jobs=jobs, scheduler=scheduler)
    assert isinstance(model.process, NodalStress)
    return report if model.process.mesh is None else _pictured(report, model.process.mesh)
