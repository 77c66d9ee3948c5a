"""A report's charts as a picture, through matplotlib."""

import io
import math
import os
import re
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from fpx import durations
from fpx.charts import Axis, Chart, Series, Surface
from fpx.errors import FpxError
from fpx_cli.outputs import callout, solid, text
from fpx_cli.outputs.formats import Result

_ENDINGS = ("png", "svg", "pdf")
_PANEL_INCHES = (6.6, 4.3)
COLOURS = ["#0072b2", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#7f7f7f", "#8c564b", "#9467bd"]
ANSWER = "#d55e00"
_DASHES = ["-", "-.", ":"]
_MOST_LABELS = 6
_MOST_NAMES = 25
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "svg.hashsalt": "fpx",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "legend.fontsize": 8.5,
    "legend.framealpha": 0.85,
    "legend.edgecolor": "#cccccc",
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
TIME_MARKS = [
    *(10.0**power for power in range(-6, 2)),
    *(count * unit for unit in (durations.MINUTE, durations.HOUR) for count in (1, 10)),
    *(count * durations.DAY for count in (3, 30)),
    *(10.0**power * durations.YEAR for power in range(300)),
]


def format_of(path: str) -> str:
    """The format that the ending of a file chooses."""
    ending = os.path.splitext(path)[1].lower().removeprefix(".")
    if ending not in _ENDINGS:
        raise FpxError("the file must end in .png, .svg or .pdf", key="--plot")
    return ending


def write_plot(result: Result, path: str) -> None:
    if not (charts := result.report.charts()):
        raise FpxError(f"{result.command} has nothing to draw for this model", key="--plot")
    content = render(charts, result.unit, format_of(path), result.title)
    with open(path, "wb") as stream:
        stream.write(content)


def render(charts: Sequence[Chart], unit: str, ending: str, title: str = "") -> bytes:
    """The picture as the content of a file with this ending."""
    out = io.BytesIO()
    undated: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
    with drawing(charts, unit, title) as figure:
        figure.savefig(out, format=ending, dpi=130, bbox_inches="tight", metadata=undated.get(ending))
    return out.getvalue()


@contextmanager
def drawing(charts: Sequence[Chart], unit: str, title: str = "") -> Iterator[Any]:
    """The charts as the panels of one figure, two to a row. The style holds within the block."""
    import warnings

    try:
        import matplotlib
        from matplotlib.figure import Figure
    except ImportError:
        raise FpxError("plots need matplotlib", "Install the `plot` extra: pip install matplotlib") from None
    across = min(len(charts), 2)
    down = math.ceil(len(charts) / across)
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Missing glyphs and empty logarithmic axes are no concern of the user's.
        figure = Figure(figsize=(_PANEL_INCHES[0] * across, _PANEL_INCHES[1] * down), layout="constrained")
        for index, chart in enumerate(charts):
            axes = figure.add_subplot(down, across, index + 1, polar=chart.polar is not None)
            (_draw_polar if chart.polar else _draw)(axes, chart, unit)
        if title:
            figure.suptitle(textwrap.fill(text.one_line(title), 60 * across), x=0.01, ha="left", fontweight="bold")
        yield figure


def _draw(axes: Any, chart: Chart, unit: str) -> None:
    axes.set_title(text.one_line(chart.title))
    if isinstance(chart, solid.SolidChart):
        _draw_scale(axes, solid.draw(axes, chart, ANSWER), chart.scale, unit)
        return
    for axis, drawn, set_scale in ((chart.x, axes.xaxis, axes.set_xscale), (chart.y, axes.yaxis, axes.set_yscale)):
        drawn.set_label_text(axis_label(axis, unit))
        if axis.log:
            set_scale("log", nonpositive="mask")
    if chart.surface is None:
        axes.grid(color="#e3e3e3", linewidth=0.7)
        axes.set_axisbelow(True)
    else:
        _draw_surface(axes, chart.surface, unit)
    for index, series in enumerate(chart.series):
        _draw_series(axes, series, index, chart)
    _mark(axes.xaxis, chart.x)
    _mark(axes.yaxis, chart.y)
    labelled = sum(bool(series.label) for series in chart.series)
    if labelled > _MOST_LABELS:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    elif labelled and chart.surface is not None:
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=labelled, borderaxespad=0, frameon=False)
    elif labelled:
        axes.legend()


def _draw_polar(axes: Any, chart: Chart, unit: str) -> None:
    axes.set_title(text.one_line(chart.title), loc="center")
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1 if chart.polar == "clockwise" else 1)
    axes.set_xlabel(f"{axis_label(chart.x, unit)}\nRings: {axis_label(chart.y, unit)}")
    if surface := chart.surface:
        drawn = axes.pcolormesh(np.radians(surface.x), surface.y, surface.values, cmap="Blues", rasterized=True)
        axes.figure.colorbar(drawn, ax=axes, shrink=0.8, label=axis_label(surface.scale, unit))
        axes.set_ylim(0, np.max(surface.y))
    for series in chart.series:
        axes.plot(np.radians(series.x), series.y, "--", color=ANSWER, label=text.one_line(series.label))
    axes.locator_params(axis="y", nbins=4)
    axes.tick_params(labelsize=8.5)
    if chart.series:
        axes.legend(loc="upper left", bbox_to_anchor=(-0.25, 1.05))


