"""What `describe` says of a field."""

import math

import numpy as np

from fpx import notices
from fpx.errors import InapplicableError
from fpx.models.field import geometry
from fpx.models.field.contours import Contours
from fpx.models.field.definition import FieldDefinition
from fpx.models.field.domain import Region
from fpx.report import LOAD, SECONDS, Column, Table

_SHARES = np.array([0.1, 0.25, 0.5, 0.75, 0.9, 0.99])


def _power(unit: str, exponent: int) -> str:
    return unit if exponent == 1 else f"{unit}^{exponent}"


def columns(field: FieldDefinition) -> list[Column]:
    domain, structure, unit = field.domain, field.structure, field.length_unit
    dimension = domain.dimension
    row = [
        Column("std", field.std, LOAD),
        Column("mean", field.mean, LOAD),
        Column("dimension", dimension),
        Column(
            ("length", "area", "volume")[dimension - 1], domain.size * (domain.height or 1), _power(unit, dimension)
        ),
    ]
    if dimension == 2 and isinstance(domain, Region):
        row.append(Column("perimeter", np.linalg.norm(domain.sides, axis=1).sum(), unit))
        row.append(Column("holes", len(domain.rings) - 1))
    if structure.timed:
        row.append(Column("zero_crossing_period", field.zero_crossing_period, SECONDS))
    if field.duration is not None:
        row.append(Column("duration", field.duration, SECONDS))
    if structure.homogeneous and field.profiles["std"].constant:
        slopes = field.largest_std * np.sqrt(np.diag(structure.gradient))
        row += [Column(f"slope_std_{'xyz'[axis]}", slopes[axis], f"{LOAD}/{unit}") for axis in range(dimension)]
    row.append(Column("contour_density", Contours(field).at(np.array([field.mean]), 1)[0][0], f"1/{unit}"))
    maxima, stationary = _densities(field)
    per_size = f"1/{_power(unit, dimension)}"
    return [*row, Column("maxima_density", maxima, per_size), Column("specular_density", stationary, per_size)]


def _check_homogeneous(field: FieldDefinition) -> None:
    if not (field.structure.homogeneous and field.profiles["mean"].constant and field.profiles["std"].constant):
        raise InapplicableError("they need a homogeneous field, and this one varies over its domain")


def _densities(field: FieldDefinition) -> tuple[float, float]:
    try:
        _check_homogeneous(field)
        return geometry.stationary_densities(field.structure)
    except InapplicableError as error:
        notices.warn("no-point-densities", f"No densities of local maxima and specular points: {error.message}.")
        return math.nan, math.nan


def contour_motion(field: FieldDefinition) -> geometry.ContourMotion | None:
    """For a homogeneous surface that moves, and is not long-crested."""
    if not field.structure.timed or field.domain.dimension != 2:
        return None
    try:
        _check_homogeneous(field)
        return geometry.ContourMotion(field.structure)
    except InapplicableError:
        return None


def tables(field: FieldDefinition) -> dict[str, Table]:
    found = {}
    if field.slopes is not None and not math.isnan(_densities(field)[0]):
        unit, dimension = field.length_unit, field.domain.dimension
        density = geometry.specular_density(field.structure, field.slopes / field.largest_std)
        slopes = [Column(f"slope_{'xyz'[axis]}", field.slopes[:, axis], f"{LOAD}/{unit}") for axis in range(dimension)]
        found["specular_points"] = Table(
            [*slopes, Column("density", density, f"1/{_power(unit, dimension)}")], "Specular points"
        )
    if motion := contour_motion(field):
        found |= _motion_tables(motion, f"{field.length_unit}/s")
    return found


def _motion_tables(motion: geometry.ContourMotion, unit: str) -> dict[str, Table]:
    notices.assume("contours are sampled by length; a direction is uphill, from x; a speed is positive uphill")
    degrees = np.arange(0.0, 360, 30)
    angles = np.radians(degrees)
    speeds = [
        Column(f"speed_p{percent}", values.round(12), unit)
        for percent, values in zip((10, 50, 90), motion.deciles(angles), strict=True)
    ]
    by_direction = [Column("direction", degrees, "deg"), Column("density", motion.direction_density(angles), "1/rad")]
    return {
        "contour_speed": Table(
            [Column("quantile", _SHARES), Column("speed", motion.speed_quantiles(_SHARES), unit)],
            "Speed of a contour, whichever way it moves",
        ),
        "contour_velocity": Table([*by_direction, *speeds], "Velocity of a contour, by the way it faces"),
    }
