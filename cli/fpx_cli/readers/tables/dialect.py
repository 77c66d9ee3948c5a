"""How a text table is written: its separator, its decimal mark, its quotes and its comments."""

import csv
import re
from functools import lru_cache
from typing import NamedTuple

from fpx_cli.readers.tables.numbers import SLOPE, decimal_mark, is_missing, is_quantity
from fpx_cli.readers.tables.timestamps import is_clock, is_timestamp

SPACES = " "
COMMENT_STARTS = ("#", "%", "!", "//", "```")

_COMMENT = re.compile(r'\s*"?(?:#(?!N/A|NV\b|[A-Z/0]+[!?]|#{2,}(?:[,;\t]|$))#*|%+|!|//|```)')
_NOTE = re.compile(r"(?<=[\d.])[ \t]+#(?!N/A|NV\b|[A-Z/0]+[!?]|#)")
_WORD = re.compile(r'"([^"]*)"(?![^ \t])|([^ \t]+)')
_RUN_TOGETHER = re.compile(r"[-+.:\deE]*[,; \t][-+.:\deE,; \t]*")
_PROVEN_COMMA = re.compile(r'(?<![^\s;"])[+-]?(?:0,\d+|\d{4,20},\d+|\d{1,3},(?:\d\d?|\d{4,}))(?![^\s;"eE])')


class Dialect(NamedTuple):
    """The separator (`SPACES` for any run of blanks) and the decimal mark."""

    separator: str
    decimal: str = "."

    def split(self, line: str) -> list[str]:
        """The cells of a line, without their quotes and outer blanks."""
        if self.separator == SPACES:
            if "dB" in line:
                line = SLOPE.sub(lambda slope: slope[0].replace(" per ", "/").replace(" ", ""), line)
            if '"' in line or not line.isascii():
                return [in_quotes or bare for in_quotes, bare in _WORD.findall(line)]
            return line.split()
        cells = line.split(self.separator)
        if '"' in line and len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        return [cell.strip() for cell in cells]

    def split_data(self, line: str) -> list[str]:
        """The cells of a row of data, less a note after a '#'."""
        note = _NOTE.search(line, line.rfind('"') + 1) if "#" in line else None
        return self.split(line[: note.start()] if note else line)


def comment_text(line: str) -> str | None:
    """A comment line with its marker blanked, or None for any other line. `#N/A` and `#DIV/0!` are not comments."""
    match = _COMMENT.match(line)
    if match is None:
        return None
    return ('"' if '"' in match[0] else " " * match.end()) + line[match.end() :]


def is_blank(line: str) -> bool:
    """Whether a line holds nothing but separators. A lone `""` is how programs write one empty cell."""
    return not line.strip(' \t,;"\u00a0\f') and line.strip() != '""'


@lru_cache(maxsize=4096)
def is_value(cell: str) -> bool:
    """Whether a cell is data rather than words: a quantity, a date or a time."""
    return is_quantity(cell) or is_timestamp(cell) or is_clock(cell)


def is_words(cell: str) -> bool:
    """Whether a cell is neither a value nor the lack of one."""
    return not is_missing(cell) and not is_value(cell)


def find_separator(lines: list[str]) -> str:
    """The separator that cuts these lines into the most values, and leaves the fewest run together."""
    scores = {separator: _score(lines, separator) for separator in ("\t", ";", ",", SPACES)}
    best = max(scores, key=lambda separator: scores[separator])
    if best != SPACES and scores[best] > 0:
        return best
    if found := next((mark for mark in "\t;," if scores[mark] > 0 and _sets_off_notes(lines, mark)), None):
        return found
    # Blanks may be inside cells, as in a date with a time. With no score, the cells are all in some way faulty.
    for separator in ";\t" if scores[best] > 0 else ";\t,":
        if all(separator in line.strip() for line in lines[len(lines) // 2 :]):
            return separator
    return SPACES


def find_decimal(rows: list[list[str]], separator: str, text: str, start: int) -> str:
    """The decimal mark that most of these rows prove, or failing that, any number in `text` from `start` on."""
    if not any("," in cell for row in rows for cell in row) and (separator == "," or text.find(",", start) < 0):
        return "."
    marks = [decimal_mark(cell) for row in rows for cell in row]
    if "," in marks or "." in marks:
        return max(".,", key=marks.count)
    return "," if separator != "," and _PROVEN_COMMA.search(text, start) else "."


def _sets_off_notes(lines: list[str], separator: str) -> bool:
    """Whether a separator makes even rows, and blanks score only by the numbers in notes such as `gauge 3 of 12`."""
    lines = [line for line in lines if any(map(is_value, Dialect(separator).split_data(line)))]
    rows = [Dialect(separator).split_data(line) for line in lines]
    notes = [cell for row in rows for cell in row[:60] if " " in cell and is_words(cell)]
    if len(set(map(len, rows))) != 1 or len(rows[0]) < 2 or not notes:
        return False
    if any(all(map(is_value, note.split()[:2])) for note in notes):
        return False
    return separator != "," or all(any("," in word and not is_value(word) for word in line.split()) for line in lines)


def _score(lines: list[str], separator: str) -> int:
    score = 0
    for line in lines:
        cells = Dialect(separator).split_data(line)
        if len(cells) > 1:
            score += sum(_cell_score(cell) for cell in cells[:60] if not is_missing(cell))
    return score


def _cell_score(cell: str) -> int:
    if is_value(cell) and not (cell[0] == "," or ", " in cell):
        return 1
    return -2 if len(cell) < 4000 and _RUN_TOGETHER.fullmatch(cell) else 0
