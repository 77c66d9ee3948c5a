"""Climates: short-crested responses against waveresponse, a vessel as a whole process, and thirty hourly years."""

import math
import tempfile
from pathlib import Path

import numpy as np
import waveresponse

from fpx.models.climate.response import HeadingResponse
from fpx.models.climate.seas import ParametricSeas
from fpx.models.climate.shapes import JonswapShape
from fpx.spectra.directional import ResponseOperator
from fpx.spectra.spreading import Cos2s
from harness import ROOT, against_baseline, fpx, in_process, show, whole_process

GAMMA, SPREADING = 2.0, 10
HEADINGS = np.radians(np.arange(0, 360, 30))
HS, TP = (grid.ravel() for grid in np.meshgrid(np.arange(1.0, 11), np.linspace(6, 17.4, 20)))
OMEGA, DIRECTIONS = np.linspace(0.15, 3.0, 200), np.radians(np.arange(0, 360, 5))
RESONANCE = 1 / (1 - (OMEGA / 0.7) ** 2 + 0.3j * OMEGA / 0.7)
RAO = np.outer(RESONANCE * np.exp(-(OMEGA**2) / 2), 0.6 + 0.3 * np.cos(2 * DIRECTIONS) + 0.1 * np.cos(DIRECTIONS))


def ours() -> np.ndarray:
    response = HeadingResponse(ResponseOperator(OMEGA, DIRECTIONS, RAO), headings=HEADINGS, spreading=Cos2s(SPREADING))
    return np.sqrt(ParametricSeas(HS, TP, "tp", JonswapShape(gamma=GAMMA)).moments(response, 0))


def theirs() -> np.ndarray:
    """Its faster route: binned directions, with the spreading worked out once."""
    rao = waveresponse.RAO(OMEGA, DIRECTIONS, RAO)
    spreading, jonswap = waveresponse.CosineFullSpreading(SPREADING), waveresponse.JONSWAP(OMEGA)
    shares = np.array([spreading(0.0, direction) for direction in DIRECTIONS]) * math.tau / DIRECTIONS.size
    stds = np.empty((HS.size, HEADINGS.size))
    for row, (hs, tp) in enumerate(zip(HS, TP, strict=True)):
        sea = waveresponse.WaveBinSpectrum(OMEGA, DIRECTIONS, np.outer(jonswap(hs, tp, GAMMA)[1], shares))
        stds[row] = [waveresponse.calculate_response(rao, sea, -heading).std() for heading in HEADINGS]
    return stds


def write_hindcast(path: Path, years: int = 30) -> None:
    rng, count = np.random.default_rng(1), round(years * 365.25 * 24)
    hs = 0.661 + 3.041 * rng.weibull(1.484, count)
    tz = np.exp(rng.normal(0.70 + 1.27 * hs**0.131, 0.1334 + 0.0264 * np.exp(-0.1906 * hs)))
    times = np.datetime_as_string(np.datetime64("1990-01-01T00:00") + 60 * np.arange(count))
    rows = (f"{time},{height:.4f},{period:.4f}\n" for time, height, period in zip(times, hs, tz, strict=True))
    path.write_text("time,Hs (m),Tz (s)\n" + "".join(rows))


def write_operator(path: Path) -> None:
    """50 frequencies by 24 headings, complex."""
    lines = ["," + ",".join(map(str, DIRECTIONS[::3]))]
    lines += [f"{omega}," + ",".join(map(str, row)) for omega, row in zip(OMEGA[::4], RAO[::4, ::3], strict=True)]
    path.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    peer: list[np.ndarray] = []
    peer_seconds = in_process(lambda: peer.append(theirs()), repeats=2)
    speed = peer_seconds / in_process(ours)
    show(f"200 seas by 12 headings, times faster than waveresponse ({peer_seconds:.1f} s)", speed, at_least=50)
    show("Largest difference of a standard deviation, %", 100 * np.abs(ours() / peer[0] - 1).max(), at_most=0.5)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_hindcast(folder / "hindcast.csv")
        write_operator(folder / "rao.csv")
        rao = "transfer: {type: table, file: rao.csv, frequency_unit: rad/s, heading_unit: rad}\n"
        climate = "climate: {{{}, spectrum: {{type: pierson-moskowitz}}}}\n".format
        (folder / "heave.yaml").write_text(climate(f"scatter: {ROOT / 'specs/data/scatter.csv'}") + rao)
        (folder / "crest.yaml").write_text(climate("series: hindcast.csv"))
        (folder / "motion.yaml").write_text(climate("series: hindcast.csv") + rao)
        against_baseline("A scatter diagram by 24 headings", "design-level heave.yaml --T 25y", 4, 11, folder)
        for line, limit in (
            ("design-level crest.yaml --T 25y", 5),
            ("maximum crest.yaml --duration 25y", 5),
            ("exceedance crest.yaml --duration 1y --level 5:24.9998:0.0002", 5),
            ("design-level motion.yaml --T 25y", 5),
        ):
            (cost,) = whole_process(fpx(line), repeats=2, folder=folder)
            show(f"30 hourly years, s: {line}"[:76], cost.seconds, at_most=limit)
            show("  peak memory, MB", math.ceil(cost.megabytes), at_most=1000)
