"""What does this shaking do to an oscillator of each frequency?"""

import math
from collections.abc import Sequence
from contextlib import ExitStack
from itertools import starmap
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fpx import lazy, notices
from fpx.arrays import Array
from fpx.durations import readable
from fpx.errors import FpxError, InapplicableError, require_positive
from fpx.kernel.process import Process, Trait
from fpx.models.gaussian.process import Gaussian
from fpx.questions.arguments import positive, require_process
from fpx.report import LOAD, SECONDS, Column, Report, Table, question
from fpx.response_spectra.effect import Effect, Shaking
from fpx.response_spectra.stationary import Mission, RandomShaking
from fpx.spectra.base import hertz
from fpx.working import worked

MOST_FREQUENCIES = 20_000
_FEW_CYCLES = 10
_HOW = (
    "Each oscillator's response is integrated numerically: over the spectrum of a stationary load, and in time for a "
    "record or a transient."
)
_NOTABLE_START_UP = 1.15


class Other(NamedTuple):
    """A load to compare with, which lasts `duration` seconds. Its values times `scale` are in the first one's unit."""

    process: Process
    duration: float | None = None
    scale: float = 1.0


class _Spectra(NamedTuple):
    """By key, a value for each frequency. Damage is held as its logarithm, which stays in range at any slope."""

    values: dict[str, Array]
    duration: float | None
    effects: Sequence[Effect] = ()


@question
def response_spectrum(
    process: Process,
    frequency: ArrayLike,
    damping: float,
    *,
    duration: float | None = None,
    sn_slope: float | None = None,
    against: Other | None = None,
    acceleration: float | None = None,
    rest: str | float | None = None,
    settled: bool = False,
) -> Report:
    """The `rms`, `extreme`, `shock` and `damage` of oscillators whose base has the load as its acceleration.

    Natural frequencies are in rad/s, and come back in Hz. A record and a transient have their own `duration`.
    `acceleration` is one unit of the load in m/s^2, which puts the displacements of `damage` in metres. `rest` is the
    load from which a record starts: "opening", "mean" or a number. If `settled`, the start-up of each oscillator
    under a record is left out.
    """
    frequencies = positive(frequency, "frequency")
    if len(frequencies) > MOST_FREQUENCIES:
        raise FpxError(f"{len(frequencies)} frequencies are past the limit of {MOST_FREQUENCIES}", "Use coarser steps.")
    if not 1e-6 <= damping < 1:
        raise FpxError(f"the damping must be from 1e-6 to below 1, not {damping:g}", "A Q of 10 is 0.05, or 5%.")
    given = {"duration": duration, "sn_slope": sn_slope, "acceleration": acceleration}
    require_positive(**{name: value for name, value in given.items() if value is not None})
    notices.assume(f"the load is the base acceleration of oscillators of Q {0.5 / damping:.4g} (damping {damping:.4g})")
    if rest is not None and Trait.RECORD not in process.traits:
        raise FpxError(f"belongs to a record, and this is {process.called}", key="--rest")
    own = _spectra(_shaking(process, rest, settled), frequencies, damping, duration, sn_slope, "--duration")
    other = None if against is None else _other(against, frequencies, damping, duration, sn_slope, settled)
    in_hertz = np.array([float(f"{value:.12g}") for value in (frequencies / math.tau).tolist()])
    shift = 0.0 if sn_slope is None else sn_slope * np.log((acceleration or 1.0) / frequencies**2)
    columns = [Column(key, values, LOAD) for key, values in own.values.items() if key != "damage"]
    if sn_slope is not None:
        columns.append(Column("damage", _damage(own.values["damage"] + shift)))
        length = "metres" if acceleration else "the unit of the load times s^2"
        notices.assume(f"damage is the sum of amplitude^{sn_slope:g} of the relative displacement, in {length}")
    columns.insert(1, Column("frequency", in_hertz, "Hz"))
    if own.duration is not None:
        columns.append(Column("duration", own.duration, SECONDS))
    if other is not None:
        columns += _ratios(own, other, frequencies)
    results = Table(columns)
    return Report(
        results,
        charts=lambda: lazy.load("fpx.response_spectra.pictures:spectrum_charts")(results),
        working=lambda: worked(
            results, lambda sheet: own.effects[sheet.index].write(sheet, sn_slope, acceleration or 1.0), otherwise=_HOW
        ),
    )


def _shaking(process: Process, rest: str | float | None = None, settled: bool = False) -> Shaking:
    require_process(process)
    if Trait.RECORD in process.traits:
        return lazy.load("fpx.response_spectra.recorded:RecordedShaking")(process.samples, rest, settled)  # type: ignore[attr-defined]
    if isinstance(process, Gaussian):
        return RandomShaking(process)
    if isinstance(process, lazy.load("fpx.models.transient.linear:Transient")):
        return lazy.load("fpx.response_spectra.transient:TransientShaking")(process)
    if isinstance(process, lazy.load("fpx.models.climate.listed:ListedClimate")):
        states = [_shaking(group.load, None, settled) for group in process.groups]
        return Mission(states, process.shares.tolist(), None if process.durations is None else process.durations.sum())
    raise InapplicableError(
        f"a response spectrum needs a linear, Gaussian or measured acceleration, and this is {process.called}",
        "Give a spectrum, a record, a linear transient or a climate of such `states`. Of another load with sample "
        "paths, write a record with `fpx simulate`.",
    )


