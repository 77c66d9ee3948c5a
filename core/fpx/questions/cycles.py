"""Which cycles does a record hold, and how often does a load sweep an interval?"""

import math
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series, Surface
from fpx.errors import FpxError, InapplicableError
from fpx.fatigue import oscillations
from fpx.fatigue.path_cycles import path_cycles
from fpx.fatigue.rainflow import Cycles, Residue, advise_residue, count_cycles
from fpx.fatigue.sampling_loss import check_peaks_resolved
from fpx.kernel.process import Process, Stationary, Trait
from fpx.kernel.settings import DEFAULTS, Settings
from fpx.models.record import checks
from fpx.models.record.process import samples_of
from fpx.models.record.samples import Samples
from fpx.questions.arguments import MAX_ROWS, combinations, finite
from fpx.report import LOAD, RATE, Column, Report, Table, question

DEFAULT_BINS = 32
_MOST_BINS = 1000
_MOST_INTERVALS = 1000
# Plain counting is hopeless for an interval that fewer cycles than this reach.
_RAREST_SIMULATED = 1e-4
_RANGE, _MEAN = Axis("Range", LOAD), Axis("Mean", LOAD)


@question
def cycles(process: Process, *, residue: Residue = "half", bins: int | None = None) -> Report:
    """The `range`, `mean` and `count` of the rainflow cycles of a record, largest first.

    With `bins`, the rows are the filled cells of the range-mean matrix, of at most that many cells a side.
    """
    if (samples := samples_of(process)) is None:
        raise InapplicableError(
            f"cycles are counted on a record, and this is {process.called}",
            "Give --record, perhaps one written by `fpx simulate`; or ask about an interval with --level and --up-to.",
        )
    if bins is not None and not 2 <= bins <= _MOST_BINS:
        raise FpxError(f"must be from 2 to {_MOST_BINS}, not {bins}", key="bins")
    counted = count_cycles(samples.stretches(), residue)
    advise_residue(residue)
    checks.check_samples(samples)
    check_peaks_resolved(samples)
    if not counted.count.size:
        cause = "its value never changes" if residue != "discard" else "no range in it closes"
        notices.warn("no-cycles", f"The record has no cycle: {cause}.")
    columns = _listed(counted) if bins is None or not counted.count.size else _matrix_rows(counted, bins)
    summary = [
        Column("cycles", counted.count.sum()),
        Column("half_cycles", np.count_nonzero(counted.count < 1)),
        Column("largest_range", counted.range.max(initial=0.0), LOAD),
    ]
    return Report(
        Table([*columns, Column("residue", residue)]),
        tables={"summary": Table(summary, "In all")},
        charts=lambda: _charts(counted, bins or DEFAULT_BINS),
    )


@question
def oscillation_intensity(
    process: Process, level: ArrayLike, up_to: ArrayLike, *, settings: Settings = DEFAULTS
) -> Report:
    """The `rate` a second at which the load passes from below `level` to above `up_to`, and Rychlik's `bound` on it.

    It is counted on a record, and on simulated paths of any other stationary load.
    """
    if Trait.STATIONARY not in process.traits:
        raise InapplicableError(f"it needs {Trait.STATIONARY.value}, and this is {process.called}")
    lows, highs = combinations(finite(level, "level"), finite(up_to, "upper level"))
    if len(lows) > _MOST_INTERVALS:
        raise FpxError(f"these lists make {len(lows)} intervals, past the limit of {_MOST_INTERVALS}")
    if np.any(lows > highs):
        row = np.argmax(lows > highs)
        raise FpxError(f"the interval from {lows[row]:g} up to {highs[row]:g} is upside down")
    samples = samples_of(process)
    if samples is None:
        rate, *others = _of_model(cast(Stationary, process), lows, highs, settings)
    else:
        rate, *others = _of_record(samples, lows, highs)
    notices.assume("a passage runs from below the level to above up_to; the bound is the least crossing rate between")
    results = Table([rate, Column("level", lows, LOAD), Column("up_to", highs, LOAD), *others])
    series = [
        Series("bound", highs - lows, results["bound"], "points"),
        Series("rate", highs - lows, rate.values, "answer"),
    ]
    chart = Chart("Oscillation intensity", Axis("Width of the interval", LOAD), Axis("Passages", RATE), series)
    return Report(results, charts=lambda: [chart])


