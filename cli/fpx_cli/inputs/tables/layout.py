"""Where the data start in a text table, and what the lines above them are."""

import re
from collections import Counter
from dataclasses import dataclass

from fpx import notices
from fpx.errors import FpxError
from fpx_cli.inputs.tables.dialect import (
    SPACES,
    Dialect,
    find_decimal,
    find_separator,
    is_value,
    is_words,
)
from fpx_cli.inputs.tables.header_rows import Header, find_header
from fpx_cli.inputs.tables.lines import STARTS_WITH_NUMBER, Line, top_lines
from fpx_cli.inputs.tables.numbers import is_missing, quoted

_SEPARATOR_LINE = re.compile(r'"?sep=([,;\t|])"?[,;]*', re.IGNORECASE)
_RULE = re.compile(r"[-=_*+|,;\s]*[-=_*]{3}[-=_*+|,;\s]*")
_ONE_NUMBER_OR_TWO = re.compile(r"\s*[+-]?\d+(?:,\d+(?:[eE][+-]?\d+)?)?\s*")
_MISTYPED = re.compile(r"[+-]?[.,]?\d.*|#.*[!?#]|\*{2,}")
_ONE_NUMBER = re.compile(r"^\s*-0,|,0\d")


@dataclass(frozen=True)
class Layout:
    """All that the first lines of a table say about it."""

    dialect: Dialect
    start: Line
    rows: list[list[str]]
    header: Header
    preamble: tuple[str, ...]


def find_layout(text: str, file: str, separator: str | None = None) -> Layout:
    """Work out the dialect, the header and the first row of data from the top of the text."""
    lines = top_lines(text, file)
    if lines and (declared := _SEPARATOR_LINE.fullmatch(lines[0].text.strip(" "))):
        separator, lines = declared[1], lines[1:]
    dialect = Dialect(separator or _separator(lines, file))
    start = _first_row(lines, dialect, file)
    data = [line for line in lines if line.number >= start.number and not line.is_comment]
    above = [line for line in lines if line.number < start.number and not _is_rule(line.text)]
    header = find_header(above, data, dialect, file)
    data = [line for line in lines if line.number >= header.first_row and not line.is_comment]
    rows = [dialect.split_data(line.text) for line in data]
    dialect = dialect._replace(decimal=find_decimal(rows, dialect.separator, text, data[0].offset))
    end = header.line.number if header.line else header.first_row
    preamble = tuple(line.text.strip(" \t,;") for line in above if line.number < end)
    return Layout(dialect, data[0], rows, header, preamble)


def _is_rule(text: str) -> bool:
    return not text.strip("-=_*+|,; \t") and _RULE.fullmatch(text[:200]) is not None


def _separator(lines: list[Line], file: str) -> str:
    content = [line for line in lines if not line.is_comment]
    numeric = [line for line in content if STARTS_WITH_NUMBER.match(line.text)]
    sample = numeric if 2 * len(numeric) > len(content) else content
    separator = find_separator([line.text for line in sample[-30:]])
    if separator == "," and numeric and all(_ONE_NUMBER_OR_TWO.fullmatch(line.text) for line in numeric):
        return _comma_between_digits(lines, numeric, file)
    return separator


def _comma_between_digits(lines: list[Line], numeric: list[Line], file: str) -> str:
    """Rows like `1,5` are two whole numbers, or one with a decimal comma."""
    above = [line for line in lines if line.number < numeric[0].number]
    if above and len(Dialect(",").split(above[-1].text)) > 1:
        return ","
    if any(_ONE_NUMBER.search(line.text) for line in numeric):
        return SPACES
    example = next((line for line in numeric if "," in line.text), numeric[0])
    if above and not above[-1].is_comment:
        raise FpxError(
            f"{quoted(example.text.strip())} is ambiguous: two columns, or one with a decimal comma",
            "Name both columns in the header, or save the table with decimal points.",
            file=file,
            line=example.number,
        )
    notices.assume(f"{file}: {quoted(example.text.strip())} is two columns, not a decimal comma")
    return ","


def _first_row(lines: list[Line], dialect: Dialect, file: str) -> Line:
    """The first line with no words in the columns that hold values further down."""
    rows = [(line, dialect.split_data(line.text)) for line in lines if not line.is_comment]
    valued = [cells for _, cells in rows if any(map(is_value, cells))][-40:]
    if not valued:
        raise FpxError(
            "no rows of numbers were found",
            "A table has rows of numbers, separated by commas, semicolons, tabs or spaces.",
            file=file,
        )
    typical = valued[len(valued) // 2 :]
    width = Counter(map(len, typical)).most_common(1)[0][0]
    typical = [cells for cells in typical if len(cells) == width]
    value_columns = [
        index for index in range(width) if _holds_values([cells[index] for cells in typical], index, valued)
    ]
    for position, (line, cells) in enumerate(rows):
        if not any(map(is_value, cells)):
            continue
        if not any(map(is_words, cells)):
            is_count = len(cells) == 1 < width and any(all(map(is_words, c)) for _, c in rows[position + 1 :][:3])
            if not is_count:
                return _with_damaged_rows(rows[:position], line, width)
        elif len(cells) == width and not any(is_words(cells[index]) for index in value_columns):
            following = rows[position + 1][1] if position + 1 < len(rows) else []
            is_metadata = len(following) == width and all(map(is_words, following))
            if not is_metadata:
                return _with_damaged_rows(rows[:position], line, width)
    return next(line for line, cells in rows if cells is valued[0])


def _holds_values(cells: list[str], index: int, valued: list[list[str]]) -> bool:
    """Whether a column is one of values. In a short table, a total row must not outvote the data."""
    if len(valued) <= 4:
        cells = [row[index] for row in valued if index < len(row)]
    return any(map(is_value, cells)) and 2 * sum(map(is_words, cells)) <= len(cells) + (len(valued) <= 4)


def _with_damaged_rows(before: list[tuple[Line, list[str]]], start: Line, width: int) -> Line:
    """A mistyped or missing first row is still data, and must not pass for a title or a header."""
    for line, cells in reversed(before):
        if not _is_damaged_row(cells, width):
            break
        start = line
    return start


def _is_damaged_row(cells: list[str], width: int) -> bool:
    words = [cell for cell in cells if is_words(cell)]
    if not words:
        return len(cells) == width and (width == 1 or any(cell.strip("-") for cell in cells))
    if not all(_MISTYPED.fullmatch(cell) for cell in words):
        return False
    return len(cells) == width if any(map(is_value, cells)) else len(cells) == 1 == width
