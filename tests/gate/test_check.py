"""`fpx check`. The levels are those of a JONSWAP sea by adaptive quadrature: 6.613614 m and 10.99201 m."""

import csv
import hashlib
import io
import json
from html.parser import HTMLParser

import pytest
from junitparser import Error, Failure, JUnitXml
from pytest import approx

SEA = {"spectrum": {"type": "jonswap", "hs": 7, "tp": 11}}


def deck(**changes):
    check = {"name": "Deck", "model": "m.yaml", "run": "design-level", "with": {"T": "100y"}}
    return check | {"require": {"level": {"max": 11.5}}} | changes


@pytest.fixture
def check(fpx):
    def run(*checks, more="--json"):
        fpx.write("checks.yaml", {"checks": list(checks)})
        return fpx(f"check checks.yaml {more}")

    fpx.write("m.yaml", SEA)
    return run


def test_value_limit_and_margin(check):
    outcome = check(deck(), deck(name="Low", model=SEA, require={"level": {"max": "10.5 m", "min": 1}}))
    assert (outcome.status, outcome["passed"], outcome["limit"]) == (1, [True, True, False], [11.5, 1, 10.5])
    assert outcome["value"] == approx([10.99201] * 3)
    assert outcome["margin"] == approx([0.50799, 9.99201, -0.49201], rel=1e-4)
    assert check(deck()).status == 0


def test_the_worst_of_several_rows_is_judged(check):
    [row] = check(deck(**{"with": {"return-period": ["100y", "3h"]}, "require": {"level": {"min": 7}}})).rows
    assert (row["passed"], row["value"], row["case"]) == (False, approx(6.613614), "return_period 3 h")


def test_limits_take_units_and_options_adjust_the_model(check):
    period = deck(run="return-period", require={"return_period": {"min": "50y"}}, **{"with": {"level": 10.99201}})
    rate = deck(name="Rate", run="crossing-rate", require={"rate": {"max": "1/50y"}}, **{"with": {"level": 10.99201}})
    higher = period | {"name": "Higher", "with": {"level": 10.99201, "set": "spectrum.hs=8"}}
    outcome = check(period, rate, higher)
    assert outcome["passed"] == [True, True, False]
    assert outcome["limit"][:2] == approx([50 * 31557600, 1 / (50 * 31557600)])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"require": {"levle": {"max": 12}}}, "'level'"),
        ({"require": {"level": {"maximum": 12}}}, "'max'"),
        ({"require": {"level": {}}}, "max or a min"),
        ({"require": {"level": {"max": "12 ft"}}}, "unit"),
        ({"require": {"return_period": {"min": 50}}}, "no unit"),
        ({"require": {}}, "nothing is required"),
        ({"requires": {}}, "'require'"),
        ({"with": {"T": "100y", "metod": "poisson"}}, "'method'"),
        ({"with": {"T": "100y", "output": "x"}}, "unknown key"),
        ({"with": {"T": "100y", "side": "up"}}, "upper, lower, both"),
        ({"run": "exceedance", "with": {}}, "needs level"),
        ({"run": "check"}, "not a question"),
        ({"model": "absent.yaml"}, "no such file"),
        ({"model": None}, "empty"),
        ({"name": "Fine"}, "another check has this name"),
        ({"run": "describe", "with": {}, "require": {"lambda4": {"min": 0}}}, "null"),
    ],
)
def test_a_check_that_cannot_run_never_passes_and_the_others_still_run(check, changes, words):
    outcome = check(deck(name="Fine"), deck(**changes), deck(name="Last"))
    assert (outcome.status, outcome["status"]) == (2, ["pass", "error", "pass"])
    assert words in outcome.err


@pytest.mark.parametrize("text", ["checks: []\n", "checks:\n", "# none\n", "check: []\n", ""])
def test_an_empty_gate_is_refused(fpx, text):
    assert fpx.refuses("check m.yaml", text)


def test_a_simulated_value_passes_only_if_its_interval_does(check):
    def simulated(key, **limit):
        options = {"level": 7, "duration": "5min", "method": "simulation", "side": "both"}
        return check(deck(run="exceedance", require={key: limit}, **{"with": options}))

    [row] = simulated("probability", max=1).rows
    assert row["passed"] and row["interval_low"] < row["value"] < row["interval_high"]
    close = simulated("probability", max=(row["value"] + row["interval_high"]) / 2)
    assert close.status == 1 and "95 % interval" in close.rows[0]["message"]
    [index] = simulated("reliability_index", min=0).rows
    assert index["interval_low"] < index["value"]


