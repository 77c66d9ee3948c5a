"""Models whose printed factors are wrong, solved by CalculiX 2.20. A static step under 1 g is the reference."""

import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from fpx_cli.readers.solvers import inertia
from fpx_cli.readers.solvers.mesh import Mesh

SAMPLES = Path(__file__).parent / "samples"
MAP = "map m.yaml --duration 1y --top 1"


def model(fpx, name, deck=lambda text: text, **load):
    for ending in ("frd", "dat"):
        shutil.copy(SAMPLES / f"{name}.{ending}", f"s.{ending}")
    if deck:
        fpx.write("s.inp", deck((SAMPLES / f"{name}.inp").read_text()))
    slow = {"spectrum": {"type": "band", "from": "1 Hz", "to": "2 Hz", "std": 1}}
    loads = [slow | (load if "node" in load else {"base": "z", "unit": "g"} | load)]
    return {"stress": {"modal": {"results": "s.frd", "units": "mm-t-s", "damping": 0.02, "loads": loads}}}


@pytest.mark.parametrize("name", ["incompatible", "rigid"])
def test_a_slow_base_load_gives_the_stress_under_gravity(fpx, name):
    """`rigid` has two materials, a mass on a node and another on a rigid body."""
    gravity = fpx.ask(MAP, model(fpx, name, static_stress={"step": 1}))
    modes = fpx.ask(MAP, model(fpx, name))
    assert modes["rms"] == approx(gravity["rms"], rel=0.02)
    assert gravity.codes == [] and any("integrated from the mode shapes" in one for one in modes.json["assumptions"])


def test_without_the_deck_one_density_is_fitted_and_warned_of(fpx):
    answer = fpx.ask(MAP, model(fpx, "incompatible", None))
    assert "doubtful-participation" in answer.codes
    assert answer["rms"] == approx(fpx.ask(MAP, model(fpx, "incompatible"))["rms"], rel=0.005)


@pytest.mark.parametrize(
    "deck",
    [None, lambda text: text.replace("7.85e-9", "1e-9"), lambda text: text.replace("END,BOX", "END"), lambda _: "\0"],
)
def test_masses_that_do_not_fit_the_modes_warn_a_base_load_alone(fpx, deck):
    assert "doubtful-participation" in fpx.ask("describe m.yaml", model(fpx, "rigid", deck)).codes
    force = model(fpx, "rigid", deck, node=19, direction="z")
    assert "doubtful-participation" not in fpx.ask("describe m.yaml", force).codes


def test_a_deck_is_followed_into_its_includes(fpx):
    fpx.write("Part.inp", (SAMPLES / "rigid.inp").read_text().lower().replace("*node\n", "** nodes\n*node\n"))
    spec = model(fpx, "rigid", lambda _: "*INCLUDE, INPUT=Part.inp\n", static_stress={"step": 1})
    assert fpx.ask("describe m.yaml", spec).codes == []


def test_output_in_local_axes(fpx):
    def local(text):
        return text.replace(" OUTPUT", " OUTPUT, GLOBAL=NO") + "*TRANSFORM,NSET=END\n0,1,0,0,0,1\n"

    assert "GLOBAL=NO" in fpx.refuses(MAP, model(fpx, "incompatible", local, node=36, direction="z"))
    assert {"local-axes", "doubtful-participation"} <= set(fpx.ask(MAP, model(fpx, "incompatible", local)).codes)


def test_results_that_start_past_the_first_mode_warn(fpx):
    spec = model(fpx, "incompatible", node=36, direction="z")
    assert "modes-skipped" not in fpx.ask("describe m.yaml", spec).codes
    Path("s.dat").unlink()
    Path("s.frd").write_bytes(Path("s.frd").read_bytes().replace(b"1PMODE  ", b"1PMODE 9"))
    assert "modes-skipped" in fpx.ask("describe m.yaml", spec).codes


def test_the_static_stress_of_another_direction_warns(fpx):
    spec = model(fpx, "incompatible", base="y", static_stress={"step": 1})
    assert "static-stress-mismatch" in fpx.ask("describe m.yaml", spec).codes


@pytest.mark.parametrize("name", inertia._SOLIDS)
def test_each_shape_integrates_a_polynomial_of_its_own_degree(name):
    """Over a simplex of d axes, x^k integrates to k! / (k + d)!. The cell is stretched twofold along z."""
    corners, edges, axes = inertia._SOLIDS[name]
    points = np.array([*corners, *(np.add(corners[int(a)], corners[int(b)]) / 2 for a, b in edges.split())]) * [1, 1, 2]
    power = 2 if name == "tetra10" else 1
    shapes = (points[:, :1] ** power * [1, 0, 0])[:, None]
    mesh = Mesh(points, [(name, np.arange(len(points))[None])], None)
    shares, products = inertia.integrate(mesh, [np.array([5.0])], shapes)
    exact = [10 * math.factorial(k) / math.factorial(k + axes) for k in (0, power, 2 * power)]
    assert [shares.sum(), shares @ shapes[:, 0, 0], products[0, 0]] == approx(exact)
