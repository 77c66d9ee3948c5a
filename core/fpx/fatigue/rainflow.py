"""Rainflow counting (ASTM E1049), without binning.

A pair of turning points that lies within its two neighbours is a closed cycle, and removing it leaves the others as
they were (the four-point rule). So all such pairs are removed at once, again and again. With the points that are left
counted as half cycles, this gives the cycles of the standard's three-point procedure. Nested cycles close only one a
pass, so long funnels of them are closed whole, and a stack takes whatever is left.
"""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError, suggest

Residue = Literal["half", "repeat", "full", "discard"]

RESIDUE_RULES = {
    "half": "ranges that never close count as half cycles (ASTM E1049)",
    "repeat": "the record is taken to repeat, so that every range closes",
    "full": "each range that never closes counts as a whole cycle",
    "discard": "ranges that never close are left out, though they are the largest",
}
# A pass costs as much as a thirtieth of the stack. Nested cycles close one a pass, which would take quadratic time.
_WORTHWHILE_SHARE = 1 / 30
_FEW_POINTS = 64
_LONG_FUNNEL = 200  # points
_BLOCK = 1 << 17


class Cycles(NamedTuple):
    """Counted cycles, in no particular order. A `count` is 1, or 0.5 for a half cycle."""

    range: Array
    mean: Array
    count: Array  # type: ignore[assignment]

    def merged(self) -> "Cycles":
        """By falling range and then rising mean, with the counts of equal cycles added up."""
        order = np.argsort(-self.range)
        if not np.diff(self.range[order]).all():
            order = np.lexsort((self.mean, -self.range))
        ranges, means, counts = (column[order] for column in self)
        firsts = np.flatnonzero((np.diff(ranges, prepend=np.nan) != 0) | (np.diff(means, prepend=np.nan) != 0))
        return Cycles(ranges[firsts], means[firsts], np.add.reduceat(counts, firsts))


def count_cycles(stretches: Iterable[Array], residue: Residue = "half") -> Cycles:
    """The cycles of each unbroken stretch of finite samples, together."""
    if residue not in RESIDUE_RULES:
        raise FpxError(f"unknown residue rule '{residue}'", suggest(residue, RESIDUE_RULES))
    closed: list[Array] = [np.empty((2, 0))]
    left_open: list[Array] = []
    for values in stretches:
        rest = _close_in_blocks(np.asarray(values, dtype=float), closed)
        if residue == "repeat":
            top = int(np.argmax(rest))
            rest = _close(turning_points(np.concatenate([rest[top:], rest[: top + 1]])), closed)[:2]
        if residue != "discard":
            left_open.append(np.stack([rest[:-1], rest[1:]]))
    starts, ends = np.concatenate(closed + left_open, axis=1)
    counts = np.ones(len(starts))
    if residue == "half":
        counts[sum(pairs.shape[1] for pairs in closed) :] = 0.5
    return Cycles(np.abs(ends - starts), 0.5 * (starts + ends), counts)


def advise_residue(residue: Residue) -> None:
    notices.assume(f"residue {residue}: {RESIDUE_RULES[residue]}")


def turning_points(values: Array) -> Array:
    """The first and last value, and each reversal between them. A plateau is one point."""
    moving = values[1:] != values[:-1]
    if not moving.all():
        values = values.compress(np.append(True, moving))
    rising = values[1:] > values[:-1]
    turns = np.ones(len(values), dtype=bool)
    np.not_equal(rising[1:], rising[:-1], out=turns[1:-1])
    return values.compress(turns)


