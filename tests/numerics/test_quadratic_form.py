"""The contour integrals against closed forms and against Rice's surface integral."""

import math

import numpy as np
import pytest
from scipy import special, stats

from fpx.numerics.quadratic_form import generating
from fpx.numerics.quadratic_form.curves import Curves
from fpx.numerics.quadratic_form.exact import Exact
from fpx.numerics.quadratic_form.form import QuadraticForm, squared_norm
from fpx.numerics.quadratic_form.joint_moments import joint_moments, speed_std
from fpx.numerics.quadratic_form.surface import Surface

TURN = np.array([[0.0, 1.0], [-1.0, 0.0]])


def isotropic(size, mean=0.0):
    return squared_norm(mean * np.eye(size)[0], np.eye(size), np.zeros((size, size)), np.eye(size)).form


def mixed(size, seed):
    """An indefinite form whose time runs one way."""
    rng = np.random.default_rng(seed)
    drift = rng.normal(size=(size, size)) / math.sqrt(size)
    drift = drift - drift.T
    squares = 0.4 * (-0.8) ** np.arange(size)
    return QuadraticForm.of(2.0, rng.normal(size=size), squares, drift, drift @ drift.T + 0.05 * np.eye(size))


def on_a_circle(mean, covariance, cross, rates, level):
    """Rice's formula in polar coordinates."""
    angle = np.linspace(0, math.tau, 20_000, endpoint=False)
    normals = np.column_stack([np.cos(angle), np.sin(angle)])
    regression = cross @ np.linalg.inv(covariance)
    drift = np.sum((level * normals - mean) @ regression.T * normals, axis=1)
    spread = np.sqrt(np.maximum(np.sum(normals @ (rates - regression @ cross.T) * normals, axis=1), 1e-20))
    speed = spread * stats.norm.pdf(drift / spread) + drift * stats.norm.cdf(drift / spread)
    return math.tau * level * np.mean(stats.multivariate_normal(mean, covariance).pdf(level * normals) * speed)


@pytest.mark.parametrize("size", [1, 2, 5, 12])
def test_chi_process(size):
    """The speed is standard normal whatever the length, so the rate is the chi density over sqrt(2 pi)."""
    levels, curves = np.array([1e-4, 0.3, 1, 3, 8, 30]), Curves(isotropic(size))
    assert curves.log_rate(levels**2) == pytest.approx(
        stats.chi.logpdf(levels, size) - math.log(math.tau) / 2, abs=1e-3
    )
    assert curves.log_above(levels**2) == pytest.approx(stats.chi.logsf(levels, size), rel=1e-4)
    assert curves.log_below(levels[:4] ** 2) == pytest.approx(stats.chi.logcdf(levels[:4], size), rel=1e-4)


@pytest.mark.parametrize("mean", [0.5, 6, 1e4])
def test_rician_process_from_its_edge_to_its_tail(mean):
    levels = np.append(mean + np.array([0, 2, 7.5]), [1e-4, 0.1] if mean < 10 else [mean - 7])
    expected = np.log(levels * special.i0e(levels * mean) / math.sqrt(math.tau)) - (levels - mean) ** 2 / 2
    assert Curves(isotropic(2, mean)).log_rate(levels**2) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("second", [1, 0.9, 0.3, 0.01])
@pytest.mark.parametrize("bandwidth", [0, 0.05, 0.5])
def test_elliptic_orbit_about_a_mean(second, bandwidth):
    covariance = np.diag([1, second**2])
    tensor = np.array([0.7, 0.4]), covariance, second * TURN, covariance * (1 + bandwidth**2)
    levels = np.array([0.9, 2, 5, 8])
    found = np.exp(Exact(squared_norm(*tensor).form).log_rate(levels**2))
    assert found / [on_a_circle(*tensor, level) for level in levels] == pytest.approx(1, rel=2e-3)


