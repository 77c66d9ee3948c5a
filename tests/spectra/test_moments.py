"""Moments, band energies and covariances against closed forms and SciPy's adaptive quadrature."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, special

from fpx.errors import FpxError
from fpx.numerics.quadrature import resolving_rule
from fpx.spectra.base import cross_moment
from fpx.spectra.covariances import BrokenLine, DampedCosine, Matern, SquaredExponential
from fpx.spectra.moments import Moments
from fpx.spectra.parametric import Band, Davenport, Kaimal, KanaiTajimi, OscillatorSpectrum, VonKarman
from fpx.spectra.sea_states import Jonswap, OchiHubble, PiersonMoskowitz, Tma, Torsethaugen
from fpx.spectra.table import SpectrumTable
from fpx.spectra.transfer import Derivative, Oscillator

MODELS = {
    "jonswap": Jonswap(7, 11, 7.0),
    "tma": Tma(3, 9, depth=8),
    "ochi-hubble": OchiHubble([3, 2], [14, 7], [8, 0.9]),
    "torsethaugen": Torsethaugen(4, 14),
    "torsethaugen-cut": Torsethaugen(4, 7, cutoff=2.5),
    "kaimal-cut": Kaimal(2, 340, 20).truncated(12.0),
    "davenport-mast": Davenport(2, 1200, 20).filtered(Oscillator(5, 0.01)),
    "kanai-tajimi-building": KanaiTajimi(15, 0.6, 2).filtered(Oscillator(6, 0.05, "base")),
    "overdamped": OscillatorSpectrum(2, 30, 1),
    "band": Band(0, 3, 2),
    "squared-exponential": SquaredExponential(2, 0.5),
    "matern": Matern(2, 1, 2.2),
    "damped-cosine": DampedCosine(2, 3, 5, smooth=True),
    "table": SpectrumTable([0, 1, 2, 50, 60], [1, 4, 1e-3, 2, 0], "loglog"),
    "sum": Band(1, 2, 1) + PiersonMoskowitz(2, 10),
}


def adaptive(spectrum, order, top=math.inf):
    """QUADPACK between fixed frequencies, which knows nothing of the spectrum's knots."""
    top = min(top, spectrum.support[1])
    edges = [0, *(edge for edge in (0.01, 0.1, 0.5, 1, 2, 5, 6, 10, 50, 1000) if edge < top), top]

    def integrand(omega):
        return omega**order * float(spectrum.density(omega))

    return sum(integrate.quad(integrand, a, b, epsabs=1e-13, epsrel=1e-10, limit=200)[0] for a, b in pairwise(edges))


@pytest.mark.parametrize("name", MODELS)
def test_moments_match_adaptive_quadrature(name):
    spectrum = MODELS[name]
    for order in (0, 0.4, 2):
        assert spectrum.moment(order) == approx(adaptive(spectrum, order), rel=1e-8)


@pytest.mark.parametrize("name", MODELS)
def test_bands_quantiles_and_rules_share_out_the_moments(name):
    spectrum = MODELS[name]
    bands = spectrum.band_moments([0, 0.77, 1.9, math.inf], 2)
    assert bands.sum() == approx(spectrum.moment(2), rel=1e-8)
    assert bands[0] == approx(adaptive(spectrum, 2, 0.77), abs=1e-8 * spectrum.moment(2))
    assert adaptive(spectrum, 0, spectrum.frequency_quantile(0.9)) == approx(0.9 * spectrum.moment(0), rel=1e-7)
    omega, weights = spectrum.quadrature()
    assert np.sum(weights * spectrum.density(omega) * omega) == approx(spectrum.moment(1), rel=1e-7)


@pytest.mark.parametrize("order", [0, 0.75, 1, 2, 3, 3.99])
def test_pierson_moskowitz_is_a_gamma_function_up_to_divergence(order):
    exact = (math.tau / 10 * 1.25**0.25) ** order * math.gamma(1 - order / 4)
    assert PiersonMoskowitz(4, 10).moment(order) == approx(exact, rel=1e-9)


