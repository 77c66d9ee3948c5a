"""Spec files and typed values: what is accepted, and what a refusal says."""

import math

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

SEA = "spectrum: {type: jonswap, hs: 7, tp: 11}\n"
UNIT = "moments: {std: 1, tz: 1 s}\n"


@pytest.mark.parametrize(
    "spec",
    [
        SEA,
        "type: JONSWAP\nHs: 7\nTp: 1.1e1\n",
        "name: x\ntype: jonswap\nhs: '7'\ntp: 11\n",
        '{"format": 1, "spectrum": {"type": "jonswap", "hs": 7, "tp": 11}}',
        "---\nSpectrum:\n  <<: {type: jonswap, hs: 1}\n  hs: 7\n  tp: 11\n...\n",
        SEA.replace("\n", "\r\n").encode("utf-16"),
    ],
)
def test_forms_of_one_spec(fpx, spec):
    assert fpx.ask("describe --spectrum m.yaml", spec)["zero_crossing_period"] == approx([8.551391])


def test_standard_input_takes_a_spec_or_a_table(fpx):
    assert float(fpx("describe - --format value", stdin=SEA).out) == approx(1.75)
    assert float(fpx("describe --spectrum - --format value", stdin="f (Hz),S\n1,2\n3,2\n").out) == approx(2)


def test_overrides_and_added_filters(fpx):
    fpx.write("gain.yaml", "type: gain\nvalue: 3\n")
    assert fpx.ask("describe m.yaml --set spectrum.HS=8 --set mean=-2", SEA).rows[0]["std"] == approx(2)
    assert fpx.ask("describe m.yaml --transfer gain.yaml --transfer gain.yaml")["std"] == approx([9 * 1.75])
    listed = "spectrum:\n- {type: jonswap, hs: 7, tp: 11}"
    assert fpx.ask("describe m.yaml --set spectrum.0.hs=4", listed)["std"] == approx([1])


def test_files_are_found_beside_the_spec(fpx):
    (fpx.folder / "loads").mkdir()
    fpx.write("loads/p.csv", "f (Hz),S\n1,2\n3,2\n")
    fpx.write("loads/m.yaml", "spectrum: {type: table, file: p.csv}")
    assert fpx.ask("describe loads/m.yaml")["std"] == approx([2])


LAUGHS = "a0: &a0 [1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]\n" for i in range(9))


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("spectrum:\n  type: jonswap\n  hs: 7\n  tp: 11\n  gama: 2\n", ["m.yaml, line 5", "spectrum.gama", "'gamma'"]),
        ("spectrum:\n  type: jonswap\n  hs: 7\n  HS: 8\n", ["line 4", "repeated"]),
        ("spectrum:\n  type: jonswap\n  hs: -7\n  tp: 11\n", ["line 3", "spectrum.hs", "above"]),
        ("spectrum: {type: jonswap, hs: 7,5, tp: 11}", ["decimals with a point"]),
        ("spectrum: {type: jonswap, hs: .nan, tp: 11}", ["not a number"]),
        ("spectrum: {type: jonswop, hs: 7, tp: 11}", ["'jonswap'"]),
        ("spectrum: {hs: 7}", ["missing type"]),
        ("spectrum: {type: band, from: 1, to: 2 Hz, std: 1}", ["no unit", "Hz"]),
        ("spectrum: 7", ["expected"]),
        ("spectrun: {}", ["'spectrum'"]),
        (SEA + UNIT, ["line 2", "one source"]),
        (SEA + "format: 2", ["format 1"]),
        (UNIT + "transfer: {type: derivative}", ["takes no top-level transfer"]),
        (SEA + "---\n" + SEA, ["second document"]),
        ("name: x", ["no source"]),
        ("# nothing\n", ["empty"]),
        ("spectrum:\n\ttype: jonswap", ["line 2", "tabs"]),
        ("spectrum: !!python/object/apply:os.getcwd []", ["plain data"]),
        ("spectrum: &a [*a]", ["alias"]),
        pytest.param("a: " + "[" * 100000, ["50 levels"], id="deep"),
        pytest.param(LAUGHS, ["1000000 nodes"], id="aliases"),
        pytest.param("#" * 5_000_001, ["5 MB"], id="large"),
    ],
)
def test_a_bad_spec_is_named(fpx, spec, words):
    message = fpx.refuses("describe m.yaml", spec)
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    ("typed", "seconds"),
    [
        ("1y,2d --T 3hours", [365.25 * 86400, 172800, 10800]),
        ("'10 min:0.5h:600s'", [600, 1200, 1800]),
        ("30cycles,1500ms", [30, 1.5]),
    ],
)
def test_durations(fpx, typed, seconds):
    assert fpx.ask(f"design-level m.yaml --T {typed}", UNIT)["return_period"] == approx(seconds)


def test_ranges_land_on_round_values_and_each_combination_is_a_row(fpx):
    assert fpx.ask("crossing-rate m.yaml --level 0.1:0.4:0.1,3:2:1", UNIT)["level"] == [0.1, 0.2, 0.3, 0.4, 3, 2]
    answer = fpx.ask("exceedance m.yaml --level 3sigma:4sigma:1sigma --duration 1s,2s --start safe")
    assert [(row["level"], row["duration"]) for row in answer.rows] == [(3, 1), (3, 2), (4, 1), (4, 2)]
    assert answer["probability"][1] == approx(-math.expm1(-2 * math.exp(-4.5)))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("design-level m.yaml --T 100", "no unit"),
        ("design-level m.yaml --T 10m", "ambiguous"),
        ("design-level m.yaml --T 1e308y", "too large"),
        ("crossing-rate m.yaml --level nan", "not a number"),
        ("crossing-rate m.yaml --level 4m", "not a level"),
        ("crossing-rate m.yaml --level 1:2:0", "zero"),
        ("crossing-rate m.yaml --level 0:1:1e-9", "limit"),
        ("crossing-rate m.yaml --level 1sigma:4:1", "mixes"),
        ("crossing-rate m.yaml", "--level"),
        ("describe", "no model"),
        ("describe m.yaml --spectrum m.yaml", "more than one"),
        ("describe m.yaml --column 2", "applies to a table"),
        ("describe m.yaml --set moments.std", "key=value"),
        ("describe m.yaml --set moments.sdt=1", "'std'"),
        ("describe absent.yaml", "no such file"),
    ],
)
def test_a_bad_option_is_named(fpx, line, words):
    assert words in fpx.refuses(line, UNIT)


PIECES = [
    *"{}[],:-&*!|>'\"#\n ",
    "  ",
    ": ",
    "spectrum",
    "type",
    "jonswap",
    "hs",
    "tp",
    "7",
    "1e999",
    "<<",
    "null",
    "é",
]


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(at=st.integers(0, len(SEA)), cut=st.integers(0, 6), pieces=st.lists(st.sampled_from(PIECES), max_size=8))
def test_a_damaged_spec_answers_or_is_refused(fpx, at, cut, pieces):
    outcome = fpx("describe m.yaml", SEA[:at] + "".join(pieces) + SEA[at + cut :])
    assert outcome.status in (0, 2), outcome.err
