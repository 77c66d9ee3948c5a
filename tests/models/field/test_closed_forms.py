import math

import numpy as np
import pytest
import scipy
from scipy import integrate, special
from scipy.stats import norm

import fpx
from fpx.models.field.basis import Basis
from fpx.models.field.correlation import BrokenLineField, MaternField, SquaredExponentialField
from fpx.models.field.domain import Box, Interval, Region, ellipse, rectangle
from fpx.models.field.process import Field
from fpx.models.field.profile import Profile
from fpx.numerics.normal_grid import log_tail
from models.field.surfaces import assert_count_agrees, euler_characteristic, smooth_factor, smooth_fields, warped_bumps

UNIT = SquaredExponentialField([1, 1])
SQUARE = Region(rectangle(6, 6))


def chance(field, level, method="ditlevsen", **options):
    return fpx.exceedance(field, level, method=method, **options)["probability"]


def equation_21(u, area, perimeter, gamma=1.0):
    """Ditlevsen (2004), eq. 21."""
    r, root = norm.pdf(u) / norm.cdf(u), math.sqrt(2 * math.pi)
    return 1 - norm.cdf(u) * np.exp(-r / root * (gamma * perimeter / 2 + (u + r) * gamma**2 * area / root))


@pytest.mark.parametrize(
    ("method", "expected"),
    [("ditlevsen", [0.2918451, 0.09424804, 0.003732757]), ("euler", [0.3411974, 0.09874438, 0.003739521])],
)
def test_square_against_values_worked_out_independently(method, expected):
    assert chance(Field(UNIT, SQUARE), [2.5, 3, 4], method) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("width", "printed"), [(6, 638.5), (9, 600.0), (12, 574.9), (18, 542.5)])
def test_size_effect_in_ditlevsens_beams(width, printed):
    """His eq. 21 integrated by quadrature; he prints 640, 600, 575 and 542 psi. An offset adds only variance."""
    plain, mixed = (
        fpx.maximum(Field(UNIT, Region(rectangle(width, width)), mean=874, std=108, offset=offset), side="lower")
        for offset in (0, 69)
    )
    assert plain["mean"] == pytest.approx(printed, abs=0.06)
    assert mixed["mean"] == pytest.approx(plain["mean"], abs=0.02)
    assert mixed["std"] == pytest.approx(np.hypot(plain["std"], 69), rel=5e-4)


def test_area_and_boundary_of_each_shape():
    levels = np.array([1.0, 3.0])
    oval = 4 * 4 * special.ellipe(1 - (1.5 / 4) ** 2)
    assert chance(Field(UNIT, Region(ellipse(8, 3))), levels) == pytest.approx(
        equation_21(levels, 6 * math.pi, oval), rel=2e-5
    )
    holed = Region(rectangle(6, 6)[::-1], [[[1, 1], [4, 1], [1, 5]]])
    assert chance(Field(UNIT, holed), levels) == pytest.approx(equation_21(levels, 30, 36))


@pytest.mark.parametrize(
    ("structure", "gamma"),
    [(MaternField(2.5, [2, 2]), math.sqrt(5 / 3) / 2), (BrokenLineField(15, 0.9, [2, 2]), math.sqrt(3 / 0.9**14))],
)
def test_gradient_of_each_correlation(structure, gamma):
    """Rasmussen and Williams, eq. 4.17, and Ditlevsen, eq. A10. The correlation itself must bend by as much."""
    assert chance(Field(structure, SQUARE), 4) == pytest.approx(equation_21(4, 36, 24, gamma))
    assert 2 * (1 - structure.along(0, np.array([1e-3]))) / 1e-6 == pytest.approx(gamma**2, rel=3e-3)


def test_stretching_and_turning_field_and_domain_together_changes_nothing():
    turn = np.array([[math.cos(0.6), math.sin(0.6)], [-math.sin(0.6), math.cos(0.6)]])
    turned = Field(SquaredExponentialField([5, 0.5], 0.6), Region(rectangle(30, 3) @ turn + 1e6))
    assert chance(turned, 3) == pytest.approx(equation_21(3, 36, 24))


