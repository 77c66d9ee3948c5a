"""Units of time, and durations as people read them."""

import math

MINUTE = 60.0
HOUR = 3600.0
DAY = 86400.0
YEAR = 365.25 * DAY

_READABLE = (("y", YEAR, YEAR), ("d", DAY, 2 * DAY), ("h", HOUR, HOUR), ("min", MINUTE, 2 * MINUTE))


def readable(seconds: float) -> str:
    """A duration in the largest unit that suits it, such as `100 y` or `9.427 min`."""
    if not math.isfinite(seconds):
        return "for ever"
    for unit, size, start in _READABLE:
        if seconds >= start * (1 - 1e-9):
            return f"{seconds / size:.5g} {unit}"
    return f"{seconds * 1e3:.5g} ms" if 1e-6 <= seconds < 0.1 else f"{seconds:.5g} s"


def roughly(seconds: float) -> str:
    """An estimated duration, to two digits."""
    amount, unit = readable(seconds).split()
    return f"{float(f'{float(amount):.2g}'):g} {unit}"
