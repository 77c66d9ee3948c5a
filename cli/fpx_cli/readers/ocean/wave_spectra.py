"""What every file of wave spectra becomes, and choosing a place and a time from it."""

import re
from dataclasses import dataclass, replace

import numpy as np

from fpx import notices
from fpx.arrays import Array, trapezoid
from fpx.errors import FpxError

_SHOWN = 8
_TIME = re.compile(r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)(?:[-T .]?(\d\d)(?::?(\d\d)(?::?(\d\d))?)?)?Z?", re.IGNORECASE)


@dataclass(frozen=True)
class Spectra:
    """Densities in m^2/Hz by time, place and frequency in Hz. A missing spectrum is NaN.

    `times` are seconds since 1970 UTC, and None in a file without time. A place has a name, or "", and coordinates.
    """

    file: str
    frequencies: Array
    densities: Array
    times: Array | None
    places: tuple[tuple[str, str], ...] = (("", ""),)

    def at_place(self, choice: str | None) -> "Spectra":
        """The spectra of one place, by its name or its number from 1, less those that are missing."""
        index = self._place(choice)
        if len(self.places) > 1:
            notices.assume(f"{self.file}: location {self._named(index)}")
        present = ~np.isnan(self.densities[:, index, 0])
        if not present.any():
            where = f" at location {self._named(index)}" if len(self.places) > 1 else ""
            raise FpxError(f"there are no data{where}: every spectrum is marked as missing", file=self.file)
        times = None if self.times is None else self.times[present]
        densities = self.densities[:, index : index + 1]
        return replace(self, densities=densities if present.all() else densities[present], times=times)

    def one_time(self, choice: str | None) -> Array:
        """The densities at one time, of a file with one place."""
        index = self._time(choice)
        if self.times is not None:
            notices.assume(f"{self.file}: the spectrum of {written(self.times[index])}")
        return self.densities[index, 0]

    def _named(self, index: int) -> str:
        return " ".join(filter(None, (str(index + 1), *self.places[index])))

    def _place(self, choice: str | None) -> int:
        if choice is None and len(self.places) == 1:
            return 0
        wanted = (choice or "").strip().casefold()
        named = [index for index, (name, _) in enumerate(self.places) if name and name.casefold() == wanted]
        numbered = [index for index in range(len(self.places)) if str(index + 1) == wanted.removeprefix("#")]
        if len(matches := {*named, *numbered}) == 1:
            return matches.pop()
        fault = f"'{choice}' fits more than one location" if matches else f"there is no location '{choice}'"
        listing = _listing([self._named(index) for index in range(len(self.places))])
        raise FpxError(
            f"the file has {len(self.places)} locations" if choice is None else fault,
            f"Choose one with --location or `location`, by name or by number (#1): {listing}.",
            file=self.file,
        )

    def _time(self, choice: str | None) -> int:
        if self.times is None:
            if choice is not None:
                raise FpxError("the file has no times to choose from", "Leave out --time.", file=self.file)
            return 0
        word = (choice or "").strip().lower()
        if word in ("first", "last"):
            return int(np.argmin(self.times) if word == "first" else np.argmax(self.times))
        if word == "largest":
            return int(np.argmax(trapezoid(self.densities[:, 0], self.frequencies)))
        start, length = (-np.inf, np.inf) if choice is None else _span(choice)
        matches = np.flatnonzero((self.times >= start) & (self.times < (start + length if choice else np.inf)))
        if matches.size == 1:
            return int(matches[0])
        if matches.size:
            fault = f"the file has {matches.size} spectra" + (f" at {choice}" if choice else "")
        else:
            fault, matches = f"there is no spectrum at {choice}", np.argsort(np.abs(self.times - start))[:2]
        raise FpxError(
            fault,
            f"Choose one with --time or `time`: first, last, largest, or a time such as "
            f"{_listing(written(np.sort(self.times[matches])).tolist())}. To use them all, write a spec with "
            "`climate: {spectra: FILE}`.",
            file=self.file,
        )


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


def require_frequencies(frequencies: Array, file: str, line: int) -> None:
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
