"""The dispersion relation, and the steepness and depth within which second-order wave theory holds."""

import math
from typing import NamedTuple

import numpy as np

from fpx.errors import FpxError
from fpx.models.gaussian.process import Gaussian
from fpx.notices import warn
from fpx.numerics.dispersion import GRAVITY, wave_number
from fpx.report import Column
from fpx.spectra.base import Spectrum

# A wave of height Hs and the mean period breaks at a steepness of 1/7, and one of twice that height at half of it.
STEEP, TOO_STEEP = 0.08, 1 / 7
# The second harmonic of a long wave is 3/8 of its Ursell number times the first. Past a quarter it puts a false crest
# in the trough: at 2/3 for a wave of height Hs, and at 1/3 for one twice as high.
SHALLOW, TOO_SHALLOW = 1 / 3, 1.0
# Hs over the depth. A wave breaks at about 0.78 of the depth.
DEPTH_LIMITED, SURF = 0.39, 0.78


class SeaMeasures(NamedTuple):
    """Forristall's steepness and Ursell number, both at the mean frequency, and Hs over the depth."""

    steepness: float
    ursell_number: float
    relative_height: float

    @staticmethod
    def of(spectrum: Spectrum, depth: float | None) -> "SeaMeasures":
        sea = Gaussian(spectrum)
        hs, frequency = 4 * sea.std, sea.moment(1) / sea.std**2
        steepness = hs * frequency**2 / (math.tau * GRAVITY)
        if depth is None:
            return SeaMeasures(steepness, 0.0, 0.0)
        kd = float(wave_number(np.array(frequency), depth)) * depth
        return SeaMeasures(steepness, hs / depth / kd**2, hs / depth)

    @property
    def steep(self) -> bool:
        return self.steepness > STEEP

    @property
    def shallow(self) -> bool:
        return self.ursell_number > SHALLOW or self.relative_height > DEPTH_LIMITED

    def require_valid(self) -> None:
        if self.steepness > TOO_STEEP:
            raise FpxError(
                f"the sea is too steep for second-order theory: its steepness is {self.steepness:.3g}, and waves break "
                f"at {TOO_STEEP:.3g}",
                "Check that the spectrum is of the surface in metres, and check the period.",
                key="spectrum",
            )
        if self.ursell_number > TOO_SHALLOW or self.relative_height > SURF:
            raise FpxError(
                f"the water is too shallow for second-order theory: {self._depth_figures}, and the limits are "
                f"{TOO_SHALLOW:g} and {SURF:g}",
                "Check that the depth is in metres. Such a sea needs a shallow-water wave model.",
                key="depth",
            )

    def advise(self) -> None:
        if self.steep:
            warn(
                "steep-sea",
                f"The sea is steep for second-order theory: its steepness is {self.steepness:.3g}, above {STEEP:g}. "
                "Breaking and higher orders, both left out, change the highest crests.",
            )
        if self.shallow:
            warn(
                "shallow-sea",
                f"The water is shallow for second-order theory: {self._depth_figures}, and it holds up to about "
                f"{SHALLOW:.2g} and {DEPTH_LIMITED:g}. The highest waves get false crests in their troughs, or break.",
            )

    def columns(self) -> list[Column]:
        return [Column("steepness", self.steepness), Column("ursell_number", self.ursell_number)]

    @property
    def _depth_figures(self) -> str:
        return f"the Ursell number is {self.ursell_number:.3g} and Hs is {self.relative_height:.2g} of the depth"