def test_slow_wind_tails_are_beta_functions():
    unit = math.tau * 20 / 340
    assert Kaimal(1, 340, 20).moment(0.6) == approx(2 / 3 * (unit / 6) ** 0.6 * special.beta(1.6, 1 / 15), rel=1e-8)
    assert VonKarman(1, 340, 20).moment(0) == approx(2 / 70.8**0.5 * special.beta(1 / 2, 1 / 3), rel=1e-9)
    assert Davenport(3, 1200, 20).moment(0) == approx(9, rel=1e-9)
    assert KanaiTajimi(15, 0.6, 2).moment(0) == approx(4, rel=1e-9)


@pytest.mark.parametrize("damping", [1e-7, 1e-3, 0.01, 0.4])
def test_first_moment_of_a_resonance(damping):
    """Vanmarcke's closed form."""
    root = math.sqrt(1 - damping**2)
    exact = 3 * (1 - 2 / math.pi * math.atan(damping / root)) / root
    assert OscillatorSpectrum(3, damping, 1).moment(1) == approx(exact, rel=1e-8)


@pytest.mark.parametrize(
    ("spectrum", "order"),
    [
        (Jonswap(7, 11), 4),
        (Torsethaugen(4, 9), 3),
        (Kaimal(1, 340, 20), 2 / 3),
        (KanaiTajimi(15, 0.6, 1), 1),
        (OscillatorSpectrum(1, 0.1, 1).filtered(Derivative()), 1),
        (Matern(1, 1, 1.0), 2),
        (DampedCosine(1, 1, 3), 1),
        (Band(1, 2, 1) + Jonswap(1e-6, 11), 4),
    ],
)
def test_divergence_starts_at_the_right_order(spectrum, order):
    assert spectrum.moment(order) == math.inf
    assert spectrum.frequency_quantile(0.5, order) == math.inf
    assert math.isfinite(spectrum.moment(order - 0.01))
    assert math.isfinite(spectrum.truncated(50.0).moment(order))


@pytest.mark.parametrize("slope", [-1, -2, -3, -1 + 1e-13, 0])
def test_loglog_segments_at_their_singular_slopes(slope):
    table = SpectrumTable([2, 20], [2.0**slope, 20.0**slope], "loglog")
    for order in (0, 1, 2):
        power = round(slope) + order + 1
        assert table.moment(order) == approx((20**power - 2**power) / power if power else math.log(10), rel=1e-12)


@pytest.mark.parametrize("width", [0.5, 1e-3, 5e-5, 1e-8])
def test_a_thin_triangle_keeps_its_digits(width):
    table = SpectrumTable([1, 1 + width], [1, 0])
    width = (1 + width) - 1
    assert table.moment(2) == approx(width / 2 * (1 + 2 * width / 3 + width**2 / 6), rel=1e-10)


def test_a_long_table_still_resolves_a_sharp_resonance():
    """White noise through an oscillator has the variance pi wn S / (4 damping)."""
    flat = SpectrumTable(np.linspace(0, 5000, 5001), np.ones(5001))
    assert flat.filtered(Oscillator(7.3, 1e-3)).moment(0) == approx(math.pi * 7.3 / 4e-3, rel=1e-7)


@given(st.floats(-9, 9), st.floats(-6, 6))
def test_moments_follow_the_scales_of_load_and_time(log_load, log_time):
    load, time = 10**log_load, 10**log_time
    scaled = Jonswap(7 * load, 11 * time).filtered(Oscillator(0.6 / time, 0.02))
    plain = Jonswap(7, 11).filtered(Oscillator(0.6, 0.02))
    assert scaled.moment(2) * (time / load) ** 2 == approx(plain.moment(2), rel=1e-9)


@pytest.mark.parametrize("lags", [np.linspace(-3000, 3000, 4001), np.append(0, np.geomspace(1e-9, 1e6, 200))])
def test_covariance_of_a_sharp_resonance_at_any_lag(lags):
    damping, size = 0.002, np.abs(lags)
    damped = math.sqrt(1 - damping**2)
    cosine, sine = np.exp(-damping * size) * [np.cos(damped * size), np.sin(damped * size) / damped]
    exact = cosine + damping * sine, -sine * np.sign(lags), damping * sine - cosine
    for derivative in range(3):
        assert OscillatorSpectrum(1, damping, 1).covariance(lags, derivative) == approx(exact[derivative], abs=1e-7)


