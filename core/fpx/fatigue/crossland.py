"""Crossland's criterion for a random stress, and the methods that find its two maxima (Rychlik, Example 3).

    utilisation = (E[max sqrt(J2) of the fluctuating stress] + alpha E[max hydrostatic stress]) / torsion limit

A load that is not a tensor is taken as one normal stress.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, cast, runtime_checkable

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError, require_positive
from fpx.kernel import methods
from fpx.kernel.barrier import Barrier
from fpx.kernel.curve import Curve
from fpx.kernel.guided_curve import GuidedCurve
from fpx.kernel.process import AnsweredLevels, Process, Stationary, Trait
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Survival
from fpx.models.stress.components import DEVIATOR, HYDROSTATIC
from fpx.models.stress.process import Stress
from fpx.report import LOAD

if TYPE_CHECKING:
    from fpx.working import Sheet

ROOT3 = math.sqrt(3)
_FEWEST_WAVES = 3.0


@dataclass(frozen=True)
class Material:
    """The endurance limits in fully reversed tension and torsion, as amplitudes in the unit of the stress."""

    tension_limit: float
    torsion_limit: float

    def __post_init__(self) -> None:
        require_positive(tension_limit=self.tension_limit, torsion_limit=self.torsion_limit)

    @property
    def alpha(self) -> float:
        """The weight of the hydrostatic stress."""
        return 3 * self.torsion_limit / self.tension_limit - ROOT3

    def utilisation(self, shear_amplitude: Any, hydrostatic_max: Any) -> Any:
        """Of numbers or arrays: the largest sqrt(J2) of the fluctuation, and the largest hydrostatic stress."""
        return (shear_amplitude + self.alpha * hydrostatic_max) / self.torsion_limit

    def advise(self) -> None:
        ratio = self.torsion_limit / self.tension_limit
        if self.alpha < 0:
            notices.warn(
                "negative-alpha",
                f"The torsion limit is {ratio:.3g} of the tension limit, below 1/sqrt(3), so alpha is negative "
                f"({self.alpha:.3g}) and tension seems to help. Crossland's criterion does not hold for such a "
                "material: check the limits.",
            )
        elif ratio > 1:
            notices.warn(
                "unusual-limits",
                "The torsion limit is above the tension limit, and for metals it is about 0.6 to 0.8 of it. "
                "Check that they are not swapped.",
            )

    def write_utilisation(self, sheet: "Sheet") -> None:
        sheet.say("Each expected maximum is a numerical integral of its distribution over the duration, by the method.")
        sheet.give("f", "endurance limit in reversed tension", self.tension_limit, LOAD)
        sheet.give("t", "endurance limit in reversed torsion", self.torsion_limit, LOAD)
        sheet.take("tau_a", "expected largest shear amplitude, √J2 of the fluctuation", "shear_amplitude")
        sheet.take("p_max", "expected largest hydrostatic stress", "hydrostatic_max")
        sheet.let("alpha", "weight of the hydrostatic stress", "3 * t / f - sqrt(3)")
        sheet.let("U", "utilisation of Crossland's criterion", "(tau_a + alpha * p_max) / t")
        sheet.arrive("U", "utilisation")


class Maximum(NamedTuple):
    """A largest value over time: `offset` plus `factor` times a height whose curve, for a duration, `curve` gives.

    There is no curve for a stress that does not vary. `advise` takes the durations and the heights that were found.
    """

    curve: Callable[[float], Curve] | None
    factor: float = 1.0
    offset: float = 0.0
    advise: Callable[[Array, Array], None] = lambda durations, heights: None


class Maxima(NamedTuple):
    """What a method of this family returns. `cycle` is the shortest duration that it can answer for."""

    shear: Maximum
    hydrostatic: Maximum
    static_hydrostatic: float
    cycle: float


@runtime_checkable
class HasTensor(Protocol):
    @property
    def tensor(self) -> Stress: ...


class _Load(NamedTuple):
    """A load whose height counts up from zero or, if it is `centred`, both ways from its mean."""

    process: Stationary
    centred: bool = False

    def barrier(self, heights: Array) -> Barrier:
        if self.centred:
            return Barrier(self.process.mean - heights, self.process.mean + heights)
        return Barrier.at(heights)

    def curve(self, survival: Survival[Process], duration: float) -> Curve:
        if survival.guide is not None:
            guide = self.curve(survival.guide, duration)
            return GuidedCurve(lambda heights: survival.log_cumulative_hazard(self.barrier(heights), duration), guide)
        centre, lowest = (0.0, 0.0) if self.centred else (self.process.mean, -np.inf)
        return Curve(
            lambda heights: survival.log_cumulative_hazard(self.barrier(heights), duration).log,
            centre,
            self.process.std,
            lowest,
        )


def exact(process: Process, settings: Settings) -> Maxima:
    """Independent crossings at the exact rates: Rychlik's eqs. 1.9 and 1.13."""
    return _by_passage(process, "poisson", settings)


