"""The joint density of the squared von Mises stress and its rate as the exponential of a quartic."""

import math
from functools import cached_property

import numpy as np
from numpy.polynomial.polynomial import polyvander

from fpx import notices
from fpx.arrays import Array
from fpx.kernel.process import AnsweredLevels
from fpx.models.stress.approximate_rate import ASTRAY, MomentRate
from fpx.numerics.quadratic_form.joint_moments import joint_moments

TERMS = [(a, b) for a in range(5) for b in range(5) if 0 < a + b <= 4]
# The powers (r, s) in the paper's eqs. 20 and 21. Its list ends in (2, 2) where its own rule gives (2, 1); with (2, 2)
# the equations are singular for any stress whose components are in phase.
_BY_VALUE = [(1, 0), (2, 0), (3, 0), (4, 0), (1, 1), (2, 1), (3, 1)]
_BY_SPEED = [(0, 0), (0, 1), (0, 2), (0, 3), (1, 1), (1, 2), (2, 1)]

_FARTHEST = 30.0  # standard deviations of V
_CELLS = 500
_STEP = 0.2
_SPEEDS = np.arange(-20 + _STEP / 2, 20, _STEP)
_NEGLIGIBLE = 20.0  # in the logarithm of the density
_MISFIT = 0.2  # standard deviations
_NEWTON_STEPS = 200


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


class _Density:
    """exp(-sum of c x^a y^b) on a grid of x > `lowest` and y, with its moments up to the eighth order."""

    def __init__(self, exponent: Array, lowest: float) -> None:
        self.exponent, self.lowest = exponent, lowest
        edges, step = np.linspace(max(lowest, -_FARTHEST), _FARTHEST, _CELLS + 1, retstep=True)
        x = edges[1:] - step / 2
        logs = self.logs(x)
        masses = np.exp(np.maximum(logs - logs.max(), -700.0))
        self.log_total = float(logs.max() + math.log(masses.sum() * step * _STEP))
        self.moments = polyvander(x, 8).T @ masses @ polyvander(_SPEEDS, 8) / masses.sum()
        rim = max(logs[-1].max(), logs[:, [0, -1]].max(), logs[0].max() if lowest < -_FARTHEST else -np.inf)
        misfit = max(abs(self.moments[1, 0]), abs(math.sqrt(self.moments[2, 0]) - 1))
        self.is_sound = rim < logs.max() - _NEGLIGIBLE and misfit < _MISFIT

    def logs(self, x: Array) -> Array:
        """Not normalised, with the `_SPEEDS` on a last axis."""
        return -polyvander(x, 4) @ self.exponent @ polyvander(_SPEEDS, 4).T

    def log_flux(self, x: Array) -> Array:
        """Rice's integral over the speeds; NaN where the density has not died away at the fastest."""
        logs = self.logs(x)[:, _SPEEDS > 0]
        top = logs.max(axis=1)
        flux = top + np.log(np.exp(logs - top[:, None]) @ _SPEEDS[_SPEEDS > 0] * _STEP) - self.log_total
        return np.where((np.abs(x) < _FARTHEST) & (logs[:, -1] < top - _NEGLIGIBLE / 2), flux, np.nan)


def _matched(moments: Array, lowest: float) -> _Density | None:
    """The density with the 14 moments themselves (eq. 7), by Newton's method on the convex dual of the entropy."""
    a, b = np.transpose(TERMS)

    def dual(density: _Density) -> float:
        return density.log_total + float(density.exponent[a, b] @ moments[a, b])

    start, step = np.zeros((2, 5, 5))
    start[[2, 0, 4, 0], [0, 2, 0, 4]] = 0.5, 0.5, 0.01, 0.01
    density = _Density(start, lowest)
    for _ in range(_NEWTON_STEPS):
        own = density.moments[a, b]
        covariance = density.moments[a[:, None] + a, b[:, None] + b] - np.outer(own, own)
        step[a, b] = np.linalg.lstsq(covariance, own - moments[a, b], rcond=None)[0]
        if step[a, b] @ (own - moments[a, b]) < 1e-9:
            return density
        trials = (_Density(density.exponent + step / 2**halvings, lowest) for halvings in range(30))
        if (better := next((trial for trial in trials if dual(trial) < dual(density)), None)) is None:
            return None
        density = better
    return None


class MaxEntropy(MomentRate):
    """Eqs. 17 to 21 of the von Mises paper: 14 parameters, from exact moments up to the seventh order.

    The linear equations are exact only for a density of this family, and nothing in them keeps the quartic positive.
    Without a large static stress they give one that grows again far above its peak. The parameters then come from the
    constraints which those equations stand in for.
    """

    breakdown = f"the fitted density cannot be normalised, or {ASTRAY}"

    @cached_property
    def _linear(self) -> _Density:
        return _Density(fit_exponent(joint_moments(self.form, 7), self.lowest), self.lowest)

    @cached_property
    def _density(self) -> _Density | None:
        return self._linear if self._linear.is_sound else _matched(joint_moments(self.form, 4), self.lowest)

    def log_rate(self, levels: Array) -> Array:
        x = self.standard(levels)
        if self._density is None:
            return np.full(x.shape, np.nan)
        blocks = np.array_split(x.ravel(), x.size // 4096 + 1)
        flux = np.concatenate([self._density.log_flux(block) for block in blocks]).reshape(x.shape)
        return flux + math.log(self.frequency)

    def advise(self, answered: AnsweredLevels) -> None:
        super().advise(answered)
        if not self._linear.is_sound:
            notices.assume(
                "the linear moment equations give a density that cannot be normalised, so the 14 parameters match the "
                "moments up to the fourth order instead"
            )
