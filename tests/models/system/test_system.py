import numpy as np
import pytest
from pytest import approx

import fpx as library
from fpx.models.system.process import System
from fpx.models.system.responses import Response
from fpx.spectra.transfer import Derivative, Gain

RESPONSES = [
    Response("load", 2.0),
    Response("slow", 2.4, library.Oscillator(0.4, 0.3), side="both"),
    Response("fast", -2.0, library.Oscillator(1.2, 0.4), mean=0.3, side="lower"),
]


@pytest.fixture(scope="module")
def system(wide):
    return System(wide.spectrum, RESPONSES)


@pytest.fixture(scope="module")
def utilisations(wide_record):
    values = [
        (one.mean + wide_record.response(one.transfer.response(wide_record.omega))) / one.limit for one in RESPONSES
    ]
    return np.array([values[0], np.abs(values[1]), values[2]])


@pytest.mark.parametrize("factor", [0.4, 0.7, 1.0])
def test_exits_and_shares_match_counts(system, utilisations, wide_record, factor):
    unsafe = utilisations.max(axis=0) > factor
    exits = np.flatnonzero(unsafe[1:] & ~unsafe[:-1]) + 1
    report = library.crossing_rate(system, factor)
    assert report["rate"] == approx([len(exits) / wide_record.duration], rel=0.03)
    shares = np.bincount(utilisations[:, exits].argmax(axis=0)) / len(exits)
    assert report.tables["responses"]["share"] == approx(shares, abs=0.02)
    assert np.exp(system.log_above(np.array([factor]))) == approx([unsafe.mean()], rel=0.03)


def test_probability_matches_counts(system, utilisations, wide_record):
    maxima = utilisations.max(axis=0).reshape(-1, 512).max(axis=1)
    question = system, [1.2, 1.5], 512 * wide_record.step
    counted = np.array([np.mean(maxima > 1.2), np.mean(maxima > 1.5)])
    assert library.exceedance(*question, method="simulation")["probability"] == approx(counted, rel=0.08)
    ratios = library.exceedance(*question)["probability"] / counted
    assert np.all((ratios > 0.98) & (ratios < 1.4))


def test_responses_that_lead_or_lag_are_thinned_by_the_speed(sea):
    """At an upcrossing the velocity is Rayleigh, so it is within k standard deviations with chance 1 - exp(-k^2/2)."""
    speed = np.sqrt(sea.moment(2))
    system = System(sea.spectrum, [Response("x", sea.std), Response("v", speed, Derivative())])
    rate = np.exp(system.log_face_rates(np.array([1.5]))[0])
    assert rate == approx(library.crossing_rate(sea, 1.5 * sea.std)["rate"] * -np.expm1(-1.125), rel=2e-3)


@pytest.mark.parametrize("method", ["ditlevsen", "simulation"])
def test_copies_of_a_response_count_once(sea, method):
    copies = [Response("a", 7), Response("b", 7e9, Gain(1e9)), Response("c", -7e-9, Gain(-1e-9), side="lower")]
    report = library.exceedance(System(sea.spectrum, [*copies, Response("d", 9)]), 1, 3600, method=method)
    alone = library.exceedance(sea, 7, 3600, method=method)
    assert report["probability"] == approx(alone["probability"], rel=0.003 if method == "ditlevsen" else 0.06)
    assert report.tables["responses"]["share"] == approx([1 / 3, 1 / 3, 1 / 3, 0], abs=0.003)


def test_independent_responses_multiply():
    low, high = (library.TransferTable([edge, edge + 0.9], [1, 1]) for edge in (0.05, 1.05))
    load = library.Band(0, 2, 1)
    system = System(load, [Response("low", 1, low), Response("high", 1, high, side="both")])
    safe = [
        1
        - library.exceedance(library.Gaussian(load.filtered(h)), [1, 2.5], 10, side=side, method="ditlevsen")[
            "probability"
        ]
        for h, side in ((low, "upper"), (high, "both"))
    ]
    assert library.exceedance(system, [1, 2.5], 10)["probability"] == approx(1 - safe[0] * safe[1], rel=1e-3)


def test_a_table_without_a_phase_is_warned_of(wide):
    def codes(values):
        responses = [Response("a", 1), Response("b", 1, library.TransferTable([0, 2], values))]
        return [notice.code for notice in library.crossing_rate(System(wide.spectrum, responses), 3).warnings]

    assert (codes([1, 2]), codes([1, 2j])) == (["no-phase"], [])


def test_the_design_factor_has_its_probability(fpx):
    [factor] = fpx.ask("design-level specs/system.yaml --duration 3h --probability 1e-12")["level"]
    outcome = fpx.ask(f"exceedance specs/system.yaml --level={factor},0,-1 --duration 3h")
    assert outcome["probability"] == approx([1e-12, 1, 1], rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("responses", "options", "words"),
    [
        ([{"limit": -1}], "", "side: lower"),
        ([{"limit": 1, "side": "lower"}], "", "below zero"),
        ([{"limit": 1, "name": "a"}, {"limit": 2, "name": "a"}], "", "two responses"),
        ([{"limit": 1, "name": "v", "transfer": {"type": "derivative"}}], "", "response 'v': lambda2"),
        ([{"limit": 1}] * 25, "", "from 1 to 24"),
        ([{"limit": 1}], "--side both", "its own `side`"),
        ([{"limit": 1}], "--side lower --method simulation", "its own `side`"),
    ],
)
def test_refusals(fpx, responses, options, words):
    spec = {"system": {"spectrum": {"type": "jonswap", "hs": 1, "tp": 8}, "responses": responses}}
    assert words in fpx.refuses(f"exceedance m.yaml --level 1 --duration 1h {options}", spec)


def test_independent_loads_add_their_covariances(fpx):
    """The responses are x + 2 y and x - y, for x of variance 1 and y of variance 4."""
    loads = {name: {"type": "band", "from": "1 Hz", "to": "2 Hz", "std": std} for name, std in (("x", 1), ("y", 2))}
    gains = [{"x": {"type": "gain", "value": 1}, "y": {"type": "gain", "value": value}} for value in (2, -1)]
    spec = {"system": {"loads": loads, "responses": [{"limit": 9, "transfers": each} for each in gains]}}
    report = fpx.ask("describe m.yaml", spec).json
    assert [row["std"] ** 2 for row in report["responses"]] == pytest.approx([17, 5])
    assert report["correlations"][0]["correlation"] == pytest.approx(-7 / 85**0.5)
    gains[0]["z"] = gains[0]["x"]
    assert "no load 'z'" in fpx.refuses("describe m.yaml", spec)


def test_one_limit_serves_every_column_of_a_modal_table(fpx):
    """The second response is the first with its sign changed, so together they are one with two sides."""
    fpx.write("t.csv", "period (s),left,right\n1,1,-1\n")
    load = {"spectrum": {"type": "band", "from": "0.2 Hz", "to": "3 Hz", "std": 1}}
    one = load | {"transfer": {"type": "oscillator", "frequency": "1 Hz", "damping": 0.2}}
    expected = fpx.ask("exceedance m.yaml --level 4 --side both --duration 1min --method ditlevsen", one)["probability"]
    spec = {"system": load | {"structure": {"file": "t.csv", "damping": 0.2}, "limit": 4}}
    outcome = fpx.ask("exceedance m.yaml --level 1 --duration 1min", spec)
    assert outcome["probability"] == pytest.approx(expected, rel=5e-3)
    assert [row["response"] for row in outcome.json["responses"]] == ["left", "right"]
