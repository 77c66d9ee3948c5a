"""Quadratic loads that depend on a few Gaussian ones at the same instant: envelopes, Stokes waves and general forms."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array, as_vector
from fpx.errors import FpxError, InapplicableError
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels
from fpx.models.gaussian.process import Gaussian
from fpx.models.gaussian.relative_clumps import log_clump_size_like
from fpx.models.quadratic.process import Quadratic
from fpx.models.quadratic.sea_limits import SeaMeasures
from fpx.notices import assume, warn
from fpx.numerics import normal
from fpx.numerics.dispersion import GRAVITY
from fpx.numerics.quadratic_form.form import QuadraticForm
from fpx.report import Column
from fpx.spectra.base import Spectrum, Sum
from fpx.spectra.limits import require_sizes
from fpx.spectra.moments import Moments

if TYPE_CHECKING:
    from fpx.simulation.channels import Channels

MOST_TERMS = 300
MOST_SIMULATED_TERMS = 24
FINER = 1.5  # a square swings twice in each cycle of the load
_LOST_CORRELATION = 0.5  # times the squared level; fitted to the clumps of simulated oscillators
_ROUNDING = 1e-3  # of a covariance that was typed in


class Pointwise(Quadratic):
    """A function of the value, at one instant, of standard Gaussian channels."""

    @property
    @abstractmethod
    def channels(self) -> "Channels":
        """The Z of `form`."""

    def value(self, paths: Array) -> Array:
        """The load, from paths of the channels whose last axis is time."""
        return self.offset + self.form.value(np.swapaxes(paths, -1, -2))

    def sampling_step(self) -> float:
        return self.channels.step() / FINER

    def sample(self, count: int, step: float, rng: "np.random.Generator") -> Iterator[Array]:
        from fpx.simulation.paths import stream_channels

        return map(self.value, stream_channels(self.channels, count, step, rng))


class _HilbertPair(Pointwise):
    """A form in a Gaussian load and its Hilbert transform: Rychlik's Remark 3."""

    def __init__(self, spectrum: Spectrum, mean: float = 0.0) -> None:
        super().__init__(mean)
        self.carrier = Gaussian(spectrum, mean)

    @property
    def linear(self) -> Gaussian | None:
        return self.carrier

    @cached_property
    def channels(self) -> "Channels":
        from fpx.simulation.channels import Channels

        gains = np.array([1, -1j]) / self.carrier.std
        return Channels.driven([(self.carrier.spectrum, lambda omega: np.tile(gains, (omega.size, 1)))])

    @property
    def _frequency(self) -> float:
        return self.carrier.moment(1) / self.carrier.std**2

    def _pair(self, linear: ArrayLike, squares: ArrayLike) -> QuadraticForm:
        rates = self.carrier.moment(2) / self.carrier.std**2 * np.eye(2)
        return QuadraticForm.of(0.0, linear, squares, [[0, -self._frequency], [self._frequency, 0]], rates)

    def advise(self, answered: AnsweredLevels | None) -> None:
        self.carrier.advise(answered)


