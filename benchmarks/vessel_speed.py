"""Vessels, as whole processes: a crane tip in a file of directional spectra, and thirty years of directions.

PEER_PYTHON names an interpreter that has wavespectra, waveresponse and netCDF4. They are timed with their defaults,
which interpolate the squared modulus and integrate on the sea's 36 frequencies. The answers are compared in a second
run, which interpolates the modulus onto 400 frequencies, since fpx does that and integrates between the rows.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import netCDF4
import numpy as np

from harness import ROOT, against_baseline, fpx, show, whole_process

TIMES, BOW, POINT = 248, 290, [-40, 20, 25]
VESSEL = (
    f"{{type: vessel, file: {ROOT / 'specs/data/barge.4'}, length: 1, point: {POINT}, response: z, bow: {BOW} deg}}"
)
PEER = f"""
import sys
import numpy as np, waveresponse as wr, wavespectra
rows = np.loadtxt({str(ROOT / "specs/data/barge.4")!r}, skiprows=1)
periods, headings = np.unique(rows[:, 0]), np.unique(rows[:, 1])
values = (rows[:, 5] + 1j * rows[:, 6]).reshape(periods.size, headings.size, 6)[::-1]
axes = dict(freq_hz=True, degrees=True, clockwise=False, waves_coming_from=False)
modes = [wr.mirror(wr.RAO(1 / periods[::-1], headings, values[..., index], **axes), name)
         for index, name in ((2, "heave"), (3, "roll"), (4, "pitch"))]
tip = wr.rigid_transform_heave(np.array({POINT}), *modes)
seas = wavespectra.read_ww3("spectra.nc").efth.isel(site=0, time=slice(int(sys.argv[1]))).sortby("dir").load()
axes = dict(freq_hz=True, degrees=True, clockwise=True, waves_coming_from=True)
spectra = [wr.WaveSpectrum(seas.freq.values, seas.dir.values, sea, **axes) for sea in seas.values]
if sys.argv[2:]:
    grid = np.linspace(*seas.freq.values[[0, -1]], 400), seas.dir.values, True, True
    tip, spectra = tip.reshape(*grid, complex_convert="polar"), [sea.reshape(*grid) for sea in spectra]
print(np.sqrt(np.mean([wr.calculate_response(tip, sea, {BOW}, True).var() for sea in spectra])))
"""


def write_spectra(path: Path) -> None:
    """A month of WAVEWATCH III's point output, every third hour: 36 frequencies by 36 directions."""
    rng, hertz, angles = np.random.default_rng(1), 0.035 * 1.07 ** np.arange(36), (90 - 10.0 * np.arange(36)) % 360
    hs, tp, mean = rng.uniform([1, 7, 0], [5, 14, 360], (TIMES, 3)).T[..., None, None]
    ratio, spread = hertz[:, None] * tp, np.cos(np.radians(angles - mean) / 2) ** 16
    density = 5 / 16 * hs**2 * tp * ratio**-5 * np.exp(-1.25 / ratio**4) * spread / spread.mean(-1, keepdims=True)
    with netCDF4.Dataset(path, "w") as out:
        axes = {"time": np.arange(TIMES) / 8, "station": [1], "frequency": hertz, "direction": angles}
        for name, values in axes.items():
            out.createDimension(name, len(values))
            out.createVariable(name, "f8", (name,))[:] = values
        for name in ("latitude", "longitude"):
            out.createVariable(name, "f4", ("time", "station"))[:] = 50
        out.createVariable("efth", "f4", tuple(axes))[:] = density[:, None] / math.tau
        out["time"].units, out["efth"].units = "days since 2020-01-01", "m2 s rad-1"
        out["direction"].standard_name = "sea_surface_wave_to_direction"


def write_hindcast(path: Path) -> None:
    rng, count = np.random.default_rng(1), round(30 * 365.25 * 24)
    hs = 0.661 + 3.041 * rng.weibull(1.484, count)
    tp = 1.3 * np.exp(rng.normal(0.70 + 1.27 * hs**0.131, 0.12))
    times = np.datetime_as_string(np.datetime64("1990-01-01T00:00") + 60 * np.arange(count))
    rows = map("{},{:.3f},{:.3f},{:.2f}\n".format, times, hs, tp, rng.uniform(0, 360, count))
    path.write_text("time,Hs (m),Tp (s),direction (deg)\n" + "".join(rows))


def against_peer(folder: Path, what: str, source: str, count: int) -> None:
    (folder / "tip.yaml").write_text(f"{source}\ntransfer: {VESSEL}\n")
    commands = fpx("describe tip.yaml --json"), [os.environ.get("PEER_PYTHON", sys.executable), "-c", PEER, str(count)]
    alike = commands[0], [*commands[1], "alike"]
    ours, theirs = (subprocess.run(one, cwd=folder, capture_output=True, check=True).stdout for one in alike)
    own, peer = whole_process(*commands, repeats=3, folder=folder)
    show(
        f"{what} ({own.seconds:.2f} s), times the peers' {peer.seconds:.1f} s", own.seconds / peer.seconds, at_most=0.4
    )
    show(
        "  difference of the standard deviation, %",
        100 * abs(json.loads(ours)["results"][0]["std"] / float(theirs) - 1),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_spectra(folder / "spectra.nc")
        against_peer(folder, "One directional spectrum", "spectrum: {type: table, file: spectra.nc, time: first}", 1)
        against_peer(folder, f"{TIMES} directional spectra", "climate: {spectra: spectra.nc}", TIMES)
        write_hindcast(folder / "hindcast.csv")
        for gamma in (3.3, "auto"):
            (folder / "site.yaml").write_text(
                "climate: {series: hindcast.csv, direction: {column: direction, convention: from}, spreading: "
                f"{{type: cos-n, n: 2}}, spectrum: {{type: jonswap, gamma: {gamma}}}}}\ntransfer: {VESSEL}\n"
            )
            cost = against_baseline(f"30 hourly years, gamma {gamma}", "design-level site.yaml --T 25y", 20, 3, folder)
            show("  peak memory, MB", math.ceil(cost.megabytes), at_most=1000)
