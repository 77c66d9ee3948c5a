"""Directional spreading: how a sea's energy is shared between directions about the mean one.

Two families go by the name "cosine". `Cos2s(s)` and `CosN(n)` have about the same width when s = 2 n + 1.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array
from fpx.errors import require_positive
from fpx.numerics.quadrature import gauss_rule

_NEGLIGIBLE_LOG = -36.0


class Spreading(ABC):
    """A density of direction that is even about zero. Angles are in radians from the mean direction."""

    @abstractmethod
    def density(self, angle: ArrayLike) -> Array:
        """The share of the energy per radian. It has period 2 pi and integrates to one over the circle."""

    @abstractmethod
    def moment(self, order: int) -> float:
        """The circular moment E[cos(order angle)]. The sine moments are zero."""

    @property
    @abstractmethod
    def reach(self) -> float:
        """The angle beyond which the density is zero, or below 1e-15 of its peak."""

    @property
    @abstractmethod
    def label(self) -> str:
        """The family and its exponent, in words."""

    @property
    def spread(self) -> float:
        """The circular standard deviation, sqrt(2 (1 - m1)), as buoys report it (Kuik et al. 1988)."""
        return math.sqrt(2 * (1 - self.moment(1)))

    def quadrature(self, count: int = 48) -> tuple[Array, Array]:
        """Angles, and weights that sum to one, for the mean of a smooth function of direction."""
        nodes, weights = gauss_rule(count)
        angles = self.reach * nodes
        weights = weights * self.density(angles)
        return angles, weights / weights.sum()


@dataclass(frozen=True)
class Cos2s(Spreading):
    """cos^(2s)(angle / 2) over the full circle (Longuet-Higgins, Cartwright and Smith 1963)."""

    s: float

    def __post_init__(self) -> None:
        require_positive(s=self.s)

    def density(self, angle: ArrayLike) -> Array:
        peak = math.exp(math.lgamma(self.s + 1) - math.lgamma(self.s + 0.5)) / (2 * math.sqrt(math.pi))
        return peak * np.abs(np.cos(0.5 * np.asarray(angle, dtype=float))) ** (2 * self.s)

    def moment(self, order: int) -> float:
        return math.prod((self.s - k) / (self.s + k + 1) for k in range(abs(order)))

    @property
    def reach(self) -> float:
        return 2 * math.acos(math.exp(_NEGLIGIBLE_LOG / (2 * self.s)))

    @property
    def label(self) -> str:
        return f"cos-2s spreading (half angle, full circle) with s = {self.s:g}"


@dataclass(frozen=True)
class CosN(Spreading):
    """cos^n(angle) over the half circle about the mean direction, and zero behind it."""

    n: float

    def __post_init__(self) -> None:
        require_positive(n=self.n)

    def density(self, angle: ArrayLike) -> Array:
        return self._peak * np.maximum(np.cos(np.asarray(angle, dtype=float)), 0.0) ** self.n

    def moment(self, order: int) -> float:
        order = abs(order)
        first = self._peak / CosN(self.n + 1)._peak if order % 2 else 1.0
        return first * math.prod((self.n - k) / (self.n + k + 2) for k in range(order % 2, order, 2))

    @property
    def reach(self) -> float:
        return math.acos(math.exp(_NEGLIGIBLE_LOG / self.n))

    @property
    def label(self) -> str:
        return f"cos-n spreading (half circle) with n = {self.n:g}"

    @property
    def _peak(self) -> float:
        return math.exp(math.lgamma(self.n / 2 + 1) - math.lgamma(self.n / 2 + 0.5)) / math.sqrt(math.pi)


def directions_of(spreading: Spreading | None, count: int = 1440) -> tuple[Array, Array]:
    """Even angles from the mean direction, and their shares of the energy. Long-crested waves have one."""
    if spreading is None:
        return np.zeros(1), np.ones(1)
    offsets = spreading.reach * ((np.arange(count) + 0.5) * 2 / count - 1)
    return offsets, spreading.density(offsets) / spreading.density(offsets).sum()
