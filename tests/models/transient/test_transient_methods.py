"""First passage of linear transients, against exact answers and counts on plain paths."""

import math

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose

import fpx as library
from fpx.kernel.settings import Settings
from fpx.models.transient.expansion import Basis, Splines
from fpx.models.transient.linear import Transient
from fpx.models.transient.modulated import Modulated
from fpx.models.transient.profiles import Constant, Polyline, Sinusoid
from fpx.questions.excursions import excursions

SEA = library.Gaussian(library.Jonswap(hs=4, tp=8, cutoff=3.0))


def tail(x):
    return scipy.special.ndtr(-np.asarray(x))


def cosine(duration):
    return Transient(Basis([Sinusoid(1.0), Sinusoid(1.0, phase=math.pi / 2)]), duration)


def risk(process, level, method, side="upper", **settings):
    return library.exceedance(process, level, method=method, side=side, settings=Settings(**settings))


def codes(report):
    return [warning.code for warning in report.warnings]


@pytest.mark.parametrize(("method", "levels"), [("tube", [0.5, 2.0, 7.0]), ("simulation", [2.0, 7.0])])
@pytest.mark.parametrize("start", ["stationary", "safe"])
def test_single_cosine_is_exact(method, levels, start):
    """Farasyn, eq. 2.12."""
    levels = np.array(levels)
    later = 2 / math.tau * np.exp(-(levels**2) / 2)
    report = risk(cosine(2.0), levels, method, start=start)
    assert_allclose(
        report["probability"], later / (1 - tail(levels)) if start == "safe" else later + tail(levels), 1e-9
    )
    assert not report.warnings


def test_a_cosine_over_many_periods_exceeds_when_its_amplitude_does():
    report = risk(cosine(20.0), [1.0, 5.0], "simulation", "both")
    assert np.all(np.abs(report["probability"] - np.exp(-0.5 * np.array([1, 25]))) < 4 * report["standard_error"])
    assert "tube-overlap" in codes(risk(cosine(20.0), 5.0, "tube"))
    assert "tube-past-one" in codes(low := risk(cosine(20.0), 1.0, "tube"))
    assert low["probability"] == 1


def test_firm_ground_by_tube_and_by_simulation(firm):
    """From separately solved covariance equations, and from 400,000 plain paths with an error of 1.2 %."""
    assert_allclose(risk(firm(), [0.19, 0.25], "tube")["probability"], [0.0203468, 0.0005068553], rtol=1e-4)
    assert_allclose(risk(firm(), 0.19, "simulation", accuracy=0.01)["probability"], 0.016295, rtol=0.04)


def test_simulation_meets_rices_bound_far_in_the_tail(firm):
    simulated, bound = (risk(firm(), 0.46, method)["probability"][0] for method in ("simulation", "poisson"))
    assert 1e-13 < simulated < 1e-11
    assert 0.98 < simulated / bound <= 1


@pytest.mark.parametrize(("side", "level", "start"), [("lower", -2.5, "stationary"), ("both", 3.6, "safe")])
def test_simulation_matches_counting_with_jumps_a_mean_and_a_barrier(side, level, start):
    """The paths are drawn here, from the harmonics, on a fine grid."""
    frequencies, t = np.array([0.9, 1.4, 2.3]), np.linspace(0, 10, 300)
    basis = Basis([Sinusoid(w, 0.6, phase) for w in frequencies for phase in (0, math.pi / 2)])
    process = Transient(basis, 10.0, Polyline([0, 5, 5, 10], [-1, 0, 1.5, 0]), Polyline([0, 10], [1.1, 0.8]))
    angles = np.outer(frequencies, t)
    paths = 0.6 * np.random.default_rng(1).standard_normal((30000, 6)) @ np.vstack([np.cos(angles), np.sin(angles)])
    paths = (paths + np.where(t < 5, t / 5 - 1, 3 - 0.3 * t)) / (1.1 - 0.03 * t)
    beyond = paths < level if side == "lower" else np.abs(paths) > level
    counted = beyond[~beyond[:, 0] | (start != "safe")].any(axis=1).mean()
    assert_allclose(risk(process, level, "simulation", side, start=start, accuracy=0.01)["probability"], counted, 0.07)


