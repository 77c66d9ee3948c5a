"""`--vary` and `--cases`. Expected levels come from Rice's formula, by which a level is in proportion to Hs."""

import os
import sys

import numpy as np
import pytest

from fpx_cli.readers import files
from fpx_cli.sweeps import running

SEA = {"spectrum": {"type": "jonswap", "hs": 7, "tp": 11, "gamma": 3.3}}
LEVEL = 13.22723 / 14  # a metre of Hs, in 3 h
ASK = "design-level m.yaml --T 3h"
NAVMAT = "frequency (Hz),ASD (g^2/Hz)\n20,0.01\n80,0.04\n350,0.04\n2000,0.007\n"
BOARD = {
    "spectrum": {"type": "table", "file": "psd.csv", "interpolation": "loglog"},
    "transfer": {"type": "oscillator", "frequency": "100 Hz", "damping": 0.05, "excitation": "base"},
}


def test_a_list_of_frequencies(fpx):
    """The values are pyyeti's for NAVMAT P-9492."""
    fpx.write("psd.csv", NAVMAT)
    out = fpx.ask("describe m.yaml --vary transfer.frequency=100Hz,0.5kHz", BOARD)
    assert out["std"] == pytest.approx([7.81985, 15.1153], rel=1e-4)
    assert (out["transfer.frequency"], out["governing"]) == ([100, 500], [False, True])


@pytest.mark.parametrize(
    ("values", "column"),
    [
        ("transfer.frequency=20Hz:160Hz:1/2oct", 20 * 2 ** (np.arange(7) / 2)),
        ("transfer.frequency=500Hz:1kHz:250Hz", [500, 750, 1000]),
        ("transfer.frequency=600rad/s,700rad/s", [600, 700]),
        ("transfer.damping=1%:3%:1%,0.1", [0.01, 0.02, 0.03, 0.1]),
        ("mean=-1:1:1", [-1, 0, 1]),
    ],
)
def test_ranges_keep_their_units(fpx, values, column):
    fpx.write("psd.csv", NAVMAT)
    out = fpx.ask(f"{ASK} --vary {values}", BOARD)
    assert out[values.partition("=")[0]] == pytest.approx(column, rel=1e-11)


def test_a_grid_runs_its_last_key_fastest_and_equals_single_runs(fpx):
    out = fpx.ask(f"{ASK} --vary spectrum.hs=2,4 --vary spectrum.tp=9:11:2", SEA)
    assert list(zip(out["spectrum.hs"], out["spectrum.tp"], strict=True)) == [(2, 9), (2, 11), (4, 9), (4, 11)]
    assert out["level"][1::2] == pytest.approx([2 * LEVEL, 4 * LEVEL], rel=1e-6)
    assert out["level"][2] == fpx.ask(f"{ASK} --set spectrum.hs=4 --set spectrum.tp=9")["level"][0]
    [marked] = [line for line in fpx(f"{ASK} --vary spectrum.hs=2,4,3").out.splitlines() if "<--" in line]
    assert marked.split()[0] == "4"


@pytest.mark.parametrize(
    ("line", "governing"),
    [
        ("return-period m.yaml --level 5", [False, True]),
        ("design-level m.yaml --T 3h --side lower", [False, True]),
        ("design-level m.yaml --T 1h,3h", [False, False, True, True]),
    ],
)
def test_the_rougher_sea_governs_every_question(fpx, line, governing):
    assert fpx.ask(f"{line} --vary spectrum.hs=3,6", SEA)["governing"] == governing


def test_words_blocks_and_keys_that_the_results_use_too(fpx):
    out = fpx.ask("describe m.yaml --vary 'transfer={type: gain, value: 2},{type: gain, value: 3}' --vary mean=5", SEA)
    assert (out["std"], out["spec.mean"]) == (pytest.approx([3.5, 5.25]), [5, 5])
    assert fpx.ask(f"{ASK} --vary spectrum.gamma=1,auto")["spectrum.gamma"] == ["1", "auto"]


