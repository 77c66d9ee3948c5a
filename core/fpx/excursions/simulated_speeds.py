"""The speeds at the crossings of simulated paths."""

import math

import numpy as np

from fpx.arrays import Array
from fpx.excursions import counting
from fpx.excursions.counting import Stretch
from fpx.excursions.speeds import exits
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import Stationary
from fpx.kernel.settings import Settings
from fpx.notices import warn
from fpx.simulation import runner

MOST_LEVELS = 200


def simulated_speeds(process: Stationary, barrier: Barrier, speeds: Array, settings: Settings) -> runner.Result:
    """For each level: the share of the exits that are faster than each of the `speeds`, and last their mean speed."""
    if len(barrier) > MOST_LEVELS:
        raise runner.OutOfReachError(f"{len(barrier)} levels are too many to simulate: the limit is {MOST_LEVELS}")
    rarest = math.exp(process.log_exit_rate(barrier).min())
    stretch = Stretch.of(process, process.sampling_step() / 4, 0.0, rarest, 1 / settings.accuracy**2)
    sides = exits(barrier)

    def tally(path: Array, row: int) -> Array:
        found = [(counting.crossings(path, levels[row]), upward) for levels, upward in sides]
        seen = np.abs(np.concatenate([one.slopes[one.upward == upward] for one, upward in found])) / stretch.step
        return counting.over(np.append(counting.count_above(seen, speeds), seen.sum()), len(seen))

    def group(rng: np.random.Generator) -> Array:
        path = stretch.draw(rng)
        return np.stack([tally(path, row) for row in range(len(barrier))])

    result = counting.ratios(group, runner.relative, settings, stretch.points)
    counting.state_accuracy(settings)
    if np.any(result.value == 0):
        warn("none-seen", "No simulated crossing was so fast. The rate is small, and shows as 0.")
    return result
