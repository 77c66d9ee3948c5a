"""The rare-event simulation, against plain counting on paths made another way, exact limits and reference runs."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import linalg, signal, stats

import fpx
from fpx.models.gaussian.process import Gaussian
from fpx.simulation import runner

OSCILLATOR = fpx.OscillatorSpectrum(math.tau, 0.05, 1)


def simulated(load, level, duration, side="upper", **settings):
    report = fpx.exceedance(load, level, duration, side=side, method="simulation", settings=fpx.Settings(**settings))
    return report["probability"], report["standard_error"]


@pytest.fixture(scope="module")
def cycles():
    """The oscillator by its exact recursion in time, as 60000 rows of one cycle at 64 points."""
    drift = linalg.expm(np.array([[0, 1], [-1, -0.1]]) * math.tau / 64)
    kicks = np.linalg.cholesky(np.eye(2) - drift @ drift.T)
    values, vectors = np.linalg.eig(drift)
    noise = np.random.default_rng(5).standard_normal((64 * 60100, 2)) @ np.linalg.solve(vectors, kicks)[0]
    return 2 * (vectors[0, 0] * signal.lfilter([1], [1, -values[0]], noise)).real.reshape(-1, 64)[100:]


@pytest.mark.parametrize(
    ("level", "count", "side", "mean", "start"),
    [
        (2.0, 1, "upper", 0, "stationary"),
        (0.8, 1, "both", 0, "safe"),
        (2.5, 10, "both", 0.3, "stationary"),
        (-1.5, 5, "lower", 0.5, "safe"),
        (1.5, 10, "upper", 0, "stationary"),
        (3.2, 60, "both", 0, "stationary"),
    ],
)
def test_against_plain_counting(cycles, level, count, side, mean, start):
    load = cycles + mean
    unsafe = {"upper": load > level, "lower": load < level, "both": np.abs(load) > level}[side]
    failed = np.convolve(unsafe.any(axis=1), np.ones(count), "valid") > 0
    counted = failed[~unsafe[: len(failed), 0]].mean() if start == "safe" else failed.mean()
    counting_error = math.sqrt(counted * (1 - counted) * (count + 3) / len(cycles))
    value, error = simulated(Gaussian(OSCILLATOR, mean), level, count, side, start=start, accuracy=0.01)
    assert error <= 0.01 * value
    assert value == pytest.approx(counted, abs=3 * math.hypot(error[0], counting_error))


@pytest.mark.parametrize(
    ("spectrum", "duration", "side", "reference"),
    [
        (fpx.OscillatorSpectrum(math.tau, 0.01, 1), 100, "both", [0.01772, 1.436e-6]),
        (OSCILLATOR, 100, "upper", [0.02877, 1.493e-6]),
        (fpx.Jonswap(4, 11), 1200, "both", [0.07761, 4.189e-6]),
        (
            fpx.SpectrumTable(
                math.tau * np.array([0.09, 0.1, 0.11, 0.9, 1, 1.1]), np.array([0, 70, 0, 0, 3, 0]) / math.tau, "linear"
            ),
            200,
            "both",
            [0.03189, 2.766e-6],
        ),
    ],
)
def test_against_an_independent_program(spectrum, duration, side, reference):
    """Its figures come from 60000 conditioned paths, and are good to 0.5 %."""
    value, error = simulated(Gaussian(spectrum), [4, 6], duration, side)
    assert np.all(np.abs(value - reference) < 3 * np.hypot(error, 0.005 * value))


def test_a_line_exceeds_as_its_one_rayleigh_amplitude():
    value, error = simulated(Gaussian(fpx.Band(6, 6.000001, 1)), [1, 3, 7.5], 20, accuracy=0.03)
    assert np.all(np.abs(value - np.exp(-0.5 * np.array([1, 3, 7.5]) ** 2)) < 3 * error)


def test_the_interval_holds_the_truth_about_95_times_in_100():
    line = Gaussian(fpx.Band(6, 6.000001, 1))
    runs = np.array([simulated(line, 3, 6, seed=seed) for seed in range(100)])[:, :, 0]
    held = np.count_nonzero(np.abs(runs[:, 0] - math.exp(-4.5)) < 1.96 * runs[:, 1])
    assert stats.binom.ppf(0.002, 100, 0.95) <= held <= stats.binom.ppf(0.998, 100, 0.95)


def test_the_hazard_of_clumped_crossings():
    """Counted over a million cycles: 0.115 of Poisson's. Lutes and Sarkani (2009) give 0.10 or 0.11."""
    load = Gaussian(fpx.OscillatorSpectrum(math.tau, 0.01, 1))
    report = fpx.return_period(load, 2, side="both", method="simulation", settings=fpx.Settings(accuracy=0.03))
    assert report["return_period"] == pytest.approx(32.126, rel=0.09)


