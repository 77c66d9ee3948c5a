"""The closed-form methods, against printed tables, integrals done another way, and limits."""

import math

import numpy as np
import pytest
from scipy import integrate, special

import fpx
from fpx.kernel import methods
from fpx.kernel.barrier import Barrier
from fpx.kernel.settings import DEFAULTS
from fpx.models.gaussian.correlated_amplitudes import share_after_safe
from fpx.models.gaussian.process import Gaussian
from fpx.simulation.paths import FinitePaths, channels_of
from fpx.simulation.spells import GUARD, unsafe_spells

LEVELS = np.arange(3.0, 9.0)
BY_MOMENTS = [
    "vanmarcke",
    "vanmarcke-modified",
    "ditlevsen",
    "envelope",
    "energy-envelope",
    "independent-peaks",
    "independent-amplitudes",
    "gumbel",
    "der-kiureghian",
    "rice-bound",
]
FORMULAS = [*BY_MOMENTS, "correlated-amplitudes", "lower-bound"]
BAND = fpx.Band(4, 8, 1)
TWO_PEAKS = fpx.SpectrumTable(
    math.tau * np.array([0.09, 0.1, 0.11, 0.9, 1, 1.1]), np.array([0, 70, 0, 0, 3, 0]) / math.tau, "linear"
)


def period(load, level, method, side="both"):
    return fpx.return_period(load, level, side=side, method=method)["return_period"]


def probability(load, level, duration, method, side="both", **settings):
    return fpx.exceedance(load, level, duration, side=side, method=method, settings=fpx.Settings(**settings))[
        "probability"
    ]


def codes(report):
    return [notice.code for notice in report.warnings]


@pytest.mark.parametrize(
    ("method", "alpha1", "printed"),
    [
        ("vanmarcke", 0.999, [6.39, 4.98, 4.09, 3.50, 3.08, 2.77]),
        ("vanmarcke", 0.99, [2.40, 1.97, 1.70, 1.53, 1.41, 1.32]),
        ("vanmarcke", 0.95, [1.43, 1.26, 1.16, 1.11, 1.07, 1.05]),
        ("vanmarcke", 0.9, [1.23, 1.13, 1.07, 1.04, 1.02, 1.01]),
        ("vanmarcke-modified", 0.999, [11.45, 8.81, 7.16, 6.05, 5.26, 4.67]),
        ("vanmarcke-modified", 0.99, [3.28, 2.63, 2.22, 1.95, 1.76, 1.62]),
        ("vanmarcke-modified", 0.95, [1.63, 1.41, 1.27, 1.18, 1.13, 1.09]),
        ("vanmarcke-modified", 0.9, [1.32, 1.19, 1.11, 1.07, 1.04, 1.03]),
    ],
)
def test_tables_1_and_2_of_lutes_and_sarkani(method, alpha1, printed):
    load = Gaussian(fpx.Moments(lambda0=1, lambda1=alpha1, lambda2=1))
    assert period(load, LEVELS, method) / period(load, LEVELS, "poisson") == pytest.approx(printed, abs=0.0051)


@pytest.mark.parametrize(
    ("rho", "printed"),
    [
        (0.99, [8.27, 6.29, 5.05, 4.23, 3.65, 3.21]),  # The last is misprinted as 3.17.
        (0.9, [2.64, 2.07, 1.72, 1.49, 1.34, 1.24]),
        (0.6, [1.38, 1.18, 1.08, 1.03, 1.01, 1.00]),
        (0.3, [1.11, 1.03, 1.01, 1.00, 1.00, 1.00]),
    ],
)
def test_table_3_of_lutes_and_sarkani(rho, printed):
    above = np.exp(-(LEVELS**2) / 2)
    hazard = -np.log1p(-above * share_after_safe(LEVELS, rho) / (1 - above))
    assert above / hazard == pytest.approx(printed, abs=0.0075)


def test_correlated_amplitudes_of_an_oscillator_follow_table_3():
    load = Gaussian(fpx.OscillatorSpectrum(math.tau, 0.016766, 1))
    gain = period(load, LEVELS, "correlated-amplitudes") / period(load, LEVELS, "poisson")
    assert gain == pytest.approx([2.64, 2.07, 1.72, 1.49, 1.34, 1.24], rel=0.01)


def test_share_after_safe_is_the_double_integral_of_the_joint_rayleigh_density():
    def density(a, b, rho=0.7):
        z = math.sqrt(rho) * a * b / (1 - rho)
        return a * b / (1 - rho) * math.exp(z - (a * a + b * b) / (2 - 2 * rho)) * special.i0e(z)

    joint = integrate.dblquad(density, 2, 12, 0, 2)[0]
    assert share_after_safe(np.array(2.0), 0.7) == pytest.approx(joint / math.exp(-2), rel=1e-5)


