"""The cells of an .xlsx workbook that hold an error or a formula without a value, which its reader gives as empty."""

import io
import posixpath
import re
from collections.abc import Iterator
from typing import Any

from fpx_cli.readers.tables.numbers import UNCALCULATED

_SUSPECT = re.compile(rb"""t=["']e["']|[<:]f[ />]""")
_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")
_REFERENCE = re.compile(r"([A-Z]+)(\d+)")


def column_number(letters: str) -> int:
    """A is 1, and AA 27."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""


def faulty_cells(data: bytes) -> dict[str, dict[tuple[int, int], str]] | None:
    """For each sheet, the text of such cells by row and column from 0. None if the workbook is of another format."""
    import zipfile
    from xml.etree import ElementTree

    if not data.startswith(b"PK"):
        return None
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name.lower(): name for name in archive.namelist()}
        if "xl/workbook.xml" not in parts:
            return None
        book = ElementTree.fromstring(archive.read(parts["xl/workbook.xml"]))
        links = ElementTree.fromstring(archive.read(parts["xl/_rels/workbook.xml.rels"]))
        targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
        is_stale = any(node.get("fullCalcOnLoad") in ("1", "true") for node in book.iterfind("{*}calcPr"))
        faults = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            part = parts.get(posixpath.normpath(targets[link]).lstrip("/").lower())
            content = archive.read(part) if part else b""
            faults[sheet.get("name", "")] = _faults(content, is_stale) if _SUSPECT.search(content) else {}
        return faults


def _faults(content: bytes, is_stale: bool) -> dict[tuple[int, int], str]:
    """Some writers store 0 for every formula, and mark the workbook as stale so that it is calculated when opened."""
    faults, formulas = {}, {}
    for place, cell in _cells(content):
        value = cell.findtext("{*}v")
        if cell.get("t") == "e":
            faults[place] = value if value and _ERROR.fullmatch(value) else "#ERROR!"
        elif cell.find("{*}f") is not None:
            formulas[place] = value
            if not value and not (cell.get("t") == "str" and value is not None) and cell.find("{*}is") is None:
                faults[place] = UNCALCULATED
    if is_stale and set(formulas.values()) == {"0"}:
        faults |= dict.fromkeys(formulas, UNCALCULATED)
    return faults


def _cells(content: bytes) -> Iterator[tuple[tuple[int, int], Any]]:
    """A row or a cell that does not give its place follows the one before."""
    from xml.etree import ElementTree

    row = 0
    for _, node in ElementTree.iterparse(io.BytesIO(content)):
        if node.tag.rpartition("}")[2] == "row":
            row, column = int(node.get("r", row + 1)), 0
            for cell in node.iterfind("{*}c"):
                place = _REFERENCE.fullmatch(cell.get("r", ""))
                row, column = (int(place[2]), column_number(place[1])) if place else (row, column + 1)
                yield (row - 1, column - 1), cell
            node.clear()
