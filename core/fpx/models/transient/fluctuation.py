"""What a linear transient is made from: a source, which gives a Gaussian fluctuation on any grid of times."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.models.transient.grid import Grid
from fpx.models.transient.profiles import Profile
from fpx.report import Column


class Fluctuation(ABC):
    """A Gaussian load x of zero mean and its slope x', at the nodes of a grid."""

    moments: Array
    """Three rows: the variance of x, the covariance of x and x', and the variance of x'."""

    @abstractmethod
    def paths(self, count: int, rng: np.random.Generator) -> Array:
        """Samples of x and x', of shape (2, count, nodes)."""

    @abstractmethod
    def covariances(self, node: int) -> Array:
        """Of (x, x') at this node with (x, x') at every node, of shape (2, 2, nodes)."""

    def value_covariances(self, node: int) -> Array:
        """Of x at this node with x at every node."""
        return self.covariances(node)[0, 0]

    def correlation_across(self, joints: Array) -> Array:
        """Between x just before and just after each joint of the grid."""
        return np.ones(len(joints))

    def bandwidth(self) -> float | None:
        """Vanmarcke's bandwidth, if it is known and does not change with time."""
        return None


class Scaled(Fluctuation):
    """Another fluctuation at the nodes `index`, times a `gain` (values and slopes) that is never negative."""

    def __init__(self, inner: Fluctuation, index: Array, gain: Array | None = None) -> None:
        self.inner = inner
        self.index = index
        self.gain = np.array([np.ones(len(index)), np.zeros(len(index))]) if gain is None else gain

    @cached_property
    def moments(self) -> Array:  # type: ignore[override]
        (value, slope), (xx, xv, vv) = self.gain, self.inner.moments[:, self.index]
        return np.stack(
            [value**2 * xx, value * (slope * xx + value * xv), slope**2 * xx + value * (2 * slope * xv + value * vv)]
        )

    def paths(self, count: int, rng: np.random.Generator) -> Array:
        return product(self.gain, self.inner.paths(count, rng)[..., self.index])

    def covariances(self, node: int) -> Array:
        rows = product(self.gain[:, node], self.inner.covariances(int(self.index[node]))[..., self.index])
        return np.stack([product(self.gain, row) for row in rows])

    def value_covariances(self, node: int) -> Array:
        return self.gain[0, node] * self.gain[0] * self.inner.value_covariances(int(self.index[node]))[self.index]

    def correlation_across(self, joints: Array) -> Array:
        return self.inner.correlation_across(self.index[joints])

    def bandwidth(self) -> float | None:
        return self.inner.bandwidth()


def product(first: Array, second: Array) -> Array:
    """The value and the slope of a product, from those of its factors."""
    return np.stack([first[0] * second[0], first[1] * second[0] + first[0] * second[1]])


class Source(ABC):
    """A Gaussian transient, apart from any grid."""

    profiles: Sequence[Profile] = ()
    """The functions of time in it, which a grid must resolve."""
    record_step: float | None = None
    """For a load that has no slope and starts from rest: the time between the samples whose peak is simulated."""

    @property
    @abstractmethod
    def step(self) -> float:
        """A time step that resolves its paths."""

    @abstractmethod
    def on(self, grid: Grid) -> Fluctuation:
        """The load less its mean."""

    def mean_on(self, grid: Grid) -> Array:
        """The values and the slopes of its own mean."""
        return np.zeros((2, len(grid)))

    def require_smooth(self) -> None:  # noqa: B027
        """Raise `InapplicableError` if the load is not differentiable, so that the slopes mean nothing."""

    def require_paths(self) -> None:  # noqa: B027
        """Raise `InapplicableError` if too little is known of the load to draw its paths."""

    def check(self, duration: float) -> None:
        """Refuse a duration over which it is not known."""
        for profile in self.profiles:
            profile.require_cover(duration, "duration")

    def describe(self) -> list[Column]:
        """What it adds to the row of `describe`."""
        return []

    def advise(self) -> None:  # noqa: B027
        """Raise its warnings and assumptions."""


class Drive(ABC):
    """The load on a nonlinear structure at every half step, as a linear map of `size` standard normal numbers."""

    size: int
    mean: Array | float = 0.0

    @abstractmethod
    def apply(self, noise: Array) -> Array:
        """From rows of normal numbers to rows of loads less their mean, in the same precision."""

    @abstractmethod
    def transpose(self, loads: Array) -> Array:
        """The transposed map: from gradients by the load to gradients by the normal numbers."""
