"""How far off is each method here?"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.durations import readable
from fpx.errors import FpxError
from fpx.kernel import methods
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.process import AnsweredLevels, Process
from fpx.kernel.settings import DEFAULT_ACCURACY, DEFAULTS, Settings
from fpx.kernel.survival import Survival, probability_of
from fpx.numerics.normal import HALF_WIDTH_95
from fpx.questions.arguments import combinations, shown
from fpx.questions.exceedance import cumulative_hazard
from fpx.questions.first_passage import FirstPassage
from fpx.report import LOAD, SECONDS, Column, Report, Table, question
from fpx.simulation.runner import OutOfReachError

REFERENCE = "simulation"
_MOST_RETRIES = 50
_LINE_POINTS = 40


class _Answer(NamedTuple):
    """One method's rows. Where a probability is NaN, `refusals` says why. `highest` is the top of its interval."""

    probability: Array
    error: Array
    highest: Array
    refusals: list[FpxError | None]


@question
def compare(
    process: Process,
    level: ArrayLike,
    duration: ArrayLike | None = None,
    *,
    side: Side = "upper",
    settings: Settings = DEFAULTS,
) -> Report:
    """The `probability` of exceedance by every method that applies, and its `ratio` to that by simulation.

    A method is `unsafe` where it lies below the 95 % interval of the simulation, with all of its own interval if it
    has one. Durations are in seconds.
    """
    passage = FirstPassage(process, side, None if settings.depth is None else "acer", settings)
    levels, durations = passage.levels(level), passage.durations(duration)
    row_levels, row_durations = combinations(levels, durations)
    answered = AnsweredLevels(Barrier.at(row_levels, side), side, duration=row_durations)
    passage.process.advise(answered)
    curves = methods.applicable("passage", process, settings)
    combinations(row_levels, np.zeros(len(curves)))
    reference = _reference(passage, levels, durations)
    answers = {REFERENCE: reference} if REFERENCE in curves else {}
    with notices.gather():
        answers |= {
            name: _answer(curve, levels, durations, side) for name, curve in curves.items() if name != REFERENCE
        }
    if all(np.isnan(answer.probability).all() for answer in answers.values()):
        raise answers[passage.method].refusals[0] or FpxError("no method gives a probability here")
    return Report(
        _rows(answers, reference, row_levels, row_durations),
        tables=_crossing_counts(curves, answered, row_levels),
        charts=lambda: _charts(passage, curves, answers, reference, levels, durations),
    )


def _reference(passage: FirstPassage, levels: Array, durations: Array) -> _Answer:
    """The simulation. Only an accuracy that was asked for and is out of reach ends the comparison."""
    try:
        curve = methods.build("passage", REFERENCE, passage.process, passage.settings)
        answer = _attempt(curve, levels, durations, passage.side)
    except FpxError as error:
        if isinstance(error, OutOfReachError) and passage.settings.accuracy < DEFAULT_ACCURACY:
            raise
        notices.warn("no-simulation", f"There are no ratios, as the simulation does not apply: {error.message}.")
        return _refused(error, levels.size * durations.size)
    notices.assume("unsafe: below the 95 % interval of the simulation")
    return answer


def _attempt(curve: Survival[Process], levels: Array, durations: Array, side: Side) -> _Answer:
    probability, errors = probability_of(cumulative_hazard(curve, levels, durations, side))
    row_levels, row_durations = combinations(levels, durations)
    curve.advise(AnsweredLevels(Barrier.at(row_levels, side), side, duration=row_durations))
    refusals = [FpxError("the method breaks down here") if missing else None for missing in np.isnan(probability)]
    errors = np.full(probability.shape, np.nan) if errors is None else errors
    if band := curve.band():
        highest = probability_of(cumulative_hazard(band[1], levels, durations, side))[0]
        return _Answer(probability, errors, highest, refusals)
    return _Answer(probability, errors, probability + HALF_WIDTH_95 * np.nan_to_num(errors), refusals)


def _answer(curve: Survival[Process], levels: Array, durations: Array, side: Side) -> _Answer:
    """All rows at once or, if the method refuses that, each by itself."""
    rows = levels.size * durations.size
    try:
        return _attempt(curve, levels, durations, side)
    except FpxError as error:
        if not 1 < rows <= _MOST_RETRIES:
            return _refused(error, rows)
    parts = [_answer(curve, level, time, side) for level in levels[:, None] for time in durations[:, None]]
    probability, errors, highest, refusals = zip(*parts, strict=True)
    return _Answer(np.hstack(probability), np.hstack(errors), np.hstack(highest), [refusal for [refusal] in refusals])


def _refused(error: FpxError, rows: int) -> _Answer:
    missing = np.full(rows, np.nan)
    return _Answer(missing, missing, missing, [error] * rows)


def _ratio(probability: Array, reference: Array) -> Array:
    with np.errstate(over="ignore"):
        return probability / np.where(reference > 0, reference, np.nan)


