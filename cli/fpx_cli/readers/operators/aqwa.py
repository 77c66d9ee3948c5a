"""The listing of AQWA-LINE (`.LIS`): its tables "R.A.O.S-VARIATION WITH WAVE PERIOD/FREQUENCY".

Motions are of the centre of gravity, a phase is the lag behind the crest there, and rotations are in degrees per unit
of length. A heading is printed on the first row of its block only.
"""

import math
import re

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.operators.motions import MODES, Motions, choose
from fpx_cli.readers.operators.response import Choices

SIGNATURE = re.compile(r"R\.A\.O\.S-VARIATION WITH|^ *JOB +\w+ +LINE\b", re.MULTILINE)

_NUMBER = r"-?\d*\.\d+(?:E[-+]\d+)?"
_TITLE = "R.A.O.S-VARIATION WITH WAVE PERIOD"
_STRUCTURE = re.compile(r"S T R U C T U R E +(\d(?: ?\d)?)")
_GRAVITIES = {"m": 9.81, "ft": 32.18, "cm": 981.0, "in": 386.2, "mm": 9810.0}
_METRES = {"m": 1.0, "ft": 0.3048, "cm": 0.01, "in": 0.0254, "mm": 0.001}


def motions_of(choices: Choices, text: str, file: str) -> Motions:
    tables, centres = _scan(text, file)
    if not tables:
        raise FpxError("this AQWA listing has no table of RAOs", "Run AQWA-LINE to its last stage.", file=file)
    names = list(tables)
    structure = names[choose(names, choices.body, "body", file)]
    blocks = tables[structure]
    first = next(iter(blocks.values()))
    for heading, rows in blocks.items():
        if [row[:2] for row in rows] != [row[:2] for row in first]:
            fault = f"the heading {heading:g} does not have the frequencies of the others"
            raise FpxError(fault, "The file may be cut off.", file=file)
    cells, unit = np.array(list(blocks.values())).swapaxes(0, 1), _length_unit(text, file)
    values = cells[..., 2::2] * np.exp(-1j * np.radians(cells[..., 3::2]))
    values[..., 3:] *= math.pi / 180 / (metres := _METRES[unit])
    x, y, z = (metres * value for value in centres.get(structure, (0.0, 0.0, 0.0)))
    speed = _stated(r"FORWARD +SPEED", text)
    return Motions(
        file,
        _frequencies(cells[:, 0, 0], cells[:, 0, 1]),
        np.radians(list(blocks)),
        dict(zip(MODES, np.moveaxis(values, 2, 0), strict=True)),
        f"an AQWA listing in {unit}, structure {structure}: its lags were turned into leads, and degrees into radians",
        origin=(x, y, z) if structure in centres else None,
        wave_origin=(x, y) if structure in centres else None,
        depth=metres * (_stated(r"WATER +DEPTH", text) or 0.0) or None,
        speed=None if speed is None else metres * speed,
    )


def _scan(text: str, file: str) -> tuple[dict[str, dict[float, list[list[float]]]], dict[str, list[float]]]:
    """By structure: the rows of each heading, and the centre of gravity."""
    tables: dict[str, dict[float, list[list[float]]]] = {}
    centres: dict[str, list[float]] = {}
    structure, inside, rows = "1", False, None
    for number, line in enumerate(text.split("\n"), 1):
        if "* * * *" in line or "VARIATION WITH" in line:
            inside = line.strip().startswith(_TITLE)
            structure = match[1].replace(" ", "") if (match := _STRUCTURE.search(line)) else structure
        elif "CENTRE OF GRAVITY" in line and len(place := re.findall(_NUMBER, line)) == 3:
            centres[structure] = [float(word) for word in place]
        elif inside and re.match(r"\s*\d+\.\d", line):
            values = [float(word) for word in re.findall(_NUMBER, line)]
            if len(values) == 15:
                rows = tables.setdefault(structure, {}).setdefault(values.pop(2), [])
            if len(values) != 14 or rows is None or "*" in line:
                raise FpxError("the row of RAOs is cut off, or a number overflows its column", file=file, line=number)
            if any(row[:2] == values[:2] for row in rows):
                raise FpxError("this frequency and heading come twice", "Keep one run a file.", file=file, line=number)
            rows.append(values)
    return tables, centres


def _frequencies(periods: Array, omega: Array) -> Array:
    """Periods have two decimals and frequencies three, so the period is the finer in long waves."""
    return np.where(periods > 10 * omega, math.tau / np.maximum(periods, 1e-9), omega)


def _stated(key: str, text: str) -> float | None:
    return float(match[1]) if (match := re.search(rf"{key}[ .]*[=:] *({_NUMBER})", text)) else None


def _length_unit(text: str, file: str) -> str:
    """AQWA takes any consistent units, and only gravity tells which."""
    gravity = _stated(r"ACCELERATION +DUE +TO +GRAVITY", text) or 0.0
    if unit := next((unit for unit, known in _GRAVITIES.items() if abs(gravity / known - 1) < 0.03), None):
        return unit
    raise FpxError("the listing gives no acceleration due to gravity that shows its unit of length", file=file)
