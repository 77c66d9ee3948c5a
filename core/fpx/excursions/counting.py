"""Events on sampled paths: crossings, visits, crests and local maxima. Times are in steps."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.kernel.process import Stationary
from fpx.kernel.settings import Settings
from fpx.notices import assume
from fpx.simulation import runner

_FEWEST_GROUPS = 24
_MOST_POINTS_IN_ALL = 2e10
_LONGEST_STRETCH = 1 << 20


class Crossings(NamedTuple):
    """When a path crosses a level, whether upwards, and its slope a step there."""

    times: Array
    upward: Array
    slopes: Array


def crossings(path: Array, level: float) -> Crossings:
    """The crossings between the second point and the last but one, on the cubic through the four nearest points."""
    above = path > level
    index = np.flatnonzero(above[1:-2] != above[2:-1]) + 1
    offsets, slopes = cubic_root(path[index + np.arange(-1, 3)[:, None]] - level)
    return Crossings(index + offsets, above[index + 1], slopes)


def cubic_root(values: Array) -> tuple[Array, Array]:
    """Where the cubic through four rows of values changes sign between the middle two, and its slope there."""
    before, start, end, after = values
    square, cube = (before + end) / 2 - start, (after - before) / 6 + (start - end) / 2
    linear = end - start - square - cube
    low, high = np.zeros(start.shape), np.ones(start.shape)
    for _ in range(16):
        x = (low + high) / 2
        early = (start + x * (linear + x * (square + x * cube)) > 0) != (end > 0)
        low, high = np.where(early, x, low), np.where(early, high, x)
    x = (low + high) / 2
    return x, linear + x * (2 * square + 3 * x * cube)


def visits(path: Array, low: float, high: float) -> tuple[Array, Array]:
    """The start and the duration of each visit to an interval. One that outlasts the path is infinitely long."""
    ends = [(crossings(path, level), inward) for level, inward in ((low, True), (high, False)) if math.isfinite(level)]
    entries = np.sort(np.concatenate([found.times[found.upward == inward] for found, inward in ends]))
    exits = np.sort(np.concatenate([found.times[found.upward != inward] for found, inward in ends]))
    return entries, np.append(exits, np.inf)[np.searchsorted(exits, entries)] - entries


def missed_entries(path: Array, low: float, high: float) -> float:
    """About how many visits to an interval are too brief, or too briefly interrupted, to show in the samples.

    The loss has a term in the step for a rough load and one in its square for a smooth one. Counts on every second
    and every fourth point remove both (Richardson).
    """
    path = path[: (len(path) - 1) // 4 * 4 + 1]
    sides = [path > level for level in (low, high) if math.isfinite(level)]
    every, second, fourth = (sum(np.count_nonzero(np.diff(side[::k])) for side in sides) / 2 for k in (1, 2, 4))
    return (5 * every - 6 * second + fourth) / 3


def local_maxima(path: Array) -> tuple[Array, Array]:
    """The index of each local maximum, and its height at the top of the parabola through it."""
    index = np.flatnonzero((path[1:-1] > path[:-2]) & (path[1:-1] >= path[2:])) + 1
    rise, fall = path[index] - path[index - 1], path[index] - path[index + 1]
    return index, path[index] + (rise - fall) * ((rise - fall) / (8 * (rise + fall)))


def crests(path: Array, mean: float) -> tuple[Array, Array, Array]:
    """The start, the crest period and the crest of each wave. One that outlasts the path has its highest so far."""
    starts, periods = visits(path, mean, math.inf)
    index, heights = local_maxima(path)
    tops = np.full(len(starts) + 1, float(mean))
    np.maximum.at(tops, np.searchsorted(starts, index, side="right"), heights)
    return starts, periods, tops[1:]


class Stretch(NamedTuple):
    """A piece of path. Events count if they start in its `core` steps, and have `guard` more in which to end."""

    process: Stationary
    step: float
    core: int
    guard: int

    @staticmethod
    def of(process: Stationary, step: float, guard: float, rate: float, events: float) -> "Stretch":
        """Long enough to hold a few events that come at this `rate`. It is refused if that many `events` cannot be."""
        if events > _MOST_POINTS_IN_ALL * rate * step:
            raise runner.OutOfReachError(
                f"the simulation is out of reach: it must count {events:.2g} events, which come {rate:.2g} times a "
                "second",
                "Ask about a level nearer the mean, raise --accuracy, or use another method.",
            )
        core = max(4 * guard / step, 500 * process.zero_crossing_period / step, min(20 / rate / step, _LONGEST_STRETCH))
        runner.require_memory(core + guard / step)
        return Stretch(process, step, math.ceil(core), math.ceil(guard / step))

    @property
    def points(self) -> int:
        return self.core + self.guard + 4

    def draw(self, rng: np.random.Generator) -> Array:
        return np.concatenate(list(self.process.sample(self.points, self.step, rng)))

    def counts(self, times: Array) -> Array:
        """Whether events at these times belong to the stretch."""
        return (times >= 1) & (times < 1 + self.core)


def ratios(
    group: Callable[[np.random.Generator], Array],
    relative_error: Callable[[runner.Result], Array],
    settings: Settings,
    points: float,
) -> runner.Result:
    """Ratios of totals over independent groups of events. A group's last axis holds the two totals."""

    def draw(size: int, rng: np.random.Generator) -> Array:
        return np.stack([group(rng) for _ in range(size)])

    def read(tally: runner.Tally) -> runner.Result:
        return tally.estimate(lambda means: means[..., 0] / means[..., 1])

    return read(
        runner.run(draw, lambda so_far: relative_error(read(so_far)), settings, points=points, least=_FEWEST_GROUPS)
    )


def over(numerators: Array | float, denominators: Array | float) -> Array:
    """What a group gives to `ratios`."""
    return np.stack(np.broadcast_arrays(numerators, denominators), axis=-1).astype(float)


def count_above(values: Array, thresholds: Array, weights: Array | None = None) -> Array:
    """How many values, or how much of their weight, lie above each threshold."""
    order = np.argsort(values)
    ranked = np.ones(len(values)) if weights is None else weights[order]
    return np.append(np.cumsum(ranked[::-1])[::-1], 0.0)[np.searchsorted(values[order], thresholds, side="right")]


def resolving_step(process: Stationary, levels: Array, steps: float) -> float:
    """A time step that resolves the load, and gives that many `steps` to the mean time on either side of each level."""
    with np.errstate(invalid="ignore"):
        log_stays = np.minimum(process.log_above(levels), process.log_below(levels)) - process.log_rate(levels)
    usual = process.sampling_step() / 2
    shortest = math.exp(np.min(log_stays[np.isfinite(log_stays)], initial=700.0))
    return float(np.clip(shortest / steps, usual / 64, usual))


def state_accuracy(settings: Settings) -> None:
    assume(f"simulated to a relative standard error of {settings.accuracy:g}, with seed {settings.seed}")
