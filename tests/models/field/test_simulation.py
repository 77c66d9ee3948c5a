import numpy as np
import pytest

import fpx
from fpx.models.field.correlation import BrokenLineField, MaternField, SquaredExponentialField
from fpx.models.field.domain import Box, Interval, Region, ellipse, rectangle
from fpx.models.field.process import Field
from fpx.models.field.profile import Profile
from fpx.models.field.sea import Sea
from fpx.spectra.spreading import Cos2s
from models.field.surfaces import Waves, assert_count_agrees, smooth_fields

UNIT = SquaredExponentialField([1, 1])
SQUARE = Region(rectangle(6, 6))
STORM = fpx.Jonswap(hs=4, tp=10, cutoff=1.2)


def simulated(field, level, duration=None, *, side="upper", **settings):
    report = fpx.exceedance(field, level, duration, side=side, method="simulation", settings=fpx.Settings(**settings))
    return report["probability"], report["standard_error"]


def test_square_against_a_million_plain_samples():
    probability, error = simulated(Field(UNIT, SQUARE), [2.5, 3, 4])
    assert np.all(np.abs(probability - [0.295202, 0.094285, 0.003684]) < 3.5 * error + 6e-5)
    assert np.all(error < 0.0201 * probability)


HIGH = {
    "deep tail": (Field(UNIT, Region(rectangle(2, 2))), 12, "upper"),
    "interval": (
        Field(SquaredExponentialField([1]), Interval(0, 10), mean=Profile([0, 1, -1], x=[0, 3.3, 10])),
        5,
        "both",
    ),
    "box": (Field(SquaredExponentialField([1, 1, 2]), Box(1, 1, 2)), -4.5, "lower"),
    "steep level on a curved side": (Field(UNIT, Region(ellipse(6, 4)), mean=Profile([0, 9], x=[0, 6])), 13.5, "upper"),
    "sliver": (Field(UNIT, Region([[0, 0], [4, 3], [4, 3.001]])), 5, "upper"),
    "hole": (Field(UNIT, Region(rectangle(3, 3), [[[0.4, 0.4], [2.6, 0.5], [1.5, 2.5]]])), 5, "upper"),
    "offset": (Field(UNIT, SQUARE, std=Profile([1, 0.5], y=[0, 6]), offset=0.6), 6, "upper"),
    "matern": (Field(MaternField(4, [1, 2], 0.5), Region(rectangle(3, 3))), 5, "upper"),
}


@pytest.mark.parametrize("case", HIGH)
def test_high_levels_against_the_euler_characteristic(case):
    """Whose error falls faster than the probability: Taylor, Takemura and Adler (2005)."""
    field, level, side = HIGH[case]
    probability, error = simulated(field, level, side=side)
    exact = fpx.exceedance(field, level, side=side, method="euler")["probability"]
    assert abs(probability - exact) < 3.5 * error


@pytest.mark.parametrize("structure", [MaternField(1.5, [1]), BrokenLineField(5, 0.7, [2])])
def test_rough_lines_against_counts(structure):
    x = np.linspace(0, 2, 201)
    factor = np.linalg.cholesky(structure.along(0, x[:, None] - x) + 1e-10 * np.eye(201)).astype("f4")
    paths = np.random.default_rng(3).standard_normal((40000, 201), dtype=np.float32) @ factor.T
    probability, _ = simulated(Field(structure, Interval(0, 2)), 2.0, accuracy=0.005)
    assert_count_agrees(probability[0], paths.max(axis=1) > 2.0, allowance=0.005)


def test_mean_maximum_with_an_offset_against_counts():
    x = np.linspace(0, 3, 49)
    highest = smooth_fields(4000, x, x).max(axis=(1, 2))
    report = fpx.maximum(Field(UNIT, Region(rectangle(3, 3)), offset=0.5), method="simulation")
    assert report["mean"] == pytest.approx(highest.mean(), abs=0.05)
    assert report["std"] == pytest.approx(np.hypot(highest.std(), 0.5), rel=0.05)


def test_space_and_time_against_counts_on_a_sum_of_waves():
    waves = Waves(STORM, s=5, direction=0.5)
    grid = np.linspace(0, 30, 13), np.linspace(0, 20, 7), np.linspace(0, 20, 101)
    exceeded = waves.highest(waves.weights(3000), *grid) > 2.6
    deck = Field(Sea(STORM, Cos2s(5), 0.5), Region(rectangle(30, 20)), duration=20)
    assert_count_agrees(simulated(deck, 2.6, accuracy=0.03)[0][0], exceeded, allowance=0.03)
    assert_count_agrees(fpx.exceedance(deck, 2.6)["probability"][0], exceeded, allowance=0.1)


def test_a_small_deck_is_a_point():
    """Rice's rate for the same spectrum, and for a long duration the simulation of that one record."""
    spot, point = Field(Sea(STORM, Cos2s(5), dimension=1), Interval(0, 1e-3)), fpx.Gaussian(STORM)
    assert fpx.return_period(spot, 5)["return_period"] == pytest.approx(
        fpx.return_period(point, 5)["return_period"], rel=1e-3
    )
    record = fpx.exceedance(point, 3.5, 3600, method="simulation")
    probability, error = simulated(spot, 3.5, 3600)
    assert abs(probability - record["probability"]) < 3.5 * np.hypot(error, record["standard_error"])


def test_return_period_and_safe_start_of_a_moving_field():
    field = Field(SquaredExponentialField([1], time_scale=2.0), Interval(0, 4))
    report = fpx.return_period(field, 5, method="simulation")
    exact = fpx.return_period(field, 5, method="euler")["return_period"]
    assert abs(report["return_period"] - exact) < 3.5 * report["standard_error"]
    probability, error = simulated(field, 5, 1.0, start="safe", accuracy=0.04)
    assert abs(probability - 1 / exact) < 3.5 * error
    assert fpx.exceedance(field, 5, 1.0, settings=fpx.Settings(start="safe"))["probability"] == pytest.approx(
        1 / exact, rel=1e-4
    )


def test_a_seed_repeats_and_a_certain_event_ends():
    field = Field(UNIT, SQUARE)
    first, again, other = (simulated(field, 3.5, seed=seed, accuracy=0.1)[0] for seed in (1, 1, 2))
    assert first == again != other
    assert simulated(field, -3)[0] > 0.99
