"""Two correlated standard normal numbers, each beyond its own threshold."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array
from fpx.numerics import normal
from fpx.numerics.quadrature import gauss_rule

_FAR = 1e4
_WEAK = 0.2  # Below this the integrand is nearly flat.


def _rule(count: int) -> tuple[Array, Array]:
    """Gauss points on (0, 1), crowded towards 1, where the integrand turns sharply if the correlation is near 1."""
    nodes, weights = gauss_rule(count)
    return 1 - ((1 - nodes) / 2) ** 2, weights * (1 - nodes) / 2


_FINE, _COARSE = _rule(32), _rule(4)


def _swept(
    given: ArrayLike, other: ArrayLike, start: float, correlation: ArrayLike, rule: tuple[Array, Array] = _FINE
) -> Array:
    """The change in P(Z2 > other | Z1 > given) as the correlation goes from `start` to its value.

    The derivative of the joint probability by the correlation is the joint density (Plackett's identity), which is
    integrated over the arcsine of the correlation. Each term is divided by P(Z1 > given) in logarithms.
    """
    a, b = np.clip(given, -_FAR, _FAR), np.clip(other, -_FAR, _FAR)
    span = np.arcsin(np.clip(correlation, -1.0, 1.0)) - math.asin(start)
    base = -0.5 * a**2 - normal.log_cdf(-a)
    total = np.zeros(np.broadcast_shapes(a.shape, b.shape, span.shape))
    for node, weight in zip(*rule, strict=True):
        tangent = np.tan(math.asin(start) + node * span)
        total += weight * np.exp(base - 0.5 * (b * np.sqrt(1 + tangent**2) - a * tangent) ** 2)
    return total * span / math.tau


def dependence(given: ArrayLike, other: ArrayLike, correlation: ArrayLike) -> Array:
    """P(Z2 > other | Z1 > given) - P(Z2 > other)."""
    a, b, rho = np.broadcast_arrays(np.clip(given, -_FAR, _FAR), np.clip(other, -_FAR, _FAR), correlation)
    weak = np.abs(rho) * (1 + np.abs(a)) * (1 + np.abs(b)) < _WEAK
    found = np.empty(weak.shape)
    for part, rule in ((weak, _COARSE), (~weak, _FINE)):
        if part.any():
            found[part] = _swept(a[part] if np.ndim(given) else given, b[part], 0.0, rho[part], rule)
    return found


def conditional(given: ArrayLike, other: ArrayLike, correlation: ArrayLike) -> Array:
    """P(Z2 > other | Z1 > given). Where a negative correlation all but rules it out, it is built up from -1."""
    log_alone = normal.log_cdf(np.negative(other))
    found = np.exp(log_alone) + dependence(given, other, correlation)
    opposed = (found < 1e-3 * np.exp(log_alone)) & (np.add(given, other) > 0)
    found = np.clip(np.where(opposed, _swept(given, other, -1.0, correlation), found), 0.0, 1.0)
    nested = np.exp(np.minimum(log_alone - normal.log_cdf(np.negative(given)), 0.0))
    return np.where(np.asarray(correlation) > 1 - 1e-12, nested, found)
