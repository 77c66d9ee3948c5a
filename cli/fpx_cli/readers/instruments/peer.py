"""PEER strong-motion files (.AT2, .VT2, .DT2, .acc): a few lines of header, then the samples, several a line."""

import re

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.quantities import NUMBER, quoted
from fpx_cli.readers import files

_SIZE_LINES = (
    re.compile(rf"NPTS\s*=\s*(\d+)\s*,?\s*DT\s*=\s*({NUMBER})(?![,.]\d).*", re.IGNORECASE),
    re.compile(rf"^[ \t]*(\d+)[ \t]+({NUMBER})[ \t]+NPTS\s*,\s*DT.*", re.IGNORECASE | re.MULTILINE),
)
_UNIT = re.compile(r"(?:UNITS OF|(?:ACCELERATION|VELOCITY|DISPLACEMENT) IN(?! UNITS)) ([A-Z0-9/^*]+)", re.IGNORECASE)
_HEADER = 2000


def is_peer(path: str) -> bool:
    """By the ending of the name, or else by the header."""
    if re.search(r"\.[avd]t2(\.gz)?$", path, re.IGNORECASE):
        return True
    if re.search(r"\.(csv|tsv|npy|xlsx)(\.gz)?$", path, re.IGNORECASE):
        return False
    data = files.read_bytes(path)
    start = data[:_HEADER].replace(b"\0", b"").decode("latin-1").replace("\r", "\n")
    if _size_line(start) is None:
        return False
    if "UNITS OF" in start.upper():
        return True
    # A table may quote NPTS and DT above its rows, but then it has a row for each sample.
    text = files.decode(data, files.display_name(path))
    size = _size_line(text)
    return size is not None and text[size.end() :].rstrip().count("\n") < int(size[1])


def _size_line(text: str) -> re.Match[str] | None:
    return next((match for pattern in _SIZE_LINES if (match := pattern.search(text, 0, _HEADER))), None)


def read_peer(path: str) -> tuple[Array, float, str, Array]:
    """The samples, their step in seconds, their unit, and the line of each."""
    file, text = files.display_name(path), files.read_text(path)
    if (size := _size_line(text)) is None:
        raise FpxError(
            "the header gives no NPTS and DT", "Its fourth line should read NPTS= 4000, DT= .005 SEC.", file=file
        )
    size_line = text.count("\n", 0, size.end()) + 1
    count, step = int(size[1]), float(size[2])
    if not 0 < step < np.inf:
        raise FpxError(f"DT must be above zero, not {step:g}", file=file, line=size_line)
    values: list[float] = []
    lines: list[int] = []
    for number, line in enumerate(text[size.end() :].split("\n"), size_line):
        row = _numbers(line, file, number)
        values += row
        lines += [number] * len(row)
    if len(values) < count or any(values[count:]):
        hint = "The file is cut off." if len(values) < count else "Keep one record a file."
        raise FpxError(f"NPTS is {count}, and the file holds {len(values)} values", hint, file=file, line=size_line)
    unit = _UNIT.search(text, 0, size.start())
    return np.array(values[:count]), step, unit[1].lower().replace("sec", "s") if unit else "", np.array(lines[:count])


def _numbers(line: str, file: str, number: int) -> list[float]:
    """Fortran runs a negative number into the one before it."""
    cells = re.sub(r"(?<=\d)-", " -", line.upper().replace("D", "E")).split()
    for cell in cells:
        if not re.fullmatch(f"{NUMBER}|NAN", cell):
            raise FpxError(f"{quoted(cell)} is not a number", file=file, line=number)
    return [float(cell) for cell in cells]