@pytest.mark.parametrize("method", ["poisson", "ditlevsen", "vanmarcke"])
@pytest.mark.parametrize(("side", "start"), [("upper", "stationary"), ("lower", "safe"), ("both", "stationary")])
def test_a_constant_envelope_gives_the_stationary_answer(method, side, start):
    levels, how = np.array([2.5, 5.0]) * (-1 if side == "lower" else 1), Settings(start=start)
    steady = library.exceedance(SEA, levels / 2, 100.0, side=side, method=method, settings=how)
    modulated = risk(Transient(Modulated(SEA, Constant(2.0)), 100.0), levels, method, side, start=start)
    assert_allclose(modulated["probability"], steady["probability"], rtol=1e-8)


def test_jump_terms_of_the_tube():
    """Two arcs of a circle, far apart: eq. 4.58 is then exact, with one more Phi(-level) for the jump."""
    times = np.concatenate([np.linspace(0, 0.5, 9), np.linspace(0.5, 1, 9)])
    angles = times + np.repeat([0, 2.5], 9)
    process = Transient(Basis([Splines(times, np.column_stack([np.cos(angles), np.sin(angles)]))]), 1.0)
    exact = math.exp(-8) / math.tau + 2 * tail(4.0)
    for method in ("tube", "simulation", "poisson"):
        assert_allclose(risk(process, 4.0, method)["probability"], exact, rtol=0.05 if method == "simulation" else 1e-3)


def test_a_sharp_pulse_in_the_mean_is_not_missed():
    """The noise barely moves while the pulse peaks, so the risk is that of its one instant."""
    pulse = Polyline([0, 20, 21, 22, 60], [0, 0, 3, 0, 0])
    process = Transient(Modulated(SEA, Constant(0.01)), 60.0, pulse)
    for method in ("poisson", "ditlevsen", "simulation"):
        assert_allclose(risk(process, 3.04, method)["probability"], tail(4.0), rtol=1e-2)
    assert risk(process, 2.0, "poisson")["probability"] == 1
    assert "tube-low" in codes(risk(process, 3.04, "tube"))


@pytest.mark.parametrize("method", ["tube", "vanmarcke", "simulation"])
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_scale_of_the_load_changes_nothing(firm, method, scale):
    scaled = risk(firm(6.0, intensity=0.0233 * scale**2), 0.25 * scale, method)
    assert_allclose(scaled["probability"], risk(firm(6.0), 0.25, method)["probability"], rtol=1e-6)


def test_a_shorter_duration_is_the_shorter_model(firm):
    assert_allclose(library.exceedance(firm(), 0.15, 4.0)["probability"], risk(firm(4.0), 0.15, None)["probability"])


def test_time_beyond_a_level_of_a_cosine():
    """Over a period, an amplitude R spends 2 arccos(level / R) above the level, and R has Rayleigh's distribution."""

    def moment(power, level, end=math.inf):
        def time(r):
            return 2 * (math.acos(level / r) - math.acos(min(end / r, 1)))

        return scipy.integrate.quad(lambda r: time(r) ** power * r * math.exp(-r * r / 2), level, 12, points=[2])[0]

    for end in (None, 2.0):
        row = excursions(cosine(math.tau), 1.0, up_to=end).rows[0]
        first, second = (moment(power, 1.0, end or math.inf) for power in (1, 2))
        assert row["total_time_mean"] == pytest.approx(first, rel=1e-6)
        assert row["total_time_variance"] == pytest.approx(second - first**2, rel=1e-3)


def test_time_beyond_a_level_matches_plain_paths(firm):
    process = firm(8.0)
    paths = process.whole.fluctuation.paths(4000, np.random.default_rng(2))[0]
    total = (np.abs(paths) > 0.06) @ process.whole.grid.weights
    row = excursions(process, 0.06, side="both").rows[0]
    assert_allclose([row["total_time_mean"], row["total_time_std"]], [total.mean(), total.std()], rtol=0.04)


def test_exceeding_at_one_time_given_another():
    """Sheppard: at the mean the chance is 1 - arccos(correlation) / pi, and here the correlation is cos(lag)."""
    report = excursions(cosine(3.0), 0.0, at=[0.5, 1.25, 3.0], given_at=0.5)
    assert_allclose(report["probability"], 1 - np.array([0, 0.75, 2.5]) / math.pi, rtol=1e-6)


def test_vanmarcke_keeps_within_rices_bound():
    """Over less than half a period the bound is the exact answer: Farasyn, eq. 2.12."""
    exact = scipy.special.ndtr(-3.5) + 2.0 / math.tau * math.exp(-(3.5**2) / 2)
    assert library.exceedance(cosine(2.0), 3.5, method="vanmarcke")["probability"] == pytest.approx(exact)
