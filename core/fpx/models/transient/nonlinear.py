"""A transient whose structure is nonlinear or uncertain: one oscillator, or the storeys of a shear building."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.errors import FpxError
from fpx.kernel import limits as shared
from fpx.kernel.process import AnsweredLevels, Process, Trait
from fpx.models.transient.dynamics import Dynamics, Frame
from fpx.models.transient.event import Event
from fpx.models.transient.grid import Grid
from fpx.models.transient.joint import Excitation
from fpx.models.transient.linear import FEWEST_STEPS, Transient
from fpx.models.transient.pictures import TIME, std_chart
from fpx.models.transient.response import Response
from fpx.models.transient.springs import Spring
from fpx.models.transient.structure import OUTPUTS, Structure
from fpx.models.transient.system import TransientSystem
from fpx.models.transient.thinning import Limit
from fpx.report import LOAD, SECONDS, Column, Table
from fpx.spectra.modes import Modal

_MOST_STEPS = 100_000
_DESCRIBED_PATHS = 4000
_TRIAL_PATHS = 500
_NUMBERS_AT_ONCE = 2**22
_TOLERATED_COLLAPSES = 0.005


class NonlinearTransient(Event):
    """`linear`, with its oscillator, or each storey of its building, made nonlinear or uncertain by one of `springs`.

    `mean` and `std` are the linear structure's, which are known exactly.
    """

    kind = "nonlinear transient"
    traits = frozenset({Trait.NONLINEAR})
    default_method = "simulation"

    def __init__(self, linear: Transient | TransientSystem, springs: Sequence[Spring]) -> None:
        super().__init__(linear.duration, linear.offset, linear.barrier, linear.event_rate)
        if not isinstance(linear.source, Excitation) or (structure := linear.source.structure) is None:
            raise FpxError("a nonlinear spring needs a structure, and a ground motion or a modulated load to drive it")
        self.linear, self.source, self.springs, self.outputs = linear, linear.source, springs, structure.outputs
        alone = [Limit("response", 1.0, "upper", self.offset, self.barrier)]
        self.limits: Sequence[Limit] = linear.limits if isinstance(linear, TransientSystem) else alone
        self.building, self._modes = self.outputs[0].building, structure.modes
        if self.building is None and any(len(one.modes) > 1 or one.modes[0].participation != 1 for one in self.outputs):
            raise FpxError(
                "a nonlinear or uncertain structure is one oscillator, or a building",
                "Give its frequency and damping, or its storeys.",
            )
        if any(one.output == "pseudo-acceleration" for one in self.outputs):
            raise FpxError("a nonlinear or uncertain structure has no pseudo-acceleration", key="output")
        self.frequency = self._modes[0].frequency
        self._reaches, self.unit = self._linear_drifts()
        self._gain = structure.gain(self.frequency) / self.frequency**2 / self.unit
        self.until = lru_cache(maxsize=8)(self._until)
        """The response over the first seconds."""
        self._check_stability()

    @property
    def mean(self) -> float:
        return self.linear.mean

    @property
    def std(self) -> float:
        return self.linear.std

    @property
    def is_one_displacement(self) -> bool:
        one = isinstance(self.linear, Transient) and len(self.springs) == 1
        return one and self.outputs[0].output.endswith("displacement")

    def _linear_drifts(self) -> tuple[Array, float]:
        """For each storey, a sixth of the response that must be followed; and the largest standard deviation of all.

        A steady part of the load counts, and so does the speed that the higher modes give to a storey.
        """
        excitation, building = self.outputs[0].excitation, self.building
        each = [self._modes] if building is None else [building.modes(row) for row in np.eye(building.size)]
        source = self.source.under(
            Structure([Modal(modes, excitation, next(iter(OUTPUTS[excitation]))) for modes in each])
        )
        grid = Grid.over(self.duration, source.step, source.profiles, FEWEST_STEPS)
        joint = source.together(grid)
        stds, speeds = np.sqrt(np.einsum("sij,ij->si", joint.with_state, joint.outputs).max(axis=0)).reshape(2, -1)
        reaches = stds if building is None else np.maximum(stds, speeds / self.frequency)
        return reaches + np.abs(source.means_on(grid)[:, 0]).max(axis=1) / 6, float(stds.max())

    @cached_property
    def step(self) -> float:
        """In seconds."""
        lowest, highest = self._modes[0], self._modes[-1]
        pairs = zip(self.springs, self._reaches.tolist(), strict=True)
        spread = highest.frequency / lowest.frequency
        own = min(spring.in_units(reach).step(lowest.damping, spread) for spring, reach in pairs)
        return min(own / self.frequency, self.source.drive_step)

    def response(self, grid: Grid, limits: Sequence[Limit]) -> Response:
        if grid.steps > _MOST_STEPS:
            raise FpxError(
                f"this structure needs {grid.steps} time steps, past the limit of {_MOST_STEPS} for a nonlinear one",
                "Shorten the duration. A very small yield displacement or a very hard spring also needs short steps.",
            )
        w, count = self.frequency, len(self.springs)
        frame = Frame(np.ones((1, 1)), np.full((1, 1), 2 * self._modes[0].damping))
        if self.building is not None:
            frame = Frame(self.building.spring / w**2, self.building.damper / w)
        springs = [spring.in_units(self.unit) for spring in self.springs]
        dynamics = Dynamics(springs, frame, self.source.drive(grid), self._gain, grid.step * w, grid.steps)
        orders = [one.output.endswith("velocity") + 2 * one.output.endswith("acceleration") for one in self.outputs]
        reading = np.zeros((len(orders), dynamics.states // count + 1, count))
        for row, one, order in zip(reading, self.outputs, orders, strict=True):
            row[-1 if order == 2 else order] = 1.0 if one.weights is None else one.weights
        return Response(grid, dynamics, reading.reshape(len(orders), -1), self.unit * w ** np.array(orders), limits)

    def _until(self, duration: float) -> Response:
        profiles = [*self.source.profiles, *self.linear.profiles]
        return self.response(Grid.over(duration, self.step, profiles, fewest=100), self.limits)

    def _plain_paths(self, count: int) -> Iterator[tuple[Array, Array]]:
        """As `Response.outputs`, in batches, from a fixed seed."""
        response, rng = self.until(self.duration), np.random.default_rng(0)
        size = response.dynamics.size
        batch = max(_NUMBERS_AT_ONCE // (size * len(self.outputs)), 100)
        for done in range(0, count, batch):
            yield response.outputs(rng.standard_normal((min(batch, count - done), size), np.float32))

    @property
    def _collapse(self) -> float:
        return min(spring.collapse for spring in self.springs)

    def _check_stability(self) -> None:
        if self._collapse == math.inf:
            return
        share = np.mean(np.hstack([collapsed for _, collapsed in self._plain_paths(_TRIAL_PATHS)]))
        if share > _TOLERATED_COLLAPSES:
            raise FpxError(
                f"the structure goes unstable: its softening spring has no force left at {self._collapse:.4g}, and "
                f"{100 * share:.3g} % of {_TRIAL_PATHS} simulated events pass that and never come back",
                "Check the sign and the size of `cubic`. For a structure that yields, use `bouc_wen`.",
                key="cubic",
            )

    @cached_property
    def _scatter(self) -> tuple[Array, Array, Array]:
        """By step and output: the mean, the standard deviation, and the standard error of that."""
        response, sums = self.until(self.duration), np.zeros(1)
        for outputs, _ in self._plain_paths(_DESCRIBED_PATHS):
            x = outputs / response.units[:, None]
            square = x * x
            sums = sums + np.stack([power.sum(axis=2) for power in (x, square, square * x, square * square)])
        mean, second, third, fourth = sums / _DESCRIBED_PATHS
        variance = np.maximum(second - mean**2, 1e-30)
        central = fourth - 4 * mean * third + 6 * mean**2 * second - 3 * mean**4
        error = np.sqrt(np.maximum(central - variance**2, 0.0) / (4 * variance * _DESCRIBED_PATHS))
        if not np.any(response.dynamics.drive.mean):
            mean = np.zeros(mean.shape)  # By symmetry.
        return response.units * mean, response.units * np.sqrt(variance), response.units * error

    def sigma_basis(self) -> tuple[float, float]:
        notices.assume("sigma is the largest standard deviation over time of the linear structure (linear_std)")
        return self.mean, self.std

    def describe(self) -> list[Column]:
        mean, std, error = self._scatter
        notices.assume(f"std is the largest standard deviation over time, in {_DESCRIBED_PATHS} simulated events")
        sizes = np.abs([one.limit for one in self.limits])
        peak, one = np.unravel_index(np.argmax(std / sizes), std.shape)
        time, limit = peak * self.until(self.duration).grid.step, self.limits[int(one)]
        linear = float(self.linear.plain.std.max()) if isinstance(self.linear, Transient) else self.std
        return [
            Column("std", std[peak, one] / sizes[one], LOAD),
            Column("mean", (mean[peak, one] + limit.mean.at(np.array([time]))[0, 0]) / limit.limit, LOAD),
            Column("peak_time", time, SECONDS),
            Column("standard_error", error[peak, one] / sizes[one], LOAD),
            Column("linear_std", linear, LOAD),
            Column("duration", self.duration, SECONDS),
        ]

    def tables(self, answered: AnsweredLevels | None) -> dict[str, Table]:
        if answered is not None or isinstance(self.linear, Transient):
            return {}
        columns = [
            Column("response", shared.names(self.limits)),
            Column("limit", np.array([one.limit for one in self.limits])),
            Column("std", self._scatter[1].max(axis=0)),
            Column("linear_std", self.linear.stds.max(axis=1)),
        ]
        return {"responses": Table(columns, "Responses")}

    def reference(self) -> tuple[str, Process]:
        return "linear", self.linear

    def advise(self, answered: AnsweredLevels | None) -> None:
        self.linear.advise(answered)
        if any(self.springs[0].spreads):
            notices.assume("the frequency and the damping are lognormal and independent, with their values as means")
        if self.building is not None:
            notices.assume("the damping stays that of the elastic building, and gravity adds nothing to the drift")
        if self._collapse < math.inf:
            notices.warn(
                "unstable-structure",
                f"The softening spring is unstable beyond a displacement of {self._collapse:.4g}. An event that "
                "collapses it, to either side, counts as exceeding every level.",
            )

    def charts(self, answered: AnsweredLevels | None) -> list[Chart]:
        stds = self._scatter[1].T
        times = np.linspace(0.0, self.duration, stds.shape[1])
        if isinstance(self.linear, Transient):
            linear = Series("linear structure", self.linear.plain.grid.times, self.linear.plain.std, "dashed")
            return [std_chart([Series("simulated", times, stds[0]), linear])]
        lines = [Series(one.name, times, std / abs(one.limit)) for one, std in zip(self.limits, stds, strict=True)]
        return [Chart("Standard deviation over time", TIME, Axis("Standard deviation over the limit"), lines)]

    def sampling_step(self) -> float:
        return self.until(self.duration).grid.step

    def sample(self, count: int, step: float, rng: np.random.Generator) -> Iterator[Array]:
        grid, stride = self.sampling_grid(count, step, self.sampling_step())
        alone = isinstance(self.linear, Transient)
        response = self.response(grid, [Limit("response", 1.0, "upper", self.offset)] if alone else self.limits)
        path, collapsed = response.path(rng.standard_normal(response.dynamics.size))
        if collapsed:
            raise FpxError("the structure goes unstable in this sample, and collapses", "Another --seed may not.")
        return iter([path[::stride][:count]])
