"""The largest sample of a Gaussian transient that has no crossing rate: the peak that a digital record shows.

With a sample drawn beyond the barrier in proportion to its probability, and N the number of samples of that path that
are beyond it, P = (sum of those probabilities) E[1 / N]: Au and Beck (2001), First excursion probabilities for linear
systems by very efficient importance sampling.
"""

import math
from functools import lru_cache

import numpy as np
import scipy

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate
from fpx.models.transient.event import EventSurvival
from fpx.models.transient.history import History
from fpx.models.transient.linear import Transient
from fpx.notices import warn
from fpx.numerics import normal
from fpx.report import Column
from fpx.simulation import runner

_LOG_COMMON = math.log(1.5)  # mean number of samples beyond the barrier, above which plain counting is better
_LOG_NEVER = -1e7


class _IndependentSamples(EventSurvival[Transient]):
    """A rough curve to search on, as if the samples had nothing to do with each other."""

    def __init__(self, process: Transient, settings: Settings, step: float) -> None:
        super().__init__(process, settings)
        self.step = step
        self.until = lru_cache(maxsize=8)(self._until)

    def _until(self, duration: float) -> tuple[History, slice]:
        """The history on a grid that resolves the load, and its nodes that are samples."""
        count = int(duration / self.step + 1e-9) + 1
        grid, stride = self.process.sampling_grid(count, self.step, self.process.sampling_step())
        return self.process.history(grid), slice(0, (count - 1) * stride + 1, stride)

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        history, samples = self.until(duration)
        return Estimate(history.in_parts(barrier, lambda edges: normal.log_sum(history.log_unsafe(edges, samples))))


class SampledPeak(EventSurvival[Transient]):
    """The load counts only at every `step` seconds. It starts from rest, so its first sample is certain."""

    def __init__(self, process: Transient, settings: Settings, step: float) -> None:
        super().__init__(process, settings)
        self.samples = self.guide = _IndependentSamples(process, settings, step)

    def crossings(self, barrier: Barrier) -> list[Column]:
        self.process.source.require_smooth()
        return super().crossings(barrier)

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        history, samples = self.samples.until(duration)
        totals = self.samples.log_cumulative_hazard(barrier, duration).log
        at_rest = (barrier.lower <= history.mean[0]) & (history.mean[0] <= barrier.upper)
        logs, errors = (
            np.where(at_rest, totals, np.nan if self.settings.start == "safe" else 0.0),
            np.zeros(len(totals)),
        )
        common = at_rest & (totals > _LOG_COMMON)
        if common.any():
            result = self._counted(history, samples, barrier[common])
            logs[common] = np.log(np.where(result.value > 0, result.value, np.nan))
            errors[common] = runner.relative(result)
        for row in np.flatnonzero(at_rest & ~common & (totals > _LOG_NEVER)):
            result = self._one_over_count(history, samples, barrier[row : row + 1])
            logs[row], errors[row] = min(totals[row] + math.log(result.value), 0.0), runner.relative(result)
        return Estimate.of_probability(logs, errors)

    def _counted(self, history: History, samples: slice, barrier: Barrier) -> runner.Result:
        def draw(count: int, rng: np.random.Generator) -> Array:
            values = (history.mean + history.fluctuation.paths(count, rng)[0])[:, samples]
            return (values.max(axis=1)[:, None] > barrier.upper) | (values.min(axis=1)[:, None] < barrier.lower)

        return runner.mean(draw, self.settings, points=len(history.grid) + len(barrier))

    def _one_over_count(self, history: History, samples: slice, barrier: Barrier) -> runner.Result:
        edges, nodes = history.edges(barrier), np.arange(len(history.grid))[samples]
        signs = np.array([edge.sign for edge in edges])
        tails = normal.log_cdf(-np.vstack([edge.distance[:, samples] for edge in edges])).ravel()
        shares = np.cumsum(np.exp(tails - tails.max()))

        def draw(count: int, rng: np.random.Generator) -> Array:
            ways = np.searchsorted(shares, shares[-1] * (1 - rng.random(count)))
            sides, places = np.divmod(ways, len(nodes))
            wanted = -signs[sides] * scipy.special.ndtri_exp(tails[ways] + np.log1p(-rng.random(count)))
            paths = history.fluctuation.paths(count, rng)[0].copy()
            for path, node, value in zip(paths, nodes[places].tolist(), wanted, strict=True):
                if history.live[node]:
                    path += (value - path[node] / history.std[node]) * history.correlations(node) * history.std
            values = (history.mean + paths)[:, samples]
            return 1 / np.maximum(np.sum((values > barrier.upper) | (values < barrier.lower), axis=1), 1)

        return runner.mean(draw, self.settings, points=len(history.grid))

    def advise(self, answered: AnsweredLevels) -> None:
        warn(
            "not-differentiable",
            "The ground acceleration is not differentiable, so its peak depends on how often it is sampled. "
            f"This is the largest of samples {self.samples.step:.3g} s apart; a shorter `time_step` in "
            "`ground_motion` gives a higher one.",
        )
