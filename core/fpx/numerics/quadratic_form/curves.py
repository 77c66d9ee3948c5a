"""The level functions of one quadratic form, quick at any number of levels.

Each is a Chebyshev interpolant on panels that are fitted when a level first falls in them, and halved until their last
coefficients are negligible. The panels are fixed by the form, so a value does not depend on what else was asked.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array
from fpx.numerics.quadratic_form.exact import Exact, log_share
from fpx.numerics.quadratic_form.form import QuadraticForm

_DEGREE = 8
_POINTS = np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_COEFFICIENTS = np.linalg.inv(np.cos(np.outer(np.arccos(_POINTS), np.arange(_DEGREE + 1))))
_HALVINGS = 6
_NEAR_EDGE = 30.0  # standard deviations


class Curves:
    """`log_rate`, `log_above` and `log_below` of one form. `exact` has the same without interpolation."""

    def __init__(self, form: QuadraticForm) -> None:
        self.form = form
        self.exact = Exact(form)
        axis = _Axis(form)
        self.log_rate = _Interpolant(self.exact.log_rate, axis, 1e-4)
        self.log_odds = _Interpolant(self.exact.log_odds, axis, 1e-5)

    def log_above(self, levels: ArrayLike) -> Array:
        return log_share(self.log_odds(levels))

    def log_below(self, levels: ArrayLike) -> Array:
        return log_share(-self.log_odds(levels))


class _Axis:
    """A coordinate in which the level functions are smooth: logarithmic from a near edge of the support, if any."""

    def __init__(self, form: QuadraticForm) -> None:
        self._origin, self._unit, self._from_edge = float(form.mean), 4 * float(form.std), False
        for edge in map(float, form.support):
            if abs(edge - form.mean) < _NEAR_EDGE * form.std:
                self._origin, self._unit, self._from_edge = edge, float(form.mean) - edge, True

    def position(self, levels: Array) -> Array:
        """Not finite for a level beyond the edge."""
        with np.errstate(all="ignore"):
            distance = (levels - self._origin) / self._unit
            return np.log(distance) / 2 if self._from_edge else np.arcsinh(distance) + 0.5

    def level(self, positions: Array) -> Array:
        return self._origin + self._unit * (np.exp(2 * positions) if self._from_edge else np.sinh(positions - 0.5))


class _Interpolant:
    def __init__(self, function: Callable[[Array], Array], axis: _Axis, tolerance: float) -> None:
        self._function = function
        self._axis = axis
        self._tolerance = tolerance
        self._panels: list[dict[float, Array]] = [{} for _ in range(_HALVINGS + 1)]

    def __call__(self, levels: ArrayLike) -> Array:
        shape, levels = np.shape(levels), np.asarray(levels, dtype=float).ravel()
        positions = self._axis.position(levels)
        values = np.full(levels.shape, np.nan)
        open_ = np.flatnonzero(np.abs(positions) < 8)
        for depth in range(_HALVINGS + 1):
            if not open_.size:
                break
            scaled = positions[open_] * 2**depth
            starts, which = np.unique(np.floor(scaled), return_inverse=True)
            values[open_] = _clenshaw(self._fitted(depth, starts)[which], 2 * (scaled - starts[which]) - 1)
            open_ = open_[np.isnan(values[open_])]
        if (missing := np.isnan(values)).any():
            values[missing] = self._function(levels[missing])
        return values.reshape(shape)

    def _fitted(self, depth: int, starts: Array) -> Array:
        """The coefficients of these panels, NaN for one that needs halving."""
        panels = self._panels[depth]
        if new := [start for start in starts.tolist() if start not in panels]:
            values = self._function(self._axis.level((np.array(new)[:, None] + (1 + _POINTS) / 2) / 2**depth))
            coefficients = np.where(np.isfinite(values), values, np.nan) @ _TO_COEFFICIENTS.T
            allowed = self._tolerance * np.maximum(np.abs(values).min(axis=1) / 50, 1.0)
            coefficients[~(np.abs(coefficients[:, -2:]).max(axis=1) <= allowed)] = np.nan
            panels.update(zip(new, coefficients, strict=True))
        return np.array([panels[start] for start in starts.tolist()])


def _clenshaw(coefficients: Array, x: Array) -> Array:
    later = last = np.zeros(x.shape)
    for column in coefficients.T[:0:-1]:
        later, last = column + 2 * x * later - last, later
    return coefficients[:, 0] + x * later - last
