"""What a release promised still holds: its stored files open, and its names are all still there."""

import json
from pathlib import Path

import pytest

import fpx as library
from fpx.kernel.method_table import METHODS
from fpx_cli.commands import table
from fpx_cli.commands.check_runner import CheckRunner
from fpx_cli.specs.checks import CheckSpec, read_checks
from fpx_cli.specs.decoding import Decoder

RELEASED = Path(__file__).parent / "released"
# By release: its check file and its baseline.
STORED = {"0.1": ("checks-1.yaml", "baseline-1.json"), "0.2": ("checks-0.2.yaml", "baseline-0.2.json")}


def interface(release):
    """The names that programs rely on, in groups."""
    names = {
        "library": [name for name in dir(library) if name[0] != "_"],
        "methods": [f"{method.family} {method.name}" for method in METHODS],
    }
    for name, command in table.application().commands.items():
        names[f"options of {name}"] = [flag for one in command.params for flag in one.opts if flag.startswith("-")]
    runner = CheckRunner()
    for node in read_checks(str(RELEASED / STORED[release][0])):
        check = Decoder().decode(node, CheckSpec)
        names[f"keys of {check.name} by {check.run}"] = runner.ask(check).report.results.keys
    return names


@pytest.mark.parametrize(("checks", "baseline"), STORED.values())
def test_files_of_format_1_open_and_give_the_stored_results(fpx, checks, baseline):
    answer = fpx.ask(f"check {RELEASED}/{checks} --baseline {RELEASED}/{baseline} --drift 1%")
    assert all(answer["passed"]) and None not in answer["drift"]


@pytest.mark.parametrize("release", STORED)
def test_no_released_name_is_gone(release):
    current, released = interface(release), json.loads((RELEASED / f"interface-{release}.json").read_text("utf-8"))
    gone = {group: set(names) - set(current.get(group, ())) for group, names in released.items()}
    assert {group: names for group, names in gone.items() if names} == {}
