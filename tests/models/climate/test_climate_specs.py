"""Scatter diagrams, series and lists of states as people write them. Expected rates are sums written out here."""

import math

import pytest
from pytest import approx

PM = {"type": "pierson-moskowitz"}
CELLS = [(1.5, 6.5, 50), (1.5, 7.5, 30), (2.5, 7.5, 15), (2.5, 8.5, 5)]
RATE = sum(count / 100 / tz * math.exp(-8 * (2 / hs) ** 2) for hs, tz, count in CELLS)
ASK = "crossing-rate m.yaml --level 2"


def climate(fpx, form, text, **keys):
    return {"climate": {form: fpx.write("site.csv", text), "spectrum": PM, **keys}}


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("Hs/Tz,6.5,7.5,8.5\n1.5,50,30,0\n2.5,0,15,5\n", {}),
        ("Hs\\Tz,6-7,7-8,8-9,Sum\n2-3,,.15,.05,.2\n1-2,.5,.3,,.8\nTotal,.5,.45,.05,1\n", {}),
        ("Tz/Hs;1,5;2,5\n6,5;500;-\n7,5;300;150\n8,5;-;50\n", {}),
        ("HS/TM02,6-7 | 50%,7-8 | 45%,8-9 | 5%\n02.0-03.0 | 20%,0,15,5\n01.0-02.0 | 80%,50,30,0\n", {}),
        ("Hs (m) / Tz (s),<7,7 to 8,>8\n1 – 2,50%,30%,\n2+,,15%,5%\n", {}),
        (',"(6, 7]","(7, 8]","(8, 9]"\n"(1, 2]",50,30,0\n"(2, 3]",0,15,5\n', {"period": "tz"}),
        (",Zero-crossing period (s),,\nHs (cm),6.5,7.5,8.5\n150,50,30,0\n250,0,15,5\n", {}),
        ("Hs/Tz,1.5,2.5\n6.5,50,0\n7.5,30,15\n8.5,0,5\n", {"rows": "period"}),
        ("Tz (s),Hs (m),count\n6.5,1.5,50\n7.5,1.5,30\n7.5,2.5,15\n8.5,2.5,5\n9.5,2.5,0\n", {}),
        ("Wave height/Tz,6.5,7.5,8.5,Sum,Cum.\n1.5,50,30,0,80,80\n2.5,0,15,5,20,100\n", {}),
        ("Hs,Tz=6.5,Tz=7.5,Tz=8.5\n1.5,50,30,0\n2.5,0,15,5\n", {}),
        ("Hs_min,Hs_max,Tz_min,Tz_max,n\n1,2,6,7,50\n1,2,7,8,30\n2,3,7,8,15\n2,3,8,9,5\n", {}),
        ("Hs,Tz,n,%,cum %\n1.5,6.5,10,50,50\n1.5,7.5,6,30,80\n2.5,7.5,3,15,95\n2.5,8.5,1,5,100\n", {}),
        ("hs,period,probability\n1-2,6-7,50%\n1-2,7-8,30%\n2-3,7-8,15%\n2-3,8-9,5%\n", {"period": "tz"}),
    ],
)
def test_one_scatter_diagram_however_it_is_written(fpx, text, keys):
    assert fpx.ask(ASK, climate(fpx, "scatter", text, **keys))["rate"] == approx([RATE])


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        ("Hs/T,6.5,7.5\n1.5,5,3\n2.5,0,1\n", {}, "which kind of period"),
        ("Hs/Tz,6.5,7.5\n1.5,5,3\n2.5,0,1\n", {"period": "tp"}, "the file gives Tz"),
        ("Hs/Tz,6.5,7.5\n1.5,5,3\n2.5,-2,1\n", {}, "line 3: column '6.5': a weight cannot be negative"),
        ("Hs/Tz,6.5,7.5\n1.5,0,0\n2.5,0,0\n", {}, "no sea state occurs"),
        ("Hs/Tz,6.5,7.5\n1.5,5,3\n1.5,2,1\n", {}, "given twice"),
        ("Hs/Tz,1.5,2.5\n6.5,50,0\n7.5,30,15\n", {}, "changed places"),
        ("Hs/Tz,6.5,7.5\n150,5,3\n250,2,1\n", {}, "no sea has Hs 150 m"),
        ("Hs/Tz;6.5;7.5\n1.5;1.205;730\n2.5;0;12\n", {}, "thousands"),
        ("Hmax/Tz,6.5,7.5\n1.5,5,3\n2.5,0,1\n", {}, "this has Hmax"),
        ("Hs,Tz,exceedance probability\n1,6,1\n2,7,0.2\n", {}, "not cumulative"),
        ("Hs,Tz,summer %,winter %\n1,6,80,50\n2,7,20,50\n", {}, "not clear which column"),
        ("Hs,Tz\n1,6\n2,7\n", {}, "give the file as `series`"),
        ("Hs/Tz,6.5,7.5\n1.5,5,3\n2.5,0,1\n", {"spectrum": {"type": "torsethaugen"}}, "defined by Hs and Tp"),
        ("Hs/Tz,6.5,7.5\n1.5,5,3\n2.5,0,1\n", {"spectrum": None}, "shape of their spectrum"),
        ("Hs/Tz,6.5,7.5\n1.5,5,3\n2.5,0,1\n", {"spectrum": {**PM, "cutoff": "0.1 Hz"}}, "Raise the cut-off"),
        ("Hs/Tz,6.5,7.5\n1.5,5,3\n2.5,0,1\n", {"headings": "0 deg"}, "table with headings"),
        ("Hs/Tz,6.5,7.5\n1.5,5,3\n2.5,0,1\n", {"location": 2}, "does not apply"),
    ],
)
def test_a_faulty_scatter_diagram_is_refused_with_its_cause(fpx, text, keys, cause):
    assert cause in fpx.refuses(ASK, climate(fpx, "scatter", text, **keys))


