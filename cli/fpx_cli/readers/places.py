"""A place on the Earth, written as `53N 3E`, and the point of a file that is nearest to it."""

import math
import re
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.netcdf import Dataset

NEAR = 25.0  # km: a point this close is always taken
FAR = 100.0  # km: one further than this is warned of

_EARTH_RADIUS = 6371.0
_PART = r"(\d+(?:\.\d*)?|\.\d+)\s*°?\s*([NSEW])"
_PLACE = re.compile(rf"\s*{_PART}[\s,;]*{_PART}\s*", re.IGNORECASE)


class Place(NamedTuple):
    """Degrees north and east."""

    latitude: float
    longitude: float

    def __str__(self) -> str:
        north, east = (round(value, 4) for value in self)
        return f"{abs(north):g}{'S' if north < 0 else 'N'} {abs(east):g}{'W' if east < 0 else 'E'}"


def parse_place(text: str) -> Place | None:
    """The place in text such as `53.5N 3E` or `144W, 36N`, and None for any other text."""
    if not (match := _PLACE.fullmatch(text[:100])):
        return None
    parts = {
        letter in "NS": float(number) * (-1 if letter in "SW" else 1)
        for number, letter in ((match[1], match[2].upper()), (match[3], match[4].upper()))
    }
    if len(parts) != 2 or abs(parts[True]) > 90 or abs(parts[False]) > 360:
        raise FpxError(f"'{text}' is not a place on the Earth", "Write it as 53N 3E.", key="location")
    return Place(parts[True], parts[False])


def nearest(place: Place, latitudes: Array, longitudes: Array, file: str, reach: float = NEAR) -> int:
    """The flat index of the nearest point, which must lie within `reach` km. The coordinates broadcast."""
    latitudes, longitudes = (part.ravel() for part in np.broadcast_arrays(latitudes, longitudes))
    distances = np.nan_to_num(_kilometres(place, latitudes, longitudes), nan=np.inf)
    index = int(np.argmin(distances))
    found, distance = Place(float(latitudes[index]), float(longitudes[index])), float(distances[index])
    if distance > max(reach, NEAR):
        hint = f"Its nearest point is {found}, {distance:.0f} km away."
        raise FpxError(f"the file does not cover {place}", hint, file=file)
    if distance > FAR:
        notices.warn("far-location", f"The nearest point of {file} to {place} is {found}, {distance:.0f} km away.")
    return index


def point_of(dataset: Dataset, variable: str, location: str | None) -> tuple[dict[str, int], Place]:
    """Where to slice a variable, on a grid or at stations, for the point nearest to `location`; and that point."""
    names = dataset.require("latitudes", "latitude", "lat"), dataset.require("longitudes", "longitude", "lon")
    sizes = {key: size for name in names for key, size in dataset.sizes(name).items() if "time" not in key.lower()}
    if not sizes.keys() <= dataset.sizes(variable).keys() or not all(sizes.values()):
        raise dataset.error(f"{variable} is not given at the file's latitudes and longitudes")
    latitudes, longitudes = (_coordinate(dataset, name, sizes) for name in names)
    shape, index = tuple(sizes.values()), 0
    if (count := math.prod(shape)) > 20_000_000:
        raise dataset.error(f"the grid has {count} points, past the limit of 20 million", "Cut the file to a part.")
    place = None if location is None else parse_place(location)
    if place is not None:
        index = nearest(place, latitudes, longitudes, dataset.file, _cell(latitudes, longitudes))
    elif count > 1 or location not in (None, "1", "#1"):
        low, high = (Place(float(end(latitudes)), float(end(longitudes))) for end in (np.nanmin, np.nanmax))
        raise dataset.error(
            f"the file has {count} points" if location is None else f"'{location}' is not a place",
            f"Choose one with --location or `location`, as in '{low}'. They lie from there to {high}.",
        )
    at = np.unravel_index(index, shape) if shape else ()
    found = Place(*(float(np.broadcast_to(part, shape)[at]) for part in (latitudes, longitudes)))
    notices.assume(f"{dataset.file}: the point at {found}")
    return dict(zip(sizes, map(int, at), strict=True)), found


def _coordinate(dataset: Dataset, name: str, sizes: dict[str, int]) -> Array:
    """With an axis for each dimension of the grid. One that is repeated in time is taken at the first."""
    own = dataset.sizes(name)
    values = dataset.read(name, {key: 0 for key in own if key not in sizes}, tuple(key for key in sizes if key in own))
    return values.reshape([own.get(key, 1) for key in sizes])


def _cell(latitudes: Array, longitudes: Array) -> float:
    """Three quarters of the step of a grid, in km, which reaches every corner of a cell. Stations have none."""
    if latitudes.ndim < 2:
        return 0.0
    steps = [np.abs(np.diff(part, axis=axis)) for part in (latitudes, longitudes) for axis in range(part.ndim)]
    widest = max(
        (float(np.median(np.nan_to_num(np.minimum(step, 360 - step)))) for step in steps if step.size), default=0.0
    )
    return 0.75 * _EARTH_RADIUS * math.radians(widest)


def _kilometres(place: Place, latitudes: Array, longitudes: Array) -> Array:
    """Along great circles, by the haversine."""
    north, others = math.radians(place.latitude), np.radians(latitudes)
    across = math.cos(north) * np.cos(others) * np.sin(np.radians(longitudes - place.longitude) / 2) ** 2
    return 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(np.sin((others - north) / 2) ** 2 + across, 0, 1)))
