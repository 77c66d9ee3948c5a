"""Seeded properties: what is written is read back exactly, and damage is refused or seen, never a traceback."""

import contextlib

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from fpx import notices
from fpx.errors import FpxError
from fpx_cli.readers.files import decode
from fpx_cli.readers.tables import as_matrix, frequency_unit, parse_table, rising_order

seeded = settings(max_examples=150, derandomize=True, deadline=None, database=None)

NUMBERS = st.integers(-2000, 2000) | st.floats(-1e30, 1e30) | st.integers(-99999, 99999).map(lambda n: n / 1000)
PIECES = [*',;\t "\n\n#%-+.()[]/:eDj|', "1", "25", "0.5", "1,234", "f", "Hz", "NaN", "Total", "2024-01-31", "²", "\xa0"]


@st.composite
def saved_tables(draw):
    """Numbers, the lines of a file that holds them, and how its cells are joined."""
    width = draw(st.integers(1, 4))
    rows = draw(st.lists(st.lists(NUMBERS, min_size=width, max_size=width), min_size=2, max_size=8))
    separator = draw(st.sampled_from([",", ", ", ";", "; ", "\t", " ", "   "]))
    decimal = "." if "," in separator else draw(st.sampled_from(".,"))
    quote, end = draw(st.sampled_from(["", '"'])), draw(st.sampled_from(["", separator]))

    def join(cells):
        return separator.join(f"{quote}{cell}{quote}" for cell in cells) + end

    title = draw(st.sampled_from([[], ["Shaker run", ""], ["# made on 2024-01-31", "# rate: 100"]]))
    header = [draw(st.sampled_from(["", "# "])) + join(f"c{index} (m)" for index in range(width))]
    body = [join(repr(number).replace(".", decimal) for number in row) for row in rows]
    return np.array(rows, float), title + header, body


def read(lines):
    with notices.gather() as said:
        table = parse_table("\n".join(lines) + "\n", "t")
        return table, np.column_stack([column.floats() for column in table.columns]), said


@seeded
@given(saved_tables())
def test_what_is_written_is_read_back(saved):
    expected, top, body = saved
    try:
        table, found, _ = read(top + body)
    except FpxError as refusal:
        if expected.shape[1] == 1 and "the table has 2 columns" in refusal.message:
            assert any("," in row for row in body)  # In a lone column, a comma may as well part two columns.
            return
        assert "ambiguous" in refusal.message
        assert "," in body[refusal.line - len(top) - 1]
        return
    np.testing.assert_array_equal(found, expected)
    assert [column.label for column in table.columns] == [f"c{index} (m)" for index in range(expected.shape[1])]
    assert table.lines.tolist() == list(range(len(top) + 1, len(top + body) + 1))


@seeded
@given(saved_tables(), st.data())
def test_a_stray_letter_never_drops_a_row_unseen(saved, data):
    _, top, body = saved
    row = data.draw(st.integers(0, len(body) - 1))
    position = data.draw(st.integers(0, len(body[row])))
    body[row] = body[row][:position] + "x" + body[row][position:]
    with contextlib.suppress(FpxError):
        *_, said = read(top + body)
        assert any(f"line {len(top) + row + 1}" in text for text in said.assumptions)


@seeded
@given(st.lists(st.sampled_from(PIECES), max_size=40).map("".join).map(str.encode) | st.binary(max_size=40))
def test_any_content_is_read_or_refused(content):
    with notices.gather(), contextlib.suppress(FpxError):
        table = parse_table(decode(content, "t"), "t")
        with contextlib.suppress(FpxError):
            assert as_matrix(table).label_values().ndim == 1
        for column in table.columns:
            frequency_unit(column)
            assert column.kind in ("number", "complex", "timestamp", "text", "empty")
            assert len(column.texts()) == len(table) > 0
            for convert in (column.floats, column.complexes, column.seconds):
                with contextlib.suppress(FpxError):
                    assert np.isfinite(convert()).all()
            with contextlib.suppress(FpxError):
                assert (np.diff(column.floats()[rising_order(column)]) > 0).all()
