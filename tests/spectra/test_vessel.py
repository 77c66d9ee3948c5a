"""Points, relative waves and speed, against the closed forms of a body that follows the water."""

import math

import numpy as np
import pytest
from pytest import approx

from barge import BAND, HALF, OMEGA, G, band_mean, modes, vessel, wamit

COS2 = {"type": "cos-n", "n": 2}
ACCELERATION = {"type": "derivative", "order": 2}


def describe(fpx, transfer, spectrum=BAND, **keys):
    return fpx.ask("describe m.yaml", {"spectrum": spectrum, "transfer": transfer, **keys})


@pytest.mark.parametrize("heading", [60, 300])
def test_a_half_table_is_mirrored_before_the_modes_are_added(fpx, heading):
    """With roll in phase with the heave, a crane tip moves more on one side than on the other."""
    values = modes(degrees=HALF) * [1, 1, 1, 0.5j, 0, 1]
    block = vessel(fpx, "z", point=[0, 10, 0], heading=f"{heading} deg")
    fpx.write("barge.4", wamit(values))
    expected = band_mean(lambda w: (1 + 5 * w * w / G * math.sin(math.radians(heading))) ** 2)
    assert describe(fpx, block)["lambda0"] == approx([expected], rel=1e-3)


@pytest.mark.parametrize(("response", "part"), [("x", math.cos), ("y", math.sin)])
def test_a_high_point_is_tilted_against_the_orbit(fpx, response, part):
    outcome = describe(fpx, vessel(fpx, response, point=[3, 4, 12], origin=[0, 0, 2], heading="210 deg"))
    assert outcome["lambda0"] == approx(
        [band_mean(lambda w: ((1 - 10 * w * w / G) * part(7 * math.pi / 6)) ** 2)], 2e-3
    )
    assert not outcome.codes


def test_the_relative_wave_is_the_wave_alone_above_the_table(fpx):
    block = vessel(fpx, "relative-wave", point=[20, 0, 0], wave_factor=1.2, heading="180 deg")
    expected = band_mean(lambda w: abs(1.2 * np.exp(20j * w * w / G) - 1 - 20j * w * w / G) ** 2)
    assert describe(fpx, block)["lambda0"] == approx([expected], rel=0.01)  # The table is linear between its rows.
    assert describe(fpx, block, {**BAND, "from": "2 rad/s", "to": "3 rad/s"})["std"] == approx([1.2])


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (np.conj, "surge has the wrong sign"),
        (lambda v: v * np.repeat([1, 57.3], 3), "roll is 57 times"),
        (lambda v: 1j * v, "heave is 90 deg"),
    ],
)
def test_a_wrong_convention_shows_in_long_waves(fpx, change, fault):
    block = vessel(fpx, "heave", heading="90 deg")
    fpx.write("barge.4", wamit(change(modes(degrees=HALF))))
    (warning,) = describe(fpx, block).json["warnings"]
    assert (warning["code"], fault in warning["message"]) == ("long-wave-signs", True)


def test_the_answer_is_in_the_unit_of_the_spec(fpx):
    roll = vessel(fpx, "roll", heading="90 deg")
    assert describe(fpx, roll, unit="deg")["std"] == approx(np.degrees(describe(fpx, roll)["std"]))
    heave = [vessel(fpx, "heave", heading="90 deg"), ACCELERATION]
    assert describe(fpx, heave).json["model"]["unit"] == "m/s^2"
    assert describe(fpx, heave, unit="g")["lambda0"] == approx([band_mean(lambda w: w**4) / G**2])


@pytest.mark.parametrize("heading", [0, 60, 90, 180])
def test_moments_and_derivatives_go_by_the_encounter_frequency(fpx, heading):
    """At 14 m/s the vessel overtakes the shorter half of a following sea."""

    def moment(order):
        return band_mean(lambda w: np.abs(w - 14 * w * w / G * math.cos(math.radians(heading))) ** order)

    block = vessel(fpx, "heave", heading=f"{heading} deg", speed="14 m/s")
    row = describe(fpx, block).rows[0]
    assert [row[f"lambda{order}"] for order in range(5)] == approx([moment(order) for order in range(5)], rel=2e-4)
    assert describe(fpx, [block, ACCELERATION])["lambda2"] == approx([moment(6)], rel=5e-4)


def test_a_spread_sea_under_way_is_the_same_alone_and_in_a_climate(fpx):
    """In a following sea with cos^2 spreading, the means of cos and cos^2 are 8 / (3 pi) and 3 / 4."""
    block = vessel(fpx, "heave", heading="0 deg", spreading=COS2, speed="12 kn")
    u = 12 * 1852 / 3600 / G
    expected = band_mean(lambda w: w**2 - 2 * u * w**3 * 8 / (3 * math.pi) + 0.75 * u**2 * w**4)
    assert describe(fpx, block)["lambda2"] == approx([expected], rel=1e-4)
    chain = [block, {"type": "oscillator", "frequency": "0.45 rad/s", "damping": 0.03}]
    alone = describe(fpx, chain, {"type": "jonswap", "hs": 3, "tp": 9}).rows[0]
    site = {"scatter": fpx.write("s.csv", "Hs,Tp,count\n3,9,1\n3,9,1\n"), "spectrum": {"type": "jonswap"}}
    together = fpx.ask("describe m.yaml", {"climate": site, "transfer": chain}).rows[0]
    for key in ("std", "zero_crossing_period"):
        assert together[key] == approx(alone[key], rel=2e-3)


