"""A linear structure that starts from rest: one oscillator, or a sum of modes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError, require_positive, suggest
from fpx.spectra.transfer import advise_on_damping

# Each output of a mode x'' + 2 damping w x' + w^2 x = load, as shares of x, x', w^2 x and 2 damping w x'.
OUTPUTS = {
    "base": {
        "relative-displacement": (1, 0, 0, 0),
        "relative-velocity": (0, 1, 0, 0),
        "pseudo-acceleration": (0, 0, 1, 0),
        "absolute-acceleration": (0, 0, -1, -1),
    },
    "force": {"displacement": (1, 0, 0, 0), "velocity": (0, 1, 0, 0)},
}
STEPS_A_CYCLE = 32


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


class System(NamedTuple):
    """z' = matrix z + entry load, and the output is exit . z."""

    matrix: Array
    entry: Array
    exit: Array


class Structure:
    """Modes under one load: the acceleration of their `base`, or a `force` at unit stiffness."""

    def __init__(self, modes: Sequence[Mode], excitation: str = "base", output: str | None = None) -> None:
        if not any(mode.participation for mode in modes):
            raise FpxError("a structure needs a mode that takes part in the output", key="modes")
        if excitation not in OUTPUTS:
            raise FpxError(f"'{excitation}' is not known", suggest(excitation, OUTPUTS), key="excitation")
        self.modes = tuple(modes)
        self.excitation = excitation
        self.output = output or next(iter(OUTPUTS[excitation]))
        if self.output not in OUTPUTS[excitation]:
            message = f"'{output}' is not an output under {excitation} excitation"
            raise FpxError(message, suggest(self.output, OUTPUTS[excitation]), key="output")
        self._shares = OUTPUTS[excitation][self.output]

    @property
    def is_displacement(self) -> bool:
        return self.output.endswith("displacement")

    @property
    def feels_load(self) -> bool:
        """Whether the slope of the output holds the load itself, and is as rough."""
        return bool(self._shares[1] or self._shares[3])

    @property
    def step(self) -> float:
        """A time step that resolves the slowest mode well, and the fastest well enough."""
        lowest, highest = min(mode.frequency for mode in self.modes), max(mode.fastest for mode in self.modes)
        return math.tau / STEPS_A_CYCLE * min(1 / lowest, 2 / highest)

    def gain(self, mode: Mode) -> float:
        """The acceleration of a mode under a unit load."""
        return -1.0 if self.excitation == "base" else mode.frequency**2

    def system(self) -> System:
        size = 2 * len(self.modes)
        matrix, entry, exit_ = np.zeros((size, size)), np.zeros(size), np.zeros(size)
        position, speed, spring, damper = self._shares
        for at, mode in zip(range(0, size, 2), self.modes, strict=True):
            w = mode.frequency
            matrix[at : at + 2, at : at + 2] = mode.matrix
            entry[at + 1] = self.gain(mode)
            exit_[at] = mode.participation * (position / w + spring * w)
            exit_[at + 1] = mode.participation * (speed + damper * 2 * mode.damping * w)
        return System(matrix, entry, exit_)

    def advise(self) -> None:
        for mode in self.modes:
            advise_on_damping(mode.damping)
        under = "a base acceleration" if self.excitation == "base" else "a force, at unit stiffness"
        notices.assume(f"the response is the {self.output.replace('-', ' ')} under {under}, starting from rest")
        share = sum(mode.participation for mode in self.modes)
        if self.output == "absolute-acceleration" and abs(share - 1) > 0.02:
            notices.warn(
                "missing-mass",
                f"The participations sum to {share:.3g}, so the absolute acceleration lacks {1 - share:.3g} times that "
                "of the ground. Add a stiff mode with that participation.",
            )


def powers(rows: Array, transition: Array, count: int) -> Array:
    """`rows` times the transition matrix to the powers 0, 1 ... count - 1, on a new first axis."""
    found = rows[None]
    while len(found) < count:
        found = np.concatenate([found, found[: count - len(found)] @ transition])
        transition = transition @ transition
    return found
