"""Every question, example and method: each pairing answers, or is refused with a reason, as the docs say."""

import pytest
from coverage_table import EXAMPLES, PAGE, PAIRINGS, as_text, page, survey

from fpx.errors import FpxError


def test_the_page_lists_every_example():
    assert sorted(path.stem for path in PAIRINGS.glob("*.yaml")) == EXAMPLES, "run .ci/regenerate EXAMPLE"
    assert PAGE.read_text("utf-8") == page(), "run .ci/regenerate"


@pytest.mark.slow
@pytest.mark.parametrize("example", EXAMPLES)
def test_each_pairing_answers_or_is_refused_as_documented(example):
    def observe(command, method, outcome):
        if isinstance(outcome, FpxError):
            assert outcome.hint, f"{command} by {method} does not say what works instead: {outcome}"
            return
        report = outcome.report
        assert len(report.results), (command, method)
        answers = [row[report.results.keys[0]] for row in report.rows]
        assert None not in answers or report.warnings, f"{command} by {method} is null without a warning"

    stored = (PAIRINGS / f"{example}.yaml").read_text("utf-8")
    assert as_text(*survey(example, observe)) == stored, f"run .ci/regenerate {example}"
