"""The picture of a comparison at one level, where there is no curve to draw."""

from collections.abc import Collection, Mapping

import numpy as np

from fpx.charts import Axis, Chart, Series

_WIDEST_LINEAR = 50.0


def method_bars(
    title: str, probabilities: Mapping[str, float], unsafe: Collection[str], simulated: float, spread: float
) -> Chart:
    """A bar for each method that answers, the largest first, named with its ratio to the simulation if there is one.

    `spread` is half of the simulation's 95 % interval.
    """
    names = sorted((name for name, one in probabilities.items() if one >= 0), key=lambda name: -probabilities[name])
    heights, places = np.array([probabilities[name] for name in names]), np.arange(len(names))
    low = np.array([name in unsafe for name in names], dtype=bool)
    ratios = [float(f"{height / simulated:.2g}") for height in heights.tolist() if simulated > 0]
    labels = [f"{name} \N{MULTIPLICATION SIGN}{ratio:g}" for name, ratio in zip(names, ratios, strict=False)]
    series = [Series("", places, np.where(low, np.nan, heights), "bars")]
    if simulated > 0:
        across = [-0.5, len(names) - 0.5, np.nan] * 2
        edges = np.repeat([simulated - spread, simulated + spread], 3)
        series.append(Series("simulation, 95 % interval", across, edges, "dashed"))
    if low.any():
        series.append(Series("unsafe", places, np.where(low, heights, np.nan), "bars"))
    seen = heights[heights > 0]
    wide = bool(seen.size and seen.max() > _WIDEST_LINEAR * seen.min())
    methods = Axis("Method, and its ratio to the simulation" if labels else "Method", names=labels or names)
    return Chart(title, methods, Axis("Probability", log=wide), series)
