"""Records from files: their times, their gaps, and what is done to them."""

import math

import numpy as np
import pytest

VALUES = np.random.default_rng(0).normal(size=300).round(4)
PEER = "PEER NGA STRONG MOTION DATABASE RECORD\nMade up\nACCELERATION TIME SERIES IN UNITS OF G\n{}\n{}"
PEER_ROWS = "  1.0000000E-02 -3.0000000E-02-2.0000000E-02\n   .5000000E-01\n"


def table(header, times, values=VALUES):
    return header + "".join(f"{time},{value}\n" for time, value in zip(times, values, strict=True))


def described(fpx, content, more="", name="x.csv"):
    return fpx.ask(f"describe --record {fpx.write(name, content)} {more}")


@pytest.mark.parametrize(
    ("content", "more"),
    [
        (table("time (s),x\n", np.arange(300) / 4), ""),
        (table("", 7 + np.arange(300) / 4), ""),
        (table("t [ms],x\n", np.arange(300) * 250), ""),
        (table("time_min,x\n", np.arange(300) / 240), ""),
        (table("x,Time\n", VALUES, np.arange(300) / 4), ""),
        (table("when,x\n", np.datetime64("2024-02-29T23:59:30") + np.arange(300) * np.timedelta64(250, "ms")), ""),
        (table("clock,x\n", np.arange(300) / 4), "--set record.time_column=clock"),
        (table(",x\n", range(300)), "--dt 250ms"),
        (table("T (kN),x\n", range(300)), "--dt 250ms --column x"),
        ("\n".join(map(str, VALUES)), "--dt 0.25s"),
    ],
    ids=range(10),
)
def test_each_way_of_giving_the_time(fpx, content, more):
    [row] = described(fpx, content, more).rows
    assert (row["dt"], row["duration"], row["std"]) == pytest.approx((0.25, 299 / 4, VALUES.std()))


def test_arrays(fpx):
    np.save("one.npy", VALUES.astype("f4"))
    np.save("two.npy", np.column_stack([np.arange(300) / 4, VALUES]))
    one, two = fpx.ask("describe --record one.npy --dt 0.25s"), fpx.ask("describe --record two.npy")
    assert one.rows[0] == pytest.approx(two.rows[0], rel=1e-5)


@pytest.mark.parametrize("name", ["x.AT2", "x.txt"])
@pytest.mark.parametrize("size", ["NPTS=    4, DT=   .0050 SEC", "   4    0.00500   NPTS, DT"])
def test_peer_files(fpx, size, name):
    outcome = described(fpx, PEER.format(size, PEER_ROWS), name=name)
    assert [outcome[key][0] for key in ("min", "max", "samples", "dt")] == [-0.03, 0.05, 4, 0.005]
    assert outcome.json["model"]["unit"] == "g"


@pytest.mark.parametrize(
    ("name", "content", "more", "words"),
    [
        ("x.AT2", PEER.format("NPTS= 9, DT= .005 SEC", PEER_ROWS), "", "cut off"),
        ("x.AT2", PEER.format("NPTS= 2, DT= .005 SEC", "1.0 oops\n"), "", "line 5"),
        ("x.csv", "t,x\n0,1\n1,2\n1,3\n2,4\n", "", "line 4"),
        ("x.csv", "t,x\n3,1\n2,2\n1,3\n", "", "backwards"),
        ("x.csv", "t,x\n0,1\n1,2\n2,3\n", "--dt 2s", "time step of 1 s"),
        ("x.csv", "t,x,y\n0,1,1\n1,2,2\n", "", "--column"),
        ("x.csv", "f (Hz),psd\n0,1\n1,2\n", "", "--spectrum"),
        ("x.csv", "time (fortnights),x\n0,1\n1,2\n", "", "unit of time"),
        ("x.csv", "timestamp,x\n45365.0,1\n45365.5,2\n", "", "days"),
        ("x.csv", "t,x\n0,1\n", "", "2 samples"),
        ("x.csv", "1\n2\n", "--dt 0s", "above zero"),
    ],
)
def test_refusals(fpx, name, content, more, words):
    assert words in fpx.refuses(f"describe --record {fpx.write(name, content)} {more}")


