"""The sea states of a site: heights and periods with an assumed shape, or spectra as they were measured."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array, as_vector
from fpx.charts import Chart
from fpx.errors import FpxError
from fpx.models.climate.peak_moments import PeakMoments
from fpx.models.climate.response import Response
from fpx.models.climate.shapes import PeriodKind, Shape
from fpx.numerics.dispersion import GRAVITY
from fpx.numerics.quadrature import Panels, diverges
from fpx.spectra.base import Spectrum
from fpx.spectra.sea_states import STEEPEST
from fpx.spectra.table import SpectrumTable

HIGHEST_HS = 100.0
PERIOD_RANGE = (0.1, 200.0)

Gains = Callable[[Array], Array]
"""Functions of frequency, a column each."""


class Seas(ABC):
    """Sea states, each with its significant height `hs` and its `period` of one kind. A calm one has no height."""

    hs: Array
    period: Array
    period_kind: PeriodKind

    @abstractmethod
    def spectrum(self, index: int) -> Spectrum: ...

    @abstractmethod
    def integrals(self, gains: Gains, response: Response) -> Array:
        """The integral of each sea's density (rows) times each of the `gains`, which the `response` resolves."""

    def diverges(self, exponent: float) -> bool:
        """Whether the density times frequency to this power has no integral."""
        return False

    def advise(self, shares: Array) -> None:  # noqa: B027
        """Raise warnings and assumptions, given each sea's share of the time."""

    def moments(self, response: Response, order: float) -> Array:
        """The spectral moment of the response, with a row for each sea and a column for each heading."""
        if self.diverges(response.exponent(order)):
            return np.full((self.hs.size, response.shares.size), math.inf)
        return self._moments(response, order)

    def charts(self, response: Response, weights: Array) -> list[Chart]:
        """Pictures of the mean sea under these weights, and of the response to it."""
        return []

    def _moments(self, response: Response, order: float) -> Array:
        return self.integrals(lambda omega: response.gains(omega, order), response)


class ParametricSeas(Seas):
    """Heights in metres and periods in seconds, with the spectra of one `shape`."""

    def __init__(self, hs: ArrayLike, period: ArrayLike, period_kind: PeriodKind, shape: Shape) -> None:
        self.hs, self.period, self.period_kind, self.shape = as_vector(hs), as_vector(period), period_kind, shape
        if self.hs.size != self.period.size:
            raise FpxError(f"there are {self.hs.size} heights and {self.period.size} periods")
        if not np.all((self.hs >= 0) & (self.hs <= HIGHEST_HS)) or not self.hs.any():
            raise FpxError(f"significant heights must be from 0 to {HIGHEST_HS:g} m, and not all zero")
        self._rough = np.flatnonzero(self.hs)
        heights, periods = self.hs[self._rough], self.period[self._rough]
        if not np.all((periods >= PERIOD_RANGE[0]) & (periods <= PERIOD_RANGE[1])):
            raise FpxError(f"wave periods must be from {PERIOD_RANGE[0]:g} to {PERIOD_RANGE[1]:g} s")
        self.tp = np.ones(self.hs.size)
        self.tp[self._rough] = shape.peak_periods(heights, periods, period_kind)
        self._systems = shape.systems(heights, self.tp[self._rough])

    def spectrum(self, index: int) -> Spectrum:
        return self.shape.spectrum(float(self.hs[index]), float(self.tp[index]))

    def diverges(self, exponent: float) -> bool:
        return self.shape.cutoff is None and diverges(exponent - self.shape.decay)

    def _moments(self, response: Response, order: float) -> Array:
        if (picks := response.picks) is None:
            return super()._moments(response, order)
        sides = self.integrals(lambda omega: response.gains(omega, order), response, picks.columns)
        return (sides * picks.weights).sum(axis=1, keepdims=True)

    def integrals(self, gains: Gains, response: Response, columns: Array | None = None) -> Array:
        """With `columns`, a row for each sea, only those of the gains are integrated."""
        peaks = np.concatenate([system.period for system in self._systems])
        grid = PeakMoments((peaks.min(), peaks.max()), response, self.shape.decay, self.shape.depth, self.shape.cutoff)
        picks = None if columns is None else np.pad(columns[self._rough] + 1, ((0, 0), (1, 0)))
        integrate = grid.integrator(np.column_stack([np.ones(grid.omega.size), gains(grid.omega)]), picks)
        total = reduce(np.add, ((height**2)[:, None] * integrate(tp, gamma) for height, tp, gamma in self._systems))
        variance = (self.hs[self._rough, None] / 4) ** 2
        if not np.all(total[:, 0] > 1e-40 * variance[:, 0]):
            raise FpxError("the cut-off leaves nothing of the shortest seas", "Raise the cut-off.", key="cutoff")
        integrals = np.zeros((self.hs.size, total.shape[1] - 1))
        integrals[self._rough] = total[:, 1:] * (variance / total[:, :1])
        return integrals

    def too_steep(self, shares: Array) -> float:
        """The share of the time in seas whose waves would break."""
        return float(shares[math.tau * self.hs > STEEPEST * GRAVITY * self.tp**2].sum())

    def advise(self, shares: Array) -> None:
        self.shape.advise()
        if (steep := self.too_steep(shares)) > 0.02:
            notices.warn(
                "steep-sea",
                f"For {100 * steep:.0f} % of the time the waves are too steep to exist. Check that Hs is in metres, "
                "and that it has not changed places with the period.",
            )


