"""The displacement RAOs of a vessel type in an OrcaFlex text file, under the conventions that the file names.

See the OrcaFlex manual, "Vessel types: Conventions" and "Vessel types: RAOs". A key that is left out has OrcaFlex's
default.
"""

import math
import re
from typing import Any, TypeVar

import numpy as np
import yaml

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.numerics.dispersion import wave_number
from fpx_cli.readers.operators.motions import MODES, Motions, choose
from fpx_cli.readers.operators.response import Choices

SIGNATURE = re.compile(r"^(?:VesselTypes:|# Program: OrcaFlex)", re.MULTILINE)

_Value = TypeVar("_Value")
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_DEEPEST = 50
_MOST_VALUES = 5_000_000
_ANGLES = {"degrees": math.pi / 180, "radians": 1.0}
_METRES = {"m": 1.0, "ft": 0.3048, "cm": 0.01, "mm": 0.001, "km": 1000.0, "in": 0.0254}
_INSTANTS = {"crest": 1, "trough": -1, "zero up-crossing": 1j, "zero down-crossing": -1j}
_SYMMETRIES: dict[str, Any] = {
    "none": "none",
    "xz plane": "half",
    "yz plane": "fore-aft",
    "xz and yz planes": "quarter",
    "circular": "circular",
}
_POSITIVE = {
    "SurgePositive": {"forward": 1, "aft": -1},
    "SwayPositive": {"port": 1, "starboard": -1},
    "HeavePositive": {"up": 1, "down": -1},
    "RollPositiveStarboard": {"down": 1, "up": -1},
    "PitchPositiveBow": {"down": 1, "up": -1},
    "YawPositiveBow": {"port": 1, "starboard": -1},
}


class _Conventions:
    """The choices of one mapping. The first of a key's options is its default."""

    def __init__(self, entries: dict[str, Any], file: str) -> None:
        self.entries, self.file = entries, file

    def word(self, key: str, *options: str) -> str:
        word = str(self.entries.get(key, options[0])).lower().replace("&", "and")
        if found := next((one for one in options if re.sub(r"\W", "", one) == re.sub(r"\W", "", word)), None):
            return found
        raise FpxError(f"{key} is '{word[:40]}', not one of: {', '.join(options)}", file=self.file)

    def value(self, key: str, options: dict[str, _Value]) -> _Value:
        return options[self.word(key, *options)]


def motions_of(choices: Choices, text: str, file: str) -> Motions:
    try:
        return _motions(choices, _load(text, file), file)
    except FpxError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError):
        raise FpxError("the vessel type is not laid out as OrcaFlex writes one, or is cut off", file=file) from None


def _load(text: str, file: str) -> Any:
    try:
        depth = 0
        for event in yaml.parse(text, _LOADER):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if depth > _DEEPEST or isinstance(event, yaml.AliasEvent):
                raise FpxError(
                    f"the file has an alias, or is past the limit of {_DEEPEST} levels of nesting", file=file
                )
        return yaml.load(text, _LOADER)
    except yaml.YAMLError as error:
        line = mark.line + 1 if (mark := getattr(error, "problem_mark", None)) else None
        raise FpxError("not valid YAML", "The file may be cut off.", file=file, line=line) from None


