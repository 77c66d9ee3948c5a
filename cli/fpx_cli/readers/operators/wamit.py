"""WAMIT's body motions (`.4`): period, heading, mode, modulus, phase, real and imaginary part.

Translations are per unit of wave amplitude, and rotations in radians per wave amplitude over the length ULEN.
Time goes as exp(+i w t), as in fpx. The option IPEROUT can put frequencies or wave numbers in the place of periods.
"""

import os
import re

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError, suggest
from fpx.numerics.dispersion import wave_frequency
from fpx_cli.readers.operators.motions import CONVENTION, MODES, Motions, choose
from fpx_cli.readers.operators.response import Choices, Rao, on_grid
from fpx_cli.readers.tables import FrequencyUnit, Table
from fpx_cli.readers.tables.axes import RADIANS_PER_SECOND
from fpx_cli.readers.tables.frequencies import frequency_axis

FIXED = "does not apply to a WAMIT file, whose columns are fixed"

_SURELY_PERIODS = 8.0
_SHORTEST_PERIOD = 0.2
_LARGEST_HEAVE = 10.0
_ENDING = re.compile(r"\.(\d{1,2}[a-z]{0,2}|hst)(?:[._ -]?(?:txt|dat|csv|tsv|out|bak|old|gz|xlsx))*$", re.IGNORECASE)
_OUTPUTS = (
    ("1", "added mass and damping"),
    ("[23](?:fk|sc)?", "exciting forces"),
    ("5(?:p|v[xyz])?", "pressures or velocities on the body"),
    ("6(?:p|v[xyz])?|7[xyz]", "pressures or velocities at field points"),
    ("[789]", "mean drift forces"),
    (r"1\d[sd]", "second-order results"),
    ("hst", "hydrostatics"),
)
_IPEROUT = (
    "Set `iperout` in the transfer as WAMIT had it: 1 for periods, 2 for frequencies in rad/s, 3 for deep-water wave "
    "numbers KL (with `length`), or 4 for wave numbers at a finite depth (with `length` and `depth`)."
)


def output_ending(table: Table) -> str | None:
    """The ending that WAMIT gave the file: from its own header, or else from the end of its name."""
    headers = [*table.preamble, " ".join(column.label for column in table.columns)]
    written = (re.search(r"Filename\s+(.*?)(?:\s+\d+-\w{3}-\d+.*)?\s*$", line) for line in headers)
    name = next((match[1] for match in written if match), os.path.basename(table.file))
    return match[1].lower() if (match := _ENDING.search(name)) else None


def refuse_other_outputs(table: Table) -> None:
    """WAMIT's files have columns of bare numbers, and several have just the seven of the motions."""
    if (ending := output_ending(table)) is None or len(table.columns) < (3 if ending == "hst" else 5):
        return
    holds = next((what for pattern, what in _OUTPUTS if re.fullmatch(pattern, ending)), None)
    indices = (column.floats("nan") for column in table.columns[1:4] if column.kind == "number")
    if holds and (is_wamit(table) or (not table.has_header and any(np.all(one == one.round()) for one in indices))):
        raise table.error(f"this is WAMIT's .{ending} file of {holds}", "The motions are in its .4 file.")


def is_wamit(table: Table) -> bool:
    """By seven columns of numbers, with whole modes in the third, whose moduli fit their real and imaginary parts."""
    if len(table.columns) != 7 or any(column.kind != "number" for column in table.columns):
        return False
    mode, modulus, _, real, imaginary = (column.floats("nan") for column in table.columns[2:])
    fits = (mode >= 1) & (mode == np.round(mode)) & (np.abs(np.hypot(real, imaginary) - modulus) <= 0.01 * modulus)
    return bool(fits.mean() > 0.9)


def motion_of(choices: Choices, table: Table) -> Rao:
    """One mode of motion per metre of wave amplitude, in metres or radians."""
    _require_motions(table)
    mode = _mode(choices, _modes(table), table.file)
    name, (unit, footing) = MODES[(mode - 1) % 6], _footing(choices, table)
    grid, body = _on_grid(choices, table, mode, unit), f" of body {(mode + 5) // 6}" if mode > 6 else ""
    notices.assume(
        f"{table.file} is a WAMIT .4 file by {footing}, and mode {mode} is {name}{body}, in "
        f"{'radians' if name in MODES[3:] else 'metres'}"
    )
    convention = f"headings are WAMIT's: {CONVENTION}"
    return Rao(*grid, odd=mode % 2 == 0, convention=convention, unit="rad" if name in MODES[3:] else "m", speed=0.0)