@pytest.mark.parametrize(
    "table",
    [
        "name,spectrum.hs\nsummer,3.5\nwinter,14\n",
        "\ufeff# Seasons\r\nName;spectrum.hs [m];\r\nsummer;3,5;\r\n;;\r\nwinter;14;\r\n",
        "name,spectrum.hs,Notes\nsummer,3.5,\nwinter,14,from the 2019 study\n",
        "name  spectrum.hs\nsummer  3.5\nwinter  14\n",
        ',name,spectrum.hs,spectrum.tp\n0,"summer",3.5,\n1,winter,14,11\n',
    ],
)
def test_a_table_of_cases(fpx, table):
    out = fpx.ask(f"{ASK} --cases {fpx.write('c.csv', table)}", SEA)
    assert out["level"] == pytest.approx([3.306807, 13.22723], rel=1e-6)
    assert (out["name"], out["spectrum.hs"]) == (["summer", "winter"], [3.5, 14])


def test_cases_take_units_from_the_header_and_files_from_their_own_folder(fpx):
    fpx.write("psd.csv", NAVMAT)
    (fpx.folder / "sub").mkdir()
    fpx.write("sub/own.csv", NAVMAT)
    fpx.write("sub/c.csv", "spectrum.file,transfer.frequency (kHz)\nown.csv,0.5\n")
    assert fpx.ask("describe m.yaml --cases sub/c.csv", BOARD)["std"] == pytest.approx([15.1153], rel=1e-4)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("name,spectrum.hs\n", "no cases"),
        ("name,spectrum.hs\na,3,5\n", "line 2"),
        ("name;spectrum.hs\na;1,200\n", "thousands"),
        ("name,spectrum.hs [ft]\na,3\n", "not converted"),
        ("name,spectrum.hs\na,#REF!\n", "#REF!"),
        ("3,4\n5,6\n", "not a key"),
        ("Load cases, rev. 2\nname,spectrum.hs\na,3\n", "Start a title"),
        ("spectrum.hs,spectrum.HS\n3,4\n", "twice"),
        ("name,spectrum.hz\na,3\nb,4\n", "cases a; b could not run: c.csv: spectrum.hz: unknown key"),
    ],
)
def test_a_faulty_table_is_refused(fpx, table, words):
    assert words in fpx.refuses(f"{ASK} --cases {fpx.write('c.csv', table)}", SEA)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--vary spectrum.hs", "KEY=VALUES"),
        ("--vary spectrum.hs=1,,2", "empty value"),
        ("--vary spectrum.hs=1,000", "thousands"),
        ("--vary spectrum.hs=1:5", "not a range"),
        ("--vary spectrum.hs=1:5Hz:1", "plain number"),
        ("--vary spectrum.hs=0:5:1oct", "above zero"),
        ("--vary spectrum.hs=1:9:1e-9", "limit of 100000"),
        ("--vary spectrum.hs=1:400:1 --vary spectrum.tp=1:400:1", "160000 cases"),
        ("--vary spectrum.hs=1 --vary spectrum.hs=2", "twice"),
    ],
)
def test_faulty_values_are_refused(fpx, options, words):
    assert words in fpx.refuses(f"{ASK} {options}", SEA)


def test_a_case_that_cannot_run_is_named_and_the_others_are_shown(fpx):
    fpx.write("c.csv", "name,spectrum.hs\ncalm,1\ntypo,-2\nstorm,9\n")
    out = fpx.ask(f"{ASK} --cases c.csv", SEA, status=2)
    assert out["name"] == ["calm", "storm"]
    assert "case typo could not run: c.csv, line 3: spectrum.hs" in out.err
    assert [row["name"] for row in out.json["failed_cases"]] == ["typo"]


def test_a_warning_appears_once_with_its_cases(fpx):
    """A sea of Hs 7 m is steeper than 1/10 below a period of 6.7 s."""
    out = fpx.ask(f"{ASK} --vary spectrum.tp=5:8:1", SEA)
    [warning] = out.json["warnings"]
    assert "2 cases: spectrum.tp=5; spectrum.tp=6." in warning["message"]
    many = fpx.ask(f"{ASK} --vary spectrum.tp=5:8:0.1")
    assert [row["spectrum.tp"] for row in many.json["warned_cases"]] == pytest.approx(np.arange(5, 6.65, 0.1))


def test_channels_keep_their_own_units_and_their_file_is_opened_once(fpx, monkeypatch):
    rows = (f"{k / 10},{np.sin(k)},{2 * np.sin(k)},{3 * np.sin(k)}" for k in range(400))
    fpx.write("r.csv", "time (s),a (g),b (g),c (MPa)\n" + "\n".join(rows))
    opened, plain = [], open
    monkeypatch.setattr(files, "open", lambda path, *rest: opened.append(path) or plain(path, *rest), raising=False)
    out = fpx.ask("describe --record r.csv --vary record.column=a,b,c")
    assert opened == ["r.csv"]
    assert out["std"] == pytest.approx(np.array([1, 2, 3]) / 2**0.5, rel=0.01)
    assert out["unit"] == ["g", "g", "MPa"] and "mixed-units" in out.codes and not any(out["governing"])


