"""Where the data start in a text table, and what the lines above them are."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass

from fpx import notices
from fpx.errors import FpxError
from fpx_cli.quantities import quoted
from fpx_cli.readers.tables.dialect import SPACES, Dialect, find_decimal, find_separator, is_value, is_words
from fpx_cli.readers.tables.header_rows import Header, find_header
from fpx_cli.readers.tables.headers import split_header
from fpx_cli.readers.tables.lines import PREAMBLE_LIMIT, STARTS_WITH_NUMBER, Line, top_lines
from fpx_cli.readers.tables.numbers import decimal_mark, has_lone_mark, is_quantity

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
    start = _first_row(lines, dialect)
    if (start.number - 1 if start else text.count("\n")) > PREAMBLE_LIMIT:
        raise FpxError(
            f"no rows of numbers were found within the limit of {PREAMBLE_LIMIT:,} lines above the data",
            "Remove the lines above the header.",
            file=file,
        )
    if start is None:
        hint = "A table has rows of numbers, separated by commas, semicolons, tabs or spaces."
        raise FpxError("no rows of numbers were found", hint, file=file)
    data = [line for line in lines if line.number >= start.number and not line.is_comment]
    above = [line for line in lines if line.number < start.number and not _is_rule(line.text)]
    header = find_header(above, data, dialect, file)
    data = [line for line in lines if line.number >= header.first_row and not line.is_comment]
    rows = [dialect.split_data(line.text) for line in data]
    dialect = dialect._replace(decimal=find_decimal(rows, dialect.separator, text, data[0].offset))
    _state_decimal_point(rows, dialect, file)
    end = header.line.number if header.line else header.first_row
    preamble = tuple(line.text.strip(" \t,;") for line in above if line.number < end)
    return Layout(dialect, data[0], rows, header, preamble)


def _state_decimal_point(rows: list[list[str]], dialect: Dialect, file: str) -> None:
    """Where semicolons separate cells, 1.200 often means 1200. Say how it was read if no other number settles it."""
    if dialect != Dialect(";", "."):
        return
    cells = [cell for row in rows for cell in row if "." in cell]
    if not any(map(decimal_mark, cells)) and (example := next(filter(has_lone_mark, cells), None)):
        notices.assume(f"{file}: the point in {quoted(example)} is a decimal point, not a thousands mark")


def _is_rule(text: str) -> bool:
    return not text.strip("-=_*+|,; \t") and _RULE.fullmatch(text[:200]) is not None


def _separator(lines: list[Line], file: str) -> str:
    content = [line for line in lines if not line.is_comment]
    numeric = [line for line in content if STARTS_WITH_NUMBER.match(line.text)]
    sample = numeric if 2 * len(numeric) > len(content) else content
    separator = find_separator([line.text for line in sample[-30:]])
    if separator == "," and numeric and all(_ONE_NUMBER_OR_TWO.fullmatch(line.text) for line in numeric):
        return _comma_between_digits(lines, numeric, file)
    if separator == "\t" and numeric:
        header = [line for line in content if line.number < numeric[0].number][-1:]
        if _is_aligned_by_tabs(numeric, []) or _is_aligned_by_tabs(numeric, header):
            return SPACES
    return separator


def _is_aligned_by_tabs(rows: list[Line], header: list[Line]) -> bool:
    """Whether tabs are doubled to line cells up. Where they mark empty cells, every row has as many tabs."""
    filled = {len([cell for cell in line.text.split("\t") if cell.strip()]) for line in header + rows}
    if len(filled) > 1 or filled != {len(line.text.split()) for line in rows}:
        return False
    inner_tabs = {line.text.rstrip().count("\t") for line in header + rows}
    all_tabs = {line.text.count("\t") for line in header + rows}
    return len(inner_tabs) > 1 and len(all_tabs) > 1


def _comma_between_digits(lines: list[Line], numeric: list[Line], file: str) -> str:
    """Rows like `1,5` are two whole numbers, or one with a decimal comma."""
    above = [line for line in lines if line.number < numeric[0].number]
    if above and len(Dialect(",").split(above[-1].text)) > 1:
        return ","
    if any(_ONE_NUMBER.search(line.text) for line in numeric):
        return SPACES
    example = next((line for line in numeric if "," in line.text), numeric[0])
    has_one_name = above and (
        not above[-1].is_comment or len(split_header(above[-1].text, Dialect(SPACES), 2, "")) == 1
    )
    if has_one_name or _may_be_samples(numeric):
        raise FpxError(
            f"{quoted(example.text.strip())} is ambiguous: two columns, or one with a decimal comma",
            "Name both columns in the header, or save the table with decimal points.",
            file=file,
            line=example.number,
        )
    notices.assume(f"{file}: {quoted(example.text.strip())} is two columns, not a decimal comma")
    return ","


def _may_be_samples(rows: list[Line]) -> bool:
    """Whether the numbers before the commas rise and fall, or stand still, as no axis does."""
    leading = [float(line.text.partition(",")[0]) for line in rows]
    steps = [after - before for before, after in itertools.pairwise(leading)]
    return len(steps) - max(sum(step > 0 for step in steps), sum(step < 0 for step in steps)) > 2


def _first_row(lines: list[Line], dialect: Dialect) -> Line | None:
    """The first line with values, and with no words in the columns that hold values further down."""
    rows = [(line, dialect.split_data(line.text)) for line in lines if not line.is_comment]
    valued = [position for position, (_, cells) in enumerate(rows) if any(map(is_value, cells))]
    if not valued:
        return None
    width, value_columns = _value_columns([rows[position][1] for position in valued[-40:]])
    for position in valued:
        line, cells = rows[position]
        fits = len(cells) == width and not any(is_words(cells[index]) for index in value_columns)
        following = [row for _, row in rows[position + 1 : position + 4]]
        if (fits or not any(map(is_words, cells))) and not _is_metadata(cells, following, width):
            return _with_damaged_rows(rows[:position], line, width)
    return rows[valued[0]][0]


def _value_columns(rows: list[list[str]]) -> tuple[int, list[int]]:
    """The usual count of cells in the later rows, and which of them hold values."""
    typical = rows[len(rows) // 2 :]
    width = Counter(map(len, typical)).most_common(1)[0][0]
    # In a short table, a total row or one fault must not outvote the data.
    is_short = len(rows) <= 4
    voters = [cells for cells in (rows if is_short else typical) if len(cells) == width]
    return width, [
        index
        for index, cells in enumerate(zip(*voters, strict=True))
        if any(map(is_value, cells)) and 2 * sum(map(is_words, cells)) <= len(cells) + is_short
    ]


def _is_metadata(cells: list[str], following: list[list[str]], width: int) -> bool:
    """Whether a line such as a row count, a date or `Rate, 100` stands above a header, and is not data."""
    has_header_below = any(sum(map(is_words, row)) >= width - 1 and not any(map(is_value, row)) for row in following)
    return (
        width > 1
        and has_header_below
        and sum(map(is_quantity, cells)) <= 1
        and (any(map(is_words, cells)) or sum(map(bool, cells)) == 1 or not any(map(is_quantity, cells)))
    )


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
