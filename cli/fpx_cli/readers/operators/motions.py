"""What every file of a vessel's motions becomes.

x is forward, y to port and z up. Time goes as exp(+i w t), and a heading is the way the waves travel, anticlockwise
from x. Translations are in metres and rotations in radians, per metre of wave amplitude.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError, suggest
from fpx.numerics.dispersion import wave_number

MODES = ("surge", "sway", "heave", "roll", "pitch", "yaw")
CONVENTION = "the way the waves travel, anticlockwise from the x axis (180 deg is a head sea)"

_ANGLE = r"(?<![a-z])(deg|rad|°)\w*"
_ROTATION_UNIT = re.compile(rf"{_ANGLE} ?(?:/|per) ?(m|ft|deg|rad|°)(?:rees?|ians?|et(?:re|er))?(?![a-z])", re.I)
_SIZES = {"deg": math.pi / 180, "°": math.pi / 180, "rad": 1.0, "m": 1.0, "ft": 0.3048}


@dataclass
class Motions:
    """Complex `modes` by frequency in rad/s (rows) and heading in radians. `conventions` says what was converted.

    They are motions of the point `origin`, with phases from the crest at `wave_origin`. What the file does not state
    is None. A mode that is there but cannot be used has its reason in `unusable`.
    """

    file: str
    omega: Array
    headings: Array
    modes: dict[str, Array]
    conventions: str
    origin: tuple[float, float, float] | None = (0.0, 0.0, 0.0)
    wave_origin: tuple[float, float] | None = (0.0, 0.0)
    depth: float | None = None
    speed: float | None = None
    symmetry: Literal["none", "half", "fore-aft", "quarter", "circular"] | None = None
    unusable: dict[str, FpxError] = field(default_factory=dict)

    def __post_init__(self) -> None:
        order = np.argsort(self.omega)
        self.omega, self.modes = self.omega[order], {name: values[order] for name, values in self.modes.items()}
        if not self.modes:
            raise next(iter(self.unusable.values()), FpxError("the file has no mode of a rigid body", file=self.file))
        if self.omega.size < 2 or not (self.omega[0] >= 0 and np.all(np.diff(self.omega) > 0)):
            raise FpxError("there must be two or more frequencies, none negative or repeated", file=self.file)
        numbers = self.omega, self.headings, *self.modes.values(), *(self.origin or ()), self.speed or 0.0
        if not (self.headings.size and all(np.isfinite(values).all() for values in numbers)):
            raise FpxError("a frequency, a heading or a motion is missing, or is not a finite number", file=self.file)


def mode_name(word: str | int) -> str | None:
    """The mode that is written by its name, by its number from 1, or as x to rz."""
    known = {
        key: mode
        for names in (MODES, "123456", ("x", "y", "z", "rx", "ry", "rz"))
        for key, mode in zip(names, MODES, strict=True)
    }
    return known.get(str(word).strip().lower().removesuffix(".0"))


def chosen_mode(motions: Motions, choice: str | int | None) -> str:
    """The one mode that a `table` takes."""
    present = [mode for mode in MODES if mode in motions.modes or mode in motions.unusable]
    if choice is None and len(present) > 1:
        hint = f"Choose one with `mode`, as in --set transfer.mode=heave: {', '.join(present)}. Or use `type: vessel`."
        raise FpxError(f"the file has {len(present)} modes of motion", hint, file=motions.file)
    if (mode := present[0] if choice is None else mode_name(choice)) is None:
        raise FpxError(f"'{choice}' is not a mode", suggest(str(choice), MODES), key="mode")
    return mode


def rotation_scale(unit: str, omega: Array, depth: float | None) -> Array | None:
    """At each frequency, what turns a rotation in a unit such as deg/m or deg/deg into rad/m; None if it is none."""
    if not (match := _ROTATION_UNIT.search(unit)):
        return None
    above, below = match[1].lower(), match[2].lower()
    slope = np.ones(omega.size) if below in ("m", "ft") else wave_number(omega, depth)
    return slope * _SIZES[above] / _SIZES[below]


def choose(names: Sequence[str], choice: str | int | None, key: str, file: str) -> int:
    """The index of one of several bodies or draughts, by its name or its number from 1."""
    if choice is None and len(names) == 1:
        return 0
    wanted = str(choice).strip().casefold()
    for labels in ([name.casefold() for name in names], [str(index + 1) for index in range(len(names))]):
        if choice is not None and wanted in labels:
            return labels.index(wanted)
    if choice is None:
        hint = f"Choose one with `{key}`, by name or number: {', '.join(names)}."
        raise FpxError(f"the file has {len(names)} to choose from as its {key}", hint, file=file)
    raise FpxError(f"{file} has no {key} '{choice}'", suggest(str(choice), names), key=key)
