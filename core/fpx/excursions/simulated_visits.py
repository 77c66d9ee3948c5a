"""The durations of visits on simulated paths, and the spread of the total time for a load that is not Gaussian."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.excursions import counting
from fpx.excursions.conditioned import Upcrossings, conditioning_of
from fpx.excursions.counting import Stretch
from fpx.excursions.critical_sets import Way, ways_in
from fpx.excursions.durations import SHARES, CriticalSet, Durations
from fpx.excursions.protocols import gaussian_view, has_gaussian_view
from fpx.excursions.visits import Visits
from fpx.kernel.process import Stationary
from fpx.kernel.queries import ExcursionQuery
from fpx.kernel.settings import Settings
from fpx.notices import assume, warn
from fpx.simulation import runner

# By Markov's inequality under a tenth of the visits last this many mean durations, so the percentiles lie within it.
_WINDOW = 12
_STEPS_A_VISIT = 16
_STEPS_A_GAP = 6  # which need only be seen: under 1 % of Rayleigh gaps then fall between two samples
_THRESHOLDS = np.append(0.0, np.geomspace(1e-5, _WINDOW, 2800))
_NEIGHBOURHOOD = 0.02
_CYCLES_FOLLOWED = 400


class _Group(NamedTuple):
    """Visits with their weights, and a count of those that were too brief to see."""

    durations: Array
    weights: Array
    missed: float = 0.0


class _Source(NamedTuple):
    """Independent groups. `expected` is the exact mean number of visits in one, where that is not fixed."""

    draw: Callable[[np.random.Generator], _Group]
    points: float
    expected: float | None = None


class SimulatedVisits(Visits):
    """Visits are counted on plain paths. Where they are rare, each path starts at an entry instead."""

    most_levels = 100

    def __init__(self, process: Stationary, settings: Settings) -> None:
        super().__init__(process, settings)
        process.sampling_step()
        process.zero_crossing_period  # noqa: B018 (it refuses a load too rough to have crossings)

    def distribution(self, visited: CriticalSet, query: ExcursionQuery) -> Durations:
        asked = np.empty(0) if query.longer_than is None else query.longer_than
        times = np.union1d(visited.mean * _THRESHOLDS, asked)
        source = self._from_entries(visited, times[-1]) or self._counted(visited, times[-1])

        def group(rng: np.random.Generator) -> Array:
            durations, weights, missed = source.draw(rng)
            longer, seen = counting.count_above(durations, times, weights), weights.sum()
            return np.vstack([counting.over(longer, seen + missed), [seen, source.expected or seen]])

        def relative_error(result: runner.Result) -> Array:
            quantiles, errors = _quantiles(times, result.value[:-1], result.error[:-1])
            return np.append(errors / quantiles, runner.relative(result)[np.searchsorted(times, asked)])

        result = counting.ratios(group, relative_error, self.settings, source.points)
        survival, errors = np.minimum(result.value[:-1], 1.0), result.error[:-1]
        self._advise(visited, result, unseen=bool(np.any(np.interp(asked, times, survival) == 0)))
        quantiles, quantile_errors = _quantiles(times, survival, errors)
        return Durations(
            quantiles,
            lambda at: np.interp(at, times, survival, right=np.nan),
            quantile_errors,
            lambda at: np.interp(at, times, errors),
        )

    def total_time_variance(self, visited: CriticalSet, durations: Array) -> Array:
        if has_gaussian_view(self.process):
            return super().total_time_variance(visited, durations)
        return np.array([self._simulated_variance(visited, duration) for duration in durations.tolist()])

    def _step(self, visited: CriticalSet) -> float:
        ends = np.ravel(visited.intervals)
        ends = ends[np.isfinite(ends)]
        rates = self.process.log_rate(ends)
        crossed = ends[rates > rates.max() - 7]
        fine, coarse = (counting.resolving_step(self.process, crossed, n) for n in (_STEPS_A_VISIT, _STEPS_A_GAP))
        return float(np.clip(visited.mean / _STEPS_A_VISIT, fine, coarse))

    def _counted(self, visited: CriticalSet, window: float) -> _Source:
        stretch = Stretch.of(self.process, self._step(visited), window, visited.rate, 3 / self.settings.accuracy**2)

        def draw(rng: np.random.Generator) -> _Group:
            path = stretch.draw(rng)
            found = [counting.visits(path, *interval) for interval in visited.intervals]
            durations = np.concatenate([lengths[stretch.counts(starts)] for starts, lengths in found])
            missed = sum(counting.missed_entries(path[: stretch.core], *interval) for interval in visited.intervals)
            return _Group(stretch.step * durations, np.ones(len(durations)), missed)

        return _Source(draw, stretch.points, visited.rate * stretch.core * stretch.step)

    def _from_entries(self, visited: CriticalSet, window: float) -> _Source | None:
        """Paths that start at an entry, if the model has them and visits are rare enough for them to be cheaper."""
        conditioning = conditioning_of(self.process, self.settings) if 2 * window * visited.rate < 1 else None
        if conditioning is None:
            return None
        (low, high), step = visited.intervals[0], self._step(visited)
        if conditioning.symmetric:
            ways, step = ways_in(conditioning.score(np.array(visited.intervals))), self._finer_if_rough(step)
        elif len(visited.intervals) == 1 and math.isinf(high):
            ways = [Way(float(conditioning.score(np.array([low]))[0]), high, 1.0, visited.mean)]
        else:
            return None
        paths = Upcrossings(conditioning, step, 0.0, max(window, min(self.process.zero_crossing_period, 1000 * step)))

        def follow(way: Way, size: int, rng: np.random.Generator) -> Array:
            batch, weights = next(paths.draw(np.array([way.entry]), size, rng))
            return np.stack([paths.time_to_leave(batch, way.entry, way.far)[0], weights])

        def draw(rng: np.random.Generator) -> _Group:
            sizes = rng.multinomial(paths.group, [way.share for way in ways]).tolist()
            return _Group(*np.hstack([follow(way, size, rng) for way, size in zip(ways, sizes, strict=True) if size]))

        return _Source(draw, paths.points)

    def _finer_if_rough(self, step: float) -> float:
        """The lowest percentile moves ten times as much as the share of visits lost with the highest frequencies."""
        spectrum = gaussian_view(self.process).gaussian.spectrum
        highest = spectrum.frequency_quantile(1 - self.settings.accuracy / 20, 2)
        return float(np.clip(math.pi / (2 * highest), step / 4, step))

    def _simulated_variance(self, visited: CriticalSet, duration: float) -> float:
        """Past the memory of the load the variance grows in a straight line, so a long duration is extrapolated."""
        span = min(duration, _CYCLES_FOLLOWED * max(self.process.zero_crossing_period, visited.mean))
        quarter = math.ceil(span / self._step(visited) / 4)
        step, spans = span / quarter / 4, max(1, (1 << 15) // (4 * quarter))
        Stretch.of(self.process, step, 0.0, visited.rate, 3 / self.settings.accuracy**2)
        growth = (duration / span - 1) / 0.75
        if growth:
            assume(f"the variance of the total time grows linearly after {_CYCLES_FOLLOWED} cycles")

        def group(rng: np.random.Generator) -> Array:
            path = np.concatenate(list(self.process.sample(4 * quarter * spans, step, rng)))
            inside = np.any([(path > low) & (path < high) for low, high in visited.intervals], axis=0)
            excess = (inside.reshape(spans, 4, quarter).mean(axis=2) - visited.rate * visited.mean) * span / 4
            whole, part = np.mean(excess.sum(axis=1) ** 2), np.mean(excess**2)
            return np.array([whole + growth * (whole - part), 1.0])

        def error_of_std(result: runner.Result) -> Array:
            return runner.relative(result) / 2

        return max(float(counting.ratios(group, error_of_std, self.settings, 4 * quarter * spans).value), 0.0)

    def _advise(self, visited: CriticalSet, result: runner.Result, unseen: bool) -> None:
        counting.state_accuracy(self.settings)
        assume("the rate, the share of time and the mean duration are exact, and only the distribution is simulated")
        counted, error = result.value[-1], result.error[-1]
        if abs(counted - 1) > max(0.02, self.settings.accuracy) + 3 * error:
            warn(
                "unresolved-visits",
                f"At level {visited.level:g} the paths hold {counted:.3g} times the exact number of visits, so the "
                "percentiles are off by more than their standard errors. The briefest visits of a rough load fall "
                "between the samples: give the spectrum a lower `cutoff`.",
            )
        if unseen:
            warn("none-seen", "No simulated visit lasted so long. The probability is small, and shows as 0.")


def _quantiles(times: Array, survival: Array, errors: Array) -> tuple[Array, Array]:
    """The percentiles, and their errors: that of the probability over the density."""
    if not np.isfinite(survival).all():
        return np.ones(len(SHARES)), np.full(len(SHARES), np.inf)
    low, middle, high = (np.interp(SHARES + shift * _NEIGHBOURHOOD, 1 - survival, times) for shift in (-1, 0, 1))
    return middle, np.interp(middle, times, errors) * (high - low) / (2 * _NEIGHBOURHOOD)
