"""Transients through the command: specs, tables and refusals."""

import math

import numpy as np
import pytest
from scipy.integrate import trapezoid

OSCILLATOR = {"frequency": "1 Hz", "damping": 0.05}
SEA = {"spectrum": {"type": "jonswap", "hs": 4, "tp": 8}}
TIMES = np.linspace(0, 5, 21)
SMOOTH = np.exp(-0.5 * (TIMES[:, None] - TIMES) ** 2)


def matrix_spec(matrix, **more):
    return {"transient": {"duration": "5 s", "covariance": {"matrix": matrix.tolist(), **more}}}


def rows_of(values):
    return "".join(",".join(map(repr, row)) + "\n" for row in np.asarray(values).tolist())


def test_return_period_is_that_of_the_events_over_the_risk_in_one(fpx, firm_spec):
    (level,) = fpx.ask("design-level m.yaml --T 2500y", firm_spec())["level"]
    assert fpx.ask(f"exceedance m.yaml --level {level}")["probability"] == pytest.approx([50 / 2500])
    assert "event_rate" in fpx.refuses("design-level m.yaml --T 2500y", firm_spec(event_rate=None))


def test_crossing_rate_has_a_row_for_each_time(fpx):
    outcome = fpx.ask("crossing-rate specs/firm-ground.yaml --level 0.19,0.25")
    assert outcome["time"][:101] == pytest.approx(np.linspace(0, 20, 101))
    (probability,) = fpx.ask("exceedance specs/firm-ground.yaml --level 0.25")["probability"]
    assert outcome["crossings"][-1] == pytest.approx(-math.log1p(-probability))


def test_a_longer_duration_is_refused(fpx):
    assert "lasts 20 s" in fpx.refuses("exceedance specs/firm-ground.yaml --level 0.2 --duration 1min")


def test_the_ground_itself_is_described_and_has_no_crossings(fpx, firm_spec):
    assert "not-differentiable" in fpx.ask("describe m.yaml", firm_spec(structure=None)).codes
    for method in ("poisson", "tube"):
        assert "not differentiable" in fpx.refuses(f"exceedance m.yaml --level 5 --method {method}")
    assert "not differentiable" in fpx.refuses("crossing-rate m.yaml --level 5 --method simulation")


def test_peak_ground_acceleration_matches_plain_paths(fpx, firm_spec):
    """40,000 paths of a separate program, read every 0.02 s. At 0.005 s they gave 0.509 and 0.0235."""
    spec = firm_spec(structure=None, duration="12 s")
    spec["transient"]["ground_motion"]["time_step"] = "0.02 s"
    outcome = fpx.ask("exceedance m.yaml --level 5,7 --side both --method simulation --accuracy 0.05", spec)
    assert outcome.codes == ["not-differentiable"]
    for row, expected in zip(outcome.rows, (0.349, 0.0121), strict=True):
        assert row["probability"] == pytest.approx(expected, rel=0.17)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"structure": OSCILLATOR | {"damping": -0.01}}, "unstable"),
        ({"structure": OSCILLATOR | {"cubic": -30}}, "unstable"),
        ({"structure": OSCILLATOR | {"bouc_wen": {"yield_displacement": 0.1, "beta": -1}}}, "unstable"),
        ({"structure": OSCILLATOR | {"cubic": 1, "output": "pseudo-acceleration"}}, "no pseudo-acceleration"),
        ({"structure": {"modes": [OSCILLATOR] * 2, "cubic": 1}}, "one oscillator"),
        ({"structure": {"frequency": "1 Hz"}}, "frequency and damping"),
        ({"structure": OSCILLATOR | {"frequency": "100 kHz"}}, "past the limit"),
        ({"barrier": {"points": [["0 s", 1], ["20 s", 0]]}}, "above zero"),
        ({"mean": {"points": [["0 s", 1], ["10 s", 0]]}}, "runs from 0 s to 10 s"),
        ({"mean": {"decay": 2, "rise": 1}}, "faster than the decay"),
        ({"event_rate": 0.02}, "no unit of time"),
        ({"modulated": {"model": SEA}}, "ground_motion and modulated"),
    ],
)
def test_bad_models_are_named(fpx, firm_spec, changes, words):
    assert words in fpx.refuses("exceedance m.yaml --level 0.2", firm_spec(**changes))


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        (np.exp(-np.abs(TIMES[:, None] - TIMES)), "not differentiable"),
        (np.minimum.outer(TIMES, TIMES), "not differentiable"),
        (1.0 * (np.abs(TIMES[:, None] - TIMES) < 1), "not positive semidefinite"),
        (np.triu(SMOOTH), "not symmetric"),
    ],
)
def test_bad_covariances_are_named(fpx, matrix, words):
    assert words in fpx.refuses("exceedance m.yaml --level 3", matrix_spec(matrix))


