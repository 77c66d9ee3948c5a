"""Rainflow counting, against the worked example of ASTM E1049 and the standard's own three-point procedure."""

from collections import Counter
from itertools import groupby, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fpx.fatigue import rainflow
from fpx.fatigue.oscillations import count_passages
from fpx.fatigue.rainflow import count_cycles

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
ASTM_CSV = "time (s),stress\n" + "".join(f"{time},{value}\n" for time, value in enumerate(ASTM))


def by_the_standard(values):
    """ASTM E1049, section 5.4.4, one point at a time."""
    values = [value for value, _ in groupby(values)]
    turns = [b for a, b, c in zip(values, values[1:], values[2:], strict=False) if (b - a) * (c - b) < 0]
    found, stack = Counter(), []
    for point in [values[0], *turns, values[-1]] if len(values) > 1 else []:
        stack.append(point)
        while len(stack) > 2 and abs(stack[-1] - stack[-2]) >= abs(stack[-2] - stack[-3]):
            starts_here = len(stack) == 3
            found[abs(stack[-2] - stack[-3]), (stack[-2] + stack[-3]) / 2] += 0.5 if starts_here else 1
            del stack[-3 : -2 if starts_here else -1]
    for a, b in pairwise(stack):
        found[abs(b - a), (a + b) / 2] += 0.5
    return dict(found)


def counted(values, residue="half"):
    cycles = count_cycles([np.array(values, dtype=float)], residue).merged()
    return {(size, mean): count for size, mean, count in zip(*cycles, strict=True)}


def test_the_example_of_the_standard(fpx):
    rows = fpx.ask(f"cycles --record {fpx.write('x.csv', ASTM_CSV)}").rows
    assert [(row["range"], row["mean"], row["count"]) for row in rows] == [
        (9, 0.5, 0.5), (8, 0, 0.5), (8, 1, 0.5), (6, 1, 0.5), (4, -1, 0.5), (4, 1, 1), (3, -0.5, 0.5),
    ]  # fmt: skip
    assert {row["residue"] for row in rows} == {"half"}


def test_the_residue_rules():
    """For a repeating history the standard's section 5.4.5 gives one cycle each of ranges 3, 4, 7 and 9."""
    assert counted(ASTM, "repeat") == {(3, -0.5): 1, (4, 1): 1, (7, 0.5): 1, (9, 0.5): 1}
    assert counted(ASTM, "discard") == {(4, 1): 1}
    assert counted(ASTM, "full") == dict.fromkeys(counted(ASTM), 1)


@given(st.lists(st.integers(-4, 4), min_size=1, max_size=60))
def test_short_records_with_ties_and_plateaus(values):
    assert counted(values) == by_the_standard(values)


@given(st.lists(st.integers(-9, 9), min_size=2, max_size=40))
def test_repeat_gives_the_cycles_that_one_more_repetition_adds(values):
    assert Counter(counted(values, "repeat")) == Counter(counted(values * 3)) - Counter(counted(values * 2))


@pytest.mark.parametrize("block", [128, 1 << 17])
@pytest.mark.parametrize("kind", ["noise", "coarse", "walk", "beats", "constant amplitude"])
def test_long_records(kind, block, monkeypatch):
    monkeypatch.setattr(rainflow, "_BLOCK", block)
    rng, time = np.random.default_rng(0), np.arange(6000)
    values = {
        "noise": rng.normal(size=6000),
        "coarse": rng.integers(0, 4, 6000),
        "walk": np.cumsum(rng.integers(-2, 3, 6000)),
        "beats": np.round(1e6 * (-1) ** time * (1.1 + np.sin(time / 400))),
        "constant amplitude": (-1) ** time,
    }[kind].tolist()
    assert counted(values) == by_the_standard(values)


def test_nested_cycles_do_not_take_a_pass_each(monkeypatch):
    passes = []
    stack = np.stack
    monkeypatch.setattr(np, "stack", lambda arrays: passes.append(1) or stack(arrays))
    time = np.arange(20_001)
    cycles = count_cycles([(-1.0) ** time * (1 + np.abs(time - 10_000))])
    assert cycles.count.sum() == 10_000
    assert len(passes) < 5


def test_passages_of_an_interval_are_the_cycles_that_span_it():
    """Rychlik's identity between the oscillation intensity and the rainflow count."""
    values = np.random.default_rng(1).normal(size=3000)
    values = np.append(np.roll(values, -values.argmin()), values.min())
    size, mean, _ = count_cycles([values], "repeat")
    lows, highs = np.array([-1.0, 0.2, -2.5]), np.array([1.0, 0.3, 0.0])
    spanning = ((mean - size / 2)[:, None] < lows) & ((mean + size / 2)[:, None] > highs)
    assert count_passages(values, lows, highs).tolist() == spanning.sum(axis=0).tolist()


def test_an_interval_on_a_record(fpx):
    [row] = fpx.ask(f"cycles --record {fpx.write('x.csv', ASTM_CSV)} --level=-1.5 --up-to 2").rows
    assert (row["counted"], row["rate"], row["bound"]) == (2, 2 / 8, 3 / 8)


def test_an_interval_of_no_width_has_rices_rate(fpx):
    rows = fpx.ask("cycles specs/weld.yaml --level 1sigma --up-to 1sigma,2sigma,9sigma --accuracy 0.05")
    assert rows["bound"][0] == pytest.approx(fpx.ask("crossing-rate specs/weld.yaml --level 1sigma")["rate"][0])
    assert rows["rate"][0] == pytest.approx(rows["bound"][0], rel=0.03)
    assert rows["rate"][1] < rows["bound"][1]
    assert rows["rate"][2] is None
    assert "bound-only" in rows.codes


@pytest.mark.parametrize("bins", [2, 7, 32])
def test_the_matrix_keeps_every_cycle(fpx, bins):
    listed, matrix = (fpx.ask(f"cycles specs/strain-gauge.yaml {more}") for more in ("", f"--matrix --bins {bins}"))
    assert sum(matrix["count"]) == sum(listed["count"]) == matrix.json["summary"][0]["cycles"]
    assert max(len(set(matrix[key])) for key in ("range", "mean")) <= bins


def test_a_record_without_a_cycle(fpx):
    fpx.write("x.txt", "3.5\n" * 5)
    outcome = fpx.ask("cycles --record x.txt --matrix --plot x.svg")
    assert (outcome.rows, outcome.codes) == ([], ["no-cycles"])


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("specs/weld.yaml", "record"),
        ("specs/strain-gauge.yaml --bins 4", "--matrix"),
        ("specs/strain-gauge.yaml --level 3", "--up-to"),
        ("specs/strain-gauge.yaml --level 3 --up-to 2", "upside down"),
    ],
)
def test_refusals(fpx, line, word):
    assert word in fpx.refuses(f"cycles {line}")


@given(st.lists(st.tuples(st.integers(1, 30), st.integers(1, 30)), min_size=2, max_size=6), st.integers(0, 1))
def test_beats_with_ties_and_a_moving_mean(knots, first):
    tops, bottoms = (np.interp(np.arange(900), np.linspace(0, 899, len(knots)), side) for side in np.transpose(knots))
    values = np.round(8 * np.where(np.arange(900) % 2 == first, tops, -bottoms)).tolist()
    assert counted(values) == by_the_standard(values)
