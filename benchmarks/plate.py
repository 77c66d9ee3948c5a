"""A simply supported aluminium plate with analytic modes. Run as a script, it writes the data of specs/plate.yaml."""

import math
from typing import NamedTuple

import numpy as np

from harness import ROOT

LENGTH, WIDTH, THICKNESS = 0.6, 0.4, 0.002  # m
YOUNG, POISSON, DENSITY = 70e9, 0.33, 2700.0  # Pa, 1, kg/m^3
GRAVITY = 9.80665
POINT = 0.17, 0.13  # where a force acts, m


class Plate(NamedTuple):
    """`stresses` are sxx, syy and sxy on the top face in MPa, for mass-normalised modes.

    `base` is the modal force of one g of base acceleration, and `force` that of one newton at `POINT`.
    """

    points: np.ndarray
    hertz: np.ndarray
    stresses: np.ndarray
    base: np.ndarray
    force: np.ndarray


def plate(columns: int, rows: int, modes: int) -> Plate:
    """Kirchhoff's theory: each mode is sin(m pi x / a) sin(n pi y / b)."""
    pairs = sorted(
        ((m, n) for m in range(1, 12) for n in range(1, 12)), key=lambda p: math.hypot(p[0] / LENGTH, p[1] / WIDTH)
    )
    m, n = np.array(pairs[:modes]).T
    kx, ky = m * math.pi / LENGTH, n * math.pi / WIDTH
    modulus = YOUNG / (1 - POISSON**2)
    hertz = (kx**2 + ky**2) * THICKNESS * math.sqrt(modulus / (12 * DENSITY)) / math.tau
    amplitude = 2 / math.sqrt(DENSITY * THICKNESS * LENGTH * WIDTH)
    x, y = (grid.reshape(-1, 1) for grid in np.meshgrid(np.linspace(0, LENGTH, columns), np.linspace(0, WIDTH, rows)))
    bend = amplitude * modulus * THICKNESS / 2e6
    shape = np.sin(kx * x) * np.sin(ky * y)
    stresses = np.empty((len(x), modes, 3), dtype=np.float32)
    stresses[..., 0] = bend * (kx**2 + POISSON * ky**2) * shape
    stresses[..., 1] = bend * (ky**2 + POISSON * kx**2) * shape
    stresses[..., 2] = -bend * (1 - POISSON) * kx * ky * np.cos(kx * x) * np.cos(ky * y)
    base = -GRAVITY * DENSITY * THICKNESS * amplitude * 4 * (m % 2) * (n % 2) / (kx * ky)
    force = amplitude * np.sin(kx * POINT[0]) * np.sin(ky * POINT[1])
    return Plate(np.hstack([x, y, 0 * x]), hertz, stresses, base, force)


def modes_table(model: Plate) -> str:
    rows = (
        f"{i},{f:.7g},{b + 0:.7g},{p:.7g}\n"
        for i, (f, b, p) in enumerate(zip(model.hertz, model.base, model.force, strict=True), 1)
    )
    return "mode,frequency (Hz),base,force\n" + "".join(rows)


if __name__ == "__main__":
    import meshio

    columns, rows = 25, 17
    model, folder = plate(columns, rows, 8), ROOT / "specs" / "data"
    np.savez_compressed(
        folder / "plate.npz",
        stresses=model.stresses,
        node=np.arange(1, columns * rows + 1),
        components=["sxx", "syy", "sxy"],
    )
    (folder / "plate-modes.csv").write_text(modes_table(model))
    corner = (np.arange(rows - 1)[:, None] * columns + np.arange(columns - 1)).reshape(-1, 1)
    quads = corner + np.array([0, 1, columns + 1, columns])
    meshio.Mesh(model.points, [("quad", quads)]).write(folder / "plate.vtu")
