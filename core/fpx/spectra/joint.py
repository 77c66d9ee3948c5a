"""Several responses to one load, and how they go together."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.numerics.quadrature import Factor, Panels
from fpx.spectra.base import Filtered, Spectrum, cross_moment
from fpx.spectra.directional import ResponseOperator, Wave
from fpx.spectra.encounter import Rows, thin_lines
from fpx.spectra.transfer import Chain, Gain, Transfer
from fpx.spectra.wave_filter import split_operator
from fpx.spectra.wave_response import SeaResponse, WaveTransfer


class Joint:
    """Responses with one phase at each frequency. `parts` are their spectra, and `phased` says whose phase is known."""

    def __init__(self, load: Spectrum, transfers: Sequence[Transfer]) -> None:
        self.load, self.transfers = load, transfers
        self.parts = [load.filtered(transfer) for transfer in transfers]
        self.phased = [transfer.has_phase for transfer in transfers]

    @property
    def factors(self) -> list[Factor]:
        """Whatever has knots that `density` needs."""
        return [self.load, *self.transfers]

    def moment(self, first: int, second: int, order: int = 0) -> complex:
        """The integral of w^order times an entry of the cross-spectral matrix."""
        return cross_moment(self.load, self.transfers[first], self.transfers[second], order)

    def density(self, omega: Array) -> Array:
        """The matrix S H_i conj(H_j) at each frequency."""
        gains = np.stack([transfer.response(omega) for transfer in self.transfers], axis=1)
        gains = gains * np.sqrt(self.load.density(omega))[:, None]
        return gains[:, :, None] * gains[:, None, :].conj()


class _InWaves(Joint):
    """Responses of one vessel, which have a phase in each direction of the sea, by the frequency that it meets.

    A response without an operator starts from the wave at the point to which the first operator's phases refer.
    """

    def __init__(self, sea: Spectrum, links: Sequence[tuple[WaveTransfer | None, Transfer]]) -> None:
        self.load, self._operators, self.transfers = sea, [link[0] for link in links], [link[1] for link in links]
        self._first = first = next(filter(None, self._operators))
        self._waves, shares = first.waves(sea)
        known = [not one or one.operator.has_phase(self._waves.angles, shares) for one in self._operators]
        self.phased = [phased and rest.has_phase for phased, rest in zip(known, self.transfers, strict=True)]
        surface = _surface(first) if first.moves else Gain(1.0)
        self.parts = [sea.filtered(Chain([one or surface, rest])) for one, rest in links]

    @property
    def factors(self) -> list[Factor]:
        return [self, *self.transfers]

    @property
    def knots(self) -> Array:
        return self._table[0]

    @property
    def support(self) -> tuple[float, float]:
        return float(self.knots[0]), float(self.knots[-1])

    def moment(self, first: int, second: int, order: int = 0) -> complex:
        omega, parts = self._sampled
        return complex(omega**order @ parts[:, first, second]) * self._scales[first] * self._scales[second]

    def density(self, omega: Array) -> Array:
        return self._unscaled(omega) * np.outer(self._scales, self._scales)

    def _unscaled(self, omega: Array) -> Array:
        knots, matrices = self._table
        before = np.clip(np.searchsorted(knots, omega) - 1, 0, knots.size - 2)
        along = ((omega - knots[before]) / np.diff(knots)[before])[:, None, None]
        gains = np.stack([transfer.response(omega) for transfer in self.transfers], axis=1)
        gains = gains * ((omega >= knots[0]) & (omega <= knots[-1]))[:, None]
        return (
            ((1 - along) * matrices[before] + along * matrices[before + 1]) * gains[:, :, None] * gains[:, None].conj()
        )

    @cached_property
    def _sampled(self) -> tuple[Array, Array]:
        panels = Panels(*self.factors, support=self.support, points=4)
        return panels.omega.ravel(), panels.weights.reshape(-1, 1, 1) * self._unscaled(panels.omega.ravel())

    @cached_property
    def _scales(self) -> Array:
        """They give each response just the variance of its own spectrum, and are near one but for negative lobes."""
        return np.sqrt([part.moment(0) for part in self.parts] / np.diagonal(self._sampled[1].sum(axis=0)).real)

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """Frequencies, and the cross-spectral matrix of the operators at each."""
        (headings, density, _), course = self._waves, self._first.operator.course
        omega, weights = thin_lines(self.load, [one or Gain(1.0) for one in self._operators], headings.size)
        met, sea = course.encounter(omega, headings), np.sqrt(weights[:, None] * density(omega))
        lines = [sea * self._response(one, omega) for one in self._operators]
        lines = [np.where(met < 0, line.conj(), line) for line in lines]
        powers = (np.abs(line) ** 2 for line in lines)
        total = sum((power / (power.sum() or 1.0) for power in powers), np.zeros(met.shape))
        rows = Rows(met, total, open_ended=any(math.isinf(part.support[1]) for part in self.parts))
        matrices = np.zeros((rows.omega.size, len(lines), len(lines)), dtype=complex)
        for i, j in zip(*np.triu_indices(len(lines)), strict=True):
            cross = lines[i] * lines[j].conj()
            matrices[:, i, j] = rows.densities(cross.real) + 1j * rows.densities(cross.imag)
            matrices[:, j, i] = matrices[:, i, j].conj()
        return rows.omega, matrices

    def _response(self, transfer: WaveTransfer | None, omega: Array) -> Array | float:
        if transfer is None:
            return 1.0
        headings, operator = self._waves.angles, transfer.operator
        values = np.sqrt(transfer.power(omega, headings)) * operator.phasors(omega, headings)
        origin = next(filter(None, (one.operator.wave_origin for one in self._operators if one)), None)
        if origin and operator.wave_origin and operator.wave_origin != origin:
            x, y = np.subtract(operator.wave_origin, origin)
            values *= Wave(1.0, x, y).at(omega, headings, operator.course.depth)
        return values


def _surface(like: WaveTransfer) -> WaveTransfer:
    """The wave itself, as it is met on the same course."""
    other, headings = like.operator, np.radians(np.arange(0, 360, 30))
    operator = ResponseOperator(
        [0, 1], headings, np.ones((2, 12)), convention=other.convention, course=other.course, above=Wave(1, 0, 0)
    )
    return WaveTransfer(operator, like.heading, like.spreading)


def joint_responses(load: Spectrum, transfers: Sequence[Transfer]) -> Joint:
    """The responses to a load, by direction and encounter frequency if a wave operator among them needs that."""
    sea, chains = load, list(transfers)
    if isinstance(load, Filtered) and not isinstance(load, SeaResponse) and not split_operator(load.transfer)[0]:
        sea, chains = load.load, [Chain([load.transfer, transfer]) for transfer in transfers]
    links = [
        (operator if isinstance(operator, WaveTransfer) else None, rest or Gain(1.0))
        for operator, rest in map(split_operator, chains)
    ]
    operators = [operator for operator, _ in links if operator]
    one_sea = len({(one.heading, one.spreading, *one.operator.course[:2]) for one in operators}) == 1
    if any(one.moves or one.heading is None for one in operators):
        if not one_sea:
            raise FpxError(
                "the responses of one vessel must have the same `speed`, `bow`, `heading` and `spreading`",
                "A file may have a speed of its own, which `speed` overrides.",
            )
        return _InWaves(sea, links)
    origins = {one.operator.wave_origin for one in operators} - {None}
    if one_sea and (operators[0].spreading or len(origins) > 1) and all((joint := _InWaves(sea, links)).phased):
        return joint
    return Joint(load, transfers)


def advise_on_phase(names: Sequence[str], joint: Joint, consequence: str) -> None:
    """Warn of those among the responses whose correlation is only assumed."""
    if unphased := [name for name, phased in zip(names, joint.phased, strict=True) if not phased]:
        notices.warn(
            "no-phase",
            f"The transfer function of {', '.join(unphased)} has no phase, and is taken as in phase with the load. "
            f"{consequence} Give the phase, for every heading that the waves have.",
        )
