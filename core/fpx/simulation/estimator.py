"""The rare-event estimator of first passage, for any stationary load that can be sampled at a crossing.

With N the number of exits in a window of length S that holds the given one at a uniform time, exactly

    P(first exit within S) = rate * S * E[ 1{safe at the start} / N ].

The weight lies in [0, 1], so the cost does not grow with the level. Where exits are likely, safe windows are counted on
plain paths instead. Past the memory of the load the hazard is constant: it is measured over the second half of a
window and carried on from there, so the cost does not grow with the duration either.
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from fpx import normal
from fpx.arrays import Array
from fpx.barrier import Barrier
from fpx.notices import assume, warn
from fpx.passage.poisson import Poisson
from fpx.passage.survival import ConstantHazard, Estimate, Survival
from fpx.processes.base import Finding, Process, Stationary
from fpx.report import Column
from fpx.settings import Settings
from fpx.simulation import runner
from fpx.simulation.spells import GUARD, unsafe_spells

MOST_LEVELS = 500
_FRACTIONS = np.array([1.0, 0.5, 0.25])  # of the window, over which each sample is scored
_PLACES = 8  # of the window around the given exit
_TOLERANCES = (0.3, 0.1, 0.03, 0.01, 0.003, 0.001)
_LIKELY = 0.5
_FEWEST_SURVIVORS = 0.04
_PILOT = 64
_DOUBLINGS = 2


class Paths(Protocol):
    """Paths of the load, of shape (size, count). Both methods run in threads."""

    def plain(self, size: int, rng: np.random.Generator) -> Array:
        """Independent stationary paths."""

    def crossing(self, barrier: Barrier, size: int, rng: np.random.Generator) -> Iterator[tuple[Array, Array | float]]:
        """For each row of the barrier in turn: new paths that leave its safe band at the index `at`, and weights.

        Weighted, the paths are those seen from a typical exit, through either side. Only ratios of weights matter.
        """


class Sampler(Protocol):
    """What a model supplies to be simulated. It is cheap to make."""

    @property
    def step(self) -> float:
        """A time step that resolves the load: see `Channels.step`."""

    @property
    def width(self) -> int:
        """How many channels lie behind each point of a path."""

    def memory(self, tolerance: float) -> float:
        """The lag past which the correlation is below `tolerance`: see `Channels.memory`."""

    def paths(self, count: int, step: float, at: int) -> Paths:
        """Prepare for paths of `count` points `step` seconds apart, with any given exit at the index `at`."""


class _Plan(NamedTuple):
    """The length of the window in seconds, and whether to count on plain paths."""

    span: float
    plain: bool


class Simulated(ConstantHazard[Stationary]):
    """The survival curve of a stationary load by simulation. The process gives the exact crossing rate."""

    def __init__(
        self, process: Stationary, settings: Settings, sampler: Sampler, guide: Survival[Process] | None = None
    ) -> None:
        super().__init__(process, settings)
        self.sampler = sampler
        self.guide = guide or Poisson(process, settings)
        self._paths = lru_cache(maxsize=2)(sampler.paths)
        self._unsettled = False

    def log_hazard(self, barrier: Barrier) -> Estimate:
        return self._running(barrier, math.inf)

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        return self._with_start(barrier, self._running(barrier, duration))

    def crossings(self, barrier: Barrier) -> list[Column]:
        rate, hazard = np.exp(self.process.log_exit_rate(barrier)), self.log_hazard(barrier)
        errors = np.exp(hazard.log) * (0.0 if hazard.error is None else hazard.error)
        named = (("rate", rate), ("hazard", np.exp(hazard.log)), ("hazard_standard_error", errors))
        return [Column(key, values, "1/s") for key, values in named]

    def advise(self, finding: Finding) -> None:
        assume(f"simulated to a relative standard error of {self.settings.accuracy:g}, with seed {self.settings.seed}")
        if self._unsettled:
            warn(
                "unsettled-hazard",
                "At some level the hazard still changed over the longest time that could be simulated, so the answer "
                "may be off by more than its standard error. Ask for the probability within a shorter duration.",
            )

    def _with_start(self, barrier: Barrier, running: Estimate) -> Estimate:
        """Add the chance of an unsafe start to the cumulative hazard from a safe one."""
        if self.settings.start == "safe":
            return running
        start = normal.log_minus_log_complement(self.process.log_unsafe(barrier))
        with np.errstate(invalid="ignore"):
            total = np.where(start > math.log(12), start, np.nan)
            total = np.where(np.isnan(running.log), total, np.logaddexp(running.log, start))
            share = np.nan_to_num(np.exp(running.log - total))
        return Estimate(total, None if running.error is None else np.nan_to_num(running.error, posinf=np.inf) * share)

    def _running(self, barrier: Barrier, duration: float) -> Estimate:
        """The log cumulative hazard from a safe start or, for an infinite duration, the log hazard."""
        if len(barrier) > MOST_LEVELS:
            raise runner.OutOfReachError(
                f"{len(barrier)} levels are too many to simulate: the limit is {MOST_LEVELS}", "Use a coarser list."
            )
        log_rates = self.process.log_exit_rate(barrier)
        logs = np.where(barrier.lower >= barrier.upper, np.inf, np.where(np.isnan(log_rates), np.nan, -np.inf))
        errors = np.zeros(len(barrier))
        rows = np.flatnonzero((logs == -np.inf) & np.isfinite(log_rates))
        plans = {row: self._plan(barrier[row : row + 1], float(log_rates[row]), duration) for row in rows.tolist()}
        for attempt in range(_DOUBLINGS + 1):
            again = {}
            for plan in sorted(set(plans.values())):
                group = np.array([row for row, own in plans.items() if own == plan])
                logs[group], errors[group], drifting = self._measure(barrier[group], plan, duration)
                for row in group[drifting].tolist():
                    longer = self._fitted(barrier[row : row + 1], float(log_rates[row]), 2 * plan.span, duration)
                    if longer.span > plan.span and attempt < _DOUBLINGS:
                        again[row] = longer
                    elif math.isinf(duration) or logs[row] < math.log(12):
                        self._unsettled = True
            plans = again
        return Estimate(logs, errors)

    def _plan(self, level: Barrier, log_rate: float, duration: float) -> _Plan:
        """A window of twice the lag past which correlation adds a negligible number of exits to a clump."""
        cycle = self.process.zero_crossing_period
        rarity = max(-2 * (log_rate + math.log(cycle)), 1.0)
        lags = [min(self.sampler.memory(tolerance), duration) for tolerance in _TOLERANCES]
        memory = max(lags[0], 2 * cycle)
        for tolerance, lag, later in zip(_TOLERANCES, lags, lags[1:], strict=False):
            gain = rarity * tolerance / (1 + tolerance)
            if math.exp(min(log_rate + gain, 700)) * -math.expm1(-gain) * (later - lag) > self.settings.accuracy / 2:
                memory = max(memory, later)
        return self._fitted(level, log_rate, 2 * cycle * 2 ** (math.ceil(2 * math.log2(memory / cycle)) / 2), duration)

    def _fitted(self, level: Barrier, log_rate: float, span: float, duration: float) -> _Plan:
        """The plan for about this span: the whole duration if that is near, and less if too few paths survive it."""
        whole = duration <= 2 * span
        span = duration if whole else span
        log_exits = log_rate + math.log(span) - float(normal.log_complement(self.process.log_unsafe(level))[0])
        if log_exits < math.log(_LIKELY):
            return _Plan(span, plain=False)
        most = math.ceil(math.log2(max(span / self.sampler.step / 2, 1.0)))
        halvings = int(min(max(log_exits / math.log(2) - 1, 0), most))
        survivors = self._pilot(level, span / 2**halvings)
        while halvings and survivors >= _FEWEST_SURVIVORS:
            if (fewer := self._pilot(level, span / 2 ** (halvings - 1))) < _FEWEST_SURVIVORS:
                break
            halvings, survivors = halvings - 1, fewer
        if whole and halvings <= 3:
            return _Plan(span, plain=halvings > 0 or survivors < _LIKELY)
        return _Plan(span / 2**halvings, plain=survivors < _LIKELY)

    def _pilot(self, level: Barrier, span: float) -> float:
        """Roughly, the share of the paths that start safe which stay safe over the span."""
        draw, points = self._drawing(level, _Plan(span, plain=True))
        tally = runner.run(draw, lambda _: np.zeros(1), self.settings, points=points, least=_PILOT, stream=1)
        started, survived = tally.mean[0, :2]
        return float(survived / started) if started else 0.0

    def _drawing(self, barrier: Barrier, plan: _Plan) -> tuple[runner.Draw, int]:
        """Samples of shape (levels, 4): a denominator, then a score for each of the `_FRACTIONS` of the window."""
        step = float(np.clip(plan.span / 48, self.sampler.step / 4, self.sampler.step))
        at = math.ceil(plan.span / step) + GUARD + 1
        points = (2 * at + 1) * self.sampler.width
        runner.require_memory(points)
        paths, spans = self._paths(2 * at + 1, step, at), _FRACTIONS * plan.span / step
        sides = list(zip(barrier.lower.tolist(), barrier.upper.tolist(), strict=True))

        def plain(size: int, rng: np.random.Generator) -> Array:
            values = np.ascontiguousarray(paths.plain(size, rng))
            return np.stack([unsafe_spells(values, *side).survival(np.append(0.0, spans)) for side in sides], axis=1)

        def given_exit(size: int, rng: np.random.Generator) -> Array:
            places = (np.arange(_PLACES) + rng.random((size, 1))) / _PLACES
            opens = at - (places[:, None, :] * spans[:, None]).reshape(size, -1)
            closes = opens + np.repeat(spans, _PLACES)
            samples = np.ones((size, len(sides), 4))
            for row, (values, weights) in enumerate(paths.crossing(barrier, size, rng)):
                spells = unsafe_spells(values, *sides[row], exit_at=at)
                scores = spells.safe(opens) / np.maximum(spells.started(closes) - spells.started(opens), 1)
                samples[:, row, 1:] = scores.reshape(size, -1, _PLACES).mean(axis=2)
                samples[:, row] *= np.reshape(weights, (-1, 1))
            return samples

        return plain if plan.plain else given_exit, points

    def _measure(self, barrier: Barrier, plan: _Plan, duration: float) -> tuple[Array, Array, Array]:
        """Logs and errors as for `_running`, and where the hazard had not settled within the window."""
        log_scale, hazards = self._reading(barrier, plan)
        beyond = duration / plan.span - 1
        shift = log_scale + (-math.log(plan.span) if math.isinf(duration) else math.log1p(beyond))
        slope_share = 1.0 if math.isinf(duration) else beyond / (1 + beyond)

        def mean_hazard(means: Array) -> Array:
            whole, half, _ = hazards(means)
            return whole + slope_share * (whole - 2 * half) if slope_share else whole

        def drift(means: Array) -> Array:
            whole, half, quarter = hazards(means)
            return np.log(2 * (half - quarter) / (whole - half))

        def read(tally: runner.Tally) -> Estimate:
            result = tally.estimate(mean_hazard)
            # A clump too rare to have been seen yet would halve the score of one sample.
            error = np.hypot(runner.relative(result), 1 / tally.count)
            with np.errstate(divide="ignore", invalid="ignore"):
                return Estimate(np.where(result.value > 0, np.log(result.value) + shift, np.nan), error)

        def relative_error(tally: runner.Tally) -> Array:
            estimate = read(tally) if math.isinf(duration) else self._with_start(barrier, read(tally))
            assert estimate.error is not None
            if math.isinf(duration):
                return estimate.error
            total = np.exp(np.clip(estimate.log, -30, 6))
            with np.errstate(invalid="ignore"):
                errors = np.nan_to_num(estimate.error * total / np.expm1(total), nan=np.inf, posinf=np.inf)
            return np.where((estimate.log == np.inf) & (tally.count * self.settings.accuracy > 3), 0.0, errors)

        draw, points = self._drawing(barrier, plan)
        tally = runner.run(draw, relative_error, self.settings, points=points)
        logs, errors = read(tally)
        assert errors is not None
        change = tally.estimate(drift)
        drifting = slope_share * (np.abs(change.value) - 3 * change.error) > 3 * self.settings.accuracy
        if not math.isinf(duration) and plan.plain:
            logs, errors = _floored(logs, errors, tally)
        return np.where(np.isfinite(errors), logs, np.nan), errors, drifting

    def _reading(self, barrier: Barrier, plan: _Plan) -> tuple[Array | float, Callable[[Array], Array]]:
        """A log scale, and the cumulative hazards over the `_FRACTIONS` in that scale as a function of the means."""
        if plan.plain:
            return 0.0, lambda means: np.log(means[:, :1] / means[:, 1:]).T
        log_safe = normal.log_complement(self.process.log_unsafe(barrier))
        log_exits = self.process.log_exit_rate(barrier) + math.log(plan.span) - log_safe
        exits = np.exp(np.clip(log_exits, -100, 100))
        return log_exits, lambda means: -np.log1p(-exits * (_FRACTIONS * means[:, 1:] / means[:, :1]).T) / exits


def _floored(logs: Array, errors: Array, tally: runner.Tally) -> tuple[Array, Array]:
    """Where no path survived, say that the chance of it is 1 / (2 n) give or take twice that, for n safe starts."""
    starts = tally.count * tally.mean[:, 0]
    none = (tally.mean[:, 1] == 0) & (starts > 10)
    hazard = np.log(2 * np.maximum(starts, 10))
    return np.where(none, np.log(hazard), logs), np.where(none, 2 / hazard, errors)
