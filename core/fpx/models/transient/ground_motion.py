"""An earthquake: one white noise through modulated soil filters, and the response of a structure to it.

Farasyn, section 3.4. The noise is not cut into pulses: the covariance of the state is carried from step to step
exactly, so time and memory grow in proportion to the duration.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError, require_positive
from fpx.models.transient.fluctuation import Drive, Fluctuation
from fpx.models.transient.grid import Grid
from fpx.models.transient.joint import Excitation, Joint
from fpx.models.transient.profiles import Profile
from fpx.models.transient.structure import Structure, powers
from fpx.spectra.modes import Modal, Mode
from fpx.spectra.transfer import Oscillator, advise_on_damping

_GAUSS_NODES = 0.5 + math.sqrt(0.15) * np.array([-1.0, 0.0, 1.0])
_GAUSS_WEIGHTS = np.array([5.0, 8.0, 5.0]) / 18
_MOST_NUMBERS = 2e8
_LONGEST_RINGING = 20_000  # steps
_SAMPLES_A_CYCLE = 40  # For firm ground, the 200 samples a second of an accelerograph.


@dataclass(frozen=True)
class SoilFilter:
    """A soil layer of natural `frequency` in rad/s, shaken by the noise times `envelope`: Farasyn, eq. 3.28."""

    frequency: float
    damping: float
    envelope: Profile

    def __post_init__(self) -> None:
        require_positive(frequency=self.frequency)
        if not self.damping > 0:
            raise FpxError(f"must be above zero, not {self.damping:g}: the soil would be unstable", key="damping")

    @property
    def mode(self) -> Mode:
        return Mode(self.frequency, self.damping)


class GroundMotion(Excitation):
    """The sum of the filters' absolute accelerations, or what it does to a structure.

    `intensity` is the two-sided spectral density of the noise, per rad/s. Without a structure, the peak is that of
    samples `time_step` seconds apart.
    """

    def __init__(
        self,
        intensity: float,
        filters: Sequence[SoilFilter],
        structure: Structure | None = None,
        time_step: float | None = None,
    ) -> None:
        require_positive(intensity=intensity)
        if not filters:
            raise FpxError("a ground motion needs at least one filter", key="filters")
        if structure is not None and structure.excitation != "base":
            raise FpxError("a ground motion shakes the base of a structure, and is not a force", key="structure")
        if structure is not None and time_step is not None:
            raise FpxError("only a ground motion without a structure is sampled", "Leave it out.", key="time_step")
        self.intensity = intensity
        self.filters = tuple(filters)
        self.structure = structure
        self.profiles = [soil.envelope for soil in filters]
        if structure is None:
            self.record_step = time_step or math.tau / _SAMPLES_A_CYCLE / max(soil.frequency for soil in filters)

    @property
    def step(self) -> float:
        soil = 1 / max(soil.mode.fastest for soil in self.filters)
        if self.structure is None:
            return soil / 4
        # A stiff structure follows the ground, and the slope of some outputs is as rough as the ground.
        return min(self.structure.step, soil) / (4 if self.structure.feels_load else 1)

    @property
    def drive_step(self) -> float:
        return math.pi / (2 * max(soil.frequency for soil in self.filters))

    def require_smooth(self) -> None:
        if self.structure is None:
            raise InapplicableError(
                "the ground acceleration is not differentiable, so it crosses a level infinitely often",
                "Add a `structure`. For the peak ground acceleration of a sampled record, use --method simulation.",
            )

    def advise(self) -> None:
        notices.assume("the intensity is the two-sided density of the white noise, per rad/s")
        for soil in self.filters:
            advise_on_damping(soil.damping)
        if self.structure is not None:
            self.structure.advise()

    def under(self, structure: Structure) -> "GroundMotion":
        return GroundMotion(self.intensity, self.filters, structure)

    def on(self, grid: Grid) -> Fluctuation:
        return self.together(grid).member(0, grid)

    def together(self, grid: Grid) -> Joint:
        matrix, output = self._system()
        if grid.steps * len(matrix) * (3 + 4 * len(output)) > _MOST_NUMBERS:
            raise FpxError(
                f"{grid.steps} time steps of {len(matrix)} states are past the limit of memory",
                "Shorten the duration, or leave out the highest modes.",
            )
        # The noise of one step enters at three Gauss points, which is exact to the sixth order in the step.
        onward = np.stack([scipy.linalg.expm(matrix * grid.step * (1 - node)) for node in _GAUSS_NODES])
        times = grid.step * (np.arange(grid.steps)[:, None] + _GAUSS_NODES)
        envelopes = np.stack([soil.envelope.at(times.ravel())[0].reshape(times.shape) for soil in self.filters])
        strength = np.sqrt(math.tau * self.intensity * grid.step * _GAUSS_WEIGHTS)
        kicks = np.einsum("jsf,fkj->ksj", -onward[:, :, 1 : 2 * len(self.filters) : 2], envelopes * strength)
        transition = scipy.linalg.expm(matrix * grid.step)
        return Markov(transition, kicks, np.vstack([output, output @ matrix]))

    def drive(self, grid: Grid) -> Drive:
        return _Shaking(self, grid)

    def _system(self) -> tuple[Array, Array]:
        """The matrix of the free motion of the soil and the structure together, and the rows of the outputs."""
        layers = [Structure([Modal([soil.mode], "base", "absolute-acceleration")]).system() for soil in self.filters]
        soil = scipy.linalg.block_diag(*(layer.matrix for layer in layers))
        ground = np.hstack([layer.exit for layer in layers])
        if self.structure is None:
            return soil, ground
        above = self.structure.system()
        coupling = np.outer(above.entry, ground)
        matrix = np.block([[soil, np.zeros(coupling.T.shape)], [coupling, above.matrix]])
        return matrix, np.pad(above.exit, ((0, 0), (len(soil), 0)))


class Markov(Joint):
    """z[k + 1] = transition z[k] + kicks[k] noise[k] from z[0] = 0, with the rows `outputs` z."""

    def __init__(self, transition: Array, kicks: Array, outputs: Array) -> None:
        self.transition, self.kicks, self.outputs = transition, kicks, outputs
        self.with_state = np.zeros((len(kicks) + 1, *outputs.shape))
        covariance = np.zeros(transition.shape)
        for step, kick in enumerate(kicks, 1):
            covariance = transition @ covariance @ transition.T + kick @ kick.T
            self.with_state[step] = outputs @ covariance
        self.onward = powers(outputs, transition, len(kicks) + 1)

    def paths(self, count: int, rng: np.random.Generator) -> Array:
        """Stretches of time are stepped side by side from rest, and then each rings on into those after it."""
        steps, states, noises = self.kicks.shape
        length = math.isqrt(steps)
        stretches = -(-steps // length)
        found = np.zeros((stretches * length + 1, len(self.outputs), count))
        state = np.zeros((stretches, states, count))
        for step in range(length):
            kicks = self.kicks[step::length]
            state = self.transition @ state
            state[: len(kicks)] += kicks @ rng.standard_normal((len(kicks), noises, count))
            found[step + 1 :: length] = self.outputs @ state
        leap = np.linalg.matrix_power(self.transition, length)
        for stretch in range(1, stretches):
            found[stretch * length + 1 : (stretch + 1) * length + 1] += self.onward[1 : length + 1] @ state[stretch - 1]
            state[stretch] += leap @ state[stretch - 1]
        return found[: steps + 1].transpose(1, 2, 0)

    def covariances(self, step: int, rows: slice, others: slice) -> Array:
        earlier = self.onward[step:0:-1, rows] @ self.with_state[:step, others].transpose(0, 2, 1)
        later = self.onward[: len(self.onward) - step, others] @ self.with_state[step, rows].T
        return np.concatenate([earlier.transpose(1, 2, 0), later.transpose(2, 1, 0)], axis=2)


class _Shaking(Drive):
    """The ground acceleration from normal numbers at most two steps apart, filtered in the frequency domain.

    The steps resolve the structure far more finely than its load needs, and the numbers are much of the cost.
    """

    def __init__(self, motion: GroundMotion, grid: Grid) -> None:
        self.halves = 2 * grid.steps + 1
        ringing = max(8 * soil.mode.fastest / (min(soil.damping, 1) * soil.frequency**2) for soil in motion.filters)
        if ringing / grid.step > max(10 * grid.steps, _LONGEST_RINGING):
            raise FpxError(
                f"a soil filter rings for about {ringing:.2g} s, too long to follow under a nonlinear structure",
                "Check its damping, which for soil is about 0.2 to 0.8.",
                key="filters",
            )
        self.period = 2 * scipy.fft.next_fast_len(grid.steps + math.ceil(ringing / grid.step) + 32, real=True)
        seconds, longest = self.period * grid.step / 2, float(np.clip(motion.drive_step, grid.step, 2 * grid.step))
        self.length = min(scipy.fft.next_fast_len(math.ceil(seconds / longest), real=True), self.period // 2)
        step = seconds / self.length
        self.size = math.ceil(grid.steps * grid.step / step) + 1
        omega = math.tau * np.fft.rfftfreq(self.length, step)[: (self.length + 1) // 2]
        self.responses = [
            self.period / self.length * Oscillator(soil.frequency, soil.damping, "base").response(omega)
            for soil in motion.filters
        ]
        # Each number stands for the noise within half a step of it, so that a sudden start falls at the right time.
        times = step * (np.arange(self.size)[:, None] + (np.arange(8) - 3.5) / 8)
        within = times.clip(0.0, grid.steps * grid.step).ravel()
        values = [soil.envelope.at(within)[0].reshape(times.shape) * (times > 0) for soil in motion.filters]
        strength = math.sqrt(math.tau * motion.intensity / step)
        self.envelopes = [strength * np.sign(one.sum(axis=1)) * np.sqrt(np.mean(one**2, axis=1)) for one in values]

    def apply(self, noise: Array) -> Array:
        total: Array | int = 0
        for envelope, response in zip(self.envelopes, self.responses, strict=True):
            spectrum = scipy.fft.rfft(noise * envelope.astype(noise.dtype), self.length)[:, : len(response)]
            total = total + spectrum * response.astype(spectrum.dtype)
        return scipy.fft.irfft(total, self.period)[:, : self.halves]

    def transpose(self, loads: Array) -> Array:
        spectrum = scipy.fft.rfft(loads, self.period)[:, : len(self.responses[0])] * (self.length / self.period)
        parts = [
            envelope * scipy.fft.irfft(spectrum * response.conj(), self.length)[:, : self.size]
            for envelope, response in zip(self.envelopes, self.responses, strict=True)
        ]
        return np.sum(parts, axis=0)