def test_covariance_of_a_slow_tail_and_of_a_sharp_edge():
    """Von Karman's spectrum is Matern's with nu = 1/3; a band gives a difference of sincs."""
    lags = np.geomspace(1e-5, 300, 40)
    x = lags * math.tau / 17 / math.sqrt(70.8)
    wind = VonKarman(1, 340, 20)
    exact = 2 ** (2 / 3) / math.gamma(1 / 3) * x ** (1 / 3) * special.kv(1 / 3, x)
    assert wind.covariance(lags) / wind.moment(0) == approx(exact, abs=1e-7)
    assert Band(2, 5, 1).covariance(lags) == approx((np.sin(5 * lags) - np.sin(2 * lags)) / (3 * lags), abs=1e-9)
    with pytest.raises(FpxError, match="not differentiable"):
        wind.covariance(lags, 1)


@pytest.mark.parametrize(
    "model",
    [SquaredExponential(2, 0.5), DampedCosine(2, 3, 5), DampedCosine(2, 0.3, 1, smooth=True), BrokenLine(4, 0.7)],
)
def test_closed_covariances_are_the_transforms_of_their_densities(model):
    lags, transformed = np.linspace(0, 3, 31), model.scaled(1.0)
    assert model.covariance(lags) == approx(transformed.covariance(lags), abs=1e-6)
    assert model.moment(0) == approx(model.band_moments([0, math.inf])[0], rel=1e-8)
    if math.isfinite(model.moment(2)):
        assert model.covariance(lags, 1) == approx(transformed.covariance(lags, 1), abs=1e-5)
        assert model.covariance(0.0, 2) == approx(-model.band_moments([0, math.inf], 2)[0], rel=1e-6)
        assert model.moment(1) == approx(model.band_moments([0, math.inf], 1)[0], rel=1e-7)


def test_matern_three_halves():
    """Rasmussen and Williams (2006), eq. 4.17."""
    x = math.sqrt(3) * np.linspace(0, 9, 19) / 2
    assert Matern(3, 2, 1.5).covariance(np.linspace(0, 9, 19)) == approx(9 * (1 + x) * np.exp(-x), abs=1e-7)


def test_broken_line_second_moments():
    """Ditlevsen (1986): 52.44 and about 297."""
    assert BrokenLine(15, 0.9).moment(2) == approx(52.44, abs=0.02)
    assert BrokenLine(10, 0.7).moment(2) == approx(297, abs=0.5)


def test_cross_moment_of_a_load_and_its_derivative_is_imaginary():
    sea = PiersonMoskowitz(4, 10)
    assert cross_moment(sea, Derivative(), None, 2.9) == approx(1j * sea.moment(3.9), rel=1e-8)
    assert math.isinf(cross_moment(sea, Derivative(), Derivative(), 2).real)


def test_one_rule_resolves_a_load_and_two_modes():
    load, first, second = Band(0, 1e4, 100), Oscillator(10, 0.01), Oscillator(10.5, 0.01)
    omega, weights = resolving_rule(load, first, second, support=load.support)
    cross = np.sum(weights * load.density(omega) * first.response(omega) * second.response(omega).conj())
    # The modal correlation under white noise, Der Kiureghian (1981).
    r = 1.05
    exact = 8e-4 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4e-4 * r * (1 + r) ** 2)
    assert cross.real / math.sqrt(load.filtered(first).moment(0) * load.filtered(second).moment(0)) == approx(exact)
    assert cross == approx(cross_moment(load, first, second), rel=1e-8)


def test_given_moments():
    moments = Moments(std=2, tz=math.tau / 3)
    assert (moments.moment(0), moments.moment(2)) == approx((4, 36))
    assert math.isnan(moments.moment(1))


@pytest.mark.parametrize(
    ("given_moments", "key"),
    [
        ({"lambda0": 1, "lambda1": 1.01, "lambda2": 1}, "lambda1"),
        ({"lambda0": 1, "lambda2": 2, "lambda4": 3.9}, "lambda4"),
        ({"lambda0": 1, "lambda1": 0.5, "lambda2": 1, "lambda4": 2}, "lambda4"),
        ({"std": 1, "lambda0": 1, "tz": 1}, "std"),
        ({"std": 1}, "tz"),
        ({"std": -1, "tz": 1}, "std"),
    ],
)
def test_impossible_moments_are_refused(given_moments, key):
    with pytest.raises(FpxError) as refusal:
        Moments(**given_moments)
    assert refusal.value.key == key
