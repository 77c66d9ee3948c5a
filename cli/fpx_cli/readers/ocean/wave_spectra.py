"""What every file of wave spectra becomes, and choosing a place and a time from it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array, trapezoid
from fpx.errors import FpxError
from fpx_cli.readers.places import nearest, parse_place

_SHOWN = 8
_MOST_SEARCHED = 10_000  # times, for which of them are missing, when a choice fits several
_MOST_NEGATIVE = 0.2  # of the positive part of a spectrum
_TIME = re.compile(r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)(?:[-T .]?(\d\d)(?::?(\d\d)(?::?(\d\d))?)?)?Z?", re.IGNORECASE)


class Bins(NamedTuple):
    """The compass bearings that waves come from, in radians, and the share of each by time and frequency.

    `files` were read for them, besides that of the densities.
    """

    bearings: Array
    shares: Array
    files: tuple[str, ...] = ()


@dataclass(frozen=True)
class Spectra:
    """The spectra of one `place`. `times` are seconds since 1970 UTC, and None in a file without time.

    `densities` reads a slice of the times, in m^2/Hz by frequency in Hz; a missing spectrum is NaN. `bins` reads
    their directions, if the file has any.
    """

    file: str
    frequencies: Array
    times: Array | None
    densities: Callable[[slice], Array]
    bins: Callable[[slice], Bins] | None = None
    place: str = ""

    def every_time(self) -> tuple[Array, Array]:
        """All the densities, and which of the spectra are not missing."""
        densities = self.densities(slice(None))
        present = ~np.isnan(densities.sum(axis=1))
        if not present.any():
            where = f" at location {self.place}" if self.place else ""
            hint = "The place may be on land or under ice. Choose another." if self.place else ""
            raise FpxError(f"there are no data{where}: no waves, as every spectrum is missing", hint, file=self.file)
        return densities, present

    def one_time(self, choice: str | None) -> tuple[slice, Array]:
        """The row of one time, and its densities. Only if that one is missing, or the largest, are the others read."""
        rows = np.arange(1 if self.times is None else self.times.size)
        try:
            index = None if (choice or "").strip().lower() == "largest" else self._time(choice, rows)
        except FpxError:
            if rows.size > _MOST_SEARCHED:
                raise
            index = None
        if index is None or np.isnan(densities := self.densities(slice(index, index + 1))[0]).any():
            every, present = self.every_time()
            index = self._time(choice, rows[present], every)
            densities = every[index]
        if self.times is not None:
            notices.assume(f"{self.file}: the spectrum of {written(self.times[index])}")
        return slice(index, index + 1), densities

    def _time(self, choice: str | None, rows: Array, densities: Array | None = None) -> int:
        """The chosen one of these rows."""
        if self.times is None:
            if choice is not None:
                raise FpxError("the file has no times to choose from", "Leave out --time.", file=self.file)
            return 0
        word, times = (choice or "").strip().lower(), self.times[rows]
        if word in ("first", "last"):
            return int(rows[np.argmin(times) if word == "first" else np.argmax(times)])
        if word == "largest" and densities is not None:
            return int(rows[np.argmax(trapezoid(densities[rows], self.frequencies))])
        start, length = (-np.inf, np.inf) if choice is None else _span(choice)
        matches = np.flatnonzero((times >= start) & (times < (start + length if choice else np.inf)))
        if matches.size == 1:
            return int(rows[matches[0]])
        if matches.size:
            fault = f"the file has {matches.size} spectra" + (f" at {choice}" if choice else "")
        else:
            fault, matches = f"there is no spectrum at {choice}", np.argsort(np.abs(times - start))[:2]
        raise FpxError(
            fault,
            f"Choose one with --time or `time`: first, last, largest, or a time such as "
            f"{_listing(written(np.sort(times[matches])).tolist())}. To use them all, write a spec with "
            "`climate: {spectra: FILE}`.",
            file=self.file,
        )


def choose_place(
    places: Sequence[tuple[str, str]], choice: str | None, file: str, positions: tuple[Array, Array] | None = None
) -> tuple[int, str]:
    """The index of a place, and its name if there are several. Each has a name, or "", and its coordinates as text.

    It is chosen by name, by its number from 1, or as the nearest, if their `positions` north and east are known.
    """
    titles = [" ".join(filter(None, (str(index + 1), *place))) for index, place in enumerate(places)]
    wanted = (choice or "").strip().casefold()
    matches = {index for index, (name, _) in enumerate(places) if name and name.casefold() == wanted}
    matches |= {index for index in range(len(places)) if str(index + 1) == wanted.removeprefix("#")}
    if choice is None and len(places) == 1:
        return 0, ""
    if not matches and (place := parse_place(wanted)):
        if positions is None:
            raise FpxError("the file has no latitudes and longitudes", f"Choose from: {_listing(titles)}.", file=file)
        matches = {nearest(place, *positions, file)}
    if len(matches) == 1:
        title = titles[index := matches.pop()]
        if len(places) > 1:
            notices.assume(f"{file}: location {title}")
        return index, title if len(places) > 1 else ""
    fault = f"'{choice}' fits more than one location" if matches else f"there is no location '{choice}'"
    raise FpxError(
        f"the file has {len(places)} locations" if choice is None else fault,
        f"Choose one with --location or `location`, by name or by number (#1): {_listing(titles)}.",
        file=file,
    )


def bin_width(directions: Array, file: str, line: int | None = None) -> float:
    """In degrees. Bins are equal, around the circle or across a sector, and may be listed in any order."""
    angles = np.sort(directions % 360)
    steps = np.sort(np.diff(angles, append=angles[:1] + 360))[:-1]
    if not (steps.size and steps[0] > 0 and steps[-1] <= 1.02 * steps[0]):
        raise FpxError("there must be two or more directions, evenly spaced and none repeated", file=file, line=line)
    return float(steps.mean())


def summed(cells: Array, file: str, line: int | None = None) -> Array:
    """Cells by frequency and direction, summed over the directions. A model's scheme may leave a few negative."""
    if np.any(cells < 0):
        above, below = (np.maximum(sign * cells, 0).sum(axis=(-2, -1)) for sign in (1, -1))
        if np.any(below > _MOST_NEGATIVE * above):
            raise FpxError("much of a spectrum is negative", file=file, line=line)
        notices.assume(f"{file} has small negative densities: a frequency whose sum is negative counts as zero")
    return np.maximum(cells.sum(axis=-1), 0.0)


