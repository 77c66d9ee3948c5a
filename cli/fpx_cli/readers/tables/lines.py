"""The first lines of a text table, from which its layout is worked out."""

import re
from typing import NamedTuple

from fpx.errors import FpxError
from fpx_cli.readers.tables.dialect import comment_text, is_blank

LINE_LIMIT = 10_000_000
PREAMBLE_LIMIT = 10_000
STARTS_WITH_NUMBER = re.compile(r'[\s",;(+−-]*\.?\d')

_SAMPLE_ROWS = 40
_SAMPLE_SIZE = 100_000


class Line(NamedTuple):
    """A line that is not blank: its number from 1, its offset in the text, and its text without a comment marker."""

    number: int
    offset: int
    text: str
    is_comment: bool


def top_lines(text: str, file: str) -> list[Line]:
    """The lines that are not blank, until enough of them start with a number."""
    lines: list[Line] = []
    offset = number = numeric = 0
    while offset < len(text) and numeric < _SAMPLE_ROWS and number < PREAMBLE_LIMIT + _SAMPLE_ROWS:
        if numeric > 4 and offset - lines[-numeric].offset > _SAMPLE_SIZE:
            break
        end = _line_end(text, offset)
        if end - offset > LINE_LIMIT:
            raise FpxError("the line is longer than the limit of 10 MB", file=file, line=number + 1)
        line = text[offset:end]
        comment = comment_text(line)
        if comment is None and not STARTS_WITH_NUMBER.match(line):
            end = _end_of_wrapped_cells(text, offset, end)
            line = text[offset:end]
        content = line.replace("\n", " ") if comment is None else comment
        if not is_blank(content):
            lines.append(Line(number + 1, offset, content, comment is not None))
            numeric += comment is None and STARTS_WITH_NUMBER.match(line) is not None
        offset, number = end + 1, number + 1 + line.count("\n")
    return lines


def _line_end(text: str, offset: int) -> int:
    end = text.find("\n", offset)
    return len(text) if end < 0 else end


def _end_of_wrapped_cells(text: str, offset: int, end: int) -> int:
    """A spreadsheet saves a header cell of several lines in quotes."""
    if text.count('"', offset, end) % 2 == 0 or not re.search(r'(?:^|[,;\t])"[^",;\t][^"]*$', text[offset:end]):
        return end
    longer = end
    for _ in range(50):
        longer = _line_end(text, longer + 1)
        if text.count('"', offset, longer) % 2 == 0:
            return longer
    return end
