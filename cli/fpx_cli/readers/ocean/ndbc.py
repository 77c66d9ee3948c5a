"""Spectral wave density files of the US National Data Buoy Center, in m^2/Hz.

A historical file (`swden`) has its frequencies in the header. A real-time one (`.data_spec`) has a separation
frequency and then pairs `density (frequency)` in each row. Missing values are nines in the first, and MM in the second.
See https://www.ndbc.noaa.gov/measdes.shtml and https://www.ndbc.noaa.gov/data_spec.shtml.
"""

import os
import re

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.ocean.ndbc_directions import Rows, companions, read_bins
from fpx_cli.readers.ocean.wave_spectra import Bins, Spectra, choose_place, require_frequencies, seconds_of

_HEADER = re.compile(r"[\s#]*YY(?:YY)?\s+MM\s+DD\s+hh(\s+(?:mm|mn)\b)?(.*)", re.IGNORECASE)
_MARKS = str.maketrans(dict.fromkeys('(),;"', " "))
_MISSING = (999.0, 9999.0)
_WANTED = "The spectra are in the station's `.data_spec` file, or its historical `swden` file (as in 41010w2019.txt)."


def parse_ndbc(text: str, file: str, location: str | None) -> Spectra:
    frequencies, times, densities = _table(text, file, of_densities=True)
    choose_place([("", "")], location, file)
    notices.assume(f"{file} is an NDBC file of densities in m^2/Hz")
    paths = companions(file)

    def bins(rows: slice) -> Bins:
        return read_bins(paths, (frequencies, times[rows], densities[rows]), _table)

    return Spectra(file, frequencies, times, lambda rows: densities[rows], bins if paths else None)


def _table(text: str, file: str, *, of_densities: bool = False) -> Rows:
    """Of the densities, or of one of their companions. A row of densities is missing as a whole."""
    if ";" in text[:4096]:
        text = text.replace(",", ".")
    lines = text.translate(_MARKS).split("\n")
    start, header = next(((at, match) for at, line in enumerate(lines) if (match := _HEADER.match(line))), (0, None))
    if header is None:
        raise FpxError("this is not an NDBC file: it has no header that starts YY MM DD hh", file=file)
    stamps, names = 5 if header[1] else 4, header[2].split()
    in_pairs = ("spec_1" if of_densities else "freq_1") in header[2].lower()
    frequencies = None if in_pairs else _header_frequencies(names, file, start + 1)
    rows, numbers = _data_lines(lines, start, names, file)
    values = _numbers(rows, numbers, None if frequencies is None else stamps + frequencies.size, file)
    times = seconds_of(values[:, :stamps])
    if frequencies is None:
        first = stamps + names[0].lower().startswith("sep")
        frequencies, values = _from_pairs(values[:, first:], numbers, file)
    else:
        values = values[:, stamps:]
        if of_densities:
            _require_densities(values, any("." in row for row in rows[:50]), file)
    values[np.isin(values, _MISSING)] = np.nan
    if of_densities:
        values[np.isnan(values).any(axis=1) | (values == 99).all(axis=1)] = np.nan
    for faulty, fault in (
        (np.isnan(times), "the row does not start with a date and a time"),
        (((values < 0) | np.isinf(values)).any(axis=1), "a value is negative or infinite"),
    ):
        if faulty.any():
            raise FpxError(fault, file=file, line=numbers[int(np.argmax(faulty))])
    return frequencies, times, values


def _require_densities(values: Array, has_decimals: bool, file: str) -> None:
    """The five files of a station have one header. A sea fades at the ends of the band, and the other four do not."""
    rows = values[((values > 0) & ~np.isin(values, _MISSING)).any(axis=1) & np.isfinite(values).all(axis=1)]
    rows = np.where(np.isin(rows, _MISSING), 0.0, rows)
    whole = bool(np.all(rows == np.round(rows)))
    if rows.size and whole and (np.median(rows[:, -1]) >= 5 or (not has_decimals and np.median(rows) >= 5)):
        raise FpxError(
            "this NDBC file has whole numbers: directions or coefficients, not densities", _WANTED, file=file
        )
    if re.match(r"\w{5}[dijk]\d{4}(?!\d)", os.path.basename(file)) and rows.size and np.median(rows[:, -1]) > 0.1:
        raise FpxError("by its name this NDBC file has directions or coefficients, not densities", _WANTED, file=file)


def _header_frequencies(names: list[str], file: str, line: int) -> Array:
    try:
        frequencies = np.array([float(name) for name in names])
    except ValueError:
        if any(name.upper() == "WVHT" for name in names):
            raise FpxError(
                "this is an NDBC summary of wave heights and periods, not a spectrum",
                f"{_WANTED} This one can serve a climate as its `series`.",
                file=file,
            ) from None
        message = f"this NDBC file holds {' '.join(names[:3]).strip('< ')} ..., not a spectrum"
        raise FpxError(message, _WANTED, file=file) from None
    require_frequencies(frequencies, file, line)
    return frequencies


def _data_lines(lines: list[str], start: int, names: list[str], file: str) -> tuple[list[str], list[int]]:
    """The rows after the header, and their line numbers. Files that were joined repeat the header."""
    rows, numbers = [], []
    for number, line in enumerate(lines[start + 1 :], start + 2):
        first = line.lstrip()[:1]
        if first in ("#", "Y", "y") and (again := _HEADER.match(line)):
            if [name.strip("0") for name in again[2].split()] != [name.strip("0") for name in names]:
                raise FpxError("the frequencies change here", "Keep one set of them a file.", file=file, line=number)
        elif first not in ("", "#"):
            rows.append(line.replace("MM", "nan"))
            numbers.append(number)
    if not rows:
        raise FpxError("the file has a header and no spectra", file=file)
    return rows, numbers


def _numbers(rows: list[str], numbers: list[int], width: int | None, file: str) -> Array:
    width = width or len(rows[0].split())
    try:
        values = np.loadtxt(rows, ndmin=2)
        if values.shape[1] == width:
            return values
    except ValueError:
        pass
    for row, number in zip(rows, numbers, strict=True):
        if (count := len(row.split("#")[0].split())) != width:
            hint = "The file may be cut off. Copy it again, or remove this line."
            raise FpxError(f"the row has {count} values, not {width}", hint, file=file, line=number)
        try:
            np.loadtxt([row])
        except ValueError:
            raise FpxError("the row holds something that is not a number", file=file, line=number) from None
    raise FpxError("the rows cannot be read as numbers", file=file)


def _from_pairs(pairs: Array, numbers: list[int], file: str) -> tuple[Array, Array]:
    if pairs.shape[1] % 2:
        raise FpxError("a density lacks its frequency", "The file may be cut off.", file=file, line=numbers[0])
    densities, all_frequencies = pairs[:, ::2], pairs[:, 1::2]
    row = int(np.argmin(np.isnan(all_frequencies).any(axis=1)))
    require_frequencies(all_frequencies[row], file, numbers[row])
    changed = (np.abs(all_frequencies - all_frequencies[row]) > 0).any(axis=1)
    if changed.any():
        line = numbers[int(np.argmax(changed))]
        raise FpxError("the frequencies change here", "Keep one set of them a file.", file=file, line=line)
    return all_frequencies[row], densities
