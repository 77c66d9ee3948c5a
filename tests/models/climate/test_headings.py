"""Transfer functions by heading. Those here do not change with frequency, so each answer has a closed form."""

import cmath
import math

import numpy as np
import pytest
from pytest import approx

from fpx.spectra.directional import ResponseOperator
from fpx.spectra.spreading import Cos2s
from fpx.spectra.transfer import Chain, Gain
from fpx.spectra.wave_response import WaveTransfer

SEA = {"type": "jonswap", "hs": 4, "tp": 10, "cutoff": "3 rad/s"}  # Its standard deviation is 1.
HALF = range(0, 181, 15)


def gain(degrees):
    return math.sqrt(2 + math.cos(math.radians(degrees)))


def matrix(corner="omega (rad/s)", headings=HALF, label=str, cell=lambda h: repr(gain(h)), rows=(0.1, 4)):
    lines = [[corner, *map(label, headings)], *([str(row), *map(cell, headings)] for row in rows)]
    return "".join(",".join(line) + "\n" for line in lines)


def wamit(mode_gain):
    rows = [(period, h, mode, mode_gain(h, mode)) for period in (1.5, 60) for h in HALF for mode in (3, 4)]
    return "".join(f" {t:.6E} {h:.6E} {mode:5d} {g:.6E} 9.0E+01 0.0E+00 {g:.6E}\n" for t, h, mode, g in rows)


def single(fpx, text, name="rao.csv", **keys):
    return {"spectrum": SEA, "transfer": {"type": "table", "file": fpx.write(name, text), **keys}}


def site(fpx, text, transfer=(), **keys):
    scatter = fpx.write("site.csv", "Hs,Tp,count\n4,10,1\n4,10,2\n")
    spectrum = {"type": "jonswap", "cutoff": "3 rad/s"}
    table = single(fpx, text, **dict(transfer))["transfer"]
    return {"climate": {"scatter": scatter, "spectrum": spectrum, **keys}, "transfer": table}


def variance(fpx, spec):
    return fpx.ask("describe m.yaml", spec)["std"][0] ** 2


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (matrix(), {}),
        (matrix("Period (s) / heading (deg)", rows=(60, 1.5)), {}),
        (matrix("f (Hz)", range(-180, 181, 30), "{}°".format, rows=(0.01, 1)), {}),
        (
            matrix("", range(0, 360, 30), lambda h: repr(math.radians(h)), lambda h: str(cmath.rect(gain(h), 1))),
            {"frequency_unit": "rad/s", "heading_unit": "rad"},
        ),
        (matrix(label="amp {0},phase {0} (deg)".format, cell=lambda h: f"{gain(h)},40"), {}),
        (
            "heading (deg),period (s),amplitude,phase (deg)\n"
            + "".join(f"{h},{period},{gain(h)},20\n" for h in HALF for period in (60, 1.5)),
            {},
        ),
        ("omega,dir,re,im\n" + "".join(f"{omega},{h},0,{gain(h)}\n" for omega in (4, 0.1) for h in HALF), {}),
        (wamit(lambda h, mode: gain(h) * (mode == 3)), {"mode": "heave"}),
        (
            " WAMIT Numeric Output -- Filename  ship.4  1-Jan-2020  10:00:00\n" + wamit(lambda h, mode: 50 * gain(h)),
            {"mode": 4, "length": 50},
        ),
    ],
)
def test_one_operator_however_it_is_tabulated(fpx, text, keys):
    assert variance(fpx, single(fpx, text, heading="300 deg", **keys)) == approx(2.5, rel=1e-5)
    assert variance(fpx, site(fpx, text, keys)) == approx(2, rel=1e-5)


@pytest.mark.parametrize(
    ("spreading", "mean_cosine"), [({"type": "cos-2s", "s": 3}, 3 / 4), ({"type": "cos-n", "n": 2}, 8 / (3 * math.pi))]
)
def test_spreading_wraps_around_the_circle(fpx, spreading, mean_cosine):
    text, expected = matrix(headings=range(0, 181, 3)), 2 + mean_cosine * math.cos(math.radians(20))
    assert variance(fpx, single(fpx, text, heading="-20 deg", spreading=spreading)) == approx(expected, rel=1e-4)
    assert variance(fpx, site(fpx, text, headings="340 deg", spreading=spreading)) == approx(expected, rel=1e-4)


def test_headings_have_weights_and_a_table_of_their_own(fpx):
    headings = [{"heading": "0 deg", "weight": "25%"}, {"heading": "180 deg", "weight": "75%"}]
    assert variance(fpx, site(fpx, matrix(), headings=headings)) == approx(0.25 * 3 + 0.75 * 1)
    parts = 0.25 * math.exp(-4 / 6), 0.75 * math.exp(-4 / 2)
    top = fpx.ask("crossing-rate m.yaml --level 2").json["headings"][0]
    assert (top["heading"], top["share"]) == approx((0, parts[0] / sum(parts)))


