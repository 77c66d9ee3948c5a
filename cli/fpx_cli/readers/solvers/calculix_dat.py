"""The participation factors and the mass that CalculiX prints in its .dat."""

import os
from typing import NamedTuple

import numpy as np

from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.solvers import frd
from fpx_cli.readers.solvers.calculix_factors import Factors

KEEP_DAT = "Keep the .dat file of the same run beside the .frd, under the same name."


class _Printed(NamedTuple):
    """The tables of one frequency step in a .dat, as rows of numbers."""

    eigenvalues: list[list[float]]
    factors: list[list[float]]
    mass: list[list[float]]


def read_factors(dat: str, modes: list[frd.Block], steps: list[int]) -> Factors | None:
    """The factors of these modes, and the mass that is free to move. Its frequencies tie a step to its tables."""
    printed = [tables for tables in _printed(dat) if tables.factors]
    if not printed:
        return None
    if len(printed) == len(steps):
        printed = [printed[steps.index(modes[0].step)]]
    hertz = np.array([block.value for block in modes])
    fitting = []
    for tables in printed:
        frequencies = {int(row[0]): row[3] for row in tables.eigenvalues if len(row) >= 4}
        own = [frequencies.get(block.mode, np.nan) for block in modes]
        if np.allclose(own, hertz, rtol=1e-5, atol=1e-9 * hertz.max()):
            fitting.append(tables)
    if len(fitting) != 1:
        fault = "several steps here have" if fitting else "no step here has"
        raise FpxError(f"{fault} the frequencies of the modes in the .frd", KEEP_DAT, file=dat)
    factors = {int(row[0]): row[1:4] for row in fitting[0].factors if len(row) == 7}
    if not factors.keys() >= {block.mode for block in modes}:
        raise FpxError("the participation factors are cut off", KEEP_DAT, file=dat)
    mass = next((np.array(row[:3]) for row in fitting[0].mass if len(row) == 6), None)
    return Factors(np.array([factors[block.mode] for block in modes]), mass)


def _printed(dat: str) -> list[_Printed]:
    steps: list[_Printed] = []
    table: list[list[float]] | None = None
    for line in files.read_text(dat).splitlines() if os.path.getsize(dat) else ():
        if table is None and "E I G" not in line and "P A R" not in line and "T O T" not in line:
            continue
        words = line.split()
        if (heading := "".join(words)) == "EIGENVALUEOUTPUT":
            steps.append(_Printed([], [], []))
            table = steps[-1].eigenvalues
        elif steps and heading in ("PARTICIPATIONFACTORS", "TOTALEFFECTIVEMASS"):
            table = steps[-1].factors if heading[0] == "P" else steps[-1].mass
        elif table is not None and words:
            try:
                table.append([_fortran(word) for word in words])
            except ValueError:
                table = None if table else table  # Words stand above the rows, and end them.
    return steps


def _fortran(word: str) -> float:
    """Fortran drops the E from an exponent of three digits."""
    return float(f"{word[:-4]}E{word[-4:]}" if len(word) > 6 and word[-4] in "+-" and word[-5].isdigit() else word)