def test_interval_and_box_against_the_gaussian_kinematic_formula():
    """Adler and Taylor (2007), eq. 11.7.14."""
    u, bell = 4.0, math.exp(-8)
    line = norm.sf(u) + 5 * bell / (2 * math.pi)
    assert chance(Field(SquaredExponentialField([2]), Interval(3, 13)), u, "euler") == pytest.approx(line)
    box = norm.sf(u) + bell * (9 / (2 * math.pi) + 26 * u / (2 * math.pi) ** 1.5 + 24 * 15 / (2 * math.pi) ** 2)
    field = Field(SquaredExponentialField([1, 1, 2]), Box(2, 3, 8))
    assert chance(field, u, "euler") == pytest.approx(box)
    assert chance(field, u) == pytest.approx(-math.expm1(-box), rel=1e-3)


@pytest.mark.parametrize("stress", [400, 650, 850])
def test_centre_point_loading_against_ditlevsens_varying_level(stress):
    """Eq. 23 by quadrature from one support, with the 1 / sqrt(2 pi) that its limit for a constant level needs."""
    width, span, root = 12, 36, math.sqrt(2 * math.pi)

    def rate(t):
        u = (874 - stress * (1 - abs(2 * t / span - 1))) / 108
        slope, r = math.copysign(2 * stress / span / 108, t - span / 2), norm.pdf(u) / norm.cdf(u)
        return (norm.pdf(slope) - slope * norm.sf(slope)) * r * (1 + width * (u + r) / root)

    hazard = integrate.quad(rate, 0, span, points=[span / 2])[0] + width * norm.pdf(874 / 108) / root
    moment = Profile([0, 1, 0], x=[0, span / 2, span])
    beam = Field(UNIT, Region(rectangle(span, width)), mean=874, std=108, barrier=moment)
    assert chance(beam, stress, side="lower") == pytest.approx(-math.expm1(-hazard), rel=2e-3)


def test_euler_characteristic_with_a_varying_level_against_counts():
    x = np.linspace(0, 4, 81)
    across, along = np.meshgrid(x[::4], x[::4], indexing="ij")
    mean = Profile(0.5 * across - 0.4 * (along - 1.5) ** 2 - 0.3 * (across - along) ** 2, x[::4], x[::4])
    std = Profile([1.3, 0.8], y=[0, 4])
    field = Field(SquaredExponentialField([1, 1.5]), Region(rectangle(4, 4)), mean=mean, std=std)
    fields = mean.at(*np.ix_(x, x)).astype("f4") + std.at(*np.ix_(x, x)).astype("f4") * smooth_fields(
        3000, x, x, (1, 1.5)
    )
    expected = fpx.exceedance(field, [-1.0, 1.0, 2.0], method="euler")["euler_characteristic"]
    for level, count in zip([-1.0, 1.0, 2.0], expected, strict=True):
        assert_count_agrees(count, euler_characteristic(fields > level), allowance=0.01)


def test_non_homogeneous_field_against_counts():
    coarse, fine = np.linspace(0, 4, 25), np.linspace(0, 4, 65)
    field = Field(Basis(warped_bumps(coarse, coarse), coarse, coarse), Region(rectangle(4, 4)))
    noise = np.random.default_rng(2).standard_normal((8000, 49), dtype=np.float32)
    fields = (noise @ warped_bumps(fine, fine).reshape(-1, 49).T.astype("f4")).reshape(-1, 65, 65)
    expected = fpx.exceedance(field, [0.0, 1.5], method="euler")["euler_characteristic"]
    for level, count in zip([0.0, 1.5], expected, strict=True):
        assert_count_agrees(count, euler_characteristic(fields[:2500] > level), allowance=0.01)
    exceeded = fields.max(axis=(1, 2)) > 2.8
    for method in ("ditlevsen", "euler", "simulation"):
        assert_count_agrees(chance(field, 2.8, method)[0], exceeded, allowance=0.03)


