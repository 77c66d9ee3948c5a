"""`fpx map`, against single tensors, closed forms and integration in time."""

import csv
import math
import os

import meshio
import numpy as np
import pytest
import yaml
from pytest import approx
from scipy import signal

import fpx as library
from conftest import ROOT
from fpx.fatigue.crossland import Material
from fpx.maps.chunk import Task
from fpx.questions.crossland import crossland
from fpx.questions.map import evaluate
from map_accuracy import random_nodes

PLATE = "map specs/plate.yaml --duration 1h"
BAND = {"type": "band", "from": "5 Hz", "to": "200 Hz", "std": 1}
SHAPES = np.random.default_rng(1).normal(size=(5, 2, 3)) * 1e5


def modal(stresses="s.npy", material=None, **more):
    loads = [{"spectrum": BAND, "participation": [1, -2]}]
    block = {"stresses": stresses, "frequencies": ["30 Hz", "33 Hz"], "damping": 0.04, "loads": loads}
    return {"stress": {"modal": block, **more}} | ({"material": material} if material else {})


def all_nodes(fpx, line, spec=None, status=0):
    fpx.ask(f"{line} --output all.npz", spec, status)
    return dict(np.load("all.npz"))


def test_random_tensors_of_every_rank_match_the_single_tensor_result():
    nodes, durations = random_nodes(18, np.random.default_rng(7)), [1.5, 3600.0]
    tensors = [nodes.tensor_at(index) for index in range(len(nodes))]
    assert {tensor.describe()[6].values for tensor in tensors} == {1, 2, 3, 4, 5}
    exact = np.transpose([library.maximum(tensor, durations)["mean"] for tensor in tensors])
    for duration, expected in zip(durations, exact, strict=True):
        assert evaluate(nodes, Task(duration), singly=False)["expected_max"] == approx(expected, rel=0.01)
        assert evaluate(nodes, Task(duration), refined=True)["expected_max"] == approx(expected, rel=0.001)


def test_levels_and_utilisation_match_the_single_tensor_result():
    nodes, durations = random_nodes(2, np.random.default_rng(3)), [0.05, 2.0, 600.0]
    maps = [
        evaluate(nodes, Task(time, probability=0.01, material=Material(30, 20)), refined=True) for time in durations
    ]
    for index in range(len(nodes)):
        tensor = nodes.tensor_at(index)
        levels = library.design_level(tensor, duration=durations, probability=0.01)["level"]
        assert [found["level"][index] for found in maps] == approx(levels, rel=1e-3)
        utilisations = crossland(tensor, durations, 30, 20)["utilisation"]
        assert [found["utilisation"][index] for found in maps] == approx(utilisations, rel=1e-3)


def test_a_large_model_with_too_few_cycles_is_refused_at_once(fpx):
    np.save("s.npy", np.tile(SHAPES.astype("f4"), (100_000, 1, 1)))
    assert "would take about" in fpx.refuses("map m.yaml --duration 0.05s", modal())


def test_the_worst_node_of_the_plate_agrees_with_integration_in_time(fpx):
    """The modal equations stepped by SciPy under sampled loads. Clumping, which the map leaves out, is worth 1 %."""
    [worst] = fpx.ask("map specs/plate.yaml --duration 20s --top 1").rows
    shapes = np.load(ROOT / "specs/data/plate.npz")["stresses"][worst["node"] - 1]
    _, hertz, *participation = np.loadtxt(ROOT / "specs/data/plate-modes.csv", delimiter=",", skiprows=1).T
    rate, runs, rng = 4096, 31, np.random.default_rng(0)
    f = np.fft.rfftfreq(rate * (20 * runs + 20), 1 / rate)
    loads = []
    for low, high, std in ((20, 300, 2.5), (60, 250, 25)):
        load = np.fft.irfft((rng.normal(size=f.size) + 1j * rng.normal(size=f.size)) * ((f >= low) & (f <= high)))
        loads.append(load * std / load.std())
    stress = np.zeros((3, loads[0].size))
    for mode, w in enumerate(2 * np.pi * hertz):
        numerator, denominator, _ = signal.cont2discrete(([1], [1, 0.04 * w, w * w]), 1 / rate, "impulse")
        force = participation[0][mode] * loads[0] + participation[1][mode] * loads[1]
        stress += np.outer(shapes[mode], signal.lfilter(numerator[0], denominator, force))
    sxx, syy, sxy = stress[:, 20 * rate :]
    von_mises = np.sqrt(sxx**2 - sxx * syy + syy**2 + 3 * sxy**2)
    assert worst["rms"] == approx(math.sqrt(np.mean(von_mises**2)), rel=0.015)
    assert worst["expected_max"] == approx(von_mises.reshape(runs, -1).max(axis=1).mean(), rel=0.035)


