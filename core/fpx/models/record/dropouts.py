"""Bridging the short gaps of a record, so that a filter runs on through them."""

from dataclasses import replace

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.models.record.samples import Samples

_ALWAYS_SHORT = 3  # samples
_CYCLES, _SHARE_OF_START_UP, _SHARE_OF_RECORD = 1.0, 0.015, 0.05
_LONGEST = 1 << 14
_NOTABLE_LOSS = 0.02  # of the variance
_NOTABLE_GUESS, _CONCENTRATED = 0.05, 4  # a share of the variance, and that over the share of the time


def bridged(samples: Samples, start_up: float) -> Samples:
    """With each short gap filled by its best linear estimate from the samples on either side.

    A gap is short if it lasts at most one cycle of the load, or a small part of the `start_up` time of the filter.
    """
    step, sizes = samples.even_step(), np.diff(samples.starts, append=len(samples))
    lengths = np.maximum(np.rint(np.diff(samples.origins) / step).astype(int) - sizes[:-1], 0)
    cycle = len(samples) / max(len(samples.mean_upcrossings), 1)
    longest = min(max(_CYCLES * cycle, _SHARE_OF_START_UP * start_up / step), _SHARE_OF_RECORD * len(samples), _LONGEST)
    short = lengths <= max(longest, _ALWAYS_SHORT)
    if not short.any():
        return samples
    starts = samples.starts + np.append(0, np.cumsum(lengths * short))
    known = np.arange(len(samples)) + np.repeat(starts - samples.starts, sizes)
    values = np.interp(np.arange(known[-1] + 1), known, samples.values)
    gaps = (starts[1:] - lengths)[short], lengths[short]
    lost = max(_refill(values, *gaps), _guessed_in_bursts(values, *gaps))
    notices.assume(
        f"{np.count_nonzero(short)} short gaps ({len(values) - len(samples)} samples) are bridged before the filter, "
        "so the response has no gap there"
    )
    if lost > _NOTABLE_LOSS:
        notices.warn(
            "bridged-gaps",
            f"The gaps that were bridged hide about {100 * lost:.0f} % of the variance of the load, so the response "
            "may be too low or too high.",
        )
    kept = np.append(True, ~short)
    return replace(samples, values=values, starts=starts[kept], origins=samples.origins[kept])


def _guessed_in_bursts(values: Array, firsts: Array, lengths: Array) -> float:
    """The share of the variance in gaps that fall on a shock, where the covariance of the whole record is no guide."""
    energy = np.append(0.0, np.cumsum(np.square(values - values.mean())))
    shares = (energy[firsts + lengths] - energy[firsts]) / (energy[-1] or 1.0)
    notable = (lengths > _ALWAYS_SHORT) & (shares > np.maximum(_NOTABLE_GUESS, _CONCENTRATED * lengths / len(values)))
    return float(shares[notable].sum())


def _refill(values: Array, firsts: Array, lengths: Array) -> float:
    """Replace the straight lines in the gaps by kriging, and return the share of the variance that stays unknown."""
    if np.ptp(values) == 0:
        return 0.0
    mean, std = values.mean(), values.std()
    scores = (values - mean) / std
    size = 1 << int(len(values) + 5 * lengths.max() + 64).bit_length()
    correlation = np.fft.irfft(np.abs(np.fft.rfft(scores, size)) ** 2) / len(values)
    unknown = 0.0
    for length in np.unique(lengths[lengths > 0]).tolist():
        reach = np.union1d(np.arange(1, 13), np.rint(np.linspace(1, 2 * length, 16)).astype(int))
        around, inside = np.append(-reach, length - 1 + reach), np.arange(length)
        cross = correlation[np.abs(around[:, None] - inside)]
        weights = np.linalg.solve(correlation[np.abs(around[:, None] - around)] + 1e-9 * np.eye(len(around)), cross)
        gaps = firsts[lengths == length, None]
        values[gaps + inside] = mean + std * scores[np.clip(gaps + around, 0, len(values) - 1)] @ weights
        unknown += len(gaps) * (length - float(np.sum(weights * cross)))
    return unknown / len(values)
