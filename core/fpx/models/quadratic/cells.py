"""A second-order response on a grid of frequencies, and its reduction to a small quadratic form.

Each cell of the grid carries two standard processes: the load's part in that band, U, and its Hilbert transform, V.
With c = U + i V and a = sqrt(variance) c, the response is (Rychlik, eqs. 2.4 and 2.5)

    Re sum L_j a_j + Re sum sum (Q(w_j, w_k) a_j a_k + Q(w_j, -w_k) a_j conj(a_k)) / 2.

What the grid and the reduction leave out is the sum of many small terms. It is kept, as one more Gaussian process with
the variance and the mean square speed that are missing. Its speed is not independent of the others': each term turns
into its neighbours at the frequency of the load, and in a slow response nearly all of that cancels between them.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.numerics.quadratic_form.form import QuadraticForm

_KRYLOV = 4
_NOISE = 1e-8


class Cells:
    """Spectral lines at `omega` with variances `masses`, gathered between `edges`. Empty cells are left out."""

    def __init__(self, omega: Array, masses: Array, edges: Array) -> None:
        self.lines, self.line_masses = omega, np.maximum(masses, 0.0)
        places = np.searchsorted(edges[1:-1], omega, side="right")
        totals = np.bincount(places, self.line_masses)
        used = totals > 1e-30 * totals.sum()
        self.line_masses[~used[places]] = 0.0
        self.owner = np.maximum(np.cumsum(used)[places] - 1, 0)
        self.masses = totals[used]
        self.centres = self.average(omega)
        self.spreads = self.average((omega - self.centres[self.owner]) ** 2)

    def average(self, values: Array) -> Array:
        """The mean over each cell of real values at the lines."""
        return np.bincount(self.owner, self.line_masses * values) / self.masses


class Pairs(NamedTuple):
    """A quadratic transfer function Q, averaged over each pair of cells: Q, |Q|^2, and |Q|^2 times its frequency^2."""

    value: Array
    power: Array
    speed_power: Array


class Reduction(NamedTuple):
    """A zero-mean `form`. Its process k is Re(sum of filters[j, k] c_j), but for a last one that holds the rest.

    The diffusion of `form` gives the speed of the response. That of `filtered` gives the speeds of those processes.
    """

    form: QuadraticForm
    filters: Array
    cells: Cells
    filtered: QuadraticForm


class Expansion:
    """The response with linear `gains` at the lines, along about `terms` directions that suit any scale of the load.

    `pairs(cells, 1)` is for sums of frequencies and `pairs(cells, -1)` for differences. `beyond` is the variance and
    the mean square speed from frequencies past the grid.
    """

    def __init__(
        self, cells: Cells, gains: Array, pairs: Callable[[Cells, int], Pairs], terms: int, beyond: tuple[float, float]
    ) -> None:
        roots = np.sqrt(cells.masses)
        weights = np.outer(roots, roots)
        sums, differences = pairs(cells, 1), pairs(cells, -1)
        p, d = weights * sums.value / 2, weights * differences.value / 2
        squares = np.block([[p.real + d.real, d.imag - p.imag], [-p.imag - d.imag, d.real - p.real]])
        linear = np.concatenate([roots * cells.average(gains.real), -roots * cells.average(gains.imag)])
        values, basis, large = _leading_directions(squares, linear, terms)
        filters = basis[: len(roots)] - 1j * basis[len(roots) :]
        cross = ((1j * cells.centres[:, None] * filters).T @ filters.conj()).real
        rates = (((cells.centres**2 + cells.spreads)[:, None] * filters).T @ filters.conj()).real
        power = cells.line_masses * np.abs(gains) ** 2
        self._cells, self._filters = cells, filters
        # The variance and the mean square speed, of the first order and of the second.
        self._first = np.array([beyond[0] + power.sum(), beyond[1] + power @ cells.lines**2])
        self._second = np.array([np.sum(weights**2 * (sums[part] + differences[part])) for part in (1, 2)])
        self._alone = QuadraticForm.of(-values.sum(), basis.T @ linear, values, cross, rates)
        self._leaving, self._back = _turning_out(squares, values[:large], basis, cells.centres)

    def reduction(self) -> Reduction:
        form, filtered = self.forms(1.0)
        return Reduction(form, self._filters, self._cells, filtered)

    def forms(self, scale: float) -> tuple[QuadraticForm, QuadraticForm]:
        """The `form` and the `filtered` of a `Reduction`, for a load that is `scale` times as large."""
        unit, size = self._alone, self._alone.size
        variance, speed = scale**2 * self._first + scale**4 * self._second
        alone = replace(
            unit, constant=scale**2 * unit.constant, linear=scale * unit.linear, squares=scale**2 * unit.squares
        )
        if (missing := variance - float(alone.std) ** 2) < _NOISE * variance:
            return alone, alone
        matrices = np.zeros((2, size + 1, size + 1))
        matrices[:, :size, :size] = alone.drift, alone.diffusion
        linear = np.append(alone.linear, math.sqrt(missing))
        filtered = QuadraticForm(alone.constant, linear, np.append(alone.squares, 0.0), *matrices)
        form = _with_speed(replace(filtered, diffusion=filtered.diffusion + self._cancellation(linear)), speed)
        filtered.diffusion[-1, -1] = form.diffusion[-1, -1]
        return form, filtered

    def _cancellation(self, linear: Array) -> Array:
        """What the squares that are left out add to the diffusion of a form with these `linear` terms."""
        alone, large = self._leaving, self._back.shape[1]
        together = alone.copy()
        together[:, :large] += self._back
        together[:, -1] = -self._back @ linear[:large] / linear[-1]
        return together.T @ together - alone.T @ alone


def _leading_directions(squares: Array, linear: Array, terms: int) -> tuple[Array, Array, int]:
    """Squares and orthonormal columns: the largest eigenvalues, and a Krylov space for the linear part of the others.

    The Krylov space is a Gauss rule for the many small squares that the linear part lies along. The last value is
    the number of eigenvalues.
    """
    values, vectors = np.linalg.eigh(squares)
    values = np.where(np.abs(values) > _NOISE * np.abs(values).max(), values, 0.0)
    order = np.argsort(-np.abs(values), kind="stable")
    kept = min(terms, int(np.count_nonzero(values)))
    # Eigenvalues come in near pairs, a process and its Hilbert transform, which are best kept together.
    if 0 < kept < len(order) and abs(values[order[kept]]) > 0.98 * abs(values[order[kept - 1]]):
        kept += 1
    large, small = order[:kept], order[kept:]
    rest, along = values[small], vectors[:, small].T @ linear
    if np.linalg.norm(along) <= _NOISE * np.linalg.norm(linear):
        return values[large], vectors[:, large], kept
    powers = np.arange(_KRYLOV if rest.any() else 1)
    krylov = np.linalg.qr(along[:, None] * (rest[:, None] / (np.abs(rest).max() or 1.0)) ** powers)[0]
    nodes, rotation = np.linalg.eigh((krylov.T * rest) @ krylov)
    return np.append(values[large], nodes), np.hstack([vectors[:, large], vectors[:, small] @ krylov @ rotation]), kept


def _turning_out(squares: Array, large: Array, basis: Array, centres: Array) -> tuple[Array, Array]:
    """-R, with a column of zeros for the last process, and A R over each of the `large` squares.

    With W the rest of the cells' processes, A its squares and R the part of the turning of Z that leaves the basis,
    the speed holds W . (2 A R Z - R gradient). The large squares give Z in terms of the gradient.
    """
    first, second = np.split(basis, 2)
    turned = np.vstack([-centres[:, None] * second, centres[:, None] * first])
    leaving = turned - basis @ (basis.T @ turned)
    back = squares @ leaving[:, : len(large)] / large
    return np.pad(-leaving, ((0, 0), (0, 1))), back - basis @ (basis.T @ back)


def _with_speed(form: QuadraticForm, speed_variance: float) -> QuadraticForm:
    """The form with this mean square speed. The last process brings what is missing, and any excess is scaled away."""
    random, steady = map(float, form.speed_variances())
    wanted, diffusion = max(speed_variance - steady, 0.0), form.diffusion.copy()
    if wanted >= random:
        diffusion[-1, -1] += (wanted - random) / form.linear[-1] ** 2
    else:
        diffusion *= wanted / random
    return replace(form, diffusion=diffusion)
