"""Seas with directions. Each spectrum is a triangle of unit variance, so the variance of sway is the mean of sin^2."""

import math

import netCDF4
import numpy as np
import pytest
from pytest import approx

from barge import vessel
from fpx_cli.readers import files, netcdf

HERTZ, PEAK = [0.08, 0.1, 0.12], 50
ERA5 = 0.03453 * 1.1 ** np.arange(10, 13)


def swan(fpx, keyword, angles):
    """All the waves are in the second bin, and are twice as high at the second time."""
    head = "SWAN 1\nTIME\n1\nLONLAT\n1\n3.0 53.0\nAFREQ\n3\n0.08\n0.1\n0.12\n"
    head += f"{keyword}\n3\n{angles}\nQUANT\n1\nVaDens\nm2/Hz/degr\n-99\n"
    block = "20200101.0{}0000\nFACTOR\n{}\n0 0 0\n0 1 0\n0 0 0\n".format
    return fpx.write("sea", head + block(0, PEAK / 15) + block(1, 4 * PEAK / 15)), "53N 3E"


def stored(axes, name, values, **attributes):
    with netCDF4.Dataset("sea", "w") as out:
        for key, points in axes.items():
            out.createDimension(key, len(points))
            out.createVariable(key, "f8", (key,))[:] = points
        out["time"].units = "hours since 2020-01-01"
        out["direction"].setncatts(attributes)
        out.createVariable(name, "f4", tuple(axes), fill_value=-999)[:] = np.ma.masked_invalid(values)
        out[name].units = "m2 s rad-1"
        for key, points in (("latitude", [10, 53]), ("longitude", [3, 3])) if "station" in axes else ():
            out.createVariable(key, "f4", ("station",))[:] = points


def ww3(fpx, sense="to"):
    angles, values = (90 - 15 * np.arange(24)) % 360, np.zeros((2, 2, 3, 24))
    values[:, 1, 1, angles == {"to": 255}.get(sense, 75)] = np.array([[1], [4]]) * PEAK / math.radians(15)
    axes = {"time": [0, 1], "station": [1, 2], "frequency": HERTZ, "direction": angles}
    stored(axes, "efth", values, standard_name=f"sea_surface_wave_{sense}_direction")
    return "sea", "53N 3E"


def era5(fpx):
    values = np.full((2, 3, 24, 2, 2), np.nan)
    values[:, 1, 17, 0, 1] = np.log10(np.array([1, 4]) * 2 / (ERA5[2] - ERA5[0]) / math.radians(15))  # To 262.5 deg.
    axes = {"time": [0, 1], "frequency": [11, 12, 13], "direction": range(1, 25), "latitude": [36, 35]}
    stored({**axes, "longitude": [215, 216]}, "d2fd", values)
    return "sea", "36N 144W"


SEAS = [
    (lambda fpx: swan(fpx, "NDIR", "60\n75\n90"), 45),
    (lambda fpx: swan(fpx, "CDIR", "180\n195\n210"), 45),
    (ww3, 45),
    (lambda fpx: ww3(fpx, "from"), 45),
    (era5, 52.5),
]


@pytest.mark.parametrize(("write", "bow"), SEAS)
def test_waves_from_30_degrees_off_the_starboard_bow(fpx, write, bow):
    """That is the heading 150 deg, which the speed tells from 30 deg, and a point to one side from 210 deg."""
    file, location = write(fpx)
    table = {"type": "table", "file": file, "time": "first", "location": location}
    block = vessel(fpx, "relative-wave", point=[0, 9, 0], wave_origin=[0, 20], speed="5 m/s")
    by_bow = fpx.ask("describe m.yaml", {"spectrum": table, "transfer": {**block, "bow": f"{bow} deg"}})
    by_heading = fpx.ask("describe m.yaml", {"spectrum": table, "transfer": {**block, "heading": "150 deg"}})
    assert by_bow.rows == [approx(by_heading.rows[0], rel=1e-5)]
    assert set(by_heading.codes) - set(by_bow.codes) == {"directions-ignored"}
    site = {"climate": {"spectra": file, "location": location}, "transfer": vessel(fpx, "sway", bow=f"{bow} deg")}
    assert fpx.ask("describe m.yaml", site)["std"] == approx([math.sqrt(2.5 / 4)], rel=1e-5)
    assert "directions-ignored" in fpx.ask("describe m.yaml --set transfer.bow=null").codes


