"""The default table fits a terminal of 80 by 24 with its warnings, and `--verbose` has all that the JSON has."""

import math
import re
import shlex

import coverage_table
import pytest
import yaml

from fpx.kernel import methods
from fpx_cli.commands import table
from fpx_cli.commands.options import ModelOptions

VESSEL = "design-level specs/vessel.yaml --T 25y"
CHEAP = [
    VESSEL,
    "design-level specs/storm-peaks.yaml --T 10y,100y",
    "design-level specs/jonswap.yaml --T 100y --vary spectrum.hs=4:8:1",
    "describe specs/strain-gauge.yaml",
    "cycles specs/strain-gauge.yaml",
    "contour specs/site.yaml --T 1y,100y",
    "operability specs/site.yaml --level 3 --duration 3h",
    "map specs/plate.yaml --duration 1h",
    "check specs/checks.yaml",
]
# Asking everything of everything takes minutes. These commands have the longest output.
LONGEST = ("describe", "exceedance", "contour", "operability", "map")
SIMULATED = ("bouc-wen", "duffing")


def rows_taken(outcome):
    return sum(max(1, math.ceil(len(line) / 80)) for line in (outcome.out + outcome.err).splitlines())


@pytest.mark.parametrize("line", CHEAP)
def test_the_default_fits_the_screen(fpx, line):
    outcome = fpx(line)
    assert outcome.status in (0, 1) and 4 <= rows_taken(outcome) <= 24, outcome


@pytest.mark.slow
@pytest.mark.parametrize("example", coverage_table.EXAMPLES)
def test_every_example_fits_the_screen(fpx, example):
    answering = yaml.safe_load((coverage_table.PAIRINGS / f"{example}.yaml").read_text("utf-8"))
    asked = coverage_table.questions(ModelOptions(f"specs/{example}.yaml").load().process)
    for command in (name for name in LONGEST[: 1 if example in SIMULATED else None] if name in answering):
        options = shlex.join(f"--{key}={value}" for key, value in asked[command][0].items())
        outcome = fpx(f"{command} specs/{example}.yaml {options}")
        assert outcome.status in (0, 1) and rows_taken(outcome) <= 24, (command, outcome)


def test_what_is_left_out_is_counted_and_verbose_has_it(fpx):
    short, whole, facts = fpx(VESSEL), fpx(f"{VESSEL} --verbose"), fpx.ask(VESSEL).json
    hidden = [words for words in facts["assumptions"] if words not in short.out]
    assert f"--verbose adds {len(hidden)} assumptions" in short.out and "headings" in short.out.splitlines()[-1]
    assert "- waves come from every direction equally often" in short.out
    assert f"{100 * facts['contributions'][0]['share']:.2f}" in short.out.split()
    assert short.out.count(f"{facts['results'][0]['level']:.5g}") == 1
    assert all(words in whole.out for words in facts["assumptions"]) and "--verbose" not in whole.out
    assert len(whole.out.partition("Headings behind")[2].split("\n\n")[0].splitlines()) == 3 + len(facts["headings"])
    assert short.err == whole.err and all(warning["message"] in short.err for warning in facts["warnings"])


def test_a_file_gets_everything(fpx):
    fpx("cycles specs/strain-gauge.yaml --output all.txt")
    written = (fpx.folder / "all.txt").read_text("utf-8")
    assert written == fpx("cycles specs/strain-gauge.yaml -v").out
    assert len(written.splitlines()) > len(fpx.ask("cycles specs/strain-gauge.yaml").rows) > 300


def test_rows_that_were_asked_for_are_never_dropped(fpx):
    outcome = fpx("design-level specs/jonswap.yaml --T 1y:40y:1y")
    assert re.findall(r"(\d+) y$", outcome.out, re.MULTILINE) == [str(years) for years in range(1, 41)]
    assert outcome.out.count("poisson") == 1 and "- side upper" in outcome.out and "single-sea-state" in outcome.err


def test_estimates_show_their_doubt_and_other_formats_keep_their_columns(fpx):
    line = "design-level specs/jonswap.yaml --T 10min --method simulation --accuracy 0.2"
    [row] = fpx.ask(line).rows
    value, error = map(float, re.search(r"([\d.]+) ± ([\d.]+)", fpx(line).out).groups())
    assert abs(value - row["level"]) < row["standard_error"] / 5
    assert error == pytest.approx(row["standard_error"], rel=0.2)
    assert "| standard_error" in fpx(f"{line} --format markdown").out.replace("\\", "")


def test_help_is_in_sections_and_leaves_the_methods_to_their_command(fpx):
    listed = re.findall(r"^  ([a-z][a-z-]+)  ", fpx("--help").out, re.MULTILINE)
    assert sorted(listed) == sorted(table.COMMANDS)
    text = fpx("design-level --help").out
    sections = dict(re.findall(r"^(\w[\w ]+):\n((?:  .*\n)+)", text, re.MULTILINE))
    wanted = {"The question": "--side", "Simulation": "--seed", "The model": "--set", "Output": "--verbose"}
    assert all(option in sections[heading] for heading, option in wanted.items())
    assert "fpx methods" in text and "vanmarcke" not in text
    assert all(name in fpx("completion fish").out for name in methods.names("passage"))


def test_a_comparison_at_one_level_has_a_named_bar_for_each_method(fpx):
    pytest.importorskip("matplotlib")
    outcome = fpx.ask("compare specs/oscillator.yaml --level 2sigma --duration 10cycles --accuracy 0.2 --plot bars.svg")
    picture = (fpx.folder / "bars.svg").read_text("utf-8")
    answered = [row for row in outcome.rows if row["ratio"]]
    assert len(answered) > 8
    assert all(f"{row['method']} \N{MULTIPLICATION SIGN}{row['ratio']:.2g}" in picture for row in answered)


def test_totals_that_every_case_shares_are_said_once(fpx):
    line = "map specs/angle.yaml --duration 1h --top 1 --vary stress.modal.damping="
    same = fpx(f"{line}1%,2%").out
    assert "All nodes: nodes 356, failed 0, invalid 0\n\n" in same
    assert same.count("stress.modal.damping") == 1
    assert fpx(f"{line}0.05%,2%").out.count("stress.modal.damping") == 2  # Nodes fail in one case only.
