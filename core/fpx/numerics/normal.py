"""The standard normal distribution and sums of probabilities, in logarithms."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array

LOG_SQRT_2PI = 0.5 * math.log(2 * math.pi)
HALF_WIDTH_95 = 1.959963984540054
"""Of a 95 % interval, in standard errors."""

# Loading scipy.special costs as much as the rest of a closed-form run, so small arrays use math.erfc.
_SMALL = 1000
_ERFC_UNDERFLOWS = 37.0


def log_pdf(x: ArrayLike) -> Array:
    """ln phi(x)."""
    return -0.5 * np.square(x) - LOG_SQRT_2PI


def log_cdf(x: ArrayLike) -> Array:
    """ln Phi(x), in full precision in both tails."""
    x = np.asarray(x, dtype=float)
    if x.size > _SMALL:
        from scipy.special import log_ndtr

        return log_ndtr(x)
    return np.array([_log_cdf(value) for value in x.ravel().tolist()]).reshape(x.shape)


def _log_cdf(x: float) -> float:
    if x > 0:
        return math.log1p(-0.5 * math.erfc(x / math.sqrt(2)))
    if x > -_ERFC_UNDERFLOWS:
        return math.log(0.5 * math.erfc(-x / math.sqrt(2)))
    z = 1 / (x * x)
    series = -z * (1 - 3 * z * (1 - 5 * z * (1 - 7 * z * (1 - 9 * z))))
    return -0.5 * x * x - math.log(-x) - LOG_SQRT_2PI + math.log1p(series)


def quantile_of_log(log_probability: ArrayLike) -> Array:
    """The x with ln Phi(x) = `log_probability`."""
    logs = np.asarray(log_probability, dtype=float)
    if logs.size > _SMALL or not np.all((logs > -700) & (logs < -1e-300)):
        from scipy.special import ndtri_exp

        return ndtri_exp(logs)
    from statistics import NormalDist

    inverse = NormalDist().inv_cdf
    values = [inverse(math.exp(v)) if v < -1 else -inverse(-math.expm1(v)) for v in logs.ravel().tolist()]
    return np.array(values).reshape(logs.shape)


def log_sum(logs: Array, axis: int = -1) -> Array:
    """ln of the sum of the exponentials. An empty sum gives minus infinity, and NaN stays."""
    top = np.max(logs, axis=axis, keepdims=True, initial=-np.inf)
    with np.errstate(divide="ignore", over="ignore"):
        shifted = np.maximum(logs - np.where(np.isfinite(top), top, 0.0), -700.0)  # Underflow is slow.
        return np.log(np.exp(shifted).sum(axis=axis)) + np.squeeze(top, axis)


def log_complement(log_probability: ArrayLike) -> Array:
    """ln(1 - p) from ln p."""
    logs = np.minimum(log_probability, 0.0)
    with np.errstate(divide="ignore"):
        return np.where(logs < -math.log(2), np.log1p(-np.exp(logs)), np.log(-np.expm1(logs)))


def log_minus_log_complement(log_probability: ArrayLike) -> Array:
    """ln(-ln(1 - p)) from ln p: the log cumulative hazard of an event of probability p."""
    logs = np.asarray(log_probability, dtype=float)
    with np.errstate(divide="ignore"):
        return np.where(logs < -40, logs, np.log(-log_complement(logs)))


def log_probability_of(log_cumulative_hazard: ArrayLike) -> Array:
    """ln(1 - exp(-H)) from ln H: the inverse of `log_minus_log_complement`."""
    logs = np.asarray(log_cumulative_hazard, dtype=float)
    return np.where(logs < -40, logs, log_complement(-np.exp(np.minimum(logs, 700))))
