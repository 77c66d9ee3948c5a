"""Slow resonances under quadratic loads, against counts on plain records that share no code with fpx.

python benchmarks/drift_accuracy.py [records of 48 days, 12 by default]
"""

import math
import sys

import numpy as np
from scipy import fft, signal

import fpx
from fpx.models.quadratic.qtf import Qtf, SlowDrift
from fpx.models.quadratic.wind import WindDrag
from fpx.spectra.transfer import Chain, Gain

POINTS, STEP, WINDOW = 1 << 22, 1.0, 3600
OMEGA = math.tau * np.fft.rfftfreq(POINTS, STEP)
NODES = np.linspace(0.3, 1.5, 61)


def amplitudes(rng):
    """Of a Pierson-Moskowitz sea with Hs 2 m and Tp 9 s, cut off at 1.5 rad/s."""
    w = np.maximum(OMEGA, 0.1)
    shape = w**-5 * np.exp(-1.25 * (math.tau / 9 / w) ** 4) * (w < 1.5)
    return rng.standard_normal(2 * w.size).view(complex) * np.sqrt(0.25 * shape / shape.sum())


def wave(a, gains=1.0):
    return fft.ifft((a * gains).astype(np.complex64), POINTS, norm="forward")


def moored(force, period, damping):
    """The oscillator, stepped through time from its mean position."""
    w = math.tau / period
    numerator, denominator = signal.bilinear([w * w], [1, 2 * damping * w, w * w], 1 / STEP)
    return force.mean(dtype=float) + signal.lfilter(numerator, denominator, force - force.mean())


def drift(w):
    return np.interp(w, [0.3, 0.6, 0.9, 1.5], [0.0, 0.4, 2.0, 1.6])


def delayed(w):
    return drift(w) * np.exp(-4j * w)


def newman(a):
    return (wave(a, drift(OMEGA)) * wave(a).conj()).real


def full(a):
    """T = u(w1) conj(u(w2)) + 0.3 + 3 i (w1 - w2), with u the delayed drift."""
    plain = wave(a)
    return np.abs(wave(a, delayed(OMEGA))) ** 2 + (0.3 * plain * plain.conj() + 6j * wave(a, OMEGA) * plain.conj()).real


SEA = fpx.Jonswap(2, 9, 1, cutoff=1.5)
MATRIX = np.outer(delayed(NODES), delayed(NODES).conj()) + 0.3 + 3j * np.subtract.outer(NODES, NODES)
SURGE = Chain([Gain(0.8), fpx.Oscillator(0.5, 0.3)])
CASES = {
    "Wind drag, 40 s, 2 % damping": (
        lambda: WindDrag(SEA, 1.6, 1.0, fpx.Oscillator(math.tau / 40, 0.02)),
        lambda a: moored((1.6 + wave(a).real) ** 2, 40, 0.02),
    ),
    "Newman, 100 s, 5 % damping": (
        lambda: SlowDrift(SEA, Qtf(NODES, drift(NODES)), fpx.Oscillator(math.tau / 100, 0.05)),
        lambda a: moored(newman(a), 100, 0.05),
    ),
    "Full matrix, 60 s, 15 % damping, with first order": (
        lambda: SlowDrift(SEA, Qtf(NODES, MATRIX), fpx.Oscillator(math.tau / 60, 0.15), SURGE),
        lambda a: moored(full(a), 60, 0.15) + wave(a, 0.8 / (1 - 4 * OMEGA**2 + 1.2j * OMEGA)).real,
    ),
}


def counted(record, levels):
    """Upcrossings a second, and the share of the windows that pass each level. Peaks are lifted by a parabola."""
    before, here, after = record[:-2], record[1:-1], record[2:]
    tops = np.flatnonzero((here > before) & (here >= after))
    here[tops] += (after[tops] - before[tops]) ** 2 / (8 * (2 * here[tops] - before[tops] - after[tops]))
    highest = record[: POINTS // WINDOW * WINDOW].reshape(-1, WINDOW).max(axis=1)
    rates = [np.mean((record[:-1] < level) & (record[1:] >= level)) / STEP for level in levels]
    return [*rates, np.mean(highest > levels[-1])]


if __name__ == "__main__":
    records, rng = int(sys.argv[1]) if sys.argv[1:] else 12, np.random.default_rng(0)
    print("| Case | Rate at 1 sigma | Rate at the level | Simulated probability in an hour |")
    for name, (model, plain) in CASES.items():
        process = model()
        levels = np.array(
            [process.mean + process.std, *fpx.design_level(process, duration=WINDOW, probability=0.4)["level"]]
        )
        counts = np.array([counted(plain(amplitudes(rng)), levels) for _ in range(records)])
        mean, error = counts.mean(axis=0), counts.std(axis=0, ddof=1) / counts.mean(axis=0) / math.sqrt(records)
        how = fpx.Settings(accuracy=0.015)
        row = fpx.exceedance(process, levels[1], WINDOW, method="simulation", settings=how).rows[0]
        error[2] = math.hypot(error[2], row["standard_error"] / row["probability"])
        ratios = np.append(np.exp(process.log_rate(levels)), row["probability"]) / mean
        print(f"| {name} |", " | ".join(f"{r:.3f} ± {e:.3f}" for r, e in zip(ratios, error, strict=True)), "|")
