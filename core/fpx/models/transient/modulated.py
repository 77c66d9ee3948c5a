"""A stationary Gaussian load times an envelope, and the response to it of a structure that starts from rest."""

import math
from functools import cached_property

import numpy as np
import scipy

from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError
from fpx.models.gaussian.process import Gaussian
from fpx.models.transient.fluctuation import Drive, Fluctuation, Scaled
from fpx.models.transient.grid import Grid
from fpx.models.transient.joint import Excitation, Joint, at_rest
from fpx.models.transient.profiles import Profile
from fpx.models.transient.steady import Forcing, Steady
from fpx.models.transient.structure import STEPS_A_CYCLE, Structure, powers
from fpx.notices import warn
from fpx.spectra.compatible import CompatibleSpectrum

_SETTLED = 3.0  # damping x frequency x duration, at which a start from rest no longer lowers the peak by 5 %


class Modulated(Excitation):
    """`load` times `envelope`, or what that does to a structure."""

    def __init__(self, load: Gaussian, envelope: Profile, structure: Structure | None = None) -> None:
        self.load, self.envelope, self.structure = load, envelope, structure
        self.profiles = [envelope]

    @cached_property
    def step(self) -> float:
        if self.structure is not None:
            share = 0.998 if self.structure.feels_load else 0.95
            resolving = min(math.pi / self._quantile(share), math.tau / STEPS_A_CYCLE / self._quantile(0.5))
            return min(self.structure.step / 1.5, resolving)
        try:
            cycle = self.load.zero_crossing_period / STEPS_A_CYCLE
        except InapplicableError:
            return math.pi / self._quantile(0.995)
        try:
            return min(cycle, math.pi / self._quantile(0.995, 2), math.pi / 4 / self._quantile(0.9, 2))
        except InapplicableError:  # Moments alone: enough for every closed form.
            return cycle

    @property
    def drive_step(self) -> float:
        return min(math.pi / self._quantile(0.9), math.tau / 16 / self._quantile(0.5))

    def _quantile(self, share: float, order: int = 0) -> float:
        return self.load.spectrum.frequency_quantile(share, order)

    def require_smooth(self) -> None:
        if self.structure is None:
            try:
                self.load.moment(2)
            except InapplicableError as error:
                raise InapplicableError(f"the load is not differentiable: {error.message}", error.hint) from None

    def require_paths(self) -> None:
        self._quantile(0.5)

    def advise(self) -> None:
        self.load.advise(None)
        if self.structure is not None:
            self.structure.advise()
            if isinstance(spectrum := self.load.spectrum, CompatibleSpectrum):
                _advise_on_design_motion(spectrum, self.structure)

    def under(self, structure: Structure) -> "Modulated":
        return Modulated(self.load, self.envelope, structure)

    def on(self, grid: Grid) -> Fluctuation:
        if self.structure is None:
            return Scaled(Steady(self.load, grid), grid.index, self._envelope_on(grid))
        return self.together(grid).member(0, grid)

    def together(self, grid: Grid) -> Joint:
        assert self.structure is not None
        return _Response(Steady(self.load, grid), self._weights(grid), self.structure, grid)

    def means_on(self, grid: Grid) -> Array:
        if self.structure is None:
            return self.load.mean * grid.read(self.envelope)[None]
        if not self.load.mean:
            return super().means_on(grid)
        response = convolve(_Stepping(self.structure, grid).kernel, self.load.mean * self._weights(grid))
        return (response[:, grid.index] * at_rest(grid)[0]).reshape(2, -1, len(grid)).swapaxes(0, 1)

    def drive(self, grid: Grid) -> Drive:
        halves = grid.step / 2 * np.arange(2 * grid.steps + 1)
        envelope = (self.envelope.at(halves)[0] + self.envelope.at(halves, halves > 0)[0]) / 2
        return Forcing(Steady(self.load, grid), envelope)

    def _envelope_on(self, grid: Grid) -> Array:
        envelope = grid.read(self.envelope)
        if envelope[0].min() < -1e-12 * envelope[0].max():
            raise FpxError(f"the envelope must not be negative, and falls to {envelope[0].min():g}", key="modulated")
        return envelope

    def _weights(self, grid: Grid) -> Array:
        """The envelope at each step, with the half weight that the trapezoidal rule gives to the first."""
        weights = grid.read_steps(self.envelope)
        weights[0] /= 2
        return weights


