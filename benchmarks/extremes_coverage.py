"""How often the 95 % interval holds the true 100-year level, for 50 storms in ten years. Takes a count of samples."""

import sys

import numpy as np
from scipy import stats

import fpx
from fpx.models.extremes.peaks import Observations, Storms
from fpx.models.extremes.process import Extremes
from harness import show

STORMS, YEARS = 50, 10
SHAPES = (-0.2, -0.1, 0.0, 0.1, 0.2)


def interval(excesses):
    """The ends that `design-level` gives, without its other columns."""
    fit = Extremes(Observations.of(excesses), Storms(0.0, observed=YEARS * fpx.YEAR)).fit
    return [fit.height(np.log([100 * STORMS / YEARS]), edge)[0] for edge in ("low", "high")]


def held(shape, samples, rng):
    """Of the samples that are fitted; and how many are refused."""
    truth, hits = stats.genpareto(shape), []
    level = truth.isf(YEARS / (100 * STORMS))
    for excesses in truth.rvs((samples, STORMS), random_state=rng):
        try:
            low, high = interval(excesses)
        except fpx.FpxError:
            continue
        hits.append(low <= level <= high)
    return 100 * np.mean(hits), samples - len(hits)


if __name__ == "__main__":
    samples, rng = int(sys.argv[1]) if sys.argv[1:] else 600, np.random.default_rng(0)
    for shape in SHAPES:
        share, refused = held(shape, samples, rng)
        error = np.sqrt(share * (100 - share) / samples)
        show(
            f"Shape {shape:+.1f}: intervals that hold the level, % (± {error:.1f}; {refused} refused)",
            share,
            at_least=92,
        )
