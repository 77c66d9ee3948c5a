"""A report in a notebook, as a data frame and as a figure."""

import sys
from html.parser import HTMLParser

import numpy as np
import pytest

import fpx as library
from fpx import HOUR, YEAR, FpxError

NAME = "<b onclick='x()'>Pier</b> & $\\frac{$ 5"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.runs = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, *dict(attributes)))

    def handle_data(self, data):
        self.runs.append(data)


@pytest.fixture
def report(fpx):
    return library.design_level(library.load("specs/jonswap.yaml", name=NAME, unit="<i>m"), 100 * YEAR)


def test_a_notebook_shows_the_answer_its_unit_and_its_warnings_and_text_stays_text(report):
    page = Page(report._repr_html_())
    shown = "".join(page.runs)
    for words in (NAME, "level [<i>m]", "10.99", report.warnings[0].message):
        assert words in shown and words in str(report)
    assert ("i",) not in page.tags and ("b", "onclick") not in page.tags
    assert max(run.count("$") for run in page.runs) == 1


def test_a_long_table_is_cut_and_says_so():
    report = library.crossing_rate(library.Gaussian(library.Jonswap(hs=7, tp=11)), np.linspace(0, 5, 500))
    assert Page(report._repr_html_()).tags.count(("tr",)) == 61
    assert "of 500 rows" in report._repr_html_() and len(report.to_pandas()) == 500


def test_a_frame_has_the_rows_and_their_units(fpx):
    frame = library.crossing_rate(library.load("specs/jonswap.yaml", unit="m"), [2, 4]).to_pandas()
    assert frame.to_dict("records") == fpx.ask("crossing-rate specs/jonswap.yaml --level 2,4").rows
    assert {"level": "m", "rate": "1/s", "mean_speed": "m/s"}.items() <= frame.attrs["units"].items()


def test_a_frame_of_every_node(fpx):
    report = library.map(library.load("specs/plate.yaml"), HOUR, top=2, jobs=1)
    fpx("map specs/plate.yaml --duration 1h --jobs 1 --output nodes.csv")
    assert len(report.to_pandas("nodes")) == len((fpx.folder / "nodes.csv").read_text().splitlines()) - 1
    with pytest.raises(FpxError, match="Did you mean 'nodes'"):
        report.to_pandas("node")


def test_the_figure_has_units_and_draws_text_that_is_not_mathematics(report):
    figure = report.plot()
    assert "[<i>m]" in figure.axes[0].get_xlabel() + figure.axes[0].get_ylabel()
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(("package", "method"), [("pandas", "to_pandas"), ("matplotlib", "plot")])
def test_a_missing_extra_is_named(report, monkeypatch, package, method):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(FpxError, match=f"pip install {package}"):
        getattr(report, method)()
    assert report._repr_html_()
