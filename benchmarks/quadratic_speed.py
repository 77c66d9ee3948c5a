"""The speed of quadratic loads: the second-order 10-day crest, a mast under wind drag, slams, and a climate."""

import tempfile
from pathlib import Path

from harness import BASELINE, ROOT, against_baseline, fpx, show, whole_process

SEA = "quadratic: {type: second-order-sea, spectrum: {type: jonswap, hs: 7, tp: 11, gamma: 2.385, cutoff: 3 rad/s}}"
CLIMATE = "climate: {scatter: scatter.csv, second_order: true, spectrum: {type: jonswap, cutoff: 2.5 rad/s}}"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "sea.yaml").write_text(SEA)
        (folder / "climate.yaml").write_text(CLIMATE)
        (folder / "scatter.csv").write_bytes((ROOT / "specs/data/scatter.csv").read_bytes())
        against_baseline("The second-order 10-day crest", "design-level sea.yaml --T 10d", at_most=15, folder=folder)
        for what, line, place in (
            ("The same by simulation", "design-level sea.yaml --T 10d --method simulation", folder),
            (
                "The 100-year crest of a scatter diagram of second-order seas",
                "design-level climate.yaml --T 100y",
                folder,
            ),
            ("The maximum of a mast under wind drag", "maximum specs/wind-drag.yaml --duration 10min", ROOT),
            ("The design stress at slams", "design-level specs/bow-slamming.yaml --T 1d", ROOT),
        ):
            baseline, cost = whole_process(BASELINE, fpx(line), repeats=3, folder=place)
            show(f"{what} ({cost.seconds:.2f} s), times the import baseline", cost.seconds / baseline.seconds)
