"""A plain table of motions: one row a frequency, a heading and a mode."""

from dataclasses import replace

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.operators import heading_table
from fpx_cli.readers.operators.columns import complex_response
from fpx_cli.readers.operators.motions import MODES, Motions, mode_name, rotation_scale
from fpx_cli.readers.operators.response import Choices, on_grid
from fpx_cli.readers.tables import Column, Table
from fpx_cli.readers.tables.frequencies import frequency_axis


def mode_column(choices: Choices, table: Table) -> Column | None:
    if choices.mode_column is not None:
        return table.column(choices.mode_column)
    return table.find("mode", "dof", "motion", "degree of freedom", "response")


def motions_of(choices: Choices, table: Table, modes: Column) -> Motions:
    names = np.array([mode_name(cell) or "" for cell in modes.texts()])
    modes.refuse_first(names == "", "this is no mode", f"Write one of {', '.join(MODES)}, or its number from 1 to 6.")
    headings, units = heading_table.heading_column(choices, table), table.find("unit", "units")
    if headings is None:
        raise table.error("the table of modes has no column of headings", "Name it with `heading_column`.")
    rest = replace(table, columns=tuple(one for one in table.columns if one not in (modes, headings, units)))
    axis, unit = frequency_axis(rest, choices.frequency_unit, "transfer")
    values, source = complex_response(choices, rest, axis)
    table.state_columns(axis, f"{source}, by the headings in {headings.title} and the modes in {modes.title}")
    grids = {name: on_grid(axis, unit, headings, values, names == name) for name in MODES if name in names}
    omega, angles, _ = next(iter(grids.values()))
    header = " ".join(column.label for column in rest.columns if column is not axis)
    found: dict[str, Array] = {}
    unusable, stated = {}, set()
    for name, (own_omega, own_angles, grid) in grids.items():
        if not (np.array_equal(own_omega, omega) and np.array_equal(own_angles, angles)):
            raise modes.error(f"{name} does not have the frequencies and headings of the other modes")
        if name in MODES[:3]:
            found[name] = grid
            continue
        cells = set(units.texts(np.flatnonzero(names == name))) if units else set()
        texts = [*cells, header, choices.rotation_unit or ""]
        scales = {text: scale for text in texts if (scale := rotation_scale(text, omega, choices.depth)) is not None}
        if scales and all(np.allclose(scale, next(iter(scales.values())), atol=0) for scale in scales.values()):
            found[name] = grid * next(iter(scales.values()))[:, None]
            stated.add("the header's unit" if (text := next(iter(scales))) == header else text)
        else:
            unusable[name] = FpxError(
                f"the table and the spec give {'different units' if scales else 'no unit'} for {name}",
                "Set `rotation_unit` to rad/m, deg/m, or deg/deg for one per wave slope; or add a column of units.",
                file=table.file,
            )
    return Motions(
        table.file,
        omega,
        heading_table.in_radians(choices, table, angles, headings.label),
        found,
        "a table of modes, taken in fpx's own axes"
        + (f", with rotations from {', '.join(sorted(stated))} to rad/m" if stated else ""),
        wave_origin=None,
        unusable=unusable,
    )
