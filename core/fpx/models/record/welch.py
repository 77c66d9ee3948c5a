"""The spectrum of a record, by Welch's (1967) method."""

import math

import numpy as np

from fpx import notices
from fpx.arrays import Array, trapezoid
from fpx.durations import readable
from fpx.errors import FpxError, InapplicableError
from fpx.models.record.samples import Samples
from fpx.spectra.table import SpectrumTable

FEWEST_SAMPLES = 64
FEWEST_CYCLES = 10
_SHORTEST_SEGMENT = 16
# A Hann window of n cycles widens the spectrum, and adds 1 / (3 n^2) to lambda2.
_FEWEST_SEGMENT_CYCLES, _MOST_SEGMENT_CYCLES = 8, 128
_SAMPLES_AT_ONCE = 1 << 20


class Welch(SpectrumTable):
    """The mean periodogram of Hann-windowed, half-overlapping segments, scaled to the variance of the samples.

    No segment spans a gap, and only the mean of the whole record is removed, so that slow motion keeps its variance.
    `segment` is in seconds. By default it is an eighth of the record, kept between 8 and 128 cycles.
    """

    def __init__(self, samples: Samples, segment: float | None = None) -> None:
        self.step = samples.even_step()
        _require_enough(samples)
        sizes = np.diff(samples.starts, append=len(samples))
        self.length = _default_length(samples, sizes) if segment is None else 2 * round(segment / self.step / 2)
        if not _SHORTEST_SEGMENT <= self.length <= sizes.max():
            raise FpxError(
                f"a segment must hold from {_SHORTEST_SEGMENT} samples up to the longest unbroken stretch "
                f"({readable(sizes.max() * self.step)}), not {self.length}",
                key="segment",
            )
        firsts = _segment_starts(samples.starts, sizes, self.length)
        self.segments = len(firsts)
        self.cycles = self.length * len(samples.mean_upcrossings) / len(samples)
        power = _summed_periodograms((samples.values - samples.shape.mean) / samples.shape.std, firsts, self.length)
        if not power.any():
            raise InapplicableError("the record does not vary within its longer stretches")
        omega = np.linspace(0, math.pi / self.step, len(power))
        super().__init__(omega, power / trapezoid(power, omega) * samples.shape.std**2)

    def correlation(self) -> Array:
        """At whole steps, over one period of the segment."""
        values = np.fft.irfft(self.values / self.values.max())
        return values / values[0]

    def advise(self) -> None:
        notices.assume(
            f"Welch spectrum: {self.segments} Hann segments of {readable(self.length * self.step)}, half overlapping, "
            "scaled to the variance of the samples"
        )
        if self.cycles < _FEWEST_SEGMENT_CYCLES / 2:
            notices.warn(
                "short-segments",
                f"A segment of the spectrum holds only {self.cycles:.2g} cycles, which widens the spectrum and raises "
                "the crossing rate. Use a longer `segment`, or a record with longer unbroken stretches.",
            )


def _require_enough(samples: Samples) -> None:
    cycles = len(samples.mean_upcrossings)
    longest = np.diff(samples.starts, append=len(samples)).max()
    if len(samples) < FEWEST_SAMPLES or cycles < FEWEST_CYCLES or longest < _SHORTEST_SEGMENT:
        pieces = f", at most {longest} of them in a row," if len(samples.starts) > 1 else ""
        raise InapplicableError(
            f"the record is too short for a spectrum: it has {len(samples)} samples{pieces} and {cycles} mean "
            f"upcrossings, where {FEWEST_SAMPLES} and {FEWEST_CYCLES} are the least",
            "`fpx cycles` and `fpx fatigue --method rainflow` serve a record of any length.",
        )


def _default_length(samples: Samples, sizes: Array) -> int:
    """A power of two, short enough that the stretches which hold a segment make up most of the record."""
    cycle = len(samples) / len(samples.mean_upcrossings)
    wanted = min(max(len(samples) / 8, _FEWEST_SEGMENT_CYCLES * cycle), _MOST_SEGMENT_CYCLES * cycle)
    falling = np.sort(sizes)[::-1]
    usual = falling[np.searchsorted(np.cumsum(falling), 0.8 * len(samples))]
    return max(2 ** min(round(math.log2(wanted)), int(math.log2(usual))), _SHORTEST_SEGMENT)


def _segment_starts(starts: Array, sizes: Array, length: int) -> Array:
    """Spread over each stretch from end to end, overlapping by half or a little more."""
    return np.concatenate(
        [
            start + np.linspace(0, size - length, math.ceil(2 * (size - length) / length) + 1).round().astype(int)
            for start, size in zip(starts[sizes >= length], sizes[sizes >= length], strict=True)
        ]
    )


def _summed_periodograms(values: Array, firsts: Array, length: int) -> Array:
    """scipy.signal.welch cannot pool segments from either side of a gap."""
    window = np.sin(np.pi * np.arange(length) / length) ** 2
    segments = np.lib.stride_tricks.sliding_window_view(values, length)
    power = np.zeros(length // 2 + 1)
    for batch in np.array_split(firsts, 1 + len(firsts) * length // _SAMPLES_AT_ONCE):
        power += np.square(np.abs(np.fft.rfft(segments[batch] * window))).sum(axis=0)
    return power
