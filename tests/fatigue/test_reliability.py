"""Equivalent loads, and the probability of fatigue failure."""

import math

import numpy as np
import pytest
from scipy.stats import norm

SN = {"slope": 3, "constant": 1e12, "stress": "range", "scatter": 0.2}
BAND = {"type": "band", "from": "0.9 Hz", "to": "1.1 Hz", "std": 20}
SPEC = {"unit": "MPa", "spectrum": BAND, "material": {"sn": SN}}
ZERO_RATE = math.sqrt(1 + 0.01 / 3)
ASTM = "load (MPa)\n" + "".join(f"{10 * x}\n" for x in [-2, 1, -3, 5, -1, 3, -4, 4, -2])
ASTM_CYCLES = {30: 0.5, 40: 1.5, 60: 0.5, 80: 1.0, 90: 0.5}  # ASTM E1049, figure 6, times ten


def moment_of_ranges(std, slope):
    """Of Rayleigh amplitudes."""
    return (2 * math.sqrt(2) * std) ** slope * math.gamma(1 + slope / 2)


RATE = ZERO_RATE * moment_of_ranges(20, 3) / 1e12


@pytest.mark.parametrize(
    ("more", "cycles"),
    [("--dt 2s", 16), ("--equivalent-cycles 1e3", 1e3), ("--dt 2s --equivalent-cycles 1e7 --duration 160s", 1e6)],
)
def test_the_equivalent_range_of_a_record(fpx, more, cycles):
    outcome = fpx.ask(f"fatigue --record {fpx.write('r.csv', ASTM)} --equivalent-load --sn-slope 10 {more}")
    expected = (sum(count * size**10 for size, count in ASTM_CYCLES.items()) / cycles) ** 0.1
    assert outcome["equivalent_range"] == [pytest.approx(expected)]


@pytest.mark.slow
def test_the_equivalent_range_of_a_spectrum_and_of_a_climate(fpx):
    line = "fatigue m.yaml --equivalent-load --sn-slope 4"
    expected = (ZERO_RATE * moment_of_ranges(20, 4)) ** 0.25
    assert fpx.ask(line, SPEC)["equivalent_range"] == [pytest.approx(expected)]
    assert fpx.ask(f"{line} --scf 2 --equivalent-cycles 225 --duration 1h")["equivalent_range"] == [
        pytest.approx(4 * expected)
    ]
    [row] = fpx.ask(f"{line} --method simulation --accuracy 0.05").rows
    assert abs(row["equivalent_range"] - expected) < 4 * row["standard_error"] < 0.06 * expected
    curve = "--sn-slope 5 --sn-constant 1 --sn-stress range"
    [rate] = fpx.ask(f"fatigue specs/mission.yaml {curve}")["damage_rate"]
    assert fpx.ask("fatigue specs/mission.yaml --equivalent-load --sn-slope 5")["equivalent_range"] == [
        pytest.approx(rate**0.2)
    ]


def test_a_large_load_and_a_steep_slope_do_not_overflow(fpx):
    outcome = fpx.ask("fatigue m.yaml --equivalent-load --sn-slope 40", {"spectrum": BAND | {"std": 1e9}})
    assert outcome["equivalent_range"] == [pytest.approx(1e9 * (ZERO_RATE * moment_of_ranges(1, 40)) ** (1 / 40))]


def test_the_probability_by_rychliks_equations(fpx):
    outcome = fpx.ask("fatigue m.yaml --duration 20d,1h", SPEC)
    index = -np.log10(RATE * np.array([20 * 86400, 3600])) / 0.2
    assert outcome["reliability_index"] == pytest.approx(index)
    assert outcome["probability"] == pytest.approx([0.02859457, norm.sf(index[1])], rel=1e-5, abs=0)


