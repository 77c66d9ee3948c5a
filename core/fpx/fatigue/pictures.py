"""The pictures of a fatigue question."""

from collections.abc import Callable

import numpy as np

from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.fatigue.damage import Damage
from fpx.fatigue.reliability import Reliability
from fpx.fatigue.sn_curve import SnCurve
from fpx.kernel.process import Process
from fpx.numerics import normal
from fpx.report import LOAD, RATE, SECONDS


def damage_charts(process: Process, damages: dict[str, Damage], curve: SnCurve) -> list[Chart]:
    """How often each range is passed, and which ranges do the damage."""
    spectra = {name: damage.exceeding for name, damage in damages.items() if damage.exceeding}
    if not spectra or not any(damage.rate > 0 for damage in damages.values()):
        lives = [Series(name, [i], [1 / d.rate], "bars") for i, (name, d) in enumerate(damages.items()) if d.rate > 0]
        return [Chart("Fatigue life", Axis("Method"), Axis("Life", SECONDS), lives)]
    ranges = _telling_ranges(next(iter(spectra.values())), process.std, curve)
    middles = (ranges[1:] + ranges[:-1]) / 2
    frequencies, shares = [], []
    for name, exceeding in spectra.items():
        rates = exceeding(ranges)
        frequencies.append(Series(name, np.where(rates > 1e-15 * rates.max(), rates, np.nan), ranges))
        harm = np.cumsum(-np.diff(rates) * curve.damage(middles / 2))
        shares.append(Series(name, ranges[1:], harm / (harm[-1] or 1.0)))
    size = Axis("Range", LOAD)
    return [
        Chart("Spectrum of ranges", Axis("Cycles with a larger range", RATE, log=True), size, frequencies),
        Chart("Where the damage comes from", size, Axis("Share done by smaller ranges"), shares),
    ]


def _telling_ranges(exceeding: Callable[[Array], Array], std: float, curve: SnCurve) -> Array:
    """From zero to just past the ranges that do nearly all the damage."""
    wide = std * np.geomspace(0.1, 1000, 100)
    harm = np.cumsum(-np.diff(exceeding(wide)) * curve.damage(wide[1:] / 2))
    return np.linspace(0, 1.1 * wide[1:][np.argmax(harm >= 0.999 * harm[-1])], 120)


def risk_chart(risks: dict[str, Reliability]) -> list[Chart]:
    """How the probability of failure grows with the time in service."""
    probabilities = np.exp(normal.log_cdf(np.linspace(-4.5, 1.5, 40)))
    times = {name: risk.exposure(probabilities) for name, risk in risks.items()}
    series = [
        Series(name, t[np.isfinite(t)], probabilities[np.isfinite(t)]) for name, t in times.items() if t[0] < np.inf
    ]
    axes = Axis("Time in service", SECONDS, log=True, duration=True), Axis("Probability of failure", log=True)
    return [Chart("Risk of fatigue failure", *axes, series)] if series else []
