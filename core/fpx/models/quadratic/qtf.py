"""The slow drift of a moored structure, from a table of its quadratic transfer function: Rychlik's eq. 2.5."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array, as_vector
from fpx.errors import FpxError
from fpx.kernel.process import AnsweredLevels
from fpx.models.gaussian.process import Gaussian
from fpx.models.quadratic.forced import Forced, static_gain
from fpx.notices import assume, warn
from fpx.numerics.quadrature import Panels
from fpx.report import Column
from fpx.spectra.base import Spectrum
from fpx.spectra.joint import Joint, advise_on_phase
from fpx.spectra.limits import require_sizes
from fpx.spectra.transfer import Gain, Transfer, TransferTable
from fpx.spectra.wave_filter import split_operator
from fpx.spectra.wave_response import WaveTransfer

_LEFT_OUT = 1e-4
_NOTABLE_OUTSIDE, _MOST_OUTSIDE = 0.02, 0.5  # shares of the wave energy
_ROUNDING, _NOTABLE_SKEW = 0.002, 0.05  # of the largest modulus


class Qtf:
    """A Hermitian matrix T at rising frequencies in rad/s: bilinear between them, and zero outside.

    Waves of complex amplitudes a give the force Re sum sum a_i conj(a_j) T(w_i, w_j) exp(i (w_i - w_j) t). A vector is
    the diagonal, and Newman's approximation takes the mean of the two frequencies' values for the rest.
    """

    def __init__(self, omega: ArrayLike, values: ArrayLike) -> None:
        self.omega, matrix = as_vector(omega), np.asarray(values, dtype=complex)
        if self.omega.size < 2:
            raise FpxError("a quadratic transfer function needs at least two frequencies")
        if not matrix.any():
            raise FpxError("the quadratic transfer function is zero at every frequency")
        require_sizes(modulus=float(np.abs(matrix).max()))
        self.by_newman = matrix.ndim == 1
        matrix = np.add.outer(matrix, matrix) / 2 if self.by_newman else matrix
        gaps = np.abs(matrix - matrix.conj().T) / np.abs(matrix).max()
        i, j = np.unravel_index(np.argmax(gaps), gaps.shape)
        self._skew = float(gaps[i, j])
        self._skewed = (
            f"T({self.omega[i]:.4g}, {self.omega[j]:.4g} rad/s) is {matrix[i, j]:.4g}, and "
            + ("must be real" if i == j else f"T({self.omega[j]:.4g}, {self.omega[i]:.4g} rad/s) is {matrix[j, i]:.4g}")
            + ("" if i == j else ", not its conjugate")
        )
        if self._skew > _NOTABLE_SKEW:
            raise FpxError(
                f"the matrix is not Hermitian: {self._skewed}",
                "Check that it is for difference frequencies. One triangle is enough: leave out the rows of the other.",
            )
        self.matrix = (matrix + matrix.conj().T) / 2

    def at(self, first: Array, second: Array) -> Array:
        (i, low, high), (j, left, right) = self._place(first), self._place(second)
        below = left * self.matrix[i, j] + right * self.matrix[i, j + 1]
        return low * below + high * (left * self.matrix[i + 1, j] + right * self.matrix[i + 1, j + 1])

    def _place(self, omega: Array) -> tuple[Array, Array, Array]:
        """The row at or below each frequency, its weight, and that of the next."""
        row = np.clip(np.searchsorted(self.omega, omega) - 1, 0, self.omega.size - 2)
        share = (omega - self.omega[row]) / np.diff(self.omega)[row]
        inside = (share >= 0) & (share <= 1)
        return row, (1 - share) * inside, share * inside

    def advise(self) -> None:
        assume("the QTF is for difference frequencies, bilinear between its frequencies and zero outside them")
        if self.by_newman:
            assume("Newman's approximation: T(w1, w2) is the mean of the mean-drift coefficients at w1 and w2")
        if self._skew > _ROUNDING:
            warn("not-hermitian", f"The matrix is not quite Hermitian: {self._skewed}. Its Hermitian part was used.")


class SlowDrift(Forced):
    """The response of a `structure` to the slow force of the `sea`, plus the sea through `first_order`, plus `mean`.

    Without a structure, the load is the force.
    """

    def __init__(
        self,
        sea: Spectrum,
        qtf: Qtf,
        structure: Transfer | None = None,
        first_order: Transfer | None = None,
        mean: float = 0.0,
    ) -> None:
        self.qtf, self.transfer = qtf, structure or Gain(1.0)
        operator = first_order and split_operator(first_order)[0]
        if isinstance(operator, WaveTransfer) and (operator.moves or operator.heading is None):
            raise FpxError(
                "a QTF is for a vessel at rest, at one heading", "Give a `heading`, and no `speed`.", key="first_order"
            )
        low, high = qtf.omega[[0, -1]].tolist()
        below, _, above = sea.band_moments([0.0, low, high, math.inf]) / Gaussian(sea).std ** 2
        self._outside = float(below + above)
        self._coverage = (
            f"covers {low:.4g} to {high:.4g} rad/s, and {100 * self._outside:.3g} % of the wave energy lies outside "
            f"that: 98 % of it is from {sea.frequency_quantile(0.01):.3g} to {sea.frequency_quantile(0.99):.3g} rad/s"
        )
        if self._outside > _MOST_OUTSIDE:
            raise FpxError(f"the QTF {self._coverage}", "Check its unit of frequency, or extend the table.", key="file")
        top = min(high, sea.frequency_quantile(1 - _LEFT_OUT))
        self._linear = None if first_order is None else Gaussian(sea.filtered(first_order), mean)
        if self._linear is not None:
            self._linear.zero_crossing_period  # noqa: B018 (refuses a response that is empty, or has no rate)
            top = max(top, self._linear.spectrum.frequency_quantile(1 - 10 * _LEFT_OUT, 2))
        top = sea.support[1] if sea.support[1] < 1.1 * top else top
        rule = Panels(sea, TransferTable(qtf.omega, np.ones(qtf.omega.size)), support=(low, min(high, top)))
        self._masses = (rule.weights * sea.density(rule.omega)).ravel()
        self._lines = rule.omega.ravel()
        self.mean_force = 2 * float(self._masses @ qtf.at(self._lines, self._lines).real)
        super().__init__(sea, first_order, top, mean + static_gain(self.transfer) * self.mean_force)
        if not np.any(self.pairs(self.cells(24), -1).power):
            raise FpxError("there is no slow response: the QTF or the transfer function is zero where the sea acts")

    @property
    def linear(self) -> Gaussian | None:
        return self._linear

    def edges(self, count: int) -> Array:
        """No cell straddles an end of the table."""
        edges, ends = super().edges(count), self.qtf.omega[[0, -1]]
        return np.union1d(edges, ends[(ends > edges[0]) & (ends < edges[-1])])

    def force(self, first: Array, second: Array, sign: int) -> Array | float:
        return 0.0 if sign > 0 else 2 * self.qtf.at(first, second)

    def force_coefficients(self, coefficients: Array, spacing: float, period: int) -> Array:
        """The sum of the squared envelopes of the sea through a few filters, which needs only a coarse step."""
        from fpx.simulation.paths import fast_length

        bins = coefficients.shape[-1]
        omega, length = spacing * np.arange(bins), fast_length(2 * bins)
        force = np.zeros((*coefficients.shape[:-1], length))
        for value, gains in zip(*self._squares, strict=True):
            filtered = coefficients * np.interp(omega, self.qtf.omega, 2 * gains, left=0.0, right=0.0)
            wave = np.fft.ifft(filtered, length, norm="forward")
            force += value * (wave.real**2 + wave.imag**2)
        found = np.zeros((*coefficients.shape[:-1], period // 2 + 1), complex)
        found[..., :bins] = np.fft.rfft(force - self.mean_force, norm="forward")[..., :bins]
        return found

    @cached_property
    def _squares(self) -> tuple[Array, Array]:
        """T as a sum of value u(w1) conj(u(w2)), less the terms that this sea hardly excites."""
        omega = self.qtf.omega
        masses = np.array([self._masses @ np.interp(self._lines, omega, unit) for unit in np.eye(omega.size)])
        roots = np.sqrt(masses / masses.sum() + 1e-12)
        values, vectors = np.linalg.eigh(roots[:, None] * self.qtf.matrix * roots)
        order = np.argsort(np.abs(values))
        kept = order[np.cumsum(np.abs(values[order])) > 10 * _LEFT_OUT * np.linalg.norm(values)]
        return values[kept], vectors[:, kept].T / roots

    def describe(self) -> list[Column]:
        return [*super().describe(), Column("mean_force", self.mean_force)]

    def advise(self, answered: AnsweredLevels | None) -> None:
        super().advise(answered)
        self.qtf.advise()
        self.transfer.advise()
        if self.gain is not None:
            assume("first_order gives the response itself, and does not pass through the structure")
            advise_on_phase(
                ["first_order"], Joint(self.load, [self.gain]), "The extremes of the sum depend a little on it."
            )
        if self._outside > _NOTABLE_OUTSIDE:
            warn(
                "qtf-range", f"The QTF {self._coverage}. The drift force of those waves is left out. Extend the table."
            )
