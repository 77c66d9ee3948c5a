"""What defines a random field: a structure over a domain, with its mean, scale, barrier and common offset."""

import math
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError, require_positive
from fpx.models.field.domain import Domain
from fpx.models.field.profile import Profile
from fpx.models.field.structure import Structure

_LEAST_STD = 1e-6
_MOST_OFFSET = 30


class FieldDefinition:
    """X(p) = mean(p) + std(p) Z(p) + Y, for the field Z of a structure and a normal Y of standard deviation `offset`.

    A level u is exceeded where X(p) passes u barrier(p). `duration`, in seconds, serves a question that gives none.
    `slopes` are those at which `describe` counts specular points.
    """

    def __init__(
        self,
        structure: Structure,
        domain: Domain,
        *,
        mean: float | Profile = 0.0,
        std: float | Profile = 1.0,
        barrier: float | Profile = 1.0,
        offset: float = 0.0,
        duration: float | None = None,
        slopes: Array | None = None,
        length_unit: str | None = None,
    ) -> None:
        self.structure, self.domain, self.offset, self.duration = structure, domain, offset, duration
        self.slopes, self.length_unit = slopes, length_unit or structure.length_unit
        given = {"mean": mean, "std": std, "barrier": barrier}
        self.profiles = {key: one if isinstance(one, Profile) else Profile(one) for key, one in given.items()}
        self._check()

    def _check(self) -> None:
        self.structure.check_covers(self.domain)
        for key, profile in self.profiles.items():
            profile.check_covers(self.domain, key)
            if key != "mean" and (profile.values.min() < 0 or profile.values.max() == 0):
                raise FpxError("must not be negative anywhere, nor zero everywhere", key=key)
        if self.structure.timed and self.domain.dimension == 3:
            raise FpxError("a box over time has four dimensions, and the methods serve three", key="domain")
        if self.duration is not None:
            require_positive(duration=self.duration)
            if not self.structure.timed:
                raise self.timeless("takes no duration")
        if not (self.largest_std > 0 and self._reference[2] > 0):
            raise FpxError("the standard deviation or the barrier is zero over the whole domain")
        if not 0 <= self.offset <= _MOST_OFFSET * self.largest_std:
            raise FpxError(f"must be from 0 to {_MOST_OFFSET} times the standard deviation of the field", key="offset")
        if self.slopes is not None and np.shape(self.slopes)[1:] != (self.domain.dimension,):
            raise FpxError(f"each slope needs {self.domain.dimension} components, one for each axis", key="slopes")

    def varies(self, axis: int) -> bool:
        """Whether the statistics or the barrier change along an axis of the plan."""
        return not self.structure.homogeneous or any(one.varies(axis) for one in self.profiles.values())

    @property
    def uniform(self) -> bool:
        """Whether every point is alike."""
        return not (self.varies(0) or self.varies(1))

    def knots(self, axis: int) -> Array:
        """The ends of the domain along an axis, and the coordinates between at which a profile has a kink."""
        ends = [self.domain.low[axis], self.domain.high[axis]]
        kinks = np.concatenate([[], *(one.knots[axis] for one in self.profiles.values() if one.varies(axis))])
        clear = 1e-4 * self.domain.extent[axis]
        return np.unique(np.concatenate([ends, kinks[(kinks > ends[0] + clear) & (kinks < ends[1] - clear)]]))

    def local(self, *coordinates: Array) -> tuple[Array, Array, Array]:
        """The mean, the standard deviation without the offset, and the barrier at points of the plan."""
        mean, std, barrier = (profile.at(*coordinates) for profile in self.profiles.values())
        return mean, np.maximum(std * self.structure.spread(*coordinates), _LEAST_STD * self.largest_std), barrier

    @cached_property
    def survey(self) -> tuple[Array, ...]:
        """The coordinates of points over the plan, among them the kinks of the profiles."""
        if self.uniform:
            return tuple(self.domain.low[:, None])
        axes = []
        for axis, (low, high) in enumerate(zip(self.domain.low, self.domain.high, strict=True)):
            corners = self.domain.corners(axis)
            axes.append(
                np.unique([*self.knots(axis), *np.linspace(low, high, 33), *corners[:: 1 + len(corners) // 32]])
            )
        inside = np.nonzero(self.domain.contains(*axes))
        return tuple(axis[index] for axis, index in zip(axes, inside, strict=True))

    @cached_property
    def largest_std(self) -> float:
        return float(np.max(self.profiles["std"].at(*self.survey) * self.structure.spread(*self.survey)))

    @cached_property
    def surveyed(self) -> Array:
        """The distinct rows of mean, standard deviation and barrier among the surveyed points."""
        return np.unique(np.column_stack(np.broadcast_arrays(*self.local(*self.survey), self.survey[0])[:3]), axis=0)

    @cached_property
    def _reference(self) -> Array:
        """The row where the barrier is highest and, among those, the field most variable and of middling mean."""
        rows = self.surveyed
        for column in (2, 1):
            rows = rows[rows[:, column] >= rows[:, column].max() * (1 - 1e-9)]
        return np.array([(rows[:, 0].min() + rows[:, 0].max()) / 2, rows[0, 1], rows[0, 2]])

    @property
    def mean(self) -> float:
        return float(self._reference[0] / self._reference[2])

    @property
    def std(self) -> float:
        return math.hypot(self._reference[1], self.offset) / float(self._reference[2])

    @property
    def zero_crossing_period(self) -> float:
        if not self.structure.timed:
            raise self.timeless("has no cycles")
        return math.tau / math.sqrt(self.structure.gradient[-1, -1])

    def timeless(self, consequence: str) -> InapplicableError:
        return InapplicableError(
            f"this field does not change with time, so it {consequence}",
            "Ask for a probability over its domain, without a time. A sea `spectrum` or a `time_scale` adds time.",
        )
