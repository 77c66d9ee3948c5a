"""Every command of the manual that simulates nothing, in processor time against the baseline.

An argument picks the commands that hold it, as in `manual_speed.py second-order`.
"""

import contextlib
import io
import itertools
import json
import os
import re
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from fpx_cli.main import run
from harness import BASELINE, ROOT, fpx, run_once, show

TARGET = 4
REPEATS = 3
PICTURES = "--plot", "--report"
_SHELL = re.compile(r"\s(?:[|>;]|&&|2>)")
_SIMULATED = re.compile(r"\bseed \d|\bsimulated to\b|^simulation$")


def shown_lines() -> list[str]:
    """Each `$` line of the console blocks, once, in the order of the pages."""
    lines = []
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]:
        for block in re.findall(r"^```console\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL):
            lines += re.findall(r"^\$ (.*)", block.replace("\\\n", " "), re.MULTILINE)
    return list(dict.fromkeys(line.partition(" #")[0].strip() for line in lines))


def without(words: list[str], *options: str) -> list[str]:
    """The words less these options and their values."""
    return [word for before, word in itertools.pairwise(["", *words]) if word not in options and before not in options]


def report_of(words: list[str]) -> object:
    """The command's JSON, or None if it has none. A loose accuracy, where it is taken, keeps a simulation short."""
    plain = [word for word in without(words, *PICTURES, "--format", "--output", "-o", "--accuracy") if word != "--json"]
    for extra in (["--accuracy", "0.3"], []):
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()):
            status = run([*plain, *extra, "--json"])
        if status in (0, 1):
            return json.loads(out.getvalue())
    return None


def simulates(report: object) -> bool:
    """Whether any part of a report names the method `simulation`, or the seed or accuracy of one."""
    if isinstance(report, dict):
        return any(map(simulates, report.values()))
    if isinstance(report, list):
        return any(map(simulates, report))
    return isinstance(report, str) and bool(_SIMULATED.search(report))


def commands(folder: Path, chosen: str) -> Iterator[tuple[list[str], bool]]:
    """The words of each fpx command, and whether it simulates. Lines that make files for later ones are run."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for line in shown_lines():
        if not line.startswith("fpx ") or re.search(r" (>|--output|-o|--into|--write-baseline)( |$)", line):
            subprocess.run(["bash", "-c", line], cwd=folder, env=environment, capture_output=True)
        if line.startswith("fpx ") and chosen in line:
            words = shlex.split(_SHELL.split(line)[0])[1:]
            with contextlib.chdir(folder):
                simulated = simulates(report_of(words))
            yield words, simulated


def ratios(lines: list[str], folder: Path, repeated_above: float) -> dict[str, float]:
    """Each line's time over that of the baselines run around it. The slow ones get the least of several runs."""
    found: dict[str, float] = {}
    for _ in range(REPEATS):
        due = [line for line in lines if found.get(line, float("inf")) > repeated_above]
        baselines = [run_once(BASELINE).processor]
        for start in range(0, len(due), 6):
            times = {line: run_once(fpx(line), folder, (0, 1, 2)).processor for line in due[start : start + 6]}
            baselines.append(run_once(BASELINE).processor)
            for line, seconds in times.items():
                found[line] = min(seconds / statistics.median(baselines[-3:]), found.get(line, float("inf")))
    return found


def main(chosen: str = "") -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(ROOT / "specs", folder / "specs")
        found = list(commands(folder, chosen))
        closed = [words for words, simulated in found if not simulated]
        plain = ratios(list(dict.fromkeys(shlex.join(without(words, *PICTURES)) for words in closed)), folder, TARGET)
        drawn = ratios(
            [shlex.join(words) for words in closed if set(PICTURES) & set(words)], folder, sys.float_info.max
        )
    print("Not timed, as they simulate:", *(shlex.join(words) for words, simulated in found if simulated), sep="\n  ")
    print("\nWith a picture, times the baseline:")
    for line in sorted(drawn, key=drawn.__getitem__):
        show(line, drawn[line])
    print("\nWithout a picture, times the baseline:")
    for line in sorted(plain, key=plain.__getitem__):
        show(line, plain[line], at_most=TARGET)
    if plain:
        print()
        show(f"The median of these {len(plain)} commands", statistics.median(plain.values()))
        show("The slowest", max(plain.values()), at_most=TARGET)


if __name__ == "__main__":
    main(*sys.argv[1:])
