"""`fpx compare` and `fpx simulate`, as a user runs them."""

import gzip

import numpy as np
import pytest

SEA = "simulate specs/jonswap.yaml --duration 20s --dt 0.5s"


def test_compare_gives_what_each_method_gives_alone(fpx):
    question = "specs/oscillator.yaml --level 6 --duration 100cycles --side both"
    outcome = fpx.ask(f"compare {question}")
    rows = {row["method"]: row for row in outcome.rows}
    for method in ("simulation", "poisson", "lower-bound"):
        assert rows[method]["probability"] == fpx.ask(f"exceedance {question} --method {method}")["probability"][0]
    assert rows["poisson"]["ratio"] == pytest.approx(3.046e-6 / 1.436e-6, rel=0.06)
    assert [rows[name]["unsafe"] for name in ("poisson", "vanmarcke-modified", "lower-bound")] == [False, True, True]
    assert "energy-envelope" not in rows
    [counts] = outcome.json["crossing_counts"]
    assert counts["crossing_count_variance"] > 2 * counts["crossing_count_mean"]


def test_compare_without_a_simulation_has_no_ratios(fpx):
    outcome = fpx.ask("compare m.yaml --level 4 --duration 1h", {"moments": {"std": 1, "tz": "1 s"}})
    assert set(outcome["ratio"]) == set(outcome["unsafe"]) == {None}
    assert all(outcome["probability"])
    assert "no-simulation" in outcome.codes


def test_a_method_that_breaks_down_leaves_a_row_with_the_reason(fpx):
    outcome = fpx.ask("compare specs/oscillator.yaml --level 3,4 --duration 1s --plot c.svg")
    gumbel = [row for row in outcome.rows if row["method"] == "gumbel"]
    assert [row["probability"] for row in gumbel] == [None, None]
    assert "many cycles" in gumbel[0]["note"]
    assert b"<svg" in (fpx.folder / "c.svg").read_bytes()


@pytest.mark.parametrize("name", ["sea.csv", "sea.csv.gz", "sea.npy"])
def test_a_record_reads_back_with_the_statistics_of_its_model(fpx, name):
    assert fpx(f"simulate specs/jonswap.yaml --set mean=3 --duration 3h --dt 0.5s --output {name}").status == 0
    row = fpx.ask(f"describe --record {name}").rows[0]
    assert (row["mean"], row["std"], row["zero_crossing_period"]) == pytest.approx((3, 1.75, 8.55), rel=0.05)


def test_every_format_holds_the_same_values(fpx):
    table = np.loadtxt(fpx(SEA).out.splitlines(), delimiter=",", skiprows=1)
    assert table[:, 0].tolist() == (np.arange(40) / 2).tolist()
    assert fpx.ask(SEA)["load"] == table[:, 1].tolist()
    assert np.loadtxt(fpx(f"{SEA} --format value").out.splitlines()).tolist() == table[:, 1].tolist()
    assert np.loadtxt(fpx(f"{SEA} --format table").out.splitlines()[1:]).tolist() == table.tolist()
    assert len(fpx(f"{SEA} --format markdown").out.splitlines()) == 42
    fpx(f"{SEA} -o x.npy"), fpx(f"{SEA} -o x.csv.gz")
    assert np.load("x.npy").tolist() == table.tolist()
    assert gzip.decompress((fpx.folder / "x.csv.gz").read_bytes()).decode() == fpx(SEA).out


def test_records_repeat_by_seed_and_differ_from_each_other(fpx):
    three = fpx.ask(f"{SEA} --count 3")
    assert three["load_1"] == fpx.ask(SEA)["load"] != fpx.ask(f"{SEA} --seed 1")["load"]
    assert three["load_1"] != three["load_2"] != three["load_3"]


def test_a_coarse_step_is_pointed_out(fpx):
    assert "coarse-step" in fpx.ask("simulate specs/jonswap.yaml --duration 1min --dt 4s").codes
    assert not fpx.ask("simulate specs/jonswap.yaml --duration 1min").codes


@pytest.mark.parametrize(
    ("options", "word"),
    [
        ("specs/jonswap.yaml", "--duration"),
        ("specs/jonswap.yaml --duration 1s --dt 2s", "one value"),
        ("specs/jonswap.yaml --duration 1s --dt 0s", "above zero"),
        ("specs/jonswap.yaml --duration 1000y", "GB"),
        ("specs/jonswap.yaml --duration 1s --count 0", "count"),
        ("specs/jonswap.yaml --duration 1s --seed -1", "seed"),
        ("m.yaml --duration 1s", "spectrum"),
    ],
)
def test_a_refusal_leaves_the_output_as_it_was(fpx, options, word):
    fpx.write("old.csv", "kept")
    assert word in fpx.refuses(f"simulate {options} --output old.csv", {"moments": {"std": 1, "tz": "1 s"}})
    assert (fpx.folder / "old.csv").read_text() == "kept"


def test_acer_is_not_unsafe_while_its_own_interval_holds_the_simulation(fpx):
    rows = fpx.ask("compare specs/oscillator.yaml --level 4 --duration 100cycles").rows
    [acer] = (row for row in rows if row["method"] == "acer")
    assert acer["ratio"] < 0.9
    assert (acer["unsafe"], "interval" in acer["note"]) == (False, True)


@pytest.mark.parametrize("method", ["rice-bound", "lower-bound"])
def test_a_bound_is_claimed_only_with_a_duration(fpx, method):
    ask = f"design-level specs/jonswap.yaml --method {method}"
    assert "not-a-bound" in fpx.ask(f"{ask} --T 3h").codes
    assert "not-a-bound" not in fpx.ask(f"{ask} --duration 3h --probability 1%").codes
