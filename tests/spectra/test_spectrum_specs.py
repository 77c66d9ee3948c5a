"""Spectra as users give them: in specs and in tables."""

import math

import pytest
from pytest import approx

NAVMAT = "Frequency (Hz),PSD (g^2/Hz)\n20,0.01\n80,0.04\n350,0.04\n2000,0.007\n"
GEVS = (
    "Qualification level;\r\n;\r\nFrequenz [Hz];ASD [g²/Hz]\r\n20;0,026\r\n50;0,16\r\n800;0,16\r\n2000;0,026\r\n;\r\n"
)


def describe(fpx, text, options=""):
    return fpx.ask(f"describe --spectrum {fpx.write('p.csv', text)} {options}")


@pytest.mark.parametrize(
    "block",
    [
        "spectrum: {type: jonswap, hs: 8, tz: 9, gamma: auto, cutoff: 0.5 Hz}",
        "spectrum: {type: tma, hs: 8, tp: 12, depth: 25}",
        "spectrum: {type: ochi-hubble, hs: [4.8, 6.4], tp: [15, 9], q: [3, 1]}",
        "spectrum: {type: torsethaugen, hs: 8, tp: 15}",
        "spectrum: {type: kaimal, std: 2, length: 340, speed: 20}",
        "spectrum: {type: von-karman, std: 2.00014, length: 340, speed: 20}",
        "spectrum: {type: davenport, std: 2, speed: 20}",
        "spectrum: {type: kanai-tajimi, frequency: 2.5 Hz, damping: 0.6, std: 2}",
        "spectrum: {type: band, from: 0 Hz, to: 4 Hz, std: 4, cutoff: 1 Hz}",
        "spectrum: [{type: oscillator, frequency: 1 Hz, damping: 2%, std: 1.2}, {type: jonswap, hs: 6.4, tp: 9}]",
        "spectrum: {type: table, frequency_unit: Hz, points: [[9, 0], [10, 4], [11, 0]]}",
        "covariance: {type: matern, std: 2, scale: 1 s, nu: 2.5}",
        "covariance: {type: damped-cosine, std: 2, scale: 9 s, frequency: 1 Hz, smooth: true}",
        "covariance: {type: broken-line, terms: 15, quotient: 0.9, std: 2}",
        "moments: {lambda0: 4, lambda2: 9}",
    ],
)
def test_every_form_has_the_standard_deviation_it_was_given(fpx, block):
    assert fpx.ask("describe m.yaml", block)["std"] == approx([2], rel=1e-5)


def test_published_test_specifications(fpx):
    """NAVMAT P-9492 is 6.06 g rms, with one slope of exactly -1; NASA GEVS is 14.1 g rms."""
    navmat = describe(fpx, NAVMAT)
    assert navmat["std"] == approx([6.06], abs=0.005)
    assert navmat.json["model"]["unit"] == "g"
    assert navmat.codes == ["interpolation"]
    assert describe(fpx, GEVS.encode("cp1252"))["std"] == approx([14.1], abs=0.05)


def test_a_chosen_interpolation_is_used_without_a_warning(fpx):
    outcome = describe(fpx, NAVMAT, "--interpolation linear")
    assert outcome["lambda0"] == approx([60 * 0.025 + 270 * 0.04 + 1650 * 0.0235])
    assert outcome.codes == []


def test_an_evenly_spaced_table_in_g_is_linear(fpx):
    assert describe(fpx, "f (Hz),PSD (g^2/Hz)\n10,1\n20,9\n30,1\n")["lambda0"] == approx([100])


@pytest.mark.parametrize(
    ("text", "options", "unit"),
    [
        ("f,S\n1,4\n2,4\n", "", ""),
        ("1,4\n2,4\n", "--frequency-unit Hz", ""),
        ("omega (rad/s),S\n6.283185307,0.636619772\n12.566370614,0.636619772\n", "", ""),
        ("omega (rad/s),S (MPa^2/Hz)\n6.283185307,4\n12.566370614,4\n", "", "MPa"),
        ("f (Hz),S (m^2 s/rad)\n2,0.636619772\n1,0.636619772\n", "", "m"),
        ("f (Hz),S [N²/(rad/s)]\n1,0.636619772\n2,0.636619772\n", "", "N"),
        ("f (Hz),S ((m/s^2)^2/Hz)\n1,4\n2,4\n", "", "m/s^2"),
        ("f (Hz),S (m2 s-4 Hz-1)\n1,4\n2,4\n", "", "m/s^2"),
        ("f (kHz),noise (V/√Hz)\n0.001,2\n0.002,2\n", "", "V"),
        ("period (s),S (m^2/Hz)\n0.5,4\n1,4\n", "", "m"),
        (",f (Hz),period (s),S\n0,1,1,4\n1,2,0.5,4\n", "", ""),
        ("f (Hz),a,b\n1,9,4\n2,9,4\n", "--column b", ""),
        ("f (Hz),S\n1,2\n2,2\n", "--two-sided", ""),
    ],
)
def test_one_flat_band_in_many_units(fpx, text, options, unit):
    """4 per Hz from 1 to 2 Hz: a variance of 4, and sqrt(7/3) zero crossings a second."""
    outcome = describe(fpx, text, options)
    assert outcome["std"] + outcome["zero_crossing_period"] == approx([2, math.sqrt(3 / 7)], rel=1e-8)
    assert (outcome.json["model"].get("unit") or "") == unit


def test_negative_frequencies_are_folded(fpx):
    assert describe(fpx, "f (Hz),S\n-3,0\n-1,2\n1,2\n3,0\n", "--two-sided")["lambda0"] == approx([8])


