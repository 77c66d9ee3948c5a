"""What the benchmarks share: timing whole processes and calls, and printing a ratio beside its target."""

import shlex
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
BASELINE = [sys.executable, "-c", "import numpy, yaml, typer"]

# A child's peak memory starts from that of its parent, so a small process in between starts and times it.
_LAUNCHER = """
import os, sys, time
quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet), 0)
seconds = time.perf_counter() - started
print(os.waitstatus_to_exitcode(status), seconds, usage.ru_maxrss, usage.ru_utime + usage.ru_stime)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    processor: float


def fpx(line: str) -> list[str]:
    """The command line that runs the installed fpx."""
    return [str(Path(sys.executable).with_name("fpx")), *shlex.split(line)]


def run_once(command: Sequence[str], folder: Path = ROOT, statuses: Sequence[int] = (0, 1)) -> Cost:
    """The wall time, peak memory and processor time of one process. Status 1, a failed check, still counts as a run."""
    done = subprocess.run([sys.executable, "-S", "-c", _LAUNCHER, *command], cwd=folder, capture_output=True, text=True)
    status, seconds, kilobytes, processor = done.stdout.split()
    if int(status) not in statuses or "Traceback" in done.stderr:
        raise RuntimeError(f"{shlex.join(command)} failed:\n{done.stderr}")
    return Cost(float(seconds), int(kilobytes) / 1024, float(processor))


def whole_process(*commands: Sequence[str], repeats: int = 5, folder: Path = ROOT) -> list[Cost]:
    """The least cost of each command. They take turns, so that a busy spell weighs on all alike."""
    rounds = [[run_once(command, folder) for command in commands] for _ in range(repeats)]
    return [min(costs) for costs in zip(*rounds, strict=True)]


def in_process(call: Callable[[], object], repeats: int = 5, clock: Callable[[], float] = time.perf_counter) -> float:
    """The least time of a call, in seconds of wall time unless another clock is given."""
    times = []
    for _ in range(repeats):
        started = clock()
        call()
        times.append(clock() - started)
    return min(times)


def show(what: str, value: float, *, at_most: float | None = None, at_least: float | None = None) -> None:
    """One line: a measured figure, its target if it has one, and whether that is met."""
    verdict = ""
    if at_most is not None:
        verdict = f"target at most {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    if at_least is not None:
        verdict = f"target at least {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    print(f"{what:<76} {value:>9.3g}  {verdict}", flush=True)


def against_baseline(what: str, line: str, at_most: float, repeats: int = 5, folder: Path = ROOT) -> Cost:
    """Show an fpx command's time as a multiple of the import baseline."""
    baseline, cost = whole_process(BASELINE, fpx(line), repeats=repeats, folder=folder)
    show(f"{what} ({cost.seconds:.2f} s), times the import baseline", cost.seconds / baseline.seconds, at_most=at_most)
    return cost
