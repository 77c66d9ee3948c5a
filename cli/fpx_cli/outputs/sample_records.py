"""Sample records in each output format, written as they are drawn."""

import gzip
import tempfile
from collections.abc import Iterator
from typing import NamedTuple

import msgspec
import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.errors import FpxError
from fpx.report import LOAD, Column, Table
from fpx.simulation.records import Records
from fpx_cli.outputs import atomic, text
from fpx_cli.outputs.formats import Result, as_json, table_as_csv

_BLOCK_VALUES = 1 << 17
_CELL_WIDTH = 24
_DRAWN_POINTS = 3000
_DRAWN_RECORDS = 3


class _Layout(NamedTuple):
    """A text format: `row` has a %s for each cell, and `between` goes between rows."""

    opening: str
    row: str
    between: str = "\n"
    closing: str = "\n"
    with_time: bool = True


def write(records: Records, result: Result, form: str, path: str | None) -> None:
    """Write the time and each record as columns, in a format of the reports or as `npy`."""
    if path is not None and form == "npy":
        with atomic.replacing(path) as scratch, open(scratch, "wb") as file:
            header = {"descr": "<f8", "fortran_order": False, "shape": (records.length, records.count + 1)}
            np.lib.format.write_array_header_1_0(file, header)
            file.writelines(block.astype("<f8").tobytes() for block in _rows(records))
        return
    pieces = _as_text(records, _layout(form, _keys(records), result))
    if path is not None and path.lower().endswith(".gz"):
        with (
            atomic.replacing(path) as scratch,
            open(scratch, "wb") as file,
            gzip.GzipFile("", "wb", 1, file, 0) as packed,
        ):
            packed.writelines(piece.encode(errors="replace") for piece in pieces)
    else:
        with atomic.writing(path) as stream:
            stream.writelines(pieces)


def charts(records: Records) -> list[Chart]:
    """The start of the first few records."""
    series = []
    for index, key in enumerate(_keys(records)[:_DRAWN_RECORDS]):
        values = np.empty(0)
        for block in records.blocks(index):
            if len(values := np.append(values, block[:_DRAWN_POINTS])[:_DRAWN_POINTS]) == _DRAWN_POINTS:
                break
        series.append(Series(key if records.count > 1 else "", records.times(0, len(values)), values))
    title = "Sample records" if records.length <= _DRAWN_POINTS else "The start of the sample records"
    return [Chart(title, Axis("Time", "s"), Axis("Load", LOAD), series)]


def _keys(records: Records) -> list[str]:
    return ["load"] if records.count == 1 else [f"load_{index + 1}" for index in range(records.count)]


def _layout(form: str, keys: list[str], result: Result) -> _Layout:
    headings = ["time [s]", *(text.one_line(text.heading(Column(key, None, LOAD), result.unit)) for key in keys)]
    cells = ["%s"] * len(headings)
    if form == "json":
        before, _, after = as_json(result).rpartition('\n  "results": []')
        row = ", ".join(f'"{key}": %s' for key in ["time", *keys])
        return _Layout(f'{before}\n  "results": [\n', f"    {{{row}}}", ",\n", f"\n  ]{after}")
    if form == "markdown":
        opening = f"| {' | '.join(map(text.markdown, headings))} |\n|{'--:|' * len(cells)}\n"
        return _Layout(opening, f"| {' | '.join(cells)} |")
    if form == "table":
        row = "  ".join([f"%{_CELL_WIDTH}s"] * len(cells))
        return _Layout(row % tuple(headings) + "\n", row)
    if form == "value":
        return _Layout("", " ".join(cells[1:]), with_time=False)
    return _Layout(table_as_csv(Table(Column(heading, np.empty(0)) for heading in headings)), ",".join(cells))


def _as_text(records: Records, layout: _Layout) -> Iterator[str]:
    """Nothing is given out until the first block is drawn, so that a refusal leaves no half-written table."""
    lead = layout.opening
    for block in _rows(records):
        numbers = msgspec.json.encode((block if layout.with_time else block[:, 1:]).ravel().tolist())
        yield lead + layout.between.join([layout.row] * len(block)) % tuple(numbers[1:-1].decode().split(","))
        lead = layout.between
    yield layout.closing


def _rows(records: Records) -> Iterator[Array]:
    """Blocks of rows, each the time and then every record."""
    done, most = 0, max(_BLOCK_VALUES // records.count, 1)
    with notices.progress("Simulating") as show:
        for drawn in records.blocks(0) if records.count == 1 else _side_by_side(records, most):
            for start in range(0, len(drawn), most):
                block = drawn[start : start + most]
                yield np.column_stack([records.times(done, done + len(block)), block])
                done += len(block)
                show(done / records.length)


def _side_by_side(records: Records, rows: int) -> Iterator[Array]:
    """Records are drawn one after another into a scratch file, so that memory does not grow with their number."""
    try:
        with tempfile.TemporaryFile() as spool:
            for index in range(records.count):
                spool.writelines(np.asarray(block, dtype=float).tobytes() for block in records.blocks(index))
            for start in range(0, records.length, rows):
                columns = np.empty((records.count, min(rows, records.length - start)))
                for index, column in enumerate(columns):
                    spool.seek(column.itemsize * (index * records.length + start))
                    column[:] = np.frombuffer(spool.read(column.nbytes))
                yield columns.T
    except OSError as error:
        raise FpxError(f"the records cannot be held in the folder for temporary files: {error.strerror}") from None
