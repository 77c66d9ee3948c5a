"""Where the data end in a text table: totals and end marks are left out, and a cut-off file is refused."""

import re

from fpx import notices
from fpx.errors import FpxError
from fpx_cli.quantities import quoted
from fpx_cli.readers.tables.dialect import comment_text, is_blank, is_value
from fpx_cli.readers.tables.layout import Layout

_TOTAL = re.compile(
    r"(?:(?:grand|row|column) )?(?:totals?|totale|sums?|summe|somme|gesamt|all|σ|∑|mean|average|"
    r"(?:ac)?cum(?:ulat\w+)?)\W*(?:[(\[].*)?",
    re.IGNORECASE,
)
_OVERALL = re.compile(r"\W*(?:(?:overall|composite|total|g?[ _]?rms)(?![a-z]).*|[\d.,]+ ?g ?rms\b.*)", re.IGNORECASE)
_END_MARK = re.compile(r"[\W_]*(?:end(?: of \w+)?|eof|[-=*]{3})[\W_]*", re.IGNORECASE)
_MOST_TOTALS = 4
_DIGITS = str.maketrans("123456789-", "000000000+")


def is_total(label: str) -> bool:
    """Whether a row or column with this label sums up the others."""
    return _TOTAL.fullmatch(label) is not None


def find_end(text: str, layout: Layout, file: str) -> tuple[int, list[list[str]]]:
    """The offset just past the last row of data, and the cells of the rows below it that sum them up."""
    end, first = len(text), layout.start.offset
    totals: list[list[str]] = []
    while (start := text.rfind("\n", first, end)) >= 0:
        line = text[start + 1 : end]
        if not line:
            end = _before_empty_lines(text, start)
            continue
        if not (is_blank(line) or comment_text(line) is not None or (len(line) < 200 and _END_MARK.fullmatch(line))):
            cells = layout.dialect.split_data(line)
            label = next(filter(None, cells), "")
            if not (is_total(label) or _is_overall(line, label, layout)) or len(totals) == _MOST_TOTALS:
                break
            totals.append(cells)
            notices.assume(f"{file}: line {_line_number(text, end)}, {quoted(label)}, is not a row of data")
        end = start
    if end == len(text):
        _check_last_cell(text, layout, file)
    return end, totals


def _is_overall(line: str, label: str, layout: Layout) -> bool:
    """Whether a row is like `Overall 14.1 Grms`. Where every row starts with a name, it may be one of them."""
    is_named = not is_value(next(filter(None, layout.rows[0]), ""))
    return len(line) < 400 and not is_named and not is_value(label) and _OVERALL.fullmatch(line) is not None


def _before_empty_lines(text: str, end: int) -> int:
    while (piece := text[max(end - 4096, 0) : end]).endswith("\n"):
        end -= len(piece) - len(piece.rstrip("\n"))
    return end


def _line_number(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def _check_last_cell(text: str, layout: Layout, file: str) -> None:
    """With no line end after it, a number that stops short of the fixed format of those above it was cut off."""
    lines = text[max(layout.start.offset, len(text) - 20_000) :].split("\n")[1:][-30:]
    cells = [row[-1] for line in lines if (row := layout.dialect.split_data(line))]
    if len(cells) < 10 or not is_value(cells[-2]):
        return
    *above, last = (re.sub(r"^[+-]?\d*", "", cell).translate(_DIGITS) for cell in cells)
    # Only a fixed format keeps zeros at the end; a spreadsheet's 0.25 after 0.125 is whole.
    is_fixed = any(cell.endswith("0") or "e" in cell.lower() for cell in cells[:-1])
    if not (cells[-1] and is_fixed and len(set(above)) == 1 and last != above[0] and above[0].startswith(last)):
        return
    line = _line_number(text, len(text))
    sign = f"it ends in {quoted(cells[-1])}, below numbers like {quoted(cells[-2])}"
    hint = "If the number is complete, end the file with a line break."
    if cells[-1] != "0":
        raise FpxError(f"the file seems cut off: {sign}", f"Copy it again. {hint}", file=file, line=line)
    notices.warn("table-cut-off", f"{file} may be cut off at line {line}: {sign}. {hint}")  # People do type a bare 0.
