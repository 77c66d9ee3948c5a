"""Long-term levels against sums and integrals written out here, with SciPy's quadrature and root finder."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

import fpx as library
from fpx import HOUR, YEAR, notices
from fpx.models.climate.listed import ListedClimate
from fpx.models.climate.occurrence import History, Scatter
from fpx.models.climate.response import Response
from fpx.models.climate.seas import MeasuredSeas, ParametricSeas
from fpx.models.climate.shapes import JonswapShape, TorsethaugenShape
from fpx.models.climate.wave_site import WaveClimate
from fpx.spectra.sea_states import Jonswap, Torsethaugen
from fpx.spectra.transfer import Oscillator

PM = JonswapShape(gamma=1.0)
HS, TZ, COUNTS = np.array([2.0, 2, 5, 5, 9]), np.array([6.0, 8, 8, 10, 11]), np.array([500.0, 300, 120, 70, 10])
SITE = WaveClimate(Scatter(ParametricSeas(HS, TZ, "tz", PM), COUNTS))


def crest_rate(level, hs=HS, tz=TZ, weights=COUNTS):
    return np.sum(weights / weights.sum() / tz * np.exp(-8 * (level / hs) ** 2))


def level_of(rate, period):
    return optimize.brentq(lambda level: math.log(rate(level) * period + 1e-300), 1, 100, xtol=1e-12)


def random_seas(count):
    rng = np.random.default_rng(3)
    hs = 0.5 + 3 * rng.weibull(1.5, count)
    return hs, 4 * hs**0.4 * np.exp(rng.normal(0.3, 0.15, count))


def test_each_state_counts_by_its_own_crossing_rate():
    assert library.design_level(SITE, 25 * YEAR)["level"] == approx(level_of(crest_rate, 25 * YEAR), rel=1e-9)
    assert library.crossing_rate(SITE, 3, side="both")["rate"] == approx(2 * crest_rate(3), rel=1e-8)
    assert library.design_level(SITE, YEAR, side="lower")["level"] == approx(-level_of(crest_rate, YEAR), rel=1e-9)


def test_the_joint_model_against_a_double_integral(fpx):
    """Its 100-year crest is 18.01 m. The mean of 1 / Tz given Hs is that of a lognormal."""

    def rate(level):
        def part(h):
            mean, std = 0.70 + 1.27 * h**0.131, 0.1334 + 0.0264 * math.exp(-0.1906 * h)
            x = (h - 0.661) / 3.041
            return 1.484 / 3.041 * x**0.484 * math.exp(-(x**1.484) - mean + std**2 / 2 - 8 * (level / h) ** 2)

        return integrate.quad(part, 0.661, 60, points=[5, 10, 20], epsabs=0)[0]

    outcome = fpx.ask("design-level specs/site.yaml --T 1d,100y,10000y")
    assert outcome["level"] == approx([level_of(rate, years * YEAR) for years in (1 / 365.25, 100, 1e4)], rel=2e-5)
    assert outcome["level"][1] == approx(18.01, abs=0.005)
    assert outcome.codes == []


def test_the_classes_of_a_joint_model_hold_their_share_of_the_time(fpx):
    top = fpx.ask("design-level specs/site.yaml --T 1y").json["contributions"][0]
    h = top["hs"] + np.linspace(-0.495, 0.495, 100)
    period = stats.lognorm(0.1334 + 0.0264 * np.exp(-0.1906 * h), scale=np.exp(0.70 + 1.27 * h**0.131))
    within = period.cdf(top["tz"] + 0.5) - period.cdf(top["tz"] - 0.5)
    assert top["time_share"] == approx(np.mean(stats.weibull_min(1.484, 0.661, 3.041).pdf(h) * within), rel=0.02)


@pytest.mark.parametrize(
    ("shape", "single"),
    [
        (JonswapShape(), lambda hs, tp: Jonswap(hs, tp)),
        (JonswapShape(gamma="auto", cutoff=2.5), lambda hs, tp: Jonswap(hs, tp, "auto", cutoff=2.5)),
        (JonswapShape(gamma=2, depth=15), lambda hs, tp: Jonswap(hs, tp, 2, depth=15)),
        (TorsethaugenShape(cutoff=3), lambda hs, tp: Torsethaugen(hs, tp, cutoff=3)),
    ],
)
@pytest.mark.parametrize("count", [6, 1500])
def test_moments_equal_those_of_single_seas(shape, single, count):
    """The larger count is interpolated in a table. The resonance is far narrower than any spectrum."""
    hs, tp = random_seas(count)
    mount = Oscillator(0.7, 0.005)
    moments = ParametricSeas(hs, tp, "tp", shape).moments(Response(mount), 2)[:6, 0]
    assert moments == approx(
        [single(*sea).filtered(mount).moment(2) for sea in zip(hs, tp[:6], strict=False)], rel=1e-4
    )


@pytest.mark.parametrize(("kind", "ratio"), [("tz", 0.7104), ("tm01", 0.7718), ("te", 0.8572)])
def test_mean_periods_of_pierson_moskowitz(kind, ratio):
    """Over the peak period they are 1.25^(-1/4) times pi^(-1/4), 1 / Gamma(3/4) and Gamma(5/4)."""
    assert ParametricSeas([3], [10 * ratio], kind, PM).tp == approx(10, rel=1e-4)


def test_tz_is_met_with_a_varying_gamma_and_a_cutoff():
    seas = ParametricSeas(HS, TZ, "tz", JonswapShape(gamma="auto", cutoff=2.0))
    assert seas.tp == approx([Jonswap(h, None, "auto", tz=t, cutoff=2.0).tp for h, t in zip(HS, TZ, strict=True)])


def test_measured_spectra_are_integrated_as_tables():
    omega, densities = np.array([0.3, 0.5, 0.9, 1.6]), np.array([[0, 4, 1, 0.1], [1, 0, 3, 0], [0, 0, 0, 0]])
    mount = Oscillator(0.7, 0.02)
    expected = [library.SpectrumTable(omega, row).filtered(mount).moment(2) for row in densities[:2]]
    assert MeasuredSeas(omega, densities).moments(Response(mount), 2)[:, 0] == approx([*expected, 0], rel=1e-7)


def test_a_long_series_and_a_long_list_of_levels_lose_no_accuracy():
    hs, tz = random_seas(30_000)
    climate = WaveClimate(History(ParametricSeas(hs, tz, "tz", PM)))
    assert len(climate.summed_groups[0].shares) < 3000
    levels = np.linspace(0, 30, 20_001)
    rates = library.crossing_rate(climate, levels)["rate"][::1000]
    assert rates == approx([crest_rate(level, hs, tz, np.ones(hs.size)) for level in levels[::1000]], rel=1e-4, abs=0)


def test_calm_rows_count_as_time():
    calm = WaveClimate(Scatter(ParametricSeas([*HS, 0], [*TZ, 0], "tz", PM), [*COUNTS, COUNTS.sum()]))
    assert library.crossing_rate(calm, 4)["rate"] == approx(crest_rate(4) / 2)
    assert np.exp(calm.log_above(np.array([-1.0]))) + np.exp(calm.log_below(np.array([-1.0]))) == approx(1)


@pytest.mark.parametrize("method", ["vanmarcke", "envelope", "independent-peaks"])
def test_clumping_is_that_of_each_state(method):
    mount = Oscillator(0.7, 0.02)
    climate = WaveClimate(SITE.occurrence, Response(mount))
    states = [library.Gaussian(Jonswap(h, None, 1, tz=t).filtered(mount)) for h, t in zip(HS, TZ, strict=True)]
    with np.errstate(divide="ignore"):
        hazards = [1 / library.return_period(state, 40, method=method)["return_period"][0] for state in states]
    period = library.return_period(climate, 40, method=method)["return_period"]
    assert period == approx(1 / np.average(hazards, weights=COUNTS), rel=1e-5)


def test_simulation_agrees_with_simulating_every_state():
    mount, (hs, tz) = Oscillator(0.7, 0.03), (np.full(12, 6.0), np.linspace(6, 9, 12))
    climate = WaveClimate(Scatter(ParametricSeas(hs, tz, "tz", PM), np.ones(12)), Response(mount))
    settings = library.Settings(accuracy=0.04)
    whole = library.return_period(climate, 22, method="simulation", settings=settings).rows[0]
    rows = [
        library.return_period(climate.state(i), 22, method="simulation", settings=settings).rows[0] for i in range(12)
    ]
    expected = 1 / np.mean([1 / row["return_period"] for row in rows])
    assert 0 < whole["standard_error"] <= 0.04 * expected * 1.1
    assert whole["return_period"] == approx(expected, abs=3.5 * whole["standard_error"])
    assert whole["return_period"] > 1.2 * library.return_period(climate, 22)["return_period"][0]


def test_a_rare_state_far_from_the_others_is_not_missed():
    """Nothing crosses the levels between the two, so a search on the crossing rate alone would stop at the first."""
    usual, rare = (library.Gaussian(library.Moments(std=1, tz=5), mean) for mean in (0, 200))
    climate = ListedClimate([usual, rare], [1 - 1e-4, 1e-4])
    assert library.design_level(climate, YEAR)["level"] == approx(200 + math.sqrt(2 * math.log(1e-4 * YEAR / 5)))
    assert library.crossing_rate(climate, 100)["rate"] == 0
    assert "state-beyond-level" in [notice.code for notice in library.return_period(climate, 100).warnings]


def test_a_climate_within_a_climate():
    twice = ListedClimate([SITE, SITE], [1, 3])
    for method in ("poisson", "vanmarcke"):
        level = library.design_level(SITE, YEAR, method=method)["level"]
        assert library.design_level(twice, YEAR, method=method)["level"] == approx(level)
    assert sum(np.sum(shares) for shares, _ in twice.mixture()) == approx(1)


def test_crossing_speeds_are_rayleigh_in_each_state():
    parts = COUNTS / COUNTS.sum() / TZ * np.exp(-8 * (3 / HS) ** 2)
    speeds = stats.rayleigh(scale=HS / 4 * math.tau / TZ)
    assert np.exp(SITE.log_rate_faster(np.array([3.0]), 1.5, True)) == approx(parts @ speeds.sf(1.5))
    assert SITE.mean_crossing_speed(np.array([3.0]), True) == approx(np.average(speeds.mean(), weights=parts))


def test_contributions_name_the_states_behind_the_rarest_level():
    report = library.return_period(SITE, [2, 4])
    parts = COUNTS / TZ * np.exp(-8 * (4 / HS) ** 2)
    top = report.tables["contributions"].rows[0]
    assert (top["hs"], top["tz"], top["level"], top["share"]) == approx((9, 11, 4, parts[4] / parts.sum()))
    assert np.nansum(report.charts()[-1].surface.values) == approx(100, abs=0.01)


def test_warnings_follow_how_far_the_data_are_stretched():
    def codes(report):
        return [notice.code for notice in report.warnings]

    hs, tz = random_seas(2920)
    year = WaveClimate(History(ParametricSeas(hs, tz, "tz", PM), 3 * HOUR * np.arange(2920)))
    assert codes(library.design_level(year, YEAR)) == []
    assert codes(library.design_level(year, 50 * YEAR)) == ["short-series"]
    assert codes(library.exceedance(year, 5, HOUR)) == ["short-duration"]
    assert codes(library.design_level(SITE, YEAR)) == ["climate-top"]
    with notices.gather() as raised:
        History(year.seas, np.cumsum(np.where(np.arange(2920) < 1000, 3 * HOUR, HOUR))).advise(None, 0.0)
    assert [notice.code for notice in raised.warnings] == ["uneven-series"]
