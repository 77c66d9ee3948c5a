"""The power spectrum of a ground motion whose oscillators peak, on average, at a given response spectrum.

The density at each frequency is multiplied, again and again, by the square of the wanted peak over the present one.
The peak is the mean of Vanmarcke's (1975) distribution, with his empirical bandwidth. That is up to 6 % off either
way, so halfway through it is corrected by the peaks of one long record at each octave.

The density is found at 12 frequencies an octave, down to a period of 0.01 s. pyRVT iterates in the same way.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array, as_vector
from fpx.errors import FpxError
from fpx.spectra.base import Filtered, Spectrum
from fpx.spectra.limits import require_sizes
from fpx.spectra.modes import Modal, modes_of, warn_of_force
from fpx.spectra.table import SpectrumTable
from fpx.spectra.transfer import Chain, Gain, Transfer
from fpx.spectra.wave_filter import links_of

SHORTEST_PERIOD = 0.01
_NODES_AN_OCTAVE = 12
_ROUNDS = 40
_RECORD, _STEPS_A_CYCLE, _FEWEST_WINDOWS = 1 << 18, 10, 30
_TOLERANCE = 0.03
_FEWEST_CYCLES = 2.0
_HEIGHTS = np.linspace(0.05, 7.95, 80)


def mean_peaks(moments: Array, duration: float) -> Array:
    """The mean of the largest size within the duration, from rows of the moments of order 0, 1 and 2."""
    variance, first, second = moments[..., None]
    bandwidth = np.maximum(1 - first**2 / (variance * second), 1e-12) ** 0.6
    beyond = np.exp(-(_HEIGHTS**2) / 2)
    clumps = -np.expm1(-math.sqrt(math.pi / 2) * bandwidth * _HEIGHTS) * beyond / (1 - beyond)
    below = (1 - beyond) * np.exp(-duration * np.sqrt(second / variance) / math.pi * clumps)
    return np.sqrt(moments[0]) * np.sum(1 - below, axis=-1) * (_HEIGHTS[1] - _HEIGHTS[0])


def counted_peak(omega: Array, variances: Array, frequency: float, duration: float) -> float:
    """The same mean on a record with random phases, from the variance at each of these frequencies of a response.

    `frequency` sets the time step. The answer is NaN if the record holds too few durations.
    """
    window = max(math.ceil(duration * frequency / math.tau * _STEPS_A_CYCLE), 3 * _STEPS_A_CYCLE)
    if _FEWEST_WINDOWS * window > _RECORD:
        return math.nan
    edges = math.tau * window / duration * (np.arange(_RECORD // 2 + 2) - 0.5) / _RECORD
    lines = np.diff(np.interp(edges, omega, np.cumsum(variances) - variances / 2))
    phases = np.random.default_rng(window).random(lines.size, np.float32) * np.float32(math.tau)
    amplitudes = np.sqrt(np.maximum(lines, 0.0) / 2) * (np.cos(phases) + 1j * np.sin(phases))
    sizes = np.abs(np.fft.irfft(amplitudes, _RECORD, norm="forward"))
    tops = np.flatnonzero((sizes[1:-1] > sizes[:-2]) & (sizes[1:-1] >= sizes[2:])) + 1
    before, top, after = sizes[tops - 1], sizes[tops], sizes[tops + 1]
    sizes[tops] += (after - before) ** 2 / (8 * (2 * top - before - after))
    return float(sizes[: _RECORD // window * window].reshape(-1, window).max(axis=1).mean())


class CompatibleSpectrum(SpectrumTable):
    """From the pseudo-acceleration `peaks` at rising `periods` in seconds, for that `damping` and `duration`.

    `in_g` says that they are in g, so that a displacement or a velocity is not in metres.
    """

    def __init__(
        self, periods: ArrayLike, peaks: ArrayLike, damping: float, duration: float, *, in_g: bool = False
    ) -> None:
        self.periods, self.peaks = as_vector(periods), as_vector(peaks)
        self.damping, self.duration, self.in_g = damping, duration, in_g
        if not 0.005 <= damping <= 0.3:
            raise FpxError(f"must be from 0.5 % to 30 %, not {100 * damping:g} %", "Write 0.05 or 5%.", key="damping")
        require_sizes(duration=duration, peaks=float(self.peaks.max()))
        shortest, longest = max(self.periods[0], SHORTEST_PERIOD), self.periods[-1]
        if not 1.5 * shortest <= longest <= 1e5 * shortest:
            raise FpxError(
                f"the periods run from {self.periods[0]:g} to {longest:g} s, which is no response spectrum's range"
            )
        count = math.ceil(_NODES_AN_OCTAVE * math.log2(longest / shortest)) + 1
        nodes = np.geomspace(math.tau / longest, math.tau / shortest, count)
        omega = np.concatenate([nodes[:1] / 2, nodes, nodes[-1:] * 1.5])
        super().__init__(omega, self._matched(omega), "loglog")

    def wanted(self, periods: Array) -> Array:
        """As design codes draw it: straight where it rises with the period, and a power law where it falls."""
        row = np.clip(np.searchsorted(self.periods, periods) - 1, 0, self.periods.size - 2)
        logs = np.interp(np.log(periods), np.log(np.maximum(self.periods, 1e-300)), np.log(self.peaks))
        falls = (np.diff(self.peaks) < 0) & (self.periods[:-1] > 0)
        return np.where(falls[row], np.exp(logs), np.interp(periods, self.periods, self.peaks))

    def _matched(self, omega: Array) -> Array:
        """The density at these frequencies. It falls a hundredfold to the first and the last, which are not matched."""
        nodes, logs = omega[1:-1], np.log(omega)
        edges = np.linspace(logs[0], logs[-1], math.ceil((logs[-1] - logs[0]) / min(self.damping / 2, 0.02)))
        fine = (edges[1:] + edges[:-1]) / 2
        tried = np.append(nodes, math.tau / self.periods[self.periods >= SHORTEST_PERIOD])
        tried = tried[: 8 * nodes.size]
        ratios = np.exp(fine) / tried[:, None]
        gains = 1 / ((1 - ratios**2) ** 2 + (2 * self.damping * ratios) ** 2)
        powers = np.exp(np.outer([1, 2, 3], fine)) * (edges[1] - edges[0])
        wanted = self.wanted(math.tau / tried)
        density = np.log(0.2 * self.damping * wanted[: nodes.size] ** 2 / nodes)
        correction = np.ones(tried.size)
        for round_ in range(2 * _ROUNDS):
            whole = np.concatenate([density[:1] - math.log(100), density, density[-1:] - math.log(100)])
            parts = powers * np.exp(np.interp(fine, logs, whole))
            peaks = mean_peaks(parts @ gains.T, self.duration)
            if round_ == _ROUNDS:
                rows = np.append(np.arange(0, nodes.size - 1, _NODES_AN_OCTAVE), nodes.size - 1)
                counted = [counted_peak(np.exp(fine), parts[0] * gains[row], nodes[row], self.duration) for row in rows]
                if (known := np.isfinite(counted)).any():
                    correction = np.interp(np.log(tried), np.log(nodes[rows][known]), (counted / peaks[rows])[known])
            found = correction * peaks / wanted
            density -= 2 * np.log(found[: nodes.size])
            density = np.maximum(density, density.max() - 40)
        order = np.argsort(-tried)
        self._tried, self._match = math.tau / tried[order], found[order]
        return np.exp(whole)

    def filtered(self, transfer: Transfer) -> Spectrum:
        return _Shaken(self, transfer)

    def advise(self) -> None:
        notices.assume(
            f"a stationary ground acceleration whose oscillators, at {100 * self.damping:g} % damping, have Sa as "
            f"their mean peak within {self.duration:g} s"
        )
        missed = np.abs(self._match - 1) > _TOLERANCE
        if missed.any():
            runs = np.flatnonzero(np.diff(missed, prepend=False, append=False)).reshape(-1, 2)
            spans = ", ".join(f"{self._tried[start]:.3g} to {self._tried[end - 1]:.3g} s" for start, end in runs[:4])
            worst = int(np.argmax(np.abs(self._match - 1)))
            notices.warn(
                "unmatched-spectrum",
                f"No stationary motion matches Sa at periods of {spans}: the peak is {self._match[worst]:.2f} times Sa "
                f"at {self._tried[worst]:.3g} s. An oscillator feels the other periods too, so Sa cannot fall so "
                "steeply, nor far below the peak ground acceleration at short periods.",
            )

    def advise_on_structure(self, modal: Modal, scaled: bool = False) -> None:
        """Warn of a structure that the spectrum does not serve. A `scaled` output has had its unit changed."""
        period, output = math.tau / min(mode.frequency for mode in modal.modes), modal.output
        if modal.excitation == "force":
            warn_of_force(modal)
        if period > self.periods[-1] * 1.001:
            notices.warn(
                "beyond-spectrum",
                f"The structure has a period of {period:.3g} s, and Sa ends at {self.periods[-1]:g} s. The motion has "
                "next to nothing beyond that, so the response is too low. Extend the table.",
            )
        elif self.duration < _FEWEST_CYCLES * period:
            notices.warn(
                "few-cycles",
                f"The duration holds under {_FEWEST_CYCLES:g} periods of the structure, so Sa is poorly matched there.",
            )
        if self.in_g and not scaled and not output.endswith("acceleration"):
            notices.warn(
                "load-in-g",
                f"Sa is in g, so the {output.replace('-', ' ')} is not in metres, but 9.81 times smaller. For metres, "
                "give the spectrum `scale: 9.80665`.",
            )


class _Shaken(Filtered):
    """A response to such a motion, which knows what it shakes."""

    load: CompatibleSpectrum

    def advise(self) -> None:
        super().advise()
        links = list(links_of(self.transfer))
        scaled = any(isinstance(link, Gain) for link in links)
        for modal in filter(None, map(modes_of, links)):
            self.load.advise_on_structure(modal, scaled)

    def filtered(self, transfer: Transfer) -> Spectrum:
        return _Shaken(self.load, Chain([self.transfer, transfer]))
