"""Rainflow counting against its peers, on 5e6 samples. Needs `pip install rainflow pylife`."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import rainflow
import scipy
from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

from fpx.fatigue.rainflow import Cycles, count_cycles
from harness import fpx, in_process, show, whole_process

SAMPLES = 5_000_000
PYLIFE = """
import numpy as np, pylife.stress.rainflow as rf
counter = rf.FourPointDetector(recorder=rf.LoopValueRecorder()).process(np.load("record.npy"))
start, end = counter.recorder.values_from, counter.recorder.values_to
"""
PYLIFE_DAMAGE = PYLIFE + "print(np.sum(abs(end - start)**3) + np.sum(abs(np.diff(counter.residuals))**3) / 2)"
PYLIFE_LISTING = PYLIFE + "counter.recorder.collective.to_csv('/dev/null')"


def by_pylife(values):
    counter = FourPointDetector(recorder=LoopValueRecorder()).process(values)
    return counter.recorder.values_from, counter.recorder.values_to, counter.residuals


def as_cycles(start, end, residue):
    counts = np.append(np.ones(len(start)), np.full(len(residue) - 1, 0.5))
    start, end = np.append(start, residue[:-1]), np.append(end, residue[1:])
    return Cycles(np.abs(end - start), 0.5 * (start + end), counts)


def against_peers(name, values):
    ours = count_cycles([values]).merged()
    listed = Cycles(*np.array(list(rainflow.extract_cycles(values)))[:, :3].T)
    differing = sum(not np.array_equal(ours, peer.merged()) for peer in (listed, as_cycles(*by_pylife(values))))
    seconds = in_process(lambda: count_cycles([values]))
    slow = in_process(lambda: list(rainflow.extract_cycles(values)), repeats=1)
    show(f"{name}: peers whose {len(ours.count)} cycles differ from ours", differing, at_most=0)
    show(f"{name} ({seconds:.3f} s): times faster than rainflow", slow / seconds, at_least=10)
    show(f"{name}: times pyLife's counter", seconds / in_process(lambda: by_pylife(values)), at_most=2)


def as_processes(values):
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder) / "record.npy", values)
        for line, peer in (
            ("fatigue --record record.npy --dt 1ms --sn-slope 3 --sn-constant 1 --sn-stress range", PYLIFE_DAMAGE),
            ("cycles --record record.npy --format csv", PYLIFE_LISTING),
        ):
            ours, theirs = whole_process(fpx(line), [sys.executable, "-c", peer], repeats=3, folder=Path(folder))
            what = f"fpx {line.split()[0]} ({ours.seconds:.2f} s), times the same with pyLife"
            show(what, ours.seconds / theirs.seconds, at_most=1)


def growth(name, signal):
    """From 2e6 to 2e7 samples. A shorter record fits in the processor's cache, and is quicker for that alone."""
    short, long = signal(2_000_000), signal(20_000_000)
    ratio = in_process(lambda: count_cycles([long])) / in_process(lambda: count_cycles([short]))
    show(f"{name}: time for ten times the samples", ratio, at_most=15)


def white(count):
    return np.random.default_rng(0).standard_normal(count)


def smooth(count):
    return scipy.signal.lfilter(*scipy.signal.butter(4, 0.1), white(count))


def sine(envelope):
    return lambda count: np.sin(np.pi / 10 * np.arange(count)) * envelope(np.linspace(0, 1, count))


if __name__ == "__main__":
    against_peers("white noise", white(SAMPLES))
    against_peers("filtered noise", smooth(SAMPLES))
    against_peers("beating sine", sine(lambda t: 1.1 + np.sin(1500 * t))(SAMPLES))
    as_processes(smooth(SAMPLES))
    growth("filtered noise", smooth)
    growth("swelling sine", sine(lambda t: 1 + t))
    growth("decaying sine", sine(lambda t: 2 - t))
    growth("sine that decays, then swells", sine(lambda t: 0.1 + np.abs(t - 0.5)))
