"""Ditlevsen's family of duration distributions, fitted to his eq. 18."""

import math

import numpy as np

from fpx.arrays import Array
from fpx.report import RATE, Column

_EDGES = np.array([0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98])
_BOUNDS = np.array([[0.0, 1.0], [0.0, 1.0], [0.0, 12.0]])
_GRID = np.linspace(0, 1, 13)


def family_survival(times: Array, a: Array, b: Array, alpha: Array | float, beta: Array) -> Array:
    """Ditlevsen (1986), eq. 32, with times in mean durations."""
    return a * np.exp(-alpha * times) + b * np.exp(-beta * times) + (1 - a - b) * np.exp(-math.pi / 4 * times**2)


def fit_family(times: Array, uncorrected: Array, corrected: Array, mean: float) -> list[Column]:
    """The parameters, and the `misfit`: the largest difference in probability from the `corrected` survival.

    As in the paper, alpha is first one over the mean while a, b and beta minimise the chi-square of Appendix V against
    the `uncorrected` survival. Then alpha alone is changed to restore the mean (eq. 33).
    """
    scaled = np.minimum(times / mean, 1e3)
    edges = np.concatenate([[0.0], np.interp(_EDGES, 1 - uncorrected, scaled), [1e3]])
    cells = np.diff([0.0, *_EDGES, 1.0])
    bounds = _BOUNDS
    for _ in range(9):
        grid = np.meshgrid(*(low + (high - low) * _GRID for low, high in bounds))
        points = np.column_stack([axis.ravel() for axis in grid])
        a, b, beta = _parameters(points.T[:, :, None])
        fitted = np.maximum(-np.diff(family_survival(edges, a, b, 1.0, beta)), 1e-12)
        best = points[np.argmin(np.sum(cells**2 / fitted, axis=1))]
        reach = np.diff(bounds)[:, 0] / 4
        bounds = np.clip(np.column_stack([best - reach, best + reach]), _BOUNDS[:, :1], _BOUNDS[:, 1:])
    a, b, beta = _parameters(best)
    if a == 0 or beta == 1:
        a, b, beta = a + b, 0 * b, np.ones(())
    alpha = a / (a + b - b / beta) if b > 0 else 1.0
    misfit = np.max(np.abs(family_survival(scaled, a, b, alpha, beta) - corrected))
    return [
        Column("a", float(a)),
        Column("b", float(b)),
        Column("c", float(max(1 - a - b, 0.0))),
        Column("alpha", float(alpha / mean), RATE),
        Column("beta", float(beta / mean) if b > 0 else math.nan, RATE),
        Column("misfit", float(misfit)),
    ]


def _parameters(point: Array) -> tuple[Array, Array, Array]:
    """a, b and beta, from the weight of the two exponentials, the part of it that is b, and ln beta."""
    weight, part, log_beta = point
    return weight * (1 - part), weight * part, np.exp(log_beta)
