"""WAMIT's body motions (`.4`): period, heading, mode, modulus, phase, real and imaginary part.

Translations are per unit of wave amplitude, and rotations in radians per wave amplitude over the length ULEN.
Time goes as exp(+i w t), as in fpx. The option IPEROUT can put frequencies or wave numbers in the place of periods.
"""

import re

import numpy as np

from fpx import notices
from fpx.errors import FpxError, suggest
from fpx.spectra.directional import ResponseOperator
from fpx_cli.readers.tables.frequencies import frequency_axis
from fpx_cli.readers.operators.grid import on_grid
from fpx_cli.readers.tables import Table
from fpx_cli.specs.transfer import TransferTableSpec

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


def motion_of(spec: TransferTableSpec, table: Table) -> ResponseOperator:
    """One mode of motion per metre of wave amplitude, in metres or radians."""
    if any(map(_FORCES.search, (table.file, *table.preamble))):
        raise table.error("this is WAMIT's file of exciting forces", "The motions are in its .4 file.")
    keys = ("column", "phase_column", "imaginary_column", "phase_unit", "phase", "heading_column", "heading_unit")
    spec.refuse_keys(keys, "does not apply to a WAMIT file, whose columns are fixed")
    _, headings, modes, _, _, real, imaginary = table.columns
    mode = _mode(spec, sorted(set(modes.floats().astype(int).tolist())), table.file)
    values, name = real.floats() + 1j * imaginary.floats(), MODES[(mode - 1) % 6]
    if name in MODES[3:]:
        if spec.length is None:
            raise FpxError(
                f"WAMIT scales {name} by its length ULEN, which is not in this file",
                "Set `length` in the transfer to ULEN in metres, from the second line of the .gdf file.",
                file=table.file,
            )
        values = values / spec.length
    axis, unit = frequency_axis(table, spec.frequency_unit or "s", "transfer")
    if spec.frequency_unit is None and (longest := axis.floats().max()) < _SURELY_PERIODS:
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
    odd = mode % 2 == 0
    return ResponseOperator(omega, np.radians(angles), values, symmetry=spec.symmetry, odd=odd, convention=CONVENTION)


def _mode(spec: TransferTableSpec, present: list[int], file: str) -> int:
    choices = ", ".join(f"{mode} ({MODES[mode - 1]})" if 1 <= mode <= 6 else str(mode) for mode in present)
    if spec.mode is None:
        if len(present) == 1:
            return present[0]
        hint = f"Choose one with `mode`, as in --set transfer.mode=heave: {choices}."
        raise FpxError(f"this WAMIT file has {len(present)} modes of motion", hint, file=file)
    word = str(spec.mode).strip().lower()
    if word not in MODES and not word.isdecimal():
        raise spec.error(f"'{spec.mode}' is not a mode", suggest(word, MODES), key="mode")
    mode = MODES.index(word) + 1 if word in MODES else int(word)
    if mode not in present:
        raise spec.error(f"the file has no mode {mode}", f"Choose from: {choices}.", key="mode")
    return mode
