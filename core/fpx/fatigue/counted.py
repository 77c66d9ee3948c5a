"""Damage from rainflow cycles: those of a record, or those of simulated paths."""

import math
from collections.abc import Callable

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.fatigue.damage import Damage, Estimator, Part, require_below_strength, summed
from fpx.fatigue.paths import CountingPaths
from fpx.fatigue.rainflow import Cycles, Residue, advise_residue, count_cycles
from fpx.fatigue.sn_curve import SnCurve
from fpx.processes.base import Stationary
from fpx.processes.record import checks
from fpx.processes.record.process import Recorded
from fpx.settings import Settings

_LEAST_PATHS = 24
_PATHS_DRAWN = 8
_DOMINANT_SHARE = 0.25


def rainflow(process: Recorded, settings: Settings) -> Estimator:
    samples = process.samples

    def estimate(curve: SnCurve, residue: Residue) -> Damage:
        cycles = count_cycles(samples.stretches(), residue)
        advise_residue(residue)
        checks.check_samples(samples)
        checks.check_stationarity(samples)
        damages = _damages(cycles, curve)
        total = float(damages.sum())
        if samples.step is None:
            notices.warn("no-time", "The record has no times, so it has a damage but no life. Give its step with --dt.")
            return Damage(math.nan, counted=total)
        notices.assume("the life takes the record to be typical of all the time")
        if total > 0 and damages.max() > _DOMINANT_SHARE * total:
            notices.warn(
                "few-cycles",
                f"One cycle does {100 * damages.max() / total:.0f} % of the damage, so a life drawn from this record "
                "is uncertain, unless the same history repeats (then use --residue repeat).",
            )
        return Damage(total / samples.duration, None, _exceeding(lambda: cycles, 1 / samples.duration), total)

    return estimate


def simulated(process: Stationary, settings: Settings) -> Estimator:
    return summed(process, lambda part, index: _on_paths(part, index, settings))


def _on_paths(part: Part, stream: int, settings: Settings) -> Estimator:
    """Each path is closed on itself. Half cycles would leave out part of the largest ranges of an endless load."""
    if np.ndim(part.share):
        raise InapplicableError("it simulates states one by one, and a table of sea states has too many")
    paths = CountingPaths(part.load)
    per_second = float(part.share) / paths.duration

    def cycles_of(count: int, rng: np.random.Generator) -> Cycles:
        return count_cycles((paths.draw(rng) for _ in range(count)), "repeat")

    def estimate(curve: SnCurve, residue: Residue) -> Damage:
        from fpx.simulation import runner

        unit = float(curve.damage(2 * part.load.std)) or 1.0

        def draw(size: int, rng: np.random.Generator) -> Array:
            return np.array([_damages(cycles_of(1, rng), curve).sum() / unit for _ in range(size)])

        value, error, _ = runner.mean(draw, settings, points=paths.points, least=_LEAST_PATHS, stream=stream)
        notices.assume(f"simulation: seed {settings.seed}; each path is closed on itself, so it leaves no residue")
        drawn = _exceeding(
            lambda: cycles_of(_PATHS_DRAWN, np.random.default_rng(settings.seed)), per_second / _PATHS_DRAWN
        )
        return Damage(float(value) * unit * per_second, float(error) * unit * per_second, drawn)

    return estimate


def _damages(cycles: Cycles, curve: SnCurve) -> Array:
    require_below_strength(cycles.mean, curve)
    return cycles.count * curve.damage(cycles.range / 2, cycles.mean)


def _exceeding(cycles: Callable[[], Cycles], per_second: float) -> Callable[[Array], Array]:
    def rate(ranges: Array) -> Array:
        counted = cycles()
        counts = np.histogram(counted.range, np.append(ranges, np.inf), weights=counted.count)[0]
        return per_second * np.cumsum(counts[::-1])[::-1]

    return rate
