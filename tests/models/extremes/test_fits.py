"""The fits and their intervals, against SciPy's densities and optimisers, and against closed forms."""

import numpy as np
import pytest
from scipy import optimize, stats

import fpx
from fpx import HOUR, YEAR
from fpx.models.extremes.observations import Observations
from fpx.models.extremes.peaks import Blocks, Maxima, Storms
from fpx.models.extremes.process import Extremes

MAXIMA = stats.genextreme(-0.1, 10, 2).rvs(60, random_state=3)
EXCESSES = stats.genpareto(0.1, 0, 2).rvs(80, random_state=4)
COVERAGE = np.random.default_rng(0).uniform(0.3, 1, 60)


def annual(values=MAXIMA, *choices, coverage=None):
    return Extremes(Observations.of(values), Maxima(YEAR, coverage), *choices)


def storms(excesses=EXCESSES, *choices):
    """Four a year, over a threshold of 5."""
    return Extremes(Observations.of(5 + excesses), Storms(5.0, observed=len(excesses) / 4 * YEAR), *choices)


def least(function, start):
    options = {"xatol": 1e-7, "fatol": 1e-10}
    return optimize.minimize(lambda x: min(function(*x), 1e9), start, method="Nelder-Mead", options=options)


def gev_cost(level, scale, shape, coverage=1.0):
    """Minus the log likelihood under G^coverage, with the 100-year level as a parameter."""
    location = level - scale * np.expm1(shape * np.log(100)) / shape
    given = (MAXIMA, -shape, location, abs(scale))
    logs = stats.genextreme.logpdf(*given)
    return -np.sum(logs + (coverage - 1) * stats.genextreme.logcdf(*given)) if np.isfinite(logs).all() else 1e9


def gpd_cost(level, shape):
    return -stats.genpareto.logpdf(EXCESSES, shape, 0, (level - 5) * shape / np.expm1(shape * np.log(400))).sum()


def weibull_cost(level, shape):
    return -stats.weibull_min.logpdf(EXCESSES, shape, 0, (level - 5) / np.log(400) ** (1 / shape)).sum()


@pytest.mark.parametrize(
    ("model", "cost", "start"),
    [
        (annual(), gev_cost, [2.0, 0.1]),
        (annual(coverage=COVERAGE), lambda *given: gev_cost(*given, COVERAGE), [2.0, 0.1]),
        (annual(MAXIMA, "gumbel"), lambda level, scale: gev_cost(level, scale, 1e-7), [2.0]),
        (storms(), gpd_cost, [0.1]),
        (storms(EXCESSES, "weibull"), weibull_cost, [1.0]),
    ],
    ids=["gev", "gev with coverage", "gumbel", "gpd", "weibull"],
)
def test_the_level_is_the_likeliest_and_its_interval_drops_by_1_921(model, cost, start):
    [row] = fpx.design_level(model, 100 * YEAR).rows
    best = least(cost, [20.0, *start])
    assert row["level"] == pytest.approx(best.x[0], rel=1e-4)
    for end in (row["interval_low"], row["interval_high"]):
        assert least(lambda *rest, end=end: cost(end, *rest), best.x[1:]).fun - best.fun == pytest.approx(
            1.921, abs=0.01
        )


def test_the_exponential_tail_in_closed_form():
    [row] = fpx.design_level(storms(EXCESSES, "exponential"), 100 * YEAR).rows
    reach = EXCESSES.mean() * np.log(400)
    assert row["level"] == pytest.approx(5 + reach, rel=1e-6)
    ratios = reach / (np.array([row["interval_low"], row["interval_high"]]) - 5)
    assert 80 * (ratios - 1 - np.log(ratios)) == pytest.approx(1.9207, abs=1e-3)
    assert fpx.design_level(storms(), 100 * YEAR)["exponential_level"] == pytest.approx(5 + reach, rel=1e-6)


@pytest.mark.parametrize("estimator", ["l-moments", "moments"])
@pytest.mark.parametrize(
    ("distribution", "truth"),
    [
        ("gev", stats.genextreme(0.15, 10, 2)),
        ("gumbel", stats.gumbel_r(10, 2)),
        ("gpd", stats.genpareto(-0.15, 0, 2)),
        ("exponential", stats.expon(0, 2)),
        ("weibull", stats.weibull_min(1.4, 0, 2)),
    ],
)
def test_moments_recover_the_distribution_of_exact_quantiles(distribution, truth, estimator):
    values = truth.ppf((np.arange(20_000) + 0.5) / 20_000)
    of_maxima = distribution in ("gev", "gumbel")
    report = fpx.design_level((annual if of_maxima else storms)(values, distribution, estimator), 100 * YEAR)
    assert report["level"] == pytest.approx(truth.ppf(np.exp(-0.01)) if of_maxima else 5 + truth.isf(1 / 400), rel=2e-3)
    assert "interval_low" not in report.results.keys