def test_what_a_file_lacks_is_named(fpx):
    era5(fpx)
    assert "no waves" in fpx.refuses("describe --spectrum sea --time first --location '35N 215E'")
    assert "4 points" in fpx.refuses("describe --spectrum sea --time first")
    ww3(fpx, "some")
    assert "which way" in fpx.refuses("describe --spectrum sea --time first --location 2")
    ww3(fpx)
    block = vessel(fpx, "sway", bow="105 deg", symmetry="none")
    line = f"describe --spectrum sea --time last --location 2 --transfer {fpx.write('v.yaml', block)}"
    assert "heading 210 deg" in fpx.refuses(line)


def test_one_time_is_read_from_a_file_that_is_past_the_limit(fpx, monkeypatch):
    ww3(fpx)
    monkeypatch.setattr(netcdf, "MOST_VALUES", 100)
    whole = files.read_bytes
    monkeypatch.setattr(files, "read_bytes", lambda path, *limit: whole(path, *([10] if path == "sea" else limit)))
    assert fpx.ask("describe --spectrum sea --time last --location 2")["std"] == approx([2])
    assert "past the limit" in fpx.refuses("describe m.yaml", {"climate": {"spectra": "sea", "location": 2}})


def ndbc(fpx, values, real_time=False):
    names = ("data_spec", "swdir", "swdir2", "swr1", "swr2")
    for letter, ending, value in zip("wdijk", names, (PEAK, *values), strict=False):
        row = [0.0, float(value), 0.0] if letter == "w" else [value] * 3
        if real_time:
            head = "Sep_Freq < spec_1 (freq_1) >" if letter == "w" else "alpha1_1 (freq_1)"
            cells = "9.9 " * (letter == "w") + " ".join(
                f"{v / 100 if letter in 'jk' else v} ({f})" for v, f in zip(row, HERTZ, strict=True)
            )
            fpx.write(f"41010.{ending}", f"#YY MM DD hh mm {head}\n2019 02 06 00 40 {cells}\n")
        else:
            fpx.write(
                f"41010{letter}2019.txt", f"#YY MM DD hh mm .08 .10 .12\n2019 02 06 00 40 {' '.join(map(str, row))}\n"
            )
    return {"type": "table", "file": "41010.data_spec" if real_time else "41010w2019.txt"}


@pytest.mark.parametrize("real_time", [False, True])
def test_a_buoy_keeps_the_moments_that_it_measured(fpx, real_time):
    """The mean of sin^2 about the bow is (1 - r2 cos 2(alpha2 - bow)) / 2."""
    table, block = ndbc(fpx, (80, 80, 90, 70), real_time), vessel(fpx, "sway", bow="20 deg")
    single = fpx.ask("describe m.yaml", {"spectrum": table, "transfer": block})
    site = fpx.ask("describe m.yaml", {"climate": {"spectra": table["file"]}, "transfer": block})
    assert single["std"] + site["std"] == approx([math.sqrt(1.35 / 2)] * 2, rel=6e-3)


def test_negative_lobes_are_flagged_where_the_moments_do_not_fix_the_response(fpx):
    """This series is negative from 90 to 130 deg off the waves, and the table responds only about 110 deg off."""
    rows = "".join(f"{w},{h},{1 if h in (70, 290) else 0.2}\n" for w in (0.1, 2) for h in range(0, 360, 10))
    block = {"type": "table", "file": fpx.write("t.csv", "omega (rad/s),heading (deg),amplitude\n" + rows)}
    spec = {"spectrum": ndbc(fpx, (80, 80, 90, 70)), "transfer": {**block, "bow": "80 deg"}}
    assert "negative-lobes" in fpx.ask("describe m.yaml", spec).codes
    assert (
        "negative-lobes"
        not in fpx.ask("describe m.yaml", {**spec, "transfer": vessel(fpx, "sway", bow="80 deg")}).codes
    )


