"""The questions on a stationary Gaussian load, against closed forms and published values."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

import fpx as library
from fpx.numerics import normal

UNIT = {"moments": {"std": 1, "tz": "1 s"}}
SEA = {"spectrum": {"type": "jonswap", "hs": 7, "tp": 11, "gamma": 3.3}}


def test_design_levels_of_a_sea_state_and_its_warning(fpx):
    """Adaptive quadrature of the JONSWAP moments."""
    answer = fpx.ask("design-level --spectrum m.yaml --T 3h,100y", SEA)
    assert answer["level"] == approx([6.613614, 10.99201], rel=1e-6)
    assert answer["return_period"] == [10800, 3155760000]
    assert answer.codes == ["single-sea-state"]
    assert fpx.ask("design-level m.yaml --T 3h").codes == []


def test_ten_day_crest(fpx):
    """Rychlik, Example 10."""
    spec = {"spectrum": {"type": "jonswap", "hs": 7, "tp": 11, "gamma": 2.385, "cutoff": "3 rad/s"}}
    assert fpx.ask("design-level m.yaml --T 10d", spec)["level"] == approx([8.403897], rel=1e-6)


def test_five_sigma_both_ways(fpx):
    """Lutes and Sarkani, eq. 67."""
    how = "--duration 1348.44cycles --side both --start safe"
    assert fpx.ask(f"exceedance m.yaml --level 5 {how}", UNIT)["probability"] == approx([0.01], rel=1e-5)
    assert fpx.ask(f"design-level m.yaml --probability 1% {how}")["level"] == approx([5], rel=1e-6)


def test_deep_tail(fpx):
    answer = fpx.ask("exceedance m.yaml --level 30,50 --duration 1s --start safe", UNIT)
    assert answer["probability"] == [approx(math.exp(-450), rel=1e-9, abs=0), 0]
    assert answer["reliability_index"] == approx(-special.ndtri_exp([-450, -1250]))
    assert "out-of-range" in answer.codes


def test_an_unsafe_start_counts(fpx):
    expected = 1 - stats.norm.cdf(1) * math.exp(-2 * math.exp(-0.5))
    answer = fpx.ask("exceedance m.yaml --level 1 --duration 2s", UNIT)
    assert answer["probability"] == approx([expected], rel=1e-12)
    assert answer["reliability_index"] == approx([-stats.norm.ppf(expected)])
    assert "few-cycles" in answer.codes


def test_sides_with_a_mean(fpx):
    spec = {**UNIT, "mean": 10}
    assert fpx.ask("design-level m.yaml --T 1000s --side lower", spec)["level"] == approx([6.283078])
    assert fpx.ask("crossing-rate m.yaml --level 3sigma,-3sigma --side lower")["level"] == [7, 7]
    both = fpx.ask("crossing-rate m.yaml --level 2 --side both", {**UNIT, "mean": 1})
    assert both["rate"] == approx([math.exp(-0.5) + math.exp(-4.5)])


def test_maximum_against_quadrature(fpx):
    """Lutes and Sarkani, eq. 68, whose mean and deviation are 4.1067 and 0.3023."""

    def below(u):
        return math.exp(-2700 * math.exp(-u * u / 2))

    mean = integrate.quad(lambda u: 1 - below(u), 0, 12, points=[4])[0]
    square = integrate.quad(lambda u: 2 * u * (1 - below(u)), 0, 12, points=[4])[0]
    grid = np.linspace(3.5, 4.5, 100001)
    mode = grid[np.argmax(np.log(grid) - grid**2 / 2 - 2700 * np.exp(-(grid**2) / 2))]
    [row] = fpx.ask("maximum m.yaml --duration 1350s --side both --start safe --quantile 99%", UNIT).rows
    assert (row["mean"], row["peak_factor"]) == approx((mean, mean), rel=1e-7)
    assert row["std"] == approx(math.sqrt(square - mean**2), rel=1e-5)
    assert row["mode"] == approx(mode, rel=2e-4)
    assert (below(row["median"]), below(row["level"])) == approx((0.5, 0.99))


def test_probability_falls_with_the_level_even_below_the_mean(fpx):
    probability = fpx.ask("exceedance m.yaml --level=-6:6:0.01 --duration 3s", UNIT)["probability"]
    assert np.all(np.diff(probability) <= 1e-9)


def test_a_level_inside_the_mean_is_pointed_out(fpx):
    assert "level-inside" in fpx.ask("return-period m.yaml --level 5", {**UNIT, "mean": 10}).codes


def test_clumping_is_warned_of_and_vanmarcke_mends_it(fpx):
    """Lutes and Sarkani, Table 1: alpha1 = 0.99 at 3 sigma."""
    spec = {"moments": {"lambda0": 1, "lambda1": 0.99, "lambda2": 1}}
    assert "clumping" in fpx.ask("return-period m.yaml --level 3 --side both", spec).codes
    answer = fpx.ask("return-period m.yaml --level 3 --side both --method vanmarcke")
    assert answer["return_period"] == approx([679.2788], rel=1e-3)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("design-level m.yaml --T 0.5s", "shortest return period"),
        ("design-level m.yaml", "return period"),
        ("design-level m.yaml --T 1h --probability 1%", "either"),
        ("design-level m.yaml --probability 1%", "--duration"),
        ("design-level m.yaml --duration 1h --probability 5", "below 1"),
        ("design-level m.yaml --duration 0.01s --probability 0.5 --start safe", "so short a time"),
        ("exceedance m.yaml --level 1 --duration -1h", "above zero"),
        ("exceedance m.yaml --level -1 --duration 1h --side both", "both sides"),
        ("exceedance m.yaml --level 0:1:0.0001 --duration 1s:1000s:1s", "limit"),
        ("return-period m.yaml --level 3 --method vanmarcke", "Methods that apply here: poisson"),
        ("return-period m.yaml --level 3 --method vanmarke", "Did you mean 'vanmarcke'"),
        ("return-period m.yaml --level 3 --depth 2", "acer"),
    ],
)
def test_refusals(fpx, line, words):
    assert words in fpx.refuses(line, UNIT)


def test_normal_tails_match_scipy():
    x = np.array([-np.inf, -200, -37.5, -36.9, -5, 0, 3, 9, 38, np.inf])
    assert normal.log_cdf(x) == approx(special.log_ndtr(x), rel=1e-12, abs=1e-300)
    logs = np.array([-600, -20, -1.5, -0.5, -1e-20])
    assert normal.quantile_of_log(logs) == approx(special.ndtri_exp(logs), rel=1e-12)


def test_library_gives_the_command_line_answers():
    sea = library.Gaussian(library.Jonswap(hs=7, tp=11))
    report = library.design_level(sea, [3 * library.HOUR, 100 * library.YEAR])
    assert report["level"] == approx([6.613614, 10.99201], rel=1e-6)
    assert [notice.code for notice in report.warnings] == ["single-sea-state"]
    assert all(getattr(library, name) is not None for name in library.__all__)
    with pytest.raises(library.FpxError, match="finite"):
        library.exceedance(sea, math.nan, 10)