def test_tube_on_a_patch_of_a_sphere_against_suns_terms():
    """Farasyn, eqs. 6.22 to 6.27, where the curvature is known: -S / 2 = 1 on the unit sphere."""
    x, y = np.linspace(-0.8, 0.8, 17), np.linspace(0, 3, 31)
    lat, lon = np.ix_(x, y)
    functions = np.stack(np.broadcast_arrays(np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)), -1)
    field = Field(Basis(2 * functions, x, y), Region([[-0.8, 0], [0.8, 0], [0.8, 3], [-0.8, 3]]))
    first = special.gammaincc(1.5, 4.5) * special.gamma(1.5) / (2 * math.pi**1.5)
    second = special.gammaincc(0.5, 4.5) * special.gamma(0.5) / (4 * math.pi**1.5)
    report = fpx.exceedance(field, 6, method="tube")
    assert report["probability"] == pytest.approx(6 * math.sin(0.8) * (first + second * (1 - 1)), rel=1e-3)
    assert [notice.code for notice in report.warnings] == ["tube-omits-boundary"]


def test_a_basis_that_spans_a_homogeneous_field_gives_its_answer():
    x = np.linspace(0, 3, 19)
    factor = smooth_factor(x).astype(float)
    functions = np.einsum("ia,jb->ijab", factor, factor).reshape(19, 19, -1)
    disc = Region(ellipse(2.9, 2.9) + 0.05)
    assert chance(Field(Basis(functions, x, x), disc), 3) == pytest.approx(chance(Field(UNIT, disc), 3), rel=1e-3)
    line = Field(Basis(factor, x), Interval(0, 3))
    assert chance(line, 3, "tube") == pytest.approx(3 * math.exp(-4.5) / (2 * math.pi), rel=1e-3)


def test_one_mode_is_one_random_variable():
    """The boundary, slope and bending terms must add up to the risk at the crest of the mode."""
    x = np.linspace(0, 1, 21)
    mode = np.outer(np.sin(np.pi * x), np.sin(np.pi * x))[..., None]
    report = fpx.exceedance(Field(Basis(mode, x, x), Region(rectangle(1, 1))), 3, method="euler")
    assert report["euler_characteristic"] == pytest.approx(norm.sf(3), rel=0.01)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_no_dependence_on_units(scale):
    def field(load, length):
        mean = Profile([0, load], x=[0, 6 * length])
        domain = Region(ellipse(5.9 * length, 4 * length) + 0.05 * length)
        return Field(SquaredExponentialField([length] * 2), domain, mean=mean, std=load)

    assert chance(field(scale, 1 / scale), 4.1 * scale) == pytest.approx(chance(field(1, 1), 4.1), rel=1e-6)


def test_offset_in_the_deep_tail_against_quadrature():
    def density(y):
        u = 30 - y
        return norm.pdf(y) * (norm.sf(u) + norm.pdf(u) * (12 / math.sqrt(2 * math.pi) + 36 * u / (2 * math.pi)))

    expected = integrate.quad(density, 5, 25, epsabs=0)[0]
    assert chance(Field(UNIT, SQUARE, offset=1), 30) == pytest.approx(expected, rel=1e-4, abs=0)


def test_sides_and_inverse():
    field = Field(UNIT, SQUARE, mean=1)
    upper, lower = chance(field, 4.5), chance(field, -4.5, side="lower")
    assert lower == pytest.approx(equation_21(5.5, 36, 24), rel=1e-6)
    assert chance(field, 4.5, side="both") == pytest.approx(1 - (1 - upper) * (1 - lower))
    assert fpx.design_level(field, probability=upper)["level"] == pytest.approx(4.5)


def test_euler_says_when_the_level_is_too_low():
    field = Field(UNIT, SQUARE)
    assert not fpx.exceedance(field, 3, method="euler").warnings
    for level in (2.5, 0.0, -1.0):
        assert [notice.code for notice in fpx.exceedance(field, level, method="euler").warnings] == ["level-too-low"]
    assert np.all(np.diff(chance(field, np.linspace(-3, 4, 50), "euler")) <= 0)


def test_the_tabulated_normal_tail_matches_scipy():
    x = np.append(np.linspace(-40, 40, 5001), [1e3, 1e6])
    np.testing.assert_allclose(log_tail(x), scipy.special.log_ndtr(-x), rtol=1e-9, atol=1e-300)