@pytest.mark.parametrize(
    ("rows", "more", "code", "line"),
    [
        ("0,0\n1,1\n2,0\n9,10\n10,11\n11,10\n", "", "gaps", "line 5"),
        ("0,0\n1,1\n2,0\n3,NaN\n4,10\n5,11\n6,10\n", "", "missing-values", "line 5"),
        ("0,0\n1,1\n2,0\n3,\n4,10\n5,11\n6,10\n", "", "missing-values", "line 5"),
        ("0,0\n1,1\n2,0\n3,-999\n4,10\n5,11\n6,10\n", "--set record.missing=-999", "missing-values", "line 5"),
    ],
)
def test_nothing_is_counted_across_a_gap(fpx, rows, more, code, line):
    fpx.write("x.csv", "t,x\n" + rows)
    outcome = fpx.ask(f"cycles --record x.csv {more}")
    assert (outcome["range"], outcome["mean"], outcome["count"]) == ([1, 1], [0.5, 10.5], [1, 1])
    assert outcome.codes == [code]
    assert line in outcome.json["warnings"][0]["message"]
    assert fpx.ask(f"cycles --record x.csv {more} --level 5 --up-to 5")["bound"] == [0]
    assert fpx.ask(f"describe --record x.csv {more}")["duration"] == [4]


@pytest.mark.parametrize("steps", [np.random.default_rng(1).uniform(0.2, 1, 300), np.repeat([1.0, 1.2], 150)])
def test_uneven_steps_can_be_counted_but_have_no_spectrum(fpx, steps):
    outcome = described(fpx, table("t,x\n", np.cumsum(steps)))
    assert {"uneven-steps", "no-spectrum"} <= set(outcome.codes)
    assert outcome["duration"] == [pytest.approx(steps[1:].sum())]
    assert "uneven" in fpx.refuses("design-level --record x.csv --T 1h")


def test_rounded_times_keep_their_true_step(fpx):
    assert described(fpx, table("t,x\n", (np.arange(300) / 128).round(3)))["dt"] == [pytest.approx(1 / 128, rel=1e-3)]


def test_a_short_record_is_refused_only_where_it_must_be(fpx):
    outcome = described(fpx, table("t,x\n", range(19), VALUES[:19]))
    assert (outcome["std"], outcome["lambda2"]) == ([pytest.approx(VALUES[:19].std())], [None])
    for method in ("poisson", "acer"):
        assert "too short" in fpx.refuses(f"design-level --record x.csv --T 1h --method {method}")


def test_a_window_a_trend_and_a_mean(fpx):
    content = table("t,x\n", 100 + np.arange(300), 0.5 * np.arange(300))
    [part] = described(fpx, content, "--set record.from=10s --set record.to=20s").rows
    assert (part["min"], part["max"]) == (5, 10)
    [level] = described(fpx, content, "--set record.detrend=true --set mean=3").rows
    assert (level["min"], level["max"]) == pytest.approx((3, 3))


def test_a_transfer_function_filters_the_samples(fpx):
    """At resonance an oscillator multiplies a sine by 1 / (2 damping), and it passes the mean unchanged."""
    time = np.arange(4000) / 40
    fpx.write("h.yaml", {"type": "oscillator", "frequency": "1 Hz", "damping": 0.1})
    [row] = described(fpx, table("t,x\n", time, 2 + np.sin(math.tau * time)), "--transfer h.yaml").rows
    assert (row["min"], row["max"]) == pytest.approx((-3, 7), rel=2e-3)


