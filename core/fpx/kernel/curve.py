"""A log hazard as a function of the level: made monotone, and inverted.

Here a level is a *height*, which grows as the event gets rarer: the level itself, or minus it on the lower side.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.process import Process
from fpx.kernel.survival import Estimate, Survival

_SCAN = np.arange(-4, 9.01, 0.5)
_WIDENING = np.array([1.25, 1.5, 1.75, 2.0])
_MOST_WIDENINGS = 40
_WIDENINGS_WHILE_FLAT = 5
_TOLERANCE = 1e-11


class Curve:
    """A closed-form curve.

    A crossing rate rises to a peak and then falls. Only the falling branch means anything for extremes, since a
    load that exceeds one height exceeds every lower one.
    """

    def __init__(self, function: Callable[[Array], Array], centre: float, scale: float, lowest: float) -> None:
        self.function = function
        self.centre = centre
        self.scale = scale
        self.lowest = lowest
        self._top_values = np.empty(0)

    @cached_property
    def _grid(self) -> Array:
        heights = self.centre + self.scale * _SCAN
        if heights[0] <= self.lowest:
            heights = np.append(self.lowest, heights[heights > self.lowest])
        return heights

    def _scan_from(self, start: int) -> tuple[Array, Array]:
        """The scan from one of its points up. Each is worked out once, and only if it is needed."""
        count, known = len(self._grid) - start, len(self._top_values)
        if count > known:
            self._top_values = np.append(self.function(self._grid[start : len(self._grid) - known]), self._top_values)
        return self._grid[start:], self._top_values[-count:]

    @property
    def _scan(self) -> tuple[Array, Array]:
        return self._scan_from(0)

    @cached_property
    def _scan_with_peaks(self) -> tuple[Array, Array]:
        """The scan, with the top of each of its humps found closely."""
        heights, values = self._scan
        humps = np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]) & np.isfinite(values[1:-1]))
        for hump in humps[-3:]:
            low, high = self._scan[0][hump], self._scan[0][hump + 2]
            for _ in range(4):
                tries = np.linspace(low, high, 13)
                found = _gaps_lowest(self.function(tries))
                best = int(np.argmax(found))
                low, high = tries[max(best - 1, 0)], tries[min(best + 1, 12)]
            heights, values = _merge(heights, values, tries[best : best + 1], found[best : best + 1])
        return heights, values

    @property
    def peak(self) -> tuple[float, float]:
        """The height at which the curve is largest, and its value there."""
        heights, values = self._scan_with_peaks
        top = len(values) - 1 - int(np.argmax(_gaps_lowest(values[::-1])))
        return float(heights[top]), float(values[top])

    def at(self, heights: Array) -> Estimate:
        """The largest value of the curve at or above each height."""
        values = self.function(heights)
        passed = int(np.searchsorted(self._grid, heights, side="right").min(initial=len(self._grid)))
        grid, scanned = self._scan_from(max(passed - 2, 0))  # A hump lower than that cannot matter.
        if np.any(heights < grid[_falling_from(scanned)]):
            grid, scanned = self._scan_with_peaks
            ceiling = np.append(_running_max(scanned), -np.inf)
            values = np.maximum(values, ceiling[np.searchsorted(grid, heights, side="right")])
        return Estimate(values)

    def invert(self, targets: Array) -> tuple[Array, Array | None]:
        """The greatest height at which the curve reaches each target (NaN if none), and its standard error."""
        heights, values = self._scan
        if not targets.max() < values[_falling_from(values)]:
            heights, values = self._scan_with_peaks
        heights, values = self._extend(heights, values, targets.min(), targets.max())
        below = np.searchsorted(-_running_max(values), -targets, side="right")
        found = (below > 0) & (below < len(heights))
        below = below[found]
        roots = np.full(targets.shape, np.nan)
        roots[found] = self._solve(targets[found], heights, values, below)
        return roots, None

    def invert_distribution(self, targets: Array) -> tuple[Array, Array | None]:
        """`invert`, for targets that run through the whole distribution of a maximum."""
        return self.invert(targets)

    def _extend(self, heights: Array, values: Array, least: float, most: float) -> tuple[Array, Array]:
        """Widen the scan until it spans the targets, or the curve cannot."""
        for _ in range(_MOST_WIDENINGS):
            if not values[-1] >= least:
                break
            more = self.centre + (heights[-1] - self.centre) * _WIDENING
            heights, values = _merge(heights, values, more, self.function(more))
        if values.max() >= most:
            return heights, values
        for done in range(_MOST_WIDENINGS):
            ceiling = _running_max(values)
            flat = done >= _WIDENINGS_WHILE_FLAT and not values[0] > ceiling[1]
            if flat or ceiling[0] >= most or heights[0] <= self.lowest:
                break
            more = np.unique(np.maximum(self.centre + (heights[0] - self.centre) * _WIDENING, self.lowest))
            heights, values = _merge(heights, values, more, self.function(more))
        return heights, values

    def _solve(self, targets: Array, heights: Array, values: Array, below: Array) -> Array:
        """Anderson and Bjorck's bracketed secant method on all targets at once, bisecting where that fails.

        Each root lies just before the scan's point `below`. The first step is along a parabola through the scan,
        which is exact for Rice's rate of a Gaussian load.
        """
        roots = np.full(targets.shape, np.nan)
        open_ = np.arange(len(targets))
        a, b, fa, fb = heights[below - 1], heights[below], values[below - 1] - targets, values[below] - targets
        third = np.where(below + 1 < len(heights), below + 1, below - 2)
        for iteration in range(200):
            if not open_.size:
                break
            with np.errstate(all="ignore"):
                share = fb / (fb - fa)
                if iteration == 0:
                    curved = _along_parabola((heights[third] - b) / (a - b), fa, fb, values[third] - targets)
                    share = np.where((curved > 0) & (curved < 1), curved, share)
            secant = np.isfinite(fa) & (share > 0) & (share <= 1) & (iteration < 8 or iteration % 2 == 0)
            x = b + np.where(secant, share, 0.5) * (a - b)
            fx = self.function(x) - targets
            if (np.abs(fx) < _TOLERANCE).all() and not np.isnan(fa).any():
                roots[open_] = x
                break
            with np.errstate(all="ignore"):
                same_side = (fx >= 0) == (fb >= 0)
                damping = 1 - fx / fb
                fa = np.where(same_side, fa * np.where(damping > 0, damping, 0.5), fb)
            a, b, fb = np.where(same_side, a, b), x, fx
            done = (np.abs(fx) < _TOLERANCE) | (np.abs(b - a) <= 1e-15 * (np.abs(b) + 1e-3 * self.scale))
            roots[open_[done]] = np.where(np.isnan(fa) | np.isnan(fx), np.nan, x)[done]
            if done.all():
                break
            open_, targets, a, b, fa, fb = (array[~done] for array in (open_, targets, a, b, fa, fb))
        return roots


def _along_parabola(third: Array, at_one: Array, at_zero: Array, at_third: Array) -> Array:
    """The zero between 0 and 1 of the parabola with these values at 1, 0 and `third`. It rises through that zero."""
    rise = at_one - at_zero
    bend = ((at_third - at_zero) / third - rise) / (third - 1)
    slope = rise - bend
    return -2 * at_zero / (slope + np.sqrt(slope * slope - 4 * bend * at_zero))


def _merge(heights: Array, values: Array, more: Array, more_values: Array) -> tuple[Array, Array]:
    heights, order = np.unique(np.concatenate([heights, more]), return_index=True)
    return heights, np.concatenate([values, more_values])[order]


def _gaps_lowest(values: Array) -> Array:
    """Minus infinity in place of NaN."""
    return np.fmax(values, -np.inf)


def _running_max(values: Array) -> Array:
    return np.maximum.accumulate(_gaps_lowest(values)[::-1])[::-1]


def _falling_from(values: Array) -> int:
    """The index of a scan from which the curve certainly only falls: one step past its last hump."""
    rising = np.flatnonzero(values[1:] > values[:-1])
    return min(int(rising[-1]) + 2, len(values) - 1) if rising.size else 0


def heights_of(levels: Array, side: Side) -> Array:
    """Levels as heights, or heights as levels."""
    return -levels if side == "lower" else levels


def height_of(value: float, side: Side) -> float:
    """The height that the load reaches when it has this value."""
    return {"upper": value, "lower": -value, "both": abs(value)}[side]


def closed_form(process: Process, side: Side, log_value: Callable[[Barrier], Estimate]) -> Curve:
    """The curve of `log_value` over the heights of one side."""

    def function(heights: Array) -> Array:
        return log_value(Barrier.at(heights_of(heights, side), side)).log

    return Curve(function, height_of(process.mean, side), process.std, 0.0 if side == "both" else -np.inf)


def log_value_of(survival: Survival[Process], duration: float | None) -> Callable[[Barrier], Estimate]:
    """The log cumulative hazard over a duration or, without one, the log hazard."""
    if duration is None:
        return survival.log_hazard
    return lambda barrier: survival.log_cumulative_hazard(barrier, duration)
