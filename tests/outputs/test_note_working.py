"""A checker with a calculator: every printed line is redone from the page's own text, and must end at the JSON."""

import html
import math
import re

import pytest
from scipy import special, stats

CALCULATOR = {
    "sqrt": math.sqrt,
    "exp": math.exp,
    "ln": math.log,
    "lg": math.log10,
    "pi": math.pi,
    "Phi": stats.norm.cdf,
    "probit": stats.norm.ppf,
    "lower": lambda a, x: special.gamma(a) * special.gammainc(a, x),
    "upper": lambda a, x=0: special.gamma(a) * special.gammaincc(a, x),
}
KEYS = {"<sup>": "**(", "</sup>": ")", "\u2212": "-", "\u00d7": "*", "√": "sqrt", "π": "pi", "Φ⁻¹": "probit"}
KEYS |= {"Φ": "Phi", "Γ": "upper", "\u03b3": "lower", "log₁₀": "lg"}
SEA = "spectrum: {type: jonswap, hs: 7, tp: 11, cutoff: 4rad/s}\n"
OFFSET = SEA + "mean: 0.3\n"
GAUSSIAN = ["poisson", "ditlevsen", "rice-bound", "vanmarcke", "vanmarcke-modified", "envelope", "energy-envelope"]
GAUSSIAN += ["gumbel", "der-kiureghian", "independent-peaks", "independent-amplitudes"]
CURVE = "--sn-slope 3 --sn-constant 1e12 --sn-stress range"


def keyed_in(printed):
    for sign, key in KEYS.items():
        printed = printed.replace(sign, key)
    return eval(html.unescape(printed), CALCULATOR)


def redo(fpx, line, spec=None):
    """Returns the number of formulas that were redone."""
    outcome = fpx(f"{line} --json --debug --report note.html", spec)
    assert outcome.status < 2, outcome.err
    page, count = (fpx.folder / "note.html").read_text(), 0
    assert "`" not in page and "--json has all" not in page
    workings = re.findall(
        r'(?:Row (\d+) of \d+</p>\s*(?:<p>.*</p>\s*)?)?<table class="working">((?s:.*?))</table>', page
    )
    assert workings, line
    sums = iter(re.findall(r'<table class="terms">.*?</table>', page, re.S))
    for number, working in workings:
        row = {key: outcome[key][int(number or 1) - 1] for key in re.findall(r"<b>(\w+) in the results", working)}
        for step in working.splitlines():
            value = keyed_in(re.search(r'"value">(.*?)</span>', step)[1])
            if numbers := re.search(r'"numbers">(.*?)</span>', step):
                assert keyed_in(numbers[1]) == pytest.approx(value, rel=3e-5, abs=0), step
                count += 1
            if "the sum of the terms" in step:
                terms = re.findall(r"<td>([^<]*)</td></tr>", next(sums))
                assert sum(map(keyed_in, terms)) == pytest.approx(value, rel=2e-5, abs=0)
            if key := re.search(r"<b>(\w+) in the results", step):
                assert value == pytest.approx(row[key[1]], rel=6e-5, abs=0), step
            elif asked := re.search(r"<b>the (.*) that was asked for", step):
                wanted = outcome[asked[1].replace(" ", "_")][int(number or 1) - 1]
                assert value == pytest.approx(wanted, rel=1e-3, abs=0), step
        assert "<b>" in working
    assert count and "the hazard numerically" not in page, line


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr("fpx_cli.outputs.note._pictures", lambda result: [])


@pytest.mark.parametrize("method", GAUSSIAN)
@pytest.mark.parametrize(("side", "spec"), [("upper", OFFSET), ("lower", OFFSET), ("both", OFFSET), ("both", SEA)])
def test_gaussian_first_passage(fpx, method, side, spec):
    level = -8 if side == "lower" else 8
    for question in ("design-level --T 100y", f"exceedance --level={level} --duration 3h", "maximum --duration 3h"):
        redo(fpx, f"{question} m.yaml --method {method} --side {side}", spec)


