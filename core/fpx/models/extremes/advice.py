"""Why a level that is fitted to data may mislead."""

import math

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.durations import DAY, HOUR, YEAR, readable, roughly
from fpx.kernel.barrier import Side
from fpx.models.extremes.description import naming
from fpx.models.extremes.fit import Fit
from fpx.models.extremes.peaks import SEPARATION, Peaks
from fpx.models.extremes.seasons import advise_on_seasons
from fpx.models.extremes.tail import NAMES, SIMPLER

FEW_PEAKS = 20
LARGE_SHAPE = 0.5
NEAR_END = 0.5  # of the range of the peaks
FAR_REACH = 4.0  # observed times
WILD_CHANCE = {1: 1e-4, -1: 3e-3}  # of a gap above and below: the lower tail of maxima is thin
TREND_SCORE = 3.0  # 0.3 % of steady samples pass it
_BUNCHING_SCORE = 3.5  # higher, since storms come in seasons
_MOST_WILD, _GAPS_COMPARED = 30, 20
_SPIKE, _SMOOTH = 0.6, 0.2
_MANY_PEAKS = 0.5


def on_fit(fit: Fit, side: Side) -> None:
    """Speak of the distribution."""
    peaks, tail, name = fit.peaks, fit.tail, NAMES[fit.distribution]
    if fit.likelihood is None:
        notices.assume(f"{name} distribution by {fit.estimator}, which give no interval: `fit: likelihood` does")
    else:
        held = "" if peaks.threshold is None else ", with the rate of storms held"
        notices.assume(f"{name} distribution by maximum likelihood; intervals are 95 %, by profile likelihood{held}")
    if peaks.rows.size < FEW_PEAKS:
        notices.warn(
            "few-peaks",
            f"The fit rests on only {peaks.rows.size} {peaks.noun}. With so few, one more can move the answer far, and "
            "the interval is itself rough.",
        )
    top = float(peaks.heights.max())
    if tail.upper_end - top < NEAR_END * (top - float(peaks.heights.min())):
        _bounded(fit, side, "short of" if tail.upper_end < top else "close to")
    if fit.distribution in ("gev", "gpd") and math.fabs(tail.shape) > LARGE_SHAPE:
        meaning = (
            "so heavy a tail has no variance" if tail.shape > 0 else "the tail ends so abruptly that intervals fail"
        )
        notices.warn(
            "extreme-shape",
            f"The fitted shape is {tail.shape:.2f}, beyond ±{LARGE_SHAPE}: {meaning}. Look for wild or clipped values "
            f"and for a mix of causes, and compare `distribution: {SIMPLER[fit.distribution]}`.",
        )
    if fit.likelihood is not None and fit.likelihood.is_open:
        notices.warn(
            "open-interval", "The data allow the heaviest tail that is tried, so the true interval is wider still."
        )


def on_reach(fit: Fit, side: Side, height: float, log_rate: float) -> None:
    """Speak of the rarest level of an answer."""
    if log_rate == -math.inf or height >= fit.tail.upper_end:
        _bounded(fit, side, "short of the level asked about, and beyond")
    if -log_rate > math.log(FAR_REACH * fit.peaks.observed) + 1e-9:
        period = f"comes once in {roughly(math.exp(-log_rate))}" if log_rate > -700 else "lies past the end of the fit"
        notices.warn(
            "long-extrapolation",
            f"The level {period}, and the data cover {readable(fit.peaks.observed)}. Past {FAR_REACH:g} times the "
            "observed time an answer rests on the choice of distribution, which the interval does not cover.",
        )


def _bounded(fit: Fit, side: Side, where: str) -> None:
    end = float(f"{fit.tail.upper_end:.4g}") * (-1 if side == "lower" else 1)
    rarest = naming(fit.peaks, int(fit.peaks.rows[np.argmax(fit.peaks.heights)]), side)
    notices.warn(
        "bounded-tail",
        f"The fitted tail ends at {end:g}, {where} the most extreme peak, {rarest}. Unless physics sets such a "
        f"bound, a longer record may well pass it: compare `distribution: {SIMPLER[fit.distribution]}`.",
    )


def on_data(peaks: Peaks, side: Side) -> None:
    """Speak of the peaks, whatever is fitted to them."""
    _on_wild(peaks, side)
    _on_trend(peaks, side)
    if not peaks.sampled:
        return
    series = peaks.series
    on_gaps(peaks, side)
    if max(series.uneven, series.thinned) > 0.1:
        notices.warn(
            "uneven-series",
            f"Over a tenth of the series is not at the usual step of {readable(series.step)}, or repeats a time. "
            "Each time counts for one usual step, so the observed time may be wrong. Thin the series to one step, at "
            "one place.",
        )
    if series.dated and series.times is not None and series.step >= 60 and peaks.observed > 7 * DAY:
        advise_on_seasons(series.times[series.fresh], series.step)
    on_threshold(peaks)


def on_threshold(peaks: Peaks) -> None:
    if peaks.threshold is not None and np.mean(peaks.series.values > peaks.threshold) > _MANY_PEAKS:
        notices.warn(
            "low-threshold",
            f"Most of the series lies past the threshold, so the {peaks.noun} are not a tail, and the fit and its "
            "interval mislead. Check the `threshold` against the unit and the side.",
        )