def test_a_chosen_node_serves_the_other_questions(fpx):
    [worst] = fpx.ask(f"{PLATE} --top 1 --method dirlik").rows
    one = f"specs/plate.yaml --set stress.node={worst['node']} --duration 1h"
    assert fpx.ask(f"maximum {one}")["mean"] == approx([worst["expected_max"]], rel=1e-3)
    assert fpx.ask(f"crossland {one}")["utilisation"] == approx([worst["utilisation"]], rel=1e-3)
    assert fpx.ask(f"fatigue {one} --method dirlik")["life"] == approx([worst["life"]], rel=1e-5)
    assert "stress.node" in fpx.refuses("maximum specs/plate.yaml --duration 1h")


def test_two_modes_that_cancel_leave_no_stress(fpx):
    """Without the cross terms they would add."""
    np.save("s.npy", np.array([[[2e5, 0, 0], [1e5, 0, 0]], [[2e5, 0, 0], [0, 0, 0]]]))
    found = all_nodes(fpx, "map m.yaml --duration 1h --set 'stress.modal.frequencies.1=30 Hz'", modal())
    assert found["expected_max"][0] == approx(0, abs=1e-6) and found["expected_max"][1] > 10


def test_every_form_of_input_gives_the_same_map(fpx):
    ids, static = np.array([50, 10, 40, 20, 30]), np.random.default_rng(2).normal(size=(5, 3)) * 20
    np.savez("s.npz", stresses=SHAPES, node=ids, static=static)
    ask = "map m.yaml --duration 1h --T 1y --tension-limit 900 --torsion-limit 600"
    expected = all_nodes(fpx, ask, modal("s.npz"))
    order = np.argsort(ids)

    rows = [f"{m + 1};{ids[n]};{s[2]};{s[0]};{s[1]}" for m in (1, 0) for n, s in enumerate(SHAPES[:, m])]
    fpx.write("s.csv", "\n".join(["Mode;Node;S12;S11;S22", *rows]).replace(".", ","))
    fpx.write(
        "t.csv", "node,sxx,syy,sxy\n" + "".join(f"{i},{a},{b},{c}\n" for i, (a, b, c) in zip(ids, static, strict=True))
    )
    from_table = all_nodes(fpx, ask, modal("s.csv", static="t.csv"))

    f = np.linspace(5, 200, 3901)
    natural = 2 * np.pi * np.array([30, 33])
    w = 2 * np.pi * f[:, None]
    response = (np.array([1, -2]) / (natural**2 - w**2 + 0.08j * natural * w)) @ SHAPES
    np.savez("p.npz", psd=response[..., :, None] * response[..., None, :].conj() / 195, f=f, node=ids, static=static)
    from_matrices = all_nodes(fpx, ask, {"stress": {"psd": {"file": "p.npz"}}})

    for key in ("node", "rms", "expected_max", "level", "utilisation"):
        assert from_table[key] == approx(expected[key][order], rel=1e-9)
        assert from_matrices[key] == approx(expected[key], rel=1e-4)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_map_scales_with_the_stress(fpx, scale):
    np.save("s.npy", SHAPES)
    expected = all_nodes(fpx, "map m.yaml --duration 1h", modal())["expected_max"]
    np.save("s.npy", SHAPES * scale)
    assert all_nodes(fpx, "map m.yaml --duration 1h")["expected_max"] == approx(expected * scale, rel=1e-6)


def test_an_unstressed_node_is_zero_and_a_nan_node_never_passes(fpx):
    shapes = SHAPES.copy()
    shapes[1] = 0
    np.save("s.npy", shapes)
    material = {"tension_limit": 900, "torsion_limit": 600, "sn": {"slope": 3, "constant": 1e20, "stress": "range"}}
    found = all_nodes(fpx, "map m.yaml --duration 1h", modal(material=material))
    assert [found[key][1] for key in ("rms", "expected_max", "utilisation", "life")] == [0, 0, 0, math.inf]
    shapes[3, 0, 0] = np.nan
    np.save("s.npy", shapes)
    for spec in (modal(material=material), modal()):
        answer = fpx.ask("map m.yaml --duration 1h", spec, status=1)
        assert (answer["node"][0], answer["passed"][0], answer["expected_max"][0]) == (3, False, None)
        assert any("node 3" in warning["message"] for warning in answer.json["warnings"])


def test_a_failing_node_gives_status_1_and_a_check_sees_every_node(fpx):
    answer = fpx.ask(f"{PLATE} --tension-limit 50 --torsion-limit 30 --output all.csv", status=1)
    with open("all.csv") as stream:
        rows = list(csv.DictReader(stream))
    assert len(rows) == 425
    assert answer.json["totals"][0]["failed"] == sum(float(row["utilisation"]) > 1 for row in rows) > 10
    check = {"name": "Plate", "model": "specs/plate.yaml", "run": "map", "with": {"duration": "1h", "top": 1}}
    fpx.write("c.yaml", {"checks": [check | {"require": {"life": {"min": "20y"}}}, check | {"name": "Verdict"}]})
    assert fpx.ask("check c.yaml")["value"][0] == approx(min(float(row["life"]) for row in rows))


