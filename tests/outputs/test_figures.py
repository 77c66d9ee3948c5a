"""The digits of an estimate. The rule for an error's digits is that of the Particle Data Group, with its step at 3."""

import math

import numpy as np
import pytest

from fpx.durations import YEAR
from fpx.report import LOAD, Column, Table
from fpx_cli.outputs.figures import figures_of, percent, with_error, with_interval


@pytest.mark.parametrize(
    ("value", "error", "unit", "shown"),
    [
        (14.2951, 0.412, "", "14.3 ± 0.4"),
        (14.2951, 0.119, "", "14.30 ± 0.12"),
        (-14.2951, 0.119, "", "-14.30 ± 0.12"),
        (12345.6, 480.0, "", "12300 ± 500"),
        (4.9813e-7, 1.1e-8, "", "(4.98 ± 0.11)e-07"),
        (3.2e-300, 4e-301, "", "(3.2 ± 0.4)e-300"),
        (0.0, 0.04, "", "0.00 ± 0.04"),
        (0.2, 5.0, "", "0.2 ± 5.0"),
        (1.234567, 3e-9, "", "1.2346 ± 3e-09"),
        (65.225 * YEAR, 0.5 * YEAR, "s", "65.2 ± 0.5 y"),
        (2.5, math.inf, "", "2.5 ± inf"),
    ],
)
def test_a_value_ends_where_its_error_does(value, error, unit, shown):
    assert with_error(value, error, unit) == shown


@pytest.mark.parametrize(
    ("numbers", "unit", "shown"),
    [
        ((11.623, 10.764, 14.268), "", "11.6 (10.8 to 14.3)"),
        ((1.234e-3, 2.345e-7, 2.345e-2), "", "0.0012 (2.3e-07 to 0.023)"),
        ((70.99 * YEAR, 0.5 * YEAR, math.inf), "s", "71 y (180 d to for ever)"),
        ((11.623, 10.764, math.nan), "", "11.6 (10.8 to ?)"),
    ],
)
def test_an_interval_keeps_both_ends_readable(numbers, unit, shown):
    assert with_interval(*numbers, unit) == shown


def test_a_share_is_never_rounded_to_all_or_nothing():
    shares = [0.070659, 7.0001e-06, 0.5, 0.999996, 1.0, 0.0, None]
    assert list(map(percent, shares)) == ["7.07", "0.0007", "50.0", "99.9996", "100", "0", "-"]


def test_doubts_join_their_own_columns_and_leave_exact_numbers_alone():
    table = Table(
        [
            Column("probability", [0.15912, 0.42696]),
            Column("level", 10.992, LOAD),
            Column("standard_error", [0.004, np.nan]),
            Column("hazard", 0.0123456),
            Column("hazard_standard_error", [0.0005, 0.0]),
            Column("time_share", 0.25),
        ]
    )
    assert {one.heading: one.cells for one in figures_of(table, "m", answer="probability")} == {
        "probability ± std error": ["0.159 ± 0.004", "0.42696"],
        "level [m]": ["10.992", "10.992"],
        "hazard ± std error": ["0.0123 ± 0.0005", "0.012346"],
        "time_share [%]": ["25.0", "25.0"],
    }


def test_a_large_mean_keeps_the_digits_of_its_fluctuation():
    table = Table(
        [Column("mean", 101328.431, LOAD), Column("median", 101328.217, LOAD), Column("standard_error", 0.04)]
    )
    cells = [one.cells[0] for one in figures_of(table, "Pa", 9, "mean")]
    assert cells == ["101328.43 ± 0.04", "101328.22"]


def test_what_follows_from_an_estimate_is_rounded_and_what_was_given_is_not():
    table = Table(
        [
            Column("utilisation", 0.731612),
            Column("probability", [1.300712e-6, 0.012345]),
            Column("standard_error", 0.00028),
        ]
    )
    assert figures_of(table, answer="utilisation")[1].cells == ["1.3e-06", "0.012345"]


@pytest.mark.parametrize(
    ("values", "unit", "shown"),
    [
        ([0.999999, 0.9999999], "", ["0.999999", "0.9999999"]),
        ([0.999999, 0.999999], "", ["0.999999", "0.999999"]),
        ([10.992, 10.99201, np.nan], LOAD, ["10.992", "10.99201", "-"]),
        ([3600.0, 3600.01], "s", ["3600 s", "3600.01 s"]),
        ([0.1 + 0.2, 0.3, 1.234567], "", ["0.3", "0.3", "1.2346"]),
        ([6 - 1e-7 / 3, 6 + 1e-7 / 3], LOAD, ["6", "6"]),
    ],
)
def test_typed_values_stay_apart_but_a_solver_s_noise_does_not_show(values, unit, shown):
    assert figures_of(Table([Column("given", values, unit)]))[0].cells == shown
