"""CalculiX results: the bundled angle (binary), and one-element shells (text) that CalculiX 2.20 solved."""

import base64
import re
import shutil
from pathlib import Path

import meshio
import numpy as np
import pytest
from pytest import approx

from conftest import ROOT
from fpx_cli.readers.solvers import frd
from fpx_cli.readers.solvers.formats import open_results

SAMPLES = Path(__file__).parent / "samples"
MAP = "map m.yaml --duration 1y --top 1"
BASE = {"base": "x", "unit": "g"}
FORCE = {"node": 19, "direction": [3, 4, 0]}


def spec(load=BASE, band=(20, 2000), results="specs/data/angle.frd", units="mm-t-s", **more):
    spectrum = {"type": "band", "from": f"{band[0]} Hz", "to": f"{band[1]} Hz", "std": 1}
    modal = {"results": results, "units": units, "damping": 0.02, "loads": [{"spectrum": spectrum} | load]}
    return {"stress": {"modal": modal, **more}}


def shell(fpx, name="shell", change=lambda text: text, load=None):
    shutil.copy(SAMPLES / f"{name}.dat", "s.dat")
    fpx.write("s.frd", change((SAMPLES / f"{name}.frd").read_text()))
    return spec(load or {"base": "z", "unit": "g"}, (1, 2), "s.frd")


@pytest.mark.parametrize(("load", "peak"), [(BASE, 0.5974), (FORCE, 2.5254)])
def test_the_peak_rms_is_that_of_calculix_steady_state_dynamics(fpx, load, peak):
    """The values are from benchmarks/solver_accuracy.py."""
    answer = fpx.ask(MAP, spec(load))
    assert answer["rms"] == approx([peak], rel=2e-3) and answer.json["model"]["unit"] == "MPa"


def test_a_slow_load_on_a_shell_gives_the_static_stress_of_its_first_mode(fpx):
    """By hand from the files: g x 3.325545e-3 / 1.879657e7, times the von Mises stress of node 9."""
    answer = fpx.ask("describe m.yaml --set stress.node=9", shell(fpx))
    assert answer["rms"] == approx([9806.65 * 3.325545e-3 / 1.879657e7 * np.hypot(141504, 3**0.5 * 1810.64)], rel=1e-4)
    assert "the modes hold 86.5 % of the mass along z" in answer.json["assumptions"]
    assert "low-modal-mass" in answer.codes and not {"no-bending-stress", "modes-truncated"} & set(answer.codes)


@pytest.mark.parametrize("name", ["shell_2d", "shell_s4r"])
def test_a_shell_without_its_bending_stress_warns(fpx, name):
    assert "no-bending-stress" in fpx.ask("describe m.yaml", shell(fpx, name)).codes


def test_a_spectrum_past_the_last_mode_warns(fpx):
    assert "modes-truncated" in fpx.ask("describe m.yaml", spec(band=(20, 4200))).codes
    assert "modes-truncated" not in fpx.ask("describe m.yaml", spec(band=(20, 4000))).codes


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n"),
        lambda text: "\ufeff" + text,
        lambda text: re.sub(r"([- ])(\d\.\d{5}E[-+])(\d\d)", lambda m: f"{m[1].strip()}{m[2]}0{m[3]}", text),
    ],
    ids=["line ends", "mark", "three digits of exponent"],
)
def test_files_from_windows_read_the_same(fpx, change, monkeypatch):
    expected = open_results(str(SAMPLES / "shell.frd")).modes(None)
    monkeypatch.setattr(frd, "_CHUNK", 200)
    shell(fpx, change=change)
    found = open_results("s.frd").modes(None)
    assert np.array_equal(found.ids, expected.ids) and found.stresses == approx(expected.stresses, rel=1e-7)
    assert np.array_equal(found.placement.mesh.points, expected.placement.mesh.points)


def test_modes_of_another_mass_are_rescaled(fpx):
    """Modes of twice the size have four times the mass, and twice the factors and stresses."""
    expected = fpx.ask(MAP, shell(fpx))["rms"]
    shell(fpx, change=lambda text: text.replace("1PGM                1.0", "1PGM                4.0"))
    assert fpx.ask(MAP)["rms"] == approx(np.divide(expected, 4))


def test_a_node_with_no_number_never_passes(fpx):
    answer = fpx.ask(MAP, shell(fpx, change=lambda text: text.replace("9-1.41504E+05", "9         NaN")), status=1)
    assert answer["node"] == [9] and "invalid-node" in answer.codes


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text[: len(text) // 2], "cut off"),
        (lambda text: text[: text.rindex("    1PSTEP")], "cut off"),
        (lambda text: text.replace("STRESS", "OTHERS"), "`*EL FILE` with `S`"),
        (lambda text: text.replace("9-1.41504E+05", "9-1.4150xE+05"), "node 9"),
        (lambda text: re.sub(r" -1 +9-1.41504.*\n", "", text), "damaged"),
        (lambda text: text.replace("690.016", "691.016"), "no step here has the frequencies"),
        (lambda text: text.replace("1PHID                         -1", "1PHID   2"), "cyclic"),
        (lambda text: "node,mode,sxx\n", "not a result file"),
    ],
)
def test_bad_files(fpx, change, words):
    assert words in fpx.refuses(MAP, shell(fpx, change=change))


