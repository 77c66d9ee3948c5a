"""The surface of a long-crested sea to second order, with sum and difference frequencies."""

import math
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.kernel.process import AnsweredLevels
from fpx.models.gaussian.process import Gaussian, advise_single_sea_state
from fpx.models.quadratic.cells import Cells, Pairs
from fpx.models.quadratic.sea_limits import SeaMeasures
from fpx.models.quadratic.second_order import RESOLUTIONS, SecondOrder, rate_change
from fpx.notices import assume, warn
from fpx.numerics.dispersion import GRAVITY, wave_number
from fpx.numerics.quadratic_form.form import QuadraticForm
from fpx.report import Column
from fpx.spectra.base import Spectrum
from fpx.spectra.limits import require_sizes
from fpx.spectra.transfer import Gain

# The mean square speed of the second-order surface over that of the linear one. Short waves riding on long ones make
# it grow without limit as the cut-off rises, and the expansion means nothing once it is not small.
ROUGH, TOO_ROUGH = 0.5, 1.0
_NOTABLE_SHIFT = 0.03  # of a level, between the cut-off given and the usual one
_TOO_LARGE = 0.25  # the same ratio of variances
_DEEP = 1e6  # k d of the longest wave, past which not even the difference frequencies feel the bottom


class SecondOrderSea(SecondOrder):
    """The elevation in metres, from the spectrum of its linear part. `mean` is the mean water level.

    `depth` is in metres, and None for deep water. With `checked` false, a sea outside the theory is not refused.
    """

    def __init__(
        self, spectrum: Spectrum, depth: float | None = None, mean: float = 0.0, *, checked: bool = True
    ) -> None:
        if depth is not None:
            require_sizes(depth=depth)
        self.depth = depth
        self._linear = Gaussian(spectrum, mean)
        if math.isinf(spectrum.support[1]):
            raise FpxError(
                "a second-order sea needs a cut-off: without one, the shortest waves add a variance without bound",
                f"Give the spectrum a `cutoff`. {self._usual_cutoff}",
                key="spectrum",
            )
        self.measures = SeaMeasures.of(spectrum, depth)
        super().__init__(spectrum, Gain(1.0), spectrum.support[1], mean)
        if checked:
            self.measures.require_valid()
            self.require_within_theory(self.at_resolution(RESOLUTIONS[1]).form)

    @property
    def linear(self) -> Gaussian:
        return self._linear

    def linear_sea(self) -> tuple[Spectrum, float | None]:
        return self.load, self.depth

    def pairs(self, cells: Cells, sign: int) -> Pairs:
        first, second = cells.centres[:, None], sign * cells.centres[None, :]
        value = interaction(first, second, self.depth)
        return Pairs(value, value**2, value**2 * ((first + second) ** 2 + np.add.outer(cells.spreads, cells.spreads)))

    def second_order_part(self, coefficients: Array, spacing: float, period: int) -> Array:
        """The sum of the squares of the form, each of the linear sea through a smooth filter."""
        omega = spacing * np.arange(coefficients.shape[-1])
        squares, filters, mean = self._squares
        total = np.full((*coefficients.shape[:-1], period), -mean)
        for square, gains in zip(squares, filters, strict=True):
            part = np.fft.irfft(coefficients * self._between_cells(gains, omega), period, norm="forward")
            part *= part
            total += square * part
        return np.fft.rfft(total, norm="forward")

    def describe(self) -> list[Column]:
        return [*super().describe(), *self.measures.columns()]

    def advise(self, answered: AnsweredLevels | None) -> None:
        if answered is not None:
            heights = self._heights_in_play(answered.barrier)
            heights = heights[(np.abs(heights) > 2 * self.std) & (np.abs(heights) < 20 * self.std)]
            self._advise_on_cutoff(heights)
            self._advise_on_troughs(self.mean + heights[heights < 0])
        self.advise_on_theory(self.form)
        super().advise(answered)
        advise_single_sea_state(None if answered is None else answered.horizon)
        assume(sea_assumption(self.depth))
        assume(f"waves interact up to {self.top:.3g} rad/s, and the spectrum is that of the linear part")

    def advise_on_theory(self, form: QuadraticForm) -> None:
        """Warn of a sea near the limits of the theory. `form` is its own, on any grid."""
        self.measures.advise()
        if (roughness := self._roughness(form)) > ROUGH:
            warn(
                "high-cutoff",
                f"Second-order terms add {100 * roughness:.0f} % to the mean square speed of the surface, so the "
                "answer depends on the cut-off, in the troughs most of all. Lower the `cutoff`.",
            )

    def require_within_theory(self, form: QuadraticForm) -> None:
        """Refuse a sea whose second-order part is no small correction. `form` is its own, on any grid."""
        self.measures.require_valid()
        size, roughness = (float(form.std) / self.linear.std) ** 2 - 1, self._roughness(form)
        if self.depth is not None and (size > _TOO_LARGE or (roughness > TOO_ROUGH and self.measures.shallow)):
            raise FpxError(
                f"the water is too shallow for second-order theory: its terms add {100 * size:.0f} % to the variance "
                f"and {100 * roughness:.0f} % to the mean square speed",
                "Check the depth, and that the spectrum has no noise at low frequencies.",
                key="depth",
            )
        if roughness > TOO_ROUGH:
            raise FpxError(
                f"with waves up to {self.top:.3g} rad/s, the second-order surface moves faster than the linear one, "
                "so the theory does not hold",
                f"Give the spectrum a lower `cutoff`. {self._usual_cutoff}",
                key="spectrum",
            )

    def _advise_on_cutoff(self, heights: Array) -> None:
        """Warn if the same Hs with the usual cut-off would put an equally rare level elsewhere."""
        if not heights.size or not self.load.frequency_quantile(0.9) < self._usual_top < self.top / 1.1:
            return
        cut = self.load.truncated(self._usual_top)
        usual = SecondOrderSea(cut.scaled(self.linear.std / Gaussian(cut).std), self.depth, checked=False)
        change, tilts = rate_change(usual.at_resolution(RESOLUTIONS[1]).form, self.form, heights)
        if (shift := float(np.max(change / np.maximum(np.abs(tilts * heights), 1.0)))) > _NOTABLE_SHIFT:
            warn(
                "high-cutoff",
                f"The answer depends on the shortest waves, for which the theory is poor. {self._usual_cutoff} That "
                f"moves an equally rare level by about {100 * shift:.0f} %.",
            )

    def _advise_on_troughs(self, levels: Array) -> None:
        if np.any(self.log_rate(levels) > self.linear.log_rate(levels) + math.log(1.1)):
            warn(
                "false-troughs",
                "Troughs this deep come out more often than in the linear sea, and in real seas they are rarer. They "
                "come from second-order terms that are no longer small. Take the linear answer for them.",
            )

    def _roughness(self, form: QuadraticForm) -> float:
        return float(sum(form.speed_variances())) / self.linear.moment(2) - 1

    @property
    def _usual_top(self) -> float:
        """The frequency of a deep-water wave whose number is 2 / Hs."""
        return math.sqrt(2 * GRAVITY / (4 * self.linear.std))

    @property
    def _usual_cutoff(self) -> str:
        return f"A usual choice is sqrt(2 g / Hs), here `cutoff: {self._usual_top:.3g} rad/s`."

    @cached_property
    def _squares(self) -> tuple[Array, Array, float]:
        """The squares of the form, the filter of each at the cells, and the mean of their sum."""
        form, filters, cells, _ = self.reduction
        squares, filters = form.squares[: filters.shape[1]], filters.T / np.sqrt(cells.masses)
        variances = [np.abs(self._between_cells(gains, cells.lines)) ** 2 @ cells.line_masses for gains in filters]
        return squares, filters, float(squares @ variances)

    def _between_cells(self, gains: Array, omega: Array) -> Array:
        return np.interp(omega, self.reduction.cells.centres, gains)


