"""What is estimated from a record, what is warned of, and ACER."""

import math

import numpy as np
import pytest
import scipy

import fpx as library
from fpx.models.record.acer_tail import Waves
from fpx.models.record.process import Record

STEP = 0.4
SEA = library.Gaussian(library.Jonswap(hs=4, tp=10, cutoff=2.0))


def path(count, seed=0, load=SEA, step=STEP):
    return np.concatenate(list(load.sample(count, step, np.random.default_rng(seed))))


def codes(report):
    return [notice.code for notice in report.warnings]


@pytest.fixture(scope="module")
def sea():
    return path(1 << 15)


def test_the_spectrum_and_shape_agree_with_scipy(sea):
    record = Record(sea + 5, STEP, segment=512 * STEP)
    hertz, density = scipy.signal.welch(sea - sea.mean(), 1 / STEP, nperseg=512, detrend=False)
    assert math.tau * record.spectrum.density(math.tau * hertz[5:50]) == pytest.approx(density[5:50], rel=0.01)
    [row] = library.describe(record).rows
    expected = sea.std(), sea.var(), scipy.stats.skew(sea), scipy.stats.kurtosis(sea, fisher=False)
    assert [row[key] for key in ("std", "lambda0", "skewness", "kurtosis")] == pytest.approx(expected)


def test_gaps_do_not_bend_the_spectrum(sea):
    gapped = sea.copy()
    gapped[::700] = np.nan
    assert Record(gapped, STEP).zero_crossing_period == pytest.approx(SEA.zero_crossing_period, rel=0.015)


@pytest.mark.parametrize("side", ["upper", "lower", "both"])
def test_counted_crossings_stand_beside_the_models(sea, side):
    level = -1.5 if side == "lower" else 1.5
    beyond = {"upper": sea > level, "lower": sea < level, "both": np.abs(sea) > level}[side]
    [row] = library.crossing_rate(Record(sea, STEP), level, side=side).rows
    assert row["counted"] == np.sum(beyond[1:] & ~beyond[:-1])
    assert row["counted_rate"] == pytest.approx(row["rate"], rel=0.08)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
@pytest.mark.parametrize(
    ("code", "spoil"),
    [
        (None, lambda x, t: x),
        ("spikes", lambda x, t: np.where(t == t[900], x + 4, x)),
        ("drift", lambda x, t: x + 1.5 * t),
        ("non-stationary", lambda x, t: x * (1 + 0.8 * t)),
        ("transient-record", lambda x, t: x * np.exp(-(((t - 0.3) / 0.1) ** 2))),
        ("non-gaussian", lambda x, t: x + 0.05 * x**2),
        ("clipped", lambda x, t: np.minimum(x, 2.5)),
        ("clipped", lambda x, t: np.minimum(x, np.sort(x)[-15])),
        ("non-gaussian", lambda x, t: np.sin(4000 * t)),
        ("noise", lambda x, t: x + 0.1 * np.random.default_rng(0).normal(size=len(x))),
        ("fragmented", lambda x, t: np.where(np.arange(len(x)) % 100, x, np.nan)),
        ("coarse-sampling", lambda x, t: x[::4]),
    ],
)
def test_each_fault_is_named(sea, code, spoil, scale):
    found = codes(library.describe(Record(scale * spoil(sea, np.linspace(0, 1, len(sea))), STEP)))
    assert found[:1] == ([code] if code else [])


def test_a_run_of_missing_value_marks_is_named(sea):
    marked = np.concatenate([sea[:500], np.full(40, -999.0), sea[500:]])
    assert "record.missing=-999" in library.describe(Record(marked, STEP)).warnings[0].message


def test_a_design_level_below_the_records_own_peak_is_doubted(sea):
    lumpy = sea + 6 * np.exp(-(((np.arange(len(sea)) - sea.argmax()) / 8) ** 2))
    assert "record-exceeds" in codes(library.design_level(Record(lumpy, STEP), library.YEAR))
    assert "record-exceeds" not in codes(library.design_level(Record(sea, STEP), library.YEAR))


def test_conditional_exceedances_by_hand():
    """The last two waves follow a gap, so the first of them has no known predecessor."""
    waves = Waves(np.array([0, 2, 2, 0, 2, 0, 0, 2, 2, 0.0]), np.array([0, 1, 2, 3, 4, 5, 6, 7, 0, 1]))
    counts = [[count.item() for count in waves.counts(depth, np.ones(1))] for depth in (1, 2, 3)]
    assert counts == [[5, 10], [3, 4], [1, 1]]


def test_acers_interval_covers_the_true_level():
    """Of 40 intervals at 95 %, fewer than 34 hold the truth once in 300 trials. Clumping barely moves Rice's level."""
    period = 10 * 20_000 * STEP
    truth = library.design_level(SEA, period)["level"][0]
    rows = [library.design_level(Record(x, STEP), period, method="acer").rows[0] for x in path(800_000).reshape(40, -1)]
    assert sum(row["interval_low"] <= truth <= row["interval_high"] for row in rows) >= 34
    assert np.median([row["level"] for row in rows]) == pytest.approx(truth, rel=0.08)
    assert np.median([row["interval_high"] - row["interval_low"] for row in rows]) < 0.7 * truth


def test_acer_follows_mirroring_shifts_and_scale(sea):
    plain = library.design_level(Record(sea, STEP), 1e5, method="acer")
    mirrored = library.design_level(Record(7e9 - 1e9 * sea, STEP), 1e5, method="acer", side="lower")
    assert (7e9 - mirrored["level"]) / 1e9 == pytest.approx(plain["level"], rel=0.02)
    assert library.design_level(Record(sea, STEP), 1e5, method="acer", side="both")["level"] > 0.98 * plain["level"]


def test_depth_takes_out_the_clumps_of_a_narrow_band():
    """Lutes and Sarkani: at 1 % damping the hazard is far below Rice's rate."""
    load = library.Gaussian(library.OscillatorSpectrum(math.tau, 0.01, 1.0).truncated(20.0))

    def ask(method, **settings):
        return library.return_period(
            load, 3, method=method, settings=library.Settings(accuracy=0.04, seed=1, **settings)
        )

    shallow, deep = ask("acer", depth=1), ask("acer", depth=30)
    assert "clumping" in codes(shallow)
    for report, truth in ((shallow, ask("poisson")), (deep, ask("simulation"))):
        assert report["interval_low"] < truth["return_period"] < report["interval_high"]
    assert deep["return_period"] > 3 * shallow["return_period"]
    assert "wide-interval" not in codes(deep)


def test_acer_on_the_command_line(fpx):
    outcome = fpx.ask("maximum specs/strain-gauge.yaml --duration 30d --method acer --depth 3 --plot a.svg")
    [row] = outcome.rows
    assert row["interval_low"] < row["mean"] < row["interval_high"]
    assert (row["depth"], "extrapolation" in outcome.codes) == (3, True)


def test_acer_refuses_a_sine():
    with pytest.raises(library.FpxError, match="too alike"):
        library.design_level(Record(np.tile([0, 1, 0, -1.0], 500), 1.0), 1e5, method="acer")
