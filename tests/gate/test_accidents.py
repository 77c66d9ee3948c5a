"""No gate passes by accident."""

import pytest
from junitparser import JUnitXml

SEA = {"spectrum": {"type": "jonswap", "hs": 7, "tp": 11}}
STORM = {"level": 6, "duration": "3h"}


def checks(fpx, run="exceedance", options=STORM, name="A", **require):
    return fpx.write(
        "c.yaml", {"checks": [{"name": name, "model": SEA, "run": run, "with": options, "require": require}]}
    )


@pytest.mark.parametrize(
    ("run", "options", "require"),
    [
        ("exceedance", STORM, {"level": {"max": 6}}),
        ("exceedance", STORM, {"level": {"max": 6}, "duration": {"min": "1h"}}),
        ("design-level", {"T": "3h"}, {"return_period": {"min": "1h"}}),
        ("design-level", {"duration": "3h", "probability": "1%"}, {"probability": {"max": "1%"}}),
    ],
)
def test_limits_on_a_check_s_own_options_alone_are_refused(fpx, run, options, require):
    outcome = fpx(f"check {checks(fpx, run, options, **require)}")
    assert outcome.status == 2 and "no model can fail" in outcome.err


def test_beside_a_real_limit_they_are_a_warning(fpx):
    file = checks(fpx, level={"max": 6}, probability={"max": 0.999})
    assert fpx.ask(f"check {file}").codes == ["limit-on-input"]
    assert fpx(f"check {file} --strict").status == 1


@pytest.mark.parametrize(
    ("run", "options", "require", "warned"),
    [
        ("exceedance", STORM, {"probability": {"max": 1}}, True),
        ("design-level", {"T": "3h", "side": "lower"}, {"level": {"max": 2}}, True),
        ("maximum", {"duration": "3h", "side": "lower"}, {"mean": {"max": 2}}, True),
        ("design-level", {"T": "3h", "side": "lower"}, {"level": {"min": -9, "max": 2}}, False),
        ("design-level", {"T": "3h"}, {"level": {"max": 9}}, False),
    ],
)
def test_a_limit_that_no_worse_load_breaks_is_a_warning(fpx, run, options, require, warned):
    assert ("weak-limit" in fpx.ask(f"check {checks(fpx, run, options, **require)}").codes) == warned


def test_a_level_in_sigma_depends_on_the_model(fpx):
    file = checks(fpx, options=STORM | {"level": "4sigma"}, level={"max": 6})
    assert fpx.ask(f"check {file}", status=1)["value"] == [pytest.approx(7)]


@pytest.mark.parametrize(
    "rest", ["absent.yaml", "c.yaml --baseline absent.json", "c.yaml --strcit", "c.yaml --drift ''"]
)
def test_a_run_that_cannot_start_leaves_no_green_report(fpx, rest):
    fpx.ask(f"check {checks(fpx, probability={'max': 1})} --junit r.xml")
    assert fpx(f"check --junit=r.xml {rest}").status == 2
    assert [(suite.tests, suite.errors) for suite in JUnitXml.fromfile("r.xml")] == [(1, 1)]


def test_a_file_that_is_no_report_is_kept(fpx):
    before = (fpx.folder / checks(fpx, probability={"max": 1})).read_text()
    assert fpx("check c.yaml --junit c.yaml").status == 2
    assert (fpx.folder / "c.yaml").read_text() == before


@pytest.mark.parametrize(("name", "shown"), [("1. first", r"1\. first"), ("- a", r"\- a"), ("_under", r"\_under")])
def test_a_name_opens_no_list_in_markdown(fpx, name, shown):
    assert f"\n- {shown}: " in fpx(f"check {checks(fpx, name=name, probability={'max': 0})} --format markdown").out


def test_a_damage_limit_on_a_record_s_own_length_warns(fpx):
    fpx.write("r.csv", "t (s),stress\n" + "".join(f"{t},{t * 7 % 5}\n" for t in range(400)))
    line = "fatigue --record r.csv --sn-slope 3 --sn-constant 1e12 --sn-stress range"
    assert "record-duration" in fpx.ask(f"{line} --damage-limit 1").codes
    for other in ("", "--damage-limit 1 --duration 20y"):
        assert "record-duration" not in fpx.ask(f"{line} {other}").codes


def test_a_name_with_a_leading_underscore_is_in_the_legend():
    import matplotlib

    from fpx.charts import Axis, Chart, Series
    from fpx_cli.outputs.plot import render

    chart = Chart("Loads", Axis("x"), Axis("y"), [Series(name, [0, 1], [1, 2]) for name in ("_under", "over")])
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        assert b"_under</text>" in render([chart], "", "svg")
