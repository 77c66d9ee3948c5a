"""Sample paths, against the covariance of their spectrum, and the runner, against known means."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

import fpx
from fpx import notices
from fpx.simulation import runner
from fpx.simulation.channels import Channels
from fpx.simulation.paths import FinitePaths, channels_of, stream, stream_channels
from fpx.simulation.spells import unsafe_spells
from fpx.spectra.base import cross_moment
from fpx.spectra.parametric import Kaimal


@pytest.mark.parametrize(
    "spectrum",
    [
        fpx.OscillatorSpectrum(6, 0.01, 1),
        fpx.OscillatorSpectrum(6, 1e-5, 1),
        fpx.Jonswap(4, 1),
        fpx.Band(6, 6.001, 1),
        fpx.Band(5, 7, 1),
        fpx.Band(0.05, 0.07, 0.8) + fpx.Band(5, 7, 0.6),
    ],
)
@pytest.mark.parametrize("count", [50, 2000])
def test_the_mean_path_given_a_value_is_the_covariance(spectrum, count):
    step = channels_of(spectrum).step()
    mean = FinitePaths(channels_of(spectrum), count, step, at=10).given(
        np.zeros((1, 1, count)), 0, np.array([[1.0, 0]])
    )
    assert mean[0, 0] == pytest.approx(spectrum.covariance((np.arange(count) - 10) * step), abs=0.008)


@pytest.mark.parametrize(
    ("spectrum", "step"),
    [(fpx.Jonswap(4, 10), 0.5), (fpx.Jonswap(4, 10), 13), (Kaimal(1, 100, 20), 1), (fpx.Band(5, 7, 1), 1e4)],
)
def test_a_stream_has_the_covariance_at_any_step(spectrum, step):
    x = np.concatenate(list(stream(spectrum, 200_001, step, np.random.default_rng(1))))
    assert len(x) == 200_001
    measured = [np.mean(x[lag:] * x[: len(x) - lag]) for lag in range(4)]
    assert measured == pytest.approx(spectrum.covariance(np.arange(4) * step), abs=0.025)


def test_a_stream_has_no_seams():
    blocks = list(stream(fpx.Band(0.5, 1, 1), 900_000, 0.05, np.random.default_rng(2)))
    assert len(blocks) > 2
    assert np.abs(np.diff(np.concatenate(blocks), 2)).max() < 6 * 0.05**2


def test_channels_keep_the_phase_between_them():
    load, mount = fpx.Band(1, 12, 1), fpx.Oscillator(6, 0.1)
    channels = Channels.driven([(load, lambda omega: np.stack([omega**0, mount.response(omega)], axis=1))], mount)
    slope_by_value = (1j * cross_moment(load, mount, None, 1)).real
    paths, rng = FinitePaths(channels, 100, 0.01, at=40), np.random.default_rng(3)
    assert paths.state_covariance[3, 0] == pytest.approx(slope_by_value, rel=0.01)
    held = paths.given(*paths.draw_with_state(3, rng), np.array([1.0, 2, 3, 4]))
    assert held[:, :, 40] == pytest.approx(np.tile([1, 2], (3, 1)))
    assert (held[:, :, 41] - held[:, :, 39]) / 0.02 == pytest.approx(np.tile([3, 4], (3, 1)), abs=0.06)
    x, y = np.hstack(list(stream_channels(channels, 100_000, 0.03, rng)))
    assert np.mean(np.gradient(y, 0.03) * x) == pytest.approx(slope_by_value, rel=0.08)


@pytest.mark.parametrize(("level", "spells"), [(0.9995, 20), (1.0005, 0), (-0.9995, 21), (-1.0005, 1)])
def test_peaks_and_dips_between_samples_are_found(level, spells):
    """Twenty cycles of a unit sine at 12.3 points a cycle, which mostly miss its tops."""
    path = np.sin(math.tau * (np.arange(251) - 2) / 12.3)[None]
    assert len(unsafe_spells(path, -np.inf, level).starts) == spells


def exponentials(size, rng):
    return rng.exponential([1.0, 4.0], (size, 2))


def test_the_runner_meets_the_accuracy_with_the_right_error():
    settings = fpx.Settings(accuracy=0.005)
    mean, ratio = runner.mean(exponentials, settings, points=100), runner.ratio(exponentials, settings, points=100)
    assert mean.value == pytest.approx([1, 4], rel=0.015)
    assert mean.error == pytest.approx(np.array([1, 4]) / math.sqrt(mean.count), rel=0.03)
    assert ratio.error == pytest.approx(0.25 * math.sqrt(2 / ratio.count), rel=0.03)
    assert 0.004 < ratio.error / ratio.value <= 0.005


def test_the_result_does_not_depend_on_the_threads(monkeypatch):
    results = []
    for cores in (1, 4):
        monkeypatch.setattr(runner, "usable_cores", lambda cores=cores: cores)
        results.append(runner.mean(exponentials, fpx.Settings(), points=1000).value.tolist())
    assert results[0] == results[1]


def test_what_is_never_seen_ends_the_run():
    result = runner.mean(lambda size, rng: np.zeros(size), fpx.Settings(), points=100)
    assert (result.value, runner.relative(result)) == (0, np.inf)


def test_too_much_memory_is_refused():
    with pytest.raises(runner.OutOfReachError, match="GB"):
        runner.mean(exponentials, fpx.Settings(), points=1e9)


def test_a_run_found_too_long_after_the_first_seconds_gives_what_it_has(monkeypatch):
    """On a clock of the test's own, each sample takes 0.1 s, and the question has been at work for 29 s."""
    drawn = []

    def draw(size, rng):
        drawn.append(size)
        return rng.normal(1, 2, size)

    monkeypatch.setattr(runner, "usable_cores", lambda: 1)
    monkeypatch.setattr(runner, "time", SimpleNamespace(thread_time=lambda: 0.1 * sum(drawn)))
    monkeypatch.setattr(notices, "seconds_at_work", lambda: 29.0)
    with notices.gather() as raised:
        result = runner.mean(draw, fpx.Settings(), points=1e6)
    assert [notice.code for notice in raised.warnings] == ["accuracy-not-reached"]
    assert result.count < 500
    assert result.error == pytest.approx(2 / result.count**0.5, rel=0.15)


