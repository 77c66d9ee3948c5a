"""Telling the format of a file of wave spectra from its start."""

import re

from fpx import lazy
from fpx.errors import FpxError
from fpx_cli.readers import files, netcdf
from fpx_cli.readers.ocean.wave_spectra import Spectra
from fpx_cli.readers.once import once

_FORMATS = (
    (re.compile(r"(?:\s*[$!].*\n)*\s*SWAN\s+\d", re.IGNORECASE), "fpx_cli.readers.ocean.swan:parse_swan"),
    (
        re.compile(r"""(?:.*\n){0,5}?[\s"#]*YY(?:YY)?["\s,;]+MM["\s,;]+DD["\s,;]+hh\b""", re.IGNORECASE),
        "fpx_cli.readers.ocean.ndbc:parse_ndbc",
    ),
)
_START = 4096


@once
def read_spectra(path: str, location: str | None) -> Spectra | None:
    """The spectra at one place of a file of NDBC, SWAN, WAVEWATCH III or ERA5, or None if it is none of them."""
    if netcdf.is_netcdf(path):
        from fpx_cli.readers.ocean.wave_models import read_wave_model

        return read_wave_model(path, location)
    data = files.read_bytes(path)
    try:
        start = files.decode(data[:_START], path)
    except FpxError:
        return None
    for signature, parser in _FORMATS:
        if signature.match(start):
            text = files.decode(data, files.display_name(path))
            del data
            return lazy.load(parser)(text, files.display_name(path), location)
    return None
