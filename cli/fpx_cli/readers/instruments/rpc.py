"""MTS's RPC-III time histories (.rsp, .drv, .tim).

The header is blocks of 512 bytes, each of four records: a key of 32 bytes and its value. The samples follow in groups,
each with PTS_PER_GROUP of every channel in turn, and the last group is padded.
"""

import math
import os
from functools import partial
from typing import IO

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.quantities import quoted
from fpx_cli.readers.instruments.channels import Channel, cut_off, text_of

_BLOCK, _RECORD, _KEY = 512, 128, 32
_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4"}
_MOST_BLOCKS = 100_000


class _Header(dict[str, str]):
    def add(self, block: bytes) -> None:
        for at in range(0, len(block), _RECORD):
            self.setdefault(text_of(block[at : at + _KEY]), text_of(block[at + _KEY : at + _RECORD]))

    def number(self, key: str) -> float:
        try:
            value = float(self[key])
        except (KeyError, ValueError):
            value = math.nan
        if not math.isfinite(value):
            raise cut_off(f"its header has no number for {key}")
        return value

    def count(self, key: str) -> int:
        if (value := self.number(key)) < 1 or not value.is_integer():
            raise cut_off(f"its {key} is {value:g}")
        return int(value)

    def one_of(self, key: str, choices: dict[str, str]) -> str:
        """The first choice is the default."""
        if (value := self.get(key, next(iter(choices)))) not in choices:
            raise FpxError(
                f"an RPC-III file whose {key} is {quoted(value)} is not read", "Export a binary time history."
            )
        return choices[value]


def channels(stream: IO[bytes]) -> list[Channel]:
    end = stream.seek(0, os.SEEK_END)
    stream.seek(0)
    header = _Header()
    header.add(stream.read(_BLOCK))
    order = header.one_of("FORMAT", _ORDERS)
    start = _BLOCK * header.count("NUM_HEADER_BLOCKS")
    if start > min(end, _BLOCK * _MOST_BLOCKS):
        raise cut_off("it ends within its header")
    header.add(stream.read(start - _BLOCK))
    header.one_of("FILE_TYPE", {"TIME_HISTORY": ""})
    dtype = np.dtype(order + header.one_of("DATA_TYPE", _TYPES))
    count, group, frame = (header.count(key) for key in ("CHANNELS", "PTS_PER_GROUP", "PTS_PER_FRAME"))
    points = header.count("FRAMES") * frame + (frame // 2 if header.get("HALF_FRAMES") == "1" else 0)
    groups = -(-points // group)
    if end < (needed := start + groups * group * count * dtype.itemsize):
        raise cut_off(f"{points} samples of {count} channels take {needed} bytes, not {end}")
    size = min(header.count("SAMPLES"), points) if "SAMPLES" in header else points
    if (step := header.number("DELTA_T")) <= 0:
        raise cut_off(f"its DELTA_T is {step:g}")

    def read(number: int) -> Array:
        values = np.empty((groups, group), dtype)
        for index, part in enumerate(values):
            stream.seek(start + (index * count + number - 1) * part.nbytes)
            part[:] = np.frombuffer(stream.read(part.nbytes), dtype)
        samples = values.reshape(-1)[:size]
        return samples if dtype.kind == "f" else samples * header.number(f"SCALE.CHAN_{number}")

    return [
        Channel(
            header.get(f"DESC.CHAN_{number}") or f"channel {number}",
            header.get(f"UNITS.CHAN_{number}", ""),
            size,
            partial(read, number),
            step,
        )
        for number in range(1, count + 1)
    ]
