"""Whether a state is operable: its most probable maximum within the duration stays within the level."""

import math
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.process import Stationary
from fpx.models.climate.state_sum import Group, StateSum, is_beyond
from fpx.models.climate.wave_site import WaveClimate


class Criterion(NamedTuple):
    level: float
    duration: float
    side: Side = "upper"

    @property
    def barrier(self) -> Barrier:
        return Barrier.at(np.array([self.level]), self.side)

    def utilisation(self, group: Group) -> Array:
        """For each state, its most probable maximum over the level, both from the mean. Up to 1 is operable.

        That maximum is the level that is crossed once on average, std sqrt(2 ln(duration / Tz)) for a Gaussian load.
        Any other load stands in for the Gaussian one that crosses the level as often.
        """
        load, barrier = group.load, group.shaped_barrier(self.barrier)
        log_cycles = np.log((2 if self.side == "both" else 1) / load.zero_crossing_period)
        rarity = log_cycles - load.log_exit_rate(barrier)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.sqrt(np.maximum(log_cycles + math.log(self.duration), 0.0) / rarity)
        return np.where(is_beyond(load, barrier) | ~(rarity > 0), np.inf, ratio).ravel()

    def by_sea(self, climate: WaveClimate) -> Array:
        """The utilisation with a row for each sea and a column for each heading."""
        calm = np.inf if is_beyond(climate, self.barrier).any() else 0.0
        return climate.by_case(np.concatenate([self.utilisation(group) for group in climate.blocks()]), calm)

    def of_states(self, climate: StateSum) -> list[tuple[Stationary, float]]:
        """The states of a listed climate, each with its utilisation, or NaN if it is a climate itself."""
        return [
            (group.load, math.nan if isinstance(group.load, StateSum) else float(self.utilisation(group)[0]))
            for group in climate.groups
        ]