@pytest.mark.parametrize("name", ["path.csv", "path.npy"])
def test_a_simulated_record_reads_back(fpx, name):
    assert fpx(f"simulate specs/weld.yaml --duration 200s --dt 5ms --output {name}").status == 0
    model, record = fpx.ask("describe specs/weld.yaml"), fpx.ask(f"describe --record {name}")
    for key in ("mean", "std", "zero_crossing_period", "alpha2"):
        assert record[key] == pytest.approx(model[key], rel=0.05)


@pytest.mark.parametrize("rate", [2048, 950, 400])
def test_times_written_with_too_few_digits(fpx, rate):
    outcome = described(fpx, table("time (s),x\n", (np.arange(300) / rate).round(3)))
    assert (outcome["dt"], outcome["gaps"]) == (pytest.approx([1 / rate], rel=1e-3), [0])
    assert "uneven-steps" in outcome.codes


def test_samples_lost_in_one_part_are_gaps_not_rounding(fpx):
    times = np.delete(np.arange(312), np.arange(5, 125, 10)) / 1000
    assert described(fpx, table("time (s),x\n", times))["gaps"] == [12]


ROTATED = "PEER NGA Rotated Accelerogram\n  FN component, azimuth =   233.0\n  Acceleration in g\n{} 0.0050 NPTS, DT \n"
WRAPPED = "0.01 0.05 -0.03 0.04 -0.06\n0.02 -0.01 0.07 -0.02 0.03\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_rotated_peer_file_gives_every_sample(fpx, encoding):
    outcome = described(fpx, (ROTATED.format(10) + WRAPPED).encode(encoding), name="a.acc")
    assert (outcome["samples"], outcome["dt"], outcome["max"]) == ([10], [0.005], [0.07])
    assert outcome.json["model"]["unit"] == "g"
    assert "no columns" in fpx.refuses("describe --record a.acc --column 1 --dt 5ms")
    assert "cut off" in fpx.refuses(f"describe --record {fpx.write('b.acc', ROTATED.format(15) + WRAPPED)}")


def test_a_table_that_quotes_a_peer_header_stays_a_table(fpx):
    content = table("# NPTS= 300, DT= .25 SEC\ntime,x\n", np.arange(300) / 4)
    assert described(fpx, content, name="x.txt")["std"] == [pytest.approx(VALUES.std())]


def stamped(seconds, unit="s"):
    stamps = np.datetime64("2024-03-05T10:00:00") + (np.asarray(seconds) * 1000).round().astype("m8[ms]")
    return table("timestamp,x\n", stamps.astype(f"M8[{unit}]"), VALUES[: len(seconds)])


@pytest.mark.parametrize(
    ("step", "count", "unit"), [(0.1, 300, "s"), (0.1, 35, "s"), (0.02, 20, "s"), (1.5, 12, "s"), (10, 50, "m")]
)
def test_a_true_step_beside_rounded_stamps(fpx, step, count, unit):
    outcome = described(fpx, stamped(0.3 + step * np.arange(count), unit), f"--dt {step}s")
    assert (outcome["dt"], outcome["samples"]) == ([pytest.approx(step, rel=1e-9)], [count])
    assert not {"gaps", "uneven-steps"} & set(outcome.codes)


def test_rounded_stamps_still_show_a_gap_and_a_wrong_step(fpx):
    times = 0.1 * np.arange(300) + 20 * (np.arange(300) >= 170)
    outcome = described(fpx, stamped(times), "--dt 0.1s")
    assert "gaps" in outcome.codes and outcome["duration"] == [pytest.approx(29.8)]
    fpx.write("x.csv", stamped(0.1 * np.arange(300)))
    for wrong in ("0.2s", "0.09s"):
        assert "and dt is" in fpx.refuses(f"describe --record x.csv --dt {wrong}")


def test_the_hint_for_repeated_stamps_leads_to_the_answer(fpx):
    assert "--dt" in fpx.refuses(f"describe --record {fpx.write('x.csv', stamped(0.1 * np.arange(35)))}")
    assert fpx.ask("describe --record x.csv --dt 0.1s")["duration"] == [pytest.approx(3.4)]
