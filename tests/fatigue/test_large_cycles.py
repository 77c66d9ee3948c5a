"""Cycles that one path, one state or the samples do not hold, and the mean of a tensor."""

import json
import math

import numpy as np
import pytest

from fpx.errors import InapplicableError
from fpx.models.gaussian.process import Gaussian
from fpx.simulation.counting_paths import CountingPaths
from fpx.spectra.parametric import Band
from pair_loads import TIDE, band, states

CURVE = "--sn-slope 5 --sn-constant 1e15 --sn-stress range"
RIPPLE = {"spectrum": band(0.9, 1.1, 4)}
FLIGHT = ({**RIPPLE, "mean": -40}, 900), ({**RIPPLE, "mean": 100}, 2700)


def test_a_tide_under_a_vibration_is_counted(fpx):
    """Rainflow on a long slow path, with the ripple by its block extremes, gives 5.7e8 s; the tide alone 1.0e9 s."""
    answer = fpx.ask(f"fatigue m.yaml {CURVE} --method simulation --accuracy 0.05", TIDE)
    assert answer["life"] == pytest.approx([5.7e8], rel=0.15)


def test_scales_too_far_apart_are_refused(fpx):
    spec = {"spectrum": [band(1e-8, 2e-8, 40), band(0.001, 0.002, 40), band(9, 11, 2)]}
    assert "too slow" in fpx.refuses(f"fatigue m.yaml {CURVE} --method simulation", spec)


@pytest.mark.slow
def test_plain_paths_are_lengthened_or_refused():
    assert CountingPaths.spanning(Gaussian(Band(1e-3, 3e-3, 1) + Band(6, 7, 1))).duration > 5 * math.tau / 2e-3
    with pytest.raises(InapplicableError, match="too slow"):
        CountingPaths.spanning(Gaussian(Band(1e-6, 3e-6, 1) + Band(6, 7, 1)))


def test_the_ground_air_ground_cycle(fpx):
    """Rainflow on 40 flights gives 5.8e-3. Each state's extreme is about 4 std, so the range is about 172."""
    line = f"fatigue m.yaml {CURVE} --duration 40h"
    counted = fpx.ask(line, states(*FLIGHT, order="listed"))
    assert counted["damage"] == pytest.approx([5.8e-3], rel=0.06)
    assert "changes-of-state" not in counted.codes
    omitted = fpx.ask(line, states(*FLIGHT))
    assert omitted["damage"] == pytest.approx([8.9e-5], rel=0.02)
    assert "about 171" in omitted.err


def test_states_without_durations_have_no_order(fpx):
    weighted = {"states": [{"model": model, "weight": time} for model, time in FLIGHT]}
    assert "over 140" in fpx.ask(f"fatigue m.yaml {CURVE}", {"climate": weighted}).err
    assert "duration" in fpx.refuses(f"fatigue m.yaml {CURVE}", {"climate": {**weighted, "order": "listed"}})


def test_equal_states_add_nothing_in_any_order(fpx):
    alone = fpx.ask(f"fatigue m.yaml {CURVE}", RIPPLE)["life"]
    for more in ({}, {"order": "listed"}):
        answer = fpx.ask(
            f"fatigue m.yaml {CURVE}", states((RIPPLE, 900), ({"spectrum": band(0.9, 1.1, 4)}, 600), **more)
        )
        assert (answer["life"], answer.codes) == (pytest.approx(alone, rel=0.005), [])


@pytest.mark.parametrize(
    ("mean", "factor"),
    [({"sxx": -250}, 1), ({"sxx": 250}, 32), ({"sxx": 250, "syy": 250, "szz": 250}, 32), ({"sxy": -250}, 32)],
)
def test_goodman_takes_the_greatest_static_tension(fpx, mean, factor):
    """Rayleigh's closed form gives 1.9283e-5 a second without a mean, and half the strength doubles the stress."""
    spec = {"stress": {"sources": [{"spectrum": band(9, 11, 1), "stress": {"sxx": 20}}], "mean": mean}}
    answer = fpx.ask(f"fatigue m.yaml {CURVE} --goodman --ultimate-strength 500", spec)
    assert answer["damage_rate"] == pytest.approx([1.9283e-5 * factor], rel=1e-3)


@pytest.mark.parametrize(("per_cycle", "ripple", "warned"), [(3.1, 10, True), (12.3, 10, False), (3.1, 0.1, False)])
def test_a_coarsely_sampled_ripple_on_a_slower_load(fpx, per_cycle, ripple, warned):
    phase = math.tau * np.arange(3000) / per_cycle
    np.save(fpx.folder / "r.npy", 50 * np.sin(phase / 100) + ripple * np.sin(phase))
    for command in ("cycles", "fatigue --sn-slope 3 --sn-constant 1e12 --sn-stress range"):
        assert ("coarse-sampling" in fpx.ask(f"{command} --record r.npy --dt 1s").codes) == warned


def test_tensors_of_equal_von_mises_stress_may_lie_far_apart(fpx):
    """The static stresses are 200 apart, and the fluctuation adds about 4 at each end."""
    covariance = {"stress": np.diag([1.0, 0, 0]).tolist(), "rate": np.diag([40.0, 0, 0]).tolist()}
    stays = [({"stress": {"covariance": covariance, "mean": {"sxx": mean}}}, 1800) for mean in (-100, 100)]
    answer = fpx.ask(f"fatigue m.yaml {CURVE} --duration 1h", json.loads(json.dumps(states(*stays, order="listed"))))
    assert answer["damage"] == pytest.approx([208**5 / 1e15], rel=0.01)


def test_a_level_between_two_states_is_passed_once_a_flight(fpx):
    spec = states(*FLIGHT)
    assert "changes-of-state" in fpx.ask("crossing-rate m.yaml --level 30", spec).codes
    assert "changes-of-state" not in fpx.ask("crossing-rate m.yaml --level 110", spec).codes
    answer = fpx.ask("cycles m.yaml --level 0 --up-to 60 --set climate.order=listed", spec)
    assert answer["bound"] == pytest.approx([1 / 3600], rel=1e-3)
