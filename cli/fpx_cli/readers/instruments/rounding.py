"""Even times that were written with too few digits."""

import numpy as np

from fpx import notices
from fpx.arrays import Array

_FEWEST_ROUNDED_STEPS = 10
_LAST_DIGITS = (60.0, 1.0, 0.1, 0.01, 1e-3, 1e-4, 1e-5, 1e-6)
_SLACK = 1e-3  # of the last digit


def unrounded(times: Array, step: float | None) -> Array:
    """The times before they were rounded, by a given `step` that fits them or by their pattern; or else as they are."""
    stepped = None if step is None else _by_step(times - times[0], step)
    return _by_pattern(times) if stepped is None else stepped


def _by_step(times: Array, step: float) -> Array | None:
    """Between gaps, rounded times stay within their last digit of the true ones."""
    steps = np.diff(times)
    if steps.min() < 0 or np.abs(steps - step).max() < _SLACK * step:
        return None
    digit = next((size for size in _LAST_DIGITS[not times[-1] :] if _are_multiples(times, size)), None)
    if digit is None:
        return None
    gaps = steps > step + (1 - _SLACK) * digit
    if gaps.sum() > max(2, 0.1 * len(steps)) or gaps.all() or (times[-1] and np.ptp(steps[~gaps]) < digit / 2):
        return None
    even, starts = step * np.arange(len(times)), np.append(0, np.flatnonzero(gaps) + 1)
    latest, earliest = (extreme.reduceat(times - even, starts) for extreme in (np.maximum, np.minimum))
    # A step such as 1/3 s is itself typed with few digits.
    lengths = np.diff(np.append(starts, len(times)))
    if np.any(latest - earliest > (1 + _SLACK) * digit + 1e-5 * step * lengths):
        return None
    notices.assume(f"the times are rounded to {digit:g} s, and the step is the given {step:.6g} s")
    lost = np.maximum(np.diff(latest + earliest) / 2, step)
    return even + np.repeat(np.append(0.0, np.cumsum(lost)), lengths)


def _are_multiples(times: Array, size: float) -> bool:
    return bool(np.abs(times / size - np.round(times / size)).max() < _SLACK)


def _by_pattern(times: Array) -> Array:
    """Even times that were written with too few digits, such as 2048 Hz in milliseconds; or else the times as given.

    Their steps are 0 and 1 units of the last digit, or 1 and 2, or 2 and 3, and they never stray a unit from a line.
    """
    steps = np.diff(times)
    short, unit = steps.min(), np.ptp(steps)
    if short < 0 or not short < 2.01 * unit or abs(short / unit - round(short / unit)) > 0.01:
        return times
    shorts, longs = (np.count_nonzero(np.abs(steps - size) < 0.01 * unit) for size in (short, short + unit))
    if shorts + longs < len(steps) or min(shorts, longs) < _FEWEST_ROUNDED_STEPS:
        return times
    rows, elapsed = np.arange(len(times)) - (len(times) - 1) / 2, times - times[0]
    step = float(rows @ elapsed / (rows @ rows))
    if np.ptp(elapsed - step * rows) > 1.1 * unit:
        return times
    notices.warn(
        "uneven-steps",
        f"The time steps are {short:.4g} s and {short + unit:.4g} s in a regular pattern, as those of rounded times "
        f"are. They are taken as a constant {step:.6g} s.",
    )
    return step * np.arange(len(times))
