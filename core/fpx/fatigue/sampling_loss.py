"""How much damage the samples of a record miss between them."""

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.fatigue.rainflow import count_cycles, turning_points
from fpx.models.record.checks import FEWEST_SAMPLES_A_CYCLE
from fpx.models.record.samples import Samples
from fpx.models.record.welch import FEWEST_SAMPLES

_PIECE, _FINER = 1 << 13, 4
_NOTABLE_LOSS = 0.07


def check_peaks_resolved(samples: Samples, slope: float = 3.0) -> None:
    """Warn if a ripple on a slower load has so few samples a cycle that its lost peaks lower the damage.

    The mean crossings do not show such a ripple. The roughest piece of the record is counted again between its samples.
    """
    longest = max(samples.stretches(), key=len)
    if not samples.even or len(longest) < FEWEST_SAMPLES:
        return
    pieces = np.array_split(longest, 1 + len(longest) // _PIECE)
    piece = max(pieces[:: 1 + len(pieces) // 64], key=lambda values: float(np.abs(np.diff(values)).mean()))
    per_cycle = 2 * len(piece) / len(turning_points(piece))
    if per_cycle >= FEWEST_SAMPLES_A_CYCLE:
        return
    scaled = (piece - piece.mean()) / np.ptp(piece)
    counted, smooth = (_damage(values, slope) for values in (scaled, _between_samples(scaled)))
    if (loss := 1 - counted / smooth) > _NOTABLE_LOSS:
        notices.warn(
            "coarse-sampling",
            f"The fastest cycles of the record have only {per_cycle:.2g} samples each, which fall short of the true "
            f"peaks: at a slope of {slope:g} the counted damage is about {100 * loss:.0f} % too low. This does not "
            "apply to a list of turning points, or to sensor noise.",
        )


def _between_samples(values: Array) -> Array:
    """The band-limited curve through the values and their mirror image, which has no jump at the ends."""
    mirrored = np.append(values, values[-2:0:-1])
    spectrum = np.fft.rfft(mirrored)
    spectrum[-1] /= 2
    return _FINER * np.fft.irfft(spectrum, _FINER * len(mirrored))[: _FINER * (len(values) - 1) + 1]


def _damage(values: Array, slope: float) -> float:
    cycles = count_cycles([values])
    return float(cycles.count @ cycles.range**slope)
