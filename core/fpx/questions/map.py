"""Where in the structure is it worst?"""

import time
from collections.abc import Iterable
from functools import partial

import numpy as np

from fpx import lazy, notices
from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.durations import readable, roughly
from fpx.errors import FpxError, InapplicableError, require_positive, suggest
from fpx.fatigue.formulas import FORMULAS
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, Process
from fpx.maps import chunk, workers
from fpx.maps.chunk import Task
from fpx.maps.nodes import NodalStress
from fpx.maps.rivals import refine
from fpx.models.stress.components import DEVIATOR
from fpx.questions.arguments import probabilities
from fpx.questions.design_level import design_level
from fpx.questions.maximum import maximum
from fpx.report import LOAD, SECONDS, Column, Report, Table, question
from fpx.simulation.runner import LONGEST_RUN

UNITS = {"expected_max": LOAD, "level": LOAD, "utilisation": "", "life": SECONDS, "rms": LOAD}
_REFINED_AT_ONCE = 24
_MOST_REFINED = 500
_NAMED = 8
_SAMPLE = 128
_SLOW_BATCH = 0.05  # seconds for the sample, which is well past the fixed cost of a batch

_SINGLE_LOAD = chunk.SingleLoad(maximum, design_level)
evaluate = partial(chunk.evaluate, ask=_SINGLE_LOAD)


