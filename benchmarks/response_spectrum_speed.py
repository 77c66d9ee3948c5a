"""Extreme response and fatigue damage spectra at 200 frequencies, against FatigueDS, from a PSD and from a record."""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np

from harness import fpx, show, whole_process

RATE, SECONDS = 20_480, 10
ASK = "--frequencies 10Hz:2000Hz:10Hz --q 10 --sn-slope 8 --output ours.csv"
PEER = f"""
import sys
import FatigueDS
import numpy as np
axis, values = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, unpack=True)
spectrum = FatigueDS.Spectrum(freq_data=np.arange(10.0, 2001, 10), Q=10)
if sys.argv[1] == "psd.csv":
    spectrum.set_random_load((values, axis), T=3600)
else:
    spectrum.set_random_load((values, 1 / {RATE}))
spectrum.get_ers()
spectrum.get_fds(k=8)
np.save("theirs.npy", [spectrum.ers, spectrum.fds])
"""


def write_loads(folder: Path) -> None:
    """The NAVMAT P-9492 profile at every hertz, as an analyser gives it, and a record with that spectrum."""

    def density(hertz: np.ndarray) -> np.ndarray:
        logs = np.interp(np.log(hertz), np.log([20, 80, 350, 2000]), np.log([1, 4, 4, 0.7]), -np.inf, -np.inf)
        return np.exp(logs)

    def save(name: str, header: str, *columns: np.ndarray) -> None:
        np.savetxt(folder / name, np.column_stack(columns), "%.10g", ",", header=header, comments="")

    save("psd.csv", "frequency (Hz),PSD ((m/s^2)^2/Hz)", hertz := np.arange(1.0, 2501), density(hertz))
    count = RATE * SECONDS
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random(count // 2))
    amplitudes = np.sqrt(density(np.arange(1, count // 2 + 1) / SECONDS) / (2 * SECONDS)) * phases
    values = np.fft.irfft(np.append(0, amplitudes), norm="forward")
    save("record.csv", "time (s),load (m/s^2)", np.arange(count) / RATE, values)


if __name__ == "__main__":
    peer = [os.environ.get("PEER_PYTHON", sys.executable), "-c", PEER]
    with tempfile.TemporaryDirectory() as name:
        write_loads(folder := Path(name))
        for file, load, target, repeats in (
            ("psd.csv", "--spectrum psd.csv --duration 1h", 0.2, 3),
            ("record.csv", "--record record.csv", 0.1, 1),
        ):
            command = fpx(f"response-spectrum {load} {ASK}")
            theirs, ours = whole_process([*peer, file], command, repeats=repeats, folder=folder)
            what = f"From {file} ({ours.seconds:.2f} s against {theirs.seconds:.1f} s), share of FatigueDS's time"
            show(what, ours.seconds / theirs.seconds, at_most=target)
            found = np.genfromtxt(folder / "ours.csv", delimiter=",", names=True)
            for key, values in zip(("extreme", "damage"), np.load(folder / "theirs.npy"), strict=True):
                show(f"  Median difference in {key}, per cent", 100 * np.median(np.abs(found[key] / values - 1)))