def test_results_go_onto_the_mesh(fpx):
    [worst] = fpx.ask(f"{PLATE} --top 1 --mesh specs/data/plate.vtu --output out.vtu --plot out.png").rows
    mesh = meshio.read("out.vtu")
    assert mesh.point_data["utilisation"][worst["node"] - 1] == worst["utilisation"]
    assert len(mesh.cells[0]) == 24 * 16 and (fpx.folder / "out.png").exists()
    np.save("s.npy", SHAPES)
    assert "cannot be matched" in fpx.refuses(
        "map m.yaml --duration 1h --mesh specs/data/plate.vtu --output b.vtu", modal()
    )


@pytest.mark.parametrize(
    ("array", "more", "words"),
    [
        (np.ones((5, 3, 3)), "", ["(nodes, 2 modes", "(5, 3, 3)"]),
        (np.ones((5, 2, 4)), "", ["4"]),
        (np.ones((5, 2, 3)) * 1j, "", ["real"]),
        (SHAPES, "--set stress.static=s.npy", ["(5, 3)", "(5, 2, 3)"]),
        (SHAPES, "--set stress.modal.damping=[0.01]", ["expected 2", "found 1"]),
        (SHAPES, "--set stress.node=9", ["no node '9'"]),
        (SHAPES, "--tension-limit 100", ["torsion"]),
        (SHAPES, "--output out.vtu", ["--mesh"]),
        (SHAPES, "--output out.vtu --mesh m.yaml", ["input", "mesh"]),
        (SHAPES, "--top 0", ["above zero"]),
    ],
)
def test_bad_input(fpx, array, more, words):
    np.save("s.npy", array)
    message = fpx.refuses(f"map m.yaml --duration 1h {more}", modal())
    assert any(word in message for word in words) if "--mesh m" in more else all(word in message for word in words)


def test_bad_tables_and_matrices_name_the_node(fpx):
    fpx.write("s.csv", "node,mode,sxx\n7,1,1\n7,2,1\n8,1,1\n")
    assert "node 8 has no row for mode 2" in fpx.refuses("map m.yaml --duration 1h", modal("s.csv"))
    psd = np.tile(np.eye(3), (4, 10, 1, 1))
    psd[2, :, 0, 1] = psd[2, :, 1, 0] = 2
    np.save("p.npy", psd)
    spec = yaml.safe_load("stress: {psd: {file: p.npy, frequency_step: 1 Hz}}")
    assert "node 2: the matrix is not positive semidefinite" in fpx.refuses("map m.yaml --duration 1h", spec)


def test_tables_and_matrices_that_may_mislead(fpx):
    fpx.write("s.csv", "node,mode,sxx (MPa)\n7,1,1\n7,2,1\n")
    fpx.write("t.csv", "node,sxx (Pa)\n7,1\n")
    assert "mixed-units" in fpx.ask("map m.yaml --duration 1h", modal("s.csv", static="t.csv")).codes
    fpx.write("modes.csv", "mode,f (Hz)\n2,30\n3,33\n")
    spec = modal("s.csv")
    spec["stress"]["modal"] |= {"frequencies": None, "modes": "modes.csv"}
    assert "mode 1 is not in the table" in fpx.refuses("map m.yaml --duration 1h", spec)
    np.save("p.npy", np.tile(np.eye(3), (4, 10, 1, 1)))
    spec = {"stress": {"psd": {"file": "p.npy", "frequency_step": "1 Hz"}}}
    assert fpx.ask("map m.yaml --duration 1h", spec).codes == ["missing-cross-terms"]


def test_an_interrupted_map_leaves_no_file(fpx, monkeypatch):
    def interrupt(table, header):
        raise KeyboardInterrupt

    monkeypatch.setattr("fpx_cli.outputs.node_files.table_as_csv", interrupt)
    assert fpx(f"{PLATE} --output all.csv").status == 130
    assert os.listdir() == ["specs"]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("", "needs the mesh"),
        ("--mesh specs/data/plate.vtu", "cannot be matched"),
        ("--vary stress.modal.damping=0.01,0.02", "this is a sweep"),
        ("--solve stress.modal.damping --until rms=1", "needs the mesh"),
    ],
)
def test_a_vtu_that_cannot_be_written_is_refused_before_the_map(fpx, monkeypatch, more, words):
    np.save("s.npy", SHAPES)
    monkeypatch.delattr("fpx.questions.map.map_nodes")
    assert words in fpx.refuses(f"map m.yaml --duration 1h --output out.vtu {more}", modal())
