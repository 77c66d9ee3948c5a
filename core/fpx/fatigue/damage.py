"""What a fatigue method returns, and the stationary loads over which it sums."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.fatigue.rainflow import Residue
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

    def equivalent_gaussian(self) -> Gaussian: ...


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
        yield Part(share, process.equivalent_gaussian(), equivalent=True)
    else:
        yield Part(share, process)


def summed(process: Stationary, estimator_of: Callable[[Part, int], Estimator]) -> Estimator:
    """The method over all the parts of a process, from one that gives the damage of a part within its share."""
    parts = list(parts_of(process))
    estimators = [estimator_of(part, index) for index, part in enumerate(parts)]

    def estimate(curve: SnCurve, residue: Residue) -> Damage:
        check_parts(parts, curve)
        damages = [estimator(curve, residue) for estimator in estimators]
        errors = [damage.error for damage in damages if damage.error is not None]
        spectra = [damage.exceeding for damage in damages if damage.exceeding]
        return Damage(
            sum(damage.rate for damage in damages),
            float(np.hypot.reduce(errors)) if errors else None,
            (lambda ranges: np.sum([spectrum(ranges) for spectrum in spectra], axis=0)) if spectra else None,
        )

    return estimate


def check_parts(parts: Iterable[Part], curve: SnCurve) -> None:
    for part in parts:
        require_below_strength(part.load.mean, curve)
        if part.equivalent:
            advise_equivalent_stress()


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