def _close_in_blocks(values: Array, closed: list[Array]) -> Array:
    """A cycle that closes within a block also closes in the whole, and a block stays in the processor's cache."""
    if len(values) > _BLOCK:
        blocks = (turning_points(values[start : start + _BLOCK]) for start in range(0, len(values), _BLOCK))
        values = np.concatenate([_close_in_passes(points, closed, least=_BLOCK // 64)[0] for points in blocks])
    return _close(turning_points(values), closed)


def _close(points: Array, closed: list[Array]) -> Array:
    """Add every closed cycle among these turning points to `closed`, and return the residue."""
    while True:
        points, finished = _close_in_passes(points, closed, least=_FEW_POINTS)
        if finished:
            return points
        before, points = len(points), _close_funnels(points, closed)
        if len(points) > before / 2:
            return _close_on_stack(points, closed)


def _close_in_passes(points: Array, closed: list[Array], least: int) -> tuple[Array, bool]:
    """Remove cycles while that pays. Returns the points that are left, and whether no cycle remains among them."""
    while len(points) > least:
        # Whether each point is within the one before last: a lower peak, or a higher valley. Then the reverse.
        shrinks, grows = points[2:] <= points[:-2], points[2:] >= points[:-2]
        valleys = slice(int(points[0] > points[1]), None, 2)
        shrinks[valleys], grows[valleys] = grows[valleys].copy(), shrinks[valleys].copy()
        inner = shrinks[:-1] & grows[1:]
        shared = inner[1:] & inner[:-1]
        if shared.any():  # Equal ranges that share a point: take those at even places.
            inner[1::2] &= ~shared[::2]
            inner[1:-1:2] &= ~shared[1::2]
        firsts = np.flatnonzero(inner) + 1
        if not firsts.size:
            return points, True
        closed.append(np.stack([points.take(firsts), points.take(firsts + 1)]))
        keep = np.ones(len(points), dtype=bool)
        keep[1:-2] = ~inner
        keep[2:-1] &= ~inner
        points = points.compress(keep)
        if 2 * len(firsts) < _WORTHWHILE_SHARE * len(points):
            break
    return points, False


def _close_funnels(points: Array, closed: list[Array]) -> Array:
    """Close the cycles of each long stretch in which the ranges shrink and then grow, as in a beat."""
    heights = _signs(points) * points
    grows = heights[2:] >= heights[:-2]
    # A funnel narrows from one of these turns to the next, and widens until the one after.
    turns = np.flatnonzero(np.diff(grows, prepend=True, append=False))
    starts, waists, ends = turns[:-1:2], turns[1::2] + 2, turns[2::2] + 2
    starts, waists = starts[: len(ends)], waists[: len(ends)]
    keep = np.ones(len(points), dtype=bool)
    for start, waist, end in np.column_stack([starts, waists, ends])[ends - starts >= _LONG_FUNNEL].tolist():
        # Its first point may be the last but one of the funnel before, which can close.
        pairs = start + 1 + _funnel_pairs(heights[start + 1 : waist], heights[waist:end])
        closed.append(points.take(pairs))
        keep[pairs] = False
    return points.compress(keep)


def _funnel_pairs(narrowing: Array, widening: Array) -> Array:
    """The places of the pairs that the stack would close, in the two runs laid end to end. Both ends stay.

    Each widening point closes the narrowing ones from the first that it reaches on its own side. If they are odd in
    number, the innermost pairs with the widening point before. All others pair with a neighbour in their own run.
    """
    size = len(narrowing)
    left = np.full(len(widening) + 1, size)  # narrowing points still open, before and after each widening one
    for first in (0, 1):
        side = (size + first) % 2
        left[1 + first :: 2] = side + 2 * np.searchsorted(-narrowing[side::2], -widening[first::2])
    if (past := np.flatnonzero(left == 0)).size:
        left = np.append(left[: past[0]], 2)
    left = np.minimum.accumulate(left)
    odd = np.flatnonzero((left[:-1] - left[1:]) & 1)
    across = np.stack([left[odd] - 1, size + odd - 1])
    alone = np.ones(size + len(left) - 2, dtype=bool)
    alone[: left[-1]] = alone[across] = False
    places = np.flatnonzero(alone)
    return np.hstack([across, places[: len(places) // 2 * 2].reshape(-1, 2).T])


def _signs(points: Array) -> Array:
    """1 at the peaks and -1 at the valleys, so that one test serves both directions."""
    signs = np.ones(len(points))
    if len(points) > 1:
        signs[int(points[0] > points[1]) :: 2] = -1
    return signs


def _close_on_stack(points: Array, closed: list[Array]) -> Array:
    """The four-point rule, one point at a time."""
    signs = _signs(points)
    stack = [math.nan] * 3
    found: list[float] = []
    for point, sign in zip((signs * points).tolist(), signs.tolist(), strict=True):
        while point >= stack[-2] and stack[-1] <= stack[-3]:
            found += -sign * stack.pop(), sign * stack.pop()
        stack.append(point)
    closed.append(np.array(found).reshape(-1, 2).T)
    return signs[: len(stack) - 3] * stack[3:]
