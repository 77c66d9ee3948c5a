"""The joint density of the squared von Mises stress and its rate as a series about a gamma and a normal density."""

import math
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.models.stress.approximate_rate import ASTRAY, MomentRate
from fpx.numerics import normal
from fpx.numerics.quadratic_form.joint_moments import joint_moments

_STEP = 0.05
_SPEEDS = np.arange(_STEP / 2, 8, _STEP)
_MOST_NEGATIVE = 0.25  # of the rate, the part that may come from where the series is below zero


class LaguerreHermite(MomentRate):
    """Method 1 of the von Mises paper: four terms of each of its eqs. 22 and 27, joined by eq. 30 with m, n = 1, 2.

    The gamma density has the mean and the variance of V, which is what the damaged eq. 26 is for.
    """

    breakdown = f"the series gives a negative density, or {ASTRAY}"

    @cached_property
    def _moments(self) -> Array:
        return joint_moments(self.form, 4)

    @cached_property
    def _flux_weights(self) -> Array:
        """What multiplies 1, x and x^2 in the flux at each of the `_SPEEDS`."""
        moments, y = self._moments, _SPEEDS
        of_value, of_speed = _orthonormal(moments[:, 0]), _orthonormal(moments[0])
        dependence = of_value.T @ (of_value @ moments[:3, :3] @ of_speed.T) @ of_speed
        gram_charlier = np.exp(normal.log_pdf(y)) * (1 + moments[0, 3] / 6 * (y**3 - 3 * y))
        return dependence @ np.vander(y, 3, increasing=True).T * (gram_charlier * y * _STEP)

    def _laguerre(self, x: Array) -> Array:
        """The factor on the gamma density that gives it the skewness of V."""
        skew = 2 / -self.lowest
        third = (x - 2 * skew) * (x * (x - skew) - 1) - (2 + skew**2 / 2) * x
        return 1 + (self._moments[3, 0] - skew) * third / ((2 + skew**2 / 2) * (3 + 1.5 * skew**2))

    def _log_gamma(self, x: Array) -> Array:
        """The gamma density, in a form that keeps its digits when a large static stress makes it nearly normal."""
        shape, ratio = self.lowest**2, np.maximum(x / -self.lowest, 1e-16 - 1)
        stirling = math.lgamma(shape) - (shape - 0.5) * math.log(shape) + shape - normal.LOG_SQRT_2PI
        correction = stirling if shape < 1e3 else 1 / (12 * shape)
        return shape * (np.log1p(ratio) - ratio) - np.log1p(ratio) - normal.LOG_SQRT_2PI - correction

    def log_rate(self, levels: Array) -> Array:
        x = self.standard(levels).ravel()
        powers, marginal = np.vander(x, 3, increasing=True), self._laguerre(x)
        flux = powers @ self._flux_weights.sum(axis=1)
        blocks = np.array_split(powers, len(x) // 4096 + 1)
        negative = np.concatenate([np.maximum(-block @ self._flux_weights, 0.0).sum(axis=1) for block in blocks])
        valid = (marginal > 0) & (flux > 0) & (negative <= _MOST_NEGATIVE * flux)
        logs = self._log_gamma(x) + np.log(np.where(valid, self.frequency * marginal * flux, np.nan))
        return logs.reshape(levels.shape)


def _orthonormal(moments: Array) -> Array:
    """Rows of coefficients of the first three orthonormal polynomials of a standard variable (Gram and Schmidt)."""
    skewness, kurtosis = moments[3], moments[4]
    return np.array([[1, 0, 0], [0, 1, 0], np.array([-1, -skewness, 1]) / math.sqrt(kurtosis - skewness**2 - 1)])