def test_rare_levels_of_a_wide_band_are_poisson_over_any_time():
    load, duration = Gaussian(fpx.Band(0, 1, 1e-9), mean=5e-9), [1e-3, 10, 1e4 * fpx.YEAR]
    assert simulated(load, 15e-9, duration)[0] == pytest.approx(
        fpx.exceedance(load, 15e-9, duration)["probability"], rel=0.005, abs=0
    )


def test_levels_that_are_certain_or_impossible():
    value, error = simulated(Gaussian(OSCILLATOR), [-50, -3, 0, 1, 1e3], 30)
    assert value == pytest.approx([1, 1, 1, 1, 0], abs=0.01)
    assert np.all(error < 0.02)


def test_a_safe_start_that_is_rare():
    """Within a tenth of a cycle a load that starts below -3 sigma crosses once at most, so its two ends decide."""
    r = float(OSCILLATOR.covariance(0.1))
    stays = stats.multivariate_normal.cdf([-3, -3], cov=[[1, r], [r, 1]], abseps=1e-8) / stats.norm.cdf(-3)
    value, error = simulated(Gaussian(OSCILLATOR), -3, 0.1, start="safe", accuracy=0.05)
    assert abs(value - (1 - stays)) < 3 * error < 0.15


def test_design_level_and_maximum_agree_with_counting(cycles):
    maxima = cycles.max(axis=1).reshape(-1, 20).max(axis=1)
    load = Gaussian(OSCILLATOR)
    row = fpx.maximum(load, 20, method="simulation").rows[0]
    assert (row["mean"], row["std"]) == pytest.approx((maxima.mean(), maxima.std()), abs=0.03)
    level = fpx.design_level(load, duration=20, probability=0.1, method="simulation")["level"]
    assert level == pytest.approx(np.quantile(maxima, 0.9), abs=0.07)


def test_a_seed_repeats_and_another_differs():
    runs = [simulated(Gaussian(OSCILLATOR), 4, 10, seed=seed)[0] for seed in (7, 7, 8)]
    assert runs[0] == runs[1] != runs[2]


def test_an_accuracy_out_of_reach_is_refused_with_its_cost(fpx):
    message = fpx.refuses(
        "exceedance specs/oscillator.yaml --level 4 --duration 5s --method simulation --accuracy 1e-7"
    )
    assert "samples" in message
    assert "--accuracy" in message


def test_a_costly_run_is_refused_after_its_first_samples(monkeypatch):
    """On a clock of the test's own, each sample takes 0.1 s. A spread of 2 then needs 1e4 of them."""
    drawn = []

    def draw(size, rng):
        drawn.append(size)
        return rng.normal(1, 2, size)

    monkeypatch.setattr(runner, "usable_cores", lambda: 1)
    monkeypatch.setattr(runner, "time", SimpleNamespace(thread_time=lambda: 0.1 * sum(drawn)))
    with pytest.raises(runner.OutOfReachError, match="2 min"):
        runner.mean(draw, fpx.Settings(), points=1e6)
    assert sum(drawn) < 100
