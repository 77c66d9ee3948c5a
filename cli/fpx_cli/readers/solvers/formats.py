"""Which solver wrote a result file, by its first bytes."""

import struct

from fpx import lazy
from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.once import once
from fpx_cli.readers.solvers.results import ResultFile, Solution


def _reader(path: str) -> str | None:
    with files.open_stored(path) as stream:
        start = stream.read(64).ljust(64, b"\xff")
    if start.removeprefix(b"\xef\xbb\xbf").lstrip(b" ").startswith((b"1C\n", b"1C\r", b"1C ", b"1U")):
        return "fpx_cli.readers.solvers.calculix:Calculix"
    if struct.unpack_from("<i4xi", start) == (100, 12):
        return "fpx_cli.readers.solvers.ansys:Ansys"
    for order in "<>":  # A Fortran record of one word, of 4 or 8 bytes
        if any(struct.unpack_from(f"{order}i{size}xi", start) == (size, size) for size in (4, 8)):
            return "fpx_cli.readers.solvers.nastran:Nastran"
    return None


def is_result_file(path: str) -> bool:
    return _reader(path) is not None


@once
def open_results(path: str) -> ResultFile:
    with files.naming(path):
        if (reader := _reader(path)) is None:
            raise FpxError(
                "this is not a result file of CalculiX (.frd), Nastran (.op2) or Ansys (.rst)",
                "Name the file as the solver wrote it, unpacked. Exported arrays and tables go under `stresses`.",
            )
        return lazy.load(reader)(path)


@once
def read_modes(path: str, step: int | None) -> tuple[ResultFile, Solution]:
    file = open_results(path)
    return file, file.modes(step)
