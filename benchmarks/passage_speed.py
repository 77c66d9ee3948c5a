"""The rare-event simulation: its time and memory, how they vary with level and duration, and its gain on counting."""

import math

import numpy as np

import fpx
from fpx.simulation.paths import FinitePaths, channels_of
from harness import against_baseline, in_process, show, whole_process
from harness import fpx as command

SPECTRUM = fpx.OscillatorSpectrum(math.tau, 0.01, 1)
RARE_LEVEL = 6.06  # exceeded on either side with a probability of 1e-6 in 100 cycles
ACCURACY = 0.02


def simulation_time(level: float, duration: float) -> float:
    load = fpx.Gaussian(SPECTRUM)
    return in_process(lambda: fpx.exceedance(load, level, duration, side="both", method="simulation"), repeats=3)


def counting_time(probability: float) -> float:
    """Plain Monte Carlo on two cores at the same error: the time a path, times the paths that the error needs."""
    step, rng = channels_of(SPECTRUM).step(), np.random.default_rng(0)
    paths = FinitePaths(channels_of(SPECTRUM), round(100 / step), step)
    seconds = in_process(lambda: np.abs(paths.draw(100, rng)).max(axis=-1)) / 100
    return seconds * (1 - probability) / (probability * ACCURACY**2) / 2


if __name__ == "__main__":
    line = f"exceedance specs/oscillator.yaml --level {RARE_LEVEL} --duration 100cycles --side both --method simulation"
    cost = against_baseline("A probability of 1e-6 to 2 %", line, at_most=15)
    show("Its peak memory, MB", cost.megabytes, at_most=500)
    rare = simulation_time(RARE_LEVEL, 100)
    show("Time at a probability of 1e-12 over that at 1e-6", simulation_time(8.05, 100) / rare, at_most=1.2)
    long_run = simulation_time(8.05, 1e4 * fpx.YEAR) / simulation_time(8.05, 1000)
    show("Time for 10000 years over that for 1000 cycles", long_run, at_most=1.5)
    for level in (4.0, RARE_LEVEL):
        report = fpx.exceedance(fpx.Gaussian(SPECTRUM), level, 100, side="both", method="simulation")
        probability = float(report["probability"][0])
        gain = counting_time(probability) / simulation_time(level, 100)
        show(f"Plain Monte Carlo at {probability:.2g} (projected from its rate), times ours", gain)
    long_record = "simulate specs/jonswap.yaml --duration 30d --dt 0.5s --output /dev/null"
    show(
        "Peak memory of a record of 5 million values, MB",
        whole_process(command(long_record), repeats=1)[0].megabytes,
        at_most=500,
    )
