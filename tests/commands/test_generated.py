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


ON_TAB = pytest.mark.parametrize(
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


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@ON_TAB
def test_bash_completes(typed, offered):
    script = (
        f"source completions/fpx.bash; COMP_WORDS=({typed}); COMP_CWORD={len(typed.split()) - 1};"
        '_fpx; echo "${COMPREPLY[@]}"'
    )
    assert subprocess.run(["bash", "-c", script], cwd=ROOT, capture_output=True, text=True).stdout.split() == offered


@pytest.mark.skipif(not shutil.which("fish"), reason="needs fish")
@ON_TAB
def test_fish_completes(typed, offered):
    line = typed.replace(" = ", "=")
    script = f"source completions/fpx.fish; complete -C '{line}'"
    rows = subprocess.run(["fish", "-N", "-c", script], cwd=ROOT, capture_output=True, text=True).stdout.splitlines()
    words = [row.split("\t")[0].split("=")[-1] for row in rows]
    start = re.split("[ =]", line)[-1]  # Fish offers loose matches too.
    assert sorted(word for word in words if word.startswith(start)) == offered


# Zsh completes only at a terminal, so this types into one, and logs the words that match.
ZSH = r"""
zmodload zsh/zpty
zpty shell zsh -f -i
zpty -w shell 'fpath=($PWD/completions $fpath); autoload -U compinit; compinit -u -D'
zpty -w shell 'compadd() { local -a m; [[ $* != *-[ADO]\ * ]] && builtin compadd -O m "$@"
    print -rl -- $m >>'$2'; builtin compadd "$@" }'
zpty -w shell 'finish() { exit }; zle -N finish; bindkey "^X" finish'
zpty -w -n shell "$1"$'\t\x18'
while zpty -r shell line; do :; done
"""


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("zsh"), reason="needs zsh")
@ON_TAB
def test_zsh_completes(typed, offered, tmp_path):
    (log := tmp_path / "words").touch()
    subprocess.run(["zsh", "-f", "-c", ZSH, "zsh", typed.replace(" = ", "="), log], cwd=ROOT, check=True, timeout=30)
    assert sorted(set(log.read_text().split())) == [word.split("/")[-1] for word in offered]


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
