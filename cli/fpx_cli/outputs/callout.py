"""A short text beside a point of a chart, where it stays within the frame and clear of the curves."""

from typing import Any

import numpy as np

from fpx.arrays import Array

_CORNERS = [(-1, 1), (1, 1), (1, -1), (-1, -1)]  # Right and up are positive. The first that is free is taken.
# As shares of the frame of a panel:
_LETTER, _LINE, _GAP = 0.0125, 0.045, 0.02
_TRACED = 400  # points along each curve


def write(axes: Any, point: tuple[float, float], note: str, colour: str) -> None:
    """Call this once the curves are drawn."""
    with np.errstate(all="ignore"):
        right, up = _freest_corner(axes, point, np.array([_LETTER * len(note), _LINE]))
    axes.annotate(
        note,
        point,
        xytext=(8 * right, 5 * up),
        textcoords="offset points",
        ha="left" if right > 0 else "right",
        va="bottom" if up > 0 else "top",
        color=colour,
        fontsize=8.5,
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1},
    )


def _freest_corner(axes: Any, point: tuple[float, float], size: Array) -> tuple[int, int]:
    axes.margins(y=2 * (_GAP + _LINE))  # room above the highest point, and below the lowest
    axes.autoscale_view()
    to_frame = (axes.transScale + axes.transLimits).transform
    curves = [line.get_xydata() for line in axes.lines if line.get_linestyle() != "None"]
    ink = np.vstack([np.empty((0, 2)), *(_traced(to_frame(curve)) for curve in curves if len(curve))])

    def cost(corner: tuple[int, int]) -> tuple[bool, int]:
        centre = to_frame(point) + np.array(corner) * (_GAP + size / 2)
        outside = np.any(np.abs(centre - 0.5) + size / 2 > 0.5)
        return bool(outside), int(np.all(np.abs(ink - centre) < size / 2, axis=1).sum())

    return min(_CORNERS, key=cost)


def _traced(corners: Array) -> Array:
    """Points along a line, also between its corners."""
    places = np.linspace(0, len(corners) - 1, _TRACED)
    return np.column_stack([np.interp(places, np.arange(len(corners)), values) for values in corners.T])
