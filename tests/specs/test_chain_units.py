"""Units through chains of transfer functions, and through the filters of loads within a model."""

import pytest
from pytest import approx

SEA = {"type": "jonswap", "hs": 4, "tp": 10}
MOUNT = {"type": "oscillator", "frequency": "80 Hz", "damping": "5%", "excitation": "base"}
STROKE = MOUNT | {"output": "relative-displacement"}


def density(fpx, unit):
    text = f"f (Hz),PSD (({unit})^2/Hz)\n20,0.04\n120,0.04\n"
    return {"type": "table", "file": fpx.write(f"s-{unit.replace('/', '')}.csv", text)}


def link(fpx, given):
    if not isinstance(given, str):
        return given
    text = f"f (Hz),H ({given})\n0.001,1\n500,1\n"
    return {"type": "table", "file": fpx.write(f"h-{given.replace('/', '-')}.csv", text)}


def warning(answer):
    return " ".join(one["message"] for one in answer.json["warnings"] if one["code"] == "mixed-units")


@pytest.mark.parametrize(
    ("load", "chain", "stated", "label", "said"),
    [
        ("m", ["m/m", "kN/m"], "MN", "kN", "0.001"),
        ("m", ["kN/m", MOUNT], "MN", "kN", "0.001"),
        ("m", ["kN/m", "MPa/kN"], None, "MPa", ""),
        ("m", ["MN/m", "MPa/kN"], "MPa", "MPa", "1000"),
        ("ft", ["m/m", "kN/m"], "kN", "kN", "0.3048"),
        ("ft", ["kN/m", {"type": "gain", "value": 0.3048}], "kN", "kN", ""),
        ("g", [MOUNT], "m/s^2", "g", "9.80665"),
        ("g", [MOUNT], "g", "g", ""),
        ("g", [MOUNT], "MPa", "MPa", ""),
        ("g", [STROKE], "mm", "g s^2", "9806.65"),
        ("g", [STROKE, {"type": "gain", "value": 9806.65}], "mm", "mm", ""),
        ("m/s^2", [STROKE], "m", "m", ""),
        ("mm", [{"type": "derivative", "order": 2}], "m/s^2", "mm/s^2", "0.001"),
    ],
)
def test_a_chain_is_held_to_the_load_and_the_spec(fpx, load, chain, stated, label, said):
    spec = {"unit": stated, "spectrum": density(fpx, load), "transfer": [link(fpx, one) for one in chain]}
    answer = fpx.ask("describe m.yaml", spec)
    assert answer.json["model"]["unit"] == label
    assert said in warning(answer) and bool(said) == bool(warning(answer))


def test_a_sea_of_plain_numbers_keeps_the_unit_of_the_spec(fpx):
    answer = fpx.ask("describe m.yaml", {"unit": "ft/s", "spectrum": SEA, "transfer": {"type": "derivative"}})
    assert answer.json["model"]["unit"] == "ft/s" and warning(answer)


def test_a_climate_in_feet_comes_back_in_feet_through_an_oscillator(fpx):
    climate = {"scatter": fpx.write("s.csv", "Hs (ft),Tz (s),count\n12,8,1\n12,9,1\n"), "spectrum": {"type": "jonswap"}}
    answer = fpx.ask("describe m.yaml", {"unit": "ft", "climate": climate, "transfer": MOUNT})
    assert answer["std"] == approx([12 / 4], rel=1e-3) and not warning(answer)


@pytest.mark.parametrize("unit", ["g", "m/s^2"])
@pytest.mark.parametrize("form", ["sum", "states", "state", "stress", "system"])
def test_each_load_within_a_model_is_held_to_its_filter(fpx, form, unit):
    load, in_g, table = density(fpx, unit), density(fpx, "g"), link(fpx, "MPa/g")
    states = [{"weight": 1, "model": {"spectrum": one}} for one in (load, in_g)]
    spec = {
        "sum": {"spectrum": [load, in_g], "transfer": table},
        "states": {"climate": {"states": states}, "transfer": table},
        "state": {"climate": {"states": states[:1]}, "transfer": table},
        "stress": {"stress": {"sources": [{"spectrum": load, "transfer": table, "stress": {"sxx": 1}}]}},
        "system": {"system": {"spectrum": load, "responses": [{"transfer": table, "limit": 9}]}},
    }[form]
    assert bool(warning(fpx.ask("describe m.yaml", spec))) == (unit != "g")


@pytest.mark.parametrize(
    ("header", "warned"),
    [
        ("PSD (10^-3 g^2/Hz)", True),
        ("PSD (1e-3 g^2/Hz)", True),
        ("PSD (×10⁻³ m²/Hz)", True),
        ("PSD x1000 (g^2/Hz)", True),
        ("PSD 1000 rpm (g^2/Hz)", False),
        ("box10 (g^2/Hz)", False),
        ("X10 (g^2/Hz)", False),
        ("x10", False),
        ("S (10 m)", False),
        ("S (100 yr)", False),
    ],
)
def test_a_factor_in_a_header_is_not_passed_over(fpx, header, warned):
    fpx.write("s.csv", f"f (Hz),{header}\n20,40\n120,40\n")
    assert bool(warning(fpx.ask("describe --spectrum s.csv"))) == warned
