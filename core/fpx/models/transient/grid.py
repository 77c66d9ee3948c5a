"""The times at which a transient is computed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.models.transient.profiles import Profile

MOST_STEPS = 1_000_000
PARTS = 100
"""The steps over a duration are a multiple of this, so that a report can give a row for each hundredth."""
_GREGORY = np.array([3 / 8, 7 / 6, 23 / 24])


@dataclass(frozen=True, eq=False)
class Grid:
    """Equal steps from zero, with two nodes at each corner or jump: one just before it and one just after.

    `index` is the number of steps to each node. `instants` are the times at which profiles are read, which differ
    from the nodes' only at a break that lies between two steps.
    """

    step: float
    index: Array
    instants: Array

    @staticmethod
    def even(step: float, steps: int) -> "Grid":
        """Steps without regard to breaks."""
        _check_size(steps, step * steps)
        return Grid(step, np.arange(steps + 1), step * np.arange(steps + 1))

    @staticmethod
    def over(duration: float, step: float, profiles: Iterable[Profile], fewest: int) -> "Grid":
        """Steps of at most `step` that resolve the profiles, and that meet their breaks if any such steps do."""
        profiles = list(profiles)
        breaks = np.unique(np.concatenate([np.empty(0), *(profile.breaks for profile in profiles)]))
        breaks = breaks[(breaks > 1e-9 * duration) & (breaks < (1 - 1e-9) * duration)]
        gaps = np.diff(breaks, prepend=0.0, append=duration)
        breaks = breaks[gaps[:-1] > 1e-9 * duration]
        shortest = np.diff(breaks, prepend=0.0, append=duration).min()
        step = min(step, shortest / 2, *(profile.step for profile in profiles))
        _check_size(duration / step if step else math.inf, duration)
        steps = _meeting(breaks / duration, max(math.ceil(duration / step - 1e-9), fewest))
        doubled = np.rint(breaks / duration * steps).astype(int)
        index = np.sort(np.concatenate([np.arange(steps + 1), doubled]))
        instants = np.linspace(0.0, duration, steps + 1)
        instants[doubled] = breaks
        return Grid(duration / steps, index, instants[index])

    def __len__(self) -> int:
        return len(self.index)

    @property
    def steps(self) -> int:
        return int(self.index[-1])

    @cached_property
    def times(self) -> Array:
        return self.step * self.index

    @cached_property
    def joints(self) -> Array:
        """The first node of each pair that shares a time."""
        return np.flatnonzero(np.diff(self.index) == 0)

    @cached_property
    def weights(self) -> Array:
        """For an integral over time: Gregory's rule on each stretch between joints, or Simpson's on a short one."""
        weights = np.ones(len(self))
        for first, end in pairwise([0, *(self.joints + 1).tolist(), len(self)]):
            if end - first >= 6:
                weights[first : first + 3], weights[end - 3 : end] = _GREGORY, _GREGORY[::-1]
            elif end - first == 3:
                weights[first:end] = 1 / 3, 4 / 3, 1 / 3
            else:
                weights[[first, end - 1]] = 0.5
        return self.step * weights

    def node_at(self, times: Array) -> Array:
        """The node nearest to each time; of a pair, the one just after it."""
        return np.searchsorted(self.index, np.rint(times / self.step), side="right") - 1

    def read(self, profile: Profile) -> Array:
        """The values and the slopes of a profile at the nodes."""
        return profile.at(self.instants, self.before)

    @cached_property
    def before(self) -> Array:
        """Whether each node ends a stretch, and so takes the values just before its time."""
        return np.append(np.diff(self.index) == 0, len(self) > 1)

    @cached_property
    def after(self) -> Array:
        """Whether each node starts a stretch."""
        return np.roll(self.before, 1)

    def read_steps(self, profile: Profile) -> Array:
        """The values of a profile at each step, with the middle of any jump."""
        return np.bincount(self.index, self.read(profile)[0]) / np.bincount(self.index)


def _meeting(shares: Array, fewest: int) -> int:
    """A number of steps that puts a node at each share of the duration; failing that, enough to come close."""
    common = PARTS
    for share in shares.tolist():
        fraction = Fraction(share).limit_denominator(4 * fewest)
        common = math.lcm(common, fraction.denominator)
        if abs(fraction - share) > 1e-9 or common > 4 * fewest:
            return 2 * PARTS * math.ceil(fewest / PARTS)
    return common * math.ceil(fewest / common)


def _check_size(steps: float, duration: float) -> None:
    if steps > MOST_STEPS:
        raise FpxError(
            f"this transient needs {steps:.3g} time steps over {duration:g} s, past the limit of {MOST_STEPS}",
            "Shorten the duration, leave out the highest frequencies, or write a very steep ramp as a jump.",
        )
