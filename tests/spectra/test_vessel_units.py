"""The unit of a response. The body follows the water, so in a beam sea heave is the wave and roll its slope."""

import math

import pytest
from pytest import approx

from barge import BAND, G, band_mean, vessel

ROLL = math.sqrt(band_mean(lambda omega: (omega**2 / G) ** 2))
BEAM = {"heading": "90 deg"}
FEET = "omega (rad/s),S (ft^2 s/rad)\n0.5,2\n1,2\n"


def mode(fpx, kind, name):
    block = vessel(fpx, name, **BEAM)
    return block if kind == "vessel" else {"type": "table", "file": block["file"], "length": 1, "mode": name, **BEAM}


@pytest.mark.parametrize(
    ("kind", "name", "unit", "std"),
    [
        ("vessel", "roll", "deg", math.degrees(ROLL)),
        ("table", "roll", "deg", math.degrees(ROLL)),
        ("vessel", "heave", "ft", 1 / 0.3048),
    ],
)
def test_a_mode_is_converted_to_the_unit_of_the_spec(fpx, kind, name, unit, std):
    stiff = {"type": "oscillator", "frequency": "1000 rad/s", "damping": 0.1}
    for rest in ([], [{"type": "gain", "value": -1}], [stiff]):
        answer = fpx.ask(
            "describe m.yaml", {"unit": unit, "spectrum": BAND, "transfer": [mode(fpx, kind, name), *rest]}
        )
        assert answer["std"] == approx([std], rel=3e-3)


def test_a_table_leaves_a_sea_of_plain_numbers_in_the_unit_of_the_spec(fpx):
    answer = fpx.ask("describe m.yaml", {"unit": "ft", "spectrum": BAND, "transfer": mode(fpx, "table", "heave")})
    assert answer["std"] == approx([1], rel=3e-3)
    assert "mixed-units" in answer.codes


@pytest.mark.parametrize(("gain", "warned"), [(1.1, True), (57.3, False), (63, False)])
def test_a_gain_that_is_no_conversion_is_flagged(fpx, gain, warned):
    chain = [vessel(fpx, "roll", **BEAM), {"type": "gain", "value": gain}]
    answer = fpx.ask("describe m.yaml", {"unit": "deg", "spectrum": BAND, "transfer": chain})
    assert answer["std"] == approx([gain * ROLL], rel=3e-3)
    assert ("mixed-units" in answer.codes) == warned


@pytest.mark.parametrize("kind", ["vessel", "table"])
@pytest.mark.parametrize(
    ("name", "unit", "std"), [("roll", None, 0.3048 * ROLL), ("heave", None, 1), ("heave", "m", 0.3048)]
)
def test_a_sea_in_feet(fpx, kind, name, unit, std):
    sea = {"type": "table", "file": fpx.write("sea.csv", FEET)}
    answer = fpx.ask("describe m.yaml", {"unit": unit, "spectrum": sea, "transfer": mode(fpx, kind, name)})
    assert answer["std"] == approx([std], rel=3e-3)
    assert "mixed-units" not in answer.codes


def test_listed_seas_in_feet_are_flagged(fpx):
    states = [{"weight": 1, "model": {"spectrum": {"type": "table", "file": fpx.write("sea.csv", FEET)}}}]
    spec = {"climate": {"states": states}, "transfer": vessel(fpx, "roll", **BEAM)}
    assert "mixed-units" in fpx.ask("describe m.yaml", spec).codes


def test_each_response_of_a_system_has_its_unit(fpx):
    def system(sea=BAND, **keys):
        return {"system": {"spectrum": sea, "responses": [{"transfer": vessel(fpx, "roll", **BEAM), **keys}]}}

    ask = "crossing-rate m.yaml --level 1"
    radians = fpx.ask(ask, system(limit=math.radians(8)))
    degrees = fpx.ask(ask, system(limit=8, unit="deg"))
    feet = fpx.ask(ask, system({"type": "table", "file": fpx.write("sea.csv", FEET)}, limit=8 * 0.3048, unit="deg"))
    assert degrees["rate"] + feet["rate"] == approx(radians["rate"] * 2, rel=1e-6)
    assert "mixed-units" not in [*radians.codes, *degrees.codes]
    assert "mixed-units" in fpx.ask(ask, system(limit=8)).codes
    assert "mixed-units" in fpx.ask(ask, {**system(limit=0.5), "unit": "deg"}).codes
    assert "cannot be converted to m" in fpx.refuses(ask, system(limit=8, unit="m"))
