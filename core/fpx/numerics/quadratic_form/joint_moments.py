"""Exact joint moments of a quadratic form and its rate of change, from the series of their generating function."""

import math

import numpy as np

from fpx.arrays import Array
from fpx.numerics.quadratic_form.form import QuadraticForm


def speed_std(form: QuadraticForm) -> float:
    """The standard deviation of X'."""
    return math.sqrt(float(sum(form.speed_variances())))


def joint_moments(form: QuadraticForm, order: int) -> Array:
    """m[a, b] = E[x^a y^b] for a + b up to `order`, where x and y are X and X' in standard deviations from the mean.

    For standard w, the cumulant generating function of b.w + w.A w has 2^(k-1) tr(A^k) / k + 2^(k-3) b.A^(k-2) b as
    its term of degree k. Here A and b are linear in (s, t), so each term is held as its coefficients of rising t.
    """
    vectors, matrices = _in_white_noise(form)
    powers = [np.eye(vectors.shape[1])[None]]
    for _ in range(order):
        powers.append(_raised(powers[-1] @ matrices[0], powers[-1] @ matrices[1]))
    cumulants: dict[int, Array] = {}
    series: list[Array] = [np.ones(1), np.zeros(2)]
    for k in range(2, order + 1):
        half = _raised(powers[k - 2] @ vectors[0], powers[k - 2] @ vectors[1])
        shifted = _raised(half @ vectors[0], half @ vectors[1])
        cumulants[k] = 2 ** (k - 1) / k * np.trace(powers[k], axis1=1, axis2=2) + 2.0 ** (k - 3) * shifted
        series.append(np.sum([j * np.convolve(term, series[k - j]) for j, term in cumulants.items()], axis=0) / k)
    moments = np.full((order + 1, order + 1), np.nan)
    for k, terms in enumerate(series):
        for b, term in enumerate(terms):
            moments[k - b, b] = term * math.factorial(k - b) * math.factorial(b)
    return moments


def _raised(with_s: Array, with_t: Array) -> Array:
    """The coefficients of s times one polynomial plus t times another."""
    nothing = np.zeros_like(with_s[:1])
    return np.concatenate([with_s, nothing]) + np.concatenate([nothing, with_t])


def _in_white_noise(form: QuadraticForm) -> tuple[Array, Array]:
    """The b and A of x and of y, in a standard vector that holds Z and what is new in Z'."""
    variances, axes = np.linalg.eigh(form.diffusion)
    value = np.eye(form.size, 2 * form.size)
    rate = np.hstack([form.drift, axes * np.sqrt(np.maximum(variances, 0.0))])
    mixed = value.T * form.squares @ rate
    units = np.array([float(form.std), speed_std(form)])
    vectors = np.stack([form.linear @ value, form.linear @ rate]) / units[:, None]
    return vectors, np.stack([value.T * form.squares @ value, mixed + mixed.T]) / units[:, None, None]
