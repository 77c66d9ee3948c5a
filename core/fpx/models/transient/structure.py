"""A linear structure that starts from rest: one output of a sum of modes, or several outputs together."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError, suggest
from fpx.spectra.modes import Modal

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


class System(NamedTuple):
    """z' = matrix z + entry load, and the outputs are exit @ z."""

    matrix: Array
    entry: Array
    exit: Array


class Structure:
    """Outputs of modes under one load: the acceleration of their `base`, or a `force` at unit stiffness.

    Modes that several outputs have in common are followed once.
    """

    def __init__(self, outputs: Sequence[Modal]) -> None:
        self.outputs, self.excitation = tuple(outputs), outputs[0].excitation
        known = OUTPUTS[self.excitation]
        for one in outputs:
            if one.excitation != self.excitation:
                raise FpxError("the one load is a force for one response, and a base acceleration for another")
            if one.output not in known:
                message = f"'{one.output}' is not an output of a transient under {self.excitation} excitation"
                raise FpxError(message, suggest(one.output, known), key="output")
        self._shares = [known[one.output] for one in outputs]
        self.modes = list({(mode.frequency, mode.damping): mode for one in outputs for mode in one.modes}.values())

    @property
    def feels_load(self) -> bool:
        """Whether the slope of an output holds the load itself, and is as rough."""
        return any(shares[1] or shares[3] for shares in self._shares)

    @property
    def step(self) -> float:
        """A time step that resolves the slowest mode well, and the fastest well enough."""
        lowest, highest = min(mode.frequency for mode in self.modes), max(mode.fastest for mode in self.modes)
        return math.tau / STEPS_A_CYCLE * min(1 / lowest, 2 / highest)

    def gain(self, frequency: float) -> float:
        """The acceleration of a mode under a unit load."""
        return -1.0 if self.excitation == "base" else frequency**2

    def system(self) -> System:
        size = 2 * len(self.modes)
        matrix, entry, exit_ = np.zeros((size, size)), np.zeros(size), np.zeros((len(self.outputs), size))
        places = {(mode.frequency, mode.damping): 2 * number for number, mode in enumerate(self.modes)}
        for mode, at in zip(self.modes, places.values(), strict=True):
            matrix[at : at + 2, at : at + 2] = mode.matrix
            entry[at + 1] = self.gain(mode.frequency)
        for row, one, (position, speed, spring, damper) in zip(exit_, self.outputs, self._shares, strict=True):
            for mode in one.modes:
                w, at = mode.frequency, places[mode.frequency, mode.damping]
                row[at] += mode.participation * (position / w + spring * w)
                row[at + 1] += mode.participation * (speed + damper * 2 * mode.damping * w)
        return System(matrix, entry, exit_)

    def advise(self) -> None:
        for one in self.outputs:
            one.advise()
        notices.assume("the structure starts from rest")


def powers(rows: Array, transition: Array, count: int) -> Array:
    """`rows` times the transition matrix to the powers 0, 1 ... count - 1, on a new first axis."""
    found = rows[None]
    while len(found) < count:
        found = np.concatenate([found, found[: count - len(found)] @ transition])
        transition = transition @ transition
    return found