def shares_of(cells: Array) -> Array:
    """The share of each direction, which is the last axis. A negative cell has none."""
    cells = np.maximum(cells, 0.0)
    return (cells / np.maximum(cells.sum(axis=-1, keepdims=True), 1e-300)).astype(np.float32)


def written(seconds: Array) -> Array:
    """Times as people write them, to the minute."""
    return np.datetime_as_string(np.asarray(seconds).astype("datetime64[s]"), unit="m")


def seconds_of(parts: Array) -> Array:
    """Rows of year, month, day, hour and perhaps minute as seconds since 1970. One that is no time gives NaN."""
    year, month, day, hour, *minute = np.clip(np.nan_to_num(parts, nan=-1.0), -1, 9999).astype(np.int64).T
    months = (np.where(year < 100, year + np.where(year < 70, 2000, 1900), year) - 1970) * 12 + month - 1
    first, following = ((months + step).astype("datetime64[M]").astype("datetime64[D]").astype(int) for step in (0, 1))
    minutes = minute[0] if minute else 0
    valid = (parts >= 0).all(axis=1) & (parts == np.floor(parts)).all(axis=1) & (hour <= 24) & (minutes < 60)
    valid &= (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    return np.where(valid, ((first + day - 1) * 24 + hour) * 3600.0 + minutes * 60, np.nan)


def require_frequencies(frequencies: Array, file: str, line: int | None) -> None:
    """Refuse frequencies that cannot be those of a wave spectrum."""
    if frequencies.size < 2 or not (frequencies[0] >= 0 and np.all(np.diff(frequencies) > 0) and frequencies[-1] < 1e3):
        raise FpxError("there must be two or more frequencies in Hz, and they must rise", file=file, line=line)


def _span(text: str) -> tuple[float, float]:
    """The start of the day, hour or minute that is written, and its length."""
    match = _TIME.fullmatch(text.strip())
    parts = [int(part) for part in match.groups() if part] if match else [0, 0, 0]
    start = float(seconds_of(np.array([[*parts, 0, 0][:5]], dtype=float))[0])
    if np.isnan(start):
        raise FpxError(f"'{text}' is not a time", "Write 2018-01-18T12:40, or first, last or largest.", key="time")
    return start + sum(parts[5:]), (86400.0, 3600.0, 60.0, 1.0)[len(parts) - 3]


def _listing(choices: list[str]) -> str:
    return ", ".join(choices if len(choices) <= _SHOWN else [*choices[: _SHOWN - 2], "...", choices[-1]])
