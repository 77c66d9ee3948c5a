"""The joint density of the squared von Mises stress and its rate as the exponential of a quartic."""

import math
from functools import cached_property

import numpy as np
from numpy.polynomial.polynomial import polyvander

from fpx.arrays import Array
from fpx.passage.stress_rate import MomentRate
from fpx.quadratic_form.joint_moments import joint_moments

TERMS = [(a, b) for a in range(5) for b in range(5) if 0 < a + b <= 4]
# The powers (r, s) in the paper's eqs. 20 and 21. Its list ends in (2, 2) where its own rule gives (2, 1); with (2, 2)
# the equations are singular for any stress whose components are in phase.
_BY_VALUE = [(1, 0), (2, 0), (3, 0), (4, 0), (1, 1), (2, 1), (3, 1)]
_BY_SPEED = [(0, 0), (0, 1), (0, 2), (0, 3), (1, 1), (1, 2), (2, 1)]

_FARTHEST = 60.0  # standard deviations of V
_STEP = 0.1
_SPEEDS = np.arange(-15 + _STEP / 2, 15, _STEP)
_NEGLIGIBLE = 20.0  # in the logarithm of the density
_MISFIT = 0.2  # standard deviations


def fit_exponent(moments: Array, lowest: float) -> Array:
    """c[a, b] in the density exp(-sum of c x^a y^b) on x > `lowest`, from the linear moment equations.

    The paper's test functions V^r span the same space as (x - lowest) x^(r-1), which is better conditioned.
    """

    def m(a: int, b: int) -> float:
        return float(moments[a, b]) if min(a, b) >= 0 else 0.0

    rows = [[a * (m(a + r - 1, b + s) - lowest * m(a + r - 2, b + s)) for a, b in TERMS] for r, s in _BY_VALUE]
    rows += [[b * m(a + r, b + s - 1) for a, b in TERMS] for r, s in _BY_SPEED]
    sides = [r * m(r - 1, s) - lowest * (r - 1) * m(r - 2, s) for r, s in _BY_VALUE]
    sides += [s * m(r, s - 1) for r, s in _BY_SPEED]
    exponent = np.zeros((5, 5))
    exponent[tuple(np.transpose(TERMS))] = np.linalg.lstsq(np.array(rows), np.array(sides), rcond=None)[0]
    return exponent


class MaxEntropy(MomentRate):
    """Eqs. 17 to 21 of the von Mises paper: 14 parameters, from exact moments up to the seventh order.

    Nothing in the linear equations keeps the quartic positive far out. It must rise in every direction within the
    range that is integrated, and give back the mean and the spread of V, or there is no answer.
    """

    breakdown = "the fitted density cannot be normalised, since it grows again away from its peak"

    @cached_property
    def _exponent(self) -> Array:
        return fit_exponent(joint_moments(self.form, 7), self.lowest)

    def _log_density(self, x: Array) -> Array:
        """Not normalised, with the `_SPEEDS` on a last axis."""
        return -polyvander(x, 4) @ self._exponent @ polyvander(_SPEEDS, 4).T

    @cached_property
    def _log_total(self) -> float:
        step, start = _STEP / 5, max(self.lowest, -_FARTHEST)
        x = np.arange(start + step / 2, _FARTHEST, step)
        logs = self._log_density(x)
        rim = max(logs[-1].max(), logs[:, [0, -1]].max(), logs[0].max() if start > self.lowest else -np.inf)
        masses = np.exp(logs - logs.max()).sum(axis=1)
        mean, square = (float(masses @ x**k / masses.sum()) for k in (1, 2))
        if rim > logs.max() - _NEGLIGIBLE or max(abs(mean), abs(math.sqrt(square) - 1)) > _MISFIT:
            return math.nan
        return float(logs.max() + math.log(masses.sum() * step * _STEP))

    def log_rate(self, levels: Array) -> Array:
        x = self.standard(levels)
        if math.isnan(self._log_total):
            return np.full(x.shape, np.nan)
        blocks = np.array_split(x.ravel(), x.size // 4096 + 1)
        flux = np.concatenate([self._log_flux(block) for block in blocks]).reshape(x.shape)
        return flux - self._log_total + math.log(self.frequency)

    def _log_flux(self, x: Array) -> Array:
        logs = self._log_density(x)[:, _SPEEDS > 0]
        top = logs.max(axis=1)
        flux = top + np.log(np.exp(logs - top[:, None]) @ _SPEEDS[_SPEEDS > 0] * _STEP)
        return np.where((np.abs(x) < _FARTHEST) & (logs[:, -1] < top - _NEGLIGIBLE / 2), flux, np.nan)
