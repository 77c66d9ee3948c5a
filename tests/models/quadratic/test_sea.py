"""Second-order seas: the kernel against wave theory, and the rates against counts and published values."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import fpx as library
from fpx.models.quadratic.sea import SecondOrderSea, interaction
from fpx.models.quadratic.sea_states import SeaStates
from fpx.models.quadratic.second_order import Resolution
from fpx.numerics.quadratic_form.exact import Exact
from fpx.spectra.sea_states import Jonswap
from synthesis import GRAVITY, Synthesis, assert_counts, assert_windows, upcrossings, windows

SPECTRUM = Jonswap(7, 11, 2.385, cutoff=3)


def spec(depth=None, **changes):
    spectrum = {"type": "jonswap", "hs": 7, "tp": 11, "gamma": 2.385, "cutoff": "1.7 rad/s", **changes}
    return {"quadratic": {"type": "second-order-sea", "spectrum": spectrum, "depth": depth}}


@pytest.fixture(scope="module")
def sea():
    return SecondOrderSea(SPECTRUM)


@pytest.fixture(scope="module")
def record():
    return Synthesis(SPECTRUM, 1 << 21, 0.2).deep_sea()


def wave_number(omega, depth):
    return math.copysign(brentq(lambda k: GRAVITY * k * math.tanh(k * depth) - omega**2, 1e-9, 10, xtol=1e-15), omega)


def bound_wave(frequencies, depth):
    """Half the wave that two of unit amplitude force, from the free-surface conditions of potential flow."""
    w, k = np.array(frequencies), np.array([wave_number(omega, depth) for omega in frequencies])
    potential = 1j * GRAVITY / w
    u, v = -1j * k * potential, w**2 / GRAVITY * potential
    speed_squared = 2 * (u.prod() + v.prod())
    forcing = -1j * w.sum() * speed_squared - np.sum(-(w**2) * v + GRAVITY * k**2 * potential)
    second = forcing / (GRAVITY * k.sum() * math.tanh(k.sum() * depth) - w.sum() ** 2)
    return (-(1j * w.sum() * second + speed_squared / 2 + np.sum(1j * w * v)) / GRAVITY).real / 2


@pytest.mark.parametrize("depth", [15, 60, 5000])
@pytest.mark.parametrize("pair", [(0.5, 0.9), (0.5, -0.9), (1.3, -0.4), (0.6, -0.59)])
def test_kernel_solves_the_free_surface_conditions(pair, depth):
    assert interaction(*map(np.array, pair), depth) == pytest.approx(bound_wave(pair, depth), rel=1e-4)


def test_kernel_has_the_stokes_harmonic_and_the_set_down():
    """The set-down under a long group is that of Longuet-Higgins and Stewart (1962)."""
    omega, depth = np.array(0.6), 20
    k = wave_number(0.6, depth)
    kd = k * depth
    harmonic = k * math.cosh(kd) * (2 + math.cosh(2 * kd)) / (2 * math.sinh(kd) ** 3)
    ratio = 0.5 + kd / math.sinh(2 * kd)
    set_down = -GRAVITY * (2 * ratio - 0.5) / (GRAVITY * depth - (ratio * 0.6 / k) ** 2)
    assert interaction(omega, np.array([0.6, -0.6]), depth) == pytest.approx([harmonic, set_down], rel=1e-5)


def test_ten_day_crest_of_rychliks_example_10(sea):
    """He prints 9.8 m and 8.4 m. The rates were counted on two years of simulated sea."""
    report = library.design_level(sea, 10 * library.DAY)
    assert report.rows[0]["level"] == pytest.approx(9.8, abs=0.05)
    assert report.rows[0]["linear_level"] == pytest.approx(8.4, abs=0.05)
    assert [notice.code for notice in report.warnings] == ["single-sea-state"]
    rates = np.exp(sea.log_rate(np.array([5.0, 6, 7, 8])))
    assert rates == pytest.approx([0.004205, 0.001066, 0.0002223, 3.913e-05], rel=0.03)


def test_exact_rate_and_marginal_match_counts(sea, record):
    levels = np.array([-4.5, -3, 0, 3, 5, 6.5])
    assert_counts(upcrossings(record, levels), np.exp(sea.log_rate(levels)) * record.size * 0.2, 1.3, bias=0.02)
    assert np.exp(sea.log_above(levels[:-1])) == pytest.approx([np.mean(record > u) for u in levels[:-1]], rel=0.05)
    assert sea.std == pytest.approx(record.std(), rel=0.005)
    assert sea.shape()[0] == pytest.approx(np.mean(record**3) / record.std() ** 3, abs=0.008)


def test_saddlepoint_matches_counts(sea, record):
    levels = np.array([-3, 0, 3, 5])
    rates = library.crossing_rate(sea, levels, method="saddlepoint").results["rate"]
    assert_counts(upcrossings(record, levels), rates * record.size * 0.2, 1.3)


@pytest.mark.parametrize(("side", "level"), [("upper", 6.0), ("both", 5.0)])
def test_simulation_matches_counts(sea, record, side, level):
    row = library.exceedance(sea, level, 200, side=side, method="simulation").rows[0]
    assert_windows(row, windows(record if side == "upper" else np.abs(record), 0.2, 200).max(axis=1) > level)


def test_paths_are_the_second_order_surface_of_their_linear_sea(sea):
    synthesis = Synthesis(SPECTRUM, 1 << 14, 0.2)
    exact = synthesis.deep_sea()
    path = sea.respond(synthesis.amplitudes[synthesis.omega <= 3] / 2, synthesis.omega[1], synthesis.points)
    assert np.std(path - exact) < 0.03 * np.std(exact - synthesis.through())


def test_rate_in_finite_depth_matches_counts_on_its_own_paths():
    sea = SecondOrderSea(Jonswap(6, 12, cutoff=1.6), depth=25, mean=2.0)
    path = np.concatenate(list(sea.sample(1_000_000, 0.3, np.random.default_rng(2))))
    levels = 2.0 + np.array([-3.5, 0, 3, 5])
    assert path.size == 1_000_000
    assert path.mean() == pytest.approx(2.0, abs=0.005)
    assert_counts(upcrossings(path, levels), np.exp(sea.log_rate(levels)) * 3e5, 1.3, bias=0.02)


def test_the_grid_has_converged(sea):
    levels = np.array([-7.0, 4, 12])
    assert Exact(sea.at_resolution(Resolution(250, 24)).form).log_rate(levels) == pytest.approx(
        sea.log_rate(levels), abs=0.003
    )


def test_froude_scaling():
    """Lengths times 100 and times times 10 give the same sea."""
    model = SecondOrderSea(Jonswap(0.07, 1.1, cutoff=17), 0.4)
    full = SecondOrderSea(Jonswap(7, 11, cutoff=1.7), 40)
    assert Exact(model.form).log_rate(0.08) == pytest.approx(Exact(full.form).log_rate(8.0) + math.log(10), abs=1e-3)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (spec(cutoff=None), "needs a cut-off"),
        (spec(cutoff="15 rad/s"), "lower `cutoff`"),
        (spec(hs=14, tp=7, cutoff="3 rad/s"), "too steep"),
        (spec(depth=8), "too shallow"),
        (spec(depth=12), "too shallow"),
        (spec() | {"unit": "ft"}, "in metres, not in ft"),
        (spec() | {"transfer": {"type": "gain", "value": 2}}, "takes no top-level transfer"),
    ],
)
def test_refusals(fpx, model, words):
    assert words in fpx.refuses("design-level m.yaml --T 3h", model)


@pytest.mark.parametrize(
    ("model", "side", "code"),
    [
        (spec(hs=11, tp=10), "upper", "steep-sea"),
        (spec(depth=17.5), "upper", "shallow-sea"),
        (spec(depth=19), "lower", "false-troughs"),
        (spec(cutoff="5 rad/s"), "lower", "high-cutoff"),
    ],
)
def test_warnings(fpx, model, side, code):
    assert code in fpx.ask(f"crossing-rate m.yaml --level {-8 if side == 'lower' else 8} --side {side}", model).codes


def test_skewness_of_a_narrow_band_in_finite_depth(fpx):
    """6 k sigma (alpha + delta), with Stokes's second harmonic and the set-down under a group."""
    k, depth = 0.056, 25
    t = math.tanh(k * depth)
    omega = math.sqrt(GRAVITY * k * t)
    group = omega / k * (0.5 + k * depth / math.sinh(2 * k * depth))
    delta = -(2 * (1 - t * t) / t + 1 / (k * depth)) / (4 - 4 * group**2 / (GRAVITY * depth))
    band = {"type": "band", "from": f"{0.99 * omega} rad/s", "to": f"{1.01 * omega} rad/s", "std": 0.6}
    found = fpx.ask("describe m.yaml", {"quadratic": {"type": "second-order-sea", "depth": depth, "spectrum": band}})
    assert found["skewness"] == pytest.approx([6 * k * 0.6 * ((3 - t * t) / (4 * t**3) + delta)], rel=0.03)


