"""Pictures as plain data. Labels are plain text, and `{load}` in one stands for the unit of the load."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Axis:
    """An axis. A `duration` axis holds seconds and is labelled in readable units. `names` label 0, 1, 2 and on."""

    label: str
    unit: str = ""
    log: bool = False
    duration: bool = False
    names: Sequence[str] = ()


@dataclass(frozen=True)
class Series:
    """Points on a chart. `answer` marks the asked-for points, and `error` is the half-height of error bars."""

    label: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "dashed", "points", "answer", "bars"] = "line"
    error: ArrayLike | None = None


@dataclass(frozen=True)
class Surface:
    """Coloured values over the plane: a grid (`values[j, i]` at `x[i]`, `y[j]`), or one value at each point.

    Points are joined by `triangles` (rows of three indices) if given. NaN is left blank.
    """

    scale: Axis
    x: ArrayLike
    y: ArrayLike
    values: ArrayLike
    contour: float | None = None
    triangles: ArrayLike | None = None
    equal_axes: bool = False


@dataclass(frozen=True)
class Chart:
    """One panel of a plot. On a `polar` one, x is an angle in degrees from the top, in that sense."""

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series] = ()
    surface: Surface | None = None
    polar: Literal["clockwise", "anticlockwise"] | None = None
