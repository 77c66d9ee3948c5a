"""The response in time of a linear system that starts at rest.

The samples stand for the smooth curve through them, so a resonance keeps its gain at few samples a cycle. An FFT gives
the response to the record repeated for ever. An oscillator's differs from its response from rest by a free vibration,
which is known in closed form and taken off, so nothing wraps round however light the damping.
"""

import math
from collections.abc import Sequence

import numpy as np

from fpx.arrays import Array
from fpx.simulation.paths import fast_length
from fpx.spectra.modes import ModalTransfer
from fpx.spectra.transfer import Derivative, Oscillator, Transfer
from fpx.spectra.wave_filter import links_of

LEAD = 32
_FADE = np.sin(0.5 * np.pi * np.arange(LEAD) / LEAD) ** 2
_LEAST_PADDING, _MOST_PADDING = 1024, 1 << 21
_TIME_CONSTANTS = 3
_SETTLED_ENERGY = 0.99
_DIED_AWAY = 40.0


def response_from_rest(values: Array, step: float, transfer: Transfer) -> Array:
    """The response to a load that is zero until its first sample. Only a table can answer before the load comes."""
    links = list(links_of(transfer))
    laws = [link.power_law for link in links if link.power_law is not None]
    for link in links:
        if link.power_law is None:
            parts = [share * _through_oscillator(values, step, mode) for share, mode in _modes(link)]
            values = np.sum(parts, axis=0) if parts else _through_any(values, step, link)
    power = round(sum(power for _, power in laws))
    for _ in range(abs(power)):
        values = _through_any(values, step, Derivative()) if power > 0 else _integral(values, step)
    return values * math.prod(gain for gain, _ in laws)


def start_up_time(transfer: Transfer, step: float) -> float:
    """The seconds in which the system forgets how it started: a free vibration falls to 5 %."""
    total = 0.0
    for link in links_of(transfer):
        if modes := _modes(link):
            total += _TIME_CONSTANTS / -max(_poles(mode).real.max() for _, mode in modes)
        elif link.power_law is None:
            size = fast_length(2 * _padding(link, step))
            energy = np.cumsum(np.fft.irfft(link.response(_frequencies(size, step)))[: size // 2] ** 2)
            total += step * int(np.searchsorted(energy, _SETTLED_ENERGY * energy[-1]))
    return total


def led_in(values: Array) -> Array:
    """The values after `LEAD` more, which rise smoothly from zero and join them without a kink."""
    return np.append(np.pad(values[: LEAD + 1], (LEAD, 0), mode="reflect", reflect_type="odd")[:LEAD] * _FADE, values)


def _modes(link: Transfer) -> list[tuple[float, Oscillator]]:
    """The oscillators of which it is a sum, with their shares; none if it is no such sum."""
    return link.terms if isinstance(link, ModalTransfer) else [(1.0, link)] if isinstance(link, Oscillator) else []


def _frequencies(size: int, step: float) -> Array:
    return math.tau * np.fft.rfftfreq(size, step)


def _transformed(values: Array, step: float, padding: int) -> tuple[Array, Array]:
    """The frequencies and the FFT of the values, which go on past each end and fade out, as a jump would ring."""
    size = fast_length(len(values) + 2 * LEAD + padding)
    period = np.zeros(size)
    period[: len(values)] = values
    period[-LEAD:] = led_in(values[: LEAD + 1])[:LEAD]
    period[len(values) : len(values) + LEAD] = led_in(values[: -LEAD - 2 : -1] - values[-1])[LEAD - 1 :: -1]
    held = LEAD + padding // 2
    period[len(values) : len(values) + held] += values[-1] * np.cos(0.5 * np.pi * np.arange(held) / held) ** 2
    return _frequencies(size, step), np.fft.rfft(period)


def _padding(link: Transfer, step: float) -> int:
    """A table rings for as long as its closest rows can tell frequencies apart."""
    closest = np.diff(np.unique(link.knots)).min(initial=math.inf)
    return int(np.clip(4 * math.tau / (closest * step), 4 * _LEAST_PADDING, _MOST_PADDING))


def _through_any(values: Array, step: float, link: Transfer) -> Array:
    omega, load = _transformed(values, step, _padding(link, step))
    return np.fft.irfft(load * link.response(omega))[: len(values)]


def _integral(values: Array, step: float) -> Array:
    omega, load = _transformed(values, step, _LEAST_PADDING)
    periodic = np.fft.irfft(load * Derivative(-1).response(omega))
    return periodic[: len(values)] - periodic[0] + load[0].real / len(periodic) * step * np.arange(len(values))


def _poles(oscillator: Oscillator) -> Array:
    """Critical damping is moved a little, so that the two differ."""
    damping = oscillator.damping if abs(oscillator.damping - 1) > 1e-9 else 1 + 1e-9
    fast = -damping - np.sqrt(complex(damping**2 - 1))
    return oscillator.frequency * np.array([fast, 1 / fast])


def _through_oscillator(values: Array, step: float, oscillator: Oscillator) -> Array:
    return SmoothLoad(values, step).through([oscillator])[0]


class SmoothLoad:
    """The smooth curve through some samples, transformed once for any number of oscillators."""

    def __init__(self, values: Array, step: float) -> None:
        self.size, self.step = len(values), step
        self.omega, self.amplitudes = _transformed(values, step, _LEAST_PADDING)
        self._s = 1j * self.omega

    def through(self, outputs: Sequence[Oscillator], fineness: int = 1) -> Array:
        """Outputs of one oscillator that starts from rest, a row each, with `fineness` values to a step of the load."""
        omega, period, poles = self.omega, 2 * (len(self.omega) - 1), _poles(outputs[0])
        motion = self.amplitudes * Oscillator(outputs[0].frequency, outputs[0].damping).response(omega)
        motion[-1] /= 2  # Like the mean, the term at the Nyquist frequency has no twin.
        place = (2 * float(motion.real.sum()) - motion[0].real) / period
        speed = -2 * float(np.einsum("i,i", omega, motion.imag)) / period
        motion[-1] *= 1 if fineness > 1 else 2
        size, step = (self.size - 1) * fineness + 1, self.step / fineness
        terms = np.empty((len(outputs), len(omega)), complex)
        for row, output in zip(terms, outputs, strict=True):
            np.multiply(motion, output.numerator(self._s), out=row)
        responses = np.fft.irfft(terms, period * fineness)[:, :size]
        if fineness > 1:
            responses *= fineness
        sizes = (speed - poles[::-1] * place) / (poles - poles[::-1])
        for pole, start in [(poles[0], 2 * sizes[0])] if poles[0].imag else zip(poles, sizes, strict=True):
            free = start * _decay(pole * step, math.ceil(min(_DIED_AWAY / (-pole.real * step), size)))
            for response, output in zip(responses, outputs, strict=True):
                response[: len(free)] -= (output.numerator(np.array(pole)) * free).real
        return responses


def _decay(rate: complex, count: int) -> Array:
    """exp(rate k) for k from 0, as products of two short runs, since a complex exponential is slow."""
    width = math.isqrt(count) + 1
    steps = np.arange(width)
    return np.outer(np.exp(rate * width * steps), np.exp(rate * steps)).ravel()[:count]