class _Rows(NamedTuple):
    knots: Array
    support: tuple[float, float]


class MeasuredSeas(Seas):
    """One-sided `densities` per rad/s, a row for each sea: linear between rising frequencies `omega`, zero outside."""

    period_kind = "tz"

    def __init__(self, omega: ArrayLike, densities: ArrayLike) -> None:
        self.omega, self.densities = as_vector(omega), np.atleast_2d(np.asarray(densities, dtype=float))
        if self.densities.shape[1] != self.omega.size or not np.all(np.diff(self.omega) > 0):
            raise FpxError("each spectrum needs a density at each frequency, and the frequencies must rise")
        if not np.all(np.isfinite(self.densities) & (self.densities >= 0)) or not self.densities.any():
            raise FpxError("densities must be finite, not negative, and not all zero")
        variance, second = self.integrals(lambda omega: omega[:, None] ** np.array([0, 2]), Response()).T
        self.hs = 4 * np.sqrt(variance)
        self.period = math.tau * np.sqrt(variance / np.where(second > 0, second, 1.0))

    def spectrum(self, index: int) -> Spectrum:
        return SpectrumTable(self.omega, self.densities[index], sea_state=True)

    def integrals(self, gains: Gains, response: Response) -> Array:
        return self.densities @ self._triangles(gains, response)

    def _triangles(self, gains: Gains, response: Response) -> Array:
        """Each row of the table stands for a triangle, so the gains are integrated against those just once."""
        rows = _Rows(self.omega, (float(self.omega[0]), float(self.omega[-1])))
        panels = Panels(rows, response, support=rows.support, points=6)
        nodes = panels.omega.ravel()
        weighted = panels.weights.reshape(-1, 1) * gains(nodes)
        before = np.minimum(np.searchsorted(self.omega, nodes, side="right") - 1, self.omega.size - 2)
        along = ((nodes - self.omega[before]) / np.diff(self.omega)[before])[:, None]
        triangles = np.zeros((self.omega.size, weighted.shape[1]))
        np.add.at(triangles, before, (1 - along) * weighted)
        np.add.at(triangles, before + 1, along * weighted)
        return triangles

    def advise(self, shares: Array) -> None:
        notices.assume("each spectrum is linear between its frequencies and zero outside them: no tail is added")
