"""The stress at slams, against Ochi's formula, quadrature, and slams found on a record."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import fpx as library
from fpx.models.slamming.process import Slamming
from fpx.spectra.parametric import Band
from fpx.spectra.sea_states import Jonswap
from fpx.spectra.transfer import Chain, Derivative, Gain, Oscillator
from synthesis import Synthesis, assert_counts, assert_windows

SEA, STEP = Jonswap(7, 9, 5, cutoff=2.5), 0.15
MOTION = Oscillator(0.75, 0.08, "base", "relative-acceleration")
STRESS = Chain([Oscillator(0.7, 0.3), Gain(25)])


def ship(coefficient=1.0):
    return Slamming(SEA, 9, coefficient, motion=MOTION, stress=STRESS, min_speed=4, mean=20)


@pytest.fixture(scope="module")
def slams():
    """The time, the speed and the wave stress of each slam, and the length of the record."""
    sea = Synthesis(SEA, 1 << 21, STEP)
    motion = MOTION.response(sea.omega)
    height = sea.through(motion) - 9
    index = np.flatnonzero((height[:-1] > 0) & (height[1:] <= 0))
    times = index + height[index] / (height[index] - height[index + 1])
    marks = (sea.through(gains) for gains in (-1j * sea.omega * motion, STRESS.response(sea.omega)))
    speeds, stresses = (np.interp(times, np.arange(sea.points), mark) for mark in marks)
    return times[speeds > 4] * STEP, speeds[speeds > 4], 20 + stresses[speeds > 4], sea.duration


@pytest.mark.parametrize("coefficient", [1.0, -3.0])
def test_rates_and_moments_match_counts(slams, coefficient):
    _, speeds, stresses, duration = slams
    load, totals = ship(coefficient), stresses + coefficient * speeds**2
    assert (load.mean, load.std) == pytest.approx((totals.mean(), totals.std()), abs=0.04 * load.std)
    levels = np.quantile(totals, [0.03, 0.5, 0.97])
    for side, beyond in (("upper", totals > levels[:, None]), ("lower", totals < levels[:, None])):
        expected = library.crossing_rate(load, levels, side=side).results["rate"] * duration
        assert_counts(beyond.sum(axis=1), expected, 3)


@pytest.mark.parametrize(("coefficient", "side"), [(1.0, "upper"), (-3.0, "lower"), (-3.0, "both")])
def test_simulation_matches_counts(slams, coefficient, side):
    times, speeds, stresses, duration = slams
    totals = stresses + coefficient * speeds**2
    heights = {"upper": totals, "lower": -totals, "both": np.abs(totals)}[side]
    height, count = np.quantile(heights, 0.85), int(duration // 100)
    exceeded = np.bincount((times[heights > height] // 100).astype(int), minlength=count + 1)[:count] > 0
    level = -height if side == "lower" else height
    assert_windows(library.exceedance(ship(coefficient), level, 100, side=side, method="simulation").rows[0], exceeded)
    default = library.exceedance(ship(coefficient), level, 100, side=side)
    assert default.rows[0]["probability"] > 1.15 * exceeded.mean()
    assert "clumping" in [notice.code for notice in default.warnings]


@pytest.mark.parametrize("scale", [1e-9, 1.0, 1e9])
def test_whipping_alone_has_ochis_exponential_law(scale):
    motion = library.Gaussian(SEA)
    levels = np.array([1.0, 10, 100, 2500])
    speeds_squared = np.maximum(levels / 2, 1.5**2)
    expected = motion.log_rate(np.array(3.0)) - speeds_squared / (2 * motion.moment(2))
    assert Slamming(SEA, 3, 2 * scale, min_speed=1.5).log_rate(scale * levels) == pytest.approx(expected, abs=1e-6)


def test_a_stress_that_follows_the_speed_shifts_the_parabola():
    """With Y = 5 Z' the stress is v^2 - 5 v at a downward speed v, which is above 6 only for v > 6."""
    load = Slamming(SEA, 3, 1, stress=Chain([Derivative(), Gain(5)]))
    slower = stats.rayleigh(scale=load.speed_std).cdf
    assert np.exp(load.log_above(np.array([6.0]))) == pytest.approx(1 - slower(6), rel=1e-6)
    assert np.exp(load.log_below(np.array([-4.0, -7.0]))) == pytest.approx([slower(4) - slower(1), 0], rel=1e-6)


@pytest.mark.parametrize("coefficient", [0.01, 1.0, 300.0])
def test_the_tail_matches_quadrature(coefficient):
    """The stress is the motion's acceleration, which is -lambda2/lambda0 times it plus an independent part."""
    sea = Band(0.5, 1.5, 2.0)
    load = Slamming(sea, 3, coefficient, stress=Derivative(2), min_speed=1)
    l0, l2, l4 = (sea.moment(order) for order in (0, 2, 4))
    wave, speed = stats.norm(-3 * l2 / l0, math.sqrt(l4 - l2**2 / l0)), stats.rayleigh(scale=math.sqrt(l2))
    level = load.mean + 12 * load.std
    v = np.linspace(1, 40, 400_001)
    expected = integrate.simpson(wave.sf(level - coefficient * v**2) * speed.pdf(v), x=v) / speed.sf(1)
    assert load.log_above(np.array([level])) == pytest.approx(math.log(expected), abs=1e-4)


def test_what_has_no_meaning_is_refused(fpx):
    spec = "specs/bow-slamming.yaml"
    assert "shortest return period" in fpx.refuses(f"design-level {spec} --T 1min")
    assert "no slam" in fpx.refuses(f"maximum {spec} --duration 2min")
    assert "never slams" in fpx.refuses(f"describe {spec} --set slamming.draught=6000")
    assert "slamming.coefficient" in fpx.refuses(f"describe {spec} --set slamming.coefficient=0")
    assert "slamming model" in fpx.refuses(f"peaks {spec} --level 100")


def test_warnings(fpx):
    ask = "design-level specs/bow-slamming.yaml --T 3h"
    assert fpx.ask(ask).codes == []
    assert "mild-side" in fpx.ask(f"{ask} --set slamming.coefficient=-2.5").codes
    fpx.write("rao.csv", "omega (rad/s),amplitude\n0.2,10\n3,10\n")
    sea = {"type": "jonswap", "hs": 7, "tp": 9, "cutoff": "3 rad/s"}
    block = {"spectrum": sea, "stress": {"type": "table", "file": "rao.csv"}, "draught": 3, "coefficient": 5}
    assert "no-phase" in fpx.ask("describe m.yaml", {"slamming": block}).codes
    assert "wave-stress-governs" in fpx.ask(f"{ask} --set slamming.coefficient=0.1").codes
