"""What systems of responses share, stationary or not: a level that is a common factor on their limits, and shares."""

import math
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.errors import FpxError, suggest
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.process import AnsweredLevels, Process
from fpx.report import Column, Table
from fpx.spectra.limits import require_sizes

MEANINGLESS = dict.fromkeys(
    ("crossland", "fatigue", "peaks"),
    (
        "the level of a system is a factor on its limits, and has neither cycles of stress nor crests",
        "Ask about one response: a spec with the `spectrum` and its `transfer`.",
    ),
)
SHARE_SAMPLES = 600
_MOST_LEVELS_LISTED, _MOST_LEVELS_SIMULATED = 20, 5
_SIDES = {"upper": "above", "lower": "below", "both": "larger in size than"}


class Limited(Protocol):
    """A response with a limit."""

    @property
    def name(self) -> str: ...

    @property
    def limit(self) -> float: ...

    @property
    def side(self) -> Side: ...


def check_limit(response: Limited) -> None:
    limit, side = response.limit, response.side
    if side not in _SIDES:
        raise FpxError(f"unknown side '{side}'", suggest(side, _SIDES), key="side")
    if not (math.isfinite(limit) and (limit < 0 if side == "lower" else limit > 0)):
        raise FpxError(
            f"must be {'below' if side == 'lower' else 'above'} zero for side {side}, not {limit:g}",
            "A larger factor on the limits must be safer. Measure the response from a point where it is safe, "
            "and give a negative limit `side: lower`.",
            key="limit",
        )
    require_sizes(limit=abs(limit))


def require_upper(barrier: Barrier) -> Barrier:
    """Refuse a side that a user may have meant for the responses."""
    if np.isfinite(barrier.lower).any():
        raise FpxError(
            "a system takes only --side upper, since its level is a factor on every limit",
            "Give each response its own `side` in the spec.",
        )
    return barrier


def advise_on_limits(responses: Sequence[Limited], answered: AnsweredLevels | None) -> None:
    if answered is not None:
        require_upper(answered.barrier)
    notices.assume("the level is a common factor on the limits: 1 means the limits as given")
    for side, meaning in _SIDES.items():
        if chosen := [one.name for one in responses if one.side == side]:
            notices.assume(f"side {side}, failing when {meaning} the limit: {', '.join(chosen)}")


def names(responses: Sequence[Limited]) -> Array:
    return np.array([one.name for one in responses], dtype=object)


def listed(answered: AnsweredLevels, most: int = _MOST_LEVELS_LISTED) -> Array:
    """The levels at which to give shares."""
    levels = np.unique(answered.barrier.upper[np.isfinite(answered.barrier.upper)])
    if len(levels) <= most:
        return levels
    notices.assume(f"{'simulated ' * (most < _MOST_LEVELS_LISTED)}shares are listed at {most} of the levels")
    return levels[np.linspace(0, len(levels) - 1, most).round().astype(int)]


def share_chart(
    process: Process, responses: Sequence[Limited], shares: Callable[[Array], Array], answered: AnsweredLevels | None
) -> Chart:
    """`shares` gives a row for each response, and a column for each level."""
    mean, std = process.mean, process.std
    top = mean + 6 * std if answered is None else max(np.nanmax(answered.barrier.upper), mean + std) * 1.15
    levels = np.linspace(max(mean, 0.05 * top), top, 32)
    lines = [Series(one.name, levels, row) for one, row in zip(responses, shares(levels), strict=True)]
    return Chart("Which response reaches its limit", Axis("Factor on the limits"), Axis("Share of exits"), lines)


def simulated_shares(
    responses: Sequence[Limited], answered: AnsweredLevels, failures: Callable[[float], Array]
) -> dict[str, Table]:
    """`failures` gives, at a level, independent rows of the weight of the failures that each response governs."""
    if answered.horizon is None or not (levels := listed(answered, _MOST_LEVELS_SIMULATED)).size:
        return {}
    shares, errors = np.empty((2, len(levels), len(responses)))
    for row, level in enumerate(levels.tolist()):
        weights = failures(level)
        totals = weights.sum(axis=1, keepdims=True)
        with np.errstate(invalid="ignore"):
            shares[row] = weights.sum(axis=0) / totals.sum()
            errors[row] = np.linalg.norm(weights - totals * shares[row], axis=0) / totals.sum()
    columns = [Column("level", levels[:, None]), Column("response", names(responses)), Column("share", shares)]
    title = "The share of the simulated failures in which each response goes farthest past its limit"
    return {"simulated_shares": Table([*columns, Column("standard_error", errors)], title)}
