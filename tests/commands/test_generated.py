"""The committed completions and schema are current, and do their job."""

import json
import re
import shutil
import subprocess

import jsonschema
import pytest
import yaml

from conftest import ROOT

COMPLETIONS = {"bash": "fpx.bash", "zsh": "_fpx", "fish": "fpx.fish", "powershell": "fpx.ps1"}
SCHEMA = ROOT / "specs" / "fpx.schema.json"


class EditorLoader(yaml.SafeLoader):
    """Editors read YAML 1.2, in which 1e-3 is a number and a date is text."""


EditorLoader.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"[-+]?[0-9.]+[eE][-+]?[0-9]+$"), None)
EditorLoader.add_constructor("tag:yaml.org,2002:timestamp", EditorLoader.construct_scalar)


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(SCHEMA.read_text("utf-8"))
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize(("shell", "name"), COMPLETIONS.items())
def test_completions_are_current(fpx, shell, name):
    assert (ROOT / "completions" / name).read_text("utf-8") == fpx(f"completion {shell}").out, "run .ci/regenerate"


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("fpx des", ["describe", "design-level"]),
        ("fpx design-level --prob", ["--probability"]),
        ("fpx exceedance m.yaml --method van", ["vanmarcke", "vanmarcke-modified"]),
        ("fpx fatigue --method d", ["dirlik"]),
        ("fpx --debug fatigue --method d", ["dirlik"]),
        ("fpx fatigue --debug --method al", ["all"]),
        ("fpx --debug des", ["describe", "design-level"]),
        ("fpx map --method van", []),
        ("fpx map --method d", ["dirlik"]),
        ("fpx maximum --side = l", ["lower"]),
        ("fpx describe --spectrum specs/jons", ["specs/jonswap.yaml"]),
        ("fpx describe specs/jons", ["specs/jonswap.yaml"]),
        ("fpx example jons", ["jonswap"]),
    ],
)
def test_bash_completes(typed, offered):
    script = (
        f"source completions/fpx.bash; COMP_WORDS=({typed}); COMP_CWORD={len(typed.split()) - 1};"
        '_fpx; echo "${COMPREPLY[@]}"'
    )
    assert subprocess.run(["bash", "-c", script], cwd=ROOT, capture_output=True, text=True).stdout.split() == offered


def test_schema_is_current(fpx):
    """Up to the details in which versions of msgspec differ."""
    committed, current = json.loads(SCHEMA.read_text("utf-8"))["$defs"], fpx("schema").json["$defs"]
    keys = [{name: list(block.get("properties", ())) for name, block in defs.items()} for defs in (committed, current)]
    assert keys[0] == keys[1], "run .ci/regenerate"
    assert committed["CheckSpec"]["allOf"] == current["CheckSpec"]["allOf"], "run .ci/regenerate"


@pytest.mark.parametrize("path", sorted((ROOT / "specs").glob("*.yaml")), ids=lambda path: path.stem)
def test_every_example_meets_the_schema(validator, path):
    validator.validate(yaml.load(path.read_text("utf-8"), EditorLoader))


@pytest.mark.parametrize(
    "text",
    [
        "spectrum: {type: jonswap, hs: 7, tp: 11, gama: 2}",
        "spectrum: {type: band, from: 1, to: 2 Hz, std: 1}",
        "name: no source",
        "checks: []",
        "checks: [{name: a, run: design-level, with: {level: 3}}]",
        "checks: [{name: a, run: describe, model: {spectrun: {}}}]",
    ],
)
def test_the_schema_catches_mistakes(validator, text):
    assert not validator.is_valid(yaml.safe_load(text))
