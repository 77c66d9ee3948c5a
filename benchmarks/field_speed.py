"""Fields: the closed forms against the import baseline, and the simulation at 4 sigma."""

import tempfile
from pathlib import Path

import numpy as np

from harness import against_baseline, fpx, show, whole_process

SQUARE = "field: {correlation: {type: squared-exponential, scale: 1}, std: 1, domain: {rectangle: [6, 6]}}"


def write_basis(folder: Path) -> None:
    """Thirty cosine modes of a plate, on a grid of 61 by 41."""
    x, y = np.linspace(0, 6, 61), np.linspace(0, 4, 41)
    i, j = np.indices((6, 5)).reshape(2, -1)
    along, across = np.cos(np.outer(x / 6, np.pi * i)), np.cos(np.outer((y + 0.3) / 4.6, np.pi * j))
    np.savez(folder / "modes.npz", x=x, y=y, functions=along[:, None] * across * np.exp(-(i**2 + j**2) / 20))
    (folder / "basis.yaml").write_text("field: {basis: {file: modes.npz}}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "square.yaml").write_text(SQUARE)
        for method in ("ditlevsen", "euler", "tube"):
            line = f"exceedance square.yaml --level 2.5,3,4 --method {method}"
            against_baseline(f"6 x 6 field by {method}", line, at_most=4, folder=folder)
        write_basis(folder)
        against_baseline("A basis over a plane", "design-level basis.yaml --probability 1%", at_most=4, folder=folder)
        line = "exceedance square.yaml --level 4 --method simulation --accuracy 0.02"
        (cost,) = whole_process(fpx(line), repeats=3, folder=folder)
    show("6 x 6 field simulated at 4 sigma to 2 %, seconds", cost.seconds, at_most=5)
    show("The same, megabytes", cost.megabytes, at_most=1000)
    against_baseline("Deck, design level", "design-level specs/deck.yaml --probability 1%", at_most=4)
    for load in ("third", "centre"):
        against_baseline(f"Beam, {load}-point loading", f"maximum specs/beam-{load}-point.yaml --side lower", at_most=4)
