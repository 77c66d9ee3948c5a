"""Which nodes of a map need exact rates: those that lead, those that might, and those that decide the verdict."""

from collections.abc import Callable

import numpy as np

from fpx import notices
from fpx.arrays import Array

_QUICK_ERROR = 0.01
_MOST_RIVALS = 40
_MOST_DECIDING = 1000


def refine(columns: dict[str, Array], top: int, correct: Callable[[Array], None]) -> Array:
    """Have nodes corrected in the `columns`, and return their indices. The RMS and the life are exact already."""
    done = np.zeros(len(columns["rms"]), dtype=bool)
    for key in columns.keys() - {"rms"}:
        badness = np.nan_to_num(-columns[key] if key == "life" else columns[key], nan=-np.inf)
        count = min(top + (key != "life") * _MOST_RIVALS, len(done))
        leading = np.argpartition(-badness, count - 1)[:count]
        last = float(np.sort(badness[leading])[-min(top, count)])
        done[leading[badness[leading] >= last - 2 * _QUICK_ERROR * abs(last)]] = True
    correct(np.flatnonzero(done))
    if "utilisation" in columns:
        _settle_verdict(columns["utilisation"], done, correct)
    _advise_on_rivals(columns, done)
    return np.flatnonzero(done)


def _settle_verdict(utilisation: Array, done: Array, correct: Callable[[Array], None]) -> None:
    """Correct the nodes that may lie on either side of 1, the worst first, until one is known to fail."""
    close = np.flatnonzero(~done & (np.abs(utilisation - 1) <= _QUICK_ERROR))
    close = close[np.argsort(-utilisation[close], kind="stable")]
    for start in range(0, len(close), _MOST_RIVALS):
        if np.any(utilisation > np.where(done, 1, 1 + _QUICK_ERROR)):
            return
        if start >= _MOST_DECIDING:
            notices.warn(
                "close-verdict",
                f"{len(close) - start} nodes have a utilisation within 1 % of 1 and were not refined, so the verdict "
                "could go either way. Map that part of the model alone, or take it as failed.",
            )
            return
        correct(batch := close[start : start + _MOST_RIVALS])
        done[batch] = True


def _advise_on_rivals(columns: dict[str, Array], done: Array) -> None:
    rivals = np.zeros_like(done)
    for key in columns.keys() - {"rms", "life"}:
        values = np.nan_to_num(columns[key], nan=-np.inf)
        rivals |= ~done & (values * (1 + _QUICK_ERROR) > values[done].max())
    if count := int(rivals.sum()):
        notices.assume(
            f"{count} nodes that were not refined come within 1 % of the worst, and may pass it by that much"
        )
