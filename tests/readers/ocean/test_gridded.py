"""Series from NetCDF files in ERA5's layouts. The expected values are those written into each file."""

import numpy as np
import pytest

netCDF4 = pytest.importorskip("netCDF4")

HS = np.array([1.0, 2.0, 4.0, 3.0])


def era5(path, clock="time", releases=False, hs=HS):
    """Packed, on falling latitudes. Only 53N 3E holds `hs`; 52N 4E is land."""
    with netCDF4.Dataset(path, "w") as file:
        axes = {clock: 24 * np.arange(hs.size), "expver": [1, 5], "latitude": [53, 52], "longitude": [3, 4]}
        axes = {name: values for name, values in axes.items() if releases or name != "expver"}
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "i4", (name,))[:] = values
        file[clock].units = "hours since 1990-01-01"
        for name, unit, values in (("swh", "m", hs), ("mwp", "s", 6 + hs), ("tp", "m", 0.01 + 0 * hs)):
            grid = np.ma.array(np.ones((hs.size, 2, 2)), mask=False)
            grid[:, 0, 0], grid[:, 1, 1] = values, np.ma.masked
            if releases:
                grid = np.ma.stack([grid, grid], axis=1)
                grid[2:, 0] = grid[:2, 1] = np.ma.masked
            variable = file.createVariable(name, "i2", tuple(axes), fill_value=-32767)
            variable.setncatts({"units": unit, "scale_factor": 0.001, "add_offset": 5.0})
            variable[:] = grid


def spec(**keys):
    return {"climate": {"series": "e.nc", "spectrum": {"type": "jonswap"}, **keys}}


@pytest.mark.parametrize("layout", [{}, {"clock": "valid_time"}, {"releases": True}])
def test_the_series_at_a_place(fpx, layout):
    era5(fpx.folder / "e.nc", **layout)
    outcome = fpx.ask("describe m.yaml", spec(location="53.1N 3.2E"))
    assert (*outcome["hs_mean"], *outcome["hs_max"], *outcome["duration"]) == pytest.approx((2.5, 4, 4 * 86400))
    assert "e.nc: Hs from swh, and Te from mwp" in outcome.json["assumptions"]  # `tp` is the precipitation.


@pytest.mark.parametrize(
    ("keys", "cause"),
    [({}, "4 points"), ({"location": "52N 4E"}, "land"), ({"location": "53N 3E", "period": "tz"}, "has no Tz")],
)
def test_refusals(fpx, keys, cause):
    era5(fpx.folder / "e.nc")
    assert cause in fpx.refuses("describe m.yaml", spec(**keys))


def test_extremes_of_a_variable(fpx):
    hs = np.random.default_rng(0).weibull(1.5, 3000).round(3)
    era5(fpx.folder / "e.nc", hs=hs)
    outcome = fpx.ask("describe --extremes e.nc --column swh --location '53N 3E'")
    assert (*outcome["largest"], *outcome["observed_time"]) == pytest.approx((hs.max(), 3000 * 86400))
