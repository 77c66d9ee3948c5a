"""What every spectrum can do, and the ways to make one from others: a sum, a filter and a cut-off."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array, as_vector
from fpx.errors import FpxError
from fpx.numerics.fourier import fourier_integral
from fpx.numerics.quadrature import Panels, Piecewise, common_support, diverges, merge_knots, times_power
from fpx.spectra.limits import require_sizes
from fpx.spectra.transfer import Chain, Gain, Transfer
from fpx.spectra.wave_filter import split_operator

if TYPE_CHECKING:
    from fpx.charts import Chart

NOTABLE_ENERGY_OUTSIDE = 0.1


class Spectrum(ABC):
    """The one-sided spectral density of a stationary process, per rad/s. It does not change once made.

    A subclass gives `_density` and sets the attributes below. It overrides `_moment` and `_covariance` if it has
    closed forms for them.
    """

    knots: Array
    """Frequencies between which the density is smooth, close enough together to resolve every peak."""
    support: tuple[float, float] = (0.0, math.inf)
    """The band outside which the density is zero."""
    tail_exponent: float = -math.inf
    """The density goes as frequency to this power at infinity; minus infinity if the support ends."""
    sea_state: bool = False
    """Whether this is a sea state or a response to one, and so lasts only hours."""
    family: Hashable | None = None
    """If set, it is the same for all spectra that differ only in size and in the scale of frequency."""
    known_order: float = math.inf
    """The highest order of moment that the data determine."""
    cure: str = "Give the spectrum a `cutoff`, or filter it with the `transfer` of the structure that it loads."
    """What to tell a user who needs a moment that diverges."""

    @abstractmethod
    def _density(self, omega: Array) -> Array:
        """The density at frequencies that all lie in the support."""

    def density(self, omega: ArrayLike) -> Array:
        """The density at frequencies in rad/s, in an array of the same shape."""
        omega = np.asarray(omega, dtype=float)
        inside = (omega >= self.support[0]) & (omega <= self.support[1]) & np.isfinite(omega)
        values = np.zeros(omega.shape)
        values[inside] = self._density(omega[inside])
        return values

    def moment(self, order: float) -> float:
        """The integral of w^order S(w), for any real order from zero up.

        It is infinite if it diverges, and NaN if the data do not determine it.
        """
        if order not in self._moments:
            if not order >= 0:
                raise FpxError(f"must be zero or more, not {order:g}", key="order")
            if diverges(self.tail_exponent + order):
                return math.inf
            self._moments[order] = float(self._moment(order)) if order <= self.known_order else math.nan
        return self._moments[order]

    def covariance(self, lags: ArrayLike, derivative: int = 0) -> Array:
        """The covariance function, or its first or second derivative, at lags in seconds."""
        if derivative not in (0, 1, 2):
            raise FpxError(f"must be 0, 1 or 2, not {derivative}", key="derivative")
        if math.isinf(self.moment(2 if derivative else 0)):
            lacks = "is not differentiable" if derivative else "has no finite variance"
            raise FpxError(f"the process {lacks}: its spectrum falls too slowly", self.cure)
        lags = np.asarray(lags, dtype=float)
        values = self._covariance(np.abs(lags).ravel(), derivative).reshape(lags.shape)
        return values * np.sign(lags) if derivative == 1 else values

    def quadrature(self) -> tuple[Array, Array]:
        """Rising frequencies and their weights: sum(weights * density * g) integrates S g for any smooth g.

        An infinite tail is followed to 1e9 times the highest knot, and the last weight stands for the variance
        beyond. For a g with features of its own, use `resolving_rule` or `cross_moment`.
        """
        panels = Panels(self, points=8)
        weights = panels.weights.flatten()
        if not diverges(self.tail_exponent):
            weights[-1] += panels.remainder(1.0, self.tail_exponent).real
        return panels.omega.ravel(), weights

    def variances(self) -> tuple[Array, Array]:
        """Rising frequencies and the variance at each, from the samples that the moments have already taken."""
        return self._panels.omega.ravel(), (self._panels.weights * self._sampled).ravel()

    def band_moments(self, edges: ArrayLike, order: float = 0) -> Array:
        """The integral of w^order S(w) between each pair of neighbouring `edges`, which rise, perhaps to infinity."""
        return self._weighted(order).between(as_vector(edges))

    def frequency_quantile(self, share: float, order: float = 0) -> float:
        """The frequency below which lies this `share` of the moment of this `order`; infinite if that diverges."""
        if not 0 <= share <= 1:
            raise FpxError(f"must be from 0 to 1, not {share:g}", key="share")
        if math.isinf(self.moment(order)) or (share == 1 and math.isinf(self.support[1])):
            return math.inf
        grid = self._panels.edges
        wanted = share * self.band_moments([0.0, math.inf], order)[0]
        for _ in range(6):
            below = np.cumsum(self.band_moments(np.append(0.0, grid), order))
            index = int(np.clip(np.searchsorted(below, wanted * (1 - 1e-14)), 1, grid.size - 1))
            grid = np.linspace(grid[index - 1], grid[index], 65)
        return float(grid[-1])

    def advise(self) -> None:  # noqa: B027 (most spectra have nothing to say)
        """Raise this spectrum's own warnings and assumptions. Every question calls it."""

    def filtered(self, transfer: Transfer) -> "Spectrum":
        """The spectrum of the response of a linear system to this load."""
        operator, rest = split_operator(transfer)
        if operator is None or (response := operator.of_sea(self)) is None:
            return Filtered(self, transfer)
        return response if rest is None else Filtered(response, rest)

    def charts(self, after: Transfer | None = None) -> list["Chart"]:
        """Pictures besides that of the density, for this load or its response through `after`."""
        return []

    def scaled(self, factor: float) -> "Spectrum":
        """The spectrum of this load multiplied by `factor`."""
        return self.filtered(Gain(factor))

    def truncated(self, cutoff: float | None) -> "Spectrum":
        """This spectrum with nothing above `cutoff` rad/s. What was there is lost: the rest is not scaled up."""
        return self if cutoff is None or cutoff >= self.support[1] else Truncated(self, cutoff)

    def __add__(self, other: "Spectrum") -> "Spectrum":
        return Sum([self, other])

    def _moment(self, order: float) -> float:
        values = times_power(self._sampled, self._panels.omega, order)
        return self._panels.integrate(values, self.tail_exponent + order).real

    def _covariance(self, lags: Array, derivative: int) -> Array:
        """At a vector of lags, none negative."""
        values = np.full(lags.size, 0.0 if derivative == 1 else (1 - derivative) * self.moment(derivative))
        apart = lags > 0
        values[apart] = (1j**derivative * fourier_integral(self._weighted(derivative), lags[apart])).real
        return values

    def _weighted(self, order: float) -> Piecewise:
        if order not in self._polynomials:
            values = times_power(self._sampled, self._panels.omega, order)
            self._polynomials[order] = Piecewise(self._panels, values, self.tail_exponent + order)
        return self._polynomials[order]

    @cached_property
    def _panels(self) -> Panels:
        return Panels(self)

    @cached_property
    def _sampled(self) -> Array:
        return self.density(self._panels.omega)

    @cached_property
    def _moments(self) -> dict[float, float]:
        return {}

    @cached_property
    def _polynomials(self) -> dict[float, Piecewise]:
        return {}