def test_rotation_at_constant_size_crosses_nothing():
    exact = Exact(squared_norm(np.zeros(2), np.eye(2), TURN, np.eye(2)).form)
    assert exact.log_rate([1, 9]).tolist() == [-math.inf, -math.inf]
    assert exact.log_above(9) == pytest.approx(-4.5, abs=1e-5)


def test_a_direction_without_variance_keeps_its_mean():
    along = np.diag([1.0, 0.0])
    curves = Curves(squared_norm(np.array([0, 3.0]), along, 0 * along, along).form)
    assert np.exp(curves.log_rate([0, 8.99, 13])) == pytest.approx([0, 0, math.exp(-2) / math.pi], rel=1e-3)
    assert curves.log_above([8.99, 1e300]).tolist() == [0, -math.inf]


def test_a_batch_of_every_rank_is_its_members():
    covariance = np.array([np.diag([1.0] * rank + [0.0] * (5 - rank)) for rank in range(6)])
    found = Exact(squared_norm(np.zeros((6, 5)), covariance, 0 * covariance, covariance).form).log_rate([[4], [25]])
    assert np.all(found[:, 0] == -math.inf)
    expected = stats.chi.logpdf([[2], [5]], np.arange(1, 6)) - math.log(math.tau) / 2
    assert found[:, 1:] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("size", [2, 4, 10])
def test_indefinite_form_against_the_surface_integral(size):
    form, rng = mixed(size, size), np.random.default_rng(0)
    levels = form.mean + form.std * np.array([-5, 0, 7])
    expected = [Surface(form, level).log_rate(50_000, rng) for level in levels]
    assert Exact(form).log_rate(levels) == pytest.approx(expected, abs=0.03)


def test_eigendecomposition_agrees_with_elimination(monkeypatch):
    form = mixed(10, 1)
    levels = form.mean + form.std * np.array([-4, 0, 6])
    by_modes = Exact(form).log_rate(levels)
    monkeypatch.setattr(generating, "FEW_PROCESSES", 10)
    assert Exact(form).log_rate(levels) == pytest.approx(by_modes, abs=1e-8)


def test_a_value_does_not_depend_on_what_was_asked_before():
    fresh, used = Curves(isotropic(3, 1)), Curves(isotropic(3, 1))
    used.log_rate(np.linspace(0, 200, 10_000))
    assert used.log_rate(30.0) == pytest.approx(fresh.log_rate(30.0), abs=1e-12)


@pytest.mark.parametrize("direction", [1, -1])
def test_the_speed_at_a_crossing_of_a_chi_process_is_rayleigh(direction):
    z, rates = Surface(isotropic(3, 2), 25).draw(3000, np.random.default_rng(1), direction)
    y = z @ np.eye(3) + isotropic(3, 2).linear / 2
    assert np.linalg.norm(y, axis=1) == pytest.approx(5)
    assert stats.kstest(direction * np.sum(y * rates, axis=1) / 5, "rayleigh").pvalue > 0.01
    # The direction is von Mises-Fisher with concentration 2 x 5, whose mean cosine is coth(10) - 1/10.
    assert np.mean(y @ isotropic(3, 2).linear) / 20 == pytest.approx(0.9, abs=0.006)


def test_joint_moments_against_gauss_hermite_quadrature():
    form = mixed(2, 3)
    nodes, weights = special.roots_hermitenorm(8)
    grid = np.stack(np.meshgrid(*[nodes] * 4), axis=-1).reshape(-1, 4)
    weight = np.prod(np.meshgrid(*[weights / weights.sum()] * 4), axis=0).ravel()
    z = grid[:, :2]
    rates = z @ form.drift.T + grid[:, 2:] @ np.linalg.cholesky(form.diffusion).T
    x, y = (form.value(z) - form.mean) / form.std, np.sum(form.gradient(z) * rates, axis=1) / speed_std(form)
    moments = joint_moments(form, 7)
    for a in range(8):
        for b in range(8 - a):
            assert moments[a, b] == pytest.approx(weight @ (x**a * y**b), rel=1e-9, abs=1e-9)