@pytest.mark.parametrize(("bow", "sign"), [(80, 1), (260, -1)])
def test_a_buoy_under_way_keeps_the_moments_that_it_measured(fpx, bow, sign):
    """The mean of (w + kU cos a)^2 is w^2 + 2 w kU r1 + (kU)^2 (1 + r2) / 2 in a head sea, and heave is the wave."""
    table, block = ndbc(fpx, (80, 80, 90, 70)), vessel(fpx, "heave", bow=f"{bow} deg", speed="10 m/s")
    omega = math.tau * np.linspace(0.08, 0.12, 401)
    shift, density = 10 * omega**2 / 9.80665, np.interp(omega / math.tau, HERTZ, [0, 1, 0])
    square = np.average(omega**2 + sign * 1.8 * omega * shift + 0.85 * shift**2, weights=density)
    for source in ({"spectrum": table}, {"climate": {"spectra": table["file"]}}):
        answer = fpx.ask("crossing-rate m.yaml --level 0", {**source, "transfer": block})
        assert answer["rate"] == approx([math.sqrt(square) / math.tau], rel=0.01)


def test_a_missing_companion_matters_only_with_a_bow(fpx):
    table = ndbc(fpx, (80, 80, 90))
    assert fpx.ask("describe m.yaml", {"spectrum": table})["std"] == approx([1])
    spec = {"spectrum": table, "transfer": vessel(fpx, "sway", bow="20 deg")}
    assert "41010k2019.txt" in fpx.refuses("describe m.yaml", spec)


def series(fpx, rows, convention="from", spreading=None, gamma=3.3):
    text = "Hs (m),Tp (s),dir\n" + "".join(f"{hs},{tp},{angle}\n" for hs, tp, angle in rows)
    direction, shape = (
        {"column": "dir", "convention": convention},
        {"type": "jonswap", "cutoff": "1.2 rad/s", "gamma": gamma},
    )
    climate = {"series": fpx.write("s.csv", text), "direction": direction, "spectrum": shape, "spreading": spreading}
    return {"climate": climate, "transfer": vessel(fpx, "sway", bow="9 deg")}


@pytest.mark.parametrize(("convention", "angles"), [("from", (99, 39)), ("to", (279, 219)), ("cartesian", (171, 231))])
def test_each_state_of_a_series_has_its_own_heading(fpx, convention, angles):
    spec = series(fpx, [(4, 10, angles[0]), (8, 12, angles[1]), (1, 8, 999)], convention)
    assert fpx.ask("describe m.yaml", spec)["std"] == approx([1], rel=1e-4)
    assert {row["heading"] for row in fpx.ask("crossing-rate m.yaml --level 2").json["headings"]} == {90, 150}


def test_very_many_states_are_interpolated_in_period_and_heading(fpx):
    """With cos^2 spreading, the mean of sin^2 is 1/2 - cos(2 heading) / 4."""
    hs, tp, angles = np.random.default_rng(1).uniform([1, 8, 0], [6, 14, 120], (1500, 3)).T
    spec = series(fpx, zip(hs, tp, angles, strict=True), spreading={"type": "cos-n", "n": 2}, gamma="auto")
    expected = np.mean(hs**2 / 16 * (0.5 - np.cos(2 * np.radians(angles - 9)) / 4))
    assert fpx.ask("describe m.yaml", spec)["std"] == approx([math.sqrt(expected)], rel=1e-3)


def test_a_direction_needs_its_convention_and_a_bow(fpx):
    spec = series(fpx, [(4, 10, 30), (4, 10, 40)])
    assert "needs `bow`" in fpx.refuses("describe m.yaml --set transfer.bow=null", spec)
    assert "compass directions" in fpx.refuses("describe m.yaml --set climate.direction=null")
    del spec["climate"]["direction"]["convention"]
    assert "missing convention" in fpx.refuses("describe m.yaml", spec)


@pytest.mark.slow
def test_the_sea_and_the_response_are_drawn_on_polar_charts(fpx):
    ww3(fpx)
    block = fpx.write("v.yaml", vessel(fpx, "roll", bow="0 deg"))
    assert fpx(f"describe --spectrum sea --time first --location 2 --transfer {block} --plot p.svg").status == 0
    assert all(
        title in (fpx.folder / "p.svg").read_text() for title in ("Directional spectrum", "Response by direction")
    )
