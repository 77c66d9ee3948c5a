"""What headers call a significant wave height and the kinds of wave period."""

import re
from typing import Literal

from fpx.errors import FpxError
from fpx_cli import units
from fpx_cli.readers.tables import Column, Table

PeriodKind = Literal["tz", "tp", "tm01", "te"]


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z0-9])(?:{pattern})(?![a-z0-9])", re.IGNORECASE)


HEIGHT = _words(r"h_?s|h_?m[0o]|h_?sig|hsign|h_?1/3|swh|wvht|vhm0|sig(?:nificant|\.)?[ _-]*(?:wave[ _-]*)?height")
PERIODS: dict[PeriodKind, re.Pattern[str]] = {
    "tp": _words(
        r"t_?p|r?tpeak|rtp|tps|tpsmoo|dpd|pp1d|vtpk|(?:peak|dominant|modal)[ _-]*(?:wave[ _-]*|spectral[ _-]*)?period"
    ),
    "tz": _words(r"t_?z|t_?m0?2|t_?02|apd|mp2|vtm02|zero[ _-]*(?:(?:up|down)[ _-]*)?cross(?:ing)?"),
    "tm01": _words(r"r?t_?m0?1|t_?01|mp1|vtm01"),
    "te": _words(r"t_?e|r?t_?m[-m_]1,?0|tm10|t0m1|vtm10|energy[ _-]*period"),
}
ANY_PERIOD = _words(r"periods?|t|tm|mwp")
_PART = _words(r"swell\d?|sw\d?|wind[ _-]?(?:sea|waves?)?|ww|sea(?![ _-]?(?:surface|state))|partition")
_WHOLE = _words("total|combined|and")
_LENGTH = _words(r"[cm]m|ft|feet|foot|(?:centi|milli)?met(?:re|er)s?|inch(?:es)?|(?<=[(\[])(?:m|in)(?=[)\]])")
SECONDS = ("", "s", "sec", "secs", "second", "seconds")

NAME_THE_PERIOD = "Head it Tz, Tp, Tm01 or Te, or say which with `period: tz` (or tp, tm01, te)."


def period_kinds(text: str) -> list[PeriodKind]:
    """The kinds of period that a text names."""
    return [kind for kind, pattern in PERIODS.items() if pattern.search(text)]


def period_kind(stated: list[PeriodKind], given: PeriodKind | None, file: str, line: int | None = None) -> PeriodKind:
    """The kind that the file or the spec names. They may not name different ones."""
    if given and stated and given not in stated:
        raise FpxError(
            f"the file gives {stated[0].capitalize()}, but `period` is {given}", "Correct one of them.", file=file
        )
    if given or len(stated) == 1:
        return given or stated[0]
    raise FpxError(
        "the file does not say which kind of period it gives, and they differ by up to 40 %",
        NAME_THE_PERIOD,
        file=file,
        line=line,
    )


def height_column(table: Table, choice: str | int | None) -> Column:
    """The column of significant heights: the chosen one, or the one that is named so."""
    if choice is not None:
        return table.column(choice)
    if total := table.find("WVHT"):  # Beside it, NDBC's SwH is the swell alone.
        return total
    named = [column for column in table.columns if HEIGHT.search(column.label)]
    return _only(table, named, HEIGHT, "significant wave heights", "hs_column")


def period_column(table: Table, choice: str | int | None, given: PeriodKind | None) -> tuple[Column, PeriodKind]:
    """The column of periods, and their kind. Of several kinds the `given` one is taken, or else the first of Tp, Tz."""
    if choice is None:
        present = {kind for column in filter(_is_whole_sea, table.columns) for kind in period_kinds(column.label)}
        kind = given if given in present else next((kind for kind in PERIODS if kind in present), None)
        pattern = ANY_PERIOD if kind is None else PERIODS[kind]
        named = [c for c in table.columns if pattern.search(c.label) and c.kind != "timestamp"]
        column = _only(table, named, pattern, "wave periods", "period_column")
    else:
        column = table.column(choice)
    if column.unit.lower() not in SECONDS and not period_kinds(column.unit):
        raise column.error(f"periods must be in seconds, not '{column.unit}'")
    return column, period_kind(period_kinds(column.label), given, table.file, table.header_line)


def height_unit(column: Column) -> str:
    """The unit of a column of heights, or "" if its header gives none."""
    unit = "" if HEIGHT.search(column.unit) else column.unit.lower()
    if unit and units.factor(unit, "m") is None:
        raise column.error(f"'{column.unit}' is not a known unit of height", "Use m, cm or ft.")
    return unit or height_unit_in(column.label)


def height_unit_in(*texts: str) -> str:
    """The first unit of length that a corner cell or a title holds, or ""."""
    return next((found[0].lower() for found in map(_LENGTH.search, texts) if found), "")


def metres(unit: str) -> float:
    """One unit of height in metres, which is what heights without a unit are in."""
    return units.factor(unit, "m") or 1.0


def _is_whole_sea(column: Column) -> bool:
    return not _PART.search(column.label) or bool(_WHOLE.search(column.label))


def _only(table: Table, named: list[Column], pattern: re.Pattern[str], what: str, key: str) -> Column:
    """A bare name such as `Hs` wins over `Hs model`. The swell or the wind sea alone is taken only if it is chosen."""
    named = list(filter(_is_whole_sea, named))
    bare = [column for column in named if pattern.fullmatch(column.name)]
    if len(named) == 1 or len(bare) == 1:
        return (bare or named)[0]
    raise FpxError(
        f"{len(named)} columns may hold the {what}" if named else f"no column is headed as {what} of the whole sea",
        f"Choose one with `{key}`, by name or number: {table.choices(named or None)}.",
        file=table.file,
        line=table.header_line,
    )
