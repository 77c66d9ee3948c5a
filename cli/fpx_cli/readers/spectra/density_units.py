"""What the header of a column of spectral densities says: per which unit of frequency, and of which load."""

import re
from typing import NamedTuple

from fpx_cli.readers.tables import Column, FrequencyUnit
from fpx_cli.readers.tables.axes import HERTZ, PERIOD, RADIANS_PER_SECOND

_SUPERSCRIPTS = str.maketrans({"²": "^2", "³": "^3", "⁴": "^4", "·": " ", "⋅": " ", "−": "-"})
_PER_ROOT_HERTZ = r"/ ?(?:(?:√|sqrt|rt|root) ?\(?hz\)?|hz\^\(?(?:0?\.5|1/2)\)?)|[ *.]?hz\^\(?-(?:0?\.5|1/2)\)?"
_PER = (
    (r"/ ?\(?(?:hz|hertz|cps)\)?|[ *.]?hz\^?-1", HERTZ),
    (r"/ ?khz", FrequencyUnit("kHz", 1000 * HERTZ.scale)),
    (r"/ ?\(?rad(?:ians?)?(?:/s(?:ec)?|[ *.]?s\^?-1)\)?", RADIANS_PER_SECOND),
    (r"(?<![a-z/])[ *.]?s(?:ec)?(?: ?/ ?rad|[ *.]?rad\^?-1)", RADIANS_PER_SECOND),
)
_DIRECTIONAL = re.compile(r"(?:hz|\bs|\ds|\))[ *.]*(?:/ ?(?:deg|°)|deg\w*\^?-1)|hz ?[/*. ] ?(?:rad|deg)", re.IGNORECASE)
TWO_SIDED = re.compile(r"(?:two|2|double)[-_ ]?sided", re.IGNORECASE)
_FUNCTION_OF = re.compile(r".*\((?:(f)|w|ω|omega)\)", re.IGNORECASE)


class DensityUnit(NamedTuple):
    """`per` is None where the header is silent. `is_root` marks an amplitude density, per square root of Hz."""

    per: FrequencyUnit | None
    load: str
    is_root: bool = False


def density_unit(column: Column, axis_unit: FrequencyUnit) -> DensityUnit:
    """Read a header such as `ASD (g²/Hz)`, `S [m^2 s/rad]` or `noise (V/√Hz)`."""
    text = _plain(column.unit or column.name)
    if re.search(r"(?<![a-z])dB(?![a-z])", _plain(column.label), re.IGNORECASE):
        raise column.error("decibels have no unit without their reference", "Give the density itself, as in g^2/Hz.")
    if _DIRECTIONAL.search(text):
        raise column.error("this is a density per unit of direction", "Sum it over the directions first.")
    if match := re.search(rf"(?:{_PER_ROOT_HERTZ})$", text, re.IGNORECASE):
        return DensityUnit(HERTZ, text[: match.start()].strip("() ") if column.unit else "", is_root=True)
    for pattern, per in _PER:
        if match := re.search(rf"(?:{pattern})$", text, re.IGNORECASE):
            return DensityUnit(
                per, square_root(text[: match.start()].split(" ")[-1] if not column.unit else text[: match.start()])
            )
    if re.search(r"hz|rad/s", text if column.unit else "", re.IGNORECASE):
        raise column.error(f"'{column.unit}' is not understood as a density", "Write it like g^2/Hz or m^2 s/rad.")
    if axis_unit.is_period and (match := re.search(r"/ ?s$", text)):
        return DensityUnit(PERIOD, square_root(text[: match.start()]))
    if column.unit and (match := re.fullmatch(r"([^\W\d]+)\^?2(?:/s\^?|[ *.]s\^?-)3", text)):
        return DensityUnit(None, f"{match[1]}/s^2")  # A short way of writing (m/s^2)^2/Hz.
    function = _FUNCTION_OF.fullmatch(column.name)
    named = None if function is None else HERTZ if function[1] else RADIANS_PER_SECOND
    times_seconds = re.fullmatch(r"(.*2)[ *.-]?s(?:ec)?", text) if column.unit else None
    if times_seconds and axis_unit.is_period and named is None:
        raise column.error(f"'{column.unit}' may be per Hz or per rad/s", "Write it like m^2/Hz or m^2 s/rad.")
    return DensityUnit(named, square_root(times_seconds[1]) if times_seconds else "")


def square_root(unit: str) -> str:
    """The unit of which this is the square, or "" if that is not plain: `g^2`, `(m/s^2)^2`, `m2/s4`, `m*m`."""
    unit = _plain(unit)
    if match := re.fullmatch(r"\((.+)\)\^?2|([^\W\d]+)\^?2|([^\W\d]+)[* ]\3", unit):
        root = match[1] or match[2] or match[3]
        return "g" if root in ("G", "gn", "Gn", "grms", "Grms", "gRMS") else root
    if match := re.fullmatch(r"\(?([^\W\d]+)\^?2(?:/s\^?|[ *.]s\^?-)([24])\)?", unit):
        return f"{match[1]}/s" + ("^2" if match[2] == "4" else "")
    return ""


def _plain(text: str) -> str:
    return text.replace("⁻¹", "^-1").replace("**", "^").replace(" per ", "/").translate(_SUPERSCRIPTS).strip()