@question
def map_nodes(
    process: Process,
    task: Task,
    *,
    top: int = 10,
    damage_limit: float = 1.0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Report:
    """The `top` worst nodes as the results, and every node in `complete`."""
    if not isinstance(process, NodalStress):
        raise InapplicableError(
            f"a map needs a stress at many nodes, and this is {process.called}",
            "Give `stress: {modal: ...}`, or a `psd` array with the nodes on its first axis; see `fpx example plate`.",
        )
    _check(task, top, damage_limit)
    seconds = _cost(process, task)  # Any refusal comes at once, and the workers share what this prepares.
    with workers.cluster(scheduler) if scheduler else workers.threads(jobs) as pool:
        _require_time(seconds / (pool.size if scheduler else 1))
        columns = _sweep(process, task, pool)
        refined = refine(columns, min(top, _MOST_REFINED), partial(_exactly, process, task, columns, pool))
    broken = np.isnan(columns["rms"])
    severity, failed = _judge(task, columns, damage_limit)
    _advise(process, task, columns, damage_limit, top, refined)
    judged = task.material is not None or (task.curve is not None and task.duration is not None) or broken.any()
    whole = [
        Column("node", process.ids),
        *(Column(key, values) for key, values in process.labels.items()),
        *(Column(key, columns[key], unit) for key, unit in UNITS.items() if key in columns),
        *([Column("passed", ~failed)] if judged else []),
    ]
    shown = np.union1d(refined, np.flatnonzero(np.isnan(severity) | (top > _MOST_REFINED)))
    shown = shown[np.argsort(-np.nan_to_num(severity[shown], nan=np.inf), kind="stable")][:top]
    method = task.formula if task.curve is not None else "poisson"
    totals = [Column("nodes", len(process)), Column("failed", int(failed.sum())), Column("invalid", int(broken.sum()))]
    results = Table([*(column._replace(values=column.values[shown]) for column in whole), Column("method", method)])
    return Report(
        results,
        working=lambda: lazy.load("fpx.questions.map_working:working")(process, task, int(shown[0]), results),
        tables={"totals": Table(totals, "All nodes")},
        passed=not failed.any() if judged else None,
        charts=lambda: [_ranking(columns)],
        complete=Table(whole),
    )


def headline(keys: Iterable[str]) -> str:
    """The key that a picture of the map shows."""
    return next(key for key in ("utilisation", "level", "expected_max", "life", "rms") if key in keys)


def _check(task: Task, top: int, damage_limit: float) -> None:
    times = {"duration": task.duration, "return period": task.return_period}
    require_positive(top=top, damage_limit=damage_limit, **{key: t for key, t in times.items() if t is not None})
    if task.probability is not None:
        probabilities(task.probability, "probability")
        if task.return_period is not None:
            raise FpxError("a design level takes either a return period or a probability, not both")
    timeless = task.material is None and task.probability is None and (task.return_period or task.curve) is not None
    if task.duration is None and not timeless:
        raise FpxError("this map needs a duration", "Add --duration, for example --duration 1h.")
    if task.formula not in FORMULAS:
        raise FpxError(f"a map has no method '{task.formula}'", suggest(task.formula, FORMULAS))


def _cost(nodes: NodalStress, task: Task) -> float:
    """The seconds of one core that nodes with few cycles will take, judged on a sample."""

    def seconds(part: NodalStress, singly: bool) -> float:
        started = time.thread_time()
        evaluate(part, task, singly=singly)
        return time.thread_time() - started

    sample = nodes.spread(_SAMPLE)
    columns = evaluate(sample, task, singly=False)
    gaps = np.isnan([values for key, values in columns.items() if key != "life"]).any(axis=0)
    alone = np.flatnonzero(gaps & ~np.isnan(columns["rms"]))
    total = len(alone) * min((seconds(sample.part(alone[[i]]), True) for i in range(min(len(alone), 3))), default=0.0)
    if len(nodes) > _SAMPLE**2 and (batch := seconds(sample, False)) > _SLOW_BATCH:
        total += batch
    return total * len(nodes) / len(sample)


def _require_time(seconds: float) -> None:
    if seconds > LONGEST_RUN:
        raise FpxError(
            f"this map would take about {roughly(seconds)}, and the limit is "
            f"{readable(LONGEST_RUN)}: many nodes have few cycles in the time given, and those are slow",
            "Give a longer time, whose maxima are no lower, or export only the part of the model that matters.",
        )


def _sweep(nodes: NodalStress, task: Task, pool: workers.Workers) -> dict[str, Array]:
    parts = [slice(start, start + nodes.chunk_size) for start in range(0, len(nodes), nodes.chunk_size)]
    columns: dict[str, Array] = {}
    with notices.progress("Mapping") as advance:
        for part, found in zip(parts, pool.map(evaluate, ((nodes.part(part), task) for part in parts)), strict=True):
            for key, values in found.items():
                columns.setdefault(key, np.empty(len(nodes)))[part] = values
            advance(min(part.stop / len(nodes), 1.0))
    return columns


def _exactly(nodes: NodalStress, task: Task, columns: dict[str, Array], pool: workers.Workers, chosen: Array) -> None:
    """Correct these nodes with exact rates."""
    size = min(_REFINED_AT_ONCE, nodes.chunk_size)
    parts = [chosen[start : start + size] for start in range(0, len(chosen), size)]
    refinements = pool.map(partial(evaluate, refined=True), ((nodes.part(part), task) for part in parts))
    for part, found in zip(parts, refinements, strict=True):
        for key, values in found.items():
            columns[key][part] = values


def _judge(task: Task, columns: dict[str, Array], damage_limit: float) -> tuple[Array, Array]:
    """How bad each node is (NaN where that is unknown), and whether it fails."""
    shares = [columns["utilisation"]] if task.material is not None else []
    with np.errstate(divide="ignore", over="ignore"):
        if task.curve is not None and task.duration is not None:
            shares.append(task.duration / columns["life"] / damage_limit)
        if shares:
            severity = np.max(shares, axis=0)
            return severity, ~(severity <= 1)
        key = headline(columns)
        severity = 1 / columns[key] if key == "life" else columns[key]
    return severity, np.isnan(severity)


def _advise(
    nodes: NodalStress, task: Task, columns: dict[str, Array], damage_limit: float, top: int, leading: Array
) -> None:
    horizon = np.array([task.duration or task.return_period or 0.0])
    nodes.part(leading[: nodes.chunk_size]).advise(AnsweredLevels(Barrier.at(horizon), "upper", duration=horizon))
    if task.extremes(_SINGLE_LOAD):
        notices.assume("extremes are of the von Mises stress, by independent crossings, which errs on the safe side")
        worst = "nodes shown" if top <= _MOST_REFINED else f"worst {_MOST_REFINED} nodes"
        notices.assume(f"the {worst} are refined with exact rates; the others are within 1 %")
    if task.material is not None:
        task.material.advise()
    if task.curve is not None:
        task.curve.advise()
        notices.assume(f"life is by {task.formula} on the equivalent von Mises spectrum")
        if task.duration is not None:
            notices.assume(f"a node fails if its damage in {readable(task.duration)} is above {damage_limit:g}")
    with np.errstate(all="ignore"):
        static = np.linalg.norm(nodes.static @ DEVIATOR.T, axis=1)
    if not np.any(columns["rms"] > static * (1 + 1e-14)):
        notices.warn(
            "no-stress",
            "The fluctuating von Mises stress is zero at every node, so the loads test nothing. Check the "
            "participation and the direction of each load, and that the stresses were exported.",
        )
    broken = np.isnan(columns["rms"])
    _name(nodes, broken, "invalid-node", "The stress is not a finite number")
    if task.curve is not None:
        _name(nodes, np.isnan(columns["life"]) & ~broken, "no-answer", f"The {task.formula} formula does not hold")


def _name(nodes: NodalStress, faulty: Array, code: str, fault: str) -> None:
    if count := int(faulty.sum()):
        ids = ", ".join(map(str, nodes.ids[faulty][:_NAMED].tolist()))
        ids += f" and {count - _NAMED} more" if count > _NAMED else ""
        notices.warn(code, f"{fault} at node {ids}. Such a node never passes.")


def _ranking(columns: dict[str, Array]) -> Chart:
    key = headline(columns)
    values = np.sort(columns[key][np.isfinite(columns[key])])[:: 1 if key == "life" else -1]
    ranks = np.unique(np.geomspace(1, max(len(values), 1), 300).round().astype(int))[: len(values)]
    series = [Series("", ranks, values[ranks - 1])]
    return Chart("The nodes, worst first", Axis("Rank", log=True), axis_of(key), series)


def axis_of(key: str) -> Axis:
    names = {"expected_max": "Expected maximum", "level": "Design level", "utilisation": "Crossland utilisation"}
    return Axis(names.get(key, key.capitalize()), UNITS[key], log=key == "life", duration=key == "life")
