import math

import numpy as np
import pytest
from scipy import integrate, special

import fpx
from fpx.models.field.correlation import SquaredExponentialField
from fpx.models.field.domain import Box, Interval, Region, rectangle
from fpx.models.field.process import Field
from fpx.models.field.profile import Profile
from fpx.models.field.sea import Sea
from fpx.spectra.spreading import Cos2s, CosN
from models.field.surfaces import Waves, assert_count_agrees, is_maximum, smooth_factor, smooth_fields

SQUARE = Region(rectangle(6, 6))
STORM = fpx.Jonswap(hs=4, tp=10, cutoff=1.2)
SLOPE = np.array([[0.03, -0.01]])
DECK = Field(Sea(STORM, Cos2s(5), 0.5), SQUARE, slopes=SLOPE)


@pytest.fixture(scope="module")
def sea():
    """The surface and its derivatives in x, y and time, on squares of 400 m at steps of 2.5 m."""
    waves, x = Waves(STORM, s=5, direction=0.5, bands=36, directions=30), np.arange(161) * 2.5
    weights = waves.weights(40)
    return [waves.snapshots(weights * factor, x, x) for factor in (1, 1j * waves.kx, 1j * waves.ky, -1j * waves.omega)]


def test_contour_length_against_the_elliptic_integral():
    """Rychlik, Example 16."""
    field = Field(SquaredExponentialField([1, 2]), SQUARE, mean=5, std=3)
    expected = math.exp(-0.5) / math.pi * special.ellipe(1 - 0.25)
    assert fpx.crossing_rate(field, 8)["rate"] == pytest.approx(expected)


def test_level_sets_in_one_and_three_dimensions():
    """Rice's formula, and for the surface its double, as in stereology."""
    assert fpx.crossing_rate(Field(SquaredExponentialField([2]), Interval(0, 1)), 0)["rate"] == pytest.approx(
        1 / (2 * math.pi)
    )
    solid = Field(SquaredExponentialField([2, 2, 2]), Box(1, 1, 1))
    assert fpx.crossing_rate(solid, 0)["rate"] == pytest.approx(1 / math.pi, rel=1e-4)


def test_contour_length_with_a_varying_level_against_counts():
    """By the coarea formula: the mean gradient over a thin band about the level."""
    x = np.linspace(0, 6, 61)
    mean, std = Profile([0, 4], x=[0, 6]), Profile([2, 0.5], y=[0, 6])
    offsets = np.random.default_rng(5).standard_normal((600, 1, 1))
    fields = mean.at(*np.ix_(x, x)) + std.at(*np.ix_(x, x)) * smooth_fields(600, x, x) + offsets
    lengths = np.mean(np.hypot(*np.gradient(fields, 0.1, axis=(1, 2))) * (np.abs(fields - 3) < 0.1), axis=(1, 2)) / 0.2
    field = Field(SquaredExponentialField([1, 1]), SQUARE, mean=mean, std=std, offset=1)
    assert_count_agrees(fpx.crossing_rate(field, 3)["rate"][0], lengths, allowance=0.01)


def test_density_of_maxima_against_closed_forms():
    """Rice in one dimension, and Longuet-Higgins (1957) for an isotropic surface."""
    line = fpx.describe(Field(SquaredExponentialField([2]), Interval(0, 1)))
    assert line["maxima_density"] == pytest.approx(math.sqrt(3) / (4 * math.pi))
    plane = fpx.describe(Field(SquaredExponentialField([1, 3], 0.4), SQUARE))
    assert plane["maxima_density"] == pytest.approx(1 / (2 * math.pi * math.sqrt(3)) / 3)


def test_density_of_maxima_in_a_box_against_counts():
    factor = smooth_factor(np.arange(62) * 0.15)
    noise = np.random.default_rng(4).standard_normal((24, *[factor.shape[1]] * 3), dtype=np.float32)
    fields = np.einsum("sabc,ia,jb,kc->sijk", noise, factor, factor, factor, optimize=True)
    expected = fpx.describe(Field(SquaredExponentialField([1, 1, 1]), Box(1, 1, 1)))["maxima_density"][0]
    assert_count_agrees(expected, is_maximum(fields).sum(axis=(1, 2, 3)) / 9**3, allowance=0.05)


def winding(slope_x, slope_y):
    """Whether the slope passes through zero within each square of the grid."""
    angle = np.arctan2(slope_y, slope_x)
    corners = [angle[:, :-1, :-1], angle[:, 1:, :-1], angle[:, 1:, 1:], angle[:, :-1, 1:]]
    turns = sum(
        (after - before + np.pi) % (2 * np.pi) - np.pi
        for before, after in zip(corners, corners[1:] + corners[:1], strict=True)
    )
    return np.abs(turns) > 1


def test_points_and_contours_of_a_sea_against_counts(sea):
    height, slope_x, slope_y, _ = sea
    report = fpx.describe(DECK)
    assert_count_agrees(report["maxima_density"][0], is_maximum(height).mean(axis=(1, 2)) / 2.5**2, allowance=0.04)
    assert_count_agrees(report["specular_density"][0], winding(slope_x, slope_y).mean(axis=(1, 2)) / 2.5**2, 0.02)
    glints = winding(slope_x - SLOPE[0, 0], slope_y - SLOPE[0, 1]).mean(axis=(1, 2)) / 2.5**2
    assert_count_agrees(report.tables["specular_points"]["density"][0], glints, allowance=0.02)
    lengths = np.mean(np.hypot(slope_x, slope_y) * (np.abs(height - 1) < 0.1), axis=(1, 2)) / 0.2
    assert_count_agrees(fpx.crossing_rate(DECK, 1)["rate"][0], lengths)


def test_velocity_of_contours_against_a_simulated_sea(sea):
    near = np.abs(sea[0] - 0.5) < 0.2
    slope_x, slope_y, rise = (part[near] for part in sea[1:])
    length = np.hypot(slope_x, slope_y)
    speed, facing = -rise / length, np.degrees(np.arctan2(slope_y, slope_x))
    tables = fpx.describe(DECK).tables
    for row in tables["contour_speed"].rows:
        assert np.average(np.abs(speed) < row["speed"], weights=length) == pytest.approx(row["quantile"], abs=0.015)
    for row in (tables["contour_velocity"].rows[index] for index in (1, 3, 7)):
        sector = np.abs((facing - row["direction"] + 180) % 360 - 180) < 4
        assert np.average(sector, weights=length) / math.radians(8) == pytest.approx(row["density"], rel=0.08)
        for share in (10, 50, 90):
            below = np.average(speed[sector] < row[f"speed_p{share}"], weights=length[sector])
            assert below == pytest.approx(share / 100, abs=0.04)


def test_shallow_water_waves_travel_at_the_root_of_g_times_depth():
    sea = Sea(fpx.Band(0.01, 0.02, 1.0), depth=10, dimension=1)
    assert -sea.gradient[0, 1] / sea.gradient[0, 0] == pytest.approx(math.sqrt(9.81 * 10), rel=1e-3)


@pytest.mark.parametrize("spreading", [Cos2s(0.7), Cos2s(15), CosN(2), CosN(3.5)])
def test_spreading_moments_against_quadrature(spreading):
    for order in range(5):
        moment = integrate.quad(lambda a, k: spreading.density(a) * math.cos(k * a), -math.pi, math.pi, args=order)[0]
        assert spreading.moment(order) == pytest.approx(moment, abs=1e-7)