def test_a_density_per_second_of_period(fpx):
    outcome = describe(fpx, "period (s),S\n" + "".join(f"{5 + row / 100},3\n" for row in range(201)))
    assert outcome["lambda0"] == approx([6], rel=1e-5)
    assert "density-per-period" in outcome.codes


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("1,1\n2,1\n", "", "--frequency-unit"),
        ("frequency,S\n1,1\n2,1\n", "", "--frequency-unit"),
        ("f (Hz),S\n1,1\n2,1\n", "--frequency-unit rad/s", "header says Hz"),
        ("f (Hz),S\n10,1\n50,2\n900,1\n10,3\n60,4\n800,1\n", "", "line 5"),
        ("f (Hz),S\n1,1\n2,-1\n3,1\n", "", "line 3"),
        ("f (Hz),S\n-1,1\n0,2\n1,1\n", "", "--two-sided"),
        ("f (Hz),two-sided PSD\n1,1\n2,1\n", "", "--two-sided"),
        ("f (Hz),S\n-1,5\n0,2\n1,1\n", "--two-sided", "differ"),
        ("f (Hz),S\n1,0\n2,0\n", "", "zero at every"),
        ("f (Hz),S\n1,1\n", "", "two rows"),
        ("f (Hz),a,b\n1,1,1\n2,1,1\n", "", "--column"),
        ("f (Hz),PSD (dB/Hz)\n1,10\n2,10\n", "", "decibels"),
        ("f (Hz),S (m^2/Hz/deg)\n1,1\n2,1\n", "", "direction"),
        ("period (s),S (m^2 s)\n1,1\n2,1\n", "", "per Hz or per rad/s"),
    ],
)
def test_unclear_tables_are_refused(fpx, text, options, cause):
    assert cause in fpx.refuses(f"describe --spectrum {fpx.write('p.csv', text)} {options}")


def test_a_bad_point_names_its_line_of_the_spec(fpx):
    spec = "spectrum:\n  type: table\n  frequency_unit: Hz\n  points:\n  - [1, 1]\n  - [2, -1]\n  - [3, 1]\n"
    assert "m.yaml, line 6" in fpx.refuses("describe m.yaml", spec)


@pytest.mark.parametrize(
    ("rows", "warned"), [("1,1\n2,2\n3,4\n", True), ("1,1\n2,4\n3,4\n", False), ("1,90\n2,1\n3,2\n", False)]
)
def test_a_table_that_ends_high_and_rising_warns(fpx, rows, warned):
    assert ("table-ends-high" in describe(fpx, "f (Hz),S\n" + rows).codes) == warned


def test_a_measured_sea_is_one_sea_state(fpx):
    fpx.write("p.csv", "f (Hz),S (m^2/Hz)\n0.05,0\n0.1,9\n0.3,0\n")
    assert "single-sea-state" in fpx.ask("design-level --spectrum p.csv --T 100y").codes


def test_a_cutoff_into_the_peak_of_a_sea_warns(fpx):
    spec = "spectrum: {type: jonswap, hs: 7, tp: 11, cutoff: 0.5 rad/s}"
    assert "cutoff-near-peak" in fpx.ask("describe m.yaml", spec).codes


def test_uncut_wind_is_refused_with_the_cure(fpx):
    spec = "spectrum: {type: kaimal, std: 2, length: 340, speed: 20}"
    assert "cutoff" in fpx.refuses("design-level m.yaml --T 10min", spec)


def test_height_and_period_in_each_other_s_place_warn(fpx):
    assert "steep-sea" in fpx.ask("describe m.yaml", "spectrum: {type: jonswap, hs: 11, tp: 7}").codes
    assert "steep-sea" not in fpx.ask("describe m.yaml", "spectrum: {type: jonswap, hs: 7, tp: 11}").codes


def test_sizes_that_would_overflow_are_refused(fpx):
    assert "limits" in fpx.refuses("describe m.yaml", "spectrum: {type: jonswap, hs: 1e200, tp: 11}")


@pytest.mark.parametrize(
    ("header", "doubted"),
    [
        *((header, True) for header in ("amplitude", "FFT magnitude", "SRS (g)", "power (m^2)", "f*S(f)")),
        *((header, False) for header in ("S", "amplitude (g^2/Hz)", "S (m^2 s)", "PSD (measured)", "S(f)")),
    ],
)
def test_a_column_that_may_be_no_density_is_doubted(fpx, header, doubted):
    fpx.write("p.csv", f"f (Hz),{header}\n1,1\n2,1\n")
    assert ("not-a-density" in fpx.ask("describe --spectrum p.csv").codes) == doubted


@pytest.mark.parametrize("text", ["Hs/Tz,6,7\n1,5,3\n2,0,1\n", "Hs (m),peak period (s)\n1,6\n2,7\n"])
def test_sea_states_are_no_spectrum(fpx, text):
    assert "climate" in fpx.refuses(f"describe --spectrum {fpx.write('p.csv', text)}")


@pytest.mark.parametrize(("keys", "warned"), [({}, True), ({"excitation": "base"}, False)])
def test_a_ground_motion_taken_as_a_force_is_flagged(fpx, keys, warned):
    soil = {"type": "kanai-tajimi", "frequency": "2.5 Hz", "damping": 0.6, "std": 1, "cutoff": "20 Hz"}
    frame = {"type": "oscillator", "frequency": "1 Hz", "damping": 0.05, **keys}
    answer = fpx.ask("describe m.yaml", {"spectrum": soil, "transfer": [{"type": "gain", "value": 9.81}, frame]})
    assert ("ground-motion-as-force" in answer.codes) == warned
