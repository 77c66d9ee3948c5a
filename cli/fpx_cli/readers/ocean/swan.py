"""SWAN's standard spectral file, 1-D or 2-D (SWAN user manual, appendix "Spectrum files, input and output")."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.ocean.wave_spectra import Spectra, require_frequencies

_WATER_WEIGHT = 1025 * 9.81  # SWAN's defaults
_TIME_CODINGS = {
    1: "%Y%m%d.%H%M%S",
    2: "%d-%b-%y.%H:%M:%S",
    3: "%m/%d/%y.%H:%M:%S",
    5: "%y/%m/%d.%H:%M:%S",
    6: "%y%m%d%H%M",
}
_MOST_NEGATIVE = 0.2  # of the positive part of a spectrum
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
    directions: int
    width: float
    quantities: int
    scale: float
    exception: float


def parse_swan(text: str, file: str) -> Spectra:
    lines = _Lines(text, file)
    lines.take("SWAN")
    coding = _time_coding(lines) if lines.keyword("TIME") else None
    lines.required("LOCATIONS", "LONLAT")
    places = tuple(_place(lines) for _ in range(lines.count("the number of locations")))
    relative = lines.required("AFREQ", "RFREQ") == "RFREQ"
    frequencies = lines.listed("frequencies")
    require_frequencies(frequencies, file, lines.number)
    layout = _layout(lines, frequencies.size)
    times: list[float] = []
    densities: list[list[Array]] = []
    while lines.upcoming or not densities:
        if coding:
            times.append(_time(lines, coding))
        elif densities:
            lines.take("")
            raise lines.error(f"there is more after the spectra of the {len(places)} locations")
        densities.append([(_directional if layout.directions else _plain)(lines, layout) for _ in places])
    kind = "2-D spectra, summed over their directions" if layout.directions else "1-D spectra"
    notices.assume(
        f"{file} is a SWAN file of {kind}" + (", at frequencies relative to any current" if relative else "")
    )
    return Spectra(file, frequencies, layout.scale * np.array(densities), np.array(times) if coding else None, places)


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


def _place(lines: _Lines) -> tuple[str, str]:
    words = lines.take("the coordinates of a location")
    if len(words) < 2:
        raise lines.error("a location needs two coordinates")
    x, y = lines.floats(words[:2], "the coordinates of a location")
    return " ".join(words[2:]).strip("'\""), f"({x:.10g}, {y:.10g})"


def _layout(lines: _Lines, frequencies: int) -> _Layout:
    directions = lines.listed("directions") if lines.keyword("NDIR", "CDIR") else np.empty(0)
    width = _bin_width(lines, directions) if directions.size else 0.0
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
    return _Layout(frequencies, directions.size, width, quantities, 1 / _WATER_WEIGHT if is_energy else 1.0, exception)


def _bin_width(lines: _Lines, directions: Array) -> float:
    """SWAN's bins are equal, around the circle or across a sector, and may be listed from anywhere in either sense."""
    angles = np.sort(directions % 360)
    steps = np.sort(np.diff(angles, append=angles[0] + 360))[:-1]
    if not steps.size or steps[0] <= 0 or steps[-1] > 1.02 * steps[0]:
        raise lines.error("there must be two or more directions, evenly spaced and none repeated")
    return float(steps.mean())


def _plain(lines: _Lines, layout: _Layout) -> Array:
    """In a 1-D spectrum SWAN writes the exception value at a frequency that has no energy."""
    word = lines.keyword("LOCATION", "NODATA", "ZERO")
    if word == "LOCATION":
        word = lines.keyword("NODATA", "ZERO")
    if word:
        return np.full(layout.frequencies, np.nan if word == "NODATA" else 0.0)
    values = np.empty(layout.frequencies)
    for row in range(layout.frequencies):
        words = lines.take("the end of a spectrum")
        values[row] = lines.floats(words[: layout.quantities], "a density")[0]
        if len(words) < layout.quantities:
            raise lines.error(f"the row has {len(words)} values, not {layout.quantities}", _CUT_OFF)
    return _summed(lines, np.where(values == layout.exception, 0.0, values)[:, None])


def _directional(lines: _Lines, layout: _Layout) -> Array:
    lines.keyword("LOCATION")
    word = lines.required("FACTOR", "NODATA", "ZERO")
    if word != "FACTOR":
        return np.full(layout.frequencies, np.nan if word == "NODATA" else 0.0)
    factor = lines.value("the factor")
    values = lines.block(layout.frequencies * layout.directions, "a spectrum").reshape(layout.frequencies, -1)
    if layout.exception < 0 and (factor == layout.exception or (values == layout.exception).all(axis=1).any()):
        return np.full(layout.frequencies, np.nan)
    return _summed(lines, factor * layout.width * values)


def _summed(lines: _Lines, cells: Array) -> Array:
    """The density at each frequency. SWAN's schemes undershoot, so a few cells may be negative, and they count."""
    if cells.min() < 0:
        if -cells[cells < 0].sum() > _MOST_NEGATIVE * cells[cells > 0].sum():
            raise lines.error("much of the spectrum that ends here is negative")
        notices.assume(f"{lines.file} has small negative densities: a frequency whose sum is negative counts as zero")
    return np.maximum(cells.sum(axis=1), 0.0)
