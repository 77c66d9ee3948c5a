"""`--solve` and `--until`, against solutions in closed form."""

import math

import numpy as np
import pytest

from fpx.report import Column
from fpx_cli.gate.verdicts import limit_of
from fpx_cli.sweeps.goal import Span
from fpx_cli.sweeps.governing import less_is_worse
from fpx_cli.sweeps.roots import Miss, Search

SEA = {"spectrum": {"type": "jonswap", "hs": 7, "tp": 11, "gamma": 3.3}}
LEVEL = 13.22723 / 14  # a metre of Hs in 3 h, by Rice's formula
ASK = "design-level m.yaml --T 3h"
HS = "--solve spectrum.hs --until"


def test_the_height_for_a_level(fpx):
    out = fpx.ask(f"{ASK} {HS} level=10", SEA)
    assert (out["spectrum.hs"], out["level"]) == (pytest.approx([10.58423], rel=1e-6), pytest.approx([10], rel=1e-9))
    assert float(fpx(f"{ASK} {HS} level=10 --format value").out) == out["spectrum.hs"][0]


@pytest.mark.parametrize(
    ("line", "key", "solution"),
    [
        (f"return-period m.yaml --level 10 {HS} return_period=3h", "spectrum.hs", [10 / LEVEL]),
        (f"return-period m.yaml --level 5,10 {HS} return_period=180min", "spectrum.hs", [5 / LEVEL, 10 / LEVEL]),
        (f"{ASK} --side lower {HS} level=-10", "spectrum.hs", [10 / LEVEL]),
        (f"{ASK} {HS} level=1e-6", "spectrum.hs", [1e-6 / LEVEL]),
        (f"{ASK} --solve mean --until level=0", "mean", [-7 * LEVEL]),
        (f"{ASK} --solve spectrum.hs=1:2 --until level=1.5", "spectrum.hs", [1.5 / LEVEL]),
        ("describe m.yaml --solve mean --until mean=3", "spec.mean", [3]),
    ],
)
def test_other_results_and_keys(fpx, line, key, solution):
    assert fpx.ask(line, SEA)[key] == pytest.approx(solution, rel=1e-5)


def test_the_least_limit_governs_a_sweep(fpx):
    out = fpx.ask(f"{ASK} --vary spectrum.tp=14,11,8 {HS} level=1.5", SEA)
    assert out["spectrum.hs"][1] == pytest.approx(1.5 / LEVEL, rel=1e-6)
    assert out["governing"] == [False, False, True]


def test_no_solution_names_the_key_and_the_range(fpx):
    message = fpx.refuses(f"{ASK} --solve spectrum.hs=1:2 --until level=10", SEA)
    assert "no solution" in message and "spectrum.hs from 1 to 2" in message
    assert "does not depend" in fpx.refuses("describe m.yaml --solve spectrum.tp=5:15 --until std=1")


def test_several_solutions_are_a_warning(fpx):
    """An oscillator amplifies a narrow band at 1 Hz by 1 / |1 - r^2|, which is 4 at r^2 of 3/4 and of 5/4."""
    spec = {
        "spectrum": {"type": "band", "from": "0.9999 Hz", "to": "1.0001 Hz", "std": 1},
        "transfer": {"type": "oscillator", "frequency": "3 Hz", "damping": 1e-4},
    }
    out = fpx.ask("describe m.yaml --solve transfer.frequency --until std=4", spec)
    assert out["transfer.frequency"] == pytest.approx([0.75**-0.5], rel=1e-5)
    assert "0.89443 Hz, 1.1547 Hz" in out.json["warnings"][0]["message"] and out.codes == ["several-solutions"]
    narrow = fpx.ask("describe m.yaml --solve transfer.frequency --until std=50")
    assert narrow["transfer.frequency"] == pytest.approx([0.98**-0.5], rel=1e-4) and narrow.codes == out.codes


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--solve spectrum.hs", "go together"),
        (f"{HS} level", "RESULT=VALUE"),
        (f"{HS} levle=3", "Did you mean 'level'"),
        (f"{HS} return_period=3", "no unit"),
        ("--solve spectrum.type --until level=3", "not a number"),
        ("--solve spectrum.hz --until level=3", "unknown key"),
        ("--solve spectrum.cutoff --until level=3", "a range with its unit"),
        (f"--vary spectrum.hs=1,2 {HS} level=3", "twice"),
    ],
)
def test_refusals(fpx, options, words):
    assert words in fpx.refuses(f"{ASK} {options}", SEA)


