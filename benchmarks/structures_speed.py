"""A code spectrum against pyRVT, and the speed of yielding structures.

Needs `pip install pyrvt`, here or in the interpreter that PEER_PYTHON names. BASELINE_SOURCE may name a checkout of
commit 33d0716, against which one oscillator is then timed.
"""

import json
import math
import os
import subprocess
import sys

import numpy as np

from fpx.spectra.compatible import CompatibleSpectrum
from harness import fpx, show, whole_process

POINTS = [0, 0.15, 0.5, 2, 4], [0.3, 0.75, 0.75, 0.1875, 0.0469]
SPECTRUM = CompatibleSpectrum(*POINTS, 0.05, 15.0)
PERIODS = np.geomspace(4, 0.01, 60)
PYRVT = f"""
import json, numpy as np
from pyrvt.motions import CompatibleRvtMotion
periods, peaks = np.array({PERIODS.tolist()}), np.array({SPECTRUM.wanted(PERIODS).tolist()})
motion = CompatibleRvtMotion(1 / periods, peaks, duration=15.0, osc_damping=0.05, peak_calculator="V75")
print(json.dumps([motion.freqs.tolist(), motion.fourier_amps.tolist()]))
"""
YIELDING = "--set 'transient.structure.bouc_wen={yield_displacement: 0.015, stiffness_ratio: 0.1}'"


def mean_peak(density, period, rng):
    """Counted on a plain record, over the wanted one."""
    window, points = round(15 / period * 24), 1 << 20
    omega = math.tau * np.fft.rfftfreq(points, 15 / window)
    ratio = omega * period / math.tau
    lines = np.sqrt(density(omega) * omega[1] / 2) * np.exp(1j * math.tau * rng.random(omega.size))
    record = np.abs(np.fft.irfft(lines / (1 - ratio**2 + 0.1j * ratio), norm="forward"))
    return record[: points // window * window].reshape(-1, window).max(axis=1).mean() / SPECTRUM.wanted(
        np.array(period)
    )


def against_pyrvt():
    peer = [os.environ.get("PEER_PYTHON", sys.executable), "-c", PYRVT]
    hertz, amplitudes = np.array(json.loads(subprocess.run(peer, capture_output=True, check=True).stdout))

    def theirs(omega):
        return np.interp(omega / math.tau, hertz, amplitudes**2, left=0, right=0) / (math.pi * 15)

    for name, density in (("fpx", SPECTRUM.density), ("pyRVT", theirs)):
        rng = np.random.default_rng(1)
        errors = [abs(mean_peak(density, period, rng) - 1) for period in (0.05, 0.1, 0.15, 0.25, 0.5, 1.0, 1.5, 2.0)]
        show(
            f"{name}: worst error of the mean peak from 0.05 to 2 s, %",
            100 * max(errors),
            at_most=5 if name == "fpx" else None,
        )
    ours, other = whole_process(fpx("describe specs/code-spectrum.yaml"), peer, repeats=2)
    show(
        f"A code spectrum ({ours.seconds:.2f} s), times pyRVT ({other.seconds:.1f} s)",
        ours.seconds / other.seconds,
        at_most=0.5,
    )


def yielding():
    (five,) = whole_process(fpx(f"exceedance specs/building.yaml {YIELDING} --level 1.95 --accuracy 0.1"), repeats=1)
    show("Seconds for five yielding storeys, a probability of 5e-5 to 10 %", five.seconds, at_most=60)
    for spec, level in (
        (("duffing", 0.225), ("bouc-wen", 0.41)) if (source := os.environ.get("BASELINE_SOURCE")) else ()
    ):
        now = fpx(f"exceedance specs/{spec}.yaml --level {level} --accuracy 0.1")
        before = ["/usr/bin/env", f"PYTHONPATH={source}/core:{source}/cli", sys.executable, "-m", "fpx_cli", *now[1:]]
        ours, old = whole_process(now, before, repeats=1)
        show(
            f"{spec}, 1e-4 to 10 % ({ours.seconds:.1f} s), times commit 33d0716",
            ours.seconds / old.seconds,
            at_most=0.5,
        )


if __name__ == "__main__":
    for part in sys.argv[1:] or ["pyrvt", "yielding"]:
        {"pyrvt": against_pyrvt, "yielding": yielding}[part]()
