"""A process given by rows of lag and covariance."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array, as_vector, trapezoid
from fpx.errors import FpxError, InapplicableError
from fpx.numerics.spline import Spline
from fpx.spectra.base import Spectrum, hertz
from fpx.spectra.curvature import Estimate, even_moments, rounding_error, rows_to_fit
from fpx.spectra.limits import require_sizes
from fpx.spectra.table import SpectrumTable

FEWEST_ROWS = 5
DIED_OUT = 0.02  # of the variance: a table must end below this for its spectrum to be known
DOUBTFUL, UNUSABLE = 0.015, 0.06  # relative errors of lambda2 that bring a warning, and a refusal
MOST_RESAMPLED = 100_000
UNRESOLVED = 0.02  # of lambda2: if the transform of the rows lacks more, a tail carries it
_TAIL_REACH = 30.0


class CovarianceTable(Spectrum):
    """Covariances at rising lags in seconds, from zero lag or from negative lags that mirror the positive ones.

    lambda2 and lambda4 come from the derivatives at zero lag. The density is the cosine transform of the rows,
    and a tail if they are too far apart to hold all of lambda2. A moment that the rows do not determine is NaN.
    """

    def __init__(self, lags: ArrayLike, values: ArrayLike) -> None:
        self.lags, self.values = _from_zero_lag(as_vector(lags), as_vector(values))
        self.variance = float(self.values[0])
        require_sizes(std=self.variance**0.5, lag=float(self.lags[-1]))
        correlation, rounding = self.values / self.variance, rounding_error(self.values)
        step, even = _evenly_spaced(self.lags, correlation)
        _require_covariance(self.lags, correlation, even, rounding)
        rows = rows_to_fit(correlation, rounding)
        self.second, self.fourth = even_moments(self.lags[rows], correlation[rows], rounding)
        _require_smooth(self.lags[rows], correlation[rows], self.second)

        self._left_at_end = float(np.abs(even[-max(even.size // 10, 2) :]).max())
        omega, density, self._blurred = _cosine_transform(step, even, self._left_at_end > DIED_OUT)
        self._table: Spectrum = SpectrumTable(omega, self.variance * density)
        self._unresolved = 0.0 if self._blurred else 1 - self._table.moment(2) / (self.variance * self.second.value)
        if self._unresolved > UNRESOLVED:
            self._table = _with_tail(self._table, self.variance * self.second.value)
        self.knots, self.support = self._table.knots, self._table.support
        possible = self.fourth.value >= self.second.value**2
        self.known_order = 4 if self.fourth.error < DOUBTFUL and possible else 2

    def _density(self, omega: Array) -> Array:
        return self._usable_table().density(omega)

    def _moment(self, order: float) -> float:
        direct: dict[float, float] = {0: 1.0, 2: self.second.value, 4: self.fourth.value}
        if order in direct:
            return self.variance * direct[order]
        value = self._table.moment(order)
        impossible = order < 2 and value > self.variance * self.second.value ** (order / 2)
        return math.nan if self._blurred or impossible else value

    def _covariance(self, lags: Array, derivative: int) -> Array:
        return self._usable_table().covariance(lags, derivative)

    def _usable_table(self) -> Spectrum:
        if self._blurred and self._table.moment(2) > 1.1 * self.moment(2):
            raise InapplicableError(
                f"the covariance table, which ends at {self.lags[-1]:g} s, is too short to give a spectrum",
                "Give the covariance until it has died out.",
            )
        return self._table

    def advise(self) -> None:
        notices.assume("lambda2 from the curvature of the covariance table at zero lag")
        if self._unresolved > UNRESOLVED:
            notices.assume(
                f"{100 * self._unresolved:.0f} % of lambda2 lies above {hertz(self.support[1] / _TAIL_REACH)}, which "
                "the rows do not resolve; a filter or a simulation sees it as a tail that falls as f^-4"
            )
        if self.second.error > DOUBTFUL:
            notices.warn(
                "covariance-coarse",
                f"The rows near zero lag fix the crossing rate only to about {100 * self.second.error:.0f} %. "
                "Give closer lags or more digits.",
            )
        if self._blurred:
            cause = "is too irregular at long lags for an exact spectrum"
            if self._left_at_end > DIED_OUT:
                cause = f"ends at {self.lags[-1]:g} s with {100 * self._left_at_end:.0f} % of the variance left"
            notices.warn(
                "covariance-tapered",
                f"The covariance table {cause}. Its own crossing rate is not affected, but its bandwidth is unknown, "
                "and a filter or a simulation would see a blurred spectrum. Give the covariance until it has died out.",
            )


def _from_zero_lag(lags: Array, values: Array) -> tuple[Array, Array]:
    if lags.size != values.size:
        raise FpxError(f"there are {lags.size} lags but {values.size} values")
    if not np.all(np.isfinite(lags) & np.isfinite(values)):
        raise FpxError("every lag and covariance must be a finite number")
    if (stalled := np.diff(lags) <= 1e-12 * np.abs(lags).max(initial=0)).any():
        raise FpxError(f"row {np.argmax(stalled) + 2} repeats a lag or turns back")
    zero = int(np.argmin(np.abs(lags))) if lags.size else 0
    if lags.size - zero < FEWEST_ROWS:
        raise FpxError(f"a covariance table needs at least {FEWEST_ROWS} rows from zero lag on to show it is smooth")
    if abs(lags[zero]) > 1e-9 * lags[zero + 1]:
        raise FpxError("the table has no row at zero lag", "Add the variance, at lag 0.")
    if values[zero] <= 0:
        raise FpxError(f"not a covariance: its value at zero lag is the variance, and is {values[zero]:g}")
    mirrored = np.flatnonzero((lags < 0) & (-lags <= lags[-1]))
    if np.any(np.abs(np.interp(-lags[mirrored], lags, values) - values[mirrored]) > 0.01 * values[zero]):
        raise FpxError("not a covariance of one load: its values at negative and positive lags differ")
    return np.append(0.0, lags[zero + 1 :]), values[zero:].copy()


def _evenly_spaced(lags: Array, correlation: Array) -> tuple[float, Array]:
    """A step and the correlation at its multiples: the rows themselves, or a spline through them."""
    step = float(lags[-1]) / (lags.size - 1)
    if np.abs(lags - step * np.arange(lags.size)).max() < 1e-6 * step:
        return step, correlation
    grid = np.linspace(0, lags[-1], min(math.ceil(lags[-1] / np.diff(lags).min()), MOST_RESAMPLED) + 1)
    spline = Spline([np.append(-lags[:0:-1], lags)], np.append(correlation[:0:-1], correlation)[:, None], 5)
    return float(grid[1]), spline(grid)[:, 0]


def _require_covariance(lags: Array, correlation: Array, even: Array, rounding: float) -> None:
    """No weighted sum of the load's values may have a negative variance, beyond what rounding and noise explain."""
    worst = int(np.argmax(np.abs(correlation)))
    if abs(correlation[worst]) > 1 + 1e-12:
        raise FpxError(f"not a covariance: at lag {lags[worst]:g} s it is larger in size than at zero lag")
    for stride in {1, math.ceil(even.size / 200)}:
        row = even[::stride][:200]
        variances = np.linalg.eigvalsh(row[np.abs(np.subtract.outer(np.arange(row.size), np.arange(row.size)))])
        if variances[0] < -0.02 * variances[-1] - 2 * min(rounding, 1e-3) * row.size:
            raise FpxError(
                "not a covariance: it is not positive definite, so its spectrum would be negative",
                "Check the columns. If it was estimated from a record, give the record itself with --record.",
            )