def _spectra(
    shaking: Shaking, frequencies: Array, damping: float, duration: float | None, slope: float | None, option: str
) -> _Spectra:
    shaking.advise(frequencies, damping, duration)
    if (duration := duration or shaking.own_duration) is None and slope is not None:
        raise FpxError("damage needs the time for which the load lasts", f"Add {option}, for example {option} 1h.")
    effects = _effects(shaking, frequencies, damping, duration or 1.0, slope)
    values = {"shock": [effect.shock for effect in effects]} if shaking.is_measured else {}
    if duration is not None or shaking.is_measured:
        values["extreme"] = [effect.extreme() for effect in effects]
        _advise_on_cycles(effects, frequencies)
        _advise_on_start_up(effects, frequencies)
    values["rms"] = [math.sqrt(effect.variance) for effect in effects]
    if not all(map(math.isfinite, values["rms"])):
        raise FpxError("the response has no finite variance", "Give the spectrum a `cutoff`.")
    if slope is not None:
        values["damage"] = [effect.log_damage(slope) for effect in effects]
    return _Spectra({key: np.array(column) for key, column in values.items()}, duration, effects)


def _effects(
    shaking: Shaking, frequencies: Array, damping: float, duration: float, slope: float | None
) -> list[Effect]:
    shaking.prepare(frequencies, damping)
    effects, calls = [], [(frequency, damping, duration, slope) for frequency in frequencies.tolist()]
    with notices.progress("Oscillators") as advance, ExitStack() as stack:
        each = starmap
        if shaking.threads > 1:
            each = stack.enter_context(lazy.load("fpx.maps.workers:threads")(shaking.threads)).map
        for effect in each(shaking.effect, calls):
            effects.append(effect)
            advance(len(effects) / len(calls))
    return effects


def _other(
    other: Other, frequencies: Array, damping: float, duration: float | None, slope: float | None, settled: bool
) -> _Spectra:
    """What is said of the other load is marked as such."""
    with notices.gather() as raised:
        shaking = _shaking(other.process, None, settled)
        is_timed = shaking.own_duration is not None and Trait.RECORD not in other.process.traits
        time = other.duration if other.duration is not None or is_timed else duration
        if time is not None:
            require_positive(against_duration=time)
        found = _spectra(shaking, frequencies, damping, time, slope, "--against-duration")
    for code, message in raised.warnings:
        notices.warn(f"against-{code}", f"The other load: {message}")
    for words in raised.assumptions:
        notices.assume(f"the other load: {words}")
    lasts = "" if found.duration is None else f", which lasts {readable(found.duration)}"
    notices.assume(f"each ratio is this load's value over that of the other{lasts}")
    shift = (slope or 0.0) * math.log(other.scale)
    scaled = {key: values + shift if key == "damage" else values * other.scale for key, values in found.values.items()}
    return _Spectra(scaled, found.duration)


def _ratios(own: _Spectra, other: _Spectra, frequencies: Array) -> list[Column]:
    shared = [key for key in own.values if key in other.values and key != "damage"]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        columns = [Column(f"{key}_ratio", own.values[key] / other.values[key]) for key in shared]
        if "damage" not in own.values or own.duration is None:
            return columns
        ratio = np.exp(own.values["damage"] - other.values["damage"])
        matching = own.duration / ratio
    if np.isfinite(matching).any():
        longest = int(np.argmax(np.where(np.isfinite(matching), matching, 0.0)))
        notices.assume(
            "test_duration is the time in which this load does the other's damage; the longest is "
            f"{readable(matching[longest])}, at {hertz(frequencies[longest])}"
        )
    return [*columns, Column("damage_ratio", ratio), Column("test_duration", matching, SECONDS)]


def _damage(logs: Array) -> Array:
    if (beyond := np.isfinite(logs) & (np.abs(logs) > 700)).any():
        notices.warn(
            "out-of-range", "At this slope some damages are beyond a floating-point number. Ratios still hold."
        )
    return np.where(beyond, np.nan, np.exp(np.minimum(logs, 700)))


def _advise_on_cycles(effects: list[Effect], frequencies: Array) -> None:
    counts = np.array([effect.cycles.number.sum() if effect.cycles.std.any() else math.inf for effect in effects])
    if (few := counts < _FEW_CYCLES).any():
        notices.warn(
            "few-cycles",
            f"Up to {hertz(frequencies[few].max())} the response has under {_FEW_CYCLES} cycles, where the formula for "
            "the extreme is rough and tends to be low. With under one cycle it has no value.",
        )


def _advise_on_start_up(effects: list[Effect], frequencies: Array) -> None:
    ratios = np.array([effect.start_up for effect in effects])
    if ratios.max() > _NOTABLE_START_UP:
        notices.warn(
            "start-up",
            f"The record opens in mid-vibration, which jolts an oscillator at rest. At {np.sum(ratios > 1)} of the "
            f"frequencies that jolt is the largest response: at {hertz(frequencies[ratios.argmax()])}, "
            f"{ratios.max():.3g} times any later one. For a load that was under way already, add --settled.",
        )
