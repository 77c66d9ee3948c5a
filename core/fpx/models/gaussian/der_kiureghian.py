"""The Gumbel limit with the number of crossings reduced for the bandwidth."""

from typing import TYPE_CHECKING

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier, sides_in_play
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.settings import Settings
from fpx.models.gaussian.gumbel import Gumbel
from fpx.models.gaussian.process import Gaussian
from fpx.notices import assume, warn
from fpx.report import RATE

if TYPE_CHECKING:
    from fpx.working import Sheet

_FEWEST_EFFECTIVE = 2.1


class DerKiureghian(Gumbel):
    """The effective rate of Der Kiureghian (1980), which he fitted for two sides.

    One side is two with twice the bandwidth and half the rate, as in Vanmarcke's formula.
    """

    _count_formula = f"max(n * D, {_FEWEST_EFFECTIVE})"

    def __init__(self, process: Gaussian, settings: Settings) -> None:
        super().__init__(process, settings)
        self._bandwidth = np.sqrt(1 - process.alpha1**2)

    def _share(self, scaled: Barrier) -> Array:
        bandwidth = 2 * self._bandwidth / sides_in_play(scaled)
        return np.where(bandwidth <= 0.1, 2 * bandwidth, np.minimum(1.63 * bandwidth**0.45 - 0.38, 1.0))

    def _rate(self, scaled: Barrier) -> Array:
        return super()._rate(scaled) * self._share(scaled)

    def _count(self, scaled: Barrier, duration: Array | float) -> Array:
        return np.maximum(super()._count(scaled, duration), _FEWEST_EFFECTIVE)

    def advise(self, answered: AnsweredLevels) -> None:
        super().advise(answered)
        scaled = self.standardised(answered.barrier)
        if answered.duration is not None and np.any(self._count(scaled, answered.duration) == _FEWEST_EFFECTIVE):
            assume(f"the effective number of crossings is held at its least, {_FEWEST_EFFECTIVE:g}")
        if np.any(self._share(scaled) < 0.95):
            warn(
                "may-be-unsafe",
                "The der-kiureghian method thins crossings by one factor at every level, though they clump less at "
                "high levels, so it can understate the risk. `fpx compare` shows whether it does here.",
            )

    def _write_rate(self, sheet: "Sheet") -> None:
        self.process.write_cycle(sheet)
        self.process.write_alpha(sheet, 1)
        sheet.let("q", "bandwidth, as for two sides", "2 * sqrt(1 - alpha_1**2) / m")
        share = "2 * q" if sheet["q"] <= 0.1 else "min(1.63 * q**0.45 - 0.38, 1)"
        sheet.let("n", "effective rate of crossings of the mean", f"{share} * m / T_z", RATE)
