"""SWAN's standard spectral file, 1-D or 2-D (SWAN user manual, appendix "Spectrum files, input and output")."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.ocean.wave_spectra import (
    Bins,
    Spectra,
    bin_width,
    choose_place,
    require_frequencies,
    shares_of,
    summed,
)

_WATER_WEIGHT = 1025 * 9.81  # SWAN's defaults
_TIME_CODINGS = {
    1: "%Y%m%d.%H%M%S",
    2: "%d-%b-%y.%H:%M:%S",
    3: "%m/%d/%y.%H:%M:%S",
    5: "%y/%m/%d.%H:%M:%S",
    6: "%y%m%d%H%M",
}
_CUT_OFF = "The file may be cut off. Copy it again."


class _Lines:
    """The words of each line that is neither blank nor a comment."""

    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self.number = self._upcoming_number = 0
        self._lines: Iterator[tuple[int, str]] = enumerate(text.split("\n"), 1)
        self.upcoming: list[str] = []
        self._advance()

    def take(self, what: str) -> list[str]:
        if not self.upcoming:
            raise self.error(f"the file ends before {what}", _CUT_OFF)
        words, self.number = self.upcoming, self._upcoming_number
        self._advance()
        return words

    def keyword(self, *choices: str) -> str | None:
        """The next line's first word, which is taken, if it starts as one of the choices does."""
        word = self.upcoming[0].upper() if self.upcoming else ""
        found = next((choice for choice in choices if word.startswith(choice[:4])), None)
        if found:
            self.take(found)
        return found

    def required(self, *choices: str) -> str:
        if found := self.keyword(*choices):
            return found
        word = self.take(" or ".join(choices))[0]
        raise self.error(f"expected {' or '.join(choices)}, not '{word[:40]}'")

    def floats(self, words: list[str], what: str) -> Array:
        try:
            values = np.array(words, dtype=float)
        except ValueError:
            raise self.error(f"expected {what}, not '{' '.join(words)[:40]}'") from None
        if not np.isfinite(values).all():
            raise self.error(f"{what} is not a finite number")
        return values

    def value(self, what: str) -> float:
        """The number at the start of a line, whose other words are a comment."""
        return float(self.floats(self.take(what)[:1], what)[0])

    def count(self, what: str) -> int:
        count = self.value(what)
        if count < 1 or count != int(count):
            raise self.error(f"{what} must be a whole number above zero, not {count:g}")
        return int(count)

    def listed(self, what: str) -> Array:
        return np.array([self.value(f"one of the {what}") for _ in range(self.count(f"the number of {what}"))])

    def block(self, count: int, what: str) -> Array:
        """So many numbers, over as many lines as they take."""
        words: list[str] = []
        while len(words) < count:
            if self.upcoming and self.upcoming[0][0].isalpha():
                break
            words += self.take(f"the end of {what}")
        if len(words) != count:
            raise self.error(f"{what} has {len(words)} values, not {count}", _CUT_OFF if len(words) < count else "")
        return self.floats(words, f"the numbers of {what}")

    def error(self, message: str, hint: str = "") -> FpxError:
        return FpxError(message, hint, file=self.file, line=self.number)

    def _advance(self) -> None:
        self.upcoming = []
        for number, line in self._lines:
            words = line.replace(",", " ").split()
            if words and words[0][0] not in "$!":
                self.upcoming, self._upcoming_number = words, number
                return


class _Layout(NamedTuple):
    """What a spectrum holds. `width` is that of a directional bin in degrees, and `scale` turns values into m^2/Hz."""

    frequencies: int
    bearings: Array
    width: float
    quantities: int
    scale: float
    exception: float
    cartesian: bool


def parse_swan(text: str, file: str, location: str | None) -> Spectra:
    lines = _Lines(text, file)
    lines.take("SWAN")
    coding = _time_coding(lines) if lines.keyword("TIME") else None
    spherical = lines.required("LOCATIONS", "LONLAT") == "LONLAT"
    places = [_place(lines) for _ in range(lines.count("the number of locations"))]
    relative = lines.required("AFREQ", "RFREQ") == "RFREQ"
    frequencies = lines.listed("frequencies")
    require_frequencies(frequencies, file, lines.number)
    layout = _layout(lines, frequencies.size)
    kind = "2-D spectra" if layout.bearings.size else "1-D spectra"
    notices.assume(
        f"{file} is a SWAN file of {kind}" + (", at frequencies relative to any current" if relative else "")
    )
    east, north = np.array([place[1:] for place in places]).T
    titles = [(name, f"({x:.10g}, {y:.10g})") for name, x, y in places]
    chosen, place = choose_place(titles, location, file, (north, east) if spherical else None)
    times: list[float] = []
    densities: list[Array] = []
    shares: list[Array] = []
    while lines.upcoming or not densities:
        if coding:
            times.append(_time(lines, coding))
        elif densities:
            lines.take("")
            raise lines.error(f"there is more after the spectra of the {len(places)} locations")
        for index in range(len(places)):
            cells = (_directional if layout.bearings.size else _plain)(lines, layout)
            if index == chosen:
                densities.append(layout.scale * summed(cells, file, lines.number))
                shares.append(shares_of(cells))

    def bins(rows: slice) -> Bins:
        if layout.cartesian:
            notices.assume(f"{file} has Cartesian directions, and its x axis is taken to point east")
        return Bins(layout.bearings, np.array(shares[rows]))

    stamps, has_bins = np.array(times) if coding else None, layout.bearings.size
    return Spectra(file, frequencies, stamps, lambda rows: np.array(densities[rows]), bins if has_bins else None, place)


