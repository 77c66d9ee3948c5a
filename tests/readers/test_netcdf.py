"""NetCDF files written here, and places. The expected values are those that were written."""

import gzip
import sys

import netCDF4
import numpy as np
import pytest
from pytest import approx

from fpx.errors import FpxError
from fpx_cli.readers import netcdf, places


@pytest.fixture(params=["NETCDF3_CLASSIC", "NETCDF4"])
def grid(tmp_path, request):
    with netCDF4.Dataset(path := tmp_path / "grid.bin", "w", format=request.param) as out:
        for name, values in (("time", np.arange(99.0)), ("latitude", [54, 53]), ("longitude", [358, 359, 0])):
            out.createDimension(name, len(values))
            out.createVariable(name, "f8", (name,))[:] = values
        out["time"].units = "hours since 1970-01-02 00:00:00.0"
        packed = out.createVariable("swh", "i2", ("time", "latitude", "longitude"), fill_value=-32767)
        packed.scale_factor = 0.5
        packed[:] = np.ma.masked_equal(np.arange(594.0).reshape(99, 2, 3), 4)
    return path


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_series_at_a_place_is_unpacked(grid, pack):
    grid.write_bytes(pack(grid.read_bytes()))
    assert netcdf.is_netcdf(str(grid))
    with netcdf.opened(str(grid)) as dataset:
        at, place = places.point_of(dataset, "swh", "53.2N 0.9W")
        assert str(place) == "53N 359E"
        assert dataset.read("swh", at)[:3] == approx([np.nan, 10, 16], nan_ok=True)
        assert dataset.seconds("time")[:2] == approx([86400, 90000])


@pytest.mark.parametrize(
    ("location", "cause"), [(None, "6 points"), ("53N 9E", "does not cover"), ("3", "not a place"), ("95N 0E", "Earth")]
)
def test_a_place_that_is_not_there_is_refused(grid, location, cause):
    with netcdf.opened(str(grid)) as dataset, pytest.raises(FpxError, match=cause):
        places.point_of(dataset, "swh", location)


def test_the_limit_is_on_the_slice(grid, monkeypatch):
    monkeypatch.setattr(netcdf, "MOST_VALUES", 100)
    with netcdf.opened(str(grid)) as dataset:
        assert dataset.read("swh", {"latitude": 0, "longitude": 0}).size == 99
        with pytest.raises(FpxError, match="past the limit"):
            dataset.read("swh")


def test_a_cut_file_and_a_missing_extra_are_named(grid, monkeypatch):
    grid.write_bytes(grid.read_bytes()[:-600])
    with pytest.raises(FpxError, match="cut off"), netcdf.opened(str(grid)):
        pass
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    with pytest.raises(FpxError, match="needs netCDF4"), netcdf.opened(str(grid)):
        pass