def test_strict_fails_on_warnings_that_are_not_allowed(check):
    assert check(deck(), more="--strict").status == 1
    assert check(deck(allow=["single-sea-state"]), more="--strict").status == 0


def test_junit_is_read_by_a_standard_reader(check):
    check(deck(), deck(name="Low", require={"level": {"max": 1}}), deck(name="Odd", run="x"), more="--junit r.xml")
    [suite] = JUnitXml.fromfile("r.xml")
    assert (suite.tests, suite.failures, suite.errors) == (3, 1, 1)
    assert [[type(result) for result in case.result] for case in suite] == [[], [Failure], [Error]]


def test_baseline_catches_drift_and_checks_that_come_or_go(check, fpx):
    assert "--write-baseline" in check(deck(), more="--baseline b.json").err
    assert check(deck(), more="--baseline b.json --write-baseline").status == 0
    assert check(deck(), more="--baseline b.json").status == 0
    assert check(deck(), deck(name="New"), more="--baseline b.json --json")["passed"] == [True, False]
    assert check(deck(name="Renamed"), more="--baseline b.json --json")["name"] == ["Renamed", "Deck"]
    lower = deck(**{"with": {"T": "100y", "set": "spectrum.hs=6.93"}})
    drifted = check(lower, more="--baseline b.json --json")
    assert (drifted.status, drifted["drift"]) == (1, approx([-0.01]))
    assert check(lower, more="--baseline b.json --drift 2%").status == 0
    stored = (fpx.folder / "b.json").read_text()
    assert check(deck(model="absent.yaml"), more="--baseline b.json --write-baseline").status == 2
    assert (fpx.folder / "b.json").read_text() == stored


def test_a_baseline_of_format_1_opens_and_a_later_one_is_refused(check, fpx):
    stored = {"format": 1, "version": "0.1.0", "checks": {"Deck": {"level": {"values": [10.992]}}}}
    fpx.write("b.json", json.dumps(stored))
    assert check(deck(), more="--baseline b.json").status == 0
    fpx.write("b.json", json.dumps(stored | {"format": 2}))
    assert "format 1, not 2" in check(deck(), more="--baseline b.json").err


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


def test_names_stay_text_everywhere(check, fpx):
    names = ["=1+1", "<script>alert(1)</script>", "[red]x[/red]", "a|b", "\x1b[2Jgone"]
    checks = [deck(name=name, **{"with": {"T": "3h"}}) for name in names]
    table = check(*checks, more="--junit r.xml --report r.html").out
    assert "[red]x[/red]" in table and "\x1b" not in table
    assert [case.name for suite in JUnitXml.fromfile("r.xml") for case in suite][:4] == names[:4]
    page = Page(fpx.folder / "r.html")
    assert "script" not in page.tags and names[1] in page.text
    assert next(csv.DictReader(io.StringIO(check(*checks, more="--format csv").out)))["name"] == "'=1+1"
    markdown = check(*checks, more="--format markdown").out
    assert r"a\|b" in markdown and r"\<script\>" in markdown
    assert check(*checks)["name"] == names


def test_the_note_holds_what_a_reviewer_needs(fpx):
    assert fpx("design-level m.yaml --T 100y --set spectrum.gamma=3.3 --report note.html", SEA).status == 0
    page = Page(fpx.folder / "note.html")
    checksum = hashlib.sha256((fpx.folder / "m.yaml").read_bytes()).hexdigest()
    for words in (checksum, "10.992", "Rychlik", "single-sea-state", "side upper", "gamma: 3.3", "Signature"):
        assert words in page.text
    assert "img" in page.tags and "http://" not in (fpx.folder / "note.html").read_text()


@pytest.mark.parametrize(
    "changes",
    [
        {"require": {"level": {"max": None, "min": 1}}},
        {"require": {"level": {"max": "12 M"}}},
        {"with": {"T": []}},
        {"run": "exceedance", "with": {"level": 1, "duration": "1h"}, "require": {"probability": {"max": 5}}},
    ],
)
def test_a_requirement_that_asks_nothing_cannot_run(check, changes):
    outcome = check(deck(**changes))
    assert (outcome.status, outcome["status"]) == (2, ["error"])


@pytest.mark.parametrize("more", ["--baseline ''", "--drift 1%"])
def test_a_baseline_is_never_skipped_in_silence(check, more):
    assert check(deck(), more=more).status == 2


def test_a_failed_verdict_behind_a_requirement_is_pointed_out(check):
    weld = deck(model="specs/weld.yaml", run="fatigue", require={"life": {"min": "1h"}}, **{"with": {"duration": "9y"}})
    assert "verdict-replaced" in check(weld).codes
