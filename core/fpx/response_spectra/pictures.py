"""Response spectra against natural frequency, a panel each."""

import numpy as np

from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.durations import HOUR
from fpx.report import LOAD, Table

_TITLES = {
    "shock": "Shock response spectrum (SRS)",
    "extreme": "Extreme response spectrum (ERS)",
    "rms": "Vibration response spectrum (VRS)",
    "damage": "Fatigue damage spectrum (FDS)",
}


def spectrum_charts(results: Table) -> list[Chart]:
    order = np.argsort(results["frequency"])
    x = results["frequency"][order]
    across = Axis("Natural frequency", "Hz", log=bool(x[-1] > 4 * x[0]))

    def line(label: str, y: Array, other: bool = False) -> Series:
        return Series(label, x, y[order], "points" if len(x) < 4 else "dashed" if other else "line")

    charts = []
    for key in (key for key in _TITLES if key in results.keys):
        series = [line("", results[key])]
        if f"{key}_ratio" in results.keys:
            with np.errstate(divide="ignore", invalid="ignore"):
                series = [
                    line("this load", results[key]),
                    line("the other", results[key] / results[f"{key}_ratio"], True),
                ]
        charts.append(Chart(_TITLES[key], across, Axis(key.capitalize(), LOAD * (key != "damage"), log=True), series))
    if "test_duration" in results.keys:
        up = Axis("Test duration", "h", log=True)
        charts.append(
            Chart("Time to do the other load's damage", across, up, [line("", results["test_duration"] / HOUR)])
        )
    return charts
