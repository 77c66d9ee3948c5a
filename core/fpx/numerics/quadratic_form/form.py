"""A linear plus a quadratic form of independent standard Gaussian processes, or a batch of such forms."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array

NO_VARIANCE = 1e-13
"""A direction with less than this share of the largest variance is rounding noise."""


@dataclass(frozen=True)
class QuadraticForm:
    """X = constant + sum of (linear_j Z_j + squares_j Z_j^2): Rychlik's Definition 1.

    At any instant the Z_j are independent and standard. Given Z, its rate of change is Gaussian with mean
    `drift @ Z` and covariance `diffusion`. Leading axes, the same on every field, make a batch.
    """

    constant: Array
    linear: Array
    squares: Array
    drift: Array
    diffusion: Array

    @staticmethod
    def of(
        constant: ArrayLike, linear: ArrayLike, squares: ArrayLike, cross: ArrayLike, rates: ArrayLike
    ) -> "QuadraticForm":
        """From `cross` = <Z' Z^T>, which is antisymmetric, and `rates` = <Z' Z'^T>."""
        drift = np.asarray(cross, dtype=float)
        drift = (drift - transposed(drift)) / 2
        diffusion = _semidefinite(np.asarray(rates, dtype=float) - drift @ transposed(drift), np.asarray(rates))
        linear, squares = np.broadcast_arrays(np.asarray(linear, dtype=float), np.asarray(squares, dtype=float))
        constant = np.broadcast_to(np.asarray(constant, dtype=float), linear.shape[:-1])
        return QuadraticForm(constant, linear, squares, drift, diffusion)

    @staticmethod
    def stacked(forms: Sequence["QuadraticForm"]) -> "QuadraticForm":
        """Forms of one size as a batch."""
        fields = ((form.constant, form.linear, form.squares, form.drift, form.diffusion) for form in forms)
        return QuadraticForm(*map(np.array, zip(*fields, strict=True)))

    @property
    def shape(self) -> tuple[int, ...]:
        """Of the batch; empty for one form."""
        return self.linear.shape[:-1]

    @property
    def size(self) -> int:
        """The number of Gaussian processes."""
        return int(self.linear.shape[-1])

    @cached_property
    def mean(self) -> Array:
        return self.constant + self.squares.sum(axis=-1)

    @cached_property
    def std(self) -> Array:
        return np.sqrt(np.sum(self.linear**2 + 2 * self.squares**2, axis=-1))

    @cached_property
    def support(self) -> tuple[Array, Array]:
        """The least and the greatest value that X can take."""
        curved = self.squares != 0
        vertex = self.constant - np.sum(self.linear**2 / np.where(curved, 4 * self.squares, np.inf), axis=-1)
        straight = np.any(~curved & (self.linear != 0), axis=-1)
        return (
            np.where(straight | np.any(self.squares < 0, axis=-1), -np.inf, vertex),
            np.where(straight | np.any(self.squares > 0, axis=-1), np.inf, vertex),
        )

    def value(self, z: Array) -> Array:
        """X at vectors Z on the last axis."""
        return self.constant + np.sum((self.linear + self.squares * z) * z, axis=-1)

    def gradient(self, z: Array) -> Array:
        return self.linear + 2 * self.squares * z

    def tilted(self, s: ArrayLike) -> tuple[Array, Array]:
        """The means and variances of the Z_j under the density multiplied by exp(s X)."""
        s = np.asarray(s)[..., None]
        variances = 1 / (1 - 2 * s * self.squares)
        return s * self.linear * variances, variances

    def speed_variances(self, s: ArrayLike = 0.0) -> tuple[Array, Array]:
        """The mean square of X' under the tilt `s` in two parts: from the diffusion, and from the drift."""
        means, variances = self.tilted(s)
        slope = self.gradient(means)
        spread = 4 * self.squares**2 * variances * np.diagonal(self.diffusion, axis1=-2, axis2=-1)
        random = np.sum(slope * _apply(self.diffusion, slope) + spread, axis=-1)
        turning = self.squares[..., :, None] * self.drift
        turning = turning + transposed(turning)
        pull = _apply(transposed(self.drift), self.linear) + 2 * _apply(turning, means)
        steady = np.sum(variances * (pull**2 + 2 * _apply(turning**2, variances)), axis=-1)
        return np.maximum(random, 0.0), steady

    def flattened(self) -> "QuadraticForm":
        """The batch on one axis, which has length one for a single form."""
        count, n = self.constant.size, self.size
        vectors = (field.reshape(count, n) for field in (self.linear, self.squares))
        matrices = (field.reshape(count, n, n) for field in (self.drift, self.diffusion))
        return QuadraticForm(self.constant.reshape(count), *vectors, *matrices)

    def __getitem__(self, index: Array | slice | int) -> "QuadraticForm":
        fields = self.constant, self.linear, self.squares, self.drift, self.diffusion
        return QuadraticForm(*(np.asarray(field[index]) for field in fields))

    def standardised(self) -> "QuadraticForm":
        """(X - constant) / std, less the processes on which no form of the batch depends.

        Their part in the drift of the others becomes diffusion.
        """
        used = ((self.linear != 0) | (self.squares != 0)).reshape(-1, self.size).any(axis=0)
        unit = np.where(self.std > 0, self.std, 1.0)[..., None]
        drift, hidden = self.drift[..., used, :][..., used], self.drift[..., used, :][..., ~used]
        diffusion = self.diffusion[..., used, :][..., used] + hidden @ transposed(hidden)
        linear, squares = self.linear[..., used] / unit, self.squares[..., used] / unit
        return QuadraticForm(np.zeros(self.shape), linear, squares, drift, diffusion)


