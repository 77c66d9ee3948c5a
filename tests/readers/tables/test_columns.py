"""Choosing and converting columns. Times are checked against the standard library's datetime."""

import math
from datetime import UTC, datetime

import numpy as np
import pytest

from fpx.errors import FpxError
from fpx_cli.readers.tables import frequency_unit, parse_table, rising_order


def first_column(*cells):
    return parse_table("a;b\n" + "".join(f"{cell};1\n" for cell in cells), "t").columns[0]


def test_choosing_a_column():
    table = parse_table("f,DU -X (g),DU X,note\n1,2,3,ok\n", "t")
    assert [table.column(name).number for name in ("DU -X", "du -x [g]", "du_x", "3", 1)] == [2, 2, 3, 3, 1]
    assert table.find("absent") is None
    with pytest.raises(FpxError, match=r"2 'DU -X \(g\)', 3 'DU X'\."):
        table.value_column(None, axis=table.columns[0])
    for wrong in ("DU Y", 0, 5):
        with pytest.raises(FpxError, match="Choose from: 1 'f', 2"):
            table.column(wrong)


def test_a_choice_that_fits_two_columns_is_refused():
    with pytest.raises(FpxError, match="2 columns are named"):
        parse_table("f,S,S\n1,2,3\n", "t").column("S")
    table = parse_table("f/channel,1,2\n1,2,3\n2,3,4\n", "t")
    with pytest.raises(FpxError, match="ambiguous"):
        table.column("2")
    assert table.column("#3").label == "2"


def test_names_with_blanks_between_blanks():
    for text in (
        "wave height (m) peak period (s)\n1 2\n",
        "wave height  peak period\n1 2\n",
        '"wave height" "peak period"\n1 2\n',
        "wave height peak period\n1.00000000  2.000000000\n",
    ):
        assert [column.name for column in parse_table(text, "t").columns] == ["wave height", "peak period"]


def test_complex_cells():
    column = first_column("(1.04-0.02j)", "30i", "1 + 2i", "-5", "1e-3-2e-3j", "(-0+1j)")
    assert column.kind == "complex"
    assert column.complexes().tolist() == [1.04 - 0.02j, 30j, 1 + 2j, -5, 1e-3 - 2e-3j, 1j]
    with pytest.raises(FpxError, match="line 2.*complex"):
        column.floats()


@pytest.mark.parametrize(
    "cell",
    [
        "1996-02-29-13",
        "1996-02-29T13:00:00Z",
        "1996-02-29 18:30:00+05:30",
        "1996-02-29T09:30-0330",
        "19960229T130000",
        "1996/2/29 13:00",
        "29.02.1996 13:00:00,000",
        "29/02/1996 13:00",
        "2/29/1996 1:00 PM",
        "29-Feb-1996 13:00:00",
    ],
)
def test_forms_of_one_instant(cell):
    column = first_column(cell)
    assert column.kind == "timestamp"
    assert column.seconds().tolist() == [datetime(1996, 2, 29, 13, tzinfo=UTC).timestamp()]


def test_small_steps_stay_exact_and_a_clock_column_joins_its_date():
    table = parse_table("time x\n2024-12-31 23:59:59.9999 1\n2025-01-01 00:00:00 2\n", "t")
    assert table.columns[0].seconds(from_start=True)[1] == pytest.approx(1e-4, rel=1e-11)
    assert table.value_column(None, axis=table.columns[0]).name == "x"


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (("01/01/2024", "01/02/2024"), "ambiguous"),
        (("13/01/2024", "01/13/2024"), "exists"),
        (("2023-02-28", "2023-02-29"), "exists"),
        (("2023-02-28 10:00", "2023-02-28 25:00"), "exists"),
        (("2023-02-28 10:00Z", "2023-02-28 11:00"), "time zone"),
        (("2023-02-28", ""), "not a date"),
    ],
)
def test_times_that_are_refused(cells, cause):
    with pytest.raises(FpxError, match=f"line 3.*{cause}"):
        first_column(*cells).seconds()


@pytest.mark.parametrize(
    ("header", "omega_of_two"),
    [
        *[(header, 4 * math.pi) for header in ("f", "Frequenz [Hz]", "freq_hz", "Hz", "omega (Hz)", "f (1/s)")],
        *[(header, 2) for header in ("omega", "ω", "w (rad/s)", "f [rad/sec]", "rad/s", "omega_rad_s")],
        *[(header, math.pi) for header in ("period (s)", "T [s]", "time period (sec)", "period_s")],
        ("f / kHz", 4000 * math.pi),
        ("f (mHz)", 0.004 * math.pi),
    ],
)
def test_frequency_units(header, omega_of_two):
    assert frequency_unit(header).to_omega(np.array(2.0)) == pytest.approx(omega_of_two)


@pytest.mark.parametrize(
    "header", ["", "frequency", "w", "period", "time (s)", "t (s)", "f (rpm)", "f (MHz)", "F (kN)", "PSD (g²/Hz)"]
)
def test_a_frequency_unit_is_never_guessed(header):
    assert frequency_unit(header) is None


def test_a_unit_row_that_contradicts_the_header_gives_no_unit():
    assert frequency_unit(parse_table("f (Hz),S\nrad/s,m\n1,2\n", "t").columns[0]) is None


def test_a_falling_axis_is_turned_round():
    for cells in ((1, 2, 5), (5, 2, 1)):
        column = first_column(*cells)
        assert column.floats()[rising_order(column)].tolist() == [1, 2, 5]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [((10, 50, 900, 10, 60, 800), "line 5.*10 follows 900"), ((9, 5, 5, 1), "line 4.*repeats the value on line 3")],
)
def test_restarts_and_repeats(cells, cause):
    with pytest.raises(FpxError, match=cause):
        rising_order(first_column(*cells))
