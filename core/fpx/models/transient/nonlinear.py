"""The response of a nonlinear or uncertain oscillator to a Gaussian transient: Farasyn, section 6.1."""

import math
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.kernel.barrier import Side
from fpx.kernel.process import AnsweredLevels, Process, Trait
from fpx.models.transient.dynamics import Dynamics, Spring
from fpx.models.transient.event import Event
from fpx.models.transient.fluctuation import Excitation
from fpx.models.transient.grid import Grid
from fpx.models.transient.linear import Transient
from fpx.report import LOAD, SECONDS, Column

if TYPE_CHECKING:
    from fpx.charts import Chart

_MOST_STEPS = 100_000
_DESCRIBED_PATHS = 4000
_TRIAL_PATHS = 500
_NUMBERS_AT_ONCE = 2**22
_TOLERATED_COLLAPSES = 0.005


class NonlinearTransient(Event):
    """`linear`, with its one oscillator made nonlinear or uncertain by `spring`.

    `mean` and `std` are the linear structure's, which are known exactly.
    """

    kind = "nonlinear transient"
    traits = frozenset({Trait.NONLINEAR})
    default_method = "simulation"

    def __init__(self, linear: Transient, spring: Spring) -> None:
        super().__init__(linear.duration, linear.offset, linear.barrier, linear.event_rate)
        if not isinstance(linear.source, Excitation) or (structure := linear.source.structure) is None:
            raise FpxError("a nonlinear spring needs a structure, and a ground motion or a modulated load to drive it")
        if len(structure.modes) > 1 or structure.modes[0].participation != 1:
            raise FpxError("a nonlinear or uncertain structure is one oscillator", "Give its frequency and damping.")
        if not structure.is_displacement:
            raise FpxError("the output of a nonlinear or uncertain structure is its displacement", key="output")
        self.linear, self.source, self.spring = linear, linear.source, spring
        self.mode = structure.modes[0]
        self.unit = float(linear.plain.std.max())
        self._gain = structure.gain(self.mode) / self.mode.frequency**2 / self.unit
        self.until = lru_cache(maxsize=8)(self._until)
        """The response over the first seconds."""
        self._check_stability()

    @property
    def mean(self) -> float:
        return self.linear.mean

    @property
    def std(self) -> float:
        return self.linear.std

    @cached_property
    def step(self) -> float:
        """In seconds. A steady part of the load counts towards the response that must be followed."""
        plain = self.linear.plain
        steady = float(np.abs(plain.mean - plain.grid.read(self.offset)[0]).max())
        own = self.spring.in_units(self.unit + steady / 6).step(self.mode.damping) / self.mode.frequency
        return min(own, self.source.drive_step)

    def dynamics(self, grid: Grid) -> Dynamics:
        if grid.steps > _MOST_STEPS:
            raise FpxError(
                f"this structure needs {grid.steps} time steps, past the limit of {_MOST_STEPS} for a nonlinear one",
                "Shorten the duration. A very small yield displacement or a very hard spring also needs short steps.",
            )
        spring, step = self.spring.in_units(self.unit), grid.step * self.mode.frequency
        return Dynamics(spring, self.mode.damping, self.source.drive(grid), self._gain, step, grid.steps)

    def _until(self, duration: float) -> "Response":
        grid = Grid.over(duration, self.step, [*self.source.profiles, *self.profiles], fewest=100)
        return Response(grid, self.dynamics(grid), self.unit, grid.read(self.offset)[0], self.per_barrier(grid)[0])

    def _plain_paths(self, count: int) -> Iterator[Array]:
        """Displacements by step and by path, in batches, from a fixed seed."""
        dynamics, rng = self.until(self.duration).dynamics, np.random.default_rng(0)
        batch = max(_NUMBERS_AT_ONCE // dynamics.size, 1)
        for done in range(0, count, batch):
            noise = rng.standard_normal((min(batch, count - done), dynamics.size), np.float32)
            yield dynamics.displacements(noise).astype(float) * self.unit

    def _check_stability(self) -> None:
        collapse = self.spring.collapse
        if collapse == math.inf:
            return
        share = np.mean(np.hstack([np.abs(x).max(axis=0) > 1.5 * collapse for x in self._plain_paths(_TRIAL_PATHS)]))
        if share > _TOLERATED_COLLAPSES:
            raise FpxError(
                f"the structure goes unstable: its softening spring has no force left at {collapse:.4g}, and "
                f"{100 * share:.3g} % of {_TRIAL_PATHS} simulated events pass that and never come back",
                "Check the sign and the size of `cubic`. For a structure that yields, use `bouc_wen`.",
                key="cubic",
            )

    @cached_property
    def _scatter(self) -> tuple[Array, Array, Array]:
        """The mean of the displacement at each step, its standard deviation, and the standard error of that."""
        sums = sum(
            np.stack([np.sum((x / self.unit) ** power, axis=1) for power in range(1, 5)])
            for x in self._plain_paths(_DESCRIBED_PATHS)
        )
        mean, second, third, fourth = np.asarray(sums) / _DESCRIBED_PATHS
        variance = np.maximum(second - mean**2, 1e-30)
        central = fourth - 4 * mean * third + 6 * mean**2 * second - 3 * mean**4
        error = np.sqrt(np.maximum(central - variance**2, 0.0) / (4 * variance * _DESCRIBED_PATHS))
        if not np.any(self.until(self.duration).dynamics.drive.mean):
            mean = np.zeros(len(mean))  # By symmetry.
        return self.unit * mean, self.unit * np.sqrt(variance), self.unit * error

    def sigma_basis(self) -> tuple[float, float]:
        notices.assume("sigma is the largest standard deviation over time of the linear structure (linear_std)")
        return self.mean, self.std

    def describe(self) -> list[Column]:
        mean, std, error = self._scatter
        peak = int(np.argmax(std))
        time = peak * self.until(self.duration).grid.step
        notices.assume(f"std is the largest standard deviation over time, in {_DESCRIBED_PATHS} simulated events")
        return [
            Column("std", std[peak], LOAD),
            Column("mean", mean[peak] + self.offset.at(np.array([time]))[0, 0], LOAD),
            Column("peak_time", time, SECONDS),
            Column("standard_error", error[peak], LOAD),
            Column("linear_std", self.unit, LOAD),
            Column("duration", self.duration, SECONDS),
        ]

    def reference(self) -> tuple[str, Process]:
        return "linear", self.linear

    def advise(self, answered: AnsweredLevels | None) -> None:
        super().advise(answered)
        self.source.advise()
        if any(self.spring.spreads):
            notices.assume("the frequency and the damping are lognormal and independent, with their values as means")
        if self.spring.collapse < math.inf:
            notices.warn(
                "unstable-structure",
                f"The softening spring is unstable beyond a displacement of {self.spring.collapse:.4g}. An event that "
                "collapses it, to either side, counts as exceeding every level.",
            )

    def charts(self, answered: AnsweredLevels | None) -> list["Chart"]:
        from fpx.charts import Series
        from fpx.models.transient.pictures import std_chart

        std, linear = self._scatter[1], self.linear.plain
        simulated = Series("simulated", np.linspace(0.0, self.duration, len(std)), std)
        return [std_chart([simulated, Series("linear structure", linear.grid.times, linear.std, "dashed")])]

    def sampling_step(self) -> float:
        return self.until(self.duration).grid.step

    def sample(self, count: int, step: float, rng: np.random.Generator) -> Iterator[Array]:
        grid, stride = self.sampling_grid(count, step, self.sampling_step())
        dynamics = self.dynamics(grid)
        path = self.unit * dynamics.displacements(rng.standard_normal((1, dynamics.size)))[:, 0]
        if np.abs(path).max() > 1.5 * self.spring.collapse:
            raise FpxError("the structure goes unstable in this sample, and collapses", "Another --seed may not.")
        return iter([(path + grid.read(self.offset)[0])[::stride][:count]])


class Response:
    """The displacement, in multiples of `unit`, plus `offset`, times `gain`: what is compared with a level."""

    def __init__(self, grid: Grid, dynamics: Dynamics, unit: float, offset: Array, gain: Array) -> None:
        self.grid, self.dynamics, self.unit, self.offset, self.gain = grid, dynamics, unit, offset, gain
        self._at_an_end = grid.before | grid.after

    def at_rest(self, side: Side) -> float:
        """The height at the start."""
        return float(_height(self.offset[0] * self.gain[0], side))

    def heights(self, noise: Array, side: Side) -> Array:
        """The largest value on that side for each row of `noise`, at the top of the parabola through its peak."""
        steps = self.dynamics.displacements(noise)
        offset, gain = (part.astype(noise.dtype)[:, None] for part in (self.offset / self.unit, self.gain))
        values = _height((steps[self.grid.index] + offset) * gain, side)
        top, paths = values.argmax(axis=0), np.arange(len(noise))
        before, peak, after = (values[np.clip(top + shift, 0, len(values) - 1), paths] for shift in (-1, 0, 1))
        bend = np.where(self._at_an_end[top], 0.0, 2 * peak - before - after).astype(float)
        lifted = peak + np.divide((after - before) ** 2, 8 * bend, out=np.zeros(len(noise)), where=bend > 0)
        return np.where(np.abs(steps[-1]) > 1.5 * self.dynamics.spring.collapse, np.inf, self.unit * lifted)


def _height(values: Array, side: Side) -> Array:
    return values if side == "upper" else -values if side == "lower" else np.abs(values)
