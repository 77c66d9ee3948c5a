"""The numbers behind ACER: conditional exceedances counted on waves, and the tail fitted to them.

Naess and Gaidai (2009). Every quantity has a first axis of resamples, of which the first is the record itself.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array

FEWEST_EXCEEDANCES = 5
_RESAMPLES = 400
_BLOCKS = 100
_TAIL_LEVELS, _BODY_LEVELS = 24, 8
LEAST_POWER = 0.5
_POWERS = np.geomspace(LEAST_POWER, 5.0, 41)
_ORIGINS = np.linspace(-1.0, 0.9, 9)


class Waves(NamedTuple):
    """The height of each wave in turn, and how many waves precede it without a gap."""

    heights: Array
    places: Array

    def earlier(self, depth: int) -> Array:
        """The greatest of the depth - 1 heights before each; infinite where a gap hides one of them."""
        greatest = np.full(len(self.heights), -np.inf)
        for lag in range(1, depth):
            np.maximum(greatest[lag:], self.heights[:-lag], out=greatest[lag:])
        return np.where(self.places >= depth - 1, greatest, np.inf)

    def counts(self, depth: int, levels: Array, blocks: int = 1) -> tuple[Array, Array]:
        """By block of waves and level: those that exceed it after depth - 1 that do not, and those that could have."""
        block = np.arange(len(self.heights)) * blocks // len(self.heights)

        def at_or_below(values: Array) -> Array:
            cells = block * (len(levels) + 1) + np.searchsorted(levels, values)
            return np.bincount(cells, minlength=blocks * (len(levels) + 1)).reshape(blocks, -1).cumsum(axis=1)[:, :-1]

        earlier = self.earlier(depth)
        eligible = at_or_below(earlier)
        return eligible - at_or_below(np.maximum(earlier, self.heights)), eligible


class Tail(NamedTuple):
    """ln(hazard a wave) = log_q - a ((height - b) / scale)^c from the last of `levels` up, and `body` at `levels`."""

    log_q: Array
    a: Array
    b: Array
    c: Array
    scale: float
    levels: Array
    body: Array
    top: float
    """The highest level of the fit."""

    def log_hazard(self, heights: Array, rows: slice) -> Array:
        log_q, a, b, c = (values[rows, None] for values in self[:4])
        with np.errstate(over="ignore"):
            logs = log_q - a * ((np.maximum(heights, self.levels[-1]) - b) / self.scale) ** c
        if (low := heights < self.levels[-1]).any():
            place = np.interp(heights[low], self.levels, np.arange(len(self.levels)))
            index = np.minimum(place.astype(int), len(self.levels) - 2)
            left, right = self.body[rows, index], self.body[rows, index + 1]
            logs[:, low] = left + (place - index) * (right - left)
        return logs

    def quantiles(self, heights: Array, shares: Sequence[float]) -> Array:
        """Of the log hazards of the resamples, a row a share."""
        batches = (self.log_hazard(batch, slice(None)) for batch in np.array_split(heights, 1 + len(heights) // 20_000))
        return np.hstack([np.quantile(logs, shares, axis=0, method="nearest") for logs in batches])


def fit_tail(waves: Waves, depth: int, centre: float, seed: int) -> Tail | None:
    """The fit and its block-bootstrap resamples; None if the waves have too few separate exceedances to show a tail.

    The fit starts at the height that 40 % of the waves exceed or, in a long record, the highest 4000. b lies no further
    from `centre`, the mean of the load, than that.
    """
    starts = np.sort(waves.heights[waves.heights > waves.earlier(depth)])
    marker = float(np.quantile(waves.heights, 1 - np.clip(4000 / len(waves.heights), 0.02, 0.4)))
    if len(starts) <= 4 * FEWEST_EXCEEDANCES or not centre < marker < starts[-4 * FEWEST_EXCEEDANCES]:
        return None
    tries = np.linspace(marker, starts[-FEWEST_EXCEEDANCES], 200)
    enough = np.flatnonzero(waves.counts(depth, tries)[0][0] >= FEWEST_EXCEEDANCES)
    if not enough.size or enough[-1] == 0:
        return None
    top = float(tries[enough[-1]])
    lowest = min(float(np.quantile(waves.heights, 0.15)), marker - 0.01 * (marker - centre))
    levels = np.append(np.linspace(lowest, marker, _BODY_LEVELS + 1)[:-1], np.linspace(marker, top, _TAIL_LEVELS))
    logs, exceeding = _resampled_logs(waves, depth, levels, seed)
    origins = centre + _ORIGINS * (marker - centre)
    fitted = slice(_BODY_LEVELS, None)
    log_q, a, b, c = _least_squares(levels[fitted], logs[:, fitted], exceeding[fitted], origins, top - centre)
    if not a[0] > 0:
        return None
    a = np.maximum(a, 1e-3 * a[0])
    body = np.column_stack([logs[:, :_BODY_LEVELS], log_q - a * ((marker - b) / (top - centre)) ** c])
    falling = np.maximum.accumulate(body[:, ::-1], axis=1)[:, ::-1]
    return Tail(log_q, a, b, c, top - centre, levels[: _BODY_LEVELS + 1], falling, top)


def log_hazards(exceeding: Array, eligible: Array) -> Array:
    """ln(-ln(1 - p)) for the share p of the eligible waves that exceed, kept off 0 and 1 by half a wave."""
    share = np.maximum(exceeding, 0.5) / (np.maximum(eligible, 0.5) + 0.5)
    return np.log(-np.log1p(-share))


def _resampled_logs(waves: Waves, depth: int, levels: Array, seed: int) -> tuple[Array, Array]:
    """Blocks of waves are drawn again whole, so that the scatter keeps the clumps that the depth leaves."""
    blocks = int(np.clip(len(waves.heights) // max(20, 4 * depth), 10, _BLOCKS))
    exceeding, eligible = waves.counts(depth, levels, blocks)
    draws = np.random.default_rng(seed).dirichlet(np.ones(blocks), _RESAMPLES) * blocks
    weights = np.vstack([np.ones(blocks), draws])
    return log_hazards(weights @ exceeding, weights @ eligible), exceeding.sum(axis=0)


def _least_squares(levels: Array, logs: Array, counts: Array, origins: Array, scale: float) -> tuple[Array, ...]:
    """Each level weighs as its count, the inverse variance of its log. For each b and c on a grid the fit is linear."""
    b, c = (grid.ravel() for grid in np.meshgrid(origins, _POWERS))
    weights = counts / counts.sum()
    x = ((levels - b[:, None]) / scale) ** c[:, None]
    x_mean = x @ weights
    variance = np.square(x - x_mean[:, None]) @ weights
    covariance = (logs * weights) @ (x - x_mean[:, None]).T
    best = np.argmax(np.square(covariance) / variance, axis=1)
    a = -covariance[np.arange(len(logs)), best] / variance[best]
    return logs @ weights + a * x_mean[best], a, b[best], c[best]
