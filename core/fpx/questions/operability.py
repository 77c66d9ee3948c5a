"""For what share of the time can the work go on?"""

import math

import numpy as np
from numpy.typing import ArrayLike

from fpx import lazy, notices
from fpx.arrays import Array
from fpx.charts import Chart
from fpx.durations import DAY, readable
from fpx.errors import FpxError, InapplicableError, suggest
from fpx.kernel.barrier import Side
from fpx.kernel.process import Process
from fpx.models.climate.listed import ListedClimate
from fpx.models.climate.occurrence import History
from fpx.models.climate.state_sum import StateSum
from fpx.models.climate.wave_site import WaveClimate
from fpx.operability.criterion import Criterion
from fpx.operability.limits import LimitingSeas, Limits
from fpx.operability.site import Site
from fpx.operability.windows import Timeline
from fpx.operability.working import write_of_site, write_of_states
from fpx.questions.arguments import finite, positive, require_process
from fpx.report import LOAD, SECONDS, Column, Report, Table, question
from fpx.working import Sheet, worked

MOST_ROWS = 1000
_FEW_CYCLES = 10
_EXTREME = {"upper": "maximum", "lower": "minimum", "both": "largest size"}


@question
def operability(
    process: Process, level: ArrayLike, duration: ArrayLike, *, window: ArrayLike | None = None, side: Side = "upper"
) -> Report:
    """The share of the time in which the most probable maximum within each duration is within each level.

    The process is a climate. The table `limits` has the limiting Hs by period and heading, and for a series `months`
    has the share by month. `window` adds `window_share`, the share of the starts that stay operable for so long.
    Times are in seconds.
    """
    require_process(process)
    if not isinstance(process, WaveClimate | ListedClimate):
        raise InapplicableError(
            f"operability is a share of the states of a climate, and this is {process.called}",
            "Give a `climate` (see `fpx example vessel`). For the limiting height of one sea, use `fpx design-level "
            "--T 3h --solve spectrum.hs --until level=...`.",
        )
    if side not in _EXTREME:
        raise FpxError(f"unknown side '{side}'", suggest(side, _EXTREME))
    levels, durations = finite(level, "level"), positive(duration, "duration")
    windows = None if window is None else positive(window, "window")
    if (rows := levels.size * durations.size * (1 if windows is None else windows.size)) > MOST_ROWS:
        raise FpxError(f"these lists make {rows} rows, past the limit of {MOST_ROWS}")
    if side == "both" and levels.min() < 0:
        raise FpxError(f"with both sides a level bounds the size of the load, so it cannot be {levels.min():g}")
    timeline = _timeline(process)
    if windows is not None and timeline is None:
        hint = "Give the climate a `series` with a column of times, or a file of `spectra`."
        raise InapplicableError("a window needs the order of the sea states, and this climate has none", hint)
    notices.assume(f"a state is operable if its most probable {_EXTREME[side]} in the duration is within the level")
    _advise(process, levels, durations, side)
    criteria = [Criterion(one, time, side) for time in durations.tolist() for one in levels.tolist()]
    if isinstance(process, ListedClimate):
        return _of_states(process, criteria)
    return _of_site(process, criteria, timeline, windows)


def _timeline(climate: StateSum) -> Timeline | None:
    history = climate.occurrence if isinstance(climate, WaveClimate) else None
    if isinstance(history, History) and history.times is not None and history.step:
        return Timeline(history.times, history.step)
    return None


def _advise(climate: StateSum, levels: Array, durations: Array, side: Side) -> None:
    climate.advise(None)
    if durations.min() < _FEW_CYCLES * climate.zero_crossing_period:
        notices.warn(
            "few-cycles",
            f"{readable(durations.min())} holds under {_FEW_CYCLES} cycles, where the most probable maximum by this "
            "formula is too low, and so the operability too high.",
        )
    if durations.max() > DAY:
        notices.warn(
            "single-sea-state",
            f"Each state is held for {readable(durations.max())}, and a real sea lasts hours. For work that takes so "
            "long, keep --duration at 3h and give --window.",
        )
    if np.any(levels >= climate.mean if side == "lower" else levels <= climate.mean):
        notices.warn("level-inside", f"A level is on the wrong side of the mean ({climate.mean:.5g}) for side {side}.")