class Sum(Spectrum):
    """The spectrum of a sum of independent loads."""

    def __init__(self, parts: Iterable[Spectrum]) -> None:
        self.parts = tuple(parts)
        if not self.parts:
            raise FpxError("a sum needs at least one spectrum")
        self.knots = merge_knots(*(np.append(part.knots, part.support) for part in self.parts))
        self.support = min(part.support[0] for part in self.parts), max(part.support[1] for part in self.parts)
        self.tail_exponent = max(part.tail_exponent for part in self.parts)
        self.known_order = min(part.known_order for part in self.parts)
        self.sea_state = any(part.sea_state for part in self.parts)

    def _density(self, omega: Array) -> Array:
        return np.sum([part.density(omega) for part in self.parts], axis=0)

    def _moment(self, order: float) -> float:
        return sum(part.moment(order) for part in self.parts)

    def _covariance(self, lags: Array, derivative: int) -> Array:
        return np.sum([part.covariance(lags, derivative) for part in self.parts], axis=0)

    def advise(self) -> None:
        for part in self.parts:
            part.advise()


class Filtered(Spectrum):
    """The response of a linear system: |H|^2 S."""

    def __init__(self, load: Spectrum, transfer: Transfer) -> None:
        self.load = load
        self.transfer = transfer
        self.support = common_support(load, transfer)
        if self.support[0] == 0 and transfer.origin_exponent < 0:
            raise FpxError(
                "a load with content down to zero frequency cannot be integrated: the result drifts without bound",
                "Start the spectrum above zero frequency.",
                key="transfer",
            )
        self.knots = merge_knots(load.knots, transfer.knots)
        self.tail_exponent = load.tail_exponent + 2 * transfer.tail_exponent
        self.known_order = load.known_order - 2 * transfer.tail_exponent
        self.sea_state = load.sea_state

    def _density(self, omega: Array) -> Array:
        return self.load.density(omega) * np.abs(self.transfer.response(omega)) ** 2

    def _moment(self, order: float) -> float:
        if self.transfer.power_law is not None and order + 2 * self.transfer.power_law[1] >= 0:
            gain, power = self.transfer.power_law
            return gain**2 * self.load.moment(order + 2 * power)
        return super()._moment(order)

    def filtered(self, transfer: Transfer) -> Spectrum:
        return self.load.filtered(Chain([self.transfer, transfer]))

    def charts(self, after: Transfer | None = None) -> list["Chart"]:
        return self.load.charts(self.transfer)

    def advise(self) -> None:
        self.load.advise()
        self.transfer.advise()
        self._advise_on_range()

    def _advise_on_range(self) -> None:
        """Warn if the response would be larger had the transfer function kept its end values outside its table."""
        low, high = self.transfer.support
        if low <= self.load.support[0] and high >= self.load.support[1]:
            return
        below, _, above = self.load.band_moments([0.0, low, high, math.inf]) if high < math.inf else (0.0, 0.0, 0.0)
        at_low, at_high = np.abs(self.transfer.response([low, high if high < math.inf else low])) ** 2
        missed = at_low * below + (at_high * above if at_high else 0.0)
        if missed > 0.04 * self.moment(0):
            notices.warn(
                "transfer-range",
                f"The transfer function covers only {hertz(low)} to {hertz(high)} and is taken as zero outside, "
                "where the load still has energy. Its end values, continued, would add over 2 % to the standard "
                "deviation. Extend the table.",
            )
        elif self.sea_state and 0 < self.load.moment(0) < math.inf:
            advise_on_energy_outside((below + above) / self.load.moment(0), (low, high))


