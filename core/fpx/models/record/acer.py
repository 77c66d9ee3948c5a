"""Average conditional exceedance rates (Naess and Gaidai, 2009; Lutes and Sarkani, 2009, eq. 61).

At depth k the hazard comes from the share of waves that exceed a level after k - 1 waves that do not. A wave runs from
one mean upcrossing to the next, so ripples and noise on a crest do not count as further peaks.

The interval comes from block-bootstrap refits. A model that is not a record is simulated for 40 / accuracy^2 waves.
"""

import copy
import math
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.durations import readable
from fpx.errors import FpxError, InapplicableError
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.process import AnsweredLevels, Stationary
from fpx.kernel.settings import Settings
from fpx.kernel.survival import ConstantHazard, Estimate
from fpx.models.record.acer_tail import LEAST_POWER, Tail, Waves, fit_tail, log_hazards
from fpx.models.record.process import samples_of
from fpx.models.record.samples import Samples
from fpx.numerics import normal
from fpx.report import LOAD, RATE, SECONDS, Column
from fpx.simulation.counting_paths import CountingPaths

if TYPE_CHECKING:
    from fpx.working import Sheet

DEFAULT_DEPTH = 2
FEWEST_WAVES = 100
_DEEPEST = 1000
_WAVES_AT_UNIT_ACCURACY = 40
_MOST_POINTS = 3e8
# The central 95 % of the resamples holds the true level only 9 times in 10. See benchmarks/acer_coverage.py.
_EDGES = (0.01, 0.99)
_NOTABLE_CLUMP = 1.2
_FAR_EXTRAPOLATION = 1000
_NOTABLE_DOUBT = 1.5


class WaveTrain:
    """The crests and troughs of a record's waves, their places in their stretches, and their mean period."""

    def __init__(self, crests: Array, troughs: Array, places: Array, period: float) -> None:
        self.period = period
        self.duration = period * len(crests)
        heights = {"upper": crests, "lower": -troughs, "both": np.maximum(crests, -troughs)}
        self.waves = {side: Waves(values, places) for side, values in heights.items()}

    @staticmethod
    def of(samples: Samples) -> "WaveTrain":
        return WaveTrain(*samples.wave_extremes(), samples.duration / max(len(samples.mean_upcrossings), 1))


