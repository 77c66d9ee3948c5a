"""Saddlepoint approximations for a quadratic form, or a batch of them (Daniels 1954; Rychlik, lecture II).

The Laplace transform of the crossing rate is M(s) g(s), where g is the mean upward speed under the density tilted by
exp(s X). Everything here is a function of the tilt, whose trailing axes broadcast against a batch.
"""

import numpy as np

from fpx.arrays import Array
from fpx.numerics import normal
from fpx.numerics.quadratic_form.form import QuadraticForm, transposed

_NUDGE = 0.02  # of the tilt, in reciprocal standard deviations of the tilted load


def cumulants(form: QuadraticForm, s: Array) -> tuple[Array, Array, Array]:
    """The variance, skewness and excess kurtosis of the tilted load."""
    means, variances = form.tilted(s)
    slopes, squares = form.gradient(means) ** 2 * variances, form.squares * variances
    variance = np.sum(slopes + 2 * squares**2, axis=-1)
    slopes, squares = slopes / variance[..., None], squares / np.sqrt(variance)[..., None]
    skewness = np.sum(6 * slopes * squares + 8 * squares**3, axis=-1)
    return variance, skewness, 48 * np.sum(slopes * squares**2 + squares**4, axis=-1)


def rarity(form: QuadraticForm, s: Array) -> Array:
    """s K'(s) - K(s), which is half the square of a Gaussian load's level in standard deviations."""
    means, variances = form.tilted(s)
    return np.sum(means**2 + (variances - 1) - np.log(variances), axis=-1) / 2


def leading_log_rate(form: QuadraticForm, s: Array) -> Array:
    """ln of the upcrossing rate if the tilted load and its speed were Gaussian."""
    return _log_speed(form, s) - np.log(cumulants(form, s)[0]) / 2 - rarity(form, s) - 2 * normal.LOG_SQRT_2PI


def correction(form: QuadraticForm, s: Array) -> Array:
    """The next term of ln rate: from the shapes of the tilted load and speed, and the change of speed with the tilt."""
    variance, skewness, kurtosis = cumulants(form, s)
    lower, here, upper = (_log_speed(form, s + step / np.sqrt(variance)) for step in (-_NUDGE, 0.0, _NUDGE))
    slope, bend = (upper - lower) / (2 * _NUDGE), (upper - 2 * here + lower) / _NUDGE**2
    shapes = kurtosis / 8 - 5 * skewness**2 / 24 - _speed_kurtosis(form, s, np.exp(here)) / 24
    return shapes + (slope * skewness - slope**2 - bend) / 2


def normal_score(form: QuadraticForm, s: Array) -> Array:
    """The z with P(X < level) = Phi(z), by Barndorff-Nielsen's formula. The tilt must not be close to zero."""
    root = np.sign(s) * np.sqrt(2 * rarity(form, s))
    return root + np.log(s * np.sqrt(cumulants(form, s)[0]) / root) / root


def _log_speed(form: QuadraticForm, s: Array) -> Array:
    random, steady = form.speed_variances(s)
    return np.log(np.maximum(random + steady, 1e-300)) / 2


def _speed_kurtosis(form: QuadraticForm, s: Array, speed: Array) -> Array:
    """Given Z, the speed is Gaussian. Its mean is a.z + z.T z in a standard z, and its variance has p.z + z.S z."""
    means, variances = form.tilted(s)
    roots = np.sqrt(variances)
    turning = form.squares[..., :, None] * form.drift
    turning = turning + transposed(turning)
    spreading = 4 * form.squares[..., :, None] * form.diffusion
    unit = speed[..., None, None]
    t = np.einsum("...i,...j->...ij", roots, roots / speed[..., None])  # The matrices are large, so work in place.
    big_s = spreading * form.squares[..., None, :] * t
    big_s /= unit
    t *= turning
    a = roots[..., None] * (transposed(form.drift) @ form.linear[..., None] + 2 * turning @ means[..., None]) / unit
    p = roots[..., None] * (spreading @ form.gradient(means)[..., None]) / unit**2
    t_squared, pushed = t @ t, t @ a
    vectors = 48 * pushed**2 + 12 * a * (big_s @ a) + 24 * pushed * p + 3 * p**2
    traces = [np.einsum("...ij,...ij", *pair) for pair in ((t_squared, t_squared), (t_squared, big_s), (big_s, big_s))]
    return vectors.sum(axis=(-2, -1)) + 48 * (traces[0] + traces[1]) + 6 * traces[2]
