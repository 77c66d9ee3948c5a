"""Each spectral fatigue method's damage over that of rainflow on simulated paths. Below 1 is unsafe."""

import math

import numpy as np

import fpx
from fpx.fatigue.formulas import FORMULAS
from fpx.fatigue.sn_curve import SnCurve
from fpx.questions.fatigue import fatigue_life


def mode(hertz, damping, std=1.0):
    return fpx.OscillatorSpectrum(math.tau * hertz, damping, std).truncated(5 * math.tau * hertz)


def band(low, high, std=1.0):
    return fpx.Band(math.tau * low, math.tau * high, std)


SPECTRA = [
    mode(1, 0.01),
    mode(1, 0.05),
    mode(1, 0.3),
    band(0.9, 1.1),
    band(0.5, 1.5),
    band(0.01, 1),
    fpx.Jonswap(hs=4, tp=10, cutoff=3.0),
    fpx.PiersonMoskowitz(hs=4, tp=10, cutoff=3.0),
    *(band(0.9, 1.1) + band(0.9 * ratio, 1.1 * ratio, std) for ratio in (3, 10) for std in (0.3, 1.0, 2.0)),
]

if __name__ == "__main__":
    print(f"{len(SPECTRA)} spectra; least, median and greatest ratio; simulation to 1 %, or 2.5 % at slope 8.")
    print(f"{'slope':<6}" + "".join(f"{name:>19}" for name in FORMULAS))
    for slope in (3, 5, 8):
        ratios = []
        for spectrum in SPECTRA:
            curve, settings = SnCurve(slope, 1.0, "range"), fpx.Settings(accuracy=0.01 if slope < 8 else 0.025)
            report = fatigue_life(fpx.Gaussian(spectrum), curve, method="all", settings=settings)
            by_name = dict(zip(report["method"], report["ratio"], strict=True))
            ratios.append([by_name.get(name, math.nan) for name in FORMULAS])
        spread = np.nanquantile(ratios, [0, 0.5, 1], axis=0).T
        print(f"{slope:<6}" + "".join(f"{a:9.2f}{b:5.2f}{c:5.2f}" for a, b, c in spread), flush=True)
