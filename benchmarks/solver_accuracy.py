"""`fpx map` on CalculiX results, against CalculiX's own steady-state dynamics. Needs `ccx` (Debian's calculix-ccx).

The reference shakes the model with a body load, since `*BASE MOTION` damps the absolute velocity. Its complex stresses
are read here without fpx, and summed over the frequencies by the trapezoidal rule.
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.integrate import trapezoid

from decks import GRAVITY, angle, solve
from harness import fpx, show

STRESS = "*EL FILE\nS,NOE\n*END STEP\n"
TIP = 19  # a corner at the top of the upright
LOADS = {"base: x, unit: g": GRAVITY, f"node: {TIP}, direction: [3, 4, 0]": f"*CLOAD\n{TIP},1,0.6\n{TIP},2,0.8\n"}
SPEC = """stress:
  modal: {{results: modes.frd, units: mm-t-s, damping: 2%, loads: [
    {{spectrum: {{type: band, from: {low} Hz, to: {high} Hz, std: 1}}, {load}}}]}}
"""


def steady_state(folder: Path, load: str, modes: int, low: float, high: float, points: int) -> np.ndarray:
    """The RMS von Mises stress of each node under a band of unit variance."""
    steps = (
        f"*STEP\n*FREQUENCY,STORAGE=YES\n{modes}\n*END STEP\n*STEP\n*STEADY STATE DYNAMICS\n{low},{high},{points},2\n"
    )
    text = solve(f"{angle()}{steps}*MODAL DAMPING\n1,{modes},0.02\n{load}{STRESS}", folder / "swept").read_text()
    hertz, squares = [], []
    for block in text.split("  100CL")[1:]:
        rows = [line for line in block.splitlines() if line.startswith(" -1")]
        x, y, z, *shears = np.array([[float(row[at : at + 12]) for at in range(13, 85, 12)] for row in rows]).T
        hertz.append(float(block[5:17]))
        squares.append(((x - y) ** 2 + (y - z) ** 2 + (z - x) ** 2) / 2 + 3 * np.sum(np.square(shears), axis=0))
    both = np.add(squares[::2], squares[1::2])  # The real and the imaginary parts take turns.
    return np.sqrt(trapezoid(both, hertz[::2], axis=0) / (high - low))


def mapped(folder: Path, load: str, low: float, high: float) -> np.ndarray:
    (folder / "m.yaml").write_text(SPEC.format(load=load, low=low, high=high))
    subprocess.run(fpx("map m.yaml --duration 1y -o out.npz"), cwd=folder, check=True, capture_output=True)
    return np.load(folder / "out.npz")["rms"]


def compare(what: str, ours: np.ndarray, theirs: np.ndarray, at_most: float | None) -> None:
    show(
        f"  {what} (peak {theirs.max():.5g} MPa), %", 100 * np.abs(ours - theirs).max() / theirs.max(), at_most=at_most
    )


if __name__ == "__main__":
    print("The largest difference in RMS at any node, as a share of the peak")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for load, cards in LOADS.items():
            print(load)
            steps = f"*STEP\n*STATIC\n{cards}{STRESS}*STEP\n*FREQUENCY\n{{}}\n*NODE FILE\nU\n{STRESS}"
            solve(angle() + steps.format(6), folder / "modes")
            swept = steady_state(folder, cards, 6, 20, 2000, 60)
            compare("6 modes, 20 to 2000 Hz, against the same 6", mapped(folder, load, 20, 2000), swept, 0.5)
            if cards != GRAVITY:  # No number of modes gives the stress right under a point force.
                continue
            solve(angle() + steps.format(2), folder / "modes")
            swept = steady_state(folder, cards, 40, 20, 100, 30)
            compare("2 modes, 20 to 100 Hz, against 40", mapped(folder, load, 20, 100), swept, None)
            compare(
                "The same with static_stress", mapped(folder, load + ", static_stress: {step: 1}", 20, 100), swept, 0.5
            )
