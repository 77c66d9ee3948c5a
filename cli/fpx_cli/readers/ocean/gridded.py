"""The series at one place of a NetCDF hindcast, such as ERA5's."""

from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import suggest
from fpx_cli.readers import places
from fpx_cli.readers.netcdf import Dataset
from fpx_cli.readers.ocean import names
from fpx_cli.readers.ocean.names import PeriodKind

_HEIGHTS = ("swh", "VHM0", "hs", "hm0", "sea_surface_wave_significant_height")
_PERIODS: dict[PeriodKind, tuple[str, ...]] = {
    "tp": ("pp1d", "VTPK", "tp", "sea_surface_wave_period_at_variance_spectral_density_maximum"),
    "tz": ("mp2", "VTM02", "tm02", "t02", "tz"),
    "tm01": ("mp1", "VTM01", "tm01", "t01"),
    "te": ("mwp", "VTM10", "t0m1", "te"),  # ERA5's mean wave period is m-1/m0.
}
_TIMES = ("valid_time", "time")
_RELEASE = "expver"


class Variable(NamedTuple):
    """Values, NaN where missing, at `times` in seconds since 1970 UTC."""

    name: str
    values: Array
    times: Array
    unit: str


def read_variable(dataset: Dataset, name: str, location: str | None) -> Variable:
    """A variable at the point nearest to `location`, which a file of one point need not be given."""
    clock = dataset.require("times", *_TIMES)
    along = tuple(dataset.sizes(clock))
    if len(along) != 1:
        raise dataset.error(f"{clock} is not a list of times", "A series needs many times at one place.")
    located = location is not None or dataset.find("latitude", "lat") is not None
    at, place = places.point_of(dataset, name, location) if located else ({}, None)
    if _RELEASE in dataset.sizes(name):  # ERA5's final and preliminary values, each missing where the other is not.
        values = np.fmax.reduce(dataset.read(name, at, (*along, _RELEASE)), axis=1)
    else:
        values = dataset.read(name, at, along)
    if np.isnan(values).all():
        raise dataset.error(
            f"{name} has no values" + (f" at {place}" if place else ""),
            "The point may be land or ice in the model. Choose a `location` farther out.",
        )
    unit = dataset.attribute(name, "units").replace("**", "^")
    return Variable(name, values, dataset.seconds(clock), {"m s^-1": "m/s", "m s-1": "m/s"}.get(unit, unit))


def named(dataset: Dataset, choice: str | int | None, key: str) -> str:
    """The chosen variable, or else the only one that changes with time."""
    clock = dataset.require("times", *_TIMES)
    along = dataset.sizes(clock).keys()
    series = [name for name in dataset.names if name not in (*_TIMES, _RELEASE) and along <= dataset.sizes(name).keys()]
    if choice is None and len(series) == 1:
        return series[0]
    if choice is None:
        raise dataset.error(f"the file has {len(series)} series", f"Choose one with {key}: {', '.join(series)}.")
    if (name := dataset.find(str(choice))) not in series:
        raise dataset.error(f"there is no series '{choice}'", suggest(str(choice), series))
    return str(name)


def read_seas(
    dataset: Dataset, kind: PeriodKind | None, hs: str | int | None, period: str | int | None, location: str | None
) -> tuple[Variable, Variable, PeriodKind]:
    """Significant heights, periods, and the kind of those. Of several kinds the one given is taken, or else Tp."""
    height = dataset.require("significant wave heights", *_HEIGHTS) if hs is None else named(dataset, hs, "`hs_column`")
    # In ERA5, `tp` is the total precipitation.
    present = {
        own: name
        for own, known in _PERIODS.items()
        for name in filter(None, map(dataset.find, reversed(known)))
        if dataset.attribute(name, "units").lower() in names.SECONDS
    }
    if period is not None:
        name = named(dataset, period, "`period_column`")
        stated = [own for own, known in _PERIODS.items() if name.lower() in map(str.lower, known)]
        kind = names.period_kind(stated or names.period_kinds(name), kind, dataset.file)
    elif (kind := kind or next(iter(present), None)) in present:
        name = present[kind]
    else:
        raise dataset.error(
            f"the file has no {kind.capitalize() if kind else 'wave period'}",
            f"Choose one with `period_column` and `period`, from: {dataset.listing()}.",
        )
    heights, periods = (read_variable(dataset, one, location) for one in (height, name))
    if periods.unit.lower() not in names.SECONDS:
        raise dataset.error(f"periods must be in seconds, and {name} is in '{periods.unit}'")
    notices.assume(f"{dataset.file}: Hs from {height}, and {kind.capitalize()} from {name}")
    return heights, periods, kind