class SquaredNorm(NamedTuple):
    """|y|^2 as a form in Z = whitening @ (y - mean), with the direction of most variance first."""

    form: QuadraticForm
    whitening: Array


def squared_norm(mean: Array, covariance: Array, cross: Array, rates: Array) -> SquaredNorm:
    """The squared length of a Gaussian vector y with `cross` = <y' y^T> and `rates` = <y' y'^T>, or of a batch.

    Directions without variance keep only their mean.
    """
    variances, axes = np.linalg.eigh(covariance)
    variances, axes = variances[..., ::-1], transposed(axes[..., ::-1])
    alive = variances > NO_VARIANCE * np.maximum(variances[..., :1], 0.0)
    variances = np.where(alive, variances, 0.0)
    whitening = axes / np.sqrt(np.where(alive, variances, np.inf))[..., None]
    linear = 2 * _apply(axes, mean) * np.sqrt(variances)
    whitened = (whitening @ matrix @ transposed(whitening) for matrix in (cross, rates))
    return SquaredNorm(QuadraticForm.of(np.sum(mean**2, axis=-1), linear, variances, *whitened), whitening)


def transposed(matrices: Array) -> Array:
    return np.swapaxes(matrices, -1, -2)


def _apply(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]


def _semidefinite(difference: Array, whole: Array) -> Array:
    """A conditional covariance without what rounding left in it, judged against the `whole` covariance.

    Cholesky's elimination skips the pivots that are noise, so a fault in a late, weak direction cannot leak into an
    earlier one.
    """
    rest = (difference + transposed(difference)) / 2
    noise = 1e-13 * np.abs(np.diagonal(whole, axis1=-2, axis2=-1))
    factor = np.zeros(rest.shape)
    for j in range(rest.shape[-1]):
        column = rest[..., j:, j] - _apply(factor[..., j:, :j], factor[..., j, :j])
        pivot = column[..., :1]
        factor[..., j:, j] = column / np.sqrt(np.where(pivot > noise[..., j : j + 1], pivot, np.inf))
        # No entry may use more variance than its row has left.
        left = np.diagonal(rest, axis1=-2, axis2=-1)[..., j:] - np.sum(factor[..., j:, :j] ** 2, axis=-1)
        bound = np.sqrt(np.maximum(left, 0.0))
        factor[..., j:, j] = np.clip(factor[..., j:, j], -bound, bound)
    return factor @ transposed(factor)
