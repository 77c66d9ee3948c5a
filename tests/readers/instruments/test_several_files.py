"""Several files as one load, or as one maximum each, and several channels in one run."""

import numpy as np
import pyarrow
import pyarrow.parquet
import pytest
from scipy.stats import gumbel_r

import instrument_files as write

SEEDS = np.random.default_rng(2).normal(size=(12, 201))
CURVE = "--sn-slope 3 --sn-constant 1e6 --sn-stress range"


@pytest.fixture
def seeds(fpx):
    (fpx.folder / "runs [a]").mkdir()
    for number, values in enumerate(SEEDS, 1):
        write.openfast(f"runs [a]/seed{number}.outb", {"pitch": 2 * values, "load": values}, 0.5, layout=3)


@pytest.mark.slow
def test_the_damage_of_several_files_is_the_sum_of_theirs(fpx):
    """Their means are far apart, so a cycle across a join would show."""
    for number in range(3):
        write.tdms(f"seed{number}.tdms", {"load": SEEDS[number] + 100 * number}, 0.5)
    each = [fpx.ask(f"fatigue --record seed{number}.tdms {CURVE}")["damage"][0] for number in range(3)]
    together = fpx.ask(f"fatigue --record 'seed*.tdms' {CURVE} --report note.md")
    assert (together["damage"], together["duration"]) == ([pytest.approx(sum(each))], [300])
    assert "seed2.tdms" in (fpx.folder / "note.md").read_text()
    listed = fpx.ask(f"fatigue m.yaml {CURVE}", {"record": {"file": ["seed0.tdms", "seed2.tdms"]}})
    assert listed["damage"] == [pytest.approx(each[0] + each[2])]
    fpx.refuses(f"fatigue --record 'seed*.tdms' {CURVE} --output seed1.tdms")


def test_the_window_applies_to_each_file(fpx, seeds):
    outcome = fpx.ask("describe --record 'runs [a]/seed*.outb' --column load --set record.from=20s")
    assert (outcome["duration"], outcome["std"]) == ([12 * 80], [pytest.approx(SEEDS[:, 40:].std())])


@pytest.mark.parametrize(
    ("second", "words"),
    [
        ("t (s),x (kN)\n0,1\n2,3\n", "its step is 2 s"),
        ("t (s),x (MN)\n0,1\n1,3\n", "its unit is MN"),
        ("x\n1\n3\n", "--dt"),
    ],
)
def test_files_that_are_not_one_load_are_refused(fpx, second, words):
    fpx.write("a1.csv", "t (s),x (kN)\n0,1\n1,3\n")
    fpx.write("a2.csv", second)
    assert words in fpx.refuses("describe --record 'a?.csv'")
    assert "no such file" in fpx.refuses("describe --record 'b*.csv'")
    assert "2 times" in fpx.refuses("describe m.yaml", {"record": {"file": ["a1.csv", "a1*"]}})


def test_several_channels_in_one_run(fpx, seeds):
    line = "fatigue --record 'runs [a]/seed*.outb' --equivalent-load --sn-slope 4"
    both = fpx.ask(f"{line} --vary record.column=load,pitch")["equivalent_range"]
    [one] = fpx.ask(f"{line} --column load")["equivalent_range"]
    assert both == pytest.approx([one, 2 * one])


@pytest.mark.parametrize(
    ("side", "sign", "heights"), [("upper", 1, SEEDS), ("lower", -1, -SEEDS), ("both", 1, abs(SEEDS))]
)
def test_each_file_gives_one_extreme(fpx, seeds, side, sign, heights):
    """Against SciPy's fit. The level that one run in ten passes."""
    spec = {"extremes": {"file": "runs [a]/seed*.outb", "column": "load", "distribution": "gumbel"}}
    outcome = fpx.ask(f"design-level m.yaml --duration 100s --probability 0.1 --side {side}", spec)
    assert outcome["level"] == [pytest.approx(sign * gumbel_r.isf(0.1, *gumbel_r.fit(heights.max(axis=1))), rel=1e-4)]
    assert outcome.json["model"]["unit"] == "kN"


def test_extremes_of_a_dated_series_are_those_of_the_same_table(fpx):
    days = np.arange("2001-01-01", "2013-01-01", dtype="M8[D]")
    heights = np.random.default_rng(3).gumbel(2, 0.5, len(days)).round(3)
    for number, part in enumerate(np.array_split(np.arange(len(days)), 2)):
        pyarrow.parquet.write_table(pyarrow.table({"day": days[part], "hs (m)": heights[part]}), f"part{number}")
    fpx.write("all.csv", "day,hs (m)\n" + "".join(f"{d},{h}\n" for d, h in zip(days, heights, strict=True)))
    binary, text = (
        fpx.ask("design-level m.yaml --T 50y", {"extremes": {"file": file, "blocks": "1y", "distribution": "gumbel"}})
        for file in ("part*", "all.csv")
    )
    assert binary["level"] == pytest.approx(text["level"])


def test_extremes_of_one_hdf5_channel(fpx):
    write.hdf5("x.h5", {"load": SEEDS[:, :200].ravel()}, 0.5)
    spec = {"extremes": {"file": "x.h5", "blocks": "100s", "distribution": "gumbel"}}
    outcome = fpx.ask("design-level m.yaml --duration 100s --probability 0.1", spec)
    assert outcome["level"] == [pytest.approx(gumbel_r.isf(0.1, *gumbel_r.fit(SEEDS[:, :200].max(axis=1))), rel=1e-4)]


def test_extremes_leave_out_the_start_up_of_each_run(fpx):
    for number, values in enumerate(SEEDS):
        write.openfast(f"run{number}.outb", {"load": values + 4 * (np.arange(201) < 40)}, 0.5, layout=3)
    spec = {"extremes": {"file": "run*.outb", "from": "20s", "to": "90s", "distribution": "gumbel"}}
    outcome = fpx.ask("design-level m.yaml --duration 70s --probability 0.1", spec)
    expected = gumbel_r.isf(0.1, *gumbel_r.fit(SEEDS[:, 40:181].max(axis=1)))
    assert outcome["level"] == [pytest.approx(expected, rel=1e-4)]
    assert "run0.outb: `from` and `to` leave nothing" in fpx.refuses("describe m.yaml --set extremes.from=1h")


def test_files_that_may_not_be_one_load_are_warned_of(fpx):
    fpx.write("a1.csv", "t (s),x (kN),y (kN)\n0,1,2\n1,3,4\n")
    fpx.write("a2.csv", "t (s),y,x (kN)\n0,1,2\n1,3,4\n")
    doubts = {"mixed-channels", "mixed-units"}
    assert doubts <= set(fpx.ask("cycles --record 'a?.csv' --column 2").codes)
    assert not doubts & set(fpx.ask("cycles --record 'a?.csv' --column x").codes)


def test_the_file_that_a_window_misses_is_named(fpx):
    fpx.write("a1.csv", "t (s),x\n0,1\n1,3\n2,1\n3,4\n")
    fpx.write("a2.csv", "t (s),x\n0,1\n1,3\n")
    assert "a2.csv: `from`" in fpx.refuses("cycles --record 'a?.csv' --set record.from=2s")
