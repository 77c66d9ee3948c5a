"""The load under which a structure rests before a record begins."""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.models.record.samples import Samples
from fpx.models.record.welch import FEWEST_CYCLES, FEWEST_SAMPLES

RestRule: TypeAlias = Literal["opening", "mean"] | float

_BLOCKS = 24
_BURST = 0.7  # of the energy, in the strongest quarter of the blocks
_QUIET, _STILL = 0.25, 0.01  # of the standard deviation
_DEPARTURE = 0.05  # of the range
_FEWEST_WAVERS = 6
_FAR, _STEADY = 0.1, 0.002  # of the range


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
    values = next(samples.stretches())
    level = opening_level(values)
    if rule is None and _opens_under_way(values, level):
        notices.warn(
            "start-up",
            f"The record opens at {level:.5g} and moves at once, as if the event had begun before it. The structure "
            "is taken to rest under that load. If it rested under another, give it, as in --set record.rest=0.",
        )
    return Rest(level, False, "its opening level, as an event")


def opening_level(values: Array) -> float:
    """The first value or, if the load wavers about a level before it departs, that level."""
    opening = _opening(values)
    return float(np.median(opening) if _wavers(opening) else values[0])


def _opening(values: Array) -> Array:
    departed = np.abs(values - values[0]) > _DEPARTURE * np.ptp(values)
    return values[: max(int(np.argmax(departed)), 1)]


def _wavers(opening: Array) -> bool:
    return bool(np.count_nonzero(np.diff(opening > np.median(opening))) >= _FEWEST_WAVERS)


def _opens_under_way(values: Array, level: float) -> bool:
    """Whether the load does not stay at its opening `level`, which is neither zero nor its usual value."""
    opening, span = _opening(values), np.ptp(values)
    stays = _wavers(opening) or (len(opening) > 1 and np.ptp(opening[: len(opening) // 2 + 1]) <= _STEADY * span)
    return bool(not stays and min(abs(level), abs(level - np.median(values))) > _FAR * span > 0)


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