def motions_of(choices: Choices, table: Table) -> Motions:
    """The modes of one body. They are of its own origin, and their phases from the crest at the global one."""
    _require_motions(table)
    present, (unit, footing) = _modes(table), _footing(choices, table)
    bodies = sorted({(mode + 5) // 6 for mode in present})
    body = bodies[choose([str(body) for body in bodies], choices.body, "body", table.file)]
    grids, unusable = {}, {}
    for mode in (mode for mode in present if (mode + 5) // 6 == body):
        try:
            grids[MODES[(mode - 1) % 6]] = _on_grid(choices, table, mode, unit)
        except FpxError as error:
            unusable[MODES[(mode - 1) % 6]] = error
    omega, headings, _ = next(iter(grids.values()), (np.empty(0),) * 3)
    if not all(np.array_equal(grid[0], omega) and np.array_equal(grid[1], headings) for grid in grids.values()):
        raise table.error("the modes do not all have the same periods and headings", "The file may be cut off.")
    modes = {name: grid[2] for name, grid in grids.items()}
    conventions = f"a WAMIT .4 file by {footing}" + (f", with ULEN {choices.length:g} m" if choices.length else "")
    origin = (0.0, 0.0, 0.0) if len(bodies) == 1 else None
    return Motions(table.file, omega, headings, modes, conventions, origin, speed=0.0, unusable=unusable)


def _modes(table: Table) -> list[int]:
    return sorted(set(table.columns[2].floats().astype(int).tolist()))


def _on_grid(choices: Choices, table: Table, mode: int, unit: FrequencyUnit) -> tuple[Array, Array, Array]:
    axis, headings, modes, _, _, real, imaginary = table.columns
    values, name = real.floats() + 1j * imaginary.floats(), MODES[(mode - 1) % 6]
    if name in MODES[3:]:
        if choices.length is None:
            raise FpxError(
                f"WAMIT scales {name} by its length ULEN, which is not in this file",
                "Set `length` in the transfer to ULEN in metres, from the second line of the .gdf file.",
                file=table.file,
            )
        values = values / choices.length
    omega, angles, values = on_grid(axis, unit, headings, values, (modes.floats() == mode) & (axis.floats() > 0))
    if (choices.iperout or 0) > 2:
        omega = wave_frequency(omega / (choices.length or 1.0), choices.depth if choices.iperout == 4 else None)
    return omega, np.radians(angles), values


def _require_motions(table: Table) -> None:
    """A file that has lost its name is told by its heave, which is of the order of the wave."""
    heave = table.columns[3].floats()[table.columns[2].floats() == 3]
    if output_ending(table) != "4" and heave.size and np.median(heave) > _LARGEST_HEAVE:
        raise table.error(
            f"mode 3 is typically {np.median(heave):.3g} times the wave, so these are exciting forces, not motions",
            "The motions are in WAMIT's .4 file.",
        )


def _footing(choices: Choices, table: Table) -> tuple[FrequencyUnit, str]:
    """What the first column holds, as a unit and in words. Wave numbers pass as they are."""
    if (choices.iperout or 0) > 2:
        for key in ("length", "depth")[: (choices.iperout or 0) - 2]:
            if getattr(choices, key) is None:
                raise FpxError(f"these wave numbers need the `{key}` of the WAMIT run, in metres", key="iperout")
        return RADIANS_PER_SECOND, "wave number times ULEN"
    chosen = {1: "s", 2: "rad/s"}.get(choices.iperout or 0, choices.frequency_unit)
    axis, unit = frequency_axis(table, chosen or "s", "transfer")
    written, modes, moduli = (column.floats() for column in (axis, *table.columns[2:4]))
    if not (written > 0).any():
        raise table.error("the file has only the limits of zero and infinite period")
    ends = written[written > 0].min(), written.max()
    low, high = (moduli[(written == end) & ((modes - 1) % 6 < 3)].max(initial=0.0) for end in ends)
    still, moving = (low, high) if unit.is_period else (high, low)
    backwards = still > 0.6 and moving < 0.3  # A body moves in long waves, and not in short ones.
    if chosen is None and (backwards or ends[1] < _SURELY_PERIODS or ends[0] < _SHORTEST_PERIOD):
        raise FpxError(
            f"the first column of this WAMIT file runs from {ends[0]:g} to {ends[1]:g}"
            + (", and the motions fade as it rises" if backwards else "")
            + ", so it may hold frequencies or wave numbers in place of periods (IPEROUT)",
            _IPEROUT,
            file=table.file,
        )
    if backwards:
        notices.warn("rao-axis", f"As {table.file} was read, the body moves in short waves and not in long. {_IPEROUT}")
    return unit, f"{'period' if unit.is_period else 'frequency'} in {unit.name}"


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
