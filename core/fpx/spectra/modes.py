"""A structure as a sum of modes: their transfer function, and the modes of a shear building."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array, as_vector
from fpx.errors import FpxError, require_positive
from fpx.numerics.quadrature import merge_knots
from fpx.spectra.limits import require_sizes
from fpx.spectra.transfer import Excitation, Oscillator, Transfer, advise_on_damping


@dataclass(frozen=True)
class Mode:
    """An oscillator of natural `frequency` in rad/s, whose response counts `participation` times in the output."""

    frequency: float
    damping: float
    participation: float = 1.0

    def __post_init__(self) -> None:
        require_positive(frequency=self.frequency)
        if not self.damping >= 0:
            raise FpxError(
                f"a damping of {self.damping:g} makes the structure unstable", "It must be zero or more.", key="damping"
            )

    @property
    def matrix(self) -> Array:
        """The rate of change of (w x, x') in free vibration. One unit for both keeps the algebra well scaled."""
        return self.frequency * np.array([[0.0, 1.0], [-1.0, -2 * self.damping]])

    @property
    def fastest(self) -> float:
        """The largest rate, per second, at which its free vibration changes."""
        return self.frequency * max(1.0, self.damping + math.sqrt(max(self.damping * self.damping - 1, 0.0)))


class ShearBuilding:
    """Floors of these `masses` on storeys of these `stiffnesses`, from the ground up, with one `damping` in every mode.

    In terms of the drifts d, and of the storeys' forces over their stiffnesses f, which are d while they are elastic,
    d'' + damper d' + spring f is minus the ground's acceleration in the first storey, and zero in the others.
    """

    def __init__(self, masses: ArrayLike, stiffnesses: ArrayLike, damping: float) -> None:
        masses, stiffnesses = as_vector(masses), as_vector(stiffnesses)
        for values in (masses, stiffnesses):
            require_sizes(storeys=float(values.min()))
            require_sizes(storeys=float(values.max()))
        self.size, self.damping = masses.size, damping
        drifts = np.eye(self.size) - np.eye(self.size, k=-1)
        scaled = drifts / np.sqrt(masses)
        squares, shapes = np.linalg.eigh(scaled.T @ (stiffnesses[:, None] * scaled))
        if not squares[0] > 1e-12 * squares[-1]:
            raise FpxError("the masses or the stiffnesses differ too much in size", "Check their units.", key="storeys")
        self.frequencies = np.sqrt(squares)
        self._drifts = scaled @ shapes * (np.sqrt(masses) @ shapes)
        self.spring = scaled @ scaled.T * stiffnesses
        self.damper = scaled @ shapes * (2 * damping * self.frequencies) @ np.linalg.inv(scaled @ shapes)

    def weights(self, storey: int, drift: bool) -> Array:
        """The drift of a storey, counted from 1, or the motion of the floor above it, as a sum over the drifts."""
        numbers = np.arange(1, self.size + 1)
        return 1.0 * (numbers == storey if drift else numbers <= storey)

    def modes(self, weights: Array) -> list[Mode]:
        shares = (weights @ self._drifts).tolist()
        return [Mode(w, self.damping, share) for w, share in zip(self.frequencies.tolist(), shares, strict=True)]

    def advise(self) -> None:
        periods = ", ".join(f"{math.tau / w:.3g}" for w in self.frequencies[:3])
        notices.assume(
            f"a shear building with {100 * self.damping:g} % damping in every mode; first periods {periods} s"
        )


@dataclass(frozen=True, eq=False)
class Modal:
    """One output of modes under one load. Of a `building`, it is the sum of the drifts' outputs times `weights`."""

    modes: Sequence[Mode]
    excitation: Excitation
    output: str
    building: ShearBuilding | None = None
    weights: Array | None = None
    is_drift: bool = False

    def __post_init__(self) -> None:
        if not any(mode.participation for mode in self.modes):
            raise FpxError("a structure needs a mode that takes part in the output", key="modes")

    def advise(self) -> None:
        for mode in self.modes:
            advise_on_damping(mode.damping)
        under = "a base acceleration" if self.excitation == "base" else "a force, at unit stiffness"
        what = "drift across a storey" if self.is_drift else self.output.replace("-", " ")
        notices.assume(f"the response is the {what} under {under}")
        if self.building is not None:
            self.building.advise()
        share = sum(mode.participation for mode in self.modes)
        if self.output == "absolute-acceleration" and abs(share - 1) > 0.02:
            notices.warn(
                "missing-mass",
                f"The participations sum to {share:.3g}, so the absolute acceleration lacks {1 - share:.3g} times that "
                "of the ground. Add a stiff mode with that participation.",
            )


def modes_of(link: Transfer) -> Modal | None:
    """The structure that a transfer function stands for, if it is one."""
    if isinstance(link, Oscillator):
        return Modal([Mode(link.frequency, link.damping)], link.excitation, link.output)
    return link.modal if isinstance(link, ModalTransfer) else None


def warn_of_force(modal: Modal) -> None:
    """For a load that is an acceleration of the ground, on a structure that takes it as a force."""
    notices.warn(
        "ground-motion-as-force",
        "The load looks like a ground acceleration, but the structure takes it as a force at unit stiffness, which "
        f"gives {min(mode.frequency for mode in modal.modes) ** 2:.3g} times the relative displacement. "
        "Set `excitation: base`.",
    )


class ModalTransfer(Transfer):
    """The sum of the modes' oscillators, each times its participation."""

    def __init__(self, modal: Modal) -> None:
        self.modal, self.excitation, self.output = modal, modal.excitation, modal.output
        self.terms = [
            (mode.participation, Oscillator(mode.frequency, mode.damping, modal.excitation, modal.output))
            for mode in modal.modes
            if mode.participation
        ]
        self.knots = merge_knots(*(term.knots for _, term in self.terms))
        self.tail_exponent, self.origin_exponent = self.terms[0][1].tail_exponent, self.terms[0][1].origin_exponent

    def response(self, omega: ArrayLike) -> Array:
        return np.asarray(sum(share * term.response(omega) for share, term in self.terms))

    def advise(self) -> None:
        self.modal.advise()
