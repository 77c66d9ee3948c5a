"""Oscillators under a Gaussian transient, from the exact variances of each over time."""

import math

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.models.record.response import SmoothLoad
from fpx.models.transient.grid import Grid
from fpx.models.transient.joint import Excitation
from fpx.models.transient.linear import FEWEST_STEPS, Transient
from fpx.models.transient.structure import Structure, System
from fpx.response_spectra.effect import Cycles, Effect, Shaking
from fpx.spectra.modes import Modal, Mode
from fpx.spectra.transfer import Oscillator

_STEPS_A_CYCLE = 16


class _Mounted(Structure):
    """A light oscillator on the output of a structure, or on the load itself. Its output is its pseudo-acceleration."""

    def __init__(self, mode: Mode, carrier: Structure | None) -> None:
        super().__init__([Modal([mode], "base", "pseudo-acceleration")])
        self.carrier = carrier

    @property
    def step(self) -> float:
        return super().step if self.carrier is None else min(super().step, self.carrier.step)

    def system(self) -> System:
        own = super().system()
        if self.carrier is None:
            return own
        below = self.carrier.system()
        matrix = np.block(
            [[below.matrix, np.zeros((len(below.entry), 2))], [np.outer(own.entry, below.exit), own.matrix]]
        )
        return System(matrix, np.append(below.entry, [0.0, 0.0]), np.hstack([0 * below.exit, own.exit]))


class TransientShaking(Shaking):
    """The output of the transient shakes the base: the ground itself, or a floor of its structure."""

    def __init__(self, load: Transient) -> None:
        self.load, self.own_duration = load, load.duration
        self.carrier = load.source.structure if isinstance(load.source, Excitation) else None
        if self.carrier is not None and (output := self.carrier.outputs[0].output) != "absolute-acceleration":
            raise InapplicableError(
                f"a response spectrum is of an acceleration, and this transient gives a {output}",
                "For a floor, give the structure `output: absolute-acceleration`. For the ground, leave it out.",
            )
        if np.ptp(load.plain.mean) > 1e-3 * load.plain.std.max():
            raise InapplicableError(
                "the mean of this transient varies in time, and the closed forms are for a load without one",
                "Leave the mean out, or write a record with `fpx simulate` and ask about that.",
            )

    def effect(self, frequency: float, damping: float, duration: float, slope: float | None) -> Effect:
        grid, moments = self._moments(Mode(frequency, damping), min(duration, self.load.duration))
        variance, cross, speed = moments / np.array([[1.0], [frequency], [frequency**2]])
        live = variance > 1e-14 * variance.max()
        turning = speed[live] / variance[live] - (cross[live] / variance[live]) ** 2
        number = grid.weights[live] * frequency / math.tau * np.sqrt(np.maximum(turning, 0.0))
        absolute = variance + 4 * damping * cross + 4 * damping**2 * speed
        return Effect(float(absolute.max()), Cycles(np.sqrt(variance[live]), number))

    def _moments(self, mode: Mode, duration: float) -> tuple[Grid, Array]:
        """At each time: the variance of the pseudo-acceleration, its covariance with its slope, and that's variance."""
        source = self.load.source
        if isinstance(source, Excitation):
            source = source.under(_Mounted(mode, self.carrier))
            grid = Grid.over(duration, source.step, source.profiles, FEWEST_STEPS)
            return grid, source.on(grid).moments
        steps = math.ceil(duration / min(self.load.whole.grid.step, math.tau / _STEPS_A_CYCLE / mode.frequency))
        grid = Grid.even(duration / steps, steps)
        outputs = [Oscillator(mode.frequency, mode.damping, "force", output) for output in ("displacement", "velocity")]
        moments = np.zeros((3, len(grid)))
        for profile in source.profiles:  # Each function has a standard normal number of its own.
            for function in np.atleast_3d(grid.read(profile))[0].T:
                value, slope = SmoothLoad(function, grid.step).through(outputs)
                moments += [value**2, value * slope, slope**2]
        return grid, moments

    def advise(self, frequencies: Array, damping: float, duration: float | None) -> None:
        self.load.require_within(duration or 0.0)
        self.load.advise(None)
        notices.assume(
            "oscillators start from rest; rms is the largest over time, and extreme the level that is crossed upwards "
            "once on average within the event"
        )
