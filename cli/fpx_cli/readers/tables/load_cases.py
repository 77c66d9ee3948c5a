"""A table of load cases. Its cells stay text, since the key at the head of a column decides what they mean."""

import re
from typing import NamedTuple

from fpx.errors import FpxError
from fpx_cli.quantities import quoted
from fpx_cli.readers import files
from fpx_cli.readers.tables.dialect import SPACES, Dialect, comment_text, is_blank
from fpx_cli.readers.tables.numbers import decimal_mark, has_lone_mark
from fpx_cli.readers.tables.spreadsheets import WORKBOOK_SIGNATURES, sheet_text

_DECLARED = re.compile(r'"?sep=([,;\t|])"?[,;]*', re.IGNORECASE)
_HEADING = re.compile(r"([^\W\d][\w.-]*)\s*(?:\[([^\]]*)\]|\((.*)\))?")
_NUMBER = re.compile(r"([-+−]?\d*[.,]\d+(?:[eE][-+]?\d+)?)(\s*(?:[^\W\d_]|[%°/])[^\s.,]*)?")
_REMARKS = re.compile(r"(?:note|remark|comment|description)s?", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-Z/0]+[!?]|#+)")


class CaseTable(NamedTuple):
    """The key and the unit at the head of each column, and each row with its line. An empty cell is ""."""

    file: str
    keys: list[str]
    units: list[str]
    rows: list[tuple[int, list[str]]]


def read_cases(path: str, most: int) -> CaseTable:
    """The table in a text file or a workbook, of at most this many rows."""
    file, data = files.display_name(path), files.read_bytes(path)
    is_workbook = data.startswith(WORKBOOK_SIGNATURES)
    text = sheet_text(data, file) if is_workbook else files.decode(data, file)
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if not is_blank(line)]
    separator = "\t" if is_workbook else None
    if lines and (declared := _DECLARED.fullmatch(lines[0][1].strip(" "))):
        separator, lines = declared[1], lines[1:]
    lines = lines[next((at for at, (_, line) in enumerate(lines) if comment_text(line) is None), len(lines)) :]
    if not 1 <= len(lines) - 1 <= most:
        fault = "there are no cases" if len(lines) < 2 else f"{len(lines) - 1} cases are past the limit of {most}"
        raise FpxError(fault, "Head each column with a key of the spec, and give one case a row.", file=file)
    (top, header), body = lines[0], lines[1:]
    dialect = Dialect(separator or next((mark for mark in "\t;," if mark in header), None) or _lone_separator(header))
    heads = dialect.split(header)
    rows = [(number, dialect.split(line)) for number, line in body if not _is_note(line, dialect, len(heads))]
    used = [index for index, head in enumerate(heads) if head and not _REMARKS.fullmatch(head)] or [0]
    keys, units = zip(*(_heading(heads[index], file, top) for index in used), strict=True)
    _check_rows(heads, rows, file)
    rows = [(number, [cells[index] if index < len(cells) else "" for index in used]) for number, cells in rows]
    _use_decimal_points(rows, [index for index, key in enumerate(keys) if key.lower() != "name"], file)
    return CaseTable(file, list(keys), list(units), rows)


def _lone_separator(header: str) -> str:
    """Without a separator in the header there is one column, whose cells may hold blanks, or blanks separate them."""
    return "\t" if _HEADING.fullmatch(header.strip(' "')) else SPACES


def _is_note(line: str, dialect: Dialect, width: int) -> bool:
    """A name such as `#1` is no comment, if its row is whole and no blank follows the mark."""
    if comment_text(line) is None:
        return False
    return not (width > 1 and re.match(r'\s*"?#\d', line) and len(dialect.split(line)) == width)


def _check_rows(heads: list[str], rows: list[tuple[int, list[str]]], file: str) -> None:
    if not rows:
        raise FpxError("there are no cases", "Give one case a row, under the keys.", file=file)
    width = max(index for index, head in enumerate(heads) if head) + 1
    for number, cells in rows:
        if len(cells) < width or any(cells[width:]):
            hint = "Put quotes round a cell that holds the separator. Decimal commas need semicolons between the cells."
            raise FpxError(
                f"the header has {width} keys, and this row {len(cells)} cells", hint, file=file, line=number
            )
        for index, (head, cell) in enumerate(zip(heads, cells, strict=False)):
            if cell and not head and (index or not cell.isdecimal()):  # pandas numbers the rows in a nameless column.
                raise FpxError(f"{quoted(cell)} is in a column without a key", file=file, line=number)
            if _SPREADSHEET_ERROR.fullmatch(cell):
                raise FpxError(f"the cell holds the error {cell}", file=file, line=number, key=head)


def _heading(cell: str, file: str, line: int) -> tuple[str, str]:
    if not (match := _HEADING.fullmatch(cell)):
        hint = "The first row names keys of the spec, such as spectrum.hs, and perhaps `name`. Start a title with '#'."
        raise FpxError(f"{quoted(cell)} is not a key", hint, file=file, line=line)
    return match[1], (match[2] or match[3] or "").strip().strip("-")


def _use_decimal_points(rows: list[tuple[int, list[str]]], columns: list[int], file: str) -> None:
    """Rewrite decimal commas, and refuse a mark that may group thousands."""
    numbers = [
        (line, cells, index, match)
        for line, cells in rows
        for index in columns
        if (match := _NUMBER.fullmatch(cells[index]))
    ]
    if not any("," in match[1] for *_, match in numbers):
        return
    proven = {decimal_mark(match[1]) for *_, match in numbers} - {None}
    for line, cells, index, match in numbers:
        if "." in match[1] or (has_lone_mark(match[1]) and proven != {","}):
            hint = "Save the table with decimal points and no thousands marks."
            raise FpxError(f"the mark in {quoted(match[0])} may group thousands", hint, file=file, line=line)
        cells[index] = cells[index].replace(",", ".")
