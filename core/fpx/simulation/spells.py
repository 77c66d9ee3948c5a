"""The spells that sampled paths spend outside a barrier, found between the samples as well as at them."""

from typing import NamedTuple

import numpy as np

from fpx.arrays import Array

GUARD = 2
"""Points at each end of a path that serve only to interpolate."""


class Spells(NamedTuple):
    """When each unsafe spell starts and ends, in steps, along `size` paths of `count` points laid end to end."""

    starts: Array
    ends: Array
    size: int
    count: int  # type: ignore[assignment]

    @property
    def origins(self) -> Array:
        """Where each path begins, as a column."""
        return np.arange(self.size)[:, None] * float(self.count)

    def started(self, times: Array) -> Array:
        """A running count of spells at `times[path, ...]`: differences are numbers of exits."""
        return np.searchsorted(self.starts, self.origins + times, side="right")

    def safe(self, times: Array) -> Array:
        """Whether each path is safe at `times[path, ...]`."""
        return self.started(times) == np.searchsorted(self.ends, self.origins + times, side="right")

    def survival(self, spans: Array) -> Array:
        """For each path and each span, the share of the windows of that span within the path that are safe."""
        first, last = self.origins[:, 0] + GUARD, self.origins[:, 0] + self.count - 1 - GUARD
        opens, closes = np.sort(np.append(first, self.ends)), np.sort(np.append(last, self.starts))
        paths, gaps = (opens // self.count).astype(np.intp), closes - opens
        room = [np.bincount(paths, np.maximum(gaps - span, 0.0), self.size) for span in spans]
        return np.stack(room, axis=-1) / (self.count - 1 - 2 * GUARD - spans)


def unsafe_spells(paths: Array, lower: float, upper: float, exit_at: int | None = None) -> Spells:
    """The spells of `paths[path, point]` below `lower` or above `upper`.

    With `exit_at`, every path is known to leave the safe band at that index, however briefly.
    """
    paths = np.ascontiguousarray(paths)
    size, count = paths.shape
    reach = 0.3 * float(np.abs(np.diff(paths[: max(4, 8192 // count)], 2)).max())
    sides = []
    for sign, level, other in ((1, upper, lower), (-1, lower, upper)):
        if np.isfinite(level):
            exits = np.empty(0, dtype=np.intp)
            if exit_at is not None:
                on_side = np.abs(paths[:, exit_at] - level) <= np.abs(paths[:, exit_at] - other)
                exits = np.flatnonzero(on_side) * count + exit_at
            sides.append(_beyond(paths, sign, level, reach, exits))
    starts, ends = (np.sort(np.concatenate(times)) for times in zip(*sides, strict=True))
    return Spells(starts, ends, size, count)


def _beyond(paths: Array, sign: int, level: float, reach: float, exits: Array) -> tuple[Array, Array]:
    """Starts and ends of the spells past one level. Only samples within `reach` of it, or past it, are looked at."""
    count, flat = paths.shape[1], paths.reshape(-1)
    flat[exits] = np.nextafter(level, sign * np.inf)
    near = paths >= level - reach if sign > 0 else paths <= level + reach
    near[:, :GUARD] = near[:, -GUARD:] = False
    index = np.flatnonzero(near)
    before, here, after = (sign * (flat[index + shift] - level) for shift in (-1, 0, 1))
    column, outside = index % count, here > 0
    first, last = column == GUARD, column == count - 1 - GUARD
    rises, falls = outside & (before <= 0) & ~first, outside & (after <= 0) & ~last
    lead = _time_to_zero(after[rises], here[rises], before[rises]) * ~np.isin(index[rises], exits)
    starts = [index[rises] - lead, index[outside & first]]
    ends = [index[falls] + _time_to_zero(before[falls], here[falls], after[falls]), index[outside & last]]

    turning = np.where(outside, (here < before) & (here <= after), (here > before) & (here >= after))
    turns = index[turning & (here < reach) & ~first & ~last]
    turns = turns[~np.isin(turns, exits)]
    offset, height, half_width = _turning_points(sign * (flat[turns + np.arange(-2, 3)[:, None]] - level))
    was_outside = sign * (flat[turns] - level) > 0
    peaks, dips = ~was_outside & (height > 0), was_outside & (height < 0)
    early, late = turns + offset - half_width, turns + offset + half_width
    hidden = exits[sign * (flat[exits - 1] - level) > 0]
    starts += [early[peaks], late[dips], hidden]
    ends += [late[peaks], early[dips], hidden - 0.5]
    return np.concatenate(starts), np.concatenate(ends)


def _time_to_zero(behind: Array, here: Array, ahead: Array) -> Array:
    """The share of a step after which the parabola through three samples falls from `here` to zero."""
    slope, bend = (ahead - behind) / 2, (ahead - here) + (behind - here)
    root = np.sqrt(np.maximum(slope * slope - 2 * bend * here, 0.0))
    with np.errstate(divide="ignore", invalid="ignore"):
        time = np.where(slope < 0, 2 * here / (root - slope), (root + slope) / -bend)
    return np.clip(np.nan_to_num(time), 0.0, 1.0)


def _turning_points(values: Array) -> tuple[Array, Array, Array]:
    """From five samples around each turn: its offset, its height, and half its width at zero.

    The fit is a sinusoid about a constant, plus what is left of the quartic. A polynomial alone falls short of every
    top of a narrow-band load, and so splits its longest clumps.
    """
    a, b, c, d, e = values
    slope, bend = (d - b) / 2, (b - c) + (d - c)
    third, fourth = (e - a) / 2 - (d - b), a + e - 4 * (b + d) + 6 * c
    stiffness = np.clip(-fourth / bend, 1e-4, 1.5)
    turn = 2 * np.arcsin(np.sqrt(stiffness) / 2)
    cosine = -bend / stiffness
    tangent = slope / np.sin(turn) / cosine
    x = np.arctan(tangent) / turn
    rest = x * (x * x - 1) * ((third + stiffness * slope) / 6 + x * (fourth + stiffness * bend) / 24)
    height = c + cosine * (np.hypot(1, tangent) - 1) + rest
    return x, height, np.minimum(np.sqrt(2 * np.abs(height / bend)), np.abs(x))
