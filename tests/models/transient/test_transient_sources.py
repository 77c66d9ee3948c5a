"""The second moments of each source, against closed forms and SciPy's integrators."""

import math

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose

import fpx as library
from fpx.models.transient.expansion import CovarianceMatrix
from fpx.models.transient.ground_motion import GroundMotion, SoilFilter
from fpx.models.transient.linear import Transient
from fpx.models.transient.modulated import Modulated
from fpx.models.transient.profiles import Constant, Exponential, Polyline
from fpx.models.transient.structure import Structure
from fpx.numerics import bivariate_normal
from fpx.spectra.modes import Modal, Mode
from fpx.spectra.parametric import KanaiTajimi


def test_firm_ground_peaks_at_a_fifth_of_gravity(firm):
    """Farasyn, section 5.3.1: 0.2 g. The covariance equations give 1.952 m/s^2."""
    assert firm(modes=()).std == pytest.approx(1.952, rel=5e-4)


@pytest.mark.parametrize("output", ["relative-displacement", "relative-velocity", "absolute-acceleration"])
def test_two_modes_match_the_covariance_equations(firm, output):
    """P' = A P + P A^T + 2 pi intensity b b^T in plain coordinates, by SciPy."""
    modes = [(6.0, 0.05, 1.2), (17.0, 0.02, -0.2)]
    process = firm(5.0, modes, output)
    matrix, row = np.zeros((8, 8)), np.zeros(8)
    for at, (w, z) in enumerate([(10 * math.pi, 0.6), (5 * math.pi, 0.4), *(mode[:2] for mode in modes)]):
        matrix[2 * at : 2 * at + 2, 2 * at : 2 * at + 2] = [[0, 1], [-w * w, -2 * z * w]]
    for at, (w, z, share) in enumerate(modes, 2):
        matrix[2 * at + 1, :4] = -(matrix[1, :4] + matrix[3, :4])
        parts = {"relative-displacement": [1, 0], "relative-velocity": [0, 1]}.get(output, [-w * w, -2 * z * w])
        row[2 * at : 2 * at + 2] = share * np.array(parts)

    def change(t, flat):
        late = max(t - 3, 0)
        b = np.zeros(8)
        b[1] = 0.718 * (math.exp(-0.256 * t) - math.exp(-2.568 * t))
        b[3] = 1.3 * (math.exp(-0.193 * late) - math.exp(-2.901 * late))
        product = matrix @ flat.reshape(8, 8)
        return (product + product.T + math.tau * 0.0233 * np.outer(b, b)).ravel()

    covariance = scipy.integrate.solve_ivp(change, (0, 5), np.zeros(64), rtol=1e-7, atol=1e-12).y[:, -1].reshape(8, 8)
    slope = row @ matrix
    expected = [row @ covariance @ row, row @ covariance @ slope, slope @ covariance @ slope]
    assert_allclose(process.whole.fluctuation.moments[:, -1], expected, rtol=2e-4)


def test_oscillator_from_rest_builds_up_as_caughey_and_stumpf_found():
    """Their closed form for white noise, of which a band 30 times wider than the resonance stands in."""
    w, z, top = 2.0, 0.05, 60.0
    load = library.Gaussian(library.Band(0.0, top, 1.0))
    history = Transient(
        Modulated(load, Constant(1.0), Structure([Modal([Mode(w, z)], "force", "displacement")])), 12.0
    ).whole
    t, damped = history.grid.times[100:], w * math.sqrt(1 - z * z)
    ripple = 1 + z * w / damped * np.sin(2 * damped * t) + 2 * (z * w / damped * np.sin(damped * t)) ** 2
    expected = math.pi * w / (4 * z * top) * (1 - np.exp(-2 * z * w * t) * ripple)
    assert_allclose(history.std[100:] ** 2, expected, atol=(w / top) ** 2)  # What lies above the band.


def test_steady_shaking_settles_to_the_stationary_spectrum():
    """Two separate routes, the state equations and the spectrum, against the moments of the filtered spectrum."""
    w, z, structure = 12.0, 0.6, Structure([Modal([Mode(6.0, 0.1)], "base", "relative-displacement")])
    ground = KanaiTajimi(w, z, math.sqrt(math.pi * 0.02 * w * (1 + 4 * z * z) / (2 * z)))
    steady = library.Gaussian(ground.filtered(library.Oscillator(6.0, 0.1, "base", "relative-displacement")))
    for source in (
        GroundMotion(0.02, [SoilFilter(w, z, Constant(1.0))], structure),
        Modulated(library.Gaussian(ground), Constant(1.0), structure),
    ):
        history = Transient(source, 20.0).whole
        node = 2 * len(history.grid) // 3
        assert history.std[node] == pytest.approx(steady.std, rel=1e-3)
        assert math.tau / history.speed[node] == pytest.approx(steady.zero_crossing_period, rel=1e-3)
        assert history.bandwidth[node] == pytest.approx(math.sqrt(1 - steady.alpha1**2), rel=1e-2)


