"""Modal coordinates under independent loads, and what the modes that were left out may cost."""

import math
from collections.abc import Sequence

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.numerics.quadrature import diverges, merge_knots, resolving_rule, times_power
from fpx.spectra.base import Spectrum, hertz
from fpx.spectra.transfer import Oscillator, advise_on_damping

_BLOCK = 1_000_000  # responses held at once
_TRUNCATED_SHARE = 0.2
OMITTED_SHARE = 1 / 3
"""The static stress of the omitted modes as a share of that of the others, where nothing tells. A beam of three modes
under a point force lacks 0.11, and a rod of one 0.75."""
_NOTABLE_CHANGE = 0.03  # of the RMS


class Modes:
    """Modal coordinates under independent loads F: q'' + 2 zeta w q' + w^2 q = the sum of participation * F.

    After the modes comes one more coordinate for each load in `corrected`, which is that load itself. It carries the
    static part of the omitted modes. `omitted` is how large that part may be for each of the other loads.
    """

    def __init__(
        self,
        frequencies: Array,
        damping: Array,
        loads: Sequence[tuple[Spectrum, Array]],
        corrected: Sequence[int] = (),
        omitted: Sequence[float] | None = None,
    ) -> None:
        oscillators = [Oscillator(*pair) for pair in zip(frequencies.tolist(), damping.tolist(), strict=True)]
        self.frequencies = frequencies
        self.damping = damping
        self.loads = loads
        self.corrected = list(corrected)
        self.omitted = [OMITTED_SHARE] * len(loads) if omitted is None else omitted
        self.knots = merge_knots(*(oscillator.knots for oscillator in oscillators))
        self.support = (0.0, math.inf)
        self.sea_state = any(spectrum.sea_state for spectrum, _ in loads)
        self._moments: dict[float, Array] = {}

    def __len__(self) -> int:
        return len(self.frequencies)

    def under(self, spectra: Sequence[Spectrum], corrected: Sequence[int] | None = None) -> "Modes":
        """The same modes, with another spectrum for each load."""
        loads = [(spectrum, factors) for spectrum, (_, factors) in zip(spectra, self.loads, strict=True)]
        corrected = self.corrected if corrected is None else corrected
        return Modes(self.frequencies, self.damping, loads, corrected, self.omitted)

    def drives(self) -> list[tuple[Spectrum, Array, float]]:
        """Each load, with the force of one unit of it on every coordinate, and the tail exponent of their response."""
        return [
            (spectrum, np.append(factors, np.equal(self.corrected, index)), 0.0 if index in self.corrected else -2.0)
            for index, (spectrum, factors) in enumerate(self.loads)
        ]

    def response(self, omega: Array) -> Array:
        """Of each coordinate, on a last axis, to a unit force on it."""
        w, natural = omega[..., None], self.frequencies
        modal = 1 / ((natural - w) * (natural + w) + 2j * self.damping * natural * w)
        return np.concatenate([modal, np.ones((*omega.shape, len(self.corrected)))], axis=-1)

    def static_stresses(self, shapes: Array, loads: Sequence[int]) -> Array:
        """From modal stresses (..., modes, components), those under one steady unit of each of these loads."""
        return np.array([self.loads[index][1] / self.frequencies**2 for index in loads]) @ shapes

    def moment(self, order: float) -> Array:
        """The integral of w^order times the cross-spectral matrix of the coordinates."""
        if order not in self._moments:
            self._moments[order] = sum(self._moment(order, *drive) for drive in self.drives())  # type: ignore[assignment]
        return self._moments[order]

    def _moment(self, order: float, spectrum: Spectrum, forces: Array, tail_exponent: float) -> Array:
        if diverges(spectrum.tail_exponent + 2 * tail_exponent + order):
            raise InapplicableError(f"lambda{order:g} of the stress is needed, and it diverges", spectrum.cure)
        omega, weights = resolving_rule(spectrum, self, support=spectrum.support)
        weights = times_power(weights * spectrum.density(omega), omega, order)
        total = np.zeros((len(forces), len(forces)), dtype=complex)
        for start in range(0, len(omega), block := max(_BLOCK // len(forces), 1)):
            response = self.response(omega[start : start + block]) * forces
            total += (response.T * weights[start : start + block]) @ response.conj()
        return total

    def advise(self, deviators: Array) -> None:
        """`deviators[node, coordinate]` are the deviatoric stresses at the nodes that the answer is about."""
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
        if self.corrected:
            notices.assume("`static_stress` gives the static part of the omitted modes, and not their resonances")
        if (change := self._static_doubt(deviators)) > _NOTABLE_CHANGE:
            notices.warn(
                "static-part-omitted",
                "The static part of the modes that were left out is missing, and resonance does not outweigh it here. "
                f"It could change the RMS by some {100 * min(change, 1):.0f} %. Give each load its `static_stress`.",
            )

    def _static_doubt(self, deviators: Array) -> float:
        """The most that the RMS of a highly stressed node grows if each load gets its `omitted` static part."""
        bare = [index for index in range(len(self.loads)) if index not in self.corrected]
        deviators = deviators[np.isfinite(deviators).all(axis=(1, 2))]
        if not bare or not deviators.any():
            return 0.0
        top = 1.5 * float(self.frequencies.max())
        spectra = [spectrum.truncated(max(top, 2 * spectrum.support[0])) for spectrum, _ in self.loads]
        moment = self.under(spectra, [*self.corrected, *bare]).moment(0).real
        deviators = deviators / np.abs(deviators).max()
        added = self.static_stresses(deviators[:, : len(self)], bare) * np.take(self.omitted, bare)[:, None]
        shapes = (np.concatenate([deviators, sign * added], axis=1) for sign in (0, 1, -1))
        without, *others = (np.sum(moment @ shape * shape, axis=(1, 2)) for shape in shapes)
        high = without > 0.25 * without.max()
        return float(np.sqrt(np.max(others, axis=0)[high] / without[high]).max(initial=1.0)) - 1
