"""The random part of a stress tensor: independent loads, a table of cross-spectra, or covariances alone."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array, as_vector
from fpx.errors import FpxError, InapplicableError
from fpx.models.stress import components, validity
from fpx.numerics.quadrature import resolving_rule
from fpx.spectra.base import Spectrum, Sum, hertz
from fpx.spectra.moments import Moments
from fpx.spectra.table import SpectrumTable
from fpx.spectra.transfer import Chain, Transfer

if TYPE_CHECKING:
    from fpx.simulation.channels import Channels


class Fluctuation(ABC):
    """Six zero-mean, jointly Gaussian, stationary stresses. `rows` are real linear combinations of them."""

    sea_state: bool = False

    @property
    @abstractmethod
    def covariance(self) -> Array:
        """<s s^T>."""

    @property
    @abstractmethod
    def rate_covariances(self) -> tuple[Array, Array]:
        """<s' s^T> and <s' s'^T>. A stress too rough to have them is refused."""

    @abstractmethod
    def summed(self, rows: Array) -> Spectrum | Moments:
        """The sum of the auto-spectra of the rows, which must have some variance."""

    @abstractmethod
    def channels(self, rows: Array) -> "Channels":
        """The rows, ready to be simulated."""

    @abstractmethod
    def filtered(self, transfer: Transfer) -> "Fluctuation":
        """Every component through the same filter."""

    def advise(self) -> None:  # noqa: B027
        """Raise the warnings and assumptions of the spectra."""

    def variance(self, rows: Array) -> float:
        """The summed variance of the rows; zero if it is only the rounding of the others."""
        total = float(np.sum(rows @ self.covariance * rows))
        return total if total > 1e-13 * np.trace(self.covariance) else 0.0


class SpectralFluctuation(Fluctuation):
    """One whose covariances are moments of its cross-spectral matrix."""

    @abstractmethod
    def _moment(self, order: int) -> Array:
        """The integral of w^order times that matrix."""

    @cached_property
    def covariance(self) -> Array:
        return self._moment(0).real

    @cached_property
    def rate_covariances(self) -> tuple[Array, Array]:
        rates = self._moment(2).real  # First, so that a refusal names lambda2.
        return -self._moment(1).imag, rates


class Sources(SpectralFluctuation):
    """Independent loads: each a spectrum, and the complex stress that one unit of it causes.

    An imaginary part leads the load by a quarter of a cycle at every frequency.
    """

    def __init__(self, sources: Iterable[tuple[Spectrum, components.Tensor]]) -> None:
        pairs = [(spectrum, components.as_vector(stress)) for spectrum, stress in sources]
        if not any(stress.any() for _, stress in pairs):
            raise FpxError("no source causes any stress")
        self.sources = [(spectrum, stress) for spectrum, stress in pairs if stress.any()]
        self.sea_state = any(spectrum.sea_state for spectrum, _ in self.sources)

    def _moment(self, order: int) -> Array:
        total = np.zeros((6, 6), dtype=complex)
        for spectrum, stress in self.sources:
            if not math.isfinite(moment := spectrum.moment(order)):
                raise InapplicableError(
                    f"lambda{order} of a load is needed, and it has no finite value: the stress is not smooth",
                    spectrum.cure,
                )
            total += moment * np.outer(stress, stress.conj())
        return total

    def summed(self, rows: Array) -> Spectrum:
        gains = [(spectrum, float(np.linalg.norm(rows @ stress))) for spectrum, stress in self.sources]
        return Sum(spectrum.scaled(gain) for spectrum, gain in gains if gain > 0)

    def channels(self, rows: Array) -> "Channels":
        from fpx.simulation.channels import Channels

        products = np.array([np.outer(rows @ stress, (rows @ stress).conj()) for _, stress in self.sources])
        spectra = [spectrum for spectrum, _ in self.sources]
        return Channels(lambda w: np.tensordot([one.density(w) for one in spectra], products, (0, 0)), spectra)

    def filtered(self, transfer: Transfer) -> "Sources":
        return Sources((spectrum.filtered(transfer), stress) for spectrum, stress in self.sources)

    def advise(self) -> None:
        for spectrum, _ in self.sources:
            spectrum.advise()