def test_rows_lost_to_rounding_are_named(fpx):
    text = "Hs/Tp,8-9 | 60%,9-10 | 40%\n3-4 | 0.01%,0.0,0.0\n2-3 | 99.99%,60.0,40.0\n"
    assert "scatter-rounded" in fpx.ask(ASK, climate(fpx, "scatter", text)).codes


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (
            "time; significant wave height (m); zero-up-crossing period (s)\n"
            "1996-01-01-00; 2; 6\n1996-01-01-03; 4; 8\n",
            {},
        ),
        (
            "#YY  MM DD hh mm WVHT  SwH  DPD  APD\n#yr  mo dy hr mn    m    m  sec  sec\n"
            "2020 06 08 06 40   MM   MM   MM   MM\n2020 06 08 03 40  4.0  1.0   11  8.0\n"
            "2020 06 08 00 40  2.0  1.0    9  6.0\n",
            {"period": "tz"},
        ),
        (
            "date,a,b\n2001-01-01 00:00,2,6\n2001-01-01 03:00,4,8\n"
            "2001-01-01 06:00,-999,-999\n2001-01-01 09:00,99.00,99.00\n",
            {"hs_column": "a", "period_column": 3, "period": "tz"},
        ),
    ],
)
def test_one_series_however_it_is_written(fpx, text, keys):
    spec = climate(fpx, "series", text, **keys)
    assert fpx.ask(ASK, spec)["rate"] == approx([(math.exp(-8) / 6 + math.exp(-2) / 8) / 2])
    assert fpx.ask("describe m.yaml")["duration"] == [6 * 3600]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Hs,period\n2,6\n4,8\n", "which kind of period"),
        ("Hs,Tp\n2,6\n-4,8\n", "line 3"),
        ("Hs,Tp\n200,6\n400,8\n", "Check the unit"),
        ("Hs sea,Hs swell,Tp\n2,1,6\n4,1,8\n", "hs_column"),
    ],
)
def test_a_faulty_series_is_refused_with_its_cause(fpx, text, cause):
    assert cause in fpx.refuses(ASK, climate(fpx, "series", text))


def gaussian(std, tz, **keys):
    return {"moments": {"std": std, "tz": tz}, **keys}


