"""Fatigue damage and life."""

import math

import numpy as np
import pytest
from scipy.integrate import trapezoid

import fpx as library
from fpx.fatigue.formulas import FORMULAS
from fpx.fatigue.sn_curve import SnCurve
from fpx.models.translation.hermite import Hermite
from fpx.models.translation.marginal import marginal
from fpx.models.translation.process import Translation
from fpx.questions.fatigue import fatigue_life

POINTS = [[1, 0], [5, 40], [15, 40], [20, 0.5], [80, 0.5], [90, 5], [110, 5], [120, 0]]
BIMODAL = {"spectrum": {"type": "table", "frequency_unit": "Hz", "interpolation": "linear", "points": POINTS}}
FLIFE_2_3 = {
    "narrow-band": 702147.4,
    "dirlik": 1636430.0,
    "tovo-benasciutti": 1569953.0,
    "zhao-baker": 938774.0,
    "wirsching-light": 922661.9,
    "single-moment": 1634778.0,
}
CURVE = "--sn-slope 3 --sn-constant 1e6 --sn-stress range"
TWO_SLOPES = SnCurve(3, 2e6 * 90**3, "range", second_slope=5, knee_cycles=5e6)
UNIT = library.Gaussian(library.Moments(std=1, tz=1))


def record(fpx, values):
    return fpx.write("x.csv", "time (s),stress\n" + "".join(f"{time},{x}\n" for time, x in enumerate(values)))


@pytest.mark.parametrize(("method", "life"), FLIFE_2_3.items())
def test_lives_agree_with_flife(fpx, method, life):
    line = f"fatigue m.yaml --sn-slope 5 --sn-constant 1e16 --sn-stress amplitude --method {method}"
    assert fpx.ask(line, BIMODAL)["life"] == [pytest.approx(life, rel=1e-3)]


@pytest.mark.parametrize(
    ("values", "damage"),
    [([-2, 1, -3, 5, -1, 3, -4, 4, -2], 1094e-6), (np.repeat([-2, 1, -3, 5, -1, 3, -4, 4, -2], 2), 1094e-6),
     ([1, 2, 3, 4, 5], 32e-6)],
)  # fmt: skip
def test_damage_of_a_record_by_hand(fpx, values, damage):
    [row] = fpx.ask(f"fatigue --record {record(fpx, values)} {CURVE}").rows
    assert (row["damage"], row["life"]) == pytest.approx((damage, (len(values) - 1) / damage), rel=1e-12)
    assert (row["method"], row["residue"]) == ("rainflow", "half")


def test_two_slopes_and_goodman_agree_with_fatpack():
    """fatpack 0.7.8: BiLinearEnduranceCurve(90), and find_goodman_equivalent_stress(100, 120, 500)."""
    endurance = [2003545573.028908, 20516306.667816028, 4250728.862973762, 432000.0]
    assert 1 / TWO_SLOPES.damage(np.array([20, 50, 70, 150]) / 2) == pytest.approx(endurance)
    goodman = SnCurve(1, 1, "range", goodman_strength=500)
    assert goodman.damage(50, np.array([120, -120])) == pytest.approx([131.57894737, 100])


@pytest.mark.parametrize(("scale", "shape"), [(5, 1), (30, 2), (400, 1.3)])
def test_the_mean_damage_of_two_slopes_agrees_with_quadrature(scale, shape):
    amplitudes = np.linspace(0, 50 * scale, 400_001)
    integral = trapezoid(TWO_SLOPES.damage(amplitudes) * -np.gradient(np.exp(-((amplitudes / scale) ** shape))))
    assert TWO_SLOPES.weibull_damage(scale, shape) / integral == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize("name", FORMULAS)
def test_a_single_frequency_gives_the_rayleigh_damage(name):
    """Rychlik's Example 11. Nodes without variance, and at any scale, share the array."""
    std = np.array([0.0, 1e-9, 1.0, 1e9])
    rate = FORMULAS[name](lambda order: std**2 * math.tau**order, SnCurve(4, 1.0, "amplitude"))
    assert rate == pytest.approx(8 * std**4, rel=1e-6, abs=0)