class CrossSpectra(SpectralFluctuation):
    """One-sided cross-spectral matrices per rad/s at rising frequencies: linear between them, and zero outside.

    `names` are the components in their order; by default sxx, syy, sxy for 3 x 3, and all six for 6 x 6. Conjugating
    the matrices reverses time, which changes no crossing rate, so either sign convention will do.
    """

    def __init__(self, omega: ArrayLike, matrices: ArrayLike, names: Sequence[str] | None = None) -> None:
        self.omega = as_vector(omega)
        matrices = np.asarray(matrices, dtype=complex)
        names = _named(matrices, names)
        if matrices.shape[:-2] != self.omega.shape or len(self.omega) < 2:
            raise FpxError(f"there are {len(self.omega)} frequencies, for matrices of shape {matrices.shape}")
        if not (np.isfinite(self.omega).all() and self.omega[0] >= 0 and np.all(np.diff(self.omega) > 0)):
            raise FpxError("the frequencies must rise, and none may be negative")
        mended = validity.coherent(matrices, names, lambda row: f" at {hertz(self.omega[row])}")
        self.matrices = components.widened(mended, names)
        self._transfer: Transfer | None = None

    def _moment(self, order: int) -> Array:
        return np.tensordot(self.row_weights(order), self.matrices, 1)

    def row_weights(self, order: float) -> Array:
        """What each matrix counts for in the spectral moment of this order."""
        nodes, weights = self._rule
        left, share = self._between(nodes)
        weights = weights * nodes**order
        shares = np.append(weights * (1 - share), weights * share)
        return np.bincount(np.append(left, left + 1), shares, minlength=len(self.omega))

    @cached_property
    def _rule(self) -> tuple[Array, Array]:
        whole = self.summed(np.eye(6))
        nodes, weights = resolving_rule(whole, support=whole.support)
        return nodes, weights * self._gain(nodes)

    def _gain(self, omega: Array) -> Array:
        return np.ones(omega.shape) if self._transfer is None else np.abs(self._transfer.response(omega)) ** 2

    def _between(self, omega: Array) -> tuple[Array, Array]:
        """The row before each frequency, and the share of the way to the next."""
        left = np.clip(np.searchsorted(self.omega, omega) - 1, 0, len(self.omega) - 2)
        return left, (omega - self.omega[left]) / (self.omega[left + 1] - self.omega[left])

    def summed(self, rows: Array) -> Spectrum:
        density = np.einsum("kij,ij->k", self.matrices.real, rows.T @ rows)
        table = SpectrumTable(self.omega, np.maximum(density, 0.0))
        return table if self._transfer is None else table.filtered(self._transfer)

    def channels(self, rows: Array) -> "Channels":
        from fpx.simulation.channels import Channels

        matrices = rows @ self.matrices @ rows.T

        def density(omega: Array) -> Array:
            left, share = self._between(omega)
            gain = np.where((share >= 0) & (share <= 1), self._gain(omega), 0.0)
            near, far = (gain * (1 - share))[:, None, None], (gain * share)[:, None, None]
            return near * matrices[left] + far * matrices[left + 1]

        return Channels(density, [self.summed(rows)])

    def filtered(self, transfer: Transfer) -> "CrossSpectra":
        result = copy.copy(self)
        result.__dict__ = {"omega": self.omega, "matrices": self.matrices}
        result._transfer = transfer if self._transfer is None else Chain([self._transfer, transfer])
        return result

    def advise(self) -> None:
        self.summed(np.eye(6)).advise()


class _Matrices(NamedTuple):
    stress: Array
    cross: Array
    rate: Array