def test_paths_in_a_following_sea_cross_at_the_encounter_rate(fpx):
    spec = {"spectrum": BAND, "transfer": vessel(fpx, "heave", heading="0 deg", speed="10 m/s")}
    assert fpx("simulate m.yaml --duration 20h --dt 2s --seed 1 --output p.csv", spec).status == 0
    values = np.loadtxt("p.csv", delimiter=",", skiprows=1, comments="#", usecols=1)
    rate = math.sqrt(band_mean(lambda w: (w - 10 * w * w / G) ** 2)) / math.tau
    assert (values.std(), np.sum(np.diff(1 * (values > 0)) > 0) / 72000) == approx((1, rate), rel=0.05)


@pytest.mark.parametrize("keys", [{"speed": "14 m/s", "heading": "0 deg"}, {"spreading": COS2, "heading": "30 deg"}])
def test_slams_keep_the_phase_between_motion_and_stress(fpx, keys):
    """A stress of 3 times the speed of the motion is known at a slam, where that speed is Rayleigh."""
    heave = vessel(fpx, "heave", **keys)
    stress = [heave, {"type": "derivative"}, {"type": "gain", "value": -3}]
    slams = {"spectrum": BAND, "draught": 1, "coefficient": 1e-9, "motion": heave, "stress": stress}
    outcome = fpx.ask("describe m.yaml", {"slamming": slams})
    speed = 3 * outcome["speed_std"][0]
    assert outcome["mean"] + outcome["std"] == approx(
        [speed * (math.pi / 2) ** 0.5, speed * (2 - math.pi / 2) ** 0.5], 1e-3
    )
    assert "no-phase" not in outcome.codes


def test_an_overtaken_wave_turns_the_phase_round(fpx):
    """Surge lags the heave by a quarter of a period, so it goes with minus its speed, times the sign of w - kU."""
    heave, surge = (vessel(fpx, mode, speed="14 m/s", heading="0 deg") for mode in ("heave", "surge"))
    slams = {"spectrum": BAND, "draught": 1, "coefficient": 1e-9, "motion": heave, "stress": surge}
    first, second = (band_mean(lambda w, n=n: (w - 14 * w * w / G) ** n) for n in (1, 2))
    assert fpx.ask("describe m.yaml", {"slamming": slams})["mean"] == approx(
        [first * (math.pi / 2 / second) ** 0.5], 1e-3
    )


def test_a_system_under_way_meets_one_sea(fpx):
    heave = vessel(fpx, "heave", speed="8 m/s", heading="180 deg")
    responses = [{"limit": 3, "transfer": heave}, {"limit": 3}]  # The heave is the wave, so they are one limit.
    rate = math.sqrt(band_mean(lambda w: (w + 8 * w * w / G) ** 2)) / math.tau * math.exp(-4.5)
    spec = {"system": {"spectrum": BAND, "responses": responses}}
    assert fpx.ask("crossing-rate m.yaml --level 1", spec)["rate"] == approx([rate], rel=0.01)
    responses[1]["transfer"] = {**heave, "speed": "4 m/s"}
    assert "the same `speed`" in fpx.refuses("describe m.yaml", spec)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"response": "z"}, "needs a `point`"),
        ({"point": [1, 2, 3]}, "a mode of the whole vessel"),
        ({"wave_factor": 2}, "relative-wave"),
        ({"speed": 12}, "no unit of speed"),
        ({"bow": "0 deg"}, "not both"),
        ({"bow": "0 deg", "heading": None}, "compass directions"),
        ({"symmetry": "none", "heading": "270 deg"}, "does not cover the heading 270 deg"),
    ],
)
def test_a_faulty_block_is_refused_with_its_cause(fpx, keys, cause):
    block = {**vessel(fpx, "heave", heading="90 deg"), **keys}
    assert cause in fpx.refuses("describe m.yaml", {"spectrum": BAND, "transfer": block})


def test_two_operators_and_a_record_under_way_are_refused(fpx):
    heave = vessel(fpx, "heave", heading="0 deg")
    system = {"spectrum": BAND, "responses": [{"limit": 1, "transfer": heave}]}
    for spec in ({"spectrum": BAND, "transfer": [heave, heave]}, {"system": system, "transfer": heave}):
        assert "two wave operators" in fpx.refuses("describe m.yaml", spec)
    record = fpx.write("r.csv", "t (s),x\n" + "".join(f"{t},{math.sin(t * t)}\n" for t in range(900)))
    spec = {"record": {"file": record}, "transfer": {**heave, "speed": "5 m/s"}}
    assert "spectrum of a sea" in fpx.refuses("describe m.yaml", spec)


def test_a_plain_half_table_warns_where_its_mirror_is_used(fpx):
    text = "omega (rad/s),0,45,90,135,180\n" + "".join(f"{w},1,1,1,1,1\n" for w in OMEGA)
    table = {"type": "table", "file": fpx.write("t.csv", text), "heading": "210 deg"}
    assert describe(fpx, table).codes == ["mirrored-table"]
    assert (
        describe(fpx, {**table, "symmetry": "half"}).codes == describe(fpx, {**table, "heading": "150 deg"}).codes == []
    )


def test_the_relative_wave_is_not_the_height_of_the_bow(fpx):
    wave, stress = vessel(fpx, "relative-wave", point=[30, 0, 0], heading="180 deg"), {"type": "gain", "value": 2}
    for motion, warned in ((wave, True), ([wave, {"type": "gain", "value": -1}], False)):
        slams = {"spectrum": BAND, "draught": 1, "coefficient": 1, "motion": motion, "stress": stress}
        assert ("motion-sign" in fpx.ask("describe m.yaml", {"slamming": slams}).codes) == warned
