"""A response that is linear plus quadratic in the history of one Gaussian load, on a grid that refines itself."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels
from fpx.models.gaussian.process import Gaussian
from fpx.models.quadratic import saddle
from fpx.models.quadratic.cells import Cells, Expansion, Pairs, Reduction
from fpx.models.quadratic.process import Quadratic
from fpx.notices import assume, warn
from fpx.numerics.quadratic_form.exact import Exact
from fpx.numerics.quadratic_form.form import QuadraticForm
from fpx.numerics.quadrature import Panels, gauss_rule, merge_knots, subdivide
from fpx.spectra.base import Spectrum
from fpx.spectra.transfer import Gain, Transfer


class Resolution(NamedTuple):
    cells: int
    terms: int


RESOLUTIONS = tuple(Resolution(*pair) for pair in ((24, 8), (48, 12), (96, 18), (192, 28), (384, 44), (768, 68)))

# Two grids agree at a level if the rates differ by at most this share, plus what this many standard deviations make.
_RATE_TOLERANCE, _LEVEL_TOLERANCE = 0.005, 0.002
_NOTABLE = 5.0  # times the tolerance
_PROBES = np.array([-6.0, -4, -3, -2, -1, 0, 1.5, 3, 4.5, 6, 8, 11, 15])  # in standard deviations
_RAREST_PROBE = 25.0
_MINOR_SIDE = 0.1


class SecondOrder(Quadratic):
    """The response to the `load`, whose first-order transfer function is `gain`, if any. Its mean is its offset.

    Above `top` rad/s the load counts only through the linear response.
    """

    def __init__(self, load: Spectrum, gain: Transfer | None, top: float, mean: float) -> None:
        super().__init__(mean)
        self.load, self.gain, self.top = load, gain, top
        self._first_order = None if gain is None else load.filtered(gain)

    @property
    def response(self) -> Spectrum:
        """The spectrum that sets the time scales of the response."""
        return self._first_order or self.load

    @abstractmethod
    def pairs(self, cells: Cells, sign: int) -> Pairs:
        """The quadratic transfer function at the sums (`sign` 1) or the differences (-1) of frequencies."""

    @abstractmethod
    def second_order_part(self, coefficients: Array, spacing: float, period: int) -> Array:
        """The Fourier coefficients of the zero-mean quadratic response, from those of a periodic load.

        Both are as `rfft` gives them for `period` points with `norm="forward"`, at multiples of `spacing` rad/s. Those
        of the load end at `top`. It runs in threads.
        """

    def respond(self, coefficients: Array, spacing: float, period: int) -> Array:
        """One period of the whole response."""
        total = self.second_order_part(coefficients, spacing, period)
        bins = coefficients.shape[-1]
        total[..., :bins] += coefficients * self._gains(spacing * np.arange(bins))
        return np.fft.irfft(total, period, norm="forward") + self.offset

    @property
    def form(self) -> QuadraticForm:
        return self.reduction.form

    @property
    def reduction(self) -> Reduction:
        return self._refined[1]

    @property
    def resolution(self) -> Resolution:
        return self._refined[0]

    def edges(self, count: int) -> Array:
        """Cells that are narrow where the load, the linear response or its speed is large."""
        grid, shares = self._grid_shares
        return np.interp(np.linspace(0, 1, count + 1), shares, grid)

    def at_resolution(self, resolution: Resolution) -> Reduction:
        return self.on_cells(self.cells(resolution.cells), resolution.terms)

    def cells(self, count: int) -> Cells:
        edges = self.edges(count)
        panels = merge_knots(edges, self._panel_edges)
        nodes, weights = gauss_rule(6)
        half = np.diff(panels)[:, None] / 2
        omega = (panels[:-1, None] + half * (1 + nodes)).ravel()
        return Cells(omega, (half * weights).ravel() * self.load.density(omega), edges)

    def on_cells(self, cells: Cells, terms: int) -> Reduction:
        return self.expansion(cells, terms).reduction()

    def expansion(self, cells: Cells, terms: int) -> Expansion:
        return Expansion(cells, self._gains(cells.lines), self.pairs, terms, self._beyond)

    def advise(self, answered: AnsweredLevels | None) -> None:
        (self.linear or Gaussian(self.load)).advise(answered)
        _, fine, coarse = self._refined
        assume(f"second-order terms on {len(fine.cells.masses)} frequencies, a grid refined to suit the model")
        levels = self._probes(fine.form) if answered is None else self._heights_in_play(answered.barrier)
        change, excess = _disagreement(coarse.form, fine.form, levels)
        if np.any(excess > _NOTABLE):
            warn(
                "unsettled-grid",
                f"The crossing rate still changed by a factor of {math.exp(min(change[np.argmax(excess)], 700)):.3g} "
                "between the two finest frequency grids, and may be off by as much at some level.",
            )

    def sampling_step(self) -> float:
        from fpx.models.quadratic.second_order_paths import time_step

        return time_step(self)

    def sample(self, count: int, step: float, rng: "np.random.Generator") -> Iterator[Array]:
        from fpx.models.quadratic.second_order_paths import stream

        return stream(self, count, step, rng)

    def _gains(self, omega: Array) -> Array:
        return np.zeros(omega.shape, complex) if self.gain is None else self.gain.response(omega)

    def _heights_in_play(self, barrier: Barrier) -> Array:
        """Above the mean, the levels of the sides that have a notable share of their row's exits, for some rows."""
        barrier = barrier[np.linspace(0, len(barrier) - 1, min(len(barrier), 100)).astype(np.intp)]
        levels = np.array([barrier.lower, barrier.upper])
        counts = np.isfinite(levels)
        if counts.all():
            logs = self.log_rate(levels)
            counts = logs > logs.max(axis=0) + math.log(_MINOR_SIDE)
        return self.form_levels(levels[counts])

    @cached_property
    def _refined(self) -> tuple[Resolution, Reduction, Reduction]:
        """The first resolution that agrees with the one before, its reduction, and that one's."""
        fine = self.at_resolution(RESOLUTIONS[0])
        for resolution in RESOLUTIONS[1:]:
            coarse, fine = fine, self.at_resolution(resolution)
            if _disagreement(coarse.form, fine.form, self._probes(fine.form))[1].max() <= 1:
                break
        return resolution, fine, coarse

    @staticmethod
    def _probes(form: QuadraticForm) -> Array:
        levels = float(form.std) * _PROBES
        tilts = Exact(form).saddle(levels)
        return levels[np.isfinite(tilts) & (saddle.rarity(form, np.nan_to_num(tilts)) < _RAREST_PROBE)]

    @cached_property
    def _beyond(self) -> tuple[float, float]:
        if self._first_order is None or self.top >= self._first_order.support[1]:
            return 0.0, 0.0
        variance, speed = (float(self._first_order.band_moments([self.top, math.inf], order)[0]) for order in (0, 2))
        return variance, speed

    @cached_property
    def _panel_edges(self) -> Array:
        return Panels(self.load, self.gain or Gain(1.0), support=(self.load.support[0], self.top)).edges

    @cached_property
    def _grid_shares(self) -> tuple[Array, Array]:
        grid = subdivide(self._panel_edges, np.full(self._panel_edges.size - 1, 8))
        omega = (grid[1:] + grid[:-1]) / 2
        response = np.sqrt((self._first_order or self.load).density(omega))
        densities = np.array([np.sqrt(self.load.density(omega)), response, omega * response]) * np.diff(grid)
        shares = np.cumsum(np.append(0.0, np.sum(densities / densities.sum(axis=1, keepdims=True), axis=0)))
        return grid, shares / shares[-1]


def rate_change(before: QuadraticForm, after: QuadraticForm, levels: Array) -> tuple[Array, Array]:
    """At each level, the size of the change of ln rate (zero where there is no rate), and the later form's tilt."""
    tilts = np.array([Exact(form).saddle(levels) for form in (before, after)])
    reached = np.isfinite(tilts).all(axis=0)
    tilts[:, ~reached] = 0.0
    logs = saddle.leading_log_rate(after, tilts[1])
    return np.where(reached & (logs > -700), np.abs(logs - saddle.leading_log_rate(before, tilts[0])), 0.0), tilts[1]


def _disagreement(coarse: QuadraticForm, fine: QuadraticForm, levels: Array) -> tuple[Array, Array]:
    """At each level, the change of ln rate, and that as a multiple of the tolerance."""
    change, tilts = rate_change(coarse, fine, levels)
    return change, change / (_RATE_TOLERANCE + _LEVEL_TOLERANCE * np.abs(tilts) * fine.std)
