"""The accuracy table of docs/methods.md: each formula's probability of exceedance over the simulated one."""

import math
from collections import defaultdict

import numpy as np

import fpx
from fpx.questions.compare import compare
from fpx.spectra.parametric import Kaimal

HERTZ = math.tau
LOADS = {
    "Oscillator, 1 %": fpx.OscillatorSpectrum(HERTZ, 0.01, 1),
    "Oscillator, 5 %": fpx.OscillatorSpectrum(HERTZ, 0.05, 1),
    "JONSWAP": fpx.Jonswap(hs=7, tp=11).truncated(3.0),
    "Narrow band": fpx.Band(0.95 * HERTZ, 1.05 * HERTZ, 1),
    "Two peaks": fpx.SpectrumTable(
        HERTZ * np.array([0.09, 0.1, 0.11, 0.9, 1, 1.1]), np.array([0, 70, 0, 0, 3, 0]) / HERTZ, "linear"
    ),
    "Wind": Kaimal(1, 100, 20).truncated(2 * HERTZ),
}
LEVELS = np.array([3.0, 4.0, 6.0])
CYCLES = 100


def ratios(load: fpx.Gaussian) -> dict[str, list[float]]:
    found = defaultdict(list)
    duration, settings = CYCLES * load.zero_crossing_period, fpx.Settings(accuracy=0.01)
    for side in ("upper", "both"):
        for row in compare(load, LEVELS * load.std, duration, side=side, settings=settings).rows:
            if row["method"] not in ("simulation", "acer"):
                found[row["method"]].append(row["ratio"])
    return found


def cell(values: list[float] | None) -> str:
    if values is None:
        return "needs lambda4"
    low, high = (
        f"{value:.2f}" if value < 2 else f"{value:.1f}" if value < 10 else f"{value:.0f}"
        for value in (min(values), max(values))
    )
    return f"**{low}** to {high}" if min(values) < 0.98 else f"{low} to {high}"


if __name__ == "__main__":
    columns = [ratios(fpx.Gaussian(spectrum)) for spectrum in LOADS.values()]
    print(f"| Method | {' | '.join(LOADS)} |\n|---{'|---' * len(LOADS)}|")
    for method in max(columns, key=len):
        print(f"| `{method}` | {' | '.join(cell(column.get(method)) for column in columns)} |")
