"""A structure under the square of the wind speed, against closed forms and counts."""

import math

import numpy as np
import pytest

import fpx as library
from fpx.models.quadratic.wind import WindDrag
from fpx.spectra.parametric import Band, Kaimal
from fpx.spectra.transfer import Oscillator
from synthesis import Synthesis, assert_counts, assert_windows, upcrossings, windows

GUSTS, STRUCTURE, STEP = Kaimal(6, 60, 22), Oscillator(3.0, 0.03), 0.07


@pytest.fixture(scope="module")
def mast():
    return WindDrag(GUSTS, 22, 0.5, STRUCTURE)


@pytest.fixture(scope="module")
def record():
    wind = Synthesis(GUSTS, 1 << 21, STEP)
    unresolved = GUSTS.band_moments([math.pi / STEP, math.inf])[0]
    return wind.filtered(0.5 * ((22 + wind.through()) ** 2 + unresolved), STRUCTURE.response(wind.omega))


def test_without_a_structure_the_rate_is_that_of_two_gaussian_levels():
    gusts = Band(0.1, 2.0, 3.0)
    levels, wind = np.array([4.0, 100, 400, 1600]), library.Gaussian(gusts, 10.0)
    expected = np.logaddexp(wind.log_rate(np.sqrt(levels)), wind.log_rate(-np.sqrt(levels)))
    assert WindDrag(gusts, 10.0).log_rate(levels) == pytest.approx(expected, abs=2e-3)


def test_rate_and_moments_match_counts(mast, record):
    levels = mast.mean + mast.std * np.array([-2.5, 0, 2, 3.5])
    assert_counts(upcrossings(record, levels), np.exp(mast.log_rate(levels)) * record.size * STEP, 4, bias=0.02)
    assert mast.mean == 0.5 * (22**2 + 6**2)
    assert mast.std == pytest.approx(record.std(), rel=0.01)
    assert mast.shape()[0] == pytest.approx(np.mean((record - record.mean()) ** 3) / record.std() ** 3, abs=0.02)


def test_simulation_includes_the_clumps_that_the_default_warns_of(mast, record):
    level = mast.mean + 3.3 * mast.std
    simulated = library.exceedance(mast, level, 60, method="simulation")
    assert_windows(simulated.rows[0], windows(record, STEP, 60).max(axis=1) > level)
    default = library.exceedance(mast, level, 60)
    assert default.rows[0]["probability"] > 1.3 * simulated.rows[0]["probability"]
    assert [notice.code for notice in default.warnings] == ["clumping"]
    assert not simulated.warnings


@pytest.mark.parametrize("step", [0.1, 2.5])
def test_paths_have_the_moments_at_any_step(mast, step):
    count = round(60_000 / step)
    path = np.concatenate(list(mast.sample(count, step, np.random.default_rng(3))))
    assert path.size == count
    assert path.mean() == pytest.approx(mast.mean, abs=0.04 * mast.std)
    assert path.std() == pytest.approx(mast.std, rel=0.03)


@pytest.mark.parametrize("factor", [1e-9, -1e9])
def test_the_scale_and_sign_of_the_coefficient(mast, factor):
    levels = mast.mean + mast.std * np.array([-3.0, 5.0])
    scaled = WindDrag(GUSTS, 22, 0.5 * factor, STRUCTURE)
    assert scaled.log_rate(factor * levels) == pytest.approx(mast.log_rate(levels), abs=2e-3)


def test_the_linear_answer_is_that_of_the_linearised_mast(fpx):
    both = fpx.ask("design-level specs/wind-drag.yaml --T 1h")
    assert both["linear_level"] == pytest.approx(fpx.ask("design-level specs/mast.yaml --T 1h")["level"])
    assert both["level"][0] > 1.05 * both["linear_level"][0]


def test_bad_input(fpx):
    ask = "describe specs/wind-drag.yaml --set "
    assert "the spectrum has 25" in fpx.refuses(ask + "quadratic.speed=30")
    assert "drifts without bound" in fpx.refuses(ask + "'transfer={type: derivative, order: -1}'")
    assert "diverges" in fpx.refuses(ask + "'transfer={type: gain, value: 1}'")
    band = "'quadratic.spectrum={type: band, from: 0 Hz, to: 1 Hz, std: 3}'"
    assert "missing speed" in fpx.refuses(ask + band)
    assert "reversing-wind" in fpx.ask(f"{ask}{band} --set quadratic.speed=8 --set transfer.damping=0.3").codes
    table = "'transfer={type: table, frequency_unit: Hz, points: [[0.1, 1], [1, 1]]}'"
    assert "no-static-response" in fpx.ask(ask + table).codes


def test_a_grid_that_cannot_settle_says_so(monkeypatch):
    """A light resonance under beats alone has hundreds of equal terms, so it is asked of two coarse grids."""
    from fpx.models.quadratic import second_order

    monkeypatch.setattr(second_order, "RESOLUTIONS", second_order.RESOLUTIONS[:2])
    drift = WindDrag(Band(0.5, 1.0, 2.0), 7.0, 1.0, Oscillator(0.05, 0.02))
    report = library.crossing_rate(drift, drift.mean + 5 * drift.std)
    assert "unsettled-grid" in [notice.code for notice in report.warnings]


def slow_resonance():
    return WindDrag(library.Jonswap(2, 9, 1, cutoff=2.0), 1.6, 1.0, Oscillator(0.025 * math.tau, 0.02))


@pytest.mark.slow
def test_rate_on_a_resonance_that_only_the_square_excites():
    """663,395 upcrossings counted on plain records gave 0.017574 a second."""
    assert math.exp(slow_resonance().log_rate(np.array([3.6]))[0]) == pytest.approx(0.017574, rel=0.01)


@pytest.mark.slow
def test_simulation_has_the_memory_of_that_resonance():
    """3480 windows of 3 hours on plain records gave 0.543, with a standard error of 0.009."""
    process = slow_resonance()
    assert library.exceedance(process, 6, 10800, method="simulation")["probability"] == pytest.approx(0.543, abs=0.04)
    assert "clumping" in [notice.code for notice in library.exceedance(process, 6, 10800).warnings]