def test_a_tma_spectrum_gives_its_depth(fpx):
    model = spec(type="tma")
    model["quadratic"]["spectrum"]["depth"] = 30
    assert fpx.ask("describe m.yaml", model)["ursell_number"][0] > 0.05
    assert "the spectrum has 30" in fpx.refuses("describe m.yaml --set quadratic.depth=50")


def test_states_of_a_climate_match_the_exact_rate():
    states = SeaStates([Jonswap(2, 12, cutoff=2), Jonswap(9, 11, cutoff=2)], mean=1.0)
    for index in range(2):
        levels, exact = states.std[index] * np.array([0, 2, 4, 7]), Exact(states.state(index).form)
        assert states.log_rate(1 + levels[:, None])[:, index] == pytest.approx(exact.log_rate(levels), abs=0.005)
        assert states.log_above(1 + levels[:, None])[:, index] == pytest.approx(exact.log_above(levels), abs=0.005)


def test_a_climate_sums_its_second_order_seas(fpx):
    fpx.write("scatter.csv", "Hs/Tp,9,12\n4,60,30\n7,0,10\n")
    shape = {"type": "jonswap", "gamma": 2, "cutoff": "2 rad/s"}
    model = {"climate": {"scatter": "scatter.csv", "spectrum": shape, "second_order": True, "depth": 60}}
    seas = [SecondOrderSea(Jonswap(hs, tp, 2, cutoff=2), 60) for hs, tp in ((4, 9), (4, 12), (7, 12))]
    expected = np.exp([Exact(sea.form).log_rate(4.0) for sea in seas]) @ [0.6, 0.3, 0.1]
    assert fpx.ask("crossing-rate m.yaml --level 4", model)["rate"] == pytest.approx([expected], rel=0.005)
    assert "too shallow" in fpx.refuses("crossing-rate m.yaml --level 4 --set climate.depth=8")
    assert "need a cut-off" in fpx.refuses("crossing-rate m.yaml --level 4 --set climate.spectrum.cutoff=null")
