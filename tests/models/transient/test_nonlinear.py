"""Nonlinear structures, against SciPy's integrator, the linear limit and counts on plain paths."""

import math

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose

import fpx as library
from fpx.kernel.settings import Settings
from fpx.models.transient.adjoint import gradient
from fpx.models.transient.linear import Transient
from fpx.models.transient.modulated import Modulated
from fpx.models.transient.nonlinear import NonlinearTransient
from fpx.models.transient.profiles import Polyline
from fpx.models.transient.springs import BoucWen, Spring
from fpx.models.transient.structure import Structure
from fpx.simulation.splitting import Splitting
from fpx.spectra.modes import Modal, Mode

YIELDING = Spring(5.0, BoucWen(0.04, 0.1, 2.0, 0.7, 0.3), 0.1, 0.3)


def forced(duration=6.0):
    load = library.Gaussian(library.Band(1.0, 6.0, 0.05))
    return Transient(
        Modulated(
            load, Polyline([0, 2, 6], [0, 1, 0.5]), Structure([Modal([Mode(3.0, 0.05)], "force", "displacement")])
        ),
        duration,
    )


def test_a_path_matches_scipy(firm):
    """The equations are written out here in metres and seconds."""
    process = NonlinearTransient(firm(6.0), [YIELDING])
    response = process.until(6.0)
    noise = np.random.default_rng(0).standard_normal((1, response.dynamics.size))
    ground = response.dynamics.drive.apply(noise[:, :-2])[0]
    shaking = scipy.interpolate.make_interp_spline(np.linspace(0, 6, len(ground)), ground, k=5)
    w, damping = (
        mean * math.exp(math.sqrt(math.log1p(cov**2)) * z) / math.hypot(1, cov)
        for mean, cov, z in zip((math.tau, 0.05), (0.1, 0.3), noise[0, -2:], strict=True)
    )

    def rates(t, state):
        x, v, z = state
        force = w * w * (0.1 * x + 0.9 * z + 5 * x**3)
        return v, -shaking(t) - 2 * damping * w * v - force, v * (1 - (z / 0.04) ** 2 * (0.7 * np.sign(v * z) + 0.3))

    times = np.linspace(0, 6, response.grid.steps + 1)
    expected = scipy.integrate.solve_ivp(rates, (0, 6), [0, 0, 0], t_eval=times, rtol=1e-6, atol=1e-9).y[0]
    assert np.abs(expected).max() > 0.04
    assert_allclose(response.outputs(noise)[0][:, 0, 0], expected, atol=1e-4)


@pytest.mark.parametrize("component", [0, 1])
@pytest.mark.parametrize("ground", [True, False])
def test_gradient_matches_differences(firm, ground, component):
    dynamics = NonlinearTransient(firm(2.0) if ground else forced(3.0), [YIELDING]).until(2.0).dynamics
    noise, way = np.random.default_rng(1).standard_normal((2, dynamics.size))
    values, gradients = gradient(dynamics, noise + 1e-6 * np.outer([0, 1, -1], way), np.full(3, 90), component)
    assert gradients[0] @ way == pytest.approx((values[1] - values[2]) / 2e-6, rel=1e-5)


@pytest.mark.parametrize("ground", [True, False])
def test_tube_of_a_spring_that_is_all_but_linear(firm, ground):
    linear = firm(6.0, mean=0.02, barrier=Polyline([0, 6], [1.0, 0.9])) if ground else forced()
    levels = linear.mean + linear.std * np.array([3.0, 5.0])
    found, expected = (
        library.exceedance(process, levels, side="both", method="tube")["reliability_index"]
        for process in (NonlinearTransient(linear, [Spring(1e-9)]), linear)
    )
    assert_allclose(found, expected, atol=0.005)


def test_splitting_finds_a_known_tail():
    def heights(noise):
        return np.column_stack([noise.sum(axis=1, dtype=float) / math.sqrt(10), noise[:, 0] > noise[:, 1]])

    splitting = Splitting(heights, 10, Settings(accuracy=0.05))
    splitting.deepen(5.5)
    result = splitting.probability(np.array([1.0, 5.5]))
    assert np.all(np.abs(result.value - scipy.special.ndtr([-1.0, -5.5])) < 3.5 * result.error)
    assert np.all(result.error <= 0.05 * result.value)


def test_simulation_of_a_spring_that_is_all_but_linear(firm):
    linear, how = firm(2.0, mean=0.01), Settings(accuracy=0.1)
    found = library.design_level(
        NonlinearTransient(linear, [Spring(1e-9)]), probability=1e-3, side="lower", settings=how
    )
    expected = library.design_level(linear, probability=1e-3, side="lower", method="simulation")
    assert abs(found["level"] - expected["level"]) < 3.5 * found["standard_error"] < 0.03 * abs(expected["level"])


def test_duffing_matches_plain_paths(firm):
    """400,000 paths of a separate program gave 0.0280325."""
    row = library.exceedance(NonlinearTransient(firm(), [Spring(30.0)]), 0.16, settings=Settings(accuracy=0.12)).rows[0]
    assert abs(row["probability"] - 0.0280325) < 3.5 * row["standard_error"] < 0.008


@pytest.mark.slow
def test_splitting_scatters_as_its_standard_error_says():
    """The largest of 20 numbers has as many separate ways to fail, and a known tail."""

    def heights(noise):
        return np.column_stack([noise.max(axis=1), noise.argmax(axis=1)])

    scores = []
    for seed in range(150):
        splitting = Splitting(heights, 20, Settings(accuracy=0.15, seed=seed))
        splitting.deepen(4.2)
        result = splitting.probability(np.array([4.2]))
        scores.append((result.value[0] - (1 - scipy.special.ndtr(4.2) ** 20)) / result.error[0])
    assert abs(np.mean(scores)) < 0.3 and 0.85 < np.std(scores) < 1.15
