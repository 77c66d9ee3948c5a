"""Searching curves, closed-form and simulated, where the exact answer is known."""

import numpy as np
import pytest
from pytest import approx

import fpx
from fpx.kernel.curve import Curve
from fpx.kernel.guided_curve import GuidedCurve
from fpx.kernel.largest import largest
from fpx.kernel.survival import Estimate


def guided(truth, calls):
    def simulate(heights):
        calls.append(len(heights))
        return Estimate(truth(heights), np.full(heights.shape, 0.01))

    return GuidedCurve(simulate, Curve(lambda x: 8 - x**2 / 2, 0.0, 1.0, -np.inf))


def test_a_few_simulations_place_a_level_within_its_error():
    calls = []
    heights, errors = guided(lambda x: 7 - 0.6 * x**2, calls).invert(np.array([0.0, -10.0]))
    exact = np.sqrt(np.array([7, 17]) / 0.6)
    assert np.all(np.abs(heights - exact) < errors)
    assert errors == approx(0.01 / (1.2 * exact), rel=0.2)
    assert len(calls) <= 4


def test_the_maximum_of_a_guided_curve_matches_the_closed_form():
    def truth(x):
        return 7 - 0.52 * x**2

    found, exact = largest(guided(truth, [])), largest(Curve(truth, 0.0, 1.0, -np.inf))
    assert (found.mean, found.std) == approx((exact.mean, exact.std), rel=3e-3)
    assert found.error == approx(0.01 / (1.04 * exact.mean), rel=0.2)


def test_a_level_that_no_simulation_supports_is_left_out():
    def simulate(heights):
        return Estimate(np.where(heights > 3, 7 - heights**2 / 2, np.nan), np.full(heights.shape, 0.01))

    curve = GuidedCurve(simulate, Curve(lambda x: 8 - x**2 / 2, 0.0, 1.0, -np.inf))
    assert curve.invert(np.array([-1.0, 6.0]))[0] == approx([4, np.nan], rel=1e-3, nan_ok=True)


def test_a_simulated_level_may_lie_below_the_mean():
    """Within an instant the maximum is the load itself, whose 10 % point is -1.2816."""
    load = fpx.Gaussian(fpx.Band(1, 2, 1))
    report = fpx.design_level(load, duration=1e-3, probability=0.9, method="simulation")
    assert report["level"] == approx(-1.2816, abs=0.003)


@pytest.mark.parametrize("scale", [1, 1e200])
def test_the_moments_of_a_maximum_with_two_humps(scale):
    """Gumbel variables at 0 and at 50, with weights 0.7 and 0.3."""

    def log_hazard(heights):
        with np.errstate(over="ignore", divide="ignore"):
            beyond = -np.expm1(-np.exp(np.array([[0], [50]]) - heights / scale))
            return np.log(-np.log1p(-np.minimum([0.7, 0.3] @ beyond, 1)))

    found = largest(Curve(log_hazard, 0.0, 10.0 * scale, -np.inf))
    exact = np.array([15 + np.euler_gamma, np.sqrt(0.21 * 50**2 + np.pi**2 / 6)])
    assert (found.mean, found.std) == approx(scale * exact, rel=3e-3)
