"""Inverting a simulated curve through its guide, on a stand-in whose exact inverse is known."""

import numpy as np
from pytest import approx

from fpx.passage.survival import Estimate
from fpx.questions.curve import Curve
from fpx.questions.guided import GuidedCurve
from fpx.questions.maximum import largest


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