def _time_coding(lines: _Lines) -> str:
    option = lines.count("the time coding option")
    if option not in _TIME_CODINGS:
        raise lines.error(f"time coding option {option} gives no date", "Write the file with option 1.")
    return _TIME_CODINGS[option]


def _time(lines: _Lines, coding: str) -> float:
    words = [word.strip("'") for word in lines.take("a date and time")]
    stamp = ".".join(words[:2]) if len(words) > 1 and words[1][:1].isdecimal() else words[0]
    if coding == _TIME_CODINGS[1] and "." in stamp:
        stamp = stamp.ljust(15, "0")
    try:
        return datetime.datetime.strptime(stamp, coding).replace(tzinfo=datetime.UTC).timestamp()
    except ValueError:
        raise lines.error(f"expected a date and time, not '{stamp[:40]}'") from None


def _place(lines: _Lines) -> tuple[str, float, float]:
    words = lines.take("the coordinates of a location")
    if len(words) < 2:
        raise lines.error("a location needs two coordinates")
    x, y = lines.floats(words[:2], "the coordinates of a location")
    return " ".join(words[2:]).strip("'\""), float(x), float(y)


def _layout(lines: _Lines, frequencies: int) -> _Layout:
    convention = lines.keyword("NDIR", "CDIR")
    directions = lines.listed("directions") if convention else np.empty(0)
    width = bin_width(directions, lines.file, lines.number) if convention else 0.0
    lines.required("QUANT")
    quantities = lines.count("the number of quantities")
    name = lines.take("the name of a quantity")[0]
    if name.upper() not in ("VADENS", "ENDENS") or (directions.size and quantities > 1):
        raise lines.error(
            f"the file holds {name[:40]}, not just a variance density (VaDens) or an energy density (EnDens)"
        )
    unit = lines.take("the unit of the density")[0].lower().replace("^", "")
    is_energy = name.upper() == "ENDENS"
    expected = ("j/m2/hz" if is_energy else "m2/hz") + ("/deg" if directions.size else "")
    if not (unit.startswith(expected) if directions.size else unit == expected):
        raise lines.error(f"the unit of {name} is '{unit[:40]}', not {expected}")
    exception = lines.value("the exception value")
    for _ in range(3 * (quantities - 1)):
        lines.take("the description of a quantity")
    if is_energy:
        notices.assume("energy densities are divided by 1025 kg/m^3 and 9.81 m/s^2")
    cartesian = convention == "CDIR"  # The way the waves go, anticlockwise from x. Nautical ones are whence they come.
    bearings, scale = np.radians(270 - directions if cartesian else directions), 1 / _WATER_WEIGHT if is_energy else 1.0
    return _Layout(frequencies, bearings, width, quantities, scale, exception, cartesian)


def _plain(lines: _Lines, layout: _Layout) -> Array:
    """In a 1-D spectrum SWAN writes the exception value at a frequency that has no energy."""
    word = lines.keyword("LOCATION", "NODATA", "ZERO")
    if word == "LOCATION":
        word = lines.keyword("NODATA", "ZERO")
    if word:
        return _filled(layout, np.nan if word == "NODATA" else 0.0)
    values = np.empty(layout.frequencies)
    for row in range(layout.frequencies):
        words = lines.take("the end of a spectrum")
        values[row] = lines.floats(words[: layout.quantities], "a density")[0]
        if len(words) < layout.quantities:
            raise lines.error(f"the row has {len(words)} values, not {layout.quantities}", _CUT_OFF)
    return np.where(values == layout.exception, 0.0, values)[:, None]


def _directional(lines: _Lines, layout: _Layout) -> Array:
    lines.keyword("LOCATION")
    word = lines.required("FACTOR", "NODATA", "ZERO")
    if word != "FACTOR":
        return _filled(layout, np.nan if word == "NODATA" else 0.0)
    factor = lines.value("the factor")
    values = lines.block(layout.frequencies * layout.bearings.size, "a spectrum").reshape(layout.frequencies, -1)
    if layout.exception < 0 and (factor == layout.exception or (values == layout.exception).all(axis=1).any()):
        return _filled(layout, np.nan)
    return factor * layout.width * values


def _filled(layout: _Layout, value: float) -> Array:
    return np.full((layout.frequencies, layout.bearings.size or 1), value)
