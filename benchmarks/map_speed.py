"""`fpx map` beside FLife's equivalent von Mises spectrum with Dirlik's life, and at a million nodes.

Needs `pip install FLife`. fpx does more in each case: the expected maximum and Crossland's utilisation as well.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np

from fpx.questions.map import map_nodes
from fpx_cli.commands.crossland import LimitOptions
from fpx_cli.commands.map import Task
from fpx_cli.commands.options import ModelOptions
from fpx_cli.commands.sn_options import SnOptions
from harness import fpx, in_process, run_once, show, whole_process
from plate import modes_table, plate

MATERIAL = "material: {tension_limit: 140, torsion_limit: 85, sn: {slope: 6, constant: 7.5e19, stress: amplitude}}\n"
MODAL = """stress:
  modal:
    stresses: {name}.npy
    modes: modes.csv
    damping: 2%
    loads:
      - {{spectrum: {{type: band, from: 20 Hz, to: 700 Hz, std: 2.5}}, participation: base}}
      - {{spectrum: {{type: band, from: 60 Hz, to: 500 Hz, std: 25}}, participation: force}}
"""
FLIFE = """
import time, numpy as np, FLife
psd = np.load("psd.npy")
started = time.perf_counter()
field = FLife.EquivalentStress(input={"PSD": psd, "f": 3.5 * np.arange(psd.shape[1])})
field.EVMS()
life = [FLife.Dirlik(FLife.SpectralData(input={"PSD": one, "f": 3.5 * np.arange(len(one))})).get_life(C=7.5e19, k=6)
        for one in field.eq_psd_multipoint[0]]
np.savez("flife.npz", life=life, seconds=time.perf_counter() - started)
"""


def write_modal(folder: Path, name: str, columns: int, rows: int, solid: bool = False) -> int:
    """The plate's 20 modes. `solid` adds three more components and a static stress, which is the costliest case."""
    model = plate(columns, rows, 20)
    stresses, extra = model.stresses, ""
    if solid:
        stresses = np.concatenate([stresses, 0.3 * np.roll(stresses, 3, axis=1)], axis=2)
        np.save(folder / f"{name}-static.npy", 0.002 * stresses[:, 0])
        extra = f"  static: {name}-static.npy\n"
    np.save(folder / f"{name}.npy", stresses)
    (folder / "modes.csv").write_text(modes_table(model))
    (folder / f"{name}.yaml").write_text(MODAL.format(name=name) + extra + MATERIAL)
    return len(stresses)


def write_matrices(folder: Path) -> None:
    model = plate(80, 50, 20)
    omega, natural = 2 * np.pi * 3.5 * np.arange(200)[:, None], 2 * np.pi * model.hertz
    response = (model.force / (natural**2 - omega**2 + 0.1j * natural * omega)) @ model.stresses
    np.save(folder / "psd.npy", response[..., :, None] * response[..., None, :].conj())
    (folder / "psd.yaml").write_text("stress: {psd: {file: psd.npy, frequency_step: 3.5 Hz}}\n" + MATERIAL)


def nodes_a_second(spec: Path) -> float:
    model = ModelOptions(str(spec)).load()
    material, curve = LimitOptions().material(model.material), SnOptions().curve(model)
    task = Task(3600.0, material=material, curve=curve, formula="dirlik")
    return len(model.process) / in_process(lambda: map_nodes(model.process, task), repeats=2)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_matrices(folder)
        ask = "--duration 1h --method dirlik --output out.npz"
        peer = [os.environ.get("PEER_PYTHON", sys.executable), "-c", FLIFE]
        theirs, ours = whole_process(peer, fpx(f"map psd.yaml {ask}"), repeats=3, folder=folder)
        flife = np.load(folder / "flife.npz")
        show(
            "Largest difference from FLife's lives, per cent",
            100 * np.abs(np.load(folder / "out.npz")["life"] / flife["life"] - 1).max(),
        )
        show(
            f"4000 x 200 matrices ({ours.seconds:.2f} s), times as fast as FLife",
            theirs.seconds / ours.seconds,
            at_least=3,
        )
        for kind, solid in (("plane stress", False), ("six components and a static stress", True)):
            write_modal(folder, "tenth", 400, 250, solid)
            rate = nodes_a_second(folder / "tenth.yaml")
            show(f"20 modes, {kind} ({rate:.0f} nodes/s), times FLife", rate * flife["seconds"] / 4000, at_least=35)
            write_modal(folder, "million", 1250, 800, solid)
            tenth, million = (run_once(fpx(f"map {size}.yaml {ask}"), folder) for size in ("tenth", "million"))
            mapped = sum(path.stat().st_size for path in folder.glob("million*.npy")) / 2**20
            show("  a million nodes, seconds", million.seconds, at_most=60)
            show("  a million nodes, MB beyond the mapped input", million.megabytes - mapped, at_most=1000)
            show("  a million nodes, times a hundred thousand", million.seconds / tenth.seconds, at_most=11)
