"""Stress by modal superposition, with the cross terms between modes."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.kernel.process import AnsweredLevels
from fpx.maps.modes import Modes
from fpx.maps.nodes import NodalStress
from fpx.models.gaussian.process import advise_single_sea_state
from fpx.models.stress.components import DEVIATOR
from fpx.models.stress.fluctuation import Fluctuation, SpectralFluctuation
from fpx.report import Column
from fpx.spectra.base import Spectrum, Sum
from fpx.spectra.transfer import Transfer

if TYPE_CHECKING:
    from fpx.simulation.channels import Channels

_ADVISED_NODES = 1024
_LARGEST_PRODUCT = 250_000  # multiplications
_GROUPS_A_BLOCK = 16
_MOST_EXPLAINED = 0.5
_VALUES_A_MODE = 10


class _Gain(Transfer):
    """The length of a vector of modal sums: what one load's amplitude is multiplied by, without its phase."""

    def __init__(self, modes: Modes, shapes: Array, tail_exponent: float) -> None:
        self.modes, self.shapes, self.knots, self.tail_exponent = modes, shapes, modes.knots, tail_exponent

    def response(self, omega: object) -> Array:
        return np.linalg.norm(self.modes.response(np.asarray(omega, dtype=float)) @ self.shapes, axis=-1) + 0j


class ModalFluctuation(SpectralFluctuation):
    """The stress at one node: `shapes[coordinate, component]` times the coordinates of the modes."""

    def __init__(self, modes: Modes, shapes: Array) -> None:
        self.modes = modes
        self.shapes = shapes
        self.sea_state = modes.sea_state

    def _moment(self, order: int) -> Array:
        return self.shapes.T @ self.modes.moment(order) @ self.shapes

    def _driven(self, rows: Array) -> list[tuple[Spectrum, Array, float]]:
        """Each load, with the rows that one unit of it causes in each coordinate, and their tail exponent."""
        return [(load, forces[:, None] * (self.shapes @ rows.T), tail) for load, forces, tail in self.modes.drives()]

    def summed(self, rows: Array) -> Spectrum:
        driven = self._driven(rows)
        return Sum(load.filtered(_Gain(self.modes, shapes, tail)) for load, shapes, tail in driven if shapes.any())

    def channels(self, rows: Array) -> "Channels":
        from fpx.simulation.channels import Channels

        loads = [(load, lambda w, s=shapes: self.modes.response(w) @ s) for load, shapes, _ in self._driven(rows)]
        return Channels.driven(loads, self.modes)  # type: ignore[arg-type]

    def filtered(self, transfer: Transfer) -> Fluctuation:
        spectra = [spectrum.filtered(transfer) for spectrum, _ in self.modes.loads]
        return ModalFluctuation(self.modes.under(spectra), self.shapes)

    def advise(self) -> None:
        self.modes.advise((self.shapes @ DEVIATOR.T)[None])


def _explained(shapes: Array, stress: Array) -> float:
    """The size of the part of a stress that the modal stresses can make up, or zero if few nodes let them fit any."""
    patterns = shapes.swapaxes(1, 2).reshape(stress.size, -1)
    if np.count_nonzero(patterns.any(axis=1)) < _VALUES_A_MODE * patterns.shape[1] or not np.isfinite(stress).all():
        return 0.0
    return float(np.linalg.norm(patterns @ np.linalg.lstsq(patterns, stress.ravel(), rcond=None)[0]))