@pytest.mark.parametrize("platform", ["linux", "darwin"] if hasattr(os, "fork") else ["darwin"])
def test_cases_shared_between_cores_give_the_same_report(fpx, monkeypatch, platform):
    line = f"{ASK} --vary spectrum.hs=-1,1:12:1 --vary spectrum.tp=6,9"
    monkeypatch.setattr(running, "_WORTH_SHARING", np.inf)
    alone, shared, plain = fpx.ask(line, SEA, status=2), [], running._shared
    for name, value in (("_TRIAL", 0), ("_WORTH_SHARING", 0), ("sys", type(sys)("sys"))):
        monkeypatch.setattr(running, name, value)
    running.sys.platform = platform
    monkeypatch.setattr(running, "_shared", lambda *given: shared.append(given) or plain(*given))
    monkeypatch.setattr("fpx.simulation.runner.usable_cores", lambda: 4)
    assert fpx.ask(line, status=2) == alone and shared


def test_the_verdict_is_that_of_all_cases(fpx):
    line = "fatigue m.yaml --sn-slope 3 --sn-constant 1e4 --sn-stress range --duration 1h --damage-limit 1"
    assert fpx.ask(f"{line} --vary spectrum.hs=1,9", SEA, status=1)["passed"] == [True, False]


def test_a_check_judges_the_worst_case_and_names_it(fpx):
    fpx.write("c.csv", "name,spectrum.hs\nsummer,3.5\nwinter,14\n")
    check = {"name": "crest", "model": SEA, "run": "design-level", "require": {"level": {"max": 10}}}
    for own, flags, case in (
        ({"cases": "c.csv"}, "", "winter"),
        ({"vary": {"spectrum.hs": [3.5, 14]}}, "", "spectrum.hs 14"),
        ({"vary": "spectrum.tp=11"}, "--vary spectrum.hs=14,3", "spectrum.tp 11, spectrum.hs 14"),
    ):
        out = fpx.ask(f"check m.yaml {flags}", {"checks": [check | {"with": {"T": "3h", **own}}]}, status=1)
        assert (out["value"], out["case"]) == (pytest.approx([13.22723], rel=1e-6), [case])
    broken = fpx.ask("check m.yaml --vary spectrum.hs=3,-1", status=2)
    assert broken["status"] == ["error"] and broken["value"] == pytest.approx([3 * LEVEL], rel=1e-6)


def test_the_cases_are_never_overwritten(fpx):
    fpx.write("c.csv", "spectrum.hs\n3\n")
    fpx.refuses(f"{ASK} --cases c.csv --output c.csv", SEA)
    assert (fpx.folder / "c.csv").read_text() == "spectrum.hs\n3\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "title"),
    [
        ("--vary spectrum.hs=1:4:1 --vary spectrum.tp=8:12:2", "level by spectrum.hs and spectrum.tp"),
        ("--vary spectrum.gamma=1,auto", "level by spectrum.gamma"),
        ("--solve spectrum.hs --until level=3", "level by spectrum.hs"),
    ],
)
def test_the_plot_and_the_note(fpx, options, title):
    pytest.importorskip("matplotlib")
    fpx.ask(f"{ASK} {options} --plot p.svg --report n.html", SEA)
    assert title in (fpx.folder / "p.svg").read_text() and title in (fpx.folder / "n.html").read_text()


def test_maps_are_ranked_by_their_stress_and_written_case_by_case(fpx):
    line = "map specs/plate.yaml --duration 1h --top 2 --vary stress.modal.damping=4%,1%,2%"
    assert fpx.ask(f"{line} --output all.csv")["governing"] == [False, False, True, False, False, False]
    written = np.genfromtxt(fpx.folder / "all.csv", delimiter=",", names=True, deletechars="")
    assert len(set(np.unique(written["stress.modal.damping"], return_counts=True)[1])) == 1
    assert "one case" in fpx.refuses(f"{line} --output all.vtu")


def test_a_varied_unit_has_a_column_of_its_own(fpx):
    out = fpx.ask("describe m.yaml --vary unit=kN,MPa", {"moments": {"std": 1, "tz": 10}})
    assert out["spec.unit"] == out["unit"] == ["kN", "MPa"]
