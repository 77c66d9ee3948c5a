"""No hint leads to a wrong answer. Each case is refused, follows the hint, and must then give the known result."""

import math

import numpy as np
import pytest
from pytest import approx

from hints import plain_files, program_files


def save(fpx, name, content):
    fpx.write(name, content() if callable(content) else content)


@pytest.mark.slow
@pytest.mark.parametrize("case", plain_files.CASES + program_files.CASES, ids=lambda case: case.hint)
def test_following_a_hint_gives_the_right_answer(fpx, case):
    for name, content in case.scene.others.items():
        fpx.write(name, content)
    save(fpx, case.name, case.faulty)
    assert case.hint in " ".join(fpx.refuses(f"{case.scene.line} {case.drop}", case.scene.spec).split())
    if case.mended is not None:
        save(fpx, case.name, case.mended)
    scene = case.then or case.scene
    [row] = fpx.ask(f"{scene.line} {case.add}", scene.spec).rows
    assert {key: row[key] for key in scene.answer} == approx(scene.answer, rel=1e-3)


@pytest.mark.slow
def test_a_response_spectrum_that_follows_the_hints_gives_an_oscillator_its_peak(fpx):
    periods = np.array([0, 0.1, 0.3, 0.5, 1, 2, 4])
    sa = np.array([2, 5, 5, 5, 2.5, 1.25, 0.3125])

    def save_table(header, periods, values):
        fpx.write("d", f"T (s),{header}\n" + "".join(f"{t},{v}\n" for t, v in zip(periods, values, strict=True)))

    spec = {
        "spectrum": {"type": "response-spectrum", "file": "d", "damping": "5%", "duration": "20 s"},
        "transfer": {"type": "oscillator", "frequency": "1 Hz", "damping": "5%", "output": "pseudo-acceleration"},
    }
    ask = "maximum m.yaml --duration 20s --side both --method vanmarcke"
    sd = (sa * (periods / math.tau) ** 2)[1:]
    save_table("Sd (m)", periods[1:], sd)
    assert "Sd times (2 pi / T)^2" in " ".join(fpx.refuses(ask, spec).split())
    save_table("Sa (m/s^2)", periods[1:], sd * (math.tau / periods[1:]) ** 2)
    assert fpx.ask(ask, spec)["mean"] == approx([2.5], rel=0.06)
    save_table("Sa (m/s^2)", periods, sa)
    assert "type: response-spectrum" in " ".join(fpx.refuses("describe --spectrum d").split())
    assert fpx.ask(ask, spec)["mean"] == approx([2.5], rel=0.06)


def test_the_series_that_a_hint_names_is_the_one_that_is_read(fpx):
    netcdf = pytest.importorskip("netCDF4")
    heights = 5 + np.random.default_rng(0).gumbel(size=30)
    with netcdf.Dataset("d.nc", "w") as file:
        file.createDimension("time", 30)
        for name, values in {"time": 100 + 365.25 * np.arange(30), "wind": 4 * heights, "surge": heights}.items():
            file.createVariable(name, "f8", ("time",))[:] = values
        file["time"].units = "days since 1980-01-01"
    ask = "design-level --T 50y --extremes"
    assert "wind, surge" in " ".join(fpx.refuses(f"{ask} d.nc").split())
    fpx.write("d.csv", "year,surge\n" + "".join(f"{1980 + year},{value}\n" for year, value in enumerate(heights)))
    assert fpx.ask(f"{ask} d.nc --column surge")["level"] == approx(fpx.ask(f"{ask} d.csv")["level"], rel=1e-3)
