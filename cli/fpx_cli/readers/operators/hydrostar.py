"""HydroStar's `.rao`: one response a file. A row is a wave frequency, the amplitudes by heading, and then the phases.

The `#` lines give the headings, the unit, the speed, the depth and both reference points. A phase is taken as a lead.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.operators.motions import CONVENTION, MODES, Motions, rotation_scale
from fpx_cli.readers.operators.response import Rao

SIGNATURE = re.compile(r'^[ "]*#\s*NBHEADING', re.MULTILINE)

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_CUT_OFF = "The file may be cut off. Copy it again."


class _File(NamedTuple):
    rao: Rao
    mode: str | None
    origin: tuple[float, float, float] | None


def rao_of(text: str, file: str) -> Rao:
    """The response in one file. A rotation is in radians, and anything else in the file's own unit."""
    rao = _parse(text, file).rao
    notices.assume(f"{file} is a HydroStar file in {rao.unit or 'its own unit'}, whose phases are taken as leads")
    return rao


def motions_of(texts: Sequence[tuple[str, str]]) -> Motions:
    """The motions in several files, each a text and its name."""
    parsed = [_parse(text, file) for text, file in texts]
    first, modes = parsed[0], {}
    for one, (_, file) in zip(parsed, texts, strict=True):
        if one.mode is None:
            raise FpxError("this HydroStar file holds no mode of motion", "Read it with `type: table`.", file=file)
        if one.mode in modes:
            raise FpxError(f"this is the second file of {one.mode}", file=file)
        same_grid = all(np.array_equal(*pair) for pair in zip(one.rao[:2], first.rao[:2], strict=True))
        if not same_grid or len({(f.origin, f.rao.wave_origin, f.rao.speed) for f in (one, first)}) > 1:
            fault = f"the frequencies, headings, speed or reference points are not those of {texts[0][1]}"
            raise FpxError(fault, "Give the modes of one run, at one point.", file=file)
        modes[one.mode] = one.rao.values
    rao, conventions = first.rao, "HydroStar's motions: phases are taken as leads, and rotations turned into radians"
    names = ", ".join(file for _, file in texts)
    return Motions(names, *rao[:2], modes, conventions, first.origin, rao.wave_origin, rao.depth, rao.speed)


def _parse(text: str, file: str) -> _File:
    lines = [line.strip().strip('"') for line in text.split("\n")]
    header = "\n".join(line for line in lines if line.startswith("#"))

    def entry(key: str) -> str:
        return match[1].strip() if (match := re.search(rf"^#\s*{key}[ \t]*:?(.*)", header, re.MULTILINE)) else ""

    def numbers(key: str) -> list[float]:
        return [float(word) for word in _NUMBER.findall(entry(key))]

    headings = np.radians(numbers("HEADING"))
    if "#QTF" in header or numbers("NBHEADING") != [headings.size] or not headings.size:
        raise FpxError("this HydroStar file is not one RAO with as many headings as NBHEADING says", file=file)
    rows = _rows(lines, 1 + 2 * headings.size, file)
    omega, (first, second) = _frequencies(rows[:, 0], header, file), np.split(rows[:, 1:], 2, axis=1)
    in_parts = re.search(r"^#\s*(?:COS/SIN|REAL?/IM)", header, re.MULTILINE | re.IGNORECASE)
    values = first + 1j * second if in_parts else first * np.exp(1j * np.radians(second))
    kind, component, unit = entry("RAOTYPE").upper(), int((numbers("COMPONENT") or [0])[0]), entry("UNIT")
    depth = next((depth for depth in numbers("Waterdepth") if depth > 0), None)
    mode = MODES[component - 1] if kind == "MOTION" and 1 <= component <= 6 else None
    if (scale := rotation_scale(unit, omega, depth)) is not None and "/s" not in unit:
        values, unit = values * scale[:, None], "rad"
    elif mode in MODES[3:]:
        raise FpxError(f"the unit of {mode} is '{unit[:20]}', not deg/m or rad/m", file=file)
    else:
        unit = unit.removesuffix("/m")
    body, wave = numbers(r"Reference point of body \d+"), numbers(r"Ref\.pt incident wave")
    centred = len(body) == 3 and body[1] == 0 and 1 <= component <= 6 and re.search("MOTION|LOAD|EXCIT", kind)
    rao = Rao(
        omega,
        headings,
        values,
        odd=component % 2 == 0 if centred else None,
        convention=f"headings are HydroStar's: {CONVENTION}",
        unit=unit,
        speed=next(iter(numbers("Forward speed")), None),
        depth=depth,
        wave_origin=(wave[0], wave[1]) if len(wave) == 2 else None,
    )
    return _File(rao, mode, (body[0], body[1], body[2]) if len(body) == 3 else None)


def _frequencies(column: Array, header: str, file: str) -> Array:
    label = match[1].lower() if (match := re.search(r"^#-+([^-\s][^-\n]*)-", header, re.MULTILINE)) else "w(r/s)"
    if label.startswith(("w(", "w ")):
        return column
    if label.startswith(("t(", "period")) and column.min() > 0:
        return math.tau / column
    raise FpxError(f"the rows are by '{label[:20]}', not by wave frequency or period", file=file)


def _rows(lines: list[str], width: int, file: str) -> Array:
    rows = []
    for number, line in enumerate(lines, 1):
        if (words := line.split()) and not line.startswith("#"):
            if len(words) != width:
                raise FpxError(f"the row has {len(words)} values, not {width}", _CUT_OFF, file=file, line=number)
            try:
                rows.append(np.array(words, dtype=float))
            except ValueError:
                raise FpxError("the row holds something that is not a number", file=file, line=number) from None
    if len(rows) < 2:
        raise FpxError("a table needs at least two rows", _CUT_OFF, file=file)
    if not any("ENDFILE" in line for line in lines[-20:]):
        notices.warn("no-end-mark", f"{file} does not end with #ENDFILE, so it may be cut off.")
    return np.array(rows)
