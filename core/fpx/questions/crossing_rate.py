"""How often is a level crossed, and how fast?"""

import numpy as np
from numpy.typing import ArrayLike

from fpx import lazy, notices
from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.errors import FpxError, InapplicableError
from fpx.excursions import speeds
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.process import AnsweredLevels, Process, Stationary
from fpx.kernel.settings import DEFAULTS, Settings
from fpx.questions.arguments import combinations, finite, standard_error
from fpx.questions.first_passage import FirstPassage
from fpx.report import LOAD, RATE, Column, Report, Table, question

SPEED = f"{LOAD}/s"
_MOST_CURVES = 6


@question
def crossing_rate(
    process: Process,
    level: ArrayLike,
    *,
    min_speed: ArrayLike | None = None,
    side: Side = "upper",
    method: str | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The mean `rate`, per second, of crossings out of the safe side of each level, and their `mean_speed`.

    With `min_speed`, in units of the load a second, only the crossings that are faster count.
    """
    if min_speed is not None:
        passage = FirstPassage(process, side, None, settings)
        return _faster(passage, passage.levels(level), finite(min_speed, "speed"), method or "poisson")
    passage = FirstPassage(process, side, method, settings)
    levels = passage.levels(level)
    barrier = Barrier.at(levels, side)
    rate, *others = passage.survival.crossings(barrier)
    level_column = Column("level", levels if np.ndim(rate.values) == 1 else levels[:, None], LOAD)
    answered = AnsweredLevels(barrier, side)
    return passage.report(
        [rate, level_column, *others, *_mean_speed(process, barrier), *process.crossing_columns(answered)],
        answered,
        lambda survival: survival.crossings(barrier)[0].values,
        lambda: lazy.load("fpx.questions.pictures:rate_charts")(passage, levels, [rate, *others]),
    )


def _mean_speed(process: Process, barrier: Barrier) -> list[Column]:
    try:
        return [Column("mean_speed", speeds.mean_speed(speeds.speeds_of(process), barrier), SPEED)]
    except InapplicableError:
        return []


def _faster(passage: FirstPassage, levels: Array, least: Array, method: str) -> Report:
    """Rice's formula with the speed as a mark on each crossing (Rychlik, lecture IV)."""
    process = passage.process
    if np.any(least < 0):
        raise FpxError(f"a speed cannot be {least.min():g}", "Give its size, and --side lower for downcrossings.")
    if method not in ("poisson", "simulation"):
        raise FpxError(f"the {method} method has no use for --min-speed", "Use --method poisson or simulation.")
    if not isinstance(process, Stationary):
        raise InapplicableError(f"--min-speed needs a stationary load, and this is {process.called}")
    barrier, (row_levels, row_speeds) = Barrier.at(levels, passage.side), combinations(levels, least)
    answered = AnsweredLevels(barrier, passage.side)
    process.advise(answered)
    total = np.exp(process.log_exit_rate(barrier))[:, None]
    if method == "simulation":
        from fpx.excursions.simulated_speeds import simulated_speeds

        found = simulated_speeds(process, barrier, least, passage.settings)
        shares, means, errors = found.value[:, :-1], found.value[:, -1], (total * found.error[:, :-1]).ravel()
    else:
        (shares, means), errors = _exact_shares(process, barrier, least), None
    notices.assume("mean_speed is over all crossings, fast and slow")
    rates = total * np.nan_to_num(shares)
    columns = [
        Column("rate", rates.ravel(), RATE),
        Column("level", row_levels, LOAD),
        Column("min_speed", row_speeds, SPEED),
        Column("share", shares.ravel()),
        Column("total_rate", np.repeat(total, len(least)), RATE),
        Column("mean_speed", np.repeat(means, len(least)), SPEED),
        *standard_error(errors, RATE),
        Column("method", method),
    ]
    return Report(
        Table(columns),
        charts=lambda: [_chart(process, levels, barrier, least, rates)],
        working=lambda: lazy.load("fpx.questions.passage_working:faster")(process, passage.side, Table(columns)),
    )


def _exact_shares(process: Stationary, barrier: Barrier, least: Array) -> tuple[Array, Array]:
    try:
        model = speeds.speeds_of(process)
        logs = np.column_stack([speeds.log_rate_faster(model, barrier, speed) for speed in [0.0, *least.tolist()]])
    except InapplicableError as error:
        message = f"the speed at a crossing has no closed form here: {error.message}"
        raise InapplicableError(message, "For a model with sample paths, use --method simulation.") from error
    with np.errstate(invalid="ignore"):
        return np.exp(logs[:, 1:] - logs[:, :1]), speeds.mean_speed(model, barrier)


def _chart(process: Stationary, levels: Array, barrier: Barrier, least: Array, rates: Array) -> Chart:
    """The rate against the least speed, with a line for each level where there is a closed form."""
    drawn, series = barrier[:_MOST_CURVES], []
    for mean in _mean_speed(process, drawn):
        span = np.linspace(0, max(1.15 * least.max(), 2 * np.nan_to_num(mean.values).max()), 60)
        lines = np.exp([speeds.log_rate_faster(speeds.speeds_of(process), drawn, speed) for speed in span.tolist()])
        series = [Series(f"level {level:g}", span, line) for level, line in zip(levels, lines.T, strict=False)]
    series.append(Series("answer", np.tile(least, len(drawn)), rates[:_MOST_CURVES].ravel(), "answer"))
    return Chart("Crossings faster than a speed", Axis("Least speed", SPEED), Axis("Rate", RATE, log=True), series)
