"""The static part of omitted modes, on a simply supported beam with a force at midspan, where the stress is PL/4."""

import numpy as np
import pytest
from pytest import approx

MAP = "map m.yaml --duration 1h"
SHAPES = np.array([[[226274.2, 0, 0], [0, 0, 0], [-2036468, 0, 0]]])


def beam(low="0.05 Hz", high="1 Hz", participation=(1.414214, 0, -1.414214), **more):
    np.save("s.npy", SHAPES)
    load = {"spectrum": {"type": "band", "from": low, "to": high, "std": 1}, "participation": list(participation)}
    modes = {"stresses": "s.npy", "frequencies": ["10 Hz", "40 Hz", "90 Hz"], "damping": 0.02}
    return {"stress": {"modal": modes | {"loads": [load | more]}}}


@pytest.mark.parametrize("line", [MAP, "describe m.yaml", "maximum m.yaml --duration 1h --set stress.node=0"])
def test_a_slow_load_warns_and_a_resonant_one_does_not(fpx, line):
    assert "static-part-omitted" in fpx.ask(line, beam()).codes
    assert "static-part-omitted" not in fpx.ask(line, beam("5 Hz", "30 Hz")).codes


@pytest.mark.parametrize("mean", [0, 50])
def test_a_map_that_no_load_stresses_warns(fpx, mean):
    assert "no-stress" in fpx.ask(f"{MAP} --set stress.mean.sxx={mean}", beam(participation=[0, 1, 0])).codes
    assert "no-stress" not in fpx.ask(f"{MAP} --set stress.mean.sxx={mean}", beam()).codes


@pytest.mark.parametrize("given", ["q.csv", "q.npy", {"file": "q.csv", "scale": 1}])
def test_the_static_stress_restores_the_beam(fpx, given):
    """PL/4 is 100, and the resonances add 0.29 %: the integral of the exact modal series."""
    fpx.write("q.csv", "node,sxx,syy,sxy\n0,100,0,0\n")
    np.save("q.npy", [[100, 0, 0]])
    answer = fpx.ask(MAP, beam(static_stress=given))
    assert answer["rms"] == approx([100.2865], rel=1e-5) and answer.codes == []


def test_the_corrected_node_serves_every_question(fpx):
    """Uniaxial stress under a slow band is 100.29 times that load, so the plain Gaussian answers apply."""
    np.save("q.npy", [[100, 0, 0]])
    model = beam(static_stress="q.npy")
    [mapped] = fpx.ask(MAP, model)["expected_max"]
    one = "m.yaml --duration 1h --set stress.node=0"
    assert fpx.ask(f"maximum {one}")["mean"] == approx([mapped], rel=1e-3)
    assert fpx.ask(f"maximum {one} --method simulation --accuracy 0.1")["mean"] == approx([mapped], rel=0.03)
    fpx.write("band.yaml", {"spectrum": model["stress"]["modal"]["loads"][0]["spectrum"] | {"std": 100.2865}})
    life = "--sn-slope 3 --sn-constant 1e12 --sn-stress range --method narrow-band"
    assert fpx.ask(f"fatigue {one} {life}")["life"] == approx(fpx.ask(f"fatigue band.yaml {life}")["life"], rel=0.005)


def test_a_rod_with_one_mode_under_two_loads(fpx):
    """An end force gives P/A = 1 at the free end, where the mode has no stress. Each load adds its own variance."""
    model = beam(participation=[0, 0, 0])
    [load] = model["stress"]["modal"]["loads"]
    np.save("q.npy", [[1, 0, 0]])
    model["stress"]["modal"]["loads"] = [
        load,
        *(load | {"static_stress": {"file": "q.npy", "scale": s}} for s in (3, 4)),
    ]
    assert fpx.ask(MAP, model)["rms"] == approx([5])


@pytest.mark.parametrize(
    ("table", "more", "words"),
    [
        ("node,sxx\n5,100\n", {}, "no static stress for node 0"),
        ("node,sxx,szz\n0,100,5\n", {}, "szz"),
        ("node,sxx\n0,100\n", {"spectrum": {"type": "kaimal", "std": 1, "length": 99, "speed": 9}}, "cutoff"),
        ("", {"static_stress": {"step": 1}}, "no `results`"),
    ],
)
def test_bad_static_stresses(fpx, table, more, words):
    assert words in fpx.refuses(MAP, beam(**{"static_stress": fpx.write("q.csv", table)} | more))
