"""How often ACER's 95 % interval holds the true design level, over many records of loads whose answer is known.

The loads are Gaussian or transformed Gaussian, so the true level comes from rare-event simulation, to about 0.1 %.
Usage: acer_coverage.py [RECORDS]
"""

import math
import sys

import numpy as np

import fpx
from fpx.models.record.process import Record
from fpx.models.translation.hermite import Hermite
from fpx.models.translation.marginal import marginal
from fpx.models.translation.process import Translation

SEA = fpx.Gaussian(fpx.Jonswap(hs=4, tp=10, cutoff=2.0))
LOADS = {
    "JONSWAP sea": (SEA, None),
    "oscillator, 2 % damping": (fpx.Gaussian(fpx.OscillatorSpectrum(math.tau, 0.02, 1.0).truncated(20.0)), 8),
    "Hermite, kurtosis 4.5": (Translation(SEA, Hermite(0.5, 4.5)), None),
    "lognormal": (Translation(SEA, marginal("lognormal", 1.0, 0.4)), None),
}
REACH = np.array([1, 10, 100])


def study(load, depth, waves, records):
    """For return periods of `REACH` record lengths: the coverage, the bias, and the half-width, all in per cent."""
    period = load.zero_crossing_period
    periods, step = REACH * waves * period, period / 24
    truth = fpx.design_level(load, periods, method="simulation", settings=fpx.Settings(accuracy=0.01))["level"]
    rng = np.random.default_rng(1)
    found = []
    for _ in range(records):
        record = Record(np.concatenate(list(load.sample(24 * waves, step, rng))), step)
        report = fpx.design_level(record, periods, method="acer", settings=fpx.Settings(depth=depth))
        found.append([report[key] for key in ("level", "interval_low", "interval_high")])
    level, low, high = np.moveaxis(found, 1, 0)
    size = truth - load.mean
    covered = ((low <= truth) & (truth <= high)).mean(axis=0)
    too_low = (high < truth).mean(axis=0)
    return 100 * np.array([covered, too_low, (np.median(level, 0) - truth) / size, np.median(high - low, 0) / 2 / size])


if __name__ == "__main__":
    records = int(sys.argv[1]) if sys.argv[1:] else 200
    print(f"{records} records each. Per cent, at return periods of {', '.join(map(str, REACH))} record lengths.")
    print(f"{'load':<26}{'waves':>6}{'covered':>18}{'wholly too low':>18}{'median bias':>18}{'half-width':>18}")
    for name, (load, depth) in LOADS.items():
        for waves in (500, 5000):
            cells = "".join("".join(f"{x:6.1f}" for x in row) for row in study(load, depth, waves, records))
            print(f"{name:<26}{waves:>6}{cells}", flush=True)
