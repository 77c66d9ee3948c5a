"""The rare-event estimator of first passage, for any stationary load that can be sampled at a crossing.

With N the number of exits in a window of length S that holds the given one at a uniform time, exactly

    P(first exit within S) = rate * S * E[ 1{safe at the start} / N ].

The weight lies in [0, 1], so the cost does not grow with the level. Where exits are likely, safe windows are counted on
plain paths instead. Past the memory of the load the hazard is constant: it is measured over the second half of a
window and carried on from there, so the cost does not grow with the duration either.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, Process, Stationary
from fpx.kernel.settings import Settings
from fpx.kernel.survival import ConstantHazard, Estimate, Survival
from fpx.notices import assume, warn
from fpx.numerics import normal
from fpx.passage.poisson import Poisson
from fpx.report import RATE, Column
from fpx.simulation import runner
from fpx.simulation.spells import GUARD, unsafe_spells

MOST_LEVELS = 500
_FRACTIONS = np.array([1.0, 0.5, 0.25])  # of the window, over which each sample is scored
_TOLERANCES = (0.3, 0.1, 0.03, 0.01, 0.003, 0.001)
_LIKELY = 0.5
_FEWEST_SURVIVORS = 0.04
_PILOT = 64
_DOUBLINGS = 2
_LOG_CERTAIN = math.log(12)  # a cumulative hazard that leaves the probability within 1e-5 of one
_UNSEEN_ERROR = 0.75


class Paths(Protocol):
    """Paths of the load, of shape (size, count). Both methods run in threads."""

    def plain(self, size: int, rng: np.random.Generator) -> Array:
        """Independent stationary paths."""

    def crossing(self, barrier: Barrier, size: int, rng: np.random.Generator) -> Iterator[tuple[Array, Array | float]]:
        """For each row of the barrier in turn: new paths that leave its safe band at the index `at`, and weights.

        Weighted, the paths are those seen from a typical exit, through either side. Only ratios of weights matter.
        There may be several sets of `size` paths, one after another. Paths at one place in them count as one sample.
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
        self.guide: Survival[Process] = guide or Poisson(process, settings)
        self._paths = lru_cache(maxsize=2)(sampler.paths)
        self._unsettled = False

    def log_hazard(self, barrier: Barrier) -> Estimate:
        return Estimate(*self._running(barrier, math.inf))

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        return Estimate(*self._with_start(barrier, *self._running(barrier, duration)))

    def crossings(self, barrier: Barrier) -> list[Column]:
        logs, errors = self._running(barrier, math.inf)
        return [
            Column("rate", np.exp(self.process.log_exit_rate(barrier)), RATE),
            Column("hazard", np.exp(logs), RATE),
            Column("hazard_standard_error", np.exp(np.where(logs < np.inf, logs, np.nan)) * errors, RATE),
        ]

    def advise(self, answered: AnsweredLevels) -> None:
        assume(f"simulated to a relative standard error of {self.settings.accuracy:g}, with seed {self.settings.seed}")
        if self._unsettled:
            warn(
                "unsettled-hazard",
                "At some level the hazard still changed over the longest time that could be simulated, so the answer "
                "may be off by more than its standard error. Ask for the probability within a shorter duration.",
            )

    def _with_start(self, barrier: Barrier, logs: Array, errors: Array) -> tuple[Array, Array]:
        """Add the chance of an unsafe start to the cumulative hazard from a safe one."""
        if self.settings.start == "safe":
            return logs, errors
        start = normal.log_minus_log_complement(self.process.log_unsafe(barrier))
        with np.errstate(invalid="ignore"):
            total = np.where(start > _LOG_CERTAIN, start, np.nan)
            total = np.where(np.isnan(logs), total, np.logaddexp(logs, start))
            errors = errors * np.exp(logs - total)
        return total, np.where(np.isnan(errors), np.where(np.isnan(total), np.inf, 0.0), errors)

    def _running(self, barrier: Barrier, duration: float) -> tuple[Array, Array]:
        """The log cumulative hazard from a safe start or, for an infinite duration, the log hazard; and its error."""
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
                    longer = self._fitted(barrier[row : row + 1], 2 * plan.span, duration)
                    if longer.span > plan.span and attempt < _DOUBLINGS:
                        again[row] = longer
                    elif math.isinf(duration) or logs[row] < _LOG_CERTAIN:
                        self._unsettled = True
            plans = again
        return logs, errors

    def _plan(self, level: Barrier, log_rate: float, duration: float) -> _Plan:
        """A window of twice the lag past which correlation adds a negligible number of exits to a clump."""
        cycle, expected = self.process.zero_crossing_period, self._expected(level)
        rarity = max(-2 * (log_rate + math.log(cycle)), 1.0)
        lags = [min(self.sampler.memory(tolerance), duration) for tolerance in _TOLERANCES]
        memory = max(lags[0], 2 * cycle)
        for tolerance, lag, later in zip(_TOLERANCES, lags, lags[1:], strict=False):
            gain = rarity * tolerance / (1 + tolerance)
            if math.exp(min(expected + gain, 700)) * -math.expm1(-gain) * (later - lag) > self.settings.accuracy / 2:
                memory = max(memory, later)
        return self._fitted(level, 2 * cycle * 2 ** (math.ceil(2 * math.log2(memory / cycle)) / 2), duration)

    def _expected(self, level: Barrier) -> float:
        """A rough log hazard to plan by."""
        most = self.process.log_exit_rate(level) - normal.log_complement(self.process.log_unsafe(level))
        return float(np.fmin(self.guide.log_hazard(level).log, most)[0])

    def _fitted(self, level: Barrier, span: float, duration: float) -> _Plan:
        """The plan for about this span: the whole duration if that is near, and less if too few paths survive it."""
        whole = duration <= 2 * span
        span = duration if whole else span
        log_exits = self._expected(level) + math.log(span)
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
        spread = min(max(at // 32, 8), 48)  # places of the window around the given exit
        sides = list(zip(barrier.lower.tolist(), barrier.upper.tolist(), strict=True))

        def plain(size: int, rng: np.random.Generator) -> Array:
            values = np.ascontiguousarray(paths.plain(size, rng))
            return np.stack([unsafe_spells(values, *side).survival(np.append(0.0, spans)) for side in sides], axis=1)

        def given_exit(size: int, rng: np.random.Generator) -> Array:
            places = (np.arange(spread) + rng.random((size, 1))) / spread
            earliest = at - (places[:, None, :] * spans[:, None]).reshape(size, -1)
            samples = []
            for side, (values, weights) in zip(sides, paths.crossing(barrier, size, rng), strict=True):
                opens = np.tile(earliest, (len(values) // size, 1))
                spells = unsafe_spells(values, *side, exit_at=at)
                exits = spells.started(opens + np.repeat(spans, spread)) - spells.started(opens)
                scores = (spells.safe(opens) / np.maximum(exits, 1)).reshape(len(values), -1, spread).mean(axis=2)
                weighted = np.column_stack([np.ones(len(values)), scores]) * np.reshape(weights, (-1, 1))
                samples.append(weighted.reshape(-1, size, 4).mean(axis=0))
            return np.stack(samples, axis=1)

        return plain if plan.plain else given_exit, points

    def _measure(self, barrier: Barrier, plan: _Plan, duration: float) -> tuple[Array, Array, Array]:
        """Logs and errors as for `_running`, and where the hazard had not settled within the window."""
        reading = _Reading(self.process, barrier, plan, duration)

        def relative_error(tally: runner.Tally) -> Array:
            """Of the hazard, or of the probability."""
            if math.isinf(duration):
                return reading.running(tally)[1]
            logs, errors = self._with_start(barrier, *reading.running(tally))
            total = np.exp(np.clip(np.nan_to_num(logs), -30, 6))
            return errors * total / np.expm1(total)

        draw, points = self._drawing(barrier, plan)
        tally = runner.run(draw, relative_error, self.settings, points=points)
        return *reading.running(tally), reading.drift(tally) > 3 * self.settings.accuracy


class _Reading:
    """From the mean scores of a plan to the hazard. Hazards are held in units of exp(`log_scale`)."""

    def __init__(self, process: Stationary, barrier: Barrier, plan: _Plan, duration: float) -> None:
        self.plan, self.duration = plan, duration
        self.extrapolated = 1 - plan.span / duration
        self.log_scale = np.zeros(len(barrier))
        if not plan.plain:
            log_safe = normal.log_complement(process.log_unsafe(barrier))
            self.log_scale = process.log_exit_rate(barrier) + math.log(plan.span) - log_safe

    def running(self, tally: runner.Tally) -> tuple[Array, Array]:
        """The log of the hazard, or of its integral over a finite duration, and its standard error."""
        result = tally.estimate(self._over_one_window)
        # An outcome too rare to have been seen yet would change the score of one safe start.
        starts = tally.count * (tally.mean[:, 0] if self.plan.plain else 1.0)
        errors = np.hypot(runner.relative(result), 1 / np.maximum(starts, 1.0))
        windows = (1.0 if math.isinf(self.duration) else self.duration) / self.plan.span
        known = (result.value > 0) & np.isfinite(errors)
        logs = np.log(np.where(known, result.value, np.nan)) + self.log_scale + math.log(windows)
        if self.plan.plain and math.isfinite(self.duration):
            # With no survivor among n safe starts, all that is known is that the chance is of the order 1 / n or less.
            none = (tally.mean[:, 1] == 0) & (starts > 10)
            logs = np.where(none, np.log(np.log(2 * np.maximum(starts, 10)) * windows), logs)
            errors = np.where(none, _UNSEEN_ERROR, errors)
        return logs, np.where(np.isnan(logs), np.inf, errors)

    def drift(self, tally: runner.Tally) -> Array:
        """How much the answer would change with half the window, beyond three standard errors."""

        def change(means: Array) -> Array:
            whole, half, quarter = self._cumulative(means)
            return np.log(2 * (half - quarter) / (whole - half))

        result = tally.estimate(change)
        with np.errstate(invalid="ignore"):
            return self.extrapolated * (np.abs(result.value) - 3 * result.error)

    def _cumulative(self, means: Array) -> Array:
        """The cumulative hazard over each of the `_FRACTIONS` of the window."""
        if self.plan.plain:
            return np.log(means[:, :1] / means[:, 1:]).T
        exits = np.exp(np.clip(self.log_scale, -100, 100))
        return -np.log1p(-exits * (_FRACTIONS * means[:, 1:] / means[:, :1]).T) / exits

    def _over_one_window(self, means: Array) -> Array:
        """The mean over the duration: the first window as measured, the others at the rate of its second half."""
        whole, half, _ = self._cumulative(means)
        return whole + self.extrapolated * (whole - 2 * half) if self.extrapolated else whole
