"""The statistics of many states: rate(u) = sum over states of share * rate_state(u)."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, Stationary
from fpx.models.climate.gaussian_states import GaussianStates, merged
from fpx.models.climate.summing import sum_at_levels
from fpx.models.gaussian.process import Gaussian
from fpx.numerics.normal import log_sum

if TYPE_CHECKING:
    from fpx.working import Sheet

MOST_UNMERGED = 10_000
_STATES_AT_ONCE = 1 << 18


class Group(NamedTuple):
    """One state, or many as one load of arrays like `GaussianStates`, and the share of the time of each."""

    shares: Array
    load: Stationary

    @property
    def is_many(self) -> bool:
        return np.ndim(self.load.std) > 0

    def weighted(self, logs: Array) -> Array:
        """A row for each level and an entry for each state, from the load's logarithms at `self.shaped(levels)`."""
        return (logs if self.is_many else logs[:, None]) + np.log(self.shares)

    def shaped(self, levels: Array) -> Array:
        return levels[:, None] if self.is_many else levels

    def shaped_barrier(self, barrier: Barrier) -> Barrier:
        return Barrier(self.shaped(barrier.lower), self.shaped(barrier.upper))


class StateSum(Stationary):
    """States that follow one another, each for its share of the time. They are numbered through the `groups`.

    The shares may fall short of 1. For the rest of the time the load is calm: it stays at its mean.
    """

    def __init__(self, groups: Sequence[Group]) -> None:
        self.groups = tuple(groups)
        self.shares = np.concatenate([group.shares for group in groups]) if len(groups) > 1 else groups[0].shares
        self.calm = rest if (rest := 1 - float(self.shares.sum())) > 1e-12 else 0.0

    @abstractmethod
    def state(self, index: int) -> Stationary:
        """One state, as a load of its own."""

    def blocks(self) -> Iterator[Group]:
        """The groups in order, a large one in pieces, so that work on all the states takes bounded memory."""
        for shares, load in self.groups:
            if isinstance(load, GaussianStates) and len(shares) > _STATES_AT_ONCE:
                pieces = (slice(start, start + _STATES_AT_ONCE) for start in range(0, len(shares), _STATES_AT_ONCE))
                yield from (Group(shares[piece], load.some(piece)) for piece in pieces)
            else:
                yield Group(shares, load)

    @cached_property
    def summed_groups(self) -> tuple[Group, ...]:
        """The groups as sums over levels use them: one of very many states has those that are alike merged."""
        return tuple(
            Group(*merged(shares, load))
            if isinstance(load, GaussianStates) and len(shares) > MOST_UNMERGED
            else Group(shares, load)
            for shares, load in self.groups
        )

    @cached_property
    def means_differ(self) -> bool:
        return bool(np.ptp(self._means) > 0) or any(
            isinstance(load, StateSum) and load.means_differ for _, load in self.groups
        )

    @cached_property
    def mean(self) -> float:
        if np.ptp(self._means) == 0:
            return float(self._means[0])
        return float(sum(np.sum(shares * load.mean) for shares, load in self.groups) / self.shares.sum())

    @cached_property
    def _means(self) -> Array:
        return np.hstack([group.load.mean for group in self.groups])

    @cached_property
    def std(self) -> float:
        parts = (np.sqrt(shares) * np.hypot(load.std, load.mean - self.mean) for shares, load in self.blocks())
        return math.hypot(*(np.hypot.reduce(part) for part in parts))

    @cached_property
    def zero_crossing_period(self) -> float:
        """The mean length of a cycle, with each state's cycles counted about its own mean."""
        return 1 / float(sum(np.sum(shares / load.zero_crossing_period) for shares, load in self.blocks()))

    def log_rate(self, levels: Array) -> Array:
        return self._summed(lambda load, some: load.log_rate(some), levels)

    def log_above(self, levels: Array) -> Array:
        return self._with_calm(self._summed(lambda load, some: load.log_above(some), levels), levels < self.mean)

    def log_below(self, levels: Array) -> Array:
        return self._with_calm(self._summed(lambda load, some: load.log_below(some), levels), levels > self.mean)

    def log_rate_faster(self, levels: Array, speed: float, upward: bool) -> Array:
        """ln of the rate of crossings faster than `speed`: in each Gaussian state their speed is Rayleigh."""
        return self._summed(lambda load, some: load.log_rate(some) - 0.5 * speed**2 / _speed_variance(load), levels)

    def mean_crossing_speed(self, levels: Array, upward: bool) -> Array:
        def log_speeds(load: Stationary, some: Array) -> Array:
            return load.log_rate(some) + 0.5 * np.log(math.pi / 2 * _speed_variance(load))

        return np.exp(self._summed(log_speeds, levels) - self.log_rate(levels))

    def mixture(self) -> Iterator[tuple[Array | float, Stationary]]:
        """Each group with its shares of the time, and the groups of any climate within this one."""
        start = 0
        for group in self.blocks():
            if isinstance(group.load, StateSum):
                yield from ((group.shares.item() * shares, load) for shares, load in group.load.mixture())
            elif isinstance(group.load, GaussianStates):
                yield group
            else:
                yield from ((share, self.state(start + i)) for i, share in enumerate(group.shares.tolist()))
            start += len(group.shares)

    def rarest(self, answered: AnsweredLevels) -> Barrier:
        """The answered row whose level lies farthest out."""
        row = int(np.argmax(answered.barrier.standardised(self.mean, 1.0).nearest))
        return answered.barrier[row : row + 1]

    def contributions(self, barrier: Barrier) -> Array:
        """Each state's share of the exceedances of one level: all zero if there are none."""
        terms = (group.weighted(log_held_rate(group.load, group.shaped_barrier(barrier))) for group in self.blocks())
        return normalised(np.hstack(list(terms))[0])

    def _summed(self, function: Callable[[Stationary, Array], Array], levels: Array) -> Array:
        def terms(some: Array) -> Array:
            parts = [group.weighted(function(group.load, group.shaped(some))) for group in self.summed_groups]
            return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)

        states = sum(len(group.shares) for group in self.summed_groups)
        return sum_at_levels(terms, np.asarray(levels, dtype=float), states)

    def _with_calm(self, logs: Array, counts: Array) -> Array:
        if self.calm:
            logs = np.where(counts, np.logaddexp(logs, math.log(self.calm)), logs)
        return np.minimum(logs, 0.0)

    def write_rate(self, sheet: "Sheet", barrier: Barrier) -> None:
        logs = [group.weighted(group.load.log_exit_rate(group.shaped_barrier(barrier))) for group in self.blocks()]
        self.write_sum(sheet, "nu", "crossing rate", logs, lambda load: load.write_rate(sheet, barrier))

    def write_sum(
        self, sheet: "Sheet", symbol: str, meaning: str, logs: list[Array], write: Callable[[Stationary], object]
    ) -> None:
        """The sum of the weighted logarithms of the groups at one level. `write` works it out for one state."""
        from fpx.models.climate.working import write_sum

        write_sum(sheet, symbol, meaning, np.exp(np.hstack(logs)[0]), self.shares, self.state, write)

    def write_unsafe(self, sheet: "Sheet", barrier: Barrier) -> None:
        sheet.give("Q", "share of the time beyond the level, summed over the states", np.exp(self.log_unsafe(barrier)))


def is_beyond(load: Stationary, barrier: Barrier) -> Array:
    """Where the mean of the load is itself unsafe."""
    return (barrier.upper <= load.mean) | (barrier.lower >= load.mean)


def log_held_rate(load: Stationary, barrier: Barrier) -> Array:
    """A state's rate of exits. One whose mean is beyond the level is there all the time, and counts every cycle."""
    beyond, rates = is_beyond(load, barrier), load.log_exit_rate(barrier)
    return np.where(beyond, np.maximum(rates, -np.log(load.zero_crossing_period)), rates) if beyond.any() else rates


def normalised(logs: Array) -> Array:
    """exp(logs) over their sum: all zero if that is."""
    total = log_sum(logs)
    return np.exp(logs - total) if np.isfinite(total) else np.zeros(logs.shape)


def _speed_variance(load: Stationary) -> Array | float:
    if not isinstance(load, Gaussian):
        raise InapplicableError(f"crossing speeds need Gaussian states, and this climate has a {load.kind} one")
    return load.moment(2)
