"""A table as JSON: an array for each column, or a list of records or of rows, as pandas and web services write them."""

import json
import re
from typing import Any, NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.tables.numbers import is_number, parse_numbers
from fpx_cli.readers.tables.timestamps import LONGEST

_START = re.compile(r'\s*(?:\{\s*"|\[\s*(?:[\[{"]|[-\d][-+.\deE]*\s*,\s*[-\dNn][-+.\w]*\s*,))')
_DEEPEST = 3


class JsonTable(NamedTuple):
    """Names, which are empty if the file gives none, the cells of each column, and what else the file holds."""

    names: list[str]
    columns: list[list[Any]]
    left_out: list[str]


class JsonCells:
    """The cells of a JSON table. Its rows stand for lines, counted from 1."""

    def __init__(self, columns: list[list[Any]]) -> None:
        self._texts = [["" if cell is None else str(cell).strip() for cell in column] for column in columns]
        self.values: Array = np.array([parse_numbers(column, ".") for column in self._texts])
        self.lines: Array = np.arange(1, len(columns[0]) + 1, dtype=np.int32)
        self.decimal = "."

    def texts(self, column: int, rows: Array) -> list[str]:
        return [self._texts[column][row] for row in rows.tolist()]

    def short_texts(self, column: int) -> Array:
        return np.array([text[:LONGEST].encode("ascii", "replace") for text in self._texts[column]], "S")


def is_json(text: str) -> bool:
    return _START.match(text) is not None


def holds_table(text: str) -> bool:
    """Whether JSON is a table and no spec, whose blocks have a `type` or a `file`."""
    try:
        content = _decoded(text, "")
        entries = content if isinstance(content, list) else [content, *content.values()]
        blocks = [block for entry in entries[:100] for block in (entry[:1] if isinstance(entry, list) else [entry])]
        if any(isinstance(block, dict) and {"type", "file"} & set(map(str.lower, block)) for block in blocks):
            return False
        with notices.gather():
            return _table(content, "", _DEEPEST) is not None
    except FpxError as error:
        return error.line is None


def json_table(text: str, file: str) -> JsonTable:
    table = _table(_decoded(text, file), file, _DEEPEST)
    if table is None:
        hint = 'Give an array for each column, as in {"f (Hz)": [1, 2], "S": [4, 5]}, or a list of records.'
        raise FpxError("this JSON holds no table, or more than one", hint, file=file)
    if table.left_out:
        notices.assume(f"{file}: the keys {', '.join(table.left_out[:20])} are not columns, and are not read")
    return table


def _decoded(text: str, file: str) -> Any:
    """One value, or a list of them if there is one a line."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(entries := dict(pairs)) < len(pairs):
            raise json.JSONDecodeError("a key is given twice", text, 0)
        return entries

    decoder = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=without_repeats)
    values, end, next_value = [], 0, re.compile(r"\S")
    try:
        while start := next_value.search(text, end):
            value, end = decoder.raw_decode(text, start.start())
            values.append(value)
    except json.JSONDecodeError as error:
        raise FpxError(f"not valid JSON: {error.msg}", "It may be cut off.", file=file, line=error.lineno) from None
    except RecursionError:
        raise FpxError("this JSON nests too deep to be a table", file=file, line=1) from None
    return values[0] if len(values) == 1 else values


def _table(content: Any, file: str, depth: int) -> JsonTable | None:
    if isinstance(content, list):
        return _of_list(content, file)
    if not isinstance(content, dict) or not depth:
        return None
    if _is_flat(content.get("columns")) and isinstance(content.get("data"), list):  # pandas' "split"
        return _of_rows(content["columns"], content["data"], file)
    numbered = {key: value for key, value in content.items() if isinstance(value, dict) and value}
    numbered = {key: value for key, value in numbered.items() if all(map(str.isdecimal, value))}
    if numbered and len(numbered) == len(content):  # pandas' default: each column by row number
        rows = _in_order([*dict.fromkeys(row for column in numbered.values() for row in column)])
        content = {key: [column.get(row) for row in rows] for key, column in numbered.items()}
    if content and all(key.isdecimal() and isinstance(value, dict) for key, value in content.items()):
        return _of_list([content[row] for row in _in_order([*content])], file)
    arrays = {key: value for key, value in content.items() if _is_flat(value) and any(map(_is_number, value))}
    if arrays:
        length = len(next(iter(arrays.values())))
        if len(set(map(len, arrays.values()))) > 1:
            lengths = ", ".join(f"'{key}' has {len(value)}" for key, value in arrays.items())
            raise FpxError(f"the arrays differ in length: {lengths}", "Give each one value a row.", file=file)
        kept = {key: value for key, value in content.items() if _is_flat(value) and len(value) == length}
        return JsonTable(list(kept), list(kept.values()), [key for key in content if key not in kept])
    inner = {key: table for key, value in content.items() if (table := _table(value, file, depth - 1))}
    if len(inner) != 1:
        return None
    [(name, table)] = inner.items()
    return table._replace(left_out=[key for key in content if key != name] + table.left_out)


def _in_order(rows: list[str]) -> list[str]:
    """Row numbers as written, unless a tool has sorted them as text: 0, 1, 10, 2."""
    return sorted(rows, key=lambda row: (len(row), row)) if rows == sorted(rows) else rows


def _of_list(items: list[Any], file: str) -> JsonTable | None:
    if _is_flat(items):
        return JsonTable([], [items], []) if any(map(_is_number, items)) else None
    if items and all(isinstance(item, dict) for item in items):
        names = list(dict.fromkeys(key for item in items for key in item))
        return _of_rows(names, [[item.get(name) for name in names] for item in items], file)
    if not items or not all(map(_is_flat, items)):
        return None
    if not any(map(_is_number, items[0])) and None not in items[0]:
        return _of_rows(items[0], items[1:], file)
    if len(items) <= 3 and len(items) < len(items[0]) and len(set(map(len, items))) == 1:
        notices.assume(f"{file}: each of the {len(items)} arrays is a column")
        return JsonTable([], items, [])
    return _of_rows([], items, file)


def _of_rows(names: list[Any], rows: list[Any], file: str) -> JsonTable | None:
    if not rows or not all(isinstance(row, list) for row in rows) or not any(map(_is_number, rows[0] + rows[-1])):
        return None
    width = len(names or rows[0])
    for number, row in enumerate(rows, 1):
        if len(row) != width:
            raise FpxError(f"row {number} has {len(row)} cells, but the table has {width} columns", file=file)
    return JsonTable(list(map(str, names)), list(map(list, zip(*rows, strict=True))), [])


def _is_flat(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and not any(isinstance(cell, list | dict) for cell in value)


def _is_number(cell: Any) -> bool:
    return isinstance(cell, str) and is_number(cell)
