"""WAMIT's body motions (`.4`): period, heading, mode, modulus, phase, real and imaginary part.

Translations are per unit of wave amplitude, and rotations in radians per wave amplitude over the length ULEN.
Time goes as exp(+i w t), as in fpx. The option IPEROUT can put frequencies or wave numbers in the place of periods.
"""

import re

import numpy as np

from fpx import notices
from fpx.errors import FpxError, suggest
from fpx_cli.readers.operators.response import Choices, Rao, on_grid
from fpx_cli.readers.tables import Table
from fpx_cli.readers.tables.frequencies import frequency_axis

MODES = ("surge", "sway", "heave", "roll", "pitch", "yaw")
CONVENTION = "headings are WAMIT's: the way the waves travel, anticlockwise from the x axis (180 deg is a head sea)"

_SURELY_PERIODS = 8.0
_FORCES = re.compile(r"\.[23](?:fk|sc)?(?:\.gz)?(?:\s|$)", re.IGNORECASE)


def is_wamit(table: Table) -> bool:
    """By seven columns of numbers, with whole modes in the third, whose moduli fit their real and imaginary parts."""
    if len(table.columns) != 7 or any(column.kind != "number" for column in table.columns):
        return False
    mode, modulus, _, real, imaginary = (column.floats("nan") for column in table.columns[2:])
    fits = (mode >= 1) & (mode == np.round(mode)) & (np.abs(np.hypot(real, imaginary) - modulus) <= 0.01 * modulus)
    return bool(fits.mean() > 0.9)


def motion_of(choices: Choices, table: Table) -> Rao:
    """One mode of motion per metre of wave amplitude, in metres or radians."""
    if any(map(_FORCES.search, (table.file, *table.preamble))):
        raise table.error("this is WAMIT's file of exciting forces", "The motions are in its .4 file.")
    keys = ("column", "phase_column", "imaginary_column", "phase_unit", "phase", "heading_column", "heading_unit")
    choices.refuse(keys, "does not apply to a WAMIT file, whose columns are fixed")
    _, headings, modes, _, _, real, imaginary = table.columns
    mode = _mode(choices, sorted(set(modes.floats().astype(int).tolist())), table.file)
    values, name = real.floats() + 1j * imaginary.floats(), MODES[(mode - 1) % 6]
    if name in MODES[3:]:
        if choices.length is None:
            raise FpxError(
                f"WAMIT scales {name} by its length ULEN, which is not in this file",
                "Set `length` in the transfer to ULEN in metres, from the second line of the .gdf file.",
                file=table.file,
            )
        values = values / choices.length
    axis, unit = frequency_axis(table, choices.frequency_unit or "s", "transfer")
    if choices.frequency_unit is None and (longest := axis.floats().max()) < _SURELY_PERIODS:
        raise FpxError(
            f"the first column of this WAMIT file ends at {longest:g}, so it may hold periods or frequencies",
            "Set `frequency_unit` in the transfer: s if IPEROUT was 1, or rad/s if it was 2.",
            file=table.file,
        )
    omega, angles, values = on_grid(axis, unit, headings, values, (modes.floats() == mode) & (axis.floats() > 0))
    body = f" of body {(mode + 5) // 6}" if mode > 6 else ""
    notices.assume(
        f"{table.file} is a WAMIT .4 file by {'period' if unit.is_period else 'frequency'} in {unit.name}, and mode "
        f"{mode} is {name}{body}, in {'radians' if name in MODES[3:] else 'metres'}"
    )
    return Rao(omega, np.radians(angles), values, odd=mode % 2 == 0, convention=CONVENTION)


def _mode(choices: Choices, present: list[int], file: str) -> int:
    listing = ", ".join(f"{mode} ({MODES[mode - 1]})" if 1 <= mode <= 6 else str(mode) for mode in present)
    if choices.mode is None:
        if len(present) == 1:
            return present[0]
        hint = f"Choose one with `mode`, as in --set transfer.mode=heave: {listing}."
        raise FpxError(f"this WAMIT file has {len(present)} modes of motion", hint, file=file)
    word = str(choices.mode).strip().lower()
    if word not in MODES and not word.isdecimal():
        raise FpxError(f"'{choices.mode}' is not a mode", suggest(word, MODES), key="mode")
    mode = MODES.index(word) + 1 if word in MODES else int(word)
    if mode not in present:
        raise FpxError(f"the file has no mode {mode}", f"Choose from: {listing}.", key="mode")
    return mode