@pytest.mark.parametrize(
    "line",
    [
        "design-level --duration 3h --probability 1%,1e-9",
        "design-level --duration 3h --probability 1% --start safe",
        "return-period --level 4:12:1 --method vanmarcke",
        "exceedance --level 3,20 --duration 1min --method rice-bound --start safe",
        "maximum --duration 3h --quantile 0.9",
        "crossing-rate --level 5",
        "crossing-rate --level 5 --min-speed 2",
        "peaks --level 4 --method rice",
        "peaks --probability 1%",
        "excursions --level 3 --longer-than 2s --method exponential",
        "excursions --level 3 --up-to 4 --method exponential",
        "response-spectrum --frequencies 0.1Hz,0.2Hz --damping 5% --duration 1h --sn-slope 4",
        f"fatigue {CURVE} --duration 20y --sn-scatter 0.2 --probability 1%",
        "fatigue --sn-slope 4 --equivalent-load --duration 1y --equivalent-cycles 1e7",
    ],
)
def test_other_questions(fpx, line):
    redo(fpx, f"{line} m.yaml", OFFSET)


@pytest.mark.parametrize(
    "method", ["narrow-band", "dirlik", "tovo-benasciutti", "zhao-baker", "wirsching-light", "single-moment"]
)
def test_fatigue_formulas(fpx, method):
    redo(fpx, f"fatigue m.yaml {CURVE} --duration 20y --method {method}", SEA)


@pytest.mark.parametrize(
    "transform",
    [
        "{type: hermite, skewness: 0.3, kurtosis: 3.6}",
        "{type: hermite, skewness: 0.1, kurtosis: 2.7}",
        "{type: marginal, distribution: lognormal}",
    ],
)
@pytest.mark.parametrize("more", ["", "--side lower", "--side both --method vanmarcke"])
def test_transformed_loads(fpx, transform, more):
    redo(fpx, f"design-level m.yaml --T 3h {more}", f"{SEA}mean: 5\ntransform: {transform}")


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "design-level specs/site.yaml --T 100y",
        "exceedance specs/site.yaml --level 15 --duration 1y --method vanmarcke",
        "design-level specs/storm-peaks.yaml --T 50y",
        "exceedance specs/storm-peaks.yaml --level 12 --duration 1y",
        "contour specs/site.yaml --T 100y",
        "contour specs/site.yaml --T 1y,100y --method isorm",
        "map specs/plate.yaml --duration 1h",
        "design-level specs/strain-gauge.yaml --T 1d --method acer",
        "design-level specs/firm-ground.yaml --probability 1% --side both",
        "crossland specs/bracket.yaml --duration 1h",
        "fatigue specs/weld.yaml --duration 20y",
        "fatigue specs/weld.yaml --duration 20y --method dirlik",
        f"fatigue specs/site.yaml {CURVE}",
        "peaks specs/jonswap.yaml --level 6 --method forristall",
        "operability specs/site.yaml --level 3 --duration 3h",
        "design-level specs/deck.yaml --duration 3h --probability 1% --method euler",
        "design-level specs/deck.yaml --duration 3h --probability 1% --method ditlevsen --side both",
        "design-level specs/deck.yaml --T 1d --method tube",
    ],
)
def test_other_models(fpx, line):
    redo(fpx, line)


def test_a_formula_that_does_not_arrive_is_not_printed(fpx, monkeypatch):
    monkeypatch.setattr("fpx.models.gaussian.vanmarcke.log_vanmarcke_factor", lambda barrier, _: 0 * barrier.upper - 1)
    fpx.ask("return-period m.yaml --level 8 --method vanmarcke --report note.html", SEA)
    page = (fpx.folder / "note.html").read_text()
    assert 'class="working"' not in page and "found numerically" in page


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("--vary spectrum.hs=5,9,7", "a governing one"),
        ("--solve spectrum.hs --until level=6", "spectrum.hs is found by iteration"),
    ],
)
def test_a_sweep_works_its_governing_case(fpx, more, words):
    level = max(fpx.ask(f"design-level m.yaml --T 3h {more} --report note.html", SEA)["level"])
    page = (fpx.folder / "note.html").read_text()
    answer = re.search(r'class=outcome.*"value">(.*?)</span>', page)[1]
    assert words in page and float(answer) == pytest.approx(level, rel=1e-5)
