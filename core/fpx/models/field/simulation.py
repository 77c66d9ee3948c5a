"""The simulation of a field: one run for each level, on a grid that suits it."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate
from fpx.models.field.ditlevsen import FieldDitlevsen
from fpx.models.field.exceedances import Exceedances
from fpx.models.field.grid import Grid
from fpx.models.field.process import Field
from fpx.models.field.structure import no_samples
from fpx.models.field.survival import FieldSurvival
from fpx.simulation import runner

_COMMON = math.log(0.7)  # a cumulative hazard above which plain counting is the better estimator
_FEW_SURVIVORS = 0.02
_MOST_LEVELS = 200
_BATCH_GAIN = 8


class _Span(NamedTuple):
    """The hazard over a duration from two windows: the first as it is, and the second `repeats` times."""

    log_scale: float
    first: float
    repeats: float
    from_safe: bool

    def log_hazard(self, means: Array) -> Array:
        """From the means of `Exceedances.draw`."""
        scale = math.exp(max(self.log_scale, -300))
        start, first, second = np.moveaxis(np.minimum(means * scale, 1.0), -1, 0)
        hazard = -self.first * (np.log1p(-first) - self.from_safe * np.log1p(-start))
        if self.repeats:
            hazard = hazard - self.repeats * np.log1p(-np.minimum(second / (1 - first), 1.0))
        return np.log(hazard / scale) + self.log_scale


class FieldSimulation(FieldSurvival):
    """A long duration costs no more than a short one: past the memory of the field its hazard is constant."""

    def __init__(self, process: Field, settings: Settings) -> None:
        if not process.structure.sampled:
            raise no_samples()
        super().__init__(process, settings)
        self.guide, self._closed_form = FieldDitlevsen(process, settings), FieldDitlevsen(process, Settings())
        self._known: dict[tuple[float, float, float], tuple[float, float]] = {}

    @cached_property
    def _window(self) -> float:
        """Two memories. An offset is never forgotten."""
        field = self.process
        if field.offset or not field.structure.timed:
            return math.inf
        return 2 * field.structure.memory(float(np.linalg.norm(field.domain.extent)))

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        if len(barrier) > _MOST_LEVELS:
            raise runner.OutOfReachError(
                f"a field is simulated anew for each level, and {len(barrier)} are past the limit of {_MOST_LEVELS}",
                "Ask for fewer levels, or use --method ditlevsen.",
            )
        keys = [(lower, upper, duration) for lower, upper in zip(barrier.lower, barrier.upper, strict=True)]
        for row, key in enumerate(keys):
            if key not in self._known:
                self._known[key] = self._simulate(barrier[row : row + 1], duration)
        return Estimate(*np.array([self._known[key] for key in keys]).reshape(-1, 2).T)

    def log_hazard(self, barrier: Barrier) -> Estimate:
        self.check_return_period()
        return self.log_cumulative_hazard(barrier, math.inf)

    def _simulate(self, barrier: Barrier, duration: float) -> tuple[float, float]:
        """The log cumulative hazard or, for an infinite duration, the log hazard; and its standard error."""
        field, settings = self.process, self.settings
        span = min(duration, self._window)
        rows = np.concatenate(self._closed_form.sides(barrier, np.zeros(1))[0])
        grid = Grid(field, rows, settings.accuracy, field.domain.height or span)
        split = grid.shape[-1] // 2 if duration > span else None
        plain = bool(self._closed_form.log_cumulative_hazard(barrier, span).log[0] > _COMMON)
        sampling = Exceedances(field, grid, barrier.lower[0], barrier.upper[0], split, plain=plain)
        first, repeats = 1.0, 0.0
        if split is not None:
            early = (split - 0.5) * grid.axes[-1].step
            first, remaining = (0.0, 1.0) if math.isinf(duration) else (1.0, duration - early)
            repeats = remaining / (span - early)
        whole = _Span(sampling.log_scale, first, repeats, settings.start == "safe")

        def error(tally: runner.Tally) -> Array:
            if plain and first and 1 - tally.mean[1:].sum() < _FEW_SURVIVORS and not whole.from_safe:
                return np.zeros(())
            return np.nan_to_num(tally.estimate(whole.log_hazard).error, nan=np.inf)

        nodes = math.prod(grid.shape)
        tally = runner.run(sampling.draw, error, settings, points=max(nodes / _BATCH_GAIN, min(nodes, 1000)))
        result = tally.estimate(whole.log_hazard)
        if plain and first and not whole.from_safe and tally.mean[1:].sum() > 1 - 0.5 / tally.count:
            hazard = math.log(2 * tally.count)  # as if half a sample had survived
            return math.log(hazard), math.sqrt(2) / hazard
        return (float(result.value), float(result.error)) if np.isfinite(result.value) else (math.nan, math.nan)

    def advise(self, answered: AnsweredLevels) -> None:
        if answered.horizon is None:
            notices.assume("the crossing rate of a field is exact, so nothing is simulated")
        else:
            notices.assume(
                f"simulated to a relative standard error of {self.settings.accuracy:g}, seed {self.settings.seed}"
            )


def simulate(process: Field, settings: Settings) -> FieldSimulation:
    return FieldSimulation(process, settings)
