"""Homogeneous fields given by a correlation function, isotropic or stretched along axes."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array, as_vector
from fpx.errors import FpxError, InapplicableError, require_positive
from fpx.models.field.structure import Structure

if TYPE_CHECKING:
    from fpx.models.field.sampling import Sampler


class Correlation(Structure):
    """A function of the lag in units of `scales`, one for each axis in space.

    `angle` turns the first two axes anticlockwise. A `time_scale` adds time as a last axis.
    """

    slope_variance: float
    """The variance of the derivative at unit scale."""

    def __init__(self, scales: ArrayLike, angle: float = 0.0, time_scale: float | None = None) -> None:
        lengths = as_vector(scales)
        self.dimension, self.timed = len(lengths), time_scale is not None
        if time_scale is not None:
            lengths = np.append(lengths, time_scale)
        require_positive(scale=float(lengths.min()))
        if not (lengths.min() > 1e-30 and lengths.max() < 1e30):
            raise FpxError("must lie between 1e-30 and 1e30", key="scale")
        turn = np.eye(len(lengths))
        if angle:
            if self.dimension < 2:
                raise FpxError("an interval has no direction to turn", key="angle")
            turn[:2, :2] = [[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]]
        self._to_unit = turn / lengths[:, None]
        self.gradient = self.slope_variance * self._to_unit.T @ self._to_unit

    @abstractmethod
    def _unit(self, lags: Array) -> Array:
        """The correlation at unit scale, with the axes of the lag last."""

    @abstractmethod
    def _curvature_variance(self) -> float:
        """The variance of the second derivative along an axis at unit scale."""

    def at(self, lags: Array) -> Array:
        """The correlation at lags whose axes are last."""
        return self._unit(lags @ self._to_unit.T)

    def along(self, axis: int, lags: Array) -> Array:
        return self._unit(lags[..., None] * self._to_unit[:, axis])

    def reach(self, correlation: float) -> Array:
        """The lag along each axis beyond which the correlation is below this, whatever the other lags are."""
        radii = np.geomspace(1e-3, 100, 400)
        radius = radii[np.argmax(self._unit(radii[:, None]) < correlation)]
        return radius * np.linalg.norm(np.linalg.inv(self._to_unit), axis=1)

    def memory(self, distance: float) -> float:
        return float(self.reach(0.05)[-1]) if self.timed else 0.0

    def fourth_moments(self) -> Array:
        unit = (self._to_unit.T @ self._to_unit)[: self.dimension, : self.dimension]
        pairs = np.multiply.outer(unit, unit)
        return self._curvature_variance() / 3 * (pairs + pairs.transpose(0, 2, 1, 3) + pairs.transpose(0, 3, 2, 1))

    def sampler(self, axes: Sequence[Array]) -> "Sampler":
        from fpx.models.field.sampling import Circulant

        return Circulant(axes, self.at, self.reach(1e-5))


class SquaredExponentialField(Correlation):
    """exp(-d^2 / 2) at a distance of d scales."""

    slope_variance = 1.0

    def _unit(self, lags: Array) -> Array:
        return np.exp(-0.5 * np.sum(lags**2, axis=-1))

    def _curvature_variance(self) -> float:
        return 3.0


class MaternField(Correlation):
    """2^(1 - nu) / Gamma(nu) x^nu K_nu(x) with x = sqrt(2 nu) d: Rasmussen and Williams (2006), eq. 4.14."""

    def __init__(self, nu: float, scales: ArrayLike, angle: float = 0.0, time_scale: float | None = None) -> None:
        if not nu > 1:
            raise FpxError(
                f"the field is not smooth: with nu = {nu:g} it has no gradient, and its contours are infinitely long",
                "Every method needs nu above 1; 2.5 is usual. The exponential correlation is nu = 0.5.",
                key="nu",
            )
        if nu > 50:
            raise FpxError(f"must be at most 50, not {nu:g}", "Its limit is squared-exponential.", key="nu")
        self.nu, self.slope_variance = nu, nu / (nu - 1)
        super().__init__(scales, angle, time_scale)

    def _unit(self, lags: Array) -> Array:
        x = math.sqrt(2 * self.nu) * np.linalg.norm(lags, axis=-1)
        apart = np.clip(x, 1e-4, 700)
        values = 2 ** (1 - self.nu) / math.gamma(self.nu) * scipy.special.kv(self.nu, apart) * apart**self.nu
        return np.where(x < 1e-4, 1.0, values)

    def _curvature_variance(self) -> float:
        if self.nu <= 2:
            raise InapplicableError("they are infinite unless nu is above 2")
        return 3 * self.nu**2 / ((self.nu - 1) * (self.nu - 2))

    def advise(self, horizon: Array | None) -> None:
        if self.nu < 1.5:
            notices.warn(
                "rough-field",
                f"With nu = {self.nu:g} the field is barely smooth. Its crossings come in clusters, which the closed "
                "forms count one by one, so they overstate the extremes.",
            )


class BrokenLineField(Correlation):
    """Ditlevsen's (2004) broken-line field, eqs. A6 to A10, taken as Gaussian.

    The correlation is zero from one scale on, so his mesh of width 1 is a scale of 2.
    """

    def __init__(
        self, terms: int, quotient: float, scales: ArrayLike, angle: float = 0.0, time_scale: float | None = None
    ) -> None:
        if terms not in range(1, 101):
            raise FpxError(f"must be a whole number from 1 to 100, not {terms}", key="terms")
        if not 0 < quotient <= 1:
            raise FpxError(f"must be above 0 and at most 1, not {quotient:g}", key="quotient")
        self._ratios = quotient ** np.arange(terms, dtype=float)
        if self._ratios[-1] < 1e-12:
            raise FpxError("the finest mesh would be under 1e-12 of the widest", "Use fewer terms.", key="terms")
        self.slope_variance = 12 / self._ratios[-1]
        super().__init__(scales, angle, time_scale)

    def _unit(self, lags: Array) -> Array:
        total = np.zeros(lags.shape[:-1])
        for ratio in self._ratios:
            x = 2 * np.abs(lags) / ratio
            total += ratio * np.prod(np.maximum(2 - x, 0) ** 3 / 4 - np.maximum(1 - x, 0) ** 3, axis=-1)
        return total / self._ratios.sum()

    def reach(self, correlation: float) -> Array:
        return np.abs(np.linalg.inv(self._to_unit)).sum(axis=1)

    def _curvature_variance(self) -> float:
        raise InapplicableError("they are infinite for a broken-line field, which has creases")

    def advise(self, horizon: Array | None) -> None:
        if self._ratios[-1] < 0.1:
            notices.warn(
                "rough-field",
                "The finest mesh of this broken-line field is under a tenth of the widest. Its crossings come in "
                "clusters, which the closed forms count one by one, so they overstate the extremes.",
            )
