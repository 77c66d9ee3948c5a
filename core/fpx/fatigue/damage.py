"""What a fatigue method returns, and the stationary loads over which it sums."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.fatigue.rainflow import Cycles, Residue
from fpx.fatigue.sn_curve import SnCurve
from fpx.kernel.process import Stationary
from fpx.models.gaussian.process import Gaussian


class Damage(NamedTuple):
    """The Palmgren-Miner sum a second, with its standard error if it is simulated.

    `exceeding` gives the cycles a second whose range passes each of some values. `counted` is the damage of the
    record itself, from a method that counts on one.
    """

    rate: float
    error: float | None = None
    exceeding: Callable[[Array], Array] | None = None
    counted: float | None = None


Estimator = Callable[[SnCurve, Residue], Damage]
"""What a method of the `fatigue` family makes of a process."""


@runtime_checkable
class Mixture(Protocol):
    """A load that spends shares of its time as others. A Gaussian one with arrays for moments stands for many."""

    shares: Array

    def mixture(self) -> Iterable[tuple[Array | float, Stationary]]: ...

    def state(self, index: int) -> Stationary: ...


@runtime_checkable
class Multiaxial(Protocol):
    """A stress tensor, whose cycles are taken as those of one equivalent stress."""

    def fatigue_stress(self) -> Gaussian: ...


class Part(NamedTuple):
    """A scalar load and its share of the time. `equivalent` marks one that stands for a tensor."""

    share: Array | float
    load: Stationary
    equivalent: bool = False


def parts_of(process: Stationary, share: Array | float = 1.0) -> Iterator[Part]:
    """The loads whose damage adds up to that of the process."""
    if isinstance(process, Mixture):
        for inner_share, load in process.mixture():
            yield from parts_of(load, share * inner_share)
    elif isinstance(process, Multiaxial):
        yield Part(share, process.fatigue_stress(), equivalent=True)
    else:
        yield Part(share, process)


def summed(process: Stationary, estimator_of: Callable[[Part, int], Estimator]) -> Estimator:
    """The method over all the parts of a process, from one that gives the damage of a part within its share."""
    parts = list(parts_of(process))
    estimators = [estimator_of(part, index) for index, part in enumerate(parts)]

    def estimate(curve: SnCurve, residue: Residue) -> Damage:
        check_parts(parts, curve)
        return _total([estimator(curve, residue) for estimator in estimators])

    return with_changes_of_state(process, estimate)


def with_changes_of_state(process: Stationary, within: Estimator) -> Estimator:
    """Add the ranges between the states of a climate to the damage `within` them."""
    if not isinstance(process, Mixture):
        return within
    from fpx.fatigue.changes_of_state import changes_of_state

    def of_changes(cycles: Cycles, curve: SnCurve) -> Damage:
        return Damage(float(damages_of(cycles, curve).sum()), exceeding=exceeding_of(lambda: cycles, 1.0))

    def estimate(curve: SnCurve, residue: Residue) -> Damage:
        inner = within(curve, residue)
        total = _total([inner, *(of_changes(cycles, curve) for cycles in changes_of_state(process))])
        return total if inner.exceeding else total._replace(exceeding=None)

    return estimate


def _total(damages: list[Damage]) -> Damage:
    errors = [damage.error for damage in damages if damage.error is not None]
    spectra = [damage.exceeding for damage in damages if damage.exceeding]
    return Damage(
        sum(damage.rate for damage in damages),
        float(np.hypot.reduce(errors)) if errors else None,
        (lambda ranges: np.sum([spectrum(ranges) for spectrum in spectra], axis=0)) if spectra else None,
    )


def damages_of(cycles: Cycles, curve: SnCurve) -> Array:
    require_below_strength(cycles.mean, curve)
    return cycles.count * curve.damage(cycles.range / 2, cycles.mean)


def exceeding_of(cycles: Callable[[], Cycles], per_second: float) -> Callable[[Array], Array]:
    """How often the cycles pass each of some rising ranges."""

    def rate(ranges: Array) -> Array:
        counted = cycles()
        counts = np.histogram(counted.range, np.append(ranges, np.inf), weights=counted.count)[0]
        return per_second * np.cumsum(counts[::-1])[::-1]

    return rate


def check_parts(parts: Iterable[Part], curve: SnCurve) -> None:
    for part in parts:
        require_below_strength(part.load.mean, curve)
        if part.equivalent:
            advise_equivalent_stress()
            if curve.goodman_strength is not None:
                notices.assume("the mean of a tensor is its largest static principal stress")


def require_below_strength(means: Array | float, curve: SnCurve) -> None:
    if curve.goodman_strength is not None and np.any(means >= curve.goodman_strength):
        raise FpxError(
            f"a mean stress of {np.max(means):.5g} reaches the tensile strength of {curve.goodman_strength:g}",
            "Goodman's correction has no meaning there: the part fails statically. Check that both are in one unit.",
        )


def advise_equivalent_stress() -> None:
    notices.warn(
        "equivalent-stress",
        "The damage is that of the equivalent von Mises spectrum (Preumont and Piefort) taken as one Gaussian stress. "
        "It ignores the phase between components and the hydrostatic stress, so confirm a non-proportional load by a "
        "critical-plane analysis.",
    )
