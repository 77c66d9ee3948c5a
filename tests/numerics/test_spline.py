"""The expected values are those of scipy.interpolate."""

import numpy as np
import pytest
from scipy.interpolate import make_interp_spline

from fpx.numerics.spline import Spline


@pytest.mark.parametrize(("size", "degree"), [(2, 1), (3, 2), (4, 3), (9, 2), (9, 3), (6, 5), (40, 5), (700, 5)])
def test_a_line_of_uneven_points_with_its_derivatives_and_past_its_ends(size, degree):
    rng = np.random.default_rng(size)
    x, values = np.cumsum(rng.uniform(0.3, 1, size)), rng.normal(size=(size, 30))
    at = np.append(x, np.linspace(x[0] - 0.5, x[-1] + 0.5, 5000))
    expected = [make_interp_spline(x, values, k=degree)(at, order) for order in range(4)]
    np.testing.assert_allclose(Spline([x], values, degree).derivatives([[0], [1], [2], [3]], at), expected, atol=1e-9)


def test_a_plane():
    rng = np.random.default_rng(1)
    x, y, values = np.linspace(0, 2, 11) ** 2, np.linspace(-1, 1, 5), rng.normal(size=(11, 5, 3))
    u, v, orders = rng.uniform(0, 4, 7), rng.uniform(-1, 1, 6), [(0, 0), (1, 0), (1, 1), (0, 2)]
    expected = [make_interp_spline(y, make_interp_spline(x, values, k=5)(u, a), k=3, axis=1)(v, b) for a, b in orders]
    found = Spline([x, y], values, (5, 3)).derivatives(orders, u[:, None], v)
    np.testing.assert_allclose(found, expected, atol=1e-9)


@pytest.mark.parametrize("size", [1, 2, 3, 4, 5])
def test_few_points_give_the_polynomial_through_them(size):
    x, at, curve = np.arange(size) ** 1.5, np.array([0.3, 2.2]), np.polynomial.Polynomial(np.arange(1, size + 1))
    found = Spline([x], curve(x)[:, None], 5).derivatives([[0], [1]], at)[..., 0]
    np.testing.assert_allclose(found, [curve(at), curve.deriv()(at)], atol=1e-9)
