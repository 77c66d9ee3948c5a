"""What the text of one cell means: a number, a complex number, a range or a missing value."""

import math
import re
import unicodedata

from fpx_cli.quantities import quoted

_MISSING = frozenset(
    ("", "nan", "+nan", "-nan", "na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "nat", "null", "none", "-", "--", "–", "—")
)
_UNSIGNED = r"(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[eEdD][+-]?\d+)?"
_PLAIN = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?|[+-]?inf(?:inity)?", re.ASCII | re.IGNORECASE)
_BARE_EXPONENT = re.compile(r"([+-]?\d?\.\d{4,})([+-][123]\d\d)")  # Fortran drops the E from 0.1234E-100.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:(?:,\d{3})+\.\d*|(?:,\d{3}){2,}|(?:['’]\d{3})+(?:\.\d*)?)")
_LONE_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_COMPLEX = re.compile(rf"(?:([+-]?{_UNSIGNED})\s*(?=[+-]))?([+-]?)\s*({_UNSIGNED})?\*?[ij]")
_RANGE = re.compile(
    rf"(?:[<>≤≥]=?\s*{_UNSIGNED}|[\[(]?{_UNSIGNED}(?:[-–]| +[-–] +| *to *|, +){_UNSIGNED}[\])]?|{_UNSIGNED}\s*[+%])"
    r"(?:\s*(?:[ms]|cm|ft))?(?:\s*\|.*)?"
)
SLOPE = re.compile(r"([-+−–]? ?\d+(?:[.,]\d+)?) ?dB ?(?:/|per) ?(oct|dec)(?:ave|ade|\.)?", re.IGNORECASE)
UNCALCULATED = "#UNCALCULATED!"
"""Stands for a workbook's formula that has no stored value."""
_SWAP_MARKS = str.maketrans(",.", ".,")
_TYPOGRAPHIC = str.maketrans("−–\u00a0\u202f\u2009", "--'''")
_LONGEST = 400


def is_missing(cell: str) -> bool:
    """Whether a cell is empty or says that there is no value."""
    return cell.lower() in _MISSING


def parse_number(cell: str, decimal: str = ".") -> float | None:
    """The number in a cell, or None. A lone thousands mark, as in 1,234, is not trusted."""
    if len(cell) > _LONGEST or "_" in cell:
        return None
    if decimal == ",":
        if cell.endswith(","):  # That is a separator; only a point is ever written with no digit after it.
            return None
        cell = cell.translate(_SWAP_MARKS)
    if not cell.isascii():
        cell = "".join(_narrow(character) for character in cell.translate(_TYPOGRAPHIC))
    if _PLAIN.fullmatch(cell):
        return float(cell.replace("d", "e").replace("D", "e"))
    if match := _BARE_EXPONENT.fullmatch(cell):
        return float(f"{match[1]}e{match[2]}")
    if _GROUPED.fullmatch(cell):
        return float(re.sub("[,'’]", "", cell))
    return None


def parse_numbers(cells: list[str], decimal: str) -> list[float]:
    """The number in each cell, with NaN where there is none."""
    numbers = []
    for cell in cells:
        try:
            if "_" in cell or (decimal == "," and "." in cell):
                raise ValueError(cell)
            numbers.append(float(cell if decimal == "." else cell.replace(",", ".")))
        except ValueError:
            number = parse_number(cell, decimal)
            numbers.append(math.nan if number is None else number)
    return numbers


def has_lone_mark(cell: str) -> bool:
    """Whether a cell is like 1,234, whose mark may be a decimal one or group thousands."""
    return _LONE_GROUP.fullmatch(cell) is not None


def proves_grouping(cell: str, decimal: str) -> bool:
    """Whether a cell is like 1,234.5, which shows what a lone 2,000 beside it means."""
    return "," in cell and "." in cell and parse_number(cell, decimal) is not None


def parse_complex(cell: str, decimal: str = ".") -> complex | None:
    """The complex number in a cell such as `(1.04-0.02j)`, `1 + 2i`, `30i` or `5`, or None."""
    if cell.startswith("(") and cell.endswith(")") and cell[-2:-1] in ("i", "j"):
        cell = cell[1:-1].strip()
    if (real := parse_number(cell, decimal)) is not None:
        return complex(real)
    match = _COMPLEX.fullmatch(cell.replace("−", "-").replace("+-", "-")) if len(cell) <= _LONGEST else None
    if not match or not (match[1] or match[3]):
        return None
    real, imaginary = parse_number(match[1] or "0", decimal), parse_number(match[2] + (match[3] or "1"), decimal)
    return None if real is None or imaginary is None else complex(real, imaginary)


def is_number(cell: str) -> bool:
    """Whether a cell is a real number with either decimal mark."""
    return parse_number(cell) is not None or parse_number(cell, ",") is not None


def is_quantity(cell: str) -> bool:
    """Whether a cell is a real or complex number, a per cent, a range such as `2-3` or a slope in dB."""
    if is_number(cell) or (len(cell) <= _LONGEST and (_RANGE.fullmatch(cell) or SLOPE.fullmatch(cell))):
        return True
    return parse_complex(cell) is not None or parse_complex(cell, ",") is not None


def decimal_mark(cell: str) -> str | None:
    """The decimal mark that a cell proves: none for 12 or for 1,234, whose mark could group thousands."""
    if _LONE_GROUP.fullmatch(cell):
        return None
    marks = [mark for mark in ".," if parse_complex(cell.removesuffix("%").strip(), mark) is not None]
    return marks[0] if len(marks) == 1 else None


def why_not_a_number(cell: str, decimal: str) -> tuple[str, str]:
    """The cause and the cure for a cell that does not give a finite number."""
    shown = quoted(cell)
    if is_missing(cell):
        return (f"{shown} is not a number" if cell else "the cell is empty"), "Fill in the value, or remove the row."
    if cell == UNCALCULATED:
        return "the formula was never calculated", "Open the workbook in a spreadsheet program, and save it."
    if re.fullmatch(r"#[A-Z/0]+[!?]", cell):
        return f"{shown} is a spreadsheet's error value, not a number", "Correct the formula, or fill in the value."
    if SLOPE.fullmatch(cell):
        return f"{shown} is not a number", "In a spectrum, a slope goes beside its range of frequencies, such as 20-50."
    if parse_number(cell, decimal) is not None:
        return f"{shown} is not a finite number", ""
    if _LONE_GROUP.fullmatch(cell):
        whole, fraction = re.split("[.,]", cell)
        return (
            f"{shown} is ambiguous: it may be {whole}{fraction} or {whole}.{fraction}",
            "Save the table with decimal points and no thousands marks.",
        )
    if is_number(cell):
        return f"{shown} has a different decimal mark from the rest of the table", "Use one decimal mark throughout."
    if parse_complex(cell, decimal) is not None:
        return f"{shown} is complex, where a real number is expected", ""
    return f"{shown} is not a number", "A cell holds a number alone. Units go in the header, and notes after a '#'."


def _narrow(character: str) -> str:
    """Full-width digits and signs as ASCII. Superscripts stay, since 10² is not 102."""
    return unicodedata.normalize("NFKC", character) if "\uff01" <= character <= "\uff5e" else character