class Acer(ConstantHazard[Stationary]):
    """The fitted curve or, with an `edge`, that quantile of its bootstrap resamples."""

    def __init__(
        self, process: Stationary, settings: Settings, train: Callable[[], WaveTrain], simulated: bool
    ) -> None:
        super().__init__(process, settings)
        self.depth = settings.depth or DEFAULT_DEPTH
        if self.depth > _DEEPEST:
            raise FpxError(f"the depth must be at most {_DEEPEST}, not {self.depth}")
        self.train = cache(train)
        self.tail = cache(self._fit)
        self.simulated = simulated
        self.edge: float | None = None

    def log_hazard(self, barrier: Barrier) -> Estimate:
        return Estimate(self._log_hazard_a_wave(barrier, self.depth) - math.log(self.train().period))

    def log_unsafe_start(self, barrier: Barrier) -> Array:
        """The wave under way at the start counts whole, as the record gives no distribution for the far tail."""
        return normal.log_probability_of(self._log_hazard_a_wave(barrier, self.depth))

    def crossings(self, barrier: Barrier) -> list[Column]:
        """The rate of waves that exceed, beside the hazard at the chosen depth."""
        rate = np.exp(normal.log_probability_of(self._log_hazard_a_wave(barrier, 1))) / self.train().period
        return [Column("rate", rate, RATE), Column("hazard", np.exp(self.log_hazard(barrier).log), RATE)]

    def band(self) -> tuple["Acer", "Acer"]:
        low, high = copy.copy(self), copy.copy(self)
        low.edge, high.edge = _EDGES
        return low, high

    def columns(self, answered: AnsweredLevels) -> list[Column]:
        return [Column("depth", self.depth)]

    def advise(self, answered: AnsweredLevels) -> None:
        side, heights = _heights(answered.barrier)
        train, tail = self.train(), self.tail(side, self.depth)
        sign = -1 if side == "lower" else 1
        source = f"a simulated record (seed {self.settings.seed})" if self.simulated else "the record"
        notices.assume(
            f"acer: depth {self.depth} on {len(train.waves[side].heights)} waves of {source}; tail "
            f"q exp(-a |u - b|^c) fitted from {sign * tail.levels[-1]:.4g} to {sign * tail.top:.4g}, with "
            f"b = {sign * tail.b[0]:.4g} and c = {tail.c[0]:.3g}"
        )
        notices.assume("interval: 95 %, by a block bootstrap of the fit; it takes the form of the tail as right")
        if np.any(heights < tail.levels[0]):
            notices.warn("acer-low-level", "Nearly every wave exceeds a level, and acer understates the hazard there.")
        if tail.c[0] <= LEAST_POWER:
            notices.warn(
                "heavy-tail", "The tail is at least as heavy as the fit allows, so it may understate the risk."
            )
        reach = -self.log_hazard(answered.barrier).log.min() - math.log(train.duration)
        if reach > math.log(_FAR_EXTRAPOLATION):
            notices.warn(
                "extrapolation",
                f"A level is over {_FAR_EXTRAPOLATION} times rarer than once in the {readable(train.duration)} that "
                "were counted. It rests on the assumed form of the tail more than on the data.",
            )
        self._advise_depth(train.waves[side], tail)
        if self.simulated:
            self._advise_doubt(answered.barrier)

    def charts(self, answered: AnsweredLevels) -> list[Chart]:
        """The counted rates at several depths, which should have converged, with the fit and its band."""
        side, heights = _heights(answered.barrier)
        train, tail = self.train(), self.tail(side, self.depth)
        waves, sign = train.waves[side], -1 if side == "lower" else 1
        counted = np.linspace(tail.levels[-1], waves.heights.max(), 30)
        series = []
        for depth in sorted({1, self.depth, 4 * self.depth}):
            exceeding, eligible = (counts[0] for counts in waves.counts(depth, counted))
            rates = np.where(exceeding > 0, np.exp(log_hazards(exceeding, eligible)) / train.period, np.nan)
            series.append(Series(f"depth {depth}", sign * counted, rates, "points"))
        span = sign * np.linspace(counted[0], max(counted[-1], heights.max()), 80)
        for curve, label in zip((self, *self.band()), ("fit", "95 % band, low", "95 % band, high"), strict=True):
            rates = np.exp(curve.log_hazard(Barrier.at(span, side)).log)
            series.append(Series(label, span, rates, "line" if curve is self else "dashed"))
        return [Chart("Conditional exceedance rates", Axis("Level", LOAD), Axis("Hazard", RATE, log=True), series)]

    def _advise_depth(self, waves: Waves, tail: Tail) -> None:
        level = np.array([(tail.levels[-1] + tail.top) / 2])
        here, deeper = (waves.counts(depth, level) for depth in (self.depth, 4 * self.depth))
        clump = math.exp((log_hazards(*here) - log_hazards(*deeper)).item())
        lost = here[0].item() - deeper[0].item()
        if clump > _NOTABLE_CLUMP and lost > 0 and math.log(clump) > 2.5 * math.sqrt(lost) / here[0].item():
            notices.warn(
                "clumping",
                f"The rates have not converged in depth: at --depth {4 * self.depth} they are {clump:.3g} times lower. "
                "Too low a depth errs on the safe side.",
            )

    def _advise_doubt(self, barrier: Barrier) -> None:
        """A measured record has nothing better to offer than its interval, but a model does."""
        with np.errstate(invalid="ignore"):
            doubt = self.band()[1].log_hazard(barrier).log - self.log_hazard(barrier).log
        if (factor := math.exp(min(np.max(doubt[np.isfinite(doubt)], initial=0.0), 700))) > _NOTABLE_DOUBT:
            notices.warn(
                "wide-interval",
                f"The simulated record leaves room for a hazard {factor:.2g} times that given. Take the safe end of "
                "the interval, or use --method simulation, which needs no fit.",
            )

    def _fit(self, side: Side, depth: int) -> Tail:
        mean = self.process.mean
        centre = {"upper": mean, "lower": -mean, "both": abs(mean)}[side]
        tail = fit_tail(self.train().waves[side], depth, centre, self.settings.seed)
        if tail is None:
            raise InapplicableError(
                f"the record is too short, or its peaks too alike, to show acer a tail at depth {depth}",
                "Use a longer record or a lower --depth.",
            )
        return tail

    def _log_hazard_a_wave(self, barrier: Barrier, depth: int) -> Array:
        side, heights = _heights(barrier)
        tail = self.tail(side, depth)
        return (tail.log_hazard(heights, slice(1)) if self.edge is None else tail.quantiles(heights, [self.edge]))[0]

    def write_hazard(self, sheet: "Sheet", barrier: Barrier) -> None:
        side, heights = _heights(barrier)
        tail, lower = self.tail(side, self.depth), side == "lower"
        if heights.item() < tail.levels[-1]:
            super().write_hazard(sheet, barrier)
            return
        sheet.give("T_w", "mean duration of a wave", self.train().period, SECONDS)
        sheet.give("q", "factor of the fitted tail", np.exp(tail.log_q[0]))
        sheet.give("a", "its rate of decay", tail.a[0])
        sheet.give("b", "its origin", -tail.b[0] if lower else tail.b[0], LOAD)
        sheet.give("c", "its power", tail.c[0])
        sheet.give("s", "its scale", tail.scale, LOAD)
        sheet.let("h", "hazard", f"q * exp(-a * (({'b - u' if lower else 'u - b'}) / s)**c) / T_w", RATE)


