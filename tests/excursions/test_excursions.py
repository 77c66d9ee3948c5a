import numpy as np
import pytest
from pytest import approx

import fpx as library
from fpx.models.system.process import Response, System
from fpx.questions.excursions import excursions

PERCENTILES = ["duration_p10", "duration_p50", "duration_p90"]
BROKEN_LINE = {"covariance": {"type": "broken-line", "terms": 15, "quotient": 0.9}}


def percentiles(report):
    return [report[key][0] for key in PERCENTILES]


def test_means_and_family_are_ditlevsens(fpx):
    """Ditlevsen (1986), Figs. 2 to 4. His fits were to a few points of his own choice."""
    outcome = fpx.ask("excursions m.yaml --level=2,0,-2", BROKEN_LINE)
    assert outcome["mean_duration"] == approx([0.1458343, 0.4337673, 6.264428], rel=1e-5)
    assert outcome["method"] == ["slepian"] * 3
    fit = outcome.json["fit"]
    assert [row["a"] for row in fit] == approx([0.480, 0.880, 0.924], abs=0.035)
    assert (fit[2]["b"], fit[2]["alpha"]) == approx((0.064, 0.150), abs=0.005)


def test_fitted_family_has_the_exact_mean(wide):
    report = excursions(wide, -1.5)
    fit, mean = report.tables["fit"].rows[0], report["mean_duration"][0]
    assert fit["b"] > 0
    assert fit["a"] / fit["alpha"] + fit["b"] / fit["beta"] + fit["c"] * mean == approx(mean)


@pytest.mark.parametrize("method", ["slepian", "simulation"])
def test_visits_above_a_crest_level(sea, method):
    """Counted on long simulated records."""
    assert percentiles(excursions(sea, 3.5, method=method)) == approx([0.548, 1.384, 2.364], rel=0.04)


@pytest.mark.parametrize("method", ["slepian", "simulation"])
@pytest.mark.parametrize(
    ("level", "up_to", "side", "ends", "inside"),
    [
        (1, None, "upper", [1], lambda x: x > 1),
        (-0.5, None, "upper", [-0.5], lambda x: x > -0.5),
        (0.5, 1.5, "upper", [0.5, 1.5], lambda x: 0.5 < x < 1.5),
        (-1.5, -1.7, "lower", [-1.5, -1.7], lambda x: -1.7 < x < -1.5),
        (1.2, None, "both", [-1.2, 1.2], lambda x: abs(x) > 1.2),
    ],
)
def test_visits_match_counts(wide, wide_record, method, level, up_to, side, ends, inside):
    counted = wide_record.visits(wide_record.values, ends, inside)
    report = excursions(wide, level, up_to=up_to, side=side, method=method)
    assert report["mean_duration"][0] == approx(counted.mean(), rel=0.02)
    assert report["rate"][0] == approx(len(counted) / wide_record.duration, rel=0.03)
    assert report["time_share"][0] == approx(counted.sum() / wide_record.duration, rel=0.03)
    assert percentiles(report) == approx(np.percentile(counted, [10, 50, 90]), rel=0.07)


@pytest.mark.parametrize("method", ["slepian", "simulation"])
def test_chance_of_a_long_visit_matches_counts(wide, wide_record, method):
    counted = wide_record.visits(wide_record.values, [1], lambda x: x > 1)
    report = excursions(wide, 1, longer_than=[2, 6], method=method)
    assert report["probability"] == approx([np.mean(counted > 2), np.mean(counted > 6)], abs=0.02)


@pytest.mark.slow
def test_corrected_distribution_has_the_exact_mean(sea):
    times = np.arange(0.05, 900, 0.1)
    report = excursions(sea, -3, longer_than=times)
    assert report["probability"].sum() * 0.1 == approx(report["mean_duration"][0], rel=0.03)
    assert "rough-durations" in [notice.code for notice in report.warnings]
    assert not excursions(sea, 3).warnings


@pytest.mark.parametrize("method", ["slepian", "simulation"])
def test_high_visits_are_rayleigh(sea, method):
    """Rice's limit: P(T > t) = exp(-pi/4 (t / mean)^2)."""
    report = excursions(sea, 25 * sea.std, method=method)
    expected = report["mean_duration"][0] * np.sqrt(-4 / np.pi * np.log([0.9, 0.5, 0.1]))
    assert percentiles(report) == approx(expected, rel=0.005 if method == "slepian" else 0.05)


def test_a_thin_interval_is_passed_at_a_rayleigh_speed(sea):
    speeds = np.sqrt(-2 * sea.moment(2) * np.log([0.1, 0.5, 0.9]))
    assert percentiles(excursions(sea, 1, up_to=1.001)) == approx(0.001 / speeds, rel=0.01)


