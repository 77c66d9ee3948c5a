"""Universal files: each dataset 58, in text or binary, is a channel.

pyuff reads the numbers of the chosen one. The headings are listed here, since pyuff loses units written in
Windows-1252, passes over a dataset that is cut off, and goes through all the values to read a heading.
"""

import io
import mmap
import os
import re
import tempfile
from collections import Counter
from dataclasses import replace
from functools import cache
from typing import IO, Any

from fpx_cli.readers import files
from fpx_cli.readers.instruments.channels import Channel, cut_off, text_of
from fpx_cli.readers.instruments.clock import unit_seconds
from fpx_cli.readers.instruments.containers import even_axis
from fpx_cli.readers.tables import frequency_unit

_DELIMITER = re.compile(rb"    -1 *(?:\r?\n|\r?\Z)")
_OPENING = re.compile(rb"    -1 *\r?\n(?=( {0,5}\d{1,6})([bB]?))")
_HEADING = re.compile(rb"(?:[^\n]*\n){12}")
_WIDTHS = {2: 4, 4: 8, 5: 8, 6: 16}  # The bytes of a value, by its type: real or complex, single or double.
_GENERAL, _TIME_RESPONSE, _AUTO_SPECTRUM, _DENSITY = 0, 1, 2, 9
_TIME, _FREQUENCY = 17, 18
_FUNCTIONS = {
    2: "an auto spectrum that is not per Hz",
    3: "a cross spectrum",
    4: "a frequency response function",
    6: "a coherence",
    7: "an autocorrelation",
    10: "an energy spectral density",
    12: "a linear spectrum",
    24: "a shock response spectrum",
}
_DIRECTIONS = ("", "X", "Y", "Z", "RX", "RY", "RZ")


def channels(stream: IO[bytes]) -> list[Channel]:
    in_memory = isinstance(stream, io.BytesIO)
    data: Any = stream.read() if in_memory else mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    if not _OPENING.search(data[:4096]):  # UTF-16, or lines that end in a carriage return.
        data = files.decode(data[:], "").encode()
    found: list[tuple[Channel, str]] = []
    position = 0
    while opening := _OPENING.search(data, position):
        start = body = opening.end()
        if is_function := int(opening[1]) == 58:
            if (heading := _HEADING.match(data, start)) is None:
                raise cut_off("it ends within the heading of a dataset")
            lines = heading[0].splitlines()
            body = heading.end() + (int(lines[7][10:20]) * _WIDTHS[int(lines[7][:10])] if opening[2] else 0)
        if (closing := _DELIMITER.search(data, body)) is None:
            raise cut_off(f"its last dataset, of type {int(opening[1])}, has no end")
        if is_function:
            found.append(_channel(lines, data, slice(start, closing.start())))
        position = closing.end()
    if data[position : position + 4096].strip(b" \r\n\0\x1a"):
        raise cut_off("it ends at the start of a dataset")
    titles = Counter(channel.name for channel, _ in found)
    return [c if c.name and titles[c.name] == 1 else replace(c, name=f"{c.name} {place}".strip()) for c, place in found]


def _channel(lines: list[bytes], data: Any, span: slice) -> tuple[Channel, str]:
    """The channel, named by its title, and the place where it was measured."""
    function, size, even = int(lines[6][:5]), int(lines[7][10:20]), int(lines[7][20:30]) == 1
    first, step = (float(lines[7][at : at + 13].upper().replace(b"D", b"E")) for at in (30, 43))
    along, axis_unit, unit, per = int(lines[8][:10]), *(_field(line[47:]) for line in lines[8:11])
    unit = f"{unit}/{per}" if unit and per else unit
    dataset = cache(lambda: _dataset(data[span]))
    channel = Channel(_field(lines[1]), unit, size, lambda: dataset()["data"][:size])

    def axis(name: str, unit: str) -> Channel:
        spaced = even_axis(name, unit, size, first, step)
        return spaced if even else replace(spaced, read=lambda: dataset()["x"][:size])

    by_frequency = along == _FREQUENCY or frequency_unit(f"x ({axis_unit})") is not None
    seconds = unit_seconds(axis_unit or "s")
    if function in (_GENERAL, _TIME_RESPONSE) and along in (0, 1, _TIME) and seconds:
        channel = (
            replace(channel, step=step * seconds or None) if even else replace(channel, axis=axis("time", axis_unit))
        )
    elif function == _DENSITY or (function in (_GENERAL, _AUTO_SPECTRUM) and by_frequency and "hz" in unit.lower()):
        unit += "/Hz" * bool(re.fullmatch(r"(?:[^/]+|\(.+\))[2²]", unit))
        channel = replace(channel, unit=unit, kind="spectrum", axis=axis("frequency", axis_unit or "Hz"))
    else:
        about = _FUNCTIONS.get(function, f"a function of type {function}, along {axis_unit or 'an unnamed axis'}")
        channel = replace(channel, kind="other", about=about)
    node, direction = int(lines[6][41:51].strip() or 0), int(lines[6][51:55].strip() or 0)
    way = ("-" if direction < 0 else "+") + _DIRECTIONS[abs(direction)] if 0 < abs(direction) < 7 else ""
    return channel, f"{_field(lines[6][31:41]) or _field(lines[9][26:46])} {node}{way}".strip()


def _field(raw: bytes) -> str:
    text = text_of(raw)
    return "" if text.upper() == "NONE" else text


def _dataset(content: bytes) -> dict[str, Any]:
    """pyuff reads only named files, so it is given one that holds this dataset alone."""
    import pyuff

    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "dataset.uff")
        with open(path, "wb") as file:
            file.writelines([b"    -1\n", content, b"    -1\n"])
        return pyuff.UFF(path).read_sets(0)
