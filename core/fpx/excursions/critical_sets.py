"""The set that a load visits: its exact share of time and rate of entry."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.kernel.process import Stationary
from fpx.kernel.queries import ExcursionQuery
from fpx.models.gaussian.process import Gaussian
from fpx.numerics import normal
from fpx.spectra.moments import Moments

Interval = tuple[float, float]

_NEGLIGIBLE = 1e-9
_NARROWEST = 1e-4


@dataclass(frozen=True)
class CriticalSets:
    """For each row, one interval or (on both sides) two: `low` and `high` have a row each, and may be infinite."""

    low: Array
    high: Array

    @staticmethod
    def of(query: ExcursionQuery) -> "CriticalSets":
        near = query.levels
        outward = -np.inf if query.side == "lower" else np.inf
        far = np.full(near.shape, outward) if query.up_to is None else query.up_to
        if query.side == "both":
            return CriticalSets(np.column_stack([near, -far]), np.column_stack([far, -near]))
        return CriticalSets(np.minimum(near, far)[:, None], np.maximum(near, far)[:, None])

    def intervals(self, row: int) -> list[Interval]:
        return list(zip(self.low[row].tolist(), self.high[row].tolist(), strict=True))

    def log_entry_rate(self, process: Stationary) -> Array:
        """ln of the number of visits a second: upcrossings of a lower end and downcrossings of an upper one."""
        ends = np.hstack([self.low, self.high])
        rates = np.full(ends.shape, -np.inf)
        finite = np.isfinite(ends)
        rates[finite] = process.log_rate(ends[finite])
        return np.logaddexp.reduce(rates, axis=1)

    def log_share(self, process: Stationary) -> Array:
        """ln of the share of time inside, from whichever tail of the distribution keeps the precision."""
        upper = self.low >= process.mean
        shares = np.empty(self.low.shape)
        for chosen, tail, near, far in (
            (upper | np.isinf(self.high), process.log_above, self.low, self.high),
            (~upper & np.isfinite(self.high), process.log_below, self.high, self.low),
        ):
            if not chosen.any():
                continue
            whole, ends = tail(near[chosen]), far[chosen]
            beyond = np.full(ends.shape, -np.inf)
            if (closed := np.isfinite(ends)).any():
                beyond[closed] = tail(ends[closed])
            shares[chosen] = whole + normal.log_complement(beyond - np.where(np.isfinite(whole), whole, 0.0))
        return np.logaddexp.reduce(shares, axis=1)


class Way(NamedTuple):
    """One way into a zone, mirrored if need be so that it is upwards, with its share of the visits."""

    entry: float
    far: float
    share: float
    mean: float


def ways_in(intervals: Array) -> list[Way]:
    """Each finite end of intervals in standard deviations, with the mean scaled duration of a visit to its interval."""
    unit = Gaussian(Moments(std=1.0, tz=2 * math.pi))
    intervals = np.where(np.abs(intervals) > 1e3, np.copysign(np.inf, intervals), intervals)
    ends = intervals[np.isfinite(intervals)]
    nearest = float(np.min(np.abs(ends)))
    ways = []
    for low, high in intervals.tolist():
        if low == high and math.isinf(low):
            continue
        if high - low < _NARROWEST:
            raise FpxError(f"the interval is under {_NARROWEST:g} standard deviations wide", "Widen it with --up-to.")
        sets = CriticalSets(np.array([[low]]), np.array([[high]]))
        for entry, far in ((low, high), (-high, -low)):
            if (weight := math.exp(0.5 * (nearest - abs(entry)) * (nearest + abs(entry)))) > _NEGLIGIBLE:
                ways.append(Way(entry, far, weight, math.exp((sets.log_share(unit) - sets.log_entry_rate(unit))[0])))
    total = sum(way.share for way in ways)
    return [way._replace(share=way.share / total) for way in ways]
