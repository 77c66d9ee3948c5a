"""WAV, by SciPy. It holds no calibration, so whole numbers stay the converter's counts."""

import io
import os
import struct
from functools import partial
from typing import IO

from fpx.arrays import Array
from fpx_cli.readers import files
from fpx_cli.readers.instruments.channels import Channel, cut_off

_UNSET = 0xFFFFFFFF


def channels(stream: IO[bytes]) -> list[Channel]:
    from scipy.io import wavfile

    width, size = _layout(stream)
    mapped = width in (1, 2, 4, 8) and not isinstance(stream, io.BytesIO)
    if size > files.SIZE_LIMIT and not mapped:
        raise files.too_large("", files.SIZE_LIMIT)
    stream.seek(0)
    rate, frames = wavfile.read(stream.name if mapped else stream, mmap=mapped)
    columns = frames[None] if frames.ndim == 1 else frames.T
    unit = "" if frames.dtype.kind == "f" else "counts"
    return [
        Channel(f"channel {number}", unit, len(column), partial(_counts, column, width), 1 / rate)
        for number, column in enumerate(columns, 1)
    ]


def _layout(stream: IO[bytes]) -> tuple[int, int]:
    """The bytes of a sample, and of all of them. SciPy reads what there is of a cut-off file."""
    order = ">" if stream.read(4) == b"RIFX" else "<"
    position, end, width, long_size = 12, stream.seek(0, os.SEEK_END), 0, _UNSET
    while position + 8 <= end:
        stream.seek(position)
        start = stream.read(24)
        name, size = struct.unpack_from(f"{order}4sI", start)
        if name == b"ds64":
            [long_size] = struct.unpack_from("<Q", start, 16)
        elif name == b"fmt ":
            count, frame = struct.unpack_from(f"{order}H8xH", start, 10)
            width = frame // count
        elif name == b"data":
            size = long_size if size == _UNSET else size
            if position + 8 + size > end:
                raise cut_off(f"it holds {end - position - 8} of its {size} bytes of samples")
            return width, size
        position += 8 + size + size % 2
    raise cut_off("it ends before its samples")


def _counts(column: Array, width: int) -> Array:
    """Samples of one byte are stored about 128, and SciPy shifts those of three bytes to fill four."""
    if column.dtype.kind == "u":
        return column - 128.0
    return column >> 8 * (column.itemsize - width) if column.itemsize > width else column