def test_the_life_at_a_risk_with_an_uncertain_stress(fpx):
    outcome = fpx.ask("fatigue m.yaml --probability 1e-4,50% --stress-uncertainty 20%", SPEC)
    spread = math.hypot(0.2, 3 * math.sqrt(math.log(1.04)) / math.log(10))
    assert outcome["life"] == pytest.approx([10 ** (spread * norm.ppf(1e-4)) / RATE, 1 / RATE])
    assert outcome["nominal_life"] == pytest.approx([1 / RATE] * 2)


def test_a_design_curve_fails_at_its_life_one_time_in_44(fpx):
    line = "fatigue m.yaml --sn-curve dnv-2016-air-D"
    [life] = fpx.ask(line, SPEC)["life"]
    assert fpx.ask(f"{line} --duration {life}s")["probability"] == [pytest.approx(norm.cdf(-2))]
    assert fpx.ask(f"{line} --probability 0.5")["life"] == [pytest.approx(life * 10**0.4)]
    typed = fpx.ask(f"fatigue m.yaml --set material.sn.below_median=2 --duration {1 / RATE}s")
    assert typed["reliability_index"] == [pytest.approx(2)]


@pytest.mark.parametrize("duration", [1e7, 1e8, 1e9])
def test_an_uncertain_stress_on_a_bent_curve_against_monte_carlo(fpx, duration):
    rng = np.random.default_rng(0)
    sizes = 0.6 * np.outer(rng.lognormal(0, math.sqrt(math.log(1.09)), 200_000), list(ASTM_CYCLES))
    knee = 71 * 0.4 ** (1 / 3)
    each = np.where(sizes > knee, (sizes / knee) ** 3, (sizes / knee) ** 5 * (sizes > knee * 0.05**0.2)) / 5e6
    failed = duration / 8 * each @ list(ASTM_CYCLES.values()) > 10 ** rng.normal(0.4, 0.2, len(sizes))
    line = f"fatigue --record {fpx.write('r.csv', ASTM)} --dt 1s --sn-curve eurocode-71 --scf 0.6 --sn-scatter 0.2"
    [chance] = fpx.ask(f"{line} --stress-uncertainty 0.3 --duration {duration}s")["probability"]
    assert chance == pytest.approx(failed.mean(), rel=0.04)
    assert fpx.ask(f"{line} --stress-uncertainty 0.3 --probability {chance}")["life"] == [pytest.approx(duration)]


def test_a_load_below_the_cut_off_can_fail_only_if_it_is_uncertain(fpx):
    line = f"fatigue --record {fpx.write('r.csv', ASTM)} --dt 1s --sn-curve eurocode-71 --scf 0.3 --sn-scatter 0.2"
    assert fpx.ask(f"{line} --duration 1e5y")["probability"] == [0]
    [chance] = fpx.ask(f"{line} --duration 1e5y --stress-uncertainty 0.1")["probability"]
    passes = norm.sf(math.log(28.735 / 27) / math.sqrt(math.log(1.01)))
    assert chance == pytest.approx(passes, rel=0.02)


@pytest.mark.parametrize("years", [1, 30])
def test_a_tone_just_below_the_cut_off_against_quadrature(fpx, years):
    """Its damage jumps from nothing as the stress passes the cut-off."""
    scores, knee = np.linspace(0, 7, 70001), 71 * 0.4 ** (1 / 3)
    sizes = 27 * np.exp(math.sqrt(math.log(1.01)) * scores)
    damages = 5 * years * 31557600 * np.minimum((sizes / knee) ** 3, (sizes / knee) ** 5) / 5e6
    failing = norm.cdf(np.log10(damages) / 0.2 - 2) * (sizes > knee * 0.05**0.2)
    record = fpx.write("r.csv", "s (MPa)\n" + "0\n27\n" * 50)
    line = f"fatigue --record {record} --dt 0.1s --sn-curve eurocode-71 --sn-scatter 0.2 --stress-uncertainty 0.1"
    [chance] = fpx.ask(f"{line} --duration {years}y")["probability"]
    assert chance == pytest.approx(1e-4 * norm.pdf(scores) @ failing, rel=0.015)


