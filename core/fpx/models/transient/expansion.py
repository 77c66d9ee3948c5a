"""A load as a sum of functions of time, each times its own standard normal number: Farasyn, chapter 3."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array, as_vector
from fpx.errors import FpxError, InapplicableError
from fpx.models.transient.fluctuation import Fluctuation, Source
from fpx.models.transient.grid import Grid
from fpx.models.transient.profiles import Profile, check_rows, piece_of
from fpx.numerics.spline import Spline
from fpx.report import Column

_MOST_NUMBERS = 5e7
MOST_TIMES = 4000
DEFAULT_TOLERANCE = 1e-6
# Twice the lag makes 1 - correlation four times larger for a smooth load, and only twice for a Markov one.
_ROUGH_GROWTH, _COARSE_GROWTH = 3.0, 3.6
_ROUNDING = 1e-4


class Splines(Profile):
    """Several functions, one a column, by splines through their rows. A time given twice is a jump."""

    def __init__(self, times: ArrayLike, values: ArrayLike, degree: int = 5) -> None:
        self.times = as_vector(times)
        self.values = np.asarray(values, dtype=float)
        check_rows(self.times, self.values)
        self.values = self.values.reshape(len(self.times), -1)
        starts = np.flatnonzero(np.diff(self.times) == 0) + 1
        self._stretches = [slice(*ends) for ends in pairwise([0, *starts.tolist(), len(self.times)])]
        self._pieces = [Spline([self.times[rows]], self.values[rows], degree) for rows in self._stretches]
        self.breaks = self.times[starts]
        self.span = float(self.times[0]), float(self.times[-1])
        self.step = float(np.quantile(np.diff(np.unique(self.times)), 0.1)) / 3

    def at(self, times: Array, before: Array | bool = False) -> Array:
        """Of shape (2, times, functions)."""
        _check_size(len(times), self.values.shape[1])
        pieces = piece_of(np.concatenate([[-np.inf], self.breaks, [np.inf]]), times, before)
        found = np.zeros((2, len(times), self.values.shape[1]))
        for number, spline in enumerate(self._pieces):
            inside = pieces == number
            found[:, inside] = spline.derivatives([[0], [1]], times[inside])
        return found

    def growth(self) -> float:
        """The typical ratio of 1 - correlation over two rows to that over one; 4 where the rows resolve the load."""
        ratios, weights = [np.full(1, 4.0)], [np.full(1, 1e-300)]
        for rows in self._stretches:
            sizes = np.linalg.norm(self.values[rows], axis=1)
            unit = self.values[rows] / np.where(sizes > 0, sizes, 1.0)[:, None]
            near = np.linalg.norm(np.diff(unit, axis=0), axis=1)
            path, chord = near[1:] + near[:-1], np.linalg.norm(unit[2:] - unit[:-2], axis=1)
            moving = path > 1e-6
            ratios.append(4 * (chord[moving] / path[moving]) ** 2)
            weights.append(sizes[1:-1][moving] ** 2)
            ratios.append(np.full((~moving).sum(), 4.0))
            weights.append(sizes[1:-1][~moving] ** 2)
        return float(np.average(np.concatenate(ratios), weights=np.concatenate(weights)))


def _check_size(times: int, functions: int) -> None:
    if times * functions > _MOST_NUMBERS:
        raise FpxError(
            f"{functions} functions at {times} times are past the limit of {_MOST_NUMBERS:g} values",
            "Use fewer terms or a shorter duration.",
        )


class Basis(Source):
    """The sum of `functions`, each times an independent standard normal number."""

    def __init__(self, functions: Sequence[Profile]) -> None:
        if not functions:
            raise FpxError("a basis needs at least one function", key="basis")
        self.profiles = tuple(functions)
        self._growth = min((table.growth() for table in functions if isinstance(table, Splines)), default=4.0)

    @property
    def step(self) -> float:
        return math.inf

    def on(self, grid: Grid) -> Fluctuation:
        _check_size(len(grid), len(self.profiles))
        return _Expansion(np.concatenate([np.atleast_3d(grid.read(one)) for one in self.profiles], axis=2))

    def require_smooth(self) -> None:
        _require_smooth(self._growth)

    def advise(self) -> None:
        if _ROUGH_GROWTH <= self._growth < _COARSE_GROWTH:
            notices.warn(
                "coarse-times",
                "The times of the table barely resolve the load, or it is close to not being differentiable, so "
                "its crossing rate may be too low. Check with twice as many times.",
            )


def _require_smooth(growth: float) -> None:
    if growth < _ROUGH_GROWTH:
        raise InapplicableError(
            "the load is not differentiable, or its times are too far apart to show that it is: doubling the lag "
            f"makes 1 - correlation {growth:.2g} times larger, where a smooth load has 4",
            "Give more times. A rough load, such as one with an exponential correlation, has no crossing rate.",
        )


class CovarianceMatrix(Basis):
    """The load with this covariance between `times`, cut to its largest terms.

    Karhunen-Loeve (eq. 3.9) weights each time by the stretch that it stands for, and EOLE (eq. 3.22) weights all
    alike. Between the times, both follow splines through the matrix. Without a number of `terms`, as many are kept
    as leave out at most `tolerance` of the largest variance at any time.
    """

    def __init__(
        self,
        times: ArrayLike,
        matrix: ArrayLike,
        expansion: Literal["karhunen-loeve", "eole"] = "eole",
        terms: int | None = None,
        tolerance: float = DEFAULT_TOLERANCE,
    ) -> None:
        times = as_vector(times)
        matrix = _checked(times, np.asarray(matrix, dtype=float))
        gaps = np.diff(times)
        weights = np.ones(len(times)) if expansion == "eole" else np.append(gaps, 0) + np.append(0, gaps)
        roots = np.sqrt(weights / weights.max())
        values, vectors = np.linalg.eigh(matrix * np.outer(roots, roots))
        if values[0] < -_ROUNDING * values[-1]:
            raise FpxError(
                "the covariance matrix is not positive semidefinite: its smallest eigenvalue is "
                f"{values[0] / values[-1]:.3g} times its largest",
                "No random load has this covariance. Check its entries, and save them with more digits.",
            )
        real = values > max(-2 * values[0], 1e-14 * values[-1])  # The rest is the rounding of the entries.
        functions = (vectors[:, real] * np.sqrt(values[real]) / roots[:, None])[:, ::-1]
        variance = np.diag(matrix)
        lost = (variance[:, None] - np.cumsum(functions**2, axis=1)).max(axis=0) / variance.max()
        if terms is not None and not 1 <= terms <= len(times):
            raise FpxError(f"must be from 1 to the {len(times)} times of the matrix, not {terms}", key="terms")
        self.terms = min(terms or int(np.sum(lost > tolerance)) + 1, len(lost))
        self.expansion = expansion
        self.truncation_error = max(float(lost[self.terms - 1]), 0.0)
        changes = np.sum(np.diff(functions, axis=0) ** 2, axis=0)
        self.slope_error = float(changes[self.terms :].sum() / changes.sum()) if changes.any() else 0.0
        growth = Splines(times, functions, 1).growth()
        super().__init__([Splines(times, functions[:, : self.terms], 5 if growth >= _ROUGH_GROWTH else 1)])
        self._growth = growth

    def describe(self) -> list[Column]:
        return [Column("terms", self.terms), Column("truncation_error", self.truncation_error)]

    def advise(self) -> None:
        super().advise()
        name = "EOLE" if self.expansion == "eole" else "Karhunen-Loeve"
        notices.assume(
            f"{self.terms} {name} terms, with a truncation error of {self.truncation_error:.2g} of the largest variance"
        )
        if self.truncation_error > 0.002 or self.slope_error > 0.04:
            notices.warn(
                "truncated-expansion",
                f"The {self.terms} terms leave out up to {100 * self.truncation_error:.2g} % of the variance and "
                f"{100 * self.slope_error:.2g} % of that of the slope, which understates the risk. Keep more terms.",
            )


def _checked(times: Array, matrix: Array) -> Array:
    if matrix.shape != (len(times), len(times)):
        shape = " by ".join(map(str, matrix.shape))
        raise FpxError(f"a covariance over {len(times)} times is a square matrix of that size, not {shape}")
    if len(times) > MOST_TIMES:
        raise FpxError(f"a covariance over {len(times)} times is past the limit of {MOST_TIMES}")
    check_rows(times, matrix)
    variance = np.diag(matrix)
    if variance.min() < 0 or not variance.any():
        raise FpxError(
            "the covariance matrix is not positive semidefinite, or is empty: "
            f"the variance at {times[variance.argmin()]:g} s is {variance.min():g}"
        )
    skew = np.abs(matrix - matrix.T)
    if skew.max() > 1e-6 * variance.max():
        row, column = np.unravel_index(skew.argmax(), skew.shape)
        raise FpxError(f"the covariance matrix is not symmetric: see row {row + 1} and column {column + 1}")
    return (matrix + matrix.T) / 2


class _Expansion(Fluctuation):
    """`functions` has the shape (2, nodes, functions): their values, then their slopes."""

    def __init__(self, functions: Array) -> None:
        self.functions = functions
        self.moments = np.stack([np.sum(functions[a] * functions[b], axis=1) for a, b in ((0, 0), (0, 1), (1, 1))])

    def paths(self, count: int, rng: np.random.Generator) -> Array:
        return rng.standard_normal((count, self.functions.shape[2])) @ self.functions.transpose(0, 2, 1)

    def covariances(self, node: int) -> Array:
        return (self.functions @ self.functions[:, node].T).transpose(2, 0, 1)

    def correlation_across(self, joints: Array) -> Array:
        shared = np.sum(self.functions[0, joints] * self.functions[0, joints + 1], axis=1)
        sizes = np.sqrt(self.moments[0, joints]) * np.sqrt(self.moments[0, joints + 1])
        return np.divide(shared, sizes, out=np.ones(len(joints)), where=sizes > 0)
