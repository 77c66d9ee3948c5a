"""The shape of a homogeneous field: its summits, its specular points, and how its contours move."""

import math

import numpy as np

from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.models.field.structure import Structure

_T3_NINTH_DECILE = 1.6377443536962102


def spatial_gradient(structure: Structure) -> Array:
    """The covariance of the gradient in space, or a refusal if the field is flat along some direction."""
    tensor = structure.gradient[: structure.dimension, : structure.dimension]
    sizes = np.linalg.eigvalsh(tensor)
    if sizes[0] <= 1e-14 * (sizes[-1] if len(sizes) > 1 else structure.gradient[-1, -1] ** 2 * structure.timed):
        raise InapplicableError("the field is flat along its crests, as a long-crested sea is")
    return tensor


def stationary_densities(structure: Structure) -> tuple[float, float]:
    """The number of local maxima, and of all points without slope, in a unit of length, area or volume."""
    fourth = structure.fourth_moments()
    frame = np.linalg.inv(np.linalg.cholesky(spatial_gradient(structure)))
    volume = 1 / float(np.linalg.det(frame))
    fourth = np.einsum("ai,bj,ck,dl,ijkl->abcd", frame, frame, frame, frame, fourth)
    ruggedness = math.sqrt(fourth[0, 0, 0, 0]) / math.tau
    if structure.dimension == 1:
        return volume * ruggedness, 2 * volume * ruggedness
    if structure.dimension == 2:
        every = volume * _mean_determinant(fourth) / math.tau
        return every / 4, every
    # Every field in three dimensions here is isotropic in this frame: Bardeen, Bond, Kaiser and Szalay (1986).
    common = volume * ruggedness**3 * math.pi / 27
    return common * (29 - 6 * math.sqrt(6)), common * 4 * 29


def _mean_determinant(fourth: Array) -> float:
    """E|Z_xx Z_yy - Z_xy^2|, from the eigenvalues of Rychlik's eq. 5.8 and the characteristic function."""
    pairs = np.array([[0, 0], [0, 1], [1, 1]])
    covariance = fourth[pairs[:, :1], pairs[:, 1:], pairs[:, 0], pairs[:, 1]]
    roots = np.linalg.eigvals(covariance @ [[0, 0, 0.5], [0, -1, 0], [0.5, 0, 0]]).real
    step, size = 0.25, np.abs(roots).max()
    t = np.exp(np.arange(-18, 24, step)) / size
    products = 2 * t[:, None] * roots
    log_modulus, phase = -np.log1p(products**2).sum(axis=1) / 4, np.arctan(products).sum(axis=1) / 2
    shortfall = -np.expm1(log_modulus) + 2 * np.exp(log_modulus) * np.sin(phase / 2) ** 2
    return float(2 / math.pi * step * np.sum(shortfall / t))


def specular_density(structure: Structure, slopes: Array) -> Array:
    """The density of the points at which a field of unit variance has each gradient: Rychlik's Example 17."""
    steepness = np.sum(slopes * np.linalg.solve(spatial_gradient(structure), slopes.T).T, axis=1)
    return stationary_densities(structure)[1] * np.exp(-0.5 * steepness)


class ContourMotion:
    """The velocity of a contour along its gradient, sampled by length of contour: Rychlik's eqs. 5.14 and 5.16.

    Given the direction of the gradient, the speed is `drift + scatter T`, where sqrt(3) T is Student's t with three
    degrees of freedom. It is positive uphill, so the front of a wave has a negative speed. No level enters.
    """

    def __init__(self, structure: Structure) -> None:
        self._inverse = np.linalg.inv(spatial_gradient(structure))
        lean = structure.gradient[:-1, -1]
        self._velocity = -self._inverse @ lean
        variance = structure.gradient[-1, -1]
        self._residual = math.sqrt(max(variance + lean @ self._velocity, 1e-12 * variance))
        # Directions that are evenly spaced once the gradient is made isotropic resolve the narrowest of seas.
        even = (np.arange(720) + 0.5) * math.tau / 720
        stretched = np.column_stack([np.cos(even), np.sin(even)]) @ np.linalg.cholesky(spatial_gradient(structure)).T
        lengths = np.linalg.norm(stretched, axis=1)
        self._angles, self._shares = np.arctan2(stretched[:, 1], stretched[:, 0]), lengths / lengths.sum()
        self._total = math.tau * lengths.mean() / math.sqrt(np.linalg.det(self._inverse))

    def _along(self, angles: Array) -> tuple[Array, Array, Array]:
        """The size s of the gradient in each direction, the drift and the scatter."""
        units = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
        size = np.sum(units @ self._inverse * units, axis=-1) ** -0.5
        return size, units @ self._velocity, self._residual / size

    def direction_density(self, angles: Array) -> Array:
        """The share of the contour per radian."""
        return self._along(angles)[0] ** 3 / self._total

    def deciles(self, angles: Array) -> tuple[Array, Array, Array]:
        """The speeds below which lie 10, 50 and 90 % of the contour that faces each way."""
        _, drift, scatter = self._along(angles)
        reach = scatter * _T3_NINTH_DECILE / math.sqrt(3)
        return drift - reach, drift, drift + reach

    def density(self, angles: Array, speeds: Array) -> Array:
        """The joint density of direction and signed speed."""
        _, drift, scatter = self._along(angles)
        return self.direction_density(angles) * 2 / (math.pi * scatter * (1 + ((speeds - drift) / scatter) ** 2) ** 2)

    def share_slower(self, speeds: Array) -> Array:
        """The share of all contour that moves, either way, at less than each speed."""
        _, drift, scatter = self._along(self._angles)
        high, low = ((sign * speeds[:, None] - drift) / scatter for sign in (1, -1))
        return (np.arctan(high) + high / (1 + high**2) - np.arctan(low) - low / (1 + low**2)) @ self._shares / math.pi

    def speed_quantiles(self, shares: Array) -> Array:
        """The inverse of `share_slower`, by bisection."""
        _, drift, scatter = self._along(self._angles)
        low, high = np.zeros(len(shares)), np.full(len(shares), 100 * np.max(np.abs(drift) + scatter))
        for _ in range(60):
            middle = (low + high) / 2
            slow = self.share_slower(middle) < shares
            low, high = np.where(slow, middle, low), np.where(slow, high, middle)
        return (low + high) / 2
