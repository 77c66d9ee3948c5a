"""CalculiX decks of 20-node bricks. Run as a script, it writes and solves the bundled example, which needs `ccx`."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

CORNERS = [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (0, 0, 2), (2, 0, 2), (2, 2, 2), (0, 2, 2)]
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]
BRICK = np.array([*CORNERS, *(np.add(CORNERS[a], CORNERS[b]) // 2 for a, b in EDGES)])
ALUMINIUM = "*MATERIAL,NAME=AL\n*ELASTIC\n70000,0.33\n*DENSITY\n2.7e-9\n"
GRAVITY = "*DLOAD\nEALL,GRAV,9806.65,-1,0,0\n"


def angle(across: int = 3, upright: int = 8, layers: int = 1) -> str:
    """An aluminium angle 4 mm thick in mm-t-s, with its foot clamped from below beyond x = 24."""
    wall = np.linspace(0, 4, layers + 1)
    lines = [np.append(wall, [14, 24, 34, 44]), np.linspace(0, 36, across + 1)]
    lines.append(np.append(wall, np.linspace(4, 120, upright + 1)[1:]))
    cells = [cell for cell in np.ndindex(*(len(line) - 1 for line in lines)) if min(cell[0], cell[2]) < layers]
    grid, bricks = np.unique((2 * np.array(cells)[:, None] + BRICK).reshape(-1, 3), axis=0, return_inverse=True)
    points = np.transpose([np.interp(grid[:, i] / 2, range(len(line)), line) for i, line in enumerate(lines)])
    text = "*HEADING\nAluminium angle, mm-t-s\n*NODE,NSET=NALL\n"
    text += "".join(f"{node},{x:g},{y:g},{z:g}\n" for node, (x, y, z) in enumerate(points, 1))
    text += "*ELEMENT,TYPE=C3D20R,ELSET=EALL\n"
    for number, nodes in enumerate(bricks.reshape(-1, 20) + 1, 1):
        text += f"{number},{','.join(map(str, nodes[:15]))},\n{','.join(map(str, nodes[15:]))}\n"
    fixed = np.flatnonzero((points[:, 2] == 0) & (points[:, 0] >= 24)) + 1
    text += "*NSET,NSET=FOOT\n" + "".join(f"{node}\n" for node in fixed)
    return text + ALUMINIUM + "*SOLID SECTION,ELSET=EALL,MATERIAL=AL\n*BOUNDARY\nFOOT,1,3\n"


def solve(deck: str, path: Path) -> Path:
    """Run CalculiX on the deck, saved under this name, and return the .frd."""
    path.with_suffix(".inp").write_text(deck)
    subprocess.run(["ccx", path.stem], cwd=path.parent, check=True, capture_output=True, timeout=300)
    return path.with_suffix(".frd")


if __name__ == "__main__":
    steps = f"** A steady 1 g along +x, which acts as gravity along -x.\n*STEP\n*STATIC\n{GRAVITY}"
    steps += "*ELEMENT OUTPUT\nS,NOE\n*END STEP\n** `OUTPUT` writes a binary .frd, and `FILE` one of text.\n"
    steps += "*STEP\n*FREQUENCY\n6\n*NODE OUTPUT\nU\n*ELEMENT OUTPUT\nS,NOE\n*END STEP\n"
    with tempfile.TemporaryDirectory() as folder:
        solved = solve(angle() + steps, Path(folder, "angle"))
        for ending in (".inp", ".frd", ".dat"):
            shutil.copy(solved.with_suffix(ending), Path(__file__).resolve().parents[1] / "specs" / "data")
