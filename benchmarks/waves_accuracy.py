"""The error of the slepian durations, and of Ditlevsen's formula for a system, against simulation."""

import numpy as np

import fpx
from fpx.models.system.process import System
from fpx.models.system.responses import Response
from fpx.questions.excursions import excursions
from fpx.spectra.covariances import BrokenLine, SquaredExponential
from fpx.spectra.parametric import Kaimal

SPECTRA = {
    "wind (Kaimal, filtered)": Kaimal(1, 120, 10).filtered(fpx.Oscillator(1.26, 0.7)),
    "broken line (15, 0.9)": BrokenLine(15, 0.9),
    "squared exponential": SquaredExponential(1, 1),
    "slow drift plus waves": fpx.Band(0.01, 0.1, 0.9) + fpx.Band(0.9, 1.1, 0.44),
    "JONSWAP": fpx.Jonswap(4, 11, 3.3, cutoff=3),
    "oscillator, 5 %": fpx.OscillatorSpectrum(1, 0.05, 1).truncated(5),
    "oscillator, 1 %": fpx.OscillatorSpectrum(1, 0.01, 1).truncated(5),
}
SETS = [(4, None), (2, None), (1, None), (0, None), (-1, None), (-2, None), (1, 2), (-0.5, 0.5)]
PERCENTILES = ("duration_p10", "duration_p50", "duration_p90")


def visit_error(load: fpx.Gaussian, low: float, high: float | None, method: str, truth: fpx.Report) -> str:
    """The largest error of the three percentiles in per cent, starred if the method warned."""
    found = excursions(load, low * load.std, up_to=None if high is None else high * load.std, method=method)
    errors = [float(found[key][0] / truth[key][0] - 1) for key in PERCENTILES]
    warned = any(notice.code == "rough-durations" for notice in found.warnings)
    return f"{100 * max(errors, key=abs):+.0f}{'*' if warned else ''}"


def visits() -> None:
    print("| Load | alpha1 |", " | ".join(f"{low}" + (f" to {high}" if high else "") for low, high in SETS), "|")
    for name, spectrum in SPECTRA.items():
        load, cells = fpx.Gaussian(spectrum), []
        for low, high in SETS:
            settings = fpx.Settings(accuracy=0.03 if low == -2 else 0.015)
            up_to = None if high is None else high * load.std
            truth = excursions(load, low * load.std, up_to=up_to, method="simulation", settings=settings)
            cells.append(visit_error(load, low, high, "slepian", truth))
        print(f"| {name} | {load.alpha1:.2f} |", " | ".join(cells), "|", flush=True)


def systems() -> None:
    sea, wide = fpx.Jonswap(4, 11, 3.3, cutoff=3), fpx.Band(0.05, 3, 1)
    print("\nDitlevsen's probability over the simulated one, in 100 cycles, with limits at 3, 4 and 5 sigma")
    for name, load, damping in (("wide band", wide, 0.5), ("sea", sea, 0.15), ("wide band", wide, 0.02)):
        transfers = [fpx.Oscillator(frequency, damping) for frequency in (0.4, 0.8, 1.6)]
        limits = [fpx.Gaussian(load.filtered(transfer)).std for transfer in transfers]
        system = System(load, [Response(str(i), limits[i], transfers[i], side="both") for i in range(3)])
        question = system, [3, 4, 5], 100 * system.periods.min()
        formula = fpx.exceedance(*question)
        truth = fpx.exceedance(*question, method="simulation", settings=fpx.Settings(accuracy=0.01))
        ratios = np.round(formula["probability"] / truth["probability"], 2)
        print(f"{name}, damping {damping}: {ratios}", [notice.code for notice in formula.warnings], flush=True)


if __name__ == "__main__":
    visits()
    systems()
