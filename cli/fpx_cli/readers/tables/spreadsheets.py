"""Workbooks: the sheet that holds a table becomes tab-separated text, with one line for each of its rows."""

import datetime
import io
import re
from typing import Any

from fpx import notices
from fpx.errors import FpxError
from fpx_cli.readers.files import SIZE_LIMIT, too_large
from fpx_cli.readers.tables.dialect import is_value
from fpx_cli.readers.tables.sheet_faults import column_letters, column_number, faulty_cells

WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
SHEET_CELL_LIMIT = 50_000_000

_DIMENSION = re.compile(rb'dimension ref="(?:[A-Z]+\d+:)?([A-Z]{1,3})(\d{1,7})"')


def sheet_text(data: bytes, file: str) -> str:
    """The one visible sheet with rows of numbers. Others, such as notes, are passed over."""
    if data.startswith(b"PK"):
        _check_archive(data, file)
    sheets = _read_sheets(data, file)
    is_checked = _restore_faults(sheets, data, file)
    tables = [name for name, rows in sheets.items() if _holds_table(rows)] if len(sheets) > 1 else list(sheets)
    if not tables:
        raise FpxError("no sheet has rows of numbers", file=file)
    if len(tables) > 1:
        raise FpxError(
            f"{len(tables)} sheets have rows of numbers: {', '.join(map(repr, tables))}",
            "Hide the others, or save the one you mean as a file of its own.",
            file=file,
        )
    if len(sheets) > 1:
        notices.assume(f"{file}: sheet {tables[0]!r}")
    if not is_checked and _has_holes(sheets[tables[0]]):
        notices.warn(
            "empty-cells",
            f"{file} has empty cells among its numbers, and in this format an error such as #REF! reads as empty. "
            "Save it as .xlsx.",
        )
    return "".join("\t".join(map(_cell_text, row)) + "\n" for row in sheets[tables[0]])


def _restore_faults(sheets: dict[str, list[list[Any]]], data: bytes, file: str) -> bool:
    """Put back the errors and the formulas without a value. False if the format does not let them be found."""
    try:
        faults = faulty_cells(data)
    except (SyntaxError, LookupError, ValueError, StopIteration):
        raise FpxError("the workbook is damaged or cut off", "Save it again.", file=file) from None
    for name, rows in sheets.items():
        if cells := (faults or {}).get(name):
            height = max(len(rows), 1 + max(row for row, _ in cells))
            width = max(len(rows[0]) if rows else 0, 1 + max(column for _, column in cells))
            _check_size(height, width, file)
            rows += [[] for _ in range(height - len(rows))]
            for row_cells in rows:
                row_cells += [""] * (width - len(row_cells))
            for (row, column), text in cells.items():
                rows[row][column] = text
    return faults is not None


def _has_holes(rows: list[list[Any]]) -> bool:
    numeric = [row for row in rows if any(isinstance(cell, int | float) for cell in row)][1:]
    return any("" in cells and set(cells) != {""} for cells in zip(*numeric, strict=True))


def _check_archive(data: bytes, file: str) -> None:
    import zipfile
    import zlib

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            if not any(name.startswith("xl/") or name == "content.xml" for name in names):
                raise FpxError(
                    "this is a zip archive, not a table",
                    "Unpack it, and give the table as text, .xlsx or .npy.",
                    file=file,
                )
            if sum(member.file_size for member in archive.infolist()) > SIZE_LIMIT:
                raise too_large(file, SIZE_LIMIT)
            for name in names:
                if name.startswith("xl/worksheets/"):
                    with archive.open(name) as sheet:
                        _check_extent(sheet.read(4096), file)
    except FpxError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
        raise FpxError("the workbook is damaged or cut off", "Save it again.", file=file) from None


def _check_extent(start: bytes, file: str) -> None:
    if match := _DIMENSION.search(start):
        _check_size(int(match[2]), column_number(match[1].decode()), file)


def _check_size(rows: int, columns: int, file: str) -> None:
    """A sheet is held as a full grid, so one stray cell far away would take all the memory."""
    if rows * columns > SHEET_CELL_LIMIT:
        raise FpxError(
            f"a sheet reaches cell {column_letters(columns)}{rows}, past the limit of {SHEET_CELL_LIMIT:,} cells",
            "Delete the unused rows and columns, or save the sheet as CSV.",
            file=file,
        )


def _read_sheets(data: bytes, file: str) -> dict[str, list[list[Any]]]:
    try:
        import python_calamine as calamine
    except ImportError:
        raise FpxError("reading a workbook needs: pip install 'fpx-extremes[excel]'", file=file) from None
    try:
        workbook = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {
            sheet.name: workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            for sheet in workbook.sheets_metadata
            if sheet.visible == calamine.SheetVisibleEnum.Visible and sheet.typ == calamine.SheetTypeEnum.WorkSheet
        }
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust reader is not an Exception.
        raise FpxError(
            f"the workbook cannot be read: {error}", "Save it again without a password, or as CSV.", file=file
        ) from None


def _holds_table(rows: list[list[Any]]) -> bool:
    """Whether two rows in a run hold values, and no more words than values. A cover sheet has label and value pairs."""
    run = 0
    for row in rows[:1000]:
        cells = [text for cell in row[:50] if (text := _cell_text(cell))]
        if cells:
            run = run + 1 if 2 * sum(map(is_value, cells)) > len(cells) or is_value(cells[0]) else 0
        if run == 2:
            return True
    return False


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return " ".join(str(cell).replace('"', "'").split())