def test_a_short_expansion_is_warned_of(fpx):
    outcome = fpx.ask("describe m.yaml", matrix_spec(SMOOTH, terms=2))
    assert "truncated-expansion" in outcome.codes
    assert outcome["truncation_error"][0] > 0.1


@pytest.mark.parametrize(
    "text",
    [
        rows_of(SMOOTH),
        rows_of(SMOOTH.round(6)),
        rows_of(np.column_stack([TIMES, SMOOTH])),
        rows_of(np.vstack([TIMES, SMOOTH])),
        "," + rows_of([TIMES]) + rows_of(np.column_stack([TIMES, SMOOTH])),
        "0," + rows_of([TIMES]) + rows_of(np.column_stack([TIMES, SMOOTH])),
        "t (ms)," + rows_of([1000 * TIMES]) + rows_of(np.column_stack([1000 * TIMES, SMOOTH])),
    ],
    ids=["bare", "rounded", "time column", "time row", "labels", "zero corner", "milliseconds"],
)
def test_layouts_of_a_matrix_give_the_stationary_tube(fpx, text):
    """Farasyn, eq. 4.59."""
    spec = {"transient": {"duration": "5 s", "covariance": {"file": fpx.write("c.csv", text)}}}
    expected = 5 / math.tau * math.exp(-4.5) + math.erfc(3 / math.sqrt(2)) / 2
    assert fpx.ask("exceedance m.yaml --level 3 --method tube", spec)["probability"] == pytest.approx([expected], 1e-3)


def test_a_table_of_functions_is_the_basis_that_it_lists(fpx):
    fpx.write("f.csv", "time (s),a,b\n" + rows_of(np.column_stack([TIMES, np.cos(TIMES), np.sin(TIMES)])))
    line = "exceedance m.yaml --level 3 --method tube"
    table = fpx.ask(line, {"transient": {"duration": "2 s", "basis": {"type": "table", "file": "f.csv"}}})
    assert table["probability"] == pytest.approx(
        fpx.ask(line.replace("m.yaml", "specs/cosine.yaml"))["probability"], 1e-4
    )


def test_a_slow_envelope_on_any_stationary_model(fpx):
    """A transform that changes nothing takes the route of non-Gaussian loads, and must meet the exact answer."""
    fpx.write("e.csv", "time [min];factor\n0;0,5\n30;1\n60;0,2\n")

    def level(model):
        block = {"duration": "1 h", "modulated": {"model": model, "envelope": {"file": "e.csv"}}}
        return fpx.ask("design-level m.yaml --probability 1% --side both", {"mean": 0.3, "transient": block})["level"]

    plain = {"type": "hermite", "skewness": 0, "kurtosis": 3}
    assert level(SEA | {"transform": plain}) == pytest.approx(level(SEA), rel=1e-3)


def test_a_sample_path_holds_the_mean(fpx, firm_spec):
    spec = firm_spec(mean={"points": [["0 s", 0], ["20 s", 100]]})
    times, values = np.loadtxt(fpx("simulate m.yaml --dt 0.1s", spec).out.splitlines()[1:], delimiter=",").T
    assert 0.005 < np.std(values - 5 * times) < 0.1


def test_charts_over_time(firm):
    from fpx import exceedance

    process = firm()
    _, std, rate = exceedance(process, 0.19).charts()
    assert np.max(std.series[0].y) == process.std
    assert trapezoid(rate.series[0].y, rate.series[0].x) == pytest.approx(0.02038, rel=1e-3)


@pytest.mark.parametrize(("cycles", "level"), [(3.6e6, 6), (3.6e2, 3)])
def test_a_modulated_load_of_moments_alone(fpx, cycles, level):
    """Under a ramp from 0 to 1, Rice's rate integrates to exp(-u^2 / 2) - u sqrt(2 pi) Phi(-u) a cycle."""
    envelope = {"points": [["0 s", 0], ["10 h", 1]]}
    model = {"moments": {"std": 1, "tz": 36000 / cycles}}
    block = {"duration": "10 h", "modulated": {"model": model, "envelope": envelope}}
    count = cycles * (math.exp(-(level**2) / 2) - level * math.sqrt(math.pi / 2) * math.erfc(level / math.sqrt(2)))
    (probability,) = fpx.ask(f"exceedance m.yaml --level {level} --method poisson", {"transient": block})["probability"]
    assert probability == pytest.approx(-math.expm1(-count), rel=5e-3)
