"""A spectrum given by rows of frequency and density."""

from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array, as_vector
from fpx.errors import FpxError, suggest
from fpx.numerics.quadrature import subdivide
from fpx.spectra.base import Spectrum, hertz
from fpx.spectra.limits import require_sizes
from fpx.spectra.transfer import rising_rows

Interpolation: TypeAlias = Literal["linear", "loglog"]

HIGH_SHARE = 0.1  # of the peak density: above this, the end of a table is still "high"


class SpectrumTable(Spectrum):
    """One-sided densities per rad/s at frequencies in rad/s, and zero outside them.

    Between rows the density is a straight line, on linear or on log-log axes. Log-log axes have no zero, so a segment
    that touches zero frequency or zero density is linear. Moments are the exact integrals of these lines.
    """

    def __init__(
        self, omega: ArrayLike, density: ArrayLike, interpolation: Interpolation = "linear", *, sea_state: bool = False
    ) -> None:
        if interpolation not in ("linear", "loglog"):
            hint = suggest(str(interpolation), ("linear", "loglog"))
            raise FpxError(f"'{interpolation}' is not known", hint, key="interpolation")
        values = as_vector(density)
        self.omega, self.values = rising_rows(as_vector(omega), values)
        if (values < 0).any():
            raise FpxError(f"row {np.argmax(values < 0) + 1} has a negative density")
        if not values.any():
            raise FpxError("the density is zero at every frequency")
        require_sizes(amplitude=float(values.max()) ** 0.5)
        self.interpolation = interpolation
        self.sea_state = sea_state
        filled = np.flatnonzero(self.values)
        first, last = max(filled[0] - 1, 0), min(filled[-1] + 1, self.omega.size - 1)
        self.support = float(self.omega[first]), float(self.omega[last])
        self.knots = self.omega
        self._curved = np.zeros(self.omega.size - 1, dtype=bool)
        if interpolation == "loglog":
            self._curved = (self.omega[:-1] > 0) & (self.values[:-1] > 0) & (self.values[1:] > 0)
            self.knots = self._loglog_knots()

    def _log_steps(self, column: Array) -> Array:
        """The logarithm of the ratio across each log-log segment, and zero across the others."""
        return np.where(self._curved, np.diff(np.log(np.where(column > 0, column, 1.0))), 0.0)

    @cached_property
    def _slopes(self) -> Array:
        return self._log_steps(self.values) / np.where(self._curved, self._log_steps(self.omega), 1.0)

    def _loglog_knots(self) -> Array:
        """The rows, and enough between them that the density changes by at most a factor e from one to the next."""
        skip = int(self.omega[0] == 0)
        pieces = np.abs(self._log_steps(self.values))[skip:]
        return subdivide(self.omega[skip:], pieces, geometric=True)

    def _density(self, omega: Array) -> Array:
        values = np.interp(omega, self.omega, self.values)
        if self._curved.any():
            segment = np.minimum(np.searchsorted(self.omega, omega, side="right") - 1, self._curved.size - 1)
            curved = self._curved[segment]
            segment = segment[curved]
            rise = self._slopes[segment] * np.log(omega[curved] / self.omega[segment])
            values[curved] = np.exp(np.log(self.values[segment]) + rise)
        return values

    def _moment(self, order: float) -> float:
        ends = self.omega[:-1], self.omega[1:], self.values[:-1], self.values[1:]
        if not self._curved.any():
            return float(np.sum(_linear_moments(*ends, order=order)))
        straight = _linear_moments(*(end[~self._curved] for end in ends), order=order)
        return float(np.sum(straight) + np.sum(_loglog_moments(*(end[self._curved] for end in ends), order=order)))

    def advise(self) -> None:
        """Warn if the table stops on the way up to a peak."""
        tenth = max(self.values.size // 20, 1)
        last, before = self.values[-tenth:].mean(), self.values[-2 * tenth : -tenth].mean()
        bends = np.sort(np.abs(np.diff(self.values[-2 * tenth :], 2)))  # np.median would load numpy.ma, which is slow.
        noise = bends[tenth - 2 : tenth].mean() / tenth**0.5 if tenth > 1 else 0.0
        rising = last - before > 2 * noise + 1e-9 * last or np.all(np.diff(self.values[-8:]) > 0)
        if rising and max(last, self.values[-1]) > HIGH_SHARE * self.values.max():
            notices.warn(
                "table-ends-high",
                f"The table ends at {hertz(self.omega[-1])} while its density is still high and rising. Nothing "
                "above is counted, so the answer may be too low. Extend the table, unless the load really stops there.",
            )


def _linear_moments(left: Array, right: Array, at_left: Array, at_right: Array, *, order: float) -> Array:
    """The integral of w^order times each straight segment."""
    width = (right - left) / right
    power = order + 1
    with np.errstate(divide="ignore"):
        log_ratio = np.log1p(-width)
    whole = -np.expm1(power * log_ratio) / power
    # The share of the left end's value is a small difference on a short segment, where its series is used instead.
    exact = (whole + np.expm1((power + 1) * log_ratio) / (power + 1)) / width
    series = width * (1 / 2 - order * width * (1 / 3 - (order - 1) * width / 8))
    from_left = np.where(power * width < 3e-4, series, exact)
    return right**power * (at_left * from_left + at_right * (whole - from_left))


def _loglog_moments(left: Array, right: Array, at_left: Array, at_right: Array, *, order: float) -> Array:
    """The integral of w^order times each power-law segment: its log width times the logarithmic mean of w^(order+1) S.

    This form has no special case at a slope of -(order + 1).
    """
    log_width = np.log1p((right - left) / left)
    growth = np.abs(np.log(at_right) - np.log(at_left) + (order + 1) * log_width)
    larger = np.maximum(at_left * left ** (order + 1), at_right * right ** (order + 1))
    return log_width * larger * np.divide(-np.expm1(-growth), growth, out=np.ones(growth.size), where=growth > 0)