def _require_smooth(lags: Array, correlation: Array, second: Estimate) -> None:
    if second.error <= UNUSABLE:
        return
    drop = 1 - correlation
    if 0 < drop[0] < 0.3 and drop[1] < drop[0] * (lags[1] / lags[0]) ** 1.7:
        raise FpxError(
            "the covariance is not smooth at zero lag: it has a corner, so the process is not differentiable "
            "and crosses every level infinitely often",
            "Remove measurement noise, give closer lags, or use a spectrum with a `cutoff`.",
        )
    raise FpxError(
        "the rows near zero lag do not show a smooth peak, so they do not fix the crossing rate",
        "Give more digits, and several lags before the covariance has fallen by a fifth.",
    )


def _with_tail(resolved: Spectrum, second: float) -> Spectrum:
    """The same variance with this lambda2, by the tail of a load that has a velocity but no acceleration."""
    top = resolved.support[1]
    height = 3 * resolved.moment(0) / (top * (1 - _TAIL_REACH**-3))
    tail = SpectrumTable([top, _TAIL_REACH * top], [height, height / _TAIL_REACH**4], "loglog")
    share = min((second - resolved.moment(2)) / (tail.moment(2) - resolved.moment(2)), 0.5)
    return resolved.scaled(math.sqrt(1 - share)) + tail.scaled(math.sqrt(share))


def _cosine_transform(step: float, correlation: Array, cut_short: bool) -> tuple[Array, Array, bool]:
    """Frequencies, a density of unit area, and whether it had to be blurred to keep it from being negative.

    The last fifth of the rows is tapered to zero. If the table is `cut_short` or that leaves negative lobes,
    all of it is tapered by the window of Parzen (1961), which has none.
    """
    position = np.arange(correlation.size) / correlation.size
    size = 1 << math.ceil(math.log2(min(max(32 * correlation.size, 2048), max(4 * correlation.size, 1 << 20))))
    density = np.fft.hfft(correlation * np.sin(np.pi / 2 * np.minimum(5 * (1 - position), 1)) ** 2, size)
    blurred = bool(cut_short or -density[density < 0].sum() > DIED_OUT * density.sum())
    if blurred:
        density = np.fft.hfft(correlation * (2 * (1 - position) ** 3 - np.maximum(1 - 2 * position, 0) ** 3), size)
    density = density[: size // 2 + 1]
    noise = max(-3 * density[size // 4 :].min(), 1e-14 * density.max())
    density = np.maximum(density[: np.flatnonzero(density >= min(noise, 0.01 * density.max()))[-1] + 2], 0.0)
    omega = np.arange(density.size) * math.tau / (size * step)
    return omega, density / trapezoid(density, omega), blurred
