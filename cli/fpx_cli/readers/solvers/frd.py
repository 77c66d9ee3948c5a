"""The blocks of a CalculiX .frd file, text or binary. One pass finds them, and each is read only when it is needed.

The format is in the manual of CalculiX GraphiX, under "Result Format".
"""

import re
from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.solvers.results import cut_off

# By element type: its number of nodes, meshio's name, and the nodes in VTK's order. meshio has no quadratic wedge.
_SHAPES: dict[int, tuple[int, str, list[int]]] = {
    1: (8, "hexahedron", [*range(8)]),
    2: (6, "wedge", [*range(6)]),
    3: (4, "tetra", [*range(4)]),
    4: (20, "hexahedron20", [*range(12), *range(16, 20), *range(12, 16)]),
    5: (15, "wedge", [*range(6)]),
    6: (10, "tetra10", [*range(10)]),
    7: (3, "triangle", [*range(3)]),
    8: (6, "triangle6", [*range(6)]),
    9: (4, "quad", [*range(4)]),
    10: (8, "quad8", [*range(8)]),
    11: (2, "line", [0, 1]),
    12: (3, "line3", [0, 1, 2]),
}
_TEXT = 1
_BINARY = {2: "<f4", 3: "<f8"}
_CHUNK = 1 << 19
_LABEL, _FIELD = 13, 12  # the columns of " -1" with the node, and of a value such as -1.23456E+07
_POWERS = 10.0 ** np.arange(-104, 95)
# Windows builds write three digits of exponent, which pushes a negative value out of its columns.
_NUMBER = re.compile(rb"[-+]?(?:\d\.\d+E[-+]\d\d(?:\d(?!\.))?|nan(?:\(ind\))?|inf(?:inity)?)", re.IGNORECASE)


class Block(NamedTuple):
    """Rows from byte `start` to `end`. `name` is NODES, ELEMENTS, or that of a result such as STRESS.

    A result has the `analysis` of its step (0 static, 2 modal), a time or frequency in `value`, and `parameters`.
    """

    name: str
    form: int
    rows: int
    width: int
    start: int
    end: int
    analysis: int = -1
    value: float = 0.0
    parameters: dict[str, list[str]] = {}  # noqa: RUF012

    @property
    def step(self) -> int:
        return int(self.parameters.get("STEP", ["1"])[-1])

    @property
    def mode(self) -> int:
        return int(self.parameters["MODE"][0])


def find_blocks(stream: IO[bytes]) -> list[Block]:
    size = stream.seek(0, 2)
    stream.seek(max(size - 256, 0))
    if not stream.read().rstrip(b" \t\r\n\x1a").endswith(b" 9999"):
        raise cut_off()
    stream.seek(0)
    blocks, parameters = [], {}
    while (line := stream.readline(1024).decode("latin-1")).strip() != "9999":
        if not line:
            raise cut_off()
        if line[:6] == "    1P":
            key, *words = line[6:].split()
            parameters[key] = words
        elif line[:6] in ("    2C", "    3C"):
            blocks.append(_passed(stream, "NODES" if line[4] == "2" else "ELEMENTS", line, 3))
        elif line[:6] == "  100C":
            head = stream.readline(1024).decode("latin-1")
            parts = [stream.readline(1024) for _ in range(int(head[13:18]))]
            width = sum(part[33:38].strip() != b"1" for part in parts)  # A 1 marks a part that is derived, not stored.
            block = _passed(stream, head[5:13].strip(), line, width)
            blocks.append(block._replace(analysis=int(line[56:58]), value=float(line[12:24]), parameters=parameters))
            parameters = {}
        elif line.strip() and line.strip("\xef\xbb\xbf ")[:2] not in ("1C", "1U"):
            raise ValueError("a line belongs to no block")
    return blocks


def _passed(stream: IO[bytes], name: str, header: str, width: int) -> Block:
    """The block that starts here, with the stream moved past it."""
    form, rows, start = int(header[73:75].strip() or 0), int(header[24:36]), stream.tell()
    if form == _TEXT:
        end = _end_of_text(stream, rows if name != "ELEMENTS" else 0)
    elif form not in _BINARY:
        raise FpxError("this .frd is in the short format, which CalculiX does not write", "Use the solver's own file.")
    elif name == "ELEMENTS":
        for _ in _binary_elements(stream, rows):
            pass
        end = stream.tell()
    else:
        end = stream.seek(start + rows * _record(form, width).itemsize)
    return Block(name, form, rows, width, start, end)


def _end_of_text(stream: IO[bytes], rows: int) -> int:
    """Where the closing line starts. Rows of one length lead straight to it, and others are searched."""
    start = stream.tell()
    end = stream.seek(start + rows * len(stream.readline(1024)) - 1) + 1
    if stream.read(4) != b"\n -3":
        end = stream.seek(start - 1)
        while (found := (chunk := stream.read(_CHUNK)).find(b"\n -3")) < 0:
            if len(chunk) < _CHUNK:
                raise cut_off()
            end = stream.seek(end + _CHUNK - 3)
        end += found + 1
    stream.seek(end)
    stream.readline(1024)
    return end


def _record(form: int, width: int) -> np.dtype[np.void]:
    return np.dtype([("node", "<i4"), ("values", _BINARY[form], (width,))])