def _motions(choices: Choices, model: Any, file: str) -> Motions:
    vessel = _one(model.get("VesselTypes"), choices.body, "body", file)
    draught = _one(vessel.get("Draughts"), choices.draught, "draught", file)
    table, said = draught.get("DisplacementRAOs") or {}, _Conventions(vessel, file)
    general = _Conventions(model.get("General") or {}, file)
    metres = {"si": 1.0, "us": 0.3048}.get(general.word("UnitsSystem", "si", "us", "user"))
    metres = metres or general.value("LengthUnits", _METRES)
    blocks = [(float(block["RAODirection"]), _rows(block, said)) for block in table.get("RAOs") or []]
    if not (blocks := [(heading, rows) for heading, rows in blocks if len(rows)]):
        raise FpxError(f"the vessel type '{vessel.get('Name')}' has no displacement RAOs", file=file)
    sense, instant = (
        said.word("RAOPhaseConvention", "lags", "leads"),
        said.word("RAOPhaseRelativeToConvention", *_INSTANTS),
    )
    turn = said.value("RAOPhaseUnitsConvention", _ANGLES) * (1 if sense == "leads" else -1)
    omega, values = _on_one_grid([rows for _, rows in blocks], turn, file)
    values *= _INSTANTS[instant] * np.array([said.value(key, signs) for key, signs in _POSITIVE.items()])
    angle = said.word("RAOResponseUnits", *_ANGLES)
    per = said.word("RAOWaveUnit", "amplitude", "steepness", "wave steepness", "max slope", "max wave slope")
    slope = wave_number(omega)[:, None, None]  # OrcaFlex takes that of deep water.
    values[..., 3:] *= slope if "slope" in per else _ANGLES[angle] * (slope / math.pi if "steep" in per else 1 / metres)
    x, y, z = (metres * float(value) for value in table.get("RAOOrigin", draught.get("RAOOrigin", (0, 0, 0))))
    crest = table.get("PhaseOrigin", draught.get("PhaseOrigin", "~~"))
    wave_x, wave_y = (own if word == "~" else metres * float(word) for word, own in zip(crest, (x, y), strict=False))
    return Motions(
        file,
        omega,
        np.radians([heading for heading, _ in blocks]),
        dict(zip(MODES, np.moveaxis(values, 2, 0), strict=True)),
        f"OrcaFlex's vessel type '{vessel.get('Name')}', unscaled: converted from {sense} on the {instant}, "
        f"{angle} per wave {per.removeprefix('wave ')}, and its own positive directions",
        origin=(x, y, z),
        wave_origin=(wave_x, wave_y),
        depth=metres * float((model.get("Environment") or {}).get("WaterDepth", 0)) or None,
        symmetry=said.value("Symmetry", _SYMMETRIES) if "Symmetry" in vessel else None,
    )


def _one(entries: Any, choice: str | int | None, key: str, file: str) -> Any:
    if not entries:
        raise FpxError(
            "this OrcaFlex file has no vessel type with a draught", "One that it includes may have.", file=file
        )
    return entries[choose([str(entry.get("Name", "")) for entry in entries], choice, key, file)]


def _rows(block: Any, said: _Conventions) -> Array:
    """Rising frequencies in rad/s, each with its six amplitudes and phases. The limits of period are left out."""
    key = next((key for key in block if key.startswith("RAOPeriodOrFreq")), None)
    if key is None or not block[key]:
        return np.empty((0, 13))
    names = [name.strip() for name in key.split(",")]
    wanted = [0, *(names.index(f"RAO{mode.title()}{part}") for mode in MODES for part in ("Amp", "Phase"))]
    rows = np.array(block[key], dtype=float)[:, wanted]
    axis = said.word("WavesReferredToBy", "period (s)", "frequency (rad/s)", "frequency (hz)")
    rows = rows[(rows[:, 0] != 0) & ~np.isinf(rows[:, 0])]
    rows[:, 0] = math.tau / rows[:, 0] if "period" in axis else rows[:, 0] * (math.tau if "hz" in axis else 1.0)
    return rows[np.argsort(rows[:, 0])]


def _on_one_grid(tables: list[Array], turn: float, file: str) -> tuple[Array, Array]:
    """Each heading may have its own frequencies. They are interpolated over the band that all of them cover."""
    omega = np.unique(np.concatenate([rows[:, 0] for rows in tables]))
    omega = omega[(omega >= max(rows[0, 0] for rows in tables)) & (omega <= min(rows[-1, 0] for rows in tables))]
    if 6 * omega.size * len(tables) > _MOST_VALUES:
        raise FpxError(f"the RAOs are past the limit of {_MOST_VALUES} values", file=file)
    values = np.empty((omega.size, len(tables), 6), dtype=complex)
    for column, rows in enumerate(tables):
        for mode in range(6):
            size, phase = rows[:, 1 + 2 * mode], np.unwrap(turn * rows[:, 2 + 2 * mode])
            values[:, column, mode] = np.interp(omega, rows[:, 0], size) * np.exp(
                1j * np.interp(omega, rows[:, 0], phase)
            )
    return omega, values