def test_a_check_can_limit_the_solution_but_not_the_target(fpx):
    options = {"T": "3h", "solve": "spectrum.hs", "until": {"level": 10}}
    check = {"name": "limit", "model": SEA, "run": "design-level", "with": options}
    out = fpx.ask("check m.yaml", {"checks": [check | {"require": {"spectrum.hs": {"min": 11}}}]}, status=1)
    assert out["value"] == pytest.approx([10.58423], rel=1e-6)
    echo = fpx.ask("check m.yaml", {"checks": [check | {"require": {"level": {"max": 11}}}]}, status=2)
    assert "no model can fail" in echo.err


def test_a_jump_is_no_solution_and_a_plateau_has_its_edge():
    jump, plateau = Search(lambda x: Miss(math.copysign(1, x - 2))), Search(lambda x: Miss(min(2 - x, 0)))
    for search in (jump, plateau):
        search.scan([1, 1.5, 3])
    assert (jump.roots(), jump.jumps, plateau.roots()) == ([], pytest.approx([2]), pytest.approx([2]))


def test_a_solution_next_to_values_that_are_refused():
    search = Search(lambda x: Miss(x - 1.01 if x >= 1 else math.nan))
    search.scan([0.5, 2, 4])
    search.approach_edges()
    assert search.roots() == pytest.approx([1.01])


def test_the_standard_error_matches_the_scatter_of_noisy_solutions():
    """A miss of 4 ln x with a noise of 0.02 fixes x to 0.005. Runs with one seed share most of their noise."""
    rng, found = np.random.default_rng(1), []
    for _ in range(300):
        shared = 0.019 * rng.standard_normal()
        search = Search(lambda x, shared=shared: Miss(4 * math.log(x) + shared + 0.006 * rng.standard_normal(), 0.02))
        search.scan([0.7, 1.3])
        found += [(root, search.standard_error(root)) for root in search.roots()[:1]]
    roots, errors = np.array(found).T
    assert len(roots) == 300 and np.median(errors) == pytest.approx(0.005, rel=0.15)
    assert roots.std() == pytest.approx(np.median(errors), rel=0.25)


@pytest.mark.slow
def test_a_simulation_gives_a_standard_error(fpx):
    """At 4.5 sigma crossings of a sea are nearly independent, so Rice's formula is within 0.2 % in Hs."""
    line = f"exceedance m.yaml --level 8 --duration 10min {HS} probability=0.003"
    spec = {"spectrum": SEA["spectrum"] | {"cutoff": "3 rad/s"}}
    [closed], out = fpx.ask(line, spec)["spectrum.hs"], fpx.ask(f"{line} --method simulation --accuracy 0.05")
    [solution], [error] = out["spectrum.hs"], out["standard_error"]
    assert 0 < error < 0.05 / 4.5**2 * 2 * solution
    assert solution == pytest.approx(closed, abs=4 * error + 0.003 * closed)


@pytest.mark.slow
def test_the_worst_node_of_a_map_reaches_the_target(fpx):
    line = "map specs/plate.yaml --duration 1h --top 3"
    [damping, *_] = fpx.ask(f"{line} --solve stress.modal.damping=0.5%:10% --until rms=10")["stress.modal.damping"]
    assert max(fpx.ask(f"{line} --set stress.modal.damping={damping}")["rms"]) == pytest.approx(10, rel=1e-6)


