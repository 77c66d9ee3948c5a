"""The response moments of many wave systems at once, by one matrix product on a grid that resolves them all."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.models.climate.response import Response
from fpx.numerics.quadrature import Panels
from fpx.spectra.sea_states import depth_factor, peak_shape

_LOWEST = 0.3  # of the peak frequency: below it the density is some 1e-60 of its peak
_PANEL_STEP = 0.04  # in log frequency: about half the width of JONSWAP's peak
_PERIOD_STEP = 0.005  # of the table, in log period
_GAMMA_STEP = 0.15  # of the table, in log gamma
_MOST_EXACT = 1000  # distinct shapes; the moments of more are interpolated in a table
_CELLS_AT_ONCE = 1 << 19
_FLOOR = 1e-300


class _Band(NamedTuple):
    knots: Array
    support: tuple[float, float]


class PeakMoments:
    """Moments of wave systems of one `decay`, each of unit variance before the cut-off.

    `periods` bound their peak periods. The response's own knots join the grid.
    """

    def __init__(
        self, periods: tuple[float, float], response: Response, decay: float, depth: float | None, cutoff: float | None
    ) -> None:
        low, high = _LOWEST * math.tau / periods[1], 2 * math.tau / periods[0]
        knots = np.geomspace(low, high, math.ceil(math.log(high / low) / _PANEL_STEP) + 1)
        band = _Band(np.append(knots, cutoff or high), (low, math.inf))
        panels = Panels(band, response, support=band.support, points=6)
        self.omega = panels.omega.ravel()
        self._weights = panels.weights.ravel() * (1.0 if depth is None else depth_factor(self.omega, depth))
        self._kept = self._weights * (self.omega <= (cutoff or math.inf))
        self._decay = decay

    def integrator(self, gains: Array, picks: Array | None = None) -> Callable[[Array, Array], Array]:
        """The integrals of the density times each column of `gains`, as a function of peak periods and gammas.

        `picks` has a row for each period, with the only columns that are wanted for it.
        """
        columns = np.column_stack([self._weights, self._kept[:, None] * gains])
        return lambda periods, gammas: self._integrals(columns, periods, gammas, picks)

    def _integrals(self, columns: Array, periods: Array, gammas: Array, picks: Array | None) -> Array:
        varies = bool(np.ptp(gammas) > 0)
        shapes, places = np.unique(periods + 1j * gammas if varies else periods, return_inverse=True)
        distinct = shapes.real, shapes.imag if varies else np.full(shapes.size, gammas[0])
        if shapes.size <= _MOST_EXACT:
            return _picked(self._exact(columns, distinct[0], distinct[1][:, None]), places, picks)
        if picks is None:
            periods, gammas = distinct
        (period_nodes, period_terms), (gamma_nodes, gamma_terms) = (
            _cubic(periods, _PERIOD_STEP),
            _cubic(gammas, _GAMMA_STEP),
        )
        table = np.log(
            np.maximum(self._exact(columns, period_nodes, np.tile(gamma_nodes, (period_nodes.size, 1))), _FLOOR)
        )
        logs = np.zeros((periods.size, (table if picks is None else picks).shape[1]))
        for row, row_weight in period_terms:
            for column, column_weight in gamma_terms:
                logs += (row_weight * column_weight)[:, None] * _picked(table, row * gamma_nodes.size + column, picks)
        return np.exp(logs)[places] if picks is None else np.exp(logs)

    def _exact(self, columns: Array, periods: Array, gammas: Array) -> Array:
        """Each period has a row of `gammas`, which share the costly part of the density."""
        step = max(_CELLS_AT_ONCE // (self.omega.size * gammas.shape[1]), 1)
        blocks = []
        for start in range(0, periods.size, step):
            some = slice(start, start + step)
            ratios = np.maximum(periods[some, None, None] * (self.omega / math.tau), _LOWEST - 0.05)
            densities = peak_shape(ratios, self._decay, gammas[some, :, None]) * (ratios > _LOWEST)
            integrals = densities.reshape(-1, self.omega.size) @ columns
            blocks.append(integrals[:, 1:] / integrals[:, :1])
        return np.concatenate(blocks)


def _picked(table: Array, rows: Array, picks: Array | None) -> Array:
    return table[rows] if picks is None else table[rows[:, None], picks]


def _cubic(values: Array, step: float) -> tuple[Array, list[tuple[Array, Array]]]:
    """Nodes evenly spaced in the logarithm, and for each value the indices and weights of Lagrange's cubic."""
    logs = np.log(values)
    low, span = logs.min(), float(np.ptp(logs))
    if span == 0:
        return values[:1], [(np.zeros(values.size, dtype=np.intp), np.ones(values.size))]
    steps = max(math.ceil(span / step), 3)
    position = (logs - low) * (steps / span)
    first = np.clip(position.astype(np.intp) - 1, 0, steps - 3)
    x = position - first
    weights = (
        (1 - x) * (x - 2) * (x - 3) / 6,
        x * (x - 2) * (x - 3) / 2,
        x * (1 - x) * (x - 3) / 2,
        x * (x - 1) * (x - 2) / 6,
    )
    return np.exp(np.linspace(low, low + span, steps + 1)), [(first + i, weight) for i, weight in enumerate(weights)]