@pytest.mark.parametrize(
    ("more", "flag"),
    [
        ("--scf 1.1 --vary material.sn.scf=1,2", "--scf"),
        ("--sn-curve eurocode-71 --vary material.sn.slope=3,4", "--sn-curve"),
        ("--sn-cutoff 20 --vary material.sn.cutoff_cycles=1e7,1e8", "--sn-cutoff"),
        ("--sn-scatter 0.3 --solve material.sn.scatter --until probability=1%", "--sn-scatter"),
        ("--damage-limit 1 --vary Material.damage_limit=0.1,0.3", "--damage-limit"),
    ],
)
def test_a_swept_key_that_an_option_overrides_is_refused(fpx, more, flag):
    assert f"because {flag} overrides it" in fpx.refuses(f"fatigue m.yaml --duration 1d {more}", SPEC)


def test_a_swept_key_goes_with_the_options_for_other_keys(fpx):
    outcome = fpx.ask("fatigue m.yaml --duration 1s --scf 2 --vary material.sn.constant=1e12,2e12", SPEC)
    assert outcome["damage"] == pytest.approx([8 * RATE, 4 * RATE])


def test_a_map_says_that_it_leaves_out_the_scatter(fpx):
    outcome = fpx.ask("map specs/plate.yaml --duration 1h --top 1 --jobs 1 --set material.sn.scatter=0.2")
    assert any("no account of the scatter" in text for text in outcome.json["assumptions"])


@pytest.mark.slow
def test_the_probability_in_a_check_and_in_a_plot(fpx):
    check = {"model": "m.yaml", "run": "fatigue", "with": {"duration": "20d"}}
    fpx.write("m.yaml", SPEC)
    for limit, status in ((0.03, 0), (0.02, 1)):
        fpx.write("c.yaml", {"checks": [{"name": "weld", **check, "require": {"probability": {"max": limit}}}]})
        assert fpx("check c.yaml").status == status
    fpx.ask("fatigue m.yaml --plot risk.svg")
    assert "Probability of failure" in (fpx.folder / "risk.svg").read_text()


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("--sn-curve eurocode-71 --probability 1%", "--sn-scatter"),
        ("--sn-curve eurocode-71 --stress-uncertainty 0.1", "--sn-scatter"),
        ("--sn-curve eurocode-71 --sn-scatter 0.2 --probability 1", "below 1"),
        ("--sn-curve eurocode-71 --sn-scatter 20", "log10 N"),
        ("--equivalent-load", "--sn-slope"),
        ("--equivalent-load --sn-slope 4 --equivalent-cycles 1e7", "--duration"),
        ("--equivalent-load --sn-slope 4 --damage-limit 1", "no damage to limit"),
    ],
)
def test_refusals(fpx, more, words):
    assert words in fpx.refuses(f"fatigue m.yaml {more}", {"unit": "MPa", "spectrum": BAND})


def test_rainflow_on_a_climate_of_records(fpx):
    """Each record is ASTM's history over and over, and `repeat` closes its ranges of 30, 40, 70 and 90."""
    history = [-20, 10, -30, 50, -10, 30, -40, 40] * 40 + [-20]
    states = []
    for size, hours in ((1, 3), (2, 1)):
        name = fpx.write(f"r{size}.csv", "load (MPa)\n" + "".join(f"{size * x}\n" for x in history))
        states.append({"name": f"s{size}", "duration": f"{hours} h", "model": {"record": {"file": name, "dt": "1 s"}}})
    line = "fatigue m.yaml --equivalent-load --sn-slope 4 --method rainflow --residue repeat"
    expected = ((0.75 + 0.25 * 2**4) * sum(size**4 for size in (30, 40, 70, 90)) / 8) ** 0.25
    assert fpx.ask(line, {"climate": {"states": states}})["equivalent_range"] == [pytest.approx(expected)]
    states[1]["model"] = {"spectrum": BAND}
    assert "for every state" in fpx.refuses(line, {"climate": {"states": states}})