def test_a_steady_force_gives_the_step_response():
    load = library.Gaussian(library.Band(1.0, 3.0, 1.0), mean=5.0)
    history = Transient(
        Modulated(load, Constant(1.0), Structure([Modal([Mode(2.0, 0.0)], "force", "displacement")])), 6.0
    ).whole
    assert_allclose(history.mean, 5 * (1 - np.cos(2 * history.grid.times)), atol=1e-3)


@pytest.mark.parametrize("kind", ["ground", "modulated", "structure"])
def test_paths_have_the_stated_covariances(firm, kind):
    sea, ramp = library.Gaussian(library.Band(1.0, 3.0, 1.0)), Polyline([0, 4, 4, 10], [0, 1, 2, 1])
    structure = Structure([Modal([Mode(2.0, 0.1)], "force", "displacement")]) if kind == "structure" else None
    process = firm(6.0) if kind == "ground" else Transient(Modulated(sea, ramp, structure), 10.0)
    fluctuation, count, node = process.whole.fluctuation, 1000, 400
    paths = fluctuation.paths(count, np.random.default_rng(0))
    stated = fluctuation.covariances(node)
    sizes = np.sqrt(fluctuation.moments[::2].max(axis=1))
    error = (np.einsum("ap,bpn->abn", paths[..., node], paths) / count - stated) / np.outer(sizes, sizes)[..., None]
    assert np.abs(error).max() < 5 / math.sqrt(count)
    assert_allclose(stated[[0, 0, 1], [0, 1, 1], node], fluctuation.moments[:, node], rtol=2e-3, atol=1e-9)


@pytest.mark.parametrize("expansion", ["eole", "karhunen-loeve"])
def test_covariance_matrix_gives_rices_rate(expansion):
    """exp(-lag^2 / 2) has lambda2 = 1, whatever the times at which it is given."""
    times = 10 * np.linspace(0, 1, 41) ** 1.2
    source = CovarianceMatrix(times, np.exp(-0.5 * (times[:, None] - times) ** 2), expansion)
    crossings = library.crossing_rate(Transient(source, 10.0), 3.0)["crossings"]
    assert_allclose(crossings, np.linspace(0, 10, 101) / math.tau * math.exp(-4.5), rtol=1e-3)


def test_karhunen_loeve_terms_of_brownian_motion():
    """The terms are sqrt(2) sin(k t) / k with k = (n - 1/2) pi, so three leave this much of the variance at t = 1."""
    times = np.linspace(0, 1, 201)
    source = CovarianceMatrix(times, np.minimum.outer(times, times), "karhunen-loeve", terms=3)
    assert source.truncation_error == pytest.approx(1 - sum(2 / (n * math.pi) ** 2 for n in (0.5, 1.5, 2.5)), rel=1e-3)


def test_a_start_between_the_steps_changes_nothing():
    """Delaying a load, and lengthening its duration as much, leaves its risk as it was."""

    def risk(start):
        soil = SoilFilter(15.0, 0.4, Exponential(1.0, 0.5, start=start))
        process = Transient(
            GroundMotion(0.02, [soil], Structure([Modal([Mode(6.0, 0.05)], "base", "relative-displacement")])),
            8.0 + start,
        )
        return library.exceedance(process, 0.12)["probability"]

    assert_allclose(risk(math.e), risk(0.0), rtol=5e-3)


@pytest.mark.parametrize("correlation", [-0.9, -0.3, 0.5, 0.9999])
@pytest.mark.parametrize(("given", "other"), [(1.5, 2.0), (6.0, 5.0), (-1.0, 0.5), (3.0, 3.0)])
def test_conditional_probability_matches_quadrature(given, other, correlation):
    def integrand(z):
        return math.exp(-z * z / 2) * scipy.special.ndtr((correlation * z - other) / math.sqrt(1 - correlation**2))

    joint = scipy.integrate.quad(integrand, given, given + 9, epsabs=0, points=[given + 0.1, given + 1.5])[0]
    expected = joint / math.sqrt(math.tau) / scipy.special.ndtr(-given)
    assert bivariate_normal.conditional(given, other, correlation) == pytest.approx(expected, rel=1e-3, abs=0)
