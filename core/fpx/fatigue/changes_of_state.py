"""The cycles that run from one state of a climate to another, such as the ground-air-ground cycle of a flight."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.fatigue.path_cycles import closed_cycles, joined
from fpx.fatigue.rainflow import Cycles
from fpx.kernel.process import Stationary
from fpx.models.climate.listed import ListedClimate
from fpx.models.gaussian.process import Gaussian
from fpx.models.stress.components import DEVIATOR, largest_principal
from fpx.models.stress.process import Stress

_VISITS = 40_000
_SCORES = np.sinh(np.linspace(-4, 4, 161))
_NOTABLE_SPREAD = 0.5  # of the largest standard deviation


def changes_of_state(process: Stationary, share: float = 1.0) -> Iterator[Cycles]:
    """What each list of states in a known order adds to the cycles within them, by the second. Others may warn."""
    if not isinstance(process, ListedClimate):
        return
    states = [group.load for group in process.groups]
    if len(states) > 1:
        loads = _on_one_axis(states)
        if process.ordered and process.durations is not None:
            notices.assume("the states follow one another as listed, over and over, and the ranges between them count")
            yield _between(loads, process.durations, share)
        else:
            _advise_omitted(process, loads)
    for inner_share, state in zip(process.shares.tolist(), states, strict=True):
        yield from changes_of_state(state, share * inner_share)


def _on_one_axis(states: list[Stationary]) -> list[Stationary]:
    """A tensor becomes its equivalent stress, about its place along the direction in which the static tensors differ.

    The most tensile state keeps the mean that Goodman's correction gives it.
    """
    tensors = {index: state for index, state in enumerate(states) if isinstance(state, Stress)}
    if not tensors:
        return states
    statics = np.array([tensor.static for tensor in tensors.values()])
    deviators, tension = statics @ DEVIATOR.T, largest_principal(statics)
    centred = deviators - deviators.mean(axis=0)
    places = centred @ np.linalg.svd(centred, full_matrices=False)[2][0]
    if places @ statics[:, :3].sum(axis=1) < 0:
        places = -places
    means = dict(zip(tensors, (places - places.max() + tension[np.argmax(places)]).tolist(), strict=True))
    return [
        Gaussian(tensors[index].fluctuation.summed(DEVIATOR), means[index]) if index in tensors else state
        for index, state in enumerate(states)
    ]


def _extremes(load: Stationary, duration: float, shares: Array) -> Array:
    """Quantiles of the highest and of the lowest value in one stay, with crossings taken as independent."""
    levels = load.mean + load.std * _SCORES
    uncrossed = -duration * np.exp(load.log_rate(levels))
    found = []
    for side, log_within in ((1, load.log_below), (-1, load.log_above)):
        within = np.exp(log_within(levels) + uncrossed)[::side]
        found.append(np.interp(shares, np.minimum.accumulate(within[::-1])[::-1], levels[::side]))
    return np.array(found)


def _between(loads: list[Stationary], durations: Array, share: float) -> Cycles:
    """Count the extremes of many passes through the list, less the cycle that each stay makes with its own two."""
    passes, rng = max(_VISITS // len(loads), 100), np.random.default_rng(0)
    shares = (np.arange(passes) + 0.5) / passes
    stays = [_extremes(load, duration, shares) for load, duration in zip(loads, durations.tolist(), strict=True)]
    history = rng.permuted(np.array(stays), axis=2).transpose(2, 0, 1).reshape(-1, 2)
    once = share / (passes * float(durations.sum()))
    own = Cycles(np.ptp(history, axis=1), history.mean(axis=1), np.full(len(history), -once))
    return joined(closed_cycles(history.ravel(), once), own)


def _advise_omitted(climate: ListedClimate, loads: list[Stationary]) -> None:
    means = np.array([load.mean for load in loads])
    if np.ptp(means) <= _NOTABLE_SPREAD * max(load.std for load in loads):
        return
    low, high = int(np.argmin(means)), int(np.argmax(means))
    size, cure = f"over {np.ptp(means):.4g}", "Give each state the `duration` of one stay, list them in order, and"
    if climate.durations is not None:
        cure = "If each `duration` is one stay and they come in this order,"
        with suppress(InapplicableError):  # A rough load has no extremes.
            ends = [_extremes(loads[index], climate.durations[index], np.array([0.5])) for index in (low, high)]
            size = f"about {np.ptp(ends):.4g}"
    notices.warn(
        "changes-of-state",
        "The means of the states differ, and the ranges between states are left out, so the answer may be far too "
        f"low. Each change from '{climate.names[low]}' to '{climate.names[high]}' and back is a cycle with a range of "
        f"{size}. {cure} add --set climate.order=listed.",
    )
