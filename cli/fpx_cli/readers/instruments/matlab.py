"""MATLAB files of versions 5 to 7, by SciPy. The least that can be read of one is a whole variable."""

import io
import math
import os
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from typing import IO, Any

import numpy as np

from fpx.arrays import Array
from fpx_cli.readers import files
from fpx_cli.readers.instruments.channels import Channel, cut_off
from fpx_cli.readers.instruments.containers import Notes, Path, Stored, channels_of, note

_HEADER = 128
_PEEK = 4096
_MATRIX, _COMPRESSED = 14, 15
_PLAIN = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)  # The types of element that hold numbers or text.
_HOLDERS = (1, 2, 3, 16, 17)  # The classes of array that hold arrays.
_NESTED, _TEXT, _NUMBERS = (1, 2), 4, range(6, 16)  # The classes of array; the others are objects or sparse.


def channels(stream: IO[bytes]) -> list[Channel]:
    arrays: list[Stored] = []
    notes: Notes = {}
    loaded = 0
    for name, shape, kind, size in list(_variables(stream)):
        if kind in _NUMBERS and math.prod(shape) > 1:
            arrays.append(Stored((name,), shape, partial(_part, stream, name, size)))
        else:
            loaded += size
            arrays += _within((name,), _load(stream, name, loaded), notes)
    return channels_of(arrays, notes)


def _variables(stream: IO[bytes]) -> Iterator[tuple[str, tuple[int, ...], int, int]]:
    """The name, shape, class and unpacked size of each. SciPy alone would not notice that the last is cut off."""
    from scipy.io import whosmat

    header, end = stream.read(_HEADER), stream.seek(0, os.SEEK_END)
    order, position = "<" if header.endswith(b"IM") else ">", _HEADER
    while position < end:
        stream.seek(position)
        start = stream.read(_PEEK)
        element, stored = struct.unpack_from(f"{order}II", start)
        if (position := position + 8 + stored) > end:
            raise cut_off(f"its last variable lacks {position - end} bytes")
        if element != _COMPRESSED:
            _check_elements(stream, position - stored, position, order)
        start = zlib.decompressobj().decompress(start[8 : 8 + stored], _PEEK) if element == _COMPRESSED else start
        size, flags = struct.unpack_from(f"{order}4xI8xI", start)
        if (kind := flags & 0xFF) in (*_NESTED, _TEXT, *_NUMBERS):
            name, shape, described = whosmat(io.BytesIO(header + start[: 8 + size]))[0]
            if described != "logical" and not name.startswith("__"):
                yield name, shape, kind, size
    if end < _HEADER:
        raise cut_off("it ends within its header")


def _check_elements(stream: IO[bytes], position: int, end: int, order: str) -> None:
    """SciPy crashes on an element of an unknown type, and no checksum guards a variable that is not compressed."""
    kind = None
    while position < end:
        stream.seek(position)
        tag = stream.read(12)
        element, size = struct.unpack_from(f"{order}II", tag)
        if element >> 16:  # A short element holds its size and its value within the tag.
            element, size = element & 0xFFFF, 0
        kind = struct.unpack_from(f"{order}8xI", tag)[0] & 0xFF if kind is None else kind
        if position + 8 + size > end or not (element in _PLAIN or (element == _MATRIX and kind in _HOLDERS)):
            raise cut_off(f"byte {position} starts no part of a variable")
        if element == _MATRIX:
            _check_elements(stream, position + 8, position + 8 + size, order)
        position += 8 + size + -size % 8


def _load(stream: IO[bytes], name: str, size: int) -> Any:
    from scipy.io import loadmat

    if size > files.SIZE_LIMIT:
        raise files.too_large("", files.SIZE_LIMIT)
    stream.seek(0)
    return loadmat(stream, variable_names=[name])[name]


def _part(stream: IO[bytes], name: str, size: int, index: tuple[int | slice, ...]) -> Array:
    return _load(stream, name, size)[index]


def _within(path: Path, value: Any, notes: Notes) -> Iterator[Stored]:
    """The series in a structure or a cell array. A single value or a text is noted instead."""
    if type(value) is not np.ndarray:
        return
    if value.dtype.names or value.dtype.kind == "O":
        for number, item in enumerate(value.ravel(order="F"), 1):
            place = path if value.size == 1 else (*path[:-1], f"{path[-1]}[{number}]")
            for field in value.dtype.names or ():
                yield from _within((*place, field), item[field], notes)
            if not value.dtype.names:
                yield from _within(place, item, notes)
    elif value.size == 1:
        note(notes, path[:-1], {path[-1]: value})
    elif value.dtype.kind in "iufc":
        yield Stored(path, value.shape, value.__getitem__)
