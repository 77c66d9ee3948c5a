"""Tables of covariances whose derivatives are known in closed form."""

import contextlib
import math

import numpy as np
import pytest
from pytest import approx

from fpx import notices
from fpx.errors import FpxError
from fpx.spectra.covariance_table import CovarianceTable
from fpx.spectra.covariances import Matern, SquaredExponential
from fpx.spectra.transfer import Derivative, Oscillator

LAGS = np.arange(0, 12, 0.1)


def bell(lags):
    return 4 * np.exp(-(lags**2) / 2)


def matern(lags):
    return (1 + lags) * np.exp(-lags)


@pytest.mark.parametrize(
    ("lags", "shape", "digits", "second", "tolerance"),
    [
        (LAGS, bell, 6, 4, 2e-5),
        (np.arange(0, 6, 0.5), bell, 6, 4, 2e-4),
        (np.arange(0, 6, 0.002), bell, 3, 4, 5e-3),
        (np.linspace(0, 2.5, 40) ** 2, bell, 9, 4, 1e-4),
        (np.linspace(-6, 6, 121), bell, 6, 4, 2e-5),
        (LAGS, matern, 6, 1, 2e-4),
    ],
)
def test_curvature(lags, shape, digits, second, tolerance):
    assert CovarianceTable(lags, shape(lags).round(digits)).moment(2) == approx(second, rel=tolerance)


@pytest.mark.parametrize("nu", [1.35, 1.5, 1.75, 2, 2.5])
def test_a_barely_smooth_table_is_right_or_says_that_it_may_not_be(nu):
    errors = []
    for step in (0.1, 0.25, 0.5):
        lags = np.arange(0, 15, step)
        with notices.gather() as raised, contextlib.suppress(FpxError):
            table = CovarianceTable(lags, Matern(1, 1, nu).covariance(lags).round(6))
            table.advise()
            errors.append(abs(table.moment(2) * (nu - 1) / nu - 1) / (0.09 if raised.warnings else 0.01))
    assert max(errors) < 1


def test_a_table_serves_as_a_spectrum():
    table, exact = CovarianceTable(LAGS, bell(LAGS).round(6)), SquaredExponential(2, 1)
    mount = Oscillator(1.5, 0.02)
    assert [table.moment(order) for order in range(5)] == approx([exact.moment(order) for order in range(5)], rel=2e-3)
    assert table.filtered(mount).moment(0) == approx(exact.filtered(mount).moment(0), rel=1e-3)
    assert table.covariance(LAGS + 0.05) == approx(bell(LAGS + 0.05), abs=1e-3)


def test_coarse_rows_give_a_spectrum_with_the_fitted_crossing_rate():
    lags, stiff = np.arange(0, 20, 0.4), Oscillator(2000, 0.7)
    table = CovarianceTable(lags, matern(lags).round(6))
    assert [table.filtered(stiff).moment(order) for order in (0, 2)] == approx([1, 1], rel=3e-3)
    assert table.moment(1) == approx(2 / math.pi, rel=0.02)


def test_a_fourth_moment_that_does_not_exist_is_unknown():
    table = CovarianceTable(LAGS, matern(LAGS))
    assert math.isnan(table.moment(4))
    assert math.isnan(table.filtered(Derivative()).moment(2))
    assert math.isnan(table.filtered(Oscillator(1, 0.1, output="acceleration")).moment(4))


def test_a_short_table_gives_a_rate_but_no_spectrum():
    table = CovarianceTable(LAGS[:15], bell(LAGS[:15]))
    assert table.moment(2) == approx(4)
    assert math.isnan(table.moment(1))
    with notices.gather() as raised:
        table.advise()
    assert [notice.code for notice in raised.warnings] == ["covariance-tapered"]
    with pytest.raises(FpxError, match="too short"):
        table.filtered(Oscillator(1, 0.1)).moment(0)


@pytest.mark.parametrize(
    ("lags", "values", "cause"),
    [
        (LAGS, np.exp(-LAGS).round(5), "not differentiable"),
        (LAGS, np.exp(-LAGS / 20) * np.cos(LAGS), "smooth"),
        (LAGS, np.maximum(1 - LAGS / 5, 0), "not differentiable"),
        (LAGS, bell(LAGS) + 0.05 * (LAGS == 0), "not differentiable"),
        (LAGS, Matern(1, 1, 1.0).covariance(LAGS), "smooth"),
        (10 * LAGS, bell(10 * LAGS), "smooth"),
        (LAGS, np.exp(-(LAGS**4)), "not positive definite"),
        (LAGS, bell(LAGS - 1), "larger in size"),
        (LAGS + 0.1, bell(LAGS), "zero lag"),
        (LAGS - 6, bell(LAGS - 6) * (1 + (LAGS > 7)), "differ"),
    ],
)
def test_refusals(lags, values, cause):
    with pytest.raises(FpxError, match=cause):
        CovarianceTable(lags, values)


def test_from_a_file_in_milliseconds(fpx):
    fpx.write("r.csv", "lag (ms),R (kN^2)\n" + "".join(f"{1000 * lag:.0f},{bell(lag):.6f}\n" for lag in LAGS))
    outcome = fpx.ask("crossing-rate --covariance r.csv --level 0")
    assert outcome["rate"] == approx([1 / math.tau], rel=1e-5)
    assert outcome.json["model"]["unit"] == "kN"


def test_lags_need_a_unit(fpx):
    fpx.write("r.csv", "".join(f"{lag:.1f},{bell(lag):.6f}\n" for lag in LAGS))
    assert "lag_unit" in fpx.refuses("describe --covariance r.csv")
    assert fpx.ask("describe --covariance r.csv --set covariance.lag_unit=s")["std"] == approx([2])