def _draw_series(axes: Any, series: Series, index: int, chart: Chart) -> None:
    x, y = (np.asarray(values, dtype=float).ravel() for values in (series.x, series.y))
    x, y = (np.where(np.isfinite(values), values, np.nan) for values in (x, y))
    colour = COLOURS[index % len(COLOURS)]
    label = text.one_line(series.label) or None
    if label and label.startswith("_"):  # Matplotlib leaves such a label out of the legend.
        label = f"\N{ZERO WIDTH SPACE}{label}"
    if series.style in ("line", "dashed"):
        dashes = "--" if series.style == "dashed" else _DASHES[index // len(COLOURS) % len(_DASHES)]
        if chart.surface is not None:
            axes.plot(x, y, color="white", linewidth=4)
        axes.plot(x, y, dashes, color=colour, linewidth=1.6, label=label)
    elif series.style == "bars":
        gaps = np.diff(np.unique(x))
        axes.bar(x, y, width=0.9 * gaps.min() if gaps.size else 0.8, color=colour, label=label)
    else:
        answer = series.style == "answer"
        size = (6.5 if answer else 4) if len(x) < 40 else 2
        style = {"color": ANSWER if answer else colour, "markersize": size, "capsize": 3, "zorder": 3 + answer}
        axes.errorbar(x, y, series.error, fmt="o", label=label, **style)
        if answer and len(x) <= 4 and chart.surface is None:
            for point in zip(x.tolist(), y.tolist(), strict=True):
                _annotate(axes, point, chart)


def _annotate(axes: Any, point: tuple[float, float], chart: Chart) -> None:
    spans = [float(np.ptp(limits)) for limits in (axes.get_xlim(), axes.get_ylim())]
    callout.write(axes, point, ", ".join(map(_value, point, (chart.x, chart.y), spans)), ANSWER)


def _draw_surface(axes: Any, surface: Surface, unit: str) -> None:
    x, y = np.asarray(surface.x), np.asarray(surface.y)
    values = np.ma.masked_invalid(np.asarray(surface.values, dtype=float))
    colours = {"cmap": "viridis", "norm": "log" if surface.scale.log else None, "rasterized": True}
    if values.ndim == 2:
        drawn = axes.pcolormesh(x, y, values, shading="nearest", **colours)
        if surface.contour is not None:
            axes.contour(x, y, values, [surface.contour], colors=ANSWER, linewidths=1.4)
    elif surface.triangles is None:
        drawn = axes.scatter(x, y, c=values, s=max(2, 20000 / len(x)), linewidths=0, **colours)
    else:
        triangles = np.asarray(surface.triangles)
        triangles = triangles[~np.ma.getmaskarray(values)[triangles].any(axis=1)]
        filled = values.filled(values.min())
        drawn = axes.tripcolor(x, y, filled, triangles=triangles, shading="gouraud", **colours)
        if surface.contour is not None:
            axes.tricontour(x, y, filled, [surface.contour], triangles=triangles, colors=ANSWER, linewidths=1.4)
    if surface.equal_axes:
        axes.set_aspect("equal")
    _draw_scale(axes, drawn, surface.scale, unit)


def _draw_scale(axes: Any, drawn: Any, scale: Axis, unit: str) -> None:
    bar = axes.figure.colorbar(drawn, cax=axes.inset_axes((1.03, 0, 0.035, 1)), label=axis_label(scale, unit))
    _mark(bar.ax.yaxis, scale)


def _mark(drawn: Any, axis: Axis) -> None:
    """Tick labels of a logarithmic axis as plain text, and of a duration in readable units."""
    low, high = sorted(drawn.get_view_interval())
    if axis.names:
        places = range(0, len(axis.names), math.ceil(len(axis.names) / _MOST_NAMES))
        names = [text.one_line(axis.names[place])[:30] for place in places]
        crowded = drawn.axis_name == "x" and len(names) * max(map(len, names)) > 60
        drawn.set_ticks(places, names, **({"rotation": 40, "ha": "right"} if crowded else {}))
    elif axis.duration:
        marks = [mark for mark in TIME_MARKS if low <= mark <= high]
        if axis.log and len(marks) > 1:
            drawn.set_ticks(marks[:: math.ceil(len(marks) / 8)])
            drawn.set_ticks([], minor=True)
        elif not axis.log:
            drawn.set_ticks(_round_times(low, high))
        drawn.set_major_formatter(lambda value, _: durations.readable(value))
        drawn.set_minor_formatter("")
    elif axis.log:
        drawn.set_major_formatter(lambda value, _: power_text(value))
        narrow = high < 50 * low
        drawn.set_minor_formatter(lambda value, _: f"{value:g}" if narrow and f"{value:e}"[0] in "235" else "")


def _round_times(low: float, high: float) -> list[float]:
    """Ticks that are round numbers in the unit in which the far end is read."""
    from matplotlib.ticker import MaxNLocator

    units = (durations.YEAR, durations.DAY, durations.HOUR, durations.MINUTE)
    unit = next((unit for unit in units if high >= 2 * unit), 1.0)
    ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low / unit, high / unit)
    return [tick * unit for tick in ticks if max(low, 0) <= tick * unit <= high]


def power_text(value: float) -> str:
    return (
        f"{value:g}"
        if value <= 0 or 1e-3 <= value <= 1e4
        else "10" + f"{math.log10(value):.0f}".translate(_SUPERSCRIPTS)
    )


def _value(value: float, axis: Axis, span: float) -> str:
    """A value with digits enough to place it on an axis of this span."""
    far = math.log10(abs(value) / span) if span < abs(value) < math.inf and span > 0 else 0
    return durations.readable(value) if axis.duration else f"{value:.{4 + int(far)}g}"


def axis_label(axis: Axis, load_unit: str) -> str:
    unit = "" if axis.duration else text.unit_text(axis.unit, load_unit or "load unit")
    unit = re.sub(r"\^(-?[0-9]+)", lambda match: match[1].translate(_SUPERSCRIPTS), unit)
    return text.one_line(f"{axis.label} [{unit}]" if unit else axis.label)