class ModalStress(NodalStress):
    """`stresses[node, mode, component]` is the stress at a modal coordinate of one.

    `unit_stresses` holds an array (nodes, components) for each of the `corrected` loads of the modes: the static stress
    under one unit of that load.
    """

    def __init__(
        self,
        stresses: Array,
        names: Sequence[str],
        modes: Modes,
        ids: Array | None = None,
        static: Array | None = None,
        unit_stresses: Sequence[Array] = (),
    ) -> None:
        if stresses.shape[1:] != (len(modes), len(names)):
            raise FpxError(
                f"expected modal stresses of shape (nodes, {len(modes)}, {len(names)}), and found {stresses.shape}",
                "The axes are nodes, modes and components, with one mode for each natural frequency.",
            )
        super().__init__(stresses, names, ids, static)
        self.modes = modes
        self.unit_stresses = unit_stresses
        if unit_stresses:
            self.spread(_ADVISED_NODES)._advise_on_unit_stresses()

    def _advise_on_unit_stresses(self) -> None:
        """The modes hold most of a static stress. A wrong sign or unit shows as a like pattern of another size.

        What they lack of it belongs to other modes. That of another load leaves a rest in the patterns of these.
        """
        shapes = np.nan_to_num(np.asarray(self.data, dtype=float), posinf=0.0, neginf=0.0)
        held = self.modes.static_stresses(shapes, self.modes.corrected)
        for number, given, modal in zip(self.modes.corrected, self.unit_stresses, held.swapaxes(0, 1), strict=True):
            with np.errstate(all="ignore"):
                given = np.nan_to_num(given)
                ratio = np.linalg.norm(given) / np.linalg.norm(modal)
                likeness = np.sum(given * modal) / np.linalg.norm(given) / np.linalg.norm(modal)
            if ratio < 0.5 or likeness < -0.7 or (ratio > 3 and likeness > 0.7):
                notices.warn(
                    "static-stress-mismatch",
                    f"The `static_stress` of load {number + 1} is {-ratio if likeness < 0 else ratio:.3g} times what "
                    "the modes give for one steady unit of it, and should be near 1. Check its unit and sign, or set "
                    "its `scale`. A base acceleration along +z acts as gravity along -z.",
                )
            elif _explained(shapes, given - modal) > _MOST_EXPLAINED * np.linalg.norm(given):
                notices.warn(
                    "static-stress-mismatch",
                    f"The `static_stress` of load {number + 1} strains the modes otherwise than one steady unit of "
                    "that load does. Check that it is of the same direction, point, size and supports.",
                )

    def part(self, nodes: slice | Array) -> Self:
        part = super().part(nodes)
        part.unit_stresses = [np.asarray(stress[nodes]) for stress in self.unit_stresses]
        return part

    def shapes(self) -> Array:
        """The stress of each coordinate. That of a load is its static stress, less what the modes hold of it."""
        shapes = np.asarray(self.data, dtype=float)
        if not self.unit_stresses:
            return shapes
        omitted = np.stack(self.unit_stresses, axis=1) - self.modes.static_stresses(shapes, self.modes.corrected)
        return np.concatenate([shapes, omitted], axis=1)

    def moments(self, orders: Sequence[float]) -> list[Array]:
        """In blocks that stay in the cache, and in products so small that BLAS starts no threads to fight the map's."""
        parts = [*(self.modes.moment(order).real for order in orders), self.modes.moment(1).imag]
        matrices, size = np.hstack(parts), len(self.names)
        found = np.empty((len(parts), len(self), size, size))
        group = 2 ** max(int(math.log2(_LARGEST_PRODUCT / (size * matrices.size))), 0)
        for start in range(0, len(self), block := _GROUPS_A_BLOCK * group):
            shapes = self.part(slice(start, start + block)).shapes()
            halves = shapes.swapaxes(1, 2).reshape(-1, math.gcd(group, len(shapes)) * size, len(matrices)) @ matrices
            whole = halves.reshape(len(shapes), -1, len(matrices)) @ shapes
            found[:, start : start + block] = whole.reshape(len(shapes), size, -1, size).transpose(2, 0, 1, 3)
        return [real + 1j * found[-1] if order == 1 else real for order, real in zip(orders, found, strict=False)]

    def fluctuation(self, index: int) -> Fluctuation:
        [own] = self.part(np.array([index])).shapes()
        shapes = np.zeros((len(own), 6))
        shapes[:, self.places] = own
        if not np.isfinite(shapes).all():
            raise FpxError(f"the stress of node {self.ids[index]} is not a finite number")
        return ModalFluctuation(self.modes, shapes)

    def describe(self) -> list[Column]:
        return [*super().describe(), Column("modes", len(self.modes)), Column("loads", len(self.modes.loads))]

    def advise(self, answered: AnsweredLevels | None) -> None:
        self.modes.advise(self.spread(_ADVISED_NODES).shapes() @ DEVIATOR[:, self.places].T)
        if self.modes.sea_state and answered is not None:
            advise_single_sea_state(answered.horizon)
