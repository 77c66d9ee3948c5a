"""What counts as an exceedance."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array

Side = Literal["upper", "lower", "both"]


@dataclass(frozen=True)
class Barrier:
    """The load is safe between `lower` and `upper`: arrays of one shape, infinite where a side is open."""

    lower: Array
    upper: Array

    @staticmethod
    def at(levels: ArrayLike, side: Side = "upper") -> "Barrier":
        """X > u for `upper`, X < u for `lower`, and |X| > u for `both`."""
        levels = np.asarray(levels, dtype=float)
        if side == "upper":
            return Barrier(np.full(levels.shape, -np.inf), levels)
        if side == "lower":
            return Barrier(levels, np.full(levels.shape, np.inf))
        return Barrier(-levels, levels)

    def __len__(self) -> int:
        return len(self.upper)

    def __getitem__(self, index: object) -> "Barrier":
        return Barrier(self.lower[index], self.upper[index])  # type: ignore[call-overload]

    def standardised(self, mean: Array | float, std: Array | float) -> "Barrier":
        """The same barrier in standard deviations from the mean."""
        return Barrier((self.lower - mean) / std, (self.upper - mean) / std)

    @property
    def side(self) -> Side | None:
        """The side for which `at` makes this barrier; None if it has two sides of different sizes."""
        if np.isinf(self.lower).all():
            return "upper"
        if np.isinf(self.upper).all():
            return "lower"
        return "both" if np.array_equal(self.lower, -self.upper) else None

    @property
    def nearest(self) -> Array:
        """Distance from zero to the nearer side; negative where zero itself is unsafe."""
        return np.minimum(self.upper, -self.lower)


def sides_in_play(barrier: Barrier) -> Array:
    """From 1 to 2, of a standardised barrier: the farther side counts by its share of Gaussian crossings."""
    near, far = barrier.nearest, np.maximum(barrier.upper, -barrier.lower)
    with np.errstate(invalid="ignore", over="ignore"):
        return 1 + np.fmax(np.exp(-0.5 * np.abs((far - near) * (far + near))), 0.0)
