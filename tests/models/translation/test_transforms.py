"""Translation processes."""

import math

import numpy as np
import pytest

import fpx as library
from fpx.kernel import methods
from fpx.kernel.settings import DEFAULTS
from fpx.models.record.process import Record
from fpx.models.record.translated import Fitted, TranslatedRecord
from fpx.models.translation.hermite import Hermite
from fpx.models.translation.marginal import SCIPY_NAMES, marginal
from fpx.models.translation.process import Translation

UNIT = {"moments": {"std": 1, "tz": "1 s"}}
SCORE_1000 = math.sqrt(2 * math.log(1000))
TAIL_1000 = math.erfc(SCORE_1000 / math.sqrt(2)) / 2
BAND = library.Gaussian(library.Band(4, 8, 2.0), 5.0)


def moments_of(transform):
    scores = np.linspace(-10, 10, 8001)
    loads, weights = transform.load(scores), np.exp(-0.5 * scores**2)
    mean = np.average(loads, weights=weights)
    second, third, fourth = (np.average((loads - mean) ** k, weights=weights) for k in (2, 3, 4))
    return mean, second**0.5, third / second**1.5, fourth / second**2


@pytest.mark.parametrize(
    ("skewness", "kurtosis"),
    [
        (0, 3),
        (0, 3.001),
        (0.2, 3),
        (0.5, 4.5),
        (-1, 6),
        (2, 12),
        (0, 30),
        (0, 2.999),
        (0, 1.8),
        (0.4, 2.6),
        (-0.8, 2.9),
    ],
)
def test_hermite_has_the_stated_moments_and_an_inverse(skewness, kurtosis):
    transform, scores = Hermite(skewness, kurtosis, 10.0, 2.0), np.linspace(-5, 5, 21)
    assert moments_of(transform) == pytest.approx((10, 2, skewness, kurtosis), abs=1e-5)
    assert transform.score(transform.load(scores)) == pytest.approx(scores, abs=1e-8)


def test_hermite_recovers_a_known_cubic():
    """z + 0.1 (z^3 - 3 z) has variance 1 + 6 h^2 and fourth moment 3 + 24 h + 252 h^2 + 1296 h^3 + 3348 h^4."""
    assert Hermite(0, (3 + 2.4 + 2.52 + 1.296 + 0.3348) / 1.06**2).cubic == pytest.approx((0, 0.1), abs=1e-9)


def test_a_cubic_that_turns_serves_only_the_levels_before_the_turn(fpx):
    spec = {**UNIT, "transform": {"type": "hermite", "skewness": 0.8, "kurtosis": 3.6}}
    assert fpx.ask("design-level m.yaml --T 100s", spec)["level"][0] > 3.5
    for line in ("design-level m.yaml --T 1y --side lower", "exceedance m.yaml --level=-4 --side lower --duration 1h"):
        assert "not monotonic" in fpx.refuses(line)


@pytest.mark.parametrize("name", sorted(set(SCIPY_NAMES) - {"student-t"}))
def test_marginals_have_the_stated_mean_and_std(name):
    transform, scores = marginal(name, 3.0, 1.2), np.linspace(-4, 5, 10)
    assert moments_of(transform) == pytest.approx((3, 1.2, *transform.shape[2:]), abs=1e-4)
    assert transform.score(transform.load(scores)) == pytest.approx(scores, abs=1e-6)


@pytest.mark.parametrize(
    ("transform", "level"),
    [
        ({"type": "marginal", "distribution": "lognormal", "mean": 1.133148, "std": 0.6039005}, 6.413859),
        ({"type": "marginal", "distribution": "lognorm", "parameters": {"s": 0.5, "scale": 1}}, 6.413859),
        ({"type": "marginal", "distribution": "weibull", "mean": 2, "std": 2}, -2 * math.log(TAIL_1000)),
        ({"type": "table", "points": [[-5, -5], [0, 0], [5, 15]]}, 3 * SCORE_1000),
    ],
)  # fmt: skip
def test_design_levels_in_closed_form(fpx, transform, level):
    outcome = fpx.ask("design-level m.yaml --T 1000s", {**UNIT, "transform": transform})
    [shape] = fpx.ask("describe m.yaml").rows
    assert outcome["level"] == [pytest.approx(level, rel=1e-5)]
    assert outcome["gaussian_level"] == [pytest.approx(shape["mean"] + SCORE_1000 * shape["std"])]


def test_a_table_in_the_unit_of_the_load(fpx):
    fpx.write("t.csv", "displacement,force\n14,50\n10,0\n6,-20\n")
    spec = {"moments": {"std": 2, "tz": "1 s"}, "mean": 10, "transform": {"type": "table", "file": "t.csv"}}
    assert "input: load" in fpx.refuses("describe m.yaml", spec)
    outcome = fpx.ask("design-level m.yaml --T 1000s --set transform.input=load")
    assert (outcome["level"], outcome.codes) == ([pytest.approx(25 * SCORE_1000)], ["transform-range"])


