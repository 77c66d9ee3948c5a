"""Each method for transients over the simulated probability, as Markdown rows. It takes several minutes."""

import sys

import numpy as np

import fpx
from fpx_cli.specs.assembly import with_override
from fpx_cli.specs.document import read_document
from fpx_cli.specs.model import build_model
from harness import ROOT

LINEAR = {
    "Firm ground, 1 Hz, 5 % damping": ("firm-ground", None),
    "Firm ground, 2 Hz, 0.5 % damping": ("firm-ground", "{frequency: 2 Hz, damping: 0.005}"),
    "Soft ground, three modes": ("soft-ground", None),
    "Storm": ("storm", None),
    "Gust, moving mean and barrier": ("gust-matrix", None),
}
OSCILLATOR = "{{frequency: 1 Hz, damping: 0.05, {}}}"
NONLINEAR = {
    "Duffing, `cubic: 3`": "cubic: 3",
    "Duffing, `cubic: 30`": "cubic: 30",
    "Duffing, `cubic: 100`": "cubic: 100",
    "Bouc-Wen, yield at 0.05 m, stiffness ratio 0.5": "bouc_wen: {yield_displacement: 0.05, stiffness_ratio: 0.5}",
    "Bouc-Wen, yield at 0.05 m, stiffness ratio 0.1": "bouc_wen: {yield_displacement: 0.05, stiffness_ratio: 0.1}",
    "Bouc-Wen, yield at 0.02 m, stiffness ratio 0": "bouc_wen: {yield_displacement: 0.02}",
    "Linear, frequency 10 % and damping 30 % uncertain": "uncertainty: {frequency: 10%, damping: 30%}",
}
RISKS = [1e-2, 1e-4, 1e-6]


def process_of(spec: str, structure: str | None):
    document = read_document(str(ROOT / "specs" / f"{spec}.yaml"))
    return build_model(with_override(document, f"transient.structure={structure}") if structure else document).process


def ratios(process, methods: list[str], side: str, risks: list[float], accuracy: float) -> list[str]:
    """At the levels to which the first method gives these risks."""
    levels = fpx.design_level(process, probability=risks, side=side, method=methods[0])["level"]
    how = fpx.Settings(accuracy=accuracy)
    truth = fpx.exceedance(process, levels, side=side, method="simulation", settings=how)["probability"]
    others = [fpx.exceedance(process, levels, side=side, method=method)["probability"] for method in methods[1:]]
    return [", ".join(f"{ratio:.2f}" for ratio in found / truth) for found in (np.array(risks), *others)]


def scatter_over_error(process, level: float, accuracy: float, seeds: int) -> float:
    """The spread of the answer over seeds, as a multiple of its stated standard error."""
    rows = [
        fpx.exceedance(process, level, method="simulation", settings=fpx.Settings(accuracy=accuracy, seed=seed)).rows[0]
        for seed in range(seeds)
    ]
    return np.std([row["probability"] for row in rows], ddof=1) / np.mean([row["standard_error"] for row in rows])


if __name__ == "__main__":
    parts = sys.argv[1:] or ["linear", "nonlinear", "errors"]
    for name, case in LINEAR.items() if "linear" in parts else ():
        for side in ("upper", "both") if case[0].endswith("ground") else ("upper",):
            cells = ratios(process_of(*case), ["poisson", "vanmarcke", "tube"], side, RISKS, 0.01)
            print("|", " | ".join([name, side, *cells]), "|", flush=True)
    for name, spring in NONLINEAR.items() if "nonlinear" in parts else ():
        (cell,) = ratios(process_of("firm-ground", OSCILLATOR.format(spring)), ["tube"], "upper", RISKS[:2], 0.1)
        print(f"| {name} | {cell} |", flush=True)
    for spec, *how in (("firm-ground", 0.25, 0.02, 40), ("duffing", 0.21, 0.15, 26)) if "errors" in parts else ():
        print(f"Scatter over stated error, {spec}: {scatter_over_error(process_of(spec, None), *how):.2f}")
