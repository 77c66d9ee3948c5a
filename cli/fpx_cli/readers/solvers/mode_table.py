"""A row for each mode: its frequency or period, perhaps its damping, and its participation in each response."""

import re
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx_cli.readers.tables import Column, Table, frequency_unit

_DAMPING = re.compile(r"(?:modal[ _])?damping(?:[ _]ratio)?|zeta|xi|ζ|ξ", re.IGNORECASE)
_NUMBERING = re.compile(r"(?:mode)?[ _]?(?:no\.?|number|nr|n|#|id)?|unnamed: 0", re.IGNORECASE)
_OF_THE_MODE = re.compile(
    r"(?:eff(?:ective|\.)?|modal|gen(?:erali[sz]ed|\.)|participating)[ _].*(?:mass|weight|stiffness).*"
    r"|mass[ _](?:ratio|fraction|participation).*|cumulative.*|eigenvalue",
    re.IGNORECASE,
)


class ModeTable(NamedTuple):
    """`frequencies` are in rad/s, and `damping` is a share of critical."""

    frequencies: Array
    damping: Array | None
    participation: dict[str, Array]


def modes_of(table: Table) -> ModeTable:
    axes = [(column, unit) for column in table.columns if (unit := frequency_unit(column))]
    if not axes:
        raise table.error(
            "no column holds the modes' frequencies or periods, with their unit",
            "Head it 'frequency (Hz)', 'omega (rad/s)' or 'period (s)'.",
        )
    axis, unit = axes[0]
    axis.refuse_first(axis.floats() <= 0, "must be above zero", "Leave out the rigid-body modes.")
    others = [c for c in table.columns if not frequency_unit(c) and not _NUMBERING.fullmatch(c.name)]
    if aside := [column.name for column in others if _OF_THE_MODE.fullmatch(column.name)]:
        notices.assume(f"these columns of {table.file} describe the modes, and are no responses: {', '.join(aside)}")
        others = [column for column in others if column.name not in aside]
    damping = next((column for column in others if _DAMPING.fullmatch(column.name.rstrip(" %"))), None)
    responses = [column for column in others if column is not damping and column.kind not in ("text", "empty")]
    if not responses:
        raise table.error("there is no column of participation", "Give one for each response, headed by its name.")
    if len({column.name for column in responses}) < len(responses):
        raise table.error("two columns of participation have one name", f"They are: {table.choices(responses)}.")
    shares = {column.name: column.floats() for column in responses}
    return ModeTable(unit.to_omega(axis.floats()), None if damping is None else _ratios(damping), shares)


def _ratios(column: Column) -> Array:
    marked = any("%" in cell for cell in column.texts())
    values = column.floats(suffix="%" * marked) / (100 if marked or "%" in column.label else 1)
    column.refuse_first(np.asarray(values < 0), "a damping cannot be negative")
    return values
