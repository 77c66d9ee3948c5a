"""The conventions by which arrays in a container get their step and unit. Every step that is written is 10 ms."""

import h5py
import numpy as np
import pytest
import scipy.io

from fpx import notices
from fpx_cli.readers.instruments.formats import Reading, read_record

LOAD = np.sin(np.arange(50.0))


def read(path, column=None):
    with notices.gather() as raised:
        return read_record(str(path), Reading(column)), [code for code, _ in raised.warnings]


@pytest.mark.parametrize(
    "beside",
    [
        {"dt": 10, "dt_unit": "ms"},
        {"dt_ms": 10},
        {"dt": "10 ms"},
        {"sample_rate": 0.1, "sample_rate_units": "kHz"},
        {"sample_rate_hz": 100},
        {"fs_kHz": 0.1},
        {"time": 10.0 * np.arange(50), "time_unit": "ms"},
        {"t": 10.0 * np.arange(50), "xunit": "ms"},
    ],
    ids=lambda beside: "+".join(beside),
)
def test_the_unit_of_a_step_a_rate_or_a_time(tmp_path, beside):
    scipy.io.savemat(tmp_path / "x.mat", {"load": LOAD, "load_unit": "kN", **beside})
    series, _ = read(tmp_path / "x.mat")
    assert (series.clock.step, series.unit) == (pytest.approx(0.01), "kN")


@pytest.mark.parametrize(
    ("name", "value", "unit", "step"), [("dt", 10, "ms", 0.01), ("fs", 0.1, "kHz", 0.01), ("dt", 10, "ticks", None)]
)
def test_a_single_value_with_a_unit_of_its_own(tmp_path, name, value, unit, step):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        file["load"], file[name] = LOAD, value
        file[name].attrs["units"] = unit
    assert read(tmp_path / "x.h5")[0].clock.step == pytest.approx(step)


@pytest.mark.parametrize(("own", "codes"), [(0.01, []), (0.05, ["time-step"])])
def test_times_that_contradict_the_step_of_a_channel(tmp_path, own, codes):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        file["time"], file["run/load"] = 0.01 * np.arange(50), LOAD
        file["run/load"].attrs["dt"] = own
    assert read(tmp_path / "x.h5")[1] == codes


def test_a_channel_is_found_without_the_unit_in_its_name(tmp_path):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        file["stress (MPa)"], file["force_kN"] = LOAD, 2 * LOAD
    assert [read(tmp_path / "x.h5", name)[0].unit for name in ("stress", "force")] == ["MPa", "kN"]
