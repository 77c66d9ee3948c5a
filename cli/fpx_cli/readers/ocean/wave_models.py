"""Directional spectra of wave models in NetCDF: WAVEWATCH III (`efth`) and ERA5 (`d2fd`).

ERA5 numbers its frequencies and directions, gives the way the waves go, and stores the base-10 logarithm of the density
per radian. A missing value is a bin without energy, or land if all are (ECMWF, "2D wave spectra").
"""

import math
import re
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx_cli.readers import netcdf, places
from fpx_cli.readers.netcdf import Dataset
from fpx_cli.readers.ocean.wave_spectra import (
    Bins,
    Spectra,
    bin_width,
    choose_place,
    require_frequencies,
    shares_of,
    summed,
)

_ERA5_FIRST, _ERA5_RATIO, _ERA5_DIRECTIONS = 0.03453, 1.1, 24
_VALUES_AT_ONCE = 2_000_000


class _Layout(NamedTuple):
    """`scale` turns a value into the variance of its bin per hertz."""

    name: str
    at: dict[str, int]
    axes: tuple[str, ...]
    frequencies: Array
    bearings: Array
    scale: float
    is_logarithm: bool


def read_wave_model(path: str, location: str | None) -> Spectra:
    """Only the chosen place is read, and only at the times that are then asked for."""
    with netcdf.opened(path) as data:
        if (name := data.find("efth", "d2fd", "sea_surface_wave_directional_variance_spectral_density")) is None:
            raise data.error(
                "this NetCDF file has no directional spectra (efth of WAVEWATCH III, or d2fd of ERA5)",
                f"Its variables are: {data.listing()}. Heights and periods serve a climate as its `series`.",
            )
        clock = data.find("time", "valid_time")
        times = None if clock is None else data.seconds(clock)
        axes = tuple(key for key in data.sizes(clock) if key in data.sizes(name))[:1] if clock else ()
        at, place = _place(data, name, location)
        layout, file = _layout(data, name, at, axes), data.file
    count = times.size if times is not None and axes else 1

    def read(rows: slice, *, directions: bool) -> Array:
        start, stop, _ = rows.indices(count)
        size = layout.frequencies.size * layout.bearings.size
        with netcdf.opened(path) as data:
            if (needed := (stop - start) * (size if directions else layout.frequencies.size)) > netcdf.MOST_VALUES:
                fault = f"{needed} values of {name} are needed, past the limit of {netcdf.MOST_VALUES}"
                raise data.error(fault, "Keep fewer times in the file, such as every third hour.")
            step = max(_VALUES_AT_ONCE // size, 1)
            blocks = (_cells(data, layout, slice(row, min(row + step, stop))) for row in range(start, stop, step))
            return np.concatenate([shares_of(cells) if directions else summed(cells, file) for cells in blocks])

    return Spectra(
        file,
        layout.frequencies,
        times,
        lambda rows: read(rows, directions=False),
        lambda rows: Bins(layout.bearings, read(rows, directions=True)),
        place,
    )


def _place(data: Dataset, name: str, location: str | None) -> tuple[dict[str, int], str]:
    """Stations go by name, number or position, and the points of a grid by position."""
    station = next((key for key in data.sizes(name) if key.lower() in ("station", "site")), None)
    positions = [data.find(*names) for names in (("latitude", "lat"), ("longitude", "lon"))]
    if station is None:
        if not all(positions):
            return {}, choose_place([("", "")], location, data.file)[1]
        at, place = places.point_of(data, name, location)
        return at, str(place)
    count = data.sizes(name)[station]
    labels = data.texts(label) if (label := data.find("station_name")) else []
    labels, where, coordinates = labels if len(labels) == count else [""] * count, [""] * count, None
    if positions[0] and positions[1]:
        first = ({key: 0 for key in data.sizes(one) if key != station} for one in positions if one)
        north, east = (np.resize(data.read(one or "", at), count) for one, at in zip(positions, first, strict=True))
        coordinates, where = (north, east), [f"({places.Place(*pair)})" for pair in zip(north, east, strict=True)]
    index, named = choose_place(list(zip(labels, where, strict=True)), location, data.file, coordinates)
    return {station: index}, named


def _layout(data: Dataset, name: str, at: dict[str, int], axes: tuple[str, ...]) -> _Layout:
    frequency = data.require("frequencies", "frequency", "freq", "frequencyNumber")
    direction = data.require("directions", "direction", "dir", "directionNumber")
    frequencies, angles = data.read(frequency).ravel(), data.read(direction).ravel()
    axes = (*axes, *data.sizes(frequency), *data.sizes(direction))
    if is_era5 := name.lower() == "d2fd":
        if np.all(frequencies == np.round(frequencies)):
            frequencies = _ERA5_FIRST * _ERA5_RATIO ** (frequencies - 1)
        if angles.max(initial=0) <= _ERA5_DIRECTIONS:
            angles = (angles - 0.5) * 360 / _ERA5_DIRECTIONS
        elif np.all(np.diff(angles) == 1):
            raise data.error(f"the file has {angles.size} numbered directions, and ERA5 has {_ERA5_DIRECTIONS}")
        sense, per = "to", "rad"
    else:
        said = " ".join(data.attribute(direction, key) for key in ("standard_name", "long_name")).lower()
        sense = match[1] if (match := re.search(r"(to|from)[_ ]direction", said)) else ""
        per = match[0] if (match := re.search("rad|deg", data.attribute(name, "units").lower())) else ""
        if not (sense and per) or "rad" in data.attribute(frequency, "units") + data.attribute(direction, "units"):
            raise data.error(
                f"the file does not say that {name} is per Hz and per radian or degree, or which way its directions go",
                f"Give {name} its `units` (m2 s rad-1), and {direction}, in degrees, its `standard_name` "
                "(sea_surface_wave_to_direction or sea_surface_wave_from_direction).",
            )
    require_frequencies(frequencies, data.file, None)
    scale = bin_width(angles, data.file) * (math.pi / 180 if per == "rad" else 1.0)
    is_logarithm = is_era5 or "log" in data.attribute(name, "units").lower()
    kind = "ERA5 spectra, stored as logarithms," if is_era5 else "WAVEWATCH III spectra"
    way = "go to" if sense == "to" else "come from"
    notices.assume(f"{data.file} holds {kind} per {per}, by the direction that the waves {way}")
    return _Layout(name, at, axes, frequencies, np.radians(angles + 180 * (sense == "to")), scale, is_logarithm)


def _cells(data: Dataset, layout: _Layout, rows: slice) -> Array:
    """By time, frequency and direction. A spectrum with no value at all is NaN."""
    timed = {layout.axes[0]: rows} if len(layout.axes) > 2 else {}
    values = data.read(layout.name, {**layout.at, **timed}, layout.axes)
    values = values.reshape(-1, layout.frequencies.size, layout.bearings.size)
    if layout.is_logarithm:
        missing = np.isnan(values).all(axis=(1, 2), keepdims=True)
        values = np.where(missing, np.nan, np.nan_to_num(10 ** np.minimum(values, 30)))
    return layout.scale * values
