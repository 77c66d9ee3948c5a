"""Telling an instrument's file by its first bytes, and opening it with the adapter of its format."""

import io
import re
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from fpx import lazy
from fpx.errors import FpxError
from fpx_cli.readers import files

if TYPE_CHECKING:
    from fpx_cli.readers.instruments.channels import Channel


class Format(NamedTuple):
    """`module` has a function `channels` of a seekable stream. `endings` only name a file that is not what it says."""

    name: str
    signature: bytes
    module: str
    endings: str
    extra: str = "instruments"


# A column of whole numbers may start with -1 too, so the line after the type of the dataset must be no plain number.
_UFF = rb"(?:\xef\xbb\xbf)?\s*?    -1 *\r?\n {2,4}\d{2,4}(?:[bB]| *\r?\n(?! *-?\d+ *\r?\n *-?\d+ *\r?\n *-?\d+ *\r?\n))"
FORMATS = (
    Format("UFF", _UFF, "uff", "uff|unv"),
    Format("TDMS", rb"TDSm", "tdms", "tdms"),
    Format("MATLAB v7.3", rb"MATLAB 7\.3 MAT-file", "hdf5", ""),
    Format("MATLAB", rb"MATLAB 5\.0 MAT-file|.{124}(?:\x00\x01IM|\x01\x00MI)", "matlab", "mat"),
    Format("HDF5", rb"(?:.{512}|.{1024}|.{2048})?\x89HDF\r\n\x1a\n", "hdf5", "h5|hdf5"),
    Format("WAV", rb"(?:RIFF|RIFX|RF64)....WAVE", "wav", "wav"),
    Format("Parquet", rb"PAR1[\x00-\x08\x15]", "parquet", "parquet", "parquet"),
    Format("RPC-III", rb"FORMAT[\x00 ]{26}(?:BINARY|ASCII)", "rpc", "rsp|rpc|tim|drv"),
    Format("OpenFAST", rb"(?:[\x01-\x03]\x00|\x04\x00[^\x00]\x00)(?!\x00\x00)..\x00\x00", "openfast", "outb"),
)
_GZIP = b"\x1f\x8b"


def format_of(path: str) -> Format | None:
    """None for a file of any other kind, such as a table."""
    start = _start(path)
    if found := next((form for form in FORMATS if re.match(form.signature, start, re.DOTALL)), None):
        return found
    if re.match(_UFF, (text := _text(start)).encode()):  # As an editor may have saved it.
        return FORMATS[0]
    named = (form for form in FORMATS if form.endings and re.search(rf"\.({form.endings})(\.gz)?$", path.lower()))
    if start and (form := next(named, None)) and not start.startswith((b"\x93NUMPY", b"PK")) and not text:
        hint = "It is of another kind, or cut off or damaged." + " Save it with -v7 or -v7.3." * (
            form.module == "matlab"
        )
        raise FpxError(f"this is not a file in the {form.name} format", hint, file=files.display_name(path))
    return None


def format_unless_netcdf(path: str) -> Format | None:
    """For a source with a reader of its own for NetCDF-4, which is HDF5 too."""
    if (form := format_of(path)) and form.name == "HDF5":
        marked = re.search(rb"_NCProperties|_Netcdf4|_nc3_strict", _start(path, 1 << 20))
        return None if marked or re.search(r"\.nc4?(\.gz)?$", path) else form
    return form


@contextmanager
def opened(path: str, form: Format) -> Iterator["list[Channel]"]:
    """The channels of a file, which can be read within the block."""
    with files.naming(path), files.open_stored(path) as stored, warnings.catch_warnings(action="ignore"):
        packed = stored.read(2) == _GZIP
        stored.seek(0)
        stream = io.BytesIO(files.read_bytes(path)) if packed else stored
        try:
            yield lazy.load(f"{__package__}.{form.module}:channels")(stream)
        except FpxError:
            raise
        except ImportError:
            raise FpxError(f"reading {form.name} needs: pip install 'fpx-extremes[{form.extra}]'") from None
        except Exception as error:  # Each library fails in many ways of its own.
            raise FpxError(f"the {form.name} file is cut off or damaged", "Copy or export it again.") from error


def _start(path: str, size: int = 4096) -> bytes:
    with files.open_stored(path) as stream:
        start = stream.read(4 * size)
    try:
        return zlib.decompressobj(31).decompress(start, size) if start.startswith(_GZIP) else start[:size]
    except zlib.error:
        return b""


def _text(start: bytes) -> str:
    """Empty if the bytes are not text."""
    try:
        return files.decode(start, "")
    except FpxError:
        return ""