def on_separation(separation: float, step: float) -> None:
    """A separation of 0 asks for every exceedance, and the default suits a series with a longer step."""
    if 0 < separation < min(step * (1 - 1e-6), SEPARATION):
        notices.warn(
            "short-separation",
            f"The `separation`, {readable(separation)}, is less than the step of the series, {readable(step)}, so "
            "every row counts as a storm of its own. Check its unit, or give 0 s if the rows are independent.",
        )


def on_gaps(peaks: Peaks, side: Side) -> None:
    """A gap counts if it is over three hours, or three rows, long."""
    series = peaks.series
    after = np.append(series.steps, math.inf)[peaks.rows]
    cut = peaks.rows[(after > 1.5 * series.step) & (after > min(3 * HOUR, 3.5 * series.step))]
    if cut.size:
        worst = naming(peaks, int(cut[np.argmax(series.values[cut])]), side)
        notices.warn(
            "peak-before-gap",
            f"A gap or the end of the series follows {cut.size} of the {peaks.noun}, such as {worst}. Instruments stop "
            "in storms, so the true peak may have been worse, and the answer unsafe.",
        )


def _on_wild(peaks: Peaks, side: Side) -> None:
    """Values that stand far apart from the other peaks, or from their neighbours in a smooth series."""
    order, rows = np.argsort(peaks.heights), np.empty(0, dtype=int)
    for way in (1, -1) if peaks.threshold is None else (1,):
        rarest = order[::-way]
        rows = np.append(rows, peaks.rows[rarest[: _count_apart(way * peaks.heights[rarest], WILD_CHANCE[way])]])
    what = f"far apart from the other {peaks.noun}"
    if not rows.size and peaks.sampled:
        rows, what = _spikes(peaks), "far from the rows on both sides"
    if rows.size:
        listed = ", ".join(naming(peaks, int(row), side) for row in rows[:3]) + ", ..." * (rows.size > 3)
        notices.warn(
            "wild-value",
            f"{'A wild value stands' if rows.size == 1 else f'{rows.size} wild values stand'} {what}: {listed}. "
            "The fit keeps them. If they are faults, empty those cells; if they mark missing values, give `missing`.",
        )


def _count_apart(falling: Array, chance: float) -> int:
    """How many of the largest values lie beyond a gap that the next gaps make all but impossible.

    In an exponential tail the k-th gap times k has the same exponential distribution for every k.
    """
    gaps = -np.diff(falling)
    scaled, count = gaps * np.arange(1, falling.size), 0
    for rank in range(1, min(_MOST_WILD, max(falling.size // 5, 1)) + 1):
        usual = scaled[rank : rank + max(_GAPS_COMPARED, 2 * rank)]
        if not usual.any() or gaps[rank - 1] < 3 * gaps[gaps > 0].min():  # Rounded values leave gaps of their own.
            continue
        if (1 + scaled[rank - 1] / usual.sum()) ** -usual.size < chance:
            count = rank
    return count


def _spikes(peaks: Peaks) -> Array:
    values = peaks.series.values
    rows = peaks.rows[(peaks.rows > 0) & (peaks.rows < values.size - 1)]
    rise = values[rows] - np.median(values)
    jump = (values[rows] - np.maximum(values[rows - 1], values[rows + 1])) / np.where(rise > 0, rise, np.inf)
    return rows[jump > _SPIKE] if rows.size and np.quantile(jump, 0.75) < _SMOOTH else rows[:0]


def _on_trend(peaks: Peaks, side: Side) -> None:
    """Spearman's test of the peaks against their order, and whether storms bunch at one end of the series."""
    count, series = peaks.rows.size, peaks.series
    if series.times is None:
        return
    _, places, ties = np.unique(peaks.heights, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(ties) - ties / 2)[places]
    correlation = float(np.corrcoef(ranks, np.arange(count))[0, 1]) if ties.size > 1 else 0.0
    score = math.atanh(0.99 * correlation) * math.sqrt((count - 3) / 1.06)  # Fisher's transform, for ranks
    change = ""
    if abs(score) > TREND_SCORE:
        early, late = (float(half.mean()) * (-1 if side == "lower" else 1) for half in np.array_split(peaks.heights, 2))
        change = f"the {peaks.noun} average {early:.4g} in the first half and {late:.4g} in the second"
    elif peaks.threshold is not None and peaks.sampled and peaks.observed > 5 * YEAR:
        along = (np.cumsum(series.fresh)[peaks.rows] - 0.5) / series.fresh.sum()
        if abs(along.mean() - 0.5) * math.sqrt(12 * count) > _BUNCHING_SCORE:
            change = f"{np.sum(along < 0.5)} storms fall in the first half and {np.sum(along >= 0.5)} in the second"
    if change:
        notices.warn(
            "trend",
            f"The data have a clear trend: {change}. The fit takes them as steady, so it describes their past average. "
            "Remove the trend, or use the recent part.",
        )
