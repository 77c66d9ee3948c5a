"""Several limits in one transient, and yielding storeys. Counts are from benchmarks/structures_accuracy.py."""

import math

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose

from fpx_cli.specs.document import read_document
from fpx_cli.specs.model import build_model

OSCILLATOR = {"frequency": "1 Hz", "damping": 0.05}
DROP = {"points": [["0 s", 1.3], ["5 s", 1.2], ["5 s", 0.8], ["8 s", 0.9]]}
YIELDING = "--set 'transient.structure.bouc_wen={yield_displacement: 0.015, stiffness_ratio: 0.1}'"


def test_a_response_listed_twice_fails_once(fpx, firm_spec):
    """The same oscillator on its own has the exact rate, with a limit that slopes and jumps."""
    single = firm_spec(duration="8 s", barrier=DROP)
    expected = fpx.ask("exceedance m.yaml --level 0.15 --side both --method ditlevsen", single)["probability"]
    twice = firm_spec(duration="8 s", barrier=DROP, responses=[{"name": name, "limit": 0.15} for name in "ab"])
    outcome = fpx.ask("exceedance m.yaml --level 1", twice)
    assert outcome["probability"] == pytest.approx(expected, rel=0.01)
    assert sum(row["share"] for row in outcome.json["responses"]) == pytest.approx(1)


def test_two_sides_as_two_responses(fpx, firm_spec):
    how = "--method simulation --accuracy 0.04"
    expected = fpx.ask(f"exceedance m.yaml --level 0.2 --side both {how}", firm_spec(duration="8 s", mean=0.02))
    sides = [{"name": side, "side": side, "limit": limit} for side, limit in (("upper", 0.2), ("lower", -0.2))]
    found = fpx.ask(f"exceedance m.yaml --level 1 {how}", firm_spec(duration="8 s", mean=0.02, responses=sides))
    assert found["probability"] == pytest.approx(expected["probability"], rel=0.12)
    assert found.json["simulated_shares"][0]["share"] > 0.8


@pytest.mark.slow
def test_five_storeys_match_plain_paths(fpx):
    outcome = fpx.ask("exceedance specs/building.yaml --level 1 --method simulation --accuracy 0.07")
    assert outcome["probability"] == pytest.approx([0.0883], rel=0.2)
    assert_allclose([row["share"] for row in outcome.json["responses"]], [0.62, 0.09, 0.10, 0.15, 0.05], atol=0.06)


def test_yielding_storeys_match_scipy(fpx, firm_spec):
    """Two floors in metres and seconds, with Rayleigh damping. Only the lower storey yields; the upper hardens."""
    loop = {"yield_displacement": 0.01, "stiffness_ratio": 0.2}
    storeys = [{"mass": 2, "stiffness": 600, "bouc_wen": loop}, {"mass": 1, "stiffness": 200, "cubic": 100}]
    responses = [{"limit": 1}, {"limit": 1, "output": "absolute-acceleration", "storey": 2}]
    fpx.write("m.yaml", firm_spec(duration="3 s", structure={"storeys": storeys, "damping": 0.05}, responses=responses))
    response = build_model(read_document("m.yaml")).process.until(3.0)
    noise = 2 * np.random.default_rng(0).standard_normal((1, response.dynamics.size))
    ground = response.dynamics.drive.apply(noise[:, :-2])[0]
    shaking = scipy.interpolate.make_interp_spline(np.linspace(0, 3, len(ground)), ground, k=5)
    masses, stiffness = np.array([2.0, 1.0]), np.array([[800.0, -200], [-200, 200]])
    low, high = np.sqrt(np.linalg.eigvals(stiffness / masses[:, None]))
    damper = 0.1 * (low * high * np.diag(masses) + stiffness) / (low + high)

    def absolute(state):
        drift = state[1] - state[0]
        lower, upper = 600 * (0.2 * state[0] + 0.8 * state[4]), 200 * (drift + 100 * drift**3)
        return (np.array([upper - lower, -upper]) - damper @ state[2:4]) / masses

    def rates(t, state):
        speed, z = state[2], state[4]
        return *state[2:4], *(absolute(state) - shaking(t)), speed - 50 * (abs(speed) * z + speed * abs(z))

    times = np.linspace(0, 3, response.grid.steps + 1)
    states = scipy.integrate.solve_ivp(rates, (0, 3), np.zeros(5), t_eval=times, rtol=1e-6, atol=1e-9).y.T
    expected = np.array([[state[0], state[1] - state[0], absolute(state)[1]] for state in states])
    sizes = np.abs(expected).max(axis=0)
    assert sizes[0] > 0.02
    assert_allclose(response.outputs(noise)[0][:, :, 0] / sizes, expected / sizes, atol=0.01)
    assert_allclose(response.heights(noise, "upper"), [[sizes[2], 2]], rtol=0.02)


def test_a_ground_acceleration_taken_as_a_force_warns(fpx):
    """At 1 Hz the two differ by (2 pi)^2."""
    ground = {"spectrum": {"type": "kanai-tajimi", "frequency": "2.5 Hz", "damping": 0.6, "std": 1}}
    spec = {"transient": {"duration": "5 s", "modulated": {"model": ground}, "structure": OSCILLATOR}}
    unsaid = fpx.ask("describe m.yaml", spec)
    base, force = (fpx.ask(f"describe m.yaml --set transient.structure.excitation={how}") for how in ("base", "force"))
    assert (unsaid.codes, base.codes, force.codes) == (["ground-motion-as-force"], [], [])
    assert unsaid["std"][0] == pytest.approx(math.tau**2 * base["std"][0])


def test_a_code_spectrum_shakes_the_base(fpx):
    code = {"type": "response-spectrum", "damping": 0.05, "duration": "15 s", "points": [[0.1, 5], [0.5, 5], [3, 0.8]]}
    structure = {"frequency": "4 Hz", "damping": 0.05}
    spec = {"transient": {"duration": "15 s", "modulated": {"model": {"spectrum": code}}, "structure": structure}}
    mean = fpx.ask("maximum m.yaml --side both --method vanmarcke", spec)["mean"][0]
    assert mean == pytest.approx(5 / (4 * math.tau) ** 2, rel=0.05)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--set 'transient.limit=[1, 2]'", "2 limits for 5 responses"),
        ("--set transient.limit=-1", "above zero"),
        ("--side both", "only --side upper"),
        (f"{YIELDING} --side both", "only --side upper"),
        (f"{YIELDING} --method tube", "one oscillator"),
        ("--set transient.structure.excitation=force", "at its base"),
    ],
)
def test_bad_systems_are_named(fpx, line, words):
    assert words in " ".join(fpx.refuses(f"exceedance specs/building.yaml --level 1 --duration 2s {line}").split())