def test_uneven_headings_count_by_the_arc_that_they_stand_for():
    operator = ResponseOperator([1, 2], np.radians([0, 10, 90, 180]), np.ones((2, 4)))
    assert operator.equally_likely() == approx(np.array([5, 45, 85, 45]) / 180)


def test_modulus_and_phase_are_interpolated_and_roll_changes_sign():
    values = np.array([[1, 3j, -1]] * 2)
    operator = ResponseOperator([1, 2], np.radians([0, 90, 180]), values, odd=True)
    assert WaveTransfer(operator, math.pi / 4).response(1.5) == approx(cmath.rect(2, math.pi / 4))
    assert WaveTransfer(operator, -math.pi / 2).response(1.5) == approx(-3j)


def test_a_quarter_circle_is_mirrored_only_on_request(fpx):
    text = matrix(headings=(0, 30, 60, 90))
    assert "does not cover" in fpx.refuses("describe m.yaml", single(fpx, text, heading="120 deg"))
    assert variance(fpx, single(fpx, text, heading="120 deg", symmetry="quarter")) == approx(2.5)
    assert "partial-headings" in fpx.ask("describe m.yaml", site(fpx, text)).codes


def test_wave_energy_outside_the_table_is_warned_of(fpx):
    narrow = "omega (rad/s),0,90,180\n0.1,1,1,1\n0.6,1,1,1\n0.7,0,0,0\n"
    assert "transfer-range" in fpx.ask("describe m.yaml", site(fpx, narrow)).codes
    assert "transfer-range" in fpx.ask("describe m.yaml", single(fpx, narrow, heading="0 deg")).codes
    assert "transfer-range" not in fpx.ask("describe m.yaml", site(fpx, matrix())).codes


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        (matrix(), {}, "13 headings"),
        (matrix(headings=(0, 1, 2, 3)), {}, "degrees or radians"),
        (matrix(), {"heading_unit": "rad"}, "not in radians"),
        (matrix(headings=(0, 90, 360), cell=str), {}, "one direction"),
        (matrix("heading \\ omega"), {}, "Transpose"),
        ("f,heading (deg),rao\n1,0,1\n2,0,1\n1,90,1\n", {}, "no row at 2 Hz"),
        ("f,heading (deg),rao\n1,0,1\n2,0,1\n1,0,2\n", {}, "on line 2 too"),
        ("f,rao\n1,1\n2,1\n", {"heading": "0 deg"}, "a table with headings"),
        (wamit(lambda h, mode: 1), {}, "3 (heave), 4 (roll)"),
        (wamit(lambda h, mode: 1), {"mode": "roll"}, "ULEN"),
        (wamit(lambda h, mode: 1), {"mode": "pitch"}, "no mode 5"),
        (wamit(lambda h, mode: 1), {"mode": 3, "name": "ship.3"}, "exciting forces"),
    ],
)
def test_a_faulty_operator_is_refused_with_its_cause(fpx, text, keys, cause):
    assert cause in fpx.refuses("describe m.yaml", single(fpx, text, **keys))


def test_the_wave_frequency_is_taken_before_the_encounter_frequency(fpx):
    fpx.write("both.csv", "encounter frequency (rad/s),omega (rad/s),heave\n0.9,0.1,1\n90,30,1\n")
    fpx.write("one.csv", "encounter frequency (rad/s),heave\n0.1,1\n30,1\n")
    assert fpx.ask("describe specs/jonswap.yaml --transfer both.csv")["std"] == approx([7 / 4], rel=1e-5)
    assert "encounter-frequency" in fpx.ask("describe specs/jonswap.yaml --transfer one.csv").codes


def test_a_phase_is_known_only_where_the_table_gives_it():
    omega, headings, values = [0.2, 2], np.radians([0, 90, 180]), np.full((2, 3), 1j)
    unknown, roll = (ResponseOperator(omega, headings, values, odd=odd) for odd in (None, True))
    assert [WaveTransfer(unknown, angle).has_phase for angle in np.radians([0, 45, 180, 270])] == [
        True,
        True,
        True,
        False,
    ]
    assert WaveTransfer(roll, np.radians(270)).has_phase
    assert not WaveTransfer(roll, 0, Cos2s(2)).has_phase
    assert not Chain([Gain(2), WaveTransfer(ResponseOperator(omega, headings, abs(values)), 0)]).has_phase
