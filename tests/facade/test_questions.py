"""Each public function against the JSON of its command, on the bundled examples."""

import datetime
import inspect
import json
import math
import subprocess
import sys

import numpy as np
import pytest

import fpx as library
from fpx import HOUR, YEAR, FpxError, Settings
from fpx_cli.commands.question_table import QUESTIONS

CASES = [
    ("describe specs/vessel.yaml", (), {}),
    ("crossing-rate specs/jonswap.yaml --level 2,5 --min-speed 3", ([2, 5],), {"min_speed": 3}),
    ("return-period specs/shaker.yaml --level 3sigma,4sigma --side both", (["3sigma", "4sigma"],), {"side": "both"}),
    (
        "exceedance specs/bracket.yaml --level 200 --duration 1h --start safe",
        (200, HOUR),
        {"settings": Settings("safe")},
    ),
    ("design-level specs/storm-peaks.yaml --T 10y,100y", (np.array([10, 100]) * YEAR,), {}),
    ("design-level specs/mission.yaml --duration 1h --probability 1%", (), {"duration": "1h", "probability": 0.01}),
    ("maximum specs/wind-pressure.yaml --duration 3h --quantile 0.9", (datetime.timedelta(hours=3), 0.9), {}),
    (
        "compare specs/jonswap.yaml --level 5 --duration 60s --accuracy 0.2 --seed 3",
        (5, 60),
        {"settings": Settings(accuracy=0.2, seed=3)},
    ),
    ("crossland specs/bracket.yaml --duration 1h", (HOUR,), {}),
    (
        "crossland specs/bracket.yaml --duration 1h --tension-limit 300 --torsion-limit 190",
        (HOUR,),
        {"tension_limit": 300, "torsion_limit": 190},
    ),
    ("fatigue specs/weld.yaml --duration 500h --goodman", (500 * HOUR,), {"goodman": True}),
    (
        "fatigue specs/weld.yaml --sn-curve dnv-2016-air-D --thickness 40mm --sn-scatter 0.2 --probability 1%",
        (),
        {"sn_curve": "dnv-2016-air-D", "thickness": 0.04, "sn_scatter": 0.2, "probability": "1%"},
    ),
    ("fatigue specs/strain-gauge.yaml --equivalent-load --sn-slope 4", (), {"equivalent_load": True, "sn_slope": 4}),
    ("cycles specs/strain-gauge.yaml --matrix --bins 8", (), {"matrix": True, "bins": np.int64(8)}),
    ("peaks specs/jonswap.yaml --level 2:8:2", (range(2, 9, 2),), {}),
    (
        "peaks specs/jonswap.yaml --probability 0.001 --method forristall --water-depth 80",
        (),
        {"probability": 0.001, "method": "forristall", "water_depth": 80},
    ),
    ("excursions specs/jonswap.yaml --level 3.5 --duration 3h", (3.5, np.timedelta64(3, "h")), {}),
    ("operability specs/vessel.yaml --level 1.5 --duration 3h", (1.5, 3 * HOUR), {}),
    ("contour specs/site.yaml --T 100y --state-duration 3h", (100 * YEAR,), {"state_duration": 3 * HOUR}),
    ("map specs/plate.yaml --duration 1h --top 3 --jobs 1", (HOUR,), {"top": 3, "jobs": 1}),
    (
        "response-spectrum specs/shaker.yaml --frequencies 100Hz,400Hz --duration 1h --q 20",
        ([100 * math.tau, 400 * math.tau], HOUR),
        {"q": 20},
    ),
]


def assert_same(report, document):
    """Everything that the JSON holds, to the last digit."""
    ours = {
        "results": report.rows,
        **({} if report.passed is None else {"passed": bool(report.passed)}),
        **{key: table.rows for key, table in report.tables.items()},
        "warnings": [warning._asdict() for warning in report.warnings],
        "assumptions": list(report.assumptions),
    }
    assert json.loads(json.dumps(ours)) == {
        key: value for key, value in document.items() if key not in ("format", "version", "command", "model")
    }


@pytest.mark.parametrize(("line", "arguments", "keywords"), CASES, ids=[case[0] for case in CASES])
def test_a_function_gives_the_answer_of_its_command(fpx, line, arguments, keywords):
    command, spec, *_ = line.split()
    document, model = fpx(f"{line} --json").json, library.load(spec)
    assert {"kind": model.kind, "name": model.name, "unit": model.unit} == document["model"]
    report = getattr(library, command.replace("-", "_"))(model, *arguments, **keywords)
    assert_same(report, document)
    assert isinstance(report, library.Report)
    assert report.to_pandas().columns.tolist() == list(document["results"][0])
    assert "<table>" in report._repr_html_()


