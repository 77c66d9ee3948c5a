"""The warning that crossings come in clumps, so that counting them overstates the risk.

It runs beside the quickest answers, so it takes a millisecond and leaves SciPy alone.
"""

import math
from collections.abc import Hashable
from functools import lru_cache

import numpy as np

from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.kernel import methods
from fpx.kernel.barrier import Barrier, sides_in_play
from fpx.kernel.process import AnsweredLevels, Stationary
from fpx.kernel.settings import DEFAULTS
from fpx.kernel.survival import Survival
from fpx.notices import warn

NOTABLE_CLUMP = 1.15
_NOTABLE_MISS = 1.25
_NOTABLE_SURPLUS = 1.05
_MOST_LEVELS = 64
_BANDS_AN_OCTAVE = 24
_PHASES = (math.tau * np.arange(0.5, 2.51, 1 / 24)[:, None]).astype(np.float32)  # of half a cycle to two and a half


def advise_clumping(process: Stationary, barrier: Barrier) -> None:
    """Warn if a clump holds more than `NOTABLE_CLUMP` crossings at any of the levels."""
    barrier = _some(barrier)
    size = None
    if process.gaussian_spectrum is not None:
        size = _largest(log_clump_by_shape(process, barrier))
        if size <= NOTABLE_CLUMP:
            return
    try:
        clumps = methods.build("passage", "vanmarcke", process, DEFAULTS).log_hazard(barrier).log
    except InapplicableError:
        if (size := _largest(process.log_clump_size(barrier))) > NOTABLE_CLUMP:
            _warn_of_clumps(f"roughly {size:.2g}", "--method simulation")
        return
    with np.errstate(invalid="ignore"):
        by_bandwidth = _largest(process.log_exit_rate(barrier) - clumps)
    size = size or by_bandwidth
    if size > NOTABLE_CLUMP:
        better = "--method vanmarcke or simulation" if by_bandwidth > NOTABLE_CLUMP else "--method simulation"
        _warn_of_clumps(f"about {size:.2g} or more", better)


def _warn_of_clumps(size: str, better: str) -> None:
    warn(
        "clumping",
        f"Crossings come in clumps of {size}, and counting each one overstates the hazard by that factor. "
        f"This errs on the safe side; {better} is closer.",
    )


def advise_missed_clumps(survival: Survival[Stationary], answered: AnsweredLevels) -> None:
    """Warn if the spectrum shows larger clumps than a method allows for, or smaller ones."""
    process, barrier = survival.process, _some(answered.barrier)
    if process.gaussian_spectrum is None:
        return
    with np.errstate(invalid="ignore"):
        allowed = np.maximum(process.log_exit_rate(barrier) - survival.log_hazard(barrier).log, 0.0)
        gap = log_clump_by_shape(process, barrier) - allowed
    if (surplus := _largest(-gap)) > _NOTABLE_SURPLUS:
        warn(
            "may-be-unsafe",
            "Crossings may clump less than this method takes them to, and then it understates the hazard by up to "
            f"about {100 * (1 - 1 / surplus):.0f} %. `fpx compare` shows whether it does here.",
        )
    if (missed := _largest(gap)) > _NOTABLE_MISS:
        warn(
            "clumping",
            f"Crossings clump more than this method allows for, and it overstates the hazard by a factor of about "
            f"{missed:.2g} or more. This errs on the safe side; --method simulation is closer.",
        )


def log_clump_by_shape(process: Stationary, barrier: Barrier) -> Array:
    """ln of a low estimate of the crossings to a clump, from the shape of the spectrum; zero if there is none.

    A bandwidth misses two causes of clumps. Peaks a cycle or two apart may be correlated through a slow part of the
    load, and a fast ripple may cross several times while the rest of the load crosses once.
    """
    if process.gaussian_spectrum is None:
        return np.zeros(barrier.upper.shape)
    one_sided, two_sided, gain, ripple = _shape_of_family(process)
    scaled = barrier.standardised(process.mean, process.std)
    level = np.minimum(np.maximum(scaled.nearest, 1.0), 1e3)
    rho = np.where(sides_in_play(scaled) > 1.5, two_sided, one_sided)
    after_safe = np.array([math.erf(x) for x in (level * np.sqrt((1 - rho) / (2 + 2 * rho))).tolist()])
    return np.maximum(-np.log(after_safe), (gain - 1.5 * level[:, None] * ripple).max(axis=1, initial=0.0))


def _shape_of_family(process: Stationary) -> tuple[float, float, Array, Array]:
    """The shape knows no size and no scale of time, so a sweep over those finds it once."""
    if (family := getattr(process.gaussian_spectrum, "family", None)) is None:
        return _shape(process)
    first = _first_of(family)
    if not first:
        first.append(_shape(process))
    return first[0]


@lru_cache(maxsize=64)
def _first_of(family: Hashable) -> list[tuple[float, float, Array, Array]]:
    return []


@lru_cache(maxsize=8)
def _shape(process: Stationary) -> tuple[float, float, Array, Array]:
    """The largest correlation of nearby peaks on one side and on two; and each small ripple's log gain and size."""
    omega, masses = _coarse_spectrum(process)
    felt = masses > 1e-7
    correlation = np.cos(_PHASES * omega[felt].astype(np.float32)) @ masses[felt]
    one_sided, two_sided = np.clip([correlation.max(), np.abs(correlation).max()], 0, 1 - 1e-12)
    slow_speed, ripple = np.cumsum(masses * omega**2), np.sqrt(np.maximum(1 - np.cumsum(masses), 0.0))
    small = ripple < 0.3
    return one_sided, two_sided, -0.5 * np.log(np.maximum(slow_speed[small], 1e-300)), ripple[small]


def _coarse_spectrum(process: Stationary) -> tuple[Array, Array]:
    """Frequencies, in units of the mean one, and the share of the variance at each."""
    assert process.gaussian_spectrum is not None
    omega, variances = process.gaussian_spectrum.variances()
    masses = variances / process.std**2
    omega = omega * (process.zero_crossing_period / math.tau)
    bands = (_BANDS_AN_OCTAVE * np.log2(np.clip(omega, 2.0**-6, 2.0**20) * 2**6)).astype(np.intp)
    total, second = np.bincount(bands, masses), np.bincount(bands, masses * omega**2)
    used = total > 0
    return np.sqrt(second[used] / total[used]), total[used]


def _some(barrier: Barrier) -> Barrier:
    """A long list of levels thinned evenly, with both its ends."""
    if len(barrier) <= _MOST_LEVELS:
        return barrier
    return barrier[np.linspace(0, len(barrier) - 1, _MOST_LEVELS).astype(np.intp)]


def _largest(logs: Array) -> float:
    return math.exp(min(float(logs[np.isfinite(logs)].max(initial=0.0)), 700))
