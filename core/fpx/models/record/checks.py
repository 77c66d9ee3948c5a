"""Warnings about a record: what would make counts on it, or a stationary Gaussian model of it, mislead.

Each needs a departure that is both large enough to matter and well past what chance gives.
"""

import math

import numpy as np

from fpx.arrays import Array
from fpx.durations import readable
from fpx.kernel.process import AnsweredLevels
from fpx.models.record.samples import Samples
from fpx.models.record.welch import FEWEST_CYCLES, FEWEST_SAMPLES, Welch
from fpx.notices import warn

FEWEST_SAMPLES_A_CYCLE = 10
_MISSING_MARKS = (99.0, 99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 99999.0, 32767.0, 32768.0)
_FEWEST_CYCLES_A_STRETCH = 20
_SPIKE = 8.0
_MOST_SUSPECTS = 2000
_BLOCK = 1 << 15
_NEIGHBOURS = np.arange(-24, 25)
_QUARTERS, _BLOCKS_A_QUARTER = 4, 6
_SIGNIFICANT_F = 9.0  # with 3 and 20 degrees of freedom, once in 1800
_SIGNIFICANT_Z = 3.5
_TONE_KURTOSIS = 2.0  # that of a sine is 1.5
_NOTABLE_NOISE = 1.1


def check_samples(samples: Samples) -> None:
    """Faults of measurement, which spoil every use of a record."""
    if len(samples) < FEWEST_SAMPLES:
        return
    check_sensor(samples)
    if len(samples.starts) > 1 and len(samples.mean_upcrossings) < _FEWEST_CYCLES_A_STRETCH * len(samples.starts):
        warn(
            "fragmented",
            f"Gaps cut the record into {len(samples.starts)} stretches of about "
            f"{len(samples.mean_upcrossings) / len(samples.starts):.2g} cycles each. Ranges and waves that span a gap "
            "are lost, so counted damage and extremes are too low. Fill short gaps by interpolation.",
        )
    per_cycle = len(samples) / max(len(samples.mean_upcrossings), 1)
    if samples.even and per_cycle < FEWEST_SAMPLES_A_CYCLE:
        warn(
            "coarse-sampling",
            f"The record has only {per_cycle:.2g} samples a cycle, so its samples fall short of the true peaks and "
            "counted ranges and crossings are too low. This does not apply to a list of turning points.",
        )


def check_sensor(samples: Samples, *, event: bool = False) -> None:
    """The faults that a filter would smear out of sight. An `event` may well be a spike, or end on a plateau."""
    _check_missing_marks(samples)
    if not event and len(samples) >= FEWEST_SAMPLES:
        _check_spikes(samples)
        _check_clipping(samples)


def check_stationarity(samples: Samples) -> None:
    """Whether the record can stand for any longer time."""
    if len(samples) < FEWEST_SAMPLES or samples.values.min() == samples.values.max():
        return
    count = _QUARTERS * _BLOCKS_A_QUARTER
    size = len(samples) // count
    blocks = samples.values[: count * size].reshape(count, size)
    means = blocks.mean(axis=1)
    variances = np.array([block.var() for block in blocks])
    shift = np.ptp(means.reshape(_QUARTERS, -1).mean(axis=1))
    if shift > 0.4 * math.sqrt(variances.mean() + means.var()) and _quarters_differ(means):
        warn(
            "drift",
            f"The mean of the record moves by {shift:.3g} from one quarter to another, and that counts as variation "
            "of the load. If it is the sensor's, add --set record.detrend=true.",
        )
    if len(samples.mean_upcrossings) >= FEWEST_CYCLES and variances.any():
        _check_variance(variances)


def check_gaussian(samples: Samples, spectrum: Welch, cure: str) -> None:
    """Skewness and kurtosis against their scatter in Gaussian records of this spectrum."""
    correlation, (_, _, skewness, kurtosis) = spectrum.correlation(), samples.shape
    skewness_error = math.sqrt(6 * max(np.sum(correlation**3), 1.0) / len(samples))
    kurtosis_error = math.sqrt(24 * np.sum(correlation**4) / len(samples))
    skewed = abs(skewness) > max(0.1, _SIGNIFICANT_Z * skewness_error)
    chance = max(0.2, _SIGNIFICANT_Z * kurtosis_error)
    shape = f"skewness {skewness:.3g} and kurtosis {kurtosis:.3g}, against 0 and 3"
    if skewed or kurtosis > 3 + chance:
        warn(
            "non-gaussian",
            f"The tails are not Gaussian ({shape}), so an answer from the spectrum may be unsafe. {cure}",
        )
    elif kurtosis < max(3 - chance, _TONE_KURTOSIS):
        warn(
            "non-gaussian",
            f"The tails are lighter than Gaussian ({shape}), as with a steady tone or a limiter. An answer from the "
            "spectrum then overstates extremes and damage; the acer and rainflow methods count on the samples.",
        )


def check_noise(spectrum: Welch) -> None:
    """Whether a flat floor, which holds little of the variance, sets much of the crossing rate."""
    density = spectrum.values / spectrum.values.max()
    *_, before, floor = (np.median(quarter) for quarter in np.array_split(density, 4))
    noise, weights = np.minimum(density, floor), np.square(np.arange(len(density)))
    if before > 1.25 * floor or (share := noise.sum() / density.sum()) > 0.1:
        return
    if (factor := math.sqrt((weights @ density) / max(weights @ (density - noise), 1e-9))) > _NOTABLE_NOISE:
        warn(
            "noise",
            f"The spectrum ends in a flat floor that holds {100 * share:.2g} % of the variance but raises the crossing "
            f"rate {factor:.2g} times. If that is sensor noise or rounding, rates and narrow-band damage are too high: "
            "filter the record with a `transfer`.",
        )


