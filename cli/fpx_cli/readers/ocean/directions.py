"""The mean direction of each sea state in a series, as the compass bearing that the waves come from."""

import math
import re
from typing import Literal, NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.netcdf import Dataset
from fpx_cli.readers.ocean import gridded
from fpx_cli.readers.ocean.dated import MISSING
from fpx_cli.readers.tables import Table
from fpx_cli.readers.tables.headers import words

_WORDS = {
    "from": "the bearing that the waves come from, clockwise from north",
    "to": "the bearing that the waves go to, clockwise from north",
    "cartesian": "the way the waves go, anticlockwise from east",
}
_KNOWN = {"mwd": "from", "vmdr": "from", "thq": "to"}  # ERA5 and NDBC, Copernicus Marine, NORA3
_WIND = words("wind[ _]?dir[a-z]*|wdir|wnddir|dwi")


class Direction(NamedTuple):
    """What the user says of the directions."""

    column: str | int
    convention: Literal["from", "to", "cartesian"]
    unit: Literal["deg", "rad"] | None = None

    def in_table(self, table: Table) -> Array:
        """Radians, and NaN where missing. 99 is a direction, whatever it marks in other columns."""
        column = table.column(self.column)
        values = column.floats("nan")
        marks = [mark for mark in MISSING if abs(mark) > 360 or (mark < 0 and not _signed(values))]
        values = np.where(np.isin(values, marks) | (np.abs(values) > 1e19), np.nan, values)
        column.refuse_first(np.abs(values) > 360.5, "this is not a direction")
        return self._bearings(values, column.name, column.unit, table.file, "")

    def in_dataset(self, dataset: Dataset, location: str | None) -> Array:
        name = gridded.named(dataset, self.column, "`column`")
        variable = gridded.read_variable(dataset, name, location)
        return self._bearings(
            variable.values, name, variable.unit, dataset.file, dataset.attribute(name, "standard_name")
        )

    def _bearings(self, values: Array, name: str, unit: str, file: str, standard_name: str) -> Array:
        if np.isnan(values).all():
            raise FpxError(f"'{name}' holds no directions", file=file)
        stated = "rad" if unit.lower().startswith("rad") else "deg" if re.match("(?i)deg|°", unit) else None
        if unit and stated is None and unit.lower() in ("m", "s", "sec", "m/s", "ft"):
            raise FpxError(f"'{name}' is in {unit}, and is no direction", file=file)
        if stated and self.unit not in (None, stated):
            raise FpxError(f"'{name}' is in {stated}, but the direction's `unit` is {self.unit}", file=file)
        used, largest = self.unit or stated, float(np.nanmax(np.abs(values)))
        if (used is None and 0 < largest < 6.3) or (used == "rad" and largest > 6.3):
            hint = "Give the direction its `unit`: deg or rad."
            raise FpxError(f"the directions of '{name}' reach {largest:g}, so their unit is in doubt", hint, file=file)
        self._advise(name, standard_name)
        notices.assume(f"{file}: '{name or self.column}' is {_WORDS[self.convention]}")
        angles = values if used == "rad" else np.radians(values)
        return {"from": angles, "to": angles + math.pi, "cartesian": 1.5 * math.pi - angles}[self.convention]

    def _advise(self, name: str, standard_name: str) -> None:
        said = re.search(r"(?<![a-z])(to|from)(?![a-z])", f"{standard_name} {name}".lower())
        if (usual := said[1] if said else _KNOWN.get(name.lower())) not in (None, self.convention):
            notices.warn(
                "direction-convention",
                f"By its name, '{name}' is {_WORDS[str(usual)]}, but it was read as `{self.convention}`. Check which.",
            )
        if _WIND.search(name):
            notices.warn("direction-convention", f"By its name, '{name}' is the direction of the wind, not the waves.")


def _signed(values: Array) -> bool:
    """Whether the directions run from -180, so that -9 and -99 are among them."""
    return bool(np.any((values < 0) & ~np.isin(values, MISSING)))
