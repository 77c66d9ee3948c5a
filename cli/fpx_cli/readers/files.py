"""The one place that opens a user's file: paths, standard input, pipes, gzip and text encodings."""

import codecs
import io
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import IO

from fpx.errors import FpxError
from fpx_cli.readers.once import is_keeping, once

STANDARD_INPUT = "-"
SIZE_LIMIT = 2_000_000_000

_BLOCK = 1 << 20
_KEPT_WHOLE = 1 << 26  # bytes; a sweep takes only the slices that it needs of a larger binary file
_GZIP = b"\x1f\x8b"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY_KINDS = (
    (b"PK\x03\x04", "a zip archive or a workbook"),
    (b"\x93NUMPY", "a NumPy array"),
    (b"%PDF-", "a PDF document"),
    (b"\x89PNG", "a picture"),
    (b"\xff\xd8\xff", "a picture"),
    (b"\x89HDF", "an HDF5 or NetCDF file"),
    (b"CDF\x01", "a NetCDF file"),
    (b"CDF\x02", "a NetCDF file"),
    (b"MATLAB 5.0", "a MATLAB file"),
    (b"MATLAB 7.3", "a MATLAB file"),
    (b"BZh9", "packed with bzip2"),
    (b"\xfd7zXZ", "packed with xz"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")

# What cannot be read twice is kept. Standard input is keyed by its stream, so that a replaced one is read afresh.
_read_once: dict[object, bytes] = {}
_held: ContextVar[dict[str, bytes] | None] = ContextVar("held", default=None)


@contextmanager
def holding(contents: dict[str, bytes]) -> Iterator[None]:
    """Within this block, each of these names opens as a file with that content. The library's arrays come this way."""
    token = _held.set(contents)
    try:
        yield
    finally:
        _held.reset(token)


def display_name(path: str) -> str:
    """The name of a file as messages give it."""
    return "standard input" if path == STANDARD_INPUT else str(path)


@once
def read_bytes(path: str, limit: int = SIZE_LIMIT) -> bytes:
    """The content of a file, a pipe or standard input (`-`), unpacked if it is gzip, and at most `limit` bytes."""
    file = display_name(path)
    with open_stored(path, limit) as stream:
        packed = stream.read(2) == _GZIP
        size = stream.seek(0, os.SEEK_END)
        if size > limit:
            raise too_large(file, limit)
        stream.seek(0)
        data = _unpack(stream, file, limit) if packed else stream.read()
    if not data:
        raise FpxError("nothing was piped in" if path == STANDARD_INPUT else "the file is empty", file=file)
    return data


def read_text(path: str, limit: int = SIZE_LIMIT) -> str:
    """The text of a file, whatever its encoding and line ends."""
    return decode(read_bytes(path, limit), display_name(path))


def matching(path: str) -> list[str]:
    """The files that a name with `*`, `?` or `[]` stands for, with seed2 before seed10. Any other stands for itself."""
    if not re.search(r"[*?\[]", path) or "\x00" in path or os.path.lexists(path):
        return [path]
    import glob

    folder = os.path.dirname(path)
    while folder and not os.path.isdir(folder):  # A folder that exists is no pattern, whatever its name holds.
        folder = os.path.dirname(folder)
    found = filter(os.path.isfile, glob.glob(glob.escape(folder) + path[len(folder) :]))
    return sorted(found, key=lambda name: re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name)) or [path]


def sha256(path: str) -> str:
    """The checksum of a file as it is stored, before any unpacking."""
    import hashlib

    digest = hashlib.sha256()
    with open_stored(path) as stream:
        while block := stream.read(_BLOCK):
            digest.update(block)
    return digest.hexdigest()


def decode(data: bytes, file: str) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or Windows-1252, with `\\n` for every line end."""
    for signature, kind in _BINARY_KINDS:
        if data.startswith(signature):
            raise FpxError(f"this is {kind}, not text", "Export the data as plain text, such as CSV.", file=file)
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _decode_narrow(data)
    except UnicodeDecodeError:
        raise FpxError(
            "the file is not text, or is damaged or cut off", "Save it as plain text in UTF-8.", file=file
        ) from None
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").removesuffix("\x1a")  # DOS programs end a file with Ctrl-Z.
    control = _CONTROL.search(text, 0, 1 << 16)
    position = control.start() if control else text.find("\x00")
    if position >= 0:
        raise FpxError(
            f"binary data (byte {ord(text[position]):#04x}) where text is expected",
            "The file is not text, or is damaged. Save it as plain text in UTF-8.",
            file=file,
            line=text.count("\n", 0, position) + 1,
        )
    return text


@contextmanager
def open_stored(path: str, limit: int = SIZE_LIMIT) -> Iterator[IO[bytes]]:
    """A seekable stream of the stored bytes. `limit` bounds what is kept of a pipe, which has no known size."""
    file = display_name(path)
    try:
        with _open(path, file, limit) as stream:
            yield stream
    except FileNotFoundError:
        raise FpxError("no such file", _similar_file(path), file=file) from None
    except PermissionError:
        raise FpxError("no permission to read this file", file=file) from None
    except OSError as error:
        raise FpxError(f"cannot be read: {error.strerror or error}", file=file) from None


@contextmanager
def naming(path: str) -> Iterator[None]:
    """Name this file in any refusal raised inside that names none."""
    try:
        yield
    except FpxError as error:
        error.file = error.file or display_name(path)
        raise


def too_large(file: str, limit: int) -> FpxError:
    """The refusal of a file past its size limit."""
    size = f"{limit / 1e9:g} GB" if limit >= 1e9 else f"{limit / 1e6:g} MB"
    return FpxError(f"the content is larger than the limit of {size}", file=file)


def _open(path: str, file: str, limit: int) -> IO[bytes]:
    if path in (held := _held.get() or {}):
        return io.BytesIO(held[path])
    if path == STANDARD_INPUT:
        if sys.stdin is None or sys.stdin.isatty():
            raise FpxError("nothing was piped in", "Pipe a file into fpx, or give its name in place of '-'.", file=file)
        if sys.stdin not in _read_once:
            _read_once[sys.stdin] = _drain(sys.stdin.buffer, file, limit)
        return io.BytesIO(_read_once[sys.stdin])
    if "\x00" in file:
        raise FpxError(f"{file!r} is not a file name")
    status = os.stat(path)
    if stat.S_ISDIR(status.st_mode):
        raise FpxError("this is a folder, not a file", file=file)
    if stat.S_ISREG(status.st_mode):
        return io.BytesIO(_whole(path)) if status.st_size <= _KEPT_WHOLE and is_keeping() else open(path, "rb")
    key = (path, status.st_dev, status.st_ino)
    if key not in _read_once:
        with open(path, "rb") as pipe:
            _read_once[key] = _drain(pipe, file, limit)
    return io.BytesIO(_read_once[key])


@once
def _whole(path: str) -> bytes:
    with open(path, "rb") as stream:
        return stream.read()


def _drain(stream: IO[bytes] | io.BufferedIOBase, file: str, limit: int) -> bytes:
    kept = io.BytesIO()
    while block := stream.read(_BLOCK):
        if kept.tell() + len(block) > limit:
            raise too_large(file, limit)
        kept.write(block)
    return kept.getvalue()


def _unpack(stream: IO[bytes], file: str, limit: int) -> bytes:
    """Unpack gzip. Past a tenth of the limit the rest is first measured, so that a refusal costs little memory."""
    import gzip
    import zlib

    try:
        with gzip.GzipFile(fileobj=stream, mode="rb") as unpacked:
            kept = io.BytesIO()
            while kept.tell() <= limit // 10:
                if not kept.write(unpacked.read(_BLOCK)):
                    break
            size = kept.tell()
            while size <= limit and (block := unpacked.read(_BLOCK)):
                size += len(block)
            if size > limit:
                raise too_large(file, limit)
            if size == kept.tell():
                return kept.getvalue()
            unpacked.seek(kept.tell())
            return _append(kept, unpacked)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise FpxError("the gzip file is damaged or cut off", "Copy or download it again.", file=file) from None


def _append(kept: io.BytesIO, rest: io.BufferedIOBase) -> bytes:
    while kept.write(rest.read(_BLOCK)):
        pass
    return kept.getvalue()


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, from the mark, or from where the zero bytes of Latin text fall."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    if len(start) < 4 or b"\x00" not in start:
        return None
    zeros = tuple(start[offset::4].count(0) > 0.7 * len(start[offset::4]) for offset in range(4))
    patterns: dict[tuple[bool, ...], str] = {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }
    return patterns.get(zeros)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


def _decode_narrow(data: bytes) -> str:
    """UTF-8, with Windows-1252 for the bytes that are not: files edited on two systems hold both."""
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        if _CONTROL.search(data[:4096].decode("latin-1")):
            return data.decode("latin-1")  # Binary data, which the caller refuses.
    codecs.register_error("fpx-windows-1252", _as_windows_1252)
    return data.decode("utf-8-sig", "fpx-windows-1252")


def _similar_file(path: str) -> str:
    import difflib

    folder, name = os.path.split(path)
    try:
        nearest = difflib.get_close_matches(name, os.listdir(folder or "."), n=1, cutoff=0.75)
    except OSError:
        return ""
    return f"Did you mean '{os.path.join(folder, nearest[0])}'?" if nearest else ""
