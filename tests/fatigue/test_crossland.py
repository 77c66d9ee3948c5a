"""Crossland's criterion."""

import math

import numpy as np
import pytest

LIMITS = "--tension-limit 313 --torsion-limit 196"
CHECK = f"crossland m.yaml --duration 1h {LIMITS}"
ALPHA = 3 * 196 / 313 - math.sqrt(3)
RATE = math.sqrt((40**2 + 40 * 60 + 60**2) / 3)
INDEPENDENT = (20, 40, {"sxx": 50}), (60, 100, {"syy": 40}), (100, 140, {"sxy": 28})


def band(low, high, std=1.0):
    return {"type": "band", "from": f"{low} Hz", "to": f"{high} Hz", "std": std}


def spec(*loads, std=1.0, **mean):
    sources = [{"spectrum": band(low, high, std), "stress": stress} for low, high, stress in loads]
    return {"stress": {"sources": sources, "mean": mean}}


@pytest.mark.parametrize(
    ("model", "utilisation"),
    [
        (spec((40, 60, {"sxx": 50})), 0.8236803),
        ({"spectrum": band(40, 60, 50)}, 0.8236803),
        (spec(*INDEPENDENT, sxx=150, sxy=80), 1.00645),
        (spec((40, 60, {"sxx": 52, "sxy": "30j"})), 0.8470013),
    ],
)
def test_utilisation_of_a_separate_surface_integral(fpx, model, utilisation):
    [row] = fpx.ask(CHECK, model, status=int(utilisation > 1)).rows
    assert row["utilisation"] == pytest.approx(utilisation, rel=1e-4)
    assert row["utilisation"] == pytest.approx((row["shear_amplitude"] + ALPHA * row["hydrostatic_max"]) / 196)
    assert row["passed"] is (utilisation <= 1)


def test_the_factors_and_the_duration_bring_the_utilisation_to_one(fpx):
    load = 40, 60, {"sxx": 40, "sxy": 12}
    [row] = fpx.ask(CHECK, spec(load, sxx=300)).rows
    factor = row["load_factor"]
    for line, model in (
        (CHECK, spec(load, std=factor, sxx=300 * factor)),
        (CHECK, spec(load, std=row["dynamic_load_factor"], sxx=300)),
        (f"crossland m.yaml --duration {row['limit_duration']}s {LIMITS}", spec(load, sxx=300)),
    ):
        assert fpx(f"{line} --json", model)["utilisation"] == pytest.approx([1], rel=1e-5)


def test_pure_torsion_violates_the_criterion_when_it_passes_the_torsion_limit(fpx):
    [row] = fpx.ask(CHECK, spec((40, 60, {"sxy": 28}), sxy=500)).rows
    assert row["hydrostatic_max"] == 0
    assert row["probability"] == pytest.approx(-math.expm1(-2 * RATE * 3600 * math.exp(-49 / 2)), rel=2e-3)


def test_dominant_is_rychliks_closed_form(fpx):
    """His eqs. 1.19 and 2.15."""
    shear, pressure = (
        peak + np.euler_gamma / peak for peak in (math.sqrt(2 * math.log(sides * RATE * 3600)) for sides in (2, 1))
    )
    expected = (50 * shear / math.sqrt(3) + ALPHA * 50 / 3 * pressure) / 196
    outcome = fpx.ask(f"{CHECK} --method dominant", spec((40, 60, {"sxx": 50})))
    assert outcome["utilisation"] == pytest.approx([expected], rel=1e-5)
    assert not outcome.codes
    assert fpx.ask(f"{CHECK} --method dominant", spec(*INDEPENDENT)).codes == ["unsafe-method"]


def test_simulation_against_maxima_of_plain_paths(fpx):
    rng, hertz = np.random.default_rng(0), np.fft.rfftfreq(1 << 20, 1 / 1024)
    noise = (rng.normal(size=len(hertz)) + 1j * rng.normal(size=len(hertz))) * (np.abs(hertz - 50) < 4)
    paths = np.fft.irfft(noise).reshape(-1, 1024)
    paths *= 50 / paths.std()
    line, model = "crossland m.yaml --duration 1s --method simulation --accuracy 0.1", spec((46, 54, {"sxx": 50}))
    [row] = fpx.ask(f"{line} --tension-limit 16 --torsion-limit 10", model, status=1).rows
    assert row["shear_amplitude"] == pytest.approx(np.abs(paths).max(axis=1).mean() / math.sqrt(3), rel=0.02)
    assert row["hydrostatic_max"] == pytest.approx(paths.max(axis=1).mean() / 3, rel=0.02)


def test_a_simulated_utilisation_passes_only_if_its_interval_does(fpx):
    line, model = "crossland m.yaml --duration 1h --method simulation --accuracy 0.1", {"spectrum": band(30, 70, 50)}
    [row] = fpx.ask(f"{line} {LIMITS}", model).rows
    scale = row["utilisation"] + row["standard_error"]
    close = fpx.ask(f"{line} --tension-limit {313 * scale} --torsion-limit {196 * scale}", model, status=1)
    assert close["utilisation"][0] < 1
    assert "inconclusive" in close.codes


def test_an_option_overrides_the_material(fpx):
    model = {"spectrum": band(40, 60, 50), "material": {"tension_limit": 313, "torsion_limit": 150}}
    line = "crossland m.yaml --duration 1h"
    assert "negative-alpha" in fpx.ask(line, model).codes
    assert fpx.ask(f"{line} --torsion-limit 196")["utilisation"] == pytest.approx([0.8236803], rel=1e-5)


def test_a_chosen_component_does_not_hide_the_rest_of_the_tensor(fpx):
    model = spec(*INDEPENDENT)
    model["stress"]["component"] = "sxy"
    assert fpx.ask(CHECK, model)["utilisation"] == pytest.approx([0.9690669], rel=1e-4)


def test_refusals(fpx):
    model = spec(*INDEPENDENT)
    assert "no torsion limit" in fpx.refuses("crossland m.yaml --duration 1h --tension-limit 313", model)
    assert "needs a duration" in fpx.refuses(f"crossland m.yaml {LIMITS}")
    assert "above zero" in fpx.refuses("crossland m.yaml --duration 1h --tension-limit 0 --torsion-limit 1")
    assert "past the limit" in fpx.refuses(CHECK, spec((40, 60, {"sxx": 1e300})))
    assert "factor on its limits" in fpx.refuses(f"crossland specs/system.yaml --duration 1h {LIMITS}")
    assert "leaves out the cycles" in fpx.refuses(f"crossland specs/wave-groups.yaml --duration 1h {LIMITS}")
    assert "each state" in fpx.refuses(CHECK, {"climate": {"states": [{"model": model, "weight": 1}]}})
