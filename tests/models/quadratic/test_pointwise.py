"""Envelopes, Stokes waves and general forms, against Rychlik's formulas and counts."""

import math

import numpy as np
import pytest

import fpx as library
from fpx.models.quadratic.pointwise import Envelope, General, IndependentTerms, Stokes
from fpx.spectra.parametric import Band, OscillatorSpectrum
from fpx.spectra.sea_states import Jonswap
from synthesis import GRAVITY, Synthesis, assert_counts, assert_windows, upcrossings, windows

POINTS = 1 << 20
SWELL = Jonswap(8, 12, 7, cutoff=0.9)


def rates(process, levels, method=None):
    return library.crossing_rate(process, levels, method=method).results["rate"]


@pytest.fixture(scope="module")
def swell():
    """The sea and its Hilbert transform, 0.3 s apart."""
    synthesis = Synthesis(SWELL, POINTS, 0.3)
    return synthesis.through(), synthesis.through(-1j)


@pytest.mark.parametrize(("method", "tolerance"), [("poisson", 1e-5), ("saddlepoint", 3e-3)])
def test_envelope_has_the_rate_of_equation_2_9(fpx, method, tolerance):
    spectrum = {"type": "oscillator", "frequency": "1 Hz", "damping": 0.05, "std": 1}
    found = fpx.ask(
        f"crossing-rate m.yaml --level 1,5 --method {method}", {"quadratic": {"type": "envelope", "spectrum": spectrum}}
    )
    assert found["rate"] == pytest.approx([0.3734155, 1.147172e-05], rel=tolerance)


def test_envelope_matches_counts(swell):
    envelope, record, levels = Envelope(SWELL, mean=1.0), 1 + np.hypot(*swell), np.array([2.0, 3, 5, 7])
    assert_counts(upcrossings(record, levels), rates(envelope, levels) * POINTS * 0.3, 1.2)
    assert (envelope.mean, envelope.std) == pytest.approx((record.mean(), record.std()), rel=0.01)
    scores = (record - record.mean()) / record.std()
    assert envelope.shape() == pytest.approx((np.mean(scores**3), np.mean(scores**4)), rel=0.05)
    speeds = np.diff(record)[(record[:-1] < 3) & (record[1:] >= 3)] / 0.3
    row = library.crossing_rate(envelope, 3, min_speed=0.3).rows[0]
    assert (row["mean_speed"], row["share"]) == pytest.approx((speeds.mean(), np.mean(speeds > 0.3)), rel=0.03)
    for side, level in (("upper", 7.0), ("lower", 1.4)):
        row = library.exceedance(envelope, level, 150, side=side, method="simulation").rows[0]
        spans = windows(record, 0.3, 150)
        assert_windows(row, spans.max(axis=1) > level if side == "upper" else spans.min(axis=1) < level)


def test_a_rippling_envelope_is_warned_of():
    envelope = Envelope(OscillatorSpectrum(math.tau, 0.01, 1.0))
    default = library.return_period(envelope, 3.5)
    simulated = library.return_period(envelope, 3.5, method="simulation", settings=library.Settings(accuracy=0.05))
    assert simulated.rows[0]["return_period"] > 1.3 * default.rows[0]["return_period"]
    assert [notice.code for notice in default.warnings] == ["clumping"]


def test_stokes_waves_match_counts(swell):
    x, x_hat = swell
    record = x + (math.tau / 12) ** 2 / (2 * GRAVITY) * (x**2 - x_hat**2)
    stokes, levels = Stokes(SWELL), np.array([-5.0, 0, 4, 6.5])
    for method in ("poisson", "saddlepoint"):
        assert_counts(upcrossings(record, levels), rates(stokes, levels, method) * POINTS * 0.3)
    row = library.exceedance(stokes, 6.0, 200, method="simulation").rows[0]
    assert_windows(row, windows(record, 0.3, 200).max(axis=1) > 6.0)


def test_stokes_waves_warn_of_a_wide_band(fpx):
    model = {"quadratic": {"type": "stokes", "spectrum": {"type": "jonswap", "hs": 7, "tp": 11}}}
    assert fpx.ask("describe m.yaml", model).codes == ["wide-band"]
    assert "too steep" in fpx.refuses("describe m.yaml --set quadratic.spectrum.tp=5")


