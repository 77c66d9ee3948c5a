"""How the values of a field hang together."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError

if TYPE_CHECKING:
    from fpx.models.field.domain import Domain
    from fpx.models.field.sampling import Sampler


class Metric(NamedTuple):
    """The geometry in which a field of unit variance has unit gradients, at each of some points.

    `tensor` is the gradient covariance, `christoffel[k, i, j]` its connection and `curvature` its Gaussian curvature.
    """

    tensor: Array
    christoffel: Array
    curvature: Array

    @staticmethod
    def flat(tensor: Array, count: int) -> "Metric":
        size = len(tensor)
        return Metric(np.broadcast_to(tensor, (count, size, size)), np.zeros((count, *[size] * 3)), np.zeros(count))


class Structure(ABC):
    """A Gaussian field of zero mean. Its axes are those of space and then, if it is `timed`, time."""

    dimension: int
    """The number of axes in space."""
    timed: bool = False
    homogeneous: bool = True
    gradient: Array
    """The covariance of the gradient over all axes, at unit variance. If not homogeneous, a typical large value."""
    length_unit: str = "length"
    sampled: bool = True
    """Whether enough is known to draw samples."""

    def spread(self, *coordinates: Array) -> Array:
        """The standard deviation at points of the plan."""
        return np.ones(())

    def metric(self, *coordinates: Array) -> Metric:
        """The geometry of the plan at a list of points."""
        size = len(coordinates)
        return Metric.flat(self.gradient[:size, :size], len(coordinates[0]))

    def fourth_moments(self) -> Array:
        """E[Z_ij Z_kl] over the axes of space, at unit variance, or a refusal that says why there are none."""
        raise InapplicableError("they need a homogeneous field with a correlation or a spectrum")

    def check_covers(self, domain: "Domain") -> None:
        if self.dimension != domain.dimension:
            raise FpxError(f"the field has {self.dimension} axes in space, and its domain has {domain.dimension}")

    def advise(self, horizon: Array | None) -> None:  # noqa: B027 (most structures have nothing to say)
        """Raise this structure's warnings and assumptions."""

    def along(self, axis: int, lags: Array) -> Array:
        """The correlation at lags along one axis. Unless overridden, that of a smooth field of this gradient."""
        return np.exp(-0.5 * self.gradient[axis, axis] * lags**2)

    def memory(self, distance: float) -> float:
        """The time, in seconds, after which a patch this wide is nearly independent of its past."""
        return 0.0

    @abstractmethod
    def sampler(self, axes: Sequence[Array]) -> "Sampler":
        """Samples on the grid with these evenly spaced axes."""


class GradientOnly(Structure):
    """A homogeneous field known by the covariance of its gradient at unit variance, which serves the closed forms."""

    sampled = False

    def __init__(self, covariance: ArrayLike, *, timed: bool = False) -> None:
        matrix = np.atleast_2d(np.asarray(covariance, dtype=float))
        if matrix.ndim != 2 or len(matrix) != matrix.shape[1] or not np.isfinite(matrix).all():
            raise FpxError("a gradient covariance must be a square matrix of finite numbers")
        if np.any(np.diag(matrix) <= 0):
            raise FpxError("the diagonal of a gradient covariance holds variances, which must be above zero")
        sizes = np.sqrt(np.diag(matrix))
        unit = matrix / sizes / sizes[:, None]
        if np.abs(unit - unit.T).max() > 1e-6 or np.linalg.eigvalsh(unit)[0] < -1e-9:
            raise FpxError("this is not a covariance: it must be symmetric, with no negative eigenvalue")
        self.gradient, self.timed, self.dimension = (matrix + matrix.T) / 2, timed, len(matrix) - timed

    def sampler(self, axes: Sequence[Array]) -> "Sampler":
        raise no_samples()


def no_samples() -> InapplicableError:
    return InapplicableError("a gradient covariance alone does not say how to draw a field", "Give a `correlation`.")