def test_the_bound_from_crossings_matches_closed_forms():
    curve = SnCurve(2, 1.0, "range")
    assert fatigue_life(Translation(UNIT, Hermite(0, 3)), curve)["damage_rate"] == pytest.approx(8, rel=1e-5)
    # For exp(s Z), E[(exp(s R) - exp(-s R))^2] over a Rayleigh R is 2 b sqrt(pi / 2) exp(b^2 / 2) erf(b / sqrt 2).
    b = 2 * 0.5
    exact = 2 * b * math.sqrt(math.pi / 2) * math.exp(b * b / 2) * math.erf(b / math.sqrt(2))
    lognormal = Translation(UNIT, marginal("lognormal", math.exp(0.125), math.sqrt(math.exp(0.5) - math.exp(0.25))))
    assert fatigue_life(lognormal, curve)["damage_rate"] == pytest.approx(exact, rel=1e-5)


def test_a_tail_too_heavy_for_the_slope_is_refused():
    load = Translation(UNIT, marginal("student-t", 0.0, 1.0, {"df": 4}))
    with pytest.raises(library.FpxError, match="does not converge"):
        fatigue_life(load, SnCurve(5, 1.0, "range"))


@pytest.mark.parametrize("skewed", [False, True])
def test_simulation_reaches_the_bound_at_slope_one(skewed):
    """At slope 1 the damage is half the total variation, for which the bound is exact (Rychlik, eq. 3.11)."""
    load = library.Gaussian(library.Band(1, 9, 2.0))
    report = fatigue_life(Translation(load, Hermite(0.6, 4)) if skewed else load, SnCurve(1, 1, "range"), method="all")
    ratios = dict(zip(report["method"], report["ratio"], strict=True))
    assert ratios["narrow-band"] == pytest.approx(1, abs=0.01)
    assert 0 < report["standard_error"][-1] < 0.02 * report["life"][-1]


def test_all_methods_side_by_side(fpx):
    outcome = fpx.ask("fatigue specs/weld.yaml --duration 500h --method all --accuracy 0.1 --plot f.svg")
    ratios = dict(zip(outcome["method"], outcome["ratio"], strict=True))
    assert list(ratios) == ["narrow-band", "dirlik", "tovo-benasciutti", "zhao-baker", "simulation"]
    assert ratios["narrow-band"] == max(ratios.values()) > 1.3
    assert any("wirsching-light, single-moment left out" in text for text in outcome.json["assumptions"])


def test_the_damage_limit_sets_the_exit_status(fpx):
    assert fpx.ask("fatigue specs/weld.yaml --duration 500h")["passed"] == [True]
    assert fpx.ask("fatigue specs/weld.yaml --duration 500h,2000h", status=1)["passed"] == [True, False]
    assert fpx.ask("fatigue specs/weld.yaml --duration 2000h --damage-limit 1")["damage_limit"] == [1]
    assert {"limit-unchecked", "wide-band"} <= set(fpx.ask("fatigue specs/weld.yaml").codes)


def test_a_simulated_damage_passes_only_with_its_whole_interval(fpx):
    line = "fatigue specs/weld.yaml --duration 500h --method simulation --accuracy 0.1"
    [damage] = fpx.ask(line)["damage"]
    assert "undecided" in fpx.ask(f"{line} --damage-limit {1.001 * damage}", status=1).codes


def test_goodman_scales_the_stress(fpx):
    spec = {"moments": {"std": 10, "tz": "1 s"}, "mean": 100}
    plain, corrected = (
        fpx.ask(f"fatigue m.yaml {CURVE} {more}", spec)["life"][0] for more in ("", "--goodman --ultimate-strength 500")
    )
    assert corrected == pytest.approx(plain * 0.8**3)
    assert "fails statically" in fpx.refuses(f"fatigue m.yaml {CURVE} --goodman --ultimate-strength 90")


