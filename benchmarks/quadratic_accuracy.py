"""The accuracy of quadratic loads: against finer grids, against counts on long paths, and between methods."""

import numpy as np

from fpx import Jonswap, Oscillator, Settings
from fpx.kernel.barrier import Barrier
from fpx.models.quadratic.pointwise import Envelope, Stokes
from fpx.models.quadratic.saddlepoint import Saddlepoint
from fpx.models.quadratic.sea import SecondOrderSea
from fpx.models.quadratic.sea_states import SeaStates
from fpx.models.quadratic.second_order import Resolution
from fpx.models.quadratic.simulation import simulate
from fpx.models.quadratic.wind import WindDrag
from fpx.numerics.quadratic_form.exact import Exact
from fpx.spectra.parametric import Kaimal
from harness import show

UPPER, LOWER = np.arange(0.0, 8.1), -np.arange(1.0, 5.1)  # in standard deviations
SEAS = {
    "deep sea": SecondOrderSea(Jonswap(7, 11, 2.385, cutoff=3)),
    "sea 30 m deep": SecondOrderSea(Jonswap(7, 11, 2.385, cutoff=1.7), 30),
    "storm 100 m deep": SecondOrderSea(Jonswap(13, 15, 2.4, cutoff=1.25), 100),
}
MASTS = {
    "mast, 0.8 Hz and 2 %": WindDrag(Kaimal(3.5, 170, 25), 25, 1, Oscillator(5.0, 0.02)),
    "tower, 0.2 Hz and 1 %": WindDrag(Kaimal(6, 170, 25), 25, 1, Oscillator(1.25, 0.01)),
}
OTHERS = {"Stokes waves": Stokes(Jonswap(7, 11, 7, cutoff=1.2)), "envelope": Envelope(Jonswap(7, 11, cutoff=3))}


def worst(logs, exact):
    """In per cent, over the levels that are reached."""
    reached = np.isfinite(exact)
    return 100 * float(np.abs(np.expm1(logs[reached] - exact[reached])).max())


def against_counts(name, load, seed, points=20_000_000):
    """Crossings, and windows of 40 cycles with an exceedance, on a path at half the usual step."""
    step, level = load.sampling_step() / 2, load.mean + 3 * load.std
    path = np.concatenate(list(load.sample(points, step, np.random.default_rng(seed))))
    length = round(40 * load.zero_crossing_period / step)
    crossings = np.append((path[:-1] < level) & (path[1:] >= level), False)
    counts, peaks = (part[: points // length * length].reshape(-1, length) for part in (crossings, path))
    counts, exceeded = counts.sum(axis=1), peaks.max(axis=1) > level
    rate = np.exp(load.log_rate(np.array([level])))[0]
    error = counts.std() / counts.mean() / np.sqrt(counts.size)
    show(f"{name}: exact over counted rate (standard error {error:.3f})", rate * length * step / counts.mean())
    estimate = simulate(load, Settings(accuracy=0.005)).log_cumulative_hazard(Barrier.at([level]), length * step)
    error = exceeded.std() / exceeded.mean() / np.sqrt(exceeded.size)
    ratio = -np.expm1(-np.exp(estimate.log[0])) / exceeded.mean()
    show(f"{name}: simulated over counted probability (standard error {error:.3f})", ratio)


if __name__ == "__main__":
    for seed, (name, load) in enumerate((SEAS | MASTS | OTHERS).items(), 1):
        for side, heights in (("upper", UPPER), ("lower", LOWER)):
            levels = load.mean + load.std * heights
            exact = load.log_rate(levels)
            approximate = Saddlepoint(load, Settings()).log_hazard(Barrier.at(levels)).log
            show(f"{name}, {side} side: worst error of saddlepoint, %", worst(approximate, exact))
            if name in SEAS:
                tabled = SeaStates([load.load], load.depth).log_rate(levels[:, None])[:, 0]
                show(f"{name}, {side} side: worst error as a state of a climate, %", worst(tabled, exact))
            if name not in OTHERS:
                finer = load.at_resolution(Resolution(2 * load.resolution.cells, 2 * load.resolution.terms))
                change = worst(exact, Exact(finer.form).log_rate(levels - load.mean))
                show(f"{name}, {side} side: worst change on a grid twice as fine, %", change)
        against_counts(name, load, seed)