@pytest.mark.parametrize("method", sorted(set(methods.applicable("passage", BAND, DEFAULTS)) - {"acer"}))
def test_every_gaussian_method_works_through_the_transform(method):
    """A rising transform keeps every exceedance, so the probability is that of the matching Gaussian level."""
    load, settings = Translation(BAND, Hermite(0.5, 4.5, 1.0, 3.0)), library.Settings(accuracy=0.1)
    level = load.transform.load(np.array([3.5]))
    ours, gaussian = (
        library.exceedance(process, at, 30.0, method=method, settings=settings)["probability"]
        for process, at in ((load, level), (BAND, 5 + 2 * 3.5))
    )
    assert ours == pytest.approx(gaussian, rel=1e-6)


def test_a_simulated_design_level_is_the_transform_of_the_gaussian_one():
    load = Translation(BAND, marginal("lognormal", 1.0, 0.5))
    ours, gaussian = (library.design_level(process, 1e4, method="simulation") for process in (load, BAND))
    assert ours["level"] == pytest.approx(load.from_underlying(gaussian["level"]), abs=4 * ours["standard_error"][0])


@pytest.mark.parametrize("method", ["poisson", "vanmarcke"])
def test_a_bounded_load_never_passes_its_end(fpx, method):
    band = {"type": "band", "from": "1 Hz", "to": "2 Hz", "std": 1}
    spec = {"spectrum": band, "transform": {"type": "marginal", "distribution": "uniform"}}
    outcome = fpx.ask(f"exceedance m.yaml --level=-2,2 --duration 1h --method {method}", spec)
    assert (outcome["probability"], "bounded-load" in outcome.codes) == ([1, 0], True)


def test_transforms_fitted_to_a_record_recover_the_load():
    load = Translation(BAND, Hermite(0.6, 4.5))
    record = Record(np.concatenate(list(load.sample(200_000, 0.05, np.random.default_rng(0)))), 0.05)
    _, _, skewness, kurtosis = record.samples.shape
    truth = library.design_level(load, 300.0)["level"]
    for transform in (Fitted(record.samples), Hermite(skewness, kurtosis, record.mean, record.std)):
        report = library.design_level(TranslatedRecord(record, transform), 300.0)
        assert report["level"] == pytest.approx(truth, rel=0.05)
        assert report["gaussian_level"] < 0.75 * truth
        assert not {notice.code for notice in report.warnings} & {"non-gaussian", "transform-misfit"}


@pytest.mark.parametrize("kind", ["hermite", "fitted"])
def test_a_transformed_record_is_still_counted(fpx, kind):
    for line, key in (("crossing-rate {} --level 80", "counted"), ("fatigue {}", "damage")):
        plain = fpx.ask(line.format("specs/strain-gauge.yaml"))
        assert fpx.ask(line.format(f"specs/strain-gauge.yaml --set transform.type={kind}"))[key] == plain[key]


@pytest.mark.parametrize(
    ("transform", "words"),
    [
        ({"type": "hermite", "skewness": 0.3, "kurtosis": 0.5}, "excess kurtosis"),
        ({"type": "hermite", "skewness": 2, "kurtosis": 5.5}, "no monotonic cubic"),
        ({"type": "hermite", "skewness": 0.3}, "kurtosis"),
        ({"type": "marginal", "distribution": "lognormol"}, "lognormal"),
        ({"type": "marginal", "distribution": "lognormal"}, "positive"),
        ({"type": "marginal", "distribution": "cauchy"}, "finite variance"),
        ({"type": "marginal", "distribution": "genextreme"}, "parameters: {c"),
        ({"type": "marginal", "distribution": "gamma", "parameters": {"a": -1}}, "not valid"),
        ({"type": "table", "points": [[0, 0], [1, 2], [2, 1]]}, "row 3"),
        ({"type": "fitted"}, "no record"),
    ],
)
def test_refusals(fpx, transform, words):
    assert words in fpx.refuses("describe m.yaml", {**UNIT, "transform": transform})


def test_a_far_second_side_past_the_turn_of_the_cubic_is_no_obstacle():
    load = Translation(BAND, Hermite(0.9, 3.8, 5.0, 2.0))
    both, upper = (library.exceedance(load, 14, 100, side=side) for side in ("both", "upper"))
    assert both["probability"] == pytest.approx(upper["probability"])
    with pytest.raises(library.FpxError, match="not monotonic"):
        library.exceedance(load, -14, 100, side="lower")


def test_the_tail_of_a_hardening_cubic_is_flagged(fpx):
    """A sine of amplitude 3 on unit noise has these moments, and a one-day level of 7.24 by Rice's formula."""
    spectrum = {"type": "band", "from": "0.3 Hz", "to": "0.9 Hz", "std": 2.3452}
    spec = {"spectrum": spectrum, "transform": {"type": "hermite", "kurtosis": 1.9959}}
    answer = fpx.ask("design-level m.yaml --T 1d", spec)
    assert answer["level"][0] < 0.9 * 7.24 and "hardening-tail" in answer.codes
    assert "hardening-tail" not in fpx.ask("crossing-rate m.yaml --level 3").codes