def test_rare_returns_of_a_wide_band_are_exponential(wide):
    slepian, exponential = (excursions(wide, -5, method=method) for method in ("slepian", "exponential"))
    assert percentiles(slepian)[1:] == approx(percentiles(exponential)[1:], rel=0.03)


@pytest.mark.parametrize(("level", "up_to", "side"), [(2, None, "upper"), (-1, 1.5, "upper"), (2.5, None, "both")])
def test_total_time_matches_counts(sea, sea_record, level, up_to, side):
    values = np.abs(sea_record.values) if side == "both" else sea_record.values
    inside = (values > level) & (values < (up_to or np.inf))
    for points in (16, 512):
        totals = inside.reshape(-1, points).sum(axis=1) * sea_record.step
        row = excursions(sea, level, up_to=up_to, side=side, duration=points * sea_record.step).rows[0]
        assert row["total_time_mean"] == approx(totals.mean(), rel=0.02)
        assert row["total_time_std"] == approx(totals.std(), rel=0.04)


def test_total_time_above_the_mean_follows_the_arcsine_law(wide):
    lags = np.linspace(0, 300, 30001)
    weighted = (300 - lags) * np.arcsin(np.minimum(wide.spectrum.covariance(lags) / wide.std**2, 1)) / np.pi
    expected = 0.01 * (weighted.sum() - weighted[0] / 2)
    assert excursions(wide, 0, duration=300)["total_time_variance"][0] == approx(expected, rel=2e-3)


def test_a_load_that_is_not_gaussian_is_simulated_whole(sea):
    """A system of one response is its load over the limit, but offers only what any stationary load does."""
    system = System(sea.spectrum, [Response("only", 2.0)])
    for level, duration in ((2.0, 60), (9.0, None)):
        exact = excursions(sea, level, duration=duration)
        found = excursions(system, level / 2, duration=duration, method="simulation")
        assert percentiles(found) == approx(percentiles(exact), rel=0.06)
        if duration:
            assert found["total_time_std"] == approx(exact["total_time_std"], rel=0.06)
    default = excursions(system, 1.0, duration=60)
    assert (default.rows[0]["method"], default.rows[0]["total_time_std"]) == ("exponential", None)
    assert {notice.code for notice in default.warnings} == {"no-variance", "exponential-durations"}


def test_a_transformation_keeps_the_visits(sea, lognormal):
    plain, transformed = (
        excursions(sea, 1, up_to=3, duration=600),
        excursions(lognormal, np.exp(0.2), up_to=np.exp(0.6), duration=600),
    )
    for key in ["mean_duration", "rate", "total_time_std", *PERCENTILES]:
        assert transformed[key] == approx(plain[key], rel=1e-5)


@pytest.mark.parametrize(("size", "pace"), [(1e-9, 1e4), (1e9, 1e-4)])
def test_scales_do_not_matter(size, pace):
    def ask(size, pace):
        load = library.Gaussian(library.Band(0.2 * pace, pace, size), mean=5 * size)
        report = excursions(load, 5.5 * size, up_to=7 * size, duration=100 / pace)
        return np.array([*percentiles(report), report["total_time_std"][0]]) * pace

    assert ask(size, pace) == approx(ask(1, 1), rel=1e-4)


def test_lists_make_a_row_for_each_combination(fpx):
    outcome = fpx.ask("excursions specs/lock-in.yaml --level 10,11 --up-to 13 --duration 1h,2h --longer-than 5s,9s")
    assert outcome["level"] == [10] * 4 + [11] * 4
    assert outcome["duration"] == [3600, 3600, 7200, 7200] * 2
    assert outcome["longer_than"] == [5, 9] * 4


def test_a_level_out_of_reach_leaves_a_gap(fpx):
    outcome = fpx.ask("excursions specs/jonswap.yaml --level 2,1e200")
    assert outcome["duration_p50"][1] is None
    assert "out-of-range" in outcome.codes


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--level 3 --up-to 2", "is empty"),
        ("--level=-3 --up-to=-2 --side lower", "below the level"),
        ("--level 1,2 --up-to 3,4,5", "do not pair"),
        ("--level 0 --side both", "cannot be 0"),
        ("--level 1e3", "never crosses"),
        ("--level 1 --up-to 1.000001", "standard deviations wide"),
        ("--level 1 --at 3s", "no use for --at"),
        ("--level 1 --given-at 3s", "Add --at"),
        ("--level 1 --method joint-normal", "slepian, exponential, simulation"),
        ("--level=-12 --method simulation", "out of reach"),
    ],
)
def test_refusals(fpx, options, words):
    assert words in fpx.refuses(f"excursions specs/jonswap.yaml {options}")
