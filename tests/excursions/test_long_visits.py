"""The tail of the duration of a visit, where Ditlevsen's formula fails."""

import pytest

DRIFT = {
    "spectrum": [
        {"type": "oscillator", "frequency": "0.01 Hz", "damping": 0.1, "std": 2, "cutoff": "2.5 rad/s"},
        {"type": "jonswap", "hs": 4, "tp": 10, "cutoff": "2.5 rad/s"},
    ]
}


def test_long_visits_of_drift_and_waves(fpx):
    """292089 counted visits, with standard errors of 2 and 7 %."""
    answer = fpx.ask("excursions m.yaml --level 4.5 --longer-than 30s,1s,20s", DRIFT)
    far, short, near = answer.rows
    assert near["probability"] == pytest.approx(0.0081, rel=0.12)
    assert far["probability"] == pytest.approx(0.00078, rel=0.22)
    assert short["standard_error"] == 0 < far["standard_error"] < 0.06 * far["probability"]
    assert "long-visits" not in answer.codes


def test_the_formula_stands_where_the_simulation_confirms_it(fpx):
    """Counting visits on plain paths gives 0.0612, to 0.3 %, and eq. 18 gives 0.059546."""
    row = fpx.ask("excursions specs/lock-in.yaml --level 11 --up-to 13 --longer-than 10s").rows[0]
    assert row["probability"] == pytest.approx(0.059546, rel=1e-4)
    assert abs(row["probability"] - 0.0612) < row["standard_error"]


def test_a_visit_too_long_to_follow_is_flagged(fpx):
    answer = fpx.ask("excursions m.yaml --level -6 --longer-than 0.1s,3h", DRIFT)
    assert "long-visits" in answer.codes
    assert "no-answer" not in answer.codes
    assert [row["standard_error"] for row in answer.rows] == [0, None]