@pytest.mark.slow
def test_a_fitted_solution_has_an_interval(fpx):
    """Doubling the time step of a record doubles the return period, at each end of its interval too."""
    values = np.convolve(np.random.default_rng(0).standard_normal(40_000), np.hanning(12), "valid")
    fpx.write("r.csv", "x\n" + "\n".join(map(str, values / values.std())))
    line = "return-period --record r.csv --dt 1s --level 4 --method acer"
    [plain], [row] = fpx.ask(line).rows, fpx.ask(f"{line} --solve record.dt=0.01s:100s --until return_period=1d").rows
    expected = [86400 / plain[key] for key in ("return_period", "interval_high", "interval_low")]
    assert [row[key] for key in ("record.dt", "interval_low", "interval_high")] == pytest.approx(expected, rel=1e-3)


AUTO = {"spectrum": {**SEA["spectrum"], "gamma": "auto"}}


def test_rows_in_cycles_are_each_solved_for(fpx):
    """Rice: u = std sqrt(2 ln n), whatever the period."""
    out = fpx.ask("design-level m.yaml --T 100cycles,1e4cycles --solve spectrum.hs --until level=3", AUTO)
    assert out["spectrum.hs"] == pytest.approx(12 / np.sqrt(2 * np.log([100, 1e4])), rel=1e-6)


def test_rows_in_sigma_each_have_a_governing_case(fpx):
    out = fpx.ask("crossing-rate m.yaml --level 3sigma,4sigma --vary spectrum.hs=2,4 --vary spectrum.tp=8,12", SEA)
    assert np.sum(out["governing"]) == 2


def test_a_solution_across_zero_is_found():
    search = Search(lambda x: Miss((x + 2.5) * (x - 50)))
    search.scan(next(Span(1.0, "", None).stages(search, simulated=False, grows=False)))
    assert search.roots() == pytest.approx([-2.5, 50])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"exceedance m.yaml --level 8 --duration 3h {HS} probability=1", "marks no limit"),
        (f"exceedance m.yaml --level 8 --duration 3h {HS} probability=0", "marks no limit"),
        (f"crossing-rate m.yaml --level 8 {HS} rate=0", "marks no limit"),
        (f"{ASK} {HS} level=4sigma", "moves with the model"),
        ("describe m.yaml --set transfer.type=derivative --solve transfer.order --until std=1", "--vary"),
    ],
)
def test_targets_and_keys_that_cannot_be_solved(fpx, line, words):
    done = fpx(line, SEA)
    assert done.status == 2
    assert words in done.err


@pytest.mark.parametrize("key", ["window_share", "dynamic_load_factor", "slam_interval"])
def test_a_smaller_margin_is_worse(key):
    assert less_is_worse(Column(key, np.zeros(1)))


def test_a_frequency_limit_may_be_in_another_unit():
    assert limit_of("0.04 kHz", "Hz", "g") == pytest.approx(40)
    assert limit_of("1 Hz", "rad/s", "g") == pytest.approx(math.tau)


def test_rows_that_coincide_only_at_the_spec_s_value_stay_apart(fpx):
    """At Hs 7, four sigma is 7; it is 4 (Hs / 4) throughout."""
    out = fpx.ask("crossing-rate m.yaml --level 4sigma,7 --vary spectrum.hs=7,9", SEA)
    assert out["level"] == pytest.approx([7, 7, 9, 7])
    assert np.sum(out["governing"]) == 2


def test_the_nearest_angle_is_found_round_the_circle():
    span = Span(350.0, "deg", (0.0, 360.0), 360.0)
    assert span.nearest([10.0, 200.0]) == 10
    assert span._replace(start=30.0).nearest([10.0, 80.0]) == 10
    assert span.distinct([0.0, 180.0, 360.0]) == [0, 180]
