"""The first column of a table as an axis: its unit of frequency, and its order."""

import math
import re
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx_cli.readers.tables.column import Column
from fpx_cli.readers.tables.headers import heading


class FrequencyUnit(NamedTuple):
    """A unit of a frequency axis. `scale` is one unit in rad/s, or for a period in seconds."""

    name: str
    scale: float
    is_period: bool = False

    def to_omega(self, values: Array) -> Array:
        """The angular frequencies in rad/s. A period of zero gives infinity."""
        with np.errstate(divide="ignore", over="ignore"):
            return 2 * math.pi / (values * self.scale) if self.is_period else values * self.scale


HERTZ = FrequencyUnit("Hz", 2 * math.pi)
RADIANS_PER_SECOND = FrequencyUnit("rad/s", 1.0)
PERIOD = FrequencyUnit("s", 1.0, is_period=True)

_UNITS = (
    (r"(?i:hz|hertz|cps|cycles?/s(?:ec(?:ond)?)?)", HERTZ),
    (r"(?i:khz)", FrequencyUnit("kHz", 2e3 * math.pi)),
    (r"mHz", FrequencyUnit("mHz", 2e-3 * math.pi)),
    (r"(?i:rad(?:ians?)?(?:(?:/|per)s(?:ec(?:ond)?)?|[.*·]?s(?:\^?-1|⁻¹)))", RADIANS_PER_SECOND),
)
_SECONDS = re.compile(r"s|secs?|seconds?", re.IGNORECASE)
_PER_SECOND = re.compile(r"1/s(?:ec)?|s\^?-1|s⁻¹", re.IGNORECASE)
_ANGULAR = re.compile(r"omega|ω|(?:angular|circular)[ _]*freq(?:uency)?|kreisfrequenz|pulsation", re.IGNORECASE)
_PERIOD = re.compile(r"(?i:.*(?:p[eé]riod[eo]?s?|periodendauer)(?:[ _]+t)?)|T")


def frequency_unit(column: Column | str) -> FrequencyUnit | None:
    """The unit that a column's header (or a header's text) states, or None: it is never guessed.

    A stated unit wins over the name. Without one, `f` is Hz and `omega` is rad/s; `frequency` and `period` are unknown.
    """
    source = heading(column) if isinstance(column, str) else column
    name, unit = source.name, source.unit.replace(" ", "")
    for pattern, known in _UNITS:
        if re.fullmatch(pattern, unit):
            return known
    if _SECONDS.fullmatch(unit):
        return PERIOD if _PERIOD.fullmatch(name) else None
    if unit and not _PER_SECOND.fullmatch(unit):
        return None
    if _ANGULAR.fullmatch(name):
        return RADIANS_PER_SECOND
    return HERTZ if name in ("f", "F") else None


def rising_order(column: Column, values: Array | None = None, *, repeats: bool = False) -> slice:
    """The slice that puts the rows in rising order of `values` (by default the column's numbers).

    An axis that turns back is refused: sorting it would merge two tables or hide a typing error. So is one that gives
    a value twice, unless the caller deals with `repeats`.
    """
    values = column.floats() if values is None else values
    rises, falls = values[1:] > values[:-1], values[1:] < values[:-1]
    falling = falls.sum() > rises.sum()
    faults = (rises if falling else falls) if repeats else ~(falls if falling else rises)
    if not faults.any():
        return slice(None, None, -1 if falling else 1)
    row = int(np.argmax(faults)) + 1
    before, cell = column.texts(np.array([row - 1, row]))
    if values[row] == values[row - 1]:
        message = f"{cell} repeats the value on line {column.line(row - 1)}"
        raise column.error(
            message,
            "Remove a row that is there twice. If the numbers are rounded, save them with more digits.",
            row=row,
        )
    raise column.error(
        f"{cell} follows {before}, but the values {'fall' if falling else 'rise'} elsewhere",
        "If a second table starts here, keep one table a file. Otherwise correct or sort the rows.",
        row=row,
    )
