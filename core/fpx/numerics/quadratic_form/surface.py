"""The Gaussian vector and its rate of change at an upcrossing of a quadratic form.

The vector lies on the limit surface, with its density weighted by the outward speed. Candidates come from the Gaussian
law tilted to the saddle point, each moved onto the surface along one coordinate. Weighing a candidate against all the
coordinates that could have led to it (the balance heuristic of Veach and Guibas, 1995) keeps the weights bounded.
"""

import math
from functools import cached_property

import numpy as np
import scipy

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.numerics import normal
from fpx.numerics.quadratic_form.exact import Exact
from fpx.numerics.quadratic_form.form import QuadraticForm

_POOLS = 512, 8192


class Surface:
    """The surface X = level of one form. The vector's law is the same at a downcrossing, but for the speed's sign."""

    def __init__(self, form: QuadraticForm, level: float) -> None:
        self.form = form
        self.level = level
        self._tilt = float(Exact(form).saddle(level))
        if math.isnan(self._tilt):
            raise FpxError("the load never reaches this level")
        self._means, self._variances = form.tilted(self._tilt)
        spread = self._variances * (form.gradient(self._means) ** 2 + 2 * form.squares**2 * self._variances)
        self._shares = np.sqrt(spread) / np.sqrt(spread).sum()

    def draw(self, count: int, rng: np.random.Generator, direction: int = 1) -> tuple[Array, Array]:
        """Z and Z', a row for each of `count` independent upcrossings, or downcrossings if `direction` is -1."""
        kept: list[Array] = []
        bound = 0.0
        while sum(map(len, kept)) < count:
            z, weights = self._candidates(int(np.clip(12 * count, *_POOLS)), rng, direction)
            bound = max(bound, weights.max(initial=0.0))
            if not bound > 0:
                raise FpxError("the load never crosses this level")
            kept.append(z[rng.random(len(z)) * bound < weights])
        z = np.concatenate(kept)
        z = z[rng.permutation(len(z))[:count]]
        return z, self._rates(z, rng, direction)

    def log_rate(self, count: int, rng: np.random.Generator) -> float:
        """Rice's surface integral from `count` candidates: a check on the contour integral that shares none of it."""
        weights = self._candidates(count, rng, 1)[1]
        cumulant = np.sum(self._tilt * self.form.linear * self._means + np.log(self._variances)) / 2
        return float(cumulant + self._tilt * (self.form.constant - self.level) + np.log(weights.sum() / count))

    def _candidates(self, count: int, rng: np.random.Generator, direction: int) -> tuple[Array, Array]:
        """Points of the surface, up to two a draw, and their weights."""
        form, deviations = self.form, np.sqrt(self._variances)
        z = self._means + deviations * rng.standard_normal((count, form.size))
        rows, axes = np.arange(count), rng.choice(form.size, count, p=self._shares)
        z[rows, axes] = 0.0
        a, b, c = form.squares[axes], form.linear[axes], form.value(z) - self.level
        with np.errstate(divide="ignore", invalid="ignore"):
            q = -(b + np.copysign(np.sqrt(b * b - 4 * a * c), b)) / 2
            roots = np.concatenate([q / a, c / q])
        rows, axes = np.tile(rows, 2), np.tile(axes, 2)
        found = np.abs(roots - self._means[axes]) < 12 * deviations[axes]
        z = z[rows[found]]
        z[np.arange(len(z)), axes[found]] = roots[found]
        slope = form.gradient(z)
        proposal = (np.abs(slope) * np.exp(-normal.log_pdf((z - self._means) / deviations))) @ (
            self._shares * deviations
        )
        mean, std = self._speed(z, slope)
        return z, _beyond(np.zeros(len(z)), direction * mean, std) / proposal

    def _speed(self, z: Array, slope: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation of X' given Z."""
        variance = np.sum((slope @ self.form.diffusion) * slope, axis=1)
        mean = np.sum((z @ self.form.drift.T) * slope, axis=1)
        return mean, np.maximum(np.sqrt(np.maximum(variance, 0.0)), 1e-12 * np.abs(mean) + 1e-150)

    @cached_property
    def _diffusion_root(self) -> Array:
        variances, axes = np.linalg.eigh(self.form.diffusion)
        return axes * np.sqrt(np.maximum(variances, 0.0))

    def _rates(self, z: Array, rng: np.random.Generator, direction: int) -> Array:
        """Z' given Z, with X' drawn in proportion to its size."""
        slope = self.form.gradient(z)
        mean, std = self._speed(z, slope)
        speed = direction * _size_biased(direction * mean, std, rng.random(len(z)))
        rates = z @ self.form.drift.T + rng.standard_normal(z.shape) @ self._diffusion_root.T
        gap = (speed - np.sum(slope * rates, axis=1)) / std**2
        return rates + (slope @ self.form.diffusion) * gap[:, None]


def _beyond(x: Array, mean: Array, std: Array) -> Array:
    """E[Y; Y > x] for a Gaussian Y."""
    a = np.clip((x - mean) / std, -40, 40)
    return np.maximum(std * np.exp(normal.log_pdf(a)) + mean * scipy.special.ndtr(-a), 0.0)


def _size_biased(mean: Array, std: Array, uniform: Array) -> Array:
    """Quantiles of the density proportional to y times a Gaussian density, for y > 0."""
    low = np.maximum(mean - 9 * std, 0.0)
    width = np.maximum(mean, 0.0) + 9 * std - low
    target = uniform * _beyond(np.zeros(mean.shape), mean, std)
    for _ in range(24):
        width = width / 2
        low = np.where(_beyond(low + width, mean, std) > target, low + width, low)
    return low + width / 2