def _of_record(samples: Samples, lows: Array, highs: Array) -> list[Column]:
    passages, most = oscillations.counted(samples, lows, highs)
    checks.check_samples(samples)
    return [
        Column("rate", passages / samples.duration, RATE),
        Column("bound", most / samples.duration, RATE),
        Column("counted", passages),
        Column("method", "counted"),
    ]


def _of_model(process: Stationary, lows: Array, highs: Array, settings: Settings) -> list[Column]:
    bound = oscillations.bound(process, lows, highs)
    rate, error = np.full((2, len(lows)), np.nan)
    common = bound * process.zero_crossing_period >= _RAREST_SIMULATED
    try:
        paths = path_cycles(process)
    except InapplicableError as refusal:
        notices.warn("bound-only", f"Only the bound is given, as the load cannot be simulated: {refusal.message}.")
    else:
        if common.any():
            rate[common], error[common] = oscillations.simulated(paths, lows[common], highs[common], settings)
        if not common.all():
            notices.warn("bound-only", "Only the bound is given for an interval that under one cycle in 10000 reaches.")
    process.advise(None)
    return [
        Column("rate", rate, RATE),
        Column("bound", bound, RATE),
        Column("standard_error", error, RATE),
        Column("method", "simulation"),
    ]


def _listed(counted: Cycles) -> list[Column]:
    ranges, means, counts = counted.merged()
    if len(counts) > MAX_ROWS:
        raise FpxError(
            f"the record has {len(counts)} different cycles, past the limit of {MAX_ROWS} rows",
            "Add --matrix, or ask `fpx fatigue`, which sums any number of them without binning.",
        )
    return [Column("range", ranges, LOAD), Column("mean", means, LOAD), Column("count", counts)]


def _matrix_rows(counted: Cycles, bins: int) -> list[Column]:
    counts, range_edges, mean_edges = _matrix(counted, bins)
    rows, places = np.nonzero(counts[::-1])
    rows = len(counts) - 1 - rows
    notices.assume(
        f"matrix: cells {range_edges[1]:.6g} wide in range and {mean_edges[1] - mean_edges[0]:.6g} in mean, named by "
        "their centres; each holds its lower edges"
    )
    return [
        Column("range", _centres(range_edges)[rows], LOAD),
        Column("mean", _centres(mean_edges)[places], LOAD),
        Column("count", counts[rows, places]),
    ]


def _matrix(counted: Cycles, bins: int) -> tuple[Array, Array, Array]:
    """Counts by range and mean, and the edges of each. Cycles are binned only after they are counted."""
    largest = float(counted.range.max())
    spread = max(float(np.ptp(counted.mean)), largest / bins)
    range_edges, mean_edges = _edges(0.0, largest, bins), _edges(float(counted.mean.min()), spread, bins)
    counts = np.histogram2d(counted.range, counted.mean, (range_edges, mean_edges), weights=counted.count)[0]
    return counts, range_edges, mean_edges


def _edges(low: float, span: float, bins: int) -> Array:
    """Multiples of the least round width that covers the span, ends included, in at most this many cells."""
    decade = 10.0 ** math.floor(math.log10(span / bins))
    for width in decade * np.array([1, 2, 2.5, 5, 10, 20, 25]):
        first, last = math.floor(low / width), math.floor((low + span) / width * (1 + math.copysign(1e-15, low + span)))
        if last - first < bins:
            break
    edges = np.arange(first, last + 2) * width
    return np.append(min(edges[0], low), edges[1:])


def _centres(edges: Array) -> Array:
    return np.array([float(f"{centre:.14g}") for centre in (edges[1:] + edges[:-1]) / 2])


def _charts(counted: Cycles, bins: int) -> list[Chart]:
    larger = Axis("Cycles with this range or more", log=True)
    if not counted.count.size:
        return [Chart("Spectrum of ranges", Axis(larger.label), _RANGE)]
    ranges, _, counts = counted.merged()
    drawn = np.unique(np.geomspace(1, len(ranges), 600).round().astype(int)) - 1
    matrix, range_edges, mean_edges = _matrix(counted, bins)
    cells = Surface(
        Axis("Cycles", log=True), _centres(mean_edges), _centres(range_edges), np.where(matrix, matrix, np.nan)
    )
    return [
        Chart("Spectrum of ranges", larger, _RANGE, [Series("", np.cumsum(counts)[drawn], ranges[drawn])]),
        Chart("Rainflow matrix", _MEAN, _RANGE, surface=cells),
    ]
