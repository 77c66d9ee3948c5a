"""Oscillators under a measured record.

The response is that of the filter for records, to the smooth curve through the samples. The ramp-invariant filter
gives the same once the record is resampled finely enough.

Without resampling, the ramp-invariant filter is 9 % low at six samples a cycle. Here the response is taken at twelve
samples a cycle or more, and its peaks are interpolated.
"""

import math
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.durations import readable
from fpx.errors import FpxError
from fpx.fatigue.rainflow import count_cycles
from fpx.models.record import checks
from fpx.models.record.dropouts import bridged
from fpx.models.record.response import LEAD, SmoothLoad
from fpx.models.record.resting import RestRule, opening_level, rest_of
from fpx.models.record.samples import Samples
from fpx.response_spectra.effect import NO_CYCLES, Effect, Shaking
from fpx.simulation.runner import usable_cores
from fpx.spectra.base import hertz
from fpx.spectra.transfer import Oscillator

_SAMPLES_A_CYCLE = 12  # at which a parabola through three of them misses a peak by 0.17 % at most
_BANDS = 512
_STARTED, _RUNG_OUT = 5.0, 7.0  # time constants
_MOST_RINGING = 2000  # half cycles
_STEADY = 0.05  # of the range, over the last tenth of an event
_FEWEST_FOR_THREADS, _MOST_IN_WORK = 20_000, 4_000_000  # samples
_FEW_CYCLES = 10
_LARGE_BLOCK = 31 << 20  # bytes


class _Stretch(NamedTuple):
    """An unbroken part of the record, less its resting load. `lead` samples of rest come before it.

    After an event the load is held at `closing`. `power` is in the `bands` of frequency that start at these.
    """

    load: SmoothLoad
    lead: int
    closing: float
    bands: Array
    power: Array