class Covariances(Fluctuation):
    """Covariance matrices of the stress and of its rate per second, and `cross[i, j]` of rate i with stress j.

    They fix every crossing rate, but give neither sample paths nor a bandwidth.
    """

    def __init__(
        self, stress: ArrayLike, rate: ArrayLike, cross: ArrayLike | None = None, names: Sequence[str] | None = None
    ) -> None:
        stress, rate = np.asarray(stress, dtype=float), np.asarray(rate, dtype=float)
        cross = np.zeros(stress.shape) if cross is None else np.asarray(cross, dtype=float)
        names, size = _named(stress, names), len(stress)
        for key, matrix in (("stress", stress), ("rate", rate), ("cross", cross)):
            if matrix.shape != (size, size):
                raise FpxError(f"expected a {size} x {size} matrix, not the shape {matrix.shape}", key=key)
        _require_movement(np.diagonal(stress), np.diagonal(rate), names)
        frequency = math.sqrt(np.abs(rate).max()) / math.sqrt(np.abs(stress).max())
        cross = _antisymmetric(
            cross / frequency, np.abs(np.diagonal(stress)), np.abs(np.diagonal(rate)) / frequency**2, names
        )
        joint = np.block([[stress, cross.T], [cross, rate / frequency**2]])
        joint = validity.lifted(joint, [*names, *(f"the rate of {name}" for name in names)])
        blocks = joint[:size, :size], joint[size:, :size] * frequency, joint[size:, size:] * frequency**2
        self._matrices = _Matrices(*(components.widened(block, names) for block in blocks))

    @property
    def covariance(self) -> Array:
        return self._matrices.stress

    @property
    def rate_covariances(self) -> tuple[Array, Array]:
        return self._matrices.cross, self._matrices.rate

    def summed(self, rows: Array) -> Moments:
        return Moments(lambda0=self.variance(rows), lambda2=float(np.sum(rows @ self._matrices.rate * rows)))

    def channels(self, rows: Array) -> "Channels":
        raise InapplicableError(
            "sample paths need spectra, and this stress gives only covariances", "Give `sources` or a `psd`."
        )

    def filtered(self, transfer: Transfer) -> Fluctuation:
        raise FpxError("a transfer function needs spectra, and this stress gives only covariances")


def _named(matrices: Array, names: Sequence[str] | None) -> Sequence[str]:
    if matrices.ndim < 2 or matrices.shape[-1] != matrices.shape[-2]:
        raise FpxError(f"expected square matrices, not the shape {matrices.shape}")
    size = matrices.shape[-1]
    if names is not None and len(components.places(names)) != size:
        raise FpxError(f"{len(names)} components are named, for a {size} x {size} matrix", key="components")
    return names or components.default_order(size)


def _require_movement(variances: Array, rates: Array, names: Sequence[str]) -> None:
    """A stationary stress and its rate have variance together or not at all."""
    if not (variances.any() and rates.any()):
        raise FpxError("has no variance", key="rate" if variances.any() else "stress")
    for own, other, key in ((variances, rates, "stress"), (rates, variances, "rate")):
        if (faults := (own == 0) & (other > 1e-3 * other.max())).any():
            raise FpxError(
                f"the variance for {names[int(np.argmax(faults))]} is zero here and not in the other matrix",
                "A stress and its rate both vary, or neither does.",
                key=key,
            )


def _antisymmetric(cross: Array, variances: Array, rates: Array, names: Sequence[str]) -> Array:
    scale = np.sqrt(np.outer(rates, variances))
    faults = np.abs(cross + cross.T) > validity.ROUNDING * (scale + scale.T) + validity.FLOOR * variances.max()
    if faults.any():
        i, j = validity.position_of_largest(faults)
        raise FpxError(
            f"the matrix is not antisymmetric in {names[i]} and {names[j]}",
            "For a stationary stress, cross[i][j] is minus cross[j][i], and the diagonal is zero.",
            key="cross",
        )
    return (cross - cross.T) / 2
