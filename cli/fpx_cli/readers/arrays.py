"""NumPy's .npy and .npz files, read without pickle and without trusting their headers."""

import io
import math
import os
import warnings
from typing import IO

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.files import SIZE_LIMIT, display_name, open_stored, read_bytes
from fpx_cli.readers.once import once

NPY_SIGNATURE = b"\x93NUMPY"
ZIP_SIGNATURE = b"PK"


def read_array(path: str, mmap: bool = False) -> Array:
    """The numbers in a .npy file, or in a .npz file that holds one array.

    With `mmap`, an array stored unpacked in a file is mapped read-only, and may be of any size.
    """
    arrays = read_arrays(path, mmap)
    if len(arrays) != 1:
        raise FpxError(
            f"one array is expected, but the file holds {len(arrays)}: {', '.join(arrays)}",
            "Save the one you mean with numpy.save.",
            file=display_name(path),
        )
    return _numeric(next(iter(arrays.values())), display_name(path))


@once
def read_arrays(path: str, mmap: bool = False) -> dict[str, Array]:
    """The arrays (numbers or text) in a .npz file by name. A .npy file gives one, named `arr_0` as NumPy would."""
    file = display_name(path)
    with open_stored(path) as stream:
        start = stream.read(len(NPY_SIGNATURE))
        stream.seek(0)
        if start == NPY_SIGNATURE or start.startswith(ZIP_SIGNATURE):
            return _read(stream, file, mmap and not isinstance(stream, io.BytesIO))
    return _read(io.BytesIO(read_bytes(path)), file, mmap=False)


def parse_array(data: bytes, file: str) -> Array:
    """The numbers in the bytes of a .npy file."""
    return _numeric(_read_npy(io.BytesIO(data), len(data), file), file)


def _numeric(array: Array, file: str) -> Array:
    if array.dtype.kind not in "iufc":
        raise FpxError(f"the array holds {array.dtype}, not numbers", file=file)
    return array


def _read(stream: IO[bytes], file: str, mmap: bool) -> dict[str, Array]:
    zipped = stream.read(2) == ZIP_SIGNATURE
    size = stream.seek(0, os.SEEK_END)
    stream.seek(0)
    if zipped:
        return _read_npz(stream, file, mmap)
    return {"arr_0": _read_npy(stream, size, file, mapped=stream if mmap else None)}


def _read_npz(stream: IO[bytes], file: str, mmap: bool) -> dict[str, Array]:
    import zipfile
    import zlib

    arrays = {}
    try:
        with zipfile.ZipFile(stream) as archive:
            members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
            mappable = [member for member in members if mmap and member.compress_type == zipfile.ZIP_STORED]
            _check_size(sum(member.file_size for member in members if member not in mappable), file)
            for member in members:
                name = member.filename.removesuffix(".npy")
                with archive.open(member) as content:
                    mapped = stream if member in mappable else None
                    offset = _member_offset(stream, member.header_offset) if mapped else 0
                    arrays[name] = _read_npy(content, member.file_size, f"{file} ({name})", mapped, offset)
    except FpxError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
        raise FpxError("the .npz file is damaged or cut off", "Save it again with numpy.savez.", file=file) from None
    if not arrays:
        raise FpxError("this zip archive holds no NumPy arrays", "Save them with numpy.savez.", file=file)
    return arrays


def _member_offset(stream: IO[bytes], header_offset: int) -> int:
    """Where a zip member's bytes start: after a 30-byte header that ends with the lengths of two more fields."""
    stream.seek(header_offset + 26)
    name_length, extra_length = (int.from_bytes(stream.read(2), "little") for _ in range(2))
    return header_offset + 30 + name_length + extra_length


def _check_size(size: int, file: str) -> None:
    if size > SIZE_LIMIT:
        raise FpxError(
            f"the arrays take {size / 1e9:.3g} GB, more than the limit of {SIZE_LIMIT / 1e9:g} GB in memory",
            "Larger ones are read only for a map, from a file saved unpacked with numpy.save or numpy.savez.",
            file=file,
        )


def _read_npy(stream: IO[bytes], size: int, file: str, mapped: IO[bytes] | None = None, offset: int = 0) -> Array:
    """One array of `size` stored bytes; mapped if `mapped` is the real file, in which it starts at `offset`."""
    shape, fortran_order, dtype = _read_header(stream, file)
    if dtype.hasobject:
        raise FpxError(
            "the array holds pickled Python objects, which fpx never loads",
            "Save plain numbers: numpy.save(name, numpy.asarray(values, dtype=float)).",
            file=file,
        )
    if dtype.kind not in "biufcUS" or not dtype.itemsize:
        raise FpxError(f"the array holds {dtype}, not plain numbers", "Save it as an array of floats.", file=file)
    if any(length <= 0 for length in shape):
        raise FpxError(f"the array is empty: its shape is {shape}", file=file)
    needed, found = math.prod(shape) * dtype.itemsize, size - stream.tell()
    if needed != found:
        raise FpxError(
            f"an array of shape {shape} takes {needed} bytes, but the file holds {found}",
            "The file is cut off." if found < needed else "Save one array a file, or several with numpy.savez.",
            file=file,
        )
    if mapped and shape:
        return np.memmap(mapped, dtype, "r", offset + stream.tell(), shape, "F" if fortran_order else "C")
    _check_size(needed, file)
    stream.seek(0)
    with warnings.catch_warnings(action="ignore"):
        return np.lib.format.read_array(stream, allow_pickle=False)


def _read_header(stream: IO[bytes], file: str) -> tuple[tuple[int, ...], bool, np.dtype[np.generic]]:
    if stream.read(len(NPY_SIGNATURE)) != NPY_SIGNATURE:
        raise FpxError("this is not a NumPy .npy or .npz file", "Save the array with numpy.save.", file=file)
    first_version = stream.read(2) == b"\x01\x00"
    read = np.lib.format.read_array_header_1_0 if first_version else np.lib.format.read_array_header_2_0
    try:
        stream.seek(0)
        if np.lib.format.read_magic(stream) not in ((1, 0), (2, 0), (3, 0)):
            raise ValueError("unknown version")
        with warnings.catch_warnings(action="ignore"):
            return read(stream)
    except Exception:  # NumPy parses the header as a Python literal, which fails in many ways.
        raise FpxError("the array's header is damaged", "Save it again with numpy.save.", file=file) from None


def is_array_file(path: str) -> bool:
    return path.lower().removesuffix(".gz").endswith((".npy", ".npz"))
