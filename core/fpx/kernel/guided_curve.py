"""A simulated curve: searched on a closed-form guide that a few simulated levels correct."""

from collections.abc import Callable

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.curve import Curve, closed_form, heights_of, log_value_of
from fpx.kernel.process import Process, Stationary
from fpx.kernel.survival import Estimate, Survival
from fpx.notices import warn
from fpx.numerics import normal

_ROUNDS = 8
_FEW_TARGETS = 12
_USELESS_ERROR = 0.7
_OUT_OF_SIGHT = 0.7  # how far in log hazard a level may lie from the nearest simulated one, beyond its noise
# Of a long list of targets only these are simulated: where the correction bends, then evenly into the tail.
_LOG_HAZARD_STEPS = np.array([1.2, 0.5, -0.3, -1.3, -2.6, -4.5, -8.0])
_IN_THE_BODY = 5
_TOO_FEW = "the simulation saw too few exceedances, or too few survivals, to place a level"


class GuidedCurve(Curve):
    """The guide plus a correction, which is linear between the simulated heights and constant beyond them."""

    def __init__(self, simulate: Callable[[Array], Estimate], guide: Curve) -> None:
        super().__init__(self._corrected, guide.centre, guide.scale, guide.lowest)
        self._simulate = simulate
        self._guide = guide
        self._known: dict[float, tuple[float, float]] = {}

    def at(self, heights: Array) -> Estimate:
        return self._simulate(heights)

    def invert(self, targets: Array) -> tuple[Array, Array | None]:
        anchors = np.unique(targets)
        if len(anchors) > _FEW_TARGETS:
            anchors = np.linspace(anchors[0], anchors[-1], _FEW_TARGETS)
        self.settle(anchors, tolerance=0.3 if len(anchors) < len(np.unique(targets)) else 0.0)
        heights, errors = self.invert_settled(targets)
        unseen = np.interp(targets, anchors, self._unseen(anchors)) > 0
        if unseen.all():
            raise FpxError(_TOO_FEW, "A lower --accuracy draws more samples.")
        return np.where(unseen, np.nan, heights), None if errors is None else np.where(unseen, np.nan, errors)

    def invert_distribution(self, targets: Array) -> tuple[Array, Array | None]:
        self.settle(_LOG_HAZARD_STEPS, tolerance=0.4)
        if self._unseen(_LOG_HAZARD_STEPS[:_IN_THE_BODY]).any():
            warn(
                "unsettled-maximum",
                "The simulation could not place part of the distribution of the maximum, so the answer may be off by "
                "more than its standard error.",
            )
        return self.invert_settled(targets)

    def settle(self, targets: Array, tolerance: float) -> None:
        """Simulate until each target is within `tolerance`, or two standard errors, of a simulated height."""
        for _ in range(_ROUNDS):
            heights = self._curve().invert(targets)[0]
            wanted = np.isfinite(heights)
            if self._known:
                gap, error = self._gap(heights[wanted])
                wanted[wanted] = gap > np.maximum(tolerance, np.maximum(2 * error, 0.005))
            if not wanted.any() or not self._learn(heights[wanted]):
                break
        if not self._known and np.isfinite(heights).any():
            raise FpxError(_TOO_FEW)

    def invert_settled(self, targets: Array) -> tuple[Array, Array | None]:
        """The heights on the curve as it stands. A standard error in the hazard becomes one in height by the slope."""
        curve = self._curve()
        heights = curve.invert(targets)[0]
        if not self._known:
            return heights, heights
        known = sorted(self._known)
        error = np.interp(np.nan_to_num(heights), known, [self._known[height][1] for height in known])
        if not error.any():
            return heights, None
        reach = np.maximum(error, 0.25)
        return heights, error * np.abs(curve.invert(targets - reach)[0] - heights) / reach

    def _unseen(self, targets: Array) -> Array:
        """Whether the height of each target rests on the guide alone, with no simulated value near it."""
        heights = self._curve().invert(targets)[0]
        unseen = np.isfinite(heights)
        if unseen.any():
            gap, error = self._gap(heights[unseen])
            unseen[unseen] = gap > _OUT_OF_SIGHT + 2 * error
        return unseen

    def _curve(self) -> Curve:
        return Curve(self._corrected, self.centre, self.scale, self.lowest)

    def _corrected(self, heights: Array) -> Array:
        values = self._guide.function(heights)
        if not self._known:
            return values
        known = sorted(self._known)
        return values + np.interp(heights, known, [self._known[height][0] for height in known])

    def _gap(self, heights: Array) -> tuple[Array, Array]:
        """How far the curve at each height is from its nearest simulated value, and the error of that value."""
        known = np.array(list(self._known))
        gaps = np.abs(self._corrected(heights)[:, None] - self._corrected(known))
        errors = np.array([error for _, error in self._known.values()])
        return gaps.min(axis=1), errors[gaps.argmin(axis=1)]

    def _learn(self, heights: Array) -> bool:
        """Simulate at these heights, and say whether any of them told anything."""
        estimate = self._simulate(heights)
        errors = np.zeros(heights.shape) if estimate.error is None else estimate.error
        with np.errstate(invalid="ignore"):
            corrections = estimate.log - self._guide.function(heights)
        useful = np.isfinite(corrections) & (errors < _USELESS_ERROR)
        for height, correction, error in zip(heights[useful], corrections[useful], errors[useful], strict=True):
            self._known[float(height)] = (float(correction), float(error))
        return bool(useful.any())


def _kept_finite(guide: Curve, survival: Survival[Process], side: Side, duration: float | None) -> Curve:
    """A guide that counts clumps is infinite from the mean down, where a short maximum may well lie.

    It is capped by the crossing rate of a load that is safe, which is the hazard of the first instant.
    """
    process = survival.process
    if not isinstance(process, Stationary) or guide.centre <= guide.lowest:
        return guide
    if guide.function(np.array([guide.centre]))[0] != np.inf:
        return guide

    def log_cap(barrier: Barrier) -> Estimate:
        unsafe = process.log_unsafe(barrier)
        with np.errstate(invalid="ignore"):
            logs = process.log_exit_rate(barrier) - normal.log_complement(unsafe) + np.log(duration or 1.0)
            if duration is None or survival.settings.start == "safe":
                return Estimate(logs)
            return Estimate(np.logaddexp(logs, normal.log_minus_log_complement(unsafe)))

    cap = closed_form(process, side, log_cap).function
    return Curve(lambda at: np.fmin(guide.function(at), cap(at)), guide.centre, guide.scale, guide.lowest)


def curve_of(survival: Survival[Process], side: Side, duration: float | None) -> Curve:
    """The log cumulative hazard over a duration or, without one, the log hazard, against height."""
    log_value = log_value_of(survival, duration)
    if survival.guide is None:
        return closed_form(survival.process, side, log_value)
    guide = closed_form(survival.process, side, log_value_of(survival.guide, duration))
    guide = _kept_finite(guide, survival, side, duration)
    return GuidedCurve(lambda heights: log_value(Barrier.at(heights_of(heights, side), side)), guide)
