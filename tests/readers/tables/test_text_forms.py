"""One small table saved in many ways reads the same; what is ambiguous or damaged is refused by line."""

import numpy as np
import pytest

from fpx import notices
from fpx.errors import FpxError
from fpx_cli.readers.tables import as_matrix, body, parse_table


def read(text):
    with notices.gather():
        return parse_table(text, "t.csv")


def numbers(text):
    return [column.floats().tolist() for column in read(text).columns]


FORMS = {
    "commas": "Freq (Hz),PSD (g²/Hz)\n20,0.026\n1200.5,0.16\n",
    "German Excel": "Qualification level;\r\n;\r\nFreq [Hz];PSD [g²/Hz]\r\n20;0,026\r\n1.200,5;0,16\r\n;\r\n",
    "tabs, no last line end": "Freq / Hz\tPSD in g²/Hz\n20\t0,026\n1\u00a0200,5\t0,16",
    "tabs that align": "Freq (Hz)\tPSD (g²/Hz)\n20\t\t0.026\n1200.5\t0.16\n",
    "single spaces": "Freq (Hz) PSD (g²/Hz)\n20 0.026\n1200.5 0.16\n",
    "bare units": "Freq Hz PSD g²/Hz\n20 0,026\n1200,5 0,16\n",
    "Fortran": " Freq[Hz]  PSD[g²/Hz]\n ------  ------\n 2.0D+01  2.6d-2\n .12005E+04  1.6E-1\nEND\n",
    "header in a comment": "# Run 5\n#  Freq  PSD\n# (Hz)  (g²/Hz)\n#\n20  0.026 # start\n% note\n1200.5  0.16\n",
    "comment below header": "Freq (Hz),PSD (g²/Hz)\n# shaker, new\n20,0.026\n\n1200.5,0.16\n",
    "unit row": "Rate,100\nFreq,PSD\nHz,g²/Hz\n20,0.026\n1200.5,0.16\n",
    "unit row that repeats": "Freq (Hz),PSD (g²/Hz)\nHz,-\n20,0.026\n1200.5,0.16\n",
    "quoted decimal commas": '"Freq (Hz)","PSD (g²/Hz)"\n"20","0,026"\n"1200,5","0,16"\n',
    "wrapped header": '"Freq\n(Hz)","PSD\n(g²/Hz)"\n20,0.026\n"1,200.5",0.16\n',
    "outer separators": "sep=,\n,Freq_Hz,PSD (g²/Hz),\n, 20, 0.026,\n, 1200.5, 0.16\n,,,\n",
    "row count and total": "2\nFreq (Hz),PSD (g²/Hz)\n20,0.026\n1200.5,0.16\nTotal,0.186\n",
}


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_forms_of_one_table(text):
    assert [(column.name, column.unit) for column in read(text).columns] == [("Freq", "Hz"), ("PSD", "g²/Hz")]
    assert numbers(text) == [[20, 1200.5], [0.026, 0.16]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,1\n2,1\n", [[1, 2], [1, 1]]),
        ("0,5 -1,5\n1,5 -2,5\n", [[0.5, 1.5], [-1.5, -2.5]]),
        ("Run 12\na, b, c\n-1.213, 0, 0\n", [[-1.213], [0], [0]]),
        ("x\n0,05\n-1,5\n", [[0.05, -1.5]]),
        ("f;S\n1;1,234\n2;0,345\n", [[1, 2], [1.234, 0.345]]),
        ("f;S\n1.200,5;1\n2.000;2\n", [[1200.5, 2000], [1, 2]]),
        ("1 0.12345-101\n−2 3.\n", [[1, -2], [0.12345e-101, 3]]),
        ("f;S\n" + "1;2\n" * 99 + "1;2,5\n", [[1] * 100, [2] * 99 + [2.5]]),
    ],
    ids=range(8),
)
def test_numbers(text, expected):
    assert numbers(text) == expected


