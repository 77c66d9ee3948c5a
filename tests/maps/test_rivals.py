"""Which nodes are refined, on quick values that are set up to hide the one node that fails."""

import numpy as np
import pytest

from fpx import notices
from fpx.maps.rivals import refine


def refined(quick, exact):
    columns = {"rms": np.ones(len(quick)), "utilisation": quick.copy()}
    with notices.gather() as raised:
        chosen = refine(columns, 1, lambda nodes: np.put(columns["utilisation"], nodes, exact[nodes]))
    return columns["utilisation"].max(), len(chosen), raised


def test_a_failure_behind_hundreds_of_rivals_is_found():
    quick = np.linspace(0.999, 0.995, 500)
    assert refined(quick, np.where(np.arange(500) == 450, 1.002, quick))[0] == 1.002


def test_a_quick_value_just_above_one_does_not_fail_the_map():
    assert refined(np.full(500, 1.003), np.full(500, 0.999))[0] == 0.999


@pytest.mark.parametrize("utilisation", [0.9, 1.005])
def test_a_plain_verdict_costs_few_nodes_and_counts_the_other_rivals(utilisation):
    _, count, raised = refined(*np.full((2, 500), utilisation))
    assert count == 41 and "459 nodes that were not refined" in str(vars(raised))


def test_too_many_close_nodes_warn():
    assert "close-verdict" in str(vars(refined(*np.full((2, 5000), 0.999))[2]))
