"""The comparisons that the papers show only as figures, made again: "Figures" in docs/validation.md."""

import math

import numpy as np
import yaml
from scipy import signal, special

import fpx
from harness import ROOT
from structures_accuracy import process_of

RNG = np.random.default_rng(0)


def row(what, values):
    print(f"| {what} |", ", ".join(f"{value:.3f}" for value in np.ravel(values)), "|", flush=True)


def probability(process, levels, method, accuracy=0.02):
    return fpx.exceedance(process, levels, method=method, settings=fpx.Settings(accuracy=accuracy))["probability"]


def tube_over_count(terms, duration, levels):
    """`terms` are the type, the amplitude and the frequency of each function of a basis."""
    basis = [{"type": kind, "amplitude": size, "frequency": f"{w} rad/s"} for kind, size, w in terms]
    times = np.linspace(0, duration, 10 + round(50 * duration))
    shapes = np.array([size * (np.sin if kind == "sine" else np.cos)(w * times) for kind, size, w in terms], np.float32)
    tops = np.hstack([(RNG.standard_normal((10**5, len(terms)), np.float32) @ shapes).max(axis=1) for _ in range(20)])
    process = process_of({"transient": {"duration": f"{duration} s", "basis": basis}})
    return probability(process, levels, "tube") / np.mean(tops[:, None] > levels, axis=0)


def farasyn():
    waves = [
        (kind, (4 + i) / math.sqrt(255), math.pi * (9 + i) / 5) for i in range(1, 6) for kind in ("cosine", "sine")
    ]
    row("Farasyn 5.3, at 1, 2, 3", tube_over_count(waves, 0.3, [1, 2, 3]))
    slow = [("sine", 0.5, math.pi / 4), ("sine", 1, math.pi / 2)]
    terms = slow + [(kind, 1, math.pi) for kind in ("sine", "sine", "cosine", "cosine")]
    row("Farasyn 5.6, at 3, 4, 5", tube_over_count(terms, 4, [3, 4, 5]))
    firm = process_of(yaml.safe_load((ROOT / "specs/firm-ground.yaml").read_text()))
    tube, simulated = (probability(firm, 4.5 * firm.std, method, 0.01) for method in ("tube", "simulation"))
    row(
        "Farasyn 5.16, at 4.5 sigma: ratio, and that of the logarithms",
        [tube / simulated, np.log(tube) / np.log(simulated)],
    )


def ditlevsen():
    correlation = {"type": "broken-line", "terms": 15, "quotient": 0.9}
    for name, axes in (("circle", [2, 2]), ("ellipse", [12, 1 / 3])):
        field = process_of({"field": {"correlation": correlation, "domain": {"ellipse": axes}}})
        levels = fpx.design_level(field, probability=[0.5, 0.1])["level"]
        row(f"Ditlevsen A2, {name}, at 0.5 and 0.1", [0.5, 0.1] / probability(field, levels, "simulation", 0.03))


def mast():
    """Gusts from 0.02 to 1 Hz, stepped through an oscillator of 0.5 Hz."""
    points, step, w = 1 << 24, 0.05, math.pi
    hertz = np.fft.rfftfreq(points, step)
    inside = (hertz > 0.02) & (hertz < 1)
    gusts = np.fft.irfft(RNG.standard_normal(2 * hertz.size).view(complex) * inside)
    record = signal.lfilter(
        *signal.bilinear([w * w], [1, 0.1 * w, w * w], 1 / step), (10 + 2 * gusts / gusts.std()) ** 2
    )
    drag = {"type": "wind-drag", "speed": 10, "spectrum": {"type": "band", "from": "0.02 Hz", "to": "1 Hz", "std": 2}}
    process = process_of(
        {"quadratic": drag, "transfer": {"type": "oscillator", "frequency": "0.5 Hz", "damping": 0.05}}
    )
    levels = process.mean + process.std * np.array([1.0, 2.0, 3.0])
    counted = [np.mean((record[:-1] < level) & (record[1:] >= level)) / step for level in levels]
    row("Rychlik, Example 6, at 1, 2, 3 sigma", fpx.crossing_rate(process, levels)["rate"] / counted)


def surfaces():
    """The correlation is exp(-(x^2 + (y / 2)^2 + t^2) / 2), and the means are over its gradient and its Hessian."""
    correlation = {"type": "squared-exponential", "scale": [1, 2], "time_scale": "1 s"}
    field = process_of({"field": {"correlation": correlation, "domain": {"rectangle": [5, 5], "duration": "10 s"}}})
    report = fpx.describe(field)
    row("Rychlik, Example 16", report["contour_density"] / (special.ellipe(0.75) / math.pi))
    row("Rychlik, Example 17", report["maxima_density"] * 2 * math.tau * math.sqrt(3))
    x, y, t = RNG.standard_normal((3, 2_000_000))
    slope, speeds = np.hypot(x, y / 2), report.tables["contour_speed"]
    shares = [slope @ (np.abs(t) / slope < speed) / slope.sum() for speed in speeds["speed"]]
    row("Rychlik, Example 18: counted share of the contour below each quantile of speed", shares)


if __name__ == "__main__":
    for part in (surfaces, farasyn, mast, ditlevsen):
        part()
