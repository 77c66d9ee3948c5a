"""Pairs of features against plain calculations in time. benchmarks/pairs_accuracy.py has the slower ones."""

import json

import pytest

from pairs_accuracy import CASES, REFUSED, answer


@pytest.mark.parametrize("case", [case for case in CASES if case.quick], ids=lambda case: case.name)
def test_a_pair_agrees_with_counting(case, tmp_path):
    assert answer(case, tmp_path)[0] == pytest.approx(case.counted(), rel=case.tolerance)


@pytest.mark.parametrize("name", REFUSED)
def test_a_pair_without_meaning_is_refused(fpx, name):
    message = fpx.refuses("describe m.yaml", json.loads(json.dumps(REFUSED[name])))
    assert any(word in message for word in ("one source", "one stationary Gaussian load", "must be a stationary load"))