def test_every_question_has_a_case_and_every_argument_is_an_option(fpx):
    assert {line.split()[0] for line, *_ in CASES} == QUESTIONS.keys()
    for command in QUESTIONS:
        parameters = inspect.signature(getattr(library, command.replace("-", "_"))).parameters
        flags = [f"--{name.replace('_', '-')}" for name in list(parameters)[1:] if name not in ("settings", "curve")]
        text = fpx(f"{command} --help").out
        assert [flag for flag in flags if flag not in text] == []


@pytest.mark.slow
def test_a_model_that_keeps_its_simulation_states_it_in_every_answer(fpx):
    model = library.load("specs/duffing.yaml")
    first, second = library.describe(model), library.describe(model)
    assert (first.rows, first.assumptions) == (second.rows, second.assumptions)
    assert any("simulated events" in text for text in second.assumptions)


def test_a_test_against_a_mission(fpx):
    options = "--frequencies 20Hz:80Hz:1oct --duration 1h --sn-slope 8 --against specs/mission.yaml"
    test, mission = library.load("specs/shaker.yaml"), library.load("specs/mission.yaml")
    report = library.response_spectrum(test, "20Hz:80Hz:1oct", HOUR, sn_slope=8, against=mission)
    assert_same(report, fpx.ask(f"response-spectrum specs/shaker.yaml {options}").json)


def test_a_bare_process_takes_the_new_questions_and_text():
    """Rayleigh's crests, and the narrow-band life C Tz / (sqrt(2) std)^k / Gamma(1 + k / 2)."""
    load = library.Gaussian(library.Moments(std=2, tz=5))
    assert library.peaks(load, 4, method="crossing-bound")["probability"] == pytest.approx(math.exp(-2))
    life = library.fatigue(load, sn_slope=4, sn_constant=1e12, sn_stress="amplitude")["life"]
    assert life == pytest.approx(1e12 * 5 / 64 / 2)
    assert library.design_level(load, "3h").rows == library.design_level(load, 3 * HOUR).rows
    assert library.design_level(load, np.timedelta64(3, "h")).rows == library.design_level(load, 3 * HOUR).rows


@pytest.mark.parametrize(
    "name", ["compare", "crossing_rate", "describe", "design_level", "exceedance", "maximum", "return_period"]
)
def test_the_first_functions_keep_the_signatures_of_their_questions(name):
    def shape(function):
        return [(one.name, one.kind, one.default) for one in inspect.signature(function).parameters.values()]

    assert shape(getattr(library, name)) == shape(library.lazy.load(f"fpx.questions.{name}:{name}"))


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda weld: library.fatigue("specs/weld.yaml"), "fpx.load"),
        (lambda weld: library.design_level("specs/weld.yaml", HOUR), "fpx.load"),
        (lambda weld: library.fatigue(weld, []), "duration: is an empty list"),
        (lambda weld: library.fatigue(weld, scf=[1, 2]), "scf: takes one value"),
        (lambda weld: library.fatigue(weld, math.nan), "is not a number"),
        (lambda weld: library.fatigue(weld, "500"), "has no unit"),
        (lambda weld: library.fatigue(weld, np.timedelta64(1, "Y")), "no length in seconds"),
        (lambda weld: library.fatigue(weld, sn_stress="rnage"), "Did you mean 'range'"),
        (lambda weld: library.fatigue(weld, settings=Settings("safe")), "start: does not apply"),
        (lambda weld: library.excursions(weld, None), "level: excursions needs a value"),
        (lambda weld: library.crossland(weld, HOUR), "no tension limit"),
    ],
)
def test_refusals(fpx, ask, words):
    with pytest.raises(FpxError, match=words):
        ask(library.load("specs/weld.yaml"))


def test_a_keyword_that_is_no_argument_is_not_passed_over(fpx):
    with pytest.raises(TypeError, match="'set'"):
        library.fatigue(library.load("specs/weld.yaml"), set="mean=0")


@pytest.mark.parametrize("order", [1, -1])
def test_functions_and_packages_of_one_name_both_work_in_either_order(order):
    steps = [
        "import fpx.fatigue.rainflow as a, fpx.excursions.visits; from fpx.operability import limits",
        "from fpx import excursions, fatigue, operability",
    ]
    script = [
        "import sys, inspect, fpx",
        "assert not {'numpy', 'fpx_cli', 'fpx.facade'} & sys.modules.keys()",
        *steps[::order],
        "for f in (excursions, fatigue, operability): assert inspect.isfunction(f) and f is getattr(fpx, f.__name__)",
        "assert fpx.fatigue.rainflow is a and fpx.excursions.visits and fpx.operability.limits is limits",
        "fpx.design_level(fpx.Gaussian(fpx.Jonswap(hs=7, tp=11)), fpx.HOUR)",
        "assert not {'typer', 'yaml', 'pandas', 'matplotlib', 'fpx_cli'} & sys.modules.keys()",
        "from fpx import *",
        "assert list(map(abs, [-1])) == [1]",
    ]
    subprocess.run([sys.executable, "-c", "\n".join(script)], check=True)