def check_against_record(samples: Samples, answered: AnsweredLevels | None) -> None:
    """Whether the record itself passes a level that the answer calls far rarer."""
    if answered is None or answered.return_period is None:
        return
    passed = (answered.barrier.upper < samples.values.max()) | (answered.barrier.lower > samples.values.min())
    doubtful = passed & (answered.return_period > 10 * samples.duration)
    if doubtful.any():
        warn(
            "record-exceeds",
            f"The record, {readable(samples.duration)} long, already passes a level with a return period of "
            f"{readable(float(answered.return_period[doubtful].max()))}: it runs from {samples.values.min():.5g} to "
            f"{samples.values.max():.5g}. Either that peak is a fluke or a fault, or the model's tail is too light.",
        )


def _check_variance(variances: Array) -> None:
    energy = np.append(0.0, np.cumsum(variances)) / variances.sum()
    start, end = np.interp([0.05, 0.95], energy, np.linspace(0, 1, len(energy)))
    strongest = np.sort(variances)[-len(variances) // 4 :].sum() / variances.sum()
    stds = np.sqrt(variances.reshape(_QUARTERS, -1).mean(axis=1))
    if end - start < 0.5 and strongest > 0.7:
        warn(
            "transient-record",
            f"The record is a transient, not stationary: 90 % of its energy comes in {100 * (end - start):.0f} % of "
            "its length. Its spectrum, rates, return periods and life average over the quiet part and understate the "
            "event. Counts within it stand. For its extremes use a `transient` model.",
        )
    elif stds.max() > 1.2 * stds.min() and _quarters_differ(np.log(variances + 1e-12 * variances.max())):
        warn(
            "non-stationary",
            f"The record is not stationary: its standard deviation runs from {stds.min():.3g} to {stds.max():.3g} "
            "between quarters. One spectrum understates the extremes and the damage of such a load. Take a steady "
            "part with `from` and `to`.",
        )


def _quarters_differ(values: Array) -> bool:
    """An analysis of variance of the blocks."""
    quarters = values.reshape(_QUARTERS, -1)
    between = _BLOCKS_A_QUARTER * quarters.mean(axis=1).var(ddof=1)
    return bool(between > _SIGNIFICANT_F * quarters.var(axis=1, ddof=1).mean())


def _check_missing_marks(samples: Samples) -> None:
    for extreme in (samples.values.min(), samples.values.max()):
        if abs(extreme) in _MISSING_MARKS or abs(extreme) >= 1e30:
            rest = samples.values[samples.values != extreme]
            if len(rest) and np.abs(rest - extreme).min() > np.ptp(rest) > 0:
                warn(
                    "spikes",
                    f"{len(samples) - len(rest)} of the samples are {extreme:g}, far from the rest, and count as load. "
                    f"If that marks a missing value, add --set record.missing={extreme:g}.",
                )


def _check_spikes(samples: Samples) -> None:
    """A spike stands far from the median of five samples, measured by the roughness around it and by the load."""
    values, last = samples.values, len(samples) - 1
    thinned = np.arange(1, len(values) - 1, max(len(values) // 20_000, 1))
    usual = np.abs(values[thinned + 1] - 2 * values[thinned] + values[thinned - 1]).mean()
    spread = 1.25 * np.abs(values[thinned] - np.median(values[thinned])).mean()
    suspects = _sharpest_bends(values, max(4 * usual, spread / 2))
    around = values[last - np.abs(last - np.abs(suspects[:, None] + _NEIGHBOURS))]
    height = np.abs(values[suspects] - np.median(around[:, np.abs(_NEIGHBOURS) <= 2], axis=1))
    roughness = np.quantile(np.abs(np.diff(around, 2)), 0.75, axis=1) / 2
    spikes = suspects[(height > _SPIKE * np.maximum(roughness, usual / 2)) & (height > spread)]
    if spikes.size:
        warn(
            "spikes",
            f"The record has spikes: {spikes.size} of its samples jump far from their neighbours, the worst to "
            f"{values[spikes[0]]:.5g} at {_place(samples, spikes[0])}. They count as load and can govern the answer. "
            "If they are faults, blank those cells.",
        )


def _sharpest_bends(values: Array, least: float) -> Array:
    """The samples whose second difference passes `least`, sharpest first. Blocks spare a long record two copies."""
    blocks = ((start, values[start : start + _BLOCK + 2]) for start in range(0, len(values) - 2, _BLOCK))
    found = np.concatenate([start + 1 + np.flatnonzero(np.abs(np.diff(block, 2)) > least) for start, block in blocks])
    bends = np.abs(values[found + 1] - 2 * values[found] + values[found - 1])
    return found[np.argsort(-bends)[:_MOST_SUSPECTS]]


def _check_clipping(samples: Samples) -> None:
    """A saturated sensor holds the extreme far more often than the values just inside it."""
    values = samples.values
    low, high = values.min(), values.max()
    for extreme in (low, high):
        held = np.count_nonzero(values == extreme)
        if held >= 10:
            inside = np.abs(values[values != extreme] - extreme)
            if inside.size and inside.min() < 0.02 * (high - low) and held > 10 * np.sum(inside == inside.min()):
                warn(
                    "clipped",
                    f"{held} samples are exactly {extreme:.6g}, the end of the record's range. If the sensor "
                    "saturated there, the true extremes and ranges are larger.",
                )


def _place(samples: Samples, index: int) -> str:
    if samples.step is None or not samples.even:
        return f"sample {index + 1}"
    return f"{float(samples.times(np.array([index]))[0]):.7g} s from the start"