def test_states_by_weight_or_by_time(fpx):
    rate = 0.75 / 4 * math.exp(-2) + 0.25 / 10 * math.exp(-1 / 8)
    models = gaussian(1, 4), fpx.write("storm.yaml", gaussian(2, 10, mean=1))
    for key, amounts in (("weight", ("75%", 0.25)), ("duration", ("3 h", "60 min"))):
        states = [{"model": model, key: amount} for model, amount in zip(models, amounts, strict=True)]
        outcome = fpx.ask(ASK, {"climate": {"states": states}})
        assert outcome["rate"] == approx([rate])
        assert [row["name"] for row in outcome.json["contributions"]] == ["state 1", "storm.yaml"]


def test_a_state_may_be_any_stationary_load(fpx):
    """A climate that is in one state for half of the time, and nearly at rest otherwise, doubles its return period."""
    band = {"type": "band", "from": "5 Hz", "to": "20 Hz", "std": 1}
    stress = {"stress": {"sources": [{"spectrum": band, "stress": {"sxx": 50, "sxy": "20j"}}]}}
    skewed = {"spectrum": {**band, "std": 50}, "transform": {"type": "hermite", "skewness": 0.3, "kurtosis": 3.5}}
    for model, method in ((stress, "poisson"), (stress, "dominant"), (skewed, "vanmarcke")):
        ask = f"return-period m.yaml --level 220 --method {method}"
        alone = fpx.ask(ask, model)["return_period"][0]
        states = [{"model": model, "weight": 1}, {"model": {"spectrum": band}, "weight": 1}]
        if method == "dominant":
            states[1]["model"] = {"stress": {"sources": [{"spectrum": band, "stress": {"sxx": 1}}]}}
        assert fpx.ask(ask, {"climate": {"states": states}})["return_period"] == approx([2 * alone])


@pytest.mark.parametrize(
    ("states", "cause"),
    [
        ([{"model": gaussian(1, 4), "weight": -1}], "cannot be negative"),
        ([{"model": gaussian(1, 4), "weight": 0}], "every weight is zero"),
        ([{"model": gaussian(1, 4), "weight": 1}, {"model": gaussian(1, 4), "duration": "1 h"}], "every state"),
        ([{"model": gaussian(1, 4, unit=unit), "weight": 1} for unit in ("m", "mm")], "Use one unit"),
    ],
)
def test_faulty_states_are_refused_with_the_cause(fpx, states, cause):
    assert cause in fpx.refuses(ASK, {"climate": {"states": states}})


def test_a_method_without_a_constant_hazard_is_refused(fpx):
    assert "no constant hazard" in fpx.refuses("maximum specs/vessel.yaml --duration 1y --method gumbel")


def test_a_climate_of_one_second_order_sea_is_that_sea(fpx):
    shape, ask = {"type": "jonswap", "cutoff": "2 rad/s"}, "design-level m.yaml --T 1y"
    site = climate(fpx, "scatter", "Hs,Tp,count\n7,11,1\n7,11,2\n", spectrum=shape, second_order=True, depth=60)
    whole = fpx.ask(ask, site)
    sea = {"type": "second-order-sea", "spectrum": {**shape, "hs": 7, "tp": 11}, "depth": 60}
    alone = fpx.ask(ask, {"quadratic": sea})
    assert whole["level"] == approx(alone["level"], rel=3e-3)
    assert whole["linear_level"] == approx(alone["linear_level"])


def test_a_series_is_never_taken_from_part_of_the_sea(fpx):
    whole = climate(fpx, "series", "Hs swell,Tp swell,Hs total,Tz total\n1,14,2,5\n")
    assert fpx.ask(ASK, whole)["rate"] == approx([math.exp(-8) / 5])
    assert "whole sea" in fpx.refuses(ASK, climate(fpx, "series", "wave height,Hs_swell,Tz\n2,1,5\n"))


def test_a_series_does_not_drop_weights(fpx):
    assert "`scatter`" in fpx.refuses(ASK, climate(fpx, "series", "Hs,Tz,probability\n1,5,0.9\n2,6,0.1\n"))


def test_buoy_spectra_are_no_series(fpx):
    assert "`spectra`" in fpx.refuses(ASK, {"climate": {"series": "specs/data/buoy.txt", "spectrum": PM}})