@pytest.mark.parametrize("slow", [1e-3, 1e-5])
def test_what_is_slower_than_the_longest_filter_keeps_its_period(monkeypatch, slow):
    """A flat band has the covariance cos(centre t) sinc(half width t). Without the fast part the path is smooth."""
    monkeypatch.setattr("fpx.simulation.paths._MOST_TAPS", 4096)
    count, rng = min(round(2000 / slow), 3_000_000), np.random.default_rng(0)
    spectrum = fpx.Band(1, 2, 0.01) + fpx.Band(0.8 * slow, 1.2 * slow, 1)
    x = np.concatenate(list(stream(spectrum, count, 1.0, rng)))
    assert len(x) == count
    assert np.abs(np.diff(x)).max() < 0.1
    for phase in (0.3, math.pi / 2, math.pi):
        lag = round(phase / slow)
        expected = math.cos(phase) * np.sinc(0.2 * phase / math.pi)
        assert np.corrcoef(x[lag:], x[:-lag])[0, 1] == pytest.approx(expected, abs=0.15)
    if slow == 1e-3:
        assert x.std() == pytest.approx(1, rel=0.1)


def test_many_channels_keep_their_slow_part(monkeypatch):
    monkeypatch.setattr("fpx.simulation.paths._MOST_TAPS", 4096)
    load, gains = fpx.Band(1, 2, 0.01) + fpx.Band(0, 1e-3, 1), np.arange(1.0, 5)
    channels = Channels.driven([(load, lambda omega: np.outer(omega**0, gains))])
    x = np.hstack(list(stream_channels(channels, 200_000, 1.0, np.random.default_rng(0))))
    assert np.abs(x[3] - 4 * x[0]).max() < 1e-3
    assert np.corrcoef(x[0, 1000:], x[0, :-1000])[0, 1] == pytest.approx(math.sin(1), abs=0.07)
