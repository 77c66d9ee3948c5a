"""Crests, their periods, and local maxima on simulated paths."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.excursions import counting
from fpx.excursions.conditioned import Conditioning, Upcrossings, conditioning_of
from fpx.excursions.counting import Stretch
from fpx.excursions.peak_query import PeakQuery, Peaks
from fpx.excursions.peaks import CrossingBound, Rice
from fpx.excursions.pictures import MOST_CURVES
from fpx.excursions.protocols import has_gaussian_view
from fpx.kernel.curve import heights_of
from fpx.kernel.process import Stationary
from fpx.kernel.queries import Answer
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate
from fpx.notices import warn
from fpx.report import LOAD, RATE, SECONDS, Column, Table
from fpx.simulation import runner

MOST_LEVELS = 200
_BINS = 30
_RARE = 0.02
_COUNTING_GUARD = 100  # cycles
_WINDOWS = 2.0 ** np.arange(1, 10)  # cycles


class _Beyond(NamedTuple):
    """The crest periods and weights of the waves beyond one level, out of a `total` weight of waves."""

    periods: Array
    weights: Array
    total: float


class _Waves(NamedTuple):
    """Independent groups of about `size` waves, level by level. Shares are to be multiplied by exp(`log_factors`)."""

    draw: Callable[[np.random.Generator], list[_Beyond]]
    points: float
    size: float
    log_factors: Array


class SimulatedPeaks(Peaks):
    """Peaks are counted on plain paths, except for crests that are rare or Gaussian.

    Their share is the crossing bound times the chance that an upcrossing of the level is the first of its wave, which
    is found on paths that pass through the crossing.
    """

    kinds = ("crest", "maximum")
    reads = frozenset({"crest_periods"})

    def __init__(self, process: Stationary, settings: Settings) -> None:
        super().__init__(process, settings)
        process.sampling_step()
        self._bound = CrossingBound(process, settings)
        self._rice = Rice(process, settings) if has_gaussian_view(process) else None
        self._maxima_rate = math.nan

    def check(self, query: PeakQuery) -> None:
        super().check(query)
        if query.kind == "maximum" and self._rice:
            self._rice.check(query)

    def guide(self, query: PeakQuery) -> Peaks:
        return self._rice if query.kind == "maximum" and self._rice else self._bound

    def log_peak_rate(self, query: PeakQuery) -> float:
        if query.kind == "crest" or self._rice:
            return self.guide(query).log_peak_rate(query)
        return math.log(self._maxima_rate)

    def log_beyond(self, levels: Array, query: PeakQuery) -> Estimate:
        if len(levels) > MOST_LEVELS:
            raise runner.OutOfReachError(f"{len(levels)} levels are too many to simulate: the limit is {MOST_LEVELS}")
        logs, errors = self.guide(query).log_beyond(levels, query).log, np.zeros(levels.shape)
        if (possible := np.isfinite(logs)).any():
            measure = self._crests if query.kind == "crest" else self._maxima
            logs[possible], errors[possible] = measure(levels[possible], query)
        return Estimate(logs, errors)

    def remarks(self, levels: Array, query: PeakQuery) -> Answer:
        counting.state_accuracy(self.settings)
        return self._crest_periods(levels, query) if query.crest_periods else Answer([])

    def _crests(self, levels: Array, query: PeakQuery) -> tuple[Array, Array]:
        waves = self._waves(levels, query)

        def group(rng: np.random.Generator) -> Array:
            return np.array([(one.weights.sum(), one.total) for one in waves.draw(rng)])

        result = counting.ratios(group, runner.relative, self.settings, waves.points)
        logs, errors = _logs(result)
        # A repeated crossing too rare to have been seen yet would move the share by one sample.
        unseen = (heights_of(levels - self.process.mean, query.side) > 0) / (result.count * waves.size)
        return np.minimum(logs + waves.log_factors, 0.0), np.hypot(errors, unseen)

    def _maxima(self, levels: Array, query: PeakQuery) -> tuple[Array, Array]:
        """Maxima are also counted on every second point, which shows whether the step resolves them."""
        step = self.process.sampling_step() / 4
        if self._rice:
            step = min(step, math.exp(-self._rice.log_peak_rate(query)) / 40)
        stretch, heights = self._stretch(levels, query, step, 0.0), heights_of(levels, query.side)

        def group(rng: np.random.Generator) -> Array:
            path = heights_of(stretch.draw(rng), query.side)
            tops, coarse = counting.local_maxima(path)[1], counting.local_maxima(path[::2])[1]
            shares = counting.over(np.append(counting.count_above(tops, heights), len(coarse)), len(tops))
            return np.vstack([shares, [len(tops), (len(path) - 2) * step]])

        result = counting.ratios(group, runner.relative, self.settings, stretch.points)
        resolved, self._maxima_rate = result.value[-2:].tolist()
        if resolved < 0.97:
            warn(
                "unresolved-maxima",
                f"Halving the time step adds {100 * (1 / resolved - 1):.2g} % to the number of local maxima, so their "
                "distribution depends on the step. Give the spectrum a lower `cutoff`, or ask for --kind crest.",
            )
        logs, errors = _logs(result)
        return logs[:-2], errors[:-2]

    def _stretch(self, levels: Array, query: PeakQuery, step: float, guard: float) -> Stretch:
        rarest = self._bound.log_beyond(levels, query).log.min() + self._bound.log_waves
        return Stretch.of(self.process, step, guard, math.exp(rarest), 1 / self.settings.accuracy**2)

    def _waves(self, levels: Array, query: PeakQuery) -> _Waves:
        rare = query.side == "upper" and self._bound.log_beyond(levels, query).log.min() < math.log(_RARE)
        conditioning = conditioning_of(self.process, self.settings) if self._rice or rare else None
        if conditioning is None:
            return self._counted_waves(levels, query)
        return self._waves_at_crossings(conditioning, levels, query)

    def _counted_waves(self, levels: Array, query: PeakQuery) -> _Waves:
        guard = _COUNTING_GUARD * self.process.zero_crossing_period
        stretch = self._stretch(levels, query, self.process.sampling_step() / 2, guard)
        mean, *heights = heights_of(np.append(self.process.mean, levels), query.side).tolist()

        def draw(rng: np.random.Generator) -> list[_Beyond]:
            starts, periods, tops = counting.crests(heights_of(stretch.draw(rng), query.side), mean)
            kept = stretch.counts(starts)
            periods, tops = np.minimum(periods[kept] * stretch.step, guard), tops[kept]
            beyond = [periods[tops >= height] for height in heights]
            return [_Beyond(chosen, np.ones(len(chosen)), len(tops)) for chosen in beyond]

        size = stretch.core * stretch.step / self.process.zero_crossing_period
        return _Waves(draw, stretch.points, size, np.zeros(levels.shape))

    def _waves_at_crossings(self, conditioning: Conditioning, levels: Array, query: PeakQuery) -> _Waves:
        levels = np.where(heights_of(levels - self.process.mean, query.side) > 0, levels, self.process.mean)
        mean, *scores = heights_of(conditioning.score(np.append(self.process.mean, levels)), query.side).tolist()
        paths = self._window(conditioning, mean, max(scores))

        def first_of_wave(drawn: tuple[Array, Array], score: float) -> _Beyond:
            batch, weights = drawn
            periods, first = paths.time_to_leave(batch, mean, math.inf)[0], np.ones(len(batch), dtype=bool)
            if score > mean:
                before, repeated = paths.time_to_leave(batch, mean, score, backward=True)
                periods, first = periods + before, ~repeated
            return _Beyond(np.minimum(periods, paths.count * paths.step)[first], weights[first], weights.sum())

        def draw(rng: np.random.Generator) -> list[_Beyond]:
            return list(map(first_of_wave, paths.draw(np.array(scores), paths.group, rng), scores))

        return _Waves(draw, paths.points, paths.group, self.process.log_rate(levels) - self._bound.log_waves)

    def _window(self, conditioning: Conditioning, mean: float, highest: float) -> Upcrossings:
        """Paths long enough that, in a trial, even the waves with the highest crests end within half of them."""
        rng = np.random.default_rng(self.settings.seed)
        for window in (self.process.zero_crossing_period * _WINDOWS).tolist():
            paths = Upcrossings(conditioning, conditioning.sampler.step / 2, window, window)
            trials = [next(paths.draw(np.array([highest]), paths.group, rng))[0] for _ in range(512 // paths.group)]
            ends = np.concatenate([paths.time_to_leave(batch, mean, math.inf)[0] for batch in trials])
            if np.mean(ends > window / 2) < 0.01:
                return paths
        warn("long-waves", f"Some waves last over {_WINDOWS[-1]:g} cycles and are cut short, which overstates crests.")
        return paths

    def _crest_periods(self, levels: Array, query: PeakQuery) -> Answer:
        """Rychlik's f_h(t) of Example 14, whose integral over the period t is the share of crests beyond h."""
        possible = np.isfinite(self._bound.log_beyond(levels, query).log)
        means = np.full(levels.shape, np.nan)
        if not possible.any():
            return Answer([Column("mean_crest_period", means, SECONDS)])
        levels, waves = levels[possible], self._waves(levels[possible], query)
        rng = np.random.default_rng(self.settings.seed)
        trial = np.concatenate([one.periods for _ in range(math.ceil(2000 / waves.size)) for one in waves.draw(rng)])
        edges = np.linspace(0, 1.1 * np.quantile(np.append(trial, self.process.zero_crossing_period), 0.998), _BINS + 1)

        def tally(one: _Beyond) -> Array:
            bins = counting.over(np.histogram(one.periods, edges, weights=one.weights)[0], one.total)
            return np.vstack([bins, [one.periods @ one.weights, one.weights.sum()]])

        def group(rng: np.random.Generator) -> Array:
            return np.stack([tally(one) for one in waves.draw(rng)])

        def error_at_mode(result: runner.Result) -> Array:
            return np.take_along_axis(runner.relative(result), result.value[:, :-1].argmax(axis=1)[:, None], axis=1)

        result = counting.ratios(group, error_at_mode, self.settings, waves.points)
        means[possible] = result.value[:, -1]
        density, errors = np.exp(waves.log_factors)[:, None] * np.array(result[:2])[..., :-1] / edges[1]
        return _period_answer(levels, means, (edges[1:] + edges[:-1]) / 2, density, errors)


def _period_answer(levels: Array, means: Array, periods: Array, density: Array, errors: Array) -> Answer:
    columns = [
        Column("level", levels[:, None], LOAD),
        Column("crest_period", periods, SECONDS),
        Column("density", density, RATE),
        Column("standard_error", errors, RATE),
    ]
    title = "Density of the crest period, for waves beyond each level"
    lines = [Series(f"level {level:g}", periods, density[i]) for i, level in enumerate(levels[:MOST_CURVES])]
    return Answer(
        [Column("mean_crest_period", means, SECONDS)],
        tables={"crest_periods": Table(columns, title)},
        charts=lambda: [Chart(title, Axis("Crest period", SECONDS), Axis("Density", RATE), lines)],
    )


def _logs(result: runner.Result) -> tuple[Array, Array]:
    if np.any(result.value == 0):
        warn("none-seen", "No simulated peak lay beyond one of the levels. Its probability is small, and shows as 0.")
    with np.errstate(divide="ignore"):
        return np.log(result.value), np.nan_to_num(runner.relative(result), posinf=1.0)
