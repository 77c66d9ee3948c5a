"""The tube formula for a nonlinear oscillator, linearised at its design point at each time: Farasyn, section 6.1.

Design points are found at 12 times and 6 distances, and one run serves every level. The result is too high where the
phase of the response depends on its size or on an uncertain frequency, because the limit surface then curves away from
its tangent.
"""

import math
from functools import lru_cache

import numpy as np
import scipy

from fpx import notices
from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate
from fpx.models.transient.design_points import design_points
from fpx.models.transient.event import EventSurvival
from fpx.models.transient.grid import PARTS
from fpx.models.transient.history import History
from fpx.models.transient.nonlinear import NonlinearTransient
from fpx.models.transient.tube import log_tube, warn_past_one
from fpx.numerics import normal
from fpx.report import RATE, SECONDS, Column

RADII = np.array([1.0, 2.0, 3.0, 4.0, 5.5, 7.5])
_LADDER = np.linspace(0.0, RADII[-1], 61)
_TIMES = 12
_NUMBERS_AT_ONCE = 200_000
_QUIET = 0.02
# Hysteresis makes some searches creep at the end, and a sixth of them doing so costs about 1 % of the probability.
_SETTLED = 0.7


class Linearised:
    """At each node, the displacement that the structure reaches at each distance of `_LADDER`, and the turning speed.

    Design points are found at a few times. Between them the reach keeps its ratio to the linear structure's.
    """

    def __init__(self, process: NonlinearTransient, duration: float) -> None:
        self.response = process.until(duration)
        grid = self.response.grid
        linear = History(grid, process.source.on(grid), np.zeros((2, len(grid))))
        ends = _search_steps(grid.index, linear.std, self.response.gain[:, 0])
        reach, speed, converged = self._search(ends)
        self.converged = float(converged.mean())
        ratio = np.maximum(reach, 1e-9) * process.unit / np.outer(linear.std[grid.node_at(ends * grid.step)], RADII)
        self.reach = np.exp(_spread(np.log(ratio), ends, grid.index)) * np.outer(linear.std, _LADDER)
        self.reach = np.maximum.accumulate(self.reach, axis=1)
        self.speed = process.frequency * _spread(speed, ends, grid.index)
        self.live = linear.live

    def _search(self, ends: Array) -> Array:
        dynamics = self.response.dynamics
        steps, radii = np.repeat(ends, len(RADII)), np.tile(RADII, len(ends))
        size = max(_NUMBERS_AT_ONCE // max(dynamics.size, dynamics.steps), len(RADII))
        found = []
        with notices.progress("Finding design points") as show:
            for start in range(0, len(steps), size):
                part = slice(start, start + size)

                def show_part(share: float, start: int = start) -> None:
                    show((start + share * min(size, len(steps) - start)) / len(steps))

                found.append(design_points(dynamics, steps[part], radii[part], show_part))
        return np.hstack(found).reshape(3, len(ends), len(RADII))

    def edges(self, barrier: Barrier) -> list[tuple[Array, Array]]:
        """For each closed side, by level and node: the distance of the design point, and the turning speed there."""
        found = []
        for sign, levels in ((1.0, barrier.upper), (-1.0, barrier.lower)):
            if np.isfinite(levels).any():
                gap = sign * (levels[:, None] / self.response.gain[:, 0] - self.response.offset[:, 0])
                distance, speed = self._invert(np.abs(gap))
                distance = np.where(self.live, np.minimum(distance, 1e100), 1e100)
                found.append((np.where(gap >= 0, distance, -distance), speed))
        return found

    def _invert(self, displacement: Array) -> tuple[Array, Array]:
        """Straight lines between the rungs of the ladder, and on from the last two."""
        nodes = np.arange(len(self.reach))
        rung = np.zeros(displacement.shape, dtype=int)
        for reach in self.reach.T[1:-1]:
            rung += displacement > reach
        low, high = self.reach[nodes, rung], self.reach[nodes, rung + 1]
        share = (displacement - low) / np.maximum(high - low, 1e-12 * self.reach.max())
        slow, fast = self.speed[nodes, rung], self.speed[nodes, rung + 1]
        return (rung + share) * _LADDER[1], slow + np.minimum(share, 1.0) * (fast - slow)

    def log_formula(self, barrier: Barrier) -> Array:
        """Eq. 6.5 with eq. 4.58 in each step, and no less than the first-order probability at the worst time."""
        size, found = max(_NUMBERS_AT_ONCE // len(self.reach), 1), []
        for start in range(0, len(barrier), size):
            edges = self.edges(barrier[start : start + size])
            tubes = [log_tube(distance, speed * self.response.grid.weights) for distance, speed in edges]
            worst = [normal.log_cdf(-distance.min(axis=1)) for distance, _ in edges]
            found.append(np.logaddexp.reduce(np.maximum(tubes, worst)))
        return np.concatenate(found)


def _search_steps(index: Array, std: Array, gain: Array) -> Array:
    """Steps from where the response stirs to the end, closest together where the linear one is strong."""
    stirred = np.maximum.accumulate(std) > _QUIET * std.max()
    strength = std * gain / (std * gain).max()
    importance = np.cumsum((0.1 + strength**4) * stirred * (std > 1e-5 * std.max()))
    return np.unique(index[np.searchsorted(importance, importance[-1] * np.linspace(0.005, 1, _TIMES))])


def _spread(values: Array, ends: Array, index: Array) -> Array:
    """From the searched steps and `RADII` to every node and `_LADDER`."""
    values = scipy.interpolate.PchipInterpolator(RADII, values, axis=1)(np.maximum(_LADDER, RADII[0]))
    if len(ends) == 1:
        return np.repeat(values, len(index), axis=0)
    return scipy.interpolate.PchipInterpolator(ends, values)(np.clip(index, ends[0], ends[-1]))


_linearised = lru_cache(maxsize=64)(Linearised)
"""The searches are costly, and serve every question about a process."""


class NonlinearTube(EventSurvival[NonlinearTransient]):
    """A first-order method: it takes the limit surface to be flat at each design point."""

    def __init__(self, process: NonlinearTransient, settings: Settings) -> None:
        super().__init__(process, settings)
        if not process.is_one_displacement:
            raise InapplicableError("it needs the displacement of one oscillator")
        if process.springs[0].collapse < 1.5 * RADII[-1] * process.unit:
            raise InapplicableError("the softening spring goes unstable within reach of the search for design points")
        if np.any(process.until(process.duration).dynamics.drive.mean):
            raise InapplicableError("it needs a load of zero mean on the structure")

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        linearised = _linearised(self.process, duration)
        total = np.minimum(linearised.log_formula(barrier), 0.0)
        if self.settings.start == "safe":
            rest = linearised.response.at_rest("upper")
            total = np.where((barrier.lower <= rest) & (rest <= barrier.upper), total, np.nan)
        return Estimate(normal.log_minus_log_complement(total))

    def crossings(self, barrier: Barrier) -> list[Column]:
        """The integrand of the tube formula, at each hundredth of the duration."""
        linearised = _linearised(self.process, self.process.duration)
        times = self.process.duration * np.arange(PARTS + 1) / PARTS
        rate = np.sum([speed * np.exp(-0.5 * distance**2) for distance, speed in linearised.edges(barrier)], axis=0)
        nodes = linearised.response.grid.node_at(times)
        return [Column("rate", rate[:, nodes] / math.tau, RATE), Column("time", times[None], SECONDS)]

    def advise(self, answered: AnsweredLevels) -> None:
        notices.warn(
            "first-order",
            "For a nonlinear structure the tube method is a first-order estimate, and can be off by a large factor "
            "either way (docs/transients.md has measured errors). Use --method simulation for a design value.",
        )
        for duration, barrier in self.rows_by_duration(answered):
            linearised = _linearised(self.process, duration)
            formula = linearised.log_formula(barrier)
            if answered.horizon is not None and formula.max() > 0:
                warn_past_one()
            if formula.min() < -0.5 * (RADII[-1] + 0.5) ** 2:
                message = f"Design points are found out to {RADII[-1]:g} standard deviations, and a level lies beyond."
                notices.warn("extrapolated", message)
            if linearised.converged < _SETTLED:
                share = 100 * (1 - linearised.converged)
                message = f"{share:.0f} % of the searches for design points did not settle, which understates the risk."
                notices.warn("no-convergence", message)