def test_modified_vanmarcke_peak_factor_is_that_of_pyrvt():
    load = Gaussian(fpx.SpectrumTable(math.tau * np.array([9, 10, 11.0]), np.array([0, 400, 0]) / math.tau, "linear"))
    means = fpx.maximum(load, [10, 600, 10800], side="both", method="vanmarcke-modified")["mean"]
    assert means == pytest.approx([50.11841, 78.0142, 92.41297], rel=0.002)


@pytest.mark.parametrize(("side", "count"), [("upper", 1000), ("both", 2000)])
def test_gumbel_mean_is_davenports_peak_factor(side, count):
    x = math.sqrt(2 * math.log(count))
    row = fpx.maximum(Gaussian(fpx.Moments(std=1, tz=1)), 1000, side=side, method="gumbel").rows[0]
    assert (row["mean"], row["std"]) == pytest.approx((x + 0.57722 / x, math.pi / math.sqrt(6) / x), rel=1e-4)


@pytest.mark.parametrize(("bandwidth", "count"), [(0.001, 2.1), (0.05, 20), (0.3, 113.64), (0.8, 200)])
def test_der_kiureghian_counts_effective_crossings(bandwidth, count):
    """Of 200 crossings of the mean, by each branch of the published rule."""
    load = Gaussian(fpx.Moments(lambda0=1, lambda1=math.sqrt(1 - bandwidth**2), lambda2=1))
    median = fpx.maximum(load, 200 * math.pi, side="both", method="der-kiureghian")["median"]
    x = math.sqrt(2 * math.log(count))
    assert median == pytest.approx(x + 0.366513 / x, rel=1e-4)


def test_envelope_rates_are_those_counted_on_paths():
    load, step = Gaussian(BAND), 0.02
    x, speed = (
        v[:, 0] for v in FinitePaths(channels_of(BAND), 8192, step).draw_with_derivative(60, np.random.default_rng(1))
    )
    analytic = np.abs(np.fft.ifft(np.fft.fft(x) * 2 * (np.fft.fftfreq(8192) > 0)))
    for method, envelope in (("envelope", analytic), ("energy-envelope", np.hypot(x, speed / load.moment(2) ** 0.5))):
        inner = envelope[:, 200:-200]
        counted = np.mean((inner[:, :-1] < 1.5) & (inner[:, 1:] >= 1.5)) / step / np.mean(inner < 1.5)
        assert 1 / period(load, 1.5, method) == pytest.approx(counted, rel=0.05)


def test_independent_peaks_follow_the_maxima_counted_on_paths():
    spectrum, step = fpx.Band(0, 1, 1), 0.2
    x = FinitePaths(channels_of(spectrum), 8192, step).draw(60, np.random.default_rng(2))[:, 0]
    tops = x[:, 1:-1][(x[:, 1:-1] > x[:, :-2]) & (x[:, 1:-1] > x[:, 2:])]
    hazard = -math.log(np.mean(tops < 0.5)) * tops.size / (x.size * step)
    assert 1 / period(Gaussian(spectrum), 0.5, "independent-peaks", "upper") == pytest.approx(hazard, rel=0.03)


@pytest.mark.parametrize("method", ["ditlevsen", "independent-peaks", "independent-amplitudes", "rice-bound"])
def test_high_levels_tend_to_poisson(method):
    load = Gaussian(BAND, mean=0.1)
    assert period(load, [8, 30], method) == pytest.approx(period(load, [8, 30], "poisson"), rel=1e-9)


def test_ditlevsen_at_the_mean_is_half_a_cycle():
    assert period(Gaussian(fpx.Moments(std=1, tz=8)), 0, "ditlevsen", "upper") == pytest.approx(4)


@pytest.mark.parametrize(
    ("spectrum", "lower", "upper"),
    [(BAND, -np.inf, 1.0), (fpx.OscillatorSpectrum(6, 0.05, 1), -2.0, 2.0), (TWO_PEAKS, -1.0, 2.0)],
)
def test_variance_of_the_count_and_both_bounds_against_counting(spectrum, lower, upper):
    load, duration = Gaussian(spectrum, mean=0.0 if lower == -np.inf else -(lower + upper) / 2), 6.0
    paths = FinitePaths(channels_of(spectrum), 201 + 2 * GUARD, duration / 200).draw(16000, np.random.default_rng(3))
    spells = unsafe_spells(paths[:, 0], lower, upper)
    first, last = spells.started(np.array([GUARD, GUARD + 200.0])).T
    failed = np.mean((last > first) | ~spells.safe(np.array([GUARD]))[:, 0])
    level, side = upper + load.mean, "upper" if lower == -np.inf else "both"
    row = fpx.exceedance(load, level, duration, side=side, method="lower-bound").rows[0]
    assert row["crossing_count_mean"] == pytest.approx(np.mean(last - first), rel=0.04)
    assert row["crossing_count_variance"] == pytest.approx(np.var(last - first), rel=0.04)
    assert 0.55 * failed < row["probability"] < failed + 0.01
    assert probability(load, level, duration, "rice-bound", side) >= failed


