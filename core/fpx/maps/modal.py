"""Stress by modal superposition, with the cross terms between modes."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError
from fpx.kernel.process import AnsweredLevels
from fpx.maps.nodes import NodalStress
from fpx.models.gaussian.process import advise_single_sea_state
from fpx.models.stress.fluctuation import Fluctuation, SpectralFluctuation
from fpx.numerics.quadrature import diverges, merge_knots, resolving_rule, times_power
from fpx.report import Column
from fpx.spectra.base import Spectrum, Sum, hertz
from fpx.spectra.transfer import Oscillator, Transfer, advise_on_damping

if TYPE_CHECKING:
    from fpx.simulation.channels import Channels

_BLOCK = 1_000_000  # responses held at once
_TRUNCATED_SHARE = 0.2


class Modes:
    """Modal coordinates under independent loads F: q'' + 2 zeta w q' + w^2 q = the sum of participation * F."""

    def __init__(self, frequencies: Array, damping: Array, loads: Sequence[tuple[Spectrum, Array]]) -> None:
        oscillators = [Oscillator(*pair) for pair in zip(frequencies.tolist(), damping.tolist(), strict=True)]
        self.frequencies = frequencies
        self.damping = damping
        self.loads = loads
        self.knots = merge_knots(*(oscillator.knots for oscillator in oscillators))
        self.support = (0.0, math.inf)
        self.sea_state = any(spectrum.sea_state for spectrum, _ in loads)
        self._moments: dict[float, Array] = {}

    def __len__(self) -> int:
        return len(self.frequencies)

    def response(self, omega: Array) -> Array:
        """Of each mode, on a last axis, to a unit modal force."""
        w, natural = omega[..., None], self.frequencies
        return 1 / ((natural - w) * (natural + w) + 2j * self.damping * natural * w)

    def moment(self, order: float) -> Array:
        """The integral of w^order times the cross-spectral matrix of the modal coordinates."""
        if order not in self._moments:
            self._moments[order] = sum(self._moment(order, *load) for load in self.loads)  # type: ignore[assignment]
        return self._moments[order]

    def _moment(self, order: float, spectrum: Spectrum, participation: Array) -> Array:
        if diverges(spectrum.tail_exponent - 4 + order):
            raise InapplicableError(f"lambda{order:g} of the stress is needed, and it diverges", spectrum.cure)
        omega, weights = resolving_rule(spectrum, self, support=spectrum.support)
        weights = times_power(weights * spectrum.density(omega), omega, order)
        total = np.zeros((len(self), len(self)), dtype=complex)
        for start in range(0, len(omega), block := max(_BLOCK // len(self), 1)):
            response = self.response(omega[start : start + block]) * participation
            total += (response.T * weights[start : start + block]) @ response.conj()
        return total

    def advise(self) -> None:
        advise_on_damping(float(self.damping.max()))
        highest = float(self.frequencies.max())
        for spectrum, _ in self.loads:
            spectrum.advise()
            below, above = spectrum.band_moments([0.0, 1.5 * highest, math.inf])
            if above > _TRUNCATED_SHARE * (below + above):
                notices.warn(
                    "modes-truncated",
                    f"Over {100 * _TRUNCATED_SHARE:g} % of a load's variance lies well above the highest mode, "
                    f"{hertz(highest)}. Modes that were left out would resonate there: export more.",
                )


class _Gain(Transfer):
    """The length of a vector of modal sums: what one load's amplitude is multiplied by, without its phase."""

    tail_exponent = -2.0

    def __init__(self, modes: Modes, shapes: Array) -> None:
        self.modes, self.shapes, self.knots = modes, shapes, modes.knots

    def response(self, omega: object) -> Array:
        return np.linalg.norm(self.modes.response(np.asarray(omega, dtype=float)) @ self.shapes, axis=-1) + 0j


class ModalFluctuation(SpectralFluctuation):
    """The stress at one node: `shapes[mode, component]` times the modal coordinates."""

    def __init__(self, modes: Modes, shapes: Array) -> None:
        self.modes = modes
        self.shapes = shapes
        self.sea_state = modes.sea_state

    def _moment(self, order: int) -> Array:
        return self.shapes.T @ self.modes.moment(order) @ self.shapes

    def _driven(self, rows: Array) -> list[tuple[Spectrum, Array]]:
        """Each load, with the rows that one unit of it causes in each mode."""
        return [(spectrum, factors[:, None] * (self.shapes @ rows.T)) for spectrum, factors in self.modes.loads]

    def summed(self, rows: Array) -> Spectrum:
        return Sum(load.filtered(_Gain(self.modes, shapes)) for load, shapes in self._driven(rows) if shapes.any())

    def channels(self, rows: Array) -> "Channels":
        from fpx.simulation.channels import Channels

        loads = [(load, lambda w, s=shapes: self.modes.response(w) @ s) for load, shapes in self._driven(rows)]
        return Channels.driven(loads, self.modes)  # type: ignore[arg-type]

    def filtered(self, transfer: Transfer) -> Fluctuation:
        loads = [(spectrum.filtered(transfer), factors) for spectrum, factors in self.modes.loads]
        return ModalFluctuation(Modes(self.modes.frequencies, self.modes.damping, loads), self.shapes)

    def advise(self) -> None:
        self.modes.advise()


class ModalStress(NodalStress):
    """`stresses[node, mode, component]` is the stress at a modal coordinate of one."""

    def __init__(
        self, stresses: Array, names: Sequence[str], modes: Modes, ids: Array | None = None, static: Array | None = None
    ) -> None:
        if stresses.shape[1:] != (len(modes), len(names)):
            raise FpxError(
                f"expected modal stresses of shape (nodes, {len(modes)}, {len(names)}), and found {stresses.shape}",
                "The axes are nodes, modes and components, with one mode for each natural frequency.",
            )
        super().__init__(stresses, names, ids, static)
        self.modes = modes

    def moments(self, orders: Sequence[float]) -> list[Array]:
        shapes = np.asarray(self.data, dtype=float)
        across = np.ascontiguousarray(shapes.swapaxes(1, 2))
        flat = across.reshape(-1, len(self.modes))

        def projected(matrix: Array) -> Array:
            return (flat @ np.ascontiguousarray(matrix)).reshape(across.shape) @ shapes

        found = [projected(self.modes.moment(order).real) for order in orders]
        if 1 in orders:
            found[orders.index(1)] = found[orders.index(1)] + 1j * projected(self.modes.moment(1).imag)
        return found

    def fluctuation(self, index: int) -> Fluctuation:
        shapes = np.zeros((len(self.modes), 6))
        shapes[:, self.places] = self.data[index]
        if not np.isfinite(shapes).all():
            raise FpxError(f"the stress of node {self.ids[index]} is not a finite number")
        return ModalFluctuation(self.modes, shapes)

    def describe(self) -> list[Column]:
        return [*super().describe(), Column("modes", len(self.modes)), Column("loads", len(self.modes.loads))]

    def advise(self, answered: AnsweredLevels | None) -> None:
        self.modes.advise()
        if self.modes.sea_state and answered is not None:
            advise_single_sea_state(answered.horizon)
