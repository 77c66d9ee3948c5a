"""Column names and their units."""

import re
from typing import NamedTuple

from fpx_cli.readers.tables.dialect import SPACES, Dialect, is_value

_SYMBOL = (
    r"(?:(?i:[km]?hz|hertz|rad(?:ians?)?|deg(?:rees?|r)?|sec(?:onds?|s)?|[kmg]?pa|[pk]si|rpm|cps|hours?)"
    r"|[kM]?Nm?|[kcmµμu]?m|[mµμu]?s|min|h|d|k?g|G|m?V|ft|in|lbf?|dB|[µμu][eε]|°C?|%)"
)
_FACTOR = rf"\(?{_SYMBOL}(?:\^?-?\d|\*\*\d|[²³]|⁻[¹²])?\)?(?:\^?\d|\*\*\d|²)?"
_UNIT = re.compile(rf"(?:1/)?{_FACTOR}(?:(?: ?[/*·] ?|[ .]){_FACTOR}){{0,4}}")
_BRACKETED = re.compile(r"(.*?)(\s*)(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{}]*)\})")
_SUFFIX = re.compile(r"\s+in\s+|\s*[/,]\s*|[\s_]+")
_TIME_OR_SIZE = re.compile(
    r"(?i:time|zeit|period|lag|tau|elapsed|height|elevation|heave|surge|sway|h(?:s|m0)|t(?:[pze]|m\d+))|t"
)
_CALENDAR = re.compile(r"#?(?:yy|yyyy|dd|hh)", re.IGNORECASE)  # An `mm` after these is a column of months or minutes.
_FULL_WIDTH = str.maketrans("（）［］", "()[]")
_WORD = re.compile(r'"[^"]*"|(?:\[[^\[\]]*\]|\((?:[^()]|\([^()]*\))*\)|\S)+')
_LONGEST = 200


class Heading(NamedTuple):
    """A header cell as written, and taken apart."""

    label: str = ""
    name: str = ""
    unit: str = ""


def words(pattern: str) -> re.Pattern[str]:
    """A pattern that matches only whole words, in any case."""
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])", re.IGNORECASE)


def heading(label: str, unit_cell: str = "") -> Heading:
    """Take `ASD (g²/Hz)`, `Frequenz [Hz]`, `f / Hz` or `freq_Hz` apart. `unit_cell` is from a row of units."""
    label = " ".join(label.translate(_FULL_WIDTH).split())
    name, unit = _name_and_unit(label) if len(label) <= _LONGEST else (label, "")
    unit, below = ("" if text in ("-", "1") else text for text in (unit, _without_brackets(unit_cell)))
    if not below or below == unit:
        return Heading(label, name, unit)
    if unit and label.endswith((")", "]")):
        return Heading(f"{label} ({below})", name, f"{unit} or {below}")  # A contradiction is no known unit.
    return Heading(f"{label} ({below})".strip(), label, below)


def is_unit(text: str) -> bool:
    """Whether text is built of common unit symbols."""
    return len(text) <= 30 and _UNIT.fullmatch(text) is not None


def is_unit_row(cells: list[str]) -> bool:
    """Whether a row below the names gives their units: most of what it holds are units, or in brackets."""
    filled = [cell for cell in cells if cell not in ("", "-", "1")]
    if any(is_value(_without_brackets(cell)) and _without_brackets(cell) != "1" for cell in filled):
        return False
    units = sum(is_unit(cell) or "/" in cell or _without_brackets(cell) != cell for cell in filled)
    if not filled:
        return "-" in cells
    return 2 * units > len(filled) or "Hz" in filled[:1] or "s" in filled[:1]


def split_header(line: str, dialect: Dialect, width: int, first_row: str) -> list[str]:
    """The cells of a header line. Between blanks, the first reading that gives `width` names is taken."""
    if dialect.separator != SPACES:
        return dialect.split(line)
    if width == 1:
        return [line.strip(' \t"')]
    words = [word.strip('"') for word in _WORD.findall(line)]
    readings = (
        [cell.strip(' "') for cell in re.split(r"\s{2,}|\t", line.strip())],
        words if all(_without_brackets(word) != word or is_unit(word) for word in words) else _attach_units(words),
        _end_at_units(words),
        _attach_units(words, bare=True),
        [cell.strip() for cell in re.split("[,;]", line)],
        _by_position(line, first_row),
        [" ".join(words[: 1 - width]), *words[1 - width :]] if all(map(is_value, words[1 - width :])) else [],
    )
    return next((cells for cells in readings if len(cells) == width), readings[1])


def _without_brackets(text: str) -> str:
    match = _BRACKETED.fullmatch(text) if text[:1] in ("(", "[", "{") and len(text) <= _LONGEST else None
    return (match[3] or match[4] or match[5] or "").strip() if match and not match[1] else text


def _name_and_unit(label: str) -> tuple[str, str]:
    if is_unit(label) and not label.startswith("(") and re.search("(?i)hz|/|^sec", label):
        return label, label
    if match := _BRACKETED.fullmatch(label):
        unit = (match[3] or match[4] or match[5] or "").strip()
        is_argument = match[4] is not None and match[1] and not match[2] and not is_unit(unit)  # As in S(f), Re(sxx).
        if not is_argument:
            return match[1].rstrip("_ ,") or unit, unit
    for gap in _SUFFIX.finditer(label, 1):
        name, unit = label[: gap.start()], re.sub(r"_?per_?|_", "/", label[gap.end() :])
        # One letter after a name is more often a subscript than a unit: H_s, sigma_m.
        is_subscript = len(unit) == 1 or unit in ("min", "in")
        if is_unit(unit) and (not is_subscript or " in " in gap[0] or _TIME_OR_SIZE.fullmatch(name)):
            return name, unit
    return label, ""


def _attach_units(words: list[str], bare: bool = False) -> list[str]:
    """Each word is a name, but one in brackets (or, with `bare`, a unit symbol) belongs to the word before."""
    cells: list[str] = []
    for word in words:
        if cells and (
            _without_brackets(word) != word or (bare and is_unit(word) and not _CALENDAR.fullmatch(cells[-1]))
        ):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _end_at_units(words: list[str]) -> list[str]:
    """A name runs until its unit: `wave height (m) peak period (s)`."""
    cells = [""]
    for word in words:
        cells[-1] = f"{cells[-1]} {word}".strip()
        if word.endswith((")", "]")):
            cells.append("")
    return [cell for cell in cells if cell]


def _by_position(line: str, first_row: str) -> list[str]:
    """In an aligned table, each word belongs to the one column that it stands above."""
    spans = [match.span() for match in re.finditer(r"\S+", first_row)]
    if len(spans) > 200 or "  " not in first_row:
        return []
    cells = [""] * len(spans)
    for word in _WORD.finditer(line):
        below = [index for index, (start, end) in enumerate(spans) if start < word.end() and word.start() < end]
        if len(below) != 1:
            return []
        cells[below[0]] = f"{cells[below[0]]} {word[0]}".strip()
    return cells if all(cells) else []
