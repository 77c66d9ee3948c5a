"""A linear structure under a force that is quadratic in one Gaussian load."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels
from fpx.models.gaussian.process import Gaussian
from fpx.models.gaussian.relative_clumps import log_clump_size_like
from fpx.models.quadratic.cells import Cells, Pairs
from fpx.models.quadratic.second_order import SecondOrder
from fpx.notices import warn
from fpx.numerics.quadrature import Panels, subdivide
from fpx.spectra.base import Spectrum
from fpx.spectra.table import SpectrumTable
from fpx.spectra.transfer import Transfer


def static_gain(structure: Transfer) -> float:
    """The response to a steady unit force."""
    if structure.origin_exponent < 0:
        raise FpxError("a steady force cannot be integrated: the result drifts without bound", key="transfer")
    return float(structure.response(0.0).real)


class Forced(SecondOrder):
    """The quadratic part of the force passes through `transfer`, which may resonate far from the load's frequencies."""

    transfer: Transfer

    @abstractmethod
    def force(self, first: Array, second: Array, sign: int) -> Array | float:
        """The quadratic transfer function of the force, at the sum (`sign` 1) or the difference of two frequencies."""

    @abstractmethod
    def force_coefficients(self, coefficients: Array, spacing: float, period: int) -> Array:
        """As `second_order_part`, for the force."""

    def pairs(self, cells: Cells, sign: int) -> Pairs:
        """The structure's transfer function is averaged over the spread of the sum of the signed frequencies."""
        centres = np.add.outer(cells.centres, sign * cells.centres)
        reach = np.sqrt(3 * np.add.outer(cells.spreads, cells.spreads) + (1e-6 * centres) ** 2) + 1e-12 * self.top
        grid, integrals = self._integrals
        value, power, speed_power = (
            (np.interp(centres + reach, grid, f) - np.interp(centres - reach, grid, f)) / (2 * reach) for f in integrals
        )
        force = self.force(cells.centres[:, None], cells.centres, sign)
        return Pairs(force * value, np.abs(force) ** 2 * power, np.abs(force) ** 2 * speed_power)

    def second_order_part(self, coefficients: Array, spacing: float, period: int) -> Array:
        force = self.force_coefficients(coefficients, spacing, period)
        return force * self.transfer.response(spacing * np.arange(force.shape[-1]))

    @cached_property
    def response(self) -> Spectrum:
        """With the quadratic part, since a slow resonance that only it excites has by far the longest memory."""
        cells = self.cells(96)
        lines, omega = cells.lines, np.append(0.0, np.geomspace(1e-5, 2.0, 200))[:, None] * self.top
        density = np.zeros(len(omega))
        for sign, other in ((1, omega - lines), (-1, omega + lines)):
            partner = self.load.density(other) * (other >= lines) * (other <= self.top)
            density += 2 * (partner * np.abs(self.force(other, lines, sign)) ** 2) @ cells.line_masses
        quadratic = SpectrumTable(omega, density).filtered(self.transfer)
        return quadratic if self._first_order is None else quadratic + self._first_order

    def log_clump_size(self, barrier: Barrier) -> Array:
        return log_clump_size_like(Gaussian(self.response), self, barrier)

    def advise(self, answered: AnsweredLevels | None) -> None:
        super().advise(answered)
        if self.transfer.support[0] > 0:
            warn(
                "no-static-response",
                "The transfer function does not reach zero frequency, so the response to the steady force is left out. "
                "Start its table at zero.",
            )

    @cached_property
    def _integrals(self) -> tuple[Array, list[Array]]:
        """Signed frequencies, and the integrals from zero of H, |H|^2 and w^2 |H|^2."""
        edges = Panels(self.transfer, self.load, support=(0.0, 4 * self.top)).edges
        grid = subdivide(edges, np.full(edges.size - 1, max(2, min(200, 40_000 // edges.size))))
        omega = (grid[1:] + grid[:-1]) / 2
        gains = self.transfer.response(omega)
        sums = [np.cumsum(f * np.diff(grid)) for f in (gains, np.abs(gains) ** 2, np.abs(omega * gains) ** 2)]
        return np.append(-grid[:0:-1], grid), [np.concatenate([-f[::-1].conj(), [0.0], f]) for f in sums]