def test_a_climate_sums_its_states(fpx):
    states = [(0.9, 1, 2), (0.1, 3, 5)]
    models = [{"weight": p, "model": {"moments": {"std": std, "tz": f"{tz} s"}}} for p, std, tz in states]
    rate = sum(p / tz * (2 * math.sqrt(2) * std) ** 3 * math.gamma(2.5) / 1e6 for p, std, tz in states)
    assert fpx.ask(f"fatigue m.yaml {CURVE}", {"climate": {"states": models}})["life"] == [pytest.approx(1 / rate)]


def test_simulation_over_a_table_of_sea_states(fpx):
    """At slope 1 the bound is exact."""
    line = (
        "fatigue specs/site.yaml --set 'climate.spectrum.cutoff=3 rad/s' --sn-slope 1 --sn-constant 1 --sn-stress range"
    )
    bound, simulated = (fpx.ask(f"{line} --method {name}")["life"][0] for name in ("narrow-band", "simulation"))
    assert simulated == pytest.approx(bound, rel=0.015)


def test_stress_goes_through_the_equivalent_spectrum(fpx):
    band = {"type": "band", "from": "10 Hz", "to": "30 Hz", "std": 1}
    tensor = fpx.ask(f"fatigue m.yaml {CURVE}", {"stress": {"sources": [{"spectrum": band, "stress": {"sxy": 2}}]}})
    scalar = fpx.ask(f"fatigue m.yaml {CURVE}", {"spectrum": {**band, "std": 2 * math.sqrt(3)}})
    assert tensor["life"] == pytest.approx(scalar["life"])
    assert "equivalent-stress" in tensor.codes


def test_a_record_without_times_has_a_damage_but_no_life(fpx):
    fpx.write("x.txt", "0\n4\n")
    outcome = fpx.ask(f"fatigue --record x.txt {CURVE}")
    assert (outcome["damage"], outcome["life"], outcome.codes) == ([pytest.approx(32e-6)], [None], ["no-time"])
    assert "--dt" in fpx.refuses(f"fatigue --record x.txt {CURVE} --duration 1h")


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("specs/jonswap.yaml --sn-slope 3 --sn-constant 1e12", "amplitude"),
        ("specs/jonswap.yaml", "--sn-slope"),
        (f"specs/jonswap.yaml {CURVE} --method dirlik", "cutoff"),
        (f"specs/jonswap.yaml {CURVE} --method rainflow", "record"),
        (f"specs/jonswap.yaml {CURVE} --sn-second-slope 5", "--sn-knee-cycles"),
        (f"specs/jonswap.yaml {CURVE} --damage-limit 0.3", "--duration"),
        (f"specs/jonswap.yaml {CURVE} --residue full", "rainflow"),
        (f"specs/jonswap.yaml {CURVE} --goodman", "strength"),
        (f"specs/wind-pressure.yaml {CURVE} --method dirlik", "narrow-band"),
        ("specs/weld.yaml --sn-slope 0.1", "Basquin"),
        ("specs/weld.yaml --sn-slope nan", "not a number"),
        ("specs/weld.yaml --method single-moment", "one slope"),
    ],
)
def test_refusals(fpx, line, word):
    assert word in fpx.refuses(f"fatigue {line}")


def test_many_states_are_drawn_rather_than_each_simulated(fpx):
    """A narrow band reaches the narrow-band bound, which is known in closed form."""
    band = {"type": "band", "from": "0.95 Hz", "to": "1.05 Hz"}
    states = [{"weight": 1 / 12, "model": {"spectrum": {**band, "std": std}}} for std in range(1, 13)]
    outcome = fpx.ask(f"fatigue m.yaml {CURVE} --method simulation", {"climate": {"states": states}})
    expected = np.mean((2 * math.sqrt(2) * np.arange(1, 13)) ** 3) * math.gamma(2.5) / 1e6
    assert outcome["damage_rate"] == pytest.approx([expected], rel=0.04)
