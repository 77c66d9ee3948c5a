"""NetCDF files, through the extra `netcdf`: opening one, reading a slice of a variable, and its times."""

import math
import os
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers import files

MOST_VALUES = 100_000_000  # in one slice

_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_DAMAGED = "the NetCDF file is damaged or cut off"
_AGAIN = "Copy or download it again."


def is_netcdf(path: str) -> bool:
    """By its first bytes, also inside gzip. NetCDF-4 is HDF5, so any HDF5 file passes."""
    with files.open_stored(path) as stream:
        start = stream.read(4096)
    if start.startswith(b"\x1f\x8b"):
        import zlib

        try:
            start = zlib.decompressobj(31).decompress(start, 8)
        except zlib.error:
            return False
    return start.startswith(_SIGNATURES)


@contextmanager
def opened(path: str) -> Iterator["Dataset"]:
    """A file on disk is read in place, whatever its size. A pipe or gzip is held in memory, within the usual limit."""
    file = files.display_name(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of the NumPy that it was built against.
            import netCDF4
    except ImportError:
        raise FpxError("NetCDF needs netCDF4", "Install the `netcdf` extra: pip install netCDF4", file=file) from None
    with files.open_stored(path) as stream:
        in_place = stream.read(8).startswith(_SIGNATURES) and path != files.STANDARD_INPUT and os.path.isfile(path)
    content = None if in_place else files.read_bytes(path)
    try:
        # The library takes a name that looks like a URL for one, and an absolute path never does.
        with netCDF4.Dataset(os.path.abspath(path if in_place else "memory"), memory=content) as source:
            _require_whole(source, os.path.getsize(path) if content is None else len(content), file)
            yield Dataset(source, file)
    except (OSError, RuntimeError, UnicodeError):
        raise FpxError(_DAMAGED, _AGAIN, file=file) from None


def _require_whole(source: Any, size: int, file: str) -> None:
    """The library reads zeros past the end of a classic file, so count what the header promises."""
    if source.data_model.startswith("NETCDF3"):
        variables = source.variables.values()
        header = sum(32 + len(one.name) + 16 * len(one.ncattrs()) for one in variables)
        if header + sum(math.prod(one.shape) * one.dtype.itemsize for one in variables) > size:
            raise FpxError(_DAMAGED, _AGAIN, file=file)


class Dataset:
    """An open file. Variables are named by text, and come as plain arrays."""

    def __init__(self, source: Any, file: str) -> None:
        self._source, self.file = source, file
        self.names: list[str] = list(source.variables)

    def find(self, *names: str) -> str | None:
        """The variable with the first of these names, or standard names, that is there, in any letter case."""
        known = {self.attribute(name, "standard_name").lower(): name for name in reversed(self.names)}
        known |= {name.lower(): name for name in self.names} | {name: name for name in self.names}
        return next((known[key] for name in names for key in (name, name.lower()) if key in known), None)

    def require(self, what: str, *names: str) -> str:
        """As `find`, but a file without it is refused."""
        if (name := self.find(*names)) is None:
            raise self.error(f"the file has no {what} ({names[0]})", f"Its variables are: {self.listing()}.")
        return name

    def listing(self) -> str:
        return ", ".join(self.names[:30]) + (" ..." if len(self.names) > 30 else "") or "none"

    def attribute(self, name: str, key: str) -> str:
        """An attribute of a variable as text, or "" if it has none."""
        variable = self._source.variables[name]
        return str(variable.getncattr(key)).strip() if key in variable.ncattrs() else ""

    def sizes(self, name: str) -> dict[str, int]:
        """The dimensions of a variable, in order, and their lengths."""
        variable = self._source.variables[name]
        return dict(zip(variable.dimensions, variable.shape, strict=True))

    def read(self, name: str, at: Mapping[str, int | slice] | None = None, order: tuple[str, ...] = ()) -> Array:
        """Unpacked numbers, NaN where missing. Only the slice `at` some dimensions is read; a number drops its axis.

        With an `order`, the axes are those dimensions, and any other must have one entry.
        """
        sizes = self.sizes(name)
        index = {key: (at or {}).get(key, slice(None)) for key in sizes}
        for key in sizes if order else ():
            if key not in order and isinstance(index[key], slice):
                if sizes[key] != 1:
                    raise self.error(f"{name} has {sizes[key]} entries along '{key}'", "Keep one of them in the file.")
                index[key] = 0
        kept = [key for key in sizes if isinstance(index[key], slice)]
        if lacking := [key for key in order if key not in kept]:
            raise self.error(f"{name} has no dimension '{lacking[0]}'")
        stored = self._slice(name, index)
        if stored.dtype.kind not in "fiu":
            raise self.error(f"{name} does not hold numbers")
        values = np.ma.filled(stored.astype(float), np.nan)
        return values.transpose([kept.index(key) for key in order]) if order else values

    def texts(self, name: str) -> list[str]:
        """The entries of a variable of strings, or of rows of characters."""
        stored = self._slice(name, dict.fromkeys(self.sizes(name), slice(None)))
        if stored.dtype == "S1":
            rows = np.atleast_2d(np.ma.filled(stored, b""))
            return [b"".join(row).decode(errors="replace").strip() for row in rows.reshape(-1, rows.shape[-1])]
        return [str(entry).strip() for entry in np.asarray(stored).ravel()]

    def seconds(self, name: str) -> Array:
        """A variable of times, in a unit such as `hours since 1900-01-01`, as seconds since 1970 UTC."""
        import netCDF4

        units, calendar = self.attribute(name, "units"), self.attribute(name, "calendar").lower() or "standard"
        if calendar not in _CALENDARS:
            raise self.error(f"the times are in the calendar '{calendar}'", "Convert them to the standard calendar.")
        values = self.read(name).ravel()
        if not (values.size and np.isfinite(values).all()):
            raise self.error(f"{name} is empty, or one of its times is missing")
        if re.match(r"nanoseconds? ", units):
            values, units = values / 1e9, units.removeprefix("nano")
        try:
            first = math.floor(values[0])
            dates = netCDF4.num2date([first, first + 1000], units, calendar)
            start, later = np.asarray(netCDF4.date2num(dates, "seconds since 1970-01-01", calendar))
        except (ValueError, OverflowError, TypeError):
            raise self.error(f"the unit of {name}, '{units[:60]}', is not one of time since a date") from None
        return np.round(float(start) + (values - first) * (float(later - start) / 1000))

    def error(self, message: str, hint: str = "") -> FpxError:
        return FpxError(message, hint, file=self.file)

    def _slice(self, name: str, index: Mapping[str, int | slice]) -> Any:
        lengths = (
            len(range(size)[at]) for key, size in self.sizes(name).items() if isinstance(at := index[key], slice)
        )
        if (count := math.prod(lengths)) > MOST_VALUES:
            raise self.error(
                f"{count} values of {name} are needed, past the limit of {MOST_VALUES}", "Cut the file to a part."
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of a valid range in another type, which it then leaves unused.
            return np.ma.asarray(self._source.variables[name][tuple(index.values()) or ...])