def _is_unsafe(answer: _Answer, reference: _Answer) -> Array:
    lowest = reference.probability - HALF_WIDTH_95 * np.nan_to_num(reference.error)
    return answer.highest < lowest * (1 - 1e-9)


def _rows(answers: Mapping[str, _Answer], reference: _Answer, levels: Array, durations: Array) -> Table:
    """Each level and duration in turn, with the methods running fastest."""
    probability = np.stack([answer.probability for answer in answers.values()], axis=1)
    ratio = _ratio(probability, reference.probability[:, None])
    below = np.stack([_is_unsafe(answer, reference) for answer in answers.values()], axis=1)
    unsafe = np.where(np.isnan(ratio), None, below)  # type: ignore[call-overload]
    notes = [_notes(answer) for answer in answers.values()]
    if missing := [name for name, answer in answers.items() if any(answer.refusals)]:
        notices.warn("no-answer", f"Some rows have no answer, and their note says why: {', '.join(missing)}.")
    return Table(
        [
            Column("probability", probability),
            Column("method", np.array(list(answers))),
            Column("ratio", ratio),
            Column("unsafe", unsafe),
            Column("level", levels[:, None], LOAD),
            Column("duration", shown(durations)[:, None], SECONDS),
            Column("standard_error", np.stack([answer.error for answer in answers.values()], axis=1)),
            Column("note", np.array(notes, dtype=object).T),
        ]
    )


def _notes(answer: _Answer) -> list[str | None]:
    """Why a row has no answer, or the doubt in a fitted one, which has no standard error to show it."""
    fitted = np.isnan(answer.error) & (answer.highest > answer.probability)
    return [
        refusal.message if refusal else f"its own 95 % interval reaches {highest:.3g}" if doubt else None
        for refusal, doubt, highest in zip(answer.refusals, fitted, answer.highest, strict=True)
    ]


def _crossing_counts(
    curves: Mapping[str, Survival[Process]], answered: AnsweredLevels, levels: Array
) -> dict[str, Table]:
    try:
        columns = curves["lower-bound"].columns(answered) if "lower-bound" in curves else []
    except FpxError:
        return {}
    rows = [Column("level", levels, LOAD), Column("duration", answered.duration, SECONDS), *columns]
    title = "Number of crossings (its variance equals its mean if they are independent)"
    return {"crossing_counts": Table(rows, title)} if columns else {}


def _charts(
    passage: FirstPassage,
    curves: Mapping[str, Survival[Process]],
    answers: Mapping[str, _Answer],
    reference: _Answer,
    levels: Array,
    durations: Array,
) -> list[Chart]:
    """For the first duration: each method's curve beside the simulated points, and the ratios at those points.

    One level has a bar for each method instead.
    """
    from fpx.questions.compare_bars import method_bars
    from fpx.questions.pictures import LEVEL

    within = f" within {readable(float(durations[0]))}" if durations[0] else ""
    if np.ptp(levels) == 0:
        firsts = {name: float(answer.probability[0]) for name, answer in answers.items()}
        unsafe = [name for name, answer in answers.items() if _is_unsafe(answer, reference)[0]]
        width = HALF_WIDTH_95 * float(np.nan_to_num(reference.error[0]))
        heading = f"Probability of exceedance{within}, at level {levels[0]:.5g}"
        return [method_bars(heading, firsts, unsafe, float(reference.probability[0]), width)]
    order = np.argsort(levels)
    rows, points = order * durations.size, levels[order]
    margin = max(0.1 * np.ptp(points), 0.3 * passage.process.std)
    span = np.linspace(
        max(points[0] - margin, 0 if passage.side == "both" else -np.inf), points[-1] + margin, _LINE_POINTS
    )
    simulated, spread = reference.probability[rows], HALF_WIDTH_95 * np.nan_to_num(reference.error[rows])
    lines, ratios = [], []
    for name, curve in curves.items():
        if name == REFERENCE:
            continue
        own = answers[name].probability[rows]
        if curve.guide is None:
            with notices.gather():
                lines.append(Series(name, span, _answer(curve, span, durations[:1], passage.side).probability))
        else:
            lines.append(Series(name, points, own, "points"))
        ratios.append(Series("", points, _ratio(own, simulated)))
    title, axis = f"Probability of exceedance{within}", Axis("Probability", log=True)
    if np.isnan(simulated).all():
        return [Chart(title, LEVEL, axis, lines)]
    lines.append(Series("simulation, 95 %", points, simulated, "answer", spread))
    ratios.append(Series("", points, _ratio(simulated, simulated), "answer", _ratio(spread, simulated)))
    return [
        Chart(title, LEVEL, axis, lines),
        Chart("Ratio to the simulation: below 1 is unsafe", LEVEL, Axis("Ratio", log=True), ratios),
    ]
