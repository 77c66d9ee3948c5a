"""The distribution of the largest value, from the curve of its cumulative hazard."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.kernel.curve import Curve


def _gumbel_rule(steps: Array) -> tuple[Array, Array]:
    """Nodes and weights for the moments of the maximum, from even steps.

    The maximum is Q(Y) for a standard Gumbel variable Y = -ln H, and Q is mostly near straight. So the trapezoidal rule
    in Y converges geometrically; the nodes widen in the long upper tail.
    """
    nodes = 3 * np.sinh(steps / 3)
    weights = np.cosh(steps / 3) * np.exp(-nodes - np.exp(-nodes))
    return nodes, weights / weights.sum()


_STEPS = np.arange(-3.0, 8.61, 0.2)
GUMBEL_NODES, GUMBEL_WEIGHTS = _gumbel_rule(_STEPS)
_FINE_STEPS = np.arange(-3.0, 8.61, 0.005)
_ROUGH = 5e-3  # standard deviations by which a moment may move when every other node is dropped
_NEGLIGIBLE_WEIGHT = 1e-4


class Largest(NamedTuple):
    """The distribution of the largest height within one duration."""

    mean: float
    std: float
    mode: float
    median: float
    error: float | None
    quantiles: Array
    quantile_errors: Array | None
    heights: Array
    """At the `GUMBEL_NODES`."""


def largest(curve: Curve, shares: Array | None = None) -> Largest:
    """The distribution whose log cumulative hazard is `curve`, with its quantiles at `shares`."""
    wanted = np.empty(0) if shares is None else np.log(-np.log(shares))
    quantiles, quantile_errors = _heights(curve, curve.invert, wanted) if wanted.size else (wanted, None)
    all_heights, errors = _heights(curve, curve.invert_distribution, np.append(-GUMBEL_NODES, math.log(math.log(2))))
    heights = _close_gaps(all_heights[:-1], GUMBEL_NODES, GUMBEL_WEIGHTS)
    mean, std = _moments(heights, GUMBEL_WEIGHTS)
    rough_mean, rough_std = _moments(heights[::2], GUMBEL_WEIGHTS[::2])
    if max(abs(rough_mean - mean), abs(rough_std - std)) > _ROUGH * std:  # Q has a kink or, in a mixture, a jump.
        nodes, weights = _gumbel_rule(_FINE_STEPS)
        mean, std = _moments(
            _close_gaps(_heights(curve, curve.invert_distribution, -nodes)[0], nodes, weights), weights
        )
    return Largest(
        mean,
        std,
        _mode(heights),
        float(all_heights[-1]),
        None if errors is None else float(GUMBEL_WEIGHTS @ np.nan_to_num(errors[:-1])),
        quantiles,
        quantile_errors,
        heights,
    )


def _heights(
    curve: Curve, invert: Callable[[Array], tuple[Array, Array | None]], targets: Array
) -> tuple[Array, Array | None]:
    heights, errors = invert(targets)
    if np.isnan(heights).any():
        top, value = curve.peak  # A hazard that levels off leaves the rest of the probability at its peak.
        if value > -np.inf:
            heights = np.where(np.isnan(heights) & (targets > value), np.nanmin([top, *heights]), heights)
    return heights, errors


def _moments(heights: Array, weights: Array) -> tuple[float, float]:
    """The mean and the standard deviation, at any scale of the load."""
    weights = weights / weights.sum()
    mean = float(weights @ heights)
    return mean, math.hypot(*(np.sqrt(weights) * (heights - mean)).tolist())


def _close_gaps(heights: Array, nodes: Array, weights: Array) -> Array:
    """A method may break down where the maximum almost never is."""
    missing = np.isnan(heights)
    if weights[missing].sum() > _NEGLIGIBLE_WEIGHT:
        return heights
    return np.interp(nodes, nodes[~missing], heights[~missing])


def density(heights: Array) -> Array:
    """The density of the maximum at the heights of the `GUMBEL_NODES`; NaN where they do not rise."""
    slope = np.gradient(heights, _STEPS) / np.cosh(_STEPS / 3)
    return np.exp(-GUMBEL_NODES - np.exp(-GUMBEL_NODES)) / np.where(slope > 0, slope, np.nan)


def _mode(heights: Array) -> float:
    """The top of a quartic through the five highest values of the log density."""
    logs = np.nan_to_num(np.log(density(heights)), nan=-np.inf)
    top = int(np.clip(np.argmax(logs), 2, len(logs) - 3))
    near = slice(top - 2, top + 3)
    if not np.isfinite(logs[near]).all():
        return float(heights[top])
    offsets, fine = np.arange(-2, 3), np.linspace(-1, 1, 2001)
    best = fine[np.argmax(np.polyval(np.polyfit(offsets, logs[near], 4), fine))]
    return float(np.polyval(np.polyfit(offsets, heights[near], 4), best))