def test_without_the_dat_only_a_force_is_answered(fpx):
    shutil.copy(ROOT / "specs/data/angle.frd", "alone.result")
    assert ".dat" in fpx.refuses(MAP, spec(results="alone.result"))
    assert fpx.ask(MAP, spec(FORCE, results="alone.result"))["rms"] == fpx.ask(MAP, spec(FORCE))["rms"]
    fpx.write("cut.frd", (ROOT / "specs/data/angle.frd").read_bytes()[:90000] + b" 9999\n")
    assert "cut off" in fpx.refuses(MAP, spec(FORCE, results="cut.frd"))


@pytest.mark.parametrize(
    ("load", "more", "factor"),
    [
        (BASE | {"unit": "m/s²"}, "", 1 / 9.80665),
        (BASE | {"base": [-2, 0, 0]}, "", 1),
        (BASE, "--set unit=kPa", 1000),
        (BASE, "--set stress.modal.units=m-kg-s", 1e-3),
        (BASE, "--set stress.modal.units=in-lbf-s", 1 / 25.4),
        (FORCE | {"unit": "kN"}, "", 1000),
        (FORCE, "--set stress.modal.units=mm-kg-s", 1000),
    ],
)
def test_units(fpx, load, more, factor):
    one = "describe m.yaml --set stress.node=276"
    [plain] = fpx.ask(one, spec(BASE if "base" in load else FORCE))["rms"]
    assert fpx.ask(f"{one} {more}", spec(load))["rms"] == approx([plain * factor], rel=1e-6)


def test_milliseconds_raise_every_frequency_a_thousandfold(fpx):
    one = "describe m.yaml --set stress.node=276"
    in_seconds = fpx.ask(one, spec(FORCE))["rms"]
    assert fpx.ask(one, spec(FORCE, (20e3, 2000e3), units="mm-g-ms"))["rms"] == approx(in_seconds, rel=1e-6)


@pytest.mark.parametrize(
    ("load", "more", "words"),
    [
        (BASE, "--set stress.modal.units=null", "mm-t-s"),
        (BASE, "--set stress.modal.step=1", "step 1 is not a modal step"),
        (BASE, "--set unit=g", "the results are stresses"),
        (BASE, "--set stress.static.step=2", "step 2 is not a static step"),
        ({"base": "x"}, "", "unit: g"),
        (BASE | {"unit": "N"}, "", "is an acceleration"),
        (BASE | {"base": [0, 0, 0]}, "", "cannot be zero"),
        (BASE | FORCE, "", "either"),
        (BASE | {"unit": "m/s^2", "spectrum": {"type": "table", "file": "specs/data/shaker.csv"}}, "", "header"),
        (FORCE | {"unit": "g"}, "", "is a force"),
        (FORCE | {"node": 9999}, "", "node 9999"),
    ],
)
def test_bad_specs(fpx, load, more, words):
    assert words in fpx.refuses(f"{MAP} {more}", spec(load))


def test_a_slow_load_with_its_static_step_gives_that_step(fpx):
    """So does the step as the static stress, beside a load along which nothing moves."""
    corrected = fpx.ask(MAP, spec(BASE | {"static_stress": {"step": 1}}, (0.1, 0.2)))
    steady = fpx.ask(MAP, spec(BASE | {"unit": "µg"}, static={"step": 1}))
    assert corrected["rms"] == approx(steady["rms"], rel=1e-5) and corrected.codes == []
    for scale in (-1, 9.81, 1e-3):
        wrong = spec(BASE | {"static_stress": {"step": 1, "scale": scale}})
        assert "static-stress-mismatch" in fpx.ask("describe m.yaml", wrong).codes


def test_the_mesh_comes_with_the_results(fpx):
    fpx("example angle --into copy")
    [worst] = fpx.ask("map copy/angle.yaml --duration 1h --top 1 --output out.vtu --report note.html").rows
    mesh, note = meshio.read("out.vtu"), (fpx.folder / "note.html").read_text()
    assert mesh.point_data["rms"][mesh.point_data["node_id"] == worst["node"]].tolist() == [worst["rms"]]
    bricks = mesh.points[mesh.cells_dict["hexahedron20"]]  # VTK has the top edges before the upright ones.
    assert bricks[:, [12, 16]] == approx((bricks[:, [4, 0]] + bricks[:, [5, 4]]) / 2)
    picture = base64.b64decode(re.search(r"base64,([^\"]+)", note)[1]).decode()
    assert f"at node {worst['node']}" in picture and "angle.dat" in note and Path("copy/data/angle.inp").exists()


def test_a_sweep_converts_the_shared_stresses_once(fpx):
    one = "describe m.yaml --set stress.node=276 --set unit=kPa"
    alone = fpx.ask(one, spec())["rms"]
    assert fpx.ask(f"{one} --vary stress.modal.damping=0.01,0.02")["rms"][1:] == approx(alone)


def test_a_solved_map_goes_onto_the_mesh_of_the_results(fpx):
    fpx.ask("map m.yaml --T 1y --solve stress.modal.loads.0.spectrum.std=0.1:9 --until rms=2 -o out.vtu", shell(fpx))
    assert meshio.read("out.vtu").point_data["rms"].max() == approx(2, rel=1e-3)