def _advise_on_design_motion(spectrum: CompatibleSpectrum, structure: Structure) -> None:
    for output in structure.outputs:
        spectrum.advise_on_structure(output)
    mode = min(structure.modes, key=lambda mode: mode.frequency)
    if mode.damping * mode.frequency * spectrum.duration < _SETTLED:
        warn(
            "from-rest",
            f"Sa is matched by steady shaking, and a mode of {math.tau / mode.frequency:.3g} s that starts from rest "
            "takes much of the duration to build up. Unless the envelope lasts longer than the spectrum's duration, "
            "its mean peak is over 5 % below Sa.",
        )


def convolve(first: Array, second: Array) -> Array:
    """The start of the convolution along the last axis, as long as its inputs."""
    size = first.shape[-1]
    length = scipy.fft.next_fast_len(2 * size - 1, real=True)
    return scipy.fft.irfft(scipy.fft.rfft(first, length) * scipy.fft.rfft(second, length), length)[..., :size]


class _Stepping:
    """Duhamel's integral by the trapezoidal rule, with Euler and Maclaurin's correction at its upper end.

    z[k] = transition z[k - 1] + entry load[k], and the rows are outputs z[k] + direct load[k].
    """

    def __init__(self, structure: Structure, grid: Grid) -> None:
        matrix, entry, output = structure.system()
        self.transition = scipy.linalg.expm(matrix * grid.step)
        self.entry = grid.step * entry
        self.outputs = np.vstack([output, output @ matrix])
        self.direct = self.outputs @ (grid.step / 12 * matrix @ self.entry - self.entry / 2)
        self.direct[len(output) :] += output @ entry
        self.ringing = powers(self.entry, self.transition.T, grid.steps + 1).T
        self.kernel = self.outputs @ self.ringing
        self.kernel[:, 0] += self.direct


class _Response(Joint):
    """The response of a structure to the stationary load times `weights`."""

    def __init__(self, load: Steady, weights: Array, structure: Structure, grid: Grid) -> None:
        self.load, self.weights = load, weights
        self.stepping = _Stepping(structure, grid)
        self.outputs = np.column_stack([self.stepping.outputs, self.stepping.direct])
        self.with_state = self._with_state()

    def _with_state(self) -> Array:
        """By a recursion, which needs the covariance of each load with the state that earlier loads left.

        The load itself comes last in the state.
        """
        stepping, lagged = self.stepping, self.load.lagged[0]
        with_load = (self.weights * convolve(stepping.ringing * lagged, self.weights)).T
        load_variance = self.weights**2 * lagged[0]
        halfway = with_load - load_variance[:, None] * stepping.entry / 2
        found = np.empty((len(lagged), *self.outputs.shape))
        covariance = np.zeros(stepping.transition.shape)
        for step, column in enumerate(halfway):
            added = column[:, None] * stepping.entry
            covariance = stepping.transition @ covariance @ stepping.transition.T + added + added.T
            found[step, :, :-1] = stepping.outputs @ covariance
        found[..., :-1] += stepping.direct[:, None] * with_load[:, None]
        found[..., -1] = with_load @ stepping.outputs.T + load_variance[:, None] * stepping.direct
        return found

    def paths(self, count: int, rng: np.random.Generator) -> Array:
        return convolve(self.stepping.kernel[:, None], self.weights * self.load.values(count, rng, 1))

    def covariances(self, step: int, rows: slice, others: slice) -> Array:
        lagged = self.load.lagged[0]
        influence = np.zeros((2, len(lagged)))
        influence[:, : step + 1] = self.stepping.kernel[rows, step::-1] * self.weights[: step + 1]
        forward, backward = convolve(np.stack([influence, influence[:, ::-1]]), lagged)
        with_load = self.weights * (forward + backward[:, ::-1] - lagged[0] * influence)
        return convolve(self.stepping.kernel[others], with_load[:, None])