FIXED = "".join(f"{row} {row / 8:.4f}\n" for row in range(1, 14))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("f;S\n1;1,234\n2;2,345\n", 2, "ambiguous"),
        ("f;S\n20;0,5\n2.000;0,3\n", 3, "ambiguous"),
        ("x\n0,5\n1,25\n", 2, "ambiguous"),
        ("f;S\n1;0,5\n2;0,25\n3;0.5\n", 4, "decimal mark"),
        ("f,S\n0,5,1,25\n1,5,2,25\n", 1, "semicolons"),
        ("f;S\n1 000;0,5\n2 000;0,3\n", 2, "not a number"),
        ("f,S\n1,2\n3\n5,6\n", 3, "1 cell"),
        ("f,S\n1,2,3\n3,4\n5,6\n", 2, "3 cells"),
        ("f,S\n1,2\n3,4\n5", 4, "cut off"),
        (FIXED[:-3], 13, "cut off"),
        ("f,S\n1,2\n\nf,S\n5,6\n", 4, "second table"),
        ("# f S\n1 2\n# f S\n5 6\n", 3, "second table"),
        ("1 2 3\nf S\n1 2\n3 4\n5 6\n", 1, "3 cells"),
        ("f,S\n1O,2\n3,4\n5,6\n", 2, "not a number"),
        ("f,S\n1,(2)\n2,(1)\n3,4\n4,6\n5,7\n", 2, "not a number"),
        ("f,S\n,2\n3,4\n5,6\n", 2, "empty"),
        ("f,S\n1,2\n#N/A,1\n4,5\n", 3, "#N/A"),
        ("x\nNaN\n1\n", 2, "NaN"),
        ("f,S\n1,2\n2,1e999\n", 3, "finite"),
        ("f,S\n1,2\n2,1_0\n", 3, "not a number"),
        ("f,S\n1,2\n2,10²\n", 3, "not a number"),
        ('f,S\n1,2\n2,"3\n4,5\n', 3, "quote"),
        ("dt,0.01\n1,2\n3,4\n", 1, "neither"),
        ("f,S\n", None, "no rows"),
    ],
    ids=range(24),
)
def test_refusals_name_the_line(text, line, cause):
    with pytest.raises(FpxError, match=cause) as refusal:
        numbers(text)
    assert (refusal.value.file, refusal.value.line) == ("t.csv", line)


def test_what_is_left_out_is_stated():
    with notices.gather() as said:
        parse_table("f,S\n1,2\n3,4\nSum,6\n", "t.csv")
        parse_table("x\n1\n\n2\n", "t.csv")
        parse_table(FIXED + "14 0", "t.csv")
    assert said.assumptions == ["t.csv: line 4, 'Sum', is not a row of data"]
    assert [warning.code for warning in said.warnings] == ["empty-lines", "table-cut-off"]


def test_a_point_that_could_group_thousands_is_stated():
    with notices.gather() as said:
        parse_table("f;S\n1.200;0.5\n", "settled.csv")
        parse_table("f;S\n1.200;5\n", "open.csv")
    assert said.assumptions == ["open.csv: the point in '1.200' is a decimal point, not a thousands mark"]


def test_lines_and_faults_past_the_first_block():
    rows = [f"2024-01-01 00:00:00;{row},5" for row in range(20_000)]
    rows[9000:9000] = ["", "# pause"]
    rows[15_002] = "2024-01-01 00:00:07;"
    time, value = read("\n".join(["t;x", *rows])).columns
    expected = np.arange(20_000) + 0.5
    expected[15_000] = np.nan
    np.testing.assert_array_equal(value.floats("nan"), expected)
    assert np.flatnonzero(time.seconds(from_start=True)).tolist() == [15_000]
    with pytest.raises(FpxError, match="line 15004"):
        value.floats()


def test_the_row_limit(monkeypatch):
    monkeypatch.setattr(body, "ROW_LIMIT", 100)
    assert len(read("1\n" * 100)) == 100
    with pytest.raises(FpxError, match="limit"):
        read("1\n" * 101)


@pytest.mark.parametrize(
    "text",
    [
        "Hs/Tz,4.5,6\n1,10,\n2,30,40\n",
        ",4.5,6\n1,10,\n2,30,40\n",
        ",Tz (s),\nHs,4.5,6\n1,10,-\n2,30,40\n",
        "Hs\\Tz;4,5;6;Sum\n1;10;;10\n2;30;40;70\nSum;40;40;80\n",
        "   4.5  6\n1  10  NaN\n2  30  40\n",
        "# Hs / Tz 4.5 6\n1 10 NaN\n2 30 40\n",
        "Hs/Tz,4.5,6\n1,10%,\n2,30%,40 %\n",
    ],
)
def test_forms_of_one_matrix(text):
    with notices.gather():
        matrix = as_matrix(read(text))
    assert (matrix.rows.floats().tolist(), matrix.label_values().tolist()) == ([1, 2], [4.5, 6])
    np.testing.assert_array_equal(matrix.floats("nan"), [[10, np.nan], [30, 40]])
    assert matrix.in_percent == ("%" in text)


def test_a_matrix_with_ranges_for_labels():
    matrix = as_matrix(read("HS/TP,2-3 | 0.00%,3-4 | 0.21%\n13.0-14.0 | 0.00%,0.0,1\n12.0-13.0 | 0.01%,2,3\n"))
    assert (matrix.corner, matrix.labels) == ("HS/TP", ["2-3 | 0.00%", "3-4 | 0.21%"])
    assert matrix.rows.texts() == ["13.0-14.0 | 0.00%", "12.0-13.0 | 0.01%"]
    with pytest.raises(FpxError, match="labels"):
        as_matrix(read("0,1,2\n1,2,3\n"))


def test_bare_samples_with_decimal_commas_are_not_split_in_two(fpx):
    fpx.write("r.txt", "50,8\n52,1\n49,5\n51,2\n48,9\n50,3\n47,6\n53,4\n")
    assert "decimal comma" in fpx.refuses("describe --record r.txt --dt 1s --column 1")
