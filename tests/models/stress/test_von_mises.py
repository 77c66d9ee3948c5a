"""The von Mises stress: against separate surface integrals, counts on simulated tensors, and invariants."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fpx
from fpx.errors import InapplicableError
from fpx.kernel.barrier import Barrier
from fpx.models.stress.fluctuation import Sources
from fpx.models.stress.max_entropy import fit_exponent
from fpx.models.stress.process import Stress

# Each load is a band in Hz of unit variance, and the stress that it causes.
UNIAXIAL = [(40, 60, {"sxx": 50})], {}
INDEPENDENT = [(20, 40, {"sxx": 50}), (60, 100, {"syy": 40}), (100, 140, {"sxy": 28})], {}
ROTATING = [(40, 60, {"sxx": 52, "sxy": 30j})], {}
PRELOADED = [(20, 40, {"sxx": 40, "syy": 10}), (80, 120, {"syy": -15, "sxy": 20})], {"sxx": 90, "sxy": -20}
GENERAL = (
    [(30, 50, {"sxx": 40, "syy": 25j, "szx": 10 - 8j}), (45, 90, {"szz": 20, "sxy": 14j, "syz": 12, "sxx": 9j})],
    {"sxx": 50, "syz": 30, "sxy": -25},
)
NAMES = ["sxx", "syy", "szz", "sxy", "syz", "szx"]
PLACES = [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]


def stress_of(case, change=lambda vector: vector):
    loads, mean = case
    sources = [(fpx.Band(math.tau * a, math.tau * b, 1), change(vector_of(stress))) for a, b, stress in loads]
    return Stress(Sources(sources), change(vector_of(mean)))


def vector_of(stress):
    return np.array([stress.get(name, 0) for name in NAMES], dtype=complex)


@pytest.fixture(scope="module")
def record():
    """The von Mises stress of GENERAL for 256 s at 2048 Hz, from the textbook formula and nothing of fpx."""
    rng, hertz = np.random.default_rng(2), np.fft.rfftfreq(1 << 19, 1 / 2048)
    spectrum = np.zeros((6, len(hertz)), dtype=complex)
    for low, high, stress in GENERAL[0]:
        inside = (hertz >= low) & (hertz < high)
        noise = rng.normal(size=inside.sum()) + 1j * rng.normal(size=inside.sum())
        spectrum[:, inside] += np.outer(vector_of(stress), noise / np.sqrt(2 * np.sum(np.abs(noise) ** 2)))
    x, y, z, xy, yz, zx = np.fft.irfft(spectrum, norm="forward") + vector_of(GENERAL[1]).real[:, None]
    return np.sqrt(((x - y) ** 2 + (y - z) ** 2 + (z - x) ** 2) / 2 + 3 * (xy**2 + yz**2 + zx**2))


@pytest.mark.parametrize(
    ("case", "levels", "rates", "mean"),
    [
        (UNIAXIAL, [100, 180, 250], [13.62345, 0.1544002, 0.0003751415], 258.3434),
        (INDEPENDENT, [160, 280, 400], [6.871423, 0.001224355, 2.488451e-09], 301.6155),
        (ROTATING, [150, 260, 370], [0.6495228, 0.0002673494, 1.025954e-09], 265.4092),
        (PRELOADED, [200, 280, 360], [0.7365358, 7.8315e-05, 7.171616e-11], 274.9707),
    ],
)
def test_rates_and_hourly_maxima_of_a_separate_surface_integral(case, levels, rates, mean):
    stress = stress_of(case)
    assert fpx.crossing_rate(stress, levels)["rate"] / rates == pytest.approx(1, rel=1e-3)
    assert fpx.maximum(stress, 3600)["mean"] == pytest.approx(mean, rel=1e-4)


def test_rate_and_marginal_against_counts_on_a_simulated_tensor(record):
    stress, levels = stress_of(GENERAL), np.array([60, 100, 140, 180.0])
    counts = np.array([np.count_nonzero((record[:-1] < u) & (record[1:] >= u)) for u in levels])
    assert np.all(np.abs(counts - 256 * np.exp(stress.log_rate(levels))) < 4 * np.sqrt(counts))
    assert np.exp(stress.log_above(levels[:3])) == pytest.approx([np.mean(record > u) for u in levels[:3]], rel=0.03)
    assert (stress.mean, stress.std) == pytest.approx((record.mean(), record.std()), rel=0.01)


@pytest.mark.parametrize(("side", "level"), [("upper", 185), ("lower", 42)])
def test_simulation_against_plain_counting(record, side, level):
    windows = record.reshape(-1, 128)
    counted = np.mean(windows.max(axis=1) > level if side == "upper" else windows.min(axis=1) < level)
    found = fpx.exceedance(stress_of(GENERAL), level, 127 / 2048, side=side, method="simulation").rows[0]
    assert counted > 0.03
    assert abs(found["probability"] - counted) < 3 * math.hypot(found["standard_error"], math.sqrt(counted / 4096))


def test_one_component_clumps_as_a_gaussian_load_between_two_barriers():
    band = fpx.Band(math.tau * 47, math.tau * 53, 1)
    stress = Stress(Sources([(band, {"sxx": 1})]))
    found = fpx.return_period(stress, 4, method="simulation").rows[0]
    expected = fpx.return_period(fpx.Gaussian(band), 4, side="both", method="simulation").rows[0]
    assert found["return_period"] == pytest.approx(expected["return_period"], rel=0.08)
    poisson = fpx.return_period(stress, 4)
    assert found["return_period"] > 3 * poisson["return_period"][0]
    assert "clumping" in [warning.code for warning in poisson.warnings]


def test_a_rotating_stress_is_not_said_to_clump():
    stress = Stress(Sources([(fpx.Band(math.tau * 47, math.tau * 53, 1), {"sxx": 52, "sxy": 30j})]))
    assert np.exp(stress.log_clump_size(Barrier.at([220]))) < 1.15
    assert not fpx.return_period(stress, 220).warnings


def test_sample_paths_have_the_exact_mean():
    stress = stress_of(GENERAL)
    path = np.concatenate(list(stress.sample(60_000, 0.002, np.random.default_rng(0))))
    assert (path.mean(), path.std()) == pytest.approx((stress.mean, stress.std), rel=0.02)


def test_rotating_the_axes_changes_nothing():
    turn = Rotation.from_rotvec([0.4, -1.1, 0.7]).as_matrix()

    def rotated(vector):
        tensor = np.zeros((3, 3), dtype=complex)
        tensor[PLACES], tensor[PLACES[::-1]] = vector, vector
        return (turn @ tensor @ turn.T)[PLACES]

    levels = np.array([50, 150, 400.0])
    for case in (UNIAXIAL, ROTATING, GENERAL):
        assert stress_of(case, rotated).log_rate(levels) == pytest.approx(stress_of(case).log_rate(levels), abs=1e-4)


def test_pressure_time_reversal_and_units_change_nothing():
    levels = np.array([50, 150, 400.0])
    expected = stress_of(GENERAL).log_rate(levels)
    squeezed = stress_of(GENERAL, lambda vector: vector + 70 * vector_of({"sxx": 1, "syy": 1, "szz": 1}))
    assert squeezed.log_rate(levels) == pytest.approx(expected, abs=1e-4)
    assert stress_of(GENERAL, np.conj).log_rate(levels) == pytest.approx(expected, abs=1e-4)
    for unit in (1e-9, 1e9):
        scaled = stress_of(GENERAL, lambda vector, unit=unit: unit * vector)
        assert scaled.log_rate(unit * levels) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("method", ["dominant", "equivalent-gaussian"])
def test_the_quick_methods_are_exact_for_one_component(method):
    stress = stress_of((UNIAXIAL[0], {"sxx": -30}))
    period = math.sqrt(3 / (40**2 + 40 * 60 + 60**2))
    expected = (math.exp(-((170 / 50) ** 2) / 2) + math.exp(-((230 / 50) ** 2) / 2)) / period
    assert fpx.crossing_rate(stress, 200, method=method)["rate"] == pytest.approx(expected)


def test_dominant_warns_when_two_directions_are_comparable():
    report = fpx.crossing_rate(stress_of(INDEPENDENT), 280, method="dominant")
    assert report["rate"] < 0.8 * 0.001224355
    assert [warning.code for warning in report.warnings] == ["unsafe-method"]


@pytest.mark.parametrize("method", ["max-entropy", "laguerre-hermite", "translation"])
def test_the_moment_models_are_right_for_a_nearly_gaussian_stress(method):
    stress = stress_of((UNIAXIAL[0], {"sxx": 5000}))
    expected = np.exp(-np.array([0, 2, 4.5])) * math.sqrt((40**2 + 40 * 60 + 60**2) / 3)
    assert fpx.crossing_rate(stress, [5000, 5100, 5150], method=method)["rate"] == pytest.approx(expected, rel=0.01)


def test_the_moment_equations_recover_a_density_of_their_own_family():
    exponent = np.zeros((5, 5))
    exponent[[1, 2, 4, 0, 0, 1, 2, 1], [0, 0, 0, 2, 4, 2, 2, 1]] = 0.8, -0.3, 0.1, 0.6, 0.05, -0.2, 0.1, 0.15
    x, y = np.arange(-0.999, 7, 0.002), np.arange(-8, 8, 0.05)
    density = np.exp(-np.polynomial.polynomial.polygrid2d(x, y, exponent))
    moments = np.vander(x, 8, increasing=True).T @ density @ np.vander(y, 8, increasing=True) / density.sum()
    assert fit_exponent(moments, -1.0) == pytest.approx(exponent, abs=1e-3)


@pytest.mark.parametrize(("method", "level", "within"), [("max-entropy", 120, 0.1), ("laguerre-hermite", 280, 0.6)])
def test_the_moment_models_answer_without_a_static_stress(method, level, within):
    stress = stress_of(INDEPENDENT if method == "max-entropy" else ROTATING)
    exact = fpx.crossing_rate(stress, level)["rate"]
    assert fpx.crossing_rate(stress, level, method=method)["rate"] == pytest.approx(exact, rel=within)


@pytest.mark.parametrize(("method", "cause"), [("max-entropy", "over 10"), ("laguerre-hermite", "negative density")])
def test_a_model_that_breaks_down_says_why(method, cause):
    stress = stress_of(PRELOADED)
    with pytest.raises(InapplicableError, match=cause):
        fpx.crossing_rate(stress, 280, method=method)
    with pytest.raises(InapplicableError, match=cause):
        fpx.maximum(stress, 3600, method=method)
