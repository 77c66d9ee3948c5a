"""The limiting seas over those of the site, and the operability by month."""

import calendar

import numpy as np

from fpx.charts import Axis, Chart, Series, Surface
from fpx.models.climate.wave_site import WaveClimate
from fpx.operability.limits import Limits
from fpx.report import SECONDS, Table

_MOST_CURVES = 4


def limit_charts(climate: WaveClimate, limits: Limits, level: float) -> list[Chart]:
    heights, periods, shares = climate.occurrence.by_class(100 * climate.occurrence.shares)
    shown = shares > 1e-4 * shares.max()
    rows, columns = (slice(None, np.flatnonzero(shown.any(axis=axis))[-1] + 1) for axis in (1, 0))
    cells = np.where(shown, shares, np.nan)[rows, columns]
    site = Surface(Axis("Share of the time", "%", log=True), periods[columns], heights[rows], cells)
    across, title = Axis(climate.seas.period_kind.capitalize(), SECONDS), f"Limiting Hs for the level {level:.4g}"
    if limits.headings is None or limits.headings.size == 1:
        curves = {"limit": limits.hs[:, 0]}
    elif limits.headings.size <= _MOST_CURVES:
        curves = {f"{angle:.0f} deg": hs for angle, hs in zip(np.degrees(limits.headings), limits.hs.T, strict=True)}
    else:
        curves = {"worst heading": limits.hs.min(axis=1), "best heading": limits.hs.max(axis=1)}
    series = [Series(label, limits.periods, hs, "line" if hs.size > 1 else "points") for label, hs in curves.items()]
    charts = [Chart("Limiting Hs", across, Axis("Hs", "m"), series, site)]
    if limits.headings is not None and limits.headings.size > _MOST_CURVES and limits.periods.size > 1:
        order = np.argsort(limits.headings)
        surface = Surface(Axis("Hs", "m"), limits.periods, np.degrees(limits.headings[order]), limits.hs.T[order])
        charts.append(Chart(title, across, Axis("Heading", "deg"), surface=surface))
    return charts


def month_chart(months: Table) -> Chart:
    """Of the first row of the question."""
    count = np.unique(months["month"]).size
    places = months["month"][:count] - 1
    series = [Series("operable", places, 100 * months["operability"][:count], "bars")]
    if "window_share" in months.keys:
        series.append(Series("for the whole window", places, 100 * months["window_share"][:count], "bars"))
    return Chart("Operability by month", Axis("Month", names=calendar.month_abbr[1:]), Axis("Share", "%"), series)
