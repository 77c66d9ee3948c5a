"""Levels with intervals, and a joint fit with its contour, from 20 years of hours, as whole processes.

Needs `pip install pyextremes virocon`, here or in the interpreter that PEER_PYTHON names.
"""

import os
import sys
import tempfile
from pathlib import Path

from harness import fpx, show, whole_process
from synthetic_site import as_text, seas

PYEXTREMES = """
import pandas as pd, pyextremes
model = pyextremes.EVA(pd.read_csv("20.csv", index_col=0, parse_dates=True)["Hs (m)"])
model.get_extremes("POT", threshold=7.0, r="48h")
model.fit_model(distribution="genpareto")
print(model.get_summary([10, 100], alpha=0.95, n_samples=1000))
"""
VIROCON = """
import pandas as pd, virocon
distributions, fits, _ = virocon.get_OMAE2020_Hs_Tz()
model = virocon.GlobalHierarchicalModel(distributions)
model.fit(pd.read_csv("20.csv", index_col=0).to_numpy(), fits)
print(virocon.IFORMContour(model, virocon.calculate_alpha(1, 20)).coordinates)
"""
LEVELS = "design-level --extremes {}.csv --column Hs --set extremes.threshold=7 --T 10y,100y"
CONTOUR = "contour {}.yaml --T 20y --state-duration 1h --points 180"

if __name__ == "__main__":
    python, repeats = os.environ.get("PEER_PYTHON", sys.executable), int(sys.argv[1]) if sys.argv[1:] else 2
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for years in (20, 200):
            (folder / f"{years}.csv").write_text(as_text(*seas(years, 1, seed=0)))
            spec = f"climate: {{series: {years}.csv, fit: joint, spectrum: {{type: pierson-moskowitz}}}}"
            (folder / f"{years}.yaml").write_text(spec)
        for what, line, peer, script, target in (
            ("Levels with intervals", LEVELS, "pyextremes", PYEXTREMES, 0.1),
            ("Joint fit and contour", CONTOUR, "virocon", VIROCON, 1 / 3),
        ):
            commands = fpx(line.format(20)), fpx(line.format(200)), [python, "-c", script]
            ours, longer, theirs = whole_process(*commands, repeats=repeats, folder=folder)
            ratio = ours.seconds / theirs.seconds
            show(f"{what} ({ours.seconds:.2f} s), times {peer} ({theirs.seconds:.1f} s)", ratio, at_most=target)
            show(f"{what}: peak memory, MB", ours.megabytes, at_most=300)
            show(f"{what}: time for ten times the rows", longer.seconds / ours.seconds, at_most=11)
            show(f"{what}: memory for ten times the rows", longer.megabytes / ours.megabytes, at_most=11)
