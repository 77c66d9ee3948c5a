"""PEER strong-motion files (.AT2, .VT2, .DT2): a few lines of header, then the samples, several a line."""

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
_UNIT = re.compile(r"UNITS OF ([A-Z0-9/^*]+)", re.IGNORECASE)
_HEADER = 2000


def is_peer(path: str) -> bool:
    """By the ending of the name, or else by the header."""
    if re.search(r"\.[avd]t2(\.gz)?$", path, re.IGNORECASE):
        return True
    if re.search(r"\.(csv|tsv|npy|xlsx)(\.gz)?$", path, re.IGNORECASE):
        return False
    start = files.read_bytes(path)[:_HEADER].replace(b"\0", b"").decode("latin-1")
    return any(pattern.search(start) for pattern in _SIZE_LINES) and "UNITS OF" in start.upper()


def read_peer(path: str) -> tuple[Array, float, str, Array]:
    """The samples, their step in seconds, their unit, and the line of each."""
    file, text = files.display_name(path), files.read_text(path)
    size = next((match for pattern in _SIZE_LINES if (match := pattern.search(text, 0, _HEADER))), None)
    if size is None:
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
