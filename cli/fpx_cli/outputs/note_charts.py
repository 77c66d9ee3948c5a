"""A chart of lines and points straight to SVG, a hundred times as fast as matplotlib, for a note that has many."""

import html
import math

import numpy as np

from fpx import durations
from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx_cli.outputs import plot, text

_WIDTH, _HEIGHT = 480, 290
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 462, 26, 248
_LEGEND_ROW = 15
_MOST_TICKS = 7
_MOST_POINTS = 2000


def can_draw(chart: Chart) -> bool:
    plain = type(chart) is Chart and not (chart.surface or chart.polar or chart.x.names or chart.y.names)
    return (
        plain and bool(chart.series) and all(s.style != "bars" and np.size(s.x) <= _MOST_POINTS for s in chart.series)
    )


class _Scale:
    """From the values along an axis to the picture, where it runs from `start` to `end`."""

    def __init__(self, axis: Axis, values: Array, start: float, end: float) -> None:
        self.axis, self.start, self.end = axis, start, end
        known = self._even(values)
        known = known[np.isfinite(known)]
        low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
        margin = 0.05 * (high - low) or 0.05 * abs(high) or 0.5
        self.low, self.high = low - margin, high + margin

    def _even(self, values: Array) -> Array:
        return np.log10(values) if self.axis.log else values

    def __call__(self, values: Array) -> Array:
        return self.start + (self.end - self.start) * (self._even(values) - self.low) / (self.high - self.low)

    def ticks(self) -> list[tuple[float, str]]:
        low, high, unit = self.low, self.high, 1.0
        marks: list[float] = []
        if self.axis.log:
            decades = [10.0**power for power in range(max(math.floor(low), -307), min(math.ceil(high), 307) + 1)]
            coarse = plot.TIME_MARKS if self.axis.duration else decades
            for choice in (coarse, sorted({digit * mark for mark in coarse for digit in (1, 2, 5)})):
                if len(marks := [mark for mark in choice if low <= math.log10(mark) <= high]) > 2:
                    break
            marks = marks[:: math.ceil(len(marks) / _MOST_TICKS) or 1]
            low, high = 10 ** max(low, -307), 10 ** min(high, 307)
        if len(marks) < 2:
            if self.axis.duration:
                sizes = (durations.YEAR, durations.DAY, durations.HOUR, durations.MINUTE)
                unit = next((size for size in sizes if high > 3 * size), 1.0)
            least = (high - low) / unit / _MOST_TICKS
            step = unit * next(s for d in (1, 2, 5, 10) if (s := d * 10.0 ** math.floor(math.log10(least))) >= least)
            marks = [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
        show = durations.readable if self.axis.duration else plot.power_text if self.axis.log else "{:.9g}".format
        return list(zip(self(np.array(marks)).tolist(), map(show, marks), strict=True))


def as_svg(chart: Chart, unit: str) -> bytes:
    with np.errstate(all="ignore"):
        points = [_points(series) for series in chart.series]
        x = _Scale(chart.x, np.concatenate([one[0] for one in points]), _LEFT, _RIGHT)
        y = _Scale(chart.y, np.concatenate([values for one in points for values in one[1:]]), _BOTTOM, _TOP)
        parts = [_text(_LEFT, 15, chart.title, 'font-size="12.5"'), *_frame(x, y, unit)]
        left, top = _LEFT, _HEIGHT + 8
        for index, (series, (across, *up)) in enumerate(zip(chart.series, points, strict=True)):
            parts.append(_marks(series, index, x(across), *map(y, up)))
            if series.label:
                width = 38 + 6 * len(series.label)
                if left > _LEFT and left + width > _WIDTH:
                    left, top = _LEFT, top + _LEGEND_ROW
                key = np.array([left, left + 20.0] if series.style in ("line", "dashed") else [left + 12.0])
                parts += [
                    _marks(series, index, key, *[np.full(key.shape, top - 3.5)] * 3),
                    _text(left + 25, top, series.label),
                ]
                left += width
    size = f'width="{_WIDTH}" height="{top + 8}" viewBox="0 0 {_WIDTH} {top + 8}"'
    style = 'font-family="sans-serif" font-size="10.5"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {style}>{"".join(parts)}</svg>'.encode()


def _points(series: Series) -> tuple[Array, Array, Array, Array]:
    """x, y, and the ends of the error bars."""
    x, y = (np.asarray(values, dtype=float).ravel() for values in (series.x, series.y))
    error = np.asarray(0.0 if series.error is None else series.error, dtype=float).ravel()
    return x, y, y - error, y + error


def _frame(x: _Scale, y: _Scale, unit: str) -> list[str]:
    across, up, middle = x.ticks(), y.ticks(), 'text-anchor="middle"'
    lines = [*(f"M{at:.1f} {_TOP}V{_BOTTOM}" for at, _ in across), *(f"M{_LEFT} {at:.1f}H{_RIGHT}" for at, _ in up)]
    return [
        f'<path d="{"".join(lines)}" stroke="#e3e3e3"/>',
        f'<path d="M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}" fill="none" stroke="#222"/>',
        *(_text(at, _BOTTOM + 14, words, middle) for at, words in across),
        *(_text(_LEFT - 5, at + 3.5, words, 'text-anchor="end"') for at, words in up),
        _text((_LEFT + _RIGHT) / 2, _BOTTOM + 30, plot.axis_label(x.axis, unit), middle),
        _text(-(_TOP + _BOTTOM) / 2, 11, plot.axis_label(y.axis, unit), f'{middle} transform="rotate(-90)"'),
    ]


def _marks(series: Series, index: int, x: Array, y: Array, low: Array, high: Array) -> str:
    colour = plot.ANSWER if series.style == "answer" else plot.COLOURS[index % len(plot.COLOURS)]
    known = np.isfinite(x + y)
    places = [f"{a:.1f} {b:.1f}" for a, b in zip(x[known].tolist(), y[known].tolist(), strict=True)]
    if series.style in ("line", "dashed"):
        joined = np.append(False, known[:-1])[known].tolist()
        path = "".join("ML"[follows] + place for follows, place in zip(joined, places, strict=True))
        dashes = "6 3" if series.style == "dashed" else "none" if index < len(plot.COLOURS) else "2 2"
        return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="1.6" stroke-dasharray="{dashes}"/>'
    ends = zip(x[known].tolist(), np.nan_to_num(low[known], nan=_BOTTOM, posinf=_BOTTOM), high[known], strict=True)
    bars = "".join(f"M{at:.1f} {a:.1f}V{b:.1f}" for at, a, b in ends if a > b)
    size = (8 if series.style == "answer" else 5) if len(places) < 40 else 2.5
    dots = "".join(f"M{place}h0" for place in places)
    return f'<g stroke="{colour}"><path d="{bars}"/><path d="{dots}" stroke-width="{size}" stroke-linecap="round"/></g>'


def _text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{html.escape(text.one_line(words))}</text>'