class Envelope(_HilbertPair):
    """The Cramer-Leadbetter envelope of a Gaussian load, above its `mean`. It is Rayleigh, with the rate of eq. 2.9."""

    meaningless = dict.fromkeys(
        ("crossland", "fatigue"),
        ("an envelope leaves out the cycles that do the damage", "Ask about its `spectrum` itself."),
    )

    @cached_property
    def form(self) -> QuadraticForm:
        """The square of the envelope over the variance."""
        return self._pair([0.0, 0.0], [1.0, 1.0])

    def form_levels(self, levels: Array) -> Array:
        return self._heights(levels) ** 2

    def value(self, paths: Array) -> Array:
        return self.offset + self.carrier.std * np.hypot(paths[..., 0, :], paths[..., 1, :])

    @property
    def mean(self) -> float:
        return self.offset + math.sqrt(math.pi / 2) * self.carrier.std

    @property
    def std(self) -> float:
        return math.sqrt(2 - math.pi / 2) * self.carrier.std

    def shape(self) -> tuple[float, float]:
        spread = 4 - math.pi
        return 2 * math.sqrt(math.pi) * (math.pi - 3) / spread**1.5, (32 - 3 * math.pi**2) / spread**2

    def log_rate(self, levels: Array) -> Array:
        heights = self._heights(levels)
        with np.errstate(divide="ignore"):
            return np.log(heights * self._bandwidth) + normal.log_pdf(heights)

    def log_above(self, levels: Array) -> Array:
        return -0.5 * self._heights(levels) ** 2

    def log_below(self, levels: Array) -> Array:
        return normal.log_complement(self.log_above(levels))

    def log_rate_faster(self, levels: Array, speed: float, upward: bool) -> Array:
        """The slope of the envelope is Gaussian and independent of it, so the speed at a crossing is Rayleigh."""
        return self.log_rate(levels) - 0.5 * min(speed / (self.carrier.std * self._bandwidth), 1e100) ** 2

    def mean_crossing_speed(self, levels: Array, upward: bool) -> Array:
        return np.full(levels.shape, math.sqrt(math.pi / 2) * self.carrier.std * self._bandwidth)

    def log_clump_size(self, barrier: Barrier) -> Array:
        """An envelope that ripples stays near a high level for longer than its slope suggests, and crosses it again.

        The size is the time in which it loses correlation, over the time that a smooth envelope would take.
        """
        omega, weights = self.carrier.spectrum.quadrature()
        masses = weights * self.carrier.spectrum.density(omega)
        lags = np.geomspace(1e-2, 1e3, 60) / self._bandwidth
        lost = 1 - np.abs(np.exp(1j * np.outer(lags, omega)) @ masses) / masses.sum()
        wanted = _LOST_CORRELATION / np.clip(self._heights(barrier.upper), 1.5, 40) ** 2
        log_lags = np.interp(np.log(wanted), np.log(np.maximum.accumulate(np.maximum(lost, 1e-12))), np.log(lags))
        sizes = log_lags + np.log(self._bandwidth / np.sqrt(2 * wanted))
        return np.where(np.isfinite(barrier.upper), np.maximum(sizes, 0.0), 0.0)

    def advise(self, answered: AnsweredLevels | None) -> None:
        super().advise(answered)
        assume("the load is the envelope of the Gaussian one, which the linear answer is for")

    def _heights(self, levels: Array) -> Array:
        return np.clip((levels - self.offset) / self.carrier.std, 0.0, 1e100)

    @cached_property
    def _bandwidth(self) -> float:
        """The standard deviation of frequency, in rad/s."""
        variance = self.carrier.moment(2) / self.carrier.std**2 - self._frequency**2
        if variance < 1e-12 * self._frequency**2:
            raise FpxError("the spectrum is a single line, so the envelope never changes", key="spectrum")
        return math.sqrt(variance)


class Stokes(_HilbertPair):
    """A narrow-band deep-water sea with its second harmonic: Rychlik's eq. 2.12. The spectrum is in metres."""

    def __init__(self, spectrum: Spectrum, mean: float = 0.0) -> None:
        super().__init__(spectrum, mean)
        self.peak = _peak_frequency(spectrum)
        self.measures = SeaMeasures.of(spectrum, None)
        self.measures.require_valid()

    @cached_property
    def form(self) -> QuadraticForm:
        harmonic = (self.carrier.std * self.peak) ** 2 / (2 * GRAVITY)
        return self._pair([self.carrier.std, 0.0], [harmonic, -harmonic])

    def linear_sea(self) -> tuple[Spectrum, float | None]:
        return self.carrier.spectrum, None

    def describe(self) -> list[Column]:
        return [*super().describe(), *self.measures.columns()]

    def advise(self, answered: AnsweredLevels | None) -> None:
        self.measures.advise()
        super().advise(answered)
        assume(
            f"Stokes waves in deep water, in metres, with the length of the peak period {math.tau / self.peak:.3g} s"
        )
        if self.carrier.alpha1 < 0.97:
            warn(
                "wide-band",
                f"Stokes waves assume a narrow band, and alpha1 is {self.carrier.alpha1:.3f}. The shorter waves are "
                "steeper than assumed, so crests can be too low. Use `type: second-order-sea`.",
            )


def _peak_frequency(spectrum: Spectrum) -> float:
    """Where the density is greatest; the middle of a flat top."""
    omega = np.union1d(spectrum.quadrature()[0], spectrum.knots)
    density = spectrum.density(omega)
    top = omega[density >= (1 - 1e-9) * density.max()]
    return float(top[0] + top[-1]) / 2


class General(Pointwise):
    """X = mean + sum of (linear_j Z_j + squares_j Z_j^2), with Z standard and independent at any instant.

    As in Rychlik's eq. 2.7, `rates` is the covariance of Z', and `cross[i][j]` that of Z_i with Z_j'.
    """

    def __init__(
        self, linear: ArrayLike, squares: ArrayLike, rates: ArrayLike, cross: ArrayLike | None = None, mean: float = 0.0
    ) -> None:
        super().__init__(mean)
        linear, squares = _coefficients(linear, squares)
        self._rates = _matrix(rates, linear.size, "derivative_covariance", 1)
        cross = 0 * self._rates if cross is None else _matrix(cross, linear.size, "cross_covariance", -1)
        _require_covariance(self._rates, cross)
        self._form = QuadraticForm.of(0.0, linear, squares, cross.T, self._rates)
        if not sum(self._form.speed_variances()) > 1e-12 * self.std**2 * self._rates.max():
            raise FpxError("this load never changes with time", key="derivative_covariance")

    @property
    def form(self) -> QuadraticForm:
        return self._form

    @property
    def channels(self) -> "Channels":
        raise InapplicableError(
            "paths need a spectrum for each term, and this model gives only covariances", "Give `spectra` instead."
        )

    @cached_property
    def linear(self) -> Gaussian | None:
        weights = self.form.linear
        if not (speed_variance := float(weights @ self._rates @ weights)) > 0:
            return None
        return Gaussian(Moments(lambda0=float(weights @ weights), lambda2=speed_variance), self.offset)


