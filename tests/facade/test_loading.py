"""`fpx.load` of mappings and data, against the same input given to the command as a file."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import fpx as library
from fpx import HOUR, YEAR, FpxError

WAVE = np.sin(0.7 * np.arange(400)) + np.random.default_rng(1).normal(0, 0.2, 400)


def described(*spec, **keys):
    return library.describe(library.load(*spec, **keys))


@pytest.mark.parametrize("name", ["bracket", "weld", "strain-gauge", "mission"])
def test_a_mapping_is_read_as_its_file(fpx, monkeypatch, name):
    expected = fpx.ask(f"describe specs/{name}.yaml").rows
    monkeypatch.chdir("specs")
    assert described(yaml.safe_load(Path(f"{name}.yaml").read_text("utf-8"))).rows == expected


def test_keywords_set_keys(fpx):
    assert (
        described(Path("specs/jonswap.yaml"), hs=8).rows
        == fpx.ask("describe specs/jonswap.yaml --set spectrum.hs=8").rows
    )
    weld = library.load("specs/weld.yaml", material={"sn": {"scf": 1.5}}, spectrum={1: {"std": 9}})
    line = "fatigue specs/weld.yaml --scf 1.5 --set spectrum.1.std=9"
    assert library.fatigue(weld).rows == fpx.ask(line).rows
    assert described("specs/weld.yaml", mean=None, material=None)["mean"] == 0
    assert described("specs/strain-gauge.yaml", file=pd.Series(WAVE, name="stress"), dt=1)["samples"] == 400
    band = {"type": "band", "from": "1 Hz", "to": "2 Hz", "std": 3}
    assert described("specs/jonswap.yaml", spectrum=band)["std"] == pytest.approx(3)


def test_a_table_by_its_file_or_as_data(fpx):
    expected = fpx.ask("describe --spectrum specs/data/shaker.csv --interpolation loglog").rows
    frame = pd.read_csv("specs/data/shaker.csv", comment="#")
    for table in ("specs/data/shaker.csv", frame, frame.set_index(frame.columns[0]).iloc[:, 0]):
        assert described(spectrum=table, interpolation="loglog").rows == expected
    assert described(spectrum=frame.to_numpy(), interpolation="loglog", frequency_unit="Hz").rows == expected


def test_a_record_in_every_form(fpx):
    np.save("wave.npy", WAVE)
    [expected] = fpx.ask("describe --record wave.npy --dt 0.25s").rows
    seconds = 0.25 * np.arange(400)
    dates = pd.date_range("2024-03-31 01:59:30", periods=400, freq="250ms", tz="Europe/Oslo")  # The clocks change.
    for keys in (
        {"record": WAVE, "dt": 0.25},
        {"record": WAVE.tolist(), "dt": "250 ms"},
        {"record": pd.Series(WAVE), "dt": pd.Timedelta("250ms")},
        *({"record": pd.Series(WAVE, name=name), "dt": 0.25} for name in ("1.5", 3, "NaN", "2020-01-01", "#1", "")),
        {"record": {"file": WAVE, "dt": "0.25 s"}},
        {"record": np.column_stack([seconds, WAVE])},
        {"record": pd.Series(WAVE, seconds)},
        {"record": pd.Series(WAVE, pd.Index(range(0, 100_000, 250), name="time (ms)"))},
        {"record": pd.Series(WAVE, pd.to_timedelta(seconds, "s"), dtype="Float64")},
        {"record": pd.Series(WAVE, dates, name='a, "b"')},
        {"record": pd.DataFrame({"when": dates, "x": WAVE, "y": 2 * WAVE}), "column": "x"},
    ):
        assert described(**keys).rows == [pytest.approx(expected, rel=1e-9)], keys


def test_data_take_the_material_of_a_spec_and_the_unit_in_their_name(fpx):
    stress = pd.read_csv("specs/data/strain-gauge.csv", index_col=0).iloc[:, 0]
    model = library.load("specs/strain-gauge.yaml", record=stress)
    assert model.unit == "MPa"
    assert library.fatigue(model)["life"] == pytest.approx(fpx.ask("fatigue specs/strain-gauge.yaml")["life"], rel=1e-9)


def test_maxima_and_a_dated_series(fpx):
    days = pd.date_range("1990-01-01", "2019-12-31")
    series = pd.Series(np.random.default_rng(2).gumbel(3, 1, len(days)), days, name="Hs (m)")
    series.rename_axis("date").to_csv("hs.csv")
    expected = fpx.ask("design-level --extremes hs.csv --set extremes.blocks=1y --T 100y")["level"]
    annual = series.groupby(series.index.year).max()
    for keys in (
        {"extremes": series, "blocks": YEAR},
        {"extremes": series.to_period("D"), "blocks": "1y"},
        {"extremes": annual},
        {"extremes": series.resample("YS").max()},
        {"extremes": annual.to_numpy(), "maxima": YEAR},
    ):
        assert library.design_level(library.load(**keys), 100 * YEAR)["level"] == pytest.approx(expected, rel=1e-3)


def test_several_runs_are_one_load(fpx):
    np.save("a.npy", WAVE[:200])
    np.save("b.npy", WAVE[200:])
    expected = fpx.ask("cycles m.yaml", {"record": {"file": ["a.npy", "b.npy"]}}).rows
    assert library.cycles(library.load(record={"file": [WAVE[:200], WAVE[200:]]})).rows == expected


@pytest.mark.filterwarnings("error::fpx.FpxWarning")
def test_warnings_on_loading_reach_every_report():
    dated = pd.Series(WAVE, pd.date_range("2024-01-01", periods=400, freq="s"))
    for data, code in (
        (np.ma.masked_where(np.arange(400) == 9, WAVE), "missing-values"),
        (dated.drop(dated.index[100:150]), "gaps"),
    ):
        model = library.load(record=data, dt=1)
        for report in (library.cycles(model), library.describe(model), library.exceedance(model, 1, HOUR)):
            assert code in [warning.code for warning in report.warnings]


def test_a_model_does_not_follow_later_changes_to_its_array():
    values = WAVE.copy()
    model = library.load(record=values, dt=1)
    values *= 2
    assert library.describe(model)["std"] == pytest.approx(WAVE.std(), rel=0.01)


@pytest.mark.parametrize(
    ("spec", "keys", "words"),
    [
        (None, {}, "no source"),
        (WAVE, {}, "a file or a mapping"),
        ("nowhere.yaml", {}, "no such file"),
        ({"spectrum": {"type": "jonswap", "hs": -1, "tp": 9}}, {}, "spectrum.hs"),
        ({"record": {"file": WAVE, "dt": 0.25}}, {}, "has no unit"),
        (None, {"record": WAVE, "dtt": 1}, "Did you mean 'dt'"),
        ("specs/weld.yaml", {"material": {"damage_limt": None}}, "Did you mean 'damage_limit'"),
        (None, {"record": WAVE, "extremes": WAVE}, "one source"),
        (None, {"record": (np.arange(400), WAVE)}, "column_stack"),
        (None, {"record": np.array([]), "dt": 1}, "no values"),
        (None, {"record": np.array(["a", "b"]), "dt": 1}, "not an array of numbers"),
        (None, {"record": pd.Series([1, np.inf, 2]), "dt": 1}, "finite"),
        (None, {"record": pd.Series(WAVE).drop([5, 6]), "dt": 1}, "rows may have been dropped"),
        (None, {"record": pd.Series(WAVE, 0.5 * np.arange(400)), "dt": 1}, "time step of 0.5 s"),
        (None, {"spectrum": library.Jonswap(hs=7, tp=11)}, "not a Jonswap"),
    ],
)
def test_refusals(fpx, spec, keys, words):
    with pytest.raises(FpxError, match=words):
        library.load(spec, **keys)
