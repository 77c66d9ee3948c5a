"""Damage from rainflow cycles: those of a record, or those of simulated paths."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import cast

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.fatigue.damage import (
    Damage,
    Estimator,
    Mixture,
    Part,
    check_parts,
    damages_of,
    exceeding_of,
    parts_of,
    summed,
    with_changes_of_state,
)
from fpx.fatigue.formulas import FORMULAS
from fpx.fatigue.narrow_band import narrow_band
from fpx.fatigue.path_cycles import OneScale, PathCycles, joined, path_cycles
from fpx.fatigue.rainflow import Cycles, Residue, advise_residue, count_cycles
from fpx.fatigue.sampling_loss import check_peaks_resolved
from fpx.fatigue.sn_curve import SnCurve
from fpx.kernel.process import Stationary, Trait
from fpx.kernel.settings import Settings
from fpx.models.gaussian.process import Gaussian
from fpx.models.record import checks
from fpx.models.record.process import Recorded, samples_of
from fpx.simulation.counting_paths import USUAL_POINTS, CountingPaths

_LEAST_PATHS = 24
_PATHS_DRAWN = 8
_FEW_PARTS = 8
_DOMINANT_SHARE = 0.25


def rainflow(process: Recorded, settings: Settings) -> Estimator:
    samples = process.samples

    @lru_cache(maxsize=1)
    def counted(residue: Residue, slope: float) -> tuple[Cycles, notices.Notices]:
        """Once for all the curves that an uncertain stress asks about."""
        with notices.gather() as raised:
            cycles = count_cycles(samples.stretches(), residue)
            advise_residue(residue)
            checks.check_samples(samples)
            check_peaks_resolved(samples, slope)
            checks.check_stationarity(samples)
        return cycles, raised

    def estimate(curve: SnCurve, residue: Residue) -> Damage:
        cycles, raised = counted(residue, curve.slope)
        raised.repeat()
        damages = damages_of(cycles, curve)
        total = float(damages.sum())
        if samples.step is None:
            notices.warn("no-time", "The record has no times, so it has a damage but no life. Give its step with --dt.")
            return Damage(math.nan, counted=total)
        notices.assume("the record is taken as typical of all the time")
        if total > 0 and damages.max() > _DOMINANT_SHARE * total:
            notices.warn(
                "few-cycles",
                f"One cycle does {100 * damages.max() / total:.0f} % of the damage, so a life drawn from this record "
                "is uncertain, unless the same history repeats (then use --residue repeat).",
            )
        return Damage(total / samples.duration, None, exceeding_of(lambda: cycles, 1 / samples.duration), total)

    return estimate


def rainflow_of_states(process: Stationary, settings: Settings) -> Estimator:
    """For a climate whose states are records, such as the runs of a turbine at each wind speed."""

    def of_part(part: Part, index: int) -> Estimator:
        if (samples := samples_of(part.load)) is None or samples.step is None:
            raise InapplicableError("it needs a measured record, with its times, for every state of a climate")
        whole, share = rainflow(cast(Recorded, part.load), settings), float(part.share)

        def estimate(curve: SnCurve, residue: Residue) -> Damage:
            rate, _, exceeding, _ = whole(curve, residue)
            return Damage(share * rate, exceeding=exceeding and (lambda ranges: share * exceeding(ranges)))

        return estimate

    return summed(process, of_part)


def simulated(process: Stationary, settings: Settings) -> Estimator:
    """Each part has paths of its own, unless there are many, or a cut-off leaves some with next to no damage."""
    parts = list(parts_of(process))
    if any(np.ndim(part.share) for part in parts):
        states = cast(Mixture, process)
        if len(parts) > 1 or np.size(parts[0].share) != len(states.shares):
            raise InapplicableError("it does not serve a table of sea states within a list of states")
        return _on_drawn_states(parts, lambda index: OneScale(CountingPaths(states.state(index))), settings)
    # Finding the length of a part's paths costs a few of them, so of many parts only those that are drawn pay for it.
    paths_of = cache(lambda index: path_cycles(parts[index].load))
    drawn = with_changes_of_state(process, _on_drawn_states(parts, paths_of, settings))
    if len(parts) > _FEW_PARTS:
        return drawn
    each = summed(process, lambda part, index: _on_paths(paths_of(index), part, index, settings))
    return lambda curve, residue: (drawn if curve.cutoff and len(parts) > 1 else each)(curve, residue)


def _on_drawn_states(parts: list[Part], paths_of: Callable[[int], PathCycles], settings: Settings) -> Estimator:
    """Each path takes one state, drawn in proportion to its narrow-band damage."""

    def bound_of(load: Stationary, curve: SnCurve) -> Array | float:
        if Trait.GAUSSIAN in load.traits:
            return FORMULAS["narrow-band"](cast(Gaussian, load).moment, curve, load.mean)
        with notices.gather():
            return narrow_band(load, settings)(curve, "half").rate

    def estimate(curve: SnCurve, residue: Residue) -> Damage:
        check_parts(parts, curve)
        bounds = np.hstack([bound_of(part.load, curve) for part in parts])
        below = np.cumsum(np.hstack([part.share for part in parts]) * bounds)
        if not 0 < below[-1] < np.inf:
            return Damage(float(below[-1]), 0.0)

        def share_of_bound(rng: np.random.Generator) -> float:
            index = int(np.searchsorted(below, rng.random() * below[-1], side="right"))
            return damages_of(paths_of(index).draw(rng), curve).sum() / bounds[index]

        value, error = _mean(share_of_bound, curve, settings, USUAL_POINTS)
        return Damage(value * below[-1], error * below[-1])

    return estimate


def _mean(
    one: Callable[[np.random.Generator], float], curve: SnCurve, settings: Settings, points: int, stream: int = 0
) -> tuple[float, float]:
    """The mean of a number that each path gives, and its standard error."""
    from fpx.simulation import runner

    def draw(size: int, rng: np.random.Generator) -> Array:
        return np.array([one(rng) for _ in range(size)])

    trial = np.random.default_rng(settings.seed)
    if curve.cutoff and not any(one(trial) for _ in range(_LEAST_PATHS)):
        raise InapplicableError("cycles above the cut-off are too rare to simulate", "Use narrow-band.")
    value, error, _ = runner.mean(draw, settings, points=points, least=_LEAST_PATHS, stream=stream)
    notices.assume(f"simulation: seed {settings.seed}; each path is closed on itself, so it leaves no residue")
    return float(value), float(error)


def _on_paths(paths: PathCycles, part: Part, stream: int, settings: Settings) -> Estimator:
    share = float(part.share)

    def drawn() -> Cycles:
        rng = np.random.default_rng(settings.seed)
        return joined(*(paths.draw(rng) for _ in range(_PATHS_DRAWN)))

    def estimate(curve: SnCurve, residue: Residue) -> Damage:
        unit = float(curve.uncut.damage(2 * part.load.std))
        if not 0 < unit < math.inf:
            return Damage(unit, 0.0)
        value, error = _mean(
            lambda rng: damages_of(paths.draw(rng), curve).sum() / unit, curve, settings, paths.points, stream
        )
        return Damage(value * unit * share, error * unit * share, exceeding_of(drawn, share / _PATHS_DRAWN))

    return estimate
