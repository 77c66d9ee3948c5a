"""Every command that the README, the docs and the help show is run, and every link leads somewhere.

A guide is followed from its top in an empty folder, as a reader would.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import fpx as library
from conftest import ROOT
from fpx_cli.commands import table

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
GUIDES = sorted((ROOT / "docs" / "guides").glob("*.md"))
SLOW_GUIDES = {"crossland.md"}
SHELL_SYNTAX = re.compile(r"[|>&;]|\$\(")


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def shown_commands(text):
    """Each `$` line of the console blocks, with the output shown under it."""
    for block in blocks(text, "console"):
        for entry in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
            line, _, output = entry.partition("\n")
            yield line, output


def run_line(fpx, line):
    """In this process where that is possible, which is quicker, or else in a shell."""
    if line.startswith("fpx ") and not SHELL_SYNTAX.search(line):
        outcome = fpx(line.removeprefix("fpx ").partition(" #")[0])
        return outcome.status, outcome.out + outcome.err
    if not shutil.which("bash") or (" jq " in line and not shutil.which("jq")):
        return None, ""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "GITHUB_STEP_SUMMARY": "summary.md"}
    done = subprocess.run(["bash", "-o", "pipefail", "-c", line], env=environment, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def run_shown(fpx, text):
    for line, shown in shown_commands(text):
        status, printed = run_line(fpx, line)
        if status is None:
            continue
        assert status == (2 if shown.startswith("error:") else 1 if "# exit status 1" in line else 0), (line, printed)
        for part in shown.split("..."):
            assert " ".join(part.split()) in " ".join(printed.split()), line


def anchors(page):
    """Those that GitHub gives the headings of a page."""
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)
    headings = re.findall(r"^#+ (.*)$", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page", [pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.name != "README.md")) for page in PAGES]
)
def test_shown_commands_run_and_print_what_is_shown(fpx, page):
    run_shown(fpx, page.read_text("utf-8"))


@pytest.mark.skipif(not shutil.which("bash"), reason="the guides edit their files in a shell")
@pytest.mark.parametrize(
    "guide",
    [pytest.param(guide, id=guide.name, marks=[pytest.mark.slow] * (guide.name in SLOW_GUIDES)) for guide in GUIDES],
)
def test_a_guide_runs_the_specs_that_it_shows_and_draws_its_picture(fpx, guide):
    (fpx.folder / "specs").unlink()
    text = guide.read_text("utf-8")
    *steps, ending = re.split(r"^```yaml\n(.*?)^```", text, flags=re.MULTILINE | re.DOTALL)
    assert steps
    for before, shown in zip(steps[::2], steps[1::2], strict=True):
        run_shown(fpx, before)
        name = re.findall(r"`(\S+\.yaml)`", before)[-1]
        assert yaml.safe_load(shown) == yaml.safe_load((fpx.folder / name).read_text("utf-8")), name
        assert any(line.startswith("fpx ") and name in line.split() for line, _ in shown_commands(text)), name
    run_shown(fpx, ending)
    pictures = re.findall(r"!\[.+\]\((.+)\)", text)
    assert pictures
    assert sorted(pictures) == sorted(path.name for path in fpx.folder.glob("*.png"))
    assert all((guide.parent / name).stat().st_size < 100_000 for name in pictures)


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    names = [page.relative_to(ROOT).as_posix() for page in [*PAGES[1:], *GUIDES]]
    assert [name for name in names if f"]({name})" not in readme] == []


@pytest.mark.parametrize("name", table.COMMANDS)
def test_help_has_an_example_that_runs(fpx, name):
    examples = re.findall(r"^ +(fpx .*)$", fpx(f"{name} --help").out.partition("Example")[2], re.MULTILINE)
    assert examples
    for line in examples:
        status, printed = run_line(fpx, line)
        assert status in (0, None), (line, printed)


def test_the_jobs_run_their_fpx_line(fpx):
    text = (ROOT / "docs" / "checks.md").read_text("utf-8").partition("## Jobs")[2]
    lines = [re.search(r"fpx check .*", block)[0] for block in blocks(text, "yaml") if yaml.safe_load(block)]
    assert len(lines) == 3
    assert all(run_line(fpx, line)[0] in (0, None) for line in lines)


@pytest.mark.parametrize("page", [*PAGES, *GUIDES], ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_library_examples(fpx):
    page = "\n".join(blocks((ROOT / "docs" / "library.md").read_text("utf-8"), "pycon"))
    for text in (page, library.__doc__):
        result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "library", None, 0))
        assert result.attempted and not result.failed