def _asked(criteria: list[Criterion], axes: int = 0) -> list[Column]:
    """The columns of the criteria, down the first of several axes."""
    levels, durations = (np.reshape([one[at] for one in criteria], (-1, *[1] * axes)) for at in (0, 1))
    return [Column("level", levels, LOAD), Column("duration", durations, SECONDS)]


def _shares_of_states(climate: StateSum, criterion: Criterion) -> Array:
    return np.array(
        [
            float(used <= 1) if not math.isnan(used) else _share(load, criterion)
            for load, used in criterion.of_states(climate)
        ]
    )


def _share(climate: Process, criterion: Criterion) -> float:
    if isinstance(climate, WaveClimate):
        return (site := Site(climate)).share(site.operable(criterion))
    assert isinstance(climate, StateSum)
    return float(climate.shares @ _shares_of_states(climate, criterion))


def _of_states(climate: ListedClimate, criteria: list[Criterion]) -> Report:
    shares = np.array([_shares_of_states(climate, criterion) for criterion in criteria])
    states = [
        Column("operability", shares),
        Column("name", np.array(climate.names, dtype=object)),
        Column("time_share", climate.shares),
        *_asked(criteria, 1),
    ]
    results = Table([Column("operability", np.minimum(shares @ climate.shares, 1.0)), *_asked(criteria)])

    def write(sheet: Sheet) -> None:
        write_of_states(sheet, climate, criteria[sheet.index], np.array(climate.names), shares[sheet.index])

    return Report(
        results,
        {"states": Table(states, "States")},
        charts=lambda: climate.charts(None),
        working=lambda: worked(results, write),
    )


def _of_site(
    climate: WaveClimate, criteria: list[Criterion], timeline: Timeline | None, windows: Array | None
) -> Report:
    site, seas, headings = Site(climate), LimitingSeas(climate), climate.response.shares
    shares, monthly, lasting = [], [], []
    for criterion in criteria:
        operable = site.operable(criterion)
        shares.append(site.share(operable))
        if timeline is not None:
            monthly.append(timeline.by_month(operable @ headings))
            starts = [timeline.starts(operable, headings, window) for window in ([] if windows is None else windows)]
            lasting.append([[np.nanmean(chances), *timeline.by_month(chances)] for chances in starts])
    limits = [seas.limits(criterion) for criterion in criteria]
    columns = [Column("operability", np.array(shares)[:, None]), *_asked(criteria, 1)]
    tables = {"limits": _limit_table(limits, criteria, climate.seas.period_kind)}
    if windows is not None:
        columns += [Column("window_share", np.array(lasting)[..., 0]), Column("window", windows, SECONDS)]
        notices.assume("work may start at each sea state, and keeps its heading; windows that meet a gap are left out")
    if timeline is not None:
        seen = np.unique(timeline.months)
        months = [Column("operability", np.array(monthly)[:, None, seen]), Column("month", seen + 1)]
        if windows is not None:
            months += [
                Column("window_share", np.array(lasting)[..., 1 + seen]),
                Column("window", windows[:, None], SECONDS),
            ]
        tables = {"months": Table([*months, *_asked(criteria, 2)], "By month", seen.size), **tables}

    def charts() -> list[Chart]:
        drawn = lazy.load("fpx.operability.pictures:limit_charts")(climate, limits[0], criteria[0].level)
        return drawn + ([lazy.load("fpx.operability.pictures:month_chart")(tables["months"])] if timeline else [])

    def write(sheet: Sheet) -> None:
        criterion = criteria[sheet.index // (1 if windows is None else windows.size)]
        write_of_site(sheet, climate, criterion, site.operable(criterion) @ headings)

    return Report(Table(columns), tables, charts=charts, working=lambda: worked(Table(columns), write))


def _limit_table(limits: list[Limits], criteria: list[Criterion], period_kind: str) -> Table:
    """For each criterion and heading in turn, down the periods. The heading with the least limit comes first."""
    periods, headings, heights, capped = limits[0]
    order = np.argsort(np.where(capped, np.inf, heights).min(axis=0), kind="stable")
    columns = [
        Column("hs", np.array([one.hs.T[order] for one in limits]), "m"),
        Column(period_kind, periods, SECONDS),
        *([] if headings is None else [Column("heading", np.round(np.degrees(headings[order]), 6)[:, None], "deg")]),
        Column("limited_by", np.where(np.array([one.capped.T[order] for one in limits]), "steepness", "response")),
        *_asked(criteria, 2),
    ]
    return Table(columns, "Limiting Hs" + ", the worst heading first" * (order.size > 1), periods.size)
