"""What was picked from the data and fitted, in numbers and in words."""

import math

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.durations import DAY, YEAR, readable
from fpx.kernel.barrier import Side
from fpx.kernel.curve import heights_of
from fpx.models.extremes.fit import Fit
from fpx.models.extremes.observations import Observations
from fpx.models.extremes.peaks import AUTO_RULE, THINNEST_BLOCK, Blocks, Peaks, Sampling, Storms
from fpx.models.extremes.tail import SIMPLER
from fpx.report import LOAD, SECONDS, Column, Table

_EXTREME = {"upper": "largest value", "lower": "smallest value", "both": "largest size"}


def columns(fit: Fit, side: Side) -> list[Column]:
    """The row of `describe`."""
    peaks, tail = fit.peaks, fit.tail
    sign = -1 if side == "lower" else 1
    shape = [Column("shape", float(tail.shape) if fit.distribution in SIMPLER else 0.0)]
    if fit.likelihood is not None and fit.distribution in SIMPLER:
        shape += map(Column, ("shape_low", "shape_high"), fit.likelihood.shape_range)
    return [
        Column("location" if peaks.threshold is None else "threshold", sign * float(tail.location), LOAD),
        Column("scale", float(tail.scale), LOAD),
        *shape,
        Column("lower_end" if side == "lower" else "upper_end", sign * tail.upper_end, LOAD),
        Column("peaks", peaks.rows.size),
        Column("observed_time", peaks.observed, SECONDS),
        Column("block", peaks.block, SECONDS) if peaks.block else Column("storms_a_year", peaks.rate * YEAR),
        Column("smallest" if side == "lower" else "largest", sign * float(peaks.heights.max()), LOAD),
        Column("distribution", fit.distribution),
        Column("fit", fit.estimator),
    ]


def listing(fit: Fit, side: Side) -> Table:
    """The peaks, the rarest first, each with the return period that the fit gives it."""
    peaks = fit.peaks
    order = np.argsort(-peaks.heights, kind="stable")
    heights, series = peaks.heights[order], peaks.series
    found = [Column("level", heights_of(heights, side), LOAD)]
    if series.times is not None:
        times = series.times[peaks.rows[order]]
        found.append(Column("time", dates(series, times)) if series.dated else Column("time", times, SECONDS))
    with np.errstate(over="ignore"):
        found.append(Column("return_period", np.exp(-fit.log_rate(heights)), SECONDS))
    if peaks.coverage.min() < 1:
        found.append(Column("coverage", peaks.coverage[order]))
    return Table(found, "Peaks")


def dates(series: Observations, times: Array) -> Array:
    """As text, and no finer than the times of the series are."""
    assert series.times is not None
    stamps = np.round(times).astype(np.int64).astype("M8[s]")
    units = ("Y",) * series.is_yearly + ("D",) * bool(np.all(series.times % DAY == 0)) + ("m", "s")
    exact = next(rounded for unit in units if np.all((rounded := stamps.astype(f"M8[{unit}]")) == stamps))
    return np.asarray(np.datetime_as_string(exact))


def naming(peaks: Peaks, row: int, side: Side) -> str:
    """A row of the series for a message: its value, and its time if it has one."""
    series = peaks.series
    value = f"{heights_of(series.values[row], side):.5g}"
    if series.times is None:
        return value
    time = series.times[row : row + 1]
    return f"{value} ({dates(series, time)[0] if series.dated else 'at ' + readable(float(time[0]))})"


def state_sampling(peaks: Peaks, sampling: Sampling, side: Side) -> None:
    """Say how the peaks were picked."""
    count, extreme = peaks.rows.size, _EXTREME[side]
    if isinstance(sampling, Storms):
        threshold = heights_of(np.asarray(peaks.threshold or 0.0), side)
        apart = "" if peaks.series.times is None else f", more than {readable(sampling.separation)} apart,"
        notices.assume(
            f"{count} storms {'below' if side == 'lower' else 'over'} {threshold:.6g}{apart} in "
            f"{readable(peaks.observed)} of observed time"
        )
        if sampling.threshold is None:
            notices.assume(f"threshold auto: {AUTO_RULE}")
    elif isinstance(sampling, Blocks):
        start = f"month {sampling.first_month}" if sampling.months(peaks.series) else "the start of the series"
        notices.assume(
            f"the {extreme} of each of {count} blocks of {readable(sampling.block)}, from {start}; a block counts by "
            f"the share of it that was observed (the least is {math.floor(100 * peaks.coverage.min() + 1e-6)} %)"
        )
        if peaks.dropped:
            notices.assume(f"calm blocks observed for under {100 * THINNEST_BLOCK:g} % are left out: {peaks.dropped}")
    else:
        notices.assume(f"each of the {count} rows is the {extreme} of {readable(sampling.block)}")
        if peaks.series.is_yearly and (repeats := int(np.sum(peaks.series.steps == 0))):
            notices.assume(f"rows that repeat a year count as years of their own: {repeats}")