def test_moments_count_a_block_by_its_coverage():
    """Half a year of a Gumbel distribution is lower by its scale times ln 2."""
    values = stats.gumbel_r(10, 2).ppf((np.arange(2000) + 0.5) / 2000)
    values[::2] -= 2 * np.log(2)
    [row] = fpx.describe(annual(values, "gumbel", "l-moments", coverage=np.tile([0.5, 1], 1000))).rows
    assert (row["location"], row["scale"]) == pytest.approx((10, 2), rel=2e-3)


@pytest.mark.parametrize(("factor", "shift"), [(1e-9, 0), (3e7, 0), (1, 1e6)])
def test_the_unit_and_the_datum_do_not_matter(factor, shift):
    plain, other = (fpx.design_level(annual(values), 100 * YEAR) for values in (MAXIMA, factor * MAXIMA + shift))
    for key in ("level", "interval_low", "interval_high", "gumbel_level"):
        assert (other[key] - shift) / factor == pytest.approx(plain[key], rel=1e-5)


def test_minima_mirror_maxima():
    upper, lower = fpx.design_level(annual(), 50 * YEAR), fpx.design_level(annual(-MAXIMA), 50 * YEAR, side="lower")
    assert [*lower["level"], *lower["interval_low"]] == pytest.approx([*-upper["level"], *-upper["interval_high"]])


def test_the_questions_agree_with_the_described_distribution():
    model = annual()
    [fit] = fpx.describe(model).rows
    year = stats.genextreme(-fit["shape"], fit["location"], fit["scale"])
    assert fpx.exceedance(model, 18, 20 * YEAR)["probability"] == pytest.approx(1 - year.cdf(18) ** 20)
    assert fpx.return_period(model, 18)["return_period"] == pytest.approx(-YEAR / year.logcdf(18))
    [row] = fpx.maximum(model, YEAR).rows
    assert (row["mean"], row["std"], row["median"]) == pytest.approx((year.mean(), year.std(), year.median()), rel=1e-4)
    high = fpx.design_level(model, 100 * YEAR)["interval_high"]
    assert fpx.return_period(model, high)["interval_low"] == pytest.approx(100 * YEAR)


def test_storms_are_strictly_over_the_threshold_and_strictly_apart():
    values = np.zeros(100)
    values[[10, 12, 15, 30, 50]] = 3, 4, 2, 1, np.nan
    peaks = Storms(1.0, 2 * HOUR).peaks(Observations.of(values, HOUR * np.arange(100)))
    assert (peaks.heights.tolist(), peaks.observed) == ([4, 2], 99 * HOUR)


def test_the_automatic_threshold_leaves_four_storms_a_year():
    series = Observations.of(np.random.default_rng(0).exponential(size=7305), 24 * HOUR * np.arange(7305))
    peaks = Storms().peaks(series)
    higher = series.values[series.values > peaks.threshold].min()
    assert (peaks.rows.size, Storms(higher).peaks(series).rows.size) == (80, 79)


def test_blocks_follow_the_calendar_and_count_their_days():
    days = np.arange("2003-01-01", "2005-01-02", dtype="M8[D]")
    series = Observations.of(-np.arange(days.size), days)
    years, winters = Blocks(YEAR).peaks(series), Blocks(YEAR, first_month=7).peaks(series)
    assert (years.heights.tolist(), years.coverage.tolist(), years.dropped) == ([0, -365], [1, 1], 1)
    assert winters.heights.tolist() == [0, -181, -547]
    assert winters.coverage == pytest.approx([181 / 365, 1, 185 / 365])


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (lambda: annual(MAXIMA[:7]), "too few maxima"),
        (lambda: annual(np.full(30, 2.0)), "constant"),
        (lambda: storms(np.minimum(EXCESSES, 1.0)), "does not converge: the values end abruptly"),
        (lambda: annual(MAXIMA, "gpd"), "not a distribution of maxima"),
        (lambda: Extremes(Observations.of(MAXIMA)), "no times"),
    ],
)
def test_refusals_name_the_cause(model, cause):
    with pytest.raises(fpx.FpxError, match=cause):
        fpx.design_level(model(), 100 * YEAR)