def of_record(process: Stationary, settings: Settings) -> Acer:
    samples = samples_of(process)
    assert samples is not None
    train = WaveTrain.of(samples)
    if (count := len(train.waves["upper"].heights)) < FEWEST_WAVES:
        raise InapplicableError(f"the record is too short: it has {count} waves, and a tail fit needs {FEWEST_WAVES}")
    return Acer(process, settings, lambda: train, simulated=False)


def of_simulated_record(process: Stationary, settings: Settings) -> Acer:
    """The accuracy sets the length of the record: 40 / accuracy^2 waves."""
    paths = CountingPaths.spanning(process)
    seconds = max(_WAVES_AT_UNIT_ACCURACY / settings.accuracy**2, 10 * FEWEST_WAVES) * process.zero_crossing_period
    count = math.ceil(seconds / paths.duration)

    def simulate() -> WaveTrain:
        if count * paths.points > _MOST_POINTS:
            raise FpxError(
                f"the simulated record is out of reach: it needs {count * paths.points:.2g} points",
                f"Give --accuracy {settings.accuracy * math.sqrt(10 * count * paths.points / _MOST_POINTS):.2g}.",
            )
        rng, extremes, crossings = np.random.default_rng(settings.seed), [], 0
        with notices.progress("Simulating") as show:
            for done in range(count):
                samples = Samples.of(paths.draw(rng), paths.step)
                extremes.append(samples.wave_extremes())
                crossings += len(samples.mean_upcrossings)
                show((done + 1) / count)
        crests, troughs, places = map(np.concatenate, zip(*extremes, strict=True))
        return WaveTrain(crests, troughs, places, count * paths.duration / max(crossings, 1))

    return Acer(process, settings, simulate, simulated=True)


def _heights(barrier: Barrier) -> tuple[Side, Array]:
    """The side of a barrier, and its levels as heights that grow as they get rarer."""
    if np.isinf(barrier.lower).all():
        return "upper", barrier.upper
    if np.isinf(barrier.upper).all():
        return "lower", -barrier.lower
    if np.array_equal(barrier.lower, -barrier.upper, equal_nan=True):
        return "both", barrier.upper
    raise InapplicableError("acer counts against one level, or two of one size")
