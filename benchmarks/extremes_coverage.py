"""How often the 95 % interval holds the true 100-year level, for 50 storms in ten years.

An interval holds a level if the profile likelihood there is within 1.921 of the best. That is worked out here for very
many samples at once, and fpx's own intervals are then held against it on the samples that are nearest to the edge.
"""

import numpy as np
from scipy import stats

import fpx
from fpx.models.extremes.observations import Observations
from fpx.models.extremes.peaks import Storms
from fpx.models.extremes.process import Extremes
from fpx.numerics.search import summit
from harness import show

STORMS, YEARS = 50, 10
VARIATE = np.log(100 * STORMS / YEARS)
SHAPES = (-0.2, -0.1, 0.0, 0.1, 0.2)
SAMPLES, CHECKED = 20_000, 20
DROP, RESOLVED = 1.9207, 0.01


def drops(excesses, level):
    """From the largest log likelihood of each row to the largest that has this 100-year level."""

    def free(log_room):
        slope = np.expm1(log_room) / excesses.max(axis=1)  # the shape over the scale
        shape = np.log1p(slope[:, None] * excesses).mean(axis=1)
        return -STORMS * (np.log(shape / slope) + shape + 1)

    def held(shape):
        scale = level * shape / np.expm1(shape * VARIATE)
        with np.errstate(invalid="ignore", divide="ignore"):
            logs = -STORMS * np.log(scale) - (1 + 1 / shape) * np.log1p((shape / scale)[:, None] * excesses).sum(axis=1)
        return np.fmax(logs, -np.inf)

    start = np.ones(len(excesses))
    return summit(free, -7 * start, 5, 25)[1] - summit(held, -0.99 * start, 1.5, 25)[1]


def holds(excesses, level):
    model = Extremes(Observations.of(excesses), Storms(0.0, observed=YEARS * fpx.YEAR))
    [row] = fpx.design_level(model, 100 * fpx.YEAR).rows
    return row["interval_low"] <= level <= row["interval_high"]


if __name__ == "__main__":
    rng, differing = np.random.default_rng(0), 0
    for shape in SHAPES:
        truth = stats.genpareto(shape)
        samples, level = truth.rvs((SAMPLES, STORMS), random_state=rng), truth.isf(np.exp(-VARIATE))
        spare = DROP - np.concatenate([drops(part, level) for part in np.array_split(samples, 20)])
        nearest = np.argsort(np.where(np.abs(spare) > RESOLVED, np.abs(spare), np.inf))[:CHECKED]
        differing += sum(holds(samples[row], level) != (spare[row] > 0) for row in nearest)
        show(f"Shape {shape:+.1f}: intervals that hold the level, % (± 0.2)", 100 * np.mean(spare > 0), at_least=92)
    show(f"Of {CHECKED * len(SHAPES)} samples at the edge, those where fpx's interval differs", differing, at_most=0)
