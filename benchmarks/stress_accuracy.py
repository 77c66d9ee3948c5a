"""The exact von Mises crossing rate against Rice's surface integral, on random tensors.

Ranks 2 and 3 are integrated over a fine grid of directions. Ranks 4 and 5 are integrated by Monte Carlo, whose own
error of about 0.1 % is in the figure. The levels reach down to rates of 1e-12 of the mean rate.
"""

import math

import numpy as np
import scipy

from fpx.numerics.quadratic_form.curves import Curves
from fpx.numerics.quadratic_form.form import squared_norm
from fpx.numerics.quadratic_form.surface import Surface
from harness import show


def random_tensor(rank, rng):
    """The mean and the three covariances of a vector driven by loads from pure tones to wide bands."""
    loads = int(rng.integers((rank + 1) // 2, rank + 2))
    phase = 1.0 if loads < rank else rng.choice([0, 0.1, 1])
    gains = rng.normal(size=(loads, rank)) + 1j * phase * rng.normal(size=(loads, rank))
    if rng.random() < 0.25:
        gains[0, :2] = 4, 4j * rng.choice([1, 0.99, 0.8])
    gains *= 10 ** (-rng.random(rank) * rng.choice([0, 0, 1, 2]))
    omega, width = np.exp(rng.normal(size=loads) * rng.choice([0.01, 0.5, 2])), rng.choice([0, 0.02, 0.1, 0.5])
    products = gains[:, :, None] * gains[:, None, :].conj()
    covariance = products.real.sum(axis=0)
    mean = rng.normal(size=rank) * rng.choice([0, 0, 0.1, 1, 5]) * math.sqrt(np.trace(covariance) / rank)
    rates = np.tensordot(omega**2 * (1 + width**2), products.real, 1)
    return mean, covariance, -np.tensordot(omega, products.imag, 1), rates


def directions(rank, axes):
    """Unit vectors and their weights. The poles of the sphere lie along the weakest direction."""
    count = 100_000 if rank == 2 else 700
    angle = (np.arange(count) + 0.5) * math.tau / count
    circle = np.column_stack([np.sin(angle), np.cos(angle)])
    if rank == 2:
        return circle, np.full(count, math.tau / count)
    height, weights = scipy.special.roots_legendre(count)
    ring = (np.sqrt(1 - height**2)[:, None, None] * circle).reshape(-1, 2)
    return np.column_stack([np.repeat(height, count), ring]) @ axes.T, np.repeat(weights, count) * math.tau / count


def by_quadrature(mean, covariance, cross, rates, levels):
    variances, axes = np.linalg.eigh(covariance)
    normals, weights = directions(len(mean), axes)
    inverse = np.linalg.inv(covariance)
    spread = np.sqrt(np.maximum(np.sum(normals @ (rates - cross @ inverse @ cross.T) * normals, axis=1), 1e-30))
    for level in levels:
        offsets = level * normals - mean
        drift = np.sum(offsets @ (cross @ inverse).T * normals, axis=1)
        speed = spread * scipy.stats.norm.pdf(drift / spread) + drift * scipy.special.ndtr(drift / spread)
        density = np.exp(-np.sum(offsets @ inverse * offsets, axis=1) / 2) / np.sqrt(np.prod(math.tau * variances))
        yield math.log(level ** (len(mean) - 1) * np.sum(weights * density * speed))


def worst_error(rank, count, rng):
    worst = 0.0
    for _ in range(count):
        tensor = random_tensor(rank, rng)
        form = squared_norm(*tensor).form
        if rank == 3 and form.squares[2] < 1e-3 * form.squares[0]:
            continue  # The grid does not resolve so thin a distribution; rank 2 covers those.
        curves = Curves(form)
        grid = math.sqrt(form.mean) + math.sqrt(form.squares[0]) * np.linspace(-0.3, 9, 200)
        logs = curves.log_rate(grid**2)
        if not np.isfinite(logs).any():
            continue  # A pure tone that rotates at constant size crosses nothing.
        levels = grid[[0, *(np.argmin(np.abs(logs - logs.max() + drop)) for drop in (1, 7, 27.6))]]
        if rank <= 3:
            expected = list(by_quadrature(*tensor, levels))
        else:
            parts = [[Surface(form, level**2).log_rate(200_000, rng) for level in levels] for _ in range(10)]
            expected = scipy.special.logsumexp(parts, axis=0) - math.log(10)
        worst = np.max([worst, *np.abs(np.expm1(curves.log_rate(levels**2) - expected))])
    return 100 * worst


if __name__ == "__main__":
    generator = np.random.default_rng(4)
    for size, tensors in ((2, 150), (3, 30), (4, 3), (5, 3)):
        show(f"Largest error of the rate at rank {size}, per cent", worst_error(size, tensors, generator), at_most=0.5)
