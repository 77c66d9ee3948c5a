"""OpenFAST's binary output (.outb), in its four layouts.

1 holds packed times, 2 a start and a step, 3 is as 2 with values that are not packed, and 4 is as 2 with names of a
stated length. A packed value is a 16-bit integer, to be offset and scaled. Each row holds all the channels.
"""

import math
import os
from functools import partial
from typing import IO

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.instruments.channels import Channel, cut_off, text_of
from fpx_cli.readers.instruments.containers import even_axis

_WITH_TIMES, _UNPACKED, _WITH_LENGTH = 1, 3, 4
_BLOCK = 1 << 22


def channels(stream: IO[bytes]) -> list[Channel]:
    end = stream.seek(0, os.SEEK_END)
    stream.seek(0)

    def take(dtype: str, count: int = 1) -> Array:
        size = count * np.dtype(dtype).itemsize
        if not 0 <= size <= end - stream.tell():
            raise cut_off("it ends within its header")
        return np.frombuffer(stream.read(size), dtype)

    layout = int(take("<i2")[0])
    length = int(take("<i2")[0]) if layout == _WITH_LENGTH else 10
    count, rows = take("<i4", 2).tolist()
    first, second = take("<f8", 2).tolist()
    packing = None if layout == _UNPACKED else take("<f4", 2 * count).reshape(2, count).astype(float)
    take("u1", int(take("<i4")[0]))  # The description.
    names, units = ([text_of(cell) for cell in take(f"S{length}", count + 1)] for _ in range(2))
    if not names[0].lower().startswith("time"):
        raise FpxError("this is not a file in the OpenFAST format", "It is of another kind, or damaged.")
    dtype = np.dtype("<f8" if packing is None else "<i2")
    times_at = stream.tell()
    start = times_at + 4 * rows * (layout == _WITH_TIMES)
    if end != start + rows * count * dtype.itemsize:
        raise cut_off(f"{rows} steps of {count} channels take {start + rows * count * dtype.itemsize} bytes, not {end}")
    divisor = first if layout == _WITH_TIMES else second
    if not (0 < divisor < math.inf and math.isfinite(first + second)):
        raise cut_off("its time step is not a number above zero")

    def read(index: int) -> Array:
        values = _column(stream, start, dtype, rows, count, index)
        if packing is not None:
            scale, offset = packing[:, index]
            if not scale or not math.isfinite(scale + offset):
                raise cut_off(f"the scale of {names[index + 1]} is not a number")
            values -= offset
            values /= scale
        return values

    def times() -> Array:
        return (_column(stream, times_at, np.dtype("<i4"), rows, 1, 0) - second) / first

    if layout == _WITH_TIMES:
        time = Channel(names[0], "s", rows, times, kind="axis", about="the time")
    else:
        time = even_axis(names[0], "s", rows, first, second)
    step, axis = (None, time) if layout == _WITH_TIMES else (second, None)
    return [time] + [
        Channel(name, _plain(unit), rows, partial(read, index), step, axis)
        for index, (name, unit) in enumerate(zip(names[1:], units[1:], strict=True))
    ]


def _plain(unit: str) -> str:
    unit = unit[1:].removesuffix(")") if unit.startswith("(") else unit
    return "" if unit == "-" else unit


def _column(stream: IO[bytes], start: int, dtype: np.dtype[np.generic], rows: int, count: int, index: int) -> Array:
    """One column, from a few rows at a time."""
    values, at_once = np.empty(rows), max(_BLOCK // (count * dtype.itemsize), 1)
    stream.seek(start)
    for row in range(0, rows, at_once):
        part = values[row : row + at_once]
        part[:] = np.frombuffer(stream.read(len(part) * count * dtype.itemsize), dtype)[index::count]
    return values