def _lines(stream: IO[bytes], block: Block) -> Iterator[bytes]:
    """The text of a block, in pieces of whole lines."""
    stream.seek(block.start)
    while (left := block.end - stream.tell()) > 0:
        piece = stream.read(min(left, _CHUNK))
        yield piece if piece.endswith(b"\n") else piece + stream.readline(1024)


def read_rows(stream: IO[bytes], block: Block) -> tuple[Array, Array]:
    """The nodes of a block of coordinates or results, and their values."""
    if block.form in _BINARY:
        stream.seek(block.start)
        records = np.frombuffer(stream.read(block.end - block.start), _record(block.form, block.width))
        return records["node"].astype(np.int64), records["values"]
    nodes, values, row = np.empty(block.rows, np.int64), np.empty((block.rows, block.width)), 0
    for piece in _lines(stream, block):
        own, numbers = _in_columns(piece, block.width) or _line_by_line(piece, block.width)
        nodes[row : row + len(own)], values[row : row + len(own)] = own, numbers
        row += len(own)
    if row != block.rows:
        raise ValueError(f"a block of {block.name} has {row} rows of {block.rows}")
    return nodes, values


def _in_columns(text: bytes, width: int) -> tuple[Array, Array] | None:
    """By arithmetic on the digits, if every one stands where it should."""
    length, used = text.find(b"\n") + 1, _LABEL + _FIELD * width
    if not used < length <= used + 2 or len(text) % length:
        return None
    rows = np.frombuffer(text, np.uint8).reshape(-1, length)
    sign, first, point, *rest, letter, exponent_sign, tens, ones = np.ascontiguousarray(
        rows[:, _LABEL:used].reshape(-1, _FIELD).T
    )
    digits = np.array([first, *rest, tens, ones]) - np.uint8(ord("0"))
    label = rows[:, 3:_LABEL]
    regular = (point == ord(".")) & (letter == ord("E")) & ((sign == ord("-")) | (sign == ord(" ")))
    regular &= (exponent_sign == ord("-")) | (exponent_sign == ord("+"))
    if not (regular.all() and digits.max() <= 9 and ((label == ord(" ")) | (label - np.uint8(ord("0")) <= 9)).all()):
        return None
    mantissa = np.zeros(len(sign), np.int32)
    for digit in digits[:6]:
        mantissa = 10 * mantissa + digit
    exponent = (10 * digits[6] + digits[7]).astype(np.int32) * (ord(",") - exponent_sign.astype(np.int32))
    values = np.where(sign == ord("-"), -mantissa, mantissa) * _POWERS[exponent + 99]
    return (label & 15).astype(np.int64) @ 10 ** np.arange(9, -1, -1), values.reshape(-1, width)


def _line_by_line(text: bytes, width: int) -> tuple[Array, Array]:
    lines = [line for line in text.splitlines() if line.strip()]
    rows = [[float(word.partition(b"(")[0]) for word in _NUMBER.findall(line, _LABEL)] for line in lines]
    for line, row in zip(lines, rows, strict=True):
        if len(row) != width:
            raise ValueError(f"the row of node {int(line[3:_LABEL])} does not hold {width} numbers")
    return np.array([int(line[3:_LABEL]) for line in lines]), np.reshape(rows, (-1, width))


def read_elements(stream: IO[bytes], block: Block) -> list[tuple[str, Array, Array]]:
    """The nodes of the elements of each shape, and their materials."""
    by_type: dict[int, list[Array]] = {}
    stream.seek(block.start)
    for kind, rows in _text_elements(stream, block) if block.form == _TEXT else _binary_elements(stream, block.rows):
        by_type.setdefault(kind, []).append(rows[:, np.add([-1, *_SHAPES[kind][2]], 1)])
    joined = {kind: np.concatenate(parts) for kind, parts in by_type.items()}
    return [(_SHAPES[kind][1], rows[:, 1:], rows[:, 0]) for kind, rows in joined.items()]


def _text_elements(stream: IO[bytes], block: Block) -> Iterator[tuple[int, Array]]:
    """An element is -1, its number, type, group and material, and then its nodes on lines that start with -2."""
    pieces = [np.fromstring(piece, np.int32, sep=" ") for piece in _lines(stream, block)]
    words = np.concatenate([np.empty(0, np.int32), *(piece[piece != -2] for piece in pieces)])
    starts = np.flatnonzero(words == -1)
    for kind in np.unique(words[starts + 2]).tolist():
        yield kind, words[starts[words[starts + 2] == kind, None] + 4 + np.arange(1 + _SHAPES[kind][0])]


def _binary_elements(stream: IO[bytes], count: int) -> Iterator[tuple[int, Array]]:
    """In runs of one type. An element is its number, type, group and material, and then its nodes."""
    run = 1
    while count:
        start = stream.tell()
        kind = int(np.frombuffer(stream.read(8), "<i4")[1])
        width = 4 + _SHAPES[kind][0]
        stream.seek(start)
        data = stream.read(4 * width * min(2 * run, count))
        rows = np.frombuffer(data, "<i4", max(len(data) // (4 * width), 1) * width).reshape(-1, width)
        run = int(np.argmin(np.append(rows[:, 1] == kind, False)))
        stream.seek(start + 4 * width * run)
        yield kind, rows[:run, 3:]
        count -= run
