"""The exact crossing rate and marginal distribution of a quadratic form, or of a batch of them.

Rice's rate is E[|X'|; X = u] / 2, and |x| is the integral of 2 (1 - cos t x) / (pi t^2) over t > 0. So the rate's
Laplace transform is the integral of (2 M(s, 0) - M(s, i t) - M(s, -i t)) / (2 pi t^2), with M from Rychlik's Theorem 1.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array
from fpx.numerics import normal
from fpx.numerics.quadratic_form.contour import Exponent, Line, choose_line, invert, window
from fpx.numerics.quadratic_form.form import QuadraticForm
from fpx.numerics.quadratic_form.generating import FEW_PROCESSES, Generating

_NODES = 24
_BLOCK = 12_000  # nodes worked at once, which keeps them in the cache
_FAR = 1e7  # past this exponent, rounding is as large as all that multiplies it

# The integral over t is trapezoidal in ln t. Its nodes start at _FIRST_T / (RMS speed), and go on in stretches of
# _STRETCH. The less of the speed is diffusion, the longer its characteristic function rings, and the finer the step.
_FIRST_T = 0.1
_STRETCH = 4.0
_COARSEST_STEP = 0.4
_DIFFUSION_SHARES = np.array([0.7, 0.2, 0.05])


class Exact:
    """The level functions of a form. Levels broadcast against the shape of a batch; NaN marks a failure."""

    def __init__(self, form: QuadraticForm) -> None:
        self.form = form
        self._flat = form.flattened()
        self._standard = self._flat.standardised()

    @cached_property
    def _generating(self) -> Generating:
        return Generating(self._standard)

    def log_rate(self, levels: ArrayLike) -> Array:
        """ln of the mean number of upcrossings a second."""
        return self._by_rows(levels, self._log_rate, -np.inf, -np.inf)

    def log_odds(self, levels: ArrayLike) -> Array:
        """ln P(X > level) - ln P(X < level), which holds both tails in full precision."""
        return self._by_rows(levels, self._log_odds, np.inf, -np.inf)

    def log_above(self, levels: ArrayLike) -> Array:
        return log_share(self.log_odds(levels))

    def log_below(self, levels: ArrayLike) -> Array:
        return log_share(-self.log_odds(levels))

    def log_density(self, levels: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            unit = np.log(np.where(self.form.std > 0, self.form.std, 1.0))
        return self._by_rows(levels, self._log_density, -np.inf, -np.inf) - unit

    def saddle(self, levels: ArrayLike) -> Array:
        """The tilt s under which the mean of X is the level; NaN for a level out of reach."""
        tilts = self._by_rows(levels, lambda members, u: self._exponent(members, u).saddle(), np.nan, np.nan)
        return tilts / np.where(self.form.std > 0, self.form.std, 1.0)

    def _by_rows(
        self, levels: ArrayLike, compute: Callable[[Array, Array], Array], below: float, above: float
    ) -> Array:
        """`compute(members, standard levels)` in blocks, with the values `below` and `above` the reach of the form."""
        members, levels = np.broadcast_arrays(np.arange(self.form.constant.size).reshape(self.form.shape), levels)
        shape, members = levels.shape, members.ravel()
        std = self._flat.std[members]
        offsets = levels.ravel() - self._flat.constant[members]
        with np.errstate(over="ignore", invalid="ignore"):
            u = np.clip(offsets / np.where(std > 0, std, 1.0), -1e30, 1e30)
        low, high = (edge[members] for edge in self._standard.support) if self._standard.size else (0 * u, 0 * u)
        # Closer to an edge than this, a level cannot be told from it.
        low, high = np.maximum(low * (1 - 1e-11) + 1e-28, -1e29), np.minimum(high * (1 - 1e-11) - 1e-28, 1e29)
        values = np.where(np.isnan(u + std), np.nan, np.where(u <= low, below, above))
        reached = np.flatnonzero((u > low) & (u < high))
        block = max(_BLOCK // max(self._standard.size, 24), 1)
        for start in range(0, len(reached), block):
            rows = reached[start : start + block]
            values[rows] = compute(members[rows], u[rows])
        return values.reshape(shape)

    def _members(self, members: Array) -> QuadraticForm:
        return self._standard[members] if self.form.constant.size > 1 else self._standard

    def _exponent(self, members: Array, u: Array, pole: Array | None = None) -> Exponent:
        forms = self._members(members)
        return Exponent(forms.linear, forms.squares, u, pole)

    def _log_density(self, members: Array, u: Array) -> Array:
        return _inverse(self._exponent(members, u))

    def _log_odds(self, members: Array, u: Array) -> Array:
        side = np.where(u >= self._standard.mean[members], 1.0, -1.0)
        tail = _inverse(self._exponent(members, u, side))
        return side * (tail - normal.log_complement(tail))

    def _log_rate(self, members: Array, u: Array) -> Array:
        exponent = self._exponent(members, u)
        line = choose_line(exponent)
        forms = self._members(members)
        random, steady = forms.speed_variances(line.saddle)
        moving = random + steady > 1e-26 * np.max(forms.drift**2, axis=(1, 2)) * exponent.curvature(line.saddle)
        halvings = np.sum(random[:, None] < _DIFFUSION_SHARES * (random + steady)[:, None], axis=1)
        values = np.where(moving, line.height, -np.inf)
        wanted = moving & (line.height > -_FAR)
        for halving in np.unique(halvings[wanted]).tolist():
            rows = np.flatnonzero(wanted & (halvings == halving))
            transform = _RateTransform(
                self._generating, members[rows], self._exponent(members[rows], u[rows]), _part(line, rows)
            )
            values[rows] = transform.invert(np.sqrt(random + steady)[rows], halving, self._standard.size)
        return values


class _RateTransform:
    """The Laplace transform of the crossing rate along the line of each row."""

    def __init__(self, generating: Generating, members: Array, exponent: Exponent, line: Line) -> None:
        self._generating = generating
        self._members = members
        self._exponent = exponent
        self._line = line

    def invert(self, speeds: Array, halvings: int, size: int) -> Array:
        step = _COARSEST_STEP / 2**halvings
        count = round(_STRETCH / step) + 1
        # All levels share one lattice of t, so that a large form decomposes its matrices once.
        first = np.floor(np.log(_FIRST_T / speeds) / _COARSEST_STEP) * 2**halvings
        t = np.exp((first[:, None] + np.arange(2 * count)) * step)
        exponent = self._exponent.along(self._line.abscissa)
        rings = np.full(len(t), halvings > 0 and size <= FEW_PROCESSES)

        def terms(rows: Array, s: Array) -> Array:
            still = np.exp(exponent(rows, s))
            near = self._moving(rows, s, t[rows, :count])
            if not s[0, 0].imag:
                weights = window(s.shape[1])
                left = np.abs(near[:, -2:].real @ weights).max(axis=1) / np.abs(still.real @ weights)
                rings[rows] |= left > 3e-4
            weights = step / t[rows]
            # Below the first node, 1 - cos t x is a parabola.
            weights[:, 0] /= -math.expm1(-step)
            total = np.einsum("rt,rts->rs", weights[:, :count], still[:, None] - near)
            total += still * (weights[:, count, None] / -math.expm1(-step))
            if (far := np.flatnonzero(rings[rows])).size:
                beyond = self._moving(rows[far], s[far], t[rows[far], count:])
                total[far] -= np.einsum("rt,rts->rs", weights[far, count:], beyond)
            return total / math.pi

        return invert(self._line, terms, _NODES, 3e-4)

    def _moving(self, rows: Array, s: Array, t: Array) -> Array:
        """E[exp(s X) cos(t X')] exp(-s level - height), by row, t and s."""
        values = self._shifted(rows, s, t)
        return values if self._generating.reversible else (values + self._shifted(rows, s.conj(), t).conj()) / 2

    def _shifted(self, rows: Array, s: Array, t: Array) -> Array:
        values = np.empty((*t.shape, s.shape[1]), dtype=complex)
        members, levels = self._members[rows], self._exponent.levels[rows]
        block = max(_BLOCK // values[0].size, 1)
        for start in range(0, len(rows), block):
            part = slice(start, start + block)
            values[part] = np.exp(self._generating(members[part], levels[part], s[part], t[part]))
        return values


def _part(line: Line, rows: Array) -> Line:
    return Line(*(field[rows] for field in line))


def _inverse(exponent: Exponent) -> Array:
    line = choose_line(exponent)
    near = np.flatnonzero(line.height > -_FAR)
    along = exponent.along(line.abscissa)
    values = line.height.copy()
    values[near] = invert(_part(line, near), lambda rows, s: np.exp(along(near[rows], s)), 2 * _NODES, 1e-6)
    return values


def log_share(log_odds: Array) -> Array:
    """ln p from ln(p / (1 - p))."""
    with np.errstate(invalid="ignore"):
        return -np.logaddexp(0.0, -log_odds)
