"""What all transients share: a duration, a mean and a barrier that vary in time, and a rate of events."""

import math
from typing import TypeVar

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.durations import readable
from fpx.errors import FpxError, InapplicableError, require_positive
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, Process
from fpx.kernel.survival import Estimate, Survival
from fpx.models.transient.grid import Grid
from fpx.models.transient.profiles import Constant, Profile
from fpx.numerics import normal

_ROUNDING = 1 + 1e-9


class Event(Process):
    """A load that lasts `duration` seconds.

    `mean` is added to it. The limit at each time is the level times `barrier`. `event_rate` is the mean number of
    such events a second, which come independently of each other.
    """

    kind = "transient"

    def __init__(
        self,
        duration: float,
        mean: Profile | float = 0.0,
        barrier: Profile | None = None,
        event_rate: float | None = None,
    ) -> None:
        require_positive(duration=duration)
        if event_rate is not None:
            require_positive(event_rate=event_rate)
        self.duration = duration
        self.offset = mean if isinstance(mean, Profile) else Constant(mean)
        self.barrier = barrier
        self.event_rate = event_rate
        self.offset.require_cover(duration, "mean")
        if barrier is not None:
            barrier.require_cover(duration, "barrier")

    @property
    def profiles(self) -> list[Profile]:
        return [self.offset] if self.barrier is None else [self.offset, self.barrier]

    def sigma_basis(self) -> tuple[float, float]:
        notices.assume("sigma is the largest standard deviation over time, counted from the mean at that time")
        return self.mean, self.std

    def exposure(self, duration: Array | None) -> Array:
        if duration is None:
            notices.assume(f"duration {readable(self.duration)}: the whole event")
            return np.array([self.duration])
        self.require_within(float(duration.max()))
        return duration

    def require_within(self, time: float) -> None:
        if time > self.duration * _ROUNDING:
            raise FpxError(
                f"this transient lasts {readable(self.duration)}, so it says nothing about {readable(time)}",
                "Ask about a shorter time, or lengthen `duration` in the spec. For the risk over many events, "
                "give an `event_rate` and ask for a return period.",
            )

    def per_barrier(self, grid: Grid) -> Array:
        return per_barrier(self.barrier, grid)

    def sampling_grid(self, count: int, step: float, finest: float) -> tuple[Grid, int]:
        """Even steps of at most `finest`, and how many of them lie between the `count` values of a sample path."""
        self.require_within((count - 1) * step)
        stride = max(math.ceil(step / finest - 1e-9), 1)
        return Grid.even(step / stride, max(count - 1, 1) * stride), stride

    def advise(self, answered: AnsweredLevels | None) -> None:
        if self.barrier is not None and answered is not None:
            notices.assume("the limit at each time is the level times `barrier`")
        if answered is not None and answered.return_period is not None and self.event_rate:
            notices.assume(f"independent events, one in {readable(1 / self.event_rate)} on average")


def per_barrier(barrier: Profile | None, grid: Grid) -> Array:
    """One over the shape of a barrier, and its slope: the load times this is compared with a plain level."""
    value, slope = grid.read(barrier or Constant(1.0))
    if not value.min() > 0:
        raise FpxError(
            f"must stay above zero, and is {value.min():g} at {grid.instants[value.argmin()]:g} s",
            "It is a factor on the level.",
            key="barrier",
        )
    return np.stack([1 / value, -slope / value**2])


AnyEvent = TypeVar("AnyEvent", bound=Event, covariant=True)


class EventSurvival(Survival[AnyEvent]):
    """The long-run hazard is the rate of events times the probability of an exceedance in one."""

    def log_hazard(self, barrier: Barrier) -> Estimate:
        if self.process.event_rate is None:
            raise InapplicableError(
                "a transient has no return period without a rate of events",
                "Add one to the `transient` block, such as `event_rate: 0.02/y`, or ask for the probability in one "
                "event with --probability or `fpx exceedance`.",
            )
        hazard = self.log_cumulative_hazard(barrier, self.process.duration)
        log_probability = normal.log_probability_of(hazard.log)
        error = hazard.error
        if error is not None:
            with np.errstate(invalid="ignore"):
                shrink = np.exp(hazard.log - np.exp(np.minimum(hazard.log, 700)) - log_probability)
            error = np.where(np.isfinite(hazard.log), error * shrink, 0.0)
        return Estimate(math.log(self.process.event_rate) + log_probability, error)

    def rows_by_duration(self, answered: AnsweredLevels) -> list[tuple[float, Barrier]]:
        """The levels that were asked about within each duration."""
        if answered.duration is None:
            return [(self.process.duration, answered.barrier)]
        return [(time, answered.barrier[answered.duration == time]) for time in np.unique(answered.duration).tolist()]
