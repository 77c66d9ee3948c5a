"""Invariants that hold for every kind of model, by its default method."""

import math
from functools import cache

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import fpx
from conftest import ROOT
from fpx_cli.commands.options import ModelOptions
from fpx_cli.specs.document import parse_document

STATIONARY = ["jonswap", "shaker", "covariance", "strain-gauge", "wind-pressure", "site", "mission", "bracket", "bolt"]
STATIONARY += ["air-gap", "wave-groups", "bow-slamming", "system"]
BOUNDED_IN_TIME = ["firm-ground", "gust-matrix", "beam-third-point", "deck"]
FEW = settings(max_examples=6)
sigmas = st.floats(1.5, 9)


@cache
def example(name):
    return ModelOptions(str(ROOT / "specs" / f"{name}.yaml")).load().process


def level_at(process, count):
    origin, unit = process.sigma_basis()
    return origin + np.asarray(count) * unit


@pytest.mark.parametrize("name", STATIONARY)
@FEW
@given(count=sigmas, cycles=st.floats(0.5, 1e6), growth=st.floats(1.01, 30))
def test_probability_is_one_falls_with_the_level_and_grows_with_the_duration(name, count, cycles, growth):
    process = example(name)
    durations = np.array([1, growth]) * cycles * process.zero_crossing_period
    levels = level_at(process, count + np.array([-3, -1, -0.2, 0, 0.01, 2]))
    probability = fpx.exceedance(process, levels, durations)["probability"].reshape(len(levels), 2)
    assert np.all((probability >= 0) & (probability <= 1))
    assert np.all(probability[1:] <= probability[:-1] * (1 + 1e-6))
    assert np.all(probability[:, 1] >= probability[:, 0] * (1 - 1e-6))


@pytest.mark.parametrize("name", BOUNDED_IN_TIME)
@FEW
@given(count=sigmas)
def test_probability_falls_with_the_level_over_a_models_own_extent(name, count):
    process = example(name)
    probability = fpx.exceedance(process, level_at(process, count + np.array([-3, -1, 0, 0.01, 2])))["probability"]
    assert np.all((probability >= 0) & (probability <= 1))
    assert np.all(probability[1:] <= probability[:-1] * (1 + 1e-6))


@pytest.mark.parametrize("name", STATIONARY + BOUNDED_IN_TIME)
@FEW
@given(digits=st.floats(0.5, 11))
def test_design_level_and_exceedance_invert_each_other(name, digits):
    process, risk = example(name), 10**-digits
    duration = None if name in BOUNDED_IN_TIME else 2000 * process.zero_crossing_period
    level = fpx.design_level(process, duration=duration, probability=risk)["level"]
    assert fpx.exceedance(process, level, duration)["probability"] == approx([risk], rel=1e-4, abs=0)


@pytest.mark.parametrize("name", STATIONARY)
@FEW
@given(digits=st.floats(2, 11))
def test_design_level_and_return_period_invert_each_other(name, digits):
    process = example(name)
    period = 10**digits * process.zero_crossing_period
    assert fpx.return_period(process, fpx.design_level(process, period)["level"])["return_period"] == approx(
        [period], rel=1e-4
    )


# In each, S is the size of the load, and F1 and F2 are frequencies of 1 and 2 Hz.
BAND = "{type: band, from: F1, to: F2, std: S}"
SCALABLE = {
    "gaussian": f"{{spectrum: {BAND}, mean: S, transfer: {{type: oscillator, frequency: F2, damping: 0.1}}}}",
    "translation": f"{{spectrum: {BAND}, transform: {{type: hermite, skewness: 0.3, kurtosis: 4}}}}",
    "stress": f"stress: {{sources: [{{spectrum: {BAND}, stress: {{sxx: 1, sxy: 0.4j}}}}], mean: {{syy: S}}}}",
    "quadratic": f"quadratic: {{type: envelope, spectrum: {BAND}}}",
    "climate": f"climate: {{states: [{{weight: 3, model: {{spectrum: {BAND}}}}}, "
    f"{{weight: 1, model: {{spectrum: {BAND}, mean: S}}}}]}}",
    "transient": f"transient: {{duration: 20 s, modulated: {{model: {{spectrum: {BAND}}}, "
    "envelope: {points: [[0 s, 0], [5 s, 1], [20 s, 0.2]]}}}",
    "field": "field: {correlation: {type: squared-exponential, scale: 1}, std: S, domain: {rectangle: [6, 6]}}",
}


def level_of(kind, size, frequencies=("1 Hz", "2 Hz"), **how):
    text = SCALABLE[kind].replace("S", repr(size)).replace("F1", frequencies[0]).replace("F2", frequencies[1])
    process = ModelOptions().load(parse_document(yaml.safe_dump(yaml.safe_load(text)), kind)).process
    duration = None if kind in ("transient", "field") else 20
    return fpx.design_level(process, duration=duration, probability=1e-3, **how)["level"][0]


@pytest.mark.parametrize("kind", SCALABLE)
def test_hertz_and_radians_agree(kind):
    assert level_of(kind, 1.0, (f"{math.tau!r} rad/s", f"{2 * math.tau!r} rad/s")) == approx(
        level_of(kind, 1.0), rel=1e-9
    )


@pytest.mark.parametrize("kind", SCALABLE)
@pytest.mark.parametrize("method", [None, "simulation"])
def test_scaling_the_load_scales_the_answer(kind, method):
    how = {"method": method, "settings": fpx.Settings(accuracy=0.2)}
    plain = level_of(kind, 1.0, **how)
    for size in (1e-9, 1e9):
        assert level_of(kind, size, **how) == approx(size * plain, rel=0.02 if method else 1e-6, abs=0)
