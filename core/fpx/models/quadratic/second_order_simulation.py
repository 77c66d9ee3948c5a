"""Paths of a second-order response, computed from paths of its Gaussian load.

At a crossing, the leading processes of the response's form are drawn on the limit surface and the load is conditioned
on them. The small rest of the response is close to Gaussian, and is brought to its drawn value and slope by regression.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.models.quadratic.cells import Cells
from fpx.models.quadratic.exits import Exits
from fpx.models.quadratic.second_order import SecondOrder
from fpx.models.quadratic.second_order_paths import load_memory, time_step
from fpx.numerics.quadratic_form.exact import Exact
from fpx.numerics.quadratic_form.form import QuadraticForm
from fpx.simulation import paths, runner

_PILOT, _PILOTS_FOR_A_LARGE_REST = 8, 16
_LARGE_REST = 0.1  # of the standard deviation
_MOST_BINS = 1 << 17


class _Conditioning(NamedTuple):
    """A form on the lines of the paths, of which `terms` processes are filters of the load.

    `reading` gives their values and slopes from the noise, and `regression` the noise for a change in those.
    `slowing` gives, at a level, the share of the speed of those processes that the rest does not cancel.
    """

    form: QuadraticForm
    exits: Exits
    terms: int
    reading: Array
    regression: Array
    bumps: Array
    slowing: Callable[[float], float]


class _Paths:
    """Pieces of periodic paths. The load is Re(sum of sqrt(variance) c exp(i w t)), with t = 0 at the crossing."""

    def __init__(self, process: SecondOrder, count: int, step: float, at: int) -> None:
        self._process, self._count, self._step, self._at = process, count, step, at
        memory = load_memory(process) / step
        self._period = paths.fast_length(max(memory + max(count, memory), 64))
        self._spacing = math.tau / (self._period * step)
        bins = math.ceil(process.top / self._spacing + 0.5)
        if bins > _MOST_BINS:
            raise runner.OutOfReachError(
                f"the simulation is out of reach: one path needs {bins} frequencies, and the limit is {_MOST_BINS}",
                "The load's memory is too long beside its fastest part. Use another method.",
            )
        self._omega = self._spacing * np.arange(bins)
        edges = np.clip(self._spacing * (np.arange(bins + 1) - 0.5), 0.0, process.top)
        self._masses = np.maximum(process.load.band_moments(edges), 0.0)
        self._to_coefficients = np.exp(-1j * self._omega * at * step) * np.where(self._omega > 0, 0.5, 1.0)

    def plain(self, size: int, rng: np.random.Generator) -> Array:
        return self._response(self._noise(size, rng))[:, : self._count]

    def crossing(self, barrier: Barrier, size: int, rng: np.random.Generator) -> Iterator[tuple[Array, float]]:
        given = self._conditioning
        noise = self._noise(size, rng)
        states = noise.view(float) @ given.reading.T
        for row in range(len(barrier)):
            levels, values, slopes = given.exits.draw(barrier[row : row + 1], size, rng)
            wanted = np.hstack([values[:, : given.terms], slopes[:, : given.terms] / self._process.top])
            moved = noise + ((wanted - states) @ given.regression).view(complex)
            response = self._response(moved)[:, : self._count]
            speeds = np.sum(given.form.gradient(values) * slopes, axis=1)
            speeds *= [given.slowing(level) for level in levels.tolist()]
            gaps = np.stack([levels, speeds], axis=1) - self._state(response)
            yield response + gaps @ given.bumps, 1.0

    def _noise(self, size: int, rng: np.random.Generator) -> Array:
        return rng.standard_normal((size, 2 * self._omega.size)).view(complex)

    def _response(self, noise: Array) -> Array:
        coefficients = noise * (np.sqrt(self._masses) * self._to_coefficients)
        return self._process.respond(coefficients, self._spacing, self._period)

    def _state(self, values: Array) -> Array:
        """The value and the slope of each path at the crossing."""
        a, b, c, d, e = values[:, self._at - 2 : self._at + 3].T
        return np.stack([c, (8 * (d - b) - (e - a)) / (12 * self._step)], axis=1)

    @cached_property
    def _conditioning(self) -> _Conditioning:
        resolution = self._process.resolution
        cells = Cells(self._omega, self._masses, self._process.edges(resolution.cells))
        whole, filters, _, form = self._process.on_cells(cells, resolution.terms)
        gains = filters[cells.owner].T * np.sqrt(cells.line_masses / cells.masses[cells.owner])
        reading = np.ascontiguousarray(np.vstack([gains, gains * (1j * self._omega / self._process.top)]).conj())
        reading = reading.view(float)
        regression = np.linalg.pinv(reading @ reading.T, 1e-10, hermitian=True) @ reading

        @cache
        def slowing(level: float) -> float:
            tilt = np.nan_to_num(Exact(form).saddle(self._process.form_levels(np.array([level]))))
            return math.sqrt(np.sum(whole.speed_variances(tilt)) / np.sum(form.speed_variances(tilt)))

        exits = Exits(self._process, form)
        return _Conditioning(form, exits, len(gains), reading, regression, self._bumps(form, gains), slowing)

    def _rest(self, form: QuadraticForm, gains: Array, seed: int) -> Array:
        """The Fourier coefficients of a few paths of the response, and of what the filtered processes leave of them."""
        noise = self._noise(_PILOT, np.random.default_rng(seed))
        response = self._response(noise)
        rest = response.copy()
        for linear, square, own in zip(form.linear, form.squares, gains, strict=False):
            z = np.fft.irfft(noise * (own * self._to_coefficients), self._period, norm="forward")
            rest -= (linear + square * z) * z
        return np.fft.rfft([response - response.mean(), rest - rest.mean()]) / self._process.std

    def _bumps(self, form: QuadraticForm, gains: Array) -> Array:
        """The mean path of the response for a unit value of its rest, and for a unit slope.

        A small rest keeps to its own spectrum, and a trace of the whole gives a shape even where there is none. A large
        one, on a slow resonance, was a leading term earlier: its value acts by its cross-spectrum with the whole. Its
        slope mostly cancels that of the leading terms, and what is left to set is the slope of the whole.
        """
        whole, rest = self._rest(form, gains, 0)
        value = slope = np.sum(np.abs(rest) ** 2 + 1e-6 * np.abs(whole) ** 2, axis=0)
        if np.linalg.norm(rest) > _LARGE_REST * np.linalg.norm(whole):
            pilots = (self._rest(form, gains, seed) for seed in range(_PILOTS_FOR_A_LARGE_REST))
            slope, value = np.sum([np.sum(pair[0] * pair.conj(), axis=1) for pair in pilots], axis=0)
        shapes = np.fft.irfft([value, -1j * np.arange(self._period // 2 + 1) * slope], self._period)
        shapes = np.roll(shapes, self._at, axis=1)[:, : self._count]
        return np.linalg.solve(self._state(shapes), shapes)


class SecondOrderSampler:
    """The `Sampler` of a second-order response."""

    width = 1

    def __init__(self, process: SecondOrder, accuracy: float) -> None:
        self._process, self._accuracy = process, accuracy

    @cached_property
    def step(self) -> float:
        return time_step(self._process, self._accuracy)

    def memory(self, tolerance: float) -> float:
        return paths.channels_of(self._process.response).memory(tolerance)

    def paths(self, count: int, step: float, at: int) -> _Paths:
        return _Paths(self._process, count, step, at)