def sea_assumption(depth: float | None) -> str:
    water = "in deep water" if depth is None else f"{depth:g} m deep"
    return f"long-crested second-order waves {water}, with levels in metres: an air gap from them is for a fixed deck"


def interaction(first: Array, second: Array, depth: float | None) -> Array:
    """The quadratic transfer function of the surface, in 1/m, for signed frequencies (Marthinsen and Winterstein 1992).

    One wave of amplitude a has the second harmonic Q(w, w) a^2 / 2. At opposite frequencies Q is its limit, the
    set-down under a long group.
    """
    if depth is None or np.abs(first).min() ** 2 * depth / GRAVITY > _DEEP:
        return np.where(first * second > 0, first**2 + second**2, -np.abs(first**2 - second**2)) / (2 * GRAVITY)
    second = second * (1 + 1e-7)
    k1, k2 = (np.sign(omega) * wave_number(omega, depth) for omega in (first, second))
    omega, k, product = first + second, k1 + k2, first * second
    direct = (first**2 + second**2 + product) / (2 * GRAVITY) - GRAVITY * k1 * k2 / (2 * product)
    forcing = GRAVITY * (k1 * k2 + (first * k2**2 + second * k1**2) / omega) / (2 * product) - direct
    return direct + forcing / (1 - GRAVITY * k * np.tanh(k * depth) / omega**2)
