"""The most likely loads to take a nonlinear oscillator far at given times: Farasyn, section 6.1.3.

A design point is the nearest point of standard normal space at which the response reaches a level. It is also the
point of greatest response at its distance, and is found so here: a few distances then serve every level.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.models.transient.adjoint import gradient
from fpx.models.transient.dynamics import Coefficients, Dynamics
from fpx.models.transient.springs import Spring

_ROUNDS = 80
_MEMORY = 12
_TOLERANCE = 2e-4
_LONGEST_MOVE = 0.5


class DesignPoints(NamedTuple):
    """For each search: the greatest response, how fast its normal turns (per radian), and whether it ended well."""

    reach: Array
    speed: Array
    converged: Array


def design_points(dynamics: Dynamics, ends: Array, radii: Array, show: Callable[[float], None]) -> DesignPoints:
    """One search for each pair of a step and a distance, all at once."""

    def evaluate(directions: Array, rows: Array) -> tuple[Array, Array]:
        value, slope = gradient(dynamics, radii[rows, None] * directions, ends[rows])
        return value, radii[rows, None] * slope

    directions, converged = _climb(evaluate, _mirror_images(dynamics, ends, radii), show)
    reach, normal = gradient(dynamics, radii[:, None] * directions, ends)
    turn = gradient(dynamics, radii[:, None] * directions, ends, component=1)[1]
    size = _dot(normal, normal)
    speed = np.sqrt(np.maximum(_dot(turn, turn) / size - (_dot(turn, normal) / size) ** 2, 0.0))
    return DesignPoints(reach, speed, converged)


def _mirror_images(dynamics: Dynamics, ends: Array, radii: Array) -> Array:
    """Directions to start from: the load that pushes along the elastic free vibration, run backwards from the peak.

    Under white noise this is the design point of any elastic oscillator.
    """
    spring = Spring(max(dynamics.springs[0].cubic, 0.0))
    elastic = Dynamics([spring], dynamics.frame, dynamics.drive, dynamics.gain, dynamics.step, dynamics.steps)
    ones, halves = np.ones(len(ends)), np.arange(2 * dynamics.steps + 1)
    start = np.stack([spring.amplitude(radii), 0 * ones])
    by = Coefficients(ones, ones)
    speeds = elastic.integrate(np.zeros((len(halves), len(ends))), by, start=start)[:, 1]
    loads = [np.interp(end - halves / 2, np.arange(len(speeds)), -speeds[:, row]) for row, end in enumerate(ends)]
    return _unit(np.pad(dynamics.gain * dynamics.drive.transpose(np.array(loads)), ((0, 0), (0, 2))))


def _climb(
    evaluate: Callable[[Array, Array], tuple[Array, Array]], points: Array, show: Callable[[float], None]
) -> tuple[Array, Array]:
    """Limited-memory BFGS on the unit sphere for each row. A step that fails is tried again, shorter, next round."""
    rows = np.arange(len(points))
    values, gradients = evaluate(points, rows)
    scales = 1 / np.sqrt(_dot(gradients, gradients))
    slopes = _tangent(gradients, points)
    moves, changes = np.zeros((2, _MEMORY, *points.shape))
    trust, calm = np.ones(len(points)), np.zeros(len(points))
    for round_ in range(_ROUNDS):
        step = _tangent(_two_loops(slopes[rows], moves[:, rows], changes[:, rows], scales[rows]), points[rows])
        gain = _dot(step, slopes[rows]) * trust[rows]
        calm[rows] = np.where(gain < _TOLERANCE * np.abs(values[rows]), calm[rows] + 1, 0)
        step, rows = step[calm[rows] < 3], rows[calm[rows] < 3]
        show(max(round_ / _ROUNDS, 1 - len(rows) / len(points)))
        if not rows.size:
            break
        length = trust[rows] * _LONGEST_MOVE / np.maximum(np.sqrt(_dot(step, step)), _LONGEST_MOVE)
        tried = _unit(points[rows] + length[:, None] * step)
        new_values, gradients = evaluate(tried, rows)
        new_slopes = _tangent(gradients, tried)
        move, change = tried - points[rows], slopes[rows] - new_slopes
        better = new_values > values[rows]
        curved = better & (_dot(move, change) > 0)
        for memory, newest in ((moves, move), (changes, change)):
            memory[:, rows[curved]] = np.concatenate([memory[1:, rows[curved]], newest[None, curved]])
        scales[rows[curved]] = _dot(move, change)[curved] / _dot(change, change)[curved]
        trust[rows] = np.where(better, np.minimum(3 * trust[rows], 1.0), trust[rows] / 4)
        kept = rows[better]
        points[kept], values[kept], slopes[kept] = tried[better], new_values[better], new_slopes[better]
    return points, calm > 0


def _two_loops(slope: Array, moves: Array, changes: Array, scale: Array) -> Array:
    """The slope times the BFGS estimate of the inverse curvature. Empty places in the memory do nothing."""
    curvatures = _dot(moves, changes)
    inverses = np.divide(1.0, curvatures, out=np.zeros(curvatures.shape), where=curvatures > 0)
    shares = np.zeros(curvatures.shape)
    for age in reversed(range(len(moves))):
        shares[age] = inverses[age] * _dot(moves[age], slope)
        slope = slope - shares[age, :, None] * changes[age]
    step = scale[:, None] * slope
    for age in range(len(moves)):
        step = step + (shares[age] - inverses[age] * _dot(changes[age], step))[:, None] * moves[age]
    return step


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("...i,...i->...", first, second)


def _unit(vectors: Array) -> Array:
    return vectors / np.sqrt(_dot(vectors, vectors))[:, None]


def _tangent(vectors: Array, points: Array) -> Array:
    return vectors - _dot(vectors, points)[:, None] * points