class IndependentTerms(General):
    """X = mean + sum of (linear_j Y_j + squares_j Y_j^2), for independent Gaussian loads Y_j with these `spectra`."""

    def __init__(self, linear: ArrayLike, squares: ArrayLike, spectra: Sequence[Spectrum], mean: float = 0.0) -> None:
        linear, squares = _coefficients(linear, squares)
        if len(spectra) != linear.size:
            raise FpxError(f"there are {len(spectra)} spectra for {linear.size} terms", key="spectra")
        self.terms = [Gaussian(spectrum) for spectrum in spectra]
        stds = np.array([term.std for term in self.terms])
        rates = np.diag([term.moment(2) for term in self.terms] / stds**2)
        super().__init__(linear * stds, squares * stds**2, rates, None, mean)

    @cached_property
    def channels(self) -> "Channels":
        from fpx.simulation.channels import Channels

        if len(self.terms) > MOST_SIMULATED_TERMS:
            raise InapplicableError(f"paths are limited to {MOST_SIMULATED_TERMS} terms, not {len(self.terms)}")

        def density(omega: Array) -> Array:
            diagonal = np.stack([term.spectrum.density(omega) / term.std**2 for term in self.terms], axis=-1)
            return diagonal[:, :, None] * np.eye(len(self.terms))

        return Channels(density, [term.spectrum for term in self.terms])

    def log_clump_size(self, barrier: Barrier) -> Array:
        """That of the terms, each weighted by its slope three standard deviations out. A square peaks on both sides."""
        slopes = np.hypot(self.form.linear, 6 * self.form.squares)
        weights = (slopes / slopes.max()).tolist()
        pairs = zip(self.terms, weights, strict=True)
        relative = Gaussian(Sum(term.spectrum.scaled(weight / term.std) for term, weight in pairs if weight > 1e-6))
        lopsided = np.linalg.norm(self.form.linear) > np.linalg.norm(self.form.squares) / 2
        return log_clump_size_like(relative, self, barrier, "upper" if lopsided else "both")

    def advise(self, answered: AnsweredLevels | None) -> None:
        for term in self.terms:
            term.advise(answered)


def _coefficients(linear: ArrayLike, squares: ArrayLike) -> tuple[Array, Array]:
    linear, squares = as_vector(linear), as_vector(squares)
    if linear.size != squares.size:
        raise FpxError(f"there are {linear.size} linear coefficients but {squares.size} squares", key="linear")
    if linear.size > MOST_TERMS:
        raise FpxError(f"{linear.size} terms are past the limit of {MOST_TERMS}", key="squares")
    if not (linear.any() or squares.any()):
        raise FpxError("every coefficient is zero, so the load has no variance", key="squares")
    require_sizes(squares=float(np.abs([linear, squares]).max()))
    return linear, squares


def _matrix(rows: ArrayLike, size: int, key: str, parity: int) -> Array:
    """A square matrix that is symmetric (`parity` 1) or antisymmetric (-1)."""
    try:
        matrix = np.array(rows, dtype=float)
    except ValueError:
        matrix = np.empty(0)
    if matrix.shape != (size, size) or not np.isfinite(matrix).all():
        raise FpxError(f"must be {size} rows of {size} finite numbers, one for each term", key=key)
    if np.abs(matrix - parity * matrix.T).max() > _ROUNDING * np.abs(matrix).max():
        stationary = "For a stationary load, entry [i][j] is minus entry [j][i], and the diagonal is zero."
        raise FpxError(f"must be {'' if parity > 0 else 'anti'}symmetric", "" if parity > 0 else stationary, key=key)
    return (matrix + parity * matrix.T) / 2


def _require_covariance(rates: Array, cross: Array) -> None:
    require_sizes(derivative_covariance=float(rates.max()))
    scale = np.sqrt(np.maximum(np.diagonal(rates), 1e-30 * rates.max()))
    if np.linalg.eigvalsh((rates - cross.T @ cross) / np.outer(scale, scale))[0] < -_ROUNDING:
        raise FpxError(
            "no process has these covariances",
            "derivative_covariance less cross_covariance^T cross_covariance must have no negative eigenvalue.",
            key="derivative_covariance",
        )
