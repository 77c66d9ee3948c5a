"""Named S-N curves, the cut-off, and the factors on the stress."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import fpx as library
from fpx.fatigue.code_curves import code_curve
from fpx.fatigue.sn_curve import SnCurve
from fpx.models.translation.hermite import Hermite
from fpx.models.translation.process import Translation
from fpx.questions.fatigue import fatigue_life

# The fatigue limit at 1e7 cycles, a column of DNV-RP-C203's tables that fpx does not hold (from a public copy).
LIMITS = {"B1": 106.97, "B2": 93.59, "C": 73.10, "C1": 65.50, "C2": 58.48, "D": 52.63, "E": 46.78, "F": 41.52}
LIMITS |= {"F1": 36.84, "F3": 32.75, "G": 29.24, "W1": 26.32, "W2": 23.39, "W3": 21.05}
BAND = {"unit": "MPa", "spectrum": {"type": "band", "from": "0.9 Hz", "to": "1.1 Hz", "std": 6}}
ZERO_RATE = math.sqrt(1 + 0.01 / 3)


def five_cycles(fpx, size, unit="MPa"):
    fpx.write("r.csv", f"stress ({unit})\n" + f"0\n{size}\n" * 5 + "0\n")
    return "fatigue --record r.csv --dt 1s"


def eurocode_damage(size, category=71):
    knee = category * 0.4 ** (1 / 3)
    return (size / category) ** 3 / 2e6 if size > knee else (size / knee) ** 5 / 5e6 * (size > knee * 0.05**0.2)


def rayleigh_rate(std, damage, breaks):
    def density(size):
        return damage(size) * size / (4 * std**2) * math.exp(-(size**2) / (8 * std**2))

    return quad(density, 0, max(breaks) + 30 * std, points=breaks, epsabs=0)[0]


@pytest.mark.parametrize(("place", "knee"), [("air", 1e7), ("seawater", 1e6)])
@pytest.mark.parametrize(("detail", "limit"), LIMITS.items())
def test_dnv_curves_pass_through_their_fatigue_limit_and_join_at_the_knee(place, knee, detail, limit):
    curve = code_curve(f"dnv-2016-{place}-{detail}").curve
    assert curve.damage(limit / 2) == pytest.approx(1e-7, rel=3e-3)
    assert curve.damage(curve.knee_amplitude * np.array([0.999999, 1.000001])) == pytest.approx(1 / knee, rel=3e-3)


@pytest.mark.parametrize(
    ("name", "size", "damage"),
    [
        ("dnv-2016-air-D", 100, 3.427441e-06),
        ("DNV-2016-air-d", 40, 5 * 40**5 / 10**15.606),
        ("dnv-2016-seawater-D", 100, 5e6 / 10**11.764),
        ("eurocode-71", 71, 5 / 2e6),
        ("eurocode-71", 40, 2.613615e-07),
        ("eurocode-71", 28.7, 0),  # The cut-off is 0.405 times the category.
    ],
)
def test_five_cycles_by_hand(fpx, name, size, damage):
    outcome = fpx.ask(f"{five_cycles(fpx, size)} --sn-curve {name}")
    assert outcome["damage"] == [pytest.approx(damage, rel=1e-6, abs=0)]
    assert any("checked against your edition" in text for text in outcome.json["assumptions"])


@pytest.mark.parametrize(("unit", "size"), [("Pa", 1e8), ("N/mm²", 100), ("ksi", 14.503774)])
def test_a_known_unit_of_stress_is_converted(fpx, unit, size):
    assert fpx.ask(f"{five_cycles(fpx, size, unit)} --sn-curve dnv-2016-air-D")["damage"] == [
        pytest.approx(3.427441e-06)
    ]


def test_any_other_unit_is_asked_about_and_the_hint_works(fpx):
    line = f"{five_cycles(fpx, 50, 'kN')} --sn-curve dnv-2016-air-D"
    assert "stress per unit" in fpx.refuses(line)
    assert "kN" in fpx.refuses(f"{line} --set unit=MPa")
    assert fpx.ask(f"{line} --set 'transfer={{type: gain, value: 2}}' --set unit=MPa")["damage"] == [
        pytest.approx(3.427441e-06)
    ]
    assert "unit=MPa" in fpx.refuses("fatigue m.yaml --sn-curve eurocode-71", {"spectrum": BAND["spectrum"]})


@pytest.mark.parametrize(("more", "factor"), [("--scf 1.5", 1.5), ("--thickness 5cm", 2**0.2), ("--thickness 16mm", 1)])
def test_factors_raise_the_range_across_the_knee(fpx, more, factor):
    outcome = fpx.ask(f"{five_cycles(fpx, 50)} --sn-curve eurocode-71 {more}")
    assert outcome["damage"] == [pytest.approx(5 * eurocode_damage(50 * factor))]


def test_every_method_holds_the_cut_off_and_the_factors_or_is_left_out(fpx):
    """At this level the cut-off takes over a quarter of the damage, and the methods agree on a narrow band."""
    line = "fatigue m.yaml --sn-curve eurocode-71 --scf 1.1 --thickness 30mm --method all --accuracy 0.03"
    outcome = fpx.ask(line, BAND)
    rate = ZERO_RATE * rayleigh_rate(6 * 1.1 * 1.2**0.2, eurocode_damage, [71 * 0.4 ** (1 / 3) * 0.05**0.2, 52.3])
    assert outcome["method"] == ["narrow-band", "dirlik", "tovo-benasciutti", "zhao-baker", "simulation"]
    assert outcome["damage_rate"][0] == pytest.approx(rate, rel=1e-4, abs=0)
    assert outcome["damage_rate"] == pytest.approx([rate] * 5, rel=0.1, abs=0)
    own = "--sn-slope 3 --sn-constant 1e12 --sn-stress range --sn-cutoff 30"
    assert "cut-off" in fpx.refuses(f"fatigue m.yaml {own} --method single-moment")
    assert "cut-off" in fpx.refuses(f"fatigue m.yaml {own} --method simulation --scf 0.2")


@pytest.mark.parametrize("cutoff", [1.0, 4.03, 9.0])
@pytest.mark.parametrize("second", [{}, {"second_slope": 5, "knee_cycles": 1e6 / 5**3}])
def test_the_cut_off_against_quadrature_for_a_gaussian_load_and_by_crossings(cutoff, second):
    curve, load = SnCurve(3, 1e6, "range", cutoff=cutoff, **second), library.Gaussian(library.Moments(std=1, tz=1))
    rate = rayleigh_rate(1, lambda s: (s > cutoff) * s**3 / 1e6 * (min(s / 5, 1) ** 2 if second else 1), [cutoff, 5])
    assert fatigue_life(load, curve)["damage_rate"] == pytest.approx(rate, rel=1e-6, abs=0)
    same = Translation(load, Hermite(0.0, 3.0))
    assert fatigue_life(same, curve)["damage_rate"] == pytest.approx(rate, rel=0.01, abs=0)


def test_a_map_holds_them_as_one_node_does(fpx):
    line = "map specs/plate.yaml --duration 1h --top 1"
    own = "--sn-slope 3 --sn-stress range --sn-constant"
    [row] = fpx(f"{line} {own} 1e12 --json").rows
    cut = 4 * row["rms"]
    [raised] = fpx(f"{line} {own} 1e12 --scf 2 --sn-cutoff {2 * cut} --json").rows
    [lowered] = fpx(f"{line} {own} 1.25e11 --sn-cutoff {cut} --json").rows
    assert raised["life"] == pytest.approx(lowered["life"]) and raised["life"] > 1.2 * row["life"] / 8
    named = fpx(f"{line} --sn-curve eurocode-71 --thickness 800mm --json")
    typed = fpx(f"{line} {own} {2e6 * 35.5**3} --sn-second-slope 5 --sn-knee-cycles 5e6 --sn-cutoff-cycles 1e8 --json")
    assert named["life"] == pytest.approx(typed["life"])


def test_a_curve_in_the_options_takes_the_place_of_the_specs(fpx):
    named = fpx.ask("fatigue specs/weld.yaml --sn-curve dnv-2016-air-D")
    assert named["life"] == pytest.approx(fpx.ask("fatigue specs/weld.yaml")["life"], rel=3e-3)
    spec = BAND | {"material": {"sn": {"curve": "eurocode-71"}}}
    own = fpx.ask("fatigue m.yaml --sn-slope 2 --sn-constant 1e9 --sn-stress amplitude", spec)
    assert own["damage_rate"] == [pytest.approx(ZERO_RATE * 72e-9)]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("--sn-curve dnv-2024-air-D", "dnv-2016-air-X"),
        ("--sn-curve eurocode-72", "160, 140"),
        ("--sn-curve eurocode-71 --sn-slope 4", "its own slope"),
        ("--sn-curve eurocode-71 --thickness 40", "40mm"),
        ("--sn-curve eurocode-71 --sn-cutoff 9 --sn-cutoff-cycles 1e9", "both"),
        ("--sn-slope 3 --sn-constant 1e12 --sn-stress range --thickness 40mm", "exponent"),
    ],
)
def test_refusals(fpx, more, words):
    assert words in fpx.refuses(f"fatigue m.yaml {more}", BAND)


@pytest.mark.slow
def test_a_calm_state_below_the_cut_off_does_not_stall_a_simulation(fpx):
    states = [{"weight": 1, "model": {"spectrum": BAND["spectrum"] | {"std": std}}} for std in (2.5, 12)]
    line = "fatigue m.yaml --sn-curve eurocode-71 --method simulation --accuracy 0.05"
    rate = ZERO_RATE * rayleigh_rate(12, eurocode_damage, [28.735, 52.3]) / 2
    assert fpx.ask(line, {"unit": "MPa", "climate": {"states": states}})["damage_rate"] == [
        pytest.approx(rate, rel=0.1, abs=0)
    ]


@pytest.mark.parametrize(("thickness", "warned"), [("40m", True), ("150mm", False)])
def test_a_thickness_in_the_wrong_unit(fpx, thickness, warned):
    outcome = fpx.ask(f"fatigue specs/weld.yaml --sn-curve dnv-2016-air-D --thickness {thickness}")
    assert ("thick-plate" in outcome.codes) == warned
