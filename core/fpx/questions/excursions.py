"""How long does the load stay beyond a level?"""

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.kernel import methods
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.process import Process, Stationary, Trait
from fpx.kernel.queries import ExcursionQuery
from fpx.kernel.settings import DEFAULTS, Settings
from fpx.questions import query_report
from fpx.questions.arguments import MAX_ROWS, finite, positive
from fpx.report import SECONDS, Report, question
from fpx.working import Sheet


@question
def excursions(
    process: Process,
    level: ArrayLike,
    *,
    up_to: ArrayLike | None = None,
    duration: ArrayLike | None = None,
    longer_than: ArrayLike | None = None,
    at: ArrayLike | None = None,
    given_at: float | None = None,
    given_level: float | None = None,
    side: Side = "upper",
    method: str | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The `mean_duration`, `rate`, `time_share` and percentiles of visits beyond each level, or between it and `up_to`.

    `duration` adds the mean and variance of the total time there, and `longer_than` the `probability` that a visit
    lasts longer. For a transient, `at` gives the `probability` of being there at those times, given (with `given_at`)
    that it was beyond `given_level` at another. Times are in seconds.
    """
    query_report.state_side(side)
    levels = finite(level, "level")
    if side == "both" and np.any(levels <= 0):
        raise FpxError(f"with both sides a level bounds the size of the load, so it cannot be {levels.min():g}")
    levels, ends = (levels, None) if up_to is None else _intervals(levels, finite(up_to, "end of the interval"), side)
    _check_condition(at, given_at, given_level)
    query = ExcursionQuery(
        levels,
        side,
        ends,
        None if duration is None else positive(duration, "duration"),
        None if longer_than is None else positive(longer_than, "duration of a visit"),
        None if at is None else _times(at),
        None if given_at is None else float(_times(given_at)[0]),
        None if given_level is None else float(finite(given_level, "given level")[0]),
    )
    lists = (levels, query.duration, query.longer_than, query.at)
    if (rows := np.prod([float(len(values)) for values in lists if values is not None])) > MAX_ROWS:
        raise FpxError(f"these lists make {rows:.0f} rows, past the limit of {MAX_ROWS}")
    name = method or methods.first_applicable("excursions", process, settings, query)
    entry = methods.choose("excursions", name, process, settings, query)
    if Trait.CLIMATE in process.traits:
        notices.assume(
            "time_share is the time that the load itself spends beyond the level, and not the downtime: for the share "
            "of the states in which work can go on, see `fpx operability`"
        )
    return query_report.report(process, name, entry.answer(query), lambda sheet: _write_visits(sheet, process, side))


def _write_visits(sheet: Sheet, process: Process, side: Side) -> None:
    """The mean duration is the share of the time over the rate of entry, whatever the method."""
    if not isinstance(process, Stationary) or "mean_duration" not in sheet.row:
        sheet.stop()
    if "up_to" in sheet.row:
        sheet.take("nu", "rate of entries: the crossings inwards of both ends", "rate")
        sheet.take("Q", "probability of being between the ends", "time_share")
    else:
        sheet.take("u", "level", "level")
        process.write_rate(sheet, Barrier.at([sheet["u"]], side))
        process.write_unsafe(sheet, Barrier.at([sheet["u"]], side))
    sheet.let("tau", "mean duration of a visit", "Q / nu", SECONDS)
    sheet.arrive("tau", "mean_duration")
    if sheet.row["method"] != "exponential":
        sheet.say("The distribution about that mean is found numerically, by the method.")
    elif "longer_than" in sheet.row:
        sheet.take("t", "duration to outlast", "longer_than")
        sheet.let("P", "probability that a visit lasts longer", "exp(-t / tau)")
        sheet.arrive("P", "probability")


def _intervals(levels: Array, ends: Array, side: Side) -> tuple[Array, Array]:
    """Levels paired with their ends, where a single value serves the whole of the other list."""
    if len(levels) != len(ends) and 1 not in (len(levels), len(ends)):
        raise FpxError(f"{len(levels)} levels do not pair with {len(ends)} ends", "Give one --up-to, or one a level.")
    levels, ends = np.broadcast_arrays(levels, ends)
    if (wrong := ends >= levels if side == "lower" else ends <= levels).any():
        raise FpxError(
            f"the interval from {levels[wrong][0]:g} to {ends[wrong][0]:g} is empty",
            f"With --side {side}, --up-to must lie {'below' if side == 'lower' else 'above'} the level.",
        )
    return levels, ends


def _times(values: ArrayLike) -> Array:
    times = finite(values, "time")
    if np.any(times < 0):
        raise FpxError(f"a time counts from the start, so it cannot be {times.min():g} s")
    return times


def _check_condition(at: ArrayLike | None, given_at: float | None, given_level: float | None) -> None:
    if given_level is not None and given_at is None:
        raise FpxError("--given-level needs the time at which it is exceeded", "Add --given-at.")
    if given_at is not None and at is None:
        raise FpxError("--given-at needs the times to ask about", "Add --at.")