def test_independent_terms_match_counts():
    spectra = [Band(4, 6, 2.0), Band(0.1, 1, 0.5)]
    first, second = (Synthesis(spectrum, POINTS, 0.04, seed).through() for seed, spectrum in enumerate(spectra))
    record = 3 + first + 0.1 * first**2 - 2 * second**2
    load, levels = IndependentTerms([1, 0], [0.1, -2], spectra, mean=3.0), np.array([-2.0, 3, 9])
    assert_counts(upcrossings(record, levels), rates(load, levels) * POINTS * 0.04, 4, bias=0.02)
    row = library.exceedance(load, 11.0, 20, method="simulation").rows[0]
    assert_windows(row, windows(record, 0.04, 20).max(axis=1) > 11.0)


def test_cross_covariance_follows_equation_2_7():
    """Three filters of one load, whitened, with the covariances measured on the record."""
    synthesis = Synthesis(Band(0.5, 2, 1.0), POINTS, 0.1)
    gains = np.array([np.ones(synthesis.omega.size), -1j * np.ones(synthesis.omega.size), synthesis.omega])
    paths = np.array([synthesis.through(gain) for gain in gains])
    slopes = np.array([synthesis.through(1j * synthesis.omega * gain) for gain in gains])
    whitening = np.linalg.inv(np.linalg.cholesky(paths @ paths.T / POINTS))
    z, speeds = whitening @ paths, whitening @ slopes
    linear, squares = np.array([1.0, 0.7, -0.5]), np.array([0.3, -0.2, 0.1])
    load = General(linear, squares, speeds @ speeds.T / POINTS, z @ speeds.T / POINTS)
    levels = np.array([-2.5, 0, 4])
    assert_counts(upcrossings(linear @ z + squares @ z**2, levels), rates(load, levels) * POINTS * 0.1)


def test_general_form_of_remark_3_is_the_squared_envelope(fpx):
    block = {"squares": [1, 1], "derivative_covariance": [[4, 0], [0, 4]], "cross_covariance": [[0, 1.8], [-1.8, 0]]}
    found = fpx.ask("crossing-rate m.yaml --level 9", {"quadratic": {"type": "general", **block}})
    assert found["rate"] == pytest.approx([math.sqrt((4 - 1.8**2) * 9 / math.tau) * math.exp(-4.5)], rel=1e-3)
    assert "Give `spectra`" in fpx.refuses("return-period m.yaml --level 9 --method simulation")


def test_saddlepoint_is_exact_for_a_gaussian_load():
    load = General([3.0, 4.0], [0, 0], np.eye(2) * math.tau**2, mean=1.0)
    assert rates(load, [1.0, 26.0], "saddlepoint") == pytest.approx([1.0, math.exp(-12.5)], rel=1e-8)


def test_saddlepoint_says_where_it_is_poor():
    """Where a square takes over from the linear part, the tilted load is far from Gaussian."""
    load = General([1.0, 0.0], [0.0, 0.04], np.diag([1.0, 0.01]))
    report = library.crossing_rate(load, np.arange(12.0, 18.0), method="saddlepoint")
    assert np.abs(report.results["rate"] / rates(load, np.arange(12.0, 18.0)) - 1).max() > 0.1
    assert [notice.code for notice in report.warnings] == ["saddlepoint-error"]


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ({"derivative_covariance": None}, "missing spectra or derivative_covariance"),
        ({"linear": [1]}, "1 linear coefficients but 2 squares"),
        ({"squares": [0, 0]}, "no variance"),
        ({"derivative_covariance": [[1, 0], [0]]}, "2 rows of 2"),
        ({"derivative_covariance": [[1, 0.5], [0, 1]]}, "must be symmetric"),
        ({"cross_covariance": [[0, 1], [1, 0]]}, "must be antisymmetric"),
        ({"cross_covariance": [[0, 2], [-2, 0]]}, "no process has these covariances"),
        ({"cross_covariance": [[0, 1], [-1, 0]]}, "never changes"),
        ({"spectra": [{"type": "jonswap", "hs": 1, "tp": 5}]}, "one or the other"),
    ],
)
def test_bad_general_forms(fpx, block, words):
    sound = {"type": "general", "squares": [1, 1], "derivative_covariance": [[1, 0], [0, 1]]}
    assert words in fpx.refuses("describe m.yaml", {"quadratic": sound | block})
