"""Units from the header to the answer and the limit. The factors are those of NIST SP 811, appendix B."""

import pytest
from pytest import approx

from fpx_cli import units

SHAKER = "Frequency (Hz),PSD ({})\n20,0.005\n100,0.05\n600,0.05\n2000,0.004\n"
TABLE = {"type": "table", "file": "s.csv", "interpolation": "loglog"}
LEVEL = "design-level m.yaml --T 100y"


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [
        ("Feet", "m", 0.3048),
        ("g", "m/s²", 9.80665),
        ("m s⁻²", "cm/sec^2", 100),
        ("ms-2", "m/s/s", 1),
        ("ksi", "N/mm2", 6.894757),
        ("kip-ft", "kNm", 1.355818),
        ("MN", "KN", 1000),
        ("(m/s^2)^2/Hz", "m**2/s**3", 1),
        ("knots", "km/h", 1.852),
        ("mN", "MN", None),
        ("kN", "kN m", None),
        ("deg", "m", None),
        ("(m", "m", None),
        ("m)", "m", None),
        ("m/", "m", None),
        ("", "m", None),
    ],
)
def test_factors(source, target, factor):
    assert units.factor(source, target) == (factor and approx(factor, rel=1e-6))


def site(fpx, form, unit, scale, /, **keys):
    heights = [scale * hs for hs in (1.5, 4.5, 7.5)]
    bracket = f" ({unit})" if unit else ""
    texts = {
        "matrix": f"Hs{bracket}/Tz (s),8.5,10.5\n{{}},2,0\n{{}},0,1\n{{}},0,1\n",
        "labels": f"Hs/Tz,8.5,10.5\n0-{{0}}{unit},2,0\n{{0}}-{{1}} {unit},0,1\n{{1}}-{{2}} {unit},0,1\n",
        "rows": f"Hs{bracket},Tz,count\n{{}},8.5,2\n{{}},10.5,1\n{{}},10.5,1\n",
        "series": f"Hs{bracket},Tz\n{{0}},8.5\n{{0}},8.5\n{{1}},10.5\n{{2}},10.5\n",
    }
    climate = {"series" if form == "series" else "scatter": fpx.write("s.csv", texts[form].format(*heights))}
    return {"climate": climate | {"spectrum": {"type": "jonswap"}}} | keys


@pytest.mark.parametrize("form", ["matrix", "labels", "rows", "series"])
def test_heights_in_feet_come_back_in_the_unit_of_the_spec(fpx, form):
    [metres] = fpx.ask(LEVEL, site(fpx, form, "m", 1))["level"]
    for unit, scale in (("ft", 1 / 0.3048), ("m", 1), (None, 1)):
        answer = fpx.ask(LEVEL, site(fpx, form, "ft", 1 / 0.3048) | {"unit": unit, "mean": 2})
        assert (answer["level"], answer.json["model"]["unit"]) == (approx([metres * scale + 2]), unit or "m")
        assert "mixed-units" not in answer.codes


def test_heights_without_a_unit_are_metres_whatever_the_spec_says(fpx):
    answer = fpx.ask(LEVEL, site(fpx, "matrix", "", 1) | {"unit": "ft"})
    assert "mixed-units" in answer.codes and answer.json["model"]["unit"] == "m"


@pytest.mark.parametrize(("header", "unit", "named"), [("g^2/Hz", "m/s^2", "g"), ("MN²/Hz", "kN", "MN")])
def test_a_contradiction_names_both_units_and_no_limit_passes_by_it(fpx, header, unit, named):
    fpx.write("s.csv", SHAKER.format(header))
    answer = fpx.ask("describe m.yaml", {"unit": unit, "spectrum": TABLE})
    [warning] = answer.json["warnings"]
    assert f"is {unit}," in warning["message"] and f"is {named}." in warning["message"]
    assert answer.json["model"]["unit"] == named
    check = {"name": "A", "model": "m.yaml", "run": "describe", "require": {"std": {"max": f"20 {unit}"}}}
    outcome = fpx(f"check {fpx.write('c.yaml', {'checks': [check]})}")
    assert outcome.status == 2 and named in outcome.err


def test_other_spellings_and_other_quantities_are_no_contradiction(fpx):
    fpx.write("s.csv", SHAKER.format("(N/mm²)²/Hz"))
    for keys in ({"unit": "MPa"}, {"unit": "kN", "transfer": {"type": "gain", "value": 3}}):
        answer = fpx.ask("describe m.yaml", {"spectrum": TABLE} | keys)
        assert (answer.codes, answer.json["model"]["unit"]) == ([], keys["unit"])


def test_a_record_and_a_sum_are_held_to_their_headers_too(fpx):
    fpx.write("r.csv", "t (s),force (MN)\n" + "".join(f"{t},{t * 7 % 5}\n" for t in range(40)))
    assert "mixed-units" in fpx.ask("describe m.yaml", {"unit": "kN", "record": {"file": "r.csv"}}).codes
    fpx.write("s.csv", SHAKER.format("g^2/Hz"))
    other = TABLE | {"file": fpx.write("o.csv", SHAKER.format("(m/s^2)^2/Hz"))}
    assert "mixed-units" in fpx.ask("describe m.yaml", {"spectrum": [TABLE, other]}).codes


@pytest.mark.parametrize("header", ["(m/s²)²/Hz", "m^2/s^4/Hz", "(in/s^2)^2/Hz", "m²/s³"])
def test_any_acceleration_makes_a_test_specification(fpx, header):
    in_g = fpx.ask(f"describe --spectrum {fpx.write('g.csv', SHAKER.format('g²/Hz'))}")
    assert fpx.ask(f"describe --spectrum {fpx.write('s.csv', SHAKER.format(header))}")["std"] == approx(in_g["std"])


@pytest.mark.parametrize(
    ("header", "unit", "scale"),
    [("ft/ft", "ft", 1 / 0.3048), ("m/m", "ft", 1 / 0.3048), ("m/m", None, 1), ("kip/ft", "kip", 1 / 0.3048)],
)
def test_feet_pass_through_a_transfer_table(fpx, header, unit, scale):
    transfer = {"type": "table", "file": fpx.write("h.csv", "omega (rad/s),H\n0.01,2\n20,2\n")}
    [metres] = fpx.ask(LEVEL, site(fpx, "matrix", "m", 1, transfer=transfer))["level"]
    assert "mixed-units" in fpx.ask(LEVEL, site(fpx, "matrix", "ft", 3, transfer=transfer, unit=unit)).codes
    fpx.write("h.csv", f"omega (rad/s),H ({header})\n0.01,2\n20,2\n")
    answer = fpx.ask(LEVEL, site(fpx, "matrix", "ft", 1 / 0.3048, transfer=transfer, unit=unit))
    assert answer["level"] == approx([metres * scale]) and "mixed-units" not in answer.codes


@pytest.mark.parametrize(
    ("header", "unit", "warned"), [("MN/m", "MN", True), ("kN/ft", "kN", True), ("kN/m", "kN", False)]
)
def test_a_transfer_table_is_held_to_the_load_and_the_spec(fpx, header, unit, warned):
    transfer = {"type": "table", "file": fpx.write("h.csv", f"omega (rad/s),force ({header})\n0.01,2\n20,2\n")}
    spec = {"unit": "kN", "spectrum": {"type": "jonswap", "hs": 4, "tp": 10}, "transfer": transfer}
    answer = fpx.ask("describe m.yaml", spec)
    assert (answer.json["model"]["unit"], "mixed-units" in answer.codes) == (unit, warned)
