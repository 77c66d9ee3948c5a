"""Forristall's Weibull distribution of crest heights, which was fitted to simulated second-order seas."""

import math
from typing import TYPE_CHECKING

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError
from fpx.excursions.peak_query import PeakQuery, Peaks, Spread
from fpx.excursions.protocols import SeaSurface
from fpx.kernel.process import Stationary, Trait
from fpx.kernel.queries import Answer
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate
from fpx.models.gaussian.process import Gaussian
from fpx.notices import assume, warn
from fpx.numerics.dispersion import GRAVITY
from fpx.report import Column
from fpx.spectra.base import Filtered, Spectrum, Sum, Truncated

if TYPE_CHECKING:
    from fpx.working import Sheet

STEEPEST = 0.1
LARGEST_URSELL = 1.0


class Forristall(Peaks):
    """P(crest > h) = exp(-(h / (alpha Hs))^beta), from the steepness and the Ursell number (Forristall 2000)."""

    reads = frozenset({"water_depth", "sea"})

    def __init__(self, process: Stationary, settings: Settings) -> None:
        super().__init__(process, settings)
        if isinstance(process, SeaSurface):
            spectrum, self.depth = process.linear_sea()
        elif Trait.GAUSSIAN in process.traits and isinstance(process, Gaussian) and _is_surface(process.spectrum):
            spectrum, self.depth = process.spectrum, _depth_of(process.spectrum)
        else:
            raise InapplicableError("it needs the surface of one sea state, in metres and with no transfer function")
        linear = Gaussian(spectrum)
        self.hs = 4 * linear.std
        self.frequency = linear.moment(1) / linear.moment(0)
        self.steepness = self.hs * self.frequency**2 / (2 * math.pi * GRAVITY)

    def check(self, query: PeakQuery) -> None:
        super().check(query)
        if query.side != "upper":
            raise InapplicableError("it describes crests, not troughs")
        if query.water_depth is not None and self.depth is not None and query.water_depth != self.depth:
            raise FpxError(f"the model has a depth of {self.depth:g} m already", "Leave out --water-depth.")
        if self.steepness > 3 * STEEPEST or self._ursell(query) > 2 * LARGEST_URSELL:
            raise InapplicableError(f"{self._range(query)}, far outside the range of the fit: such waves break")

    def log_beyond(self, levels: Array, query: PeakQuery) -> Estimate:
        alpha, beta = weibull_parameters(self.steepness, self._ursell(query), query.sea or "long-crested")
        heights = np.clip((levels - self.process.mean) / (alpha * self.hs), 0, 1e100)
        return Estimate(-(heights**beta))

    def remarks(self, levels: Array, query: PeakQuery) -> Answer:
        depth, ursell = query.water_depth or self.depth, self._ursell(query)
        assume(f"a {query.sea or 'long-crested'} sea {'in deep water' if depth is None else f'{depth:g} m deep'}")
        assume("levels are in metres, and crests include the second-order part")
        if self.steepness > STEEPEST or ursell > LARGEST_URSELL:
            warn(
                "forristall-range",
                f"Forristall's formula is extrapolated: {self._range(query)}, and it holds up to about "
                f"{STEEPEST:g} and {LARGEST_URSELL:g}. Such waves break.",
            )
        return Answer([Column("steepness", self.steepness), Column("ursell_number", ursell)])

    def _ursell(self, query: PeakQuery) -> float:
        depth = query.water_depth or self.depth
        return 0.0 if depth is None else self.hs / depth / _depth_times_wave_number(self.frequency, depth) ** 2

    def _range(self, query: PeakQuery) -> str:
        return f"the steepness is {self.steepness:.3g} and the Ursell number {self._ursell(query):.3g}"

    def write_probability(self, sheet: "Sheet", query: PeakQuery) -> None:
        sheet.give("mu", "mean", self.process.mean, "m")
        sheet.give("H_s", "significant wave height", self.hs, "m")
        sheet.give("T_1", "mean period", math.tau / self.frequency, "s")
        sheet.give("U", "Ursell number", self._ursell(query))
        sheet.let("S", "steepness", f"2 * pi * H_s / ({GRAVITY} * T_1**2)")
        alpha, beta = "0.3536 + 0.2568 * S + 0.08 * U", "2 - 1.7912 * S - 0.5302 * U + 0.284 * U**2"
        if query.sea in (None, "long-crested"):
            alpha, beta = "0.3536 + 0.2892 * S + 0.106 * U", "2 - 2.1597 * S + 0.0968 * U**2"
        sheet.let("alpha", "Weibull scale", alpha)
        sheet.let("beta", "Weibull shape", beta)
        sheet.let("P", "share of the crests above the level", "exp(-((u - mu) / (alpha * H_s))**beta)")


def weibull_parameters(steepness: float, ursell: float, sea: Spread) -> tuple[float, float]:
    """Forristall's alpha and beta. The last coefficient is also quoted as 0.2824; this is DNV-RP-C205's."""
    if sea == "long-crested":
        return 0.3536 + 0.2892 * steepness + 0.1060 * ursell, 2 - 2.1597 * steepness + 0.0968 * ursell**2
    return 0.3536 + 0.2568 * steepness + 0.08 * ursell, 2 - 1.7912 * steepness - 0.5302 * ursell + 0.284 * ursell**2


def _depth_times_wave_number(frequency: float, depth: float) -> float:
    """kd by the linear dispersion relation, with Newton's method from Eckart's approximation."""
    deep = min(max(frequency**2 * depth / GRAVITY, 1e-100), 1e100)
    kd = deep / math.sqrt(math.tanh(deep))
    for _ in range(5):
        tanh = math.tanh(kd)
        kd -= (kd * tanh - deep) / (tanh + kd * (1 - tanh**2))
    return kd


def _parts(spectrum: Spectrum) -> list[Spectrum]:
    if isinstance(spectrum, Truncated):
        return _parts(spectrum.whole)
    return [leaf for part in spectrum.parts for leaf in _parts(part)] if isinstance(spectrum, Sum) else [spectrum]


def _is_surface(spectrum: Spectrum) -> bool:
    return all(part.sea_state and not isinstance(part, Filtered) for part in _parts(spectrum))


def _depth_of(spectrum: Spectrum) -> float | None:
    """The depth that a shallow-water spectrum was given."""
    return min((depth for part in _parts(spectrum) if (depth := getattr(part, "depth", None))), default=None)
