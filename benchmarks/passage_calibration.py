"""How often the simulation's 95 % interval holds the truth, over many seeds, for the hard spectra."""

import math

import numpy as np

import fpx
from fpx.kernel.barrier import Barrier
from fpx.kernel.survival import probability_of
from fpx.models.gaussian.simulation import GaussianSampler, simulate
from fpx.simulation.estimator import Simulated
from harness import show
from passage_accuracy import LOADS

SEEDS = 100
CASES = [
    ("Oscillator, 5 %", LOADS["Oscillator, 5 %"], 3.0, 20),
    ("Oscillator, 1 %", LOADS["Oscillator, 1 %"], 6.0, 1e6),
    ("Two peaks", LOADS["Two peaks"], 4.0, 20),
    ("Thin line", fpx.Band(math.tau, 1.002 * math.tau, 1), 4.5, 50),
]


class Stricter(GaussianSampler):
    """Half the time step and twice the window, so that the reference does not share their bias."""

    def __init__(self, load: fpx.Gaussian) -> None:
        super().__init__(load, 0.02)
        self.step = self.step / 2

    def memory(self, tolerance: float) -> float:
        return 2 * super().memory(tolerance)


if __name__ == "__main__":
    for name, spectrum, level, cycles in CASES:
        load = fpx.Gaussian(spectrum)
        question = Barrier.at([level * load.std], "both"), cycles * load.zero_crossing_period
        strict = Simulated(load, fpx.Settings(accuracy=0.004, seed=SEEDS), Stricter(load))
        truth = probability_of(strict.log_cumulative_hazard(*question))[0]
        curves = (simulate(load, fpx.Settings(seed=seed)) for seed in range(SEEDS))
        values, errors = np.hstack([probability_of(curve.log_cumulative_hazard(*question)) for curve in curves])
        held = np.mean(np.abs(values - truth) < 1.96 * errors)
        show(f"{name}, {level:g} sigma, {cycles:g} cycles: per cent of intervals that hold", 100 * held, at_least=89)
        show("  mean error in per cent (the reference has 0.4)", 100 * float(values.mean() / truth[0] - 1))