def advise_on_energy_outside(share: float, band: tuple[float, float], seas: str = "the sea") -> None:
    """Warn if this share of the wave energy, which lies outside the table of a transfer function, is large."""
    if share > NOTABLE_ENERGY_OUTSIDE:
        notices.warn(
            "transfer-range",
            f"{100 * share:.0f} % of the wave energy of {seas} lies outside the transfer function's table, which "
            f"covers {hertz(band[0])} to {hertz(band[1])}. The response there is taken as zero. Extend the table, "
            "unless it really is.",
        )


class Truncated(Spectrum):
    """A spectrum with nothing above a cut-off."""

    def __init__(self, whole: Spectrum, cutoff: float) -> None:
        require_cutoff_above(whole.support[0], cutoff)
        self.whole = whole
        self.knots = whole.knots
        self.support = whole.support[0], min(cutoff, whole.support[1])
        self.sea_state = whole.sea_state

    def _density(self, omega: Array) -> Array:
        return self.whole.density(omega)

    def advise(self) -> None:
        with notices.gather() as raised:
            self.whole.advise()
        raised.warnings = [notice for notice in raised.warnings if notice.code != "table-ends-high"]
        raised.repeat()
        lost = 1 - self.moment(0) / self.whole.moment(0) if self.whole.moment(0) > 0 else 0.0
        if lost > 5e-4:
            notices.assume(f"the cut-off at {hertz(self.support[1])} removes {100 * lost:.2g} % of the variance")


def cross_moment(
    spectrum: Spectrum, first: Transfer | None = None, second: Transfer | None = None, order: float = 0
) -> complex:
    """The integral of w^order S H1 conj(H2) over all frequencies; infinite if it diverges. No transfer means 1."""
    first, second = first or Gain(1.0), second or Gain(1.0)
    exponent = spectrum.tail_exponent + first.tail_exponent + second.tail_exponent + order
    if diverges(exponent):
        return complex(math.inf)
    panels = Panels(spectrum, first, second)
    if panels.edges[0] == 0 and first.origin_exponent + second.origin_exponent + order < 0:
        return complex(math.inf)
    values = spectrum.density(panels.omega) * first.response(panels.omega) * np.conj(second.response(panels.omega))
    return panels.integrate(times_power(values, panels.omega, order), exponent)


def require_cutoff_above(low: float, cutoff: float) -> None:
    """Refuse a cut-off that would leave nothing of a spectrum that starts at `low`."""
    require_sizes(cutoff=cutoff)
    if cutoff <= low:
        raise FpxError(f"{hertz(cutoff)} leaves nothing of the spectrum", "Raise the cut-off.", key="cutoff")


def hertz(omega: float) -> str:
    """A frequency in rad/s, written for a message."""
    return f"{omega / math.tau:.4g} Hz"
