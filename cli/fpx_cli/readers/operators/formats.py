"""Telling which form a file of responses has, by its content."""

from collections.abc import Sequence

import numpy as np

from fpx import notices
from fpx.errors import FpxError
from fpx_cli.readers import files, netcdf
from fpx_cli.readers.once import once
from fpx_cli.readers.operators import aqwa, capytaine, columns, heading_table, hydrostar, mode_table, orcaflex, wamit
from fpx_cli.readers.operators.motions import Motions, rotation_scale
from fpx_cli.readers.operators.response import Choices, Rao
from fpx_cli.readers.tables import Table, read_table

_LAYOUT = ("column", "phase_column", "imaginary_column", "phase_unit", "phase", "heading_column", "heading_unit")
_OF_WAMIT = ("length", "iperout")


@once
def read_solver_file(path: str, choices: Choices) -> Motions | Rao | None:
    """The results of a program that states its own layout, and None for a table."""
    if netcdf.is_netcdf(path):
        _refuse_others(choices, "Capytaine", "damping", "body")
        with netcdf.opened(path) as dataset:
            return capytaine.motions_of(choices, dataset)
    text, file = _text(path), files.display_name(path)
    if hydrostar.SIGNATURE.search(text, 0, 1 << 14):
        _refuse_others(choices, "HydroStar")
        choices.refuse(("mode",), "does not apply to a file of HydroStar, which holds one response")
        return hydrostar.rao_of(text, file)
    if "VesselTypes" in text or "OrcaFlex" in text[:200]:
        if orcaflex.SIGNATURE.search(text):
            _refuse_others(choices, "OrcaFlex", "body", "draught")
            return orcaflex.motions_of(choices, text, file)
    elif ("R.A.O.S" in text or "AQWA" in text) and aqwa.SIGNATURE.search(text):
        _refuse_others(choices, "AQWA", "body")
        return aqwa.motions_of(choices, text, file)
    return None


def read_motions(choices: Choices, paths: Sequence[str]) -> Motions:
    """The modes of a vessel, from one file of any form, or from HydroStar's file for each."""
    texts = [(_text(path), files.display_name(path)) for path in paths if len(paths) > 1 or not netcdf.is_netcdf(path)]
    others = [file for text, file in texts if not hydrostar.SIGNATURE.search(text, 0, 1 << 14)]
    if texts and not others:
        _refuse_others(choices, "HydroStar")
        return hydrostar.motions_of(texts)
    if len(paths) > 1:
        raise FpxError("only HydroStar's .rao files, one a mode, are given as a list", file=others[0])
    if isinstance(motions := read_solver_file(paths[0], choices), Motions):
        return motions
    table = read_table(paths[0]).with_axis(choices.frequency_column)
    wamit.refuse_other_outputs(table)
    choices.refuse(("damping", "draught"), "does not apply to a table, or to a WAMIT file")
    if wamit.is_wamit(table):
        choices.refuse((*_LAYOUT, "mode_column", "rotation_unit"), wamit.FIXED)
        return wamit.motions_of(choices, table)
    if motions := table_of_modes(choices, table):
        return motions
    raise table.error(
        "this table has no column of modes, and is no file of WAMIT, Capytaine, HydroStar, OrcaFlex or AQWA",
        "Head that column 'mode', or name it with `mode_column`. A single response is read with `type: table`.",
    )


def table_of_modes(choices: Choices, table: Table) -> Motions | None:
    if wamit.is_wamit(table) or (modes := mode_table.mode_column(choices, table)) is None:
        return None
    choices.refuse((*_OF_WAMIT, "body"), "does not apply to a plain table")
    return mode_table.motions_of(choices, table, modes)


def response_in(choices: Choices, table: Table) -> Motions | Rao:
    """The response in a table, with or without headings; or its modes, if one of them is asked for."""
    wamit.refuse_other_outputs(table)
    choices.refuse(("damping", "draught", "body"), "does not apply to this table")
    if wamit.is_wamit(table):
        choices.refuse((*_LAYOUT, "mode_column", "rotation_unit"), wamit.FIXED)
        return wamit.motion_of(choices, table)
    if choices.mode is not None and (motions := table_of_modes(choices, table)):
        return motions
    choices.refuse(("mode", *_OF_WAMIT), "applies to a WAMIT .4 file, and this is not one")
    choices.refuse(("mode_column", "rotation_unit"), "applies to a table of modes, of which `mode` chooses one")
    if (rao := heading_table.rao_of(choices, table)) is None:
        omega, values = columns.response_of(choices, table)
        rao = Rao(omega, np.empty(0), values)
    unit = columns.slope_unit(choices, table, by_heading=rao.headings.size > 0)
    if unit is None or (scale := rotation_scale(unit, rao.omega, choices.depth)) is None:
        return rao._replace(ratio=columns.ratio_of(choices, table))
    water = "deep water" if choices.depth is None else f"{choices.depth:g} m of water"
    notices.assume(f"{table.file} is per wave slope: it was multiplied by the wave number in {water}, to give rad/m")
    return rao._replace(values=(rao.values.T * scale).T, unit="rad")


def _text(path: str) -> str:
    """Nothing, for a workbook or an array."""
    data = files.read_bytes(path)
    try:
        return files.decode(data, path).replace("\xa0", " ")
    except FpxError:
        return ""


def _refuse_others(choices: Choices, program: str, *own: str) -> None:
    keys: tuple[str, ...] = (
        *_LAYOUT,
        "frequency_column",
        *_OF_WAMIT,
        "mode_column",
        "rotation_unit",
        "damping",
        "body",
        "draught",
    )
    keys += ("frequency_unit",) if "frequency_unit" in choices.given else ()
    choices.refuse(tuple(key for key in keys if key not in own), f"does not apply to a file of {program}")
