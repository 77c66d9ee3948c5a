"""A user's quadratic transfer function: closed forms, a double sum, and the forms of its file."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fpx as library
from fpx.models.quadratic import second_order
from fpx.models.quadratic.qtf import Qtf, SlowDrift

SEA = {"type": "band", "from": "0.5 rad/s", "to": "1 rad/s", "std": 1}
NODES = (0.4, 0.8, 1.2)
MOORING = {"type": "oscillator", "frequency": "0.2 rad/s", "damping": 0.4}


@pytest.fixture(autouse=True)
def coarse_grids(monkeypatch):
    """The finer ones are slow, and serve only the far tails."""
    monkeypatch.setattr(second_order, "RESOLUTIONS", second_order.RESOLUTIONS[:4])


def spec(transfer=None, **keys):
    return {"quadratic": {"type": "qtf", "spectrum": SEA, "file": "q.csv"} | keys} | (
        {"transfer": transfer} if transfer else {}
    )


def pairs(value, keep=lambda first, second: True):
    rows = [(a, b, complex(value(a, b))) for a in NODES for b in NODES if keep(a, b)]
    return "omega1 (rad/s),omega2 (rad/s),real,imag\n" + "".join(f"{a},{b},{t.real},{t.imag}\n" for a, b, t in rows)


def skewed(first, second):
    return first + second + 3j * (first - second)


def wamit(modes=(1, 5)):
    rows = [(math.tau / a, math.tau / b, mode, skewed(a, b)) for a in NODES for b in NODES if a <= b for mode in modes]
    return "".join(f"{p:.6E} {q:.6E} 180 180 {m} {abs(t):.6E} 0 {t.real:.6E} {t.imag:.6E}\n" for p, q, m, t in rows)


def test_a_constant_gives_twice_the_squared_envelope(fpx):
    """Rayleigh's rate at a height of sqrt(10), with the frequencies' standard deviation of 0.5 / sqrt(12)."""
    fpx.write("q.csv", pairs(lambda a, b: 2))
    assert fpx.ask("crossing-rate m.yaml --level 20", spec())["rate"] == pytest.approx([0.001226922], rel=2e-3)


def test_moments_match_a_double_sum(fpx):
    fpx.write("q.csv", pairs(skewed))
    first, second = np.meshgrid(*[np.linspace(0.5, 1, 401)[1::2]] * 2)
    ratio = (first - second) / 0.2
    variance = 4 * np.mean(np.abs(skewed(first, second) / (1 - ratio**2 + 0.8j * ratio)) ** 2)
    row = fpx.ask("describe m.yaml", spec(MOORING, first_order={"type": "gain", "value": 2})).rows[0]
    assert (row["mean"], row["std"], row["linear_std"]) == pytest.approx((3, math.sqrt(variance + 4), 2), rel=2e-3)


def test_two_waves_give_the_stated_force():
    qtf = Qtf(NODES, skewed(*np.meshgrid(NODES, NODES, indexing="ij")))
    process, coefficients = SlowDrift(library.Band(0.5, 1.0, 1.0), qtf), np.zeros(11, complex)
    coefficients[[6, 9]] = 0.5, 1j
    times, waves = math.tau / 0.1 * np.arange(64) / 64, {0.6: 1, 0.9: 2j}
    terms = [
        a * np.conj(b) * skewed(v, w) * np.exp(1j * (v - w) * times) for v, a in waves.items() for w, b in waves.items()
    ]
    assert_allclose(process.respond(coefficients, 0.1, 64), np.sum(terms, axis=0).real, atol=1e-6)


def test_rate_of_a_moored_structure_matches_counts(monkeypatch):
    """benchmarks/drift_accuracy.py counted these on 580 days of plain records, to 0.1 % and 1.4 %."""
    monkeypatch.undo()  # A light resonance needs the finer grids.
    qtf, sea = Qtf([0.3, 0.6, 0.9, 1.5], [0.0, 0.4, 2.0, 1.6]), library.Jonswap(2, 9, 1, cutoff=1.5)
    rates = np.exp(SlowDrift(sea, qtf, library.Oscillator(math.tau / 100, 0.05)).log_rate(np.array([1.74626, 4.14488])))
    assert np.all(np.abs(rates / [5.7383e-3, 1.4428e-4] - 1) < [0.01, 0.045])


@pytest.mark.slow
def test_the_forms_of_a_file_agree(fpx):
    def moments(text, **keys):
        fpx.write("q.csv", text)
        row = fpx.ask("describe m.yaml", spec(MOORING, **keys)).rows[0]
        return np.array([row["mean"], row["std"], row["skewness"]])

    whole, force = moments(pairs(skewed)), 1025 * 9.80665
    assert_allclose(moments(pairs(skewed, lambda a, b: a >= b)), whole)
    assert_allclose(moments(wamit(), mode="surge", length=2), whole * [2 * force, 2 * force, 1], rtol=1e-3)
    assert_allclose(moments(wamit([5]), length=2), whole * [4 * force, 4 * force, 1], rtol=1e-3)
    assert_allclose(moments("omega,drift\n0.4,0.8\n1.2,2.4\n"), moments(pairs(lambda a, b: a + b)), rtol=1e-3)


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        (pairs(lambda a, b: 1 + 1j * abs(a - b)), {}, "not Hermitian: T(0.4, 1.2 rad/s)"),
        (pairs(skewed, lambda a, b: abs(a - b) < 0.5), {}, "no row for the pair 0.4, 1.2"),
        (pairs(skewed) + "0.4,0.4,1,0\n", {}, "given twice"),
        (pairs(skewed).replace("rad/s", "Hz"), {}, "covers 2.513 to 7.54 rad/s"),
        (pairs(lambda a, b: 0), {}, "zero at every frequency"),
        (pairs(skewed), {"mode": 1}, "WAMIT"),
        (wamit(), {"length": 1}, "2 modes"),
        (wamit(), {"mode": 1}, "ULEN"),
        (wamit(), {"mode": 1, "length": 1, "heading": "0 deg"}, "180 deg"),
    ],
)
def test_bad_tables_are_named(fpx, text, keys, words):
    fpx.write("q.csv", text)
    assert words in " ".join(fpx.refuses("describe m.yaml", spec(**keys)).split())


def test_a_table_that_misses_part_of_the_sea_warns(fpx):
    fpx.write("q.csv", "omega,drift\n0.4,1\n0.9,1\n")
    outcome = fpx.ask("describe m.yaml", spec())
    assert "qtf-range" in outcome.codes and outcome["mean"] == pytest.approx([1.6])


@pytest.mark.parametrize(
    ("header", "stated", "unit", "warned"),
    [
        ("kN/m^2", None, "kN", False),
        ("kN/m²", "N", "kN", True),
        ("kip/ft^2", "kip", "kip", True),
        ("-", "N", "N", False),
    ],
)
def test_the_unit_of_the_table_is_held_against_the_spec_and_the_sea(fpx, header, stated, unit, warned):
    fpx.write("q.csv", f"omega (rad/s),drift ({header})\n0.4,2\n1.2,2\n")
    outcome = fpx.ask("describe m.yaml", spec() | {"unit": stated})
    assert (outcome.json["model"]["unit"], "mixed-units" in outcome.codes) == (unit, warned)


def test_a_wamit_force_is_in_newtons_until_a_gain(fpx):
    fpx.write("q.12d", wamit(modes=(1,)))
    keys = {"file": "q.12d", "length": 1}
    assert "mixed-units" in fpx.ask("describe m.yaml", spec(MOORING, **keys) | {"unit": "kN"}).codes
    converted = spec({"type": "gain", "value": 0.001}, **keys) | {"unit": "kN"}
    assert "mixed-units" not in fpx.ask("describe m.yaml", converted).codes