class RecordedShaking(Shaking):
    """Oscillators start from rest, as is usual. If `settled`, what they do while they start up is left out."""

    is_measured = True

    def __init__(self, samples: Samples, rule: RestRule | None = None, settled: bool = False) -> None:
        self.step, self.settled = samples.even_step(), settled
        self.original, self.samples = samples, bridged(samples, 0.0)
        self.rest = rest_of(self.samples, "mean" if settled and rule is None else rule)
        self.own_duration = self.samples.duration
        self.stretches = [self._stretch(*pair) for pair in enumerate(self.samples.stretches()) if len(pair[1]) > 1]
        self.longest = self.step * max(stretch.load.size - stretch.lead - 1 for stretch in self.stretches)
        if len(samples) > _FEWEST_FOR_THREADS:
            self.threads = max(1, min(usable_cores(), _MOST_IN_WORK // len(samples)))

    def _stretch(self, index: int, values: Array) -> _Stretch:
        """A load that opens away from rest rises to that in the step before, as the ramp-invariant filter has it."""
        values = values - (opening_level(values) if index and not self.rest.stationary else self.rest.level)
        lead = LEAD if values[0] else 0
        load = SmoothLoad(np.pad(values, (lead, 0)), self.step)
        end = values[-max(len(values) // 10, 2) :]
        stays = np.ptp(end) < _STEADY * np.ptp(values) < abs(end.mean())
        firsts = np.unique(np.geomspace(1, len(load.omega) - 1, _BANDS).astype(int))
        power = np.add.reduceat(np.abs(load.amplitudes) ** 2, firsts)
        return _Stretch(load, lead, end.mean() * stays, load.omega[firsts], power / (power.max() or 1.0))

    def prepare(self, frequencies: Array, damping: float) -> None:
        """Once glibc has freed a block this large it keeps smaller ones, where each oscillator would map its own."""
        np.empty(_LARGE_BLOCK, np.uint8)

    def effect(self, frequency: float, damping: float, duration: float, slope: float | None) -> Effect:
        outputs = [Oscillator(frequency, damping, "force", name) for name in ("displacement", "transmitted-force")]
        start_up = _STARTED / (damping * frequency)
        squares, time, early, late, turns = 0.0, 0.0, 0.0, 0.0, []
        for stretch in self.stretches:
            fineness = self._fineness(stretch, outputs[1])
            pseudo, absolute = (one[stretch.lead * fineness :] for one in stretch.load.through(outputs, fineness))
            started = int(min(start_up / self.step * fineness, len(pseudo)))
            if self.settled:
                pseudo, absolute, started = pseudo[started:], absolute[started:], 0
            if len(pseudo) < 2:
                continue
            squares += float(np.einsum("i,i", absolute, absolute)) * self.step / fineness
            time += (len(absolute) - 1) * self.step / fineness
            after = (np.empty(0), np.empty(0))
            if not self.rest.stationary:
                after = _ringing(pseudo[-1], absolute[-1], stretch.closing, damping)
            turns.append(np.concatenate([[] if self.settled else [0.0], _turning_points(pseudo), after[0]]))
            early = max(early, _largest(absolute[: started + 2]))
            late = max(late, _largest(absolute[started:]), float(np.abs(after[1]).max(initial=0.0)))
        peak, log_counted = max(float(np.abs(points).max()) for points in turns), -math.inf
        if slope is not None and peak > 0:
            cycles = count_cycles(turns)
            total = float(np.einsum("i,i", cycles.count, (cycles.range / (2 * peak)) ** slope))
            repeats = duration / (time if self.settled else self.samples.duration)
            log_counted = math.log(total * repeats) + slope * math.log(peak)
        is_telling = self.rest.stationary and late > 0 and start_up < self.longest / 4
        return Effect(squares / time, NO_CYCLES, max(early, late), peak, log_counted, early / late if is_telling else 0)

    def _fineness(self, stretch: _Stretch, oscillator: Oscillator) -> int:
        """Samples to each of the record's, for the oscillator's own frequency and for what it lets through."""
        power = stretch.power * np.abs(oscillator.response(stretch.bands)) ** 2
        passed = (power @ stretch.bands**4 / power.sum()) ** 0.25 if power.any() else 0.0
        fastest = min(max(passed, oscillator.frequency), math.pi / self.step)
        return max(math.ceil(_SAMPLES_A_CYCLE * fastest * self.step / math.tau - 1e-9), 1)

    def advise(self, frequencies: Array, damping: float, duration: float | None) -> None:
        rest, length = self.rest, self.samples.duration
        checks.check_samples(self.original)
        notices.assume(
            f"responses are measured from rest under a load of {rest.level:.5g} ({rest.reason}; --rest sets it)"
            + ", and the free vibration after the record counts" * (not rest.stationary)
        )
        if _SAMPLES_A_CYCLE * frequencies.max() * self.step > math.tau:
            notices.assume(f"the record is resampled, band-limited, to {_SAMPLES_A_CYCLE} samples a cycle or more")
        if duration is not None and not math.isclose(duration, length, rel_tol=1e-3):
            notices.assume(f"damage is scaled from the record's {readable(length)}; its peaks are not extrapolated")
        if frequencies.max() * self.step > math.pi * (1 + 1e-9):
            notices.warn(
                "above-nyquist",
                f"The record holds nothing above {hertz(math.pi / self.step)}, half its sampling rate. Stiffer "
                "oscillators only follow it, so any real load at their frequencies is missed.",
            )
        if self.settled and frequencies.min() < (least := 2 * _STARTED / (damping * self.longest)):
            hint = "Use a longer record, or leave out --settled."
            raise FpxError(f"below {hertz(least)} an oscillator needs over half of this record to settle", hint)
        if self.settled:
            notices.assume(f"the start-up of each oscillator, {_STARTED:g} time constants, is left out")
        steady = max(math.tau * _FEW_CYCLES, _STARTED / damping) / self.longest
        if rest.stationary and frequencies.min() < steady:
            notices.warn(
                "short-record",
                f"Oscillators below {hertz(steady)} hardly reach their steady response in {readable(self.longest)} of "
                "record. A lasting load gives more.",
            )


def _ringing(pseudo: float, absolute: float, held: float, damping: float) -> tuple[Array, Array]:
    """The turning points of both responses in the free vibration that follows these last values, under a held load."""
    root = complex(-damping, math.sqrt(1 - damping**2))
    place, speed = pseudo - held, (absolute - pseudo) / (2 * damping)
    size = complex(place, (place * root.real - speed) / root.imag)
    turns = math.pi * np.arange(math.ceil(min(_RUNG_OUT * root.imag / (math.pi * damping) + 2, _MOST_RINGING)))

    def turning_points(amplitude: complex) -> Array:
        first = (math.pi / 2 - np.angle(amplitude * root)) % math.pi
        return held + (amplitude * np.exp(root * (first + turns) / root.imag)).real

    return turning_points(size), turning_points(-(root**2) * size)


def _turning_points(values: Array) -> Array:
    """Both ends, and each reversal at the top of the parabola through its three samples."""
    rising = values[1:] > values[:-1]
    return np.concatenate([values[:1], _vertices(values, np.flatnonzero(rising[1:] != rising[:-1]) + 1), values[-1:]])


def _largest(values: Array) -> float:
    sizes = np.abs(values)
    at = np.flatnonzero(sizes[1:-1] >= 0.9 * (top := float(sizes.max(initial=0.0)))) + 1
    at = at[(sizes[at] > sizes[at - 1]) & (sizes[at] >= sizes[at + 1])]
    return float(np.abs(_vertices(values, at)).max(initial=top))


def _vertices(values: Array, at: Array) -> Array:
    before, middle, after = values.take(at - 1), values.take(at), values.take(at + 1)
    slope = after - before
    return middle - slope * (slope / (8 * ((before - middle) + (after - middle))))