@pytest.mark.parametrize("method", FORMULAS)
def test_a_mean_a_scale_and_a_mirror_change_nothing(method):
    plain = probability(Gaussian(BAND), [3, 5], 50, method, "upper")
    moved = Gaussian(fpx.Band(4, 8, 1e-9), mean=7e-9)
    assert probability(moved, [4e-9, 2e-9], 50, method, "lower") == pytest.approx(plain, rel=1e-6)
    assert probability(moved, [10e-9, 12e-9], 50, method, "both") == pytest.approx(plain, rel=1e-6)


@pytest.mark.parametrize(
    "method", [pytest.param(name, marks=[pytest.mark.slow] * (name == "lower-bound")) for name in FORMULAS]
)
@pytest.mark.parametrize("start", ["stationary", "safe"])
def test_every_question_is_answered_consistently(method, start):
    load, how = Gaussian(BAND, mean=0.2), {"side": "both", "method": method, "settings": fpx.Settings(start=start)}
    median = fpx.maximum(load, 3, **how)["median"] if method == "lower-bound" else None
    level = fpx.design_level(load, duration=200, probability=[0.5, 1e-6], **how)["level"]
    assert probability(load, level, 200, method, start=start) == pytest.approx([0.5, 1e-6], rel=1e-6)
    if median is None:
        assert fpx.maximum(load, 200, **how)["median"] == pytest.approx(level[0])
    else:
        assert probability(load, median, 3, method, start=start) == pytest.approx(0.5)
    assert period(load, fpx.design_level(load, 1e6, **how)["level"], method) == pytest.approx(1e6)
    extremes = probability(load, [0, 0.3, 1e3, 1e5], 200, method, start=start)
    assert extremes == pytest.approx([1, 1, 0, 0], abs=0.01)


class Many(Gaussian):
    def __init__(self, loads):
        self.loads = loads

    mean = property(lambda self: np.array([load.mean for load in self.loads]))
    std = property(lambda self: np.array([load.std for load in self.loads]))

    def moment(self, order):
        return np.array([load.moment(order) for load in self.loads])


@pytest.mark.parametrize("method", BY_MOMENTS)
def test_formulas_broadcast_over_loads(method):
    loads, levels = [Gaussian(BAND), Gaussian(fpx.Band(1, 1.1, 2), mean=1)], np.array([3.0, 5.0, 9.0])

    def curve(load, levels):
        return (
            methods.build("passage", method, load, DEFAULTS).log_cumulative_hazard(Barrier.at(levels, "both"), 100).log
        )

    assert curve(Many(loads), levels[:, None]) == pytest.approx(np.transpose([curve(load, levels) for load in loads]))


def test_vanmarcke_is_called_unsafe_only_where_it_is():
    """By simulation its hazard is 0.90 of the truth for the low-pass band, and 1.9 times it for the oscillator."""
    for spectrum, unsafe in ((fpx.Band(0, 1, 1), True), (fpx.OscillatorSpectrum(1, 0.01, 1), False)):
        report = fpx.exceedance(Gaussian(spectrum), 3.5, 1e3, side="both", method="vanmarcke")
        assert ("may-be-unsafe" in codes(report)) == unsafe


def test_clumps_are_noticed_where_the_bandwidth_misses_them():
    """By simulation, Poisson's hazard is 2.3 and 1.5 times too high for the first two, and right for the third."""
    ripple = fpx.Band(0.5, 1.5, 1) + fpx.Band(29, 31, 0.05)
    for spectrum, clumped in ((TWO_PEAKS, True), (ripple, True), (fpx.Band(0, 1, 1), False)):
        for method in ("poisson", "vanmarcke"):
            assert ("clumping" in codes(fpx.exceedance(Gaussian(spectrum), 3.5, 1e4, method=method))) == clumped


@pytest.mark.parametrize(
    ("method", "code"),
    [
        ("vanmarcke-modified", "may-be-unsafe"),
        ("der-kiureghian", "may-be-unsafe"),
        ("gumbel", "overstated"),
        ("envelope", "overstated"),
        ("lower-bound", "lower-bound"),
    ],
)
def test_methods_say_where_they_mislead(method, code):
    assert code in codes(fpx.exceedance(Gaussian(BAND), 5, 100, side="both", method=method))


@pytest.mark.parametrize(
    ("spec", "method", "cause"),
    [
        ("specs/oscillator.yaml", "energy-envelope", "lambda4"),
        ("specs/oscillator.yaml", "independent-peaks", "lambda4"),
        ("m.yaml", "simulation", "spectrum"),
        ("m.yaml", "correlated-amplitudes", "spectrum"),
        ("m.yaml", "lower-bound", "spectrum"),
    ],
)
def test_a_method_says_what_it_lacks_and_what_works(fpx, spec, method, cause):
    message = fpx.refuses(
        f"exceedance {spec} --level 4 --duration 1h --method {method}", {"moments": {"std": 1, "tz": "1 s"}}
    )
    assert cause in message
    assert "poisson" in message
    assert method not in message.partition("apply here")[2]
