"""The duration of a visit by Ditlevsen's survival formula on the Slepian model, corrected to the exact mean."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.durations import readable
from fpx.excursions import slepian_model as model
from fpx.excursions.critical_sets import Way, ways_in
from fpx.excursions.duration_family import fit_family
from fpx.excursions.durations import SHARES, CriticalSet, Durations
from fpx.excursions.protocols import gaussian_view
from fpx.excursions.slepian_model import Correlation
from fpx.excursions.visits import Visits
from fpx.kernel.process import Stationary
from fpx.kernel.queries import ExcursionQuery
from fpx.kernel.settings import Settings
from fpx.notices import assume, warn
from fpx.spectra.base import Spectrum

_STEP = 2 * math.pi / 48
_MOST_STEPS = 1 << 14
_FORGOTTEN = 2e-3
_MEANS_COVERED = 60
_NEGLIGIBLE = 1e-9
_LARGEST_JUMP = 0.01
_MOSTLY = 0.6
_LARGE_CORRECTION = 0.05
_LARGE_SWING = 0.4
_NOTABLE_DOUBT = 0.05


class Hazard(NamedTuple):
    """Eq. 18 for one way in: the cumulative hazard over each step between `lags`, and the share of `returned` paths.

    The formula counts every path that is inside, and `returned` is the share of those that have been out meanwhile.
    It is exact while that is zero.
    """

    way: Way
    lags: Array
    steps: Array
    returned: Array

    def cumulative(self, factor: float) -> Array:
        return np.append(0.0, np.cumsum(self.steps * factor**self.returned))

    def survival(self, lags: Array, factor: float) -> Array:
        """Past the last lag the load has forgotten its entry, and the decay is exponential (eq. 23)."""
        tail = np.maximum(lags - self.lags[-1], 0) * factor / self.way.mean
        return np.exp(-np.interp(lags, self.lags, self.cumulative(factor)) - tail)

    def doubt(self, lags: Array) -> Array:
        """The part of the cumulative hazard that comes from returned paths, and so may be wrong."""
        beyond = np.maximum(lags - self.lags[-1], 0) / self.way.mean * self.returned[-1]
        return np.interp(lags, self.lags, np.append(0.0, np.cumsum(self.steps * self.returned))) + beyond

    def swing(self) -> float:
        """How far the log of the hazard falls in all, once paths have begun to return and while visits still last."""
        late = (self.returned > 0.1) & (np.cumsum(self.steps) < 4)
        logs = np.log(np.maximum(self.steps / np.diff(self.lags), 0.01 / self.way.mean))[late]
        return float(-np.minimum(np.diff(logs), 0).sum())

    def mean(self, factor: float) -> float:
        survival = np.exp(-self.cumulative(factor))
        body = np.diff(self.lags) @ (survival[1:] + survival[:-1]) / 2
        return float(body + survival[-1] * self.way.mean / factor)


class Slepian(Visits):
    """Ditlevsen (1986), eq. 18 and, for an interval, eq. IV.1."""

    def __init__(self, process: Stationary, settings: Settings) -> None:
        super().__init__(process, settings)
        self.view = gaussian_view(process)
        self.spectrum = self.view.gaussian.spectrum
        self.view.gaussian.moment(2)
        self._memory = _Memory(self.spectrum)

    def distribution(self, visited: CriticalSet, query: ExcursionQuery) -> Durations:
        frequency = model.time_scale(self.spectrum)
        mean = visited.mean * frequency
        ways = ways_in(self.view.standardise(np.array(visited.intervals)))
        hazards = [self._hazard(way) for way in ways]

        def mean_with(factor: float) -> float:
            return sum(hazard.way.share * hazard.mean(factor) for hazard in hazards)

        factor = _correction(mean_with, mean)
        stretch = mean_with(factor) / mean

        def survival(times: Array) -> Array:
            return np.sum([h.way.share * h.survival(times * frequency * stretch, factor) for h in hazards], axis=0)

        def uncorrected(times: Array) -> Array:
            return np.sum([h.way.share * h.survival(times * frequency, 1.0) for h in hazards], axis=0)

        times = np.unique(np.concatenate([*(h.lags / stretch for h in hazards), mean * np.geomspace(1e-3, 1e3, 1200)]))
        times = times / frequency
        falling = survival(times)
        quantiles = np.interp(SHARES, 1 - falling, times)
        raw = uncorrected(times)
        _advise(visited, hazards, quantiles[-1] * frequency, float(np.max(np.abs(falling - raw))))
        durations = Durations(quantiles, survival, fit=fit_family(times, raw, falling, visited.mean))
        return durations if query.longer_than is None else self._checked(durations, hazards, query.longer_than)

    def _checked(self, formula: Durations, hazards: list[Hazard], times: Array) -> Durations:
        """With the chance of outlasting each time simulated, wherever the formula leans on paths that have returned.

        The formula stands where it is within the accuracy asked for, and its error then includes the difference.
        """
        lags, ways = times * model.time_scale(self.spectrum), [hazard.way for hazard in hazards]
        doubtful = np.max([hazard.doubt(lags) for hazard in hazards], axis=0) > _NOTABLE_DOUBT
        if not doubtful.any():
            return formula
        from fpx.excursions import long_visits

        values, errors = formula.survival(times), np.zeros(len(times))
        if (rows := np.flatnonzero(doubtful & (lags <= long_visits.reach(self.spectrum, ways)))).size:
            result = long_visits.chance_of_lasting(self.spectrum, ways, lags[rows], self.settings)
            rows, seen = rows[result.value > 0], result.value > 0
            simulated = result.value[seen]
            holds = np.abs(values[rows] - simulated) <= long_visits.accuracy_of(self.settings) * simulated
            values[rows] = np.where(holds, values[rows], simulated)
            errors[rows], doubtful[rows] = np.hypot(result.error[seen], values[rows] - simulated), False
            assume(f"where the formula fails, the chance of a longer visit is simulated (seed {self.settings.seed})")
        if doubtful.any():
            warn(
                "long-visits",
                f"The formula does not hold for visits of {readable(float(times[doubtful].min()))}, which are too "
                "long or too rare to follow on the Slepian model. Their probability can be many times too low. "
                "Check it with --method simulation.",
            )
        errors[doubtful] = np.nan
        order = np.argsort(times)

        def survival(at: Array) -> Array:
            return np.where(np.isin(at, times), np.interp(at, times[order], values[order]), formula.survival(at))

        return replace(formula, survival=survival, survival_error=lambda at: np.interp(at, times[order], errors[order]))

    def _hazard(self, way: Way) -> Hazard:
        """On lags that are graded from zero, then even, and halved wherever the distribution moves quickly."""
        even = self._memory.up_to(_MEANS_COVERED * way.mean)
        graded = np.geomspace(min(way.mean, 1.0, way.far - way.entry) / 200, 16 * _STEP, 120)
        correlation = even.merged(Correlation.of(self.spectrum, graded))
        for _ in range(6):
            hazard, rough = _integrate(correlation, way)
            if not rough.size:
                break
            correlation = correlation.merged(Correlation.of(self.spectrum, rough))
        return hazard


class _Memory:
    """The correlation at even lags, extended by doubling until it has died away."""

    def __init__(self, spectrum: Spectrum) -> None:
        self._spectrum = spectrum
        self._known: Correlation | None = None

    def up_to(self, lag: float) -> Correlation:
        known = self._known or Correlation.of(self._spectrum, _STEP * np.arange(1, 257))
        while known.lags[-1] < lag and (count := len(known.lags)) < _MOST_STEPS and _remembers(known, count // 2):
            known = known.merged(Correlation.of(self._spectrum, _STEP * np.arange(count + 1, 2 * count + 1)))
        self._known = known
        return Correlation(*(part[: max(int(min(lag / _STEP, _MOST_STEPS)), 16)] for part in known))


def _remembers(correlation: Correlation, start: int) -> bool:
    return bool(np.max(np.hypot(1 - correlation.drop[start:], correlation.slope[start:])) > _FORGOTTEN)


def _integrate(correlation: Correlation, way: Way) -> tuple[Hazard, Array]:
    """The hazard, and the midpoints of the steps that are too long for it."""
    inside = model.inside(correlation, way.entry, way.far)
    count = max(int(np.argmax(np.append(inside, 0.0) < _NEGLIGIBLE)), 2)
    correlation = Correlation(*(part[:count] for part in correlation))
    lags, inside = np.append(0.0, correlation.lags), np.append(1.0, np.maximum(inside[:count], _NEGLIGIBLE))
    rate = model.exit_rate(correlation, way.entry, way.far) / inside[1:]
    steps = np.diff(lags) * (np.append(rate[0], rate[:-1]) + rate) / 2
    # No fewer paths can have left than the fall in the chance of being inside, however narrow the spike in the rate.
    steps = np.maximum(steps, -np.diff(np.log(inside)))
    survival = np.exp(-np.append(0.0, np.cumsum(steps)))
    returned = np.clip(1 - survival / inside, 0, 1)
    rough = (-np.diff(survival) > _LARGEST_JUMP) | ((steps > 0.25) & (survival[:-1] > 1e-4))
    return Hazard(way, lags, steps, (returned[1:] + returned[:-1]) / 2), (lags[1:] + lags[:-1])[rough] / 2


def _correction(mean_with: Callable[[float], float], mean: float) -> float:
    """The factor on the hazard of returned paths that gives the exact mean.

    Eq. 18 is right for short visits and errs as paths come back, so the correction goes where they do. A mean that is
    right to within the error of the integration needs none.
    """
    if abs(mean_with(1.0) / mean - 1) < 1e-3:
        return 1.0
    low, high = -12.0, 5.0
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if mean_with(math.exp(middle)) > mean else (low, middle)
    return math.exp(low)


def _advise(visited: CriticalSet, hazards: list[Hazard], longest: float, correction: float) -> None:
    """Warn where benchmarks/waves_accuracy.py finds a percentile off by 10 % or more.

    That is where most paths inside at the `longest` percentile have returned, and they return in waves or the
    `correction` moves a probability far.
    """
    returned = sum(h.way.share * np.interp(1.1 * longest, h.lags[1:], h.returned) for h in hazards)
    swing = max(hazard.swing() for hazard in hazards)
    if returned > _MOSTLY and (correction > _LARGE_CORRECTION or swing > _LARGE_SWING):
        warn(
            "rough-durations",
            f"At level {visited.level:g} the load often leaves and comes back within the longer visits, which the "
            "slepian method follows only roughly. Its median and 90th percentile can be off by 10 to 50 %, either "
            "way; the mean is exact. Use --method simulation.",
        )
