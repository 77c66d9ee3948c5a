"""The load under which a structure rests before a record begins."""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from fpx.arrays import Array
from fpx.models.record.samples import Samples
from fpx.models.record.welch import FEWEST_CYCLES, FEWEST_SAMPLES

RestRule: TypeAlias = Literal["opening", "mean"] | float

_BLOCKS = 24
_BURST = 0.7  # of the energy, in the strongest quarter of the blocks
_QUIET, _STILL = 0.25, 0.01  # of the standard deviation
_DEPARTURE = 0.05  # of the range
_FEWEST_WAVERS = 6


class Rest(NamedTuple):
    """The resting load, and whether the record is a stationary one, which was under way before it began."""

    level: float
    stationary: bool
    reason: str


def rest_of(samples: Samples, rule: RestRule | None = None) -> Rest:
    """By the `rule`, or else the opening level of an event and the mean of a stationary record."""
    if rule is not None and not isinstance(rule, str):
        return Rest(rule, False, "the level given")
    if rule == "mean" or (rule is None and not _is_event(samples)):
        return Rest(float(samples.values.mean()), True, "its mean, as a stationary record")
    return Rest(opening_level(next(samples.stretches())), False, "its opening level, as an event")


def opening_level(values: Array) -> float:
    """The first value or, if the load wavers about a level before it departs, that level."""
    departed = np.abs(values - values[0]) > _DEPARTURE * np.ptp(values)
    opening = values[: max(int(np.argmax(departed)), 1)]
    level = np.median(opening)
    return float(level if np.count_nonzero(np.diff(opening > level)) >= _FEWEST_WAVERS else values[0])


def _is_event(samples: Samples) -> bool:
    """An event has few cycles, or opens quietly, or has most of its energy in a burst."""
    values, cycles = samples.values, len(samples.mean_upcrossings)
    if cycles < FEWEST_CYCLES or len(values) < FEWEST_SAMPLES:
        return True
    std, cycle = samples.shape.std, len(values) // cycles
    blocks = values[: len(values) // _BLOCKS * _BLOCKS].reshape(_BLOCKS, -1)
    energies = np.sort(np.square(blocks - samples.shape.mean).sum(axis=1))
    return bool(
        np.ptp(values[: max(cycle // 10, 4)]) < _STILL * std
        or values[: max(blocks.shape[1], cycle)].std() < _QUIET * std
        or energies[-_BLOCKS // 4 :].sum() > _BURST * energies.sum()
    )