def simulated(process: Process, settings: Settings) -> Maxima:
    return _by_passage(process, "simulation", settings)


def dominant(process: Process, settings: Settings) -> Maxima:
    """Rychlik's eqs. 1.19 and 2.15: Gumbel's limit, with the shear in its strongest direction alone."""
    if not process.traits & {Trait.STRESS, Trait.GAUSSIAN}:
        raise InapplicableError(f"it needs a Gaussian stress, and this is {process.called}")
    shear, hydrostatic, maxima = _loads(process)
    if shear is not None:
        along = shear.process if shear.centred else cast(Stress, shear.process).dominant_gaussian
        cycle = max(maxima.cycle, along.zero_crossing_period)
        maxima = maxima._replace(shear=maxima.shear._replace(curve=_gumbel(along, 0.0, 2)), cycle=cycle)
    if hydrostatic is not None:
        curve = _gumbel(hydrostatic.process, hydrostatic.process.mean, 1)
        maxima = maxima._replace(hydrostatic=maxima.hydrostatic._replace(curve=curve))
    return maxima._replace(cycle=_FEWEST_WAVES * maxima.cycle)


def advise_on_load(process: Process, durations: Array) -> None:
    if isinstance(process, HasTensor):
        notices.assume("the criterion takes the whole tensor: a mean pressure counts, and a mean shear does not")
        process.tensor.advise_on_loads(durations)
    else:
        notices.assume("the load is one normal stress, positive in tension")
        process.advise(AnsweredLevels(Barrier.at(np.full(durations.shape, process.mean)), "upper", duration=durations))


def _loads(process: Process) -> tuple[_Load | None, _Load | None, Maxima]:
    """The loads behind the two maxima, each None if it does not vary, and the maxima without their curves."""
    if Trait.CLIMATE in process.traits:
        raise FpxError(
            "Crossland's criterion is for one stationary state, and this is a climate",
            "Check each state over the time spent in it.",
        )
    shear: _Load | None
    hydrostatic: _Load | None
    if isinstance(process, HasTensor):
        tensor, fluctuation = process.tensor, process.tensor.fluctuation
        shear = _Load(Stress(fluctuation)) if fluctuation.variance(DEVIATOR) else None
        hydrostatic = _Load(tensor.component("hydrostatic")) if fluctuation.variance(HYDROSTATIC[None]) else None
        static = float(HYDROSTATIC @ tensor.static)
        pressure = Maximum(None, offset=static if hydrostatic is None else 0.0)
    else:
        shear, hydrostatic = _Load(cast(Stationary, process), centred=True), _Load(cast(Stationary, process))
        static, pressure = process.mean / 3, Maximum(None, 1 / 3)
    periods = [load.process.zero_crossing_period for load in (shear, hydrostatic) if load is not None]
    if not periods:
        raise FpxError("the stress has no variance", "Check that the spectra and transfer functions overlap.")
    return shear, hydrostatic, Maxima(Maximum(None, 1 / ROOT3), pressure, static, max(periods))


def _by_passage(process: Process, method: str, settings: Settings) -> Maxima:
    def filled(maximum: Maximum, load: _Load | None, speaks: bool) -> Maximum:
        if load is None:
            return maximum
        survival = methods.build("passage", method, load.process, settings)

        def advise(durations: Array, heights: Array) -> None:
            if speaks:
                survival.advise(AnsweredLevels(load.barrier(heights), "upper", duration=durations))

        return maximum._replace(curve=lambda duration: load.curve(survival, duration), advise=advise)

    shear, hydrostatic, maxima = _loads(process)
    return maxima._replace(
        shear=filled(maxima.shear, shear, speaks=True),
        hydrostatic=filled(maxima.hydrostatic, hydrostatic, speaks=shear is None or method == "simulation"),
    )


def _gumbel(load: Process, centre: float, sides: int) -> Callable[[float], Curve]:
    period, std = load.zero_crossing_period, load.std

    def curve(duration: float) -> Curve:
        if duration < _FEWEST_WAVES * period * (1 - 1e-9):
            raise InapplicableError(
                f"the dominant method needs many cycles, and the duration holds {duration / period:.2g}",
                "Use --method simulation.",
            )
        peak = math.sqrt(2 * (math.log(sides * duration) - math.log(period)))
        return Curve(lambda heights: peak * (peak - (heights - centre) / std), centre, std, -np.inf)

    return curve
