"""Environmental contours: a circle in standard normal space, mapped to heights and periods (Rosenblatt's transform)."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.kernel.barrier import Side
from fpx.kernel.curve import height_of
from fpx.kernel.process import Process
from fpx.kernel.settings import Settings
from fpx.models.climate.cases import cases_of
from fpx.models.climate.joint import JointNodes
from fpx.models.climate.seas import HIGHEST_HS, PERIOD_RANGE, ParametricSeas
from fpx.models.climate.wave_site import WaveClimate
from fpx.numerics import normal
from fpx.numerics.search import border
from fpx.report import SECONDS

if TYPE_CHECKING:
    from fpx.working import Sheet

_SEARCHED, _REFINED = 360, 41
_FARTHEST = 12.0  # standard deviations


class Iform:
    """Any half-plane that touches the circle is entered by the share `chance` of the sea states."""

    radius_formula = "-Phi_inv(p)"

    def __init__(self, process: Process, settings: Settings) -> None:
        if not (isinstance(process, WaveClimate) and isinstance(process.occurrence, JointNodes)):
            raise no_joint_model(process)
        self.climate, self.nodes = process, process.occurrence

    def radius(self, chance: float) -> float:
        return -float(normal.quantile_of_log(math.log(chance)))

    def states(self, chance: float, angles: Array) -> tuple[Array, Array]:
        """Heights and periods. The angle is zero at the highest sea, and turns towards the longer periods."""
        radius, model = self.radius(chance), self.nodes.model
        with np.errstate(all="ignore"):
            heights = model.heights(normal.log_cdf(radius * np.cos(angles)))
            centres, widths = model.log_periods(heights)
            periods = np.exp(centres + widths * radius * np.sin(angles))
        sound = (heights <= HIGHEST_HS) & (widths > 0) & (periods > PERIOD_RANGE[0]) & (periods < PERIOD_RANGE[1])
        if not sound.all():
            raise FpxError(
                f"the contour reaches Hs {heights[np.argmin(sound)]:.3g} m, where the joint model gives no real sea",
                "Ask for a shorter return period, or check the model's `mean` and `std` at that height.",
            )
        return heights, periods

    def write_highest(self, sheet: "Sheet") -> None:
        """Work out the highest sea of a contour."""
        model = self.nodes.model
        sheet.take("T", "return period", "return_period")
        sheet.take("D", "duration of a sea state", "state_duration")
        sheet.give("gamma", "Weibull location of Hs", model.location, "m")
        sheet.give("alpha", "Weibull scale", model.scale, "m")
        sheet.give("k", "Weibull shape", model.shape)
        sheet.let("p", "chance of one sea state", "D / T")
        sheet.let("beta", "radius of the contour in standard normal space", self.radius_formula)
        above = "Phi(-beta)"
        if model.power != 1:
            sheet.give("delta", "exponent of the Weibull distribution", model.power)
            above = "1 - Phi(beta)**(1 / delta)"
        sheet.let("H_s", "highest sea", f"gamma + alpha * (-ln({above}))**(1 / k)", "m")
        sheet.arrive("H_s", "hs_max")
        for index, value in enumerate(model.mean):
            sheet.give(f"a_{index}", "coefficient of the mean of ln(period)", value)
        sheet.let("T_s", "its period, the median at that height", "exp(a_0 + a_1 * H_s**a_2)", SECONDS)
        sheet.arrive("T_s", "period_at_hs_max")
        if "worst_hs" in sheet.row:
            sheet.say("The worst state is found by a search along the contour, and the level by summing all states.")


class Isorm(Iform):
    """The share `chance` of the sea states lies outside the circle, on whichever side."""

    radius_formula = "sqrt(-2 * ln(p))"

    def radius(self, chance: float) -> float:
        return math.sqrt(-2 * math.log(chance))


def no_joint_model(process: Process) -> FpxError:
    return FpxError(
        f"a contour needs a joint distribution of Hs and period, and {process.called} has none",
        "Give a `climate` with `joint`, or with a `series` or a `scatter` and `fit: joint`.",
    )


class ShortTerm:
    """The extreme response within one `duration` of each of some sea states, as a height on one `side`.

    A state keeps one heading, drawn as the climate draws it.
    """

    def __init__(self, contour: Iform, heights: Array, periods: Array, duration: float, side: Side) -> None:
        nodes, whole = contour.nodes, contour.climate
        seas = ParametricSeas(heights, periods, nodes.seas.period_kind, nodes.shape)
        self._seas, self._shares, self._std, period = cases_of(seas, whole.response)
        self._cycles, self._count = duration / period, heights.size
        self._origin = height_of(whole.mean, side)
        self._origins = (self._origin, -self._origin) if side == "both" else (self._origin,)

    def fractiles(self, heights: Array) -> Array:
        """The chance that each state stays within its own height."""
        rates = sum(np.exp(-0.5 * ((heights[self._seas] - origin) / self._std) ** 2) for origin in self._origins)
        return 1 - np.bincount(self._seas, self._shares * -np.expm1(-self._cycles * rates), self._count)

    def medians(self) -> Array:
        top = self._origin + _FARTHEST * self._std.max()
        return border(lambda heights: self.fractiles(heights) < 0.5, np.full(self._count, self._origin), top)


class Worst(NamedTuple):
    """The state on a contour with the largest median response, and the fractile of its response at another height."""

    hs: float
    period: float
    median: float
    fractile: float


def worst_state(contour: Iform, chance: float, duration: float, side: Side, height: float) -> Worst:
    angles = np.linspace(-math.pi, math.pi, _SEARCHED + 1)
    for _ in range(2):
        heights, periods = contour.states(chance, angles)
        response = ShortTerm(contour, heights, periods, duration, side)
        medians = response.medians()
        best = int(np.argmax(medians))
        angles = angles[best] + (angles[1] - angles[0]) * np.linspace(-1, 1, _REFINED)
    fractile = response.fractiles(np.full(heights.size, height))[best]
    return Worst(float(heights[best]), float(periods[best]), float(medians[best]), float(fractile))
